//! The contour of a proof, the midpoint rule on it, and a bound on the error of that rule.
//!
//! z(w) = offset + i·w - σ·(exp((w - turn)/σ) + exp((-w - turn)/σ)) is a vertical line that turns
//! left at the heights ±turn. Let g = exp(z)·G(z)·z'/(2πi) be analytic in a rectangle around the
//! real w from -end to end, where the end is a whole number of steps h. Then the rule errs by the
//! integral of g/(1 + exp(∓2πi·w/h)) along the edges of the rectangle: the proof of Trefethen and
//! Weideman 2014 for the infinite line, on a finite one.

use super::path::ROUNDING;
use crate::context::{Budget, Counted};
use crate::invert::analysis::Scaled;
use crate::invert::method::ScaledFunction;
use crate::number::{Ball, Interval, Magnitude, Real, Scalar};
use std::f64::consts::{PI, TAU};

/// The step h of the rule.
const STEP: f64 = 1.5;
/// The e-folds that the rule gains for each unit of distance from the real w, rounded down.
pub(super) const GAIN: f64 = TAU / STEP * (1.0 - 1e-15);
/// The inner edge keeps this far from the imaginary axis.
pub(super) const MARGIN: f64 = 2.0;
/// σ, and the distance of the outer edge, over that of the inner edge. Further out exp(z) grows, so
/// it takes more.
const BEND: f64 = 1.5;
const OUTER: f64 = 1.7;
/// The edges are cut into no more pieces than this.
const MAX_PIECES: usize = 1000;
/// The multiplications for a node and its weight.
const COST_OF_A_NODE: u64 = 80;

pub(in crate::invert) struct BentLine {
    offset: f64,
    turn: f64,
    sigma: f64,
    /// The distance of the inner edge, which is to the left and below.
    width: f64,
    pub nodes: u64,
}

/// A piece of an edge: the w = u + i·v in a box that is flat or thin.
#[derive(Clone, Copy)]
struct EdgePiece {
    u: Interval,
    v: Interval,
    /// The lower left corner of a box around its z.
    corner: (f64, f64),
    error: Magnitude,
}

pub(super) struct RuleError {
    /// Holds if G is analytic above and to the right of each corner.
    pub error: Magnitude,
    pub corners: Vec<(f64, f64)>,
    /// Whether the worst piece lies where the contour turns.
    pub is_worst_at_the_turn: bool,
}

impl BentLine {
    /// Crosses the real axis at `MARGIN + width`, stays right of the singularities up to `height`,
    /// and ends at about Re z = -`depth`.
    pub fn new(width: f64, height: f64, depth: f64) -> Self {
        let crossing = MARGIN + width;
        let sigma = (BEND * width).max(0.2 * (crossing + depth));
        let lead = sigma * (sigma / MARGIN).ln().max(1.0) + MARGIN;
        let trail = sigma * ((crossing + depth) / sigma).ln();
        let nodes = ((height + lead + trail) / STEP).ceil();
        let turn = nodes * STEP - trail;
        Self {
            offset: crossing + 2.0 * sigma * (-turn / sigma).exp(),
            turn,
            sigma,
            width,
            nodes: nodes as u64,
        }
    }

    /// Those of the whole rule, if one evaluation of the transform takes `cost`.
    pub fn multiplications(&self, cost: u64) -> u64 {
        self.nodes.saturating_mul(cost + COST_OF_A_NODE)
    }

    /// The real and the imaginary part of the last point.
    pub fn end(&self) -> (Interval, f64) {
        let height = self.nodes as f64 * STEP;
        let (re, ..) = self.image(Interval::point(height), Interval::ZERO);
        (re, height)
    }

    /// The real and the imaginary part of z, and a bound on |z'|.
    fn image(&self, u: Interval, v: Interval) -> (Interval, Interval, f64) {
        let per_sigma = Interval::around([self.sigma.recip()]);
        let [upper, lower] = [u, u.neg()].map(|u| u.shifted(-self.turn).mul(per_sigma).exp());
        let angle = v.mul(per_sigma);
        let [cos, sin] = angle.cos_and_sin();
        let leftwards = upper.add(lower).mul(cos).times(self.sigma);
        let downwards = upper.sub(lower).mul(sin).times(self.sigma);
        let re = v.neg().shifted(self.offset).sub(leftwards);
        let im = u.sub(downwards);
        (re, im, 1.0 + upper.high + lower.high)
    }

    /// Bounds the error of the rule, and cuts the worst piece in two for as long as that is above
    /// `allowed`.
    pub(super) fn rule_error(
        &self,
        transform: &mut Scaled,
        allowed: Magnitude,
        budget: &Budget,
    ) -> Counted<RuleError> {
        let end = self.end().1;
        let [outer, inner] = [-OUTER * self.width, self.width];
        let along = Interval::new(0.0, end).cut_at(self.turn - self.sigma);
        let flat = [outer, inner]
            .into_iter()
            .flat_map(|v| along.map(|u| (u, Interval::point(v))));
        let thin = Interval::new(outer, inner)
            .cut_at(0.0)
            .map(|v| (Interval::point(end), v));
        let mut piece = |(u, v)| {
            budget
                .spend(transform.price)
                .map(|()| self.piece(transform, u, v))
        };
        let mut pieces = flat
            .chain(thin)
            .map(&mut piece)
            .collect::<Counted<Vec<EdgePiece>>>()?;
        loop {
            let error: Magnitude = pieces.iter().map(|piece| piece.error).sum();
            let by_error =
                |&a: &usize, &b: &usize| pieces[a].error.ln().total_cmp(&pieces[b].error.ln());
            let index = (0..pieces.len())
                .max_by(by_error)
                .expect("a rectangle has edges");
            let EdgePiece { u, v, .. } = pieces[index];
            let is_short = u.width() + v.width() < 0.2;
            if error <= allowed || is_short || pieces.len() > MAX_PIECES {
                let is_worst_at_the_turn = u.high > self.turn - 3.0 * self.sigma && u.low > 0.0;
                let corners = pieces.iter().map(|piece| piece.corner).collect();
                return Ok(RuleError {
                    error: error * (ROUNDING / PI),
                    corners,
                    is_worst_at_the_turn,
                });
            }
            let halves = match u.width() > 0.0 {
                true => u.cut_at(u.low.midpoint(u.high)).map(|u| (u, v)),
                false => v.cut_at(v.low.midpoint(v.high)).map(|v| (u, v)),
            };
            pieces[index] = piece(halves[0])?;
            pieces.push(piece(halves[1])?);
        }
    }

    fn piece(&self, transform: &mut Scaled, u: Interval, v: Interval) -> EdgePiece {
        let (re, im, speed) = self.image(u, v);
        let values = transform.on(re, im);
        let level = if values.analytic {
            values.log_size.add(re).high + speed.ln()
        } else {
            f64::INFINITY
        };
        // At the ends, midway between two nodes, the kernel is 1/(1 + exp(2π|v|/h)). Elsewhere the
        // 1 may be -1.
        let gain = GAIN * v.distances().0;
        let kernel = if v.width() > 0.0 {
            -gain
        } else {
            -gain - (-(-gain).exp()).ln_1p()
        };
        let error = Magnitude::exp(level + kernel) * (u.width() + v.width());
        EdgePiece {
            u,
            v,
            corner: (re.low, im.low.max(0.0)),
            error,
        }
    }

    /// The sum of the rule, with its rounding.
    pub fn sum<R: Real>(&self, bits: u32, transform: ScaledFunction<R>) -> Ball<R> {
        let number = |value: f64| Ball::<R>::from_f64(value, bits);
        let [offset, turn, sigma] = [self.offset, self.turn, self.sigma].map(number);
        let per_sigma = sigma.recip();
        let term = |k: u64| {
            let u = number((k as f64 + 0.5) * STEP);
            let [upper, lower] =
                [&u - &turn, -(&u + &turn)].map(|distance| (distance * &per_sigma).exp());
            let z = &offset + u.times_i() - (&upper + &lower) * &sigma;
            // z' over i.
            let tangent = number(1.0) + (upper - lower).times_i();
            (transform(&z) * z.exp() * tangent).real_part()
        };
        Ball::zero(bits).add_all((0..self.nodes).map(term)) * number(STEP) / Ball::pi(bits)
    }
}
