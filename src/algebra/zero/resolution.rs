//! Telling a constant from zero, however small it is beside its terms.

use super::SECOND_LOOK_BITS;
use crate::algebra::exact::Grain;
use crate::algebra::{Evaluator, Expr, Node, postorder};
use crate::number::{Ball, BigFloat, Function, Magnitude, Scalar, Special};

/// The most precision that tiny and huge parts can add: where a constant is asked about, and at one of many points.
pub(in crate::algebra) const MAX_EXTRA_BITS: u32 = 20_000;
pub(in crate::algebra) const USUAL_EXTRA_BITS: u32 = 1_000;

pub(in crate::algebra) enum Resolution {
    /// A ball that holds the value, and not 0.
    Apart(Ball<BigFloat>),
    /// It cannot be told from 0, although none of its parts was lost beside another. That is evidence, and no proof.
    Level,
    /// The parts differ in size by more than the precision spans, so nothing was learnt.
    TooFine,
    Undefined,
}

impl Expr {
    /// What cancels exactly goes first. Then the precision rises with the range of sizes, by at most `extra_bits`.
    pub(in crate::algebra) fn resolved(&self, extra_bits: u32) -> Resolution {
        let first = self.ball(SECOND_LOOK_BITS);
        if !first.contains_zero() {
            return Resolution::Apart(first);
        }
        if first.is_zero() {
            return Resolution::Level;
        }
        let mut evaluator = Evaluator::<BigFloat>::new(SECOND_LOOK_BITS);
        let mut form = self.with_tails_shown().cancelled(Grain::Calls);
        if evaluator.value(&form).contains_zero() {
            form = form.cancelled(Grain::Identities).with_tails_shown().cancelled(Grain::Calls);
        }
        let value = evaluator.value(&form);
        if !value.contains_zero() {
            return Resolution::Apart(value);
        }
        let mut doubtful = form.factors().to_vec();
        doubtful.retain(|factor| evaluator.value(factor).contains_zero());
        let parts = postorder(&doubtful, |_| true);
        let range = parts.into_iter().map(|part| range_at(part, &mut evaluator)).fold(0.0, f64::max);
        // A tiny part may show only in its cube, as in sin(x) - x.
        let is_spanned = 3.0 * range <= f64::from(extra_bits);
        let least = self.zero_test_bits().max(form.zero_test_bits());
        let bits = if is_spanned && !self.has_integrals() { least + (3.0 * range) as u32 } else { least };
        let mut evaluator = Evaluator::<BigFloat>::new(bits);
        let value = evaluator.value(&form);
        let sharpness = Magnitude::exp2(-2.0 * range - f64::from(least) / 2.0);
        let is_level = |factor: &Self| {
            let sizes = factor.terms().iter().map(|term| evaluator.value(term).lower());
            let scale = Some(sizes.fold(Magnitude::ZERO, Magnitude::max)).filter(|scale| !scale.is_zero());
            let value = evaluator.value(factor);
            factor.is_measured() || value.radius() <= scale.unwrap_or(Magnitude::ONE) * sharpness
        };
        match value {
            _ if !value.contains_zero() => Resolution::Apart(value),
            _ if !value.is_finite() => Resolution::Undefined,
            // Exact algebra also cancels what has no value.
            _ if form.is_zero() && !first.is_finite() && !self.ball(bits).is_finite() => Resolution::Undefined,
            _ if doubtful.iter().any(is_level) => Resolution::Level,
            _ => Resolution::TooFine,
        }
    }

    /// A function that levels off is written as its limit and a tail, whose size can be seen.
    fn with_tails_shown(&self) -> Self {
        use Function::{Coth, Tan, Tanh};
        let show = |part: &Self, operands: &[&Self]| {
            let part = part.rebuilt(operands);
            let (Node::Call(function, _), [x]) = (part.node(), part.operands()) else { return part };
            let is_leftwards = || x.ball(SECOND_LOOK_BITS).sign().is_some_and(|sign| sign.is_lt());
            match function {
                Function::Special(Special::Erf) if is_leftwards() => (-x).special(Special::Erfc) - Self::one(),
                Function::Special(Special::Erf) => Self::one() - x.special(Special::Erfc),
                Function::Special(Special::Erfc) if is_leftwards() => Self::from(2) - (-x).special(Special::Erfc),
                Tan | Tanh | Coth => function.through_exp_and_log(x, &Self::i()).unwrap_or_else(|| part.clone()),
                _ => part.clone(),
            }
        };
        self.fold(|_| true, show)
    }
}

/// How many bits lie between the terms of a sum, or between the arguments of a function and 1.
fn range_at(part: &Expr, evaluator: &mut Evaluator<BigFloat>) -> f64 {
    let values = part.operands().iter().map(|operand| evaluator.value(operand));
    let sizes = values.filter(|value| !value.contains_zero()).map(|value| value.size().log2());
    match part.node() {
        Node::Product(_) => 0.0,
        Node::Power([_, exponent]) if exponent.as_rational().is_some() => 0.0,
        Node::Sum(_) => {
            let sizes: Vec<f64> = sizes.collect();
            let largest = sizes.iter().copied().fold(f64::MIN, f64::max);
            sizes.iter().map(|size| largest - size).fold(0.0, f64::max)
        }
        _ => sizes.map(f64::abs).fold(0.0, f64::max),
    }
}
