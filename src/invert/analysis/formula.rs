//! A transform that is given by a formula, compiled for evaluation and for enclosure.

use super::envelope::Envelope;
use super::locate::{Locator, SearchTools, Unlocated};
use super::normal_form::{
    is_worth_splitting, with_exponentials_merged, with_first_delays_taken_out,
};
use super::sampling::sampled_map;
use super::singularities::Singularities;
use super::singularity_map::{INFINITE_HEIGHT, SingularityMap};
use super::structure::Sectorial;
use super::transform::Transform;
use super::winding::Watchlist;
use crate::algebra::{ContourRange, Evaluator, Expr, Tape};
use crate::context::limits;
use crate::number::{Ball, Memo, Real, Rigor};
use num_complex::Complex64;
use std::sync::{Arc, OnceLock};

/// A hidden delay d repeats its pattern every 2π/d in height. The rule goes up to this over d, so
/// that its two windows differ by several such periods.
const HIDDEN_DELAY_HEIGHT: f64 = 50.0;
/// Depths are rounded up to a multiple of this, so that nearby ones share a map.
const DEPTH_STEP: u32 = 8;

/// An expression in s, compiled.
pub(in crate::invert) struct CompiledTransform {
    expr: Expr,
    pub tape: Tape,
    pub singularities: Singularities,
    /// Whether it holds delays that were not split off.
    pub keeps_delays: bool,
    /// No singularity lies right of this, as is known from where the transform comes.
    greatest_abscissa: OnceLock<f64>,
    tools: SearchTools,
    envelope: OnceLock<Envelope>,
    modulus: OnceLock<Option<Watchlist>>,
    /// By octave of time, and depth.
    maps: Memo<(i32, u32), Option<Arc<SingularityMap>>>,
    /// The same, for paths that lie further left.
    deep_obstacles: Memo<(i32, u32), Option<Vec<Complex64>>>,
}

impl CompiledTransform {
    /// The expression is in normal form.
    pub fn new(expr: &Expr, range: ContourRange) -> Self {
        let s = Expr::s();
        let keeps_delays = range == ContourRange::LineWithDelays;
        let stable = if keeps_delays {
            with_first_delays_taken_out(expr, &s)
        } else {
            with_exponentials_merged(expr, &s)
        };
        let continued = stable.with_linear_factors_of(&s, is_worth_splitting);
        let singularities = Singularities::of(&continued, &stable, range);
        Self::with(continued, singularities, keeps_delays)
    }

    /// `None` if it is not singular at its vertex, which is 0.
    pub fn of_sectorial(sectorial: &Sectorial) -> Option<Self> {
        let singularities = Singularities::of_sectorial(sectorial)?;
        Some(Self::with(sectorial.formula.clone(), singularities, false))
    }

    fn with(expr: Expr, singularities: Singularities, keeps_delays: bool) -> Self {
        Self {
            tape: Tape::compile(std::slice::from_ref(&expr), &[Expr::s()]),
            expr,
            singularities,
            keeps_delays,
            greatest_abscissa: OnceLock::new(),
            tools: SearchTools::default(),
            envelope: OnceLock::new(),
            modulus: OnceLock::new(),
            maps: Memo::default(),
            deep_obstacles: Memo::default(),
        }
    }

    /// To be called before any map is asked for.
    pub fn bound_abscissa(&self, most: f64) {
        self.greatest_abscissa.get_or_init(|| most);
    }

    /// What a curve must resolve to see the peaks of the modulus.
    pub fn watchlist_of_the_modulus(&self) -> Option<&Watchlist> {
        let is_zero_free = self.singularities.has_no_others;
        let make = || {
            limits::enforced_apart(|| Ok(Watchlist::for_the_modulus(&self.expr, is_zero_free)))
                .ok()?
        };
        self.modulus.get_or_init(make).as_ref()
    }

    pub fn envelope(&self) -> &Envelope {
        self.envelope.get_or_init(|| Envelope::new(&self.expr))
    }

    /// How far its values and enclosures can be trusted.
    pub fn rigor(&self) -> Rigor {
        self.expr.rigor()
    }

    /// The obstacles from the real part `left` on, by a deeper search if the map stops short of
    /// that.
    pub fn obstacles_to(
        &self,
        left: f64,
        map: &SingularityMap,
        time: f64,
    ) -> Option<Vec<Complex64>> {
        if map.searched_to <= left {
            return Some(map.obstacles.clone());
        }
        let octave = octave_of(time);
        let unit = 2f64.powi(-octave);
        let needed = ((map.abscissa - left) / unit).ceil() as u32;
        let depth = needed.checked_next_power_of_two()?;
        self.deep_obstacles.get((octave, depth), || {
            let deeper = self.search(unit, depth.into()).ok()?;
            Some(deeper.obstacles)
        })
    }

    fn search(&self, unit: f64, depth: f64) -> Result<SingularityMap, Unlocated> {
        let locator = Locator {
            formula: &self.expr,
            known: &self.singularities,
            tools: &self.tools,
            most: *self.greatest_abscissa.get().unwrap_or(&f64::INFINITY),
            unit,
            depth,
        };
        locator.map()
    }

    /// For the times from `start` to twice that. Sampling takes over where the searches fail, and
    /// where a delay that cannot be split off puts poles at every height.
    fn locate(&self, start: f64, depth: f64) -> Option<SingularityMap> {
        let hidden_delay = self.singularities.hidden_delay;
        let is_endless = |map: &SingularityMap| map.highest_near() * start > INFINITE_HEIGHT;
        let abscissa = match self.search(start.recip(), depth) {
            Ok(map) if hidden_delay.is_some() && !self.keeps_delays && is_endless(&map) => {
                Some(map.abscissa)
            }
            Ok(map) => return Some(map),
            Err(unlocated) => unlocated.abscissa,
        };
        let mut map = sampled_map(self, start, abscissa, None)?;
        map.obstacles.clone_from(&self.singularities.points);
        if let Some(delay) = hidden_delay {
            map.max_frequency = map.max_frequency.max(HIDDEN_DELAY_HEIGHT / delay);
        }
        Some(map)
    }
}

fn octave_of(time: f64) -> i32 {
    time.log2().floor() as i32
}

/// Evaluates a tape of one variable.
pub(in crate::invert) fn evaluator_of<R: Real>(
    tape: &Tape,
    bits: u32,
) -> impl FnMut(&Ball<R>) -> Ball<R> {
    let mut constants = Evaluator::new(bits);
    let mut program = tape.bind(|constant| constants.value(constant));
    move |s| program.value(std::slice::from_ref(s))
}

impl Transform for CompiledTransform {
    fn evaluator<R: Real>(&self, bits: u32) -> impl FnMut(&Ball<R>) -> Ball<R> {
        evaluator_of(&self.tape, bits)
    }

    fn cost(&self) -> u64 {
        self.tape.cost()
    }

    fn singularity_map(&self, time: f64, depth: f64) -> Option<Arc<SingularityMap>> {
        let octave = if self.singularities.are_all_explicit() {
            0
        } else {
            octave_of(time)
        };
        let depth = (depth.ceil() as u32).next_multiple_of(DEPTH_STEP);
        let locate = || self.locate(2f64.powi(octave), depth.into()).map(Arc::new);
        self.maps.get((octave, depth), locate)
    }
}
