//! What is known of a transform before it is inverted. In the order of the work:
//!
//! | File | Job |
//! | --- | --- |
//! | [`normal_form`](mod@normal_form) | rewrites it in the few operations that the rest knows |
//! | [`branches`] | continues its roots and logarithms from large s |
//! | [`delay`], [`split`] | write it as Σ exp(-d·s)·G_d(s), with exact delays d |
//! | [`at_infinity`] | finds impulses and the limit at time 0, unless plain [`decay`] shows none |
//! | [`terms`] | makes each G_d ready, as [`residues`] and compiled [`formula`]s |
//! | [`singularities`], [`structure`] | read off a formula where it is singular, and where not |
//! | [`locate`] | finds the rest, by a [`search`] with boxes or by [`winding`] numbers |
//! | [`special`], [`calls`] | say what special functions mean for a contour |
//! | [`sampling`] | finds an abscissa from values alone, where those fail |
//! | [`ray`] | makes a transform in two variables ready for the ray through a point |
//! | [`findings`] | puts the results into words |
//!
//! Later stages see a [`transform`] and its [`singularity_map`], and bound it by its [`envelope`].

mod at_infinity;
mod bound_delays;
mod branches;
mod calls;
mod decay;
mod delay;
mod envelope;
mod exponents;
mod findings;
mod formula;
mod locate;
mod normal_form;
mod ray;
mod residues;
mod sampling;
mod search;
mod singularities;
mod singularity_map;
mod special;
mod split;
mod structure;
mod terms;
#[cfg(test)]
mod tests;
mod transform;
mod winding;

pub(super) use at_infinity::require_bounded;
pub(super) use delay::{DELAY_SLACK, ExactDelay};
pub(super) use envelope::{Frame, Scaled};
pub(super) use findings::describe;
pub(super) use formula::{CompiledTransform, evaluator_of};
pub(super) use normal_form::{normal_form, require_analytic};
pub(super) use ray::{
    LinearForm, RayTransform, linear_forms, transposed, with_factors_apart,
    with_forms_for_variables, without_removable_poles,
};
pub(super) use residues::{ExponentialMode, ResidueExpansion};
pub(super) use sampling::{ASSUMED_HEIGHT, sampled_abscissa, sampled_map};
pub(super) use singularity_map::{INFINITE_HEIGHT, SingularityMap, depth_for};
pub(crate) use split::delayed_terms;
pub(super) use split::{SplitFailure, shortest_echo, split_delays};
pub(super) use terms::{DelayedTerm, SplitLimits, TermComponent, split_into_terms};
pub(super) use transform::Transform;
pub(super) use winding::{Follower, Leg, Obstruction, Watchlist};
