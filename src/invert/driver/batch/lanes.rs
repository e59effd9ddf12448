//! A batch of complex f64 values with running error bounds: all the nodes of a contour at once.
//!
//! The layout is one array a component, so that the loops compile to vector instructions. The
//! bounds use |re| + |im| from above and max(|re|, |im|) from below, which need no square root.

use crate::algebra::{Binder, Evaluable, Function};
use crate::invert::driver::plain::{FIRST_ORDER_MARGIN, SMALL_ERROR, UNIT_ROUNDOFF};
use crate::number::{Ball, Magnitude, Rational, Scalar, approximate};
use num_complex::Complex64;
use std::array::from_fn;

pub(super) const LANES: usize = 28;
/// Sizes in this range can be squared. Outside it the error is infinite, and a wider tier takes
/// over.
const SQUARABLE: std::ops::Range<f64> = 1e-140..1e140;
/// Covers underflow, and is large enough that products of errors are never subnormal, which would
/// be slow.
const FLOOR: f64 = 1e-150;
/// A complex product errs by √5 roundings at most, which this rounds up.
const ROUNDINGS_OF_A_PRODUCT: f64 = 2.3;

#[derive(Clone)]
pub(super) struct Lanes {
    pub re: [f64; LANES],
    pub im: [f64; LANES],
    /// Infinite or not a number where nothing is known.
    pub error: [f64; LANES],
}

impl Lanes {
    #[inline(always)]
    pub fn from_fn(mut lane: impl FnMut(usize) -> (Complex64, f64)) -> Self {
        let mut lanes = Self {
            re: [0.0; LANES],
            im: [0.0; LANES],
            error: [0.0; LANES],
        };
        for k in 0..LANES {
            let (value, error) = lane(k);
            lanes.re[k] = value.re;
            lanes.im[k] = value.im;
            lanes.error[k] = error;
        }
        lanes
    }

    #[inline(always)]
    pub fn get(&self, k: usize) -> (Complex64, f64) {
        (Complex64::new(self.re[k], self.im[k]), self.error[k])
    }

    fn ball(&self, k: usize) -> Ball<f64> {
        match self.get(k) {
            (z, error) if z.is_finite() && error.is_finite() => {
                // The floor is only for results, and would make a whole order inexact.
                let radius = Magnitude::of(if error > FLOOR { error } else { 0.0 });
                Ball::new(z.re, z.im, radius)
            }
            _ => Ball::unknown(f64::MANTISSA_DIGITS),
        }
    }

    /// `operation` gets a value and its relative error. It must be defined off the negative axis
    /// and zero.
    #[inline(always)]
    fn off_the_cut(&self, operation: impl Fn(Complex64, f64) -> (Complex64, f64)) -> Self {
        Self::from_fn(|k| {
            let (z, error) = self.get(k);
            let clear = z.re > 0.0 || z.im.abs() > error;
            let relative = if clear {
                relative_error(z, error)
            } else {
                f64::INFINITY
            };
            operation(z, relative)
        })
    }
}

/// A bound on the error over the least absolute value within it.
#[inline(always)]
fn relative_error(z: Complex64, error: f64) -> f64 {
    let size = z.re.abs().max(z.im.abs());
    if SQUARABLE.contains(&size) && error < SMALL_ERROR * size {
        FIRST_ORDER_MARGIN * error / size
    } else {
        f64::INFINITY
    }
}

impl Scalar for Lanes {
    fn constant(&self, value: &Rational) -> Self {
        let value = approximate(value);
        Self::from_fn(|_| (value.into(), value.abs() * UNIT_ROUNDOFF + FLOOR))
    }

    fn is_zero(&self) -> bool {
        false
    }

    fn add(&self, other: &Self) -> Self {
        Self::from_fn(|k| {
            let sum = self.get(k).0 + other.get(k).0;
            (
                sum,
                self.error[k] + other.error[k] + sum.l1_norm() * UNIT_ROUNDOFF,
            )
        })
    }

    fn neg(&self) -> Self {
        Self {
            re: from_fn(|k| -self.re[k]),
            im: from_fn(|k| -self.im[k]),
            error: self.error,
        }
    }

    fn mul(&self, other: &Self) -> Self {
        Self::from_fn(|k| {
            let (a, a_error) = self.get(k);
            let (b, b_error) = other.get(k);
            let product = a * b;
            let inherited = a.l1_norm() * b_error + a_error * (b.l1_norm() + b_error);
            let rounding = product.l1_norm() * ROUNDINGS_OF_A_PRODUCT * UNIT_ROUNDOFF;
            (product, inherited + rounding + FLOOR)
        })
    }

    fn recip(&self) -> Self {
        Self::from_fn(|k| {
            let (z, error) = self.get(k);
            let inverse = z.conj() * z.norm_sqr().recip();
            let relative = relative_error(z, error) + 4.0 * UNIT_ROUNDOFF;
            (inverse, inverse.l1_norm() * relative)
        })
    }

    fn sqrt(&self) -> Self {
        self.off_the_cut(|z, relative| {
            let major = (0.5 * (z.norm_sqr().sqrt() + z.re.abs())).sqrt();
            let minor = 0.5 * z.im / major;
            let root = if z.re > 0.0 {
                Complex64::new(major, minor)
            } else {
                Complex64::new(minor.abs(), major.copysign(z.im))
            };
            (
                root,
                root.l1_norm() * (0.5 * relative + 4.0 * UNIT_ROUNDOFF),
            )
        })
    }

    fn pow(&self, exponent: &Rational) -> Self {
        self.ln().scale(exponent).exp()
    }

    fn exp(&self) -> Self {
        Self::from_fn(|k| {
            let (z, error) = self.get(k);
            let size = z.re.exp();
            let (sin, cos) = z.im.sin_cos();
            let error = if error < SMALL_ERROR {
                size * (FIRST_ORDER_MARGIN * error + 6.0 * UNIT_ROUNDOFF) + FLOOR
            } else {
                f64::INFINITY
            };
            (Complex64::new(size * cos, size * sin), error)
        })
    }

    fn ln(&self) -> Self {
        self.off_the_cut(|z, relative| {
            let logarithm = Complex64::new(0.5 * z.norm_sqr().ln(), z.im.atan2(z.re));
            let rounding = (2.0 + 2.0 * logarithm.l1_norm()) * UNIT_ROUNDOFF;
            (logarithm, relative + rounding)
        })
    }
}

impl Evaluable for Lanes {
    fn bound(_: &Binder, _: &[&Self]) -> Self {
        Self::from_fn(|_| (Complex64::ZERO, f64::INFINITY))
    }

    fn call(function: Function, arguments: &[&Self]) -> Self {
        match function {
            Function::Exp => arguments[0].exp(),
            Function::Log => arguments[0].ln(),
            Function::Special(_) => Self::from_fn(|k| {
                let balls = Vec::from_iter(arguments.iter().map(|lanes| lanes.ball(k)));
                let value = Ball::call(function, &Vec::from_iter(&balls));
                (value.to_complex(), value.radius().to_f64() + FLOOR)
            }),
            _ => Self::from_fn(|_| (Complex64::ZERO, f64::INFINITY)),
        }
    }
}
