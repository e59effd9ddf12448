//! The hypergeometric functions where no table reaches: at large parameters, past the limits of
//! work, and in series.

use super::*;
use crate::algebra::Expr;
use crate::context::{Budget, watching_for_giving_up};
use crate::number::{Enclosure, Interval, ratio};
use crate::{Options, Shortfall};

/// Whether the terms add up to zero, and have nearly all their bits.
fn cancel(terms: &[Big], bits: u32) -> bool {
    let scale: Magnitude = terms.iter().map(Ball::size).sum();
    let sum = Big::zero(bits + 64).add_all(terms.iter().cloned());
    sum.contains_zero() && sum.radius() < scale * Magnitude::pow2(16 - i64::from(bits))
}

/// With few bits, so that sums and products of such points are exact.
fn short_point(random: &mut fastrand::Rng, low: f64, high: f64) -> Complex64 {
    let z = random_point(random, low, high) * 256.0;
    Complex64::new(z.re.round(), z.im.round()) / 256.0
}

/// DLMF 13.2.34, all around the origin of a.
#[test]
fn kummer_and_tricomi_keep_their_wronskian() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..60 {
        let (bits, largest) = [(53, 60.0), (100, 60.0), (128, 2e4)][round % 3];
        let a = short_point(&mut random, 1.0, largest);
        let b = Complex64::from([1.5, 1.0, 3.0, 0.3125, -2.75][round % 5]);
        let z = short_point(&mut random, 0.1, 10.0);
        let f = |special, shift: f64| call(special, &[a + shift, b + shift, z], bits);
        let [order, x] = [b, z].map(|x| exact(x, bits + 64));
        let gammas = call(Gamma, &[b], 192) / call(Gamma, &[a + 1.0], 192);
        let terms = [
            f(Kummer, 0.0) * f(Tricomi, 1.0),
            f(Kummer, 1.0) * f(Tricomi, 0.0) / &order,
            -gammas * (&x - order * x.ln()).exp(),
        ];
        assert!(cancel(&terms, bits), "{a}, {b}, {z}");
    }
}

/// DLMF 15.5.11, with whole differences of the parameters, and on the unit circle.
#[test]
fn gauss_keeps_a_contiguous_relation() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..60 {
        let bits = TIERS[round % 3];
        let (a, b, c) = [(0.5, 1.5, 3.0), (1.25, 1.25, 0.5), (0.375, 2.0, 1.5)][round / 20];
        let spread = if round % 2 == 0 { 1.1 } else { 30.0 };
        let z = short_point(&mut random, 1.0 / spread, spread);
        let f = |a: f64| call(Gauss, &[a.into(), b.into(), c.into(), z], bits);
        let terms = [
            f(a - 1.0) * exact(c - a, bits),
            f(a) * exact(2.0 * a - c + (b - a) * z, bits),
            f(a + 1.0) * exact(a * (z - 1.0), bits),
        ];
        assert!(cancel(&terms, bits), "{a}, {b}, {c}, {z}");
    }
}

/// E_a(z) + E_a(-z) = 2·E_2a(z²), and for a = 1/2 it is erfcx(-z), however large z is.
#[test]
fn mittag_leffler_keeps_its_duplication_formula() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..24 {
        let bits = TIERS[round % 2];
        let a = [0.0625, 0.375, 0.75][round % 3];
        let z = short_point(&mut random, 0.5, 30f64.powf(a));
        let f = |a: f64, z| call(MittagLeffler, &[a.into(), 1.0.into(), z], bits);
        let terms = [f(a, z), f(a, -z), -f(2.0 * a, z * z).ldexp(1)];
        assert!(cancel(&terms, bits), "{a}, {z}");
        let far = Complex64::from_polar(10f64.powi(round as i32), random.f64() - 0.5);
        assert!(cancel(
            &[f(0.5, -far), -call(ErfcScaled, &[far], bits)],
            bits
        ));
    }
}

#[test]
fn lambert_inverts_its_definition_on_each_branch() {
    let mut random = fastrand::Rng::with_seed(4);
    for round in 0..600 {
        let branch = [0, 0, -1, 1, -3][round % 5];
        let z = match round % 3 {
            0 => random_point(&mut random, 1e-6, 1.0) - (-1f64).exp(),
            1 => random_point(&mut random, 0.1, 4.0),
            _ => random_point(&mut random, 1e-150, 1e150),
        };
        let w = call(LambertBranch, &[f64::from(branch).into(), z], 53).to_complex();
        // The logarithm of the definition also tells the branch.
        let residual = w + w.ln() - z.ln() - Complex64::I * TAU * f64::from(branch);
        assert!(residual.norm() < 1e-11, "branch {branch} at {z}");
    }
}

#[test]
fn a_value_outside_the_range_of_f64_costs_little() {
    let large = Complex64::new(5.0, 1e4);
    for (special, arguments) in [
        (Tricomi, vec![large, 1.5.into(), 3.0.into()]),
        (Tricomi, vec![large.im.into(), 1.5.into(), 3.0.into()]),
        (ParabolicCylinder, vec![-large, (-0.5).into()]),
        (BesselI, vec![large, 0.5.into()]),
        (BesselK, vec![large, 2.0.into()]),
        (AiryAi, vec![large]),
    ] {
        let in_f64 = Budget::new(3000).metered(|| call(special, &arguments, 53));
        let truth = call(special, &arguments, 128);
        assert!(is_tight(&truth, 128) && !fits_every_tier(&truth));
        assert!((in_f64.unwrap() - &truth).contains_zero(), "{special:?}");

        // So does the value itself, in a short big float.
        let balls: Vec<Big> = arguments.iter().map(|&x| exact(x, 53)).collect();
        let short = Budget::new(20_000).metered(|| special.of_balls(&Vec::from_iter(&balls)));
        let error = short.unwrap() - &truth;
        assert!(error.contains_zero() && error.radius() < truth.size() * 1e-12);
    }
}

#[test]
fn work_is_charged_and_has_an_end() {
    let arguments = [Complex64::new(0.0, 300.0), 400.0.into()];
    assert!(
        Budget::new(100_000)
            .metered(|| call(BesselK, &arguments, 128))
            .is_err()
    );

    let arguments = [Complex64::new(0.0, 3e4), 2e4.into()];
    let (value, has_given_up) = watching_for_giving_up(|| call(BesselK, &arguments, 53));
    assert!(!value.is_finite() && has_given_up);
    let hopeless: Expr = "besselk(3e4*i, 2e4)".parse().unwrap();
    let estimate = hopeless.estimate(&Options::default().accuracy).unwrap();
    assert_eq!(estimate.shortfall(), Some(Shortfall::Work));
}

/// The coefficients are from mpmath's `taylor`.
#[test]
fn series_in_a_parameter_have_numerical_coefficients() {
    for (formula, truths) in [
        (
            "pcfd(-s, -1/2)",
            [
                "1.3333511573480604379409341923311",
                "-0.3193996159601439671694245621306",
            ],
        ),
        (
            "besselk(sqrt(2*s), 2)",
            [
                "0.047221600738715181897353218257769",
                "0.0089061711804333874562020317082405",
            ],
        ),
        (
            "hyp1f1(s/2, 3/2 + s, 3 - s)",
            [
                "2.2319144561467247461559181027862",
                "-2.9349959308193847171591972926487",
            ],
        ),
    ] {
        let formula: Expr = formula.parse().unwrap();
        let coefficients = formula
            .taylor_coefficients(&Expr::s(), &Expr::zero(), 2)
            .unwrap();
        for (coefficient, truth) in std::iter::zip(&coefficients[1..], truths) {
            let error = coefficient.ball(192) - decimal(truth);
            assert!(error.upper() < Magnitude::of(1e-29), "{formula}");
        }
    }
}

/// Each ends in a logarithm or a root, where Taylor's formula fails.
#[test]
fn series_at_branch_points_match_the_values() {
    let (x, h) = (Expr::symbol("x"), Expr::from(2).powi(-30));
    for formula in [
        "hyp2f1(1/3, 2/3, 1, 1 - x)",
        "hyp2f1(1/3, 2/3, 3, 1 - x)",
        "hyp2f1(4/3, 5/3, 1, 1 - x)",
        "hyp2f1(1/3, 1/4, 3/2, 1 - x)",
        "hyp2f1(1, 1, 2, -1/x)",
        "hyperu(1/3, 3, x)",
        "hyperu(5/2, -1, x)",
        "lambertw(-exp(-1 - x))",
    ] {
        let formula: Expr = formula.parse().unwrap();
        let series = formula
            .expansion(&x, &Expr::zero(), &ratio(3, 1))
            .unwrap()
            .series;
        let sum = Expr::sum(series.terms().iter().map(|(power, c)| c * h.pow(power)));
        let sum = sum.subs(&Expr::large_logarithm(), &-h.ln());
        let error = (sum - formula.subs(&x, &h)).ball(320).upper();
        assert!(error < Magnitude::pow2(-100), "{formula}");
    }
}

#[test]
fn an_enclosure_follows_an_order_that_varies() {
    let side = Interval::new(0.0, 0.2);
    let order = Enclosure::rectangle(side, side);
    for special in [BesselIScaled, BesselKScaled, BesselJ, ExpIntScaled] {
        let region = special.at([&order, &order.constant(&ratio(1, 8))]);
        for corner in [Complex64::new(0.2, 0.0), Complex64::new(0.0, 0.2)] {
            let value = Enclosure::of_ball(&at(special, corner, 0.125, 53));
            assert!(region.overlaps(&value), "{special:?} at {corner}");
        }
    }
}

#[test]
fn waves_of_the_sine_and_cosine_integrals_cancel() {
    let transform: Expr = "cos(s)*(pi/2 - sinint(s)) + sin(s)*cosint(s)"
        .parse()
        .unwrap();
    let estimate = transform.invert(2.0, &Options::default()).unwrap();
    // The inverse is 1/(1 + t²).
    assert!(estimate.is_met() && (estimate.value() - 0.2).abs() <= estimate.error() + 1e-16);
}
