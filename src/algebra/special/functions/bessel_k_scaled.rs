//! exp(z)·K_ν(z) (DLMF 10.25, 10.40).

use super::bessel_i::mean_of_neighbours;
use super::bessel_k::BesselK;
use crate::algebra::special::prelude::*;

pub(crate) struct BesselKScaled;

impl Descriptor<2> for BesselKScaled {
    const SIGNATURE: &str = "besselkx(nu, z)";
    const HELP: &str = "exp(z)*besselk(nu, z).";
    const EXAMPLE: &str = "besselkx(0, 1000)";
    const COST: u64 = 100;
    const MAY_UNDERFLOW: bool = false;

    fn value<R: Real>([order, z]: [&Ball<R>; 2], goal: u32) -> Attempt<R> {
        bessel::k(order, z, true, goal)?.value()
    }

    fn rates<R: Real>(arguments: [&Ball<R>; 2]) -> Option<[Magnitude; 2]> {
        BesselK::rates(arguments)
    }

    fn singularities(_: [Option<i64>; 2]) -> SingularSet {
        SingularSet::Cut
    }

    fn parameter_poles(_: [&Expr; 2]) -> Option<Vec<Expr>> {
        Some(Vec::new())
    }

    fn exact_value([order, z]: [&Expr; 2]) -> Option<Expr> {
        if z.is_zero() {
            return Some(Expr::undefined());
        }
        has_minus_sign(order).then(|| Special::BesselKScaled.at([&-order, z]))
    }

    fn value_at_infinity(_: [&Expr; 2], sign: Ordering) -> Option<Expr> {
        sign.is_gt().then(Expr::zero)
    }

    fn domain(arguments: [&Expr; 2]) -> Domain {
        BesselK::domain(arguments)
    }

    fn derivative([order, z]: [&Expr; 2]) -> Option<Expr> {
        let function = Special::BesselKScaled;
        Some(function.at([order, z]) - mean_of_neighbours(function, order, z))
    }

    fn reduced([order, z]: [&Expr; 2]) -> Option<Expr> {
        Some(z.exp() * Special::BesselK.at([order, z]))
    }

    fn hidden_range(arguments: [Complex64; 2]) -> f64 {
        BesselK::hidden_range(arguments)
    }

    fn series_at(arguments: [&Expr; 2], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        centre.is_proved_zero().then_some(())?;
        Some(build.formula(Self::reduced(arguments)?))
    }

    /// 10.40.2.
    fn asymptotic_series(
        [order, z]: [&Expr; 2],
        _: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        let leading = (Expr::pi() * half()).sqrt() / z.sqrt();
        Some(build.series(leading, z.recip(), |k| hankel_coefficient(order, k)))
    }

    fn contour_range(_: &Rational, is_rightwards: bool) -> Option<ContourRange> {
        is_rightwards.then_some(ContourRange::LeftPlane)
    }

    fn logarithmic_derivative_bound([order, z]: [&Enclosure; 2]) -> f64 {
        let order = central_value(order);
        let n = order.norm();
        let bounds = PolarBounds::of(z);
        if bounds.least > 2.0 * (n * n + 1.0) {
            1.5
        } else if is_real(order) && bounds.is_on_the_right(n) {
            0.75 + 1.25 * n * (n / bounds.least).min(1.0)
        } else {
            f64::INFINITY
        }
    }

    fn asymptotic_enclosure<S: Region + Evaluable>([order, z]: [&S; 2]) -> Option<(S, f64)> {
        let remainder = hankel_remainder(central_value(order), z)?;
        let amplitude = nearly(FRAC_PI_2.sqrt(), remainder);
        Some((z.pow(&ratio(-1, 2)).mul(&amplitude), remainder))
    }
}

/// The a_k(ν) of Hankel's expansions, 10.17.1.
pub(super) fn hankel_coefficient(order: &Expr, k: i64) -> Expr {
    let factor = |j| (order.powi(2) - (number(j) - half()).powi(2)) / number(2 * j);
    Expr::product((1..=k).map(factor))
}

/// Their relative remainder after the leading term: six times a bound on a_1(ν)/z.
pub(super) fn hankel_remainder<S: Region>(order: Complex64, z: &S) -> Option<f64> {
    let n = order.norm();
    PolarBounds::of(z).remainder(3.0 * (n * n + 0.25), n)
}
