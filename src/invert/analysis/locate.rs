//! The ways to a map of singularities, from the surest and cheapest on.
//!
//! | Way | Serves |
//! | --- | --- |
//! | the formula itself | singularities that show as linear factors |
//! | its [structure](super::structure) | diffusion, flow and creep |
//! | a few [boxes](super::search) | most other short, elementary formulas |
//! | [winding](super::winding) numbers | nested quotients, cancellation, functions without enclosures |
//! | many boxes | what has too many zeros near a curve to follow it |
//! | [samples](super::sampling) | all else, with assumptions |

use super::search::{SingularitySearch, WEDGE_HEIGHT};
use super::singularities::Singularities;
use super::singularity_map::{INFINITE_HEIGHT, SingularityMap};
use super::special::has_special_functions;
use super::structure::is_passive;
use super::winding::{Watchlist, ZeroCount};
use crate::algebra::{ContourRange, Expr};
use crate::context::{Budget, limits};
use crate::invert::work::COUNTING_ALLOWANCE;
use crate::number::Enclosure;
use num_complex::Complex64;
use std::sync::OnceLock;

/// Steps of the tape, summed over boxes, that a first search may take, and a last one.
const FEW_STEPS: u64 = 30_000;
const MANY_STEPS: u64 = 2_000_000;
/// Singularities are looked for up to this many times 1/t from the origin, and further if the
/// constants are large.
const HORIZON: f64 = 1e15;
/// The path that bounds the remainder lies further left than the contour needs, by this factor.
const DEPTH_OF_THE_PATH: f64 = 1.5;
/// From one section of a sum to the next, its poles may move so many times as far left.
const DEPTH_BETWEEN_SECTIONS: f64 = 3.0;
/// An abscissa that is so many times 1/t too far right, or an obstacle of such a height, costs
/// little.
const HARMLESS_SHIFT: f64 = 4.0;
const HARMLESS_HEIGHT: f64 = 200.0;

/// What is known when all searches fail.
pub(in crate::invert) struct Unlocated {
    pub abscissa: Option<f64>,
}

/// What the searches for one formula share, whatever the time.
#[derive(Default)]
pub(super) struct SearchTools {
    watchlists: OnceLock<Option<Vec<Watchlist>>>,
    is_passive: OnceLock<bool>,
}

/// For times from 1/`unit` to twice that, down to where exp(s·t) has lost `depth` e-folds.
pub(super) struct Locator<'a> {
    pub formula: &'a Expr,
    pub known: &'a Singularities,
    pub tools: &'a SearchTools,
    /// No singularity lies right of this.
    pub most: f64,
    pub unit: f64,
    pub depth: f64,
}

impl Locator<'_> {
    pub fn map(mut self) -> Result<SingularityMap, Unlocated> {
        if !self.known.points.iter().all(|point| point.is_finite()) {
            return Err(Unlocated { abscissa: None });
        }
        if self.known.are_all_explicit() {
            return Ok(self.explicit());
        }
        if let Some(bound) = &self.known.sectorial {
            self.most = self.most.min(bound.vertex);
            let abscissa = self.boxes(FEW_STEPS, |search| search.abscissa(self.least(), self.most));
            return Ok(SingularityMap {
                abscissa: abscissa.and_then(Result::ok).unwrap_or(self.most),
                ..self.explicit()
            });
        }
        let is_passive = || {
            *self
                .tools
                .is_passive
                .get_or_init(|| is_passive(self.formula))
        };
        if self.most > 0.0 && is_passive() {
            self.most = 0.0;
        }
        // The enclosures of special functions are costly, and curves need fewer of them. But no
        // curve passes a hidden delay, and the values of a Laplace integral cost still more.
        let suits_boxes = self.known.hidden_delay.is_some()
            || self.formula.has_integrals()
            || !has_special_functions(self.formula);
        let first = suits_boxes.then(|| self.by_boxes(FEW_STEPS).ok()).flatten();
        // A hidden delay does put poles at every height, and no curve could pass them.
        let is_hopeless = |map: &SingularityMap| {
            self.known.hidden_delay.is_some() && map.highest_near() > INFINITE_HEIGHT * self.unit
        };
        if let Some(map) = first
            .as_ref()
            .filter(|map| self.is_harmless(map) || is_hopeless(map))
        {
            return Ok(map.clone());
        }
        let counted = match self.by_winding() {
            Ok(counted) => counted,
            Err(unlocated) => return self.by_many_boxes(unlocated),
        };
        Ok(first
            .filter(|first| !self.is_much_better(&counted, first))
            .unwrap_or(counted))
    }

    fn explicit(&self) -> SingularityMap {
        let Singularities { points, range, .. } = self.known;
        let rightmost = points.first().map_or(0.0, |point| point.re);
        SingularityMap {
            obstacles: points.clone(),
            is_entire: points.is_empty() && self.known.are_all_explicit(),
            ..SingularityMap::new(rightmost, range.unwrap_or(self.known.least_range))
        }
    }

    /// No singularity left of this matters to the abscissa.
    fn least(&self) -> f64 {
        let rightmost = self.known.points.first();
        rightmost.map_or(-1e9 * self.unit, |point| point.re)
    }

    fn horizon(&self) -> f64 {
        (HORIZON * self.unit).max(1e3 * self.known.scale).min(1e150)
    }

    fn is_harmless(&self, map: &SingularityMap) -> bool {
        let explicit = self.known.height_right_of(map.searched_to);
        map.abscissa <= self.least().max(0.0) + HARMLESS_SHIFT * self.unit
            && map.highest_near() <= (HARMLESS_HEIGHT * self.unit).max(2.0 * explicit)
    }

    /// Boxes err only to the safe side, so their map stays unless it is much costlier.
    fn is_much_better(&self, counted: &SingularityMap, boxed: &SingularityMap) -> bool {
        let is_further_left = counted.abscissa < boxed.abscissa - HARMLESS_SHIFT * self.unit;
        let is_lower = 4.0 * counted.highest_near() < boxed.highest_near();
        counted.ceiling.is_infinite() && (is_further_left || is_lower)
    }

    /// `None` if the formula has no enclosures to go by.
    fn boxes<T>(&self, steps: u64, run: impl FnOnce(&mut SingularitySearch) -> T) -> Option<T> {
        let implicit = self.known.implicit.as_ref()?;
        self.known.range?;
        let steps_of_a_box = (implicit.cost() / 10).max(implicit.steps() as u64).max(20);
        Some(run(&mut SingularitySearch {
            program: implicit.bind(Enclosure::of_constant),
            unit: self.unit,
            horizon: self.horizon(),
            budget: &Budget::new(steps / steps_of_a_box),
        }))
    }

    fn by_boxes(&self, steps: u64) -> Result<SingularityMap, Unlocated> {
        let found = self.boxes(steps, |search| {
            let mut map = self.explicit();
            let abscissa = search.abscissa(self.least(), self.most);
            map.abscissa = abscissa.map_err(|_| Unlocated { abscissa: None })?;
            let depth = DEPTH_OF_THE_PATH * self.depth;
            map.searched_to = map.abscissa - depth * self.unit;
            let floor = |re: f64| self.height_covered(re);
            // Delays do put poles at every height. Without them, that answer means that the boxes
            // were too coarse.
            let is_credible = |top: &Complex64| {
                map.range == ContourRange::LineWithDelays || top.im < INFINITE_HEIGHT * self.unit
            };
            match search.highest_by_strip(map.abscissa, depth, floor) {
                Ok(tops) if tops.iter().all(is_credible) => map.obstacles.extend(tops),
                _ => {
                    return Err(Unlocated {
                        abscissa: Some(map.abscissa),
                    });
                }
            }
            Ok(map)
        });
        found.unwrap_or(Err(Unlocated { abscissa: None }))
    }

    fn by_many_boxes(mut self, so_far: Unlocated) -> Result<SingularityMap, Unlocated> {
        self.most = self.most.min(so_far.abscissa.unwrap_or(f64::INFINITY));
        let bound = Some(self.most.max(self.least())).filter(|most| most.is_finite());
        self.by_boxes(MANY_STEPS).map_err(|unlocated| Unlocated {
            abscissa: unlocated.abscissa.or(bound),
        })
    }

    fn by_winding(&self) -> Result<SingularityMap, Unlocated> {
        let make = || limits::enforced_apart(|| Ok(Watchlist::for_counting(self.formula))).ok()?;
        let lists = self.tools.watchlists.get_or_init(make);
        let lists = lists.as_ref().ok_or(Unlocated { abscissa: None })?;
        let budget = Budget::new(COUNTING_ALLOWANCE);
        let mut map = self.explicit();
        map.is_counted = true;
        let mut counts = Vec::new();
        let mut least = self.least();
        for list in lists {
            let reach = self.reach_for(list);
            let mut count = ZeroCount::new(list, self.unit, least, reach, &budget);
            map.abscissa = count
                .abscissa(least, self.most)
                .map_err(|_| Unlocated { abscissa: None })?;
            least = map.abscissa - self.unit;
            if count.ceiling() < self.horizon() {
                map.ceiling = map.ceiling.min(count.ceiling());
            }
            counts.push(count);
        }
        let depth = DEPTH_OF_THE_PATH * self.depth;
        map.searched_to = map.abscissa - depth * self.unit;
        // The count does not look below the explicit points, nor tell how far left a zero is.
        let floor = self
            .height_covered(map.searched_to)
            .max(WEDGE_HEIGHT * self.unit);
        for count in &mut counts {
            let mut highest = count.highest(map.abscissa, depth, floor).ok();
            // The poles of a sum go on between its sections, up to the first that lies deeper.
            if self.formula.has_binders() && highest.is_some_and(|height| height > floor) {
                let deeper = count.highest(map.abscissa, DEPTH_BETWEEN_SECTIONS * depth, floor);
                highest = highest.map(|height| deeper.map_or(height, |other| other.max(height)));
            }
            // Where boxes cannot have another look, no assumption may overrule the count.
            let is_final = |height: &f64| height.is_finite() || self.known.range.is_none();
            let highest = highest.filter(is_final).ok_or(Unlocated {
                abscissa: Some(map.abscissa),
            })?;
            map.obstacles.push(Complex64::new(map.abscissa, highest));
        }
        Ok(map)
    }

    fn reach_for(&self, list: &Watchlist) -> f64 {
        if list.is_opaque {
            self.known.opaque_reach(self.unit)
        } else {
            self.horizon()
        }
    }

    /// Up to this height, the explicit points hide whatever lies left of `re`.
    fn height_covered(&self, re: f64) -> f64 {
        let to_the_right = self.known.points.iter().filter(|point| point.re >= re);
        to_the_right
            .map(|point| 1.05 * point.im + WEDGE_HEIGHT * self.unit)
            .fold(0.0, f64::max)
    }
}
