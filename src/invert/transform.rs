//! What the methods need of a transform.

use super::analysis::Singularities;
use super::sampling;
use crate::algebra::{Evaluator, Expr, Tape};
use crate::number::{Ball, Memo, Real};
use num_complex::Complex64;
use std::sync::Arc;

/// Something that can be evaluated at many s in any tier, is real for real s, and can tell what it knows of its
/// singularities.
pub(super) trait Transform {
    fn evaluator<R: Real>(&self, bits: u32) -> impl FnMut(&Ball<R>) -> Ball<R>;

    /// A rough count of the multiplications in one evaluation.
    fn cost(&self) -> u64;

    /// The singularities that matter at about this time, down to where exp(s·t) has lost `depth` e-folds;
    /// `None` if they cannot be located.
    fn survey(&self, time: f64, depth: f64) -> Option<Arc<Survey>>;
}

#[derive(Clone, Debug)]
pub(super) struct Survey {
    /// No singularity lies to the right of this.
    pub abscissa: f64,
    /// In the upper half-plane. Every singularity lies below and to the left of one, or near the real axis.
    pub obstacles: Vec<Complex64>,
    /// Up to this height the transform may oscillate along a vertical line, although it is analytic.
    pub ripple: f64,
    pub reach: Reach,
    /// Whether there are no singularities at all, so that the abscissa is only a place to start.
    pub is_entire: bool,
    /// What had to be taken on trust, for the notes.
    pub assumption: Option<String>,
}

/// An obstacle this many times 1/t high stands for poles at every height.
pub(super) const ENDLESS: f64 = 1e12;

impl Survey {
    pub fn new(abscissa: f64, reach: Reach) -> Self {
        Self { abscissa, obstacles: Vec::new(), ripple: 0.0, reach, is_entire: false, assumption: None }
    }
}

/// Where a contour may go, from the most freedom to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    /// Around the obstacles and off to the left, where the transform grows more slowly than any exponential.
    LeftPlane,
    /// Along a vertical line only, and the inverse is expected to be smooth.
    Line,
    /// Along a vertical line only, and the inverse may have jumps.
    LineWithDelays,
}

/// An expression in s, compiled.
pub(super) struct Formula {
    pub tape: Tape,
    pub singularities: Singularities,
    /// By octave of time, and depth.
    surveys: Memo<(i32, u32), Option<Arc<Survey>>>,
}

impl Formula {
    /// The expression is in normal form.
    pub fn new(expr: &Expr, reach: Reach) -> Self {
        let continued = expr.with_linear_factors(&Expr::s());
        let singularities = Singularities::of(&continued, reach);
        Self { singularities, tape: Tape::compile(&[continued], &[Expr::s()]), surveys: Memo::default() }
    }
}

/// Evaluates a tape of one variable.
pub(super) fn evaluator_of<R: Real>(tape: &Tape, bits: u32) -> impl FnMut(&Ball<R>) -> Ball<R> {
    let mut constants = Evaluator::new(bits);
    let mut program = tape.bind(|constant| constants.value(constant));
    move |s| program.value(std::slice::from_ref(s))
}

impl Transform for Formula {
    fn evaluator<R: Real>(&self, bits: u32) -> impl FnMut(&Ball<R>) -> Ball<R> {
        evaluator_of(&self.tape, bits)
    }

    fn cost(&self) -> u64 {
        self.tape.cost()
    }

    fn survey(&self, time: f64, depth: f64) -> Option<Arc<Survey>> {
        let octave = if self.singularities.is_timeless() { 0 } else { time.log2().floor() as i32 };
        let (start, depth) = (2f64.powi(octave), (depth.ceil() as u32).next_multiple_of(8));
        let explore = || {
            let located = self.singularities.survey(start.recip(), depth.into());
            located.map_or_else(|unlocated| sampling::survey(self, start, unlocated.abscissa, None), Some).map(
                |mut survey| {
                    if survey.assumption.is_some() {
                        survey.obstacles.clone_from(&self.singularities.points);
                    }
                    Arc::new(survey)
                },
            )
        };
        self.surveys.get((octave, depth), explore)
    }
}
