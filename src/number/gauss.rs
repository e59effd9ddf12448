//! Gauss-Legendre rules on [-1, 1], which estimate their error from the values that they have.

use super::{AnyMemo, Ball, BigFloat, Lazy, Magnitude, Real, Scalar};
use std::f64::consts::PI;
use std::sync::Arc;

/// Nodes are found with so many bits to spare.
const GUARD_BITS: u32 = 32;
/// Tricomi's guess at a node has this many bits at least, and each Newton step doubles them.
const BITS_OF_THE_GUESS: u32 = 10;
/// The error of n nodes is the Legendre coefficient of degree 2n. If the coefficients fall by a
/// factor q from degree 3n/4 to n, that is q⁴ times the last. This power of q leaves a margin.
const EXTRAPOLATION: f64 = 3.5;
/// Coefficients that fall by less than this factor show no geometric convergence.
const LEAST_FALL: f64 = 0.1;

pub(crate) struct GaussRule<R> {
    pub nodes: Vec<Ball<R>>,
    weights: Vec<Ball<R>>,
    /// For each node, its share in the Legendre coefficients of the degrees 3n/4 - 2, 3n/4 - 1,
    /// n - 2 and n - 1. Pairs, as symmetry can cancel every other one.
    shares: Vec<[R; 4]>,
}

/// The sum of a rule.
pub(crate) struct GaussSum<R> {
    /// Its radius is the rounding.
    pub value: Ball<R>,
    pub truncation: Magnitude,
}

impl<R: Real> GaussRule<R> {
    /// `order` is even, and at least 8.
    pub fn of(order: u32, bits: u32) -> Arc<Self> {
        static RULES: Lazy<AnyMemo<(u32, u32)>> = Lazy::new(AnyMemo::default);
        RULES.get((order, bits), || Self::compute(order, bits))
    }

    fn compute(order: u32, bits: u32) -> Self {
        let wide = bits + GUARD_BITS;
        let number = |value: f64| BigFloat::from_f64(value, wide);
        let rounded = |value: &BigFloat| Ball::from_big(&Ball::real(value.clone()), bits);
        let n = order as usize;
        let earlier = (3 * n).div_ceil(4);
        let mut rule = Self {
            nodes: Vec::new(),
            weights: Vec::new(),
            shares: Vec::new(),
        };
        for index in 0..order / 2 {
            let x = zero_of_legendre(order, index, wide);
            let values = legendre(order, &x);
            // DLMF 3.5.20, with the derivative at a zero from DLMF 18.9.17.
            let scaled = values[n - 1].mul(&number(order.into()));
            let weight = number(1.0)
                .sub(&x.mul(&x))
                .ldexp(1)
                .div(&scaled.mul(&scaled));
            for is_mirrored in [false, true] {
                let share = |degree: usize| {
                    let sign = if is_mirrored && degree % 2 == 1 {
                        -1.0
                    } else {
                        1.0
                    };
                    let factor = number(sign * (degree as f64 + 0.5));
                    R::from_big(&values[degree].mul(&weight).mul(&factor), bits)
                };
                rule.nodes.push(if is_mirrored {
                    -rounded(&x)
                } else {
                    rounded(&x)
                });
                rule.weights.push(rounded(&weight));
                rule.shares
                    .push([earlier - 2, earlier - 1, n - 2, n - 1].map(share));
            }
        }
        rule
    }

    /// From the values at the nodes. A faint singularity shows in the coefficients only late, so
    /// their fall is not trusted to exceed that for a Bernstein ellipse of the size `ellipse`.
    pub fn sum(&self, values: &[Ball<R>], ellipse: f64) -> GaussSum<R> {
        let terms = values
            .iter()
            .zip(&self.weights)
            .map(|(value, weight)| value * weight);
        let value = Ball::zero(values[0].bits()).add_all(terms);
        let coefficient = |k: usize| {
            let zero = R::from_f64(0.0, value.bits());
            let (mut re, mut im) = (zero.clone(), zero);
            for (value, shares) in values.iter().zip(&self.shares) {
                re = re.add(&value.re().mul(&shares[k]));
                im = im.add(&value.im().mul(&shares[k]));
            }
            re.magnitude().hypot(im.magnitude())
        };
        let earlier = coefficient(0).max(coefficient(1));
        let noise = value.radius() * values.len() as f64;
        let last = coefficient(2).max(coefficient(3)).saturating_sub(noise);
        let least_share = Magnitude::exp(-ellipse.ln() * values.len() as f64);
        let share = match last < earlier * LEAST_FALL && !last.is_zero() {
            true => Magnitude::exp(EXTRAPOLATION * (last / earlier).ln()).max(least_share),
            false => Magnitude::of(2.0),
        };
        let truncation = last * share;
        GaussSum { value, truncation }
    }
}

/// The polynomials up to this degree, by DLMF 18.9.1.
fn legendre(degree: u32, x: &BigFloat) -> Vec<BigFloat> {
    let number = |value: u32| BigFloat::from_f64(value.into(), x.bits());
    let mut values = vec![number(1), x.clone()];
    for k in 1..degree {
        let rising = values[k as usize].mul(x).mul(&number(2 * k + 1));
        let falling = values[k as usize - 1].mul(&number(k));
        values.push(rising.sub(&falling).div(&number(k + 1)));
    }
    values
}

/// Counted from the largest.
fn zero_of_legendre(degree: u32, index: u32, bits: u32) -> BigFloat {
    let number = |value: f64| BigFloat::from_f64(value, bits);
    let n = f64::from(degree);
    let angle = PI * (f64::from(index) + 0.75) / (n + 0.5);
    let mut x = number((1.0 - (n - 1.0) / (8.0 * n.powi(3))) * angle.cos());
    for _ in 0..=(bits / BITS_OF_THE_GUESS).ilog2() {
        let values = legendre(degree, &x);
        let [before, last] = [degree - 1, degree].map(|k| &values[k as usize]);
        let slope = before.sub(&x.mul(last)).mul(&number(n));
        x = x.sub(&last.mul(&number(1.0).sub(&x.mul(&x))).div(&slope));
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_covers_the_error_and_is_not_far_above_it() {
        for (order, bits) in [(8, 128), (20, 128), (48, 320)] {
            let rule = GaussRule::<BigFloat>::of(order, bits);
            let three = Ball::from_f64(3.0, bits);
            let values: Vec<_> = rule.nodes.iter().map(|x| (x + &three).recip()).collect();
            let sum = rule.sum(&values, 6.0);
            let error = (sum.value - Ball::from_f64(2.0, bits).ln()).size();
            assert!(error < sum.truncation, "{order}");
            assert!(sum.truncation.log10() < 0.7 * error.log10(), "{order}");
        }
    }
}
