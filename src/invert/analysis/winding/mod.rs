//! Counts the zeros of denominators by the argument principle, from values along curves.
//!
//! Boxes must fill a region, and overestimate badly in nested quotients. A curve only goes round
//! it, and needs no enclosures. If the operands of all inner operations are clear of singularities
//! in a region, then the next denominator is analytic there, and its phase winds once round the
//! boundary for each zero. A radicand that keeps off its cut on the boundary does so inside too.
//!
//! | File | Job |
//! | --- | --- |
//! | [`watchlist`] | the operands that are followed, and what each must avoid |
//! | [`sample`] | their logarithms and slopes at a point |
//! | [`change`] | whether a step between such points resolves one |
//! | [`follow`] | their phases along a straight leg |
//! | [`count`] | the curves, and from them the abscissa and the highest singularity |

mod change;
mod count;
mod follow;
mod sample;
#[cfg(test)]
mod tests;
mod watchlist;

pub(super) use count::ZeroCount;
pub(in crate::invert) use follow::{Follower, Leg};
pub(in crate::invert) use sample::Obstruction;
pub(in crate::invert) use watchlist::Watchlist;
