//! The formula of Euler and Maclaurin in central differences, which needs the terms alone.
//!
//! With the difference δ and the derivative D = 2·asinh(δ/2), the sum from n on exceeds the
//! integral from n - 1/2 on by (1/D - 1/δ)·f(n - 1/2) = δf/24 - 17·δ³f/5760 + ….

use std::sync::Arc;

use super::trouble::Valued;
use crate::number::{AnyMemo, Ball, BigFloat, Lazy, Magnitude, Real, Scalar, charge_for, ratio};

/// By precision.
static COEFFICIENTS: Lazy<AnyMemo<u32>> = Lazy::new(AnyMemo::default);

/// The most differences that are used at this precision.
pub(super) fn max_orders(bits: u32) -> usize {
    bits as usize / 3
}

/// What must be added to the integral from halfway before the last `orders` terms, to give the sum
/// from the first term on. `None` if the differences do not fall to the tolerance.
pub(super) fn edge<R: Real>(
    terms: &[Ball<R>],
    orders: usize,
    tolerance: Magnitude,
) -> Valued<Option<Ball<R>>> {
    let bits = terms[0].bits();
    let differences = |row: &[Ball<R>]| -> Valued<Vec<Ball<R>>> {
        charge_for(row.len() as u64, bits)?;
        Ok(row.windows(2).map(|pair| &pair[1] - &pair[0]).collect())
    };
    let mut row = differences(&terms[terms.len() - 2 * orders..])?;
    let mut correction = Ball::zero(bits);
    let mut was_small = false;
    for coefficient in &coefficients::<R>(bits)[1..=orders] {
        let term = coefficient * &row[row.len() / 2];
        // One small term may be an accident.
        let is_small = term.lower() <= tolerance;
        if is_small && was_small {
            let head = total(&terms[..terms.len() - orders], bits);
            return Ok(Some((head + correction).widened(term.upper() * 2.0)));
        }
        was_small = is_small;
        correction = correction + term;
        row = differences(&differences(&row)?)?;
    }
    Ok(None)
}

/// The series of δ/D in δ².
fn coefficients<R: Real>(bits: u32) -> Arc<Vec<Ball<R>>> {
    COEFFICIENTS.get(bits, || {
        let one = Ball::<BigFloat>::from_f64(1.0, 2 * bits);
        let mut direct = vec![one.clone()];
        let mut reciprocal = vec![one.clone()];
        for k in 1..=max_orders(bits) {
            let odd = 2 * k as i64 - 1;
            let factor = ratio(-odd * odd, 8 * k as u64 * (odd as u64 + 2));
            direct.push(direct[k - 1].scale(&factor));
            let products = (1..=k).map(|j| &direct[j] * &reciprocal[k - j]);
            reciprocal.push(-one.integer(0).add_all(products));
        }
        reciprocal.iter().map(|x| Ball::from_big(x, bits)).collect()
    })
}

/// In halves, which gathers less rounding.
pub(super) fn total<R: Real>(terms: &[Ball<R>], bits: u32) -> Ball<R> {
    match terms {
        [] => Ball::zero(bits),
        [only] => only.clone(),
        _ => {
            let (left, right) = terms.split_at(terms.len() / 2);
            total(left, bits) + total(right, bits)
        }
    }
}
