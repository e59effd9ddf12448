//! The Airy functions Ai and Bi, and their derivatives (DLMF 9).

use super::bessel_k_scaled::hankel_coefficient;
use crate::algebra::special::prelude::*;
use crate::error::{Result, bail};
use crate::number::special::airy::AiryKind;

/// The highest derivative that the optional argument may ask for.
const MAX_DERIVATIVE: i64 = 100;
/// The leading term of Ai is used up to this angle, and from this distance on. Nearer to the
/// negative axis a second exponential matters.
const MAX_TURN: f64 = 0.8 * PI;
const LEAST_DISTANCE: f64 = 4.0;

pub(crate) struct Airy<const IS_BI: bool, const IS_DERIVATIVE: bool>;
pub(crate) type AiryAi = Airy<false, false>;
pub(crate) type AiryBi = Airy<true, false>;
pub(crate) type AiryAiPrime = Airy<false, true>;
pub(crate) type AiryBiPrime = Airy<true, true>;

impl<const IS_BI: bool, const IS_DERIVATIVE: bool> Airy<IS_BI, IS_DERIVATIVE> {
    const FUNCTION: Special = if IS_BI {
        Special::AiryBi
    } else {
        Special::AiryAi
    };
    const PRIME: Special = if IS_BI {
        Special::AiryBiPrime
    } else {
        Special::AiryAiPrime
    };

    /// The factor of exp(±ζ) far out, but for a constant: z^(-1/4), or ±z^(1/4) (9.7.5 to 9.7.8).
    fn leading_power<S: Scalar>(z: &S) -> S {
        match (IS_DERIVATIVE, IS_BI) {
            (false, _) => z.pow(&ratio(-1, 4)),
            (true, true) => z.pow(&ratio(1, 4)),
            (true, false) => z.pow(&ratio(1, 4)).neg(),
        }
    }

    /// ±ζ.
    fn exponent<S: Scalar>(z: &S) -> S {
        z.pow(&ratio(3, 2))
            .scale(&ratio(if IS_BI { 2 } else { -2 }, 3))
    }
}

impl<const IS_BI: bool, const IS_DERIVATIVE: bool> Descriptor<1> for Airy<IS_BI, IS_DERIVATIVE> {
    const SIGNATURE: &str = if IS_BI {
        "airybi(z, derivative?)"
    } else {
        "airyai(z, derivative?)"
    };
    const HELP: &str = if IS_BI {
        "The Airy function Bi, or its derivative of this order."
    } else {
        "The Airy function Ai, or its derivative of this order."
    };
    const EXAMPLE: &str = if IS_BI {
        "airybi(-1)"
    } else {
        "airyai(1, 0:1)"
    };
    const ALIASES: &[&str] = match (IS_DERIVATIVE, IS_BI) {
        (true, _) => &[],
        (false, true) => &["airybi", "airy_bi"],
        (false, false) => &["airyai", "airy_ai"],
    };
    const COST: u64 = 300;

    fn text([z]: [&str; 1]) -> Option<String> {
        IS_DERIVATIVE.then(|| format!("{}({z}, 1)", Self::FUNCTION.name()))
    }

    fn latex([z]: [&str; 1]) -> Option<String> {
        let name = if IS_BI { "Bi" } else { "Ai" };
        let prime = if IS_DERIVATIVE { "'" } else { "" };
        latex_call(&format!(r"\operatorname{{{name}}}{prime}"), &[z])
    }

    /// Airy's equation gives f^(n+2) = z·f^(n) + n·f^(n-1).
    fn with_option([z]: [&Expr; 1], order: &Expr) -> Result<Expr> {
        let Some(order @ 0..=MAX_DERIVATIVE) = order.as_integer() else {
            bail!(
                "the derivative of {} must be a whole number from 0 to {MAX_DERIVATIVE}, not {}",
                Self::FUNCTION.name(),
                order.abridged()
            );
        };
        let mut derivatives = [number(0), z.special(Self::FUNCTION), z.special(Self::PRIME)];
        for n in 0..order {
            derivatives[0] = z * &derivatives[1] + number(n) * &derivatives[0];
            derivatives.rotate_left(1);
        }
        Ok(derivatives[1].clone())
    }

    fn value<R: Real>([z]: [&Ball<R>; 1], goal: u32) -> Attempt<R> {
        let kind = AiryKind {
            is_bi: IS_BI,
            is_derivative: IS_DERIVATIVE,
        };
        kind.value(z, goal)?.value()
    }

    fn rates<R: Real>([z]: [&Ball<R>; 1]) -> Option<[Magnitude; 1]> {
        Some([Magnitude::of(2.0) + z.size().sqrt()])
    }

    fn singularities(_: [Option<i64>; 1]) -> SingularSet {
        SingularSet::Empty
    }

    /// 9.2.3 to 9.2.6.
    fn exact_value([z]: [&Expr; 1]) -> Option<Expr> {
        z.is_zero().then(|| {
            let thirds = Expr::ratio(if IS_DERIVATIVE { 1 } else { 2 }, 3);
            let size = number(3).power(&-&thirds) * inverse_gamma(&thirds);
            match (IS_BI, IS_DERIVATIVE) {
                (true, _) => size * number(3).sqrt(),
                (false, true) => -size,
                (false, false) => size,
            }
        })
    }

    fn value_at_infinity(_: [&Expr; 1], sign: Ordering) -> Option<Expr> {
        sign.is_gt().then(if IS_BI { infinity } else { Expr::zero })
    }

    fn domain([z]: [&Expr; 1]) -> Domain {
        if z.is_positive() && (IS_BI || !IS_DERIVATIVE) {
            Domain::Positive
        } else {
            Domain::Real
        }
    }

    /// 9.2.1.
    fn derivative([z]: [&Expr; 1]) -> Option<Expr> {
        Some(if IS_DERIVATIVE {
            z * z.special(Self::FUNCTION)
        } else {
            z.special(Self::PRIME)
        })
    }

    fn hidden_range([z]: [Complex64; 1]) -> f64 {
        4.0 / 3.0 * z.powf(1.5).re.abs()
    }

    /// 9.7.2, and 9.7.5 to 9.7.8.
    fn asymptotic_series(
        [z]: [&Expr; 1],
        direction: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        let exponent = Self::exponent(z);
        let scale = if IS_BI { number(1) } else { half() } / Expr::pi().sqrt();
        let leading = scale * Self::leading_power(z) * exponent.exp();
        let order = Expr::ratio(if IS_DERIVATIVE { 2 } else { 1 }, 3);
        let coefficient = |k| hankel_coefficient(&order, k);
        direction
            .is_within(if IS_BI { PI / 3.0 } else { PI })
            .then(|| build.series(leading, -exponent.recip(), coefficient))
    }

    fn contour_range(power: &Rational, _: bool) -> Option<ContourRange> {
        (*power < ratio(2, 3)).then_some(ContourRange::LeftPlane)
    }

    fn asymptotic_enclosure<S: Region + Evaluable>([z]: [&S; 1]) -> Option<(S, f64)> {
        let bounds = PolarBounds::of(z);
        let is_served = !IS_BI && bounds.turn <= MAX_TURN && bounds.least >= LEAST_DISTANCE;
        let remainder = bounds.remainder(0.5, 0.0).filter(|_| is_served)?;
        let amplitude = Self::leading_power(z).mul(&nearly(0.5 / PI.sqrt(), remainder));
        Some((amplitude.mul(&Self::exponent(z).exp()), remainder))
    }
}
