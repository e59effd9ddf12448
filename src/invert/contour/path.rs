//! The integral of |exp(z)·G(z)|/π along a path that goes up a vertical line, and from some height
//! on to infinity.
//!
//! The line is covered by boxes. The rest is one region, whose enclosure bounds the growth of G as
//! well as its size.

use super::remainder::RemainderBound;
use crate::context::{Budget, Exhausted};
use crate::invert::analysis::Scaled;
use crate::number::{Interval, Magnitude, Unbounded};
use std::f64::consts::PI;

/// Covers the rounding in a bound.
pub(super) const ROUNDING: f64 = 1.01;
/// A line lies this many e-folds further left than a transform like 1/s needs.
pub(super) const SPARE_DEPTH: f64 = 6.0;
pub(super) const LEAST_DEPTH: f64 = 8.0;
/// The depths that are tried, in units of the first. Deeper ones suit a transform that grows, or
/// holds a long delay.
pub(super) const DEPTHS: [f64; 4] = [1.0, 1.6, 3.0, 0.8];
/// The work for the boxes of one path, unless that pays for too few.
const ALLOWANCE: u64 = 4_000_000;
const LEAST_BOXES: u64 = 300;
/// A box costs as much as raising the contour by about this height.
const HEIGHT_OF_A_BOX: f64 = 10.0;
/// No box is halved below this length, or below this share of its height.
const SHORTEST: f64 = 0.25;
const SHORTEST_SHARE: f64 = 1e-9;
/// The tail is tried from ever greater heights, up to this one.
const HIGHEST_START: f64 = 1e120;
/// A steep ray goes so far left for each unit of height.
const STEEP: f64 = 0.25;
/// Along a line without end, jumps closer to t than t over this count as one.
const RESOLUTION: f64 = 1e15;

/// How far left a line lies on which the integrand is to have lost these e-folds.
pub(super) fn line_depth(e_folds: f64) -> f64 {
    (e_folds + SPARE_DEPTH).max(LEAST_DEPTH)
}

/// How a path goes on from the top x + i·y of its line, as ρ goes from 1 to infinity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PathTail {
    /// ρ·(x + i·y), for a transform that grows more slowly than any exponential.
    Ray,
    /// x - bend·log ρ + i·ρ·y, along which a delay grows like a power only.
    Curve { bend: f64 },
    /// x + i·ρ·y. Unless G falls faster than 1/z, this bounds the size of the jumps, and is an
    /// estimate.
    Line,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PathFailure {
    /// The integrand is too large at this height, and not above it.
    Peak(f64),
    /// No tail is small.
    NoTail,
    /// It is small above this height, and the enclosures below are too wide to tell.
    TooWide(f64),
    Budget,
}

impl From<Exhausted> for PathFailure {
    fn from(_: Exhausted) -> Self {
        Self::Budget
    }
}

/// Bounds the integral along parts of a path, and fails where it exceeds what is allowed.
pub(super) struct PathIntegral<'a> {
    pub transform: Scaled<'a>,
    pub allowed: Magnitude,
    pub budget: &'a Budget,
}

impl PathIntegral<'_> {
    /// The bound from `start` on, and the height at which the tail begins. `line` is left of 0.
    pub fn onwards(
        &mut self,
        line: Interval,
        start: f64,
        tail: PathTail,
    ) -> Result<(Magnitude, f64), PathFailure> {
        let mut failed = start;
        let mut top = 16.0 * start.max(-line.low);
        let mut beyond = loop {
            match self.beyond(line, top, tail)? {
                Some(bound) => break bound,
                None if top > HIGHEST_START => return Err(PathFailure::NoTail),
                None => {
                    failed = top;
                    top *= top.sqrt();
                }
            }
        };
        let outcome = self.between(line, Interval::new(start, top));
        if !matches!(outcome, Err(PathFailure::TooWide(_))) {
            return Ok((outcome? + beyond, top));
        }
        // The tail sees what cancels between large numbers, and boxes do not. So it is to begin
        // as low as it can.
        if let Some(bound) = self.beyond(line, start, tail)? {
            return Ok((bound, start));
        }
        while top > 1.5 * failed {
            let middle = top.sqrt() * failed.sqrt();
            match self.beyond(line, middle, tail)? {
                Some(bound) => (top, beyond) = (middle, bound),
                None => failed = middle,
            }
        }
        Ok((self.between(line, Interval::new(start, top))? + beyond, top))
    }

    /// The bound for the tail, if it is small enough, and G is analytic from there to the
    /// imaginary axis.
    pub fn beyond(
        &mut self,
        line: Interval,
        top: f64,
        tail: PathTail,
    ) -> Result<Option<Magnitude>, PathFailure> {
        self.budget.spend(4 * self.transform.price)?;
        let direct = self.straight_on(line, top, tail);
        if direct.is_some() || tail != PathTail::Ray || STEEP * top < -2.0 * line.low {
            return Ok(direct);
        }
        // Further left, exp(z) falls faster than a crude enclosure of an exponent grows.
        let corner = -STEEP * top;
        let Some(ray) = self.straight_on(Interval::point(corner), top, tail) else {
            return Ok(None);
        };
        let step = self.leftwards(Interval::new(corner, line.high), top)?;
        Ok(step.map(|step| step + ray))
    }

    /// The bound for a horizontal stretch, if few boxes show that it is small.
    fn leftwards(
        &mut self,
        whole: Interval,
        height: f64,
    ) -> Result<Option<Magnitude>, PathFailure> {
        let mut total = Magnitude::ZERO;
        let mut stack = vec![whole];
        for _ in 0..LEAST_BOXES {
            let Some(stretch) = stack.pop() else {
                return Ok(Some(total * (ROUNDING / PI)));
            };
            self.budget.spend(self.transform.price)?;
            let values = self.transform.on(stretch, Interval::point(height));
            let size = Magnitude::exp(values.log_size.add(stretch).high) * stretch.width();
            if values.analytic && size <= self.allowed * 0.1 {
                total += size;
            } else if stretch.width() <= SHORTEST {
                break;
            } else {
                stack.extend(stretch.cut_at(-(stretch.low * stretch.high).sqrt()));
            }
        }
        Ok(None)
    }

    fn straight_on(&mut self, line: Interval, top: f64, tail: PathTail) -> Option<Magnitude> {
        let allowed = self.allowed;
        let bound = |values: &Unbounded| {
            Some(tail.bound(values, line, top)?).filter(|&bound| bound <= allowed)
        };
        // The tail itself, or the whole region between it and the imaginary axis.
        let mut enclose = |widen: fn(Interval) -> Interval| match tail {
            PathTail::Ray => self.transform.on_rays(widen(line), Interval::point(top)),
            PathTail::Curve { bend } => {
                self.transform
                    .upwards(widen(line), widen(Interval::point(-bend)), top)
            }
            PathTail::Line => self.transform.upwards(widen(line), Interval::ZERO, top),
        };
        let region = enclose(|interval| interval.hull(Interval::ZERO));
        // With that growth the arcs at infinity add nothing, by the theorem of Phragmén and
        // Lindelöf.
        if !region.is_tame() {
            return None;
        }
        bound(&region).or_else(|| bound(&enclose(|interval| interval)))
    }

    /// The bound for a stretch of the line. The boxes are taken from the top down, so a peak is the
    /// highest one.
    pub fn between(&mut self, line: Interval, heights: Interval) -> Result<Magnitude, PathFailure> {
        let price = self.transform.price;
        let affordable = ALLOWANCE / price.max(1);
        let worthwhile = (heights.high / HEIGHT_OF_A_BOX) as u64;
        let boxes = Budget::new(affordable.min(worthwhile).max(LEAST_BOXES));
        // Each e-fold of height gets an equal share.
        let share = self.allowed.ln() - (1.0 + (heights.high / heights.low).ln()).ln();
        let mut total = Magnitude::ZERO;
        let mut stack = vec![heights];
        while let Some(stretch) = stack.pop() {
            boxes
                .spend(1)
                .map_err(|_| PathFailure::TooWide(stretch.high))?;
            self.budget.spend(price)?;
            let values = self.budget.metered(|| self.transform.on(line, stretch))?;
            let level = values.log_size.add(line);
            let limit = share - stretch.high.ln();
            let is_known = values.analytic && level.high < f64::INFINITY;
            let is_short = stretch.width() <= SHORTEST.max(SHORTEST_SHARE * stretch.high);
            if is_known && level.high <= limit {
                total += Magnitude::exp(level.high) * stretch.width();
            } else if is_short || (values.analytic && level.low > limit) {
                let is_peak = is_known || level.low > limit;
                return Err(if is_peak {
                    PathFailure::Peak(stretch.high)
                } else {
                    PathFailure::TooWide(stretch.high)
                });
            } else {
                stack.extend(stretch.cut_at(stretch.low.sqrt() * stretch.high.sqrt()));
            }
        }
        Ok(total * (ROUNDING / PI))
    }
}

impl PathTail {
    /// The integral from ρ = 1 on, where G has these values; `None` if it diverges.
    fn bound(self, values: &Unbounded, line: Interval, top: f64) -> Option<Magnitude> {
        let (power, exponential) = values.growth.upper_bound();
        let depth = -line.high;
        let integral = match self {
            Self::Ray => {
                // Half of the decay must be left at the earliest time of a patch.
                let least = 2.0 * RemainderBound::MAX_SPREAD * depth;
                let decay = depth - exponential - power.max(0.0);
                (decay > least).then(|| decay.recip())?
            }
            _ if exponential > 0.0 => return None,
            Self::Curve { bend } => {
                let decay = bend - power - 1.0;
                (decay > 0.01).then(|| decay.recip())?
            }
            Self::Line => {
                let span = (RESOLUTION / top).max(10.0);
                span.powf((power + 1.0).max(0.0)) * span.ln()
            }
        };
        let first = Magnitude::exp(values.factor.log_size.add(line).high);
        values
            .values
            .analytic
            .then(|| first * (top + depth) * integral * (ROUNDING / PI))
    }
}
