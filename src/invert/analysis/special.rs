//! What special functions mean for a contour.

use super::enclosure::{Enclosure, Interval};
use crate::algebra::{Expr, Node};
use crate::invert::transform::Reach;
use crate::number::{Ball, Function, Rational, Scalar, Special, ratio};
use Special::*;
use num_complex::Complex64;
use std::cmp::Ordering;
use std::f64::consts::FRAC_PI_2;

/// The function, its order if it has one, and its argument.
pub(super) fn as_special(part: &Expr) -> Option<(Special, Option<&Expr>, &Expr)> {
    let Node::Call(Function::Special(special), arguments) = part.node() else { return None };
    let (argument, order) = arguments.split_last()?;
    Some((*special, order.first(), argument))
}

/// Whether the function is analytic in the whole plane of its argument.
pub(super) fn is_entire(special: Special, order: Option<&Expr>) -> bool {
    let whole_order = order.is_some_and(|order| order.as_integer().is_some());
    matches!(special, Erf | Erfc | ErfcScaled) || (whole_order && matches!(special, BesselI | BesselIScaled | BesselJ))
}

/// The a and the sign of c, if the argument grows like c·s^a.
fn growth_of(argument: &Expr, s: &Expr) -> Option<(Rational, Option<Ordering>)> {
    let expansion = argument.expansion(s, &Expr::infinity(Ordering::Greater), &Rational::ZERO).ok()?;
    let (power, coefficient) = expansion.series.trimmed().terms().first()?.clone();
    (power < Rational::ZERO && expansion.trend()?.is_eq()).then(|| (-power, coefficient.sign()))
}

/// Takes the exponential out of a function whose argument grows, so that it can cancel another or count as a delay.
pub(super) fn scaled_form(part: &Expr, s: &Expr) -> Option<Expr> {
    let (special, order, argument) = as_special(part)?;
    let (_, sign) = growth_of(argument, s).filter(|_| !order.is_some_and(|order| order.depends_on(s)))?;
    match (special, sign?) {
        (_, Ordering::Greater) => special.through_scaled_form(&part.operands().iter().collect::<Vec<_>>()),
        (Erfc, _) => Some(Expr::from(2) - Erfc.through_scaled_form(&[&-argument])?),
        (Erf, _) => Some(-Erf.through_scaled_form(&[&-argument])?),
        _ => None,
    }
}

/// How far the part lets a contour go; `None` if nothing is known of its growth.
pub(super) fn reach_allowed(part: &Expr, s: &Expr) -> Option<Reach> {
    let Some((special, order, argument)) = as_special(part) else { return Some(Reach::LeftPlane) };
    if order.is_some_and(|order| order.depends_on(s)) {
        return None;
    }
    let Some((power, sign)) = growth_of(argument, s) else {
        let bounded = argument.limit(s, &Expr::infinity(Ordering::Greater)).is_some_and(|limit| limit.is_finite());
        return bounded.then_some(Reach::LeftPlane);
    };
    match (special, power.cmp(&Rational::ONE)) {
        (BesselI | BesselJ, Ordering::Less) => Some(Reach::LeftPlane),
        _ if sign != Some(Ordering::Greater) => None,
        // Beyond three eighths of a turn it grows like exp(z²).
        (ErfcScaled, Ordering::Less | Ordering::Equal) if power > ratio(1, 2) => Some(Reach::Line),
        // It holds exp(-2z), a delay that has no real transform of its own.
        (BesselIScaled, Ordering::Equal) => Some(Reach::LineWithDelays),
        (
            ErfcScaled | BesselIScaled | BesselKScaled | ExpIntScaled | LogGamma | Polygamma,
            Ordering::Less | Ordering::Equal,
        ) => Some(Reach::LeftPlane),
        _ => None,
    }
}

/// The exponent that the part behaves like the exponential of, where its argument is large.
pub(super) fn phase(part: &Expr) -> Option<Expr> {
    match as_special(part)? {
        (Erf | Erfc | ErfcScaled, _, argument) => Some(argument.powi(2)),
        (LogGamma | Polygamma | BesselKScaled | ExpIntScaled, ..) => None,
        (_, _, argument) => Some(argument.clone()),
    }
}

/// The values on a region, from the one at its centre and a bound on the logarithmic derivative. The bounds come from
/// the functions' behaviour at 0 and at infinity, with room to spare; they are not proved.
pub(super) fn enclose(special: Special, arguments: &[&Enclosure]) -> Enclosure {
    if let Some(value) = special.through_scaled_form(arguments) {
        return value;
    }
    let z = arguments[arguments.len() - 1];
    let order = if arguments.len() > 1 { arguments[0].centre() } else { Complex64::ZERO };
    let whole_order = (order - order.re.round()).norm() < 1e-12;
    let entire = special == ErfcScaled || (whole_order && matches!(special, BesselIScaled | BesselJ));
    let (angle, off_the_cut) = z.principal_angle();
    let analytic = z.analytic && (entire || off_the_cut);
    let (least, most) = (z.log_size.low.exp(), z.log_size.high.exp());
    let turn = angle.low.abs().max(angle.high.abs());
    let far_out = least > 2.0 * (order.norm_sqr() + 1.0);
    // A bound on |z·f'/f|.
    let steepness = match special {
        ErfcScaled if turn <= FRAC_PI_2 + 0.2 => 2.5,
        BesselKScaled | ExpIntScaled | Polygamma if turn <= FRAC_PI_2 + 0.2 || (far_out && special != Polygamma) => {
            2.0 + 1.5 * order.norm()
        }
        BesselIScaled if z.re.low > 0.0 => 1.0 + 1.5 * order.norm() + 4.0 * most / (2.0 * z.re.low).exp_m1(),
        BesselIScaled | BesselJ if most < 1.0 => 3.0 + order.norm(),
        _ => f64::INFINITY,
    };
    let spread = steepness * z.log_size.width().hypot(angle.width()) / 2.0;
    if !(off_the_cut && spread < 30.0) {
        return Enclosure::ANYTHING.provided(analytic);
    }
    let point = [order, z.centre()].map(|value| Ball::<f64>::from_complex(value, 53));
    let value = Ball::call(Function::Special(special), &[&point[0], &point[1]][2 - arguments.len()..]);
    let around = Interval { low: -spread, high: spread };
    Enclosure::of_ball(&value.to_big()).mul(&Enclosure::sector(around, around)).provided(analytic)
}
