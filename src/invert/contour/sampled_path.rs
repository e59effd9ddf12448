//! The integral of |exp(z)·G(z)|/π up a vertical line, from values where enclosures are too wide or
//! there are none.
//!
//! The steps resolve every exponent and every denominator of the formula, so they also find the
//! narrow peaks that those make.

use super::path::PathFailure;
use crate::context::Budget;
use crate::invert::analysis::{ASSUMED_HEIGHT, Follower, Frame, Leg, Obstruction, Watchlist};
use crate::number::{Interval, Magnitude};
use std::f64::consts::PI;

/// Each leg ends this many times as high as it begins.
const LEG_RATIO: f64 = 4.0;
/// The modulus between two samples is taken to be at most this many times theirs.
const SAFETY: f64 = 8.0;
/// Above the height that is always looked at, a leg may take one of so many shares of the budget.
const SHARES_FOR_A_HIGH_LEG: u64 = 200;

pub(super) struct SampledPath<'a> {
    pub list: &'a Watchlist,
    pub frame: Frame,
    pub allowed: Magnitude,
    pub budget: &'a Budget,
}

impl SampledPath<'_> {
    /// The integral along Re z = -`depth`, and the height up to which it was taken. That falls short
    /// where values are not to be had, or too costly.
    pub fn along(&self, depth: f64, heights: Interval) -> Result<(Magnitude, f64), PathFailure> {
        let rate = self.frame.rate.low;
        let re = self.frame.shift - depth * rate;
        // Each e-fold of height gets an equal share.
        let e_folds = 1.0 + (heights.high / heights.low).ln();
        let share = self.allowed.ln() + depth - (e_folds * SAFETY).ln();
        let mut follower = Follower::new(self.list, self.budget);
        let mut total = Magnitude::ZERO;
        let mut peak = None;
        let mut height = heights.low;
        while height < heights.high {
            let leg = Interval::new(height, LEG_RATIO * height);
            let limit = share - leg.high.ln();
            let is_high = height >= ASSUMED_HEIGHT;
            let before = self.budget.left();
            follower.limit_level(limit);
            let passage = match follower.follow(Leg::upwards(re, rate, leg)) {
                Ok(passage) => passage,
                Err(Obstruction::NoValue) if is_high => break,
                Err(Obstruction::Budget) => return Err(PathFailure::Budget),
                Err(_) => return Err(PathFailure::TooWide(leg.high)),
            };
            total += Magnitude::exp(limit - depth) * passage.mass;
            peak = passage.peak.or(peak);
            height = leg.high;
            let is_costly = before - self.budget.left() > before / SHARES_FOR_A_HIGH_LEG;
            if self.list.is_opaque && height >= ASSUMED_HEIGHT && is_costly {
                break;
            }
        }
        match peak {
            Some(peak) if peak * LEG_RATIO > height => Err(PathFailure::NoTail),
            Some(peak) => Err(PathFailure::Peak(peak)),
            None => Ok((total * (SAFETY / PI), height)),
        }
    }
}
