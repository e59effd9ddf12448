//! The sine and cosine integrals (DLMF 6): power series near 0 and near the imaginary axis, and
//! E₁(±iz) elsewhere.

use super::attempt::{ScaledAttempt, Setback};
use super::constants::euler;
use super::expint::scaled_expint;
use super::log_scaled::LogScaled;
use super::parameter::is_below;
use super::power_series::PowerSeries;
use crate::number::{Ball, Magnitude, Real, Scalar};
use std::f64::consts::TAU;

/// The logarithm of the factor by which a power series may cancel in any case.
const TOLERATED_LOSS: f64 = 3.0;

/// Si(z).
pub(crate) fn sine<R: Real>(z: &Ball<R>, goal: u32) -> ScaledAttempt<R> {
    if suits_series(z, goal) {
        // DLMF 6.6.5
        return Ok((series(&[0.5], &[1.0, 1.5, 1.5], z) * z).into());
    }
    if z.re().is_negative() {
        return Ok(sine(&-z, goal)?.neg());
    }
    // DLMF 6.5.5
    let [above, below] = turned_expints(z, goal)?;
    let half_i = Ball::i(z.bits()).ldexp(-1);
    let limit = with_doubt_of_side(Ball::pi(z.bits()).ldexp(-1), z);
    Ok(below.add(above.neg()).times(&half_i).add(limit.into()))
}

/// Ci(z).
pub(crate) fn cosine<R: Real>(z: &Ball<R>, goal: u32) -> ScaledAttempt<R> {
    if suits_series(z, goal) {
        // DLMF 6.6.6
        let entire = series(&[1.0, 1.0], &[1.0, 2.0, 2.0, 1.5], z) * (z * z).ldexp(-2);
        return Ok((z.ln() + euler(z.bits()) - entire).into());
    }
    if z.re().is_negative() {
        // DLMF 6.4.7
        let turn = Ball::pi(z.bits()).times_i();
        let turn = if is_below(z) { -turn } else { turn };
        return Ok(cosine(&-z, goal)?.add(turn.into()));
    }
    // DLMF 6.5.6
    let [above, below] = turned_expints(z, goal)?;
    let value = above.add(below).times(&Ball::from_f64(-0.5, z.bits()));
    Ok(value.add(with_doubt_of_side(z.integer(0), z).into()))
}

/// Whether the power series is short, and has the precision that it needs.
fn suits_series<R: Real>(z: &Ball<R>, goal: u32) -> bool {
    let modulus = z.size().to_f64();
    let spare_bits = f64::from(z.bits().saturating_sub(goal));
    let loss = modulus - z.im().to_f64().abs();
    z.contains_zero() || (modulus < f64::from(goal) && loss <= TOLERATED_LOSS + spare_bits / 2.0)
}

/// In -z²/4.
fn series<R: Real>(upper: &[f64], lower: &[f64], z: &Ball<R>) -> Ball<R> {
    let balls = |values: &[f64]| -> Vec<Ball<R>> {
        let ball = |&x: &f64| Ball::from_f64(x, z.bits());
        values.iter().map(ball).collect()
    };
    let (upper, lower) = (balls(upper), balls(lower));
    let variable = -(z * z).ldexp(-2);
    PowerSeries::new(&Vec::from_iter(&upper), &Vec::from_iter(&lower), &variable).sum()
}

/// E₁(iz) and E₁(-iz).
fn turned_expints<R: Real>(z: &Ball<R>, goal: u32) -> Result<[LogScaled<R>; 2], Setback> {
    let at = |w: Ball<R>| Ok(scaled_expint(&z.integer(1), &w, goal)?.times_exp(&-w));
    Ok([at(z.times_i())?, at(-z.times_i())?])
}

/// On the imaginary axis E₁ may be taken on the wrong side of its cut. The function is too large
/// there for that to matter.
fn with_doubt_of_side<R: Real>(constant: Ball<R>, z: &Ball<R>) -> Ball<R> {
    match z.sign() {
        Some(_) => constant,
        None => constant.widened(Magnitude::of(TAU)),
    }
}
