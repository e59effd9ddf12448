//! Decides up to which time the delays are split off before any value is asked for.

use crate::algebra::Expr;
use crate::context::limits;
use crate::error::{ErrorKind, Result};
use crate::invert::analysis::{
    DelayedTerm, SplitFailure, SplitLimits, TermComponent, shortest_echo, split_into_terms,
};
use crate::invert::method::Method;
use crate::invert::options::Options;
use crate::number::{Axis, rational};

/// The horizons that a cheap split tries, each a quarter as long as the one before.
const SPLIT_ATTEMPTS: u32 = 12;
/// With many echoes, each attempt gets one of so many shares of the work of exact algebra.
const SHARES_OF_AN_ATTEMPT: u64 = 8;
/// After so many delays, a sum that has cancelled beyond its budget is tried on a line.
const MANY_DELAYS: usize = 16;
/// A time is late after so many echoes. Rational terms are cheaper, and proved.
const LATE: f64 = 12.0;
const LATE_IF_RATIONAL: f64 = 40.0;
/// More times than these share the work on the terms so well that all delays are split off.
const FEW_TIMES: usize = 64;
/// The echoes that show how they die down.
const FIRST_ECHOES: f64 = 3.5;
/// A line serves once the jumps have lost so many e-folds.
const DIED_DOWN: f64 = 70.0;
/// The size of a jump is that of a term at this many times the rate of the echoes.
const HIGH_FREQUENCY: f64 = 1e4;

/// The terms that were cheap to split off.
pub(super) struct EarlyTerms {
    /// Up to this time they are all there is.
    pub horizon: f64,
    pub terms: Vec<DelayedTerm>,
}

impl EarlyTerms {
    /// Those up to the horizon, or else up to an earlier time. The transform is in normal form.
    pub fn split_off(
        transform: &Expr,
        horizon: f64,
        times: Option<&Axis>,
        options: &Options,
    ) -> Result<Option<Self>> {
        let echo = shortest_echo(transform).filter(|echo| horizon > LATE * echo);
        let splitter = DelaySplitter {
            transform,
            by_residues: options.method == Method::Auto,
            shares: echo.map_or(1, |_| SHARES_OF_AN_ATTEMPT),
        };
        let may_wait = options.method == Method::Auto && !options.accuracy.needs_proof;
        let few_times = times.filter(|times| may_wait && times.len() <= FEW_TIMES);
        let (Some(echo), Some(times)) = (echo, few_times) else {
            return splitter.up_to(horizon);
        };
        let Some(first) = splitter.up_to(FIRST_ECHOES * echo)? else {
            return Ok(None);
        };
        let times = (0..times.len()).map(|k| times.get(k));
        let late = first.when_a_line_serves(echo);
        let needed = times.filter(|&time| time < late).fold(0.0, f64::max);
        if needed <= first.horizon {
            return Ok(Some(first));
        }
        splitter.up_to(needed)
    }

    /// The time from which the jumps should have died down, judged by the last two terms.
    fn when_a_line_serves(&self, echo: f64) -> f64 {
        let [.., before, last] = &self.terms[..] else {
            return f64::INFINITY;
        };
        let far = Expr::number(rational(HIGH_FREQUENCY / echo));
        let size = |term: &DelayedTerm| {
            let value = &term.weight * term.undelayed.expr.subs(&Expr::s(), &far);
            value.ball(128).upper().ln()
        };
        let decay = (size(before) - size(last)) / (last.delay.nearly - before.delay.nearly);
        let is_rational =
            |(_, part): &(Expr, TermComponent)| matches!(part, TermComponent::Rational(_));
        let late = match last.undelayed.components.iter().all(is_rational) {
            true => LATE_IF_RATIONAL,
            false => LATE,
        };
        match decay > 0.0 {
            true => (DIED_DOWN / decay).max(late * echo),
            false => f64::INFINITY,
        }
    }

    pub fn has_many_before(&self, time: f64) -> bool {
        let term = self.terms.get(MANY_DELAYS);
        term.is_some_and(|term| term.delay.exact.to_f64() < time)
    }
}

struct DelaySplitter<'a> {
    transform: &'a Expr,
    by_residues: bool,
    /// An attempt gets one of so many shares of the work.
    shares: u64,
}

impl DelaySplitter<'_> {
    /// Up to the horizon, or else up to an earlier time.
    fn up_to(&self, mut horizon: f64) -> Result<Option<EarlyTerms>> {
        for attempts_left in (0..SPLIT_ATTEMPTS).rev() {
            match self.attempt(horizon)? {
                Ok(terms) => return Ok(Some(EarlyTerms { horizon, terms })),
                // The last attempt has no length, and gives the value at time 0.
                Err(SplitFailure::TooManyTerms) if attempts_left <= 1 => horizon = 0.0,
                Err(SplitFailure::TooManyTerms) => horizon *= 0.25,
                Err(_) => break,
            }
        }
        Ok(None)
    }

    fn attempt(&self, horizon: f64) -> Result<Result<Vec<DelayedTerm>, SplitFailure>> {
        let split = || {
            split_into_terms(
                self.transform,
                horizon,
                self.by_residues,
                SplitLimits::CHEAP,
            )
        };
        if self.shares == 1 {
            return split();
        }
        match limits::attempt(self.shares, split) {
            Err(error) if error.kind() == ErrorKind::Limit => Ok(Err(SplitFailure::TooManyTerms)),
            outcome => outcome,
        }
    }
}
