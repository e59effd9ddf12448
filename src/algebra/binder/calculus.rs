//! Derivatives of binders, and what the analysis of a transform may read off them.

use super::{Binder, BinderKind, Binding};
use crate::algebra::{Expr, Function, Node};
use crate::number::{Rational, Scalar, ratio};
use std::cmp::Ordering;

/// Where sections are taken: so far from the finite end of an endless range.
const ENDLESS_OFFSETS: [i64; 8] = [0, 1, 2, 5, 20, 300, 10_000, 1_000_000];

/// The same for a finite range, in parts of its length.
const FINITE_OFFSETS: [i64; 7] = [0, 13, 97, 311, 587, 859, 1000];
const FINITE_LENGTH: u64 = 1000;

/// At an end where the body has no value, the section is taken this share of a step further in.
const NEXT_TO_AN_END: u64 = 1000;

impl Binder {
    /// The derivative of `node`, which this heads, with respect to its operand at `position`.
    pub(in crate::algebra) fn partial(&self, node: &Expr, position: usize) -> Expr {
        let closed = self.over_its_inputs();
        let input = &self.inputs()[position];
        let slope = closed.body.diff(input);
        let has_moving_limit = closed.limits.iter().any(|limit| limit.depends_on(input));
        // No input can be called this.
        let itself = Expr::symbol_in(node.domain(), "#itself");
        let derivative = match closed.kind {
            BinderKind::Solve => {
                let steepness = closed.with_real_corners().slope();
                -closed.over(slope).at(&itself) / steepness.at(&itself)
            }
            BinderKind::Integral if !closed.has_moving_jump(input) => {
                let flux = |limit: &Expr| {
                    if limit.depends_on(input) {
                        closed.at(limit) * limit.diff(input)
                    } else {
                        Expr::zero()
                    }
                };
                closed.over(slope).close() + flux(&closed.limits[1]) - flux(&closed.limits[0])
            }
            BinderKind::Sum if !has_moving_limit => closed.over(slope).close(),
            BinderKind::Product if !has_moving_limit => {
                let logarithmic = Binding {
                    kind: BinderKind::Sum,
                    ..closed.over(slope / &closed.body)
                };
                &itself * logarithmic.close()
            }
            _ => Expr::undefined(),
        };
        let mut values = self.values(node.operands());
        values.push((itself, node.clone()));
        derivative.subs_all(&values)
    }

    /// Each input with its operand.
    pub(in crate::algebra) fn values(&self, operands: &[Expr]) -> Vec<(Expr, Expr)> {
        let inputs = self.inputs().iter().cloned();
        inputs.zip(operands.iter().cloned()).collect()
    }
}

impl Binding {
    /// The same over the derivative of the body in the variable.
    pub fn slope(&self) -> Self {
        self.over(self.body.diff(&self.variable))
    }

    /// With a real variable, if that stands in a function such as `abs`, which has no complex derivative.
    pub(super) fn with_real_corners(&self) -> Self {
        let is_corner = |part: &&Expr| matches!(part.node(), Node::Call(function, _) if !function.is_analytic());
        if !self.body.parts_with(&self.variable).iter().any(is_corner) {
            return self.clone();
        }
        let variable = self.variable.unrestricted(true);
        Self {
            body: self.at(&variable),
            variable,
            ..self.clone()
        }
    }

    /// Whether the body jumps at a place that moves with `symbol`. Its derivative would miss that.
    fn has_moving_jump(&self, symbol: &Expr) -> bool {
        use Function::{Ceil, Floor, Mod, Sign, Step};
        let jumps = |part: &Expr| {
            let (base, power) = part.base_and_exponent();
            let is_below = power
                .as_rational()
                .is_some_and(|power| *power < Rational::ZERO);
            matches!(part.node(), Node::Call(Step | Sign | Floor | Ceil | Mod, _))
                || (is_below && (has_corner(base) || has_corner(part)))
        };
        let parts = self.body.parts_with(&self.variable);
        parts
            .iter()
            .any(|part| part.depends_on(symbol) && jumps(part))
    }

    /// The same for a jump or a corner.
    pub(in crate::algebra) fn has_moving_corner(&self, symbol: &Expr) -> bool {
        let parts = self.body.parts_with(&self.variable);
        parts
            .iter()
            .any(|part| part.depends_on(symbol) && has_corner(part))
    }

    /// The body at values of the variable that stand for its range.
    fn sections(&self) -> Vec<Expr> {
        let is_whole = self.kind != BinderKind::Integral;
        let direction = |end: &Expr| Expr::number(end.sign().map_or(1, |sign| sign as i8));
        let zero = Expr::zero();
        let rays = match (&self.limits[0], &self.limits[1]) {
            (from, to) if from.is_finite() && to.is_finite() => {
                let step = (to - from).scale(&ratio(1, FINITE_LENGTH));
                vec![(from, step, &FINITE_OFFSETS[..])]
            }
            (start, end) | (end, start) if start.is_finite() => {
                vec![(start, direction(end), &ENDLESS_OFFSETS[..])]
            }
            (from, to) => [from, to]
                .map(|end| (&zero, direction(end), &ENDLESS_OFFSETS[..]))
                .to_vec(),
        };
        let mut sections = Vec::new();
        for (start, step, offsets) in rays {
            for &offset in offsets {
                let point = start + &step * Expr::from(offset);
                let point = match point.as_rational() {
                    Some(exact) if is_whole => Expr::number(exact.round()),
                    _ => point,
                };
                let mut section = self.at(&point);
                // At 0 the dependence on other symbols is often lost.
                if !is_whole && (!section.is_finite() || point.is_zero()) {
                    sections.push(section);
                    let inwards = if offset == 0 { 1 } else { -1 };
                    section = self.at(&(point + step.scale(&ratio(inwards, NEXT_TO_AN_END))));
                }
                sections.push(section);
            }
        }
        sections
    }
}

/// Whether this is a function such as `abs`, or the root of a power, which may be the same.
fn has_corner(part: &Expr) -> bool {
    match part.node() {
        Node::Call(function, _) => !function.is_analytic(),
        Node::Power([base, _]) => part.has_cut() && matches!(base.node(), Node::Power(_)),
        _ => false,
    }
}

#[allow(dead_code)]
impl Expr {
    /// If this is a binder: the binding in the outer symbols.
    pub(crate) fn as_binding(&self) -> Option<Binding> {
        let binder = self.as_binder()?;
        let binding = binder.over_its_inputs();
        let values = binder.values(self.operands());
        Some(Binding {
            body: binding.body.subs_all(&values),
            limits: binding.limits.iter().map(|x| x.subs_all(&values)).collect(),
            ..binding
        })
    }

    /// Whether this is a root whose own `s` grows like `x`, so that it is the root of its
    /// [binding](Self::as_binding) for large `x`.
    pub(crate) fn is_continued_from_large(&self, x: &Self) -> bool {
        let is_continued = self
            .as_binder()
            .is_some_and(|binder| !binder.continued().is_empty());
        let line = is_continued.then(|| self.operands()[0].linear_in(x));
        line.flatten()
            .is_some_and(|(slope, _)| slope.sign() == Some(Ordering::Greater))
    }

    /// If this is a binder: formulas in the outer symbols alone, whose singularities and
    /// exponentials stand for its own. Roots and logarithms in them have their principal values.
    ///
    /// For a range they are the body at values of the variable from end to end. For an equation
    /// they are its terms and the reciprocal of its slope, at the root itself.
    pub(crate) fn binder_sections(&self) -> Option<Vec<Self>> {
        let binder = self.as_binder()?;
        let mut sections = if binder.kind() == BinderKind::Solve {
            let closed = binder.closed().with_real_corners();
            let mut values = binder.values(self.operands());
            values.push((closed.variable.clone(), self.clone()));
            let turning = closed.slope().body.recip();
            let parts = closed.body.terms().iter().chain([&turning]);
            parts.map(|part| part.subs_all(&values)).collect()
        } else {
            binder.open(self.operands()).sections()
        };
        let mut seen = Vec::new();
        sections.retain(|section| {
            let is_new = section.is_finite() && !seen.contains(section);
            seen.push(section.clone());
            is_new
        });
        Some(sections)
    }

    /// If this is a sum, a product or an integral over a rising range that is not negative: its
    /// body in the outer symbols, with a positive symbol for the variable.
    pub(crate) fn binder_body(&self) -> Option<(BinderKind, Self)> {
        let binding = self.as_binder()?.open(self.operands());
        let [from, to] = &binding.limits[..] else {
            return None;
        };
        let is_rising = (to - from).sign() == Some(Ordering::Greater);
        (binding.variable.is_positive() && is_rising).then_some((binding.kind, binding.body))
    }
}
