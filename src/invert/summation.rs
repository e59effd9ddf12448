//! Adds up the terms at one time, and improves the worst until the sum has its digits.

use super::patch::{Taylor, modes};
use super::proof::{self, Proof};
use super::quadrature::Quadrature;
use super::residues::{self, Residues};
use super::terms::{Piece, Term};
use super::transform::{Formula, Transform};
use super::work::{SHARE_FOR_ZEROS, Shortfall, pay};
use super::{Options, inexact};
use crate::algebra::{Evaluator, Expr, Node};
use crate::number::{
    Accuracy, Ball, BigFloat, Budget, Estimate, MAX_BITS, Magnitude, Rigor, Scalar, whole_tier, with_tier,
};
use std::cmp::Ordering;

/// A sum that cannot be told from zero is not pursued beyond this precision.
const MAX_BITS_FOR_ZEROS: u32 = 4096;

pub(super) const NO_LIMIT_FROM_THE_RIGHT: &str =
    "the limit from the right could not be found here; ask for a slightly later time";
pub(super) const TOO_NEAR_A_JUMP: &str = "the time cannot be told from that of a jump";

/// A number that can be computed ever more accurately.
pub(super) trait Refinable {
    fn value(&self) -> &Ball<BigFloat>;
    /// One more attempt, aimed at an error of `target`.
    fn improve(&mut self, target: Magnitude, budget: &Budget) -> Result<(), Shortfall>;
    /// The method that is behind the value, unless it is plain arithmetic, and its evaluations of the transform.
    fn work(&self) -> (Option<&'static str>, u64);

    /// How far the radius of the value can be trusted.
    fn rigor(&self) -> Rigor {
        Rigor::Estimated
    }

    /// Replaces the value by one whose error is proved and about `target` at most, where there is a way to.
    fn prove(&mut self, _target: Magnitude, _budget: &Budget) -> Result<(), Shortfall> {
        Ok(())
    }

    /// What had to be taken on trust.
    fn assumption(&self) -> Option<&str> {
        None
    }

    /// If the number is a function's value at a time: the series that the last attempt gives within `reach` of it.
    fn around(&self, _reach: f64, _budget: &Budget) -> Option<Taylor> {
        None
    }
}

impl<T: Transform> Refinable for Quadrature<'_, T> {
    fn value(&self) -> &Ball<BigFloat> {
        &self.value
    }

    fn improve(&mut self, target: Magnitude, budget: &Budget) -> Result<(), Shortfall> {
        Quadrature::improve(self, target, budget)
    }

    fn work(&self) -> (Option<&'static str>, u64) {
        (Some(self.method.name()), self.evaluations)
    }

    fn assumption(&self) -> Option<&str> {
        self.assumption.as_deref()
    }

    fn around(&self, reach: f64, budget: &Budget) -> Option<Taylor> {
        Quadrature::around(self, reach, budget)
    }
}

/// A term that takes a contour: estimated first, which tells what a proof must aim at.
struct ContourSum<'a> {
    estimate: Quadrature<'a, Formula>,
    proof: Option<Proof>,
}

impl Refinable for ContourSum<'_> {
    fn value(&self) -> &Ball<BigFloat> {
        self.proof.as_ref().map_or(&self.estimate.value, |proof| &proof.value)
    }

    fn improve(&mut self, target: Magnitude, budget: &Budget) -> Result<(), Shortfall> {
        self.estimate.improve(target, budget)
    }

    fn work(&self) -> (Option<&'static str>, u64) {
        let (method, evaluations) = self.estimate.work();
        self.proof
            .as_ref()
            .map_or((method, evaluations), |proof| (Some(proof::METHOD), evaluations + proof.evaluations))
    }

    fn rigor(&self) -> Rigor {
        if self.proof.is_some() { self.estimate.time.rigor() } else { Rigor::Estimated }
    }

    fn prove(&mut self, target: Magnitude, budget: &Budget) -> Result<(), Shortfall> {
        let Quadrature { transform, time, accuracy, .. } = &self.estimate;
        if transform.rigor() != Rigor::Proved {
            return Err(Shortfall::NotElementary);
        }
        self.proof = Some(proof::prove(transform, time, target, accuracy, budget)?);
        Ok(())
    }

    fn assumption(&self) -> Option<&str> {
        self.estimate.assumption().filter(|_| self.proof.is_none())
    }

    fn around(&self, reach: f64, budget: &Budget) -> Option<Taylor> {
        self.estimate.around(reach, budget).filter(|_| self.proof.is_none())
    }
}

/// A rational term, whose only error is rounding.
struct ResidueSum<'a> {
    residues: &'a Residues,
    time: Expr,
    accuracy: Accuracy,
    bits: Option<u32>,
    value: Ball<BigFloat>,
}

impl Refinable for ResidueSum<'_> {
    fn value(&self) -> &Ball<BigFloat> {
        &self.value
    }

    fn improve(&mut self, target: Magnitude, budget: &Budget) -> Result<(), Shortfall> {
        let bits = match self.bits.map(f64::from) {
            None => self.accuracy.bits_for(f64::from(self.accuracy.digits) + 6.0),
            Some(_) if self.accuracy.precision.is_some() => return Err(Shortfall::PinnedPrecision),
            Some(bits) if bits >= f64::from(MAX_BITS) => return Err(Shortfall::Budget),
            Some(bits) => whole_tier(bits + ((self.value.radius() / target).log2() + 8.0).clamp(8.0, 2.0 * bits)),
        };
        let mode_bits = self.accuracy.precision.unwrap_or(Residues::bits_for_modes(bits));
        let has_new_modes = self.bits.map(Residues::bits_for_modes) != Some(mode_bits);
        if has_new_modes {
            pay(budget, self.residues.costs.0, mode_bits)?;
        }
        pay(budget, self.residues.costs.1, bits)?;
        let value = residues::evaluate(&self.residues.modes(mode_bits), &self.time, bits);
        // While the modes stay the same their own error may dominate, which says nothing of the input.
        let stalled = has_new_modes
            && self.bits.is_some_and(|bits| bits > 128)
            && value.is_finite()
            && value.radius() > self.value.radius() * 0.5;
        (self.value, self.bits) = (value, Some(bits));
        if stalled { Err(Shortfall::InexactInput) } else { Ok(()) }
    }

    fn work(&self) -> (Option<&'static str>, u64) {
        (None, 0)
    }

    fn rigor(&self) -> Rigor {
        self.residues.rigor.max(self.time.rigor())
    }

    fn around(&self, reach: f64, budget: &Budget) -> Option<Taylor> {
        let bits = self.bits?;
        let modes = self.residues.modes(Residues::bits_for_modes(bits));
        with_tier!(bits, R => modes::series::<R>(&modes, &self.time, reach, bits, budget))
    }
}

/// A weight and the number it multiplies.
pub(super) type Summand<'a> = (Expr, Box<dyn Refinable + 'a>);

/// The inverse at `time`, which is at most the horizon of the terms.
pub(super) fn sum_terms(terms: &[Term], time: &Expr, options: &Options, budget: &Budget) -> Estimate {
    let accuracy = &options.accuracy;
    let Begun { starting, running } = match Begun::by(terms, time) {
        Ok(begun) => begun,
        Err(reason) => return options.failure(reason),
    };
    if let Node::Infinity(sign) = starting.node() {
        return Estimate::infinite(*sign, accuracy);
    }
    let summands = running.iter().flat_map(|(term, elapsed)| summands_of(term, elapsed, options));
    let mut summands: Vec<Summand> = summands.collect();
    if summands.is_empty() {
        return starting.estimate(accuracy).unwrap_or_else(|error| options.failure(error.message()));
    }
    let is_inexact = time.is_measured() || running.iter().any(|(term, _)| term.delay.is_inexact);
    let by_series = is_inexact.then(|| inexact::sum(&starting, &running, options, budget)).flatten();
    by_series.unwrap_or_else(|| refine_sum(&starting, &mut summands, accuracy, budget))
}

/// The terms that count at some time.
pub(super) struct Begun<'a> {
    /// The value of those that start at this very time.
    pub starting: Expr,
    /// Those that have started before, each with the time since.
    pub running: Vec<(&'a Term, Expr)>,
}

impl<'a> Begun<'a> {
    /// The error says why there is no value.
    pub fn by(terms: &'a [Term], time: &Expr) -> Result<Self, &'static str> {
        let are_in_order = !terms.iter().any(|term| term.delay.is_inexact);
        let mut starting = Vec::new();
        let mut running = Vec::new();
        for term in terms {
            let elapsed = time - &term.delay.exact;
            match elapsed.sign() {
                Some(Ordering::Less) if are_in_order => break,
                Some(Ordering::Less) => {}
                Some(Ordering::Greater) => running.push((term, elapsed)),
                _ if !elapsed.is_proved_zero() => return Err(TOO_NEAR_A_JUMP),
                _ => starting.push(&term.weight * term.shape.initial_value().ok_or(NO_LIMIT_FROM_THE_RIGHT)?),
            }
        }
        Ok(Self { starting: Expr::sum(starting), running })
    }
}

/// The pieces of a term, at this time since its delay.
pub(super) fn summands_of<'a>(term: &'a Term, elapsed: &Expr, options: &Options) -> Vec<Summand<'a>> {
    let pieces = term.shape.pieces.iter();
    pieces.map(|(unit, piece)| (unit * &term.weight, refinable(piece, elapsed, options))).collect()
}

fn refinable<'a>(piece: &'a Piece, time: &Expr, options: &Options) -> Box<dyn Refinable + 'a> {
    let (time, accuracy) = (time.clone(), options.accuracy);
    match piece {
        Piece::Rational(residues) => {
            Box::new(ResidueSum { residues, time, accuracy, bits: None, value: Ball::unknown(64) })
        }
        Piece::General(formula) => {
            Box::new(ContourSum { estimate: Quadrature::new(&**formula, time, options.method, &accuracy), proof: None })
        }
    }
}

/// `constant` plus the weighted summands.
pub(super) fn refine_sum(constant: &Expr, summands: &mut [Summand], accuracy: &Accuracy, budget: &Budget) -> Estimate {
    let mut stopped: Vec<Option<Shortfall>> =
        summands.iter_mut().map(|(_, part)| part.improve(Magnitude::INFINITY, budget).err()).collect();
    let reserve = budget.left() - budget.left() / SHARE_FOR_ZEROS;
    let mut step = 10.0f64;
    loop {
        let Total { bits, products, total, .. } = Total::of(constant, summands);

        // A value that cannot be told from zero may be merely small, so it is pursued for as long as that is cheap.
        let given_up_as_zero =
            accuracy.accepts_finally(&total) && (budget.left() < reserve || bits >= MAX_BITS_FOR_ZEROS);
        let target = match total.contains_zero() {
            true => (total.radius() * Magnitude::exp10(-step)).max(accuracy.tolerance(Magnitude::ZERO)),
            false => accuracy.tolerance(total.lower()),
        };
        let hopeless: Magnitude =
            products.iter().zip(&stopped).filter(|(_, stop)| stop.is_some()).map(|(product, _)| product.radius()).sum();
        let share = target.max(hopeless) * (0.5 / summands.len() as f64);
        let mut improved = false;
        if !accuracy.accepts(&total) && !given_up_as_zero && hopeless.is_finite() {
            for (k, (_, part)) in summands.iter_mut().enumerate() {
                if stopped[k].is_none() && (products[k].radius() > share || !products[k].is_finite()) {
                    let lacking = if products[k].is_finite() {
                        share / products[k].radius() * part.value().radius()
                    } else {
                        part.value().radius()
                    };
                    stopped[k] = part.improve(lacking, budget).err();
                    improved = true;
                }
            }
        }
        if !improved {
            break;
        }
        step *= 1.5;
    }
    let shortfall = stopped.into_iter().flatten().min().unwrap_or(Shortfall::InexactInput);
    let estimate = conclude(constant, summands, accuracy).unless_met(shortfall.reason());
    if estimate.met && !estimate.is_met() { prove_sum(estimate, constant, summands, budget) } else { estimate }
}

/// The sum as it stands.
struct Total {
    bits: u32,
    weights: Vec<Ball<BigFloat>>,
    products: Vec<Ball<BigFloat>>,
    total: Ball<BigFloat>,
}

impl Total {
    fn of(constant: &Expr, summands: &[Summand]) -> Self {
        let bits = summands.iter().map(|(_, part)| part.value().bits()).fold(64, u32::max);
        let mut evaluator = Evaluator::<BigFloat>::new(bits + 64);
        let weights: Vec<_> = summands.iter().map(|(weight, _)| evaluator.value(weight)).collect();
        let products: Vec<_> = summands.iter().zip(&weights).map(|((_, part), weight)| weight * part.value()).collect();
        let total = evaluator.value(constant).add_all(products.iter().cloned());
        Self { bits, weights, products, total }
    }
}

fn conclude(constant: &Expr, summands: &[Summand], accuracy: &Accuracy) -> Estimate {
    let Total { bits, total, .. } = Total::of(constant, summands);
    let parts = || summands.iter().map(|(_, part)| part);
    let method = parts().filter_map(|part| part.work().0).min().unwrap_or("residues");
    let evaluations = parts().map(|part| part.work().1).sum();
    let weights = Expr::rigor_of_all(summands.iter().map(|(weight, _)| weight).chain([constant]));
    let rigor = Rigor::weakest(parts().map(|part| part.rigor())).max(weights);
    let estimate = Estimate { evaluations, bits, ..Estimate::within(total, accuracy, method) }.with_rigor(rigor);
    parts().filter_map(|part| part.assumption()).fold(estimate, Estimate::noting)
}

/// Proves each summand to its share of what the tolerance leaves. The estimate stays if that fails.
fn prove_sum(estimate: Estimate, constant: &Expr, summands: &mut [Summand], budget: &Budget) -> Estimate {
    let accuracy = estimate.accuracy;
    let Total { weights, products, total, .. } = Total::of(constant, summands);
    let tolerance =
        if accuracy.accepts(&total) { accuracy.tolerance(total.lower()) } else { accuracy.zero_tolerance() };
    let is_open = |part: &dyn Refinable| part.rigor() != Rigor::Proved;
    let settled = summands.iter().zip(&products).filter(|((_, part), _)| !is_open(&**part));
    let left = tolerance.saturating_sub(settled.map(|(_, product)| product.radius()).sum());
    let share = left * (0.5 / summands.len() as f64);
    for ((_, part), weight) in summands.iter_mut().zip(weights).filter(|((_, part), _)| is_open(&**part)) {
        if let Err(shortfall) = part.prove(share / weight.upper(), budget) {
            return estimate.noting(shortfall.reason());
        }
    }
    let proved = conclude(constant, summands, &accuracy);
    if proved.is_met() { proved } else { estimate }
}
