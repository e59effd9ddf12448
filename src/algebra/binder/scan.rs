//! Looks along an endless range with enclosures, for what a rule that ends somewhere would miss.

use super::extent::Extent;
use super::kernel::BodyProbe;
use super::trouble::Valued;
use crate::number::{Enclosure, Interval, Magnitude, Real};

/// The logarithm of the farthest point that is looked at, near the end of the range of f64.
pub(super) const FARTHEST: f64 = 660.0;

/// A function is tame where it is analytic within this angle of the real axis, in radians, and
/// stays within `GROWTH` times its size at the start. Samples then resolve it.
pub(super) const SECTOR: f64 = 0.4;
pub(super) const GROWTH: f64 = 50.0;

/// The lengths of the first stretch and of the shortest, in the logarithm.
const FIRST_STRIDE: f64 = 1.0;
const LEAST_STRIDE: f64 = 1.0 / 16.0;

/// The shortest stretch is tried in so many parts before it counts as failed.
const PARTS: u32 = 16;

/// The stretches that one scan may try. One with a guess in it counts for several.
const MAX_STRETCHES: u32 = 120;
const PRICE_OF_A_GUESS: u32 = 8;

/// Divergence is judged from these logarithms of the distance.
const FAR_OUT: [f64; 2] = [150.0, 300.0];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scanned {
    Clear,
    /// Nothing was found for as far as enclosures can tell.
    Faded,
    /// The test fails just before this place.
    FailsAt(f64),
}

/// Whether a stretch passes a test, and whether that rests on a guess.
pub(super) struct Finding {
    passes: bool,
    is_guess: bool,
}

impl Extent {
    /// That the values are at most `level`.
    pub fn is_below(&self, level: Magnitude) -> Finding {
        Finding {
            passes: self.upper() <= level,
            is_guess: self.is_guess,
        }
    }

    /// That they are analytic too.
    pub fn is_tame(&self, level: Magnitude) -> Finding {
        Finding {
            passes: self.is_analytic() && self.upper() <= level,
            is_guess: self.is_guess,
        }
    }
}

impl Finding {
    pub fn or(self, other: impl FnOnce() -> Valued<Self>) -> Valued<Self> {
        if self.passes { Ok(self) } else { other() }
    }

    pub fn and(self, other: impl FnOnce() -> Valued<Self>) -> Valued<Self> {
        if self.passes { other() } else { Ok(self) }
    }
}

/// The points whose logarithms have these real parts, within `angle` of the real axis.
pub(super) fn sector(logarithms: Interval, angle: f64) -> Enclosure {
    let region = Enclosure::sector(logarithms, Interval::new(-angle, angle));
    if angle == 0.0 {
        region.known_real()
    } else {
        region
    }
}

impl<R: Real> BodyProbe<'_, R> {
    /// Tests stretches of the logarithm of the variable, less `origin`, in order from `from` to
    /// `to`. They are as long as the test allows. `level` gives the values that do not matter at a
    /// point.
    pub fn scan(
        &mut self,
        [from, to]: [f64; 2],
        origin: f64,
        level: impl Fn(f64) -> Magnitude,
        mut test: impl FnMut(&mut Self, Interval) -> Valued<Finding>,
    ) -> Valued<Scanned> {
        let direction = (to - from).signum();
        let mut done = 0.0;
        let mut stride = FIRST_STRIDE;
        let mut has_just_failed = false;
        let mut tried = 0;
        while done < (to - from).abs() {
            if tried > MAX_STRETCHES {
                return Ok(Scanned::Faded);
            }
            let reach = (done + stride).min((to - from).abs());
            let ends = [done, reach].map(|distance| from + direction * distance);
            let stretch = Interval::around(ends);
            let Finding { passes, is_guess } = test(self, stretch)?;
            tried += if is_guess { PRICE_OF_A_GUESS } else { 1 };
            if passes {
                done = reach;
                stride *= if has_just_failed { 1.0 } else { 3.0 };
            } else if stride > LEAST_STRIDE {
                stride = ((reach - done) / 3.0).max(LEAST_STRIDE);
            } else if self.passes_in_parts(stretch, &mut test)? {
                done = reach;
                tried += PARTS;
            } else {
                let Interval { low, high } = stretch.exp();
                let is_blind = self.is_blind(origin + low, origin + high, level(high))?;
                return Ok(if is_blind {
                    Scanned::Faded
                } else {
                    Scanned::FailsAt(ends[1])
                });
            }
            has_just_failed = !passes;
        }
        Ok(Scanned::Clear)
    }

    /// Factors that grow and fall apart, as in sinh(0.99·x)/sinh(x), need very short stretches.
    fn passes_in_parts(
        &mut self,
        stretch: Interval,
        test: &mut impl FnMut(&mut Self, Interval) -> Valued<Finding>,
    ) -> Valued<bool> {
        let end = |part: u32| stretch.low + stretch.width() * f64::from(part) / f64::from(PARTS);
        for part in 0..PARTS {
            if !test(self, Interval::around([end(part), end(part + 1)]))?.passes {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether x^`power` times the function is seen not to fall, far out in the `direction` of
    /// log x, so that it has no integral over log x. A wave may have one all the same, unless it
    /// grows exponentially.
    pub fn diverges(&mut self, direction: f64, power: f64) -> Valued<bool> {
        let [near, far] = FAR_OUT.map(|distance| direction * distance);
        let farther = self.over(sector(Interval::point(far), 0.0))?.values;
        let least = farther.log_size.low + power * far;
        if least == f64::NEG_INFINITY {
            return Ok(false);
        }
        let nearer = self.over(sector(Interval::point(near), 0.0))?.values;
        let most = nearer.log_size.high + power * near;
        let keeps_its_sign = |z: &Enclosure| [z.re, z.im].iter().any(|x| x.low * x.high > 0.0);
        let is_steady = [&nearer, &farther].into_iter().all(keeps_its_sign);
        let rounding = 1e-9;
        Ok(least >= most - rounding && (is_steady || least > FAR_OUT[1].powi(2)))
    }
}
