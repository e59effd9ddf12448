//! M and U for large λ = a - b/2, where their power series cancel, as series of Bessel functions of
//! x = 2·sqrt(λz) (Abramowitz and Stegun 1972, 13.3.7).
//!
//! Both are (x/2)^(1-b)·exp(z/2)·Σ g_n·m_n, where the g_n are the Taylor coefficients of
//! (1 - t²)^(-b/2)·exp(-2λ(atanh t - t)), and τ = z/x:
//!
//! | Sum | m_n |
//! | --- | --- |
//! | M/Γ(b) | (-τ)^n·I_(b-1+n)(x) |
//! | U·Γ(a - b + 1) | 2τ^n·K_(b-1+n)(x) |
//!
//! The second comes from an integral of U over t from 0 to 1 (DLMF 13.4.4), and is asymptotic. Its
//! least term is about exp(-|λ|). The remainder is estimated from a majorant of the terms.

use crate::number::special::attempt::{ScaledAttempt, is_fixed_tier};
use crate::number::special::bessel;
use crate::number::special::gamma::{inverse_gamma, scaled_gamma};
use crate::number::special::log_scaled::LogScaled;
use crate::number::special::parameter::{exact_sum, plus};
use crate::number::special::power_series::MAX_TERMS;
use crate::number::{Ball, Magnitude, Real, Scalar, charge_for};
use std::f64::consts::{LN_2, TAU};

/// The remainder is taken to be at most so many times the last three terms of the majorant.
const MARGIN: f64 = 64.0;
/// The multiplications for a term, and for a step of the recurrence in a.
const TERM_COST: u64 = 12;
const STEP_COST: u64 = 8;

pub(super) struct LargeA<'a, R> {
    lambda: Ball<R>,
    b: &'a Ball<R>,
    z: &'a Ball<R>,
    goal: u32,
    count: i64,
    /// The majorant starts from m_0 = 1 and this m_1.
    second: Magnitude,
    largest: Magnitude,
    remainder: Magnitude,
}

impl<'a, R: Real> LargeA<'a, R> {
    /// If the majorant falls far enough.
    fn new(a: &Ball<R>, b: &'a Ball<R>, z: &'a Ball<R>, goal: u32) -> Option<Self> {
        let lambda = a - b.ldexp(-1);
        let (least, most) = (lambda.lower().to_f64(), lambda.upper().to_f64());
        let (order, half_z) = (b.upper().to_f64(), z.upper() * 0.5);
        let is_narrow = lambda.radius() < Magnitude::ONE && z.radius() < z.size() * 0.01;
        if !is_narrow || least < (2.0 * order).max(z.upper().to_f64()).max(8.0) {
            return None;
        }
        let second = (half_z * (0.5 / least)).sqrt() + Magnitude::of((order + 1.0) * 0.5 / least);
        let target = Magnitude::pow2(-i64::from(goal));
        // The newest come last.
        let mut g = [Magnitude::ZERO, Magnitude::ONE, Magnitude::ZERO];
        let mut m = [Magnitude::ONE, second];
        let mut terms = [Magnitude::ZERO, Magnitude::ONE, Magnitude::ZERO];
        let mut largest = Magnitude::ONE;
        for n in 1..MAX_TERMS.min((1.5 * least - order) as i64) {
            let index = n as f64 + order;
            let coefficient = (g[1] * index + g[0] * (2.0 * most)) * (1.0 / (n + 1) as f64);
            g = [g[1], g[2], coefficient];
            m = [m[1], (m[0] * half_z + m[1] * index) * (0.5 / least)];
            terms = [terms[1], terms[2], g[2] * m[1]];
            largest = largest.max(terms[2]);
            let remainder = terms.into_iter().sum::<Magnitude>() * MARGIN;
            // Terms that first rise can sum to as little as the reciprocal of the largest.
            if remainder * largest <= target {
                return Some(Self {
                    lambda,
                    b,
                    z,
                    goal,
                    count: n + 2,
                    second,
                    largest,
                    remainder,
                });
            }
        }
        None
    }

    /// If the Bessel functions are quicker than the power series of M.
    pub fn for_m(a: &Ball<R>, b: &'a Ball<R>, z: &'a Ball<R>, goal: u32) -> Option<Self> {
        let x = 2.0 * (a.size() * z.size()).sqrt().to_f64();
        let least = if is_fixed_tier::<R>() {
            10.0
        } else {
            0.4 * f64::from(goal)
        };
        (x > least + b.size().to_f64()).then(|| Self::new(a, b, z, goal))?
    }

    /// If the poles of Γ(a) on the left, which the series for U does not see, are far enough away.
    fn for_u(a: &Ball<R>, b: &'a Ball<R>, z: &'a Ball<R>, goal: u32) -> Option<Self> {
        let mut series = Self::new(a, b, z, goal)?;
        let lambda = series.lambda.to_complex();
        if lambda.re < 0.0 {
            let x = 2.0 * lambda.sqrt() * z.to_complex().sqrt();
            let height = lambda.im.abs() - 2.0 * (b.im().to_f64().abs() + 1.0);
            let unseen = Magnitude::exp(2.0 * x.re.max(0.0) - TAU * height) * series.largest;
            (unseen * series.largest <= Magnitude::pow2(-i64::from(goal))).then_some(())?;
            series.remainder += unseen;
        }
        Some(series)
    }

    pub fn m(&self) -> ScaledAttempt<R> {
        // Either root serves. This one keeps off the cuts.
        let product = &self.lambda * self.z;
        let half_x = if product.re().is_negative() {
            (-product).sqrt().times_i()
        } else {
            product.sqrt()
        };
        let x = half_x.ldexp(1);
        let at = |order: &Ball<R>| bessel::i(order, &x, true, self.goal);
        let (first, second) = (at(&plus(self.b, -1.0))?, at(self.b)?);
        let sum = self.sum(&half_x, first, second.neg());
        Ok(sum.times_exp(&x).mul(&scaled_gamma(self.b)))
    }

    /// U·Γ(a - b + 1).
    fn scaled_u(&self) -> ScaledAttempt<R> {
        let half_x = self.lambda.sqrt() * self.z.sqrt();
        let x = half_x.ldexp(1);
        let at = |order: &Ball<R>| bessel::k(order, &x, true, self.goal);
        let sum = self.sum(&half_x, at(&plus(self.b, -1.0))?, at(self.b)?);
        Ok(sum.times_exp(&-&x).times(&x.integer(2)))
    }

    /// From m_0, and from m_1 without its factor τ.
    fn sum(&self, half_x: &Ball<R>, first: LogScaled<R>, second: LogScaled<R>) -> LogScaled<R> {
        let z = self.z;
        if charge_for(TERM_COST * self.count as u64, z.bits()).is_err() {
            return LogScaled::unknown(z.bits());
        }
        let (half_z, twice_lambda) = (z.ldexp(-1), self.lambda.ldexp(1));
        let step = twice_lambda.recip();
        let second = second.over_exp(&first.exponent) * &half_z / half_x;
        let scale = first.amplitude.upper().max(second.upper() / self.second);
        let mut g = [z.integer(0), z.integer(1), z.integer(0)];
        let mut m = [first.amplitude.clone(), second];
        let mut rest = z.integer(0);
        for n in 1..self.count - 1 {
            let index = self.b + z.integer(n - 1);
            let coefficient = (&g[1] * &index - &g[0] * &twice_lambda) / z.integer(n + 1);
            let moment = (&m[0] * &half_z + &m[1] * index) * &step;
            rest = rest + &coefficient * &moment;
            (g[0], m[0]) = (coefficient, moment);
            g.rotate_left(1);
            m.rotate_left(1);
        }
        let sum = (first.amplitude + rest).widened(self.remainder * scale);
        let power = LogScaled::power(half_x, &plus(&-self.b, 1.0));
        LogScaled::new(sum, first.exponent + half_z).mul(&power)
    }
}

/// U for Re b ≥ 1, if a is large, or else if it `may_recur` from a large one that is near enough.
pub(super) fn u<R: Real>(
    a: &Ball<R>,
    b: &Ball<R>,
    z: &Ball<R>,
    goal: u32,
    may_recur: bool,
) -> Option<ScaledAttempt<R>> {
    let c = exact_sum(a, &plus(&-b, 1.0));
    let scaled = match LargeA::for_u(a, b, z, goal) {
        Some(series) => series.scaled_u(),
        None if may_recur => by_recurrence(a, b, &c, z, goal)?,
        None => return None,
    };
    Some(scaled.map(|value| value.mul(&inverse_gamma(&c))))
}

/// U·Γ(c) with c = a - b + 1. U falls as a grows, so the way back is stable. With U(a, b + 1) as
/// its partner (DLMF 13.3.9 and 13.3.10), no step subtracts, and the radii stay small too.
fn by_recurrence<R: Real>(
    a: &Ball<R>,
    b: &Ball<R>,
    c: &Ball<R>,
    z: &Ball<R>,
    goal: u32,
) -> Option<ScaledAttempt<R>> {
    let next_b = plus(b, 1.0);
    let lambda = a.to_complex() - b.to_complex() / 2.0;
    let scale = LN_2 * f64::from(goal) + z.size().to_f64() + b.size().to_f64();
    let moduli = std::iter::successors(Some(1.3 * scale), |modulus| Some(1.25 * modulus));
    let (steps, starts) = moduli.take(10).find_map(|modulus| {
        let shift = (modulus * modulus - lambda.im * lambda.im).max(0.0).sqrt() - lambda.re;
        let steps = Some(shift.max(0.0) + 2.0).filter(|steps| *steps < 12.0 * scale)? as i64;
        let top = a + z.integer(steps);
        let at = |b| LargeA::for_u(&top, b, z, goal);
        (steps < MAX_TERMS).then(|| Some((steps, [at(&next_b)?, at(b)?])))?
    })?;
    charge_for(STEP_COST * steps as u64, z.bits()).ok()?;
    let descend = || {
        let start = starts[1].scaled_u()?;
        let mut partner = starts[0].scaled_u()?.over_exp(&start.exponent);
        let mut value = start.amplitude + z * &partner;
        for n in (1..steps).rev() {
            partner = (&value + partner * (a + z.integer(n))) / (c + z.integer(n - 1));
            value = value + z * &partner;
        }
        Ok(LogScaled::new(value, start.exponent))
    };
    Some(descend())
}
