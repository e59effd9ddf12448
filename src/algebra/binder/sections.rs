//! What the analysis of a transform may read off a binder.

use std::cmp::Ordering;

use super::{BinderKind, Binding};
use crate::algebra::{Evaluator, Expr, Function, Node, Tape};
use crate::number::{Ball, Scalar, ratio};

/// Where sections are taken: so far from the finite end of an endless range.
const ENDLESS_OFFSETS: [i64; 22] = [
    0, 1, 2, 3, 5, 7, 10, 15, 22, 33, 50, 75, 110, 170, 250, 380, 570, 850, 1300, 10_000, 100_000,
    1_000_000,
];

/// The same for a finite range, in parts of its length.
const FINITE_OFFSETS: [i64; 14] = [0, 7, 13, 19, 29, 43, 67, 97, 149, 211, 311, 433, 653, 1000];
const FINITE_LENGTH: u64 = 1000;

/// At an end where the body has no value, the section is taken this share of a step further in.
const NEXT_TO_AN_END: u64 = 1000;

/// Extremes are sought among so many points, and then among as many around the best.
const GRID: u32 = 400;

impl Binding {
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
            for offset in self.extremes(start, &step, offsets[offsets.len() - 1] as f64) {
                sections.push(self.at(&(start + &step * Expr::from(offset))));
            }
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

    /// The bases and arguments that hold the variable and another symbol, at whose zeros the body
    /// may be singular. The other symbols are set to 1.
    fn critical_operands(&self) -> Vec<Expr> {
        let operand = |part: &Expr| match (part.node(), part.operands()) {
            (Node::Power(_), [base, power]) if power.as_integer().is_none_or(|n| n < 0) => {
                Some(base.clone())
            }
            (Node::Call(Function::Log | Function::Special(_), _), [.., last]) => Some(last.clone()),
            _ => None,
        };
        let others = self.body.symbols().iter().map(|name| Expr::symbol(name));
        let ones: Vec<_> = others
            .filter(|x| *x != self.variable)
            .map(|x| (x, Expr::one()))
            .collect();
        let operands = self
            .body
            .parts_with(&self.variable)
            .into_iter()
            .filter_map(operand);
        let mixed = operands.filter(|x| x.depends_on(&self.variable) && x.symbols().len() > 1);
        mixed
            .filter(|x| !x.has_binders())
            .map(|x| x.subs_all(&ones))
            .collect()
    }

    /// The numbers of steps from `start`, short of `last`, at which such an operand is least or
    /// greatest. The outermost singularities are likely to come from there.
    fn extremes(&self, start: &Expr, step: &Expr, last: f64) -> Vec<f64> {
        const BITS: u32 = f64::MANTISSA_DIGITS;
        if !start.is_constant() || !step.is_constant() {
            return Vec::new();
        }
        let [origin, length] = [start, step].map(Expr::to_complex);
        let is_whole = self.kind != BinderKind::Integral;
        // On an endless range the points are even at first, and then geometric.
        let is_endless = !self.limits.iter().all(Expr::is_finite);
        let offset_at = |share: f64| {
            let offset = if is_endless {
                (share * last.asinh()).sinh()
            } else {
                share * last
            };
            if is_whole {
                (offset * length.norm()).round() / length.norm()
            } else {
                offset
            }
        };
        let mut found = Vec::new();
        for operand in self.critical_operands() {
            let tape = Tape::compile(&[operand], std::slice::from_ref(&self.variable));
            let mut constants = Evaluator::<f64>::new(BITS);
            let mut program = tape.bind(|constant| constants.value(constant));
            let mut best = |sign: f64, low: f64, width: f64| {
                let shares = (0..=GRID).map(|k| low + width * f64::from(k) / f64::from(GRID));
                let values = shares.filter_map(|share| {
                    let x = Ball::from_complex(origin + length * offset_at(share), BITS);
                    let value = Some(program.value(&[x])).filter(Ball::is_finite)?;
                    Some((sign * value.re(), share))
                });
                values
                    .max_by(|a, b| a.0.total_cmp(&b.0))
                    .map(|(_, share)| share)
            };
            let cell = f64::from(GRID).recip();
            for sign in [1.0, -1.0] {
                let rough = best(sign, 0.0, 1.0)
                    .filter(|share| (cell / 2.0..1.0 - cell / 2.0).contains(share));
                found.extend(
                    rough
                        .and_then(|share| best(sign, share - cell, 2.0 * cell))
                        .map(offset_at),
                );
            }
        }
        found
    }
}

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
    /// For a range they are the body at values of the variable from end to end, and
    /// where what may vanish in it is extreme. For an equation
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
}
