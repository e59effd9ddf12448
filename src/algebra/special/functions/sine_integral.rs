//! The sine and cosine integrals Si and Ci (DLMF 6).

use crate::algebra::Function;
use crate::algebra::special::prelude::*;
use crate::number::special::sine_integral;

pub(crate) struct SineIntegral;

impl Descriptor<1> for SineIntegral {
    const SIGNATURE: &str = "sinint(z)";
    const HELP: &str = "The sine integral Si: the integral of sin(x)/x from 0 to z.";
    const EXAMPLE: &str = "sinint(pi)";
    const ALIASES: &[&str] = &["sinint", "sinintegral", "expintegral_si"];
    const MAY_UNDERFLOW: bool = false;

    fn latex([z]: [&str; 1]) -> Option<String> {
        latex_call(r"\operatorname{Si}", &[z])
    }

    fn value<R: Real>([z]: [&Ball<R>; 1], goal: u32) -> Attempt<R> {
        sine_integral::sine(z, goal)?.value()
    }

    fn rates<R: Real>([z]: [&Ball<R>; 1]) -> Option<[Magnitude; 1]> {
        Some([Magnitude::ONE + Magnitude::ONE / z.size()])
    }

    fn singularities(_: [Option<i64>; 1]) -> SingularSet {
        SingularSet::Empty
    }

    fn exact_value([z]: [&Expr; 1]) -> Option<Expr> {
        if z.is_zero() {
            return Some(number(0));
        }
        has_minus_sign(z).then(|| -(-z).special(Special::SineIntegral))
    }

    fn value_at_infinity(_: [&Expr; 1], sign: Ordering) -> Option<Expr> {
        Some(Expr::pi() * half() * number(sign as i64))
    }

    fn domain([z]: [&Expr; 1]) -> Domain {
        if z.is_positive() {
            Domain::Positive
        } else {
            Domain::Real
        }
    }

    fn derivative([z]: [&Expr; 1]) -> Option<Expr> {
        Some(z.through(Function::Sin) / z)
    }

    fn hidden_range([z]: [Complex64; 1]) -> f64 {
        2.0 * z.im.abs()
    }

    /// 6.6.5.
    fn series_at([z]: [&Expr; 1], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        let coefficient = |k| (factorial(2 * k + 1) * number(2 * k + 1)).recip();
        let at_zero = || build.series(z.clone(), -z.powi(2), coefficient);
        centre.is_proved_zero().then(at_zero)
    }

    /// 6.5.5.
    fn form_for_large_s(
        [z]: [&Expr; 1],
        growth: &dyn Fn(&Expr) -> Option<Ordering>,
    ) -> Option<Expr> {
        let [above, below] = turned_expints(z, growth)?;
        Some((Expr::pi() + Expr::i() * (below - above)) * half())
    }

    fn contour_range(power: &Rational, _: bool) -> Option<ContourRange> {
        (*power < Rational::ONE).then_some(ContourRange::LeftPlane)
    }
}

pub(crate) struct CosineIntegral;

impl Descriptor<1> for CosineIntegral {
    const SIGNATURE: &str = "cosint(z)";
    const HELP: &str = "The cosine integral Ci: minus the integral of cos(x)/x from z on.";
    const EXAMPLE: &str = "cosint(1)";
    const ALIASES: &[&str] = &["cosint", "cosintegral", "expintegral_ci"];
    const MAY_UNDERFLOW: bool = false;

    fn latex([z]: [&str; 1]) -> Option<String> {
        latex_call(r"\operatorname{Ci}", &[z])
    }

    fn value<R: Real>([z]: [&Ball<R>; 1], goal: u32) -> Attempt<R> {
        sine_integral::cosine(z, goal)?.value()
    }

    fn rates<R: Real>(arguments: [&Ball<R>; 1]) -> Option<[Magnitude; 1]> {
        SineIntegral::rates(arguments)
    }

    fn singularities(_: [Option<i64>; 1]) -> SingularSet {
        SingularSet::Cut
    }

    fn exact_value([z]: [&Expr; 1]) -> Option<Expr> {
        z.is_zero().then(Expr::undefined)
    }

    fn value_at_infinity(_: [&Expr; 1], sign: Ordering) -> Option<Expr> {
        sign.is_gt().then(Expr::zero)
    }

    fn domain([z]: [&Expr; 1]) -> Domain {
        if z.is_positive() {
            Domain::Real
        } else {
            Domain::Complex
        }
    }

    fn derivative([z]: [&Expr; 1]) -> Option<Expr> {
        Some(z.through(Function::Cos) / z)
    }

    fn hidden_range(arguments: [Complex64; 1]) -> f64 {
        SineIntegral::hidden_range(arguments)
    }

    /// 6.6.6.
    fn series_at([z]: [&Expr; 1], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        let coefficient = |k| (factorial(2 * k + 2) * number(2 * k + 2)).recip();
        let (logarithmic, small) = (z.ln() - digamma(&number(1)), -z.powi(2));
        let at_zero = || build.formula_and_series(logarithmic, small.clone(), small, coefficient);
        centre.is_proved_zero().then(at_zero)
    }

    /// 6.5.6.
    fn form_for_large_s(
        [z]: [&Expr; 1],
        growth: &dyn Fn(&Expr) -> Option<Ordering>,
    ) -> Option<Expr> {
        let [above, below] = turned_expints(z, growth)?;
        Some(-(above + below) * half())
    }

    fn contour_range(power: &Rational, is_rightwards: bool) -> Option<ContourRange> {
        SineIntegral::contour_range(power, is_rightwards)
    }
}

/// E₁(iz) and E₁(-iz), with their exponentials taken out, if z grows to the right.
fn turned_expints(z: &Expr, growth: &dyn Fn(&Expr) -> Option<Ordering>) -> Option<[Expr; 2]> {
    let at = |w: Expr| (-&w).exp() * Special::ExpIntScaled.at([&number(1), &w]);
    let is_rightwards = growth(z)?.is_gt();
    is_rightwards.then(|| [Expr::i() * z, -Expr::i() * z].map(at))
}
