//! The root of an equation as a series, by Newton's iteration (Kung and Traub 1978).

use super::evaluation::{Procedure, short_fraction_in};
use super::{Binder, Binding};
use crate::algebra::Expr;
use crate::number::{Ball, Cutoff, Exponent, Magnitude, NoSeries, Rational, Scalar, Series};

/// Each step doubles the length, or nearly so.
const MAX_STEPS: usize = 40;

/// The growth of a root is measured this many times further right than its path starts.
const FAR_BEYOND: f64 = 1e6;

/// How far the measured power may be from a short fraction.
const POWER_TOLERANCE: f64 = 0.01;

/// A root that falls faster than this power is taken to fall exponentially.
const STEEPEST_POWER: f64 = 20.0;

impl Binding {
    /// The series of the root that begins with `start`, which holds all its terms up to the
    /// exponent `settled`. `expand` gives the series of a formula, with one for the variable.
    pub fn root_series<E: Exponent<Expr>, F: From<NoSeries>>(
        &self,
        start: Series<E, Expr>,
        settled: E,
        cutoff: &Cutoff<E>,
        mut expand: impl FnMut(&Expr, &Series<E, Expr>, &Cutoff<E>) -> Result<Series<E, Expr>, F>,
    ) -> Result<Series<E, Expr>, F> {
        let slope = self.slope();
        let curvature = slope.slope();
        let mut root = start;
        // The root is right below this exponent.
        let mut known: Option<E> = None;
        for _ in 0..MAX_STEPS {
            // A step can double what is known, and needs no longer series than that.
            let doubled = known.as_ref().map(|x| x.minus(&settled).times(&2.into()));
            let reach = doubled.into_iter().chain([cutoff.reach.clone()]).min();
            let step = Cutoff {
                reach: reach.expect("there is the whole reach"),
                budget: cutoff.budget,
            };
            let inverse = expand(&slope.body, &root, &step)?.pow(&Rational::NEG_ONE, &step)?;
            let shift = inverse.valuation().ok_or(NoSeries::Singular)?.clone();
            let residual = expand(&self.body, &root, &step)?;
            // What is zero by construction need not be so by its form.
            let is_settled = |exponent: &E| match &known {
                Some(known) => exponent.plus(&shift) < *known,
                None => exponent.plus(&shift) <= settled,
            };
            let terms = residual.terms().iter().cloned();
            let (zeros, terms): (Vec<_>, Vec<_>) = terms.partition(|(x, _)| is_settled(x));
            if known.is_none() && !zeros.iter().all(|(_, zero)| zero.may_be_zero()) {
                return Err(NoSeries::Singular.into());
            }
            let residual = Series::new(terms, residual.order().cloned());
            let correction = residual.mul(&inverse, &step)?;
            let Some(first) = correction.valuation().cloned() else {
                return Ok(root);
            };
            if first <= settled {
                return Err(NoSeries::Cancelled.into());
            }
            // The step errs by the square of the correction, times the curvature over the slope.
            let bend = expand(&curvature.body, &root, &step)?;
            let error = bend
                .valuation()
                .map(|x| first.plus(&first).plus(x).plus(&shift));
            let right_below = error.into_iter().chain(correction.order().cloned()).min();
            let correction = correction.times_monomial(&Expr::from(-1), &E::zero());
            let Some(right_below) = right_below else {
                return Ok(Series::sum([&root, &correction]));
            };
            if right_below <= first && !correction.terms().is_empty() {
                return Err(NoSeries::Singular.into());
            }
            root = Series::sum([&root, &correction.split_at(&right_below).0]);
            let end = root.valuation().unwrap_or(&settled).plus(&cutoff.reach);
            let is_stuck = known.as_ref().is_some_and(|known| right_below <= *known);
            if right_below >= end || is_stuck {
                return Ok(root.truncated(known.into_iter().fold(right_below, E::max)));
            }
            known = Some(right_below);
        }
        Err(NoSeries::TooLong.into())
    }
}

/// How a root behaves for large s, as its values show.
pub(in crate::algebra) enum RootGrowth {
    Fading,
    /// About this coefficient times this power of s.
    Power(f64, Rational),
}

impl Binder {
    /// For a root that is continued in one variable, with these constants for the other operands.
    pub(in crate::algebra) fn growth_of_root(&self, others: &[Expr]) -> Option<RootGrowth> {
        const BITS: u32 = f64::MANTISSA_DIGITS;
        let Procedure::Branch(branch) = self.procedure() else {
            return None;
        };
        let others: Vec<Ball<f64>> = others
            .iter()
            .map(|x| Ball::from_big(&x.ball(BITS), BITS))
            .collect();
        let place = FAR_BEYOND * branch.far_right(others.iter().map(|x| x.size().to_f64()));
        let [near, far] = [place, 2.0 * place].map(|s| {
            let s = Ball::from_f64(s, BITS);
            self.of_balls(&[&s].into_iter().chain(&others).collect::<Vec<_>>(), BITS)
        });
        if !near.is_finite() || !far.is_finite() || !far.may_be_real() {
            return None;
        }
        let power = (far.size() / near.size()).log2();
        if far.contains_zero() || power < -STEEPEST_POWER {
            return Some(RootGrowth::Fading);
        }
        let power = Ball::from_f64(power, BITS).widened(Magnitude::of(POWER_TOLERANCE));
        let power = short_fraction_in(&power)?;
        let coefficient = near * Ball::from_f64(place, BITS).pow(&-&power);
        Some(RootGrowth::Power(*coefficient.re(), power))
    }
}
