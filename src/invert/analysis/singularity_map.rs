//! Where a transform is singular, and so where a contour may go.

use crate::algebra::ContourRange;
use num_complex::Complex64;
use std::f64::consts::LN_10;

/// An obstacle this many times 1/t high stands for poles at every height.
pub(in crate::invert) const INFINITE_HEIGHT: f64 = 1e12;
/// The e-folds by which a residue may exceed the value, and still not matter at its depth.
const DEPTH_MARGIN: f64 = 8.0;

/// How many e-folds of exp(s·t) make a singularity too far left to matter.
pub(in crate::invert) fn depth_for(digits: f64) -> f64 {
    LN_10 * digits + DEPTH_MARGIN
}

/// The singularities that matter at about one time.
#[derive(Clone, Debug)]
pub(in crate::invert) struct SingularityMap {
    /// No singularity lies to the right of this.
    pub abscissa: f64,
    /// In the upper half-plane. Every singularity lies below and to the left of one, or near the
    /// real axis.
    pub obstacles: Vec<Complex64>,
    /// Left of this there may be singularities that are no obstacles.
    pub searched_to: f64,
    /// Up to this frequency a transform that can only be sampled is taken to oscillate.
    pub max_frequency: f64,
    pub range: ContourRange,
    /// Whether there are no singularities at all, so that the abscissa is only a place to start.
    pub is_entire: bool,
    /// Whether curves found the obstacles. Boxes then seldom bound the remainder.
    pub is_counted: bool,
    /// Above this frequency nothing was looked for.
    pub ceiling: f64,
    /// What had to be taken on trust, for the notes.
    pub assumption: Option<String>,
}

impl SingularityMap {
    pub fn new(abscissa: f64, range: ContourRange) -> Self {
        Self {
            abscissa,
            obstacles: Vec::new(),
            searched_to: f64::NEG_INFINITY,
            max_frequency: 0.0,
            range,
            is_entire: false,
            is_counted: false,
            ceiling: f64::INFINITY,
            assumption: None,
        }
    }

    /// Whether it rests on samples, and says what is assumed in the place of a bound.
    pub fn is_sampled(&self) -> bool {
        self.assumption.is_some()
    }

    /// The height of the highest obstacle as far left as was searched.
    pub fn highest_near(&self) -> f64 {
        let near = self.obstacles.iter().filter(|z| z.re >= self.searched_to);
        near.map(|obstacle| obstacle.im).fold(0.0, f64::max)
    }

    /// The obstacles in the variable of the methods, z = (s - abscissa)·t.
    pub fn scaled_obstacles(&self, time: f64) -> impl Iterator<Item = Complex64> {
        self.obstacles
            .iter()
            .map(move |obstacle| (obstacle - self.abscissa) * time)
    }
}
