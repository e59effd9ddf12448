//! Values that keep an exponential factor apart, so that a formula stays in f64 even where its
//! factors, such as z^ν and Γ(ν), would leave the range.

use super::attempt::{Attempt, Setback, is_fixed_tier};
use super::parameter::{half_turns, halves, power};
use crate::number::{Ball, Real, Scalar};

/// A number whose logarithm is larger, of either sign, is near or past an end of the range of f64.
const EXTREME_LOG: f64 = 650.0;
/// A factor whose logarithm is smaller than this is far from both ends of the range.
const MODERATE_LOG: f64 = 300.0;

/// `amplitude`·exp(`exponent`).
#[derive(Clone, Debug)]
pub(crate) struct LogScaled<R> {
    pub amplitude: Ball<R>,
    pub exponent: Ball<R>,
}

impl<R: Real> From<Ball<R>> for LogScaled<R> {
    fn from(amplitude: Ball<R>) -> Self {
        let exponent = amplitude.integer(0);
        Self::new(amplitude, exponent)
    }
}

impl<R: Real> LogScaled<R> {
    pub fn new(amplitude: Ball<R>, exponent: Ball<R>) -> Self {
        Self {
            amplitude,
            exponent,
        }
    }

    pub fn unknown(bits: u32) -> Self {
        Ball::unknown(bits).into()
    }

    /// The principal value of `z`^`exponent`.
    pub fn power(z: &Ball<R>, exponent: &Ball<R>) -> Self {
        let is_moderate = |twice: i64| (twice as f64 * z.size().ln()).abs() < MODERATE_LOG;
        if z.contains_zero() || halves(exponent).is_some_and(is_moderate) {
            power(z, exponent).into()
        } else {
            Self::new(z.integer(1), exponent * z.ln())
        }
    }

    /// exp(iπx).
    pub fn half_turns(x: &Ball<R>) -> Self {
        if x.im().is_zero() {
            half_turns(x).into()
        } else {
            Self::new(x.integer(1), (x * Ball::pi(x.bits())).times_i())
        }
    }

    pub fn times(self, factor: &Ball<R>) -> Self {
        Self::new(self.amplitude * factor, self.exponent)
    }

    pub fn times_exp(self, exponent: &Ball<R>) -> Self {
        if self.exponent.is_zero() {
            Self::new(self.amplitude, exponent.clone())
        } else {
            Self::new(self.amplitude, self.exponent + exponent)
        }
    }

    pub fn mul(self, other: &Self) -> Self {
        self.times(&other.amplitude).times_exp(&other.exponent)
    }

    pub fn recip(self) -> Self {
        Self::new(self.amplitude.recip(), -self.exponent)
    }

    pub fn neg(self) -> Self {
        Self::new(-self.amplitude, self.exponent)
    }

    pub fn conj(self) -> Self {
        Self::new(self.amplitude.conj(), self.exponent.conj())
    }

    /// The larger term keeps its exponent.
    pub fn add(self, other: Self) -> Self {
        let (larger, smaller) = if self.log_size() < other.log_size() {
            (other, self)
        } else {
            (self, other)
        };
        let sum = larger.amplitude + smaller.over_exp(&larger.exponent);
        Self::new(sum, larger.exponent)
    }

    /// The logarithm of the modulus, roughly.
    pub fn log_size(&self) -> f64 {
        self.exponent.re().to_f64() + self.amplitude.upper().ln()
    }

    /// The value, divided by exp(`exponent`).
    pub fn over_exp(&self, exponent: &Ball<R>) -> Ball<R> {
        times_exp(&self.amplitude, &(&self.exponent - exponent))
    }

    /// For the last step of a formula only: a value that is out of range passes for its result.
    pub fn value(self) -> Attempt<R> {
        let is_moderate = self.exponent.re().to_f64().abs() < MODERATE_LOG;
        if is_moderate || !is_fixed_tier::<R>() || self.log_size().abs() < EXTREME_LOG {
            return Ok(times_exp(&self.amplitude, &self.exponent));
        }
        let value = times_exp(&self.amplitude.to_big(), &self.exponent.to_big());
        Err(Setback::OutOfRange(Box::new(value)))
    }
}

fn times_exp<R: Real>(amplitude: &Ball<R>, exponent: &Ball<R>) -> Ball<R> {
    if exponent.is_zero() || amplitude.is_zero() {
        amplitude.clone()
    } else if exponent.re().to_f64().abs() < MODERATE_LOG {
        amplitude * exponent.exp()
    } else {
        // The amplitude may bring the product back into the range.
        let root = exponent.ldexp(-1).exp();
        amplitude * &root * root
    }
}
