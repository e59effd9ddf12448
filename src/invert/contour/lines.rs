//! The vertical lines on which a path may leave a contour, and the heights at which it can.

use super::path::line_depth;
use super::remainder::RemainderQuery;
use crate::context::Budget;
use crate::invert::analysis::{
    CompiledTransform, Frame, INFINITE_HEIGHT, SingularityMap, Transform,
};
use crate::number::{Ball, Interval, Magnitude, with_tier};
use num_complex::Complex64;

/// The depth of the line where nothing is known of the size near the origin.
const USUAL_DEPTH: f64 = 40.0;
/// Delays that are longer than the time grow to the left, so a line for them keeps near the axis.
const SHALLOW_DEPTHS: [f64; 2] = [0.3, 0.0];

/// A line at the depth d is Re z = -d.
pub(in crate::invert) struct Lines<'a> {
    pub(super) formula: &'a CompiledTransform,
    pub(super) map: &'a SingularityMap,
    pub(super) query: RemainderQuery,
    /// What a transform without oscillations needs.
    pub(super) usual_depth: f64,
}

impl<'a> Lines<'a> {
    pub fn new(
        formula: &'a CompiledTransform,
        map: &'a SingularityMap,
        mut query: RemainderQuery,
        budget: &Budget,
    ) -> Self {
        let scale = match formula.singularities.range {
            Some(_) => formula.envelope().scaled(query.frame).log_scale(),
            None => log_scale_by_values(formula, query.frame, budget),
        };
        // A rule that has failed outright allows any remainder, but the remainder may be why it
        // failed.
        query.allowed = query.allowed.min(Magnitude::exp(scale));
        let depth = Some(line_depth(scale - query.allowed.ln()));
        Self {
            formula,
            map,
            query,
            usual_depth: depth
                .filter(|&depth| depth < INFINITE_HEIGHT)
                .unwrap_or(USUAL_DEPTH),
        }
    }

    /// These multiples of the usual depth, and then those for delays.
    pub(super) fn depths(&self, multiples: &[f64]) -> Vec<f64> {
        let shallow = SHALLOW_DEPTHS.iter().filter(|_| self.formula.keeps_delays);
        let multiples = multiples.iter().chain(shallow);
        multiples.map(|share| share * self.usual_depth).collect()
    }

    /// The depth and the height of each obstacle on or right of a line, at whichever time makes
    /// them worst.
    pub(super) fn obstacles(&self, depth: f64) -> Vec<(f64, f64)> {
        let Frame { shift, rate } = self.query.frame;
        let time = Interval::new(rate.high.recip(), rate.low.recip());
        let furthest = depth + 0.5;
        let left = shift - furthest * rate.high;
        let Some(obstacles) = self.formula.obstacles_to(left, self.map, time.low) else {
            return vec![(0.0, f64::INFINITY)];
        };
        let scaled = obstacles
            .iter()
            .map(|obstacle| (time.times(shift - obstacle.re).low, time.high * obstacle.im));
        scaled.filter(|&(own, _)| own <= furthest).collect()
    }

    /// The height up to which the rule has seen the line.
    pub(super) fn covered_at(&self, depth: f64) -> f64 {
        self.query.covered.height_at(depth)
    }

    /// The height that a path along this line must start from.
    pub(super) fn start(&self, depth: f64) -> f64 {
        self.obstacles(depth)
            .into_iter()
            .map(|(_, height)| height + 1.0)
            .fold(self.covered_at(depth), f64::max)
    }
}

/// The logarithm of the size of a transform near the origin of the frame, in the cheapest tier that
/// has its range.
fn log_scale_by_values(formula: &CompiledTransform, frame: Frame, budget: &Budget) -> f64 {
    let point = frame.shift + Complex64::new(2.0, 0.5) * frame.rate.low;
    let in_tier = |bits| {
        let size = budget.metered(|| {
            with_tier!(bits, R => {
                let value = formula.evaluator::<R>(bits)(&Ball::from_complex(point, bits));
                Some(value.upper()).filter(|_| !value.contains_zero())
            })
        });
        size.ok()?
    };
    let size = [f64::MANTISSA_DIGITS, 192].into_iter().find_map(in_tier);
    size.map_or(f64::INFINITY, Magnitude::ln)
}
