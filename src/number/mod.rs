//! Numbers: exact rationals, three tiers of reals, and values that carry their own error.

mod big;
#[cfg(test)]
mod conformance;
mod decimal;
mod double;
mod double_double;
mod magnitude;
mod real;

pub(crate) use big::BigFloat;
pub(crate) use dashu_int::IBig as Integer;
pub(crate) use dashu_ratio::RBig as Rational;
pub(crate) use decimal::Decimal;
pub(crate) use double_double::DoubleDouble;
pub(crate) use magnitude::Magnitude;
pub(crate) use real::{DOUBLE_DOUBLE_BITS, Real, with_tier};
