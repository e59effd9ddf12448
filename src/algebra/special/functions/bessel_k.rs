//! The modified Bessel function K_ν(z) (DLMF 10.25).

use super::bessel_i::mean_of_neighbours;
use crate::algebra::special::prelude::*;

pub(crate) struct BesselK;

impl Descriptor<2> for BesselK {
    const SIGNATURE: &str = "besselk(nu, z)";
    const HELP: &str = "The modified Bessel function of the second kind.";
    const EXAMPLE: &str = "besselk(0, 1)";
    const ALIASES: &[&str] = &["besselk"];
    const COST: u64 = 100;

    fn latex([order, z]: [&str; 2]) -> Option<String> {
        latex_call(&format!("K_{{{order}}}"), &[z])
    }

    fn value<R: Real>([order, z]: [&Ball<R>; 2], goal: u32) -> Attempt<R> {
        bessel::k(order, z, false, goal)?.value()
    }

    fn rates<R: Real>([order, z]: [&Ball<R>; 2]) -> Option<[Magnitude; 2]> {
        Some(rates_with_order(order, z))
    }

    fn singularities(_: [Option<i64>; 2]) -> SingularSet {
        SingularSet::Cut
    }

    fn parameter_poles(_: [&Expr; 2]) -> Option<Vec<Expr>> {
        Some(Vec::new())
    }

    /// 10.27.3.
    fn exact_value([order, z]: [&Expr; 2]) -> Option<Expr> {
        if z.is_zero() {
            return Some(Expr::undefined());
        }
        has_minus_sign(order).then(|| Special::BesselK.at([&-order, z]))
    }

    fn value_at_infinity(_: [&Expr; 2], sign: Ordering) -> Option<Expr> {
        sign.is_gt().then(Expr::zero)
    }

    fn domain([_, z]: [&Expr; 2]) -> Domain {
        if z.is_positive() {
            Domain::Positive
        } else {
            Domain::Complex
        }
    }

    /// 10.29.1.
    fn derivative([order, z]: [&Expr; 2]) -> Option<Expr> {
        Some(-mean_of_neighbours(Special::BesselK, order, z))
    }

    fn hidden_range([_, z]: [Complex64; 2]) -> f64 {
        -2.0 * z.re
    }

    fn series_at([order, z]: [&Expr; 2], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        let at_zero = || match order.whole_order()? {
            Some(n) => logarithmic_series(n, z, build),
            None => build.formula(through_bessel_i(order, z)),
        };
        centre.is_proved_zero().then(at_zero)
    }

    fn scaled_form<S: Evaluable>([order, z]: [&S; 2]) -> Option<S> {
        Some(z.neg().exp().mul(&Special::BesselKScaled.at([order, z])))
    }
}

/// 10.27.4, for an order that is not whole.
fn through_bessel_i(order: &Expr, z: &Expr) -> Expr {
    let gamma = |x: &Expr| x.special(Special::Gamma);
    let branch = |order: &Expr| {
        Special::BesselI.at([order, z]) * gamma(&(number(1) + order)) * gamma(&-order)
    };
    half() * (branch(&-order) + branch(order))
}

/// 10.31.1.
fn logarithmic_series(n: i64, z: &Expr, build: &SeriesBuilder) -> Expanded {
    let half_z = z * half();
    let sign = |k: i64| number(-1).powi(k);
    let logarithmic = -sign(n) * half_z.ln() * Special::BesselI.at([&number(n), z]);
    let coefficient = |k: i64| {
        if k < n {
            return sign(k) * factorial(n - k - 1) / factorial(k);
        }
        let weight = digamma(&number(k - n + 1)) + digamma(&number(k + 1));
        sign(n) * weight / (factorial(k - n) * factorial(k))
    };
    build.formula_and_series(
        logarithmic,
        half() * half_z.powi(-n),
        half_z.powi(2),
        coefficient,
    )
}
