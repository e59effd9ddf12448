//! Γ, its logarithm and the derivatives of that: reflected to the right half-plane, shifted away
//! from the origin, and summed by Stirling's series (DLMF 5.5, 5.11, 5.15).

use super::constants::Stirling;
use super::log_scaled::LogScaled;
use super::parameter::{alternate, factorial, half_turns, is_below, pole_distance, reduced, whole};
use super::power_series::PowerSeries;
use crate::number::{Ball, Magnitude, Real, Scalar, charge_for};
use std::f64::consts::PI;

/// Up to here a product is the cheaper way to a factorial, and its square is within range.
const MAX_FACTORIAL: i64 = 60;
/// Up to so far on the left, steps to the right are cheaper than a reflection.
const MAX_SHIFT: f64 = 8.0;
/// The multiplications for Stirling's series, besides three for each term.
const STIRLING_COST: u64 = 60;
/// Reflection costs the square of the order of a derivative.
pub(crate) const MAX_DERIVATIVE: i64 = 1000;

/// Γ(z), where that cannot overflow.
pub(super) fn gamma<R: Real>(z: &Ball<R>) -> Ball<R> {
    scaled_gamma(z).over_exp(&z.integer(0))
}

pub(crate) fn scaled_gamma<R: Real>(z: &Ball<R>) -> LogScaled<R> {
    match whole(z) {
        Some(n @ 1..=MAX_FACTORIAL) => factorial(n - 1, z.bits()).into(),
        _ => inverse_gamma(z).recip(),
    }
}

/// 1/Γ(z), which is entire.
pub(super) fn inverse_gamma<R: Real>(z: &Ball<R>) -> LogScaled<R> {
    match whole(z) {
        Some(..=0) => return z.integer(0).into(),
        Some(n @ 1..=MAX_FACTORIAL) => return factorial(n - 1, z.bits()).recip().into(),
        _ => {}
    }
    if z.re().to_f64() < -MAX_SHIFT {
        if is_below(z) {
            return inverse_gamma(&z.conj()).conj();
        }
        // DLMF 5.5.3, with sin πz = (i/2)·exp(-iπz)·(1 - exp(2πiz)).
        let sine = LogScaled::half_turns(&-z).times(&gap_to_whole_turn(z).times_i());
        let sine = sine.times(&Ball::pi(z.bits()).ldexp(1).recip());
        return sine.mul(&scaled_gamma(&(z.integer(1) - z)));
    }
    let stirling = Stirling::at(z.bits());
    let steps = steps_to(stirling.reach, z);
    let exponent = -far_log_gamma(&(z + z.integer(steps)), &stirling);
    LogScaled::new(rising_factorial(z, steps), exponent)
}

pub(crate) fn log_gamma<R: Real>(z: &Ball<R>) -> Ball<R> {
    if pole_distance(z) <= z.radius() {
        return Ball::unknown(z.bits());
    }
    if matches!(whole(z), Some(1 | 2)) {
        return z.integer(0);
    }
    if is_below(z) {
        return log_gamma(&z.conj()).conj();
    }
    let stirling = Stirling::<R>::at(z.bits());
    let pi = Ball::pi(z.bits());
    let one = z.integer(1);
    if z.re().is_negative() {
        // With sin πz = (i/2)·exp(-iπz)·(1 - exp(2πiz)), no logarithm meets its cut in the upper
        // half-plane.
        let phase = (pi * (z - one.ldexp(-1))).times_i();
        return &stirling.log_two_pi + phase - gap_to_whole_turn(z).ln() - log_gamma(&(&one - z));
    }
    let steps = steps_to(stirling.reach, z);
    if steps == 0 {
        return far_log_gamma(z, &stirling);
    }
    // One logarithm serves for the whole product; the angles of the factors tell its branch.
    let product = rising_factorial(z, steps);
    let logarithm = if product.re().is_negative() {
        -product
    } else {
        product
    }
    .ln();
    let centre = z.to_complex();
    let angle =
        z.im().atan2(z.re()).to_f64() + (1..steps).map(|k| (centre + k as f64).arg()).sum::<f64>();
    let turns = z.integer(((angle - logarithm.im().to_f64()) / PI).round() as i64);
    far_log_gamma(&(z + z.integer(steps)), &stirling) - logarithm - (pi * turns).times_i()
}

pub(crate) fn polygamma<R: Real>(order: &Ball<R>, z: &Ball<R>) -> Ball<R> {
    let Some(n @ 0..=MAX_DERIVATIVE) = whole(order).filter(|_| pole_distance(z) > z.radius())
    else {
        return Ball::unknown(z.bits());
    };
    if is_below(z) {
        return polygamma(order, &z.conj()).conj();
    }
    if z.re().is_negative() {
        return alternate(n, polygamma(order, &(z.integer(1) - z))) - cotangent_derivative(n, z);
    }
    let stirling = Stirling::at(z.bits());
    let steps = if n == 0 {
        steps_to(stirling.reach, z)
    } else {
        steps_to(stirling.reach + n as f64, &z.real_part())
    };
    if charge_for(steps as u64 * u64::from(2 + 2 * (n + 1).ilog2()), z.bits()).is_err() {
        return Ball::unknown(z.bits());
    }
    let far = z + z.integer(steps);
    let inverse = far.recip();
    // All that follows is in units of (-1)^(n+1)·n!.
    let leading = inverse.powi(n);
    let power = inverse.powi(n + 1);
    let integral = if n == 0 {
        -far.ln()
    } else {
        leading / z.integer(n)
    };
    let first = &power * &inverse * z.integer(n + 1);
    let series = bernoulli_sum(n, &far, first, integral.size(), &stirling);
    let skipped = (0..steps).rev().map(|k| (z + z.integer(k)).powi(-n - 1));
    let sum = (series + power.ldexp(-1) + integral).add_all(skipped);
    alternate(n + 1, sum * factorial(n, z.bits()))
}

/// How many unit steps take `z` to the right half-plane, at the distance `reach` from 0.
fn steps_to<R: Real>(reach: f64, z: &Ball<R>) -> i64 {
    let z = z.to_complex();
    ((reach * reach - z.im * z.im).max(0.0).sqrt() - z.re)
        .ceil()
        .max(0.0) as i64
}

fn rising_factorial<R: Real>(z: &Ball<R>, count: i64) -> Ball<R> {
    if charge_for(count as u64, z.bits()).is_err() {
        return Ball::unknown(z.bits());
    }
    (0..count).fold(z.integer(1), |product, k| product * (z + z.integer(k)))
}

fn far_log_gamma<R: Real>(z: &Ball<R>, stirling: &Stirling<R>) -> Ball<R> {
    let series = bernoulli_sum(-1, z, z.recip(), Magnitude::ONE, stirling);
    (z - z.integer(1).ldexp(-1)) * z.ln() - z + (stirling.log_two_pi.ldexp(-1) + series)
}

/// Σ B_2k/(2k)!·p_k, where p_k is proportional to (2k + n - 1)!/z^(2k+n) and p_1 is `first`, as far
/// as it matters beside `scale`. By the Euler–Maclaurin formula the remainder is at most the last
/// term times sec^(2k+n+1)(arg z / 2).
fn bernoulli_sum<R: Real>(
    n: i64,
    z: &Ball<R>,
    first: Ball<R>,
    scale: Magnitude,
    stirling: &Stirling<R>,
) -> Ball<R> {
    // Far out, few of the terms are needed.
    let gain = (2.0 * z.size().log2()).max(1.0);
    let count = ((f64::from(z.bits()) / gain) as u64 * 2).min(stirling.coefficients.len() as u64);
    if charge_for(STIRLING_COST + 3 * count, z.bits()).is_err() {
        return Ball::unknown(z.bits());
    }
    let leftmost = (z.re().magnitude() / z.upper()).to_f64() - (z.radius() / z.lower()).to_f64();
    let secant_squared = 2.0 / (1.0 + leftmost).max(0.0);
    let step = z.powi(-2);
    let mut sum = z.integer(0);
    let mut power = first;
    let mut error = Magnitude::INFINITY;
    let mut factor = Magnitude::exp(secant_squared.ln() * (n + 1) as f64 / 2.0);
    for (coefficient, k) in stirling.coefficients.iter().zip(1..) {
        let term = coefficient * &power;
        factor = factor * secant_squared;
        error = term.upper() * factor;
        sum = sum + term;
        if error <= scale * z.unit() || !error.is_finite() {
            break;
        }
        power = power * &step * z.integer((2 * k + n) * (2 * k + n + 1));
    }
    sum.widened(error)
}

/// 1 - exp(2πiz), without cancellation near the whole numbers.
fn gap_to_whole_turn<R: Real>(z: &Ball<R>) -> Ball<R> {
    let exponent = (reduced(z).0 * Ball::pi(z.bits())).ldexp(1).times_i();
    if exponent.upper() > Magnitude::of(0.25) {
        return z.integer(1) - exponent.exp();
    }
    -(PowerSeries::new(&[], &[&z.integer(2)], &exponent).sum() * exponent)
}

/// The n-th derivative of π·cot πz, for z on or above the real axis.
///
/// With y = 1/(exp(-2πiz) - 1), the cotangent is -i(1 + 2y) and y' = 2πi·y(1 + y), so this is a
/// polynomial in y.
fn cotangent_derivative<R: Real>(n: i64, z: &Ball<R>) -> Ball<R> {
    if charge_for((n * n) as u64 / 2, z.bits()).is_err() {
        return Ball::unknown(z.bits());
    }
    let y = half_turns(&z.ldexp(1)) / gap_to_whole_turn(z);
    let zero = z.integer(0);
    let mut coefficients = vec![z.integer(1).ldexp(-1), z.integer(1)];
    for _ in 0..n {
        let mut previous = zero.clone();
        coefficients.push(zero.clone());
        for (coefficient, k) in coefficients.iter_mut().zip(0..) {
            let weighted = &*coefficient * z.integer(k);
            *coefficient = &weighted + previous;
            previous = weighted;
        }
    }
    let polynomial = coefficients
        .iter()
        .rev()
        .fold(zero, |sum, coefficient| sum * &y + coefficient);
    -(polynomial * Ball::pi(z.bits()).ldexp(1).times_i().powi(n + 1))
}
