//! The entry points. Each analyses a transform, and chooses how its values are summed.
//!
//! | File | Job |
//! | --- | --- |
//! | [`expression`] | `invert` for a formula, at one time or many |
//! | [`inverse`] | an analysed transform, and its value at one time |
//! | [`list`] | many times: by [`patch`]es, by [`batch`]es in [`plain`] f64, or in [`rounds`] |
//! | [`closure`] | a Rust closure |
//! | [`double`], [`grid`] | two variables |
//! | [`comparison`], [`trial`] | the methods side by side |
//! | [`times`] | the checks on a time |

mod batch;
mod closure;
mod comparison;
mod double;
mod expression;
mod grid;
mod inverse;
mod list;
mod patch;
mod plain;
mod rounds;
mod times;
mod trial;

pub use closure::{Hints, invert_fn};
pub use comparison::Comparison;
pub(crate) use double::invert2;
pub(crate) use expression::invert;
pub(crate) use grid::invert_on_grid;
pub(crate) use inverse::Inverse;
pub(crate) use times::checked_times;
pub use trial::Trial;
