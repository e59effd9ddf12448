//! The inverse of a transform in two variables, along the ray from the origin through (t, w).
//!
//! Once delays are split off, the kinks of f run along such rays. So g(τ) = f(τ·t, τ·w) is smooth,
//! on a kink too, and f(t, w) = g(1) is an inversion in one variable. The transform of g at p is
//! the integral of F(s, v)/(2πi·t·w) over z, where s·t = p/2 + z and v·w = p/2 - z.
//!
//! | File | Job |
//! | --- | --- |
//! | this one | makes passes at two orders, and raises order, height or precision |
//! | [`saddle`] | places the lines, and tells the size of the value |
//! | [`rule`] | runs one order |
//! | [`tails`] | finds where the integral over z may end, and the jump across the ray |
//! | [`line`](mod@line) | takes that integral |

mod line;
mod rule;
mod saddle;
mod tails;

use super::error_estimate::{DIFFERENCE_FACTOR, UNCONVERGED_FACTOR, is_far_from_converged};
use super::summand::Refinable;
use super::taylor::TaylorSeries;
use crate::algebra::Expr;
use crate::context::Budget;
use crate::invert::analysis::RayTransform;
use crate::invert::contour::{Frequency, Tube};
use crate::invert::method::{Method, MethodSettings, USUAL_DIGITS, first_digits};
use crate::invert::options::Options;
use crate::invert::stop::StopReason;
use crate::number::{Ball, BigFloat, Magnitude, Scalar, price_of, with_tier};
use line::COST_OF_A_NODE;
use rule::{RayRule, RayValue};
use saddle::SaddlePoint;
use tails::NoEnd;

/// The share of the target that each part of the error may take.
const SHARE_OF_A_PART: f64 = 0.125;
/// A first pass expects a value of at least this share of the scale.
const EXPECTED_SHARE: f64 = 0.05;
/// Working digits beyond those of the integrals, at first.
const GUARD_DIGITS: f64 = 2.5;
/// The passes in a row that may fail to halve the error, and the precisions that one pass tries.
const MAX_SETBACKS: u32 = 4;
const MAX_PRECISIONS: u32 = 4;
/// About the evaluations in one integral, for each of its digits.
const EVALUATIONS_PER_DIGIT: f64 = 8.0;
/// A saddle point nearer than this, in units of the kernel's exponent, is not worth moving to.
const NEAR_SADDLE: f64 = 8.0;
/// The share of its distance by which a line moves towards a saddle point at least. A function that
/// grows like τ^k has its saddle at k, and aliasing adds 3^k·exp(-2·Re p) of it.
const LEAST_SHIFT: f64 = 0.55;
/// The terms around a saddle point at the distance d are gone at the height sqrt(this·digits·d).
const SADDLE_WIDTH: f64 = 10.0;
/// The height that a method first goes to when it has left terms out, for each digit.
const HEIGHT_PER_DIGIT: f64 = 8.0;

const ASSUMPTION: &str = "the singularities and frequencies of the transform are assumed to be those \
                          of its sections along s, along v and along a diagonal";

/// The inverse of a real transform at one point with t > 0 and w > 0.
pub(in crate::invert) struct RaySum {
    transform: RayTransform,
    point: [Expr; 2],
    options: Options,
    /// Whether a number with an error of its own occurs.
    is_inexact: bool,
    /// `Err` only with a fixed order, which runs anyway.
    tube: Result<Tube, StopReason>,
    /// The values of s·t and v·w at the corner of the tube.
    corner: [f64; 2],
    saddle: SaddlePoint,
    plan: RayPlan,
    last: Option<RayPass>,
    value: Ball<BigFloat>,
    notes: String,
    evaluations: u64,
    setbacks: u32,
}

/// What is asked of the next pass.
#[derive(Clone, Copy)]
struct RayPlan {
    method: Method,
    /// What the lower order aims at.
    digits: f64,
    /// The least height to go to, whatever the sections say.
    height: f64,
    guard_digits: f64,
    /// The share of the target that the integrals aim at.
    share: f64,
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
        let lengths = point.each_ref().map(Expr::to_f64);
        let tube = Tube::find(transform, lengths, keeps_delays);
        let corner = tube.as_ref().map_or([0.0; 2], |tube| tube.corner);
        let corner = [0, 1].map(|axis| corner[axis] * lengths[axis]);
        let is_inexact = transform.is_inexact() || point.iter().any(Expr::is_inexact);
        let transform = RayTransform::new(transform, &point);
        let method = match options.method {
            Method::Auto if tube.as_ref().is_ok_and(Tube::has_delays) => Method::Fourier,
            Method::Auto => Method::Euler,
            named => named,
        };
        Self {
            saddle: SaddlePoint::find(&transform, corner),
            plan: RayPlan {
                method,
                digits: first_digits(&options.accuracy),
                height: 0.0,
                guard_digits: GUARD_DIGITS,
                share: SHARE_OF_A_PART,
            },
            transform,
            point,
            options: *options,
            is_inexact,
            tube,
            corner,
            last: None,
            value: Ball::unknown(64),
            notes: ASSUMPTION.into(),
            evaluations: 0,
            setbacks: 0,
        }
    }

    /// exp(s·t + v·w)/(t·w), for this sum of the two products.
    fn factor(&self, exponent: f64, bits: u32) -> Ball<BigFloat> {
        let wide = bits.max(64) + 64;
        Ball::from_f64(exponent, wide).exp() / (&self.point[0] * &self.point[1]).ball(wide)
    }

    /// The size that the value would have if nothing cancelled.
    fn scale(&self) -> Magnitude {
        self.saddle.scale * self.factor(self.corner[0] + self.corner[1], 64).size()
    }

    /// How far the saddle point lies from the corner, if the lines are to follow it.
    fn saddle_distance(&self) -> f64 {
        let distance = self.saddle.distance[0] + self.saddle.distance[1];
        let is_on_a_line = matches!(self.plan.method, Method::Euler | Method::Fourier);
        let is_followed = distance > NEAR_SADDLE && is_on_a_line && self.options.terms.is_none();
        if is_followed { distance } else { 0.0 }
    }

    /// The s·t and v·w from which the nodes count. Their sum is exact in f64.
    fn origin(&self) -> [f64; 2] {
        let distance = self.saddle_distance();
        let first = MethodSettings::new(first_digits(&self.options.accuracy), 0.0);
        let shift = (distance - self.plan.method.cost(&first).crossing).max(LEAST_SHIFT * distance);
        let share = if distance > 0.0 {
            shift / distance
        } else {
            0.0
        };
        [0, 1].map(|axis| {
            ((self.corner[axis] + share * self.saddle.distance[axis]) * 64.0).ceil() / 64.0
        })
    }

    /// The lower and the higher order.
    fn orders(&self, frequency: f64) -> [MethodSettings; 2] {
        let RayPlan {
            method,
            digits,
            height,
            ..
        } = self.plan;
        let width = (SADDLE_WIDTH * digits * self.saddle_distance()).sqrt();
        let height = match self.options.terms {
            None if method != Method::Talbot => height.max(frequency).max(width),
            _ => 0.0,
        };
        let coarse = MethodSettings {
            is_precision_pinned: self.options.accuracy.precision.is_some(),
            ..MethodSettings::new(digits, height)
        };
        method.available(coarse.with_finer(self.options.terms))
    }

    fn rule(&self, settings: MethodSettings, target: Magnitude) -> RayRule<'_> {
        let origin = self.origin();
        let mut rule = RayRule {
            transform: &self.transform,
            method: self.plan.method,
            settings,
            corner: self.corner,
            origin,
            tolerance: target * self.plan.share / self.factor(origin[0] + origin[1], 64).size(),
            bits: 0,
        };
        let losses = [(rule.method, settings), rule.surveyor()];
        let losses = losses.map(|(method, settings)| method.cost(&settings).digits_lost);
        let wanted = (self.scale() / (target * self.plan.share)).log10().max(0.0);
        let digits = wanted + losses[0].max(losses[1]) + self.plan.guard_digits;
        rule.bits = self.options.accuracy.bits_for(digits);
        rule
    }

    /// Whether the budget is likely to cover a pass.
    fn can_afford(&self, orders: [MethodSettings; 2], target: Magnitude, budget: &Budget) -> bool {
        let price = |settings: MethodSettings| {
            let bits = self.rule(settings, target).bits;
            let cost = self.plan.method.cost(&settings);
            let digits = (self.scale() / target).log10().max(0.0) + cost.digits_lost;
            let evaluations = cost.evaluations as f64 * EVALUATIONS_PER_DIGIT * digits;
            let each = self.transform.cost() + COST_OF_A_NODE;
            price_of((evaluations as u64).saturating_mul(each), bits)
        };
        price(orders[0]).saturating_add(price(orders[1])) <= budget.left()
    }

    /// One order, at a precision that rises until rounding does not matter.
    fn run(
        &mut self,
        settings: MethodSettings,
        target: Magnitude,
        budget: &Budget,
    ) -> Result<RayValue, StopReason> {
        let is_pinned = self.options.accuracy.precision.is_some();
        let mut target = target;
        let mut attempts = 0;
        loop {
            attempts += 1;
            let rule = self.rule(settings, target);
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
            let digits = f64::from(bits) * std::f64::consts::LOG10_2;
            if excess.is_finite() && (is_pinned || self.is_inexact && attempts > 1) {
                // More bits are not to be had, or have not helped.
                target = target * excess * 10.0;
                continue;
            }
            self.plan.guard_digits += (excess.log10() + 2.0).min(digits);
            while !is_pinned && self.rule(settings, target).bits == bits {
                self.plan.guard_digits += 2.0;
            }
        }
    }

    fn reason_for_rounding(&self) -> StopReason {
        match self.options.accuracy.precision {
            Some(_) => StopReason::PinnedPrecision,
            None if self.is_inexact => StopReason::InexactInput,
            None => StopReason::OutOfRange,
        }
    }

    fn frequency(&self, target: Magnitude, budget: &Budget) -> Result<Frequency, StopReason> {
        let share = (target / self.scale()).min(Magnitude::exp10(-self.plan.digits));
        match &self.tube {
            // Any other method is checked against the automatic one.
            _ if self.options.terms.is_some() => Ok(Frequency::default()),
            Ok(tube) => tube.height(share, budget),
            Err(reason) => Err(*reason),
        }
    }

    fn pass(&mut self, target: Magnitude, budget: &Budget) -> Result<(), StopReason> {
        let frequency = self.frequency(target, budget)?;
        let orders = self.orders(frequency.height);
        if !self.can_afford(orders, target, budget) {
            return Err(StopReason::Budget);
        }
        let coarse = self.run(orders[0], target, budget)?;
        let fine = self.run(orders[1], target, budget)?;
        self.evaluations += coarse.evaluations + fine.evaluations;

        let origin = self.origin();
        let factor = self.factor(origin[0] + origin[1], fine.value.bits());
        let difference = &fine.value - &coarse.value;
        let noise = difference.size().min(difference.radius());
        let pass = RayPass {
            value: fine.value.widened(noise * DIFFERENCE_FACTOR) * &factor,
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
        if is_far_from_converged(error, pass.value.size(), self.scale()) {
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
        let is_limited = self.is_inexact || self.options.accuracy.precision.is_some();
        if is_noisy && is_limited && last.value.radius() > last.truncation + last.unresolved {
            return Err(self.reason_for_rounding());
        }
        let plan = &mut self.plan;
        if self.options.terms.is_some() {
            return Err(StopReason::FixedOrder);
        }
        if plan.method.is_at_highest_order(plan.digits) {
            return Err(StopReason::HighestOrder);
        }
        let goes_higher = matches!(plan.method, Method::Euler | Method::Fourier);
        if self.setbacks >= if goes_higher { MAX_SETBACKS } else { 1 } {
            return Err(StopReason::Stalled);
        }
        if is_noisy {
            // A method that is not linear can amplify the errors of the integrals.
            plan.share *= (last.target / last.value.radius()).to_f64().max(1e-20) * SHARE_OF_A_PART;
        }
        let small = target * SHARE_OF_A_PART;
        // If nothing is missing, the higher order leaves out far less than the lower one errs by.
        let lacks_terms = last.unresolved > small.max(last.truncation * 0.01);
        if lacks_terms {
            if self.options.method == Method::Auto && plan.height > 0.0 {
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
        let mut digits = f64::from(self.options.accuracy.digits);
        let mut outcome = Ok(());
        loop {
            let target = self.scale() * EXPECTED_SHARE * Magnitude::exp10(-digits);
            if target.is_zero() || !target.is_finite() {
                return Err(StopReason::OutOfRange);
            }
            match self.pass(target, budget) {
                Err(StopReason::Budget) if self.plan.digits > USUAL_DIGITS / 2.0 => {
                    outcome = Err(StopReason::Budget);
                    self.plan.digits -= digits / 2.0;
                    digits /= 2.0;
                }
                result => return result.and(outcome),
            }
        }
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
