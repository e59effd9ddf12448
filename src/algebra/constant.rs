//! The value and the sign of a constant, at whatever precision they turn out to need.

use super::zero::{MAX_EXTRA_BITS, Resolution};
use super::{Evaluator, Expr, Function, Node, postorder, rationals};
use crate::context::watching_for_giving_up;
use crate::error::{Result, bail};
use crate::number::{
    Accuracy, Amount, Ball, BigFloat, DOUBLE_DOUBLE_BITS, Estimate, Real, Rigor, Shortfall,
    approximate, with_tier,
};
use num_complex::Complex64;
use std::cmp::Ordering;

/// The least precision at which the attempt to tell a value from zero is given up.
const ZERO_TEST_BITS: u32 = 700;
/// The same where there are Laplace integrals, whose cost grows far faster with the precision.
const ZERO_TEST_BITS_FOR_INTEGRALS: u32 = 256;

const TOO_COSTLY: &str = "a special function takes too much work at these arguments and digits";

impl Expr {
    /// The value of a constant, computed with `bits` bits.
    pub(crate) fn ball(&self, bits: u32) -> Ball<BigFloat> {
        with_tier!(bits, R => Evaluator::<R>::new(bits).value(self).to_big())
    }

    /// The value of a constant, to about the precision of f64 however much cancels in it.
    pub(crate) fn accurate_ball(&self) -> Ball<BigFloat> {
        Accuracy::digits(17)
            .refine(self.zero_test_bits(), |bits| self.ball(bits))
            .0
    }

    /// The nearest f64 values to a constant; not a number if it has no value.
    pub(crate) fn to_complex(&self) -> Complex64 {
        if let Some(value) = self.as_rational() {
            return approximate(value).into();
        }
        let ball = self.accurate_ball().snapped_to_real();
        if ball.is_finite() {
            ball.to_complex()
        } else {
            f64::NAN.into()
        }
    }

    pub(crate) fn to_f64(&self) -> f64 {
        self.to_complex().re
    }

    /// An error that names the first symbol other than those `allowed`.
    pub(crate) fn require_values(&self, allowed: &[&str]) -> Result<()> {
        if let Some(name) = self
            .symbols()
            .iter()
            .find(|name| !allowed.contains(&&***name))
        {
            bail!(
                "{name} has no value; define it before the formulas that use it, as in `{name} = \
                 …`, or use `subs`"
            );
        }
        self.require_defined()
    }

    pub(crate) fn require_defined(&self) -> Result<()> {
        if matches!(self.node(), Node::Undefined) {
            bail!(
                "the value is undefined: the formula divides by zero, or has no limit at infinity"
            );
        }
        Ok(())
    }

    /// The value of a constant, with its error.
    pub(crate) fn estimate(&self, accuracy: &Accuracy) -> Result<Estimate> {
        accuracy.check()?;
        self.require_values(&[])?;
        Ok(match self.node() {
            Node::Number(value) => Estimate::exact(value.clone(), accuracy),
            Node::Infinity(sign) => Estimate::infinite(*sign, accuracy),
            _ => {
                let for_integrals = self
                    .has_integrals()
                    .then_some(ZERO_TEST_BITS_FOR_INTEGRALS + 4 * accuracy.digits);
                let mut is_too_costly = false;
                let mut last_bits = 0;
                let mut last = Ball::unknown(f64::MANTISSA_DIGITS);
                let (ball, _) =
                    accuracy.refine(for_integrals.unwrap_or(accuracy.patient_bits()), |bits| {
                        if !is_too_costly {
                            (last, is_too_costly) = watching_for_giving_up(|| self.ball(bits));
                            is_too_costly &= last.contains_zero();
                            last_bits = bits;
                        }
                        last.clone()
                    });
                let of_a_binder = (!ball.is_finite()).then(|| self.binder_shortfall(last_bits));
                let (shortfall, reason) = of_a_binder.flatten().unwrap_or_else(|| {
                    let (shortfall, reason) = if is_too_costly {
                        (Shortfall::Work, TOO_COSTLY)
                    } else {
                        self.cause_of_shortfall(&ball, accuracy)
                    };
                    (shortfall, reason.into())
                });
                Estimate::within(ball, accuracy, "arithmetic")
                    .with_rigor(self.rigor())
                    .short_of(shortfall, reason)
            }
        })
    }

    /// Why this value of a constant is too wide, if it is.
    fn cause_of_shortfall(
        &self,
        value: &Ball<BigFloat>,
        accuracy: &Accuracy,
    ) -> (Shortfall, &'static str) {
        if self.is_inexact() {
            let reason = "the errors of the results in this formula are too large for it; ask for \
                          them with more digits";
            (Shortfall::Inputs, reason)
        } else if accuracy.precision.is_some() {
            (Shortfall::Precision, "the pinned precision is too low")
        } else if value.is_finite() {
            (Shortfall::Precision, "too many digits cancel")
        } else {
            let reason =
                "the value is out of range, or divides by something that cannot be told from zero";
            (Shortfall::Other, reason)
        }
    }

    /// Whether a number with an error of its own occurs.
    pub(crate) fn is_inexact(&self) -> bool {
        self.has_part(|part| matches!(part.node(), Node::Inexact(..)))
    }

    /// This with each inexact number replaced by the real part of its centre. Its sign orders
    /// numbers that cannot be told apart.
    pub(crate) fn centre(&self) -> Self {
        let centred = |part: &Self, operands: &[&Self]| match part.node() {
            Node::Inexact(ball, _) => {
                let centre = ball.re().to_rational();
                centre.map_or_else(Self::undefined, Self::number)
            }
            _ => part.rebuilt(operands),
        };
        self.fold(|_| true, centred)
    }

    /// How far the radius of a value of this formula can be trusted.
    pub(crate) fn rigor(&self) -> Rigor {
        Self::rigor_of_all([self])
    }

    /// The weakest among several.
    pub(crate) fn rigor_of_all<'a>(formulas: impl IntoIterator<Item = &'a Self>) -> Rigor {
        let rigor_of = |part: &Self| match part.node() {
            Node::Inexact(_, rigor) => *rigor,
            // Their radii rest on measured slopes, and on two orders of quadrature.
            Node::Call(Function::Special(_) | Function::Integral(_), _) | Node::Binder(..) => {
                Rigor::Estimated
            }
            _ => Rigor::Proved,
        };
        Rigor::weakest(postorder(formulas, |_| true).into_iter().map(rigor_of))
    }

    /// The sign, if the value is real and its sign can be told. A constant that cannot be told from
    /// zero has none, unless it is zero by its form.
    pub(crate) fn sign(&self) -> Option<Ordering> {
        match self.node() {
            Node::Number(value) => Some(value.cmp(&0.into())),
            Node::Infinity(sign) => Some(*sign),
            Node::Undefined => None,
            _ if self.is_positive() => Some(Ordering::Greater),
            _ if self.is_constant() => self.sign_of_constant(),
            _ => (-self).is_positive().then_some(Ordering::Less),
        }
    }

    /// Like [`Expr::sign`], but `Equal` for a zero in disguise too.
    pub(crate) fn sign_or_zero(&self) -> Option<Ordering> {
        self.sign()
            .or_else(|| self.is_proved_zero().then_some(Ordering::Equal))
    }

    fn sign_of_constant(&self) -> Option<Ordering> {
        let ball = match self.ball(f64::MANTISSA_DIGITS) {
            rough if !rough.contains_zero() => rough,
            _ if self.may_be_zero() => return None,
            _ => match self.resolved(self.zero_test_bits(), MAX_EXTRA_BITS) {
                Resolution::Nonzero(ball) => ball,
                _ => return None,
            },
        };
        let sign = if ball.re().is_negative() {
            Ordering::Less
        } else {
            Ordering::Greater
        };
        (self.is_real() || (ball.may_be_real() && self.may_be_real())).then_some(sign)
    }

    /// Whether a Laplace integral or a binder occurs, whose value is costly.
    pub(crate) fn has_integrals(&self) -> bool {
        self.has_part(|part| part.is_integral() || part.as_binder().is_some())
    }

    /// The precision for a check that would like `bits`. Binders cost far more with each bit.
    pub(crate) fn affordable_bits(&self, bits: u32) -> u32 {
        if self.has_binders() {
            bits.min(DOUBLE_DOUBLE_BITS)
        } else {
            bits
        }
    }

    /// A precision at which no number in the expression is lost beside another: 1e-400 must not
    /// pass for 0.
    pub(crate) fn zero_test_bits(&self) -> u32 {
        let numbers = postorder([self], |_| true)
            .into_iter()
            .filter_map(Self::as_rational);
        let longest = numbers.map(rationals::bits).max();
        let least = if self.has_integrals() {
            ZERO_TEST_BITS_FOR_INTEGRALS
        } else {
            ZERO_TEST_BITS
        };
        least + 4 * longest.unwrap_or(0).min(10_000) as u32
    }
}

impl From<&Estimate> for Expr {
    /// The number with its error, which arithmetic then carries along.
    fn from(estimate: &Estimate) -> Self {
        match &estimate.amount {
            Amount::Exact(value) => Self::number(value.clone()),
            Amount::Within(ball) => Self::inexact_with(ball.clone(), estimate.rigor),
            Amount::Infinite(sign) => Self::infinity(*sign),
        }
    }
}
