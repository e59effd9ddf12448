//! The two expansions behind the Bessel functions and exponential integrals: power series at zero,
//! and the asymptotic series of Tricomi's U at infinity.

use super::parameter::whole;
use crate::number::{Ball, Magnitude, Real, Scalar, charge_for};
use std::f64::consts::{FRAC_PI_2, LOG2_E};

/// No expansion is taken further.
const MAX_TERMS: i64 = 100_000;
/// The price of a function covers so many terms. Later ones are charged, in as many at a time.
const PREPAID_TERMS: i64 = 64;
/// The multiplications for one term.
const TERM_COST: u64 = 8;
/// Cancellation that is not worth a higher precision.
const TOLERATED_BITS: f64 = 6.0;

/// A formula was not tried, since it would lose about so many bits.
#[derive(Debug)]
pub(crate) struct Cancels {
    pub bits: f64,
}

pub(crate) type Attempt<R> = Result<Ball<R>, Cancels>;

/// Checks that the precision of `z` leaves `goal` bits of a sum that is exp(`loss`) times smaller
/// than its terms.
pub(crate) fn require_precision<R: Real>(loss: f64, z: &Ball<R>, goal: u32) -> Result<(), Cancels> {
    let bits = if loss.is_nan() {
        f64::INFINITY
    } else {
        loss * LOG2_E
    };
    if bits <= f64::from(z.bits()) - f64::from(goal) + TOLERATED_BITS {
        Ok(())
    } else {
        Err(Cancels { bits })
    }
}

/// The terms z^k / ((b₁)_k (b₂)_k …) from k = 0, as far as they matter at the precision of z.
pub(crate) struct PowerSeries<R> {
    pub terms: Vec<Ball<R>>,
    /// Bounds the first term left out. Each later one is at most half the one before.
    pub next: Magnitude,
}

impl<R: Real> PowerSeries<R> {
    /// Takes at least `least` terms.
    pub fn new(lower: &[&Ball<R>], z: &Ball<R>, least: i64) -> Self {
        // From here on the denominators only grow.
        let rising = lower
            .iter()
            .map(|b| (1.0 - b.re().to_f64()) as i64)
            .fold(least, i64::max);
        let mut terms = Vec::with_capacity(32);
        let mut term = z.integer(1);
        let mut largest = Magnitude::ONE;
        for k in 0..MAX_TERMS {
            if k % PREPAID_TERMS == PREPAID_TERMS - 1
                && charge_for(TERM_COST * PREPAID_TERMS as u64, z.bits()).is_err()
            {
                break;
            }
            let index = z.integer(k);
            let divisor = lower[1..]
                .iter()
                .fold(lower[0] + &index, |product, &b| product * (b + &index));
            if k >= rising
                && term.upper() <= largest * z.unit()
                && z.upper() * 2.0 <= divisor.lower()
            {
                return Self {
                    terms,
                    next: term.upper(),
                };
            }
            let following = &term * z / divisor;
            if !following.is_finite() {
                break;
            }
            largest = largest.max(following.upper());
            terms.push(std::mem::replace(&mut term, following));
        }
        Self {
            terms: vec![Ball::unknown(z.bits())],
            next: Magnitude::INFINITY,
        }
    }

    pub fn sum(&self) -> Ball<R> {
        sum_backwards(self.terms.iter().cloned(), self.terms[0].bits()).widened(self.next * 2.0)
    }
}

/// Adds falling terms from the small end, which keeps the rounding down.
pub(crate) fn sum_backwards<R: Real>(
    terms: impl DoubleEndedIterator<Item = Ball<R>>,
    bits: u32,
) -> Ball<R> {
    Ball::zero(bits).add_all(terms.rev())
}

/// z^a·U(a, a - c + 1, z) ~ Σ (a)_k (c)_k / (k! (-z)^k), if the series ends or reaches `goal` bits.
/// On the negative axis the ball covers both sides of the cut.
pub(crate) fn asymptotic<R: Real>(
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
    let count = count.min(last.unwrap_or(count));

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
        Some(Self {
            sigma,
            nu,
            constant: Magnitude::exp(2.0 * alpha * rho * first * nu / distance) * (2.01 * alpha),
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
