//! Numbers: exact rationals, three tiers of reals, and values that carry their own error.

mod magnitude;
mod real;

pub(crate) use dashu_int::IBig as Integer;
pub(crate) use dashu_ratio::RBig as Rational;
pub(crate) use magnitude::Magnitude;
pub(crate) use real::Real;
