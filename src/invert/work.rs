//! The work that one value may cost, in units of one complex multiplication in f64.

use crate::number::{Accuracy, Budget, DOUBLE_DOUBLE_BITS};

/// Two or three seconds.
const ALLOWANCE: f64 = 2.5e8;
/// A value that cannot be told from zero gets this share of the budget to prove otherwise.
pub(super) const SHARE_FOR_ZEROS: u64 = 16;

/// The work allowed for one value. It grows with the digits as the cost of a benign transform does.
pub(super) fn allowance(accuracy: &Accuracy) -> u64 {
    (ALLOWANCE * (1.0 + f64::from(accuracy.digits) / 400.0).powi(3)) as u64
}

/// Pays for `multiplications` at this precision, if the budget allows.
pub(super) fn pay(budget: &Budget, multiplications: u64, bits: u32) -> Result<(), Shortfall> {
    budget.spend(price(multiplications, bits)).map_err(|_| Shortfall::Budget)
}

/// What `multiplications` cost at this precision.
pub(super) fn price(multiplications: u64, bits: u32) -> u64 {
    let each = match bits {
        ..=f64::MANTISSA_DIGITS => 1.0,
        _ if bits <= DOUBLE_DOUBLE_BITS => 3.0,
        _ => 40.0 * (1.0 + (f64::from(bits) / 700.0).powf(1.7)),
    };
    (multiplications as f64 * each) as u64
}

/// Why a value could not be improved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shortfall {
    PolesAtEveryHeight,
    Unlocated,
    OutOfRange,
    PinnedPrecision,
    InexactInput,
    HighestOrder,
    Stalled,
    Budget,
}

impl Shortfall {
    pub fn reason(self) -> &'static str {
        match self {
            Self::PolesAtEveryHeight => {
                "too many delays lie before this time to split them off, and their jumps have not died down"
            }
            Self::Unlocated => "the singularities of the transform could not be located",
            Self::OutOfRange => "the transform or its inverse is out of range, or has no value at a node",
            Self::PinnedPrecision => "the pinned precision is too low: rounding errors exceed the tolerance",
            Self::InexactInput => "the errors of the numbers in the transform exceed the tolerance",
            Self::HighestOrder => "the highest order in the method's table was reached",
            Self::Stalled => "higher orders stopped improving the result",
            Self::Budget => "the work budget ran out",
        }
    }
}
