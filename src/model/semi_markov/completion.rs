//! The time that a model takes to earn a random amount of reward.

use super::{SemiMarkov, equations};
use crate::algebra::{Expr, Matrix, Points};
use crate::error::{Result, bail};
use crate::invert::{Options, checked_times, invert2};
use crate::law::{Curve, Distribution, Law, Moments, Prepared, is_negative, moments_from_expansion};
use crate::number::{Estimate, Estimates, Scalar};
use std::cmp::Ordering;
use std::sync::OnceLock;

#[derive(Debug)]
pub(super) struct Completion {
    /// F(s, v) from the model's start, summed over the states at completion.
    transform: Expr,
    /// The highest reward rate.
    top_rate: Expr,
    work: Law,
    /// Formed on first use, since moments do without it.
    closed_lst: OnceLock<Result<Option<Expr>>>,
}

impl Completion {
    pub fn new(model: &SemiMarkov, work: &Law) -> Result<Self> {
        let any_end = Matrix::from_fn(model.size(), 1, |_, _| Expr::one());
        let transform = equations::solve(model, &any_end)?.column_times(0, &model.start);
        let higher = |top: Expr, rate: &Expr| if is_negative(&(&top - rate)) { rate.clone() } else { top };
        let top_rate = model.reward.iter().fold(Expr::zero(), higher);
        Ok(Self { transform, top_rate, work: work.clone(), closed_lst: OnceLock::new() })
    }

    fn route(&self) -> Result<Route<'_>> {
        // No work takes no time, even from a state without reward.
        let closed = || Ok(self.work.closed_average(&self.transform)?.map(|lst| lst + self.work.atom_at_zero()));
        match (self.closed_lst.get_or_init(closed).clone()?, self.work.as_constant()) {
            (Some(lst), _) => Ok(Route::Closed(lst)),
            (None, Some(work)) => Ok(Route::Double { work }),
            (None, None) => bail!(
                "with work whose LST is not rational, the distribution of the completion time needs the poles of \
                 F(s, v) in v, and this model has no formulas for them"
            ),
        }
    }

    /// Inverts in both variables. The work takes at least w/r at the highest rate r, and the distribution jumps
    /// there, so that part of the time is taken out first: v - s/r in the place of v does it.
    fn by_double_inversion(&self, curve: &Curve, time: &Expr, work: &Expr, options: &Options) -> Result<Estimate> {
        let (v, extra_time) = (Expr::v(), time - work / &self.top_rate);
        let estimate = if is_negative(&extra_time) {
            curve.before_support().estimate(&options.accuracy)?
        } else {
            let shifted = self.transform.subs(&v, &(&v - Expr::s() / &self.top_rate));
            invert2(&curve.transform(&shifted, &v.recip()), &extra_time, work, options)?
        };
        Ok(Estimate { at: Some(time.to_f64()), ..estimate })
    }
}

/// The expected value of a quantity at the instant of completion. F(0, v) has it for each amount of work.
pub(super) fn expected_at_end(
    model: &SemiMarkov,
    work: &Law,
    quantity: &[Expr],
    options: &Options,
) -> Result<Estimate> {
    let ends = Matrix::from_fn(model.size(), 1, |state, _| quantity[state].clone());
    let transform = equations::solve(model, &ends)?.column_times(0, &model.start);
    let Some(transform) = transform.limit(&Expr::s(), &Expr::zero()) else {
        bail!("the transform of the completion time has no known limit at s = 0; use method=\"simulation\"");
    };
    let finer = options.digits(options.accuracy.digits + 2);
    let later = if transform.vanishes() { Expr::zero() } else { work.average(&transform, &finer)? };
    (later + work.atom_at_zero() * ends.column_times(0, &model.start)).estimate(&options.accuracy)
}

/// How the distribution is reached.
enum Route<'a> {
    /// By inverting this LST.
    Closed(Expr),
    /// By inverting F in both variables, at this constant work.
    Double { work: &'a Expr },
}

impl Distribution for Completion {
    fn lst(&self) -> Result<Expr> {
        match self.route()? {
            Route::Closed(lst) => Ok(lst),
            Route::Double { .. } => bail!("with constant work, the LST of this completion time has no closed form"),
        }
    }

    fn require_values(&self) -> Result<()> {
        self.transform.require_values(&["s", "v"])?;
        self.work.require_values()
    }

    /// Expanding in `s` first leaves a function of the work alone to be averaged.
    fn moments(&self, highest: usize, options: &Options) -> Result<Moments> {
        let up_to = |highest| {
            moments_from_expansion(&self.transform, &Expr::v().recip(), highest, |term| {
                self.work.average(term, options)
            })
        };
        let Some(endless_work) = self.work.defect() else { return up_to(highest).map(Moments::from) };
        let mut moments = vec![Expr::infinity(Ordering::Greater); highest + 1];
        moments[0] = &up_to(0)?[0] - endless_work;
        Ok(moments.into())
    }

    fn curve(&self, curve: &Curve, times: &Points, options: &Options) -> Result<Estimates> {
        match self.route()? {
            Route::Closed(lst) => curve.of_lst(&lst, times, options),
            Route::Double { work } => {
                checked_times(times)?;
                times.iter().map(|time| self.by_double_inversion(curve, &time, work, options)).collect()
            }
        }
    }

    fn prepare(&self, curve: &Curve, horizon: f64, options: &Options) -> Result<Prepared<'_>> {
        let work = match self.route()? {
            Route::Closed(lst) => return Prepared::from_lst(&lst, curve, horizon, options),
            Route::Double { work } => work,
        };
        let (curve, options) = (curve.clone(), *options);
        let at = Box::new(move |time: &Expr| self.by_double_inversion(&curve, time, work, &options));
        Ok(Prepared { at, jumps: vec![work / &self.top_rate] })
    }

    /// Work that has no bound takes a time that has none.
    fn upper_end(&self) -> Option<Expr> {
        self.work.upper_end().filter(|work| !work.is_finite() || work.is_zero())
    }
}
