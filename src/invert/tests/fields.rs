//! Transforms from working fields, their spellings, hints and fixed orders. The true values are
//! from mpmath at high precision, or from closed forms.

use super::generator::Case;
use super::{cases, count_not_met, ripples};
use crate::algebra::Expr;
use crate::invert::{Hints, Method, Options};
use crate::number::Estimate;

fn at(formula: &str, time: f64, options: Options) -> Estimate {
    let transform: Expr = formula.parse().unwrap();
    transform.invert(time, &options).unwrap()
}

#[track_caller]
fn assert_right(estimate: &Estimate, truth: f64) {
    let is_within = (estimate.value() - truth).abs() <= estimate.error() + 1e-15 * truth.abs();
    assert!(
        estimate.is_met() && is_within,
        "{estimate}, not {truth}: {:?}",
        estimate.notes()
    );
}

#[test]
fn heavy_tails_and_dead_times_are_met_late() {
    let pareto = "1/s - 0.2/(s - 0.8 + 1.2*expint(2.5, s/3))";
    let lomax = "1/s - 0.2/(s - 0.8 + 1.2*expintx(2.5, s/2))";
    let gain = "(1.5*(1 + 1/(2*s) + 0.4*s/(0.04*s + 1))*exp(-s)/(2*s + 1))";
    let closed_loop = format!("{gain}/(1 + {gain})/s");
    for (formula, time, truth) in [
        (pareto, 100.0, 0.147_935_716_601_631_6),
        (lomax, 1e4, 0.028_236_944_309_398_25),
        (&closed_loop, 1000.5, 1.0),
    ] {
        assert_right(&at(formula, time, Options::default()), truth);
    }
}

#[test]
fn the_variable_may_stand_in_an_order() {
    let passage = at(
        "besselk(sqrt(2*s), 2)/besselk(sqrt(2*s), 1/2)/s",
        1.0,
        Options::default(),
    );
    assert_right(&passage, 0.090_796_631_516_352_18);
    assert!(passage.notes().iter().any(|note| note.contains("assumed")));
}

#[test]
fn the_lower_incomplete_gamma_function_is_met_early() {
    let gumbel = at("gamma(s) - gammainc(s, 1)", 0.1, Options::default());
    assert_right(&gumbel, (-(-0.1f64).exp()).exp());
}

#[test]
fn the_modes_of_a_sum_are_seen_between_its_sections() {
    let beam = "sum(1/(s^2 + 0.02*n^2*s + n^4), n, 1, inf)";
    let (time, turn) = (50.0, 0.9999f64.sqrt());
    let mode = |n: f64| (-0.01 * n * n * time).exp() * (n * n * turn * time).sin() / (n * n * turn);
    let truth: f64 = (1..20).map(|n| mode(n.into())).sum();
    let estimate = at(beam, time, Options::default());
    assert!(
        (estimate.value() - truth).abs() <= estimate.error() + 2e-14,
        "{estimate}"
    );
}

#[test]
fn a_pole_that_cancels_between_delays_gives_no_wrong_value() {
    // The inverse of (G(s) - G(v))/(v - s) is g(t + w).
    for (formula, truth) in [
        ("(exp(-s)/s - exp(-v)/v)/(v - s)", 1.0),
        ("((1 - exp(-s))/s - (1 - exp(-v))/v)/(v - s)", 0.0),
    ] {
        let transform: Expr = formula.parse().unwrap();
        let estimate = transform.invert2(0.6, 0.8, &Options::default().digits(3).atol(1e-3));
        let estimate = estimate.unwrap();
        assert!(
            (estimate.value() - truth).abs() <= estimate.error(),
            "{formula}: {estimate}"
        );
    }
}

#[test]
fn equal_spellings_give_equal_results() {
    let waves = [
        "exp(-sqrt((s + 0.1*sqrt(s))*s))/s",
        "exp(-sqrt(s^2 + 0.1*s^1.5))/s",
        "exp(-s*sqrt(1 + 0.1/sqrt(s)))/s",
        "exp(-sqrt(-s*(-s - 0.1*sqrt(s))))/s",
    ];
    let roots = [
        "sqrt(sqrt(2*s)/sinh(sqrt(2*s)))/s",
        "sqrt(sqrt(-2*s)/sin(sqrt(-2*s)))/s",
        "(2*s)^(1/4)/(s*sqrt(sinh(sqrt(2*s))))",
        "exp(-log(sinh(sqrt(2*s))/sqrt(2*s))/2)/s",
    ];
    for formula in waves {
        assert_right(
            &at(formula, 1.1, Options::default()),
            0.912_099_709_729_757_1,
        );
    }
    for formula in roots {
        assert_right(
            &at(formula, 0.05, Options::default()),
            0.123_719_068_958_651,
        );
    }
}

#[test]
fn hints_stand_in_only_where_the_analysis_falls_short() {
    let hinted = |formula: &str, time, hints: &Hints| {
        let transform: Expr = formula.parse().unwrap();
        let estimates = transform.invert_with_hints(&[time], hints, &Options::default());
        estimates.unwrap().get(0).unwrap()
    };
    let hints = Hints::default().abscissa(0.0).highest_frequency(0.0);
    let misled = hinted("1/sqrt(s - 1)", 2.0, &hints);
    assert_right(&misled, 2f64.exp() / std::f64::consts::TAU.sqrt());
    let is_repeated = |note: &String| note.contains("abscissa=0, highest_frequency=0");
    assert!(misled.notes().iter().any(is_repeated));

    // A staircase with steps far too small to matter, which no analysis is told.
    let staircase = "1/(s*(s + 1)) * (1 - exp(-s/10^6))*10^6/s / (1 + exp(-sqrt(2)*s/10^6)/10^20)";
    let smooth = 1.0 - 1e6 * (-1f64).exp() * 1e-6f64.exp_m1();
    assert_right(&hinted(staircase, 1.0, &hints), smooth);
}

#[test]
fn a_fixed_order_gives_its_value_although_nothing_confirms_it() {
    // Euler's method smooths the square wave to its mean.
    let options = Options::default().method(Method::Euler).terms(16);
    let estimate = at("1/(s*(1 + exp(-s)))", 1e7 + 0.5, options);
    assert!(!estimate.is_met() && (estimate.value() - 0.5).abs() < 1e-6 && estimate.error() < 1e-6);
    assert!(
        estimate
            .notes()
            .iter()
            .any(|note| note.contains("could not confirm"))
    );
}

/// The same case with a factor that is 1 (DLMF 10.29.1), and has no enclosures.
fn disguised(case: Case) -> Case {
    let one: Expr =
        "(besselk(sqrt(s) + 1, 1) - besselk(sqrt(s) - 1, 1))/(2*sqrt(s)*besselk(sqrt(s), 1))"
            .parse()
            .unwrap();
    Case {
        transform: case.transform * one,
        ..case
    }
}

#[test]
fn ripples_are_seen_without_enclosures() {
    let total = cases(3);
    let generator = |seed| match seed % 2 {
        0 => disguised(ripples::random_sum(seed)),
        _ => disguised(ripples::hidden_component(seed)),
    };
    assert!(2 * count_not_met(generator, 0..total, &Options::default()) <= total);
}
