//! Small exact formulas that descriptors share.

use super::Special;
use crate::algebra::Expr;
use crate::error::{Result, bail};
use crate::number::{Rational, Scalar, ratio};
use std::cmp::Ordering;

pub(super) fn number(value: i64) -> Expr {
    Expr::from(value)
}

pub(super) fn half() -> Expr {
    Expr::ratio(1, 2)
}

pub(super) fn infinity() -> Expr {
    Expr::infinity(Ordering::Greater)
}

pub(super) fn factorial(n: i64) -> Expr {
    (number(n) + number(1)).special(Special::Gamma)
}

pub(super) fn digamma(x: &Expr) -> Expr {
    Special::Polygamma.at([&number(0), x])
}

/// Pochhammer's symbol x·(x + 1)·…, with `count` factors.
pub(super) fn rising(x: &Expr, count: i64) -> Expr {
    Expr::product((0..count).map(|j| x + number(j)))
}

/// The Bernoulli number, with B₁ = 1/2, by the triangle of Akiyama and Tanigawa 2001.
pub(super) fn bernoulli(n: i64) -> Expr {
    let mut row: Vec<Rational> = (1..=n as u64 + 1).map(|j| ratio(1, j)).collect();
    while row.len() > 1 {
        let next = |(pair, j): (&[Rational], i64)| (&pair[0] - &pair[1]) * ratio(j, 1);
        row = row.windows(2).zip(1..).map(next).collect();
    }
    Expr::number(row.remove(0))
}

/// Of x and -x, this holds for one, so a symmetry can lead to the other.
pub(super) fn has_minus_sign(x: &Expr) -> bool {
    x.coefficient_and_factors().0 < Rational::ZERO
}

/// `value` if x is positive, and undefined if it is not. `None` if that cannot be told.
pub(super) fn if_positive(x: &Expr, value: Expr) -> Option<Expr> {
    let is_positive = x.sign()?.is_gt();
    Some(if is_positive {
        value
    } else {
        Expr::undefined()
    })
}

/// A symbol with its arguments, in LaTeX.
pub(super) fn latex_call(symbol: &str, arguments: &[&str]) -> Option<String> {
    Some(format!(r"{symbol}\left({}\right)", arguments.join(", ")))
}

/// 1/Γ(x), which is 0 at the poles.
pub(super) fn inverse_gamma(x: &Expr) -> Expr {
    if x.is_pole_of_gamma() {
        number(0)
    } else {
        x.special(Special::Gamma).recip()
    }
}

/// The highest degree at which a function that is a polynomial is written as one.
pub(super) const MAX_DEGREE: i64 = 20;

/// The n, if an upper parameter -n ends a series soon enough.
pub(super) fn polynomial_degree(parameter: &Expr) -> Option<i64> {
    let whole = parameter.as_integer()?;
    (-MAX_DEGREE..=0).contains(&whole).then_some(-whole)
}

/// The hypergeometric series with these parameters, if it ends soon enough.
pub(super) fn hypergeometric_polynomial(
    upper: &[&Expr],
    lower: &[&Expr],
    z: &Expr,
) -> Option<Expr> {
    let degree = upper.iter().filter_map(|x| polynomial_degree(x)).min()?;
    let product = |parameters: &[&Expr], k| Expr::product(parameters.iter().map(|x| rising(x, k)));
    let term = |k| product(upper, k) / (product(lower, k) * factorial(k)) * z.powi(k);
    Some(number(1) + Expr::sum((1..=degree).map(term)))
}

/// Refuses a series that meets a pole of its `lower` parameter before an upper one ends it.
pub(super) fn check_lower_parameter(name: &str, upper: &[&Expr], lower: &Expr) -> Result<()> {
    let ends_first = |x: &&Expr| x.is_pole_of_gamma() && x.as_rational() >= lower.as_rational();
    if lower.is_pole_of_gamma() && !upper.iter().any(ends_first) {
        bail!("{name} is undefined where its last parameter is 0, -1, -2, …, as here at {lower}");
    }
    Ok(())
}
