//! The nodes and weights of the rules of quadrature, at any precision.

use std::f64::consts::PI;
use std::sync::Arc;

use super::kernel::BodyProbe;
use super::trouble::{Trouble, Valued};
use crate::context;
use crate::number::{AnyMemo, Ball, Lazy, Magnitude, Real, Scalar, charge_for, with_tier};

/// Nodes are computed with so many bits more, and rounded.
const GUARD_BITS: u32 = 32;

/// No rule of Gauss has more nodes than this, as finding them takes the square of their number.
pub(super) const MAX_NODES: usize = 1024;

/// Tanh-sinh nodes go out to t = this, where y is exp(-2·10⁶).
const LAST_ARGUMENT: u32 = 14;

/// The first step of the tanh-sinh rule is 2 to minus this power.
const FIRST_LEVEL: u32 = 1;

/// Its steps are halved so many times more than a benign integrand needs.
const SPARE_LEVELS: u32 = 3;

/// Room on the estimate of what lies beyond its last node.
const TAIL_MARGIN: f64 = 4.0;

/// By precision, and by the number of nodes or the argument.
static NODES: Lazy<AnyMemo<(u32, u64)>> = Lazy::new(AnyMemo::default);

/// The sum of a rule, and that of the sizes of its terms.
pub(super) struct RuleSum<R> {
    pub value: Ball<R>,
    pub mass: Magnitude,
}

/// The positive nodes of a rule of Gauss and Legendre, each with its weight.
struct GaussNodes<R>(Vec<[Ball<R>; 2]>);

/// The least number of nodes from a short list that is at least `count`, so that few rules are
/// made.
pub(super) fn usual_count(count: usize) -> usize {
    let count = count.max(4);
    count.next_multiple_of((1 << (count.ilog2() - 2)).max(2))
}

impl<R: Real> BodyProbe<'_, R> {
    /// The rule of Gauss and Legendre with an even number of nodes.
    pub fn gauss(&mut self, low: f64, high: f64, count: usize) -> Valued<RuleSum<R>> {
        let bits = self.bits;
        let rule = NODES.get((bits, count as u64), || {
            let finer = bits + GUARD_BITS;
            GaussNodes::<R>(with_tier!(finer, F => gauss_nodes::<F, R>(count, finer, bits)))
        });
        let [low, high] = [low, high].map(|end| Ball::<R>::from_f64(end, bits));
        let centre = (&low + &high).ldexp(-1);
        let half_width = (high - low).ldexp(-1);
        let mut value = Ball::zero(bits);
        let mut mass = Magnitude::ZERO;
        for [node, weight] in &rule.0 {
            let offset = node * &half_width;
            let left = self.finite_at(&(&centre - &offset))?;
            let right = self.finite_at(&(&centre + offset))?;
            mass += (left.lower() + right.lower()) * weight.size();
            value = value + (left + right) * weight;
        }
        Ok(RuleSum {
            mass: mass * half_width.size(),
            value: value * half_width,
        })
    }

    /// The integral of this function divided by y, from 0 to `top`, by the tanh-sinh rule of
    /// Takahasi and Mori 1974. `None` if two steps in a row do not agree to the tolerance.
    pub fn tanh_sinh(&mut self, top: f64, tolerance: Magnitude) -> Valued<Option<RuleSum<R>>> {
        let bits = self.bits;
        let top = Ball::<R>::from_f64(top, bits);
        let mut sum = Ball::<R>::zero(bits);
        let mut mass = Magnitude::ZERO;
        let mut coarser: Option<Ball<R>> = None;
        let mut reach = Reach::default();
        for level in FIRST_LEVEL..=(bits / 6).ilog2() + SPARE_LEVELS {
            let stride = if level == FIRST_LEVEL { 1 } else { 2 };
            let mut new = Ball::<R>::zero(bits);
            for (side, first) in [(1, stride - 1), (-1, 1)] {
                let indices = (first..=i64::from(LAST_ARGUMENT << level)).step_by(stride as usize);
                for t in indices.map(|k| (side * k) as f64 / f64::from(1 << level)) {
                    let Some(term) = reach.term(self, t, &top, tolerance)? else {
                        break;
                    };
                    mass += term.lower();
                    new = new + term;
                }
            }
            sum = sum + new;
            let value = sum.ldexp(-i64::from(level));
            let mass = mass * Magnitude::pow2(-i64::from(level));
            let beyond = reach.beyond()?;
            if let Some(change) = coarser
                .replace(value.clone())
                .map(|coarser| coarser - &value)
                && level > FIRST_LEVEL + 1
                && change.lower() <= tolerance.max(mass * value.unit()) + beyond
            {
                let value = value.widened(change.size() + beyond);
                return Ok(Some(RuleSum { value, mass }));
            }
        }
        Ok(None)
    }
}

/// Newton's method on the recurrence of the Legendre polynomials, in `F`.
fn gauss_nodes<F: Real, R: Real>(count: usize, finer: u32, bits: u32) -> Vec<[Ball<R>; 2]> {
    let number = |value: f64| F::from_f64(value, finer);
    let n = count as f64;
    // P_n(x) over its derivative, and that derivative.
    let newton_step = |x: &F| {
        context::check();
        let (mut lower, mut value) = (number(1.0), x.clone());
        for k in (1..count).map(|k| k as f64) {
            let product = x.mul(&value).mul(&number(2.0 * k + 1.0));
            let next = product.sub(&lower.mul(&number(k))).div(&number(k + 1.0));
            lower = std::mem::replace(&mut value, next);
        }
        let above = lower.sub(&x.mul(&value)).mul(&number(n));
        let slope = above.div(&number(1.0).sub(&x.mul(x)));
        (value.div(&slope), slope)
    };
    let node = |k: usize| {
        let mut x = number((PI * (k as f64 + 0.75) / (n + 0.5)).cos());
        let slope = loop {
            let (step, slope) = newton_step(&x);
            x = x.sub(&step);
            // The slope changes by n² times the step, which is at most 2²⁰ times.
            if step.magnitude() < Magnitude::pow2(-i64::from(bits + 24)) {
                break slope;
            }
        };
        let weight = number(2.0).div(&number(1.0).sub(&x.mul(&x)).mul(&slope.mul(&slope)));
        [x, weight].map(|x| Ball::from_big(&Ball::real(x.to_big()), bits))
    };
    (0..count / 2).map(node).collect()
}

/// How far the tanh-sinh rule goes towards 0, where the integrand may be lost to rounding or to
/// overflow before it is negligible.
#[derive(Default)]
struct Reach {
    /// From this argument on, terms are negligible.
    negligible: Option<f64>,
    /// The same for terms that are lost.
    lost: Option<f64>,
    /// -log y and the size of the function, at the two last nodes before either.
    last: [Option<(f64, Magnitude)>; 2],
}

struct TanhSinhNode<R> {
    /// 1/(1 + exp(π·sinh t)).
    y: Ball<R>,
    /// The derivative of -log y.
    weight: Ball<R>,
}

impl Reach {
    /// `None` once the nodes on this side no longer count.
    fn term<R: Real>(
        &mut self,
        probe: &mut BodyProbe<R>,
        t: f64,
        top: &Ball<R>,
        tolerance: Magnitude,
    ) -> Valued<Option<Ball<R>>> {
        if self.negligible.or(self.lost).is_some_and(|end| t >= end) {
            return Ok(None);
        }
        let node = tanh_sinh_node::<R>(t, probe.bits)?;
        // Towards the top the weights fall double-exponentially, whatever the function.
        if node.weight.size() < top.unit() * top.unit().sqrt().sqrt() {
            return Ok(None);
        }
        let value = probe.at(&(&node.y * top))?;
        let term = &value * &node.weight;
        if t <= 0.0 {
            return Some(Some(term))
                .filter(|_| value.is_finite())
                .ok_or(Trouble::NoValue);
        }
        let depth = -node.y.size().ln();
        let is_farthest = self.last[1].is_none_or(|(last, _)| depth > last);
        let is_small = |size: Magnitude| size * node.weight.size() * 64.0 <= tolerance;
        if is_farthest && self.last[1].is_some_and(|(_, size)| is_small(size + value.upper())) {
            self.negligible = Some(t);
        } else if is_farthest && !is_small(value.upper()) && value.radius() * 16.0 > value.size() {
            self.lost = Some(t);
            return Ok(None);
        } else if is_farthest {
            self.last = [self.last[1], Some((depth, value.upper()))];
        }
        Some(Some(term))
            .filter(|_| value.is_finite())
            .ok_or(Trouble::NoValue)
    }

    /// What lies beyond the last node, if the function goes on to fall like a power of y or of its
    /// logarithm.
    fn beyond(&self) -> Valued<Magnitude> {
        if self.negligible.is_some() {
            return Ok(Magnitude::ZERO);
        }
        let [Some((near, larger)), Some((far, smaller))] = self.last else {
            return Err(Trouble::NoValue);
        };
        let power = (larger / smaller).ln() / (far / near).ln();
        if power > 1.01 {
            Ok(smaller * (TAIL_MARGIN * far / (power.min(far) - 1.0).max(0.01)))
        } else {
            Err(Trouble::Slow)
        }
    }
}

fn tanh_sinh_node<R: Real>(t: f64, bits: u32) -> Valued<Arc<TanhSinhNode<R>>> {
    charge_for(10, bits)?;
    Ok(NODES.get((bits, t.to_bits()), || {
        let finer = bits + GUARD_BITS;
        with_tier!(finer, F => {
            let one = Ball::<F>::from_f64(1.0, finer);
            let growth = Ball::<F>::from_f64(t, finer).exp();
            let quarter_turn = Ball::<F>::pi(finer).ldexp(-1);
            let odds = ((growth.recip() - &growth) * &quarter_turn).exp();
            let rest = (one + &odds).recip();
            let weight = (growth.recip() + growth) * quarter_turn * &rest;
            let [y, weight] = [odds * rest, weight].map(|x| Ball::from_big(&x.to_big(), bits));
            TanhSinhNode { y, weight }
        })
    }))
}
