//! Counts against zeros that are planted where a step could pass over them.

use super::{Watchlist, ZeroCount};
use crate::algebra::Expr;
use crate::context::Budget;
use crate::invert::analysis::search::{WEDGE_HEIGHT, WEDGE_SLOPE};
use crate::number::{Scalar, rational};
use fastrand::Rng;
use num_complex::Complex64;

const DEPTH: f64 = 50.0;

/// Zeros that are double, crowded, or a hair from one of the lines.
fn planted(random: &mut Rng) -> Vec<Complex64> {
    let mut zeros: Vec<Complex64> = Vec::new();
    for _ in 0..random.u32(1..=4) {
        let hair = 10f64.powf(-4.0 * random.f64()) * if random.bool() { 1.0 } else { -1.0 };
        let re = match random.u32(..5) {
            0 => 0.25 + hair,
            1 => 0.25 - DEPTH + hair,
            2 => 30.0 * random.f64(),
            _ => -2.0 * DEPTH * random.f64(),
        };
        let elsewhere = Complex64::new(re, 10f64.powf(7.0 * random.f64()));
        zeros.push(match (zeros.last(), random.u32(..4)) {
            (Some(&last), 0) => last,
            (Some(&last), 1) => last + Complex64::I * last.im * random.f64(),
            _ => elsewhere,
        });
    }
    zeros
}

/// A sum, so that it has no factors to read. With `beside_poles` each zero has a pole close by.
fn denominator(zeros: &[Complex64], beside_poles: bool) -> Expr {
    let s = Expr::s();
    let pair = |zero: Complex64| {
        let [re, im] = [zero.re, zero.im].map(|part| Expr::number(rational(part)));
        (&s - re).powi(2) + im.powi(2)
    };
    let factor = |&zero: &Complex64| match beside_poles {
        true => pair(zero) / pair(zero - 2.0 * DEPTH),
        false => pair(zero),
    };
    let product = Expr::product(zeros.iter().map(factor));
    &product * s.sqrt() + product
}

#[test]
fn no_planted_zero_is_missed() {
    let seeds = std::env::var("BROMWICH_CASES").map_or(24, |count| count.parse().unwrap());
    let mut sharp = 0;
    for seed in 0..seeds {
        let random = &mut Rng::with_seed(seed);
        let zeros = planted(random);
        let transform = denominator(&zeros, random.bool()).recip();
        let mut list = Watchlist::for_counting(&transform).unwrap().remove(0);
        // Without enclosures, all rests on the samples.
        list.is_opaque = seed % 3 != 0;
        let budget = Budget::new(u64::MAX / 2);
        let mut count = ZeroCount::new(&list, 1.0, 0.0, 1e9, &budget);
        let abscissa = count.abscissa(0.0, f64::INFINITY).unwrap();
        let highest = count.highest(abscissa, DEPTH, WEDGE_HEIGHT).unwrap();
        let rightmost = zeros.iter().map(|zero| zero.re).fold(0.0, f64::max);
        let matters = |zero: &&Complex64| {
            let depth = abscissa - zero.re;
            depth < DEPTH && zero.im > WEDGE_HEIGHT + WEDGE_SLOPE * depth
        };
        let top = zeros
            .iter()
            .filter(matters)
            .map(|z| z.im)
            .fold(0.0, f64::max);
        assert!(
            abscissa > rightmost && highest >= top,
            "seed {seed}: {zeros:?}"
        );
        sharp += u64::from(abscissa < rightmost + 3.0 && highest < 1.3 * top + 15.0);
    }
    assert!(10 * sharp >= 8 * seeds, "{sharp}");
}
