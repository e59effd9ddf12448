//! Follows the watched operands along a straight leg.
//!
//! A step is short enough if an enclosure shows that no operand winds on it, or else if the changes
//! of each logarithm agree with the integral of its slope, in modulus and in phase. A zero near the
//! step spoils that agreement, whatever its side. All operands share the steps. So a zero cannot
//! hide beside a pole, which is a zero of an inner operand.

use super::sample::{OperandSample, Sampler};
use super::watchlist::{Role, Watchlist};
use crate::algebra::Program;
use crate::context::{Budget, Exhausted};
use crate::invert::analysis::envelope::price_of_enclosure;
use crate::number::{Enclosure, Interval};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};
use std::rc::Rc;

/// By how much the change of a logarithm over half a step may differ from the integral of its
/// slope. A zero near the step makes that about 1.
const MISMATCH: f64 = 0.02;
/// The same for an exponent, apart from a share of its size, and for the level of the transform.
const LEVEL_MISMATCH: f64 = 0.5;
/// An enclosure whose modulus varies by more e-folds may be near a zero.
const NARROW: f64 = 2.0;
/// No step is halved below this, in the parameter of its leg.
const SHORTEST_STEP: f64 = 1e-13;
/// The steps of one leg. A zero close by takes two for each halving.
const MAX_STEPS: u32 = 1500;
/// A slope is measured again once the steps have become this much shorter.
const STALE: f64 = 1024.0;

/// Why a leg could not be followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::invert) enum Obstruction {
    /// It meets a zero or a cut, or comes too near to too many.
    Singular,
    /// An operand has no value on it.
    NoValue,
    Budget,
}

impl From<Exhausted> for Obstruction {
    fn from(_: Exhausted) -> Self {
        Self::Budget
    }
}

/// The points `origin` + `direction`·sinh τ: evenly spaced near the origin, and geometrically far
/// from it.
#[derive(Clone, Copy, Debug)]
pub(in crate::invert) struct Leg {
    pub origin: Complex64,
    pub direction: Complex64,
    /// The range of τ.
    pub span: Interval,
}

impl Leg {
    pub fn between(from: Complex64, to: Complex64) -> Self {
        Self {
            origin: from,
            direction: to - from,
            span: Interval::new(0.0, 1f64.asinh()),
        }
    }

    /// Up the line with this real part, between heights that are given in units.
    pub fn upwards(re: f64, unit: f64, heights: Interval) -> Self {
        Self {
            origin: re.into(),
            direction: Complex64::new(0.0, unit),
            span: Interval::new(heights.low.asinh(), heights.high.asinh()),
        }
    }

    fn at(&self, parameter: f64) -> Complex64 {
        self.origin + self.direction * parameter.sinh()
    }
}

/// The phases of the operands at both ends of a path, continued along it. Each is right to within a
/// quarter-turn.
#[derive(Clone, Debug, Default)]
pub(in crate::invert) struct Passage {
    pub(super) ends: Vec<[f64; 2]>,
    /// The integral of the transform's modulus, over its limit.
    pub mass: f64,
    /// The distance from the origin of the leg, in units of its direction, up to which that modulus
    /// was seen to exceed the limit.
    pub peak: Option<f64>,
}

impl Passage {
    /// This path, and then one that starts where it ends.
    pub(super) fn then(mut self, next: &Self) -> Self {
        if self.ends.is_empty() {
            return next.clone();
        }
        for ([_, last], [from, to]) in self.ends.iter_mut().zip(&next.ends) {
            *last += reduced(from - *last) + (to - from);
        }
        Self {
            mass: self.mass + next.mass,
            peak: next.peak.or(self.peak),
            ..self
        }
    }

    pub(super) fn reversed(mut self) -> Self {
        self.ends.iter_mut().for_each(|ends| ends.reverse());
        self
    }
}

/// Less whole turns.
fn reduced(angle: f64) -> f64 {
    angle - TAU * (angle / TAU).round()
}

/// The operands at one point, and the length of step that their slopes were measured for.
type LegNode = Option<(Rc<[OperandSample]>, f64)>;

pub(in crate::invert) struct Follower<'a> {
    list: &'a Watchlist,
    sampler: Sampler<'a>,
    /// `None` for operands that have no enclosures.
    on_boxes: Option<Program<'a, Enclosure>>,
    budget: &'a Budget,
}

impl<'a> Follower<'a> {
    pub fn new(list: &'a Watchlist, budget: &'a Budget) -> Self {
        Self {
            list,
            sampler: Sampler::new(list),
            on_boxes: (!list.is_opaque).then(|| list.tape.bind(Enclosure::of_constant)),
            budget,
        }
    }

    /// Sets the limit on the logarithm of the transform's modulus.
    pub fn limit_level(&mut self, limit: f64) {
        self.sampler.limit = limit;
    }

    pub fn follow(&mut self, leg: Leg) -> Result<Passage, Obstruction> {
        self.sampler.tier = self.sampler.tier.saturating_sub(1);
        let mut passage = Passage::default();
        let mut start: LegNode = None;
        let mut position = leg.span.low;
        // The ends of the steps that are still to be taken, the nearest last.
        let mut pending: Vec<(f64, LegNode)> = vec![(leg.span.high, None)];
        for _ in 0..MAX_STEPS {
            let Some((next, mut end)) = pending.pop() else {
                return Ok(passage);
            };
            let span = Interval::new(position, next);
            let mut middle = None;
            if let Some(step) = self.step(leg, span, [&mut start, &mut middle, &mut end])? {
                passage = passage.then(&step);
                (position, start) = (next, end);
            } else if span.width() > SHORTEST_STEP {
                pending.extend([(next, end), (position.midpoint(next), middle)]);
            } else {
                break;
            }
        }
        Err(Obstruction::Singular)
    }

    /// `None` if the step is too long. The nodes are those at its start, middle and end.
    fn step(
        &mut self,
        leg: Leg,
        span: Interval,
        nodes: [&mut LegNode; 3],
    ) -> Result<Option<Passage>, Obstruction> {
        let list = self.list;
        let limit = self.sampler.limit;
        let boxes = self.enclose(leg, span)?;
        let enclosed = |k: usize| enclosed_change(boxes.get(k)?, list.roles[k], limit);
        let all = 0..list.roles.len();
        // An enclosure needs no help from the steps to see what inner operands do.
        let if_it_matters = |k: usize| match list.roles[k] {
            Role::Exponent | Role::Factor => Some(OperandChange::default()),
            _ => enclosed(k),
        };
        let changes: Option<Vec<_>> = all.clone().map(if_it_matters).collect();
        let changes = match changes {
            Some(changes) => changes,
            None => {
                let [first, second, third] = self.sample(leg, span, nodes)?;
                let mut changes = Vec::with_capacity(list.roles.len());
                for k in all {
                    let samples = [first[k], second[k], third[k]];
                    let sampled = sampled_change(samples, span.width(), list.roles[k], limit)?;
                    let is_narrow = |_: &OperandChange| boxes[k].log_size.width() < NARROW;
                    match sampled.or_else(|| enclosed(k).filter(is_narrow)) {
                        Some(change) => changes.push(change),
                        None => return Ok(None),
                    }
                }
                changes
            }
        };
        let level = changes.last().map_or(0.0, |change| change.level);
        let distances = Interval::new(span.low.sinh(), span.high.sinh());
        Ok(Some(Passage {
            ends: changes.iter().map(|change| change.phases).collect(),
            mass: (level - limit).exp() * distances.width(),
            peak: (level > limit).then_some(distances.high),
        }))
    }

    fn enclose(&mut self, leg: Leg, span: Interval) -> Result<Vec<Enclosure>, Obstruction> {
        let Some(program) = &mut self.on_boxes else {
            return Ok(Vec::new());
        };
        self.budget.spend(price_of_enclosure(&self.list.tape))?;
        let [from, to] = [span.low, span.high].map(|parameter| leg.at(parameter));
        let re = Interval::around([from.re, to.re]);
        let im = Interval::around([from.im, to.im]);
        Ok(program
            .run(&[Enclosure::rectangle(re, im)])
            .copied()
            .collect())
    }

    fn sample(
        &mut self,
        leg: Leg,
        span: Interval,
        nodes: [&mut LegNode; 3],
    ) -> Result<[Rc<[OperandSample]>; 3], Obstruction> {
        let step = span.width();
        let parameters = [span.low, span.low.midpoint(span.high), span.high];
        let mut samples: [Rc<[OperandSample]>; 3] = Default::default();
        for ((node, parameter), sample) in nodes.into_iter().zip(parameters).zip(&mut samples) {
            *sample = match node {
                Some((known, measured_for)) if *measured_for < STALE * step => known.clone(),
                _ => {
                    let velocity = leg.direction * parameter.cosh();
                    let new = self
                        .sampler
                        .at(leg.at(parameter), velocity, step, self.budget)?;
                    node.insert((new.into(), step)).0.clone()
                }
            };
        }
        Ok(samples)
    }
}

/// What one operand does on one step.
#[derive(Clone, Copy, Default)]
struct OperandChange {
    /// At the start and at the end.
    phases: [f64; 2],
    /// The highest logarithm of its modulus.
    level: f64,
}

/// `None` if the enclosure is too wide to tell.
fn enclosed_change(values: &Enclosure, role: Role, limit: f64) -> Option<OperandChange> {
    let phase = values.phase().filter(|phase| phase.width() < 0.9 * PI);
    let is_clear = match role {
        Role::Exponent => values.re.width() < 1.0,
        Role::Factor | Role::Denominator => phase.is_some(),
        Role::Radicand => values.principal_angle().1,
        Role::Transform => values.log_size.high <= limit,
    };
    (values.analytic && is_clear).then(|| OperandChange {
        phases: [phase.map_or(0.0, |phase| phase.low.midpoint(phase.high)); 2],
        level: values.log_size.high,
    })
}

/// `None` if the samples, at the start, the middle and the end, do not resolve the operand.
fn sampled_change(
    samples: [OperandSample; 3],
    step: f64,
    role: Role,
    limit: f64,
) -> Result<Option<OperandChange>, Obstruction> {
    let [a, m, b] = samples;
    // The integrals, over each half, of the parabola through the slopes.
    let expected = [
        (5.0 * a.slope + 8.0 * m.slope - b.slope) * step / 24.0,
        (5.0 * b.slope + 8.0 * m.slope - a.slope) * step / 24.0,
    ];
    let mut mismatches = [
        m.value - a.value - expected[0],
        b.value - m.value - expected[1],
    ];
    let largest = |of: fn(&OperandSample) -> f64| samples.iter().map(of).fold(f64::MIN, f64::max);
    let level = largest(|sample| sample.value.re);
    let is_within = |mismatches: [Complex64; 2], tolerance: f64| {
        mismatches
            .iter()
            .all(|mismatch| mismatch.norm() <= tolerance)
    };
    let mut phases = [a.value.im; 3];
    let is_resolved = match role {
        Role::Exponent => {
            let size = (b.value - a.value).norm() - largest(|sample| -sample.value.re.abs());
            is_within(mismatches, LEVEL_MISMATCH + MISMATCH * size)
        }
        Role::Transform => {
            let rise = step * largest(|sample| sample.slope.re.abs());
            let of_the_level = mismatches.map(|mismatch| mismatch.re.into());
            level > limit || level + rise <= limit || is_within(of_the_level, LEVEL_MISMATCH)
        }
        Role::Factor | Role::Denominator | Role::Radicand => {
            for half in 0..2 {
                mismatches[half].im = reduced(mismatches[half].im);
                phases[half + 1] = phases[half] + expected[half].im + mismatches[half].im;
            }
            is_within(mismatches, MISMATCH)
        }
    };
    let meets_the_cut = phases.iter().any(|phase| phase.abs() >= PI - 1e-9);
    if is_resolved && role == Role::Radicand && meets_the_cut {
        return Err(Obstruction::Singular);
    }
    Ok(is_resolved.then_some(OperandChange {
        phases: [phases[0], phases[2]],
        level,
    }))
}
