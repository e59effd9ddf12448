//! The exponential integrals, and their relatives the incomplete gamma and error functions (DLMF 7,
//! 8.19).

use super::asymptotic::asymptotic;
use super::attempt::{Attempt, ScaledAttempt, require_precision};
use super::constants::euler;
use super::gamma::{inverse_gamma, polygamma, scaled_gamma};
use super::log_scaled::LogScaled;
use super::parameter::{is_gamma_pole, plus, pole_distance, undamped_share, whole};
use super::power_series::{PowerSeries, sum_backwards};
use crate::number::{Ball, DOUBLE_DOUBLE_BITS, Magnitude, Real, Scalar, charge_for};

/// exp(z)·E_n(z).
pub(crate) fn scaled_expint<R: Real>(n: &Ball<R>, z: &Ball<R>, goal: u32) -> ScaledAttempt<R> {
    let a = plus(&-n, 1.0);
    if z.is_zero() {
        return Ok(if a.sign().is_some_and(|sign| sign.is_lt()) {
            (-a.recip()).into()
        } else {
            LogScaled::unknown(z.bits())
        });
    }
    if let Some(value) = far_from_zero(n, z, goal) {
        return Ok(value.into());
    }
    let value = if let Some(n @ 1..) = whole(n) {
        require_precision(z.size().to_f64() + z.re().to_f64(), z, goal)?;
        logarithmic_series(n, z)
    } else {
        let lower = lower_gamma_series(&a, z, goal)?;
        let complete = scaled_gamma(&a).mul(&LogScaled::power(z, &-&a));
        complete.add(lower.neg())
    };
    Ok(value.times_exp(z))
}

/// Γ(a, z) = z^a·E_(1-a)(z).
pub(crate) fn incomplete_gamma<R: Real>(a: &Ball<R>, z: &Ball<R>, goal: u32) -> ScaledAttempt<R> {
    if z.is_zero() {
        return Ok(if a.sign().is_some_and(|sign| sign.is_gt()) {
            scaled_gamma(a)
        } else {
            LogScaled::unknown(z.bits())
        });
    }
    let (n, power) = (plus(&-a, 1.0), LogScaled::power(z, a));
    if is_gamma_pole(a) {
        return Ok(scaled_expint(&n, z, goal)?.mul(&power).times_exp(&-z));
    }
    // A series that ends is long for a large whole a, and overflows for a small z.
    let is_far = !z.contains_zero() && (a.re().is_negative() || z.size() * 2.0 > a.size());
    if is_far && let Some(value) = far_from_zero(&n, z, goal) {
        return Ok(power.times(&value).times_exp(&-z));
    }
    let lower = lower_gamma_series(a, z, goal)?.mul(&power);
    Ok(scaled_gamma(a).add(lower.neg()))
}

pub(crate) fn erf<R: Real>(z: &Ball<R>, goal: u32) -> Attempt<R> {
    if z.size() > Magnitude::of(2.0) {
        Ok(z.integer(1) - erfc(z, goal)?)
    } else {
        erf_series(z, goal)
    }
}

pub(crate) fn erfc<R: Real>(z: &Ball<R>, goal: u32) -> Attempt<R> {
    match erfc_tail(z, goal) {
        Some(tail) => {
            Ok(tail * (-(z * z)).exp() + z.integer(if z.re().is_negative() { 2 } else { 0 }))
        }
        None => Ok(z.integer(1) - erf_series(z, goal)?),
    }
}

/// exp(z²)·erfc(z).
pub(crate) fn scaled_erfc<R: Real>(z: &Ball<R>, goal: u32) -> Attempt<R> {
    match erfc_tail(z, goal) {
        Some(tail) if z.re().is_negative() => Ok(tail + (z * z).exp().ldexp(1)),
        // A ball that reaches across the imaginary axis may hold the other term too.
        Some(tail) if z.sign().is_none() && !z.radius().is_zero() => {
            Ok(tail.widened((z * z).exp().upper() * 2.0))
        }
        Some(tail) => Ok(tail),
        None => Ok((z.integer(1) - erf_series(z, goal)?) * (z * z).exp()),
    }
}

/// The odd function that is exp(z²)·erfc(z) in the right half-plane, if z is far enough from zero.
fn erfc_tail<R: Real>(z: &Ball<R>, goal: u32) -> Option<Ball<R>> {
    let integral = far_from_zero(&Ball::from_f64(0.5, z.bits()), &(z * z), goal)?;
    Some(integral * z / Ball::pi(z.bits()).sqrt())
}

fn erf_series<R: Real>(z: &Ball<R>, goal: u32) -> Attempt<R> {
    let series = lower_gamma_series(&Ball::from_f64(0.5, z.bits()), &(z * z), goal)?;
    Ok(series.over_exp(&z.integer(0)) * z / Ball::pi(z.bits()).sqrt())
}

/// γ(a, z)/z^a, by whichever series cancels less (DLMF 8.7.1), with the precision to subtract it
/// from Γ(a)/z^a.
fn lower_gamma_series<R: Real>(a: &Ball<R>, z: &Ball<R>, goal: u32) -> ScaledAttempt<R> {
    if !z.is_finite() {
        return Ok(LogScaled::unknown(z.bits()));
    }
    let share = undamped_share(a, z);
    let is_leftwards = z.re().is_negative() && share > 0.25;
    let loss = z.size().to_f64() + z.re().to_f64().min(0.0);
    require_precision(loss * share, z, goal)?;
    Ok(if is_leftwards {
        sum_over_shifts(a, z, None).into()
    } else {
        LogScaled::new(PowerSeries::new(&[], &[&plus(a, 1.0)], z).sum() / a, -z)
    })
}

/// Σ (-z)^k / (k!·(a + k)), less the term `omitted`, at which a + k is 0.
fn sum_over_shifts<R: Real>(a: &Ball<R>, z: &Ball<R>, omitted: Option<usize>) -> Ball<R> {
    let series = PowerSeries::new(&[], &[&z.integer(1)], &-z);
    let least_divisor = match omitted {
        Some(_) => Magnitude::ONE,
        None => pole_distance(&(a + z.integer(series.count))).saturating_sub(a.radius()),
    };
    let terms = series.terms().into_iter().enumerate();
    let kept = terms.filter(|&(k, _)| Some(k) != omitted);
    let divided = kept.map(|(k, term)| term / (a + z.integer(k as i64)));
    sum_backwards(divided, z.bits()).widened(series.tail / least_divisor)
}

/// E_n(z) for a whole n from 1 (DLMF 8.19.8).
fn logarithmic_series<R: Real>(n: i64, z: &Ball<R>) -> LogScaled<R> {
    let digamma = if n == 1 {
        -euler(z.bits())
    } else {
        polygamma(&z.integer(0), &z.integer(n))
    };
    let singular = LogScaled::power(&-z, &z.integer(n - 1)).mul(&inverse_gamma(&z.integer(n)));
    let regular = sum_over_shifts(&z.integer(1 - n), z, Some(n as usize - 1));
    singular.times(&(digamma - z.ln())).add((-regular).into())
}

/// exp(z)·E_n(z) by a method that does not cancel, if one is quick here.
fn far_from_zero<R: Real>(n: &Ball<R>, z: &Ball<R>, goal: u32) -> Option<Ball<R>> {
    asymptotic(&z.integer(1), n, z, goal)
        .map(|sum| sum / z)
        .or_else(|| continued_fraction(n, z, goal))
}

/// exp(z)·E_n(z) = 1/(z + n - 1·n/(z + n + 2 - 2(n + 1)/(z + n + 4 - …))), for n > 0.
///
/// The function is the mean of 1/(z + t) over a gamma distribution, and the convergents are its
/// Gauss rules. So the error is at most the product of the numerators, over the squared denominator
/// and the distance from z to the cut.
fn continued_fraction<R: Real>(n: &Ball<R>, z: &Ball<R>, goal: u32) -> Option<Ball<R>> {
    // Beyond this depth the power series is cheaper, even if it takes a higher precision.
    let max_depth = i64::from(if goal <= DOUBLE_DOUBLE_BITS {
        3 * goal / 2
    } else {
        goal / 2
    });
    let order = n.re().to_f64();
    let centre = z.to_complex();
    let clearance = if centre.re < 0.0 {
        centre.im.abs()
    } else {
        z.size().to_f64()
    };
    // The bound is taken at the centres. Doubled, it covers balls this small.
    let narrow =
        (z.radius() + n.radius()).to_f64() * (max_depth as f64) < 0.01 * clearance.min(order);
    if !n.im().is_zero() || !narrow || !(1.0..1e100).contains(&clearance) {
        return None;
    }
    let mut ratio = centre + order;
    let target = Magnitude::pow2(-i64::from(goal)) / Magnitude::of(z.size().to_f64() + order);
    let mut error = Magnitude::of(2.0 / clearance);
    let depth = (1..max_depth).find(|&k| {
        let k = k as f64;
        let shrink = k * (order + (k - 1.0)) / ratio.norm_sqr();
        error = error * shrink;
        ratio = centre + order + 2.0 * k - ratio.conj() * shrink;
        error <= target
    })?;
    charge_for(6 * depth as u64, z.bits()).ok()?;
    let start = z + n;
    let denominator = (1..depth)
        .rev()
        .fold(&start + z.integer(2 * depth - 2), |below, k| {
            &start + z.integer(2 * k - 2) - (n + z.integer(k - 1)) * z.integer(k) / below
        });
    Some(denominator.recip().widened(error))
}
