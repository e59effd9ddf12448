//! exp(z)·E_n(z) (DLMF 8.19, 8.20).

use super::exp_int::ExpInt;
use crate::algebra::special::prelude::*;

pub(crate) struct ExpIntScaled;

impl Descriptor<2> for ExpIntScaled {
    const SIGNATURE: &str = "expintx(n, z)";
    const HELP: &str = "exp(z)*expint(n, z).";
    const EXAMPLE: &str = "expintx(1, 1000)";
    const MAY_UNDERFLOW: bool = false;

    fn value<R: Real>([n, z]: [&Ball<R>; 2], goal: u32) -> Attempt<R> {
        expint::scaled_expint(n, z, goal)?.value()
    }

    fn rates<R: Real>(arguments: [&Ball<R>; 2]) -> Option<[Magnitude; 2]> {
        ExpInt::rates(arguments)
    }

    fn singularities(whole: [Option<i64>; 2]) -> SingularSet {
        ExpInt::singularities(whole)
    }

    fn parameter_poles(_: [&Expr; 2]) -> Option<Vec<Expr>> {
        Some(Vec::new())
    }

    fn exact_value([n, z]: [&Expr; 2]) -> Option<Expr> {
        if z.is_zero() {
            return ExpInt::exact_value([n, z]);
        }
        n.is_zero().then(|| z.recip())
    }

    fn value_at_infinity(_: [&Expr; 2], sign: Ordering) -> Option<Expr> {
        sign.is_gt().then(Expr::zero)
    }

    fn domain(arguments: [&Expr; 2]) -> Domain {
        ExpInt::domain(arguments)
    }

    fn derivative([n, z]: [&Expr; 2]) -> Option<Expr> {
        let of_order = |n: &Expr| Special::ExpIntScaled.at([n, z]);
        Some(of_order(n) - of_order(&(n - number(1))))
    }

    fn reduced([n, z]: [&Expr; 2]) -> Option<Expr> {
        Some(z.exp() * Special::ExpInt.at([n, z]))
    }

    fn hidden_range(arguments: [Complex64; 2]) -> f64 {
        ExpInt::hidden_range(arguments)
    }

    fn series_at(arguments: [&Expr; 2], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        centre.is_proved_zero().then_some(())?;
        Some(build.formula(Self::reduced(arguments)?))
    }

    /// 8.20.2.
    fn asymptotic_series(
        [n, z]: [&Expr; 2],
        _: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        Some(build.series(z.recip(), -z.recip(), |k| rising(n, k)))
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
        } else if !is_real(order) {
            f64::INFINITY
        } else if order.re >= 0.0 {
            // The function is a mean of 1/(z + t) over positive t.
            1.0 / ((bounds.turn / 2.0).cos() * bounds.turn.max(FRAC_PI_2).sin())
        } else if bounds.is_on_the_right(n) && n <= 2.0 {
            2.0 + 1.5 * n
        } else {
            f64::INFINITY
        }
    }

    fn asymptotic_enclosure<S: Region + Evaluable>([order, z]: [&S; 2]) -> Option<(S, f64)> {
        let n = central_value(order).norm();
        let remainder = PolarBounds::of(z).remainder(2.0 * n + 1.0, n)?;
        Some((z.recip().mul(&nearly(1.0, remainder)), remainder))
    }
}
