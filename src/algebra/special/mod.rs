//! The special functions. Each is one [`Descriptor`], in a file of its own in `functions`; the rest
//! of this folder is what they share. Numbers of formulas are those of the NIST Digital Library of
//! Mathematical Functions (DLMF).

mod descriptor;
mod dispatch;
mod enclosure;
mod evaluate;
mod formulas;
pub(crate) mod functions;
#[cfg(test)]
mod tests;

pub(crate) use descriptor::{ContourRange, SingularSet};
pub(crate) use functions::{Special, map_specials};

/// What descriptors are written with.
mod prelude {
    pub(super) use super::Special;
    pub(super) use super::descriptor::{ContourRange, Descriptor, SingularSet};
    pub(super) use super::enclosure::{PolarBounds, central_value, is_real, nearly};
    pub(super) use super::evaluate::{rate_in_parameters, rate_near_poles, rates_with_order};
    pub(super) use super::formulas::*;
    pub(super) use crate::algebra::expansion::{Direction, Expanded, SeriesBuilder};
    pub(super) use crate::algebra::expr::Domain;
    pub(super) use crate::algebra::{Evaluable, Expr};
    pub(super) use crate::number::special::attempt::Attempt;
    pub(super) use crate::number::special::log_scaled::LogScaled;
    pub(super) use crate::number::special::parameter::{pole_distance, rate_with_order};
    pub(super) use crate::number::special::{bessel, confluent, expint, gamma};
    pub(super) use crate::number::{
        Ball, Enclosure, Magnitude, Rational, Real, Region, Scalar, ratio,
    };
    pub(super) use num_complex::Complex64;
    pub(super) use std::cmp::Ordering;
    pub(super) use std::f64::consts::{FRAC_PI_2, PI, TAU};
}
