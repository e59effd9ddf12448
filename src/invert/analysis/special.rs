//! What special functions mean for a contour. The facts come from their descriptors.

use super::calls::as_special;
use super::decay::{LeadingPower, evident_power};
use super::structure::growth_bound;
use crate::algebra::{ContourRange, Expr, SingularSet, Special};
use crate::number::{Rational, rational};
use std::cmp::Ordering;

/// Whether a special function, a Laplace integral or a binder of s occurs.
pub(in crate::invert) fn has_special_functions(transform: &Expr) -> bool {
    transform
        .parts_with(&Expr::s())
        .iter()
        .any(|part| part.is_integral() || as_special(part).is_some() || part.as_binding().is_some())
}

/// Whether the function is analytic in the whole plane of its argument.
pub(super) fn is_entire(special: Special, parameters: &[Expr]) -> bool {
    special.singularities_for(parameters) == SingularSet::Empty
}

/// The a and the sign of c, if the argument grows like c·s^a.
pub(super) fn growth_of(argument: &Expr, s: &Expr) -> Option<(Rational, Option<Ordering>)> {
    if let Some(LeadingPower { power, is_negative }) = evident_power(argument) {
        let sign = if is_negative {
            Ordering::Less
        } else {
            Ordering::Greater
        };
        return (power > Rational::ZERO).then_some((power, Some(sign)));
    }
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

/// The delay in a function of about c·s that holds both exp(c·s) and exp(-c·s).
pub(super) fn hidden_delay_of(part: &Expr, s: &Expr) -> Option<f64> {
    let (.., argument) = as_special(part)?;
    let slope = (argument / s).limit(s, &Expr::infinity(Ordering::Greater))?;
    Some(2.0 * slope.to_complex().norm()).filter(|delay| delay.is_normal())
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
    // A slow argument may have no expansion, and a bound on its growth is quicker.
    if evident_power(argument).is_none()
        && let Some(bound) = growth_bound(argument).filter(|bound| bound.is_positive)
        && let ..1.0 = bound.power
        && let range @ Some(ContourRange::LeftPlane) =
            special.contour_range(&rational(bound.power.max(0.25)), true)
    {
        return range;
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
