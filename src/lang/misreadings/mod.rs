//! Input that has one reading here, and another in some other tool or field.
//!
//! Its value stays. A warning says how it was read, and how to write each of the readings.

mod arguments;
mod names;
mod writing;

pub(super) use arguments::{check_for, identity_in_sum};
pub(super) use names::{customary_function, factor_before_bracket, imaginary_unit};
pub(super) use writing::{GAMMAINC, in_writing};
