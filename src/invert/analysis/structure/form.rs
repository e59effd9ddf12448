//! Writes a formula so that its exponentials cancel, or are left as 1 + c·exp(-w).
//!
//! Nothing here asks how a part behaves for large s, so no expansion is needed.

use crate::algebra::{Expr, Function, Node};
use crate::invert::analysis::calls::{collected, exponent_in, with_exponential_taken_out};
use crate::number::{Rational, Scalar};

/// The same function, wherever the arguments of its special functions have a positive real part.
pub(super) fn with_exponentials_outside(transform: &Expr) -> Expr {
    let s = Expr::s();
    transform.rewrite(&s, |part| match part.node() {
        Node::Call(Function::Special(special), arguments) => {
            special.scaled_form(arguments).unwrap_or(part)
        }
        Node::Call(Function::Exp, arguments) => collected(&arguments[0], &s).exp(),
        Node::Call(function, arguments) => function
            .through_exp_and_log(&arguments[0], &Expr::i())
            .map_or_else(|| part.clone(), |value| factored(&value).unwrap_or(value)),
        Node::Sum(_) => factored(&part).unwrap_or(part),
        _ => part,
    })
}

/// A sum of terms that all hold exponentials, with the largest taken out. A wrong guess at which
/// that is only makes the proof fail.
fn factored(sum: &Expr) -> Option<Expr> {
    let s = Expr::s();
    let exponents: Vec<Expr> = sum.terms().iter().map(exponent_in).collect();
    if exponents.len() < 2 || !exponents.iter().all(|exponent| exponent.depends_on(&s)) {
        return None;
    }
    let is_above = |g: &Expr, h: &Expr| {
        let difference = g - h;
        let last_term = difference.terms().last();
        last_term.is_some_and(|term| term.coefficient_and_factors().0 > Rational::ZERO)
    };
    let largest = exponents
        .into_iter()
        .reduce(|g, h| if is_above(&h, &g) { h } else { g })?;
    Some(with_exponential_taken_out(sum, &largest))
}
