//! The remainder of a contour: what it leaves out.
//!
//! The inverse is an integral along a path to infinity, and a rule sees that path up to some height
//! only. Two orders that agree say nothing of the rest. Where the rest is not small, the transform
//! oscillates up there, and the contour must go higher.

use crate::context::Budget;
use crate::invert::analysis::{ASSUMED_HEIGHT, Frame, SingularityMap, Transform};
use crate::invert::method::CoveredHeight;
use crate::invert::stop::StopReason;
use crate::number::Magnitude;

/// A contour is raised so many times at most for one pass.
pub(in crate::invert) const MAX_RAISES: usize = 6;
/// Up to this product of height and multiplications, a raise is cheaper than a further search.
pub(super) const CHEAP_RAISE: f64 = 1e6;
/// Each raise is by this factor at least.
const LEAST_RAISE: f64 = 1.2;

/// The height to try after one that was too low.
pub(in crate::invert) fn raised(height: f64, needed: f64) -> f64 {
    needed.max(LEAST_RAISE * height)
}

/// A transform that can tell what a contour leaves out of it.
pub(in crate::invert) trait BoundsRemainder: Transform {
    /// For a rule that was placed by this map.
    fn remainder(
        &self,
        map: &SingularityMap,
        query: RemainderQuery,
        budget: &Budget,
    ) -> Result<ContourRemainder, StopReason>;
}

/// What a rule has covered. Lengths are those of the frame, in units of 1/t.
#[derive(Clone, Copy)]
pub(in crate::invert) struct RemainderQuery {
    pub frame: Frame,
    pub covered: CoveredHeight,
    /// A remainder of about this size is small enough.
    pub allowed: Magnitude,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::invert) enum ContourRemainder {
    Small(RemainderBound),
    /// The rule must cover this height.
    Above(f64),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::invert) struct RemainderBound {
    pub size: Magnitude,
    /// The path runs along Re z = -`depth`.
    pub depth: f64,
    /// The height above which nothing could be bounded, and nothing is assumed to matter.
    pub ceiling: f64,
}

impl RemainderBound {
    /// For a transform whose map states what is assumed instead.
    pub const NONE: Self = Self {
        size: Magnitude::ZERO,
        depth: 0.0,
        ceiling: f64::INFINITY,
    };

    /// The tail of a path stays small over this share of the time.
    pub const MAX_SPREAD: f64 = 0.1;

    /// For all times within this share of the one that it was found for. The 2 is for the path's
    /// turn to the left.
    pub fn over(&self, spread: f64) -> Magnitude {
        self.size * Magnitude::exp(spread * self.depth) * 2.0
    }

    /// What had to be taken on trust, for the notes.
    pub fn assumption(&self) -> Option<String> {
        self.ceiling.is_finite().then(|| {
            // Rounded down so far that the times of a list share the note.
            let power_of_ten = 10f64.powf((1.01 * self.ceiling).log10().floor());
            let ceiling = match self.ceiling / ASSUMED_HEIGHT {
                0.99.. => power_of_ten.max(ASSUMED_HEIGHT),
                _ => power_of_ten,
            };
            format!(
                "the transform has no bound far out, so frequencies above {ceiling:e}/t are \
                 assumed not to matter"
            )
        })
    }
}

impl ContourRemainder {
    pub const NONE: Self = Self::Small(RemainderBound::NONE);

    /// That of the sum of two transforms.
    pub fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => Self::Small(RemainderBound {
                size: a.size + b.size,
                depth: a.depth.max(b.depth),
                ceiling: a.ceiling.min(b.ceiling),
            }),
            (Self::Above(a), Self::Above(b)) => Self::Above(a.max(b)),
            (above @ Self::Above(_), _) | (_, above) => above,
        }
    }
}
