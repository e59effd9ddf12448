//! Finds an abscissa from values alone, for a transform that the analysis cannot see into.
//!
//! By Cauchy's theorem, the integrals of F times an analytic weight along two vertical lines agree
//! unless a singularity lies between them. A Gaussian weight makes the integrals short, whatever
//! jumps the inverse has.

use super::singularity_map::SingularityMap;
use super::transform::Transform;
use crate::algebra::ContourRange;
use crate::context::Budget;
use crate::invert::work::{SAMPLING_ALLOWANCE, pay};
use crate::number::{Ball, DOUBLE_DOUBLE_BITS as BITS, DoubleDouble, Magnitude, Scalar, price_of};
use std::f64::consts::TAU;

/// With no better knowledge, frequencies up to this many times 1/t are looked at.
pub(in crate::invert) const ASSUMED_HEIGHT: f64 = 2000.0;
/// Each strip is this many times as far out as the one before. Lengths are in units of 1/t.
const WIDENING: f64 = 8.0;
const NEAREST_LINE: f64 = 3.0;
const STRIPS: i32 = 8;
/// The trapezoidal rule errs by exp(-this), times the growth of the inverse. The second is for
/// multiple poles.
const ALIASING: [f64; 2] = [42.0, 120.0];
const MAX_POINTS_ON_A_LINE: f64 = 3e5;
/// About what the strips take. If that is too costly, they are not begun.
const USUAL_EVALUATIONS: u64 = 100_000;
/// The multiplications in the weight of one point.
const WEIGHT_COST: u64 = 30;
/// A line ends after so many widths of the Gaussian, where that has fallen to exp(-42).
const WIDTHS: f64 = 6.5;
/// The error of an integral from aliasing and from its end, over the sum of the terms' sizes.
const QUADRATURE_ERROR: f64 = 2e-14;

/// A map that rests on samples and on assumptions, which it states. `None` if no line is free of
/// singularities.
pub(in crate::invert) fn sampled_map(
    transform: &impl Transform,
    time: f64,
    abscissa: Option<f64>,
    frequency: Option<f64>,
) -> Option<SingularityMap> {
    let cost = transform.cost() + WEIGHT_COST;
    if abscissa.is_none() && price_of(USUAL_EVALUATIONS * cost, BITS) > SAMPLING_ALLOWANCE {
        return None;
    }
    let height = frequency.map_or(ASSUMED_HEIGHT, |frequency| frequency * time);
    let mut assumed = Vec::new();
    if abscissa.is_none() {
        assumed.push(
            "no singularity right of the line is too weak for Cauchy's theorem to show it"
                .to_owned(),
        );
    }
    if frequency.is_none() {
        assumed.push(format!(
            "the inverse has no frequency above about {ASSUMED_HEIGHT}/t that its jumps do not \
             explain"
        ));
    }
    let abscissa = abscissa.or_else(|| {
        let mut evaluate = transform.evaluator::<DoubleDouble>(BITS);
        let rate = Ball::from_f64(time, BITS).recip();
        let budget = Budget::new(SAMPLING_ALLOWANCE);
        let mut strips = StripTest {
            transform: &mut |z| evaluate(&(z * &rate)),
            cost,
            height,
            budget,
        };
        strips.abscissa(STRIPS).map(|z| z / time)
    })?;
    let assumption = (!assumed.is_empty()).then(|| {
        format!(
            "confirmed on two vertical lines, assuming that {}",
            assumed.join(", and that ")
        )
    });
    Some(SingularityMap {
        max_frequency: height / time,
        assumption,
        ..SingularityMap::new(abscissa, ContourRange::LineWithDelays)
    })
}

/// An abscissa for time 1 from values alone, where no singularity lies right of `most` or above
/// `height`.
pub(in crate::invert) fn sampled_abscissa(
    transform: &impl Transform,
    most: f64,
    height: f64,
) -> Option<f64> {
    let needed = (most / NEAREST_LINE).log(WIDENING).floor() as i32 + 1;
    let mut strips = StripTest {
        transform: &mut transform.evaluator::<DoubleDouble>(BITS),
        cost: transform.cost() + WEIGHT_COST,
        height,
        budget: Budget::new(SAMPLING_ALLOWANCE),
    };
    strips.abscissa(needed.clamp(1, STRIPS))
}

struct StripTest<'a> {
    transform: &'a mut dyn FnMut(&Ball<DoubleDouble>) -> Ball<DoubleDouble>,
    /// The multiplications for one point.
    cost: u64,
    height: f64,
    budget: Budget,
}

impl StripTest<'_> {
    /// Zero, or else a little right of the rightmost singularity.
    fn abscissa(&mut self, strips: i32) -> Option<f64> {
        let distance_of = |strip: i32| NEAREST_LINE * WIDENING.powi(strip);
        let is_blocked = |&strip: &i32| self.is_clear(0.0, distance_of(strip)) != Some(true);
        let blocked = match (0..strips).rev().find(is_blocked) {
            None => return Some(0.0),
            Some(strip) if strip == STRIPS - 1 => return None,
            Some(strip) => distance_of(strip),
        };
        let mut low = 0.0;
        let mut high = WIDENING * blocked;
        while high - low > NEAREST_LINE {
            let middle = (low + high) / 2.0;
            let distance = (high - low) / WIDENING;
            match self.is_clear(middle, distance) {
                Some(true) => high = middle + distance,
                Some(false) => low = middle,
                None => break,
            }
        }
        Some(high)
    }

    /// Whether the transform is analytic from about `origin` to `WIDENING` times `distance` right
    /// of it; `None` if that is too costly to tell.
    fn is_clear(&mut self, origin: f64, distance: f64) -> Option<bool> {
        Some(
            self.integrals_agree(origin, distance, ALIASING[0])?
                || self.integrals_agree(origin, distance, ALIASING[1])?,
        )
    }

    fn integrals_agree(&mut self, origin: f64, distance: f64, aliasing: f64) -> Option<bool> {
        let width = (self.height / 3.0).max(2.0 * WIDENING * distance);
        let mut integral = |offset: f64| {
            let step = TAU * offset / aliasing;
            let points =
                Some(WIDTHS * width / step).filter(|&points| points < MAX_POINTS_ON_A_LINE)?;
            pay(&self.budget, points as u64 * self.cost, BITS).ok()?;
            let number = |value: f64| Ball::<DoubleDouble>::from_f64(value, BITS);
            let mut sum = Ball::<DoubleDouble>::zero(BITS);
            let mut mass = Magnitude::ZERO;
            for k in 0..points as u32 {
                let z = number(offset) + (number(step) * number(k.into())).times_i();
                // The pole makes the weight vary across the strip, so that a multiple pole of F
                // shows as well.
                let gaussian = (&z / number(width)).powi(2).exp();
                let weight = gaussian / (&z + number(WIDENING * distance));
                let point = z + number(origin);
                let value = self.budget.metered(|| (self.transform)(&point)).ok()?;
                // Each point above the axis stands for its mirror image too.
                let term = (value * weight * number(step)).ldexp(i64::from(k > 0));
                mass += term.size();
                sum = sum + term.real_part();
            }
            Some(sum.widened(mass * QUADRATURE_ERROR))
        };
        let difference = integral(distance)? - integral(WIDENING * distance)?;
        Some(difference.is_finite() && difference.contains_zero())
    }
}
