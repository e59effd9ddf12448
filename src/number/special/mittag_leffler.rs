//! The Mittag-Leffler function E_(a,b)(z) = Σ z^k/Γ(ak + b) (DLMF 10.46.3), for Re a > 0.
//!
//! Unless that series is short, it is found as the inverse Laplace transform of s^(a-b)/(s^a - z)
//! at t = 1, by the trapezoidal rule on a parabola (Weideman and Trefethen 2007). The rule is
//! corrected for the poles, so the parabola need not avoid them.

use super::attempt::{ScaledAttempt, is_fixed_tier, require_precision};
use super::confluent;
use super::gamma::inverse_gamma;
use super::log_scaled::LogScaled;
use super::parameter::{exact_sum, is_gamma_pole, plus, whole};
use super::power_series::MAX_TERMS;
use crate::context;
use crate::number::{Ball, Magnitude, Real, Scalar, charge_for};
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, LN_2, PI, TAU};

/// The series is used if it takes at most so many terms, and a few more for each unit of |b|.
const SHORT_SERIES: f64 = 48.0;
/// The parabola is the line Re w = 1, with s = μw². The rule's error is bounded from these two
/// lines on either side of it. The cut of the transform is the line Re w = 0.
const EDGES: [f64; 2] = [0.15, 3.0];
/// The factor between an error's bound and its estimate from samples of the integrand.
const MARGIN: f64 = 256.0;
/// The multiplications for a node or a pole, and for a sample of the integrand's size.
const NODE_COST: u64 = 100;
const SAMPLE_COST: u64 = 12;

pub(crate) fn value<R: Real>([a, b, z]: [&Ball<R>; 3], goal: u32) -> ScaledAttempt<R> {
    if !a.sign().is_some_and(|sign| sign.is_gt()) {
        return Ok(LogScaled::unknown(z.bits()));
    }
    if whole(a) == Some(1) {
        // It may be exponentially small, which no contour of this kind would show.
        return Ok(if is_gamma_pole(b) {
            LogScaled::power(z, &plus(&-b, 1.0)).times_exp(z)
        } else {
            confluent::m(a, b, z, goal)?.mul(&inverse_gamma(b))
        });
    }
    if let Some(count) = series_length(a, b, z, goal) {
        return Ok(series(a, b, z, count));
    }
    // With more precision than is wanted, a wider parabola takes fewer nodes.
    let loss = if is_fixed_tier::<R>() {
        0.0
    } else {
        0.1 * LN_2 * f64::from(goal)
    };
    require_precision(loss, z, goal)?;
    let integral = Parabola::new(a, b, z, loss, goal).and_then(|contour| contour.integral());
    Ok(integral.unwrap_or_else(|| LogScaled::unknown(z.bits())))
}

/// Bounds the logarithm of the ratio of two successive terms from `k` on, by a lower bound on
/// Re ψ. `None` while the terms have yet to pass near the poles of Γ.
fn log_ratio_from<R: Real>(a: &Ball<R>, b: &Ball<R>, z: &Ball<R>, k: i64) -> Option<f64> {
    let blur = (a.radius() * k as f64 + b.radius()).to_f64();
    let (a, a_radius) = (a.to_complex(), a.radius().to_f64());
    let x = a * k as f64 + b.to_complex();
    let height = if a.im == 0.0 { x.im.abs() } else { 0.0 };
    let least = x.re.max(0.0).hypot(height) - blur;
    let turn = (a.im.abs() + a_radius) * PI;
    let growth = (a.re - a_radius) * (least.ln() - 1.0 / least);
    (x.re.max(height) - blur >= 2.0).then(|| z.upper().ln() + turn - growth)
}

/// The count of terms after which they are negligible and at least halve, if that is small.
fn series_length<R: Real>(a: &Ball<R>, b: &Ball<R>, z: &Ball<R>, goal: u32) -> Option<i64> {
    let most = (SHORT_SERIES + 4.0 * b.size().to_f64()).min(MAX_TERMS as f64) as i64;
    let most = if z.contains_zero() { MAX_TERMS } else { most };
    let mut fall = 0.0;
    (1..most).find(|&k| {
        let log_ratio = log_ratio_from(a, b, z, k - 1).unwrap_or(0.0);
        fall -= log_ratio.min(0.0);
        log_ratio < -LN_2 && fall > LN_2 * f64::from(goal)
    })
}

fn series<R: Real>(a: &Ball<R>, b: &Ball<R>, z: &Ball<R>, count: i64) -> LogScaled<R> {
    let term = |k: i64| {
        let index = z.integer(k);
        let x = if k == 0 { b.clone() } else { a * &index + b };
        inverse_gamma(&x).mul(&LogScaled::power(z, &index))
    };
    let first_omitted = term(count);
    let tail = z.integer(0).widened(first_omitted.amplitude.upper() * 2.0);
    let tail = LogScaled::new(tail, first_omitted.exponent);
    (0..count).rev().map(term).fold(tail, LogScaled::add)
}

/// The contour s = μw², with w = 1 + iv.
struct Parabola<'a, R> {
    a: &'a Ball<R>,
    b: &'a Ball<R>,
    z: &'a Ball<R>,
    log_z: Ball<R>,
    mu: f64,
    /// How many e-folds of accuracy are wanted.
    e_folds: f64,
    /// Beyond this |v| the integrand is negligible.
    end: f64,
}

impl<'a, R: Real> Parabola<'a, R> {
    /// `spare` is the logarithm of a factor by which the sum may cancel.
    fn new(a: &'a Ball<R>, b: &'a Ball<R>, z: &'a Ball<R>, spare: f64, goal: u32) -> Option<Self> {
        let power = a.to_complex() - b.to_complex();
        // Through the saddle point of exp(s)·s^(a-b), if that lies on the right.
        let mu = (-power.re).max(1.5) + spare;
        let e_folds = LN_2 * f64::from(goal) + MARGIN.ln();
        let drift = PI * (power.im.abs() + a.im().to_f64().abs());
        let degree = power.re.max(0.0) + a.re().to_f64() + 1.0;
        let longer = |square: f64, _| (e_folds + drift + degree * square.ln_1p()) / mu;
        let end = (0..8).fold(0.0, longer).sqrt() + 0.25;
        // Any logarithm serves, and this one keeps off its cut.
        let log_z = if z.re().is_negative() {
            (-z).ln() + Ball::pi(z.bits()).times_i()
        } else {
            z.ln()
        };
        log_z.is_finite().then_some(Self {
            a,
            b,
            z,
            log_z,
            mu,
            e_folds,
            end,
        })
    }

    fn number(&self, x: f64) -> Ball<R> {
        Ball::from_f64(x, self.z.bits())
    }

    /// The logarithm of the integral of the integrand's modulus along Re w = `edge`, from samples.
    /// A pole beside the line adds only a logarithmic factor, which the margin covers.
    fn log_mass(&self, edge: f64) -> Option<f64> {
        let [a, b, log_z] = [self.a, self.b, &self.log_z].map(Ball::to_complex);
        let spacing = (0.5 / self.mu.sqrt()).min(0.25);
        let count = paid(self.end / spacing, SAMPLE_COST, f64::MANTISSA_DIGITS)?;
        let size_at = |k: i64| {
            let w = Complex64::new(edge, k as f64 * spacing);
            let log_s = self.mu.ln() + 2.0 * w.ln();
            let gap = a * log_s - log_z;
            let (larger, gap) = if gap.re > 0.0 {
                ((a * log_s).re, -gap)
            } else {
                (log_z.re, gap)
            };
            let denominator = (1.0 - gap.exp()).norm().max(0.01 * a.norm().min(1.0));
            let exponent = (self.mu * w * w + (a - b) * log_s).re - larger;
            Magnitude::exp(exponent) * (w.norm() / denominator)
        };
        let sum: Magnitude = (-count..=count).map(size_at).sum();
        Some((sum * (spacing * self.mu / PI)).ln())
    }

    fn integral(&self) -> Option<LogScaled<R>> {
        // The error from an edge is its mass times exp(-2π·distance/step) (Trefethen and Weideman
        // 2014, section 5).
        let scale = self.log_mass(1.0)?;
        let mut step = 1.0f64;
        for edge in EDGES {
            let excess = (self.log_mass(edge)? - scale).max(0.0);
            step = step.min(TAU * (edge - 1.0).abs() / (self.e_folds + excess));
        }
        // A short fraction, so that the nodes are exact.
        let grid = (10.0 - step.log2().floor()).exp2();
        let step = (step * grid).floor() / grid;
        let count = paid(self.end / step, NODE_COST, self.z.bits())?;

        let (mu, log_mu) = (self.number(self.mu), self.number(self.mu).ln());
        let (power, scale) = (exact_sum(self.a, &-self.b), self.number(scale));
        let integrand = |k: i64| {
            // Midpoints, since a real pole may lie at v = 0.
            let w = Complex64::new(1.0, (k as f64 + 0.5) * step);
            let w = Ball::from_complex(w, self.z.bits());
            let log_s = &log_mu + w.ln().ldexp(1);
            let numerator = (&mu * &w * &w + &power * &log_s - &scale).exp();
            numerator * w / ((self.a * log_s).exp() - self.z)
        };
        let is_real = [self.a, self.b, self.z].iter().all(|x| x.im().is_zero());
        let pair = |k: i64| {
            let above = integrand(k);
            let below = if is_real {
                above.conj()
            } else {
                integrand(-1 - k)
            };
            above + below
        };
        let sum = self.number(0.0).add_all((0..count).rev().map(pair));
        // Both edges and both ends.
        let error = Magnitude::exp(-self.e_folds) * (4.0 * MARGIN);
        let rule = (sum * &mu * self.number(step) / Ball::pi(self.z.bits())).widened(error);
        self.with_poles(LogScaled::new(rule, scale), step)
    }

    /// Adds the residues at the roots of s^a = z. One counts in full on the right of the parabola,
    /// not at all on the left, and in part near it, where the rule sees it too.
    fn with_poles(&self, rule: LogScaled<R>, step: f64) -> Option<LogScaled<R>> {
        let (one, two_pi) = (self.number(1.0), Ball::pi(self.z.bits()).ldexp(1));
        let inverse = self.a.recip();
        // The pole j has the angle first + j·spacing.
        let first = (&self.log_z * &inverse).im().to_f64();
        let spacing = TAU * inverse.re().to_f64();
        paid(PI / spacing, NODE_COST, self.z.bits())?;
        let [lowest, highest] = [-PI, PI].map(|angle| (angle - first) / spacing);
        let mut sum = rule;
        for j in lowest.ceil() as i64..=highest.floor() as i64 {
            let log_s = (&self.log_z + (&two_pi * one.integer(j)).times_i()) * &inverse;
            let rough = log_s.to_complex();
            let w = (rough / 2.0).exp() / self.mu.sqrt();
            let is_between = w.re < EDGES[1];
            let is_vanishing = rough.re > 100.0 && rough.im.abs() > FRAC_PI_2 + 1e-6;
            if w.re < EDGES[0] || (is_between && w.im.abs() > self.end) || is_vanishing {
                continue;
            }
            let exponent = log_s.exp() + plus(&-self.b, 1.0) * &log_s;
            let mut weight = inverse.clone();
            if is_between {
                let w = log_s.ldexp(-1).exp() / self.number(self.mu).sqrt();
                weight = weight / ((&two_pi * (&one - w) / self.number(step)).exp() + &one);
            }
            sum = sum.add(LogScaled::new(weight, exponent));
        }
        Some(sum)
    }
}

/// So many points on each side of the real axis, if they can be paid for.
fn paid(count: f64, cost: u64, bits: u32) -> Option<i64> {
    if count.is_nan() || count > MAX_TERMS as f64 {
        context::give_up();
        return None;
    }
    charge_for(2 * cost * count as u64, bits).ok()?;
    Some(count.ceil() as i64)
}
