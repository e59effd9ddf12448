//! The phases of the parts of a formula, where that of the variable is θ.
//!
//! Most phases are known only to lie between others, as that of a sum lies between those of its
//! terms. Each such phase is an unknown of its own, and all others are linear in the unknowns. So
//! what cancels in a product, as in z/(1 + z), cancels here too.

use crate::number::Interval;

/// The corners that are looked at for one extreme, before a cruder bound is taken.
const MAX_CORNERS: u32 = 400;
/// Covers the rounding of the exponents. Every contour keeps much further from the negative axis.
pub(super) const SLACK: f64 = 1e-9;

/// Multiples of unknowns, by their rising index. The first unknown is θ.
#[derive(Clone, Debug, Default)]
pub(super) struct Phase(Vec<(usize, f64)>);

impl Phase {
    /// That of a positive constant.
    pub const ZERO: Self = Self(Vec::new());

    pub fn of_the_variable() -> Self {
        Self(vec![(0, 1.0)])
    }

    /// `self` + `factor`·`other`.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let mut terms = self.0.clone();
        for &(unknown, weight) in &other.0 {
            match terms.binary_search_by_key(&unknown, |term| term.0) {
                Ok(place) => terms[place].1 += factor * weight,
                Err(place) => terms.insert(place, (unknown, factor * weight)),
            }
        }
        terms.retain(|term| term.1 != 0.0);
        Self(terms)
    }

    pub fn times(&self, factor: f64) -> Self {
        Self::ZERO.plus(factor, self)
    }
}

/// A phase that lies between the least and the greatest of some earlier ones.
struct UnknownPhase {
    corners: Vec<Phase>,
    /// In units of θ.
    range: Interval,
}

pub(super) struct PhaseBounds(Vec<UnknownPhase>);

impl PhaseBounds {
    pub fn new() -> Self {
        Self(vec![UnknownPhase {
            corners: Vec::new(),
            range: Interval::point(1.0),
        }])
    }

    pub fn between(&mut self, corners: Vec<Phase>) -> Phase {
        let ranges = corners.iter().map(|corner| self.range(corner));
        let range = ranges.reduce(Interval::hull).unwrap_or(Interval::ZERO);
        self.0.push(UnknownPhase { corners, range });
        Phase(vec![(self.0.len() - 1, 1.0)])
    }

    /// In units of θ.
    pub fn range(&self, phase: &Phase) -> Interval {
        Interval::new(-self.highest(&phase.times(-1.0)), self.highest(phase))
    }

    fn highest(&self, phase: &Phase) -> f64 {
        let mut best = f64::NEG_INFINITY;
        self.climb(phase, &mut best, &mut { MAX_CORNERS });
        best
    }

    /// Branch and bound: a linear form is highest at a corner of its last unknown.
    fn climb(&self, phase: &Phase, best: &mut f64, corners_left: &mut u32) {
        let bound = self.highest_if_independent(phase);
        if bound <= *best {
            return;
        }
        match phase.0.as_slice() {
            [.., (1.., _), (last, weight)] if *corners_left > 0 => {
                let rest = Phase(phase.0[..phase.0.len() - 1].to_vec());
                for corner in &self.0[*last].corners {
                    *corners_left = corners_left.saturating_sub(1);
                    self.climb(&rest.plus(*weight, corner), best, corners_left);
                }
            }
            _ => *best = bound,
        }
    }

    fn highest_if_independent(&self, phase: &Phase) -> f64 {
        let highest = |&(unknown, weight): &(usize, f64)| {
            let range = self.0[unknown].range;
            (weight * range.low).max(weight * range.high)
        };
        phase.0.iter().map(highest).sum()
    }
}
