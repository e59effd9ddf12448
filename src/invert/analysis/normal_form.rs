//! Brings a transform to the few operations that the analysis understands.

use super::branches::{continued_from_large_s, with_imaginary_roots_turned};
use super::calls::{as_special, exponent_in, with_exponential_taken_out};
use super::decay::evident_power;
use super::special::{growth_of, is_entire, scaled_form};
use crate::algebra::{Expr, Fraction, Function, Node, Special, postorder};
use crate::error::{Result, bail};
use crate::number::{Rational, Scalar, ratio};
use std::cmp::Ordering;

/// The same function for large Re `s`, in sums, products, constant powers, `exp`, `log` and special
/// functions, which are scaled where their arguments grow.
pub(in crate::invert) fn normal_form(transform: &Expr, s: &Expr) -> Result<Expr> {
    require_analytic(transform, s)?;
    let transform = with_imaginary_roots_turned(&with_lower_incomplete_gammas(transform, s), s);
    let elementary = transform.rewrite(s, |part| match part.node() {
        Node::Power([base, exponent]) if exponent.depends_on(s) => (exponent * base.ln()).exp(),
        Node::Call(Function::Special(_), _) => scaled_form(&part, s).unwrap_or(part),
        Node::Product(_) => with_growth_distributed(&part, s).unwrap_or(part),
        Node::Call(function, arguments) => function
            .through_exp_and_log(&arguments[0], &Expr::i())
            .unwrap_or(part),
        _ => part,
    });
    let elementary = with_waves_cancelled(elementary, s);
    Ok(elementary.rewrite(s, |part| match critical_operand(&part) {
        Some(operand) => {
            let stabilized = |sum: Expr| {
                without_cancellation(&sum, s)
                    .or_else(|| with_growth_taken_out(&sum, s))
                    .unwrap_or(sum)
            };
            let stable = part.subs(operand, &operand.rewrite(s, stabilized));
            continued_from_large_s(&stable, s).unwrap_or(stable)
        }
        None => part,
    }))
}

/// Multiplied out, if it holds an exp(i·c·s). That grows along every vertical line unless another
/// cancels it, as in sin(s)·Ci(s) + cos(s)·(π/2 - Si(s)).
fn with_waves_cancelled(transform: Expr, s: &Expr) -> Expr {
    let is_wave = |part: &Expr| {
        let line = part.exponent_of_e().and_then(|x| x.linear_in(s));
        line.is_some_and(|(slope, _)| slope.is_constant() && !slope.may_be_real())
    };
    if transform.has_part(is_wave) {
        transform.expanded().unwrap_or(transform)
    } else {
        transform
    }
}

/// Refuses what cannot be a transform in this variable, by its form.
pub(in crate::invert) fn require_analytic(transform: &Expr, s: &Expr) -> Result<()> {
    if !transform.is_finite() {
        bail!("the transform is infinite");
    }
    for part in transform.parts_with(s) {
        match part.node() {
            Node::Call(function, _) if !function.is_analytic() => {
                bail!(
                    "this is no Laplace transform: {} of the variable is not analytic",
                    function.name()
                )
            }
            Node::Root { .. } => {
                bail!("cannot invert a root of a polynomial whose coefficients hold the variable")
            }
            _ => {}
        }
    }
    Ok(())
}

/// Γ(a) - Γ(a, z) by Kummer's function (DLMF 8.5.1). For a that grows with s, the difference is
/// smaller than its terms by more than any exponential.
fn with_lower_incomplete_gammas(transform: &Expr, s: &Expr) -> Expr {
    let with_lower = |sum: &Expr, term: &Expr, factor: &Expr| {
        let (Special::GammaInc, [a], z) = as_special(factor)? else {
            return None;
        };
        let weight = -(term / factor);
        let complete = &weight * a.special(Special::Gamma);
        let is_paired = a.depends_on(s) && sum.terms().contains(&complete);
        let series = Special::Kummer.at([&Expr::one(), &(a + Expr::one()), z]);
        is_paired.then(|| sum - term - complete + weight * z.power(a) * (-z).exp() * series / a)
    };
    let is_incomplete = |part: &Expr| matches!(as_special(part), Some((Special::GammaInc, ..)));
    if !transform.has_part(is_incomplete) {
        return transform.clone();
    }
    transform.rewrite(s, |sum| {
        let in_term = |term: &Expr| {
            term.factors()
                .iter()
                .find_map(|it| with_lower(&sum, term, it))
        };
        sum.terms()
            .iter()
            .find_map(in_term)
            .unwrap_or_else(|| sum.clone())
    })
}

/// exp(g)·(a + b) as exp(g)·a + exp(g)·b where g outgrows s, as in exp(s²)·(1 - erf(s)): only the
/// exponentials inside the sum can cancel it.
fn with_growth_distributed(product: &Expr, s: &Expr) -> Option<Expr> {
    let exponential = product
        .factors()
        .iter()
        .find(|factor| factor.exponent_of_e().is_some())?;
    let sum = product
        .factors()
        .iter()
        .find(|factor| factor.terms().len() > 1 && !factor.is_rational_in(s))?;
    let slope = (exponential.exponent_of_e()? / s).limit(s, &Expr::infinity(Ordering::Greater))?;
    (!slope.is_finite()).then(|| {
        Expr::sum(sum.terms().iter().map(|term| term * exponential)) * (product / sum / exponential)
    })
}

/// The same function, with each exp(f)·(exp(g) + exp(h)) as exp(f + g) + exp(f + h). In
/// exp(-√s)·cos(√s) the factors leave the range of f64, and no enclosure sees them cancel.
pub(super) fn with_exponentials_merged(transform: &Expr, s: &Expr) -> Expr {
    transform.rewrite(s, |part| distributed(&part, s).unwrap_or(part))
}

fn distributed(product: &Expr, s: &Expr) -> Option<Expr> {
    let is_exponential = |factor: &Expr| factor.exponent_of_e().is_some() && factor.depends_on(s);
    let has_exponential = |term: &Expr| term.factors().iter().any(is_exponential);
    let exponential = product
        .factors()
        .iter()
        .find(|factor| is_exponential(factor))?;
    let sum = product
        .factors()
        .iter()
        .find(|factor| factor.terms().len() > 1 && factor.terms().iter().all(has_exponential))?;
    Some(
        Expr::sum(sum.terms().iter().map(|term| term * exponential))
            * (product / sum / exponential),
    )
}

/// The base of a power, or the argument of a function, at whose zeros the part is singular.
pub(super) fn critical_operand(part: &Expr) -> Option<&Expr> {
    match part.node() {
        Node::Power([base, exponent]) if exponent.as_integer().is_none_or(|power| power < 0) => {
            Some(base)
        }
        Node::Call(Function::Log, arguments) => arguments.first(),
        Node::Call(Function::Integral(_), arguments) => arguments.last(),
        _ => as_special(part)
            .filter(|(special, order, _)| !is_entire(*special, order))
            .map(|(.., argument)| argument),
    }
}

/// Whether the roots of a rational sum are worth finding. Multiplied out, a high power of s + c in
/// it loses a digit of each root for every few degrees, and a contour is far cheaper.
pub(super) fn is_worth_splitting(sum: &Expr) -> bool {
    const HIGHEST_POWER: u64 = 40;
    let is_high = |part: &&Expr| {
        let (base, exponent) = part.base_and_exponent();
        base.terms().len() > 1
            && exponent
                .as_integer()
                .is_some_and(|power| power.unsigned_abs() > HIGHEST_POWER)
    };
    !sum.parts_with(&Expr::s()).iter().any(is_high)
}

/// Whether a term is rational, with denominators that are worth splitting.
pub(super) fn suits_residues(term: &Expr) -> bool {
    let s = Expr::s();
    term.is_rational_in(&s)
        && term
            .parts_with(&s)
            .into_iter()
            .filter_map(critical_operand)
            .all(is_worth_splitting)
}

/// a + b as (a² - b²)/(a - b), where a holds a square root, and a and b cancel at infinity, as in
/// sqrt(s² + 1) - s. No region is small enough to show that such a difference keeps clear of zero
/// far out.
pub(super) fn without_cancellation(sum: &Expr, s: &Expr) -> Option<Expr> {
    let terms = Some(sum.terms()).filter(|terms| terms.len() > 1)?;
    let is_root_of_a_sum = |factor: &Expr| {
        let (base, exponent) = factor.base_and_exponent();
        let is_half =
            exponent.as_integer().is_none() && (exponent.scale(&2.into())).as_integer().is_some();
        is_half && base != s && base.depends_on(s)
    };
    let root = terms
        .iter()
        .find(|term| term.factors().iter().any(is_root_of_a_sum))?;
    let rest = sum - root;
    let signs = [root, &rest].map(|side| Some(evident_power(side)?.is_negative));
    if signs[0].is_some() && signs[0] == signs[1] {
        return None;
    }
    let numerator = difference_of_squares(root, &rest, s)?;
    let quotient = (&rest / root).limit(s, &Expr::infinity(Ordering::Greater))?;
    (quotient + Expr::one())
        .may_be_zero()
        .then(|| numerator / (root - rest))
}

/// a² - b², multiplied out over one denominator. `None` unless that holds only powers of s.
fn difference_of_squares(a: &Expr, b: &Expr, s: &Expr) -> Option<Expr> {
    let squares = [a, b].map(|side| side.powi(2));
    if let Some(fraction) = Fraction::of(&(&squares[0] - &squares[1]), s) {
        return Some(fraction.at(s));
    }
    let is_simple = |part: &&Expr| match part.node() {
        Node::Power([base, exponent]) => {
            base == s || exponent.as_integer().is_some_and(|n| n.abs() <= 2)
        }
        node => !matches!(node, Node::Call(..)),
    };
    squares
        .iter()
        .all(|square| square.parts_with(s).iter().all(is_simple))
        .then_some(())?;
    let is_below = |factor: &&Expr| {
        factor
            .base_and_exponent()
            .1
            .as_integer()
            .is_some_and(|n| n < 0)
    };
    let below = squares.iter().flat_map(Expr::factors).filter(is_below);
    let reciprocal = Expr::product(below.cloned());
    let [first, second] = squares.map(|square| square / &reciprocal);
    Some((first - second).expanded().ok()? * reciprocal)
}

/// a·exp(g) + b·exp(h) as exp(g)·(a + b·exp(h - g)), where g is the largest exponent and grows like
/// a root of s, or has such a part beside a delay. Far out exp(g) varies too much over any region
/// for the terms to be compared while they hold it.
fn with_growth_taken_out(sum: &Expr, s: &Expr) -> Option<Expr> {
    let largest = largest_exponent(sum, s)?;
    let is_pure_delay = largest.linear_in(s).is_some();
    growth_of(&largest, s).filter(|(power, _)| *power <= Rational::ONE && !is_pure_delay)?;
    Some(with_exponential_taken_out(sum, &largest))
}

/// The same function, with each exp(-a·s) - exp(-b·s) as exp(-a·s)·(1 - exp((a - b)·s)). For a
/// narrow uniform law the two terms nearly cancel, which only a tiny box could see.
pub(super) fn with_first_delays_taken_out(transform: &Expr, s: &Expr) -> Expr {
    transform.rewrite(s, |part| {
        let is_delayed = part
            .terms()
            .iter()
            .all(|term| exponent_in(term).depends_on(s));
        let largest = is_delayed.then(|| largest_exponent(&part, s)).flatten();
        largest
            .map(|largest| with_exponential_taken_out(&part, &largest))
            .unwrap_or(part)
    })
}

/// Among the terms of a sum, for large s.
fn largest_exponent(sum: &Expr, s: &Expr) -> Option<Expr> {
    let terms = Some(sum.terms()).filter(|terms| terms.len() > 1)?;
    let outgrows = |g: &Expr, h: &Expr| {
        growth_of(&(g - h), s).is_some_and(|(_, sign)| sign == Some(Ordering::Greater))
    };
    terms
        .iter()
        .map(exponent_in)
        .reduce(|g, h| if outgrows(&h, &g) { h } else { g })
}

/// The transforms of the real and the imaginary part of f. The second is `None` if f is real.
pub(super) fn real_and_imaginary_parts(transform: &Expr) -> Result<(Expr, Option<Expr>)> {
    let s = Expr::s();
    let constants = postorder([transform], |part| part.depends_on(&s))
        .into_iter()
        .filter(|part| part.is_constant());
    let conjugates: Vec<(Expr, Expr)> = constants
        .filter_map(|constant| Some((constant.clone(), conjugate(constant)?)))
        .collect();
    let mirrored = transform.subs_all(&conjugates);
    let is_real_at = |x: Rational| {
        let sample = transform.subs(&s, &Expr::number(x));
        !sample.is_finite()
            || sample.is_real()
            || sample.ball(sample.affordable_bits(512)).may_be_real()
    };
    let samples_are_real = || {
        [ratio(31_415_927, 10_000_019), ratio(2_718_281_829, 101)]
            .into_iter()
            .all(is_real_at)
    };
    if (&mirrored - transform).is_proved_zero() {
        // Real constants give a real function, unless a root or logarithm is of something negative
        // far to the right.
        if is_real_at(ratio(1 << 50, 1)) || samples_are_real() {
            return Ok((transform.clone(), None));
        }
        bail!(
            "the transform is not real for large s: it takes a root or a logarithm of something \
             negative there"
        );
    }
    let half = Expr::ratio(1, 2);
    Ok((
        (transform + &mirrored) * &half,
        Some((mirrored - transform) * Expr::i() * half),
    ))
}

/// `None` for a constant that is real.
fn conjugate(constant: &Expr) -> Option<Expr> {
    if constant.is_real() {
        return None;
    }
    let flipped = constant.subs(&Expr::i(), &-Expr::i());
    // An imaginary part may be too small for a ball to show.
    if flipped == *constant && constant.accurate_ball().may_be_real() {
        return None;
    }
    let flips = (flipped.accurate_ball() - constant.accurate_ball().conj()).contains_zero();
    Some(if flips {
        flipped
    } else {
        constant.through(Function::Abs).powi(2) / constant
    })
}
