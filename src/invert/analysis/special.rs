//! What special functions mean for a contour. The facts come from their descriptors.

use crate::algebra::{ContourRange, Expr, Function, Node, SingularSet, Special};
use crate::number::Rational;
use std::cmp::Ordering;

/// The function, its parameters, and its argument.
pub(super) fn as_special(part: &Expr) -> Option<(Special, &[Expr], &Expr)> {
    let Node::Call(Function::Special(special), arguments) = part.node() else {
        return None;
    };
    let (argument, parameters) = arguments.split_last()?;
    Some((*special, parameters, argument))
}

/// Whether a special function or a Laplace integral of s occurs.
pub(in crate::invert) fn has_special_functions(transform: &Expr) -> bool {
    transform
        .parts_with(&Expr::s())
        .iter()
        .any(|part| part.is_integral() || as_special(part).is_some())
}

/// Whether the function is analytic in the whole plane of its argument.
pub(super) fn is_entire(special: Special, parameters: &[Expr]) -> bool {
    special.singularities_for(parameters) == SingularSet::Empty
}

/// The a and the sign of c, if the argument grows like c·s^a.
pub(super) fn growth_of(argument: &Expr, s: &Expr) -> Option<(Rational, Option<Ordering>)> {
    let expansion = argument
        .expansion(s, &Expr::infinity(Ordering::Greater), &Rational::ZERO)
        .ok()?;
    let (power, coefficient) = expansion.series.trimmed().terms().first()?.clone();
    (power < Rational::ZERO && expansion.trend()?.is_eq()).then(|| (-power, coefficient.sign()))
}

/// Takes the exponential out of a function whose argument grows, so that it can cancel another or
/// count as a delay.
pub(super) fn scaled_form(part: &Expr, s: &Expr) -> Option<Expr> {
    let (special, parameters, _) = as_special(part)?;
    if parameters.iter().any(|parameter| parameter.depends_on(s)) {
        return None;
    }
    special.form_for_large_s(part.operands(), &|formula| growth_of(formula, s)?.1)
}

/// How far the part lets a contour go; `None` if too little is known of it to locate its
/// singularities and bound its growth.
pub(super) fn contour_range_of(part: &Expr, s: &Expr) -> Option<ContourRange> {
    if part.as_binder().is_some() {
        return None;
    }
    if part.is_integral() {
        let (z, parameters) = part.operands().split_last()?;
        let is_sloped = growth_of(z, s)? == (Rational::ONE, Some(Ordering::Greater));
        return (is_sloped && parameters.iter().all(Expr::is_constant))
            .then_some(ContourRange::Line);
    }
    let Some((special, parameters, argument)) = as_special(part) else {
        return Some(ContourRange::LeftPlane);
    };
    // The search for singularities looks where the argument itself is zero or negative.
    let is_located = special.singularities_for(parameters) != SingularSet::Unknown
        && special.cut_coordinate(argument) == *argument;
    if !is_located || parameters.iter().any(|parameter| parameter.depends_on(s)) {
        return None;
    }
    let Some((power, sign)) = growth_of(argument, s) else {
        let limit = argument.limit(s, &Expr::infinity(Ordering::Greater))?;
        return limit.is_finite().then_some(ContourRange::LeftPlane);
    };
    if power > Rational::ONE {
        return None;
    }
    special.contour_range(&power, sign == Some(Ordering::Greater))
}
