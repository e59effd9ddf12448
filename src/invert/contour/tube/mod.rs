//! Where a transform in two variables is analytic, and how fast its inverse oscillates.
//!
//! It is analytic in a tube: wherever (Re s, Re v) lies above and right of a convex curve. A corner
//! on that curve is found from sections in one variable: along s, along v, and along a diagonal,
//! which alone shows the growth and the frequency of such as 1/sqrt(s·v ± 1).
//!
//! Lengths are in units of about 1/t for s, and 1/w for v.

mod section;

use crate::algebra::Expr;
use crate::context::Budget;
use crate::invert::analysis::without_removable_poles;
use crate::invert::stop::StopReason;
use crate::number::{Magnitude, Scalar, rational};
pub(in crate::invert) use section::Frequency;
use section::Section;

/// How far from the corner the other variable lies in a section: about where the lines of the
/// methods do. Odd digits, here and in the diagonal, keep a section off special points.
const MARGIN: f64 = 5.828125;
/// The same, in a section that stands for all large values of the other variable.
const FAR: f64 = 16_411.0;
/// The shares of s and v in a step along the diagonal.
const DIAGONAL: [f64; 2] = [0.515625, 0.484375];
/// A corner that moves by less than this is not examined again.
const SLACK: f64 = 2.0;
/// A corner that is pushed right so many times belongs to no tube.
const MAX_PUSHES: usize = 4;

pub(in crate::invert) struct Tube {
    /// The values of s and v at the corner.
    pub corner: [f64; 2],
    /// Along s, along v, and along the diagonal.
    sections: [Section; 3],
}

impl Tube {
    /// For the inverse at this point. `keeps_delays` says that some could not be split off.
    pub fn find(transform: &Expr, point: [f64; 2], keeps_delays: bool) -> Result<Self, StopReason> {
        let search = CornerSearch {
            transform,
            without_removable_poles: without_removable_poles(transform),
            units: point.map(|length| short(length.recip())),
            keeps_delays,
        };
        let mut tube = search.settled([0.0; 2])?;
        // The diagonal stops at the first edge of the tube that it meets. The other may lie further
        // left, and a line too far right costs digits.
        for _ in 0..2 {
            let [in_s, in_v] = [0, 1].map(|axis| tube.sections[axis].abscissa());
            if in_s.min(in_v) > -SLACK {
                break;
            }
            let step = if in_s < in_v {
                [in_s, 0.0]
            } else {
                [0.0, in_v]
            };
            let height = |tube: &Self| tube.corner[0] * point[0] + tube.corner[1] * point[1];
            match search.settled(search.moved(tube.corner, step)) {
                Ok(lower) if height(&lower) < height(&tube) - SLACK => tube = lower,
                _ => break,
            }
        }
        Ok(tube)
    }

    /// Whether the inverse may have a kink along the ray itself.
    pub fn has_delays(&self) -> bool {
        self.sections.iter().any(|section| section.has_delays)
    }

    /// Whether the inverse neither grows nor has an oscillation that only the diagonal shows.
    pub fn is_calm(&self, share: Magnitude, budget: &Budget) -> bool {
        let heights = self
            .sections
            .each_ref()
            .map(|one| one.height(share, budget));
        let [Ok(in_s), Ok(in_v), Ok(diagonal)] = heights else {
            return false;
        };
        let is_stable = self.corner.iter().all(|&abscissa| abscissa <= 0.0);
        is_stable && diagonal.height <= MARGIN + in_s.height.max(in_v.height) / DIAGONAL[1]
    }

    /// The height in p that a rule must cover, if it is to leave out only this share of the
    /// transform.
    pub fn height(&self, share: Magnitude, budget: &Budget) -> Result<Frequency, StopReason> {
        let [in_s, in_v, diagonal] = self
            .sections
            .each_ref()
            .map(|one| one.height(share, budget));
        let (in_s, in_v, diagonal) = (in_s?, in_v?, diagonal?);
        Ok(Frequency {
            height: diagonal.height.max(in_s.height + in_v.height),
            is_assumed: in_s.is_assumed || in_v.is_assumed || diagonal.is_assumed,
        })
    }
}

/// The nearest float of 24 bits, which keeps the exact algebra of a section cheap.
fn short(value: f64) -> f64 {
    f64::from_bits((value.to_bits() + (1 << 28)) >> 29 << 29)
}

struct CornerSearch<'a> {
    transform: &'a Expr,
    without_removable_poles: Option<Expr>,
    units: [f64; 2],
    keeps_delays: bool,
}

impl CornerSearch<'_> {
    /// The corner on the diagonal through `start`, or right of that if the other sections say so.
    fn settled(&self, start: [f64; 2]) -> Result<Tube, StopReason> {
        let mut diagonal = self.section(start, DIAGONAL)?;
        let distance = diagonal.abscissa();
        let mut corner = self.moved(start, DIAGONAL.map(|share| share * distance));
        diagonal.origin = distance;
        for _ in 0..MAX_PUSHES {
            let mut in_s = self.along_axis(corner, 0)?;
            let mut in_v = self.along_axis(corner, 1)?;
            let excess = [in_s.abscissa().max(0.0), in_v.abscissa().max(0.0)];
            corner = self.moved(corner, excess);
            if excess.iter().all(|&excess| excess < SLACK) {
                [in_s.origin, in_v.origin] = excess;
                let sections = [in_s, in_v, diagonal];
                return Ok(Tube { corner, sections });
            }
        }
        Err(StopReason::Unlocated)
    }

    fn moved(&self, point: [f64; 2], step: [f64; 2]) -> [f64; 2] {
        const GRID: f64 = 1024.0;
        [0, 1].map(|axis| point[axis] + (step[axis] * GRID).ceil() / GRID * self.units[axis])
    }

    /// The transform on the line from `origin` in this direction.
    fn section(&self, origin: [f64; 2], direction: [f64; 2]) -> Result<Section, StopReason> {
        let mut section = self.section_of(self.transform, origin, direction)?;
        if let Some(without_poles) = &self.without_removable_poles
            && section.abscissa() > SLACK
            && let Ok(certain) = self.section_of(without_poles, origin, direction)
        {
            section.drop_removable_poles(&certain);
        }
        Ok(section)
    }

    /// The section along one axis through the corner, a little right of it in the other variable.
    ///
    /// The zero of s·v + 1 lies at s = -1/v, which tends to 0 as Im v grows. A section at a large
    /// real v shows that limit.
    fn along_axis(&self, corner: [f64; 2], axis: usize) -> Result<Section, StopReason> {
        let step = |length: f64| [0, 1].map(|k| if k == axis { 0.0 } else { length });
        let direction = [0, 1].map(|k| f64::from(k == axis));
        let mut section = self.section(self.moved(corner, step(MARGIN)), direction)?;
        let certain = self
            .without_removable_poles
            .as_ref()
            .unwrap_or(self.transform);
        if let Ok(far) = self.section_of(certain, self.moved(corner, step(FAR)), direction) {
            section.take_abscissa_of(&far);
        }
        Ok(section)
    }

    fn section_of(
        &self,
        transform: &Expr,
        origin: [f64; 2],
        direction: [f64; 2],
    ) -> Result<Section, StopReason> {
        let s = Expr::s();
        let [in_s, in_v] = [0, 1].map(|axis| {
            let slope = rational(direction[axis] * self.units[axis]);
            s.scale(&slope) + Expr::number(rational(origin[axis]))
        });
        Section::new(
            &transform.subs_all(&[(s, in_s), (Expr::v(), in_v)]),
            self.keeps_delays,
        )
    }
}
