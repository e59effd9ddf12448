//! Where the lines of a pass lie, and at which order and precision it runs.

use super::line::price_of_nodes;
use super::rule::RayRule;
use super::saddle::SaddlePoint;
use crate::algebra::Expr;
use crate::context::Budget;
use crate::invert::analysis::RayTransform;
use crate::invert::contour::{Frequency, Tube};
use crate::invert::method::{Method, MethodSettings, first_digits};
use crate::invert::options::Options;
use crate::invert::stop::StopReason;
use crate::number::{Ball, BigFloat, Magnitude, Scalar};

/// About the evaluations in one integral, for each of its digits.
const EVALUATIONS_PER_DIGIT: f64 = 14.0;
/// A saddle point nearer than this, in units of the kernel's exponent, is not worth moving to.
const NEAR_SADDLE: f64 = 8.0;
/// The share of its distance by which a line moves towards a saddle point at least. A function that
/// grows like τ^k has its saddle at k, and aliasing adds 3^k·exp(-2·Re p) of it.
const LEAST_SHIFT: f64 = 0.55;
/// The terms around a saddle point at the distance d are gone at the height sqrt(this·digits·d).
const SADDLE_WIDTH: f64 = 10.0;
/// Origins are multiples of 1/this, so that their sum is exact in f64.
const GRID: f64 = 64.0;

/// What is asked of the next pass.
#[derive(Clone, Copy)]
pub(super) struct RayPlan {
    pub method: Method,
    /// What the lower order aims at.
    pub digits: f64,
    /// The least height to go to, whatever the sections say.
    pub height: f64,
    pub guard_digits: f64,
    /// The share of the target that the integrals aim at.
    pub share: f64,
}

impl RayPlan {
    /// Whether the method runs on a vertical line, and so can be moved and made to go higher.
    pub fn is_on_a_line(&self) -> bool {
        matches!(self.method, Method::Euler | Method::Fourier)
    }
}

/// A transform and a point, analysed.
pub(super) struct RayProblem {
    transform: RayTransform,
    area: Expr,
    pub options: Options,
    /// A fixed order runs even without one.
    pub tube: Result<Tube, StopReason>,
    /// The values of s·t and v·w at the corner of the tube.
    corner: [f64; 2],
    saddle: SaddlePoint,
    /// The size that the value would have if nothing cancelled.
    pub scale: Magnitude,
}

impl RayProblem {
    pub fn new(transform: &Expr, point: &[Expr; 2], keeps_delays: bool, options: &Options) -> Self {
        let lengths = point.each_ref().map(Expr::to_f64);
        let tube = Tube::find(transform, lengths, keeps_delays);
        let corner = tube.as_ref().map_or([0.0; 2], |tube| tube.corner);
        let corner = [0, 1].map(|axis| corner[axis] * lengths[axis]);
        let transform = RayTransform::new(transform, point);
        let saddle = SaddlePoint::find(&transform, corner);
        let area = &point[0] * &point[1];
        Self {
            scale: saddle.scale * Magnitude::exp(corner[0] + corner[1]) / area.ball(64).size(),
            transform,
            area,
            options: *options,
            tube,
            corner,
            saddle,
        }
    }

    /// exp(s·t + v·w)/(t·w) at the origin, which turns the sum of a rule into the inverse.
    pub fn factor(&self, plan: &RayPlan, bits: u32) -> Ball<BigFloat> {
        let wide = bits.max(64) + 64;
        let [in_time, in_work] = self.origin(plan);
        Ball::from_f64(in_time + in_work, wide).exp() / self.area.ball(wide)
    }

    /// How far the saddle point lies from the corner, if the lines are to follow it.
    fn saddle_distance(&self, plan: &RayPlan) -> f64 {
        let distance = self.saddle.distance[0] + self.saddle.distance[1];
        let may_move = plan.is_on_a_line() && self.options.terms.is_none();
        if may_move && distance > NEAR_SADDLE {
            distance
        } else {
            0.0
        }
    }

    /// The s·t and v·w from which the nodes count.
    fn origin(&self, plan: &RayPlan) -> [f64; 2] {
        let distance = self.saddle_distance(plan);
        let first = MethodSettings::new(first_digits(&self.options.accuracy), 0.0);
        let crossing = plan.method.cost(&first).crossing;
        let share = if distance > 0.0 {
            (1.0 - crossing / distance).max(LEAST_SHIFT)
        } else {
            0.0
        };
        let origin = [0, 1].map(|axis| self.corner[axis] + share * self.saddle.distance[axis]);
        origin.map(|coordinate| (coordinate * GRID).ceil() / GRID)
    }

    /// That of the fastest oscillation along the ray which matters for the target.
    pub fn frequency(
        &self,
        plan: &RayPlan,
        target: Magnitude,
        budget: &Budget,
    ) -> Result<Frequency, StopReason> {
        let share = (target / self.scale).min(Magnitude::exp10(-plan.digits));
        match &self.tube {
            _ if self.options.terms.is_some() => Ok(Frequency::default()),
            Ok(tube) => tube.height(share, budget),
            Err(reason) => Err(*reason),
        }
    }

    /// The lower and the higher order.
    pub fn orders(&self, plan: &RayPlan, frequency: Frequency) -> [MethodSettings; 2] {
        let width = (SADDLE_WIDTH * plan.digits * self.saddle_distance(plan)).sqrt();
        let height = match self.options.terms {
            None if plan.method != Method::Talbot => plan.height.max(frequency.height).max(width),
            _ => 0.0,
        };
        let coarse = MethodSettings {
            is_precision_pinned: self.options.accuracy.precision.is_some(),
            ..MethodSettings::new(plan.digits, height)
        };
        plan.method.available(coarse.with_finer(self.options.terms))
    }

    pub fn rule(&self, plan: &RayPlan, settings: MethodSettings, target: Magnitude) -> RayRule<'_> {
        let tolerance = target * plan.share;
        let mut rule = RayRule {
            transform: &self.transform,
            method: plan.method,
            settings,
            corner: self.corner,
            origin: self.origin(plan),
            tolerance: tolerance / self.factor(plan, 64).size(),
            bits: 0,
        };
        let losses = [(plan.method, settings), rule.surveyor()];
        let losses = losses.map(|(method, settings)| method.cost(&settings).digits_lost);
        let digits = self.digits_down_to(tolerance) + losses[0].max(losses[1]) + plan.guard_digits;
        rule.bits = self.options.accuracy.bits_for(digits);
        rule
    }

    /// What one order is likely to cost.
    pub fn price(&self, plan: &RayPlan, settings: MethodSettings, target: Magnitude) -> u64 {
        let cost = plan.method.cost(&settings);
        let digits = self.digits_down_to(target) + cost.digits_lost;
        let evaluations = cost.evaluations as f64 * EVALUATIONS_PER_DIGIT * digits;
        price_of_nodes(
            &self.transform,
            evaluations as u64,
            self.rule(plan, settings, target).bits,
        )
    }

    fn digits_down_to(&self, error: Magnitude) -> f64 {
        (self.scale / error).log10().max(0.0)
    }
}
