//! Numerical inversion, in stages. Each uses only those before it.
//!
//! | Stage | Job |
//! | --- | --- |
//! | [`analysis`] | reads a transform: delays, singularities, behaviour at infinity |
//! | [`method`] | the rules, such as Talbot's and Euler's, each at time 1 |
//! | [`contour`] | chooses a rule and its place, and bounds what it leaves out |
//! | [`summation`] | runs the rules, and improves the terms until their sum has its digits |
//! | [`driver`] | the entry points: one time, lists, closures, two variables, comparisons |
//!
//! All share the [`options`] and [`hints`], the prices of [`work`], and the reasons to [`stop`].

mod analysis;
mod contour;
mod driver;
mod hints;
mod method;
mod options;
mod stop;
mod summation;
#[cfg(test)]
mod tests;
mod work;

pub(crate) use analysis::delayed_terms;
pub use driver::{Comparison, Trial, invert_fn};
pub(crate) use driver::{Inverse, checked_times, invert, invert_hinted, invert_on_grid, invert2};
pub use hints::Hints;
pub use method::Method;
pub use options::Options;
