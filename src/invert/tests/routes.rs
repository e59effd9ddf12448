//! The work of each main route, so that a lost fast path shows without timing.
//!
//! A count may fall. One that rises needs a reason.

use super::*;
use crate::number::Rigor;
use num_complex::Complex64;
use std::cell::Cell;
use std::collections::BTreeMap;

/// The method, the evaluations of the transform, and the bits of the result.
type RouteWork = (&'static str, u64, u32);

fn parse(formula: &str) -> Expr {
    formula.parse().unwrap()
}

#[track_caller]
fn work_of(estimate: &Estimate) -> RouteWork {
    assert!(estimate.is_met(), "{estimate}: {:?}", estimate.notes);
    (estimate.method, estimate.evaluations, estimate.bits)
}

/// At one time, without the attempt in f64 that comes first in a list.
#[track_caller]
fn alone(formula: &str, time: &str, options: Options) -> RouteWork {
    let time = parse(time);
    let inverse = Inverse::new(&parse(formula), time.to_f64(), &options).unwrap();
    work_of(&inverse.at(&time))
}

/// How many times took each amount of work, and how many are stored in full.
fn listed(formula: &str, times: &[f64], options: Options) -> (Vec<(RouteWork, usize)>, usize) {
    let estimates = parse(formula).invert_all(times, &options).unwrap();
    let mut counts = BTreeMap::new();
    for estimate in estimates.iter() {
        *counts.entry(work_of(&estimate)).or_default() += 1;
    }
    (
        counts.into_iter().collect(),
        estimates.count_stored_in_full(),
    )
}

fn evenly(start: f64, end: f64, count: u32) -> Vec<f64> {
    let step = (end - start) / f64::from(count);
    (0..count).map(|k| start + step * f64::from(k)).collect()
}

const DIFFUSION: &str = "exp(-sqrt(s))/s";
const BESSEL: &str = "1/sqrt(s^2 + 1)";

#[test]
fn a_rational_transform_takes_no_contour() {
    let usual = Options::default();
    assert_eq!(alone("1/(s^2 + 1)", "10000", usual), ("residues", 0, 112));
    assert_eq!(
        alone("1/(s + 1)^3", "2", usual.digits(50)),
        ("residues", 0, 192)
    );
    assert_eq!(
        listed("1/(s + 1)", &evenly(1.0, 9.0, 20), usual),
        (vec![(("residues", 0, 53), 20)], 0)
    );
}

#[test]
fn one_time_takes_one_pass_on_the_contour_that_suits_it() {
    let usual = Options::default();
    assert_eq!(alone(DIFFUSION, "1", usual), ("talbot", 25, 128));
    assert_eq!(alone(DIFFUSION, "1", usual.digits(50)), ("talbot", 94, 320));
    assert_eq!(alone(BESSEL, "100", usual), ("euler", 170, 164));
}

#[test]
fn a_tiny_value_goes_to_the_saddle_point() {
    assert_eq!(
        alone(DIFFUSION, "1/1000", Options::default()),
        ("euler", 379, 256)
    );
}

#[test]
fn scattered_times_take_one_batch_each() {
    let usual = Options::default();
    assert_eq!(
        listed(DIFFUSION, &[1.0], usual),
        (vec![(("talbot", 28, 53), 1)], 0)
    );
    assert_eq!(
        listed(DIFFUSION, &evenly(1.0, 1000.0, 300), usual),
        (vec![(("talbot", 28, 53), 300)], 0)
    );
}

#[test]
fn close_times_take_patches() {
    let usual = Options::default();
    assert_eq!(
        listed(DIFFUSION, &evenly(1.0, 1.1, 5000), usual),
        (vec![(("talbot", 25, 128), 5000)], 0)
    );
    assert_eq!(
        listed(DIFFUSION, &evenly(1.0, 1.1, 100), usual.digits(30)),
        (vec![(("talbot", 63, 256), 100)], 100)
    );

    // The times of one patch share its error. A time on its own would have another.
    let estimates = parse(DIFFUSION).invert_all(&evenly(1.0, 1.1, 100), &usual.digits(14));
    let estimates = estimates.unwrap();
    let radii: Vec<f64> = estimates
        .iter()
        .map(|estimate| estimate.ball(64).radius().to_f64())
        .collect();
    assert!(
        radii
            .iter()
            .all(|radius| (radius / radii[0] - 1.0).abs() < 1e-3)
    );
}

#[test]
fn delays_are_split_off_until_they_are_too_many() {
    let usual = Options::default();
    assert_eq!(
        alone("1/(s*(s + 1 + exp(-s)))", "21/2", usual),
        ("residues", 0, 113)
    );
    assert_eq!(
        alone("(1 + exp(-s) + exp(-2*s))/sqrt(s)", "5/2", usual),
        ("talbot", 75, 128)
    );
    assert_eq!(
        alone(
            "1/(s*(4 + s - exp(-s) - exp(-sqrt(2)*s) - exp(-pi*s)))",
            "300",
            usual
        ),
        ("fourier", 438, 164)
    );
}

#[test]
fn a_proof_adds_one_rule_to_the_estimate() {
    let proved = Options::default().rigor(Rigor::Proved);
    assert_eq!(alone(DIFFUSION, "1", proved), ("trapezoid", 51, 176));
    assert_eq!(alone("1/(s + 1)", "1", proved), ("residues", 0, 112));
}

#[test]
fn hints_spare_a_closure_most_of_its_calls() {
    let with = |hints: Hints| {
        let calls = Cell::new(0);
        let transform = |s: Complex64| {
            calls.set(calls.get() + 1);
            (s + 1.0).inv()
        };
        let estimate = invert_fn(transform, 1.0, &hints, &Options::default()).unwrap();
        (work_of(&estimate), calls.get())
    };
    assert_eq!(with(Hints::default()), (("fourier", 10696, 164), 27602));
    assert_eq!(
        with(Hints::default().abscissa(-1.0).highest_frequency(0.0)),
        (("fourier", 874, 164), 877)
    );
}

#[test]
fn two_variables_go_along_a_ray_only_if_they_do_not_separate() {
    let at = |formula: &str, digits| {
        let estimate = parse(formula).invert2(1.0, 2.0, &Options::default().digits(digits));
        work_of(&estimate.unwrap())
    };
    assert_eq!(at("1/((s + 1)*(v + 2))", 10), ("residues", 0, 53));
    assert_eq!(at("1/(sqrt(s)*(v + 2))", 10), ("talbot", 28, 53));
    assert_eq!(at("1/((s + 2)*sqrt(v))", 10), ("talbot", 28, 53));
    assert_eq!(at("1/(sqrt(s)*sqrt(v))", 3).0, "talbot");
    assert_eq!(at("1/(sqrt(s) + sqrt(v))", 3).0, "euler");
}
