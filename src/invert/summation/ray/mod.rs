//! The inverse of a transform in two variables, along the ray from the origin through (t, w).
//!
//! Once delays are split off, the kinks of f run along such rays. So g(τ) = f(τ·t, τ·w) is smooth,
//! on a kink too, and f(t, w) = g(1) is an inversion in one variable. The transform of g at p is
//! the integral of F(s, v)/(2πi·t·w) over z, where s·t = p/2 + z and v·w = p/2 - z.
//!
//! | File | Job |
//! | --- | --- |
//! | this one | makes passes at two orders, and raises order, height or precision |
//! | [`placement`] | places the lines of a pass, by the tube and by the [`saddle`] point |
//! | [`rule`] | runs one order |
//! | [`tails`] | finds where the integral over z may end, and the jump across the ray |
//! | [`line`](mod@line) | takes that integral |

mod line;
mod placement;
mod rule;
mod saddle;
mod tails;

use super::error_estimate::{DIFFERENCE_FACTOR, UNCONVERGED_FACTOR, is_far_from_converged};
use super::summand::Refinable;
use super::taylor::TaylorSeries;
use crate::algebra::Expr;
use crate::context::Budget;
use crate::invert::contour::{Frequency, Tube};
use crate::invert::method::{Method, MethodSettings, first_digits};
use crate::invert::options::Options;
use crate::invert::stop::StopReason;
use crate::number::{Accuracy, Ball, BigFloat, Magnitude, with_tier};
use placement::{RayPlan, RayProblem};
use rule::RayValue;
use std::f64::consts::LOG10_2;
use tails::NoEnd;

/// The share of the target that each part of the error may take.
const SHARE_OF_A_PART: f64 = 0.125;
/// The integrals of the higher order are so much more accurate than those of the lower, so that an
/// error of theirs which was underestimated shows in the difference.
const FINER_INTEGRALS: f64 = 0.01;
/// A first pass expects a value of at least this share of the scale.
const EXPECTED_SHARE: f64 = 0.05;
/// The digits that a first pass aims at, in turn, if it cannot afford those asked for.
const ROUGH_DIGITS: [u32; 2] = [10, 3];
/// One of so many shares of the budget is kept for that.
const SHARES_FOR_A_ROUGH_VALUE: u64 = 8;
/// Working digits beyond those of the integrals, at first.
const GUARD_DIGITS: f64 = 2.5;
/// The passes in a row that may fail to halve the error, and the precisions that one pass tries.
const MAX_SETBACKS: u32 = 4;
const MAX_PRECISIONS: u32 = 4;
/// The height that a method first goes to when it has left terms out, for each digit.
const HEIGHT_PER_DIGIT: f64 = 8.0;
/// If no terms are missing, the higher order leaves out less than this share of the lower's error.
const USUALLY_UNRESOLVED: f64 = 0.01;
/// Where the transform along the ray is 0, a method's errors up to this many times the target are
/// those of the integrals.
const NOISE_OF_A_ZERO: f64 = 100.0;

const ASSUMPTION: &str = "the singularities and frequencies of the transform are assumed to be \
                          those of its sections along s, along v and along a diagonal";

/// The inverse of a real transform at one point with t > 0 and w > 0.
pub(in crate::invert) struct RaySum {
    problem: RayProblem,
    /// Whether a number with an error of its own occurs.
    is_inexact: bool,
    plan: RayPlan,
    last: Option<RayPass>,
    value: Ball<BigFloat>,
    notes: String,
    evaluations: u64,
    setbacks: u32,
}

/// The value of the higher order, and the parts of its error.
#[derive(Clone)]
struct RayPass {
    /// Its radius covers the integrals.
    value: Ball<BigFloat>,
    truncation: Magnitude,
    unresolved: Magnitude,
    target: Magnitude,
    height: f64,
}

impl RaySum {
    /// `keeps_delays` says that the transform has some that could not be split off.
    pub fn new(transform: &Expr, point: [Expr; 2], keeps_delays: bool, options: &Options) -> Self {
        let problem = RayProblem::new(transform, &point, keeps_delays, options);
        let method = match options.method {
            Method::Auto if problem.tube.as_ref().is_ok_and(Tube::has_delays) => Method::Fourier,
            Method::Auto => Method::Euler,
            named => named,
        };
        Self {
            problem,
            is_inexact: transform.is_inexact() || point.iter().any(Expr::is_inexact),
            plan: RayPlan {
                method,
                digits: first_digits(&options.accuracy),
                height: 0.0,
                guard_digits: GUARD_DIGITS,
                share: SHARE_OF_A_PART,
            },
            last: None,
            value: Ball::unknown(64),
            notes: ASSUMPTION.into(),
            evaluations: 0,
            setbacks: 0,
        }
    }

    /// One order, at a precision that rises until rounding does not matter.
    fn run(
        &mut self,
        settings: MethodSettings,
        target: Magnitude,
        budget: &Budget,
    ) -> Result<RayValue, StopReason> {
        let is_pinned = self.problem.options.accuracy.precision.is_some();
        let mut target = target;
        let mut attempts = 0;
        loop {
            attempts += 1;
            let rule = self.problem.rule(&self.plan, settings, target);
            let bits = rule.bits;
            let is_last = attempts == MAX_PRECISIONS;
            let excess = match with_tier!(bits, R => rule.run::<R>(budget)) {
                Ok(found) if found.excess_rounding <= Magnitude::ONE || is_last || is_pinned => {
                    return Ok(found);
                }
                Ok(found) => found.excess_rounding,
                Err(NoEnd::Rounding(excess)) if !is_last => excess,
                Err(NoEnd::Stopped(StopReason::OutOfRange)) if !is_last && !is_pinned => {
                    Magnitude::INFINITY
                }
                Err(NoEnd::Rounding(_)) => return Err(self.reason_for_rounding()),
                Err(NoEnd::Stopped(reason)) => return Err(reason),
            };
            let digits = f64::from(bits) * LOG10_2;
            if excess.is_finite() && (is_pinned || self.is_inexact && attempts > 1) {
                // More bits are not to be had, or have not helped.
                target = target * excess * 10.0;
                continue;
            }
            self.plan.guard_digits += (excess.log10() + 2.0).min(digits);
            while !is_pinned && self.problem.rule(&self.plan, settings, target).bits == bits {
                self.plan.guard_digits += 2.0;
            }
        }
    }

    fn reason_for_rounding(&self) -> StopReason {
        match self.problem.options.accuracy.precision {
            Some(_) => StopReason::PinnedPrecision,
            None if self.is_inexact => StopReason::InexactInput,
            None => StopReason::OutOfRange,
        }
    }

    fn pass(&mut self, target: Magnitude, budget: &Budget) -> Result<(), StopReason> {
        let frequency = self.problem.frequency(&self.plan, target, budget)?;
        let orders = self.problem.orders(&self.plan, frequency);
        let prices = orders.map(|settings| self.problem.price(&self.plan, settings, target));
        if prices[0].saturating_add(prices[1]) > budget.left() {
            return Err(StopReason::Budget);
        }
        let coarse = self.run(orders[0], target, budget)?;
        let fine = self.run(orders[1], target * FINER_INTEGRALS, budget)?;
        self.evaluations += coarse.evaluations + fine.evaluations;

        let factor = self.problem.factor(&self.plan, fine.value.bits());
        let difference = &fine.value - &coarse.value;
        let noise =
            difference.size().min(difference.radius()) * DIFFERENCE_FACTOR + coarse.value.radius();
        let pass = RayPass {
            value: fine.value.widened(noise) * &factor,
            truncation: difference.lower() * DIFFERENCE_FACTOR * factor.upper(),
            unresolved: fine.unresolved * factor.upper(),
            target,
            height: orders[0].height,
        };
        self.record(pass, notes(frequency, fine.is_jump));
        Ok(())
    }

    /// Keeps the value of the pass, if it is the best so far.
    fn record(&mut self, pass: RayPass, notes: String) {
        let mut error = pass.truncation + pass.unresolved;
        if is_far_from_converged(error, pass.value.size(), self.problem.scale) {
            error = error * UNCONVERGED_FACTOR;
        }
        let value = pass.value.clone().widened(error);
        let is_progress = value.radius() < self.value.radius() * 0.5;
        self.setbacks = if is_progress { 0 } else { self.setbacks + 1 };
        // A later pass that contradicts an earlier one has seen more.
        if value.radius() <= self.value.radius() || !(&value - &self.value).contains_zero() {
            self.value = value;
            self.notes = notes;
        }
        self.last = Some(pass);
    }

    /// Raises whatever kept the last pass from the target.
    fn revise_plan(&mut self, last: &RayPass, target: Magnitude) -> Result<(), StopReason> {
        let is_noisy = last.value.radius() > last.target;
        let is_limited = self.is_inexact || self.problem.options.accuracy.precision.is_some();
        if is_noisy && is_limited && last.value.radius() > last.truncation + last.unresolved {
            return Err(self.reason_for_rounding());
        }
        let plan = &mut self.plan;
        if self.problem.options.terms.is_some() {
            return Err(StopReason::FixedOrder);
        }
        if plan.method.is_at_highest_order(plan.digits) {
            return Err(StopReason::HighestOrder);
        }
        let max_setbacks = if plan.is_on_a_line() { MAX_SETBACKS } else { 1 };
        if self.setbacks >= max_setbacks {
            return Err(StopReason::Stalled);
        }
        if is_noisy {
            // A method that is not linear can amplify the errors of the integrals.
            plan.share *= (last.target / last.value.radius()).to_f64().max(1e-20) * SHARE_OF_A_PART;
        }
        let small = target * SHARE_OF_A_PART;
        let is_noise = last.truncation + last.unresolved < last.target * NOISE_OF_A_ZERO;
        if is_noise && self.value.contains_zero() && target < last.target {
            return Ok(());
        }
        let lacks_terms = last.unresolved > small.max(last.truncation * USUALLY_UNRESOLVED);
        if lacks_terms {
            if self.problem.options.method == Method::Auto && plan.height > 0.0 {
                plan.method = Method::Fourier;
            }
            plan.height = (2.0 * last.height).max(HEIGHT_PER_DIGIT * plan.digits);
        }
        if last.truncation > small.max(last.unresolved) {
            let lacking = (last.truncation / small).log10() + 1.0;
            plan.digits += lacking.clamp(2.0, plan.digits.max(20.0));
        }
        Ok(())
    }

    /// Where the digits asked for are out of reach, fewer are better than none.
    fn first_pass(&mut self, budget: &Budget) -> Result<(), StopReason> {
        let asked = self.problem.options.accuracy;
        let fewer = ROUGH_DIGITS
            .into_iter()
            .filter(|&digits| digits < asked.digits);
        for digits in std::iter::once(asked.digits).chain(fewer) {
            let target = self.problem.scale * EXPECTED_SHARE * Magnitude::exp10(-f64::from(digits));
            if target.is_zero() || !target.is_finite() {
                return Err(StopReason::OutOfRange);
            }
            self.plan.digits = first_digits(&Accuracy { digits, ..asked });
            let most = budget.left() - budget.left() / SHARES_FOR_A_ROUGH_VALUE;
            match budget.with_at_most(most, |budget| self.pass(target, budget)) {
                Err(StopReason::Budget) => {}
                Ok(()) if digits < asked.digits => break,
                outcome => return outcome,
            }
        }
        Err(StopReason::Budget)
    }
}

fn notes(frequency: Frequency, is_jump: bool) -> String {
    let mut notes = ASSUMPTION.to_owned();
    if frequency.is_assumed {
        notes += ", which could not be bounded far out";
    }
    if is_jump {
        notes += "; the inverse jumps here, and this is its limit from later times";
    }
    notes
}

impl Refinable for RaySum {
    fn value(&self) -> &Ball<BigFloat> {
        &self.value
    }

    fn improve(&mut self, target: Magnitude, budget: &Budget) -> Result<(), StopReason> {
        match self.last.clone() {
            None => self.first_pass(budget),
            Some(_) if !target.is_finite() => Ok(()),
            Some(last) => {
                self.revise_plan(&last, target)?;
                self.pass(target, budget)
            }
        }
    }

    fn method(&self) -> Option<&'static str> {
        Some(self.plan.method.name())
    }

    fn evaluations(&self) -> u64 {
        self.evaluations
    }

    fn series(&self, _: f64, _: &Budget) -> Option<TaylorSeries> {
        None
    }

    fn assumption(&self) -> Option<&str> {
        self.last.as_ref().map(|_| self.notes.as_str())
    }
}
