//! Bounds the remainder of a contour for a formula.
//!
//! By Cauchy's theorem the integral of |exp(z)·G(z)| along any [path](super::path) from the end of
//! the contour to infinity bounds it, as long as the path has no singularity to its right.

use super::by_structure::remainder_by_structure;
use super::path::{
    DEPTHS, LEAST_DEPTH, PathFailure, PathIntegral, PathTail, SPARE_DEPTH, line_depth,
};
use super::remainder::{BoundsRemainder, ContourRemainder, RemainderBound, RemainderQuery};
use super::sampled_path::SampledPath;
use crate::algebra::ContourRange;
use crate::context::Budget;
use crate::invert::analysis::{
    ASSUMED_HEIGHT, CompiledTransform, Frame, INFINITE_HEIGHT, MapSource, SingularityMap, Transform,
};
use crate::invert::stop::StopReason;
use crate::number::{Ball, Interval, Magnitude, with_tier};
use num_complex::Complex64;

/// The depth of the line where an enclosure says nothing near the origin.
const USUAL_DEPTH: f64 = 40.0;
/// Delays that are longer than the time grow to the left, so a line for them keeps near the axis.
const SHALLOW_DEPTHS: [f64; 2] = [0.3, 0.0];
/// Where no enclosure reaches infinity, a path is still followed up to this height.
const CEILING: f64 = 1e9;
/// It is followed in stretches, each of which ends this many times as high as it begins.
const STRETCH: f64 = 4.0;
/// A contour is not raised beyond this only because enclosures are wide, or a delay is hidden.
const HIGHEST_UNDECIDED: f64 = 2e4;
/// The height at which a transform is looked at for being far larger than near the origin.
const HIGH_UP: f64 = 1e6;
/// Rather than raise a contour at more than this work for want of enclosures, values are looked at.
const CHEAP_RAISE: f64 = 1e6;
/// The other depths at which values are looked at, in units of the usual one.
const SAMPLED_DEPTHS: [f64; 2] = [2.0, 0.8];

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
        PathSearch::new(self, map, query, budget).remainder()
    }
}

/// Looks for a path that makes the remainder of a rule small.
pub(in crate::invert) struct PathSearch<'a> {
    formula: &'a CompiledTransform,
    map: &'a SingularityMap,
    query: RemainderQuery,
    path: PathIntegral<'a>,
    /// What a transform without oscillations needs.
    depth: f64,
}

impl<'a> PathSearch<'a> {
    pub fn new(
        formula: &'a CompiledTransform,
        map: &'a SingularityMap,
        mut query: RemainderQuery,
        budget: &'a Budget,
    ) -> Self {
        let mut transform = formula.envelope().scaled(query.frame);
        let scale = match formula.singularities.range {
            Some(_) => transform.log_scale(),
            None => log_scale_by_values(formula, query.frame, budget),
        };
        // A rule that has failed outright allows any remainder, but the remainder may be why it
        // failed.
        query.allowed = query.allowed.min(Magnitude::exp(scale));
        let depth = line_depth(scale - query.allowed.ln());
        let depth = if depth < INFINITE_HEIGHT {
            depth
        } else {
            USUAL_DEPTH
        };
        Self {
            formula,
            map,
            query,
            path: PathIntegral {
                transform,
                allowed: query.allowed,
                budget,
            },
            depth,
        }
    }

    fn remainder(mut self) -> Result<ContourRemainder, StopReason> {
        let is_counted = self.map.source == MapSource::Winding;
        let Some(range) = self.formula.singularities.range else {
            return match is_counted.then(|| self.by_values(self.opaque_ceiling())) {
                None => Ok(ContourRemainder::NONE),
                Some(Ok(remainder)) => Ok(remainder),
                Some(Err(PathFailure::NoTail)) => Ok(self.assumed()),
                Some(Err(PathFailure::Budget)) => Err(StopReason::Budget),
                Some(Err(_)) => Err(StopReason::Unbounded),
            };
        };
        let tail = if range == ContourRange::LineWithDelays {
            PathTail::Line
        } else {
            PathTail::Ray
        };
        // Where boxes could not locate the singularities, they seldom bound the remainder.
        if is_counted && let Some(remainder) = self.by_values_if_any(CEILING, tail) {
            return Ok(remainder);
        }
        let mut peak = f64::INFINITY;
        let mut undecided = f64::INFINITY;
        // The usual depth nearly always serves, and the others take work to find.
        let mut depths = vec![self.depth];
        let mut has_others = true;
        while let Some(depth) = depths.pop() {
            match self.along(depth, tail) {
                Ok(size) => {
                    return Ok(ContourRemainder::Small(RemainderBound {
                        size,
                        depth,
                        ..RemainderBound::NONE
                    }));
                }
                Err(PathFailure::Peak(height)) => peak = peak.min(height),
                Err(PathFailure::NoTail) => {}
                Err(PathFailure::TooWide(height)) if undecided.is_infinite() => undecided = height,
                Err(PathFailure::TooWide(height)) => {
                    undecided = undecided.min(height);
                    break;
                }
                Err(PathFailure::Budget) => return Err(StopReason::Budget),
            }
            if std::mem::take(&mut has_others) {
                depths = self.other_depths();
            }
        }
        let lowest = peak.min(undecided);
        let is_undecided = undecided <= peak && !is_counted;
        if is_undecided && lowest * self.formula.tape.cost() as f64 > CHEAP_RAISE {
            match self.by_values_if_any(undecided.min(CEILING), tail) {
                Some(ContourRemainder::Small(bound)) if bound.ceiling >= undecided => {
                    let ceiling = f64::INFINITY;
                    let size = bound.size + self.query.allowed;
                    return Ok(ContourRemainder::Small(RemainderBound {
                        size,
                        ceiling,
                        ..bound
                    }));
                }
                Some(remainder) => return Ok(remainder),
                None => {}
            }
        }
        match lowest {
            ..HIGHEST_UNDECIDED => Ok(ContourRemainder::Above(lowest)),
            ..INFINITE_HEIGHT if self.formula.keeps_delays => Ok(ContourRemainder::Above(lowest)),
            _ if self.formula.keeps_delays => Err(StopReason::PolesAtEveryHeight),
            _ if range == ContourRange::LineWithDelays => Ok(self.assumed()),
            _ if peak <= undecided.min(INFINITE_HEIGHT) => Ok(ContourRemainder::Above(peak)),
            _ => self.as_far_as_possible(),
        }
    }

    /// The height up to which a function that is known by its values alone is followed.
    fn opaque_ceiling(&self) -> f64 {
        let unit = self.query.frame.rate.low;
        self.formula.singularities.opaque_reach(unit) / unit
    }

    /// It takes no more than half of the work, so that other ways may follow. Enclosures get a try at
    /// what lies beyond the values.
    fn by_values_if_any(&mut self, ceiling: f64, tail: PathTail) -> Option<ContourRemainder> {
        let halved = |budget: &Budget| self.sampled(ceiling, budget).ok();
        let mut remainder = self.path.budget.with_share(2, halved)?;
        if let ContourRemainder::Small(bound) = &mut remainder {
            let line = Interval::point(-bound.depth);
            if let Ok(Some(beyond)) = self.path.beyond(line, bound.ceiling, tail) {
                bound.size += beyond;
                bound.ceiling = f64::INFINITY;
            }
        }
        Some(remainder)
    }

    fn by_values(&self, ceiling: f64) -> Result<ContourRemainder, PathFailure> {
        self.sampled(ceiling, self.path.budget)
    }

    fn sampled(&self, ceiling: f64, budget: &Budget) -> Result<ContourRemainder, PathFailure> {
        let Frame { shift, rate } = self.query.frame;
        let list = self.formula.watchlist_of_the_modulus();
        let path = SampledPath {
            list: list.ok_or(PathFailure::TooWide(ceiling))?,
            frame: self.query.frame,
            allowed: self.query.allowed,
            budget,
        };
        // The line as far left as the map goes costs no other search, and has the most to spare.
        let searched = (shift - self.map.searched_to) / rate.high - 1.0;
        let first = searched.clamp(self.depth, SAMPLED_DEPTHS[0] * self.depth);
        let shallow = SHALLOW_DEPTHS.iter().filter(|_| self.formula.keeps_delays);
        let others = SAMPLED_DEPTHS.iter().chain(shallow);
        let mut peak = f64::INFINITY;
        for depth in [first].into_iter().chain(others.map(|k| k * self.depth)) {
            let start = self.start(depth);
            if start > INFINITE_HEIGHT {
                continue;
            }
            match path.along(depth, Interval::new(start, ceiling.max(4.0 * start))) {
                Ok(_) if start > self.covered_at(depth) => peak = peak.min(start),
                Ok((size, reached)) => {
                    return Ok(ContourRemainder::Small(RemainderBound {
                        size,
                        depth,
                        ceiling: reached.min(self.map.ceiling / rate.high),
                    }));
                }
                Err(PathFailure::Peak(height)) => peak = peak.min(height),
                Err(PathFailure::NoTail) => {}
                Err(failure) if peak.is_infinite() => return Err(failure),
                Err(_) => break,
            }
            if peak * self.formula.tape.cost() as f64 <= CHEAP_RAISE {
                break;
            }
        }
        let found = Some(peak).filter(|peak| peak.is_finite());
        found
            .map(ContourRemainder::Above)
            .ok_or(PathFailure::NoTail)
    }

    /// The remainder along the usual path, if that is small.
    pub fn along_the_usual_path(mut self) -> Option<Magnitude> {
        self.along(self.depth, PathTail::Ray).ok()
    }

    fn along(&mut self, depth: f64, tail: PathTail) -> Result<Magnitude, PathFailure> {
        let start = self.start(depth);
        if start > INFINITE_HEIGHT {
            return Err(PathFailure::NoTail);
        }
        let (size, _) = self.path.onwards(Interval::point(-depth), start, tail)?;
        if start > self.covered_at(depth) {
            Err(PathFailure::Peak(start))
        } else {
            Ok(size)
        }
    }

    /// The lines to try after the first, from the last.
    fn other_depths(&mut self) -> Vec<f64> {
        let shallow = SHALLOW_DEPTHS.iter().filter(|_| self.formula.keeps_delays);
        let mut depths = Vec::from_iter(self.depth_beside_obstacles());
        depths.extend(
            DEPTHS[1..]
                .iter()
                .chain(shallow)
                .map(|share| share * self.depth),
        );
        depths.extend(self.depth_for_growth());
        depths.reverse();
        depths
    }

    /// A line just right of the obstacles that are too high to go around.
    fn depth_beside_obstacles(&self) -> Option<f64> {
        let covered = self.covered_at(self.depth);
        let obstacles = self.obstacles(self.depth).into_iter();
        let high = obstacles.filter(|&(_, height)| height > covered);
        let depth = high.map(|(depth, _)| depth - 1.0).reduce(f64::min)?;
        (depth >= LEAST_DEPTH).then_some(depth)
    }

    /// A deeper line than usual, for a transform that is far larger high up than near the origin.
    fn depth_for_growth(&mut self) -> Option<f64> {
        let start = self.covered_at(0.0);
        let mut largest = f64::NEG_INFINITY;
        for stretch in [Interval::new(start, 2.0 * start), Interval::point(HIGH_UP)] {
            let size = self
                .path
                .transform
                .on(Interval::ZERO, stretch)
                .log_size
                .high;
            if size < INFINITE_HEIGHT {
                largest = largest.max(size);
            }
        }
        let depth = largest + 2.0 * HIGH_UP.ln() - self.query.allowed.ln() + SPARE_DEPTH;
        (depth > DEPTHS[2] * self.depth).then_some(depth)
    }

    /// The depth and the height of each obstacle on or right of a line, at whichever time makes
    /// them worst.
    fn obstacles(&self, depth: f64) -> Vec<(f64, f64)> {
        let Frame { shift, rate } = self.query.frame;
        let time = Interval::new(rate.high.recip(), rate.low.recip());
        let furthest = depth + 0.5;
        let left = shift - furthest * rate.high;
        let Some(obstacles) = self.formula.obstacles_to(left, self.map, time.low) else {
            return vec![(0.0, f64::INFINITY)];
        };
        let scaled = obstacles
            .iter()
            .map(|obstacle| (time.times(shift - obstacle.re).low, time.high * obstacle.im));
        scaled.filter(|&(own, _)| own <= furthest).collect()
    }

    fn covered_at(&self, depth: f64) -> f64 {
        self.query.covered.height_at(depth)
    }

    /// The height that a path along this line must start from.
    fn start(&self, depth: f64) -> f64 {
        self.obstacles(depth)
            .into_iter()
            .map(|(_, height)| height + 1.0)
            .fold(self.covered_at(depth), f64::max)
    }

    /// Where no enclosure reaches infinity: follows the line from below, for as long as enclosures
    /// can tell.
    fn as_far_as_possible(&mut self) -> Result<ContourRemainder, StopReason> {
        let depth = self.depth;
        let mut bound = RemainderBound {
            size: Magnitude::ZERO,
            depth,
            ceiling: self.start(depth),
        };
        let mut peak = Some(bound.ceiling).filter(|&start| start > self.covered_at(depth));
        while bound.ceiling < CEILING {
            let stretch = Interval::new(bound.ceiling, STRETCH * bound.ceiling);
            match self.path.between(Interval::point(-depth), stretch) {
                Ok(size) => bound.size += size,
                Err(PathFailure::Peak(height)) => peak = Some(height),
                Err(PathFailure::Budget) => return Err(StopReason::Budget),
                Err(_) => break,
            }
            bound.ceiling = stretch.high;
        }
        Ok(match peak {
            Some(height) if height > CEILING / STRETCH => return Err(StopReason::Unbounded),
            Some(height) => ContourRemainder::Above(height),
            None if bound.ceiling < ASSUMED_HEIGHT => ContourRemainder::Above(ASSUMED_HEIGHT),
            None => ContourRemainder::Small(bound),
        })
    }

    /// Where a hidden delay keeps every bound up, the rule goes as high as for a closure.
    fn assumed(&self) -> ContourRemainder {
        if self.covered_at(0.0) < ASSUMED_HEIGHT {
            return ContourRemainder::Above(ASSUMED_HEIGHT);
        }
        ContourRemainder::Small(RemainderBound {
            ceiling: ASSUMED_HEIGHT,
            ..RemainderBound::NONE
        })
    }
}

/// The logarithm of the size of a transform near the origin of the frame, in the cheapest tier that
/// has its range.
fn log_scale_by_values(formula: &CompiledTransform, frame: Frame, budget: &Budget) -> f64 {
    let point = frame.shift + Complex64::new(2.0, 0.5) * frame.rate.low;
    let in_tier = |bits| {
        let size = budget.metered(|| {
            with_tier!(bits, R => {
                let value = formula.evaluator::<R>(bits)(&Ball::from_complex(point, bits));
                Some(value.upper()).filter(|_| !value.contains_zero())
            })
        });
        size.ok()?
    };
    let size = [f64::MANTISSA_DIGITS, 192].into_iter().find_map(in_tier);
    size.map_or(f64::INFINITY, Magnitude::ln)
}
