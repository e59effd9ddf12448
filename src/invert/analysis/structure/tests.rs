//! The claims of the structure against values, on seeded formulas.

use super::*;
use crate::algebra::{Evaluator, Function, Special};
use crate::number::ratio;
use fastrand::Rng;
use num_complex::Complex64;
use std::f64::consts::PI;

fn is_sectorial(formula: &str) -> bool {
    Sectorial::about(&Expr::zero(), &formula.parse().unwrap()).is_some()
}

#[test]
fn diffusive_transforms_are_sectorial_in_any_spelling() {
    for formula in [
        "1/(s*cosh(sqrt(2*sqrt(s)*tanh(sqrt(s)))))",
        "1/(s*cosh(sqrt(2*sqrt(s)*sinh(sqrt(s))/cosh(sqrt(s)))))",
        "2/(s*(exp(s^0.25) + exp(-s^0.25)))",
        "1/(cosh(sqrt(s)) + 3*sqrt(s)*sinh(sqrt(s)))",
        "1/(1 + sqrt(s/(1 + s))*besseli(1, sqrt(s/(1 + s)))/besseli(0, sqrt(s/(1 + s))))",
        "besselk(0, sqrt(s))/(s*(sqrt(s)*besselk(1, sqrt(s)) + 5*s*besselk(0, sqrt(s))))",
        "besselk(0, sqrt(s*(s + 100)/(s + 1)))/s",
        "exp(-sqrt(log(1 + s^0.7)))/s - 1/(s + 2)",
    ] {
        assert!(is_sectorial(formula), "{formula}");
    }
}

#[test]
fn what_may_oscillate_or_be_delayed_is_not() {
    for formula in [
        "1/(1 + s^1.5)",
        "1/(s + 1 - sqrt(s))",
        "1/cosh(s)",
        "exp(-s^0.6)",
        "exp(-1/s)",
        "1/(1 + 2*exp(-sqrt(s)))",
        "besselk(0, sqrt(s*(s + 1)/(s + 100)))",
        "(1 + s/400)^-400",
        "1/(1 + s*log(1 + s))",
    ] {
        assert!(!is_sectorial(formula), "{formula}");
    }
    assert!(is_passive(
        &"1/(s^2 + s/10 + 1)/(2 + tanh(s))".parse().unwrap()
    ));
    assert!(!is_passive(&"1/(s^3 + s^2 + s + 2)".parse().unwrap()));
    assert!(!is_passive(&"1/(s + 2*exp(-s))".parse().unwrap()));
}

/// Operations in any order, whether or not they keep to a class.
fn formula(random: &mut Rng, depth: u32) -> Expr {
    let number = Expr::from(10)
        .pow(&ratio(random.i64(-8..8), 4))
        .accurate_ball();
    let number = Expr::number(crate::number::rational(number.to_complex().re));
    if depth == 0 {
        return number * Expr::s();
    }
    let y = formula(random, depth - 1);
    let other_depth = random.u32(..depth);
    let other = formula(random, other_depth);
    let w = y.sqrt();
    let order = Expr::ratio(random.i64(0..10), 4);
    let quotient =
        |function: Special| function.at([&(&order + Expr::one()), &w]) / function.at([&order, &w]);
    match random.u32(..14) {
        0 => y + number,
        1 => y + other,
        2 => y * other,
        3 => y / other,
        4 => y.pow(&ratio(random.i64(-9..9), 7)),
        5 => (y + Expr::one()).ln(),
        6 => w.through(Function::Tanh) * w,
        7 => w.through(Function::Coth),
        8 => quotient(Special::BesselI) * w,
        9 => quotient(Special::BesselK) * w,
        10 => Special::BesselIScaled.at([&order, &w]),
        11 => Special::BesselKScaled.at([&order, &w]),
        12 => Special::ErfcScaled.at([&w]) + Special::ExpIntScaled.at([&order, &y]),
        _ => Expr::one() + (-w).exp() * Expr::ratio(random.i64(-12..12), 10),
    }
}

#[test]
fn a_sectorial_formula_keeps_its_values_and_its_bound() {
    let mut checked = 0;
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        // Zeros off the axis would show as poles.
        let transform = formula(random, 1 + seed as u32 % 3).recip();
        let about_zero = |transform| Sectorial::about(&Expr::zero(), transform);
        let Some(sectorial) = Some(&transform)
            .filter(|f| f.is_finite())
            .and_then(about_zero)
        else {
            continue;
        };
        let PowerBound { power, spread, .. } = sectorial.bound;
        let at = |formula: &Expr, point: Complex64| {
            let mut evaluator = Evaluator::<f64>::new(53);
            evaluator.bind(Expr::s(), Ball::from_complex(point, 53));
            evaluator.value(formula)
        };
        for _ in 0..6 {
            let radius = 10f64.powf(5.0 * random.f64() - 2.0);
            let further = 10f64.powf(random.f64().powi(3) * 3.0);
            let angle = PI * (1.0 - random.f64().powi(2)) * 0.999;
            let point = Complex64::from_polar(radius * further, angle);
            let value = at(&sectorial.formula, point);
            assert!(
                (&value - at(&transform, point)).contains_zero(),
                "{transform} at {point}"
            );
            let factor = further.powf(power) / (angle / 2.0).cos().powf(spread);
            let bound = at(&sectorial.bound.majorant, radius.into()).upper() * factor;
            assert!(
                value.lower() <= bound * (1.0 + 1e-9),
                "{transform} at {point}"
            );
            checked += u32::from(value.is_finite());
        }
    }
    assert!(checked > 1500, "{checked}");
}
