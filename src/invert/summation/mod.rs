//! Runs the rules, and improves the terms until their sum has its digits. From the top down:
//!
//! | File | Job |
//! | --- | --- |
//! | [`delayed`] | adds up the terms that have [`started`] by some time |
//! | [`inexact`] | the same where the time or a delay has an error of its own |
//! | [`refinement`] | improves the worst [`summand`]s until the sum is met |
//! | [`residue_sum`], [`contour_sum`] | the summands: a rational term, and any other |
//! | [`ray`] | the summand for a term in two variables |
//! | [`quadrature`] | makes one [`pass`] after another, at rising order, height and precision |
//! | [`taylor`], [`mode_series`], [`rule_series`] | expand a summand around its time |
//! | [`fixed_order`] | runs a method once, as the literature has it |
//! | [`error_estimate`] | the rules by which all of these arrive at an error |

mod contour_sum;
mod delayed;
mod error_estimate;
mod fixed_order;
mod inexact;
mod mode_series;
mod pass;
mod quadrature;
mod ray;
mod refinement;
mod residue_sum;
mod rule_series;
mod started;
mod summand;
mod taylor;

pub(super) use delayed::sum_terms;
pub(super) use error_estimate::{
    DIFFERENCE_FACTOR, SLOPE_WEIGHT, UNCONVERGED_FACTOR, cross_checked, is_far_from_converged,
    with_value,
};
pub(super) use fixed_order::FixedOrder;
pub(super) use quadrature::AdaptiveQuadrature;
pub(super) use ray::RaySum;
pub(super) use refinement::refine_sum;
pub(super) use started::{StartedTerms, TermPhase, summands_of};
pub(super) use summand::{RESIDUES, Summand};
pub(super) use taylor::TaylorSeries;
