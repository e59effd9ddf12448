//! A root that is continued analytically from large real s.
//!
//! The path is fixed, so that the value is a function of s alone: from far right on the real axis
//! up to the height of s, and then left. So every cut runs left from its branch point.

use super::equation::{RootFinder, RootProblem, converted};
use super::trouble::{Trouble, Valued, capped};
use crate::algebra::{Expr, postorder};
use crate::number::{Ball, Magnitude, Memo, Real};

const FLOAT: u32 = f64::MANTISSA_DIGITS;

/// The path starts at this many times the ratio of the largest number in the equation to the least.
const FAR_RIGHT: f64 = 256.0;

/// Where the root cannot be found, as when it underflows, the start moves in by this factor.
const NEARER: f64 = 8.0;

/// The steps, failed ones included, that one leg of the path may take.
const MAX_STEPS: u32 = 600;

/// A step is this much longer than one that succeeded, and half as long as one that failed.
const GROWTH: f64 = 1.3;

/// A root that is lost beyond 10 to this power or its reciprocal, or this near its end, is followed
/// again in a higher tier.
const EXTREME_DECADES: f64 = 100.0;
const NEXT_TO_THE_END: f64 = 1e-6;

/// The share of the last step below which its chord is forgotten.
const STALE_SHARE: f64 = 0.1;

/// A step that is not proved may change the slope by this share. The second correction of Newton's
/// method may be this share of the first.
const SLOPE_CHANGE: f64 = 0.25;
const CONVERGENCE: f64 = 0.125;

/// Along the path, Newton's method stops at this share of its first correction.
const ROUGH: f64 = 1e-4;

/// The real s at which a path starts, and the root there.
type PathStart = (f64, Ball<f64>);

pub(super) struct Branch {
    equation: RootProblem,
    /// So many of the first inputs move along the path.
    moving: usize,
    /// The least and the largest of 1 and the sizes of the constants.
    scales: [f64; 2],
    /// By the bits of the other inputs.
    starts: Memo<Vec<[u64; 2]>, Valued<PathStart>>,
}

fn including([least, largest]: [f64; 2], size: f64) -> [f64; 2] {
    if size.is_normal() {
        [least.min(size), largest.max(size)]
    } else {
        [least, largest]
    }
}

impl Branch {
    pub fn new(equation: RootProblem, body: &Expr, moving: usize) -> Self {
        let parts = postorder([body], |part| !part.is_constant()).into_iter();
        let constants = parts.filter(|part| part.is_constant());
        let sizes = constants.map(|constant| constant.ball(FLOAT).size().to_f64());
        Self {
            equation,
            moving,
            scales: sizes.fold([1.0; 2], including),
            starts: Memo::default(),
        }
    }

    /// A real s from which on the root is taken to have no singularity.
    pub fn far_right(&self, others: impl Iterator<Item = f64>) -> f64 {
        let [least, largest] = others.fold(self.scales, including);
        (FAR_RIGHT * largest / least).min(1e100)
    }

    pub fn value<R: Real>(&self, inputs: &[Ball<R>], bits: u32) -> Valued<Ball<R>> {
        let rough = match self.follow::<R, f64>(inputs, FLOAT) {
            Err(Trouble::NoValue) if bits > FLOAT => self.follow::<R, R>(inputs, bits),
            outcome => outcome.map(|root| converted(&root, bits)),
        };
        match rough.and_then(|rough| self.equation.at(inputs, bits).enclosed(rough)) {
            Err(Trouble::NoValue | Trouble::MultipleRoot) => Err(Trouble::BranchLost),
            outcome => outcome,
        }
    }

    fn start(&self, inputs: &[Ball<f64>]) -> Valued<PathStart> {
        let others = &inputs[self.moving..];
        let key = others.iter().map(|x| [x.re().to_bits(), x.im().to_bits()]);
        self.starts.get(key.collect(), || {
            let root_at = |place: f64| {
                let mut inputs = inputs.to_vec();
                inputs[..self.moving].fill(Ball::from_f64(place, FLOAT));
                let root = capped(FLOAT, || self.equation.root(&inputs, FLOAT));
                Ok((place, root?.centre()))
            };
            let mut place = self.far_right(others.iter().map(|x| x.size().to_f64()));
            let mut start = root_at(place);
            while start.as_ref().is_err_and(|&why| why != Trouble::Work)
                && place > FAR_RIGHT / NEARER
            {
                place /= NEARER;
                start = root_at(place).or(start);
            }
            start
        })
    }

    /// Follows the path in the tier `T`. The trouble is `NoValue` where a higher tier may help: the
    /// root has left the range, or was lost only next to the end.
    fn follow<R: Real, T: Real>(&self, inputs: &[Ball<R>], bits: u32) -> Valued<Ball<T>> {
        let floats: Vec<Ball<f64>> = inputs.iter().map(|x| converted(x, FLOAT)).collect();
        let (place, root) = self.start(&floats)?;
        let inputs: Vec<Ball<T>> = inputs.iter().map(|x| converted(x, bits)).collect();
        let end = &inputs[..self.moving];
        let start = vec![Ball::from_f64(place, bits); self.moving];
        let corner = |z: &Ball<T>| {
            let right = T::from_f64(place.max(z.re().to_f64()), bits);
            Ball::new(right, z.im().clone(), Magnitude::ZERO)
        };
        let corner: Vec<Ball<T>> = end.iter().map(corner).collect();
        let mut tracker = RootTracker {
            finder: self.equation.at(&inputs, bits),
            root: converted(&root, bits),
            velocity: Ball::zero(bits),
            least_stride: place.recip(),
        };
        for leg in [[&start[..], &corner], [&corner, end]] {
            let before = tracker.root.clone();
            if !(self.equation.is_elementary && tracker.follow(leg, true)?) {
                tracker.root = before;
                if !tracker.follow(leg, false)? {
                    let is_extreme = tracker.root.size().log10().abs() > EXTREME_DECADES;
                    let stop = &tracker.finder.run.inputs_mut()[0];
                    let is_at_the_end = (stop - &end[0]).size() <= end[0].size() * NEXT_TO_THE_END;
                    return Err(if is_extreme || is_at_the_end {
                        Trouble::NoValue
                    } else {
                        Trouble::BranchLost
                    });
                }
            }
        }
        Ok(tracker.root)
    }
}

struct RootTracker<'a, R> {
    finder: RootFinder<'a, R>,
    root: Ball<R>,
    /// Its change on the last step, over that of s.
    velocity: Ball<R>,
    /// A step that is not proved may be this long, however near it is to 0.
    least_stride: f64,
}

impl<R: Real> RootTracker<'_, R> {
    /// Whether the root could be followed along the segment.
    fn follow(&mut self, [from, to]: [&[Ball<R>]; 2], proves: bool) -> Valued<bool> {
        let is_collapsed = |(next, here): (&Ball<R>, &Ball<R>)| {
            (next - here).size() <= here.size() * here.unit().sqrt()
        };
        let mut here = from.to_vec();
        // The share of the rest of the way that the next step takes.
        let mut share = 1.0;
        let mut last_share = share;
        for _ in 0..MAX_STEPS {
            let bits = self.root.bits();
            // From the nearer end, as either may be tiny beside the other.
            let towards = |(here, end): (&Ball<R>, &Ball<R>)| {
                let (base, offset) = if share < 0.5 {
                    (here, share)
                } else {
                    (end, share - 1.0)
                };
                (base + (end - here) * Ball::from_f64(offset, bits)).centre()
            };
            let next: Vec<Ball<R>> = here.iter().zip(to).map(towards).collect();
            let root = if proves {
                self.proved_step(&here, &next)?
            } else {
                self.cautious_step(&here, &next)?
            };
            match root {
                Some(root) => {
                    let velocity = (&root - &self.root) / (&next[0] - &here[0]);
                    self.velocity = velocity.centre();
                    (self.root, here) = (root, next);
                    if share == 1.0 {
                        return Ok(true);
                    }
                    last_share = share;
                    share = (GROWTH * share).min(1.0);
                }
                None if next.iter().zip(&here).all(is_collapsed) => break,
                None => {
                    share /= 2.0;
                    // A chord is no guide to a far shorter step.
                    if share < STALE_SHARE * last_share {
                        self.velocity = Ball::zero(bits);
                    }
                }
            }
        }
        Ok(false)
    }

    fn move_to(&mut self, point: impl IntoIterator<Item = Ball<R>>) {
        for (input, value) in self.finder.run.inputs_mut().iter_mut().zip(point) {
            *input = value;
        }
    }

    /// One disc holds exactly one root for every point of the step, so no other can be reached.
    fn proved_step(&mut self, here: &[Ball<R>], next: &[Ball<R>]) -> Valued<Option<Ball<R>>> {
        let hull =
            |(a, b): (&Ball<R>, &Ball<R>)| (a + b).ldexp(-1).widened((b - a).ldexp(-1).upper());
        self.move_to(here.iter().zip(next).map(hull));
        let drift = (&self.velocity * (&next[0] - &here[0])).centre();
        let halfway = (&self.root + drift.ldexp(-1)).centre();
        let found = self.finder.only_root_near(&halfway)?;
        let Some((roots, _)) = found.filter(|(_, reach)| drift.size() * 0.5 <= *reach) else {
            return Ok(None);
        };
        self.move_to(next.iter().cloned());
        let root = self
            .corrected((&self.root + drift).centre(), 1.0)?
            .map(|(root, _)| root);
        Ok(root.filter(|root| (root - &roots).contains_zero()))
    }

    /// Where balls are too wide for a proof: a short step, after which Newton's method converges at
    /// once and the slope is much the same. Near another root the slope would change fast.
    fn cautious_step(&mut self, here: &[Ball<R>], next: &[Ball<R>]) -> Valued<Option<Ball<R>>> {
        let is_short = |(a, b): (&Ball<R>, &Ball<R>)| {
            (b - a).size() <= (a.size() * 0.6).max(Magnitude::of(self.least_stride))
        };
        if !here.iter().zip(next).all(is_short) {
            return Ok(None);
        }
        self.move_to(here.iter().cloned());
        let [_, before] = self.finder.value_and_slope(&self.root)?;
        self.move_to(next.iter().cloned());
        let is_alike = |(_, after): &(Ball<R>, Ball<R>)| {
            (after - &before).size() <= before.size() * SLOPE_CHANGE
        };
        let corrected = self.corrected(self.root.clone(), CONVERGENCE)?;
        Ok(corrected.filter(is_alike).map(|(root, _)| root))
    }

    /// The root and the slope there, if each correction is at most this share of the one before.
    fn corrected(&mut self, mut x: Ball<R>, share: f64) -> Valued<Option<(Ball<R>, Ball<R>)>> {
        let mut first = None;
        let mut last = Magnitude::INFINITY;
        for _ in 0..12 {
            let [value, slope] = self.finder.value_and_slope(&x)?;
            let step = value / &slope;
            if !step.is_finite() || step.lower() > last * share {
                break;
            }
            last = step.size();
            x = (x - &step).centre();
            if step.lower() <= (*first.get_or_insert(last) * ROUGH).max(x.size() * x.unit() * 4.0) {
                return Ok(Some((x, slope)));
            }
        }
        Ok(None)
    }
}
