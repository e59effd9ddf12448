//! The Airy functions and their derivatives (DLMF 9): power series near 0, and Bessel functions of
//! the orders ±1/3 and ±2/3 elsewhere.

use super::attempt::ScaledAttempt;
use super::bessel;
use super::gamma::gamma;
use super::parameter::power;
use super::power_series::PowerSeries;
use crate::number::{Ball, Magnitude, Real, Scalar, ratio};

/// Which of the four functions is meant.
#[derive(Clone, Copy)]
pub(crate) struct AiryKind {
    pub is_bi: bool,
    pub is_derivative: bool,
}

impl AiryKind {
    pub fn value<R: Real>(self, z: &Ball<R>, goal: u32) -> ScaledAttempt<R> {
        if z.lower() < Magnitude::of(0.01) {
            return Ok(self.near_zero(z).into());
        }
        let is_left = z.re().is_negative();
        let x = if is_left { -z } else { z.clone() };
        let root = x.sqrt();
        let zeta = (&x * &root).scale(&ratio(2, 3));
        let order = z.constant(&ratio(if self.is_derivative { 2 } else { 1 }, 3));
        let root_three = z.integer(3).sqrt();
        let factor = if self.is_derivative { x } else { root } / &root_three;

        // DLMF 9.6.1 to 9.6.9
        let value = if is_left {
            let positive = bessel::j(&order, &zeta, goal)?;
            let negative = bessel::j(&-order, &zeta, goal)?;
            match (self.is_bi, self.is_derivative) {
                (false, false) => positive.add(negative).times(&root_three.recip()),
                (false, true) => positive.add(negative.neg()).times(&root_three.recip()),
                (true, false) => negative.add(positive.neg()),
                (true, true) => negative.add(positive),
            }
        } else if self.is_bi {
            bessel::i(&order, &zeta, false, goal)?.add(bessel::i(&-order, &zeta, false, goal)?)
        } else {
            let sign = z.integer(if self.is_derivative { -1 } else { 1 });
            bessel::k(&order, &zeta, false, goal)?.times(&(sign / Ball::pi(z.bits())))
        };
        Ok(value.times(&factor))
    }

    /// DLMF 9.4.1 to 9.4.4, with the values at 0 from 9.2.3 to 9.2.6.
    fn near_zero<R: Real>(self, z: &Ball<R>) -> Ball<R> {
        let thirds = |n| z.constant(&ratio(n, 3));
        let three = z.integer(3);
        let cube = z.powi(3).scale(&ratio(1, 9));
        let series = |n| PowerSeries::new(&[], &[&z.integer(1), &thirds(n)], &cube).sum();
        let (first, second) = if self.is_derivative {
            (series(5) * (z * z).ldexp(-1), series(1))
        } else {
            (series(2), series(4) * z)
        };
        let at_zero = |n| (power(&three, &thirds(n)) * gamma(&thirds(n))).recip();
        let (first, second) = (first * at_zero(2), second * at_zero(1));
        if self.is_bi {
            (first + second) * three.sqrt()
        } else {
            first - second
        }
    }
}
