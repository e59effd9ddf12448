//! Where a transform in two variables is analytic, and how fast its inverse oscillates.
//!
//! It is analytic in a tube: wherever (Re s, Re v) lies above and right of a convex curve. A corner
//! on that curve is found from sections in one variable: along s, along v, and along a diagonal,
//! which alone shows the growth and the frequency of such as 1/sqrt(s·v ± 1).
//!
//! Lengths are in units of about 1/t for s, and 1/w for v.

use super::remainder::{BoundsRemainder, ContourRemainder, MAX_RAISES, RemainderQuery, raised};
use crate::algebra::{ContourRange, Expr};
use crate::context::Budget;
use crate::invert::analysis::{
    CompiledTransform, Frame, INFINITE_HEIGHT, SingularityMap, Transform, depth_for, normal_form,
    sampled_map, split_delays,
};
use crate::invert::method::{Method, MethodSettings, USUAL_DIGITS};
use crate::invert::stop::StopReason;
use crate::number::{Magnitude, Scalar, rational};
use std::sync::Arc;

/// How far from the corner the other variable lies in a section: about where the lines of the
/// methods do. Odd digits, here and in the diagonal, keep a section off special points.
const MARGIN: f64 = 5.828125;
/// The shares of s and v in a step along the diagonal.
const DIAGONAL: [f64; 2] = [0.515625, 0.484375];
/// A corner that moves by less than this is not examined again.
const SLACK: f64 = 2.0;
/// A corner that is pushed right so many times belongs to no tube.
const MAX_PUSHES: usize = 4;
/// A decay of more e-folds than this is not followed.
const MAX_DECAY: f64 = 1e6;
/// Where a section can only be sampled, the inverse is taken to have no frequency above this.
const ASSUMED_FREQUENCY: f64 = 200.0;
/// Products allowed in the series of a section's delays.
const MAX_PRODUCTS: u64 = 200;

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

#[derive(Clone, Copy, Default)]
pub(in crate::invert) struct Frequency {
    pub height: f64,
    /// Whether nothing showed that there is no higher one.
    pub is_assumed: bool,
}

/// The nearest float of 24 bits, which keeps the exact algebra of a section cheap.
fn short(value: f64) -> f64 {
    f64::from_bits((value.to_bits() + (1 << 28)) >> 29 << 29)
}

struct CornerSearch<'a> {
    transform: &'a Expr,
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
            let mut in_s = self.section(self.moved(corner, [0.0, MARGIN]), [1.0, 0.0])?;
            let mut in_v = self.section(self.moved(corner, [MARGIN, 0.0]), [0.0, 1.0])?;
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

    /// The transform on the line from `origin` in this direction, as a formula in s.
    fn section(&self, origin: [f64; 2], direction: [f64; 2]) -> Result<Section, StopReason> {
        let (s, v) = (Expr::s(), Expr::v());
        let [in_s, in_v] = [0, 1].map(|axis| {
            let slope = rational(direction[axis] * self.units[axis]);
            s.scale(&slope) + Expr::number(rational(origin[axis]))
        });
        let formula = self
            .transform
            .subs_all(&[(s.clone(), in_s), (v.clone(), in_v)]);
        let normal = normal_form(&formula, &s).map_err(|_| StopReason::Unlocated)?;
        // A kink along a curve, as of exp(-sqrt(s·v)), is a delay on the diagonal.
        let terms =
            (!self.keeps_delays).then(|| split_delays(&normal, 2.0, &Budget::new(MAX_PRODUCTS)));
        let terms = terms.and_then(Result::ok).filter(|terms| !terms.is_empty());
        let has_delays = terms
            .as_ref()
            .is_none_or(|terms| terms.iter().any(|(delay, _)| delay.nearly > 0.0));
        let formulas = match terms {
            Some(terms) => {
                let compile =
                    |(_, term): &(_, Expr)| CompiledTransform::new(term, ContourRange::Line);
                terms.iter().map(compile).collect()
            }
            None => vec![CompiledTransform::new(
                &normal,
                ContourRange::LineWithDelays,
            )],
        };
        let is_mixed = |part: &Expr| part.depends_on(&s) && part.depends_on(&v);
        let may_cancel = self.transform.has_part(|part| {
            let (base, exponent) = part.base_and_exponent();
            exponent.as_integer().is_some_and(|power| power < 0) && is_mixed(base)
        });
        let terms = formulas
            .into_iter()
            .map(|formula| SectionTerm::new(formula, may_cancel));
        Ok(Section {
            terms: terms.collect::<Option<_>>().ok_or(StopReason::Unlocated)?,
            origin: 0.0,
            has_delays,
        })
    }
}

/// A transform in one variable, whose inverse is wanted at time 1.
struct Section {
    terms: Vec<SectionTerm>,
    /// Where the corner lies on it.
    origin: f64,
    has_delays: bool,
}

impl Section {
    /// From the corner. A section with no singularity gives no reason to move.
    fn abscissa(&self) -> f64 {
        let singular = self.terms.iter().filter(|term| !term.map.is_entire);
        let rightmost = singular.map(|term| term.abscissa).reduce(f64::max);
        rightmost.map_or(0.0, |abscissa| (abscissa - self.origin).max(-MAX_DECAY))
    }

    fn height(&self, share: Magnitude, budget: &Budget) -> Result<Frequency, StopReason> {
        let mut highest = Frequency::default();
        for term in &self.terms {
            let own = term.height(self.origin, share, budget)?;
            highest.height = highest.height.max(own.height);
            highest.is_assumed |= own.is_assumed;
        }
        Ok(highest)
    }
}

struct SectionTerm {
    formula: CompiledTransform,
    map: Arc<SingularityMap>,
    /// Left of the map's, if that is set by a pole which cancels.
    abscissa: f64,
}

impl SectionTerm {
    /// In (G(s) - G(v))/(v - s) the formula shows a pole that the values do not have.
    fn new(formula: CompiledTransform, may_cancel: bool) -> Option<Self> {
        let map = formula.singularity_map(1.0, depth_for(USUAL_DIGITS))?;
        let mut abscissa = map.abscissa;
        if may_cancel && abscissa > SLACK && map.assumption.is_none() {
            let highest = map.obstacles.iter().map(|z| z.im).fold(MARGIN, f64::max);
            if let Some(sampled) = sampled_map(&formula, 1.0, None, Some(highest)) {
                // Samples place a true singularity less well than the formula does.
                if sampled.abscissa < abscissa - SLACK {
                    abscissa = sampled.abscissa;
                }
            }
        }
        Some(Self {
            formula,
            map,
            abscissa,
        })
    }

    fn height(
        &self,
        origin: f64,
        share: Magnitude,
        budget: &Budget,
    ) -> Result<Frequency, StopReason> {
        let digits = -share.log10();
        let map = self
            .formula
            .singularity_map(1.0, depth_for(digits))
            .ok_or(StopReason::Unlocated)?;
        let near = map
            .obstacles
            .iter()
            .filter(|z| z.re > origin - depth_for(digits));
        let mut height = near.map(|z| z.im).fold(0.0, f64::max);
        if height > INFINITE_HEIGHT {
            return Err(StopReason::PolesAtEveryHeight);
        }
        if map.assumption.is_some() {
            let height = height.max(ASSUMED_FREQUENCY);
            return Ok(Frequency {
                height,
                is_assumed: true,
            });
        }
        let frame = Frame::at(origin.max(map.abscissa), &Expr::one());
        let allowed = Magnitude::exp(self.formula.envelope().scaled(frame).log_scale()) * share;
        for _ in 0..MAX_RAISES {
            let settings = MethodSettings::new(USUAL_DIGITS, height);
            let covered = Method::Euler
                .covered_height(&settings)
                .ok_or(StopReason::Unbounded)?;
            let query = RemainderQuery {
                frame,
                covered,
                allowed,
            };
            match self.formula.remainder(&map, query, budget)? {
                ContourRemainder::Small(bound) => {
                    let is_assumed = bound.ceiling.is_finite();
                    return Ok(Frequency { height, is_assumed });
                }
                ContourRemainder::Above(needed) => height = raised(height, needed),
            }
        }
        Err(StopReason::Unbounded)
    }
}
