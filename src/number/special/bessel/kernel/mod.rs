//! exp(z)·K_ν(z) and exp(-z)·I_ν(z) of a modest real order in the right half-plane, in plain f64 or
//! double-double, after Temme 1975.
//!
//! No step carries a radius. The bounds on the rounding are measured, not proved: a test holds
//! the errors to half of them.

use super::midpoint::Midpoint;
use crate::number::special::attempt::is_fixed_tier;
use crate::number::special::constants::inverse_gamma_parts;
use crate::number::special::parameter::rate_with_order;
use crate::number::{Ball, Magnitude, Real, Scalar, charge_for};
use std::f64::consts::LN_2;

/// The orders that are served. Recurrences lead to them from the one between -1/2 and 1/2.
const ORDERS: std::ops::RangeInclusive<f64> = -0.5..=100.0;
/// Arguments and values of these sizes can be squared, and keep their low words.
const SIZES: std::ops::Range<f64> = 1e-130..1e130;
/// The price of a Bessel function covers so many steps of a recurrence.
const PREPAID_STEPS: u64 = 64;
/// The roundings in any value, and those that each step of a recurrence in the order adds.
const BASE_ROUNDINGS: f64 = 14.0;
const STEP_ROUNDINGS: f64 = 4.0;
/// The same for each unit of the factor by which a power series cancels.
const CANCELLED_ROUNDINGS: f64 = 4.0;

/// The values at the orders ν and ν + 1.
struct Neighbours<R> {
    value: Midpoint<R>,
    next: Midpoint<R>,
    /// The error of the first, in roundings of its envelope.
    roundings: f64,
}

/// An order and an argument that the kernels serve.
pub(super) struct BesselKernel<'a, R> {
    balls: [&'a Ball<R>; 2],
    order: R,
    /// The order is `steps` plus a `fraction` from -1/2 to 1/2.
    steps: i64,
    fraction: R,
    z: Midpoint<R>,
    inverse: Midpoint<R>,
    modulus: f64,
}

impl<'a, R: Real> BesselKernel<'a, R> {
    pub fn new(order: &'a Ball<R>, z: &'a Ball<R>) -> Option<Self> {
        let (rough_order, modulus) = (order.re().to_f64(), z.size().to_f64());
        let is_served = is_fixed_tier::<R>()
            && order.im().is_zero()
            && ORDERS.contains(&rough_order)
            && SIZES.contains(&modulus)
            && !z.re().is_negative();
        // The radii are carried over to first order, so their squares must be lost in the rounding.
        let is_narrow = || {
            let change =
                z.radius() * (2.0 + (rough_order + 2.0) / modulus) + order.radius() * 400.0;
            change * change <= z.unit()
        };
        (is_served && is_narrow()).then(|| {
            let steps = rough_order.round().max(0.0);
            let centre = Midpoint::of(z);
            Self {
                balls: [order, z],
                order: order.re().clone(),
                steps: steps as i64,
                fraction: order.re().sub(&R::from_f64(steps, z.bits())),
                inverse: centre.recip(),
                z: centre,
                modulus,
            }
        })
    }

    pub fn scaled_k(&self) -> Option<Ball<R>> {
        let k = self.k()?;
        // DLMF 10.29.2
        let slope = &k.value + &k.value * self.inverse.times(&self.order) - &k.next;
        self.enclosed(&k, k.value.size(), &slope)
    }

    pub fn scaled_i(&self) -> Option<Ball<R>> {
        let rough_order = self.order.to_f64();
        let i = if self.modulus >= self.far() + (rough_order + 1.0).powi(2) / 2.0 {
            self.i_far_out()
        } else if self.modulus - self.z.re.to_f64() <= self.series_reach() && self.modulus < 12.0 {
            self.i_by_series()
        } else {
            self.i_by_wronskian()?
        };
        let slope = &i.next + &i.value * self.inverse.times(&self.order) - &i.value;
        // The two have no zero in common.
        self.enclosed(&i, i.value.size() + i.next.size(), &slope)
    }

    fn enclosed(&self, at: &Neighbours<R>, envelope: f64, slope: &Midpoint<R>) -> Option<Ball<R>> {
        let [order, z] = self.balls;
        let mut radius = Magnitude::of(envelope * at.roundings * self.unit())
            + z.radius() * slope.size()
            + z.unit() * (4.0 * envelope);
        if !order.radius().is_zero() {
            radius += order.radius() * rate_with_order(order, z) * envelope;
        }
        let is_in_range = SIZES.contains(&envelope) && radius.is_finite();
        is_in_range.then(|| at.value.within(radius))
    }

    fn number(&self, value: f64) -> R {
        R::from_f64(value, self.order.bits())
    }

    fn is_f64(&self) -> bool {
        self.order.bits() == f64::MANTISSA_DIGITS
    }

    /// Of one rounding. Double-doubles have some bits more than they claim.
    fn unit(&self) -> f64 {
        2f64.powi(if self.is_f64() { -53 } else { -103 })
    }

    /// The logarithm of the factor by which a power series may cancel.
    fn series_reach(&self) -> f64 {
        if self.is_f64() { 3.0 } else { 6.0 }
    }

    /// From here on the least term of Hankel's expansion is below the rounding, at small orders.
    fn far(&self) -> f64 {
        if self.is_f64() { 19.0 } else { 37.0 }
    }

    fn pay_for(&self, steps: i64) -> Option<()> {
        match (steps as u64).saturating_sub(PREPAID_STEPS) {
            0 => Some(()),
            unpaid => charge_for(unpaid, self.order.bits()).ok(),
        }
    }

    /// K grows with its order, so the recurrence (DLMF 10.29.1) is stable.
    fn k(&self) -> Option<Neighbours<R>> {
        let mut k = if self.modulus >= self.far() {
            self.k_far_out()
        } else if self.modulus + self.z.re.to_f64() <= self.series_reach() {
            self.k_by_series()
        } else {
            self.k_by_recurrence()?
        };
        for step in 1..=self.steps {
            let twice_order = self.fraction.add(&self.number(step as f64)).ldexp(1);
            let following = &k.value + &k.next * self.inverse.times(&twice_order);
            k.value = std::mem::replace(&mut k.next, following);
        }
        k.roundings += STEP_ROUNDINGS * self.steps as f64;
        Some(k)
    }

    /// sqrt(π/2z).
    fn k_prefactor(&self) -> Midpoint<R> {
        let half_pi = R::pi(self.order.bits()).ldexp(-1);
        self.inverse.times(&half_pi).sqrt()
    }

    /// The sums of the even and of the odd terms a_k(ν)/z^k of Hankel's expansions (DLMF 10.40).
    fn hankel(&self, order: &R) -> [Midpoint<R>; 2] {
        let square = order.mul(order);
        let mut sums = [self.z.integer(0), self.z.integer(0)];
        let mut term = self.z.integer(1);
        for k in 1..=(2.0 * self.modulus).min(200.0) as usize {
            let above = square.sub(&self.number((k as f64 - 0.5).powi(2)));
            term = term * self.inverse.times(&above.div(&self.number(2.0 * k as f64)));
            sums[k % 2] = &sums[k % 2] + &term;
            if term.size() < self.unit() / 2.0 {
                break;
            }
        }
        let [even, odd] = sums;
        [even.plus(&self.number(1.0)), odd]
    }

    fn k_far_out(&self) -> Neighbours<R> {
        let prefactor = self.k_prefactor();
        let at = |order: &R| {
            let [even, odd] = self.hankel(order);
            (even + odd) * &prefactor
        };
        Neighbours {
            value: at(&self.fraction),
            next: at(&self.fraction.add(&self.number(1.0))),
            roundings: BASE_ROUNDINGS,
        }
    }

    /// Temme's form of (I_-μ - I_μ)·π/(2 sin πμ), in which nothing cancels as μ nears 0.
    fn k_by_series(&self) -> Neighbours<R> {
        let mu = &self.fraction;
        let (one, half) = (self.number(1.0), self.number(0.5));
        let half_z = self.z.times(&half);
        let logarithm = -half_z.ln();
        let [even, odd] = inverse_gamma_parts(mu);
        let [gamma_above, gamma_below] =
            [mu.clone(), mu.neg()].map(|x| one.div(&even.add(&odd.mul(&x))));
        let exponent = logarithm.times(mu);
        let growing = exponent.exp();
        let decaying = growing.recip();
        let cosh = (&growing + &decaying).times(&half);
        let sinh_over_mu = if exponent.size() > 1.0 {
            (&growing - &decaying).times(&half.div(mu))
        } else {
            self.sinh_ratio(&exponent) * &logarithm
        };

        let square = &half_z * &half_z;
        let mut f = sinh_over_mu.times(&even) - cosh.times(&odd);
        f = f.times(&gamma_above.mul(&gamma_below));
        let mut p = growing.times(&gamma_above.mul(&half));
        let mut q = decaying.times(&gamma_below.mul(&half));
        let (mut value, mut next) = (f.clone(), p.clone());
        let mut power = self.z.integer(1);
        for k in 1.. {
            let index = self.number(f64::from(k));
            let (below, above) = (index.sub(mu), index.add(mu));
            let divisor = one.div(&below.mul(&above));
            f = (f.times(&index) + &p + &q).times(&divisor);
            p = p.times(&above.mul(&divisor));
            q = q.times(&below.mul(&divisor));
            power = power * square.times(&one.div(&index));
            value = value + &power * &f;
            next = next + &power * (&p - f.times(&index));
            if power.size() * (f.size() + p.size()) * f64::from(k) < self.unit() * value.size() {
                break;
            }
        }
        let scale = self.z.exp();
        let cancellation = (self.modulus + self.z.re.to_f64()).exp();
        Neighbours {
            value: value * &scale,
            next: next * scale * self.inverse.times(&self.number(2.0)),
            roundings: BASE_ROUNDINGS + CANCELLED_ROUNDINGS * (cancellation + exponent.size()),
        }
    }

    /// sinh(x)/x, for x in the unit disc.
    fn sinh_ratio(&self, x: &Midpoint<R>) -> Midpoint<R> {
        let square = x * x;
        let (mut sum, mut term) = (x.integer(1), x.integer(1));
        let mut k = 0.0;
        while term.size() > self.unit() {
            k += 2.0;
            term = term * square.times(&self.number(1.0).div(&self.number(k * (k + 1.0))));
            sum = sum + &term;
        }
        sum
    }

    /// Miller's backward recurrence for y_n = n!·U(μ + 1/2 + n, 2μ + 1, 2z), which falls like
    /// exp(Re z - 2·Re sqrt(2nz)). A weighted sum of all of them is known, and gives the scale.
    fn k_by_recurrence(&self) -> Option<Neighbours<R>> {
        let re = self.z.re.to_f64();
        let e_folds = 1.0 - self.unit().log2() * LN_2;
        let length = ((e_folds + re).powi(2) / (4.0 * (self.modulus + re))) as i64 + 3;
        self.pay_for(length)?;
        let one = self.number(1.0);
        let square = self.fraction.mul(&self.fraction);
        let weight = |n: f64| self.number((n + 0.5) * (n + 0.5)).sub(&square);
        let twice_z = self.z.times(&self.number(2.0));
        let (mut y, mut later) = (self.z.integer(1), self.z.integer(0));
        let mut sum = y.clone();
        let mut coupling = self.number(0.0);
        for n in (1..=length).rev().map(|n| n as f64) {
            let inverse = one.div(&self.number(n));
            let diagonal = twice_z.times(&inverse).plus(&self.number(2.0));
            let earlier = &y * diagonal - later.times(&coupling.mul(&inverse));
            coupling = weight(n - 1.0).mul(&inverse);
            sum = &earlier + sum.times(&coupling.mul(&inverse));
            later = std::mem::replace(&mut y, earlier);
        }
        let scale = self.k_prefactor() / sum;
        let shifted = self.z.plus(&self.fraction.add(&self.number(0.5)));
        Some(Neighbours {
            next: (&y * shifted - later.times(&coupling)) * &self.inverse * &scale,
            value: y * scale,
            roundings: BASE_ROUNDINGS,
        })
    }

    /// DLMF 10.40.5, with the sign that suits the side of the real axis.
    fn i_far_out(&self) -> Neighbours<R> {
        let pi = R::pi(self.order.bits());
        let prefactor = self.k_prefactor().times(&self.number(1.0).div(&pi));
        let (sin, cos) = self.fraction.mul(&pi).sin_cos();
        let side = if self.z.im.is_negative() { -1.0 } else { 1.0 };
        let sign = if self.steps % 2 == 0 { 1.0 } else { -1.0 };
        let turn = Midpoint::new(sin.neg(), cos.mul(&self.number(side))).times(&self.number(sign));
        let reflected = self.z.times(&self.number(-2.0)).exp() * turn;
        let at = |order: &R, reflected: &Midpoint<R>| {
            let [even, odd] = self.hankel(order);
            (&even - &odd + (even + odd) * reflected) * &prefactor
        };
        Neighbours {
            value: at(&self.order, &reflected),
            next: at(&self.order.add(&self.number(1.0)), &-&reflected),
            roundings: BASE_ROUNDINGS,
        }
    }

    /// DLMF 10.25.2.
    fn i_by_series(&self) -> Neighbours<R> {
        let one = self.number(1.0);
        let half_z = self.z.times(&self.number(0.5));
        let square = &half_z * &half_z;
        let mut term = self.z.integer(1);
        let (mut value, mut next) = (self.z.integer(0), self.z.integer(0));
        let mut mass = 0.0;
        for k in (1..).map(|k: i32| self.number(k.into())) {
            mass += term.size();
            value = value + &term;
            term = term.times(&one.div(&self.order.add(&k)));
            next = next + &term;
            term = term * square.times(&one.div(&k));
            if term.size() < self.unit() * mass / 4.0 {
                break;
            }
        }
        next = next * &half_z;

        let [even, odd] = inverse_gamma_parts(&self.fraction);
        let mut scale = (-&self.z).exp().times(&even.add(&odd.mul(&self.fraction)));
        let mut roundings = BASE_ROUNDINGS + STEP_ROUNDINGS * self.steps as f64;
        if !self.fraction.is_zero() {
            let exponent = half_z.ln().times(&self.fraction);
            roundings += CANCELLED_ROUNDINGS * exponent.size();
            scale = scale * exponent.exp();
        }
        for step in 1..=self.steps {
            let order = self.fraction.add(&self.number(step as f64));
            scale = scale * half_z.times(&one.div(&order));
        }
        let cancellation = mass / (value.size() + next.size());
        Neighbours {
            value: value * &scale,
            next: next * scale,
            roundings: roundings + CANCELLED_ROUNDINGS * (cancellation + self.modulus / 2.0),
        }
    }

    /// Miller's backward recurrence gives the ratio, and the Wronskian (DLMF 10.28.2) the scale.
    fn i_by_wronskian(&self) -> Option<Neighbours<R>> {
        let k = self.k()?;
        let length = self.miller_length();
        self.pay_for(length)?;
        let (mut value, mut next) = (self.z.integer(1), self.z.integer(0));
        for n in (1..=length).rev() {
            let twice_order = self.order.add(&self.number(n as f64)).ldexp(1);
            let earlier = &value * self.inverse.times(&twice_order) + next;
            next = std::mem::replace(&mut value, earlier);
        }
        let wronskian = &value * &k.next + &next * &k.value;
        SIZES.contains(&wronskian.size()).then_some(())?;
        let scale = &self.inverse / wronskian;
        // On the imaginary axis nothing damps the errors of the steps.
        let undamped = (length as f64).min(self.modulus.powi(2) / self.z.re.to_f64().abs());
        Some(Neighbours {
            value: value * &scale,
            next: next * scale,
            roundings: k.roundings + BASE_ROUNDINGS + STEP_ROUNDINGS * undamped,
        })
    }

    /// The error of the backward recurrence is about the inverse square of what the forward one
    /// grows by (DLMF 3.6(v)).
    fn miller_length(&self) -> i64 {
        let inverse = Midpoint::new(self.inverse.re.to_f64(), self.inverse.im.to_f64());
        let (order, enough) = (self.order.to_f64(), 64.0 / self.unit().sqrt());
        let (mut value, mut earlier) = (Midpoint::real(1.0), Midpoint::real(0.0));
        let mut length = 1;
        while value.size() < enough {
            let later = earlier - &value * inverse.times(&(2.0 * (order + length as f64)));
            earlier = std::mem::replace(&mut value, later);
            length += 1;
        }
        length
    }
}

#[cfg(test)]
mod tests;
