//! What each kind of random variable must provide.

use super::{Inputs, Law, Moments, latest};
use crate::algebra::{Expr, Points};
use crate::context::Task;
use crate::error::Result;
use crate::invert::{Inverse, Options, invert};
use crate::number::{Estimate, Estimates};
use std::collections::HashMap;
use std::fmt;

/// One kind of random variable.
pub(crate) trait Distribution: fmt::Debug + Send + Sync {
    /// E[exp(-sX); X < ∞], or an error if it has no formula.
    fn lst(&self) -> Result<Expr>;

    /// An error that names a symbol with no value.
    fn require_values(&self) -> Result<()>;

    /// The numbers that it was made from.
    fn inputs(&self) -> Inputs;

    fn moments(&self, highest: usize, options: &Options) -> Result<Moments>;

    /// Two moments of a variable with the same variance, in which less of them cancels.
    fn moments_for_variance(&self, options: &Options) -> Result<Moments> {
        self.moments(2, options)
    }

    /// Whether it is an amount of reward, which may have either sign, rather than a time.
    fn is_reward(&self) -> bool {
        false
    }

    /// A value that a reward is never below, if one is known.
    fn lower_end(&self) -> Option<Expr> {
        None
    }

    /// The points have been checked. A kind that inverts a transform does better with all of them
    /// at once.
    fn curve(&self, curve: &Curve, points: &Points, options: &Options) -> Result<Estimates> {
        self.prepare(curve, latest(points), options)?.over(points)
    }

    /// The curve, for times up to `horizon` that are not known in advance.
    fn prepare(&self, curve: &Curve, horizon: f64, options: &Options) -> Result<Prepared<'_>>;

    /// The least value that is never exceeded, if it is known.
    fn upper_end(&self) -> Option<Expr> {
        None
    }

    fn as_law(&self) -> Option<&Law> {
        None
    }
}

/// A function of time that describes a random variable.
#[derive(Clone, Debug)]
pub(crate) enum Curve {
    /// P(X ≤ t) minus a level. Subtracting before the inversion keeps the digits of the difference.
    CdfMinus(Expr),
    Ccdf,
    Pdf,
}

impl Curve {
    pub fn cdf() -> Self {
        Self::CdfMinus(Expr::zero())
    }

    /// The Laplace transform of the curve. `unit` stands for 1 in `lst`: it is 1/v if the work is
    /// transformed too.
    pub fn transform(&self, lst: &Expr, unit: &Expr) -> Expr {
        match self {
            Self::CdfMinus(level) => (lst - level * unit) / Expr::s(),
            Self::Ccdf => (unit - lst) / Expr::s(),
            Self::Pdf => lst.clone(),
        }
    }

    pub fn of_lst(&self, lst: &Expr, times: &Points, options: &Options) -> Result<Estimates> {
        let transform = self.transform(lst, &Expr::one());
        invert(&transform, times, &options.for_a_stable_transform())
    }
}

type ValueAt<'a> = Box<dyn Fn(&Expr) -> Result<Estimate> + 'a>;

/// A curve that is ready to be evaluated again and again.
pub(crate) struct Prepared<'a> {
    pub at: ValueAt<'a>,
    /// Times at which it may jump; for a cdf, in rising order.
    pub jumps: Vec<Expr>,
}

impl<'a> Prepared<'a> {
    pub fn from_lst(lst: &Expr, curve: &Curve, horizon: f64, options: &Options) -> Result<Self> {
        let inverse = Inverse::new(
            &curve.transform(lst, &Expr::one()),
            horizon,
            &options.for_a_stable_transform(),
        )?;
        Ok(Self {
            jumps: inverse.delays(),
            at: Box::new(move |time| Ok(inverse.at(time))),
        })
    }

    /// The same curve, as a function of the distance from this point.
    pub fn counted_from(self, origin: &'a Expr) -> Self {
        let jumps = self.jumps.iter().map(|jump| jump - origin).collect();
        Self {
            at: Box::new(move |distance| (self.at)(&(distance + origin))),
            jumps,
        }
    }

    pub fn over(&self, times: &Points) -> Result<Estimates> {
        Estimates::require_room_in_full(times.len())?;
        let task = Task::new("times", times.len());
        self.resolved(times)
            .map(|time| (self.at)(&time).inspect(|_| task.advance(1)))
            .collect()
    }

    /// The times as exact numbers. An f64 that is the nearest to a jump stands for that jump.
    pub fn resolved<'t>(&'t self, times: &'t Points) -> impl Iterator<Item = Expr> + 't {
        let floats: &[f64] = if let Points::Floats(floats) = times {
            floats
        } else {
            &[]
        };
        let exact = self
            .jumps
            .iter()
            .filter(|jump| !floats.is_empty() && !jump.is_inexact());
        let jumps: HashMap<u64, &Expr> =
            exact.map(|jump| (jump.to_f64().to_bits(), jump)).collect();
        times.iter().enumerate().map(move |(index, time)| {
            floats
                .get(index)
                .and_then(|float| jumps.get(&float.to_bits()))
                .map_or(time, |&jump| jump.clone())
        })
    }
}
