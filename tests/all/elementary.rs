//! The elementary functions that are written by others or are not analytic, and the rule that a
//! script's own names come before newer built-ins.

use crate::common::{assert_agree, run};
use bromwich::{Expr, Session};

fn error_of(script: &str) -> String {
    Session::new().run(script).unwrap_err().to_string()
}

#[test]
fn a_name_of_the_script_hides_a_newer_built_in() {
    assert_agree("sec = 60", "sec(2 + 1)", "180");
    assert_agree("sign(x) = x + 1", "sign(2)", "3");
    assert_agree("f(ceil) = ceil(1 + 2)", "f(5)", "15");
    assert_agree(
        "",
        "subs(real x + se(x + 1) + Re(x + 1), real=2, se=3, Re=5, x=1)",
        "18",
    );
    assert_agree("gamma = 3", "gamma(gamma)", "2");
    assert!(error_of("mod = 3; mod(7, 2)").contains("hides the built-in"));
}

#[test]
fn a_place_hides_a_newer_built_in_in_its_own_net_only() {
    let lift = "whole(x) = floor(x)
        model lift {
          places floor = 1, ground
          floor -> ground rate floor(1 + 2)
          ground -> floor rate whole(3/2)
        }";
    let measures = "[steady(lift, floor(1 + 1)), floor(5/2)]";
    assert_agree(lift, measures, "[1/2, 2]");
}

#[test]
fn guards_and_rates_may_round() {
    let counter = "model counter {
          places n
          -> n rate 1 + floor(n/2) when mod(n, 4) < 3
          n -> rate 1 when n == 3 set n = 0
        }";
    assert_agree(counter, "steady(counter, n == 2)", "1/7");
}

#[test]
fn exact_arguments_give_exact_values() {
    let found = assert_agree(
        "",
        "[log10(1000), log2(1/8), floor(-pi), floor(log(8)/log(2)), floor(1 - exp(-1000)), \
         ceil(1 + exp(-1000)), mod(-7, 3), mod(7, -3), mod(2*pi, pi), sign(1 - pi), cot(pi/2), \
         sec(pi/3), imag(floor(2.5 - 3.5*i)), imag(1/(1 + i))]",
        "[3, -3, -4, 3, 0, 2, 2, -2, 0, -1, 0, 2, -4, -1/2]",
    );
    assert!(found.iter().all(|value| value.error() == 0.0));
}

#[test]
fn complex_values_are_those_of_mpmath() {
    let script = "z = 1/2 + 2*i; [sech(z), csch(z), cot(z), sec(z), csc(z), log10(z), sign(z)]";
    let truths = [
        (-1.0551797842192612, -1.0654618887767002),
        (-0.19743230162838593, -0.9335239832066439),
        (0.03143578783052203, -1.0195004491061235),
        (0.23711389601590793, 0.12487619155659789),
        (0.1347651955014384, -0.23781214201466394),
        (0.31419446502515574, 0.5757952953408879),
        (0.24253562503633297, 0.9701425001453319),
    ];
    for (found, (re, im)) in run(script).iter().zip(truths) {
        let distance = f64::hypot(found.value() - re, found.imag() - im);
        assert!(distance <= found.error() + 1e-15, "{found}");
    }
}

#[test]
fn an_inexact_argument_on_a_jump_is_not_met() {
    for call in ["floor(x)", "ceil(x)", "mod(x, 1)", "sign(x - 2)"] {
        let script = format!("x = invert(s^-1.5, pi); {call}");
        assert!(!Session::new().run(&script).unwrap()[0].is_met(), "{call}");
    }
    assert_agree("x = invert(s^-1.5, pi)", "floor(x + 1/2)", "2");
}

#[test]
fn symbols_print_differentiate_and_have_limits() {
    let formula = "floor(x) + ceil(x/2)*mod(x, y) + sign(x - 1)*real(s)/imag(s)";
    let formula: Expr = formula.parse().unwrap();
    assert_eq!(formula.to_string().parse::<Expr>().unwrap(), formula);
    assert_agree(
        "at(f) = subs(f, x=5/2, y=2)",
        "[at(diff(mod(x^2, y), x)), at(diff(mod(x^2, y), y)), at(diff(real(exp(i*x)), x))]",
        "[5, -3, -sin(5/2)]",
    );
    assert_agree(
        "",
        "[limit(floor(2 - 1/x), x, inf), limit(ceil(2 + 1/x), x, inf), limit(floor(x)/x, x, inf)]",
        "[1, 3, 1]",
    );
}

#[test]
fn only_the_analytic_ones_may_hold_the_variable_of_a_transform() {
    assert_agree("", "invert(log2(1 + 1/s), 1)", "(1 - 1/e)/log(2)");
    for call in ["floor(s)", "mod(1, s)", "sign(s)", "real(s)"] {
        assert!(error_of(&format!("invert({call}/s^3, 1)")).contains("not analytic"));
    }
}
