//! Evaluating expressions in balls, at one precision.

use super::{Evaluable, Expr, ExprMap, Function, Node, postorder, rationals, roots};
use crate::context::limits;
use crate::number::{Ball, Real, Scalar};

const MAX_BITS_FOR_A_CUT: u32 = 1 << 16;

/// Evaluates expressions at one precision, and remembers their common parts.
pub(crate) struct Evaluator<R> {
    bits: u32,
    values: ExprMap<Ball<R>>,
}

impl<R: Real> Evaluator<R> {
    pub fn new(bits: u32) -> Self {
        Self {
            bits,
            values: ExprMap::default(),
        }
    }

    /// Gives a value to a symbol, or to any other subexpression.
    pub fn bind(&mut self, expr: Expr, value: Ball<R>) {
        self.values.insert(expr, value);
    }

    /// The value; unknown where a symbol or an unknown function has none.
    pub fn value(&mut self, expr: &Expr) -> Ball<R> {
        if let Some(known) = self.values.get(expr) {
            return known.clone();
        }
        for part in postorder([expr], |part| !self.values.contains_key(part)) {
            if !self.values.contains_key(part) {
                let value = self.combine(part);
                self.values.insert(part.clone(), value);
            }
        }
        self.values[expr].clone()
    }

    /// Whether this is a function of a constant that may lie on its cut, or so near it that
    /// rounding hides the side.
    fn is_near_a_cut(&self, expr: &Expr) -> bool {
        let (function, argument) = match (expr.node(), expr.operands()) {
            (Node::Power(_), [base, exponent]) if exponent.as_integer().is_none() => {
                (Function::Log, base)
            }
            (Node::Call(function, _), [.., last]) => (*function, last),
            _ => return false,
        };
        expr.is_constant() && !argument.is_real() && self.values[argument].touches_cut_of(function)
    }

    /// A precision at which no part of the operands is lost beside another: exp(-1000) can decide
    /// the side, and so can its square. `None` if that is out of reach.
    fn bits_for_the_side_of_a_cut(&self, expr: &Expr) -> Option<u32> {
        let least = expr.zero_test_bits();
        if self.bits < least {
            return Some(least);
        }
        let parts = postorder(expr.operands(), |_| true)
            .into_iter()
            .filter_map(|part| self.values.get(part));
        let scales = parts
            .filter(|value| !value.contains_zero())
            .map(|value| value.size().log2().abs());
        // Powers of two keep the rounds of evaluation few.
        let needed = (3.0 * scales.fold(1.0, f64::max)).log2().ceil().exp2();
        let most = if expr.has_integrals() {
            least
        } else {
            least.max(MAX_BITS_FOR_A_CUT)
        };
        (needed <= f64::from(most)).then_some(needed as u32)
    }

    /// The work of the operation at the top of `expr`, roughly.
    fn price(&self, expr: &Expr) -> u64 {
        let operations = match expr.node() {
            Node::Call(..) => 20,
            Node::Number(value) => 1 + rationals::bits(value) / 4096,
            _ => 1 + expr.operands().len(),
        };
        operations as u64 * (30 + rationals::price_of_square(self.bits as usize))
    }

    fn combine(&self, expr: &Expr) -> Ball<R> {
        if self.is_near_a_cut(expr) {
            match self.bits_for_the_side_of_a_cut(expr) {
                None => return Ball::unknown(self.bits),
                Some(bits) if bits > self.bits => {
                    return Ball::from_big(&expr.ball(bits), self.bits);
                }
                Some(_) => {}
            }
        }
        let operands: Vec<&Ball<R>> = expr
            .operands()
            .iter()
            .map(|operand| &self.values[operand])
            .collect();
        limits::spend(self.price(expr));
        let reduce = |operation: fn(&Ball<R>, &Ball<R>) -> Ball<R>| {
            operands[2..]
                .iter()
                .fold(operation(operands[0], operands[1]), |result, next| {
                    operation(&result, next)
                })
        };
        match expr.node() {
            Node::Number(value) => Ball::from_rational(value, self.bits),
            Node::Pi => Ball::pi(self.bits),
            Node::I => Ball::i(self.bits),
            Node::Inexact(ball, _) => Ball::from_big(ball, self.bits),
            Node::Sum(_) => reduce(Ball::add),
            Node::Product(_) => reduce(Ball::mul),
            Node::Power([_, exponent]) => match exponent.as_rational() {
                Some(power) => operands[0].pow(power),
                None => (operands[0].ln() * operands[1]).exp(),
            },
            Node::Call(function, _) => Ball::call(*function, &operands),
            Node::Root {
                index,
                coefficients,
            } => match roots::of(coefficients, self.bits) {
                Some(all) => Ball::from_big(&all[*index], self.bits),
                None => Ball::unknown(self.bits),
            },
            Node::Binder(binder, _) => binder.of_node(expr, &operands, self.bits),
            Node::Symbol(_) | Node::Unknown { .. } | Node::Infinity(_) | Node::Undefined => {
                Ball::unknown(self.bits)
            }
        }
    }
}
