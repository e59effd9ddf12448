//! A double transform as a sum of terms without delays, each inverted in the way that suits it.

use super::delays::{StartedTerm, split_in_both};
use super::factored::{Coordinate, FactoredTerm, initial_value};
use super::wedge::unfolded;
use crate::algebra::{Expr, Node, Tape};
use crate::context::{Budget, limits};
use crate::error::{Result, bail};
use crate::invert::analysis::{linear_forms, require_bounded, with_factors_apart};
use crate::invert::contour::Tube;
use crate::invert::driver::grid::invert_on_grid;
use crate::invert::method::{Method, first_digits};
use crate::invert::options::Options;
use crate::invert::stop::StopReason;
use crate::invert::summation::{RaySum, Summand, TermPhase, refine_sum};
use crate::invert::work::allowance;
use crate::number::{Accuracy, Estimate, MAX_DIGITS, Magnitude, Rigor, Scalar, Shortfall};

/// A transform of more multiplications than this is tried on a grid, which shares its values.
const COSTLY: u64 = 1_500;
/// The work allowed for the terms along rays, in allowances for one variable: up to the digits that
/// double-double gives, and beyond them.
const ALLOWANCES: [u64; 2] = [2, 6];
const DIGITS_OF_DOUBLE_DOUBLE: u32 = 13;
/// The digits that factored terms get beyond those asked for, in turn, if their sum cancels. The
/// last is enough for a value of 0.
const SPARE_DIGITS: [u32; 3] = [2, 14, 48];

/// The terms of a transform, by the way in which they are inverted.
struct SortedTerms<'a> {
    options: &'a Options,
    /// With the inverses of their factors.
    factored: Vec<(FactoredTerm, Vec<Estimate>)>,
    along_rays: Vec<Summand<'static>>,
    /// Only sections show that a change of variables is valid.
    rigor: Rigor,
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
        rigor: Rigor::Proved,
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
                sorted.take_in_its_wedge(rest)?;
            }
        }
    }
    let has_rays = !sorted.along_rays.is_empty();
    Ok((sorted.sum()?, has_rays))
}

impl SortedTerms<'_> {
    /// For the factors of a term. Neither knows the size of the other, so `atol` is not for them.
    fn options_for_factors(&self, spare_digits: u32) -> Options {
        let accuracy = self.options.accuracy;
        let digits = match self.options.terms {
            Some(_) => accuracy.digits,
            None => (accuracy.digits + spare_digits).min(MAX_DIGITS),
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

    fn take_in_its_wedge(&mut self, term: StartedTerm) -> Result<()> {
        let [t, w] = term.point.each_ref().map(|coordinate| &coordinate.value);
        let unfold = || Ok(unfolded(&term.transform, [t, w]));
        let found = (!term.keeps_delays).then(|| limits::enforced_apart(unfold).ok());
        let Some(Some(Some((transform, [t, w])))) = found else {
            return self.take_along_a_ray(term);
        };
        let (transform, t) = match (TermPhase::of(&t), TermPhase::of(&w)) {
            // A later time leaves the wedge by the edge w = 0.
            (Ok(TermPhase::Before), _) | (_, Ok(TermPhase::Before | TermPhase::AtTheStart)) => {
                (Expr::zero(), t)
            }
            (Ok(TermPhase::After), Ok(_)) => (transform, t),
            (Ok(TermPhase::AtTheStart), Ok(_))
                if let Some(limit) = initial_value(&transform, &Expr::s()) =>
            {
                (limit / Expr::s(), Expr::one())
            }
            _ => return self.take_along_a_ray(term),
        };
        self.rigor = Rigor::Estimated;
        if transform.is_zero() {
            return Ok(());
        }
        let point = [t, w].map(Coordinate::exactly);
        match self.take_products(StartedTerm {
            transform,
            point,
            ..term
        }) {
            Some(rest) => self.take_along_a_ray(rest),
            None => Ok(()),
        }
    }

    fn take_along_a_ray(&mut self, term: StartedTerm) -> Result<()> {
        let point = term.point.map(|coordinate| coordinate.value);
        // The rule would amplify the error of an inexact factor.
        let (fixed, varying): (Vec<Expr>, Vec<Expr>) = term
            .transform
            .factors()
            .iter()
            .cloned()
            .partition(Expr::is_constant);
        let factor = Expr::product(fixed);
        for (unit, part) in real_and_imaginary_parts(&Expr::product(varying)) {
            let weight = unit * &factor;
            require_transform(&part, &point)?;
            let on_a_grid = || Ok(self.on_a_grid(&part, &point));
            if !term.keeps_delays
                && let Some(estimate) = limits::enforced_apart(on_a_grid)?
            {
                let weight = weight.estimate(&estimate.accuracy)?;
                self.factored
                    .push((FactoredTerm::default(), vec![weight, estimate]));
                continue;
            }
            let analyse = || {
                Ok(RaySum::new(
                    &part,
                    point.clone(),
                    term.keeps_delays,
                    self.options,
                ))
            };
            self.along_rays
                .push(Summand::new(weight, limits::enforced_apart(analyse)?));
        }
        Ok(())
    }

    /// For costly functions of `s` alone and of `v` alone. `None` if that is not met.
    fn on_a_grid(&self, transform: &Expr, point: &[Expr; 2]) -> Option<Estimate> {
        let tape = Tape::compile(std::slice::from_ref(transform), &[Expr::s(), Expr::v()]);
        let is_free = matches!(self.options.method, Method::Auto | Method::Euler)
            && self.options.terms.is_none();
        let has_kinks = || {
            linear_forms(transform)
                .iter()
                .any(|[a, b, _]| (a * b).sign().is_none_or(|sign| sign.is_gt()))
        };
        if tape.cost() < COSTLY || !is_free || has_kinks() {
            return None;
        }
        let accuracy = Accuracy {
            needs_proof: false,
            ..self.options_for_factors(1).accuracy
        };
        let tube = Tube::find(transform, point.each_ref().map(Expr::to_f64), false).ok()?;
        let share = Magnitude::exp10(-first_digits(&accuracy));
        let is_calm = !tube.has_delays() && tube.is_calm(share, &Budget::new(allowance(&accuracy)));
        let estimate =
            is_calm.then(|| limits::lifted(|| invert_on_grid(transform, point.clone(), &accuracy)));
        estimate.filter(|estimate| estimate.met)
    }

    fn sum(mut self) -> Result<Estimate> {
        let accuracy = self.options.accuracy;
        let allowances = ALLOWANCES[usize::from(accuracy.digits > DIGITS_OF_DOUBLE_DOUBLE)];
        let budget = Budget::new(allowances * allowance(&accuracy));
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
        Ok(self
            .with_findings_of_factors(estimate)
            .weakened_to(self.rigor))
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
            let costliest = self
                .inverses()
                .max_by_key(|inverse| (inverse.evaluations, inverse.bits));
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
        // A factor may lack its spare digits where the sum has its own.
        let excuses = [
            StopReason::Budget,
            StopReason::Stalled,
            StopReason::HighestOrder,
        ]
        .map(StopReason::note);
        let is_met = estimate.met;
        let notes = self.inverses().flat_map(|inverse| &inverse.notes);
        let notes = notes.filter(|note| !(is_met && excuses.contains(&note.as_str())));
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
            "the transform is not real for large s and v: it takes a root or a logarithm of \
             something negative there"
        );
    }
    Ok(())
}
