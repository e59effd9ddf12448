//! Where a transform is singular, as far as it matters at a given time.

use super::enclosure::Enclosure;
use super::normal_form::critical_operand;
use super::search::Search;
use crate::algebra::{Evaluator, Expr, Tape, postorder};
use crate::invert::transform::{Reach, Survey};
use crate::number::{Ball, Budget, Magnitude, Memo, Rational, Scalar};
use num_complex::Complex64;
use std::sync::Arc;

/// Steps of the tape, summed over boxes, that one survey may take.
const SEARCH_STEPS: u64 = 4_000_000;
/// Singularities are looked for up to this many times 1/t from the origin, and further if the constants are large.
const HORIZON: f64 = 1e15;

pub(in crate::invert) struct Singularities {
    /// Poles and branch points that show as linear factors, mirrored into the upper half-plane.
    points: Vec<Complex64>,
    /// The parts that may be singular elsewhere.
    suspects: Option<Tape>,
    /// The derivatives of exponents that have poles, near which the transform oscillates.
    phases: Option<Tape>,
    /// The square of the constant that is furthest from 1, or of its reciprocal.
    scale: f64,
    reach: Reach,
    surveys: Memo<(i32, u32), Option<Arc<Survey>>>,
}

impl Singularities {
    /// The transform is in normal form, with linear factors.
    pub fn of(transform: &Expr, reach: Reach) -> Self {
        let s = Expr::s();
        let (mut roots, mut suspects, mut phases) = (Vec::new(), Vec::new(), Vec::new());
        for part in transform.parts_with(&s) {
            match critical_operand(part).map(|operand| operand.as_linear_factor(&s)) {
                Some(Some(root)) if !roots.contains(&root) => roots.push(root),
                Some(None) => suspects.push(part.clone()),
                _ => {}
            }
            let has_pole = |inner: &&Expr| inner.base_and_exponent().1.sign().is_some_and(|sign| sign.is_lt());
            phases.extend(
                part.exponent_of_e()
                    .filter(|exponent| exponent.parts_with(&s).iter().any(has_pole))
                    .map(|exponent| exponent.diff(&s)),
            );
        }
        let mut points: Vec<(Complex64, Expr)> = roots.into_iter().map(|root| (root.to_complex(), root)).collect();
        points.sort_by(|a, b| b.0.re.total_cmp(&a.0.re));
        // A tail, (1 - F(s))/s, has no pole at 0; its digits depend on knowing that.
        let removable = |root: &Expr| root.as_rational().is_some() && is_regular_at(transform, root);
        let points = points
            .iter()
            .skip_while(|(_, root)| removable(root))
            .map(|(z, _)| Complex64::new(z.re, z.im.abs()))
            .collect();
        let numbers = postorder(&suspects, |part| part.depends_on(&s)).into_iter().filter(|part| part.is_constant());
        let scale = numbers
            .map(|number| number.to_complex().norm())
            .fold(1.0, |scale: f64, size| scale.max(size).max(size.recip()))
            .powi(2);
        let compile = |parts: Vec<Expr>| (!parts.is_empty()).then(|| Tape::compile(&parts, std::slice::from_ref(&s)));
        Self { points, suspects: compile(suspects), phases: compile(phases), scale, reach, surveys: Memo::default() }
    }

    /// What matters at about this time, down to where exp(s·t) has lost `depth` e-folds. `None` if the search fails.
    pub fn survey(&self, time: f64, depth: f64) -> Option<Arc<Survey>> {
        let octave = if self.suspects.is_some() || self.phases.is_some() { time.log2().floor() as i32 } else { 0 };
        let depth = (depth.ceil() as u32).next_multiple_of(8);
        self.surveys.get((octave, depth), || self.explore(0.5f64.powi(octave), depth.into()).map(Arc::new))
    }

    fn explore(&self, unit: f64, depth: f64) -> Option<Survey> {
        let rightmost = self.points.first().map(|point| point.re);
        let mut survey = Survey {
            abscissa: rightmost.unwrap_or(0.0),
            obstacles: self.points.clone(),
            reach: self.reach,
            ripple: 0.0,
        };
        if !self.points.iter().all(|point| point.is_finite()) {
            return None;
        }
        if let Some(suspects) = &self.suspects {
            let mut search = Search {
                program: suspects.bind(|constant| Enclosure::of_ball(&constant.accurate_ball())),
                unit,
                horizon: (HORIZON * unit).max(1e3 * self.scale).min(1e150),
                budget: Budget::new(SEARCH_STEPS / (suspects.steps() as u64).max(20)),
            };
            survey.abscissa = search.abscissa(rightmost.unwrap_or(-1e9 * unit)).ok()?;
            let floor = |re: f64| {
                self.points
                    .iter()
                    .filter(|point| point.re >= re)
                    .fold(0.0, |floor: f64, point| floor.max(1.05 * point.im + 0.5 * unit))
            };
            // Without delays the search is cheap, and goes deep enough to see a large residue far to the left.
            let depth = if self.reach == Reach::LeftPlane { 8.0 * depth } else { depth };
            survey.obstacles.extend(search.skyline(survey.abscissa, depth, floor).ok()?);
        }
        survey.ripple = self.phases.as_ref().map_or(0.0, |phases| self.ripple(phases, survey.abscissa + unit, unit));
        Some(survey)
    }

    /// The height up to which an exponential turns fast enough, along the line, to keep step with exp(s·t).
    fn ripple(&self, phases: &Tape, line: f64, unit: f64) -> f64 {
        let mut evaluator = Evaluator::<f64>::new(53);
        let mut program = phases.bind(|constant| evaluator.value(constant));
        let top = self.points.iter().fold(0.0, |top: f64, point| top.max(point.im));
        let mut is_fast = |height: f64| {
            let point = [Ball::from_complex(Complex64::new(line, height), 53)];
            program.run(&point).map(Ball::lower).sum::<Magnitude>() > Magnitude::of(0.25 / unit)
        };
        (0..80)
            .rev()
            .map(|step| top + unit * 1.5f64.powi(step))
            .find(|&height| is_fast(height))
            .map_or(0.0, |height| top + 1.5 * (height - top))
    }
}

/// Whether an apparent pole cancels. Only a transform without roots or logarithms there can have a removable one.
fn is_regular_at(transform: &Expr, point: &Expr) -> bool {
    let s = Expr::s();
    let branches = |part: &&Expr| {
        part.base_and_exponent().1.as_integer().is_none_or(|power| power > 0)
            && critical_operand(part).is_some_and(|operand| operand.subs(&s, point).vanishes())
    };
    let is_essential =
        |part: &&Expr| part.exponent_of_e().is_some_and(|exponent| !exponent.subs(&s, point).is_finite());
    let parts = transform.parts_with(&s);
    !parts.iter().any(|part| branches(part) || is_essential(part))
        && transform.expansion(&s, point, &Rational::ZERO).is_ok_and(|expansion| {
            expansion.growth.valuation().is_none()
                && expansion.series.trimmed().valuation().is_none_or(|power| *power >= Rational::ZERO)
        })
}
