//! Telling a constant from zero, however small it is beside its terms.

use super::SECOND_LOOK_BITS;
use crate::algebra::exact::Granularity;
use crate::algebra::{Evaluator, Expr, Function, Node, Special, postorder};
use crate::number::{Ball, BigFloat, Magnitude, Scalar};

/// The most precision that tiny and huge parts can add: where a constant is asked about, and at one
/// of many points.
pub(in crate::algebra) const MAX_EXTRA_BITS: u32 = 20_000;
pub(in crate::algebra) const USUAL_EXTRA_BITS: u32 = 1_000;

pub(in crate::algebra) enum Resolution {
    /// A ball that holds the value, and not 0.
    Nonzero(Ball<BigFloat>),
    /// It cannot be told from 0, although none of its parts was lost beside another. That is
    /// evidence, and no proof.
    NumericallyZero,
    /// The parts differ in size by more than the precision spans, so nothing was learnt.
    OutOfReach,
    Undefined,
}

impl Expr {
    /// What cancels exactly goes first. Then the precision rises from `least` with the range of
    /// sizes, by at most `extra_bits`.
    pub(in crate::algebra) fn resolved(&self, least: u32, extra_bits: u32) -> Resolution {
        // Quadrature costs far more with each bit.
        let rough = if self.has_integrals() {
            f64::MANTISSA_DIGITS
        } else {
            SECOND_LOOK_BITS
        };
        let first = self.ball(rough);
        if !first.contains_zero() {
            return Resolution::Nonzero(first);
        }
        if first.is_zero() {
            return Resolution::NumericallyZero;
        }
        let mut evaluator = Evaluator::<BigFloat>::new(rough);
        let mut form = self.with_tails_shown().cancelled(Granularity::Calls);
        if evaluator.value(&form).contains_zero() {
            form = form
                .cancelled(Granularity::Identities)
                .with_tails_shown()
                .cancelled(Granularity::Calls);
        }
        let value = evaluator.value(&form);
        if !value.contains_zero() {
            return Resolution::Nonzero(value);
        }
        let mut doubtful = form.factors().to_vec();
        doubtful.retain(|factor| evaluator.value(factor).contains_zero());
        let parts = postorder(&doubtful, |_| true);
        let range = parts
            .into_iter()
            .map(|part| range_at(part, &mut evaluator))
            .fold(0.0, f64::max);
        // A tiny part may show only in its cube, as in sin(x) - x.
        let is_in_reach = range <= f64::from(extra_bits) && !self.has_integrals();
        let bits = if is_in_reach {
            least + extra_bits.min((3.0 * range) as u32)
        } else {
            least
        };
        let mut evaluator = Evaluator::<BigFloat>::new(bits);
        let value = evaluator.value(&form);
        let sharpness = Magnitude::exp2(-2.0 * range - f64::from(least) / 3.0);
        let is_numerically_zero = |factor: &Self| {
            let sizes = factor
                .terms()
                .iter()
                .map(|term| evaluator.value(term).lower());
            let scale =
                Some(sizes.fold(Magnitude::ZERO, Magnitude::max)).filter(|scale| !scale.is_zero());
            let value = evaluator.value(factor);
            (factor.is_inexact() && range.is_finite())
                || value.radius() <= scale.unwrap_or(Magnitude::ONE) * sharpness
        };
        match value {
            _ if !value.contains_zero() => Resolution::Nonzero(value),
            _ if !value.is_finite() => Resolution::Undefined,
            // Exact algebra also cancels what has no value.
            _ if form.is_zero() && !first.is_finite() && !self.ball(bits).is_finite() => {
                Resolution::Undefined
            }
            _ if doubtful.iter().any(is_numerically_zero) => Resolution::NumericallyZero,
            _ => {
                let value = form.linearised().cancelled(Granularity::Calls).ball(rough);
                if value.contains_zero() {
                    Resolution::OutOfReach
                } else {
                    Resolution::Nonzero(value)
                }
            }
        }
    }

    /// With f(c + ε) as f(c) + ε·f′ wherever ε is tiny beside c, so that f(c) can cancel exactly.
    /// The slope f′ is a ball that holds the derivative all the way from c to c + ε.
    fn linearised(&self) -> Self {
        let mut evaluator = Evaluator::<BigFloat>::new(SECOND_LOOK_BITS);
        let mut linearise = |part: &Self| {
            let position = match part.node() {
                Node::Call(function, _) if !function.is_analytic() => return None,
                Node::Call(_, arguments) => arguments.len() - 1,
                Node::Power([_, exponent]) if exponent.as_integer().is_none() => 0,
                _ => return None,
            };
            let argument = &part.operands()[position];
            let value = evaluator.value(argument);
            let scale = if matches!(part.node(), Node::Power(_)) {
                value.size()
            } else {
                value.size().max(Magnitude::ONE)
            };
            let is_tiny = |term: &&Self| {
                evaluator.value(term).upper()
                    < scale * Magnitude::pow2(-i64::from(SECOND_LOOK_BITS))
            };
            let tiny = Some(Self::sum(argument.terms().iter().filter(is_tiny).cloned()))
                .filter(|sum| !sum.is_zero())?;
            let region = value.widened(evaluator.value(&tiny).upper());
            let cut = if let Node::Call(function, _) = part.node() {
                *function
            } else {
                Function::Log
            };
            if part.has_cut() && region.touches_cut_of(cut) {
                return None;
            }
            let at = |x: Self| {
                let mut operands = part.operands().to_vec();
                operands[position] = x;
                part.with_operands(operands)
            };
            let z = Self::placeholder();
            let slope = evaluator.value(&at(z.clone()).diff(&z).subs(&z, &Self::inexact(region)));
            let is_sharp = !slope.contains_zero();
            Some(at(argument - &tiny) + tiny * Self::inexact(slope))
                .filter(|line| is_sharp && line.is_finite())
        };
        self.fold(
            |_| true,
            |part, operands: &[&Self]| {
                let part = part.rebuilt(operands);
                linearise(&part).unwrap_or(part)
            },
        )
    }

    /// A function that levels off is written as its limit and a tail, whose size can be seen.
    fn with_tails_shown(&self) -> Self {
        use Function::{Atan, Coth, Tan, Tanh};
        let show = |part: &Self, operands: &[&Self]| {
            let part = part.rebuilt(operands);
            let (Node::Call(function, _), [x]) = (part.node(), part.operands()) else {
                return part;
            };
            let is_leftwards = || {
                x.ball(SECOND_LOOK_BITS)
                    .sign()
                    .is_some_and(|sign| sign.is_lt())
            };
            match function {
                Function::Special(Special::Erf) if is_leftwards() => {
                    (-x).special(Special::Erfc) - Self::one()
                }
                Function::Special(Special::Erf) => Self::one() - x.special(Special::Erfc),
                Function::Special(Special::Erfc) if is_leftwards() => {
                    Self::from(2) - (-x).special(Special::Erfc)
                }
                Atan if x.is_real() && x.ball(SECOND_LOOK_BITS).lower() > Magnitude::pow2(64) => {
                    Self::pi() / Self::from(if is_leftwards() { -2 } else { 2 })
                        - x.recip().through(Atan)
                }
                Tan | Tanh | Coth => function
                    .through_exp_and_log(x, &Self::i())
                    .unwrap_or_else(|| part.clone()),
                _ => part.clone(),
            }
        };
        self.fold(|_| true, show)
    }
}

/// How many bits lie between the terms of a sum, or between the arguments of a function and 1.
fn range_at(part: &Expr, evaluator: &mut Evaluator<BigFloat>) -> f64 {
    if has_underflowed(part, evaluator) {
        return f64::INFINITY;
    }
    let values = part
        .operands()
        .iter()
        .map(|operand| evaluator.value(operand));
    let sizes = values
        .filter(|value| !value.contains_zero())
        .map(|value| value.size().log2());
    match part.node() {
        Node::Product(_) => 0.0,
        Node::Power([_, exponent]) if exponent.as_rational().is_some() => 0.0,
        Node::Sum(_) => {
            let sizes: Vec<f64> = sizes.collect();
            let largest = sizes.iter().copied().fold(f64::MIN, f64::max);
            sizes.iter().map(|size| largest - size).fold(0.0, f64::max)
        }
        _ => sizes
            .map(f64::abs)
            .fold(0.0, f64::max)
            .max(hidden_range(part, evaluator) / 3.0),
    }
}

/// Whether a function that decays exponentially has left the range of the exponents.
fn has_underflowed(part: &Expr, evaluator: &mut Evaluator<BigFloat>) -> bool {
    let decays = match part.node() {
        Node::Call(Function::Special(function), _) => function.may_underflow(),
        other => matches!(other, Node::Call(Function::Exp, _) | Node::Power(_)),
    };
    let mut is_lost = |value: &Expr| evaluator.value(value).contains_zero();
    decays && !part.is_inexact() && is_lost(part) && !part.operands().iter().any(is_lost)
}

/// How many bits lie between a special function and the exponentially small term that its
/// asymptotic series omits.
fn hidden_range(part: &Expr, evaluator: &mut Evaluator<BigFloat>) -> f64 {
    let Node::Call(Function::Special(function), arguments) = part.node() else {
        return 0.0;
    };
    let values = arguments.iter().map(|x| evaluator.value(x).to_complex());
    let e_folds = function.hidden_range(&values.collect::<Vec<_>>());
    e_folds.max(0.0) * std::f64::consts::LOG2_E
}
