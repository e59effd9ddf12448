//! Splits off the delays in both variables.

use super::factored::{Coordinate, initial_value};
use crate::algebra::Expr;
use crate::context::Budget;
use crate::error::Result;
use crate::invert::analysis::{
    SplitFailure, normal_form, split_delays, transposed, without_removable_poles,
};
use crate::invert::stop::StopReason;
use crate::invert::summation::TermPhase;

/// Products allowed in one series of delays.
const MAX_PRODUCTS: u64 = 5_000;
/// Each term takes an analysis of its own. With more in one variable, its delays stay in.
const MAX_TERMS: usize = 400;

/// A term that has started, with the time and the work since its delays.
pub(super) struct StartedTerm {
    pub transform: Expr,
    pub point: [Coordinate; 2],
    /// Whether it has delays that could not be split off.
    pub keeps_delays: bool,
}

impl StartedTerm {
    fn transposed(self) -> Self {
        let [t, w] = self.point;
        Self {
            transform: transposed(&self.transform),
            point: [w, t],
            ..self
        }
    }

    /// The terms without delays in `s`. One that starts at this very time gives way to a constant
    /// function of time.
    fn split(&self) -> Result<Result<Vec<Self>, StopReason>> {
        let s = Expr::s();
        let [time, work] = &self.point;
        let normal = normal_form(&self.transform, &s)?;
        let terms = match split_delays(&normal, time.as_time().latest(), &Budget::new(MAX_PRODUCTS))
        {
            Ok(terms) => Some(terms).filter(|terms| terms.len() <= MAX_TERMS),
            Err(SplitFailure::NoTransform(error)) => return Err(error),
            Err(_) => None,
        };
        // In (G(s) - G(v))/(v - s) the pole cancels between terms of different delays, none of
        // which is a transform on its own.
        let is_whole = |terms: &[(_, Expr)]| matches!(terms, [(_, only)] if *only == normal);
        let terms =
            terms.filter(|terms| is_whole(terms) || without_removable_poles(&normal).is_none());
        let keeps_delays = self.keeps_delays || terms.is_none();
        let delayed = match &terms {
            Some(terms) => {
                let time = time.as_time().among(terms.iter().map(|(delay, _)| delay));
                terms
                    .iter()
                    .map(|(delay, term)| (time - &delay.exact, term.clone()))
                    .collect()
            }
            None => vec![(time.value.clone(), normal)],
        };
        let mut started = Vec::new();
        for (elapsed, term) in delayed {
            let (elapsed, transform) = match TermPhase::of(&elapsed) {
                Ok(TermPhase::Before) => continue,
                Ok(TermPhase::After) => (elapsed, term),
                Ok(TermPhase::AtTheStart) => match initial_value(&term, &s) {
                    Some(limit) => (Expr::one(), limit / &s),
                    None => return Ok(Err(StopReason::NoLimitFromTheRight)),
                },
                Err(reason) => return Ok(Err(reason)),
            };
            let point = [Coordinate::exactly(elapsed), work.clone()];
            started.push(Self {
                transform,
                point,
                keeps_delays,
            });
        }
        Ok(Ok(started))
    }
}

/// The outer error refuses the transform; the inner one concerns only this point.
pub(super) fn split_in_both(whole: &StartedTerm) -> Result<Result<Vec<StartedTerm>, StopReason>> {
    let in_time = match whole.split()? {
        Ok(terms) => terms,
        stopped => return Ok(stopped),
    };
    let mut terms = Vec::new();
    for term in in_time {
        match term.transposed().split()? {
            Ok(in_work) => terms.extend(in_work.into_iter().map(StartedTerm::transposed)),
            stopped => return Ok(stopped),
        }
        if terms.len() > MAX_TERMS {
            return Ok(Err(StopReason::Budget));
        }
    }
    Ok(Ok(terms))
}
