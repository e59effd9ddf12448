//! Inversion in two variables, `s` for time and `v` for work.
//!
//! | File | Job |
//! | --- | --- |
//! | this one | the entry points, and the check of a named method |
//! | [`terms`] | adds up the terms, each along a ray unless there is a cheaper way |
//! | [`delays`] | splits the transform into those terms |
//! | [`factored`] | inversions in one variable, for a product or a rational function |
//! | [`wedge`] | changes the variables of a term that is zero outside a wedge |

mod delays;
mod factored;
mod terms;
mod wedge;

use super::times::{check_time, checked_time};
use crate::algebra::Expr;
use crate::context;
use crate::error::Result;
use crate::invert::analysis::require_analytic;
use crate::invert::method::Method;
use crate::invert::options::Options;
use crate::invert::summation::cross_checked;
use crate::number::{Accuracy, Estimate, Estimates};
use factored::{Coordinate, FactoredTerm};
use rayon::prelude::*;
use terms::invert_by_terms;

/// The digits that a reference has beyond those of the value that it checks.
const REFERENCE_DIGITS: u32 = 1;

impl Expr {
    /// The inverse f(t, w) of a double Laplace transform, in `s` for the time `t` and in `v` for
    /// the work `w`.
    ///
    /// Both are read as the time of [`invert`](Self::invert) is. Where the inverse jumps across a
    /// ray from the origin, the value is the limit from later times.
    ///
    /// ```
    /// use bromwich::{Expr, Options};
    ///
    /// let transform: Expr = "1/(sqrt(s)*(v + 2))".parse()?;
    /// let estimate = transform.invert2(1.0, 0.5, &Options::default())?;
    /// let truth = f64::exp(-1.0) / std::f64::consts::PI.sqrt();
    /// assert!(estimate.is_met() && (estimate.value() - truth).abs() < 1e-10);
    /// # Ok::<(), bromwich::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a symbol other than `s` and `v` has no value, `t` or `w` is negative or not finite, or
    /// the expression is no Laplace transform.
    pub fn invert2(&self, t: f64, w: f64, options: &Options) -> Result<Estimate> {
        check_problem(self, options)?;
        let point = [checked_time(t)?, checked_time(w)?];
        at_floats(self, &point, options)
    }

    /// [`invert2`](Self::invert2) at many points (t, w), spread over threads.
    ///
    /// ```
    /// use bromwich::{Expr, Options};
    ///
    /// let transform: Expr = "1/((s + 1)*(v + 2))".parse()?;
    /// let points = [(1.0, 0.5), (2.0, 0.0)];
    /// let estimates = transform.invert2_all(&points, &Options::default())?;
    /// for (estimate, (t, w)) in estimates.iter().zip(points) {
    ///     assert!((estimate.value() - f64::exp(-t - 2.0 * w)).abs() < 1e-10);
    /// }
    /// # Ok::<(), bromwich::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`invert2`](Self::invert2).
    pub fn invert2_all(&self, points: &[(f64, f64)], options: &Options) -> Result<Estimates> {
        check_problem(self, options)?;
        Estimates::require_room_in_full(points.len())?;
        let checked = |&(t, w): &(f64, f64)| Ok([checked_time(t)?, checked_time(w)?]);
        let points: Vec<[Self; 2]> = points.iter().map(checked).collect::<Result<_>>()?;
        let task = context::Task::new("points", points.len());
        let context = context::current();
        let job = |point: &[Self; 2]| {
            context.enter(|| {
                let estimate = at_floats(self, point, options);
                task.advance(1);
                estimate
            })
        };
        // Collected in order, so that the error is the same on any number of threads.
        let estimates: Vec<Result<Estimate>> = points.par_iter().map(job).collect();
        estimates.into_iter().collect()
    }
}

/// The inverse at time `t` and work `w`, which may be any constants.
pub(crate) fn invert2(transform: &Expr, t: &Expr, w: &Expr, options: &Options) -> Result<Estimate> {
    check_problem(transform, options)?;
    check_time(t)?;
    check_time(w)?;
    let point = [t, w].map(|value| Coordinate::exactly(value.clone()));
    at_point(transform, &point, options)
}

fn check_problem(transform: &Expr, options: &Options) -> Result<()> {
    options.check()?;
    transform.require_values(&["s", "v"])
}

fn at_floats(transform: &Expr, point: &[Expr; 2], options: &Options) -> Result<Estimate> {
    let point = point.clone().map(|value| Coordinate {
        value,
        is_float: true,
    });
    at_point(transform, &point, options)
}

fn at_point(transform: &Expr, point: &[Coordinate; 2], options: &Options) -> Result<Estimate> {
    let mut estimate = match half_in_closed_form(transform, point, options)? {
        Some(estimate) => estimate,
        None => checked_by_terms(transform, point, options)?,
    };
    estimate.at = Some(point[0].value.to_f64());
    Ok(estimate)
}

/// In closed form in one variable, and numerically in the other. `None` if that is not met.
fn half_in_closed_form(
    transform: &Expr,
    point: &[Coordinate; 2],
    options: &Options,
) -> Result<Option<Estimate>> {
    for half in FactoredTerm::half_inverted(transform, point) {
        let half = half?;
        if let Ok(mut inverses) = half.inverses(options)
            && half.is_settled_by(&inverses, options)
        {
            return Ok(inverses.pop());
        }
    }
    Ok(None)
}

/// Along a ray, a method that cannot be made to go higher is checked against the automatic one.
fn checked_by_terms(
    transform: &Expr,
    point: &[Coordinate; 2],
    options: &Options,
) -> Result<Estimate> {
    for variable in [Expr::s(), Expr::v()] {
        require_analytic(transform, &variable)?;
    }
    let (estimate, has_rays) = invert_by_terms(transform, point, options)?;
    let is_on_a_line = matches!(
        options.method,
        Method::Auto | Method::Euler | Method::Fourier
    );
    if !has_rays || is_on_a_line && options.terms.is_none() {
        return Ok(estimate);
    }
    let automatic = Options::automatic(Accuracy {
        digits: options.accuracy.digits + REFERENCE_DIGITS,
        precision: None,
        ..options.accuracy
    });
    let (reference, _) = invert_by_terms(transform, point, &automatic)?;
    let checked = cross_checked(estimate, &reference);
    if options.method == Method::Talbot && options.terms.is_none() && !checked.met && reference.met
    {
        let reason = "talbot cannot run here, as its contours in s and v meet singularities";
        return Ok(Estimate {
            accuracy: options.accuracy,
            ..reference
        }
        .noting(reason));
    }
    Ok(checked)
}
