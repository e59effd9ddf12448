//! A transform that has been analysed once, and can then be inverted at any time up to a horizon.
//!
//! A value is the sum of the delayed terms. Where those are too many, the transform goes on a
//! vertical line as a whole, and only if that fails are they split off at a higher cost.

use super::early::EarlyTerms;
use super::hinted::Hinted;
use super::times::InversionTime;
use crate::algebra::Expr;
use crate::context::{Budget, limits};
use crate::error::{ErrorKind, Result};
use crate::invert::analysis::{
    DelayedTerm, SplitLimits, TermComponent, describe, normal_form, require_bounded,
    split_into_terms,
};
use crate::invert::hints::Hints;
use crate::invert::method::Method;
use crate::invert::options::Options;
use crate::invert::stop::StopReason;
use crate::invert::summation::{FixedOrder, cross_checked, sum_terms};
use crate::invert::work;
use crate::number::{Accuracy, Axis, Estimate, Memo, Scalar, Shortfall};
use std::sync::{Arc, OnceLock};

/// The digits of a value for which the budget does not allow those asked for.
const ROUGH_DIGITS: u32 = 5;
/// The digits that a reference has beyond those of the value that it checks.
const REFERENCE_DIGITS: u32 = 3;
/// Before hints that leave nothing open, the analysis gets one of so many shares of the work.
const SHARES_BEFORE_HINTS: u64 = 16;

pub(crate) struct Inverse {
    /// In normal form.
    transform: Expr,
    horizon: f64,
    options: Options,
    /// `None` if the delays cannot be split off.
    early: Option<EarlyTerms>,
    /// For later times: the transform as one term, and failing that its terms, by half-octaves of
    /// time.
    whole: OnceLock<Result<DelayedTerm>>,
    late: Memo<i32, Option<Arc<[DelayedTerm]>>>,
    hints: Option<Hints>,
    notes: Vec<String>,
    fixed_order: Option<FixedOrder>,
    /// For a method that cannot tell whether it suits the transform: the automatic one, at more
    /// digits.
    reference: Option<Box<Self>>,
}

impl Inverse {
    pub fn new(transform: &Expr, horizon: f64, options: &Options) -> Result<Self> {
        Self::for_times(transform, horizon, None, options)
    }

    /// With all the `times` known, delays that only late ones would need may stay in the transform.
    pub(super) fn for_times(
        transform: &Expr,
        horizon: f64,
        times: Option<&Axis>,
        options: &Options,
    ) -> Result<Self> {
        options.check()?;
        transform.require_values(&["s"])?;
        match limits::enforced_apart(|| Self::analyse(transform, horizon, times, options)) {
            // A fixed order needs the analysis only to confirm its value.
            Err(error) if error.kind() == ErrorKind::Limit && options.terms.is_some() => {
                Ok(Self::without_analysis(transform, horizon, options))
            }
            analysed => analysed,
        }
    }

    pub(super) fn with_hints(mut self, hints: &Hints) -> Result<Self> {
        hints.check()?;
        if let Some(note) = hints.note() {
            self.notes.push(note);
            self.hints = Some(hints.clone());
            if let Some(reference) = &mut self.reference {
                reference.hints = Some(hints.clone());
            }
        }
        Ok(self)
    }

    fn without_analysis(transform: &Expr, horizon: f64, options: &Options) -> Self {
        Self {
            transform: transform.clone(),
            horizon,
            options: *options,
            early: None,
            whole: OnceLock::new(),
            late: Memo::default(),
            hints: None,
            notes: Vec::new(),
            fixed_order: options.terms.map(|_| FixedOrder::new(transform)),
            reference: None,
        }
    }

    fn analyse(
        transform: &Expr,
        horizon: f64,
        times: Option<&Axis>,
        options: &Options,
    ) -> Result<Self> {
        transform.require_binders_for_large_s()?;
        let (normal, early) = match DelayedTerm::by_structure(transform) {
            Some(only) => {
                let normal = &only.weight * &only.undelayed.expr;
                let terms = vec![only];
                (normal, Some(EarlyTerms { horizon, terms }))
            }
            None => {
                let normal = normal_form(transform, &Expr::s())?;
                let early = EarlyTerms::split_off(&normal, horizon, times, options)?;
                (normal, early)
            }
        };
        let first = early.as_ref().and_then(|early| early.terms.first());
        if let Some(first) = first.filter(|_| horizon > 0.0) {
            first.require_bounded_near(horizon)?;
        }
        // Other terms, even later ones, might cancel a singularity of this one.
        if let Some([only]) = early.as_ref().map(|early| &early.terms[..])
            && options.is_stable
            && only.is_all_of(&normal)
        {
            only.know_to_be_stable();
        }
        let all_split = early.as_ref().is_some_and(|early| early.horizon == horizon);
        let notes = match &early {
            Some(early) => describe(&early.terms, all_split),
            None => {
                require_bounded(&normal)?;
                Vec::new()
            }
        };
        let mut own = *options;
        let mut reference = None;
        if needs_reference(options, all_split) {
            let automatic = Options::automatic(Accuracy {
                digits: options.accuracy.digits + REFERENCE_DIGITS,
                precision: None,
                ..options.accuracy
            });
            let automatic = Options {
                is_stable: options.is_stable,
                ..automatic
            };
            reference = Some(Box::new(Self::for_times(
                transform, horizon, times, &automatic,
            )?));
            // The proof of a named method is that of its reference.
            own.accuracy.needs_proof = false;
        }
        Ok(Self {
            transform: normal,
            options: own,
            early,
            notes,
            reference,
            ..Self::without_analysis(transform, horizon, options)
        })
    }

    /// The terms, if their sum needs no check against a reference.
    pub(super) fn unchecked_terms(&self) -> Option<&EarlyTerms> {
        self.early.as_ref().filter(|_| self.reference.is_none())
    }

    /// The times at which the inverse may jump, as far as they have been found.
    pub fn delays(&self) -> Vec<Expr> {
        let terms = self.early.iter().flat_map(|early| &early.terms);
        terms.map(|term| term.delay.exact.clone()).collect()
    }

    /// What the analysis found, whatever the time.
    pub(super) fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The value at a time from 0 to the horizon.
    pub fn at(&self, time: &Expr) -> Estimate {
        let allowance = work::allowance(&self.options.accuracy);
        self.at_within(InversionTime::exactly(time), allowance)
    }

    pub(super) fn at_within(&self, time: InversionTime, allowance: u64) -> Estimate {
        if time.value.is_inexact() && !time.is_within(self.horizon) {
            return self.beyond_the_horizon(time, allowance);
        }
        let mut estimate = match &self.fixed_order {
            Some(fixed) if !time.value.is_zero() => {
                let reason = "this order does not reach the digits asked for";
                let estimate = fixed.at(time.value, &self.options, &Budget::new(allowance));
                estimate.short_of(Shortfall::Convergence, reason)
            }
            _ => self.with_hints_if_needed(time, allowance),
        };
        if self.fixed_order.is_some() || self.reference.is_some() {
            let reference = match &self.reference {
                Some(reference) => reference.at_within(time, allowance),
                None => self.options.stopped_by(StopReason::Budget),
            };
            estimate = cross_checked(estimate, &reference);
        }
        if !estimate.met
            && let Some(cause) = self.transform.binder_shortfall_at(time.value.to_f64())
        {
            estimate = estimate.noting(cause);
        }
        estimate.at = Some(time.value.to_f64());
        self.notes.iter().fold(estimate, Estimate::noting)
    }

    /// The error of an inexact time may reach further than the analysis went.
    fn beyond_the_horizon(&self, time: InversionTime, allowance: u64) -> Estimate {
        let mut options = self.options;
        if let Some(reference) = &self.reference {
            options.accuracy.needs_proof = reference.options.accuracy.needs_proof;
        }
        match Self::new(&self.transform, time.latest(), &options) {
            Ok(further) => further.at_within(time, allowance),
            Err(error) => options.failed_with(&error),
        }
    }

    /// The analysis comes first, so that a wrong hint does no harm where none is needed.
    fn with_hints_if_needed(&self, time: InversionTime, allowance: u64) -> Estimate {
        let Some(hints) = &self.hints else {
            return self.best_value(time, allowance);
        };
        if hints.are_complete() {
            let quick = self.by_terms(time, &self.options, allowance / SHARES_BEFORE_HINTS);
            let met = Some(quick).filter(Estimate::is_met);
            let hinted = met.or_else(|| self.by_hints(time, hints));
            return hinted.unwrap_or_else(|| self.best_value(time, allowance));
        }
        let analysed = self.best_value(time, allowance);
        if analysed.is_met() {
            return analysed;
        }
        self.by_hints(time, hints).unwrap_or(analysed)
    }

    /// `None` if that is not met.
    fn by_hints(&self, time: InversionTime, hints: &Hints) -> Option<Estimate> {
        let whole = self.whole().as_ref().ok()?;
        let [(weight, TermComponent::General(formula))] = &whole.undelayed.components[..] else {
            return None;
        };
        let elapsed = time.value - &whole.delay.exact;
        if !weight.is_one() || elapsed.sign()?.is_le() || elapsed.is_inexact() {
            return None;
        }
        let start = whole.delay.exact.to_f64();
        let distance = |delay: &f64| elapsed.to_f64() + (delay - time.value.to_f64());
        let later = hints.delays.iter().filter(|&&delay| delay > start);
        let hints = hints.clone().delays(later.map(distance));
        let known = &formula.singularities.points;
        let hinted = Hinted::new(&**formula, elapsed.to_f64(), &hints, known);
        Some(hinted.invert(&elapsed, &self.options)).filter(Estimate::is_met)
    }

    /// Where not even a first pass at the digits asked for is affordable, a rough value is better
    /// than none.
    fn best_value(&self, time: InversionTime, allowance: u64) -> Estimate {
        let accuracy = self.options.accuracy;
        let full = self.by_terms(time, &self.options, allowance);
        let is_unaffordable =
            full.shortfall() == Some(Shortfall::Work) && !full.ball(64).is_finite();
        if !is_unaffordable || accuracy.digits <= ROUGH_DIGITS {
            return full;
        }
        let rough = self.by_terms(time, &self.options.digits(ROUGH_DIGITS), allowance);
        if !rough.met {
            return full;
        }
        let met = accuracy.accepts_finally(&rough.ball(64));
        StopReason::Budget.explain(Estimate {
            met,
            accuracy,
            ..rough
        })
    }

    fn by_terms(&self, time: InversionTime, options: &Options, allowance: u64) -> Estimate {
        let on_a_line = || match self.whole() {
            Ok(term) => sum_at(std::slice::from_ref(term), time, options, allowance / 2),
            Err(error) => Options::automatic(self.options.accuracy).failed_with(error),
        };
        let Some(early) = &self.early else {
            return on_a_line();
        };
        if time.is_within(early.horizon) {
            let by_delays = sum_at(&early.terms, time, options, allowance);
            if by_delays.is_met() || !early.has_many_before(time.latest()) {
                return by_delays;
            }
            return Some(on_a_line())
                .filter(Estimate::is_met)
                .unwrap_or(by_delays);
        }
        let on_a_line = on_a_line();
        if on_a_line.is_met() {
            return on_a_line;
        }
        let Some(terms) = self.late_terms(time.latest()) else {
            return on_a_line;
        };
        let by_delays = sum_at(&terms, time, options, allowance);
        let is_narrower = by_delays.ball(64).radius() < on_a_line.ball(64).radius();
        if by_delays.is_met() || is_narrower {
            by_delays
        } else {
            on_a_line
        }
    }

    /// With the delays left in the transform.
    fn whole(&self) -> &Result<DelayedTerm> {
        let unsplit = || {
            let whole = DelayedTerm::unsplit(&self.transform)?;
            if self.options.is_stable {
                whole.know_to_be_stable();
            }
            Ok(whole)
        };
        self.whole.get_or_init(|| limits::enforced_apart(unsplit))
    }

    /// The terms up to this time at least, by a costly split.
    fn late_terms(&self, time: f64) -> Option<Arc<[DelayedTerm]>> {
        let half_octaves = (2.0 * time.log2()).ceil() as i32;
        let end = 1.000_001 * 2f64.powf(f64::from(half_octaves) / 2.0);
        let horizon = end.min(self.horizon);
        let by_residues = self.options.method == Method::Auto;
        let split = || split_into_terms(&self.transform, horizon, by_residues, SplitLimits::COSTLY);
        self.late.get(half_octaves, || {
            let terms = limits::enforced_apart(split).ok()?.ok()?;
            Some(terms.into())
        })
    }
}

/// Whether the method cannot vouch for its own error.
fn needs_reference(options: &Options, all_split: bool) -> bool {
    let bounds_its_remainder = options.method.can_clear_obstacles() && options.terms.is_none();
    let is_reliable = bounds_its_remainder && all_split && !options.accuracy.needs_proof;
    options.method != Method::Auto && !is_reliable
}

fn sum_at(
    terms: &[DelayedTerm],
    time: InversionTime,
    options: &Options,
    allowance: u64,
) -> Estimate {
    let time = time.among(terms.iter().map(|term| &term.delay));
    sum_terms(terms, time, options, &Budget::new(allowance))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_budget_too_small_for_a_first_pass_still_gives_a_rough_value() {
        let options = Options {
            accuracy: Accuracy::digits(200),
            ..Options::default()
        };
        let inverse = Inverse::new(&"exp(-sqrt(s))/s".parse().unwrap(), 1.0, &options).unwrap();
        let rough = inverse.at_within(InversionTime::exactly(&Expr::one()), 100_000);
        let erfc_of_a_half = 0.479_500_122_186_953_5;
        assert!(!rough.is_met() && rough.error() < 1e-5, "{rough}");
        assert_eq!(rough.shortfall(), Some(Shortfall::Work));
        assert!(
            (rough.value() - erfc_of_a_half).abs() <= rough.error(),
            "{rough}"
        );
    }
}
