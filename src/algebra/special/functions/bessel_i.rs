//! The modified Bessel function I_ν(z) (DLMF 10.25).

use crate::algebra::special::prelude::*;

pub(crate) struct BesselI;

impl Descriptor<2> for BesselI {
    const SIGNATURE: &str = "besseli(nu, z)";
    const HELP: &str = "The modified Bessel function of the first kind.";
    const EXAMPLE: &str = "besseli(0, 1)";
    const ALIASES: &[&str] = &["besseli"];
    const COST: u64 = 100;
    const MAY_UNDERFLOW: bool = false;

    fn latex([order, z]: [&str; 2]) -> Option<String> {
        latex_call(&format!("I_{{{order}}}"), &[z])
    }

    fn value<R: Real>([order, z]: [&Ball<R>; 2], goal: u32) -> Attempt<R> {
        bessel::i(order, z, false, goal)?.value()
    }

    fn rates<R: Real>([order, z]: [&Ball<R>; 2]) -> Option<[Magnitude; 2]> {
        Some(rates_with_order(order, z))
    }

    fn singularities([order, _]: [Option<i64>; 2]) -> SingularSet {
        match order {
            Some(_) => SingularSet::Empty,
            None => SingularSet::Cut,
        }
    }

    fn parameter_poles(_: [&Expr; 2]) -> Option<Vec<Expr>> {
        Some(Vec::new())
    }

    /// 10.27.1.
    fn exact_value([order, z]: [&Expr; 2]) -> Option<Expr> {
        if z.is_zero() {
            return value_at_zero(order);
        }
        is_negative_whole(order).then(|| Special::BesselI.at([&-order, z]))
    }

    fn value_at_infinity(_: [&Expr; 2], sign: Ordering) -> Option<Expr> {
        sign.is_gt().then(infinity)
    }

    fn domain([order, z]: [&Expr; 2]) -> Domain {
        if z.is_positive() && (order.is_positive() || order.is_zero()) {
            Domain::Positive
        } else if z.is_positive() || order.as_integer().is_some() {
            Domain::Real
        } else {
            Domain::Complex
        }
    }

    /// 10.29.1.
    fn derivative([order, z]: [&Expr; 2]) -> Option<Expr> {
        Some(mean_of_neighbours(Special::BesselI, order, z))
    }

    fn hidden_range([_, z]: [Complex64; 2]) -> f64 {
        2.0 * z.re.abs()
    }

    fn series_at([order, z]: [&Expr; 2], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        centre
            .is_proved_zero()
            .then(|| series_at_zero(order, z, 1, build))
    }

    fn scaled_form<S: Evaluable>([order, z]: [&S; 2]) -> Option<S> {
        Some(z.exp().mul(&Special::BesselIScaled.at([order, z])))
    }

    fn contour_range(power: &Rational, _: bool) -> Option<ContourRange> {
        (*power < Rational::ONE).then_some(ContourRange::LeftPlane)
    }
}

pub(super) fn is_negative_whole(order: &Expr) -> bool {
    order.as_integer().is_some_and(|n| n < 0)
}

/// That of I and of J.
pub(super) fn value_at_zero(order: &Expr) -> Option<Expr> {
    if let Some(n) = order.as_integer() {
        return Some(number(i64::from(n == 0)));
    }
    // A negative order that is no fraction may be whole in disguise.
    if_positive(order, number(0)).filter(|value| value.is_zero() || order.as_rational().is_some())
}

/// Of the orders ν - 1 and ν + 1.
pub(super) fn mean_of_neighbours(function: Special, order: &Expr, z: &Expr) -> Expr {
    let [below, above] = [-1, 1].map(|shift| function.at([&(order + number(shift)), z]));
    (below + above).scale(&ratio(1, 2))
}

/// The series of I for a `sign` of 1, and of J for -1 (10.25.2 and 10.2.2).
pub(super) fn series_at_zero(order: &Expr, z: &Expr, sign: i64, build: &SeriesBuilder) -> Expanded {
    let half_z = z * half();
    let next = order + number(1);
    let leading = half_z.power(order) / next.special(Special::Gamma);
    let coefficient = |k| (factorial(k) * rising(&next, k)).recip();
    build.series(leading, half_z.powi(2) * number(sign), coefficient)
}
