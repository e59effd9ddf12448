//! A delay: the exponent of a series in exp(-s).

use crate::algebra::{Expr, rationals};
use crate::number::{Exponent, NoSeries, Rational, Scalar, Series, approximate};
use std::cmp::Ordering;

/// Delays are split off up to this share beyond the horizon.
pub(in crate::invert) const DELAY_SLACK: f64 = 1e-9;
/// A constant weight of more bits than this becomes a ball of half as many.
const LONGEST_BITS: usize = 8192;
/// Delays that differ by this share of their sizes are ordered in f64. It covers the roundings of
/// the longest sums that a budget allows.
const CLEARLY_APART: f64 = 1e-10;

pub(super) type DelaySeries = Series<ExactDelay, Expr>;

/// Why a formula has no such series.
#[derive(PartialEq, Eq)]
pub(super) enum ExpansionFailure {
    Series(NoSeries),
    NoTransform(&'static str),
}

impl From<NoSeries> for ExpansionFailure {
    fn from(failure: NoSeries) -> Self {
        Self::Series(failure)
    }
}

/// An exact real number, such as 1 + sqrt(2), that is cheap to compare.
#[derive(Clone, Debug)]
pub(in crate::invert) struct ExactDelay {
    pub exact: Expr,
    pub nearly: f64,
    /// What `nearly` would be had nothing cancelled in it.
    uncancelled: f64,
    /// Whether a number with an error of its own has gone into it.
    pub is_inexact: bool,
}

impl ExactDelay {
    pub fn new(exact: Expr) -> Self {
        let nearly = exact.to_f64();
        Self {
            is_inexact: exact.is_inexact(),
            exact,
            nearly,
            uncancelled: nearly.abs(),
        }
    }

    pub fn relative_error(&self) -> f64 {
        if !self.is_inexact || self.exact.is_zero() {
            return 0.0;
        }
        let ball = self.exact.accurate_ball();
        (ball.radius() / ball.size()).to_f64()
    }
}

/// Only delays that are proved equal are merged. Others that cannot be told apart go by their
/// centres, and then by the first unknown number in their difference, which is an order that sums
/// keep.
fn order_of(difference: &Expr) -> Ordering {
    let by_value = difference.centre().sign().filter(|sign| sign.is_ne());
    by_value.unwrap_or_else(|| {
        let terms = difference.terms().iter().map(Expr::coefficient_and_factors);
        let first =
            terms.max_by_key(|(_, factors)| factors.iter().map(Expr::id).collect::<Vec<_>>());
        first
            .filter(|_| !difference.is_proved_zero())
            .map_or(Ordering::Equal, |(size, _)| size.cmp(&Rational::ZERO))
    })
}

impl Ord for ExactDelay {
    fn cmp(&self, other: &Self) -> Ordering {
        if (self.nearly - other.nearly).abs()
            > CLEARLY_APART * (self.uncancelled + other.uncancelled)
        {
            self.nearly.total_cmp(&other.nearly)
        } else if self.exact == other.exact {
            Ordering::Equal
        } else {
            order_of(&(&self.exact - &other.exact))
        }
    }
}

impl PartialOrd for ExactDelay {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for ExactDelay {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for ExactDelay {}

impl Exponent<Expr> for ExactDelay {
    fn zero() -> Self {
        Self::new(Expr::zero())
    }

    fn plus(&self, other: &Self) -> Self {
        Self {
            exact: &self.exact + &other.exact,
            nearly: self.nearly + other.nearly,
            uncancelled: self.uncancelled + other.uncancelled,
            is_inexact: self.is_inexact || other.is_inexact,
        }
    }

    fn times(&self, factor: &Rational) -> Self {
        let size = approximate(factor);
        Self {
            exact: self.exact.scale(factor),
            nearly: self.nearly * size,
            uncancelled: self.uncancelled * size.abs(),
            ..*self
        }
    }

    fn over(&self, other: &Self, _: &Expr) -> Expr {
        &self.exact / &other.exact
    }

    /// The fraction in the n-th Poisson weight has n·log n bits, so exact ones would make the work
    /// quadratic.
    fn kept(coefficient: Expr) -> Expr {
        let is_long = |term: &Expr| {
            term.factors()[0]
                .as_rational()
                .is_some_and(|x| rationals::bits(x) > LONGEST_BITS)
        };
        if !coefficient.is_constant() || !coefficient.terms().iter().any(is_long) {
            return coefficient;
        }
        Expr::inexact_with(
            coefficient.ball(LONGEST_BITS as u32 / 2),
            coefficient.rigor(),
        )
    }
}
