//! How an expression behaves as a variable nears a point or infinity.
//!
//! With h the small quantity, the behaviour is exp(growth)·series. Both are Puiseux series in h
//! whose coefficients may hold log(1/h); the growth has only negative exponents. That covers Taylor
//! and Laurent series, fractional powers, logarithms, and factors such as exp(-sqrt(s)). An
//! irrational power of h is a rational one very near to it, and what is left of it varies so slowly
//! that it joins the logarithm in the coefficient.
//!
//! No coefficient may hide a power of h. Each grows more slowly than all of them, and one that is
//! divided by also falls more slowly. How it behaves in the end is found by expanding it in turn,
//! with the logarithm as the variable.

mod arithmetic;
mod asymptote;
mod binder;
mod branches;
mod integral;
mod limit;
mod parameters;
mod piecewise;
mod special;
#[cfg(test)]
mod tests;
mod waves;

use super::{Expr, Function, Node};
use crate::context::Budget;
use crate::number::{Cutoff, Jet, NoSeries, Rational, Scalar};
pub(super) use special::{Direction, SeriesBuilder};
use std::cmp::Ordering;

const LOGARITHM: &str = "#log";
const PRODUCTS_ALLOWED: u64 = 3_000_000;
#[derive(Clone, Debug)]
pub(crate) struct Expansion {
    pub growth: Jet<Expr>,
    pub series: Jet<Expr>,
    /// Whether the values are known to be real for small h. The series cannot tell: it omits what
    /// is beyond its order.
    is_real: bool,
}

pub(super) type Expanded = Result<Expansion, NoSeries>;

impl Expr {
    /// log(1/h), as it appears in the coefficients of an [`Expansion`].
    pub(crate) fn large_logarithm() -> Self {
        Self::symbol(LOGARITHM)
    }

    /// The expansion in h = x - `point` as h falls to 0, or in h = 1/x if the point is infinite,
    /// with all terms up to and including h^`degree`.
    pub(crate) fn expansion(&self, x: &Self, point: &Self, degree: &Rational) -> Expanded {
        self.expansion_until(x, point, degree, |series| series.knows(degree))
    }

    /// The expansion as far as its first term, or else far enough to show that the series tends to
    /// 0.
    fn leading_expansion(&self, x: &Self, point: &Self) -> Expanded {
        let is_enough = |series: &Jet<Self>| {
            series.knows(&Rational::ZERO)
                || series
                    .trimmed()
                    .terms()
                    .first()
                    .is_some_and(|(_, c)| c.is_divisor())
        };
        self.expansion_until(x, point, &Rational::ZERO, is_enough)
    }

    /// The expansion as x grows, as far as its first term.
    fn first_term_at_infinity(&self, x: &Self) -> Option<Expansion> {
        let has_term =
            |series: &Jet<Self>| series.order().is_none() || !series.trimmed().terms().is_empty();
        self.expansion_until(
            x,
            &Self::infinity(Ordering::Greater),
            &Rational::ZERO,
            has_term,
        )
        .ok()
    }

    /// Lengthens the series towards `degree`, and if need be beyond it, until it is enough.
    fn expansion_until(
        &self,
        x: &Self,
        point: &Self,
        degree: &Rational,
        is_enough: impl Fn(&Jet<Self>) -> bool,
    ) -> Expanded {
        let series = match point.node() {
            Node::Infinity(sign) => Jet::monomial(Self::number(*sign as i8), Rational::NEG_ONE),
            _ => Jet::new(
                [
                    (Rational::ZERO, point.clone()),
                    (Rational::ONE, Self::one()),
                ],
                None,
            ),
        };
        let variable = Expansion {
            is_real: !point.is_finite() || point.is_plainly_real(),
            ..series.into()
        };
        let budget = Budget::new(PRODUCTS_ALLOWED);
        let mut cutoff = Cutoff {
            reach: degree.clone().max(Rational::ZERO) + Rational::ONE,
            budget: &budget,
        };
        for attempt in 0..6 {
            cutoff.reach += match Expansion::of_formula_in(self, x, &variable, &cutoff) {
                Ok(expansion) if is_enough(&expansion.series) => return Ok(expansion),
                Ok(expansion) => {
                    let missing = expansion
                        .series
                        .order()
                        .map_or(Rational::ZERO, |order| degree - order);
                    // The next term may lie far beyond the last one.
                    let least = if attempt < 2 {
                        Rational::ONE
                    } else {
                        cutoff.reach.clone()
                    };
                    (missing + Rational::ONE).max(least)
                }
                Err(NoSeries::Cancelled) => cutoff.reach.clone(),
                Err(other) => return Err(other),
            };
        }
        Err(NoSeries::Cancelled)
    }

    /// The Taylor coefficients at `point` up to `degree`. Removable singularities do no harm.
    pub(crate) fn taylor_coefficients(
        &self,
        x: &Self,
        point: &Self,
        degree: usize,
    ) -> Result<Vec<Self>, NoSeries> {
        let Expansion { growth, series, .. } = self.expansion(x, point, &degree.into())?;
        let mut irregular = series.terms().iter().filter(|(exponent, coefficient)| {
            *exponent <= degree.into()
                && (*exponent < Rational::ZERO
                    || !exponent.is_int()
                    || coefficient.depends_on(&Self::large_logarithm()))
        });
        if growth.valuation().is_some()
            || irregular.any(|(_, coefficient)| !coefficient.is_proved_zero())
        {
            return Err(NoSeries::Singular);
        }
        Ok((0..=degree)
            .map(|power| {
                series
                    .coefficient(&power.into())
                    .cloned()
                    .unwrap_or_else(Self::zero)
            })
            .collect())
    }

    /// Whether an expansion in `x` would have rationals that stand in for its exponents.
    pub(crate) fn has_irrational_power_of(&self, x: &Self) -> bool {
        self.parts_with(x).iter().any(|part| {
            let (base, exponent) = part.base_and_exponent();
            exponent.as_rational().is_none()
                && !base.subs(x, &Self::zero()).recip().ln().is_finite()
        })
    }

    /// The sign of a coefficient of an [`Expansion`], once the logarithm in it is large.
    pub(crate) fn eventual_sign(&self) -> Option<Ordering> {
        if !self.depends_on(&Self::large_logarithm()) {
            return self.sign();
        }
        self.sign().or_else(|| {
            self.with_logarithm_as_variable()
                .first_term_at_infinity(&large())?
                .sign()
        })
    }

    fn with_logarithm_as_variable(&self) -> Self {
        self.subs(&Self::large_logarithm(), &large())
    }

    /// Such a coefficient may come back to 0 for ever.
    pub(super) fn oscillates_with_the_logarithm(&self) -> bool {
        let is_wave =
            |part: &&Self| matches!(part.node(), Node::Call(Function::Sin | Function::Cos, _));
        let has_logarithm = self.symbols().iter().any(|name| &**name == LOGARITHM);
        has_logarithm
            && self
                .parts_with(&Self::large_logarithm())
                .iter()
                .any(is_wave)
    }
}

/// A variable that grows without bound. No script can spell it.
fn large() -> Expr {
    Expr::symbol("#large")
}

/// Whether exp(`growth`) tends to zero or infinity, or is 1; `None` if it oscillates or cannot be
/// told.
fn trend(growth: &Jet<Expr>) -> Option<Ordering> {
    let Some((_, leading)) = growth.trimmed().terms().first().cloned() else {
        return Some(Ordering::Equal);
    };
    let sign = leading.eventual_sign();
    sign.or_else(|| {
        leading
            .real_part()?
            .eventual_sign()
            .filter(|sign| sign.is_ne())
    })
}

impl From<Jet<Expr>> for Expansion {
    fn from(series: Jet<Expr>) -> Self {
        Self {
            growth: Jet::new([], None),
            series,
            is_real: false,
        }
    }
}

impl Expansion {
    /// `Less` if an exponential factor makes the expression vanish, `Greater` if one makes it
    /// explode.
    pub fn trend(&self) -> Option<Ordering> {
        trend(&self.growth)
    }

    /// The sign that the values have in the end.
    fn sign(&self) -> Option<Ordering> {
        let series = self.series.trimmed();
        match series.terms().first() {
            Some((_, leading)) => leading.eventual_sign().filter(|_| self.has_real_growth()),
            None => series.order().is_none().then_some(Ordering::Equal),
        }
    }

    fn has_real_growth(&self) -> bool {
        self.is_real
            || self
                .growth
                .terms()
                .iter()
                .all(|(_, coefficient)| coefficient.is_proved_real())
    }
}
