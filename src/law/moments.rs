//! Moments from the expansion of a Laplace-Stieltjes transform at s = 0.

use crate::algebra::Expr;
use crate::error::{Result, bail};
use crate::number::{Accuracy, NoSeries, Rational, Scalar};
use std::cmp::Ordering;

/// P(X < ∞), and then the moments of X of orders 1 to `highest`.
///
/// The LST of X is the linear map `average` of `transform`, and `unit` is what that map takes to 1. The moment of
/// order n is finite just if the LST is 1 plus a polynomial plus o(s^n).
pub(crate) fn moments_from_expansion(
    transform: &Expr,
    unit: &Expr,
    highest: usize,
    average: impl Fn(&Expr) -> Result<Expr>,
) -> Result<Vec<Expr>> {
    let series = match transform.expansion(&Expr::s(), &Expr::zero(), &highest.into()) {
        Ok(expansion) if expansion.growth.valuation().is_none() => expansion.series,
        Err(NoSeries::TooLong) => bail!("the moment of order {highest} takes too much work; ask for a lower one"),
        _ => bail!("the transform has no expansion at s = 0, so its moments cannot be found"),
    };
    let logarithm = Expr::large_logarithm();
    let coefficient = |order: usize| {
        series.coefficient(&order.into()).map_or_else(Expr::zero, |term| term.subs(&logarithm, &Expr::zero()))
    };
    let if_present = |term: &Expr| if term.vanishes() { Ok(None) } else { unless_zero(average(term)?) };

    let never = if_present(&(unit - coefficient(0)))?;
    let mut infinite_from = never.as_ref().map(|_| Rational::ZERO);
    for (exponent, term) in series.terms().iter().filter(|(exponent, _)| *exponent <= highest.into()) {
        let irregular =
            if exponent.is_int() && *exponent >= Rational::ZERO { term.diff(&logarithm) } else { term.clone() };
        // π is the root of no polynomial that could stand in front of the logarithm.
        if infinite_from.is_none() && if_present(&irregular.subs(&logarithm, &Expr::pi()))?.is_some() {
            infinite_from = Some(exponent.clone());
        }
    }

    let mut moments = vec![Expr::one() - never.unwrap_or_else(Expr::zero)];
    let mut signed_factorial = Expr::one();
    for order in 1..=highest {
        signed_factorial = -signed_factorial * Expr::number(order);
        let diverges = infinite_from.as_ref().is_some_and(|first| *first <= order.into());
        moments.push(if diverges {
            Expr::infinity(Ordering::Greater)
        } else {
            &signed_factorial * average(&coefficient(order))?
        });
    }
    Ok(moments)
}

/// The constant, unless it is zero. Finite or infinite hangs on this, so a doubt is an error.
fn unless_zero(value: Expr) -> Result<Option<Expr>> {
    if !value.is_finite() {
        return Ok(Some(value));
    }
    let accuracy = Accuracy::digits(1);
    let estimate = value.estimate(&accuracy)?;
    match estimate.ball(64).contains_zero() {
        false => Ok(Some(value)),
        true if estimate.is_met() => Ok(None),
        true => bail!("cannot tell whether the moments are finite: a term that decides it is too close to 0"),
    }
}
