//! exp(-z)·I_ν(z) (DLMF 10.25, 10.40).

use super::bessel_i::{BesselI, is_negative_whole, mean_of_neighbours, value_at_zero};
use super::bessel_k_scaled::{hankel_coefficient, hankel_remainder};
use crate::algebra::special::enclosure::MAX_REMAINDER;
use crate::algebra::special::prelude::*;
use crate::number::Interval;

pub(crate) struct BesselIScaled;

impl Descriptor<2> for BesselIScaled {
    const SIGNATURE: &str = "besselix(nu, z)";
    const HELP: &str = "exp(-z)*besseli(nu, z).";
    const EXAMPLE: &str = "besselix(0, 1000)";
    const COST: u64 = 100;
    const MAY_UNDERFLOW: bool = false;

    fn value<R: Real>([order, z]: [&Ball<R>; 2], goal: u32) -> Attempt<R> {
        bessel::i(order, z, true, goal)?.value()
    }

    fn rates<R: Real>(arguments: [&Ball<R>; 2]) -> Option<[Magnitude; 2]> {
        BesselI::rates(arguments)
    }

    fn singularities(whole: [Option<i64>; 2]) -> SingularSet {
        BesselI::singularities(whole)
    }

    fn parameter_poles(_: [&Expr; 2]) -> Option<Vec<Expr>> {
        Some(Vec::new())
    }

    fn exact_value([order, z]: [&Expr; 2]) -> Option<Expr> {
        if z.is_zero() {
            return value_at_zero(order);
        }
        is_negative_whole(order).then(|| Special::BesselIScaled.at([&-order, z]))
    }

    fn value_at_infinity(_: [&Expr; 2], sign: Ordering) -> Option<Expr> {
        sign.is_gt().then(Expr::zero)
    }

    fn domain(arguments: [&Expr; 2]) -> Domain {
        BesselI::domain(arguments)
    }

    fn derivative([order, z]: [&Expr; 2]) -> Option<Expr> {
        let function = Special::BesselIScaled;
        Some(mean_of_neighbours(function, order, z) - function.at([order, z]))
    }

    fn reduced([order, z]: [&Expr; 2]) -> Option<Expr> {
        Some((-z).exp() * Special::BesselI.at([order, z]))
    }

    fn hidden_range(arguments: [Complex64; 2]) -> f64 {
        BesselI::hidden_range(arguments)
    }

    fn series_at(arguments: [&Expr; 2], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        centre.is_proved_zero().then_some(())?;
        Some(build.formula(Self::reduced(arguments)?))
    }

    /// 10.40.1.
    fn asymptotic_series(
        [order, z]: [&Expr; 2],
        direction: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        let leading = (number(2) * Expr::pi() * z).sqrt().recip();
        direction
            .is_within(FRAC_PI_2)
            .then(|| build.series(leading, -z.recip(), |k| hankel_coefficient(order, k)))
    }

    fn contour_range(power: &Rational, is_rightwards: bool) -> Option<ContourRange> {
        // It holds exp(-2z), a delay that has no real transform of its own.
        is_rightwards.then_some(if *power == Rational::ONE {
            ContourRange::LineWithDelays
        } else {
            ContourRange::LeftPlane
        })
    }

    fn logarithmic_derivative_bound([order, z]: [&Enclosure; 2]) -> f64 {
        let order = central_value(order);
        let most = PolarBounds::of(z).most;
        if most < 1.0 {
            bound_in_unit_disc(order, most)
        } else if z.re.low > 0.0 && has_only_large_zeros(order) {
            1.0 + 1.5 * order.norm() + 4.0 * most / (2.0 * z.re.low).exp_m1()
        } else {
            f64::INFINITY
        }
    }

    fn asymptotic_enclosure<S: Region + Evaluable>([order, z]: [&S; 2]) -> Option<(S, f64)> {
        let order = central_value(order);
        let remainder = hankel_remainder(order, z)?;
        Some((leading_terms(order, z, remainder), remainder))
    }
}

/// Whether the zeros of J are real, and outside the unit disc but for one at 0. Those of I lie a
/// quarter turn away.
fn has_only_large_zeros(order: Complex64) -> bool {
    is_real(order) && (order.re >= -0.5 || order.re.fract() == 0.0)
}

/// A bound on |z·f′/f| for this function and for J, where |z| is at most `most`, which is below 1.
pub(super) fn bound_in_unit_disc(order: Complex64, most: f64) -> f64 {
    if has_only_large_zeros(order) {
        order.norm() + 3.0 * most
    } else {
        f64::INFINITY
    }
}

/// (1 ± i·exp(±νπi)·exp(-2z))/√(2πz), with the upper signs above the real axis (10.40.5). Across
/// that axis the second coefficient passes from one value to the other.
pub(super) fn leading_terms<S: Region>(order: Complex64, z: &S, remainder: f64) -> S {
    let size = TAU.sqrt().recip();
    let on_side = |side: f64| side * size * Complex64::I * (side * PI * Complex64::I * order).exp();
    let second: S = match PolarBounds::of(z).angle {
        Interval { low: 0.0.., .. } => nearly(on_side(1.0), remainder),
        Interval { high: ..=0.0, .. } => nearly(on_side(-1.0), remainder),
        _ => {
            let larger = on_side(1.0).norm().max(on_side(-1.0).norm());
            S::disc(Complex64::ZERO, (1.0 + MAX_REMAINDER) * larger)
        }
    };
    let reflected = z.scale(&ratio(-2, 1)).exp().mul(&second);
    let amplitude = nearly::<S>(size, remainder).add(&reflected);
    amplitude.mul(&z.pow(&ratio(-1, 2)))
}
