//! Regions of the complex plane, as a scalar: running a formula on a box shows whether it is analytic there.
//!
//! A region is kept both as a rectangle and as a sector of an annulus. The first suits sums, and the second suits
//! products, roots and exponentials, at any size; each is used to tighten the other.

use crate::number::{Ball, BigFloat, Function, Magnitude, Rational, Real, Scalar, approximate};
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    const TURN: Self = Self { low: -PI, high: PI };

    /// The hull of some values, widened to cover their rounding.
    fn around<const N: usize>(values: [f64; N]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return Self::ALL;
        }
        let (low, high) =
            values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (value.min(low), value.max(high)));
        Self { low: low - low.abs() * 1e-15, high: high + high.abs() * 1e-15 }
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    fn add(self, other: Self) -> Self {
        Self::around([self.low + other.low, self.high + other.high])
    }

    fn mul(self, other: Self) -> Self {
        Self::around([self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high])
    }

    fn times(self, factor: f64) -> Self {
        Self::around([self.low * factor, self.high * factor])
    }

    fn shifted(self, by: f64) -> Self {
        Self::around([self.low + by, self.high + by])
    }

    fn meet(self, other: Self) -> Self {
        Self::around([self.low.max(other.low), self.high.min(other.high)])
    }

    /// The least and the greatest absolute value.
    fn distances(self) -> (f64, f64) {
        (self.low.max(-self.high).max(0.0), self.high.max(-self.low))
    }

    fn cos(self) -> Self {
        if self.width() >= TAU {
            return Self { low: -1.0, high: 1.0 };
        }
        let holds = |angle: f64| ((self.low - angle) / TAU).ceil() * TAU + angle <= self.high;
        let ends = Self::around([self.low.cos(), self.high.cos()]);
        Self {
            low: if holds(PI) { -1.0 } else { ends.low - 1e-15 },
            high: if holds(0.0) { 1.0 } else { ends.high + 1e-15 },
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Enclosure {
    pub re: Interval,
    pub im: Interval,
    pub log_size: Interval,
    /// Up to whole turns.
    angle: Interval,
    /// Whether all that led here was analytic on the whole box.
    pub analytic: bool,
}

impl Enclosure {
    pub const ANYTHING: Self =
        Self { re: Interval::ALL, im: Interval::ALL, log_size: Interval::ALL, angle: Interval::TURN, analytic: true };
    const SINGULAR: Self = Self { analytic: false, ..Self::ANYTHING };

    pub fn rectangle(re: Interval, im: Interval) -> Self {
        let ((near_re, far_re), (near_im, far_im)) = (re.distances(), im.distances());
        let log_size = Interval::around([near_re.hypot(near_im).ln() - 1e-15, far_re.hypot(far_im).ln() + 1e-15]);
        let corners = [(re.low, im.low), (re.low, im.high), (re.high, im.low), (re.high, im.high)];
        let angle = match (near_re, near_im) {
            (0.0, 0.0) => Interval::TURN,
            _ if re.high < 0.0 => Interval::around(corners.map(|(x, y)| (-y).atan2(-x) + PI)),
            _ => Interval::around(corners.map(|(x, y)| y.atan2(x))),
        };
        Self { re, im, log_size, angle, analytic: true }
    }

    pub fn sector(log_size: Interval, angle: Interval) -> Self {
        let angle = if angle.width() < TAU { angle } else { Interval::TURN };
        let size = Interval { low: log_size.low.exp().min(f64::MAX), high: log_size.high.exp().max(f64::MIN_POSITIVE) };
        Self {
            re: size.mul(angle.cos()),
            im: size.mul(angle.shifted(-FRAC_PI_2).cos()),
            log_size,
            angle,
            analytic: true,
        }
    }

    pub fn of_ball(ball: &Ball<BigFloat>) -> Self {
        if !ball.is_finite() {
            return Self::SINGULAR;
        }
        let (centre, radius) = (ball.to_complex(), ball.radius().to_f64());
        let rectangle = Self::rectangle(
            Interval::around([centre.re - radius, centre.re + radius]),
            Interval::around([centre.im - radius, centre.im + radius]),
        );
        if ball.contains_zero() || centre.norm().is_normal() {
            return rectangle;
        }
        let (angle, spread) = (ball.im().atan2(ball.re()).to_f64(), 2.0 * (ball.radius() / ball.size()).to_f64());
        Self::sector(
            Interval::around([ball.lower().ln(), ball.upper().ln()]),
            Interval::around([angle - spread, angle + spread]),
        )
    }

    /// What two enclosures of the same values have in common.
    pub fn meet(&self, other: &Self) -> Self {
        let angle = if self.angle.width() < other.angle.width() { self.angle } else { other.angle };
        let (re, im, log_size) = (self.re.meet(other.re), self.im.meet(other.im), self.log_size.meet(other.log_size));
        Self { re, im, log_size, angle, analytic: self.analytic && other.analytic }
    }

    /// The middle of the sector.
    pub fn centre(&self) -> Complex64 {
        let size = if self.excludes_zero() { self.log_size.low.midpoint(self.log_size.high).exp() } else { 0.0 };
        Complex64::from_polar(size, self.angle.low.midpoint(self.angle.high))
    }

    /// A disc that holds the rectangle.
    pub fn covering_disc(&self) -> Ball<f64> {
        let (re, im) = (self.re.low.midpoint(self.re.high), self.im.low.midpoint(self.im.high));
        Ball::new(re, im, Magnitude::of(0.501 * self.re.width().hypot(self.im.width()))).widened_by_roundings(1.0)
    }

    pub fn provided(mut self, analytic: bool) -> Self {
        self.analytic &= analytic;
        self
    }

    fn excludes_zero(&self) -> bool {
        self.log_size.low > f64::NEG_INFINITY
    }

    /// The principal angle, and whether the region keeps clear of zero and the negative axis.
    pub fn principal_angle(&self) -> (Interval, bool) {
        let angle = self.angle.shifted(-(self.angle.low / TAU).round() * TAU);
        let clear = -PI < angle.low && angle.high < PI && self.excludes_zero();
        (if clear { angle } else { Interval::TURN }, clear)
    }

    fn power(&self, exponent: f64) -> Self {
        let (angle, clear) = self.principal_angle();
        Self::sector(self.log_size.times(exponent), angle.times(exponent)).provided(self.analytic && clear)
    }
}

impl Scalar for Enclosure {
    fn constant(&self, value: &Rational) -> Self {
        Self::of_ball(&Ball::from_rational(value, 64))
    }

    fn is_zero(&self) -> bool {
        false
    }

    fn add(&self, other: &Self) -> Self {
        let (large, small) = if self.log_size.low < other.log_size.low { (other, self) } else { (self, other) };
        let direct = Self::rectangle(self.re.add(other.re), self.im.add(other.im));
        // As large·(1 + small/large), the sum is seen not to vanish even where the angles are unknown.
        let ratio =
            Self::sector(small.log_size.add(large.log_size.times(-1.0)), small.angle.add(large.angle.times(-1.0)));
        let mut factor = Self::rectangle(ratio.re.shifted(1.0), ratio.im);
        factor.log_size.high = factor.log_size.high.min(ratio.log_size.high.exp().ln_1p() + 1e-15);
        let scaled = Self::sector(large.log_size.add(factor.log_size), large.angle.add(factor.angle));
        direct.meet(&scaled).provided(self.analytic && other.analytic)
    }

    fn neg(&self) -> Self {
        Self { re: self.re.times(-1.0), im: self.im.times(-1.0), angle: self.angle.shifted(PI), ..*self }
    }

    fn mul(&self, other: &Self) -> Self {
        let sector = Self::sector(self.log_size.add(other.log_size), self.angle.add(other.angle));
        let re = self.re.mul(other.re).add(self.im.mul(other.im).times(-1.0));
        let im = self.re.mul(other.im).add(self.im.mul(other.re));
        Self { re: re.meet(sector.re), im: im.meet(sector.im), ..sector }.provided(self.analytic && other.analytic)
    }

    fn recip(&self) -> Self {
        self.powi(-1)
    }

    fn powi(&self, exponent: i64) -> Self {
        let power = Self::sector(self.log_size.times(exponent as f64), self.angle.times(exponent as f64));
        power.provided(self.analytic && (exponent >= 0 || self.excludes_zero()))
    }

    fn pow(&self, exponent: &Rational) -> Self {
        self.power(approximate(exponent))
    }

    fn call(function: Function, arguments: &[&Self]) -> Self {
        let z = arguments[0];
        match function {
            Function::Exp => Self::sector(z.re, z.im).provided(z.analytic),
            Function::Log => {
                let (angle, clear) = z.principal_angle();
                Self::rectangle(z.log_size, angle).provided(z.analytic && clear)
            }
            Function::Special(special) => super::special::enclose(special, arguments),
            Function::Integral(integral) => super::integral::enclose(integral, arguments),
            _ => Self::SINGULAR,
        }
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
        let holds = |interval: Interval, value: f64| interval.low - 1e-9 <= value && value <= interval.high + 1e-9;
        for _ in 0..5000 {
            let size = 10f64.powf(-2.0 * random.f64()) * 4.0;
            let [re, im] = [(); 2].map(|()| 8.0 * random.f64() - 4.0).map(|low| Interval { low, high: low + size });
            let point = Complex64::new(re.low + size * random.f64(), im.low + size * random.f64());
            for (region, value) in
                formulas(&Enclosure::rectangle(re, im)).iter().zip(formulas(&Ball::<f64>::from_complex(point, 53)))
            {
                let value = value.to_complex();
                assert!(
                    holds(region.re, value.re)
                        && holds(region.im, value.im)
                        && holds(region.log_size, value.norm().ln())
                );
                assert!((value.arg() - region.angle.low + 1e-9).rem_euclid(TAU) <= region.angle.width() + 2e-9);
            }
        }
    }
}
