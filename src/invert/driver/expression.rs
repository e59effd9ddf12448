//! Inverting an expression in `s`.

use super::inverse::Inverse;
use super::list::at_all;
use super::times::{checked_times, latest_checked};
use crate::algebra::{Expr, Points};
use crate::context;
use crate::error::{Result, bail};
use crate::invert::hints::Hints;
use crate::invert::options::Options;
use crate::number::{BLOCK, Estimate, Estimates};

/// The inverse of a transform in `s` at each of the times.
pub(crate) fn invert(transform: &Expr, times: &Points, options: &Options) -> Result<Estimates> {
    invert_hinted(transform, times, &Hints::default(), options)
}

/// [`invert`], with hints for where the analysis falls short.
pub(crate) fn invert_hinted(
    transform: &Expr,
    times: &Points,
    hints: &Hints,
    options: &Options,
) -> Result<Estimates> {
    let axis = checked_times(times)?;
    let inverse = Inverse::for_times(transform, axis.highest(), Some(&axis), options)?;
    let inverse = inverse.with_hints(hints)?;
    at_all(&inverse, times, axis, options)
}

impl Expr {
    /// The inverse Laplace transform, in `s`, at time `t`.
    ///
    /// The function is right-continuous, and `t = 0` means 0+. The time is taken as exact, except
    /// that the f64 nearest to a jump counts as on it. Impulses are left out of the value and named
    /// in the notes.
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
        let horizon = latest_checked(times)?;
        if times.len() <= BLOCK {
            return invert(self, &Points::floats(times), options);
        }
        // The analysis runs on one thread, so the others copy a long list meanwhile.
        let context = context::current();
        let analyse = || context.enter(|| Inverse::new(self, horizon, options));
        let (inverse, times) = rayon::join(analyse, || Points::floats(times));
        at_all(&inverse?, &times, times.axis(), options)
    }

    /// [`invert_all`](Self::invert_all), with hints that are trusted where the analysis falls
    /// short.
    /// The notes repeat them.
    ///
    /// ```
    /// use bromwich::{Expr, Hints, Options};
    ///
    /// let transform: Expr = "exp(-sqrt(s))/s".parse()?;
    /// let hints = Hints::default().abscissa(0.0).highest_frequency(0.0);
    /// let values = transform.invert_with_hints(&[1.0], &hints, &Options::default())?;
    /// assert!(values.iter().all(|value| (value.value() - 0.479500122187).abs() < 1e-10));
    /// # Ok::<(), bromwich::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`invert`](Self::invert), and if a hint is not finite.
    pub fn invert_with_hints(
        &self,
        times: &[f64],
        hints: &Hints,
        options: &Options,
    ) -> Result<Estimates> {
        latest_checked(times)?;
        invert_hinted(self, &Points::floats(times), hints, options)
    }
}
