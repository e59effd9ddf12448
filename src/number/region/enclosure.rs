//! Regions of the complex plane, as a scalar: running a formula on a box shows whether it is
//! analytic there.
//!
//! A region is kept both as a rectangle and as a sector of an annulus. The first suits sums, and
//! the second suits products, roots and exponentials, at any size; each is used to tighten the
//! other.

use super::interval::{Interval, RELATIVE_ROUNDING};
use crate::number::{Ball, BigFloat, Magnitude, Rational, Real, Scalar, approximate, rational};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// Sizes that keep well clear of the ends of the range of f64.
const SAFE_SIZES: std::ops::Range<f64> = 1e-280..1e280;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Enclosure {
    pub re: Interval,
    pub im: Interval,
    pub log_size: Interval,
    /// Up to whole turns.
    angle: Interval,
    /// Whether all that led here was analytic on the whole box.
    pub analytic: bool,
}

impl Enclosure {
    pub const ANYTHING: Self = Self {
        re: Interval::ALL,
        im: Interval::ALL,
        log_size: Interval::ALL,
        angle: Interval::TURN,
        analytic: true,
    };
    /// Not shown to be analytic.
    pub const UNEXAMINED: Self = Self {
        analytic: false,
        ..Self::ANYTHING
    };

    pub fn rectangle(re: Interval, im: Interval) -> Self {
        let (near_re, far_re) = re.distances();
        let (near_im, far_im) = im.distances();
        let log_size = Interval::around([
            near_re.hypot(near_im).min(f64::MAX).ln() - RELATIVE_ROUNDING,
            far_re.hypot(far_im).ln() + RELATIVE_ROUNDING,
        ]);
        let angle = match (near_re, near_im) {
            (0.0, 0.0) => Interval::TURN,
            _ if re.high < 0.0 => {
                Interval::around(extreme_angles(re.neg(), im.neg()).map(|x| x + PI))
            }
            _ => Interval::around(extreme_angles(re, im)),
        };
        Self {
            re,
            im,
            log_size,
            angle,
            analytic: true,
        }
    }

    pub fn sector(log_size: Interval, angle: Interval) -> Self {
        let angle = if angle.width() < TAU {
            angle
        } else {
            Interval::TURN
        };
        let size = log_size.exp();
        let [cos, sin] = angle.cos_and_sin();
        Self {
            re: size.mul(cos),
            im: size.mul(sin),
            log_size,
            angle,
            analytic: true,
        }
    }

    pub fn real(values: Interval) -> Self {
        Self::rectangle(values, Interval::ZERO)
    }

    /// For values that are known to be real.
    pub fn known_real(self) -> Self {
        Self {
            im: Interval::ZERO,
            ..self
        }
    }

    pub fn of_ball(ball: &Ball<BigFloat>) -> Self {
        if !ball.is_finite() {
            return Self::UNEXAMINED;
        }
        let centre = ball.to_complex();
        let radius =
            ball.radius().to_f64() + centre.l1_norm() * RELATIVE_ROUNDING + f64::MIN_POSITIVE;
        let rectangle = Self::rectangle(
            Interval::around([centre.re - radius, centre.re + radius]),
            Interval::around([centre.im - radius, centre.im + radius]),
        );
        if ball.contains_zero() || SAFE_SIZES.contains(&centre.norm()) {
            return rectangle;
        }
        let angle = ball.im().atan2(ball.re()).to_f64();
        let spread = 2.0 * (ball.radius() / ball.size()).to_f64();
        Self::sector(
            Interval::around([ball.lower().ln(), ball.upper().ln()]),
            Interval::point(angle).widened(spread + RELATIVE_ROUNDING),
        )
    }

    /// What two enclosures of the same values have in common.
    pub fn meet(&self, other: &Self) -> Self {
        let angle = if self.angle.width() < other.angle.width() {
            self.angle
        } else {
            other.angle
        };
        let re = self.re.meet(other.re);
        let im = self.im.meet(other.im);
        let log_size = self.log_size.meet(other.log_size);
        Self {
            re,
            im,
            log_size,
            angle,
            analytic: self.analytic && other.analytic,
        }
    }

    /// All means of a value of each.
    pub fn convex_hull(&self, other: &Self) -> Self {
        let mut hull = Self::rectangle(self.re.hull(other.re), self.im.hull(other.im));
        hull.log_size.high = hull
            .log_size
            .high
            .min(self.log_size.high.max(other.log_size.high));
        hull.provided(self.analytic && other.analytic)
    }

    /// The products with positive numbers. Unlike `mul`, it keeps the angle where they reach down
    /// to zero.
    pub fn times_positive(&self, sizes: Interval) -> Self {
        let log_size = self
            .log_size
            .add(Interval::around([sizes.low.ln(), sizes.high.ln()]));
        Self {
            re: self.re.mul(sizes),
            im: self.im.mul(sizes),
            log_size,
            ..*self
        }
    }

    /// Whether a value may lie in both.
    #[cfg(test)]
    pub fn overlaps(&self, other: &Self) -> bool {
        let share = |a: Interval, b: Interval| a.low <= b.high && b.low <= a.high;
        let turns = self.angle.sub(other.angle).times(1.0 / TAU);
        let has_angle = self.excludes_zero() && other.excludes_zero();
        share(self.re, other.re)
            && share(self.im, other.im)
            && share(self.log_size, other.log_size)
            && (turns.low.ceil() <= turns.high || !has_angle)
    }

    /// The middle of the sector.
    pub fn centre(&self) -> Complex64 {
        let size = if self.excludes_zero() {
            self.log_size.low.midpoint(self.log_size.high).exp()
        } else {
            0.0
        };
        Complex64::from_polar(size, self.angle.low.midpoint(self.angle.high))
    }

    /// A disc that holds the rectangle.
    pub fn covering_disc(&self) -> Ball<f64> {
        let re = self.re.low.midpoint(self.re.high);
        let im = self.im.low.midpoint(self.im.high);
        Ball::new(
            re,
            im,
            Magnitude::of(0.501 * self.re.width().hypot(self.im.width())),
        )
        .widened_by_roundings(1.0)
    }

    pub fn provided(mut self, analytic: bool) -> Self {
        self.analytic &= analytic;
        self
    }

    fn excludes_zero(&self) -> bool {
        self.log_size.low > f64::NEG_INFINITY
    }

    /// The angle up to whole turns; `None` if the region may hold zero.
    pub fn phase(&self) -> Option<Interval> {
        self.excludes_zero().then_some(self.angle)
    }

    /// The principal angle, and whether the region keeps clear of zero and the negative axis.
    pub fn principal_angle(&self) -> (Interval, bool) {
        let turns = Interval::point((self.angle.low / TAU).round()).times(TAU);
        let angle = self.angle.sub(turns);
        let clear = -PI < angle.low && angle.high < PI && self.excludes_zero();
        (if clear { angle } else { Interval::TURN }, clear)
    }

    fn power(&self, exponent: f64) -> Self {
        let (angle, clear) = self.principal_angle();
        Self::sector(self.log_size.times(exponent), angle.times(exponent))
            .provided(self.analytic && clear)
    }
}

/// The least and the greatest angle in a rectangle that meets neither 0 nor the negative axis.
fn extreme_angles(re: Interval, im: Interval) -> [f64; 2] {
    let greatest = |im: Interval| match (im.high > 0.0, re.low < 0.0) {
        (true, true) => im.low.atan2(re.low),
        (true, false) => im.high.atan2(re.low),
        (false, _) => im.high.atan2(re.high),
    };
    [-greatest(im.neg()), greatest(im)]
}

impl Scalar for Enclosure {
    fn constant(&self, value: &Rational) -> Self {
        let nearly = approximate(value);
        if !SAFE_SIZES.contains(&nearly.abs()) {
            return Self::of_ball(&Ball::from_rational(value, 64)).known_real();
        }
        Self::real(if rational(nearly) == *value {
            Interval::point(nearly)
        } else {
            Interval::around([nearly])
        })
    }

    fn is_zero(&self) -> bool {
        false
    }

    fn add(&self, other: &Self) -> Self {
        let (large, small) = if self.log_size.low < other.log_size.low {
            (other, self)
        } else {
            (self, other)
        };
        let direct = Self::rectangle(self.re.add(other.re), self.im.add(other.im));
        // As large·(1 + small/large), the sum is seen not to vanish even where the angles are
        // unknown.
        let ratio = Self::sector(
            small.log_size.sub(large.log_size),
            small.angle.sub(large.angle),
        );
        let mut factor = Self::rectangle(ratio.re.shifted(1.0), ratio.im);
        let triangle_bound =
            ratio.log_size.high.exp().ln_1p() * (1.0 + RELATIVE_ROUNDING) + RELATIVE_ROUNDING;
        factor.log_size.high = factor.log_size.high.min(triangle_bound);
        let scaled = Self::sector(
            large.log_size.add(factor.log_size),
            large.angle.add(factor.angle),
        );
        direct
            .meet(&scaled)
            .provided(self.analytic && other.analytic)
    }

    fn neg(&self) -> Self {
        Self {
            re: self.re.neg(),
            im: self.im.neg(),
            angle: self.angle.add(Interval::around([PI])),
            ..*self
        }
    }

    fn mul(&self, other: &Self) -> Self {
        let sector = Self::sector(
            self.log_size.add(other.log_size),
            self.angle.add(other.angle),
        );
        let re = self.re.mul(other.re).sub(self.im.mul(other.im));
        let im = self.re.mul(other.im).add(self.im.mul(other.re));
        Self {
            re: re.meet(sector.re),
            im: im.meet(sector.im),
            ..sector
        }
        .provided(self.analytic && other.analytic)
    }

    fn recip(&self) -> Self {
        self.powi(-1)
    }

    fn powi(&self, exponent: i64) -> Self {
        let mut power = Self::sector(
            self.log_size.times(exponent as f64),
            self.angle.times(exponent as f64),
        );
        // Along a vertical line this keeps the modulus of a Gaussian sharp.
        if exponent == 2 {
            power.re = power.re.meet(self.re.square().sub(self.im.square()));
            power.im = power.im.meet(self.re.mul(self.im).times(2.0));
        }
        power.provided(self.analytic && (exponent >= 0 || self.excludes_zero()))
    }

    fn pow(&self, exponent: &Rational) -> Self {
        self.power(approximate(exponent))
    }

    fn exp(&self) -> Self {
        Self::sector(self.re, self.im).provided(self.analytic)
    }

    fn ln(&self) -> Self {
        let (angle, clear) = self.principal_angle();
        Self::rectangle(self.log_size, angle).provided(self.analytic && clear)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::ratio;

    fn formulas<S: Scalar>(z: &S) -> [S; 4] {
        let one = z.integer(1);
        [
            z.mul(z).add(&one).recip(),
            z.neg().exp().sub(&one).add(z),
            z.sqrt().add(&z.ln()),
            z.add(&one).pow(&ratio(-7, 10)).mul(z),
        ]
    }

    #[test]
    fn a_box_encloses_the_values_at_its_points() {
        let mut random = fastrand::Rng::with_seed(3);
        let holds = |interval: Interval, value: f64| {
            interval.low - 1e-9 <= value && value <= interval.high + 1e-9
        };
        for _ in 0..5000 {
            let size = 10f64.powf(-2.0 * random.f64()) * 4.0;
            let [re, im] = [(); 2]
                .map(|()| 8.0 * random.f64() - 4.0)
                .map(|low| Interval {
                    low,
                    high: low + size,
                });
            let point = Complex64::new(re.low + size * random.f64(), im.low + size * random.f64());
            for (region, value) in formulas(&Enclosure::rectangle(re, im))
                .iter()
                .zip(formulas(&Ball::<f64>::from_complex(point, 53)))
            {
                let value = value.to_complex();
                assert!(
                    holds(region.re, value.re)
                        && holds(region.im, value.im)
                        && holds(region.log_size, value.norm().ln())
                );
                assert!(
                    (value.arg() - region.angle.low + 1e-9).rem_euclid(TAU)
                        <= region.angle.width() + 2e-9
                );
            }
        }
    }
}
