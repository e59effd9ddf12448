//! The upper incomplete gamma function Γ(a, z), not regularised (DLMF 8).

use crate::algebra::special::prelude::*;

pub(crate) struct GammaInc;

impl Descriptor<2> for GammaInc {
    const SIGNATURE: &str = "gammainc(a, z)";
    const HELP: &str = "The upper incomplete gamma function, not regularised: the integral of \
                        x^(a - 1)*exp(-x) from z on. SciPy and MATLAB mean another, so a warning \
                        comes unless it is written mp.gammainc.";
    const EXAMPLE: &str = "gammainc(1/2, 2)";

    fn latex(arguments: [&str; 2]) -> Option<String> {
        latex_call(r"\Gamma", &arguments)
    }

    fn value<R: Real>([a, z]: [&Ball<R>; 2], goal: u32) -> Attempt<R> {
        expint::incomplete_gamma(a, z, goal)?.value()
    }

    fn rates<R: Real>([a, z]: [&Ball<R>; 2]) -> Option<[Magnitude; 2]> {
        Some(rates_with_order(a, z))
    }

    fn singularities([a, _]: [Option<i64>; 2]) -> SingularSet {
        match a {
            // It is entire then, but a contour must keep clear of the pole in its scaled form.
            Some(1..) => SingularSet::Poles,
            _ => SingularSet::Cut,
        }
    }

    fn parameter_poles(_: [&Expr; 2]) -> Option<Vec<Expr>> {
        Some(Vec::new())
    }

    fn exact_value([a, z]: [&Expr; 2]) -> Option<Expr> {
        if z.is_zero() {
            return if_positive(a, a.special(Special::Gamma));
        }
        a.is_one().then(|| (-z).exp())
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

    /// 8.8.13.
    fn derivative([a, z]: [&Expr; 2]) -> Option<Expr> {
        Some(-z.power(&(a - number(1))) * (-z).exp())
    }

    fn hidden_range([a, z]: [Complex64; 2]) -> f64 {
        if a.re > z.norm() {
            a.re * (a.re / z.norm()).ln()
        } else {
            -z.re
        }
    }

    /// 8.19.1.
    fn series_at([a, z]: [&Expr; 2], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        let formula = || z.power(a) * Special::ExpInt.at([&(number(1) - a), z]);
        centre.is_proved_zero().then(|| build.formula(formula()))
    }

    fn scaled_form<S: Evaluable>([a, z]: [&S; 2]) -> Option<S> {
        let integral = Special::ExpIntScaled.at([&z.integer(1).sub(a), z]);
        let power = a.mul(&z.ln()).exp();
        Some(power.mul(&z.neg().exp()).mul(&integral))
    }
}
