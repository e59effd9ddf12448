//! The asymptotic series of Tricomi's U at infinity, which is also that of the Bessel functions and
//! the exponential integrals.

use super::parameter::whole;
use super::power_series::{MAX_TERMS, sum_backwards};
use crate::context;
use crate::number::{Ball, Magnitude, Real, Scalar, charge_for};
use std::f64::consts::FRAC_PI_2;

/// The multiplications for one term.
const TERM_COST: u64 = 8;

/// z^a·U(a, a - c + 1, z) ~ Σ (a)_k (c)_k / (k! (-z)^k), if the series ends or reaches `goal` bits.
/// On the negative axis the ball covers both sides of the cut.
pub(super) fn asymptotic<R: Real>(
    a: &Ball<R>,
    c: &Ball<R>,
    z: &Ball<R>,
    goal: u32,
) -> Option<Ball<R>> {
    let remainder = OlverBound::new(a, c, z);
    let last = [a, c]
        .into_iter()
        .filter_map(whole)
        .filter(|&n| n <= 0)
        .map(|n| 1 - n)
        .min();
    let count = remainder
        .as_ref()
        .and_then(|remainder| remainder.terms_for(a, c, z, goal))
        .or(last)?;
    let count = Some(count.min(last.unwrap_or(count))).filter(|count| *count < MAX_TERMS)?;
    charge_for(TERM_COST * count as u64, z.bits()).ok()?;

    let step = -z.recip();
    let mut term = z.integer(1);
    let mut terms = Vec::with_capacity(count as usize);
    for k in 0..count {
        let index = z.integer(k);
        let following = &term * ((a + &index) * (c + &index) / z.integer(k + 1)) * &step;
        terms.push(std::mem::replace(&mut term, following));
    }
    let error = if Some(count) == last {
        Magnitude::ZERO
    } else {
        term.upper() * remainder?.factor(count)
    };
    Some(sum_backwards(terms.into_iter(), z.bits()).widened(error))
}

/// Olver's bound on the remainder (DLMF 13.7(ii)), in the form that holds all round the origin.
struct OlverBound {
    sigma: f64,
    nu: f64,
    constant: Magnitude,
}

impl OlverBound {
    fn new<R: Real>(a: &Ball<R>, c: &Ball<R>, z: &Ball<R>) -> Option<Self> {
        let distance = z.lower().to_f64();
        let blur = (a.radius() + c.radius()).to_f64();
        let a = a.to_complex();
        let c = c.to_complex();
        let sigma = ((1.0 - a - c).norm() + blur) / distance;
        if distance < 1.0 || sigma >= 0.49 {
            return None;
        }
        let nu = (0.5 + 0.5 * (1.0 - 4.0 * sigma * sigma).sqrt())
            .sqrt()
            .recip();
        let alpha = 1.0 / (1.0 - nu * sigma);
        let rho = 0.5 * (2.0 * a * c + 1.0 - a - c).norm()
            + blur * (1.0 + a.norm() + c.norm() + blur)
            + nu * sigma * (1.0 + nu * sigma / 4.0) * alpha * alpha;
        let first = (FRAC_PI_2 + sigma * nu * nu) * nu;
        let exponent = 2.0 * alpha * rho * first * nu / distance;
        // The terms fall by about |z| e-folds at most, and must make up for this.
        (exponent <= 2.0 * distance).then(|| Self {
            sigma,
            nu,
            constant: Magnitude::exp(exponent) * (2.01 * alpha),
        })
    }

    /// The remainder after `n` terms, over the first term left out.
    fn factor(&self, n: i64) -> Magnitude {
        let n = n as f64;
        let chi = (FRAC_PI_2 * (n + 1.0)).sqrt();
        self.constant
            * Magnitude::exp(n * self.nu.ln())
            * (chi + self.sigma * self.nu * self.nu * n)
    }

    /// How many terms give `goal` bits, found from their sizes alone.
    fn terms_for<R: Real>(&self, a: &Ball<R>, c: &Ball<R>, z: &Ball<R>, goal: u32) -> Option<i64> {
        let a = a.to_complex();
        let c = c.to_complex();
        let step = Magnitude::ONE / z.lower();
        let turning = a.norm().max(c.norm());
        let target = Magnitude::pow2(-i64::from(goal));
        // Terms that first rise can sum to as little as the reciprocal of the largest.
        let mut term = Magnitude::ONE;
        let mut largest = Magnitude::ONE;
        for n in 1..MAX_TERMS {
            if n % 256 == 0 {
                context::charge(256).ok()?;
            }
            let k = (n - 1) as f64;
            // An order may differ from a whole number by less than f64 shows.
            let ratio = step
                * ((((a + k) * (c + k)).norm_sqr().sqrt() + 1e-15 * turning * turning) / n as f64);
            if k > turning && ratio * self.nu >= Magnitude::ONE {
                break;
            }
            term = term * ratio;
            largest = largest.max(term);
            if term * largest <= target && term * largest * self.factor(n) <= target * 4.0 {
                return Some(n);
            }
        }
        None
    }
}
