//! Bessel functions (DLMF 10). Modest real orders have quick kernels in f64 and double-double.
//! Otherwise they are power series near zero, and further out all come from K.

mod kernel;
mod midpoint;

use super::asymptotic::asymptotic;
use super::attempt::{RemovablePoles, ScaledAttempt, require_precision};
use super::constants::euler;
use super::gamma::{inverse_gamma, scaled_gamma};
use super::log_scaled::LogScaled;
use super::parameter::{
    alternate, half_turns, harmonic, is_below, plus, power, rate_with_order, undamped_share, whole,
};
use super::power_series::{MAX_TERMS, PowerSeries, sum_backwards};
use crate::number::{Ball, DOUBLE_DOUBLE_BITS, Magnitude, Real, Scalar, charge_for};
use kernel::BesselKernel;
use std::f64::consts::{LN_2, PI, TAU};

/// The multiplications for a node of the trapezoidal rule.
const NODE_COST: u64 = 40;

/// K_ν(z), times exp(z) if `scaled`.
pub(crate) fn k<R: Real>(
    order: &Ball<R>,
    z: &Ball<R>,
    scaled: bool,
    goal: u32,
) -> ScaledAttempt<R> {
    if z.contains_zero() {
        return Ok(LogScaled::unknown(z.bits()));
    }
    if order.re().is_negative() {
        return k(&-order, z, scaled, goal);
    }
    let far_out =
        || Some(amplitude(order, z, goal)? * Ball::pi(z.bits()).ldexp(-1).sqrt() / z.sqrt());
    if let Some(value) = quick_k(order, z).or_else(far_out) {
        return Ok(LogScaled::new(
            value,
            if scaled { z.integer(0) } else { -z },
        ));
    }
    let loss = (z.size().to_f64() + z.re().to_f64()) * undamped_share(order, z);
    let value = if let Some(n @ ..MAX_TERMS) = whole(order) {
        require_precision(loss, z, goal)?;
        logarithmic_series(n, z)
    } else {
        let poles = RemovablePoles {
            parameter: order,
            gap: order,
            rate: rate_with_order(order, z).to_f64(),
            goal,
        };
        require_precision(loss + poles.loss(), z, goal)?;
        // DLMF 10.27.4, with 5.5.3.
        let term = |order: &Ball<R>| power_series(order, z).mul(&scaled_gamma(&-order));
        let sum = poles.value(|order| Ok(term(order).add(term(&-order))))?;
        sum.times(&Ball::from_f64(0.5, z.bits()))
    };
    Ok(if scaled { value.times_exp(z) } else { value })
}

/// I_ν(z), times exp(-z) if `scaled`.
pub(crate) fn i<R: Real>(
    order: &Ball<R>,
    z: &Ball<R>,
    scaled: bool,
    goal: u32,
) -> ScaledAttempt<R> {
    if is_below(z) {
        return Ok(i(&order.conj(), &z.conj(), scaled, goal)?.conj());
    }
    if order.re().is_negative() && whole(order).is_some() {
        return i(&-order, z, scaled, goal);
    }
    // Those of the terms that grow and that decay to the right.
    let (growth, decay) = if scaled {
        (z.integer(0), -z.ldexp(1))
    } else {
        (z.clone(), -z)
    };
    if !z.re().is_negative() {
        if let Some(value) = quick_i(order, z) {
            return Ok(LogScaled::new(value, growth));
        }
    } else if let Some(value) = quick_i(order, &-z) {
        // DLMF 10.34.1
        return Ok(LogScaled::new(value * half_turns(order), decay));
    }
    if z.size() > order.size().max(Magnitude::of(4.0))
        && let Some((growing, decaying)) = both_amplitudes(order, z, goal)
    {
        // DLMF 10.34.3
        let decaying = LogScaled::new(decaying.times_i(), decay).mul(&LogScaled::half_turns(order));
        let sum = LogScaled::new(growing, growth).add(decaying);
        return Ok(sum.times(&(Ball::pi(z.bits()).ldexp(1).sqrt() * z.sqrt()).recip()));
    }
    let loss = z.size().to_f64() - z.re().to_f64().abs();
    require_precision(loss * undamped_share(order, z), z, goal)?;
    let value = power_series(order, z).mul(&inverse_gamma(&plus(order, 1.0)));
    Ok(if scaled { value.times_exp(&-z) } else { value })
}

/// J_ν(z), from I_ν a quarter turn away (DLMF 10.27.6).
pub(crate) fn j<R: Real>(order: &Ball<R>, z: &Ball<R>, goal: u32) -> ScaledAttempt<R> {
    if is_below(z) {
        return Ok(j(&order.conj(), &z.conj(), goal)?.conj());
    }
    let turn = LogScaled::half_turns(&order.ldexp(-1));
    Ok(i(order, &-z.times_i(), false, goal)?.mul(&turn))
}

/// Y_ν(z), from J_ν and the Hankel function that K_ν is a quarter turn away (DLMF 10.27.8).
pub(crate) fn y<R: Real>(order: &Ball<R>, z: &Ball<R>, goal: u32) -> ScaledAttempt<R> {
    if is_below(z) {
        return Ok(y(&order.conj(), &z.conj(), goal)?.conj());
    }
    let turn = LogScaled::half_turns(&-order.ldexp(-1));
    let hankel = k(order, &-z.times_i(), false, goal)?.mul(&turn);
    let hankel = hankel.times(&-Ball::pi(z.bits()).ldexp(-1).recip());
    Ok(j(order, z, goal)?.times(&Ball::i(z.bits())).add(hankel))
}

/// exp(z)·K_ν(z) from the kernels, for Re ν ≥ 0.
fn quick_k<R: Real>(order: &Ball<R>, z: &Ball<R>) -> Option<Ball<R>> {
    if !z.re().is_negative() {
        return BesselKernel::new(order, z)?.scaled_k();
    }
    // DLMF 10.34.2
    let opposite = -z;
    let kernel = BesselKernel::new(order, &opposite)?;
    let side = z.integer(if is_below(z) { 1 } else { -1 });
    let decaying = kernel.scaled_k()? * z.ldexp(1).exp() * half_turns(&(order * &side));
    Some(decaying + (kernel.scaled_i()? * side * Ball::pi(z.bits())).times_i())
}

/// exp(-z)·I_ν(z) from the kernels, for Re z ≥ 0.
fn quick_i<R: Real>(order: &Ball<R>, z: &Ball<R>) -> Option<Ball<R>> {
    if let Some(kernel) = BesselKernel::new(order, z) {
        return kernel.scaled_i();
    }
    // DLMF 10.27.2
    let opposite = -order;
    let kernel = BesselKernel::new(&opposite, z)?;
    let weight = half_turns(&opposite).imaginary_part().ldexp(1) / Ball::pi(z.bits());
    Some(kernel.scaled_i()? + kernel.scaled_k()? * weight * (-z.ldexp(1)).exp())
}

/// I_ν(z)·Γ(ν + 1) (DLMF 10.25.2).
fn power_series<R: Real>(order: &Ball<R>, z: &Ball<R>) -> LogScaled<R> {
    let half = z.ldexp(-1);
    let series = PowerSeries::new(&[], &[&z.integer(1), &plus(order, 1.0)], &(&half * &half));
    LogScaled::power(&half, order).times(&series.sum())
}

/// K_n(z) for a whole n from 0 (DLMF 10.31.1).
fn logarithmic_series<R: Real>(n: i64, z: &Ball<R>) -> LogScaled<R> {
    let bits = z.bits();
    let half = z.ldexp(-1);
    let one = z.integer(1);
    let square = &half * &half;
    let series = PowerSeries::new(&[], &[&one, &z.integer(n + 1)], &square);
    if charge_for(4 * (series.count + n) as u64, bits).is_err() {
        return LogScaled::unknown(bits);
    }
    let mut weight = harmonic(n, bits).ldexp(-1) - euler(bits) - half.ln();
    let mut terms = series.terms();
    for (term, k) in terms.iter_mut().zip(1..) {
        *term = &*term * &weight;
        weight = weight + z.integer(n + 2 * k) / z.integer(2 * k * (n + k));
    }
    // The weights grow by at most 1 a term, and the terms left out at least halve.
    let error = series.tail * (weight.upper() + Magnitude::of(2.0));
    let sum = sum_backwards(terms.into_iter(), bits).widened(error);
    if n == 0 {
        return sum.into();
    }
    let leading = LogScaled::power(&half, &z.integer(n)).mul(&inverse_gamma(&z.integer(n + 1)));
    let polar = (1..n).rev().fold(one.clone(), |inner, k| {
        &one - inner * &square / z.integer(k * (n - k))
    });
    let polar = leading.clone().recip().times(&(polar / z.integer(2 * n)));
    leading.times(&alternate(n, sum)).add(polar)
}

/// K_ν(z) over its leading behaviour sqrt(π/2z)·exp(-z), if a method that does not cancel is quick
/// here.
fn amplitude<R: Real>(order: &Ball<R>, z: &Ball<R>, goal: u32) -> Option<Ball<R>> {
    asymptotic(&plus(order, 0.5), &plus(&-order, 0.5), &z.ldexp(1), goal)
        .or_else(|| trapezoidal(order, z, goal))
}

/// The amplitudes at -z and at z. The one on the left is the likelier to fail, and is tried first.
fn both_amplitudes<R: Real>(order: &Ball<R>, z: &Ball<R>, goal: u32) -> Option<(Ball<R>, Ball<R>)> {
    let left = if z.re().is_negative() { z.clone() } else { -z };
    let on_left = amplitude(order, &left, goal)?;
    let on_right = amplitude(order, &-left, goal)?;
    Some(if z.re().is_negative() {
        (on_right, on_left)
    } else {
        (on_left, on_right)
    })
}

/// The amplitude as ∫ exp(-u²)·cosh(2ν·asinh w)/sqrt(π(1 + w²)) du over the real line, where w =
/// u/sqrt(2z).
///
/// This is DLMF 10.32.9 with w = sinh(t/2). The integrand is analytic for |Im u| < Re sqrt(2z), so
/// the trapezoidal rule converges geometrically, with the bound of Trefethen and Weideman 2014,
/// section 5.
fn trapezoidal<R: Real>(order: &Ball<R>, z: &Ball<R>, goal: u32) -> Option<Ball<R>> {
    let size = z.size().to_f64();
    let blur = z.radius().to_f64();
    let strip = (size + z.re().to_f64() - 2.0 * blur).sqrt();
    // The hyperbolic cosine is at most exp(growth·|u|).
    let growth = 2.0 * order.upper().to_f64() / (2.0 * (size - blur)).sqrt();
    // Big floats have no tier to stay within, and their power series is the faster.
    if !(z.bits() <= DOUBLE_DOUBLE_BITS && strip > 1.7 && growth < 4.0 && size < 1e6) {
        return None;
    }
    let exponent = f64::from(goal) * LN_2;
    let height = (0.95 * strip).min(exponent.sqrt());
    // The root is at least 1/steepness on the lines Im u = ±height, and between them.
    let steepness = ((2.0 * (size + blur)).sqrt() / (strip - height)).sqrt();
    let log_mass =
        height * (height + growth) + growth * growth / 4.0 + (4.0 * PI.sqrt() * steepness).ln();
    // A short fraction, so that the squares of the nodes are exact.
    let step = (TAU * height / (exponent + log_mass) * 1024.0).floor() / 1024.0;
    let count = ((growth / 2.0 + (growth * growth / 4.0 + exponent).sqrt()) / step).ceil();
    charge_for(NODE_COST * count as u64, z.bits()).ok()?;
    let end = count * step;
    let aliasing = Magnitude::exp(log_mass - TAU * height / step) * 1.01;
    let truncation =
        Magnitude::exp(end * (growth - end)) * (2.0 * steepness / (2.0 * end - growth));

    let one = z.integer(1);
    let number = |x: f64| Ball::<R>::from_f64(x, z.bits());
    let inverse = z.ldexp(1).recip();
    let whole_order = whole(order).map(i64::abs);
    let inverse_root = inverse.sqrt();
    let terms = (1..=count as i64).map(|k| {
        let node_squared = number((k as f64 * step).powi(2));
        let w_squared = &inverse * &node_squared;
        let root = (&one + &w_squared).sqrt();
        let weight = (-node_squared).exp() / &root;
        match whole_order {
            Some(0) => weight,
            Some(1) => weight * (&one + w_squared.ldexp(1)),
            _ => {
                let rising =
                    power(&(root + number(k as f64 * step) * &inverse_root), order).powi(2);
                weight * (rising.recip() + rising).ldexp(-1)
            }
        }
    });
    let integral = (sum_backwards(terms, z.bits()).ldexp(1) + &one) * number(step);
    Some(integral.widened(aliasing + truncation) / Ball::pi(z.bits()).sqrt())
}
