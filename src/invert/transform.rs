//! What the methods need of a transform.

use super::analysis::Singularities;
use crate::algebra::{Evaluator, Expr, Tape};
use crate::number::{Ball, Real};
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
}

/// Where a contour may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    singularities: Singularities,
}

impl Formula {
    /// The expression is in normal form.
    pub fn new(expr: &Expr, reach: Reach) -> Self {
        let continued = expr.with_linear_factors(&Expr::s());
        Self { singularities: Singularities::of(&continued, reach), tape: Tape::compile(&[continued], &[Expr::s()]) }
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
        self.singularities.survey(time, depth)
    }
}
