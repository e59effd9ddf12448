//! Rewrites the exponents of a transform so that its enclosures stay tight for large s.

use super::calls::{as_special, collected};
use super::normal_form::{critical_operand, without_cancellation};
use crate::algebra::{Expr, Fraction, Special};
use crate::number::Scalar;

/// The same function, with nothing in its exponents that cancels for large s. No box is small
/// enough to see that.
pub(super) fn with_cancellation_removed(transform: &Expr) -> Expr {
    let s = Expr::s();
    let rewritten = |part: Expr| {
        let varying = part.terms().iter().filter(|term| term.depends_on(&s));
        let may_cancel = varying.count() > 1;
        may_cancel
            .then(|| multiplied_out(&part, &s).or_else(|| without_cancellation(&part, &s)))
            .flatten()
            .unwrap_or(part)
    };
    transform.rewrite(&s, |part| match part.exponent_of_e() {
        Some(exponent) => collected(&exponent.rewrite(&s, rewritten), &s).exp(),
        None => by_mean_value(&part, &s).unwrap_or(part),
    })
}

/// A polynomial, multiplied out.
fn multiplied_out(sum: &Expr, s: &Expr) -> Option<Expr> {
    let is_polynomial = sum
        .parts_with(s)
        .into_iter()
        .all(|part| critical_operand(part).is_none());
    Some(Fraction::of(Some(sum).filter(|_| is_polynomial)?, s)?.at(s))
}

/// log Γ(z + b) as log Γ(z) + b·ψ(z + θ·b), with an inexact θ for all from 0 to 1. So the large
/// parts of a quotient of gamma functions cancel exactly.
fn by_mean_value(part: &Expr, s: &Expr) -> Option<Expr> {
    let (_, _, argument) =
        as_special(part).filter(|(special, ..)| *special == Special::LogGamma)?;
    let (slope, offset) = argument
        .linear_in(s)
        .filter(|(_, offset)| !offset.is_zero())?;
    let z = slope * s;
    let middle = offset.accurate_ball().ldexp(-1);
    let between = Expr::inexact(middle.clone().widened(middle.upper()));
    let slope = Special::Polygamma.at([&Expr::zero(), &(&z + between)]);
    Some(z.special(Special::LogGamma) + offset * slope)
}
