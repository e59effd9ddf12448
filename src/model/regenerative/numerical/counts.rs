//! The number N of events of a Poisson process within a delay.

use crate::algebra::{Evaluator, Expr};
use crate::law::Law;
use crate::number::{Ball, BigFloat, Magnitude, Scalar, ratio, watch};
use std::f64::consts::LOG2_10;

/// The most events that are followed within a constant delay, and within any other.
const MAX_FOR_A_CONSTANT: usize = 8192;
const MAX_FOR_A_TRANSFORM: usize = 512;

/// P(N = k)/P(N > k) to so many digits, from k = 0 until P(N > k) is below 10^-`depth`, and `extra` more.
/// `None` if the tail is too long.
pub(super) fn odds(law: &Law, pace: &Expr, depth: u32, extra: usize, digits: u32) -> Option<Vec<Expr>> {
    let (tolerance, small) = (Magnitude::exp10(-f64::from(digits)), Magnitude::exp10(-f64::from(depth)));
    let limit = if law.as_constant().is_some() { MAX_FOR_A_CONSTANT } else { MAX_FOR_A_TRANSFORM };
    let enough = (f64::from(depth + digits) * LOG2_10) as u32 + 64;
    let (mut count, mut bits) = (32, enough);
    while count <= limit && bits <= 8 * enough {
        let probabilities = match law.as_constant() {
            Some(delay) => poisson(&(delay * pace).ball(bits), count, bits),
            None => mixed_poisson(&law.lst(), pace, count, bits),
        };
        let (mut tail, mut odds, mut end) = (Ball::from_f64(1.0, bits), Vec::new(), None);
        for (events, probability) in probabilities.iter().enumerate() {
            tail = tail.sub(probability);
            let ratio = probability.div(&tail);
            if !(ratio.is_finite() && ratio.radius() <= ratio.lower() * tolerance) {
                break;
            }
            odds.push(Expr::measured(ratio));
            end = end.or((tail.upper() < small).then_some(events + extra));
            if end == Some(events) {
                return Some(odds);
            }
        }
        if odds.len() == count { count *= 2 } else { bits *= 2 }
    }
    None
}

fn poisson(mean: &Ball<BigFloat>, count: usize, bits: u32) -> Vec<Ball<BigFloat>> {
    let mut probabilities = vec![mean.neg().exp()];
    (1..count).for_each(|k| probabilities.push(probabilities[k - 1].mul(mean).div(&Ball::from_f64(k as f64, bits))));
    probabilities
}

/// The Taylor coefficients of E z^N, which is the LST at pace·(1 - z), by the trapezoidal rule on a small circle.
/// None exceeds 1, so aliasing adds at most the radius to the power of the number of points.
fn mixed_poisson(lst: &Expr, pace: &Expr, count: usize, bits: u32) -> Vec<Ball<BigFloat>> {
    let points = 2 * count;
    let halvings = i64::from(bits).div_euclid(points as i64) + 1;
    let working = bits + (halvings as usize * count) as u32;
    let root = |k: usize| (Expr::pi() * Expr::i()).ball(working).scale(&ratio(k as i64, count as u64)).exp();
    let roots: Vec<Ball<BigFloat>> = (0..points).map(root).collect();
    let value = |root: &Ball<BigFloat>| {
        watch::check();
        let mut evaluator = Evaluator::<BigFloat>::new(working);
        evaluator.bind(Expr::s(), pace.ball(working).mul(&Ball::from_f64(1.0, working).sub(&root.ldexp(-halvings))));
        evaluator.value(lst)
    };
    // The lower half of the circle has the conjugate values.
    let values: Vec<_> = roots[..=count].iter().map(value).collect();
    let coefficient = |k: usize| {
        watch::check();
        let term =
            |j: usize| values[j].mul(&roots[(points - j) * k % points]).ldexp(i64::from(!j.is_multiple_of(count)));
        let sum = (0..=count).map(term).fold(Ball::zero(working), |sum, term| sum.add(&term));
        let real = Ball::real(sum.re().clone()).widened(sum.radius());
        real.scale(&ratio(1, points as u64))
            .ldexp(halvings * k as i64)
            .widened(Magnitude::pow2(-halvings * points as i64))
    };
    (0..count).map(coefficient).collect()
}
