//! Euler's gamma function (DLMF 5).

use crate::algebra::special::prelude::*;
use crate::number::{NoSeries, small_integer};

/// Beyond this, Γ of a whole or half-whole number is left to be evaluated numerically.
const MAX_EXACT: u64 = 1000;
/// The most steps of the recurrence in a proof.
const MAX_SHIFT: i64 = 100;

pub(crate) struct Gamma;

impl Descriptor<1> for Gamma {
    const SIGNATURE: &str = "gamma(z)";
    const HELP: &str = "The gamma function.";
    const EXAMPLE: &str = "gamma([1/2, 5])";
    const ALIASES: &[&str] = &["gamma"];

    fn latex([z]: [&str; 1]) -> Option<String> {
        latex_call(r"\Gamma", &[z])
    }

    fn value<R: Real>([z]: [&Ball<R>; 1], _: u32) -> Attempt<R> {
        gamma::scaled_gamma(z).value()
    }

    fn rates<R: Real>([z]: [&Ball<R>; 1]) -> Option<[Magnitude; 1]> {
        Some([rate_near_poles(Magnitude::ZERO, z)])
    }

    fn singularities(_: [Option<i64>; 1]) -> SingularSet {
        SingularSet::Poles
    }

    fn exact_value([z]: [&Expr; 1]) -> Option<Expr> {
        if z.is_pole_of_gamma() {
            return Some(Expr::undefined());
        }
        of_halves(small_integer(&(z.as_rational()? * Rational::from(2)))?)
    }

    fn value_at_infinity(_: [&Expr; 1], sign: Ordering) -> Option<Expr> {
        sign.is_gt().then(infinity)
    }

    fn domain([z]: [&Expr; 1]) -> Domain {
        if z.is_positive() {
            Domain::Positive
        } else {
            Domain::Real
        }
    }

    /// 5.2.2.
    fn derivative([z]: [&Expr; 1]) -> Option<Expr> {
        Some(z.special(Special::Gamma) * digamma(z))
    }

    /// Through Γ of an argument whose constant term lies from 0 to 1.
    fn reduced([z]: [&Expr; 1]) -> Option<Expr> {
        let constant = z.terms()[0].as_rational()?;
        let shift = small_integer(&constant.floor().into())
            .filter(|shift| (1..=MAX_SHIFT).contains(&shift.abs()))?;
        let start = z - number(shift);
        let product =
            |steps: std::ops::Range<i64>| Expr::product(steps.map(|k| &start + number(k)));
        Some(start.special(Special::Gamma) * product(0..shift) / product(shift..0))
    }

    fn hidden_range([z]: [Complex64; 1]) -> f64 {
        TAU * z.im.abs()
    }

    fn series_at([z]: [&Expr; 1], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        // 5.5.1.
        let at_pole = from_pole(z, centre, build, |regular, steps| {
            regular.special(Special::Gamma) / Expr::product(steps)
        });
        // The derivatives of Γ itself grow in size like the number of partitions.
        let through_logarithm =
            || build.with_logarithm(centre.special(Special::Gamma), z.special(Special::LogGamma));
        Some(at_pole.unwrap_or_else(through_logarithm))
    }

    fn scaled_form<S: Evaluable>([z]: [&S; 1]) -> Option<S> {
        Some(Special::LogGamma.at([z]).exp())
    }
}

/// Γ(`halves`/2), by the recurrence from Γ(1) or Γ(1/2).
fn of_halves(halves: i64) -> Option<Expr> {
    if halves.unsigned_abs() > 2 * MAX_EXACT {
        return None;
    }
    let (start, value) = if halves % 2 == 0 {
        (2, Expr::one())
    } else {
        (1, Expr::pi().sqrt())
    };
    let product = |from: i64, to: i64| {
        let factors = (from..to).step_by(2).map(|k| ratio(k, 2));
        factors.fold(Rational::ONE, |product, factor| product * factor)
    };
    Some(value.scale(&(product(start, halves) / product(halves, start))))
}

/// The expansion if the centre is a pole -n of Γ. `recurrence` gives the function from z + n + 1,
/// which is near 1, and the steps z, z + 1, …, z + n that lead there.
pub(super) fn from_pole(
    z: &Expr,
    centre: &Expr,
    build: &SeriesBuilder,
    recurrence: impl FnOnce(Expr, Vec<Expr>) -> Expr,
) -> Option<Expanded> {
    if centre.sign() == Some(Ordering::Greater) {
        return None;
    }
    let depth = match centre.whole_in_disguise() {
        Ok(whole) => whole.filter(|whole| *whole <= 0)?.saturating_abs(),
        Err(undecided) => return Some(Err(undecided)),
    };
    if depth > SeriesBuilder::MAX_TERMS {
        return Some(Err(NoSeries::TooLong));
    }
    let steps = (0..=depth).map(|j| z + number(j)).collect();
    Some(build.formula(recurrence(z + number(depth + 1), steps)))
}
