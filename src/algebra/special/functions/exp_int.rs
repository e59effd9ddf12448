//! The exponential integral E_n(z), for any n (DLMF 8.19).

use crate::algebra::special::prelude::*;

pub(crate) struct ExpInt;

impl Descriptor<2> for ExpInt {
    const SIGNATURE: &str = "expint(n, z)";
    const HELP: &str =
        "The exponential integral of any order: the integral of exp(-z*x)/x^n from 1 on.";
    const EXAMPLE: &str = "expint(1, 2)";
    const ALIASES: &[&str] = &["expint", "expintegrale"];

    fn latex([n, z]: [&str; 2]) -> Option<String> {
        latex_call(&format!("E_{{{n}}}"), &[z])
    }

    fn value<R: Real>([n, z]: [&Ball<R>; 2], goal: u32) -> Attempt<R> {
        expint::scaled_expint(n, z, goal)?.times_exp(&-z).value()
    }

    fn rates<R: Real>([n, z]: [&Ball<R>; 2]) -> Option<[Magnitude; 2]> {
        Some(rates_with_order(n, z))
    }

    fn singularities([n, _]: [Option<i64>; 2]) -> SingularSet {
        match n {
            Some(..=0) => SingularSet::Poles,
            _ => SingularSet::Cut,
        }
    }

    fn parameter_poles(_: [&Expr; 2]) -> Option<Vec<Expr>> {
        Some(Vec::new())
    }

    fn exact_value([n, z]: [&Expr; 2]) -> Option<Expr> {
        if z.is_zero() {
            let excess = n - number(1);
            return if_positive(&excess, excess.recip());
        }
        n.is_zero().then(|| (-z).exp() / z)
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

    /// 8.19.13.
    fn derivative([n, z]: [&Expr; 2]) -> Option<Expr> {
        Some(-Special::ExpInt.at([&(n - number(1)), z]))
    }

    fn hidden_range([_, z]: [Complex64; 2]) -> f64 {
        -2.0 * z.re
    }

    fn series_at([n, z]: [&Expr; 2], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        centre.is_proved_zero().then(|| series_at_zero(n, z, build))
    }

    fn scaled_form<S: Evaluable>([n, z]: [&S; 2]) -> Option<S> {
        Some(z.neg().exp().mul(&Special::ExpIntScaled.at([n, z])))
    }
}

/// 8.19.8 and 8.19.10.
fn series_at_zero(n: &Expr, z: &Expr, build: &SeriesBuilder) -> Expanded {
    let power = n - number(1);
    let branch = match power.whole_order()? {
        Some(0..) => (-z).power(&power) / n.special(Special::Gamma) * (digamma(n) - z.ln()),
        _ => z.power(&power) * (-&power).special(Special::Gamma),
    };
    let coefficient = |k| match &power - number(k) {
        gap if gap.is_zero() => gap,
        gap => (factorial(k) * gap).recip(),
    };
    build.formula_and_series(branch, number(1), -z, coefficient)
}
