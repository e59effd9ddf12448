//! Elementary functions of balls.
//!
//! A centre exactly on the negative axis counts as lying above the cut, as principal values have
//! it. A ball that merely touches the cut gives a result that covers both sides. Underflow or
//! cancellation can put a centre on the cut, so the caller must rule that out.

use super::Ball;
use super::arithmetic::{norm, shifted};
use crate::number::{Magnitude, Rational, Real, Scalar, approximate, small_integer};
use std::cmp::Ordering;
use std::f64::consts::TAU;

impl<R: Real> Ball<R> {
    fn straddles_cut(&self) -> bool {
        self.re().is_negative() && !self.im().is_zero() && self.may_be_real()
    }

    pub(super) fn exponential(&self) -> Self {
        if self.is_zero() {
            return self.integer(1);
        }
        if self.radius > Magnitude::ONE {
            let re = self.re().to_f64();
            let largest =
                Magnitude::exp(re + re.abs() * 1e-15 + self.radius.to_f64() * (1.0 + 1e-15));
            return Self::zero(self.bits()).widened(largest * 1.01);
        }
        let modulus = self.re().exp();
        let radius =
            (modulus.magnitude() + R::UNDERFLOW) * self.radius * (Magnitude::ONE + self.radius);
        if self.im().is_zero() {
            return Self::rounded(modulus, self.im().clone(), radius, 4.0);
        }
        let (sin, cos) = self.im().sin_cos();
        Self::rounded(modulus.mul(&cos), modulus.mul(&sin), radius, 15.0)
    }

    pub(super) fn logarithm(&self) -> Self {
        if self.contains_zero() {
            return Self::unknown(self.bits());
        }
        let jump = if self.straddles_cut() {
            Magnitude::of(TAU)
        } else {
            Magnitude::ZERO
        };
        let radius = self.radius / self.lower() + self.unit() * 6.0 + jump;
        if self.im().is_zero() && !self.re().is_negative() {
            return Self::rounded(self.re().ln(), self.im().clone(), radius, 4.0);
        }
        let (mid, shift) = self.balanced();
        let mut log_size = norm(&mid).ln().ldexp(-1);
        if shift != 0 {
            let number = |value: f64| R::from_f64(value, self.bits());
            log_size = log_size.sub(&number(2.0).ln().mul(&number(shift as f64)));
        }
        Self::rounded(log_size, mid.im.atan2(&mid.re), radius, 10.0)
    }

    pub(super) fn square_root(&self) -> Self {
        if self.contains_zero() || self.straddles_cut() {
            return Self::zero(self.bits()).widened(self.upper().sqrt() * 1.01);
        }
        let radius = self.radius / (self.size.sqrt() + self.lower().sqrt());
        let (mid, shift) = self.balanced();
        let re = &mid.re;
        let im = &mid.im;
        let along = if re.is_negative() {
            re.neg()
        } else {
            re.clone()
        };
        let modulus = if im.is_zero() {
            along.clone()
        } else {
            norm(&mid).sqrt()
        };
        let major = modulus.add(&along).ldexp(-1).sqrt();
        let minor = im.div(&major).ldexp(-1);
        let (re, im) = match (re.is_negative(), im.is_negative() && !im.is_zero()) {
            (false, _) => (major, minor),
            (true, false) => (minor, major),
            (true, true) => (minor.neg(), major.neg()),
        };
        Self::rounded(
            shifted(re, -shift / 2),
            shifted(im, -shift / 2),
            radius,
            4.0,
        )
    }

    pub(super) fn rational_power(&self, exponent: &Rational) -> Self {
        if let Some(whole) = small_integer(exponent) {
            self.powi(whole)
        } else if let Some(halves) = small_integer(&(exponent * Rational::from(2))) {
            self.square_root().powi(halves)
        } else if self.contains_zero() && *exponent > Rational::ZERO {
            Self::zero(self.bits())
                .widened(Magnitude::exp2(self.upper().log2() * approximate(exponent)) * 1.01)
        } else {
            self.ln().scale(exponent).exp()
        }
    }

    pub fn absolute(&self) -> Self {
        if self.im().is_zero() {
            return if self.re().is_negative() {
                -self
            } else {
                self.clone()
            };
        }
        (self * self.conj()).real_part().square_root()
    }

    pub fn step(&self) -> Self {
        match self.sign() {
            _ if !self.may_be_real() => Self::unknown(self.bits()),
            Some(sign) => self.integer((sign != Ordering::Less).into()),
            None => Self::from_f64(0.5, self.bits()).widened(Magnitude::of(0.5)),
        }
    }

    /// The floor of each part. A ball with a real centre stands for a real number.
    pub fn floor(&self) -> Self {
        let re = self.real_part().floor_of_real();
        match self.im().is_zero() {
            true => re,
            false => re + self.imaginary_part().floor_of_real().times_i(),
        }
    }

    fn floor_of_real(&self) -> Self {
        let quarter = Magnitude::of(0.25);
        let is_coarse = self.radius > quarter || self.size * self.unit() > quarter;
        let nearest = match self.size < quarter {
            _ if is_coarse => None,
            true => Some(Rational::ZERO),
            false => self.re().to_big().to_rational().map(|x| x.round().into()),
        };
        let Some(nearest) = nearest else {
            return (self - Self::from_f64(0.5, self.bits())).widened(Magnitude::of(0.5));
        };
        // The difference of two floats so close is exact.
        let offset = self.re().sub(&R::from_rational(&nearest, self.bits()));
        let has_reached = Self::real(offset).widened(self.radius).step();
        match has_reached.radius.is_zero() {
            true if has_reached.is_zero() => self.constant(&(nearest - Rational::ONE)),
            true => self.constant(&nearest),
            false => self.constant(&(nearest - Rational::ONE)) + has_reached,
        }
    }

    /// z/|z|, and 0 at 0. A ball with a real centre stands for a real number.
    pub fn direction(&self) -> Self {
        match self.sign() {
            Some(sign) if self.im().is_zero() => self.integer(sign as i64),
            _ if self.contains_zero() => Self::zero(self.bits()).widened(Magnitude::ONE),
            _ => self / self.absolute(),
        }
    }
}
