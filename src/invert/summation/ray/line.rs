//! The integral over z along a vertical line, which gives the transform along the ray at one p.
//!
//! The integrand does not oscillate. It varies on the scale of its distance from the singularities,
//! so Gauss-Legendre panels are halved towards those, in a variable x with Im z = scale·sinh(x).

use crate::context::Budget;
use crate::invert::analysis::RayTransform;
use crate::invert::stop::StopReason;
use crate::number::{Ball, DOUBLE_DOUBLE_BITS, GaussRule, Magnitude, Real, Scalar, price_of};
use num_complex::Complex64;
use std::collections::HashMap;
use std::f64::consts::PI;
use std::rc::Rc;

/// A panel is halved until no likely singularity lies in its Bernstein ellipse of this size.
const LEAST_ELLIPSE: f64 = 2.2;
/// On a larger ellipse the integrand's own growth sets the rate of convergence.
const LARGEST_ELLIPSE: f64 = 6.0;
/// n nodes err by ρ^-2n on an ellipse of size ρ. Their error estimate credits them with less.
const CREDITED_DEGREES_PER_NODE: f64 = 1.8;
const SPARE_NODES: f64 = 2.0;
const LEAST_ORDER: u32 = 8;
/// The panels that share the tolerance, about.
const USUAL_PANELS: f64 = 10.0;
/// An analytic integrand needs no panel narrower than this share of its strip.
const NARROWEST: f64 = 1.0 / 128.0;
/// The multiplications for a node, besides those of the transform.
const COST_OF_A_NODE: u64 = 8;
/// Big floats of up to so many bits need no heap, and take a third of their list price here.
const SHORT_BITS: u32 = 512;

/// What so many values of the integrand cost.
pub(super) fn price_of_nodes(transform: &RayTransform, nodes: u64, bits: u32) -> u64 {
    let price = price_of(
        nodes.saturating_mul(transform.cost() + COST_OF_A_NODE),
        bits,
    );
    let is_short = (DOUBLE_DOUBLE_BITS + 1..=SHORT_BITS).contains(&bits);
    if is_short { price / 3 } else { price }
}

/// The segment of Re z = `offset` over which the integral is taken, for every p.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub offset: f64,
    /// It runs from Im z = -`end` to `end`.
    pub end: f64,
    /// About the largest height at which s or v is real.
    pub scale: f64,
    /// The values of s·t and v·w at the corner of the tube.
    pub corner: [f64; 2],
}

/// The x from `index` to `index` + 1, in units of 2^-`level` times the last.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct RayPanel {
    level: i32,
    index: i64,
}

impl RayPanel {
    fn halves(self) -> [Self; 2] {
        [0, 1].map(|half| Self {
            level: self.level + 1,
            index: 2 * self.index + half,
        })
    }
}

/// The z of each node, and dz/dx times half the width of the panel.
type PanelNodes<R> = Rc<[(Ball<R>, Ball<R>)]>;

pub(super) struct LineIntegral<'a, R, F> {
    transform: &'a RayTransform,
    evaluate: F,
    segment: Segment,
    /// The x at the end of the segment.
    last: f64,
    tolerance: Magnitude,
    bits: u32,
    budget: &'a Budget,
    /// Neighbouring p have most panels in common.
    nodes: HashMap<(RayPanel, u32), PanelNodes<R>>,
    pub evaluations: u64,
    /// The largest rounding error of an integral so far.
    pub rounding: Magnitude,
}

impl<'a, R: Real, F: FnMut(Ball<R>, Ball<R>) -> Ball<R>> LineIntegral<'a, R, F> {
    pub fn new(
        transform: &'a RayTransform,
        evaluate: F,
        segment: Segment,
        tolerance: Magnitude,
        bits: u32,
        budget: &'a Budget,
    ) -> Self {
        Self {
            transform,
            evaluate,
            segment,
            // A short float, so that the ends of all panels are exact.
            last: f64::from((segment.end / segment.scale).asinh() as f32),
            tolerance,
            bits,
            budget,
            nodes: HashMap::new(),
            evaluations: 0,
            rounding: Magnitude::ZERO,
        }
    }

    /// The integral over Im z, divided by 2π.
    pub fn at(&mut self, p: &Ball<R>) -> Result<Ball<R>, StopReason> {
        let (singularities, strip) = self.singularities(p.to_complex());
        let allowed = self.tolerance * (1.0 / USUAL_PANELS);
        let narrowest = NARROWEST * strip / (self.segment.scale + p.size().to_f64());
        let mut pending = Vec::from([-1, 0].map(|index| RayPanel { level: 0, index }));
        let mut sum = Ball::zero(self.bits);
        let mut truncation = Magnitude::ZERO;
        while let Some(panel) = pending.pop() {
            let (middle, half_width) = self.extent(panel);
            if half_width < narrowest {
                return Err(StopReason::CutOnTheLine);
            }
            let ellipses = singularities
                .iter()
                .map(|x| ellipse((x - middle) / half_width));
            // A singularity that no linear form shows may lie at any distance from the origin.
            let widest = ellipse(Complex64::new(0.0, PI / half_width)).min(LARGEST_ELLIPSE);
            let ellipse = ellipses.fold(widest, f64::min);
            if ellipse >= LEAST_ELLIPSE {
                let size = self.values(p, panel, 1)?[0].upper();
                let order = order_for((size / allowed).ln(), ellipse);
                let values = self.values(p, panel, order)?;
                let part = GaussRule::of(order, self.bits).sum(&values, ellipse);
                if part.truncation <= allowed {
                    sum = sum + part.value;
                    truncation += part.truncation;
                    continue;
                }
            }
            pending.extend(panel.halves());
        }
        self.rounding = self.rounding.max(sum.radius());
        Ok(sum.widened(truncation) / Ball::pi(self.bits).ldexp(1))
    }

    /// The likely singularities as values of x, and the least distance of one from the line in z.
    fn singularities(&self, p: Complex64) -> (Vec<Complex64>, f64) {
        let Segment {
            offset,
            scale,
            corner,
            ..
        } = self.segment;
        let edges = [corner[0] - p / 2.0, p / 2.0 - corner[1]];
        let clear = (offset - edges[0].re).min(edges[1].re - offset);
        // Far from its singularities, at a saddle point, the integrand is a narrow Gaussian.
        let strip = clear.min(8.0 * clear.sqrt());
        let outside = self
            .transform
            .likely_singularities(p)
            .filter(|z| (z.re - offset).abs() > 0.9 * clear);
        let to_x = |z: Complex64| {
            let y = Complex64::new(z.im.abs(), (z.re - offset).abs() * strip / clear) / scale;
            // The square in asinh would overflow.
            let x = if y.norm() > 1e8 {
                (2.0 * y).ln()
            } else {
                y.asinh()
            };
            let x = Complex64::new(x.re.copysign(z.im), x.im);
            // sinh takes the same value at both.
            [x, Complex64::new(0.0, PI) - x]
        };
        (outside.chain(edges).flat_map(to_x).collect(), strip)
    }

    /// The middle of a panel in x, and half its width.
    fn extent(&self, panel: RayPanel) -> (f64, f64) {
        let width = self.last * 0.5f64.powi(panel.level);
        ((panel.index as f64 + 0.5) * width, width / 2.0)
    }

    /// The integrand at the nodes of a rule. Order 1 is the middle.
    fn values(
        &mut self,
        p: &Ball<R>,
        panel: RayPanel,
        order: u32,
    ) -> Result<Vec<Ball<R>>, StopReason> {
        self.budget
            .spend(price_of_nodes(self.transform, order.into(), self.bits))?;
        self.evaluations += u64::from(order);
        if !self.nodes.contains_key(&(panel, order)) {
            self.nodes
                .insert((panel, order), self.nodes_of(panel, order));
        }
        let nodes = self.nodes[&(panel, order)].iter();
        let values = nodes.map(|(z, slope)| (self.evaluate)(p.clone(), z.clone()) * slope);
        let values: Vec<_> = self.budget.metered(|| values.collect())?;
        match values.iter().all(Ball::is_finite) {
            true => Ok(values),
            false => Err(StopReason::OutOfRange),
        }
    }

    fn nodes_of(&self, panel: RayPanel, order: u32) -> PanelNodes<R> {
        let number = |value: f64| Ball::<R>::from_f64(value, self.bits);
        let (middle, half_width) = self.extent(panel);
        let half_scale = number(self.segment.scale / 2.0);
        let mapped = |node: &Ball<R>| {
            let rising = (number(middle) + node * number(half_width)).exp();
            let falling = rising.recip();
            let height = (&rising - &falling) * &half_scale;
            let slope = (rising + falling) * &half_scale * number(half_width);
            (number(self.segment.offset) + height.times_i(), slope)
        };
        match order {
            1 => Rc::new([mapped(&number(0.0))]),
            _ => GaussRule::of(order, self.bits)
                .nodes
                .iter()
                .map(mapped)
                .collect(),
        }
    }
}

/// The size of the Bernstein ellipse about [-1, 1] that passes through a point.
fn ellipse(point: Complex64) -> f64 {
    let major = ((point - 1.0).norm() + (point + 1.0).norm()) / 2.0;
    major + (major * major - 1.0).max(0.0).sqrt()
}

/// The nodes that gain so many e-folds. There are four orders an octave, as each takes a table.
fn order_for(e_folds: f64, ellipse: f64) -> u32 {
    let needed = e_folds / (CREDITED_DEGREES_PER_NODE * ellipse.ln()) + SPARE_NODES;
    let order = (needed.ceil() as u32).max(LEAST_ORDER);
    order.next_multiple_of(1 << (order.ilog2() - 2))
}
