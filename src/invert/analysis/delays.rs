//! Splits a transform into Σ exp(-d·s)·G_d(s), where no G_d holds a delay.
//!
//! The inverse of each G_d is smooth, and the term starts at time d. So the sum is finite at any time, and exact on
//! its jumps and kinks.

use crate::algebra::{Expr, Node, compose};
use crate::number::{Budget, Cutoff, Exponent, Function, NoSeries, Rational, Scalar, Series, rational};
use std::cmp::Ordering;

/// An exact real number, such as 1 + sqrt(2), that is cheap to compare.
#[derive(Clone, Debug)]
pub(in crate::invert) struct Delay {
    pub exact: Expr,
    pub nearly: f64,
    /// What `nearly` would be had nothing cancelled in it.
    gross: f64,
}

impl Delay {
    pub fn new(exact: Expr) -> Self {
        let nearly = exact.to_f64();
        Self { exact, nearly, gross: nearly.abs() }
    }
}

impl Ord for Delay {
    fn cmp(&self, other: &Self) -> Ordering {
        if (self.nearly - other.nearly).abs() > 1e-10 * (self.gross + other.gross) {
            self.nearly.total_cmp(&other.nearly)
        } else if self.exact == other.exact {
            Ordering::Equal
        } else {
            (&self.exact - &other.exact).sign().unwrap_or(Ordering::Equal)
        }
    }
}

impl PartialOrd for Delay {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Delay {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Delay {}

impl Exponent<Expr> for Delay {
    fn zero() -> Self {
        Self::new(Expr::zero())
    }

    fn plus(&self, other: &Self) -> Self {
        Self { exact: &self.exact + &other.exact, nearly: self.nearly + other.nearly, gross: self.gross + other.gross }
    }

    fn times(&self, factor: &Rational) -> Self {
        let size = crate::number::approximate(factor);
        Self { exact: self.exact.scale(factor), nearly: self.nearly * size, gross: self.gross * size.abs() }
    }

    fn over(&self, other: &Self, _: &Expr) -> Expr {
        &self.exact / &other.exact
    }
}

type DelaySeries = Series<Delay, Expr>;

/// Why a transform was not split.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::invert) enum Unsplit {
    TooManyTerms,
    /// A delay sits where no series reaches it, or an exponent outgrows s.
    Entangled,
    /// The transform grows in the right half-plane. Holds the reason.
    NoTransform(String),
}

impl From<NoSeries> for Unsplit {
    fn from(failure: NoSeries) -> Self {
        if failure == NoSeries::TooLong { Self::TooManyTerms } else { Self::Entangled }
    }
}

/// The delays up to `horizon` at least, rising, each with its G_d. The transform is in normal form.
pub(in crate::invert) fn split_delays(
    transform: &Expr,
    horizon: f64,
    budget: &Budget,
) -> Result<Vec<(Delay, Expr)>, Unsplit> {
    let delay = |length: f64| Delay::new(Expr::number(rational(length)));
    let slack = 1e-9 * horizon + f64::MIN_POSITIVE;
    let end = delay(horizon + slack);
    // A first pass with next to no reach finds the first delay, and so how far the series must really go.
    let (mut reach, mut last_order) = (slack, f64::NEG_INFINITY);
    for _ in 0..12 {
        let mut longest = 0.0;
        match expand(transform, &Cutoff { reach: delay(reach), budget }, &mut longest) {
            Ok(series) if series.knows(&end) => return causal_terms(&series.truncated(end)),
            Ok(series) => {
                let [first, order] =
                    [series.valuation(), series.order()].map(|delay| delay.map_or(0.0, |delay| delay.nearly));
                reach = (reach + horizon - order).max(horizon - first).max(reach) + 4.0 * slack + 1e-9 * longest;
                // Where leading terms cancel, a short step may not get past the gap to the next one.
                if std::mem::replace(&mut last_order, order) >= order {
                    reach = 2.0 * reach + longest;
                }
            }
            Err(Failure::Series(NoSeries::Cancelled)) => reach = 2.0 * reach + longest,
            Err(Failure::Series(other)) => return Err(other.into()),
            Err(Failure::NoTransform(reason)) => return Err(Unsplit::NoTransform(reason.into())),
        }
    }
    Err(Unsplit::Entangled)
}

/// The delay before which the inverse is zero; `None` if that cannot be found.
pub(in crate::invert) fn first_delay(transform: &Expr, budget: &Budget) -> Option<Delay> {
    let mut longest = 0.0;
    let mut reach = f64::MIN_POSITIVE;
    for _ in 0..4 {
        let cutoff = Cutoff { reach: Delay::new(Expr::number(rational(reach))), budget };
        match expand(transform, &cutoff, &mut longest) {
            Ok(series) if series.valuation().is_some() => return series.valuation().cloned(),
            _ => reach = 2.0 * reach + longest,
        }
    }
    None
}

fn causal_terms(series: &DelaySeries) -> Result<Vec<(Delay, Expr)>, Unsplit> {
    let (early, causal) = series.split_at(&Delay::zero());
    if let Some(advance) = early.trimmed().valuation() {
        return Err(Unsplit::NoTransform(format!(
            "it grows like exp({}·s), which would start before time 0",
            -advance.nearly
        )));
    }
    Ok(causal.terms().to_vec())
}

enum Failure {
    Series(NoSeries),
    NoTransform(&'static str),
}

/// `longest` is raised to the longest delay that is written.
fn expand(transform: &Expr, cutoff: &Cutoff<Delay>, longest: &mut f64) -> Result<DelaySeries, Failure> {
    let s = Expr::s();
    let is_itself = |series: &DelaySeries, expr: &Expr| {
        series.order().is_none() && matches!(series.terms(), [(delay, only)] if delay.exact.is_zero() && only == expr)
    };
    transform.try_fold(
        |part| part.depends_on(&s),
        |part, operands: &[&DelaySeries]| match (part.node(), operands) {
            (Node::Call(Function::Exp, _), [exponent]) => {
                let undelayed = exponent.coefficient(&Delay::zero()).cloned().unwrap_or_else(Expr::zero);
                let delay = Delay::new(-linear_growth(&undelayed, &s)?);
                *longest = longest.max(delay.nearly.abs());
                let rest = Series::sum([*exponent, &Series::constant(&delay.exact * &s)]);
                Ok(compose(part, &[&rest], cutoff).map_err(Failure::Series)?.times_monomial(&Expr::one(), &delay))
            }
            _ if operands.iter().zip(part.operands()).all(|(series, operand)| is_itself(series, operand)) => {
                Ok(Series::constant(part.clone()))
            }
            (Node::Power([_, exponent]), [base, _])
                if exponent.as_integer().is_some_and(|power| power < 0)
                    && least_products(base, cutoff) > cutoff.budget.left() as f64 =>
            {
                Err(Failure::Series(NoSeries::TooLong))
            }
            _ => compose(part, operands, cutoff).map_err(Failure::Series),
        },
    )
}

/// A lower bound on the products in the reciprocal of a series, which saves making them only to run out of budget.
///
/// With incommensurate steps, each point of their lattice is a delay of its own, and costs a product for each step. A
/// simplex holds at least as many points as its volume. Other steps get the bound 0.
fn least_products(series: &DelaySeries, cutoff: &Cutoff<Delay>) -> f64 {
    const MAX_STEPS: usize = 12;
    let [(first, _), later @ ..] = series.terms() else { return 0.0 };
    if !(2..=MAX_STEPS).contains(&later.len()) || series.terms().iter().any(|(_, term)| term.vanishes()) {
        return 0.0;
    }
    let steps: Vec<Delay> = later.iter().map(|(delay, _)| delay.minus(first)).collect();
    let is_new = |(k, step): (usize, &Delay)| {
        step.exact.terms().len() == 1
            && steps[..k].iter().all(|other| (&step.exact / &other.exact).as_rational().is_none())
    };
    if !steps.iter().enumerate().all(is_new) {
        return 0.0;
    }
    let end = series.order().map_or(cutoff.reach.nearly, |order| cutoff.reach.nearly.min(order.nearly - first.nearly));
    let volume =
        |side: f64| steps.iter().zip(1..).map(|(step, k)| side / (step.nearly * f64::from(k))).product::<f64>();
    steps.iter().map(|step| volume((end - step.nearly).max(0.0))).sum()
}

/// The c for which `exponent` - c·s grows more slowly than s.
fn linear_growth(exponent: &Expr, s: &Expr) -> Result<Expr, Failure> {
    let is_low_power = |factor: &Expr| {
        let (base, power) = factor.base_and_exponent();
        factor.is_constant() || (base == s && power.as_rational().is_some_and(|power| *power < Rational::ONE))
    };
    if exponent.terms().iter().flat_map(Expr::factors).all(is_low_power) {
        return Ok(Expr::zero());
    }
    let slope = match exponent.linear_in(s) {
        Some((slope, _)) => slope,
        None => {
            let expansion = exponent
                .expansion(s, &Expr::infinity(Ordering::Greater), &Rational::NEG_ONE)
                .map_err(Failure::Series)?;
            let series = expansion.series.trimmed();
            let slope = series.coefficient(&Rational::NEG_ONE).cloned().unwrap_or_else(Expr::zero);
            let faster = series.terms().first().is_some_and(|(power, _)| *power < Rational::NEG_ONE);
            match expansion.trend() {
                Some(Ordering::Less) => Expr::zero(),
                Some(Ordering::Equal) if !faster && !slope.depends_on(&Expr::large_logarithm()) => slope,
                _ => return Err(Failure::Series(NoSeries::Singular)),
            }
        }
    };
    match slope.sign() {
        _ if !slope.is_constant() => Err(Failure::Series(NoSeries::Singular)),
        Some(_) => Ok(slope),
        None if slope.vanishes() => Ok(Expr::zero()),
        None => Err(Failure::NoTransform("it grows exponentially along every vertical line, as sin(s) does")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn incommensurate_delays_are_refused_at_once_only_if_they_are_too_many() {
        let transform: Expr = "1/(4 + s - exp(-s) - exp(-sqrt(2)*s) - exp(-pi*s))".parse().unwrap();
        let ample = Budget::new(20_000);
        assert_eq!(split_delays(&transform, 300.0, &ample).unwrap_err(), Unsplit::TooManyTerms);
        assert!(ample.left() > 19_900);

        let measured = Budget::new(20_000);
        let terms = split_delays(&transform, 15.0, &measured).unwrap();
        assert_eq!(split_delays(&transform, 15.0, &Budget::new(20_000 - measured.left())), Ok(terms));
    }
}
