//! What Laplace integrals mean for a contour: it keeps to a vertical line.

use super::enclosure::{Enclosure, Interval};
use super::special::growth_of;
use crate::algebra::Expr;
use crate::number::{Integral, Outline, Rational};
use std::cmp::Ordering;
use std::f64::consts::PI;

/// An integral whose argument grows like `slope`·s.
pub(super) struct Sloped {
    outline: Outline,
    slope: f64,
}

impl Sloped {
    /// `None` for any other part.
    pub fn of(part: &Expr, s: &Expr) -> Option<Self> {
        let (integrand, z) = part.as_integral()?;
        let parameters = &part.operands()[..part.operands().len() - 1];
        if growth_of(&z, s)? != (Rational::ONE, Some(Ordering::Greater)) || !parameters.iter().all(Expr::is_constant) {
            return None;
        }
        let slope = (z / s).limit(s, &Expr::infinity(Ordering::Greater))?.to_f64();
        Some(Self { outline: integrand.map(Expr::to_f64), slope })
    }

    /// The height up to which the integral may make the transform oscillate, as far as that matters at this time.
    pub fn ripple(&self, time: f64, depth: f64) -> f64 {
        self.outline.ripple(time / self.slope, depth) / self.slope
    }
}

/// A disc around 0, whose radius is the integral of the absolute value.
pub(super) fn enclose(integral: Integral, arguments: &[&Enclosure]) -> Enclosure {
    let (integrand, z) = integral.read(arguments.iter().copied());
    // The values below the real axis mirror those above it.
    let bound = integrand.map(|parameter| parameter.centre().re).bound(z.re.low, z.im.low.max(-z.im.high));
    let Some(bound) = bound else { return Enclosure::ANYTHING.provided(false) };
    let log_size = Interval { low: f64::NEG_INFINITY, high: bound.ln() };
    Enclosure::sector(log_size, Interval { low: -PI, high: PI }).provided(z.analytic)
}
