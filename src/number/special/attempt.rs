//! How a formula declines a precision that cannot serve it.

use super::log_scaled::LogScaled;
use super::parameter::{exact_sum, reduced};
use crate::number::{Ball, BigFloat, Magnitude, Real, Scalar};
use std::f64::consts::LOG2_E;

/// Cancellation that is not worth a higher precision.
const TOLERATED_BITS: f64 = 6.0;

/// Why a formula gave no ball in its tier.
#[derive(Debug)]
pub(crate) enum Setback {
    /// It was not tried, since it would lose about so many bits.
    Cancels { bits: f64 },
    /// It is this, which lies at or beyond an end of the range of f64 and double-double.
    OutOfRange(Box<Ball<BigFloat>>),
}

pub(crate) type Attempt<R> = Result<Ball<R>, Setback>;
pub(crate) type ScaledAttempt<R> = Result<LogScaled<R>, Setback>;

/// Whether this is f64 or double-double, with their fixed precision and their narrow range.
pub(crate) fn is_fixed_tier<R: Real>() -> bool {
    R::UNDERFLOW > Magnitude::pow2(-2000)
}

/// Checks that the precision of `z` leaves `goal` bits of a sum that is exp(`loss`) times smaller
/// than its terms. Too low a figure only costs a second attempt.
pub(super) fn require_precision<R: Real>(loss: f64, z: &Ball<R>, goal: u32) -> Result<(), Setback> {
    let bits = if loss.is_nan() {
        f64::INFINITY
    } else {
        loss * LOG2_E
    };
    if bits <= f64::from(z.bits()) - f64::from(goal) + TOLERATED_BITS {
        Ok(())
    } else {
        Err(Setback::Cancels { bits })
    }
}

/// A formula whose terms have simple poles that cancel, wherever a `gap` is whole.
pub(super) struct RemovablePoles<'a, R> {
    /// Moving this moves the gap by as much. The function is analytic in it.
    pub parameter: &'a Ball<R>,
    pub gap: &'a Ball<R>,
    /// A generous figure for |f′/f| in the parameter.
    pub rate: f64,
    pub goal: u32,
}

impl<R: Real> RemovablePoles<'_, R> {
    /// A power of two, so short that the mean of the values on both sides has the bits wanted.
    fn step_exponent(&self) -> i64 {
        -(i64::from(self.goal / 2) + 4 + self.rate.log2().min(64.0).ceil() as i64)
    }

    fn distance(&self) -> Magnitude {
        reduced(self.gap).0.size()
    }

    /// The logarithm of the factor by which the poles make the terms cancel.
    pub fn loss(&self) -> f64 {
        let step = Magnitude::pow2(self.step_exponent());
        -self.distance().max(step).min(Magnitude::ONE).ln()
    }

    /// The value of the formula, or at a pole the mean of its values on both sides.
    pub fn value(&self, formula: impl Fn(&Ball<R>) -> ScaledAttempt<R>) -> ScaledAttempt<R> {
        let step = self.gap.integer(1).ldexp(self.step_exponent()).centre();
        if self.distance() * 2.0 > step.size() {
            return formula(self.parameter);
        }
        let above = formula(&exact_sum(self.parameter, &step))?;
        let below = formula(&exact_sum(self.parameter, &-&step))?.over_exp(&above.exponent);
        // The mean is off by f″·step²/2. The value and the slope each give a figure for that.
        let change = step.size() * self.rate;
        let mean = (&above.amplitude + &below).ldexp(-1);
        let error = (mean.upper() * change + (&above.amplitude - below).upper()) * change * 8.0;
        Ok(LogScaled::new(mean.widened(error), above.exponent))
    }
}
