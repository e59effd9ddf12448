//! The promise, tested on transforms whose inverses are known.

mod generator;
mod inexact;
mod patches;
mod proofs;
mod ripples;

use super::*;
use crate::number::{Accuracy, Scalar};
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
    let truth = Accuracy::digits(estimate.accuracy.digits + 25).refine(20_000, |bits| truth.ball(bits)).0;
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
    estimates.unwrap_or_else(|error| panic!("{}: {error}", case.transform)).get(0).unwrap()
}

/// Inverts a generator's cases with these seeds, and gives the number that were not met.
fn count_not_met(generator: fn(u64) -> Case, seeds: std::ops::Range<u64>, options: &Options) -> u64 {
    let outcome = |seed| {
        let case = generator(seed);
        let estimate = estimate_of(&case, options);
        let verdict = judge(&estimate, &case.truth_at(&case.time));
        let is_assumed = estimate.notes.iter().any(|note| note.contains("assum"));
        if verdict != Verdict::Right || is_assumed {
            println!("seed {seed}: {verdict:?} {:?} at t = {}: {}", estimate.notes, case.time, case.transform);
        }
        verdict
    };
    let verdicts: Vec<Verdict> = seeds.into_par_iter().map(outcome).collect();
    let not_met = verdicts.iter().filter(|&verdict| *verdict == Verdict::NotMet).count();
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
    assert_eq!(count_not_met(generator::case, 20_000..20_030, &Options::default().digits(40)), 0);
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
    let is_right = |estimate: &Estimate| (estimate.value() - 0.524_988_442_583_061_7).abs() <= estimate.error() + 1e-16;
    for method in [Method::Euler, Method::Fourier, Method::DeHoog, Method::Stehfest] {
        let estimate = transform.invert(50.25, &Options::default().method(method)).unwrap();
        assert!(is_right(&estimate) && estimate.is_met() == method.can_clear_obstacles(), "{method:?}: {estimate}");
    }
    let times: Vec<f64> = (0..=256).map(|k| 50.0 + f64::from(k) / 512.0).collect();
    let estimates = transform.invert_all(&times, &Options::default()).unwrap();
    assert!(estimates.all_met() && is_right(&estimates.get(128).unwrap()));
}

#[test]
fn the_fast_path_is_truthful_at_every_time() {
    let (s, t) = (Expr::s(), Expr::symbol("t"));
    let transform = (-s.sqrt()).exp() / s.sqrt() + (&s + Expr::one()).powi(-2) * (-&s).exp();
    let delayed =
        (&t - Expr::one()).through(crate::number::Function::Step) * (&t - Expr::one()) * (Expr::one() - &t).exp();
    let truth = (Expr::ratio(-1, 4) / &t).exp() / (Expr::pi() * &t).sqrt() + delayed;
    let times =
        Points::Progression { start: crate::number::ratio(1, 10), step: crate::number::ratio(1, 300), count: 3000 };
    let estimates = invert(&transform, &times, &Options::default()).unwrap();
    for (estimate, time) in estimates.iter().zip(times.iter()) {
        assert_eq!(judge(&estimate, &truth.subs(&t, &time)), Verdict::Right, "t = {time}");
    }
    assert!(estimates.count_stored_in_full() < 100);
}
