//! Drives a method on one transform at one time: places the contour, runs two orders, and raises
//! order, height or precision.
//!
//! The error of a pass is the difference of the two orders, plus what the method knows it left out,
//! plus the rounding that the balls carry, plus a bound on the remainder beyond the contour.

use super::error_estimate::{UNCONVERGED_FACTOR, is_far_from_converged};
use super::pass::QuadraturePass;
use super::rule_series::series_of_rule;
use super::summand::Refinable;
use super::taylor::TaylorSeries;
use crate::algebra::Expr;
use crate::context::Budget;
use crate::invert::analysis::{Frame, SingularityMap, depth_for};
use crate::invert::contour::{
    BoundsRemainder, ContourPlan, ContourRemainder, MAX_RAISES, RemainderQuery, find_saddle, raised,
};
use crate::invert::method::Method;
use crate::invert::stop::StopReason;
use crate::invert::work::pay;
use crate::number::{Accuracy, Ball, BigFloat, DOUBLE_DOUBLE_BITS, Magnitude, with_tier};
use std::ops::Range;
use std::sync::Arc;

/// The remainder is to be this share of the other errors.
const SHARE_OF_THE_REMAINDER: f64 = 0.125;
/// Where that is out of reach, the remainder is bounded by one of these shares of the value.
const LOOSER_SHARES: [f64; 4] = [1e-10, 1e-7, 1e-4, 1e-1];
/// A part of the error is left alone below this share of the target.
const SHARE_OF_A_PART: f64 = 0.25;
/// A value below this share of the transform near the real axis is looked for at the saddle point.
const TINY: f64 = 1e-3;
/// The times for which a contour can be placed in f64.
const TIMES: Range<f64> = 1e-280..1e280;
/// A pass makes progress if it reduces the error to this share.
const PROGRESS: f64 = 0.9;
/// The passes in a row that may make none, and the same for passes without a finite value.
const MAX_SETBACKS: u32 = 8;
const MAX_SETBACKS_OUT_OF_RANGE: u32 = 5;
/// Talbot's method has failed if it gives less than this share of the digits that it aims at.
const LEAST_YIELD_OF_TALBOT: f64 = 0.6;

/// The inverse of one transform at one time, by as many passes as are asked for.
pub(in crate::invert) struct AdaptiveQuadrature<'a, T> {
    pub transform: &'a T,
    pub time: Expr,
    pub plan: ContourPlan,
    /// The best result so far, with its method and what it assumes.
    value: Ball<BigFloat>,
    method: Method,
    assumption: Option<String>,
    evaluations: u64,
    last: Option<QuadraturePass>,
    /// Passes in a row that made no progress.
    setbacks: u32,
}

impl<T: BoundsRemainder> Refinable for AdaptiveQuadrature<'_, T> {
    fn value(&self) -> &Ball<BigFloat> {
        &self.value
    }

    fn improve(&mut self, target: Magnitude, budget: &Budget) -> Result<(), StopReason> {
        if let Some(last) = self.last.clone() {
            self.revise_plan(&last, target)?;
            if self.plan.saddle.is_none() && self.may_be_tiny(&last) {
                let bits = 128 + (3.4 * self.plan.guard_digits) as u32;
                let map = self.map()?;
                let saddle = find_saddle(self.transform, &map, self.time.to_f64(), bits, budget)?;
                self.plan.saddle = Some(saddle);
            }
        }
        let map = self.map()?;
        let mut pass = self.pass(&map, budget)?;
        let outcome = self.bound_remainder(&mut pass, &map, budget);
        if outcome.is_ok() || self.bound_remainder_loosely(&mut pass, &map, budget) {
            self.record(pass, &map);
        }
        outcome
    }

    fn method(&self) -> Option<&'static str> {
        Some(self.method.name())
    }

    fn evaluations(&self) -> u64 {
        self.evaluations
    }

    fn assumption(&self) -> Option<&str> {
        self.assumption.as_deref()
    }

    fn series(&self, radius: f64, budget: &Budget) -> Option<TaylorSeries> {
        let pass = self.last.as_ref()?;
        with_tier!(pass.placement.bits, R => {
            series_of_rule::<R>(pass, self.transform, &self.time, radius, budget)
        })
    }
}

impl<'a, T: BoundsRemainder> AdaptiveQuadrature<'a, T> {
    pub fn new(transform: &'a T, time: Expr, named: Method, accuracy: &Accuracy) -> Self {
        Self {
            transform,
            time,
            plan: ContourPlan::new(named, accuracy),
            value: Ball::unknown(64),
            method: named,
            assumption: None,
            evaluations: 0,
            last: None,
            setbacks: 0,
        }
    }

    fn map(&self) -> Result<Arc<SingularityMap>, StopReason> {
        let time = self.time.to_f64();
        let map = self
            .transform
            .singularity_map(time, depth_for(self.plan.digits));
        map.filter(|_| TIMES.contains(&time))
            .ok_or(StopReason::Unlocated)
    }

    fn may_be_tiny(&self, last: &QuadraturePass) -> bool {
        // A line that has passed a peak gives the size of the value, even if not yet a digit.
        let has_passed_a_peak = self.plan.peak > 0.0 && last.placement.method != Method::Talbot;
        let size = if has_passed_a_peak {
            last.value.size()
        } else {
            self.value.lower()
        };
        let is_large = size > last.scale * TINY;
        !is_large
    }

    fn pass(
        &mut self,
        map: &SingularityMap,
        budget: &Budget,
    ) -> Result<QuadraturePass, StopReason> {
        let cost = self.transform.cost();
        let placement = self.plan.place(map, self.time.to_f64(), cost)?;
        pay(budget, placement.multiplications(cost), placement.bits)?;
        self.evaluations += placement.evaluations();
        Ok(budget.metered(|| QuadraturePass::run(placement, self.transform, &self.time))?)
    }

    /// Replaces the pass by higher ones until its remainder is small.
    fn bound_remainder(
        &mut self,
        pass: &mut QuadraturePass,
        map: &SingularityMap,
        budget: &Budget,
    ) -> Result<(), StopReason> {
        for _ in 0..MAX_RAISES {
            let is_at_a_saddle = self.plan.saddle.is_some_and(|saddle| saddle != 0.0);
            match self.remainder(pass, map, Magnitude::ZERO, budget) {
                Ok(ContourRemainder::Small(bound)) => {
                    pass.remainder = bound;
                    return Ok(());
                }
                Ok(ContourRemainder::Above(height)) => {
                    self.plan.peak = raised(self.plan.peak, height)
                }
                // The saddle point says nothing of a transform that is far larger off the real
                // axis.
                Err(StopReason::Unbounded) if is_at_a_saddle => self.plan.saddle = Some(0.0),
                Err(reason) => return Err(reason),
            }
            *pass = self.pass(map, budget)?;
        }
        Err(StopReason::Stalled)
    }

    /// A remainder that cannot be made small may still leave some digits. Whether it does.
    fn bound_remainder_loosely(
        &self,
        pass: &mut QuadraturePass,
        map: &SingularityMap,
        budget: &Budget,
    ) -> bool {
        for share in LOOSER_SHARES {
            let enough = pass.value.size() * share;
            if let Ok(ContourRemainder::Small(bound)) = self.remainder(pass, map, enough, budget) {
                pass.remainder = bound;
                return true;
            }
        }
        false
    }

    /// What the pass leaves out. That need not be much smaller than its other errors, nor than
    /// `enough`.
    fn remainder(
        &self,
        pass: &QuadraturePass,
        map: &SingularityMap,
        enough: Magnitude,
        budget: &Budget,
    ) -> Result<ContourRemainder, StopReason> {
        let placement = &pass.placement;
        let aim = pass.value.size() * Magnitude::exp10(-self.plan.digits);
        let error = (pass.method_error() + pass.rounding()).max(aim);
        // A method that covers no known height is checked against a result that has its bound.
        let covered = placement.method.covered_height(&placement.orders[1]);
        let Some(covered) = covered.filter(|_| !error.is_zero()) else {
            return Ok(ContourRemainder::NONE);
        };
        let query = RemainderQuery {
            frame: Frame::at(placement.shift, &self.time),
            covered,
            allowed: error.max(enough) * SHARE_OF_THE_REMAINDER / pass.factor,
        };
        self.transform.remainder(map, query, budget)
    }

    /// Keeps the value of the pass, if it is the best so far.
    fn record(&mut self, pass: QuadraturePass, map: &SingularityMap) {
        let mut error = pass.method_error();
        if is_far_from_converged(error, pass.value.size(), pass.scale) {
            error = error * UNCONVERGED_FACTOR;
        }
        let remainder = pass.remainder.size * pass.factor;
        let value = pass.value.clone().widened(error + remainder);
        let is_progress = value.radius() < self.value.radius() * PROGRESS;
        self.setbacks = if is_progress { 0 } else { self.setbacks + 1 };
        // A later pass that contradicts an earlier one has seen more.
        if value.radius() <= self.value.radius() || !(&value - &self.value).contains_zero() {
            self.value = value;
            self.method = pass.placement.method;
            self.assumption = map
                .assumption
                .clone()
                .or_else(|| pass.remainder.assumption());
        }
        self.last = Some(pass);
    }

    /// Why no further pass would help, if so.
    fn reason_to_stop(&self, last: &QuadraturePass, is_rounding: bool) -> Option<StopReason> {
        let is_pinned = self.plan.accuracy.precision.is_some();
        let is_at_highest_order = last.placement.method.is_at_highest_order(self.plan.digits);
        let has_stalled = self.setbacks >= MAX_SETBACKS;
        match is_rounding {
            true if is_pinned && self.setbacks > 0 => Some(StopReason::PinnedPrecision),
            true if has_stalled => Some(StopReason::InexactInput),
            false if is_at_highest_order => Some(StopReason::HighestOrder),
            false if has_stalled => Some(StopReason::Stalled),
            _ => None,
        }
    }

    /// Raises whatever kept the last pass from the target.
    fn revise_plan(&mut self, last: &QuadraturePass, target: Magnitude) -> Result<(), StopReason> {
        let rounding = last.rounding();
        let is_rounding = rounding >= last.method_error();
        if let Some(reason) = self.reason_to_stop(last, is_rounding) {
            return Err(reason);
        }
        let plan = &mut self.plan;
        let digits = plan.digits;
        if is_rounding && plan.accuracy.precision.is_some() {
            // Lower orders amplify rounding less.
            plan.digits = (digits - 2.0).max(2.0);
            return Ok(());
        }
        if !rounding.is_finite() {
            if self.setbacks >= MAX_SETBACKS_OUT_OF_RANGE {
                return Err(StopReason::OutOfRange);
            }
            // The big floats have the range that the other tiers lack. Beyond theirs, the contour
            // is in the wrong place.
            plan.talbot_failed |= last.placement.bits > DOUBLE_DOUBLE_BITS;
            plan.guard_digits = 2.0 * plan.guard_digits + 16.0;
            return Ok(());
        }

        let small = target * SHARE_OF_A_PART;
        let digits_lacking =
            |error: Magnitude| ((error / target).log10() + 1.5).clamp(2.0, digits.max(20.0));
        if rounding > small {
            plan.guard_digits += digits_lacking(rounding);
        }
        let chosen = Some(last.placement.method).filter(|_| plan.named == Method::Auto);
        let poor = last.scale * Magnitude::exp10(-LEAST_YIELD_OF_TALBOT * digits);
        if chosen == Some(Method::Talbot) && last.truncation > poor {
            plan.talbot_failed = true;
            return Ok(());
        }
        if last.unresolved > small {
            // The Fourier method then takes over, and may do with the same height.
            let changes_method = chosen == Some(Method::Euler) && plan.peak > 0.0;
            let growth = if changes_method { 1.0 } else { 2.0 };
            plan.height = (growth * last.placement.orders[0].height).max(15.0 * digits);
        }
        // While terms are missing, the two orders differ for that reason alone.
        let is_truncation = last.truncation > small.max(last.unresolved);
        let are_others_small = (rounding + last.unresolved) * 2.0 <= target;
        if is_truncation || are_others_small {
            plan.digits = digits + digits_lacking(last.truncation);
            plan.guard_digits = (plan.guard_digits - (plan.digits - digits)).max(3.0);
        }
        Ok(())
    }
}
