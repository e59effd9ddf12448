//! The choice of a contour, and the bound on what it leaves out.
//!
//! | File | Job |
//! | --- | --- |
//! | [`placement`] | chooses the method, its orders, its shift and the precision |
//! | [`saddle`] | finds the line on which a tiny value keeps its digits |
//! | [`remainder`] | asks whether a contour goes high enough |
//! | [`by_structure`] | answers that for a formula whose structure bounds it |
//! | [`path`], [`path_search`] | answer it for any other, along a path to infinity |
//! | [`sampled_path`] | goes by values along that path, where enclosures fail |
//! | [`sections`] | answers it for a transform in two variables |
//! | [`tube`] | finds where such a transform is analytic, and how high a rule along a ray must go |
//! | [`bent_line`], [`proved`] | the contour of a proof, and the search for one |

mod bent_line;
mod by_structure;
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
pub(super) use path_search::PathSearch;
pub(super) use placement::{ContourPlan, Placement, scale_factor};
pub(super) use proved::ProvedContour;
pub(super) use remainder::{
    BoundsRemainder, ContourRemainder, MAX_RAISES, RemainderBound, RemainderQuery, raised,
};
pub(super) use saddle::find_saddle;
pub(super) use sections::Sections;
pub(super) use tube::{Frequency, Tube};
