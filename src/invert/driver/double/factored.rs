//! Terms of a double transform that take only inversions in one variable.

use crate::algebra::{Expr, Points};
use crate::context::limits;
use crate::error::Result;
use crate::invert::analysis::transposed;
use crate::invert::driver::expression::invert;
use crate::invert::driver::times::InversionTime;
use crate::invert::options::Options;
use crate::number::{Estimate, Scalar};
use std::cmp::Ordering;

/// A time, or an amount of work.
#[derive(Clone)]
pub(super) struct Coordinate {
    pub value: Expr,
    pub is_float: bool,
}

impl Coordinate {
    pub fn exactly(value: Expr) -> Self {
        Self {
            value,
            is_float: false,
        }
    }

    fn to_points(&self) -> Points {
        match self.is_float {
            true => Points::floats(&[self.value.to_f64()]),
            false => Points::one(self.value.clone()),
        }
    }

    pub fn as_time(&self) -> InversionTime<'_> {
        InversionTime {
            value: &self.value,
            is_float: self.is_float,
        }
    }
}

/// Transforms in `s`, whose inverses at their coordinates multiply to that of a term.
#[derive(Default)]
pub(super) struct FactoredTerm(Vec<(Expr, Coordinate)>);

impl FactoredTerm {
    /// For a function of `s` times a function of `v`.
    pub fn of_product(term: &Expr, [t, w]: &[Coordinate; 2]) -> Option<Self> {
        let pieces = term
            .factors()
            .iter()
            .flat_map(|factor| match factor.exponent_of_e() {
                Some(exponent) => exponent.terms().iter().map(Expr::exp).collect(),
                None => vec![factor.clone()],
            });
        let (in_v, in_s): (Vec<Expr>, Vec<Expr>) =
            pieces.partition(|piece| piece.depends_on(&Expr::v()));
        let in_v = Some(Expr::product(in_v)).filter(|in_v| !in_v.depends_on(&Expr::s()))?;
        Some(Self(vec![
            (Expr::product(in_s), t.clone()),
            (transposed(&in_v), w.clone()),
        ]))
    }

    /// The ways to invert in closed form in one variable, which leaves a transform in the other.
    pub fn half_inverted(
        term: &Expr,
        [t, w]: &[Coordinate; 2],
    ) -> impl Iterator<Item = Result<Self>> {
        [(term.clone(), w, t), (transposed(term), t, w)]
            .into_iter()
            .filter_map(|(term, inner, outer)| {
                let closed = limits::enforced_apart(|| Ok(closed_inverse(&term, &inner.value)));
                Some(
                    closed
                        .transpose()?
                        .map(|closed| Self(vec![(closed, outer.clone())])),
                )
            })
    }

    pub fn inverses(&self, options: &Options) -> Result<Vec<Estimate>> {
        let inverse = |(transform, coordinate): &(Expr, Coordinate)| {
            let estimates = invert(transform, &coordinate.to_points(), options)?;
            Ok(estimates.get(0).expect("one estimate for each time"))
        };
        self.0.iter().map(inverse).collect()
    }

    /// Whether no other way would do better than these inverses. None makes up for the error of an
    /// input, and a fixed order is to give its own value.
    pub fn is_settled_by(&self, inverses: &[Estimate], options: &Options) -> bool {
        let is_inexact =
            |(transform, at): &(Expr, Coordinate)| transform.is_inexact() || at.value.is_inexact();
        inverses.iter().all(|inverse| inverse.met)
            || options.terms.is_some()
            || self.0.iter().any(is_inexact)
    }
}

/// The inverse in `v` at `w`, as a formula in `s`.
fn closed_inverse(transform: &Expr, w: &Expr) -> Option<Expr> {
    if w.is_zero() {
        return initial_value(transform, &Expr::v());
    }
    Some(
        transform
            .explicit_partial_fractions(&Expr::v())?
            .inverse_at(w),
    )
}

/// The limit of the inverse in one variable at 0, as a formula in the other, if it is finite.
pub(super) fn initial_value(transform: &Expr, variable: &Expr) -> Option<Expr> {
    let limit = (transform * variable).limit(variable, &Expr::infinity(Ordering::Greater));
    limit.filter(Expr::is_finite)
}
