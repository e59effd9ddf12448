//! Lambert's W (DLMF 4.13): Halley's iteration, and then a test that proves a root close by.

use super::parameter::is_below;
use crate::number::{Ball, Magnitude, Real, Scalar, charge_for};
use std::f64::consts::TAU;

/// Each step triples the digits, so these are ample.
const MAX_STEPS: usize = 40;
/// The multiplications for one step.
const STEP_COST: u64 = 40;
/// Within this distance of -1/e, times e, the iteration starts from the series about that point.
const NEAR_BRANCH_POINT: f64 = 0.8;

/// The root of w·exp(w) = z on this branch. A cut belongs to its upper side.
pub(crate) fn w<R: Real>(branch: i64, z: &Ball<R>) -> Ball<R> {
    let unknown = Ball::unknown(z.bits());
    let straddles_axis = z.re().is_negative() && !z.im().is_zero() && z.may_be_real();
    if branch != 0 && (z.contains_zero() || straddles_axis) {
        return unknown;
    }
    let centre = z.centre();
    let mut w = first_guess(branch, &centre).centre();
    for _ in 0..MAX_STEPS {
        if charge_for(STEP_COST, z.bits()).is_err() {
            break;
        }
        // The root is that of w - z·exp(-w), which does not overflow.
        let decay = (-&w).exp();
        let image = &centre * &decay;
        let residual = &w - &image;
        let slope = &image + z.integer(1);
        let rounding = residual.radius() + slope.size() * w.size() * z.unit() * 2.0;
        if residual.size() <= rounding {
            let root = enclosed_root(&w, &(z * decay));
            return root.filter(|w| is_on(branch, w, z)).unwrap_or(unknown);
        }
        let bend = (&residual * image / &slope).ldexp(-1);
        w = (w - residual / (slope + bend)).centre();
    }
    unknown
}

/// A disc about `w` that Newton's map takes into itself. `image` is z·exp(-w).
fn enclosed_root<R: Real>(w: &Ball<R>, image: &Ball<R>) -> Option<Ball<R>> {
    let slope = (image + w.integer(1)).centre();
    let radius = (w - image).upper() / slope.lower() * 2.0;
    let slopes = image * w.integer(0).widened(radius).exp() + w.integer(1);
    let contracts = (slopes - &slope).upper() * 2.0 <= slope.lower();
    contracts.then(|| w.clone().widened(radius))
}

/// Whether w + ln w = ln z + 2πi·`branch`. The real values of the branches 0 and -1 are those on
/// either side of -1.
fn is_on<R: Real>(branch: i64, w: &Ball<R>, z: &Ball<R>) -> bool {
    if w.may_be_real() {
        let is_principal = w.re().to_f64() >= -1.0;
        let is_near_both = (w + w.integer(1)).size() < Magnitude::of(1e-10);
        return branch.abs() <= 1 && (is_near_both || is_principal == (branch == 0));
    }
    let angle = |x: &Ball<R>| x.im().atan2(x.re()).to_f64();
    ((w.im().to_f64() + angle(w) - angle(z)) / TAU).round() == branch as f64
}

fn first_guess<R: Real>(branch: i64, z: &Ball<R>) -> Ball<R> {
    let number = |x: f64| Ball::<R>::from_f64(x, z.bits());
    let polynomial = |x: &Ball<R>, coefficients: &[f64]| {
        let nested = |inner: Ball<R>, &coefficient: &f64| inner * x + number(coefficient);
        coefficients.iter().rev().fold(number(0.0), nested)
    };
    let offset = (z * number(1.0).exp() + number(1.0)).centre();
    let meets_principal = branch == if is_below(z) { 1 } else { -1 };
    if (branch == 0 || meets_principal) && offset.size() < Magnitude::of(NEAR_BRANCH_POINT) {
        // DLMF 4.13.6
        let root = offset.ldexp(1).centre().sqrt();
        let root = if branch == 0 { root } else { -root };
        return polynomial(&root, &[-1.0, 1.0, -1.0 / 3.0, 11.0 / 72.0]);
    }
    let rough = z.to_complex();
    let is_clear_of_cut = rough.re > (-0.2 - 2.5 * rough.im.abs()).max(-1.0);
    if branch == 0 && is_clear_of_cut && rough.re < 2.0 && rough.im.abs() < 1.5 {
        // A Padé approximant at 0.
        return z * polynomial(z, &[60.0, 114.0, 17.0]) / polynomial(z, &[60.0, 174.0, 101.0]);
    }
    // DLMF 4.13.10 and 4.13.11
    if meets_principal && z.im().is_zero() && z.re().is_negative() && rough.re > -0.3 {
        let logarithm = (-z).ln();
        return &logarithm - (-&logarithm).ln();
    }
    let logarithm = z.ln() + (Ball::pi(z.bits()) * z.integer(2 * branch)).times_i();
    let second = logarithm.centre().ln();
    &logarithm - &second + second / logarithm
}
