//! Orders, and the elementary functions of them that the formulas share. Whole and half-whole
//! orders are kept exact, since they end series early and call for formulas of their own.

use crate::number::{Ball, Magnitude, Real, Scalar, charge_for};

/// Twice the value, if that is exactly a whole number of modest size.
pub(super) fn halves<R: Real>(x: &Ball<R>) -> Option<i64> {
    if !x.radius().is_zero() || !x.im().is_zero() {
        return None;
    }
    let twice = (2.0 * x.re().to_f64()).round();
    (twice.abs() < 1e9 && x.re().sub(&R::from_f64(twice / 2.0, x.bits())).is_zero())
        .then_some(twice as i64)
}

/// The value, if it is exactly a whole number of modest size.
pub(crate) fn whole<R: Real>(x: &Ball<R>) -> Option<i64> {
    halves(x)
        .filter(|twice| twice % 2 == 0)
        .map(|twice| twice / 2)
}

/// Whether this is exactly one of 0, -1, -2, ….
pub(super) fn is_gamma_pole<R: Real>(x: &Ball<R>) -> bool {
    whole(x).is_some_and(|n| n <= 0)
}

/// The sum, which stays exact if its terms are and nothing is rounded off.
pub(crate) fn exact_sum<R: Real>(x: &Ball<R>, y: &Ball<R>) -> Ball<R> {
    let sum = x + y;
    let is_exact = |sum: &R, x: &R, y: &R| sum.sub(x) == *y && sum.sub(y) == *x;
    let stays_exact = (x.radius() + y.radius()).is_zero()
        && is_exact(sum.re(), x.re(), y.re())
        && is_exact(sum.im(), x.im(), y.im());
    if stays_exact { sum.centre() } else { sum }
}

pub(crate) fn plus<R: Real>(x: &Ball<R>, shift: f64) -> Ball<R> {
    exact_sum(x, &Ball::from_f64(shift, x.bits()))
}

/// Whether the centre lies under the real axis.
pub(crate) fn is_below<R: Real>(z: &Ball<R>) -> bool {
    z.im().is_negative() && !z.im().is_zero()
}

/// `x` less the whole number nearest to it, and that number. Past 2^53 it is only a nearby one.
pub(crate) fn reduced<R: Real>(x: &Ball<R>) -> (Ball<R>, f64) {
    let nearest = x.re().to_f64().round();
    (x - Ball::from_f64(nearest, x.bits()), nearest)
}

/// The distance from the centre to the nearest of 0, -1, -2, …
pub(crate) fn pole_distance<R: Real>(z: &Ball<R>) -> Magnitude {
    if z.re().is_negative() {
        reduced(z).0.size()
    } else {
        z.size()
    }
}

/// exp(iπx).
pub(crate) fn half_turns<R: Real>(x: &Ball<R>) -> Ball<R> {
    let (rest, nearest) = reduced(x);
    let turned = (rest * Ball::pi(x.bits())).times_i().exp();
    if nearest % 2.0 == 0.0 {
        turned
    } else {
        -turned
    }
}

/// The principal value of `z`^`exponent`.
pub(crate) fn power<R: Real>(z: &Ball<R>, exponent: &Ball<R>) -> Ball<R> {
    match halves(exponent) {
        Some(twice) if twice % 2 == 0 => z.powi(twice / 2),
        _ if z.is_zero() && exponent.sign().is_some_and(|sign| sign.is_gt()) => z.clone(),
        Some(twice) => z.sqrt().powi(twice),
        None => (exponent * z.ln()).exp(),
    }
}

pub(crate) fn factorial<R: Real>(n: i64, bits: u32) -> Ball<R> {
    if charge_for(n as u64, bits).is_err() {
        return Ball::unknown(bits);
    }
    (2..=n).fold(Ball::from_f64(1.0, bits), |product, k| {
        &product * product.integer(k)
    })
}

/// 1 + 1/2 + … + 1/n.
pub(crate) fn harmonic<R: Real>(n: i64, bits: u32) -> Ball<R> {
    if charge_for(2 * n as u64, bits).is_err() {
        return Ball::unknown(bits);
    }
    (1..=n).fold(Ball::zero(bits), |sum, k| &sum + sum.integer(k).recip())
}

/// (-1)^n·x.
pub(crate) fn alternate<R: Real>(n: i64, x: Ball<R>) -> Ball<R> {
    if n % 2 == 0 { x } else { -x }
}

/// |ln |z||, or 0 at 0.
pub(crate) fn log_distance<R: Real>(z: &Ball<R>) -> f64 {
    if z.size().is_zero() {
        0.0
    } else {
        z.size().ln().abs()
    }
}

/// A generous figure for |f′/f| in the order of a function that is like z^order near 0.
pub(crate) fn rate_with_order<R: Real>(order: &Ball<R>, z: &Ball<R>) -> Magnitude {
    Magnitude::of(4.0 + log_distance(z) + order.size().to_f64().ln_1p())
}

/// The share of its cancellation that is left to a power series in z, when a large parameter in
/// its denominators damps the terms.
pub(super) fn undamped_share<R: Real>(parameter: &Ball<R>, z: &Ball<R>) -> f64 {
    (z.size() / (parameter.size() * 4.0)).to_f64().min(1.0)
}
