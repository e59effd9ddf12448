//! Reads and rearranges the calls in a formula: special functions and exponentials.

use crate::algebra::{Expr, Function, Node, Special};
use crate::number::Scalar;

/// The function, its parameters, and its argument.
pub(super) fn as_special(part: &Expr) -> Option<(Special, &[Expr], &Expr)> {
    let Node::Call(Function::Special(special), arguments) = part.node() else {
        return None;
    };
    let (argument, parameters) = arguments.split_last()?;
    Some((*special, parameters, argument))
}

/// The x of the factor exp(x), or else 0.
pub(super) fn exponent_in(term: &Expr) -> Expr {
    Expr::sum(
        term.factors()
            .iter()
            .filter_map(Expr::exponent_of_e)
            .cloned(),
    )
}

/// The sum as exp(`exponent`) times another.
pub(super) fn with_exponential_taken_out(sum: &Expr, exponent: &Expr) -> Expr {
    let scale = exponent.exp();
    Expr::sum(sum.terms().iter().map(|term| term / &scale)) * scale
}

/// a·f + b·f as (a + b)·f, for constants that are not rational.
pub(super) fn collected(sum: &Expr, s: &Expr) -> Expr {
    let mut groups: Vec<(Expr, Expr)> = Vec::new();
    for term in sum.terms() {
        let varying = term.factors().iter().filter(|factor| factor.depends_on(s));
        let shape = Expr::product(varying.cloned());
        let weight = term / &shape;
        match groups.iter_mut().find(|(known, _)| *known == shape) {
            Some((_, total)) => *total = &*total + weight,
            None => groups.push((shape, weight)),
        }
    }
    if groups.len() == sum.terms().len() {
        return sum.clone();
    }
    Expr::sum(groups.into_iter().map(|(shape, weight)| weight * shape))
}
