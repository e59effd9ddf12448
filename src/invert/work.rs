//! The work that one value may cost, in units of one complex multiplication in f64.

use crate::context::{Budget, Counted};
use crate::number::{Accuracy, price_of};

/// Two or three seconds.
const ALLOWANCE: f64 = 2.5e8;
/// For locating singularities by sampling. An octave of times shares the result, so no one value
/// pays for it.
pub(super) const SAMPLING_ALLOWANCE: u64 = 4 * ALLOWANCE as u64;
/// For counting zeros, which the times of an octave share as well.
pub(super) const COUNTING_ALLOWANCE: u64 = ALLOWANCE as u64 / 2;

/// The work allowed for one value. It grows with the digits as the cost of a benign transform does.
pub(super) fn allowance(accuracy: &Accuracy) -> u64 {
    (ALLOWANCE * (1.0 + f64::from(accuracy.digits) / 400.0).powi(3)) as u64
}

/// Pays for `multiplications` at this precision, if the budget allows.
pub(super) fn pay(budget: &Budget, multiplications: u64, bits: u32) -> Counted<()> {
    budget.spend(price_of(multiplications, bits))
}
