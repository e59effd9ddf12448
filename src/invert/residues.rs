//! The inverse of a rational function, as the sum of its residues: Σ_poles exp(p·t)·Σ_k c_k·t^k/k!.
//!
//! Nothing is truncated, so the only error is rounding, and the balls bound that. Crowded poles cost precision.

use crate::algebra::{Evaluator, Expr, PartialFractions};
use crate::number::{Ball, BigFloat, Budget, Memo, Rational, Real, Scalar, ratio, with_tier};
use num_complex::Complex64;
use std::sync::Arc;

/// Products of coefficients allowed in the decomposition. Beyond that a contour is cheaper.
const MAX_PRODUCTS: u64 = 400_000;
const FIRST_BITS: u32 = 128;

pub(super) struct Residues {
    /// With linear factors.
    function: Expr,
    /// Poles that cancel exactly, and would otherwise drown a tail in their rounding errors.
    removable: Vec<Expr>,
    pub poles: Vec<Complex64>,
    /// The multiplications in one decomposition, and in one evaluation.
    pub costs: (u64, u64),
    modes: Memo<u32, Arc<[Mode]>>,
}

/// exp(pole·t)·Σ_k coefficients[k]·t^k.
pub(super) struct Mode {
    pub pole: Ball<BigFloat>,
    pub coefficients: Vec<Ball<BigFloat>>,
}

impl Residues {
    /// `None` if the poles cannot be told apart, or there are too many.
    pub fn of(rational: &Expr) -> Option<Self> {
        let s = Expr::s();
        let function = rational.with_linear_factors(&s);
        let budget = Budget::new(MAX_PRODUCTS);
        let mut evaluator = Evaluator::<f64>::new(53);
        let outline = PartialFractions::of(&function, &s, |constant| evaluator.value(constant), &budget)?;
        let parts: Vec<_> = outline.parts().collect();
        for (k, part) in parts.iter().enumerate() {
            let mut close = parts[..k].iter().filter(|other| (&other.place - &part.place).contains_zero());
            if close.any(|other| (&other.pole - &part.pole).vanishes()) {
                return None;
            }
        }
        let cancels = |pole: &Expr| {
            function.expansion(&s, pole, &Rational::NEG_ONE).is_ok_and(|expansion| {
                expansion
                    .series
                    .terms()
                    .iter()
                    .all(|(power, coefficient)| *power >= Rational::ZERO || coefficient.is_zero())
            })
        };
        let doubtful =
            parts.iter().filter(|part| part.pole.is_zero() && part.coefficients.iter().all(Ball::contains_zero));
        let removable = doubtful.map(|part| part.pole.clone()).filter(cancels).collect();
        let evaluation = parts.iter().map(|part| 20 + part.coefficients.len() as u64).sum();
        let poles = parts.iter().map(|part| part.place.clone().snapped_to_real().to_complex()).collect();
        Some(Self {
            function,
            removable,
            poles,
            costs: (MAX_PRODUCTS - budget.left(), evaluation),
            modes: Memo::default(),
        })
    }

    /// The precision of the modes that serve an evaluation at `bits`. Few are used, so that times can share them.
    pub fn bits_for_modes(bits: u32) -> u32 {
        bits.next_power_of_two().max(FIRST_BITS)
    }

    pub fn modes(&self, bits: u32) -> Arc<[Mode]> {
        self.modes.get(bits, || with_tier!(bits, R => self.decompose::<R>(bits)))
    }

    fn decompose<R: Real>(&self, bits: u32) -> Arc<[Mode]> {
        let mut evaluator = Evaluator::<R>::new(bits);
        let value = |constant: &Expr| evaluator.value(constant);
        let Some(mut fractions) = PartialFractions::of(&self.function, &Expr::s(), value, &Budget::new(MAX_PRODUCTS))
        else {
            return [Mode { pole: Ball::zero(bits), coefficients: vec![Ball::unknown(bits)] }].into();
        };
        self.removable.iter().for_each(|pole| fractions.remove_pole(pole));
        let over_factorials = |coefficients: &[Ball<R>]| {
            let mut weight = Ball::<BigFloat>::from_f64(1.0, bits);
            let mut next = |(k, coefficient): (u64, &Ball<R>)| {
                let scaled = coefficient.to_big() * &weight;
                weight = weight.scale(&ratio(1, k + 1));
                scaled
            };
            (0..).zip(coefficients).map(&mut next).collect()
        };
        fractions
            .parts()
            .map(|part| Mode { pole: part.place.to_big(), coefficients: over_factorials(&part.coefficients) })
            .collect()
    }
}

/// The sum of the modes at a time, computed with `bits` bits.
pub(super) fn evaluate(modes: &[Mode], time: &Expr, bits: u32) -> Ball<BigFloat> {
    fn sum<R: Real>(modes: &[Mode], time: &Expr, bits: u32) -> Ball<BigFloat> {
        let time = Evaluator::<R>::new(bits).value(time);
        let value = |mode: &Mode| {
            let polynomial =
                mode.coefficients.iter().rev().fold(Ball::zero(bits), |sum, c| sum * &time + Ball::from_big(c, bits));
            if mode.pole.is_zero() { polynomial } else { polynomial * (Ball::from_big(&mode.pole, bits) * &time).exp() }
        };
        Ball::zero(bits).add_all(modes.iter().map(value)).to_big()
    }
    with_tier!(bits, R => sum::<R>(modes, time, bits))
}
