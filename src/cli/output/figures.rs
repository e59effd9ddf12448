//! The digits of an estimate, for the formats that programs read.

use dashu_base::{BitTest, UnsignedAbs};

use crate::algebra::Rounded;
use crate::number::{Amount, Estimate, Integer, Rational};

/// Enough to tell any two f64 apart.
const LEAST_DIGITS: u32 = 17;
/// With these beyond the digits asked for, rounding uses next to nothing of the tolerance.
const SPARE_DIGITS: u32 = 5;
/// The most decimal places at which an exact number is written out in full.
const MAX_EXACT_PLACES: usize = 30;

/// Each is a JSON number, `inf` or `-inf`.
pub(super) struct Figures {
    pub(super) value: String,
    pub(super) imag: Option<String>,
    /// Covers the rounding of the other two.
    pub(super) error: String,
}

impl Figures {
    pub(super) fn of(estimate: &Estimate) -> Self {
        if let Some(value) = in_full(estimate) {
            return Self { value, imag: None, error: "0".into() };
        }
        let digits = (estimate.accuracy.digits + SPARE_DIGITS).max(LEAST_DIGITS);
        let rounded = Rounded::to_digits(&estimate.ball(bits_for(digits)), digits);
        let error = rounded.error_bound(2).to_string();
        Self { value: rounded.real.to_string(), imag: rounded.imaginary.map(|part| part.to_string()), error }
    }
}

/// A precision at which converting a fraction leaves so many digits alone.
pub(super) fn bits_for(digits: u32) -> u32 {
    4 * digits + 64
}

/// The value, if it can be written without rounding.
pub(super) fn in_full(estimate: &Estimate) -> Option<String> {
    match &estimate.amount {
        Amount::Exact(value) => terminating_decimal(value),
        Amount::Infinite(sign) => Some(if sign.is_lt() { "-inf" } else { "inf" }.into()),
        Amount::Within(_) => None,
    }
}

fn terminating_decimal(value: &Rational) -> Option<String> {
    // Python, for one, refuses to read an integer of over 4,300 digits.
    if value.numerator().bit_len() > 3000 {
        return None;
    }
    let scale = |places| Integer::from(10).pow(places);
    let places = (0..=MAX_EXACT_PLACES).find(|&places| (scale(places) % value.denominator()).is_zero())?;
    let scaled = (value.numerator() * scale(places) / value.denominator()).unsigned_abs();
    let digits = format!("{:0>width$}", scaled.to_string(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let (sign, point) = (if *value < Rational::ZERO { "-" } else { "" }, if places > 0 { "." } else { "" });
    Some(format!("{sign}{whole}{point}{fraction}"))
}

/// The time that an estimate belongs to. It is kept as an f64, whose last digits are noise: 3*0.1 is to read 0.3.
pub(super) fn time(estimate: &Estimate) -> Option<String> {
    let at = estimate.at.filter(|at| !at.is_nan())?;
    let tidy: f64 = format!("{at:.14e}").parse().unwrap_or(at);
    Some(if tidy == 0.0 || (1e-5..1e15).contains(&tidy.abs()) { format!("{tidy}") } else { format!("{tidy:e}") })
}
