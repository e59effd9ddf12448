//! The phase of a sum.

use super::SectorFact::{self, Bounded, Phased};
use super::{PowerBound, Prover, SignedPhase, constant_and_rest};
use crate::algebra::Expr;
use crate::invert::analysis::structure::phases::Phase;
use crate::number::Scalar;

/// A longer sum of terms with phases is only bounded.
const MAX_TERMS: usize = 24;

impl Prover {
    pub(super) fn sum(&mut self, terms: &[Expr]) -> Option<SectorFact> {
        if let Some(signed) = self.phase_of_sum(terms) {
            return Some(Phased(signed));
        }
        let bounds: Option<Vec<PowerBound>> = terms.iter().map(|term| self.bound(term)).collect();
        bounds?.into_iter().reduce(PowerBound::plus).map(Bounded)
    }

    /// Terms that are less than a half-turn apart cannot cancel.
    fn phase_of_sum(&mut self, terms: &[Expr]) -> Option<SignedPhase> {
        let (constant, varying) = constant_and_rest(terms);
        if varying.len() > MAX_TERMS {
            return None;
        }
        let mut parts = Vec::new();
        let mut constant_left = Some(&constant).filter(|constant| !constant.is_zero());
        for term in &varying {
            parts.push(match self.signed_phase(term) {
                Some(signed) => signed,
                None => self.reflection(constant_left.take()?, term)?,
            });
        }
        if let Some(constant) = constant_left {
            parts.push(self.signed_phase(constant)?);
        }
        let is_negative = parts[0].is_negative;
        for (k, a) in parts.iter().enumerate() {
            let is_near = |b: &SignedPhase| self.is_within(&a.phase.plus(-1.0, &b.phase), 1.0);
            if a.is_negative != is_negative || !parts[..k].iter().all(is_near) {
                return None;
            }
        }
        let mut corners: Vec<Phase> = parts.into_iter().map(|part| part.phase).collect();
        let phase = match (varying.as_slice(), constant_left) {
            ([_], None) => corners.remove(0),
            ([term], Some(constant)) => self.translate(term, constant, corners.remove(0)),
            _ => self.phases.between(corners),
        };
        Some(SignedPhase { is_negative, phase })
    }

    /// The phase of a·w + b, which moves from that of w towards 0 as b/a grows. That order shows
    /// where the poles and zeros of a quotient interlace.
    fn translate(&mut self, term: &Expr, constant: &Expr, of_w: Phase) -> Phase {
        let (weight, w) = weight_and_shape(term);
        let offset = (constant / weight).to_f64().abs();
        if !offset.is_normal() {
            return self.phases.between(vec![of_w, Phase::ZERO]);
        }
        let known = self.translates.entry(w).or_default();
        let place = known.partition_point(|(other, _)| *other < offset);
        let nearer = known[..place].last().map_or(of_w, |entry| entry.1.clone());
        let further = match known.get(place) {
            Some((other, phase)) if *other == offset => return phase.clone(),
            Some((_, phase)) => phase.clone(),
            None => Phase::ZERO,
        };
        let phase = self.phases.between(vec![nearer, further]);
        known.insert(place, (offset, phase.clone()));
        phase
    }

    /// a + b·exp(-w) for |b| ≤ |a| and Re w > 0. That is positive-real in w, and so is the quotient
    /// of the two signs of b, such as tanh w. By Schwarz's lemma their phases are at most that of w.
    fn reflection(&mut self, constant: &Expr, term: &Expr) -> Option<SignedPhase> {
        let (weight, exponential) = weight_and_shape(term);
        let of_w = self.decay_phase(exponential.exponent_of_e()?)?;
        let coefficient = weight / constant;
        let subtracts = coefficient.sign()?.is_lt();
        let size = if subtracts { -coefficient } else { coefficient };
        (Expr::one() - &size)
            .sign_or_zero()
            .filter(|sign| sign.is_ge())?;
        let phases = &mut self.phases;
        let mut either_side = || phases.between(vec![of_w.times(-1.0), of_w.clone()]);
        let pair = self.reflections.entry(size * exponential);
        let [of_sum, of_difference] = pair.or_insert_with(|| {
            let of_sum = either_side();
            let of_difference = of_sum.plus(1.0, &either_side());
            [of_sum, of_difference]
        });
        Some(SignedPhase {
            is_negative: constant.sign()?.is_lt(),
            phase: if subtracts { of_difference } else { of_sum }.clone(),
        })
    }
}

/// The product of the factors without s, and that of the others.
fn weight_and_shape(term: &Expr) -> (Expr, Expr) {
    let s = Expr::s();
    let factors = term.factors().iter().cloned();
    let (varying, fixed): (Vec<Expr>, Vec<Expr>) = factors.partition(|part| part.depends_on(&s));
    (Expr::product(fixed), Expr::product(varying))
}
