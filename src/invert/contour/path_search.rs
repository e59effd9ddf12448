//! Looks for a [path](super::path) on which enclosures show the remainder of a rule to be small.

use super::lines::Lines;
use super::path::{DEPTHS, LEAST_DEPTH, PathFailure, PathIntegral, PathTail, SPARE_DEPTH};
use super::remainder::{CHEAP_RAISE, ContourRemainder, RemainderBound};
use crate::algebra::ContourRange;
use crate::context::{Budget, Counted, Exhausted};
use crate::invert::analysis::{ASSUMED_HEIGHT, INFINITE_HEIGHT};
use crate::invert::stop::StopReason;
use crate::number::{Interval, Magnitude};

/// Where no enclosure reaches infinity, a path is still followed up to this height.
pub(super) const CEILING: f64 = 1e9;
/// It is followed in stretches, each of which ends this many times as high as it begins.
const STRETCH: f64 = 4.0;
/// A contour is not raised beyond this only because enclosures are wide, or a delay is hidden.
const HIGHEST_UNDECIDED: f64 = 2e4;
/// The height at which a transform is looked at for being far larger than near the origin.
const HIGH_UP: f64 = 1e6;

pub(in crate::invert) struct PathSearch<'a> {
    lines: &'a Lines<'a>,
    path: PathIntegral<'a>,
    tail: PathTail,
}

/// How high a rule must go for the best of the lines that were tried.
struct NeededHeight {
    /// To pass a peak.
    peak: f64,
    /// To pass where the enclosures are too wide.
    undecided: f64,
}

impl<'a> PathSearch<'a> {
    pub fn new(lines: &'a Lines<'a>, budget: &'a Budget) -> Self {
        let has_delays = lines.formula.singularities.range == Some(ContourRange::LineWithDelays);
        Self {
            lines,
            path: PathIntegral {
                transform: lines.formula.envelope().scaled(lines.query.frame),
                allowed: lines.query.allowed,
                budget,
            },
            tail: if has_delays {
                PathTail::Line
            } else {
                PathTail::Ray
            },
        }
    }

    /// The remainder along the usual path, if that is small.
    pub fn along_the_usual_path(mut self) -> Option<Magnitude> {
        self.along(self.lines.usual_depth).ok()
    }

    /// `None` unless the remainder is small, or has a plain peak, or is cheap to get past.
    pub(super) fn at_first_sight(mut self) -> Option<ContourRemainder> {
        let NeededHeight { peak, undecided } = match self.on_any_line().ok()? {
            Ok(bound) => return Some(ContourRemainder::Small(bound)),
            Err(needed) => needed,
        };
        let lowest = peak.min(undecided);
        let is_cheap = lowest * self.lines.formula.tape.cost() as f64 <= CHEAP_RAISE;
        (lowest < HIGHEST_UNDECIDED && (peak < undecided || is_cheap))
            .then_some(ContourRemainder::Above(lowest))
    }

    pub(super) fn remainder(mut self) -> Result<ContourRemainder, StopReason> {
        let NeededHeight { peak, undecided } = match self.on_any_line()? {
            Ok(bound) => return Ok(ContourRemainder::Small(bound)),
            Err(needed) => needed,
        };
        let keeps_delays = self.lines.formula.keeps_delays;
        let lowest = peak.min(undecided);
        match lowest {
            ..HIGHEST_UNDECIDED => Ok(ContourRemainder::Above(lowest)),
            ..INFINITE_HEIGHT if keeps_delays => Ok(ContourRemainder::Above(lowest)),
            _ if keeps_delays => Err(StopReason::PolesAtEveryHeight),
            _ if self.tail == PathTail::Line => Ok(assumed(self.lines)),
            _ if peak <= undecided.min(INFINITE_HEIGHT) => Ok(ContourRemainder::Above(peak)),
            _ => self.as_far_as_possible(),
        }
    }

    /// A remainder that was followed up to a ceiling, with all beyond that if an enclosure tells.
    pub(super) fn with_tail(mut self, mut remainder: ContourRemainder) -> ContourRemainder {
        if let ContourRemainder::Small(bound) = &mut remainder {
            let line = Interval::point(-bound.depth);
            if let Ok(Some(beyond)) = self.path.beyond(line, bound.ceiling, self.tail) {
                bound.size += beyond;
                bound.ceiling = f64::INFINITY;
            }
        }
        remainder
    }

    fn on_any_line(&mut self) -> Counted<Result<RemainderBound, NeededHeight>> {
        let mut peak = f64::INFINITY;
        let mut undecided = f64::INFINITY;
        // The usual depth nearly always serves, and the others take work to find.
        let mut depths = vec![self.lines.usual_depth];
        let mut has_others = true;
        while let Some(depth) = depths.pop() {
            match self.along(depth) {
                Ok(size) => {
                    return Ok(Ok(RemainderBound {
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
                Err(PathFailure::Budget) if peak < HIGHEST_UNDECIDED => break,
                Err(PathFailure::Budget) => return Err(Exhausted),
            }
            if std::mem::take(&mut has_others) {
                depths = self.other_depths();
            }
        }
        Ok(Err(NeededHeight { peak, undecided }))
    }

    fn along(&mut self, depth: f64) -> Result<Magnitude, PathFailure> {
        let start = self.lines.start(depth);
        if start > INFINITE_HEIGHT {
            return Err(PathFailure::NoTail);
        }
        let (size, _) = self
            .path
            .onwards(Interval::point(-depth), start, self.tail)?;
        if start > self.lines.covered_at(depth) {
            Err(PathFailure::Peak(start))
        } else {
            Ok(size)
        }
    }

    /// The lines to try after the first, from the last.
    fn other_depths(&mut self) -> Vec<f64> {
        let mut depths = Vec::from_iter(self.depth_beside_obstacles());
        depths.extend(self.lines.depths(&DEPTHS[1..]));
        depths.extend(self.depth_for_growth());
        depths.reverse();
        depths
    }

    /// A line just right of the obstacles that are too high to go around.
    fn depth_beside_obstacles(&self) -> Option<f64> {
        let covered = self.lines.covered_at(self.lines.usual_depth);
        let obstacles = self.lines.obstacles(self.lines.usual_depth).into_iter();
        let high = obstacles.filter(|&(_, height)| height > covered);
        let depth = high.map(|(depth, _)| depth - 1.0).reduce(f64::min)?;
        (depth >= LEAST_DEPTH).then_some(depth)
    }

    /// A deeper line than usual, for a transform that is far larger high up than near the origin.
    fn depth_for_growth(&mut self) -> Option<f64> {
        let start = self.lines.covered_at(0.0);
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
        let depth = largest + 2.0 * HIGH_UP.ln() - self.path.allowed.ln() + SPARE_DEPTH;
        (depth > DEPTHS[2] * self.lines.usual_depth).then_some(depth)
    }

    /// Where no enclosure reaches infinity: follows the line from below, for as long as enclosures
    /// can tell.
    fn as_far_as_possible(&mut self) -> Result<ContourRemainder, StopReason> {
        let depth = self.lines.usual_depth;
        let mut bound = RemainderBound {
            size: Magnitude::ZERO,
            depth,
            ceiling: self.lines.start(depth),
        };
        let mut peak = Some(bound.ceiling).filter(|&start| start > self.lines.covered_at(depth));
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
}

/// Where a hidden delay keeps every bound up, the rule goes as high as for a closure.
pub(super) fn assumed(lines: &Lines) -> ContourRemainder {
    if lines.covered_at(0.0) < ASSUMED_HEIGHT {
        return ContourRemainder::Above(ASSUMED_HEIGHT);
    }
    ContourRemainder::Small(RemainderBound {
        ceiling: ASSUMED_HEIGHT,
        ..RemainderBound::NONE
    })
}
