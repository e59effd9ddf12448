//! The Bessel function Y_ν(z) (DLMF 10.2).

use super::bessel_i::is_negative_whole;
use super::bessel_j::BesselJ;
use crate::algebra::Function;
use crate::algebra::special::prelude::*;

pub(crate) struct BesselY;

impl Descriptor<2> for BesselY {
    const SIGNATURE: &str = "bessely(nu, z)";
    const HELP: &str = "The Bessel function of the second kind.";
    const EXAMPLE: &str = "bessely(0, 1)";
    const ALIASES: &[&str] = &["bessely"];
    const COST: u64 = 300;
    const MAY_UNDERFLOW: bool = false;

    fn latex([order, z]: [&str; 2]) -> Option<String> {
        latex_call(&format!("Y_{{{order}}}"), &[z])
    }

    fn value<R: Real>([order, z]: [&Ball<R>; 2], goal: u32) -> Attempt<R> {
        bessel::y(order, z, goal)?.value()
    }

    fn rates<R: Real>(arguments: [&Ball<R>; 2]) -> Option<[Magnitude; 2]> {
        BesselJ::rates(arguments)
    }

    fn singularities(_: [Option<i64>; 2]) -> SingularSet {
        SingularSet::Cut
    }

    fn parameter_poles(_: [&Expr; 2]) -> Option<Vec<Expr>> {
        Some(Vec::new())
    }

    /// 10.4.1.
    fn exact_value([order, z]: [&Expr; 2]) -> Option<Expr> {
        if z.is_zero() && !has_minus_sign(order) {
            return Some(Expr::undefined());
        }
        let opposite = || number(-1).power(order) * Special::BesselY.at([&-order, z]);
        is_negative_whole(order).then(opposite)
    }

    fn value_at_infinity(_: [&Expr; 2], _: Ordering) -> Option<Expr> {
        Some(number(0))
    }

    fn domain([_, z]: [&Expr; 2]) -> Domain {
        if z.is_positive() {
            Domain::Real
        } else {
            Domain::Complex
        }
    }

    /// 10.6.1.
    fn derivative([order, z]: [&Expr; 2]) -> Option<Expr> {
        let [below, above] =
            [-1, 1].map(|shift| Special::BesselY.at([&(order + number(shift)), z]));
        Some((below - above).scale(&ratio(1, 2)))
    }

    fn hidden_range(arguments: [Complex64; 2]) -> f64 {
        BesselJ::hidden_range(arguments)
    }

    fn series_at([order, z]: [&Expr; 2], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        let at_zero = || match order.whole_order()? {
            Some(n) => logarithmic_series(n, z, build),
            None => build.formula(through_bessel_j(order, z)),
        };
        centre.is_proved_zero().then(at_zero)
    }

    /// Off the real axis it is ±i·J, but for an exponentially small Hankel function (10.4.3).
    fn asymptotic_series(
        [order, z]: [&Expr; 2],
        direction: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        let turn = Expr::i() * number(direction.side()?);
        Some(build.formula(turn * Special::BesselJ.at([order, z])))
    }

    fn contour_range(power: &Rational, is_rightwards: bool) -> Option<ContourRange> {
        BesselJ::contour_range(power, is_rightwards)
    }
}

/// 10.2.3, for an order that is not whole.
fn through_bessel_j(order: &Expr, z: &Expr) -> Expr {
    let angle = order * Expr::pi();
    let first = Special::BesselJ.at([order, z]) * angle.through(Function::Cos);
    (first - Special::BesselJ.at([&-order, z])) / angle.through(Function::Sin)
}

/// 10.8.1.
fn logarithmic_series(n: i64, z: &Expr, build: &SeriesBuilder) -> Expanded {
    let half_z = z * half();
    let logarithmic = number(2) / Expr::pi() * half_z.ln() * Special::BesselJ.at([&number(n), z]);
    let coefficient = |k: i64| {
        if k < n {
            return factorial(n - k - 1) / factorial(k);
        }
        let weight = digamma(&number(k - n + 1)) + digamma(&number(k + 1));
        number(-1).powi(k - n) * weight / (factorial(k - n) * factorial(k))
    };
    let leading = -half_z.powi(-n) / Expr::pi();
    build.formula_and_series(logarithmic, leading, half_z.powi(2), coefficient)
}
