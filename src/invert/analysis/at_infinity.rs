//! What the behaviour of a transform for large s says about its inverse at time 0.
//!
//! A term c·s^-e is the transform of c·t^(e-1)/Γ(e). Whole powers of s are impulses, and no part of
//! the function.

use super::decay::evidently_vanishes;
use super::structure::growth_bound;
use super::transform::Transform;
use crate::algebra::{Expansion, Expr};
use crate::context::Budget;
use crate::error::{Result, bail};
use crate::number::{Ball, Rational, Scalar, with_tier};
use dashu_base::BitTest;
use std::cmp::Ordering;

/// For the values that show whether a transform grows.
const WORK_FOR_TWO_VALUES: u64 = 1_000_000;

fn expansion(transform: &Expr, degree: i64) -> Option<Expansion> {
    transform
        .expansion(
            &Expr::s(),
            &Expr::infinity(Ordering::Greater),
            &degree.into(),
        )
        .ok()
}

/// What a transform that fails to vanish at infinity puts at time 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::invert) enum SingularityAtZero {
    /// From a whole power of s.
    Impulse,
    /// From sqrt(s), log(s) and the like: the inverse grows too fast to have an integral.
    NotIntegrable,
}

/// The expansion for large s up to the constant term, if there is one and it may matter.
pub(super) struct LeadingBehaviour(Option<Expansion>);

impl LeadingBehaviour {
    pub fn of(transform: &Expr) -> Self {
        let is_bound_to_vanish = || growth_bound(transform).is_some_and(|bound| bound.power < 0.0);
        if evidently_vanishes(transform) || is_bound_to_vanish() {
            return Self(None);
        }
        Self(expansion(transform, 0))
    }

    /// Refuses what grows faster than any power.
    pub fn require_polynomial_growth(&self) -> Result<()> {
        if self.0.as_ref().and_then(Expansion::trend) == Some(Ordering::Greater) {
            bail!("this is no Laplace transform: it grows faster than any power of s");
        }
        Ok(())
    }

    /// That of the leading term; `None` if the transform vanishes at infinity.
    pub fn singularity_at_zero(&self) -> Option<SingularityAtZero> {
        let expansion = self.0.as_ref()?;
        if expansion.trend() != Some(Ordering::Equal) {
            return None;
        }
        let (power, coefficient) = expansion.series.trimmed().terms().first().cloned()?;
        if power > Rational::ZERO {
            return None;
        }
        match eventually(&coefficient) {
            Some(limit) if limit.is_zero() && power.is_zero() => None,
            Some(limit) if limit.is_finite() && !limit.is_zero() && power.is_int() => {
                Some(SingularityAtZero::Impulse)
            }
            _ => Some(SingularityAtZero::NotIntegrable),
        }
    }
}

/// Refuses what is seen to grow exponentially far out in the right half-plane. For a transform that
/// has no expansion.
pub(in crate::invert) fn require_bounded(transform: &Expr) -> Result<()> {
    for (direction, place) in [
        (Expr::one(), "the real axis"),
        (Expr::ratio(1, 16) + Expr::i(), "vertical lines"),
    ] {
        let log_size = |distance: i64| {
            let point = &direction * Expr::from(distance);
            transform
                .subs(&Expr::s(), &point)
                .ball(transform.affordable_bits(256))
                .lower()
                .ln()
        };
        let near = log_size(1 << 18);
        let far = log_size(1 << 22);
        // Sixteen times as far out, the logarithm of an exponential is sixteen times as large.
        if near > 2000.0 && far > 8.0 * near {
            bail!("this is no Laplace transform: it grows exponentially along {place}");
        }
    }
    Ok(())
}

/// The same for a formula that may have no values far out, at the scale of this time.
pub(super) fn require_bounded_near(formula: &impl Transform, time: f64) -> Result<()> {
    let budget = Budget::new(WORK_FOR_TWO_VALUES);
    let log_size = |distance: f64, bits: u32| {
        let value = || {
            with_tier!(bits, R => {
                let value = formula.evaluator::<R>(bits)(&Ball::from_f64(distance / time, bits));
                value.is_finite().then(|| value.lower().ln())
            })
        };
        budget.metered(value).ok()?
    };
    let log_size =
        |distance| log_size(distance, f64::MANTISSA_DIGITS).or_else(|| log_size(distance, 128));
    // Eight times as far out, the logarithm of an exponential is eight times as large.
    if let Some(near @ 12.0..) = log_size(256.0)
        && log_size(2048.0).is_some_and(|far| far > 6.0 * near)
    {
        bail!("this is no Laplace transform: it grows exponentially along the real axis");
    }
    Ok(())
}

/// The limit of a coefficient as the logarithm in it grows.
fn eventually(coefficient: &Expr) -> Option<Expr> {
    coefficient.limit(&Expr::large_logarithm(), &Expr::infinity(Ordering::Greater))
}

/// f(0+), by the initial-value theorem; `None` if it cannot be found.
pub(super) fn initial_value(transform: &Expr) -> Option<Expr> {
    let Expansion { series, .. } = match expansion(transform, 1)? {
        fading if fading.trend()?.is_lt() => return Some(Expr::zero()),
        other => other,
    };
    let logarithm = Expr::large_logarithm();
    for (power, coefficient) in series.terms() {
        if *power > Rational::ONE || coefficient.is_proved_zero() {
            continue;
        }
        if power.is_one() {
            return eventually(coefficient);
        }
        // At a pole of Γ only the change of the coefficient with log s leaves a trace after time 0.
        let size = if power.is_int() {
            -coefficient.diff(&logarithm)
        } else {
            coefficient.clone()
        };
        if !size.is_proved_zero() {
            let sign = size.eventual_sign()?;
            let gamma_is_negative = power.floor().bit(0);
            let sign = if gamma_is_negative {
                sign.reverse()
            } else {
                sign
            };
            return Some(Expr::infinity(sign));
        }
    }
    Some(Expr::zero())
}
