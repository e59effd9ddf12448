//! What arithmetic costs in each tier, in units of one complex multiplication in f64.

use super::DOUBLE_DOUBLE_BITS;
use crate::context::{Counted, charge};

/// What `multiplications` cost at this precision.
pub(crate) fn price_of(multiplications: u64, bits: u32) -> u64 {
    let each = match bits {
        ..=f64::MANTISSA_DIGITS => 1.0,
        _ if bits <= DOUBLE_DOUBLE_BITS => 3.0,
        _ => 40.0 * (1.0 + (f64::from(bits) / 700.0).powf(1.7)),
    };
    (multiplications as f64 * each) as u64
}

/// [Charges](charge) for `multiplications` at this precision.
pub(crate) fn charge_for(multiplications: u64, bits: u32) -> Counted<()> {
    charge(price_of(multiplications, bits))
}
