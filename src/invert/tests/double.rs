//! Transforms in two variables whose inverses are known. The generator aims at what the inversion
//! along a ray cannot see by itself: kinks near the ray, faint ripples, and growth.

use super::{Verdict, cases, judge};
use crate::algebra::Expr;
use crate::invert::{Method, Options, invert2};
use crate::number::{Estimate, Shortfall};
use fastrand::Rng;
use rayon::prelude::*;

/// So many seeds run by default, and at fewer digits.
const QUICK_CASES: u64 = 3;

fn parse(formula: &str) -> Expr {
    formula
        .parse()
        .unwrap_or_else(|error| panic!("{formula}: {error}"))
}

fn at(transform: &str, [t, w]: [&str; 2], options: &Options) -> Estimate {
    invert2(&parse(transform), &parse(t), &parse(w), options).unwrap()
}

/// Each line is a transform, a time, a work and the inverse there.
fn assert_right(table: &str, options: &Options) {
    let lines: Vec<&str> = table.lines().collect();
    lines.par_iter().for_each(|line| {
        let [transform, t, w, truth] = line.split(';').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        let estimate = at(transform, [t, w], options);
        assert_eq!(
            judge(&estimate, &parse(truth)),
            Verdict::Right,
            "{line}: {estimate:?}"
        );
    });
}

/// A transform in U and its inverse in X, on the scale of X.
fn pair(random: &mut Rng) -> (String, String) {
    let size = |random: &mut Rng, low: f64, high: f64| {
        format!("{:.3e}", 10f64.powf(low + (high - low) * random.f64()))
    };
    let (a, faint, fast) = (
        size(random, -1.0, 1.0),
        size(random, -7.0, 0.0),
        size(random, 1.0, 2.3),
    );
    let (transform, inverse) = match random.u32(..7) {
        0 => ("U^(-1 - A/5)", "X^(A/5)/gamma(1 + A/5)"),
        1 => ("exp(-A*sqrt(U))/U", "erfc(A/(2*sqrt(X)))"),
        2 => ("1/sqrt(U^2 + (3*A)^2)", "besselj(0, 3*A*X)"),
        3 => ("log(1 + A/U)", "(1 - exp(-A*X))/X"),
        4 => ("U^(-3/2) + B*C/(U^2 + C^2)", "2*sqrt(X/pi) + B*sin(C*X)"),
        5 => ("U^(-3/2) + B^2/(U - 4*A)", "2*sqrt(X/pi) + B^2*exp(4*A*X)"),
        _ => ("(U + A)^(-3/2)", "2*sqrt(X/pi)*exp(-A*X)"),
    };
    let filled = |text: &str| {
        text.replace('A', &a)
            .replace('B', &faint)
            .replace('C', &fast)
    };
    (filled(transform), filled(inverse))
}

/// A term and its inverse at (t, w).
fn term(random: &mut Rng, [t, w]: &[Expr; 2]) -> (Expr, Expr) {
    let (s, v) = (Expr::s(), Expr::v());
    let (transform, inverse) = pair(random);
    let transform = |u: Expr| parse(&transform).subs(&Expr::symbol("U"), &u);
    let inverse = |x: Expr| parse(&inverse).subs(&Expr::symbol("X"), &x);
    let (along, across) = (&s * t, &v * w);
    let (image, original) = match random.u32(..4) {
        // A function of the lesser of the two, with its kink on the ray, near it, or far off.
        0 | 1 => {
            let gap = ["0", "1e-13", "1e-7", "1e-3", "0.3", "0.999"][random.usize(..6)];
            let ratio = Expr::one() - parse(gap);
            let (form, least) = match random.bool() {
                true => (&along + &across / &ratio, ratio.clone()),
                false => (&along * &ratio + &across, Expr::one()),
            };
            (transform(form.clone()) * form / (&s * &v), inverse(least))
        }
        // A function of their sum, whose transform is 0/0 on a line.
        2 => {
            let quotient =
                (transform(along.clone()) - transform(across.clone())) / (across - along);
            (quotient * t * w, inverse(Expr::from(2)))
        }
        // A function of their product, whose growth or frequency neither axis shows.
        _ => {
            let k = Expr::from(random.i64(1..=30).pow(2));
            let (sign, wave) = if random.bool() {
                (1, "cos")
            } else {
                (-1, "cosh")
            };
            let transform = parse("U^(-1/2)").subs(
                &Expr::symbol("U"),
                &(along * across + &k * Expr::from(sign)),
            );
            (transform * t * w, parse(&format!("{wave}(2*sqrt({k}))/pi")))
        }
    };
    // Growth or decay in one variable alone.
    let rate = Expr::from(if random.u32(..4) == 0 {
        random.i64(-20..=20)
    } else {
        0
    });
    let (variable, length) = if random.bool() { (s, t) } else { (v, w) };
    let shifted = image.subs(&variable, &(&variable - &rate / length));
    (
        shifted,
        original * rate.through(crate::algebra::Function::Exp),
    )
}

#[test]
fn generated_transforms_are_never_wrong_and_nearly_always_met() {
    let count = cases(QUICK_CASES);
    let verdict = |seed: u64| {
        let random = &mut Rng::with_seed(seed);
        let point =
            [(); 2].map(|()| parse(&format!("{:.2e}", 10f64.powf(3.0 * random.f64() - 1.5))));
        let terms: Vec<_> = (0..random.u32(1..=2))
            .map(|_| term(random, &point))
            .collect();
        let transform = Expr::sum(terms.iter().map(|(transform, _)| transform.clone()));
        let truth = Expr::sum(terms.into_iter().map(|(_, inverse)| inverse));
        let options = Options::default().digits(if seed < QUICK_CASES { 4 } else { 10 });
        let estimate = invert2(&transform, &point[0], &point[1], &options).unwrap();
        let verdict = judge(&estimate, &truth);
        assert_ne!(
            verdict,
            Verdict::Understated,
            "seed {seed}: {transform} gave {estimate}"
        );
        if verdict == Verdict::NotMet {
            println!(
                "seed {seed}: {transform} at {}, {}: {:?}",
                point[0],
                point[1],
                estimate.notes()
            );
        }
        verdict
    };
    let verdicts: Vec<Verdict> = (0..count).into_par_iter().map(verdict).collect();
    let not_met = verdicts
        .iter()
        .filter(|&verdict| *verdict == Verdict::NotMet)
        .count();
    assert!(
        not_met as u64 <= count / 50,
        "{not_met} of {count} are not met"
    );
}

#[test]
fn ten_digits_off_a_kink_on_it_and_very_near_it() {
    assert_right(
        "1/(s*v*sqrt(s + v)); 3; 2; 2*sqrt(2/pi)
         1/(s*v*sqrt(s + v)); pi; pi; 2
         log(1 + 1/(s + v/0.999997))*(s + v/0.999997)/(s*v); 1; 1; (1 - exp(-0.999997))/0.999997",
        &Options::default(),
    );
}

#[test]
fn jumps_delays_edges_and_wedges() {
    assert_right(
        "1/(s*v*sqrt(s + v)) + log(1 + 1/s)/(s + v)^1.5; 2; 2; 4*sqrt(2/pi)
         1/(s*v*sqrt(s + v)) + log(1 + 1/s)/(s + v)^1.5; 2 - 1e-30; 2; 2*sqrt((2 - 1e-30)/pi)
         exp(-s - 2*v)/(s*v*sqrt(s + v)); 4; 4; 2*sqrt(2/pi)
         exp(-s)/(sqrt(s*v)*(sqrt(s) + sqrt(v))); 1; 2; 1/sqrt(2*pi)
         1/sqrt(s^2*v^2*(s + v)); 3; 0; 0
         1/(s*sqrt(s + v)*(1 + sqrt(s*(s + v)))); 1; 2; 0
         1/sqrt((s + v)*(s + 3*v)); 2; 3; 1/(pi*sqrt(3))
         1/(s*sqrt(s + v)*((sqrt(s + v) - sqrt(s))*(sqrt(s + v) + sqrt(s)))); 1; 2; 2/sqrt(pi)
         (s + v)/(s*v*(s + v - i)^1.5); 3; 2; 2*sqrt(2/pi)*exp(2*i)",
        &Options::default().digits(4),
    );
}

#[test]
fn singularities_that_a_section_near_the_origin_misplaces() {
    assert_right(
        "1/sqrt((s + 50)*(v + 1) + 500); 1; 1; exp(-51)*cos(2*sqrt(500))/pi
         (1/sqrt(s) - 1/sqrt(v))/(v - s) + 1e-18/(sqrt(s)*(v - 45 + s)); 2; 1; \
         1/sqrt(3*pi) + 1e-18*exp(45)/sqrt(pi)",
        &Options::default().digits(4),
    );
}

#[test]
fn a_ray_of_infinite_values_is_not_met() {
    let estimate = at(
        "1/(sqrt(s)*(s + v)^1.5)",
        ["2", "2"],
        &Options::default().digits(4),
    );
    assert_eq!(estimate.shortfall(), Some(Shortfall::Analysis));
}

#[test]
fn named_methods_run_and_a_fixed_order_gives_its_value() {
    let kinked = |options: Options| at("1/(s*v*sqrt(s + v))", ["3", "2"], &options);
    let truth = parse("2*sqrt(2/pi)");
    let stehfest = kinked(Options::default().digits(3).method(Method::Stehfest));
    assert_eq!(
        (stehfest.method(), judge(&stehfest, &truth)),
        ("stehfest", Verdict::Right)
    );
    let fixed = kinked(Options::default().digits(6).method(Method::Euler).terms(6));
    assert_eq!(judge(&fixed, &truth), Verdict::NotMet);
    assert!((fixed.value() - truth.to_f64()).abs() < 1e-2, "{fixed}");
}
