//! The integral of |exp(z)·G(z)|/π up a vertical line, from values where enclosures are too wide or
//! there are none.
//!
//! The steps resolve every exponent and every denominator of the formula, so they also find the
//! narrow peaks that those make.

use super::lines::Lines;
use super::path::PathFailure;
use super::remainder::{CHEAP_RAISE, ContourRemainder, RemainderBound};
use crate::context::Budget;
use crate::invert::analysis::{
    ASSUMED_HEIGHT, Follower, Frame, INFINITE_HEIGHT, Leg, Obstruction, Watchlist,
};
use crate::number::{Interval, Magnitude};
use std::f64::consts::PI;

/// The most that the depth of the first line may be, and the others, in units of the usual one.
const FIRST_DEPTH: f64 = 1.4;
const OTHER_DEPTHS: [f64; 2] = [2.5, 0.8];
/// Each leg ends this many times as high as it begins.
const LEG_RATIO: f64 = 4.0;
/// The modulus between two samples is taken to be at most this many times theirs.
const SAFETY: f64 = 8.0;
/// Above the height that is always looked at, a leg may take one of so many shares of the budget.
const SHARES_FOR_A_HIGH_LEG: u64 = 200;
const SHARES_FOR_A_PEAK: u64 = 20;
/// A peak within this factor of the height reached may go on, and is followed so many times higher.
const OPEN_RATIO: f64 = 2.0;
const OVERSHOOT: f64 = 64.0;

/// The remainder up to the height `ceiling`, along the first line on which it is small.
pub(super) fn remainder_by_values(
    lines: &Lines,
    ceiling: f64,
    budget: &Budget,
) -> Result<ContourRemainder, PathFailure> {
    let Frame { shift, rate } = lines.query.frame;
    let list = lines.formula.watchlist_of_the_modulus();
    let path = SampledPath {
        list: list.ok_or(PathFailure::TooWide(ceiling))?,
        frame: lines.query.frame,
        allowed: lines.query.allowed,
        budget,
    };
    // The line as far left as the map goes costs no other search, and has the most to spare.
    let searched = (shift - lines.map.searched_to) / rate.high - 1.0;
    let first = searched.clamp(lines.usual_depth, FIRST_DEPTH * lines.usual_depth);
    let mut peak = f64::INFINITY;
    for depth in [first].into_iter().chain(lines.depths(&OTHER_DEPTHS)) {
        let start = lines.start(depth);
        if start > INFINITE_HEIGHT {
            continue;
        }
        match path.along(depth, Interval::new(start, ceiling.max(LEG_RATIO * start))) {
            Ok(_) if start > lines.covered_at(depth) => peak = peak.min(start),
            Ok((size, reached)) => {
                return Ok(ContourRemainder::Small(RemainderBound {
                    size,
                    depth,
                    ceiling: reached.min(lines.map.ceiling / rate.high),
                }));
            }
            Err(PathFailure::Peak(height)) => peak = peak.min(height),
            Err(PathFailure::NoTail) => {}
            Err(failure) if peak.is_infinite() => return Err(failure),
            Err(_) => break,
        }
        if peak * lines.formula.tape.cost() as f64 <= CHEAP_RAISE {
            break;
        }
    }
    let found = Some(peak).filter(|peak| peak.is_finite());
    found
        .map(ContourRemainder::Above)
        .ok_or(PathFailure::NoTail)
}

struct SampledPath<'a> {
    list: &'a Watchlist,
    frame: Frame,
    allowed: Magnitude,
    budget: &'a Budget,
}

impl SampledPath<'_> {
    /// The integral along Re z = -`depth`, and the height up to which it was taken. That falls
    /// short where values are not to be had, or too costly.
    fn along(&self, depth: f64, heights: Interval) -> Result<(Magnitude, f64), PathFailure> {
        let rate = self.frame.rate.low;
        let re = self.frame.shift - depth * rate;
        // Each e-fold of height gets an equal share.
        let e_folds = 1.0 + (heights.high / heights.low).ln();
        let share = self.allowed.ln() + depth - (e_folds * SAFETY).ln();
        let mut follower = Follower::new(self.list, self.budget);
        let mut total = Magnitude::ZERO;
        let mut peak = None;
        let mut height = heights.low;
        // A peak is followed to its end, even past the ceiling. Jumps give peaks that have none.
        let is_open =
            |peak: Option<f64>, height| peak.is_some_and(|peak| peak * OPEN_RATIO >= height);
        while height < heights.high || (is_open(peak, height) && height < OVERSHOOT * heights.high)
        {
            let end = if height < heights.high {
                heights.high
            } else {
                f64::INFINITY
            };
            let leg = Interval::new(height, (LEG_RATIO * height).min(end));
            let limit = share - leg.high.ln();
            let is_high = height >= ASSUMED_HEIGHT;
            let before = self.budget.left();
            follower.limit_level(limit);
            let passage = match follower.follow(Leg::upwards(re, rate, leg)) {
                Ok(passage) => passage,
                Err(Obstruction::NoValue) if is_high => break,
                Err(Obstruction::NoValue) => return Err(PathFailure::NoTail),
                Err(Obstruction::Budget) => return Err(PathFailure::Budget),
                Err(Obstruction::Singular) => return Err(PathFailure::TooWide(leg.high)),
            };
            total += Magnitude::exp(limit - depth) * passage.mass;
            peak = passage.peak.or(peak);
            height = leg.high;
            let shares = if is_open(peak, height) {
                SHARES_FOR_A_PEAK
            } else {
                SHARES_FOR_A_HIGH_LEG
            };
            let is_costly = before - self.budget.left() > before / shares;
            if self.list.is_opaque && height >= ASSUMED_HEIGHT && is_costly {
                break;
            }
        }
        match peak {
            _ if is_open(peak, height) => Err(PathFailure::NoTail),
            Some(peak) => Err(PathFailure::Peak(peak)),
            None => Ok((total * (SAFETY / PI), height)),
        }
    }
}
