//! Hypergeometric power series (DLMF 16.2), with a bound on the terms left out.

use super::attempt::is_fixed_tier;
use super::parameter::reduced;
use crate::context;
use crate::number::{Ball, Magnitude, Real, Scalar, charge_for};
use num_complex::Complex64;

/// No expansion is taken further.
pub(super) const MAX_TERMS: i64 = 200_000;
/// What it costs to find the size of one term.
const SIZING_COST: u64 = 3;
/// A tail is bounded by a geometric series with at most this ratio.
pub(super) const MAX_RATIO: f64 = 0.95;

/// The terms z^k·(a₁)_k (a₂)_k … / ((b₁)_k (b₂)_k …) from k = 0, as far as they matter at the
/// precision of z. A factorial is the lower parameter 1.
pub(super) struct PowerSeries<R> {
    upper: Vec<Ball<R>>,
    lower: Vec<Ball<R>>,
    z: Ball<R>,
    /// Of the terms that are kept. With none, the series is out of reach or has a pole.
    pub count: i64,
    pub largest: Magnitude,
    /// Bounds the sum of the moduli of the terms left out.
    pub tail: Magnitude,
}

impl<R: Real> PowerSeries<R> {
    /// Finds the length from the sizes of the terms alone. There are no more `upper` parameters
    /// than `lower` ones, unless one of them ends the series.
    pub fn new(upper: &[&Ball<R>], lower: &[&Ball<R>], z: &Ball<R>) -> Self {
        let (count, largest, tail) = TermSizes::new(upper, lower, z)
            .extent(z.unit() * 0.0625)
            .unwrap_or((0, Magnitude::INFINITY, Magnitude::INFINITY));
        Self {
            upper: upper.iter().copied().cloned().collect(),
            lower: lower.iter().copied().cloned().collect(),
            z: z.clone(),
            count,
            largest,
            tail,
        }
    }

    pub fn sum(&self) -> Ball<R> {
        let one = self.z.integer(1);
        if !self.may_run() {
            return Ball::unknown(self.z.bits());
        }
        let nested = |inner: Ball<R>, k| inner * self.ratio(k) + &one;
        let sum = (0..self.count - 1).rev().fold(one.clone(), nested);
        sum.widened(self.tail)
    }

    pub fn terms(&self) -> Vec<Ball<R>> {
        if !self.may_run() {
            return vec![Ball::unknown(self.z.bits())];
        }
        let mut terms = vec![self.z.integer(1)];
        for k in 0..self.count - 1 {
            terms.push(&terms[k as usize] * self.ratio(k));
        }
        terms
    }

    /// Whether the terms stay in the range of the tier, and are paid for.
    fn may_run(&self) -> bool {
        let overflows = is_fixed_tier::<R>() && self.largest > Magnitude::pow2(1020);
        let each = 3 + (self.upper.len() + self.lower.len()) as u64;
        self.count > 0 && !overflows && charge_for(each * self.count as u64, self.z.bits()).is_ok()
    }

    /// Of term k + 1 to term k.
    fn ratio(&self, k: i64) -> Ball<R> {
        let index = self.z.integer(k);
        let times_shifted = |product: Ball<R>, x: &Ball<R>| product * (x + &index);
        let above = self.upper.iter().fold(self.z.clone(), times_shifted);
        let first = &self.lower[0] + &index;
        above / self.lower[1..].iter().fold(first, times_shifted)
    }
}

/// Adds falling terms from the small end, which keeps the rounding down.
pub(super) fn sum_backwards<R: Real>(
    terms: impl DoubleEndedIterator<Item = Ball<R>>,
    bits: u32,
) -> Ball<R> {
    Ball::zero(bits).add_all(terms.rev())
}

/// The moduli of x, x + 1, x + 2, …, even where f64 cannot tell x from a whole number.
struct Shifts {
    nearest: f64,
    rest: Complex64,
    /// The modulus of the rest, which may be too small for f64.
    least: Magnitude,
    radius: Magnitude,
}

impl Shifts {
    fn of<R: Real>(x: &Ball<R>) -> Self {
        let (rest, nearest) = reduced(x);
        Self {
            nearest,
            rest: rest.to_complex(),
            least: rest.size(),
            radius: rest.radius(),
        }
    }

    fn centre(&self, k: f64) -> Complex64 {
        self.rest + (self.nearest + k)
    }

    fn size(&self, k: f64) -> Magnitude {
        if self.nearest + k == 0.0 {
            self.least
        } else {
            Magnitude::of(self.centre(k).norm_sqr().sqrt())
        }
    }

    fn upper(&self, k: f64) -> Magnitude {
        self.size(k) + self.radius
    }

    fn lower(&self, k: f64) -> Magnitude {
        self.size(k).saturating_sub(self.radius)
    }

    /// The least modulus from the shift `k` on.
    fn lower_from(&self, k: f64) -> Magnitude {
        self.lower(k.max(-self.nearest))
    }

    /// The same, but for a passage by 0 that is so far ahead that it does not matter, if the terms
    /// halve on the way. The shifts of modulus below some d raise them by at most exp(2d)·d over
    /// the least modulus, and 7d halvings make up for that.
    fn lower_on_the_way(&self, k: f64) -> Magnitude {
        let least = self.lower_from(k);
        let distance = (-self.nearest - k) / 8.0;
        let is_far = distance > 8.0
            && self.radius < Magnitude::of(0.1)
            && 2.5 * distance > (Magnitude::of(distance) / least).ln() + 1.0;
        if is_far {
            least.max(Magnitude::of(distance))
        } else {
            least
        }
    }

    /// Bounds the ratio of the modulus to that of `other`, from the shift `k` on.
    fn ratio_from(&self, other: &Self, k: f64) -> Magnitude {
        let gap = Magnitude::of((self.centre(0.0) - other.centre(0.0)).norm());
        let by_gap = Magnitude::ONE + (gap + self.radius + other.radius) / other.lower_from(k);
        let real_part = Magnitude::of(other.centre(k).re.max(0.0)).saturating_sub(other.radius);
        let by_real_part = (self.upper(k) / real_part).max(Magnitude::ONE);
        // By the Cauchy–Schwarz inequality.
        let height = Magnitude::of(other.rest.im).saturating_sub(other.radius);
        let lead = (self.upper(k) + other.radius).to_f64() - other.centre(k).re;
        let by_height = Magnitude::ONE.hypot(Magnitude::of(lead.max(0.0)) / height);
        by_gap.min(by_real_part).min(by_height)
    }
}

/// Bounds on the terms of a series.
struct TermSizes {
    /// Both in the order of their moduli, so that like ones are compared.
    upper: Vec<Shifts>,
    lower: Vec<Shifts>,
    z: Magnitude,
}

impl TermSizes {
    fn new<R: Real>(upper: &[&Ball<R>], lower: &[&Ball<R>], z: &Ball<R>) -> Self {
        let sorted = |parameters: &[&Ball<R>]| {
            let mut all: Vec<Shifts> = parameters.iter().map(|x| Shifts::of(x)).collect();
            let modulus = |x: &Shifts| x.centre(0.0).norm_sqr();
            all.sort_by(|a, b| modulus(a).total_cmp(&modulus(b)));
            all
        };
        Self {
            upper: sorted(upper),
            lower: sorted(lower),
            z: z.upper(),
        }
    }

    /// The count of the terms above `tolerance` times the largest, the largest, and the tail.
    fn extent(&self, tolerance: Magnitude) -> Option<(i64, Magnitude, Magnitude)> {
        let (mut term, mut largest) = (Magnitude::ONE, Magnitude::ONE);
        let (mut count, mut tail) = (0, Magnitude::ZERO);
        for k in 0..MAX_TERMS {
            if k % 32 == 0 {
                context::charge(32 * SIZING_COST).ok()?;
            }
            let shift = k as f64;
            if term > largest * tolerance {
                (count, tail) = (k + 1, Magnitude::ZERO);
            } else if let Some(factor) = self.tail_factor(shift) {
                return Some((count, largest, (tail + term * factor) * 1.01));
            } else {
                // A lower parameter may yet pass by 0, and raise the terms again.
                tail += term;
            }
            let above = self.upper.iter().fold(self.z, |x, a| x * a.upper(shift));
            if above.is_zero() {
                return Some((count, largest, tail * 1.01));
            }
            let divided = |x: Magnitude, b: &Shifts| x / b.lower(shift);
            term = self.lower.iter().fold(term * above, divided);
            term.is_finite().then_some(())?;
            largest = largest.max(term);
        }
        context::give_up();
        None
    }

    /// Bounds the sum of the terms from `k` on over the first of them, if they keep falling.
    fn tail_factor(&self, k: f64) -> Option<f64> {
        let unpaired = self.lower.get(self.upper.len()..)?;
        let paired = std::iter::zip(&self.upper, &self.lower);
        let ratio = paired.fold(self.z, |x, (a, b)| x * a.ratio_from(b, k));
        let divided = |x: Magnitude, b: &Shifts| x / b.lower_on_the_way(k);
        let ratio = unpaired.iter().fold(ratio, divided).to_f64();
        if unpaired.is_empty() {
            (ratio <= MAX_RATIO).then(|| 1.0 / (1.0 - ratio))
        } else {
            // Twice the geometric series, for a passage by 0.
            (ratio <= 0.5).then_some(4.0)
        }
    }
}
