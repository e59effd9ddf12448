//! The choice of a contour, and the bound on what it leaves out.
//!
//! | File | Job |
//! | --- | --- |
//! | [`placement`] | chooses the method, its orders, its shift and the precision |
//! | [`saddle`] | finds the line on which a tiny value keeps its digits |
//! | [`remainder`] | asks whether a contour goes high enough |
//! | [`formula`] | answers that for a formula: [`by_structure`], or on one of some [`lines`] |
//! | [`path`], [`path_search`] | follow such a line to infinity, by enclosures |
//! | [`sampled_path`] | follows it by values, where those fail |
//! | [`sections`] | answers it for a transform in two variables |
//! | [`tube`] | finds where such a transform is analytic, and how high a rule along a ray must go |
//! | [`bent_line`], [`proved`] | the contour of a proof, and the search for one |

mod bent_line;
mod by_structure;
mod formula;
mod lines;
mod path;
mod path_search;
mod placement;
mod proved;
mod remainder;
mod saddle;
mod sampled_path;
mod sections;
mod tube;

pub(super) use by_structure::remainder_by_structure;
pub(super) use lines::Lines;
pub(super) use path_search::PathSearch;
pub(super) use placement::{ContourPlan, Placement, scale_factor};
pub(super) use proved::ProvedContour;
pub(super) use remainder::{
    BoundsRemainder, ContourRemainder, MAX_RAISES, RemainderBound, RemainderQuery, raised,
};
pub(super) use saddle::find_saddle;
pub(super) use sections::Sections;
pub(super) use tube::{Frequency, Tube};
