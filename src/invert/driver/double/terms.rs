//! A double transform as a sum of terms without delays, each inverted in the way that suits it.

use super::factored::{Coordinate, FactoredTerm, initial_value, transposed};
use crate::algebra::{Expr, Node};
use crate::context::{Budget, limits};
use crate::error::{Result, bail};
use crate::invert::analysis::{
    SplitFailure, normal_form, require_bounded, split_delays, with_factors_apart,
};
use crate::invert::options::Options;
use crate::invert::stop::StopReason;
use crate::invert::summation::{RaySum, Summand, TermPhase, refine_sum};
use crate::invert::work::allowance;
use crate::number::{Accuracy, Estimate, Scalar, Shortfall};

/// Products allowed in one series of delays.
const MAX_PRODUCTS: u64 = 5_000;
/// Each term takes an analysis of its own. With more, the delays stay in the transform.
const MAX_TERMS: usize = 400;
/// The work allowed for the terms along rays, in allowances for one variable.
const ALLOWANCES: u64 = 3;
/// The digits that factored terms get beyond those asked for, in turn, if their sum cancels. The
/// last is enough for a value of 0.
const SPARE_DIGITS: [u32; 3] = [2, 14, 48];

/// A term that has started, with the time and the work since its delays.
struct StartedTerm {
    transform: Expr,
    point: [Coordinate; 2],
    keeps_delays: bool,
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

/// The terms of a transform, by the way in which they are inverted.
struct SortedTerms<'a> {
    options: &'a Options,
    /// With the inverses of their factors.
    factored: Vec<(FactoredTerm, Vec<Estimate>)>,
    along_rays: Vec<Summand<'static>>,
}

/// The inverse, and whether a term went along a ray.
pub(super) fn invert_by_terms(
    transform: &Expr,
    point: &[Coordinate; 2],
    options: &Options,
) -> Result<(Estimate, bool)> {
    let mut sorted = SortedTerms {
        options,
        factored: Vec::new(),
        along_rays: Vec::new(),
    };
    let whole = StartedTerm {
        transform: limits::enforced_apart(|| Ok(with_factors_apart(transform)))?,
        point: point.clone(),
        keeps_delays: false,
    };
    if let Some(rest) = sorted.take_products(whole) {
        let terms = match limits::enforced_apart(|| split_in_both(&rest))? {
            Ok(terms) => terms,
            Err(reason) => return Ok((options.stopped_by(reason), false)),
        };
        // The whole transform has been tried in closed form.
        let is_whole = terms.len() == 1 && terms[0].transform == *transform;
        for term in terms {
            if let Some(rest) = sorted.take_products(term)
                && (is_whole || !sorted.take_in_closed_form(&rest)?)
            {
                sorted.take_along_a_ray(rest)?;
            }
        }
    }
    let has_rays = !sorted.along_rays.is_empty();
    Ok((sorted.sum()?, has_rays))
}

fn split_in_both(whole: &StartedTerm) -> Result<Result<Vec<StartedTerm>, StopReason>> {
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

impl SortedTerms<'_> {
    /// For the factors of a term. Neither knows the size of the other, so `atol` is not for them.
    fn options_for_factors(&self, spare_digits: u32) -> Options {
        let accuracy = self.options.accuracy;
        let digits = match self.options.terms {
            Some(_) => accuracy.digits,
            None => (accuracy.digits + spare_digits).min(crate::number::MAX_DIGITS),
        };
        Options {
            accuracy: Accuracy {
                digits,
                atol: None,
                ..accuracy
            },
            ..*self.options
        }
    }

    /// Takes the summands that are a function of `s` times one of `v`, and gives the rest.
    fn take_products(&mut self, term: StartedTerm) -> Option<StartedTerm> {
        // At 0 the summands may be infinite where their sum is not.
        if term
            .point
            .iter()
            .any(|coordinate| coordinate.value.is_zero())
        {
            return Some(term);
        }
        let options = self.options_for_factors(SPARE_DIGITS[0]);
        let mut rest = Vec::new();
        for summand in term
            .transform
            .terms()
            .iter()
            .filter(|summand| !summand.is_zero())
        {
            let product = FactoredTerm::of_product(summand, &term.point);
            match product.and_then(|product| Some((product.inverses(&options).ok()?, product))) {
                Some((inverses, product)) => self.factored.push((product, inverses)),
                None => rest.push(summand.clone()),
            }
        }
        (!rest.is_empty()).then(|| StartedTerm {
            transform: Expr::sum(rest),
            ..term
        })
    }

    /// Whether the term was taken.
    fn take_in_closed_form(&mut self, term: &StartedTerm) -> Result<bool> {
        let options = self.options_for_factors(SPARE_DIGITS[0]);
        for half in FactoredTerm::half_inverted(&term.transform, &term.point) {
            let half = half?;
            if let Ok(inverses) = half.inverses(&options)
                && half.is_settled_by(&inverses, &options)
            {
                self.factored.push((half, inverses));
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn take_along_a_ray(&mut self, term: StartedTerm) -> Result<()> {
        let point = term.point.map(|coordinate| coordinate.value);
        for (weight, part) in real_and_imaginary_parts(&term.transform) {
            require_transform(&part, &point)?;
            let sum = limits::enforced_apart(|| {
                Ok(RaySum::new(
                    &part,
                    point.clone(),
                    term.keeps_delays,
                    self.options,
                ))
            })?;
            self.along_rays.push(Summand::new(weight, sum));
        }
        Ok(())
    }

    fn sum(mut self) -> Result<Estimate> {
        let accuracy = self.options.accuracy;
        let budget = Budget::new(ALLOWANCES * allowance(&accuracy));
        let mut estimate = self.sum_as_it_is(&budget);
        for spare_digits in &SPARE_DIGITS[1..] {
            let is_cancelling =
                estimate.cause == Some(Shortfall::Inputs) || estimate.ball(64).contains_zero();
            let may_gain =
                self.options.terms.is_none() && self.inverses().all(|inverse| inverse.met);
            if estimate.met || !is_cancelling || !may_gain || self.factored.is_empty() {
                break;
            }
            let options = self.options_for_factors(*spare_digits);
            for (term, inverses) in &mut self.factored {
                let finer = term.inverses(&options)?;
                for (inverse, finer) in inverses.iter_mut().zip(finer) {
                    if finer.ball(64).radius() <= inverse.ball(64).radius() {
                        *inverse = finer;
                    }
                }
            }
            estimate = self.sum_as_it_is(&budget);
        }
        Ok(self.with_findings_of_factors(estimate))
    }

    fn inverses(&self) -> impl Iterator<Item = &Estimate> {
        self.factored.iter().flat_map(|(_, inverses)| inverses)
    }

    fn sum_as_it_is(&mut self, budget: &Budget) -> Estimate {
        let product =
            |(_, inverses): &(_, Vec<Estimate>)| Expr::product(inverses.iter().map(Expr::from));
        let constant = Expr::sum(self.factored.iter().map(product));
        refine_sum(
            &constant,
            &mut self.along_rays,
            &self.options.accuracy,
            budget,
        )
    }

    fn with_findings_of_factors(&self, mut estimate: Estimate) -> Estimate {
        if self.along_rays.is_empty() {
            let costliest = self.inverses().max_by_key(|inverse| inverse.evaluations);
            estimate.method = costliest.map_or(estimate.method, |inverse| inverse.method);
        }
        // To the sum, a factor that has fallen short looks like an inexact input.
        let cause = self.inverses().find_map(|inverse| inverse.cause);
        if cause.is_some() && estimate.cause == Some(Shortfall::Inputs) {
            estimate.cause = cause;
            estimate
                .notes
                .retain(|note| note != StopReason::InexactInput.note());
        }
        estimate.evaluations += self
            .inverses()
            .map(|inverse| inverse.evaluations)
            .sum::<u64>();
        let notes = self.inverses().flat_map(|inverse| &inverse.notes);
        notes.fold(estimate, Estimate::noting)
    }
}

/// The transforms of the two parts of the inverse, with their weights 1 and i.
fn real_and_imaginary_parts(transform: &Expr) -> Vec<(Expr, Expr)> {
    let i = Expr::i();
    let is_complex = transform.has_part(|part| matches!(part.node(), Node::I));
    let mirrored = is_complex.then(|| transform.subs(&i, &-&i));
    match mirrored.filter(|mirrored| !(mirrored - transform).is_proved_zero()) {
        None => vec![(Expr::one(), transform.clone())],
        Some(mirrored) => vec![
            (Expr::ratio(1, 2), transform + &mirrored),
            (&i / Expr::from(2), (mirrored - transform) * &i),
        ],
    }
}

/// Refuses what is not real, or grows exponentially, far out on a diagonal.
fn require_transform(transform: &Expr, [t, w]: &[Expr; 2]) -> Result<()> {
    let s = Expr::s();
    let diagonal = transform.subs_all(&[
        (s.clone(), &s / t),
        (Expr::v(), &s / w * Expr::ratio(1009, 1024)),
    ]);
    require_bounded(&diagonal)?;
    let is_real_at = |x: i64| diagonal.subs(&s, &Expr::from(x)).ball(256).may_be_real();
    if !is_real_at(1 << 30) {
        bail!(
            "the transform is not real for large s and v: it takes a root or a logarithm of something negative there"
        );
    }
    Ok(())
}
