//! Numerical inversion.
//!
//! A transform is split by its delays into terms ([`analysis`], [`terms`]). Each is inverted by its [`residues`] or by
//! [`quadrature`] with one of the [`method`]s, and [`summation`] improves the terms until their sum has its digits.
//! [`batch`] first tries all of that in plain f64.

mod analysis;
mod batch;
mod closure;
mod comparison;
mod double;
mod findings;
mod fixed_order;
mod grid;
mod inverse;
mod method;
mod options;
mod quadrature;
mod residues;
mod saddle;
mod sampling;
mod summation;
mod terms;
#[cfg(test)]
mod tests;
mod transform;
mod work;

pub use closure::{Hints, invert_fn};
pub(crate) use comparison::{Comparison, Trial};
pub(crate) use double::invert2;
pub(crate) use grid::invert_on_grid;
pub(crate) use inverse::Inverse;
pub use method::Method;
pub use options::Options;

use crate::algebra::{Expr, Node, Points};
use crate::error::{Result, bail};
use crate::number::{Budget, Estimate, Estimates, Plain, Rational, watch};
use batch::Batch;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Times that one thread takes at once on the fast path.
const CHUNK: usize = 2048;

/// The inverse of a transform in `s` at each of the times.
pub(crate) fn invert(transform: &Expr, times: &Points, options: &Options) -> Result<Estimates> {
    let nearly = checked_times(times)?;
    let inverse = Inverse::new(transform, nearly.iter().copied().fold(0.0, f64::max), options)?;
    let batch = inverse.plain_terms().and_then(|(horizon, terms)| Batch::new(terms, horizon, options));

    // An entry keeps an error that is not a number until it is met.
    let mut plain: Vec<Plain> = nearly.into_iter().map(|at| Plain { value: 0.0, error: f64::NAN, at }).collect();
    let mut template =
        Estimate { notes: inverse.notes().to_vec(), bits: 53, ..Estimate::exact(Rational::ZERO, &options.accuracy) };
    if let Some(batch) = &batch {
        (template.method, template.evaluations) = batch.work();
        let task = watch::Task::new("times", plain.len());
        let fill = |batch: &mut Batch, chunk: &mut [Plain]| {
            chunk.iter_mut().for_each(|entry| *entry = batch.at(entry.at).unwrap_or(*entry));
            task.advance(chunk.len());
        };
        if plain.len() <= CHUNK {
            fill(&mut batch.clone(), &mut plain);
        } else {
            plain.par_chunks_mut(CHUNK).for_each_init(|| batch.clone(), fill);
        }
    }
    let left: Vec<usize> = (0..plain.len()).filter(|&index| plain[index].error.is_nan()).collect();
    let full = one_by_one(&left, work::allowance(&options.accuracy), |index, allowance| {
        inverse.at_within(&times.get(index), allowance)
    });
    Ok(Estimates::packed(plain, template, full))
}

/// Computes the entries over the threads, in rounds. The allowance shrinks with every failure, so that a long list
/// of hopeless times still ends soon; rounds keep that independent of the number of threads.
fn one_by_one(
    indices: &[usize],
    full_allowance: u64,
    compute: impl Fn(usize, u64) -> Estimate + Sync,
) -> BTreeMap<usize, Estimate> {
    if let [only] = *indices {
        return BTreeMap::from([(only, compute(only, full_allowance))]);
    }
    let task = watch::Task::new("times", indices.len());
    let (mut done, mut rest, mut failures, mut round) = (BTreeMap::new(), indices, 0, 2);
    while !rest.is_empty() {
        let (now, later) = rest.split_at(round.min(rest.len()));
        let allowance = full_allowance / (1 + failures * failures).min(1000);
        let estimates: Vec<Estimate> =
            now.par_iter().map(|&index| compute(index, allowance)).inspect(|_| task.advance(1)).collect();
        failures += estimates.iter().filter(|estimate| !estimate.met).count() as u64;
        done.extend(now.iter().copied().zip(estimates));
        (rest, round) = (later, (2 * round).min(64));
    }
    done
}

/// The transform as Σ exp(-d·s)·G_d(s), in pairs (d, G_d) up to the horizon at least; `None` if it has no such form,
/// or the budget runs out.
pub(crate) fn delayed_terms(transform: &Expr, horizon: f64, budget: &Budget) -> Option<Vec<(Expr, Expr)>> {
    let terms = analysis::split_delays(&analysis::normal_form(transform, &Expr::s()).ok()?, horizon, budget).ok()?;
    Some(terms.into_iter().map(|(delay, term)| (delay.exact, term)).collect())
}

/// The times in f64, once they are known to be real, finite and not negative.
pub(crate) fn checked_times(times: &Points) -> Result<Vec<f64>> {
    match times {
        Points::List(list) => list.iter().try_for_each(check_time)?,
        Points::Floats(list) => (0..list.len())
            .filter(|&k| !(0.0..=f64::MAX).contains(&list[k]))
            .try_for_each(|k| check_time(&times.get(k)))?,
        Points::Progression { count, .. } => {
            (0..*count).step_by(count.saturating_sub(1).max(1)).try_for_each(|k| check_time(&times.get(k)))?
        }
    }
    Ok(times.to_f64())
}

fn check_time(time: &Expr) -> Result<()> {
    time.require_values(&[])?;
    let nearly = time.to_complex();
    if matches!(time.node(), Node::Infinity(_)) || !nearly.is_finite() {
        bail!("a time must be finite, and at most 1e308");
    }
    if nearly.im != 0.0 {
        bail!("a time must be real, not {nearly}");
    }
    if time.sign().is_some_and(|sign| sign.is_lt()) {
        bail!("the time {} is negative; an inverse transform starts at 0", nearly.re);
    }
    Ok(())
}

impl Expr {
    /// The inverse Laplace transform, in `s`, at time `t`.
    ///
    /// The function is right-continuous, and `t = 0` means 0+. The time is taken as exact, so `0.1` is the f64
    /// nearest to a tenth. Impulses are left out of the value and named in the notes.
    ///
    /// # Errors
    /// If a symbol has no value, the time is negative, or the expression is no Laplace transform.
    pub fn invert(&self, t: f64, options: &Options) -> Result<Estimate> {
        match self.invert_all(&[t], options)?.get(0) {
            Some(estimate) => Ok(estimate),
            None => bail!("no value was computed"),
        }
    }

    /// [`invert`](Self::invert) at many times, with one analysis, and spread over threads.
    ///
    /// # Errors
    /// As for [`invert`](Self::invert).
    pub fn invert_all(&self, times: &[f64], options: &Options) -> Result<Estimates> {
        invert(self, &Points::Floats(times.into()), options)
    }
}
