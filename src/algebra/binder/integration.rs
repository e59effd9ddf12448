//! An integral between any two limits, as a sum of pieces that are singular at one end at most.
//!
//! The range is cut where the integrand plainly has a kink, a jump or a singularity. Each part is
//! then taken from both its ends to its middle. The distance from the end goes into the formula
//! symbolically, so that 1 - x² keeps its digits next to x = 1.

use std::cmp::Ordering;
use std::sync::Arc;

use super::Binding;
use super::kernel::Kernel;
use super::panels::Tally;
use super::piece::{UnitIntegrand, integrate_pieces};
use super::trouble::{Trouble, Valued};
use crate::algebra::{Expr, Fraction, Function, Node};
use crate::number::{Ball, Magnitude, Memo, Real, Scalar, ratio};

pub(super) struct Integration {
    binding: Binding,
    /// Those of the binder, and then the length that counts as 1 on the way to infinity.
    inputs: Vec<Expr>,
    /// The two limits, and then the points at which the range is cut if they lie in it.
    marks: Vec<Expr>,
    /// The finite marks, with 0 for the others.
    places: Kernel,
    /// By the marks at their ends.
    pieces: Memo<[usize; 2], Arc<[UnitIntegrand]>>,
}

impl Integration {
    pub fn new(binding: Binding, inputs: &[Expr]) -> Self {
        let mut marks = binding.limits.clone();
        let is_endless = marks.iter().any(|limit| !limit.is_finite());
        // What matters on an endless range is likelier near 0 than near a limit far beyond it.
        let origin = is_endless.then(Expr::zero);
        for mark in critical_points(&binding).into_iter().chain(origin) {
            if !marks.contains(&mark) {
                marks.push(mark);
            }
        }
        let finite = |mark: &Expr| Some(mark.clone()).filter(Expr::is_finite);
        let places = marks
            .iter()
            .map(|mark| finite(mark).unwrap_or_else(Expr::zero));
        Self {
            places: Kernel::new(&places.collect::<Vec<_>>(), &binding.variable, inputs),
            inputs: [inputs, &[Expr::symbol("#unit")]].concat(),
            binding,
            marks,
            pieces: Memo::default(),
        }
    }

    /// Errors far below `scale` do not matter.
    pub fn value<R: Real>(
        &self,
        inputs: &[Ball<R>],
        scale: Magnitude,
        bits: u32,
    ) -> Valued<Ball<R>> {
        let mut places = self.places.in_balls(inputs, bits);
        let places: Vec<Ball<R>> = places.outputs(Ball::zero(bits))?.cloned().collect();
        if !places[..2].iter().all(Ball::is_finite) {
            return Err(Trouble::Limits);
        }
        let mut parts = Vec::new();
        for pair in self.route(&places).windows(2) {
            let ends = [pair[0], pair[1]];
            let unit = ends.map(|end| places[end].size().to_f64()).into_iter();
            let unit = unit.fold(1.0, f64::max).log2().floor().exp2();
            let inputs = [inputs, &[Ball::from_f64(unit, bits)]].concat();
            parts.push((self.pieces.get(ends, || self.pieces_between(ends)), inputs));
        }
        let pieces = parts
            .iter()
            .flat_map(|(pieces, inputs)| pieces.iter().map(|piece| (piece, inputs.as_slice())));
        let mut tally = Tally::new(scale, bits);
        integrate_pieces(&pieces.collect::<Vec<_>>(), 1.0, &mut tally)?;
        Ok(tally.sum)
    }

    /// The marks from the first limit to the second.
    fn route<R: Real>(&self, places: &[Ball<R>]) -> Vec<usize> {
        let order = |a: usize, b: usize| match (self.marks[a].node(), self.marks[b].node()) {
            (Node::Infinity(sign), _) => Some(*sign),
            (_, Node::Infinity(sign)) => Some(sign.reverse()),
            _ => (&places[a] - &places[b]).sign(),
        };
        let is_real = |mark: &usize| places[*mark].is_finite() && places[*mark].im().is_zero();
        let mut route = vec![0, 1];
        let Some(direction) = order(0, 1).filter(|sign| sign.is_ne() && route.iter().all(is_real))
        else {
            return route;
        };
        for mark in (2..places.len()).filter(is_real) {
            let lies_within = |pair: &[usize]| {
                order(pair[0], mark) == Some(direction) && order(mark, pair[1]) == Some(direction)
            };
            if let Some(position) = route.windows(2).position(lies_within) {
                route.insert(position + 1, mark);
            }
        }
        route
    }

    fn pieces_between(&self, ends: [usize; 2]) -> Arc<[UnitIntegrand]> {
        let y = UnitIntegrand::y();
        let unit = &self.inputs[self.inputs.len() - 1];
        let from_the_end = |end: &Expr, length: &Expr| {
            let shifted = self.binding.at(&(end + length * &y));
            shifted.rewrite(&y, |part| with_zero_taken_out(&part, &y).unwrap_or(part))
        };
        let to_infinity = |end: &Expr, sign: Ordering, orientation: i64| {
            let length = unit * Expr::number(sign as i8);
            let far = self.binding.at(&(end + &length / &y)) / y.powi(2);
            [from_the_end(end, &length), far].map(|x| x * &length * Expr::from(orientation))
        };
        let [from, to] = ends.map(|end| &self.marks[end]);
        let functions = match (from.node(), to.node()) {
            (_, Node::Infinity(sign)) => to_infinity(from, *sign, 1),
            (Node::Infinity(sign), _) => to_infinity(to, *sign, -1),
            _ => {
                let half = (to - from).scale(&ratio(1, 2));
                [from_the_end(from, &half), from_the_end(to, &-&half)].map(|x| x * &half)
            }
        };
        functions
            .map(|x| UnitIntegrand::new(x, &self.inputs))
            .into()
    }
}

/// A rational sum that vanishes at y = 0, in a form in which nothing cancels there.
fn with_zero_taken_out(sum: &Expr, y: &Expr) -> Option<Expr> {
    if sum.terms().len() < 2 || !sum.is_rational_in(y) {
        return None;
    }
    let at_zero = sum.subs(y, &Expr::zero());
    let vanishes = at_zero.is_finite() && !at_zero.is_inexact() && at_zero.is_proved_zero();
    let Fraction {
        numerator,
        denominator,
    } = Fraction::of(Some(sum).filter(|_| vanishes)?, y)?;
    let terms = numerator.coefficients().iter().zip(0..).skip(1);
    let above = Expr::sum(terms.map(|(coefficient, power)| coefficient * y.powi(power - 1)));
    Some(y * above / denominator.at(y))
}

/// The zeros of the arguments of the functions that are not analytic at 0, where those are linear
/// or quadratic.
fn critical_points(Binding { variable, body, .. }: &Binding) -> Vec<Expr> {
    use Function::{Abs, Log, Sign, Special, Step};
    let mut points = Vec::new();
    for part in body.parts_with(variable) {
        let argument = match (part.node(), part.operands()) {
            (Node::Power(_), [base, power]) if power.as_integer().is_none_or(|n| n < 0) => base,
            (Node::Call(Abs | Sign | Step | Log | Special(_), _), [.., argument]) => argument,
            _ => continue,
        };
        let factors = argument.factors().iter();
        let bases = factors.map(|factor| factor.base_and_exponent().0);
        points.extend(bases.flat_map(|base| zeros(base, variable)));
    }
    points.retain(Expr::is_finite);
    points
}

fn zeros(formula: &Expr, x: &Expr) -> Vec<Expr> {
    if !formula.depends_on(x) || !formula.is_rational_in(x) {
        return Vec::new();
    }
    let slope = formula.diff(x);
    let curvature = slope.diff(x);
    let [c, b] = [formula, &slope].map(|formula| formula.subs(x, &Expr::zero()));
    if curvature.is_zero() {
        return vec![-c / b];
    }
    if curvature.depends_on(x) {
        return Vec::new();
    }
    let root = (b.powi(2) - Expr::from(2) * &curvature * c).sqrt();
    vec![(-&b - &root) / &curvature, (root - b) / curvature]
}
