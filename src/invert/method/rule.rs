//! What the methods have in common: their settings, their cost and their result.

use crate::number::{Accuracy, AnyMemo, Ball, Lazy, Magnitude, Real, Scalar};
use std::any::Any;
use std::sync::Arc;

/// A first pass aims this many digits beyond those asked for.
const SPARE_DIGITS: f64 = 2.5;
/// What a first pass aims at by default.
pub(in crate::invert) const USUAL_DIGITS: f64 = 10.0 + SPARE_DIGITS;
/// Two orders lie at least so far apart, so that their difference is the error of the lower.
const DIGITS_BETWEEN_ORDERS: f64 = 4.0;
/// The multiplications that go with each evaluation, for its node and its weight.
const COST_OF_A_TERM: u64 = 25;

/// The digits that the lower order of a first pass aims at.
pub(in crate::invert) fn first_digits(accuracy: &Accuracy) -> f64 {
    f64::from(accuracy.digits) + SPARE_DIGITS
}

/// The scaled transform G.
pub(in crate::invert) type ScaledFunction<'a, R> = &'a mut dyn FnMut(&Ball<R>) -> Ball<R>;

/// How hard a method is to try.
#[derive(Clone, Copy, Debug)]
pub(in crate::invert) struct MethodSettings {
    /// The digits it should give on a benign transform.
    pub digits: f64,
    /// G may have singularities up to this imaginary part.
    pub height: f64,
    /// The order, if the user has fixed it.
    pub terms: Option<u32>,
    /// Whether the precision cannot rise, so that evaluations are better spent than digits.
    pub is_precision_pinned: bool,
}

impl MethodSettings {
    pub fn new(digits: f64, height: f64) -> Self {
        Self {
            digits,
            height,
            terms: None,
            is_precision_pinned: false,
        }
    }

    /// For the higher of two orders, whose difference estimates the error.
    pub fn finer(self) -> Self {
        let digits = self.digits + (0.1 * self.digits).max(DIGITS_BETWEEN_ORDERS);
        Self { digits, ..self }
    }

    /// The lower and the higher order, the latter of so many terms if they are fixed. Order 1 has
    /// none below it, so it is compared with 2.
    pub fn with_finer(self, terms: Option<u32>) -> [Self; 2] {
        let other = terms.map(|terms| if terms == 1 { 2 } else { terms * 3 / 4 });
        [
            Self {
                terms: other,
                ..self
            },
            Self {
                terms,
                ..self.finer()
            },
        ]
    }
}

/// The heights at which a rule hands over to a path that goes up a vertical line.
#[derive(Clone, Copy, Debug)]
pub(in crate::invert) struct CoveredHeight {
    pub(super) on_the_axis: f64,
    pub(super) slope: f64,
    pub(super) top: f64,
}

impl CoveredHeight {
    pub(super) fn level(height: f64) -> Self {
        Self {
            on_the_axis: height,
            slope: 0.0,
            top: height,
        }
    }

    /// For the line Re z = -`depth`.
    pub fn height_at(self, depth: f64) -> f64 {
        (self.on_the_axis + self.slope * depth).min(self.top)
    }
}

/// What one run of a method takes.
#[derive(Clone, Copy, Debug)]
pub(in crate::invert) struct MethodCost {
    pub evaluations: u64,
    /// Multiplications beyond the few that go with each evaluation.
    pub overhead: u64,
    /// The digits that cancel in the sum.
    pub digits_lost: f64,
    /// Where the nodes meet the real axis.
    pub crossing: f64,
}

impl MethodCost {
    /// All the multiplications of a run, if one evaluation of the transform takes `cost`.
    pub fn multiplications(&self, cost: u64) -> u64 {
        self.evaluations
            .saturating_mul(cost + COST_OF_A_TERM)
            .saturating_add(self.overhead)
    }
}

/// What one run of a method gives.
pub(in crate::invert) struct MethodValue<R> {
    /// Real. The radius covers rounding only.
    pub value: Ball<R>,
    /// The derivative in time, where the same nodes give it. Two orders that agree by accident in
    /// the value are most unlikely to agree in this as well.
    pub slope: Option<Ball<R>>,
    /// What the method itself can tell of the terms it left out.
    pub unresolved: Magnitude,
}

/// Nodes and weights for the sum Re Σ weight·G(node).
pub(in crate::invert) struct QuadratureRule<R>(pub Vec<(Ball<R>, Ball<R>)>);

impl<R: Real> QuadratureRule<R> {
    pub(super) fn apply(&self, bits: u32, transform: ScaledFunction<R>) -> MethodValue<R> {
        let mut value = Ball::zero(bits);
        let mut slope = Ball::zero(bits);
        for (node, weight) in &self.0 {
            let term = transform(node) * weight;
            slope = slope.add(&term.real_product(node));
            value = value.add(&term.real_part());
        }
        MethodValue {
            value,
            slope: Some(slope),
            unresolved: Magnitude::ZERO,
        }
    }
}

/// A table of weights, which depends on neither the transform nor the time.
pub(super) fn cached<T: Any + Send + Sync>(
    method: &'static str,
    orders: [u32; 3],
    bits: u32,
    compute: impl Fn() -> T,
) -> Arc<T> {
    static TABLES: Lazy<AnyMemo<(&str, [u32; 3], u32)>> = Lazy::new(AnyMemo::default);
    TABLES.get((method, orders, bits), compute)
}
