//! Why a value could not be found or improved.

use crate::context::Exhausted;
use crate::number::{Estimate, Shortfall};

/// Where the terms of a sum stop for several reasons, the first in this order is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum StopReason {
    /// The time is exact, but its difference from a delay has no known sign.
    NearJump,
    /// The errors of the time or of a delay reach across a jump.
    JumpWithinError,
    NoLimitFromTheRight,
    SingularRay,
    CutOnTheLine,
    PolesAtEveryHeight,
    Unbounded,
    Unlocated,
    OutOfRange,
    PinnedPrecision,
    InexactInput,
    FixedOrder,
    HighestOrder,
    Stalled,
    NotElementary,
    NoProof,
    HighestPrecision,
    Budget,
}

impl From<Exhausted> for StopReason {
    fn from(_: Exhausted) -> Self {
        Self::Budget
    }
}

impl StopReason {
    /// Gives this as the reason, if the estimate is not met.
    pub fn explain(self, estimate: Estimate) -> Estimate {
        estimate.short_of(self.shortfall(), self.note())
    }

    pub fn shortfall(self) -> Shortfall {
        match self {
            Self::NearJump
            | Self::NoLimitFromTheRight
            | Self::SingularRay
            | Self::CutOnTheLine
            | Self::Unbounded
            | Self::Unlocated => Shortfall::Analysis,
            Self::PolesAtEveryHeight | Self::FixedOrder | Self::HighestOrder | Self::Stalled => {
                Shortfall::Convergence
            }
            Self::OutOfRange | Self::PinnedPrecision | Self::HighestPrecision => {
                Shortfall::Precision
            }
            Self::JumpWithinError | Self::InexactInput => Shortfall::Inputs,
            Self::NotElementary | Self::NoProof => Shortfall::Proof,
            Self::Budget => Shortfall::Work,
        }
    }

    pub fn note(self) -> &'static str {
        match self {
            Self::NearJump | Self::JumpWithinError => "the time cannot be told from that of a jump",
            Self::NoLimitFromTheRight => {
                "the limit from the right could not be found here; ask for a slightly later time"
            }
            Self::PolesAtEveryHeight => {
                "too many delays lie before this time to split them off, and their jumps have not \
                 died down"
            }
            Self::Unbounded => {
                "no bound was found on what the contour leaves out; the function may oscillate fast"
            }
            Self::Unlocated => "the singularities of the transform could not be located",
            Self::OutOfRange => {
                "the transform or its inverse is out of range, or has no value at a node"
            }
            Self::PinnedPrecision => {
                "the pinned precision is too low: rounding errors exceed the tolerance"
            }
            Self::InexactInput => "the errors of the numbers in the transform exceed the tolerance",
            Self::SingularRay => {
                "the inverse is infinite on the ray through this point, or has an impulse there"
            }
            Self::CutOnTheLine => {
                "the transform is not analytic for large Re s and Re v; a cut or a pole crosses \
                 the line"
            }
            Self::FixedOrder => "this order does not reach the digits asked for",
            Self::HighestOrder => "the highest order in the method's table was reached",
            Self::Stalled => "higher orders stopped improving the result",
            Self::NotElementary => "the transform holds a special function or an estimated number",
            Self::NoProof => "enclosures of the transform give no proof",
            Self::HighestPrecision => "the highest precision was reached",
            Self::Budget => "the work budget ran out",
        }
    }
}
