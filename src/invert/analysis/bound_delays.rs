//! The delays inside integrals, sums, products and equations.

use std::cmp::Ordering;

use super::delay::{DelaySeries, ExactDelay, ExpansionFailure};
use super::normal_form::normal_form;
use crate::algebra::{BinderKind, Binding, Expr, Special};
use crate::number::{Cutoff, Exponent, NoSeries, Rational, Scalar, Series};

/// What a term of a sum costs, in products of coefficients.
const PRICE_OF_A_TERM: u64 = 10;

/// Before the rest of a sum is dropped, its terms are looked at so far beyond the last one.
const LATER_TERMS: [i64; 4] = [1, 30, 1000, 1_000_000];

/// Whether a root grows like s is judged from its values at these powers of two.
const FAR_OUT: [i64; 2] = [40, 44];

type SeriesOrFailure = Result<DelaySeries, ExpansionFailure>;

/// The series of a formula in normal form, in which a symbol may stand for a series.
type Expand<'a> =
    &'a mut dyn FnMut(&Expr, Option<(&Expr, &DelaySeries)>, &Cutoff<ExactDelay>) -> SeriesOrFailure;

const INSEPARABLE: ExpansionFailure = ExpansionFailure::Series(NoSeries::Singular);

pub(super) struct BoundDelays<'a> {
    pub expand: Expand<'a>,
    pub cutoff: &'a Cutoff<'a, ExactDelay>,
}

fn normal(formula: &Expr) -> Result<Expr, ExpansionFailure> {
    normal_form(formula, &Expr::s()).map_err(|_| INSEPARABLE)
}

fn is_undelayed(series: &DelaySeries) -> bool {
    series.order().is_none()
        && series
            .terms()
            .iter()
            .all(|(delay, _)| delay.exact.is_zero())
}

impl BoundDelays<'_> {
    /// The series of a binder.
    pub fn of(&mut self, node: &Expr) -> SeriesOrFailure {
        let binding = &node.as_binding().ok_or(INSEPARABLE)?;
        if binding.kind == BinderKind::Solve {
            return self.of_root(node, binding);
        }
        let s = Expr::s();
        // Where a limit holds s, so does the variable.
        let moving = binding.limits.iter().filter(|limit| limit.depends_on(&s));
        let inside = |limit: &Expr| binding.at(&(limit * Expr::ratio(6, 7) + Expr::ratio(1, 7)));
        let bodies = moving.flat_map(|limit| [limit.clone(), inside(limit)]);
        let mut are_undelayed = true;
        for body in bodies.chain([binding.body.clone()]) {
            are_undelayed &= match self.series(&body) {
                Err(INSEPARABLE) => false,
                series => is_undelayed(&series?),
            };
        }
        match binding.kind {
            _ if are_undelayed => Ok(Series::constant(node.clone())),
            BinderKind::Integral => self.series(&in_closed_form(binding).ok_or(INSEPARABLE)?),
            _ => self.of_terms(binding),
        }
    }

    fn series(&mut self, formula: &Expr) -> SeriesOrFailure {
        (self.expand)(&normal(formula)?, None, self.cutoff)
    }

    /// A sum or a product whose terms begin ever later is finite within any reach.
    fn of_terms(&mut self, binding: &Binding) -> SeriesOrFailure {
        let is_product = binding.kind == BinderKind::Product;
        let neutral = Expr::from(i64::from(is_product));
        let first = binding.limits[0].as_integer().ok_or(INSEPARABLE)?;
        let last = binding.limits[1].as_integer().unwrap_or(i64::MAX);
        let excess = binding.over(&binding.body - &neutral);
        let mut total: DelaySeries = Series::constant(neutral.clone());
        if !binding.limits[1].is_finite() && !begins_ever_later(&excess, first + LATER_TERMS[3]) {
            return Err(INSEPARABLE);
        }
        for n in first..=last {
            self.cutoff
                .budget
                .spend(PRICE_OF_A_TERM)
                .map_err(NoSeries::from)?;
            let term = self.series(&excess.at(&n.into()))?;
            let end = total
                .valuation()
                .map(|first| first.plus(&self.cutoff.reach));
            if let Some((end, start)) = end.zip(term.valuation())
                && *start >= end
                && self.is_rest_later(&excess, [n, last], start)?
            {
                return Ok(total.truncated(start.clone()));
            }
            total = if is_product {
                let factor = Series::sum([&term, &Series::constant(Expr::one())]);
                total.mul(&factor, self.cutoff)?
            } else {
                Series::sum([&total, &term])
            };
        }
        Ok(total)
    }

    /// Whether no term after the nth begins before `start`.
    fn is_rest_later(
        &mut self,
        binding: &Binding,
        [n, last]: [i64; 2],
        start: &ExactDelay,
    ) -> Result<bool, ExpansionFailure> {
        if !begins_ever_later(binding, n) {
            return Ok(false);
        }
        for later in LATER_TERMS.map(|distance| n.saturating_add(distance).min(last)) {
            let term = self.series(&binding.at(&later.into()))?;
            if term.valuation().is_some_and(|first| first < start) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The root of the equation without its delays, and from there Newton's iteration.
    fn of_root(&mut self, node: &Expr, binding: &Binding) -> SeriesOrFailure {
        let s = Expr::s();
        let x = &binding.variable;
        let mut equation = binding.over(normal(&binding.body)?);
        let mut linear = Expr::zero();
        // In exp(-x) a root that grows like s is a delay.
        let has_exponential = |part: &&Expr| part.exponent_of_e().is_some();
        if equation.body.parts_with(x).iter().any(has_exponential) && grows_like_s(node) {
            let infinity = Expr::infinity(Ordering::Greater);
            let series = node.expansion(&s, &infinity, &Rational::ZERO)?.series;
            let [slope, offset] = [-1, 0].map(|power| series.coefficient(&power.into()).cloned());
            linear = slope.ok_or(INSEPARABLE)? * &s;
            equation.body = normal(&binding.at(&(x + &linear)))?;
            equation.limits = vec![offset.unwrap_or_else(Expr::zero)];
        }
        let series = (self.expand)(&equation.body, None, self.cutoff)?;
        if is_undelayed(&series) {
            return Ok(Series::constant(node.clone()));
        }
        if !node.is_continued_from_large(&s) {
            return Err(INSEPARABLE);
        }
        let (_, undelayed, _) = series.factored()?;
        let start = equation.over(undelayed).close();
        if !start.is_finite() {
            return Err(INSEPARABLE);
        }
        let start = Series::constant(normal(&start)?);
        let expand = |formula: &Expr, root: &DelaySeries, cutoff: &Cutoff<ExactDelay>| {
            (self.expand)(&normal(formula)?, Some((x, root)), cutoff)
        };
        let root = equation.root_series(start, ExactDelay::zero(), self.cutoff, expand)?;
        Ok(Series::sum([&root, &Series::constant(linear)]))
    }
}

fn grows_like_s(root: &Expr) -> bool {
    let [near, far] = FAR_OUT.map(|power| {
        let s = Expr::from(2).powi(power);
        (root.subs(&Expr::s(), &s) / s).ball(f64::MANTISSA_DIGITS)
    });
    far.lower() > near.upper() * 0.5
}

/// Whether, from the index `n` on, some delay in the body grows and none shrinks.
fn begins_ever_later(binding: &Binding, n: i64) -> bool {
    let s = Expr::s();
    let beyond = Expr::symbol("#beyond");
    let Ok(body) = normal(&binding.at(&(&beyond + Expr::from(n)))) else {
        return false;
    };
    let exponents = body
        .parts_with(&s)
        .into_iter()
        .filter_map(Expr::exponent_of_e);
    let trend = |exponent: &Expr| {
        let rate = (exponent / &s).limit(&s, &Expr::infinity(Ordering::Greater))?;
        rate.diff(&beyond).sign()
    };
    let trends: Option<Vec<Ordering>> = exponents.map(trend).collect();
    trends.is_some_and(|x| x.contains(&Ordering::Less) && !x.contains(&Ordering::Greater))
}

/// An integral of exponentials times powers, as the difference of those from each end to infinity.
fn in_closed_form(binding: &Binding) -> Option<Expr> {
    let u = Expr::symbol("#beyond");
    let onwards = |end: &Expr| {
        if *end == Expr::infinity(Ordering::Greater) {
            return Some(Expr::zero());
        }
        let end = Some(end).filter(|end| end.is_constant() && end.is_finite())?;
        let body = normal(&binding.at(&(end + &u))).ok()?;
        let body = normal_form(&body, &u).ok()?.expanded().ok()?;
        let terms = body.terms().iter().map(|term| to_infinity(term, &u));
        terms.collect::<Option<Vec<_>>>().map(Expr::sum)
    };
    Some(onwards(&binding.limits[0])? - onwards(&binding.limits[1])?)
}

/// The integral over u > 0 of c·exp(-r·u)·(a + b·u)^p, where r grows with s.
fn to_infinity(term: &Expr, u: &Expr) -> Option<Expr> {
    let s = Expr::s();
    let exponent = Expr::sum(
        term.factors()
            .iter()
            .filter_map(Expr::exponent_of_e)
            .cloned(),
    );
    let (slope, offset) = exponent.linear_in(u)?;
    let rate = -slope;
    let speed = (&rate / &s).limit(&s, &Expr::infinity(Ordering::Greater))?;
    let factors = term
        .factors()
        .iter()
        .filter(|x| x.exponent_of_e().is_none());
    let (varying, fixed): (Vec<Expr>, Vec<Expr>) = factors.cloned().partition(|x| x.depends_on(u));
    let (base, power) = match &varying[..] {
        [] => (u, Expr::zero()),
        [only] if !only.depends_on(&s) => only.base_and_exponent(),
        _ => return None,
    };
    let (steepness, start) = base.linear_in(u)?;
    let is_positive = |x: &Expr| x.is_constant() && x.sign() == Some(Ordering::Greater);
    let order = &power + Expr::one();
    let integral = match () {
        () if !is_positive(&speed) || !is_positive(&steepness) => return None,
        () if start.is_zero() && is_positive(&order) => {
            steepness.power(&power) * order.special(Special::Gamma) * rate.power(&-order)
        }
        () if is_positive(&start) => {
            let z = rate * &start / &steepness;
            start.power(&order) / steepness * z.special_of_order(Special::ExpIntScaled, &-power)
        }
        () => return None,
    };
    Some(Expr::product(fixed) * offset.exp() * integral)
}
