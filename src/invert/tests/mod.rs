//! The promise, tested on transforms whose inverses are known.

mod double;
mod fields;
mod generator;
mod inexact;
mod networks;
mod patches;
mod proofs;
mod ripples;
mod routes;

use super::*;
use crate::algebra::{Expr, Points};
use crate::number::{Accuracy, Estimate, Estimates, Scalar};
use generator::Case;
use rayon::prelude::*;

/// How an estimate stands to the truth.
#[derive(Debug, PartialEq, Eq)]
enum Verdict {
    Right,
    NotMet,
    Understated,
}

fn judge(estimate: &Estimate, truth: &Expr) -> Verdict {
    let truth = Accuracy::digits(estimate.accuracy.digits + 25)
        .refine(20_000, |bits| truth.ball(bits))
        .0;
    assert!(truth.is_finite());
    match (estimate.ball(256) - truth).contains_zero() {
        false => Verdict::Understated,
        true if estimate.met => Verdict::Right,
        true => Verdict::NotMet,
    }
}

/// How many cases a generator is to give: `BROMWICH_CASES`, or else a quick slice.
fn cases(quick: u64) -> u64 {
    std::env::var("BROMWICH_CASES").map_or(quick, |count| count.parse().unwrap())
}

fn estimate_of(case: &Case, options: &Options) -> Estimate {
    let estimates = invert(&case.transform, &Points::one(case.time.clone()), options);
    estimates
        .unwrap_or_else(|error| panic!("{}: {error}", case.transform))
        .get(0)
        .unwrap()
}

/// Inverts a generator's cases with these seeds, and gives the number that were not met.
fn count_not_met(
    generator: fn(u64) -> Case,
    seeds: std::ops::Range<u64>,
    options: &Options,
) -> u64 {
    let outcome = |seed| {
        let case = generator(seed);
        let estimate = estimate_of(&case, options);
        let verdict = judge(&estimate, &case.truth_at(&case.time));
        let is_assumed = estimate.notes.iter().any(|note| note.contains("assum"));
        if verdict != Verdict::Right || is_assumed {
            println!(
                "seed {seed}: {verdict:?} {:?} at t = {}: {}",
                estimate.notes, case.time, case.transform
            );
        }
        verdict
    };
    let verdicts: Vec<Verdict> = seeds.into_par_iter().map(outcome).collect();
    let not_met = verdicts
        .iter()
        .filter(|&verdict| *verdict == Verdict::NotMet)
        .count();
    println!("{not_met} of {} not met", verdicts.len());
    assert!(!verdicts.contains(&Verdict::Understated));
    not_met as u64
}

#[test]
fn random_transforms_are_inverted_truthfully() {
    let cases = cases(300);
    assert!(100 * count_not_met(generator::case, 0..cases, &Options::default()) <= cases);
}

#[test]
fn random_transforms_reach_forty_digits() {
    assert_eq!(
        count_not_met(
            generator::case,
            20_000..20_030,
            &Options::default().digits(40)
        ),
        0
    );
}

#[test]
fn random_sums_of_nearly_constant_delays_are_inverted_truthfully() {
    let cases = cases(16);
    assert!(50 * count_not_met(ripples::random_sum, 0..cases, &Options::default()) <= cases);
}

#[test]
fn random_hidden_components_are_seen() {
    let cases = cases(16);
    assert!(50 * count_not_met(ripples::hidden_component, 0..cases, &Options::default()) <= cases);
}

#[test]
fn named_methods_and_lists_see_ripples() {
    // Sums of Poisson(50) many Erlang(400) delays, by the incomplete gamma function.
    let transform: Expr = "exp(-50*(1 - (1 + s/400)^-400))/s".parse().unwrap();
    let is_right = |estimate: &Estimate| {
        (estimate.value() - 0.524_988_442_583_061_7).abs() <= estimate.error() + 1e-16
    };
    for method in [
        Method::Euler,
        Method::Fourier,
        Method::DeHoog,
        Method::Stehfest,
    ] {
        let estimate = transform
            .invert(50.25, &Options::default().method(method))
            .unwrap();
        assert!(
            is_right(&estimate) && estimate.is_met() == method.can_clear_obstacles(),
            "{method:?}: {estimate}"
        );
        assert_eq!(estimate.method(), method.name());
    }
    let times: Vec<f64> = (0..=256).map(|k| 50.0 + f64::from(k) / 512.0).collect();
    let estimates = transform.invert_all(&times, &Options::default()).unwrap();
    assert!(estimates.all_met() && is_right(&estimates.get(128).unwrap()));
}

#[test]
fn talbot_passes_right_of_a_deep_singularity_that_matters() {
    // 1/√(πt) plus a damped Bessel function of order 100.
    let transform: Expr = "1/sqrt(s) + (80000/((s + 100)^2 + 400^2))^100.5"
        .parse()
        .unwrap();
    let truth = "1/sqrt(pi) + 80000^100.5*sqrt(pi)/gamma(100.5)/800^100*exp(-100)*besselj(100, \
                 400)"
        .parse()
        .unwrap();
    let estimate = transform
        .invert(1.0, &Options::default().method(Method::Talbot))
        .unwrap();
    assert_eq!(estimate.method(), "talbot");
    assert_eq!(judge(&estimate, &truth), Verdict::Right);
}

#[test]
fn hard_bounds_are_found_without_assumptions() {
    // A wave with dispersion, by mpmath; narrow uniform delays, by the law of Irwin and Hall; a
    // Gaussian packet.
    let side = |s: &str| format!("exp({s}^2/400 - {s})*erfc({s}/20 - 10)");
    let packet = format!("{} + {}", side("(s + 3000*i)"), side("(s - 3000*i)"));
    for (transform, time, truth) in [
        (
            "exp(-s*sqrt(1 + 0.1/sqrt(s)))/s",
            10.0,
            0.991_657_184_604_437_3,
        ),
        (
            "exp(-sqrt(s*(s + 0.1*sqrt(s) + 0.2)))/s",
            3.3,
            0.903_639_084_609_87,
        ),
        (
            "1/(s*(161 - 160*(exp(-0.98*s) - exp(-1.02*s))/(0.04*s)))",
            151.16,
            0.611_799_049_038_965,
        ),
        (
            packet.as_str(),
            1.0,
            40.0 / std::f64::consts::PI.sqrt() * f64::cos(3000.0),
        ),
    ] {
        let estimate = transform
            .parse::<Expr>()
            .unwrap()
            .invert(time, &Options::default())
            .unwrap();
        assert!(
            estimate.is_met() && (estimate.value() - truth).abs() < 1e-10,
            "{transform}: {estimate}"
        );
        assert!(
            !estimate.notes().iter().any(|note| note.contains("assum")),
            "{transform}"
        );
    }
}

#[test]
fn a_bound_that_stops_short_of_infinity_is_noted() {
    let transform: Expr = "exp(-s*(1 - 0.02*log(s/(s + 100))))/s".parse().unwrap();
    let estimate = transform.invert(3.3, &Options::default()).unwrap();
    let by_mpmath = 0.990_914_154_115_77;
    assert!(estimate.is_met() && (estimate.value() - by_mpmath).abs() < 1e-10);
    let is_noted = |note: &String| note.contains("no bound far out");
    assert!(estimate.notes().iter().any(is_noted));
}

#[test]
fn a_named_method_in_two_variables_is_checked() {
    let options = Options::default().digits(3).method(Method::Stehfest);
    let verdict = |transform: &str, truth: &str, options: Options| {
        let estimate = invert2(
            &transform.parse().unwrap(),
            &Expr::one(),
            &Expr::from(2),
            &options,
        )
        .unwrap();
        assert_eq!(estimate.method(), "stehfest");
        judge(&estimate, &truth.parse().unwrap())
    };
    assert_eq!(
        verdict("1/(sqrt(s)*sqrt(v))", "1/(pi*sqrt(2))", options),
        Verdict::Right
    );
    let rippled = "(1/sqrt(s + v) + 60*(s + v)/((s + v)^2 + 3600))/(s*v)";
    assert_eq!(
        verdict(rippled, "2/sqrt(pi) + sin(60)", options.terms(6)),
        Verdict::NotMet
    );
}

#[test]
fn the_fast_path_is_truthful_at_every_time() {
    let s = Expr::s();
    let t = Expr::symbol("t");
    let transform = (-s.sqrt()).exp() / s.sqrt() + (&s + Expr::one()).powi(-2) * (-&s).exp();
    let delayed = (&t - Expr::one()).through(crate::algebra::Function::Step)
        * (&t - Expr::one())
        * (Expr::one() - &t).exp();
    let truth = (Expr::ratio(-1, 4) / &t).exp() / (Expr::pi() * &t).sqrt() + delayed;
    let times = Points::Progression {
        start: crate::number::ratio(1, 10),
        step: crate::number::ratio(1, 300),
        count: 3000,
    };
    let estimates = invert(&transform, &times, &Options::default()).unwrap();
    for (estimate, time) in estimates.iter().zip(times.iter()) {
        assert_eq!(
            judge(&estimate, &truth.subs(&t, &time)),
            Verdict::Right,
            "t = {time}"
        );
    }
    assert!(estimates.count_stored_in_full() < 100);
}
