//! Bounds the remainder of a contour by the structure of the transform, with no enclosures.
//!
//! The path goes up a line left of the contour's end, and then out along the diagonal. On it the
//! transform is bounded by a power of |s|, so the further left it lies, the less it adds.

use super::remainder::{RemainderBound, RemainderQuery};
use crate::invert::analysis::{CompiledTransform, Transform};
use crate::number::{Ball, Magnitude};

/// The bound on the path may be so many e-folds above the transform. With more, a part that is
/// negligible on the contour could be all but a delay, and have a narrow peak at the time.
const MAX_EXCESS: f64 = 70.0;
/// The path lies so many e-folds further left than it must, which covers the length of the line
/// and the growth along the diagonal.
const SPARE_DEPTH: f64 = 16.0;
/// The line ends within this many times its first height from the origin.
const REACH: f64 = 16.0;

/// `None` if the structure tells nothing, or too little.
pub(in crate::invert) fn remainder_by_structure(
    formula: &CompiledTransform,
    query: RemainderQuery,
) -> Option<RemainderBound> {
    let bound = formula.singularities.sectorial.as_ref()?;
    let frame = query.frame;
    let height = query.covered.height_at(f64::INFINITY) * frame.rate.low;
    let reach = REACH + (frame.shift - bound.vertex).abs() / height;
    let largest = bound.above(height, reach);
    let bits = f64::MANTISSA_DIGITS;
    let on_the_axis = Ball::<f64>::from_f64(frame.shift + height, bits);
    let typical = formula.evaluator(bits)(&on_the_axis).lower();
    let depth = (largest / query.allowed).ln().max(0.0) + SPARE_DEPTH;
    let is_within_reach = 1.5 * depth * frame.rate.high <= REACH * height;
    let is_tight = largest <= typical * Magnitude::exp(MAX_EXCESS) && largest.is_finite();
    (is_within_reach && is_tight).then(|| RemainderBound {
        size: largest * Magnitude::exp(-depth) * (3.0 * depth),
        depth,
        ..RemainderBound::NONE
    })
}
