//! Checks on the parameters of laws and models. A symbolic parameter passes unless its form shows it to be wrong.

use crate::algebra::Expr;
use crate::error::{Result, bail};
use crate::number::Scalar;
use std::cmp::Ordering;

pub(crate) fn is_negative(value: &Expr) -> bool {
    value.sign() == Some(Ordering::Less)
}

pub(crate) fn require_real(name: &str, value: &Expr) -> Result<()> {
    if value.depends_on(&Expr::s()) || value.depends_on(&Expr::v()) {
        bail!("{name} cannot depend on s or v, the variables of the transforms, but it is {}", value.abridged());
    }
    if !value.is_finite() || (value.is_constant() && value.sign().is_none() && !value.vanishes()) {
        bail!("{name} must be a finite real number, not {}", value.abridged());
    }
    Ok(())
}

pub(crate) fn require_positive(name: &str, value: &Expr) -> Result<()> {
    require_real(name, value)?;
    if is_negative(value) || value.vanishes() {
        bail!("{name} must be positive, not {}", value.abridged());
    }
    Ok(())
}

pub(crate) fn require_not_negative(name: &str, value: &Expr) -> Result<()> {
    require_real(name, value)?;
    if is_negative(value) {
        bail!("{name} must not be negative, but it is {}", value.abridged());
    }
    Ok(())
}

/// What the entries lack to a sum of 1. None may be negative, nor may they add up to more.
pub(super) fn missing_probability(name: &str, entries: &[Expr]) -> Result<Expr> {
    for (k, entry) in (1..).zip(entries) {
        require_not_negative(&format!("entry {k} of {name}"), entry)?;
    }
    let sum = Expr::sum(entries.iter().cloned());
    let missing = Expr::one() - &sum;
    if is_negative(&missing) {
        bail!("the sum of {name} is {}, but probabilities cannot add up to more than 1", sum.abridged());
    }
    Ok(if missing.vanishes() { Expr::zero() } else { missing })
}

/// The entries must add up to 1.
pub(crate) fn require_probabilities(name: &str, entries: &[Expr]) -> Result<()> {
    let missing = missing_probability(name, entries)?;
    if missing.is_constant() && !missing.is_zero() {
        bail!("the sum of {name} must be 1, not {}", (Expr::one() - missing).abridged());
    }
    Ok(())
}
