//! Finds singularities that no formula gives, by subdividing the upper half-plane into boxes.
//!
//! A box on which the [`Enclosure`] of the transform is analytic is certainly free of them. A small
//! box on which it is not may hold one, and is treated as if it did.

use crate::algebra::Program;
use crate::context::{Budget, Exhausted};
use crate::number::{Enclosure, Interval};
use num_complex::Complex64;

/// Lengths are in units of `unit`, which is about 1/t.
pub(super) struct SingularitySearch<'a> {
    /// Has the parts of the transform that may be singular as its outputs.
    pub program: Program<'a, Enclosure>,
    pub unit: f64,
    /// Nothing is looked for beyond this distance from the origin.
    pub horizon: f64,
    /// Counts boxes.
    pub budget: &'a Budget,
}

#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    pub re: Interval,
    pub im: Interval,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SearchOrder {
    /// Finds the highest singularity, roughly.
    HighestFirst,
    /// Finds a low one, to within [`RESOLUTION`].
    LowestFirst,
}

impl Rectangle {
    fn between(left: f64, right: f64, bottom: f64, top: f64) -> Self {
        Self {
            re: Interval {
                low: left,
                high: right,
            },
            im: Interval {
                low: bottom,
                high: top,
            },
        }
    }
}

/// One strip may take this share of the boxes that are left.
const SHARES: u64 = 8;
/// The abscissa is found to within this, so that it costs next to no digits.
const RESOLUTION: f64 = 0.25;
/// Every contour goes around a wedge at the negative axis, of this slope and least height.
pub(super) const WEDGE_SLOPE: f64 = 0.2;
pub(super) const WEDGE_HEIGHT: f64 = 0.5;

impl SingularitySearch<'_> {
    /// A line with no singularity to its right, at most a little right of the first such line from
    /// `least` on. None lies right of `most`.
    pub fn abscissa(&mut self, least: f64, most: f64) -> Result<f64, Exhausted> {
        let mut blocked = least;
        let mut clear = beside(most.max(least), self.unit).min(self.horizon);
        let mut trial = beside(least, self.unit);
        while trial < clear {
            let strip = Rectangle::between(trial, clear, 0.0, self.horizon);
            let budget = self.budget;
            let search = |share: &Budget| self.find(strip, SearchOrder::LowestFirst, share);
            // A strip that cannot be cleared quickly counts as blocked, which errs to the safe
            // side.
            match budget.with_share(SHARES, search) {
                Ok(None) => clear = trial,
                Ok(Some(rectangle)) => blocked = rectangle.re.low,
                Err(Exhausted) => blocked = trial,
            }
            if clear - blocked <= 2.0 * RESOLUTION * self.unit + 1e-11 * blocked.abs() {
                break;
            }
            let undecided = Interval {
                low: blocked,
                high: clear,
            };
            trial = middle(undecided, self.unit);
        }
        if clear < 1e-3 * self.horizon {
            Ok(clear)
        } else {
            Err(Exhausted)
        }
    }

    /// The highest singularities in strips ever further left of `abscissa`, down to `depth`; each
    /// is listed only if it is higher than `floor` says for its strip, and than all before it.
    pub fn highest_by_strip(
        &mut self,
        abscissa: f64,
        depth: f64,
        floor: impl Fn(f64) -> f64,
    ) -> Result<Vec<Complex64>, Exhausted> {
        // One search of the whole width spares the strips all that lies high up.
        let furthest = abscissa - depth * self.unit;
        let lowest = floor(furthest).max((WEDGE_SLOPE * depth).max(WEDGE_HEIGHT) * self.unit);
        let whole = Rectangle::between(furthest, abscissa, lowest.min(self.horizon), self.horizon);
        let highest = self.find(whole, SearchOrder::HighestFirst, self.budget)?;
        let top = highest.map_or(whole.im.low, |rectangle| rectangle.im.high);
        let mut found: Vec<Complex64> = Vec::new();
        let mut near = 0.0;
        let mut far = 4.0f64.min(depth);
        while near < depth {
            let left = abscissa - far * self.unit;
            let right = abscissa - near * self.unit;
            let above_the_last = found.last().map_or(0.0, |highest| 1.01 * highest.im);
            let wedge = (WEDGE_SLOPE * near).max(WEDGE_HEIGHT) * self.unit;
            let bottom = above_the_last.max(floor(right)).max(wedge);
            let strip = Rectangle::between(left, right, bottom, top);
            if bottom < top
                && let Some(rectangle) = self.find(strip, SearchOrder::HighestFirst, self.budget)?
            {
                found.push(Complex64::new(right, rectangle.im.high));
            }
            near = far;
            far = (2.0 * far).min(depth);
        }
        Ok(found)
    }

    fn find(
        &mut self,
        region: Rectangle,
        order: SearchOrder,
        budget: &Budget,
    ) -> Result<Option<Rectangle>, Exhausted> {
        find(region, self.unit, order, |rectangle| {
            budget.spend(1)?;
            let s = [Enclosure::rectangle(rectangle.re, rectangle.im)];
            Ok(self.program.run(&s).all(|part| part.analytic))
        })
    }
}

/// A small rectangle of the region that may hold a singularity.
pub(super) fn find(
    region: Rectangle,
    unit: f64,
    order: SearchOrder,
    mut is_analytic: impl FnMut(Rectangle) -> Result<bool, Exhausted>,
) -> Result<Option<Rectangle>, Exhausted> {
    let halves = |interval: Interval| interval.cut_at(middle(interval, unit));
    let mut stack = vec![region];
    while let Some(rectangle) = stack.pop() {
        if is_analytic(rectangle)? {
            continue;
        }
        let floor = 1e-12 * rectangle.re.low.abs().max(rectangle.im.high);
        let (wide, tall) = match order {
            SearchOrder::HighestFirst => (
                region.re.width() / 8.0,
                (region.re.width() / 16.0).max(0.02 * rectangle.im.low),
            ),
            SearchOrder::LowestFirst => (RESOLUTION * unit, RESOLUTION * unit),
        };
        let too_wide = rectangle.re.width() > wide.max(floor);
        let too_tall = rectangle.im.width() > tall.max(floor);
        // Seen from above, poles at every height must show at once; but a thin tall box is often
        // clear.
        if too_wide && (!too_tall || rectangle.re.width() > rectangle.im.width()) {
            stack.extend(halves(rectangle.re).map(|re| Rectangle { re, ..rectangle }));
        } else if too_tall {
            let [lower, upper] = halves(rectangle.im).map(|im| Rectangle { im, ..rectangle });
            stack.extend(if order == SearchOrder::HighestFirst {
                [lower, upper]
            } else {
                [upper, lower]
            });
        } else {
            return Ok(Some(rectangle));
        }
    }
    Ok(None)
}

/// A line just right of a singularity.
pub(super) fn beside(re: f64, unit: f64) -> f64 {
    re + RESOLUTION * unit + 1e-12 * re.abs()
}

/// Halves a short interval, and takes the geometric mean of a long one.
pub(super) fn middle(interval: Interval, unit: f64) -> f64 {
    if interval.width() < 0.5 * interval.low.abs().min(interval.high.abs()) {
        return interval.low + interval.width() / 2.0;
    }
    let low = (interval.low / unit).asinh();
    let high = (interval.high / unit).asinh();
    unit * ((low + high) / 2.0).sinh()
}
