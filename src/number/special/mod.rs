//! Formulas for the special functions on balls, as the NIST Digital Library of Mathematical
//! Functions (DLMF) defines them, by family. Each is right, but may be loose where it cancels.
//!
//! Each loop whose length depends on the arguments is charged, and gives an unknown ball if that is
//! refused.

pub(crate) mod airy;
mod asymptotic;
pub(crate) mod attempt;
pub(crate) mod bessel;
pub(crate) mod confluent;
mod constants;
pub(crate) mod expint;
pub(crate) mod gamma;
pub(crate) mod gauss;
pub(crate) mod lambert;
pub(crate) mod log_scaled;
pub(crate) mod mittag_leffler;
pub(crate) mod parameter;
mod power_series;
pub(crate) mod sine_integral;
