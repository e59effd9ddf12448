//! ψ^(n)(z), for a whole n from 0 (DLMF 5.15).

use super::gamma::{Gamma, from_pole};
use super::log_gamma::stirling_remainder;
use crate::algebra::special::prelude::*;
use crate::error::{Result, bail};
use crate::number::special::gamma::MAX_DERIVATIVE;

pub(crate) struct Polygamma;

impl Descriptor<2> for Polygamma {
    const SIGNATURE: &str = "polygamma(n, z)";
    const HELP: &str = "The nth derivative of digamma(z).";
    const EXAMPLE: &str = "polygamma(1, 1)";
    const ALIASES: &[&str] = &["polygamma"];
    const MAY_UNDERFLOW: bool = false;

    fn text([n, z]: [&str; 2]) -> Option<String> {
        (n == "0").then(|| format!("digamma({z})"))
    }

    fn latex([n, z]: [&str; 2]) -> Option<String> {
        match n {
            "0" => latex_call(r"\psi", &[z]),
            _ => latex_call(&format!(r"\psi^{{({n})}}"), &[z]),
        }
    }

    fn check([n, _]: [&Expr; 2]) -> Result<()> {
        if !matches!(n.as_integer(), Some(0..=MAX_DERIVATIVE)) {
            bail!(
                "the order of polygamma must be a whole number from 0 to {MAX_DERIVATIVE}, not {}",
                n.abridged()
            );
        }
        Ok(())
    }

    fn value<R: Real>([n, z]: [&Ball<R>; 2], _: u32) -> Attempt<R> {
        Ok(gamma::polygamma(n, z))
    }

    fn rates<R: Real>([n, z]: [&Ball<R>; 2]) -> Option<[Magnitude; 2]> {
        Some([rate_with_order(n, z), rate_near_poles(n.size(), z)])
    }

    fn singularities(_: [Option<i64>; 2]) -> SingularSet {
        SingularSet::Poles
    }

    fn exact_value([_, z]: [&Expr; 2]) -> Option<Expr> {
        z.is_pole_of_gamma().then(Expr::undefined)
    }

    fn value_at_infinity([n, _]: [&Expr; 2], sign: Ordering) -> Option<Expr> {
        let limit = if n.is_zero() { infinity() } else { number(0) };
        sign.is_gt().then_some(limit)
    }

    fn domain(_: [&Expr; 2]) -> Domain {
        Domain::Real
    }

    fn derivative([n, z]: [&Expr; 2]) -> Option<Expr> {
        Some(Special::Polygamma.at([&(n + number(1)), z]))
    }

    fn hidden_range([_, z]: [Complex64; 2]) -> f64 {
        Gamma::hidden_range([z])
    }

    /// 5.15.5.
    fn series_at([n, z]: [&Expr; 2], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        let next = n + number(1);
        from_pole(z, centre, build, |regular, steps| {
            let poles = Expr::sum(steps.iter().map(|step| (-step).power(&-&next)));
            Special::Polygamma.at([n, &regular]) + next.special(Special::Gamma) * poles
        })
    }

    /// 5.11.2 and 5.15.8.
    fn asymptotic_series(
        [n, z]: [&Expr; 2],
        direction: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        if !direction.is_within(PI) {
            return None;
        }
        Some(if n.is_zero() {
            let coefficient = |k| bernoulli(k + 1) / number(k + 1);
            build.formula_and_series(z.ln(), -z.recip(), z.recip(), coefficient)
        } else {
            let coefficient =
                |k| bernoulli(k) * (n + number(k)).special(Special::Gamma) / factorial(k);
            build.series(-(-z).power(&-n), z.recip(), coefficient)
        })
    }

    fn contour_range(_: &Rational, is_rightwards: bool) -> Option<ContourRange> {
        is_rightwards.then_some(ContourRange::LeftPlane)
    }

    fn logarithmic_derivative_bound([n, z]: [&Enclosure; 2]) -> f64 {
        let n = central_value(n).norm();
        let bounds = PolarBounds::of(z);
        // The digamma function has a zero near 1.46.
        let has_no_zero = n > 0.0 || bounds.least > 3.0 || bounds.most < 0.7;
        if bounds.is_on_the_right(n) && has_no_zero {
            2.0 + 2.0 * n
        } else {
            f64::INFINITY
        }
    }

    fn asymptotic_enclosure<S: Region + Evaluable>([n, z]: [&S; 2]) -> Option<(S, f64)> {
        let n = central_value(n).norm();
        let remainder = stirling_remainder(z, n)?;
        let values = match n.round() as i64 {
            0 => z.ln().add(&S::disc(Complex64::ZERO, remainder)),
            n => {
                let signed_factorial: f64 = (1..n).map(|k| -k as f64).product();
                z.powi(-n).mul(&nearly(signed_factorial, remainder))
            }
        };
        Some((values, remainder))
    }
}
