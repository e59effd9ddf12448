//! Inverting a Rust closure, of which nothing can be read and only f64 values are known.

use super::hinted::Hinted;
use super::times::checked_time;
use crate::error::{Result, bail};
use crate::invert::analysis::{SingularityMap, Transform};
use crate::invert::hints::Hints;
use crate::invert::options::Options;
use crate::number::{Ball, DOUBLE_DOUBLE_BITS, Estimate, Magnitude, Real, Shortfall};
use num_complex::Complex64;
use std::sync::Arc;

/// The relative error that a value of the closure is taken to have.
const NOISE: f64 = 4.0 * f64::EPSILON;
/// What one call is charged, in multiplications.
const COST_OF_A_CALL: u64 = 50;

/// The inverse Laplace transform at time `t` of a closure, which must be real for real `s`.
///
/// The closure is called in the right half-plane only, unless the hints or a named method say
/// otherwise, some tens of thousands of times without hints and some hundreds with them. Its values
/// are taken to be right to a few roundings, so at most about 12 digits can be met, and fewer where
/// the function is small. The notes state what was assumed.
///
/// ```
/// use bromwich::{Complex64, Hints, Options, invert_fn};
///
/// let transform = |s: Complex64| 1.0 / (s * s + 1.0).sqrt();
/// let bessel = invert_fn(transform, 10.0, &Hints::default(), &Options::default())?;
/// assert!(bessel.is_met() && (bessel.value() + 0.2459357644513483).abs() <= bessel.error());
/// # Ok::<(), bromwich::Error>(())
/// ```
///
/// # Errors
/// If the time is not positive, a hint is not finite, the closure is not real on the real axis, or
/// `terms` is set.
pub fn invert_fn(
    transform: impl Fn(Complex64) -> Complex64,
    t: f64,
    hints: &Hints,
    options: &Options,
) -> Result<Estimate> {
    options.check()?;
    hints.check()?;
    let time = checked_time(t)?;
    if t == 0.0 || options.terms.is_some() {
        bail!(
            Unsupported: "a closure can be inverted neither at time 0 nor at a fixed order; give \
                          the transform as an expression"
        );
    }
    let closure = ClosureTransform(&transform);
    let hinted = Hinted::new(&closure, t, hints, &[]);
    closure.require_real_at(hinted.abscissa().unwrap_or(0.0) + 4.0 / t)?;
    // More bits would not make the closure's values any better.
    let pinned = options.accuracy.precision;
    let mut estimate = hinted.invert(
        &time,
        &options.precision(pinned.unwrap_or(DOUBLE_DOUBLE_BITS)),
    );
    // So what looks like rounding is the error of those values.
    if estimate.cause == Some(Shortfall::Precision) && pinned.is_none() {
        estimate.cause = Some(Shortfall::Inputs);
    }
    let estimate = estimate.short_of(
        Shortfall::Inputs,
        "the closure gives f64 values; a hint of the abscissa, or an expression, may give more \
         digits",
    );
    Ok(Estimate {
        at: Some(t),
        ..estimate
    })
}

struct ClosureTransform<'a>(&'a dyn Fn(Complex64) -> Complex64);

impl ClosureTransform<'_> {
    fn require_real_at(&self, s: f64) -> Result<()> {
        let sample = self.0(s.into());
        if sample.im.abs() > 1e-12 * sample.re.abs() {
            bail!(
                "the transform is not real on the real axis; invert its real and imaginary parts \
                 apart"
            );
        }
        Ok(())
    }
}

impl Transform for ClosureTransform<'_> {
    fn evaluator<R: Real>(&self, bits: u32) -> impl FnMut(&Ball<R>) -> Ball<R> {
        move |s| {
            let value = Ball::from_complex(self.0(s.to_complex()), bits);
            let error = value.size() * NOISE + Magnitude::of(f64::MIN_POSITIVE);
            value.widened(error)
        }
    }

    fn cost(&self) -> u64 {
        COST_OF_A_CALL
    }

    fn singularity_map(&self, _: f64, _: f64) -> Option<Arc<SingularityMap>> {
        None
    }
}
