//! Constants that are computed once for each precision.

use super::gamma::polygamma;
use super::parameter::factorial;
use crate::context;
use crate::number::{
    AnyMemo, Ball, BigFloat, DOUBLE_DOUBLE_BITS, DoubleDouble, Integer, Lazy, Real, Scalar,
};
use std::sync::Arc;

/// Constants are computed with so many bits more, and rounded.
const GUARD_BITS: u32 = 32;

/// By precision.
static CONSTANTS: Lazy<AnyMemo<u32>> = Lazy::new(AnyMemo::default);

/// Euler's constant γ.
pub(crate) fn euler<R: Real>(bits: u32) -> Ball<R> {
    struct Euler<R>(Ball<R>);
    let compute = || {
        let one = Ball::<BigFloat>::from_f64(1.0, bits + GUARD_BITS);
        Euler(Ball::<R>::from_big(
            &-polygamma(&one.integer(0), &one),
            bits,
        ))
    };
    CONSTANTS.get(bits, compute).0.clone()
}

/// The Taylor coefficients of 1/Γ(1 + x), as far as double-doubles need them for |x| ≤ 1/2, in two
/// words each. They follow from those of its logarithm (DLMF 5.7.2).
static INVERSE_GAMMA_SERIES: Lazy<Vec<[f64; 2]>> = Lazy::new(|| {
    let one = Ball::<DoubleDouble>::from_f64(1.0, DOUBLE_DOUBLE_BITS);
    let slope = |k: i64| -polygamma(&one.integer(k), &one) / factorial(k, DOUBLE_DOUBLE_BITS);
    let slopes: Vec<_> = (0..35).map(slope).collect();
    let mut coefficients = vec![one.clone()];
    for k in 1..=35 {
        let products = std::iter::zip(&slopes, coefficients.iter().rev()).map(|(a, b)| a * b);
        coefficients.push(one.integer(0).add_all(products) / one.integer(k));
    }
    let words = |x: &Ball<DoubleDouble>| {
        let high = x.re().to_f64();
        [high, (x - Ball::from_f64(high, x.bits())).re().to_f64()]
    };
    coefficients.iter().map(words).collect()
});

/// The even functions e and o with 1/Γ(1 + x) = e + o·x, for |x| ≤ 1/2 in f64 or double-double.
pub(super) fn inverse_gamma_parts<R: Real>(x: &R) -> [R; 2] {
    let number = |word: f64| R::from_f64(word, x.bits());
    let square = x.mul(x);
    let count = if x.is_zero() { 1 } else { x.bits() / 6 + 4 };
    [0, 1].map(|parity| {
        let coefficients = INVERSE_GAMMA_SERIES[parity..].iter().step_by(2);
        let nested = |inner: R, &[high, low]: &[f64; 2]| {
            inner.mul(&square).add(&number(high).add(&number(low)))
        };
        let kept = coefficients.take(count as usize);
        kept.rev().fold(number(0.0), nested)
    })
}

/// What Stirling's series needs at one precision.
pub(crate) struct Stirling<R> {
    /// The series reaches the precision in the right half-plane from this distance on.
    pub reach: f64,
    /// B_2k / (2k)!, from k = 1.
    pub coefficients: Vec<Ball<R>>,
    pub log_two_pi: Ball<R>,
}

impl<R: Real> Stirling<R> {
    pub fn at(bits: u32) -> Arc<Self> {
        CONSTANTS.get(bits, || {
            // Bernoulli numbers cost the cube of their count, so high precisions shift further and
            // take fewer.
            let precision = f64::from(bits);
            let reach = precision * (0.19 + precision / 16_000.0).min(1.5);
            let gained = |k: u32| f64::from(2 * k) * (6.0 * reach / f64::from(k)).log2();
            let count = (1..bits / 2)
                .find(|&k| gained(k) > precision + 10.0)
                .unwrap_or(bits / 2)
                + 4;

            let one = Ball::<BigFloat>::from_f64(1.0, bits + GUARD_BITS);
            let mut factorial = one.clone();
            let coefficients =
                tangent_numbers(count as usize)
                    .into_iter()
                    .zip(1..)
                    .map(|(tangent, k)| {
                        // B_2k / (2k)! = ±T_k / (4^k (4^k - 1) (2k - 1)!)
                        let size = one.constant(&tangent.into()).ldexp(-2 * k)
                            / ((one.ldexp(2 * k) - &one) * &factorial);
                        factorial = &factorial * one.integer(2 * k * (2 * k + 1));
                        Ball::from_big(&if k % 2 == 1 { size } else { -size }, bits)
                    });
            let log_two_pi = Ball::from_big(&Ball::pi(one.bits()).ldexp(1).ln(), bits);
            Self {
                reach,
                coefficients: coefficients.collect(),
                log_two_pi,
            }
        })
    }
}

/// 1, 2, 16, 272, …, by the recurrence of Brent and Harvey 2013.
fn tangent_numbers(count: usize) -> Vec<Integer> {
    let mut numbers = vec![Integer::ONE; count];
    for k in 1..count {
        numbers[k] = &numbers[k - 1] * k;
    }
    for k in 1..count {
        context::check();
        for j in k..count {
            numbers[j] = &numbers[j - 1] * (j - k) + &numbers[j] * (j - k + 2);
        }
    }
    numbers
}
