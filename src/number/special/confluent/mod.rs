//! The confluent hypergeometric functions (DLMF 13), Kummer's M and Tricomi's U, and the parabolic
//! cylinder function D (DLMF 12).
//!
//! | Where | M | U |
//! | --- | --- | --- |
//! | large z | two asymptotic series | one |
//! | large a | a series of Bessel functions I | one of K |
//! | elsewhere | a power series | two values of M, or a recurrence down from a large a |

mod large_a;

use super::asymptotic::asymptotic;
use super::attempt::{RemovablePoles, ScaledAttempt, is_fixed_tier, require_precision};
use super::gamma::{inverse_gamma, scaled_gamma};
use super::log_scaled::LogScaled;
use super::parameter::{exact_sum, is_below, is_gamma_pole, plus, rate_with_order};
use super::power_series::PowerSeries;
use crate::number::{Ball, Magnitude, Real, Scalar};
use large_a::LargeA;
use std::f64::consts::LN_2;

/// M(a, b, z), which is ₁F₁.
pub(crate) fn m<R: Real>(a: &Ball<R>, b: &Ball<R>, z: &Ball<R>, goal: u32) -> ScaledAttempt<R> {
    let one = z.integer(1);
    let series = |a: &Ball<R>, z: &Ball<R>| PowerSeries::new(&[a], &[&one, b], z);
    // Only a series that ends before the pole has a value, and no identity holds for it.
    if is_gamma_pole(b) || z.contains_zero() {
        return Ok(series(a, z).sum().into());
    }
    if let Some(value) = m_far_out(a, b, z, goal) {
        return Ok(value);
    }
    if let Some(expansion) = LargeA::for_m(a, b, z, goal) {
        return expansion.m();
    }
    // Of two series for one value, that with the smaller terms cancels less (DLMF 13.2.39).
    let direct = series(a, z);
    if direct.largest > Magnitude::of(2.0) && !is_gamma_pole(a) {
        let reflected = series(&exact_sum(b, &-a), &-z);
        if reflected.largest * Magnitude::exp(z.re().to_f64()) < direct.largest {
            return Ok(LogScaled::new(reflected.sum(), z.clone()));
        }
    }
    Ok(direct.sum().into())
}

/// DLMF 13.7.2, taken on the right by Kummer's transformation.
fn m_far_out<R: Real>(a: &Ball<R>, b: &Ball<R>, z: &Ball<R>, goal: u32) -> Option<LogScaled<R>> {
    // Nearer to 0, two series that end would cancel.
    if z.lower() < b.size() + Magnitude::of(10.0) {
        return None;
    }
    let (gap, zero) = (exact_sum(b, &-a), z.integer(0));
    let (a, gap, w, exponents) = if z.re().is_negative() {
        (&gap, a, -z, [&zero, z])
    } else {
        (a, &gap, z.clone(), [z, &zero])
    };
    let growing = asymptotic(gap, &plus(&-a, 1.0), &-&w, goal)?;
    let algebraic = asymptotic(a, &plus(&-gap, 1.0), &w, goal)?;
    let turn = LogScaled::half_turns(&if is_below(&w) { -a } else { a.clone() });
    let growing = inverse_gamma(a).mul(&LogScaled::power(&w, &-gap).times(&growing));
    let algebraic = inverse_gamma(gap).mul(&LogScaled::power(&w, &-a).times(&algebraic));
    let terms = [growing, algebraic.mul(&turn)];
    let terms = std::iter::zip(terms, exponents).map(|(term, x)| term.times_exp(x));
    Some(terms.reduce(LogScaled::add)?.mul(&scaled_gamma(b)))
}

/// U(a, b, z).
pub(crate) fn u<R: Real>(a: &Ball<R>, b: &Ball<R>, z: &Ball<R>, goal: u32) -> ScaledAttempt<R> {
    let complement = plus(&-b, 1.0);
    let c = exact_sum(a, &complement);
    if z.is_zero() {
        return Ok(match complement.sign() {
            Some(sign) if sign.is_gt() => scaled_gamma(&complement).mul(&inverse_gamma(&c)),
            _ => LogScaled::unknown(z.bits()),
        });
    }
    if let Some(sum) = asymptotic(a, &c, z, goal) {
        return Ok(LogScaled::power(z, &-a).times(&sum));
    }
    if b.re().to_f64() >= 1.0 {
        return u_near_zero(a, b, z, goal);
    }
    // DLMF 13.2.40
    let value = u_near_zero(&c, &plus(&complement, 1.0), z, goal)?;
    Ok(value.mul(&LogScaled::power(z, &complement)))
}

/// For Re b ≥ 1.
fn u_near_zero<R: Real>(a: &Ball<R>, b: &Ball<R>, z: &Ball<R>, goal: u32) -> ScaledAttempt<R> {
    let poles = RemovablePoles {
        parameter: b,
        gap: b,
        rate: rate_with_order(b, z).to_f64() + a.size().to_f64().ln_1p(),
        goal,
    };
    let loss = connection_loss(a, b, z) + poles.loss();
    let connection = require_precision(loss, z, goal);
    // The recurrence is long in big floats, and pays only where it saves much precision.
    let may_recur = is_fixed_tier::<R>() || loss > 3.0 * LN_2 * f64::from(goal);
    if connection.is_err()
        && let Some(value) = large_a::u(a, b, z, goal, may_recur)
    {
        return value;
    }
    connection?;
    // DLMF 13.2.42
    poles.value(|b| {
        let complement = plus(&-b, 1.0);
        let c = exact_sum(a, &complement);
        let regular = m(a, b, z, goal)?.mul(&scaled_gamma(&complement));
        let singular = m(&c, &plus(&complement, 1.0), z, goal)?.mul(&scaled_gamma(&-&complement));
        let singular = singular.mul(&LogScaled::power(z, &complement));
        let regular = regular.mul(&inverse_gamma(&c));
        Ok(regular.add(singular.mul(&inverse_gamma(a))))
    })
}

/// About the logarithm of the factor by which U is smaller than its two terms in M. It is that of
/// the Bessel functions which they resemble, by Debye's exponent (DLMF 10.41.7).
fn connection_loss<R: Real>(a: &Ball<R>, b: &Ball<R>, z: &Ball<R>) -> f64 {
    let (a, b, z) = (a.to_complex(), b.to_complex(), z.to_complex());
    let order = b - 1.0;
    let x = z.sqrt() * (4.0 * a - 2.0 * b + z / 4.0).sqrt();
    let root = (order * order + x * x).sqrt();
    let exponent = root + order * (x / (order + root)).ln();
    let loss = 2.0 * exponent.re - std::f64::consts::PI * order.im.abs();
    if x.re > 0.0 { loss.max(0.0) } else { 0.0 }
}

/// D_ν(z).
pub(crate) fn parabolic_cylinder<R: Real>(
    order: &Ball<R>,
    z: &Ball<R>,
    goal: u32,
) -> ScaledAttempt<R> {
    let number = |x: f64| Ball::<R>::from_f64(x, z.bits());
    let a = order * number(-0.5);
    let a = if order.radius().is_zero() {
        a.centre()
    } else {
        a
    };
    let half_square = (z * z).ldexp(-1);
    let exponent = -&a * number(2.0).ln() - half_square.ldexp(-1);
    // Near the imaginary axis z²/2 nears the cut of U, and D is too large to cancel.
    let value = if z.re().to_f64() > z.upper().to_f64() / 8.0 + z.radius().to_f64() {
        // DLMF 12.7.14
        u(&a, &number(0.5), &half_square, goal)?
    } else {
        // DLMF 12.4.1, with 12.7.12 and 12.7.13
        let shifted = plus(&a, 0.5);
        let even = m(&a, &number(0.5), &half_square, goal)?.mul(&inverse_gamma(&shifted));
        let odd = m(&shifted, &number(1.5), &half_square, goal)?.mul(&inverse_gamma(&a));
        let sum = even.add(odd.times(&(-z * number(2.0).sqrt())));
        sum.times(&Ball::pi(z.bits()).sqrt())
    };
    Ok(value.times_exp(&exponent))
}
