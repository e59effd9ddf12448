//! How an error is estimated: from two orders of one method, and from a second method.

use crate::invert::method::MethodValue;
use crate::number::{Accuracy, Amount, Ball, BigFloat, Estimate, Magnitude, Real, Shortfall};

/// The error of the higher order is taken to be this many times its difference from the lower. That
/// holds as soon as the higher order gains a third on the error.
pub(in crate::invert) const DIFFERENCE_FACTOR: f64 = 2.0;
/// The slope of the inverse counts in the error at this weight, since a typical node is about its
/// inverse in size.
pub(in crate::invert) const SLOPE_WEIGHT: f64 = 0.05;
/// A margin on the difference of two orders that [are far from converged](is_far_from_converged).
pub(in crate::invert) const UNCONVERGED_FACTOR: f64 = 100.0;
/// Orders count as converging once they agree to this share of the value, or to this share of the
/// terms of their sum.
const CONVERGED_SHARE_OF_VALUE: f64 = 1e-3;
const CONVERGED_SHARE_OF_TERMS: f64 = 1e-6;

/// How far two orders differ.
pub(super) struct OrderDifference {
    /// The part that is certain.
    pub truncation: Magnitude,
    /// The part that may be rounding.
    pub noise: Magnitude,
}

impl OrderDifference {
    pub fn between<R: Real>(coarse: &MethodValue<R>, fine: &MethodValue<R>) -> Self {
        let values = &fine.value - &coarse.value;
        let slopes = match (&fine.slope, &coarse.slope) {
            (Some(fine), Some(coarse)) => (fine - coarse).lower(),
            _ => Magnitude::ZERO,
        };
        Self {
            truncation: values.lower() * DIFFERENCE_FACTOR + slopes * SLOPE_WEIGHT,
            noise: values.size().min(values.radius()) * DIFFERENCE_FACTOR,
        }
    }
}

/// Whether two orders differ so much that they say little about the error of either. `terms` is the
/// size of the terms near the real axis. Zero stands for a size that is not known.
pub(in crate::invert) fn is_far_from_converged(
    error: Magnitude,
    value: Magnitude,
    terms: Magnitude,
) -> bool {
    error > value * CONVERGED_SHARE_OF_VALUE && error > terms * CONVERGED_SHARE_OF_TERMS
}

/// The estimate with another value, judged anew. Its method, work and notes stay.
pub(in crate::invert) fn with_value(
    estimate: Estimate,
    value: Ball<BigFloat>,
    accuracy: &Accuracy,
) -> Estimate {
    let judged = Estimate::within(value, accuracy, estimate.method);
    Estimate {
        amount: judged.amount,
        met: judged.met,
        accuracy: *accuracy,
        ..estimate
    }
}

/// Widens the error of `own` to cover all that the reference, from the automatic method, holds
/// possible. The result is as rigorous as the reference.
pub(in crate::invert) fn cross_checked(own: Estimate, reference: &Estimate) -> Estimate {
    let Amount::Within(ball) = &own.amount else {
        return own;
    };
    let distance = ball.centre() - reference.ball(ball.bits() + 64);
    let disagrees = distance.lower() > ball.radius();
    if !disagrees && !reference.met && distance.radius() > ball.size() {
        // Widened by so much, the value would be lost.
        let reason = "the automatic method could not confirm the value, so the error is only the \
                      method's own opinion";
        let cause = reference.shortfall().unwrap_or(Shortfall::Convergence);
        return Estimate { met: false, ..own }.short_of(cause, reason);
    }
    let widened = ball.centre().widened(distance.upper().max(ball.radius()));
    let accuracy = Accuracy {
        needs_proof: reference.accuracy.needs_proof,
        ..own.accuracy
    };
    let was_met = own.met;
    let mut checked = with_value(own, widened, &accuracy).with_rigor(reference.rigor());
    checked.met &= was_met;
    if disagrees {
        let method = checked.method;
        let reason = format!(
            "{method} does not suit this transform: it disagrees with the automatic method"
        );
        checked.short_of(Shortfall::Convergence, reason)
    } else if was_met {
        let cause = reference.shortfall().filter(|_| !reference.met);
        let reason = "the automatic method could not confirm the value";
        checked.short_of(cause.unwrap_or(Shortfall::Convergence), reason)
    } else {
        checked
    }
}
