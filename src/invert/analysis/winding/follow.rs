//! Follows the watched operands along a straight leg.

use super::change::{OperandChange, enclosed_change, reduced, sampled_change};
use super::sample::{Obstruction, OperandSample, Sampler};
use super::watchlist::{Role, Watchlist};
use crate::algebra::Program;
use crate::context::Budget;
use crate::invert::analysis::envelope::price_of_enclosure;
use crate::number::{Enclosure, Interval};
use num_complex::Complex64;
use std::rc::Rc;

/// An enclosure whose modulus varies by more e-folds may be near a zero.
const NARROW: f64 = 2.0;
/// No step is halved below this, in the parameter of its leg.
const SHORTEST_STEP: f64 = 1e-13;
/// The same for the root of an equation, which costs ever more towards its cut.
const SHORTEST_STEP_OF_A_ROOT: f64 = 1e-4;

/// The steps of one leg. A zero close by takes two for each halving.
const MAX_STEPS: u32 = 1500;
/// A slope is measured again once the steps have become this much shorter.
const STALE: f64 = 1024.0;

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

    /// With its points closest together at the start, where they are spaced by `unit`.
    pub fn away_from(from: Complex64, to: Complex64, unit: f64) -> Self {
        let length = (to - from).norm() / unit;
        Self {
            origin: from,
            direction: (to - from) / length,
            span: Interval::new(0.0, length.asinh()),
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

/// The operands at one point, and the length of step that their slopes were measured for.
type LegNode = Option<(Rc<[OperandSample]>, f64)>;

pub(in crate::invert) struct Follower<'a> {
    list: &'a Watchlist,
    sampler: Sampler<'a>,
    /// `None` for operands that have no enclosures.
    on_boxes: Option<Program<'a, Enclosure>>,
    /// The end of the last leg and its direction, for a leg that goes on from there.
    last: Option<([Complex64; 2], LegNode)>,
    /// Whether the last enclosure was narrow enough.
    enclosures_serve: bool,
    budget: &'a Budget,
}

impl<'a> Follower<'a> {
    pub fn new(list: &'a Watchlist, budget: &'a Budget) -> Self {
        Self {
            list,
            sampler: Sampler::new(list),
            on_boxes: (!list.is_opaque).then(|| list.tape.bind(Enclosure::of_constant)),
            last: None,
            enclosures_serve: true,
            budget,
        }
    }

    /// Sets the limit on the logarithm of the transform's modulus.
    pub fn limit_level(&mut self, limit: f64) {
        self.sampler.limit = limit;
    }

    pub fn follow(&mut self, leg: Leg) -> Result<Passage, Obstruction> {
        self.sampler.tier = self.sampler.tier.saturating_sub(1);
        let shortest = if self.list.has_roots {
            SHORTEST_STEP_OF_A_ROOT
        } else {
            SHORTEST_STEP
        };
        let mut passage = Passage::default();
        let joint = [leg.at(leg.span.low), leg.direction];
        let mut start = self
            .last
            .take()
            .filter(|last| last.0 == joint)
            .and_then(|last| last.1);
        let mut position = leg.span.low;
        // The ends of the steps that are still to be taken, the nearest last.
        let mut pending: Vec<(f64, LegNode)> = vec![(leg.span.high, None)];
        for _ in 0..MAX_STEPS {
            let Some((next, mut end)) = pending.pop() else {
                self.last = Some(([leg.at(position), leg.direction], start));
                return Ok(passage);
            };
            let span = Interval::new(position, next);
            let mut middle = None;
            if let Some(step) = self.step(leg, span, [&mut start, &mut middle, &mut end])? {
                passage = passage.then(&step);
                (position, start) = (next, end);
            } else if span.width() > shortest {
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
        let Some(changes) = self.changes(leg, span, nodes)? else {
            return Ok(None);
        };
        let limit = self.sampler.limit;
        let level = changes.last().map_or(0.0, |change| change.level);
        let distances = Interval::new(span.low.sinh(), span.high.sinh());
        Ok(Some(Passage {
            ends: changes.iter().map(|change| change.phases).collect(),
            mass: (level - limit).exp() * distances.width(),
            peak: (level > limit).then_some(distances.high),
        }))
    }

    /// An enclosure costs as much as many samples, so it comes first only while it serves.
    fn changes(
        &mut self,
        leg: Leg,
        span: Interval,
        nodes: [&mut LegNode; 3],
    ) -> Result<Option<Vec<OperandChange>>, Obstruction> {
        let roles = &self.list.roles;
        let limit = self.sampler.limit;
        let mut boxes = Vec::new();
        if self.enclosures_serve {
            boxes = self.enclose(leg, span)?;
            if let Some(changes) = self.by_enclosures(&boxes) {
                return Ok(Some(changes));
            }
        }
        let sampled = self.sample(leg, span, nodes).and_then(|[a, m, b]| {
            let change =
                |k: usize| sampled_change([a[k], m[k], b[k]], span.width(), roles[k], limit);
            (0..roles.len()).map(change).collect::<Result<Vec<_>, _>>()
        });
        let is_resolved = sampled
            .as_ref()
            .is_ok_and(|all| all.iter().all(Option::is_some));
        if !is_resolved && boxes.is_empty() {
            boxes = self.enclose(leg, span)?;
            if let Some(changes) = self.by_enclosures(&boxes) {
                return Ok(Some(changes));
            }
        }
        let if_narrow = |k: usize| {
            let values = boxes
                .get(k)
                .filter(|values| values.log_size.width() < NARROW)?;
            enclosed_change(values, roles[k], limit)
        };
        let either = |(k, change): (usize, Option<_>)| change.or_else(|| if_narrow(k));
        Ok(sampled?.into_iter().enumerate().map(either).collect())
    }

    /// An enclosure needs no help from the steps to see what inner operands do.
    fn by_enclosures(&mut self, boxes: &[Enclosure]) -> Option<Vec<OperandChange>> {
        let change = |(k, &role): (usize, &Role)| match role {
            Role::Exponent | Role::Factor => Some(OperandChange::default()),
            _ => enclosed_change(boxes.get(k)?, role, self.sampler.limit),
        };
        let changes: Option<Vec<_>> = self.list.roles.iter().enumerate().map(change).collect();
        self.enclosures_serve = changes.is_some();
        changes
    }

    fn enclose(&mut self, leg: Leg, span: Interval) -> Result<Vec<Enclosure>, Obstruction> {
        let Some(program) = &mut self.on_boxes else {
            return Ok(Vec::new());
        };
        self.budget.spend(price_of_enclosure(&self.list.tape))?;
        let [from, to] = [span.low, span.high].map(|parameter| leg.at(parameter));
        let re = Interval::around([from.re, to.re]);
        let im = Interval::around([from.im, to.im]);
        let s = [Enclosure::rectangle(re, im)];
        Ok(self.budget.metered(|| program.run(&s).copied().collect())?)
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
