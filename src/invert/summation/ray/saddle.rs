//! The real point (s, v) at which the integrand of a double inversion is smallest. Lines through it
//! keep the digits of a tiny value, and its size there is about that of the value.

use crate::invert::analysis::RayTransform;
use crate::number::{Ball, BigFloat, Magnitude};
use num_complex::Complex64;

/// Lengths are in units of 1/t and 1/w, from the corner of the tube.
const NEAREST: f64 = 2.0;
const FURTHEST: f64 = 4096.0;
/// The factors by which a coordinate is moved, in turn.
const STEPS: [f64; 3] = [2.0, 1.25, 1.05];
/// The moves of each round of the descent, as powers of a step.
const MOVES: [[i32; 2]; 5] = [[1, 1], [1, 0], [0, 1], [-1, 0], [0, -1]];
/// Just off the real axes, the transform's zeros do not pass for minima.
const HEIGHTS: [f64; 2] = [0.75, 0.375];
/// Further heights, over the distance from the corner. exp(-1/(s·v)) is tiny near the real axes,
/// and has its saddle points 60° off them.
const TURNS: [[f64; 2]; 2] = [[0.0, 0.0], [1.73, 1.73]];
const BITS: u32 = 128;

#[derive(Clone, Copy)]
pub(super) struct SaddlePoint {
    pub distance: [f64; 2],
    /// That of the inverse, before the factor exp(s·t + v·w)/(t·w) at the corner.
    pub scale: Magnitude,
}

impl SaddlePoint {
    /// By coordinate descent. `corner` holds s·t and v·w.
    pub fn find(transform: &RayTransform, corner: [f64; 2]) -> Self {
        let mut evaluate = transform.evaluator::<BigFloat>(BITS);
        let mut size = |distance: [f64; 2], turns: [f64; 2]| {
            let [a, b] = [0, 1].map(|k| {
                Complex64::new(corner[k] + distance[k], HEIGHTS[k] + turns[k] * distance[k])
            });
            let [p, z] = [a + b, (a - b) / 2.0].map(|x| Ball::from_complex(x, BITS));
            evaluate(p, z).upper()
        };
        let mut level = |distance: [f64; 2]| {
            let largest = TURNS
                .map(|turns| size(distance, turns))
                .into_iter()
                .fold(Magnitude::ZERO, Magnitude::max);
            distance[0] + distance[1] + largest.ln()
        };
        let mut distance = [NEAREST; 2];
        let mut lowest = level(distance);
        for step in STEPS {
            loop {
                let moved = MOVES.map(|powers| [0, 1].map(|k| distance[k] * step.powi(powers[k])));
                let allowed = moved
                    .into_iter()
                    .filter(|point| point.iter().all(|x| (NEAREST..=FURTHEST).contains(x)));
                let mut levels = allowed.map(|point| (point, level(point)));
                let Some(lower) = levels.find(|&(_, level)| level < lowest) else {
                    break;
                };
                (distance, lowest) = lower;
            }
        }
        // The peak is about as wide as the root of its distance. For 1/(s·v) this gives 1.
        let area = (distance[0] * distance[1]).sqrt() / 25.0;
        Self {
            distance,
            scale: Magnitude::exp(lowest) * area,
        }
    }
}
