//! The entry points. Each analyses a transform, and chooses how its values are summed.
//!
//! | File | Job |
//! | --- | --- |
//! | [`expression`] | `invert` for a formula, at one time or many |
//! | [`inverse`] | an analysed transform, and its value at one time |
//! | [`early`] | how many of its delays are split off at once |
//! | [`list`] | many times: by [`patch`]es, by [`batch`]es in [`plain`] f64, or in [`rounds`] |
//! | [`hinted`], [`closure`] | hints in the place of the analysis; a Rust closure, which has none |
//! | [`double`], [`grid`] | two variables |
//! | [`comparison`], [`trial`] | the methods side by side |
//! | [`times`] | the checks on a time |

mod batch;
mod closure;
mod comparison;
mod double;
mod early;
mod expression;
mod grid;
mod hinted;
mod inverse;
mod list;
mod patch;
mod plain;
mod rounds;
mod times;
mod trial;

pub use closure::invert_fn;
pub use comparison::Comparison;
pub(crate) use double::invert2;
pub(crate) use expression::{invert, invert_hinted};
pub(crate) use grid::invert_on_grid;
pub(crate) use inverse::Inverse;
pub(crate) use times::checked_times;
pub use trial::Trial;
