//! Splits a transform into Σ exp(-d·s)·G_d(s), where no G_d holds a delay.
//!
//! The inverse of each G_d is smooth, and the term starts at time d. So the sum is finite at any
//! time, and exact on its jumps and kinks.

use super::bound_delays::BoundDelays;
use super::decay::evident_power;
use super::delay::{DELAY_SLACK, DelaySeries, ExactDelay, ExpansionFailure};
use super::normal_form::{critical_operand, normal_form};
use super::structure::growth_bound;
use crate::algebra::{Expr, Function, Node, compose, postorder};
use crate::context::Budget;
use crate::error::Error;
use crate::number::{Cutoff, Exponent, NoSeries, Rational, Scalar, Series, rational};
use std::cmp::Ordering;

/// Delays that are known less well than this stay in the transform.
const MAX_RELATIVE_ERROR: f64 = 0.9;
/// The series is made so many times at most, each time longer.
const MAX_EXPANSIONS: usize = 12;

/// Why a transform was not split.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::invert) enum SplitFailure {
    TooManyTerms,
    /// A delay sits where no series reaches it, or an exponent outgrows s.
    Inseparable,
    /// The transform grows in the right half-plane.
    NoTransform(Error),
}

impl SplitFailure {
    fn no_transform(reason: &str) -> Self {
        Self::NoTransform(Error::new(format!(
            "this is no Laplace transform: {reason}"
        )))
    }
}

impl From<NoSeries> for SplitFailure {
    fn from(failure: NoSeries) -> Self {
        if failure == NoSeries::TooLong {
            Self::TooManyTerms
        } else {
            Self::Inseparable
        }
    }
}

/// The transform as Σ exp(-d·s)·G_d(s), in pairs (d, G_d) up to the horizon at least; `None` if it
/// has no such form, or the budget runs out.
pub(crate) fn delayed_terms(
    transform: &Expr,
    horizon: f64,
    budget: &Budget,
) -> Option<Vec<(Expr, Expr)>> {
    let normal = normal_form(transform, &Expr::s()).ok()?;
    let terms = split_delays(&normal, horizon, budget).ok()?;
    let pairs = terms.into_iter().map(|(delay, term)| (delay.exact, term));
    Some(pairs.collect())
}

/// The delays up to `horizon` at least, rising, each with its G_d. The transform is in normal form.
pub(in crate::invert) fn split_delays(
    transform: &Expr,
    horizon: f64,
    budget: &Budget,
) -> Result<Vec<(ExactDelay, Expr)>, SplitFailure> {
    // An inexact delay whose centre lies beyond the horizon may yet begin before it.
    let mut assumed = 0.0;
    while assumed < MAX_RELATIVE_ERROR {
        let mut explicit = ExplicitDelays::default();
        let terms = split_up_to(transform, horizon / (1.0 - assumed), budget, &mut explicit)?;
        let found = terms
            .iter()
            .map(|(delay, _)| delay.relative_error())
            .fold(explicit.relative_error, f64::max);
        if found <= assumed.max(DELAY_SLACK / 4.0) {
            return Ok(terms);
        }
        assumed = 2.0 * found;
    }
    Err(SplitFailure::Inseparable)
}

/// What is seen of the delays that a formula has in its exponents.
#[derive(Default)]
struct ExplicitDelays {
    longest: f64,
    relative_error: f64,
}

fn split_up_to(
    transform: &Expr,
    horizon: f64,
    budget: &Budget,
    explicit: &mut ExplicitDelays,
) -> Result<Vec<(ExactDelay, Expr)>, SplitFailure> {
    let delay = |length: f64| ExactDelay::new(Expr::number(rational(length)));
    let slack = DELAY_SLACK * horizon + f64::MIN_POSITIVE;
    let end = delay(horizon + slack);
    // A first pass with next to no reach finds the first delay, and so how far the series must
    // really go.
    let mut reach = slack;
    let mut last_order = f64::NEG_INFINITY;
    for _ in 0..MAX_EXPANSIONS {
        let cutoff = Cutoff {
            reach: delay(reach),
            budget,
        };
        let series = expand(transform, None, &cutoff, explicit);
        let longest = explicit.longest;
        match series {
            Ok(series) if series.knows(&end) => return causal_terms(&series.truncated(end)),
            Ok(series) => {
                let [first, order] = [series.valuation(), series.order()]
                    .map(|delay| delay.map_or(0.0, |delay| delay.nearly));
                let missing_made_up = reach + horizon - order;
                let needed = missing_made_up.max(horizon - first).max(reach);
                reach = needed + 4.0 * slack + 1e-9 * longest;
                // Where leading terms cancel, a short step may not get past the gap to the next
                // one.
                if last_order >= order {
                    reach = 2.0 * reach + longest;
                }
                last_order = order;
            }
            Err(ExpansionFailure::Series(NoSeries::Cancelled)) => reach = 2.0 * reach + longest,
            Err(ExpansionFailure::Series(other)) => return Err(other.into()),
            Err(ExpansionFailure::NoTransform(reason)) => {
                return Err(SplitFailure::no_transform(reason));
            }
        }
    }
    Err(SplitFailure::Inseparable)
}

/// The delay before which the inverse is zero; `None` if that cannot be found.
pub(super) fn first_delay(transform: &Expr, budget: &Budget) -> Option<ExactDelay> {
    let mut explicit = ExplicitDelays::default();
    let mut reach = f64::MIN_POSITIVE;
    for _ in 0..4 {
        let cutoff = Cutoff {
            reach: ExactDelay::new(Expr::number(rational(reach))),
            budget,
        };
        match expand(transform, None, &cutoff, &mut explicit) {
            Ok(series) if series.valuation().is_some() => return series.valuation().cloned(),
            _ => reach = 2.0 * reach + explicit.longest,
        }
    }
    None
}

fn causal_terms(series: &DelaySeries) -> Result<Vec<(ExactDelay, Expr)>, SplitFailure> {
    let (early, causal) = series.split_at(&ExactDelay::zero());
    if let Some(advance) = early.trimmed().valuation() {
        return Err(SplitFailure::no_transform(&format!(
            "it grows like exp({}·s), which would start before time 0",
            -advance.nearly
        )));
    }
    Ok(causal.terms().to_vec())
}

/// `given` is a symbol that stands for a series.
fn expand(
    transform: &Expr,
    given: Option<(&Expr, &DelaySeries)>,
    cutoff: &Cutoff<ExactDelay>,
    explicit: &mut ExplicitDelays,
) -> Result<DelaySeries, ExpansionFailure> {
    let s = Expr::s();
    let is_itself = |(series, expr): (&&DelaySeries, &Expr)| {
        series.order().is_none()
            && matches!(series.terms(), [(delay, only)] if delay.exact.is_zero() && only == expr)
    };
    let is_too_long = |base: &DelaySeries, exponent: &Expr| {
        exponent.as_integer().is_some_and(|power| power < 0)
            && least_products(base, cutoff) > cutoff.budget.left() as f64
    };
    let holds_given = |part: &Expr| given.is_some_and(|(symbol, _)| part.depends_on(symbol));
    let is_opened = |part: &Expr| part.as_binder().is_some() && !holds_given(part);
    transform.try_fold(
        |part| (part.depends_on(&s) || holds_given(part)) && !is_opened(part),
        |part, operands: &[&DelaySeries]| match (part.node(), operands) {
            _ if let Some((_, series)) = given.filter(|(symbol, _)| *symbol == part) => {
                Ok(series.clone())
            }
            (Node::Binder(..), []) if part.depends_on(&s) => {
                let expand = &mut |body: &Expr,
                                   given: Option<(&Expr, &DelaySeries)>,
                                   cutoff: &Cutoff<ExactDelay>| {
                    expand(body, given, cutoff, explicit)
                };
                BoundDelays { expand, cutoff }.of(part)
            }
            (Node::Call(Function::Exp, _), [exponent]) => {
                expand_exponential(part, exponent, cutoff, explicit)
            }
            _ if operands.iter().zip(part.operands()).all(is_itself) => {
                Ok(Series::constant(part.clone()))
            }
            (Node::Power([_, exponent]), [base, _]) if is_too_long(base, exponent) => {
                Err(ExpansionFailure::Series(NoSeries::TooLong))
            }
            _ => compose(part, operands, cutoff).map_err(ExpansionFailure::Series),
        },
    )
}

/// The part of the exponent that grows like s is a delay, and comes out as a factor.
fn expand_exponential(
    exponential: &Expr,
    exponent: &DelaySeries,
    cutoff: &Cutoff<ExactDelay>,
    explicit: &mut ExplicitDelays,
) -> Result<DelaySeries, ExpansionFailure> {
    let s = Expr::s();
    let undelayed = exponent
        .coefficient(&ExactDelay::zero())
        .cloned()
        .unwrap_or_else(Expr::zero);
    let delay = ExactDelay::new(-linear_growth(&undelayed, &s)?);
    explicit.longest = explicit.longest.max(delay.nearly.abs());
    explicit.relative_error = explicit.relative_error.max(delay.relative_error());
    let advanced = without_delay(&undelayed, &delay.exact, &s);
    let rest = Series::sum([
        exponent,
        &Series::constant(-undelayed),
        &Series::constant(advanced),
    ]);
    let series = compose(exponential, &[&rest], cutoff).map_err(ExpansionFailure::Series)?;
    Ok(series.times_monomial(&Expr::one(), &delay))
}

/// `exponent` + `delay`·s, in a form in which the two cancel. An inexact delay would otherwise
/// leave its error behind.
fn without_delay(exponent: &Expr, delay: &Expr, s: &Expr) -> Expr {
    let as_a_whole = exponent + delay * s;
    if delay.terms().len() == 1 && !delay.is_inexact() {
        return as_a_whole;
    }
    let by_terms = exponent + Expr::sum(delay.terms().iter().map(|term| term * s));
    let offset = exponent.linear_in(s).map(|(_, offset)| offset);
    offset.unwrap_or(if by_terms.size() < as_a_whole.size() {
        by_terms
    } else {
        as_a_whole
    })
}

/// A lower bound on the products in the reciprocal of a series, which saves making them only to run
/// out of budget.
///
/// With incommensurate steps, each point of their lattice is a delay of its own, and costs a
/// product for each step. A simplex holds at least as many points as its volume. Other steps get
/// the bound 0.
fn least_products(series: &DelaySeries, cutoff: &Cutoff<ExactDelay>) -> f64 {
    const MAX_STEPS: usize = 12;
    let [(first, _), later @ ..] = series.terms() else {
        return 0.0;
    };
    if !(2..=MAX_STEPS).contains(&later.len())
        || series.terms().iter().any(|(_, term)| term.may_be_zero())
    {
        return 0.0;
    }
    let steps: Vec<ExactDelay> = later.iter().map(|(delay, _)| delay.minus(first)).collect();
    let is_new = |(k, step): (usize, &ExactDelay)| {
        step.exact.terms().len() == 1
            && steps[..k]
                .iter()
                .all(|other| (&step.exact / &other.exact).as_rational().is_none())
    };
    if !steps.iter().enumerate().all(is_new) {
        return 0.0;
    }
    let end = series.order().map_or(cutoff.reach.nearly, |order| {
        cutoff.reach.nearly.min(order.nearly - first.nearly)
    });
    let volume = |side: f64| {
        steps
            .iter()
            .zip(1..)
            .map(|(step, k)| side / (step.nearly * f64::from(k)))
            .product::<f64>()
    };
    steps
        .iter()
        .map(|step| volume((end - step.nearly).max(0.0)))
        .sum()
}

/// The shortest delay that stands under a fraction bar or a root, and so comes back for ever.
pub(in crate::invert) fn shortest_echo(transform: &Expr) -> Option<f64> {
    let s = Expr::s();
    let parts = transform.parts_with(&s);
    let operands = parts.into_iter().filter_map(critical_operand);
    let inner = postorder(operands, |part| part.depends_on(&s));
    let exponents = inner.into_iter().filter_map(Expr::exponent_of_e);
    let slopes = exponents.filter_map(|exponent| linear_growth(exponent, &s).ok());
    let delays = slopes.map(|slope| slope.to_f64().abs());
    delays.filter(|delay| delay.is_normal()).reduce(f64::min)
}

/// The c for which `exponent` - c·s grows more slowly than s.
fn linear_growth(exponent: &Expr, s: &Expr) -> Result<Expr, ExpansionFailure> {
    let exponent = &Expr::sum(
        exponent
            .terms()
            .iter()
            .filter(|term| !is_slow(term, s))
            .cloned(),
    );
    if exponent.is_zero() {
        return Ok(Expr::zero());
    }
    let slope = match exponent.linear_in(s) {
        Some((slope, _)) => slope,
        None => slope_at_infinity(exponent, s).map_err(ExpansionFailure::Series)?,
    };
    match slope.sign() {
        _ if !slope.is_constant() => Err(ExpansionFailure::Series(NoSeries::Singular)),
        Some(_) => Ok(slope),
        None if slope.is_proved_zero() => Ok(Expr::zero()),
        None if slope.may_be_zero() => Err(ExpansionFailure::Series(NoSeries::Singular)),
        None => Err(ExpansionFailure::NoTransform(
            "it grows exponentially along every vertical line, as sin(s) does",
        )),
    }
}

/// Whether a term evidently grows more slowly than s.
fn is_slow(term: &Expr, s: &Expr) -> bool {
    if !term.depends_on(s) {
        return term.is_constant();
    }
    match evident_power(term) {
        Some(leading) => leading.power < Rational::ONE,
        None => growth_bound(term).is_some_and(|bound| bound.power < 1.0),
    }
}

/// The coefficient of s in the expansion for large s, if nothing in that grows faster.
fn slope_at_infinity(exponent: &Expr, s: &Expr) -> Result<Expr, NoSeries> {
    let infinity = Expr::infinity(Ordering::Greater);
    let expansion = exponent.expansion(s, &infinity, &Rational::NEG_ONE)?;
    let series = expansion.series.trimmed();
    let slope = series
        .coefficient(&Rational::NEG_ONE)
        .cloned()
        .unwrap_or_else(Expr::zero);
    let leading = series.terms().first();
    let has_higher_power = leading.is_some_and(|(power, _)| *power < Rational::NEG_ONE);
    let is_linear = !has_higher_power && !slope.depends_on(&Expr::large_logarithm());
    match expansion.trend() {
        Some(Ordering::Less) => Ok(Expr::zero()),
        Some(Ordering::Equal) if is_linear => Ok(slope),
        _ => Err(NoSeries::Singular),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn incommensurate_delays_are_refused_at_once_only_if_they_are_too_many() {
        let transform: Expr = "1/(4 + s - exp(-s) - exp(-sqrt(2)*s) - exp(-pi*s))"
            .parse()
            .unwrap();
        let ample = Budget::new(20_000);
        assert_eq!(
            split_delays(&transform, 300.0, &ample).unwrap_err(),
            SplitFailure::TooManyTerms
        );
        assert!(ample.left() > 19_900);

        let measured = Budget::new(20_000);
        let terms = split_delays(&transform, 15.0, &measured).unwrap();
        assert_eq!(
            split_delays(&transform, 15.0, &Budget::new(20_000 - measured.left())),
            Ok(terms)
        );
    }
}
