//! A transform in two variables on one line through the real (s, v)-plane, analysed as a transform
//! in one variable whose inverse is wanted at time 1.

use crate::algebra::{ContourRange, Expr};
use crate::context::Budget;
use crate::invert::analysis::{
    CompiledTransform, Frame, INFINITE_HEIGHT, SingularityMap, Transform, depth_for, normal_form,
    sampled_abscissa, split_delays,
};
use crate::invert::contour::remainder::{
    BoundsRemainder, ContourRemainder, MAX_RAISES, RemainderQuery, raised,
};
use crate::invert::method::{Method, MethodSettings, USUAL_DIGITS};
use crate::invert::stop::StopReason;
use crate::number::Magnitude;
use std::sync::Arc;

/// A decay of more e-folds than this is not followed.
const MAX_DECAY: f64 = 1e6;
/// Where a section can only be sampled, the inverse is taken to have no frequency above this.
const ASSUMED_FREQUENCY: f64 = 200.0;
/// Products allowed in the series of a section's delays.
const MAX_PRODUCTS: u64 = 200;
/// Delays are split off up to this time. A kink soon after time 1 matters too.
const HORIZON: f64 = 2.0;

/// How fast an inverse oscillates.
#[derive(Clone, Copy, Default)]
pub(in crate::invert) struct Frequency {
    pub height: f64,
    /// Whether nothing showed that there is no higher one.
    pub is_assumed: bool,
}

pub(super) struct Section {
    terms: Vec<SectionTerm>,
    /// `None` if it has no singularity.
    abscissa: Option<f64>,
    /// Where the corner of the tube lies on it.
    pub origin: f64,
    pub has_delays: bool,
}

impl Section {
    /// `keeps_delays` says that the formula has delays which cannot be split off.
    pub fn new(formula: &Expr, keeps_delays: bool) -> Result<Self, StopReason> {
        let normal = normal_form(formula, &Expr::s()).map_err(|_| StopReason::Unlocated)?;
        // A kink along a curve, as of exp(-sqrt(s·v)), is a delay on the diagonal.
        let split = || split_delays(&normal, HORIZON, &Budget::new(MAX_PRODUCTS)).ok();
        let delayed = (!keeps_delays)
            .then(split)
            .flatten()
            .filter(|terms| !terms.is_empty());
        let has_delays = delayed
            .as_ref()
            .is_none_or(|terms| terms.iter().any(|(delay, _)| delay.nearly > 0.0));
        let terms: Option<Vec<SectionTerm>> = match delayed {
            Some(terms) => terms
                .iter()
                .map(|(_, term)| SectionTerm::new(term, ContourRange::Line))
                .collect(),
            None => SectionTerm::new(&normal, ContourRange::LineWithDelays).map(|term| vec![term]),
        };
        let terms = terms.ok_or(StopReason::Unlocated)?;
        let singular = terms.iter().filter(|term| !term.map.is_entire);
        Ok(Self {
            abscissa: singular.map(|term| term.map.abscissa).reduce(f64::max),
            terms,
            origin: 0.0,
            has_delays,
        })
    }

    /// From the corner. A section with no singularity gives no reason to move.
    pub fn abscissa(&self) -> f64 {
        self.abscissa
            .map_or(0.0, |abscissa| (abscissa - self.origin).max(-MAX_DECAY))
    }

    /// If that lies further right, and is more than the limit of what samples can tell.
    pub fn take_abscissa_of(&mut self, other: &Self) {
        if other.terms.iter().all(|term| !is_sampled(&term.map)) {
            self.abscissa = self
                .abscissa
                .into_iter()
                .chain(other.abscissa)
                .reduce(f64::max);
        }
    }

    /// Goes by values instead of the formula, as far left as the singularities of `certain`.
    pub fn drop_removable_poles(&mut self, certain: &Self) {
        let by_values = |term: &SectionTerm| {
            let (map, most) = (&term.map, term.map.abscissa);
            let highest = map.obstacles.iter().map(|z| z.im).fold(0.0, f64::max);
            let is_doubtful = most > 0.0 && !is_sampled(map);
            let sampled = is_doubtful.then(|| sampled_abscissa(&term.formula, most, highest));
            sampled.flatten().map_or(most, |sampled| sampled.min(most))
        };
        self.abscissa = self
            .terms
            .iter()
            .map(by_values)
            .chain(certain.abscissa)
            .reduce(f64::max);
    }

    /// The height that a rule must cover, if it is to leave out only this share of the transform.
    pub fn height(&self, share: Magnitude, budget: &Budget) -> Result<Frequency, StopReason> {
        let mut highest = Frequency::default();
        for term in &self.terms {
            let own = term.height(self.origin, share, budget)?;
            highest.height = highest.height.max(own.height);
            highest.is_assumed |= own.is_assumed;
        }
        Ok(highest)
    }
}

fn is_sampled(map: &SingularityMap) -> bool {
    map.max_frequency > 0.0
}

struct SectionTerm {
    formula: CompiledTransform,
    map: Arc<SingularityMap>,
}

impl SectionTerm {
    fn new(normal: &Expr, range: ContourRange) -> Option<Self> {
        let formula = CompiledTransform::new(normal, range);
        let map = formula.singularity_map(1.0, depth_for(USUAL_DIGITS))?;
        Some(Self { formula, map })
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
        if is_sampled(&map) {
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
                    let is_assumed = bound.ceiling.min(map.ceiling).is_finite();
                    return Ok(Frequency { height, is_assumed });
                }
                ContourRemainder::Above(needed) => height = raised(height, needed),
            }
        }
        Err(StopReason::Unbounded)
    }
}
