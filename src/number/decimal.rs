//! Numbers rounded to decimal digits for printing.

use super::{BigFloat, Magnitude, Real};
use dashu_base::{BitTest, DivRem, Sign};
use dashu_int::UBig;
use std::fmt;

/// A number rounded for printing, which knows how far the rounding moved it.
///
/// It displays as a JSON number. One that is not finite displays as `nan`, or as `inf` if it is a bound.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Decimal {
    negative: bool,
    /// The significant digits, or the name of a value that is not finite.
    digits: String,
    /// The power of ten that the first digit stands for.
    exponent: i64,
    rounding: Magnitude,
}

#[derive(Clone, Copy)]
enum Direction {
    Nearest,
    AwayFromZero,
}

/// Exponents that are written out as zeros rather than after an `e`.
const POSITIONAL: std::ops::Range<i64> = -5..16;

/// Covers the roundings in working out a bound with magnitudes.
const ROUND_UP: f64 = 1.0 + 16.0 * f64::EPSILON;

impl Decimal {
    /// Rounds to nearest, with ties to even, and keeps at least one digit.
    pub fn nearest(value: &BigFloat, significant_digits: u32) -> Self {
        Self::round(value, significant_digits, Direction::Nearest).unwrap_or_else(|| Self::not_finite("nan"))
    }

    /// Rounds up, so that a bound remains one.
    pub fn above(size: Magnitude, significant_digits: u32) -> Self {
        let representable = if size.is_zero() { size } else { size.max(BigFloat::UNDERFLOW) };
        match Self::round(&BigFloat::from_magnitude(representable), significant_digits, Direction::AwayFromZero) {
            Some(bound) => Self { rounding: bound.rounding + representable.saturating_sub(size), ..bound },
            None => Self::not_finite("inf"),
        }
    }

    /// A bound on the distance from the original, which is zero where the two are equal.
    pub fn rounding(&self) -> Magnitude {
        self.rounding
    }

    pub fn is_finite(&self) -> bool {
        self.rounding.is_finite()
    }

    /// The same number without trailing zeros.
    pub fn trimmed(mut self) -> Self {
        self.digits.truncate(self.digits.trim_end_matches('0').len().max(1));
        self
    }

    fn not_finite(name: &str) -> Self {
        Self { negative: false, digits: name.into(), exponent: 0, rounding: Magnitude::INFINITY }
    }

    fn round(value: &BigFloat, significant_digits: u32, direction: Direction) -> Option<Self> {
        let (mantissa, twos) = value.to_odd_parts()?;
        let (sign, size) = mantissa.into_parts();
        if size.is_zero() {
            return Some(Self { negative: false, digits: "0".into(), exponent: 0, rounding: Magnitude::ZERO });
        }
        let count = significant_digits.max(1) as usize;
        let limit = UBig::from(10u8).pow(count);
        // Wide enough for the power of five to be exact wherever the decimal can be exact or a tie.
        let width = size.bit_len().max(4 * count) + 2 * POWER_LOSS_BITS;
        let mut exponent = decimal_exponent_at_least(twos + size.bit_len() as i64 - 1);
        loop {
            let scaled = Scaled::new(&size, twos, exponent + 1 - count as i64, width);
            if let Some((whole, relative_error)) = scaled.round_below(&limit, direction) {
                let mut digits = whole.to_string();
                // Rounding 99.9 up gives one digit more.
                exponent += digits.len() as i64 - count as i64;
                digits.truncate(count);
                let rounding = value.magnitude() * relative_error * ROUND_UP;
                return Some(Self { negative: sign == Sign::Negative, digits, exponent, rounding });
            }
            exponent += 1;
        }
    }
}

/// ⌊log10 2^`twos`⌋ or one less. An f64 is too short for this product.
fn decimal_exponent_at_least(twos: i64) -> i64 {
    const LOG10_2_TIMES_2_POW_64: i128 = 0x4D10_4D42_7DE7_FBCC;
    ((i128::from(twos) * LOG10_2_TIMES_2_POW_64 - i128::from(twos.abs())) >> 64) as i64
}

/// A number divided by a power of ten: `numerator` / `denominator`, with `slack` as the numerator's uncertainty.
struct Scaled {
    numerator: UBig,
    denominator: UBig,
    slack: UBig,
}

impl Scaled {
    /// `size`·2^`twos` / 10^`tens`, with a power of five of at most `width` bits.
    fn new(size: &UBig, twos: i64, tens: i64, width: usize) -> Self {
        let (power, dropped) = power_of_five(tens.unsigned_abs(), width);
        let (numerator, denominator) = if tens < 0 { (size * power, UBig::ONE) } else { (size.clone(), power) };
        let shift = twos - tens - tens.signum() * dropped;
        let (numerator, denominator) = (numerator << shift.max(0) as usize, denominator << (-shift).max(0) as usize);
        let slack = if dropped == 0 { UBig::ZERO } else { (&numerator >> (width - POWER_LOSS_BITS)) + UBig::ONE };
        Self { numerator, denominator, slack }
    }

    /// The rounded quotient and a bound on its relative error, unless the quotient reaches `limit` before rounding.
    fn round_below(self, limit: &UBig, direction: Direction) -> Option<(UBig, Magnitude)> {
        let (whole, rest) = (&self.numerator + &self.slack).div_rem(&self.denominator);
        if whole >= *limit {
            return None;
        }
        let shortfall = self.denominator - &rest;
        let up = match direction {
            Direction::Nearest => rest > shortfall || (rest == shortfall && whole.bit(0)),
            Direction::AwayFromZero => !rest.is_zero(),
        };
        let (whole, distance) = if up { (whole + UBig::ONE, shortfall) } else { (whole, rest) };
        Some((whole, magnitude(&(distance + (self.slack << 1))) / magnitude(&self.numerator)))
    }
}

/// A truncated power of five is good to its width less this many bits: each squaring doubles the relative error.
const POWER_LOSS_BITS: usize = 64;

/// The first `width` bits of 5^`exponent`, and how many bits were dropped after them.
fn power_of_five(exponent: u64, width: usize) -> (UBig, i64) {
    if let Some(power) = u32::try_from(exponent).ok().and_then(|exponent| 5u128.checked_pow(exponent)) {
        return (power.into(), 0);
    }
    let (root, dropped) = power_of_five(exponent / 2, width);
    let power = root.sqr() * if exponent % 2 == 1 { 5u8 } else { 1 };
    let excess = power.bit_len().saturating_sub(width);
    (power >> excess, 2 * dropped + excess as i64)
}

fn magnitude(value: &UBig) -> Magnitude {
    let excess = value.bit_len().saturating_sub(64);
    Magnitude::pow2(excess as i64) * (value >> excess).to_f64().value()
}

impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { digits, exponent, .. } = self;
        if !self.is_finite() {
            return formatter.pad(digits);
        }
        let mut text = String::with_capacity(digits.len() + 24);
        if self.negative {
            text.push('-');
        }
        let zeros = |count: i64| std::iter::repeat_n('0', count.max(0) as usize);
        let positional = POSITIONAL.contains(exponent) || (0..digits.len() as i64).contains(exponent);
        let before_point = if positional { exponent + 1 } else { 1 };
        let (whole, fraction) = digits.split_at(before_point.clamp(0, digits.len() as i64) as usize);
        text.push_str(if whole.is_empty() { "0" } else { whole });
        text.extend(zeros(before_point - digits.len() as i64));
        if !fraction.is_empty() {
            text.push('.');
            text.extend(zeros(-before_point));
            text.push_str(fraction);
        }
        if !positional {
            fmt::Write::write_fmt(&mut text, format_args!("e{exponent}"))?;
        }
        formatter.pad(&text)
    }
}
