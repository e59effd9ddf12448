//! The ways to bound the remainder for a formula, from the surest and cheapest on: its structure, a
//! few boxes, its values, and many boxes.
//!
//! By Cauchy's theorem the integral of |exp(z)·G(z)| along any path from the end of the contour to
//! infinity bounds it, as long as the path has no singularity to its right.

use super::by_structure::remainder_by_structure;
use super::lines::Lines;
use super::path::PathFailure;
use super::path_search::{CEILING, PathSearch, assumed};
use super::remainder::{BoundsRemainder, ContourRemainder, RemainderQuery};
use super::sampled_path::remainder_by_values;
use crate::context::Budget;
use crate::invert::analysis::{CompiledTransform, SingularityMap};
use crate::invert::stop::StopReason;

impl BoundsRemainder for CompiledTransform {
    fn remainder(
        &self,
        map: &SingularityMap,
        query: RemainderQuery,
        budget: &Budget,
    ) -> Result<ContourRemainder, StopReason> {
        if let Some(bound) = remainder_by_structure(self, query) {
            return Ok(ContourRemainder::Small(bound));
        }
        let has_enclosures = self.singularities.range.is_some();
        if !has_enclosures && map.is_sampled() {
            return Ok(ContourRemainder::NONE);
        }
        let lines = &Lines::new(self, map, query, budget);
        if !has_enclosures {
            return without_enclosures(lines, budget);
        }
        let few_boxes = |budget: &Budget| PathSearch::new(lines, budget).at_first_sight();
        let values = |budget: &Budget| {
            let remainder = remainder_by_values(lines, CEILING, budget).ok()?;
            Some(PathSearch::new(lines, budget).with_tail(remainder))
        };
        let price = self.envelope().price_of_few_boxes(!map.is_counted);
        let mut found = budget.with_at_most(price, few_boxes);
        // Values tell nothing of a line that may have singularities to its right.
        if found.is_none() && !map.is_sampled() {
            found = budget.with_share(2, values);
        }
        found.map_or_else(|| PathSearch::new(lines, budget).remainder(), Ok)
    }
}

fn without_enclosures(lines: &Lines, budget: &Budget) -> Result<ContourRemainder, StopReason> {
    let unit = lines.query.frame.rate.low;
    let ceiling = lines.formula.singularities.opaque_reach(unit) / unit;
    remainder_by_values(lines, ceiling, budget).or_else(|failure| match failure {
        PathFailure::NoTail => Ok(assumed(lines)),
        PathFailure::Budget => Err(StopReason::Budget),
        PathFailure::Peak(_) | PathFailure::TooWide(_) => Err(StopReason::Unbounded),
    })
}
