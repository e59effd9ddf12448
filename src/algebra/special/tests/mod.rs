//! The values of particular functions, against mpmath and against identities.

mod conformance;
pub(super) mod defaults;
mod identities;

use super::Special::{self, *};
use crate::algebra::{Evaluable, Function};
use crate::number::{Ball, BigFloat, Integer, Magnitude, Scalar, with_tier};
use num_complex::Complex64;
use std::f64::consts::TAU;

type Big = Ball<BigFloat>;

const TIERS: [u32; 3] = [53, 100, 192];

/// The value on the discs of relative radius `blur` about the order and the argument.
fn on_discs(special: Special, order: Complex64, z: Complex64, blur: [f64; 2], bits: u32) -> Big {
    with_tier!(bits, R => {
        let disc = |x: Complex64, blur: f64| {
            Ball::<R>::from_complex(x, bits).widened(Magnitude::of(x.norm() * blur))
        };
        let arguments = [&disc(order, blur[0]), &disc(z, blur[1])];
        let first = arguments.len() - special.argument_names().count();
        Ball::call(Function::Special(special), &arguments[first..]).to_big()
    })
}

fn at(special: Special, order: impl Into<Complex64>, z: impl Into<Complex64>, bits: u32) -> Big {
    on_discs(special, order.into(), z.into(), [0.0; 2], bits)
}

fn call(special: Special, arguments: &[Complex64], bits: u32) -> Big {
    with_tier!(bits, R => {
        let balls: Vec<Ball<R>> = arguments.iter().map(|&x| Ball::from_complex(x, bits)).collect();
        Ball::call(Function::Special(special), &Vec::from_iter(&balls)).to_big()
    })
}

fn exact(z: impl Into<Complex64>, bits: u32) -> Big {
    Ball::from_complex(z.into(), bits)
}

fn is_tight(value: &Big, bits: u32) -> bool {
    value.is_finite() && value.radius() <= value.size() * Magnitude::pow2(12 - i64::from(bits))
}

fn fits_every_tier(value: &Big) -> bool {
    value.size().log10().abs() < 250.0
}

fn random_point(random: &mut fastrand::Rng, low: f64, high: f64) -> Complex64 {
    Complex64::from_polar(low * (high / low).powf(random.f64()), TAU * random.f64())
}

fn decimal(text: &str) -> Big {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap();
    let digits: Integer = format!("{whole}{fraction}").parse().unwrap();
    let ten = exact(10.0, 256);
    ten.constant(&digits.into())
        * ten.powi(exponent.parse::<i64>().unwrap() - fraction.len() as i64)
}

/// The file is written by benches/special_values.py.
#[test]
fn values_match_mpmath_in_every_tier() {
    for line in include_str!("known_values.txt").lines() {
        let fields: Vec<_> = line.split(' ').collect();
        let is_named = |special: &&Special| special.name() == fields[0];
        let special = match fields[0] {
            "airyai'" => AiryAiPrime,
            "airybi'" => AiryBiPrime,
            "lambertw_k" => LambertBranch,
            _ => *Special::ALL.iter().find(is_named).unwrap(),
        };
        let (numbers, value) = fields[1..].split_at(fields.len() - 3);
        let complex = |x: &[&str]| Complex64::new(x[0].parse().unwrap(), x[1].parse().unwrap());
        let numbers: Vec<Complex64> = numbers.chunks(2).map(complex).collect();
        let arguments = &numbers[numbers.len() - special.argument_names().count()..];
        let truth = decimal(value[0]) + decimal(value[1]).times_i();
        let truth = truth.clone().widened(truth.size() * 1e-63);
        for bits in TIERS {
            let value = call(special, arguments, bits);
            assert!(
                (&value - &truth).contains_zero(),
                "wrong with {bits} bits: {line}"
            );
            assert!(
                is_tight(&value, bits) || (bits < 192 && !fits_every_tier(&truth)),
                "loose at {bits}: {line}"
            );
        }
    }
}

/// Lists of terms that add up to zero.
fn identities(order: f64, z: Complex64, bits: u32) -> Vec<Vec<Big>> {
    let f = |special, order: f64| at(special, order, z, bits);
    let n = exact(order, bits + 64);
    let x = exact(z, bits + 64);
    let one = exact(1.0, bits + 64);
    let root_pi = Big::pi(bits + 64).sqrt();
    vec![
        vec![at(Gamma, 0.0, z + 1.0, bits), -f(Gamma, 0.0) * &x],
        vec![at(LogGamma, 0.0, z + 1.0, bits), -f(LogGamma, 0.0), -x.ln()],
        vec![
            at(Polygamma, 0.0, z + 1.0, bits),
            -f(Polygamma, 0.0),
            -x.recip(),
        ],
        vec![
            at(Polygamma, 3.0, z + 1.0, bits),
            -f(Polygamma, 3.0),
            x.powi(-4) * x.integer(6),
        ],
        vec![
            f(GammaInc, order + 1.0),
            -f(GammaInc, order) * &n,
            -(&n * x.ln() - &x).exp(),
        ],
        vec![
            f(ExpIntScaled, order + 1.0) * &n,
            f(ExpIntScaled, order) * &x,
            -&one,
        ],
        vec![f(Erf, 0.0), f(Erfc, 0.0), -&one],
        vec![
            f(ErfcScaled, 0.0) * &root_pi,
            -at(ExpIntScaled, 0.5, z * z, bits) * &x,
            reflected_part(&x) * root_pi,
        ],
        vec![
            f(BesselI, order) * f(BesselK, order + 1.0),
            f(BesselI, order + 1.0) * f(BesselK, order),
            -x.recip(),
        ],
        vec![
            f(BesselJ, order - 1.0),
            f(BesselJ, order + 1.0),
            -f(BesselJ, order) * n.ldexp(1) / &x,
        ],
    ]
}

/// What erfcx(z) falls short of z·exp(z²)·E_½(z²)/√π.
fn reflected_part(z: &Big) -> Big {
    (z * z).exp() * z.integer(if z.to_complex().re < 0.0 { -2 } else { 0 })
}

#[test]
fn recurrences_and_wronskians_hold() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..42 {
        let bits = if round < 2 { 640 } else { TIERS[round % 3] };
        let order = [0.0, 1.0, -2.0, 0.5, 0.3125, 17.0, 3.0 - 2f64.powi(-30)][round % 7];
        // Short fractions keep z + 1 and z² exact.
        let z = random_point(&mut random, 0.05, 14.0) * 4096.0;
        let z = Complex64::new(z.re.round(), z.im.round()) / 4096.0;
        for (index, terms) in identities(order, z, bits).into_iter().enumerate() {
            let scale: Magnitude = terms.iter().map(Ball::size).sum();
            let sum = Big::zero(bits + 64).add_all(terms.into_iter());
            let tight = sum.radius() < scale * Magnitude::pow2(14 - i64::from(bits));
            assert!(
                sum.contains_zero() && tight,
                "identity {index} at {order}, {z} with {bits} bits"
            );
        }
    }
}

#[test]
fn poles_are_unknown_and_their_neighbours_are_not() {
    for bits in TIERS {
        for (special, z) in [
            (Gamma, -3.0),
            (Gamma, 0.0),
            (LogGamma, -1.0),
            (Polygamma, -2.0),
            (BesselK, 0.0),
        ] {
            assert!(!at(special, 1.0, z, bits).is_finite(), "{special:?}({z})");
        }
        assert!(!at(ExpInt, 1.0, 0.0, bits).is_finite());
        assert!(!on_discs(Gamma, 0.0.into(), (-3.001).into(), [0.0, 1e-3], bits).is_finite());
        let gap = 2f64.powi(-45);
        for (special, residue) in [(Gamma, -1.0 / 6.0), (Polygamma, -1.0)] {
            let value = at(special, 0.0, gap - 3.0, bits);
            assert!(
                is_tight(&value, bits) && (value.to_complex() * gap - residue).norm() < 1e-13,
                "{special:?}"
            );
        }
    }
}

#[test]
fn a_cut_belongs_to_its_upper_side() {
    for special in [LogGamma, GammaInc, ExpInt, BesselI, BesselK, BesselJ] {
        for (x, bits) in [(-0.7, 53), (-5.5, 100), (-30.5, 53), (-90.5, 100)] {
            let [on, above, below] =
                [0.0, 1e-60, -1e-60].map(|y| at(special, 0.25, Complex64::new(x, y), bits));
            assert!(
                is_tight(&on, bits) && is_tight(&below, bits),
                "{special:?}({x})"
            );
            assert!(
                (&on - above).contains_zero() && (on.conj() - below).contains_zero(),
                "{special:?}({x})"
            );
            let across = on_discs(
                special,
                0.25.into(),
                Complex64::new(x, 1e-12),
                [0.0, 1e-9],
                bits,
            );
            assert!((across - on.conj()).contains_zero(), "{special:?}({x})");
        }
    }
}

#[test]
fn values_at_zero_are_the_limits() {
    let limits = [
        (BesselI, 0.0, 1.0),
        (BesselJ, 2.0, 0.0),
        (BesselI, 0.3, 0.0),
        (ExpInt, 3.0, 0.5),
        (GammaInc, 4.0, 6.0),
    ];
    for (special, order, limit) in limits
        .into_iter()
        .chain([(Erf, 0.0, 0.0), (ErfcScaled, 0.0, 1.0)])
    {
        let error = at(special, order, 0.0, 53) - exact(limit, 53);
        assert!(
            error.contains_zero() && error.radius() < Magnitude::of(1e-13),
            "{special:?}({order}, 0)"
        );
    }
}

#[test]
fn large_orders_keep_the_wronskian() {
    for (order, z) in [
        (1000.0, 3.0),
        (400.5, 500.0),
        (250.25, 4000.0),
        (2000.0, 1e7),
    ] {
        let f = |special, order: f64| at(special, order, z, 128);
        let product = f(BesselIScaled, order) * f(BesselKScaled, order + 1.0)
            + f(BesselIScaled, order + 1.0) * f(BesselKScaled, order);
        assert!(
            is_tight(&product, 124) && (product - exact(z, 128).recip()).contains_zero(),
            "{order}, {z}"
        );
    }
}
