//! The times, or other arguments, at which a function is wanted.

use super::Expr;
use crate::number::{Rational, approximate};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) enum Points {
    List(Arc<[Expr]>),
    /// Each taken as exact.
    Floats(Arc<[f64]>),
    /// `start`, `start + step`, and so on: exact, and never stored.
    Progression {
        start: Rational,
        step: Rational,
        count: usize,
    },
}

impl Points {
    /// The relative error of [`Points::to_f64`].
    pub const ROUNDING: f64 = 2.0 * f64::EPSILON;

    pub fn one(point: Expr) -> Self {
        Self::List([point].into())
    }

    pub fn len(&self) -> usize {
        match self {
            Self::List(points) => points.len(),
            Self::Floats(points) => points.len(),
            Self::Progression { count, .. } => *count,
        }
    }

    pub fn get(&self, index: usize) -> Expr {
        match self {
            Self::List(points) => points[index].clone(),
            Self::Floats(points) => Rational::try_from(points[index]).map_or_else(|_| Expr::undefined(), Expr::number),
            Self::Progression { start, step, .. } => Expr::number(start + step * Rational::from(index)),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Expr> + '_ {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The points in f64, to within [`Points::ROUNDING`] where none is negative or out of range.
    pub fn to_f64(&self) -> Vec<f64> {
        match self {
            Self::List(points) => points.iter().map(Expr::to_f64).collect(),
            Self::Floats(points) => points.to_vec(),
            Self::Progression { start, step, count } => {
                // Counting up from the lower end, nothing cancels.
                let falling = *step < Rational::ZERO;
                let last = count.saturating_sub(1);
                let lowest = approximate(&if falling { start + step * Rational::from(last) } else { start.clone() });
                let step = approximate(step).abs();
                (0..*count).map(|index| lowest + step * (if falling { last - index } else { index }) as f64).collect()
            }
        }
    }
}
