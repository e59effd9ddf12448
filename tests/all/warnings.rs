//! Input that another tool reads differently keeps its value, and brings a warning wherever that
//! value goes.

use std::process::Command;

use bromwich::{Output, Session};
use serde_json::Value;

use crate::common::assert_agree;

fn last(script: &str) -> Output {
    Session::new()
        .run(script)
        .unwrap_or_else(|error| panic!("{script}: {error}"))
        .pop()
        .unwrap()
}

fn is_warned(output: &Output, words: &str) -> bool {
    output.notes().iter().any(|note| note.contains(words))
}

/// Standard output and standard error.
fn printed(arguments: &[&str]) -> (String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_bromwich"))
        .args(arguments)
        .output()
        .unwrap();
    (
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn a_misreading_names_the_other_reading() {
    for (script, advice) in [
        ("exp([[-1, 1], [2, -2]]*t)", "expm(A)"),
        ("np.exp([[1, 2], [3, 4]])[1, 1]", "expm(A)"),
        ("Exp[[[1, 2], [3, 4]]]", "expm(A)"),
        ("inv(s*I - [[1, 2], [3, 5]])", "A^0"),
        ("mean([1, 2, 6])", "mean(Empirical(x))"),
        ("x = 1:4; stddev(x)", "n - 1"),
        ("quantile([1, 2, 6], 0.5)", "quantile(Empirical(x), …)"),
        ("cdf([[1, 2], [3, 4]], 2)", "Empirical"),
        ("max([1, 5], [3, 2])", "max(a[k], b[k])"),
        ("min(0, [1, -1])", "min(x, b)"),
        ("max([[1, 5], [3, 2]])", "transpose(A)"),
        ("θ(t - 1)", "step(x)"),
        (r"2\Theta(t - 1)^2", "step(x)"),
        ("u_2(t - 2)", "step(x)"),
        ("sigma(t - 1)", "step(x)"),
        ("exp(-t)*1(t - 1)", "step(x)"),
        ("delta_0(t - 1)", "impulse"),
        ("K_0(s + 1)", "besselk(0, z)"),
        ("I₁(s + 1)", "besseli(1, z)"),
        (r"J_{2}(t + 1)", "besselj(2, z)"),
        ("k0(s + 1)", "besselk(0, z)"),
        ("E_1(s + 1)", "expint(1, z)"),
        ("Ai(s + 1)", "Airy"),
        ("re(s + i)", "real part"),
        ("y(t - 1)", "unknown y(s)"),
        ("G_1(s + 1)", "unknown G_1(s)"),
        ("1/(s + 1 - 2.5j)", "2i"),
        ("exp(j*omega*t)", "2i"),
        ("laplace(exp(-t), p)", "laplace(f, t, p)"),
        ("laplace([t, exp(-p*t)], p)", "laplace(f, t, p)"),
        ("ilt(1/(s + x), x)", "ilt(F, s, x)"),
        ("laplace(sin(x))", "laplace(f, x)"),
        ("2.^3.^2", "(a.^b).^c"),
        ("e.^-t^2", "(a.^b).^c"),
        ("steady(ctmc([[-1, 1], [1, -1]]), 2.^state.^2)", "(a.^b).^c"),
        ("gammainc(2, 0.3)", "regularised"),
    ] {
        let output = last(script);
        assert!(is_warned(&output, advice), "{script}: {:?}", output.notes());
    }
    assert_agree(
        "",
        "[2.^3.^2, max([1, 5], [3, 2]), exp([[0, 1], [1, 0]])[1, 2]]",
        "[512, 5, e]",
    );
}

#[test]
fn ordinary_input_and_the_plain_spellings_are_left_alone() {
    let script = "s(s + 2); a(b + c); K(s + 1); K_p(s + 1); mu(1 - x); sigma(a + b); x(1 - x); \
                  2(t - 1); 1*(t - 1)
        theta*(t - 1); K_0*(s + 1); 2*j; [2j for j in 1:2]; 2i; E*I; 2^3^2; 2.^(3.^2); (2.^3).^2; \
                  Gamma[2, z]
        exp([1, 2]); exp([[1, 2, 3], [4, 5, 6]]); e.^[[1, 2], [3, 4]]; max([1, 2]); max(1, 2); \
                  max(max([1, 5]), 2)
        mean([Det(1), Det(2)]); mean(2); laplace(exp(-x), x); laplace(t, t, p); laplace(a); \
                  ilt(1/(s*v), v)
        mp.gammainc(2, z); theta = 2; theta(t - 1); j = 3; 2j*s; gammainc(a, x) = a*x; gammainc(s, \
                  2)";
    let (results, warnings) = printed(&["-e", script]);
    assert_eq!(warnings, "", "{results}");
}

#[test]
fn an_error_tells_of_the_misreading_that_may_have_caused_it() {
    for (script, advice) in [
        ("invert(K_0(s + 1)/s, 1)", "besselk(0, z)"),
        ("1/K_1(s + 1)", "besselk(1, z)"),
        ("δ(t - 1)", "exp(-a*s)"),
        ("θ(t)", "step(x)"),
        ("J0(2*t)", "besselj(0, z)"),
        ("invert(1/(s + 2j), 1)", "2i"),
        ("mean([1, -2])", "sum(x)/length(x)"),
        ("ilt(1/(s + 1), t)", "ilt(F, s, t)"),
        ("e^[[1, 2], [3, 4]]", "expm(A)"),
        ("sp.gammainc(2, 0.3)", "regularised"),
        ("scipy.special.gammaincc(2, 0.3)", "regularised"),
        ("gammainc(0.3, 2, \"upper\")", "regularised"),
        ("sympy.lowergamma(2, 0.3)", "gamma(a) - mp.gammainc(a, z)"),
    ] {
        let error = Session::new().run(script).map(drop).expect_err(script);
        assert!(
            error.message().contains(advice) && error.span().is_some(),
            "{script}: {error}"
        );
    }
}

#[test]
fn the_formulas_in_the_advice_are_right() {
    assert_agree(
        "z = 3 - 4i",
        "[(z + abs(z)^2/z)/2, (z - abs(z)^2/z)/(2*i)]",
        "[3, -4]",
    );
    assert_agree("", "1 - mp.gammainc(2, 3)/gamma(2)", "cdf(Erlang(2, 1), 3)");
    assert_agree(
        "A = [[1, 2], [3, 4]]",
        "[max(column) for column in transpose(5*A^0 - A)]",
        "[4, 1]",
    );
}

#[test]
fn a_warning_follows_the_value_and_nothing_else() {
    let definitions = "f = theta(t - 1); F = laplace(f); g(x) = x*F; h(x) = x.^2.^3; other(f) = f";
    let is_carried =
        |script: &str| is_warned(&last(&format!("{definitions}; {script}")), "is read as");
    assert!(is_carried("1; 2; F") && is_carried("G = g(2); G") && is_carried("h(2)"));
    assert!(is_carried("steady(ctmc([[-1, 1], [1, -1]]), h(state))"));
    assert!(!is_carried("1") && !is_carried("other(1)") && !is_carried("F = 1/s; g(2)"));
}

#[test]
fn every_type_of_result_has_the_warning_in_its_notes() {
    let script =
        "c = 2.^1.^2; c; c*s; [[c], [s]]; invert(1/(s + c), 1:3); verify(c, 2); table(x=c); Det(c)";
    for output in Session::new().run(script).unwrap() {
        assert!(
            is_warned(&output, "MATLAB") && output.items().all(|item| is_warned(&item, "MATLAB")),
            "{output:?}"
        );
    }
    fn has_note(result: &Value) -> bool {
        let notes = result["notes"].as_array().into_iter().flatten();
        let is_once = notes
            .filter(|note| note.as_str().unwrap().contains("MATLAB"))
            .count()
            == 1;
        is_once
            && result["items"]
                .as_array()
                .into_iter()
                .flatten()
                .all(has_note)
    }
    let (json, _) = printed(&["-e", script, "--format", "json"]);
    assert_eq!(
        json.lines()
            .filter(|line| has_note(&serde_json::from_str(line).unwrap()))
            .count(),
        7,
        "{json}"
    );
    let (csv, _) = printed(&["-e", script, "--format", "csv"]);
    assert!(
        csv.lines()
            .all(|row| row.contains("MATLAB") || row.contains(",met,")),
        "{csv}"
    );
}

#[test]
fn text_shows_a_warning_once_even_if_the_script_fails_later() {
    let (results, errors) = printed(&["-e", "c = 2.^1.^2; c; [c, about(c, 0.1)]; 3.^1.^2; 1/0"]);
    assert_eq!(
        (
            results.matches("MATLAB").count(),
            errors.matches("MATLAB").count()
        ),
        (0, 1),
        "{results}{errors}"
    );
    assert!(
        printed(&["-e", "c", "--set", "c=2.^1.^2"])
            .1
            .contains("MATLAB")
    );
}

#[test]
fn a_guess_about_a_file_reaches_every_measure_of_its_chain() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("walk.tra");
    std::fs::write(&path, "2 3\n0 0 0.5\n0 1 0.5\n1 0 1\n").unwrap();
    let script = format!(
        "m = load(\"{}\"); X = passage(m, state == 2); size(m); mean(X); states(m)",
        path.display()
    );
    assert!(
        Session::new()
            .run(&script)
            .unwrap()
            .iter()
            .all(|output| is_warned(output, "DTMC"))
    );
    let (results, errors) = printed(&["-e", &script]);
    assert!(
        !results.contains("DTMC") && errors.matches("DTMC").count() == 1,
        "{results}{errors}"
    );
}

#[test]
fn expm_agrees_with_chains_rotations_and_its_own_formulas() {
    let generator = "Q = [[-3, 2, 1], [0, -1, 1], [500, 0, -500]]";
    assert_agree(
        generator,
        "expm(2*Q)[1]",
        "[transient(ctmc(Q), state == k, 2) for k in 1:3]",
    );
    assert_agree(generator, "expm(2*Q)", "subs(expm(Q*t), t=2)");
    assert_agree(
        "",
        "expm([[0, 100], [-100, 0]], digits=30)",
        "[[cos(100), sin(100)], [-sin(100), cos(100)]]",
    );
    assert_agree(
        "",
        "expm([[-500, 1], [0, -500]])*exp(500)",
        "[[1, 1], [0, 1]]",
    );
    assert_agree(
        "",
        "subs(expm([[s, 1], [0, 2]]), s=1)",
        "[[e, e^2 - e], [0, e^2]]",
    );
    assert!(!last("expm([[about(1, 0.01)]])").is_met());
    for (script, cause) in [
        ("expm([[1, 2]])", "square"),
        ("expm([[inf]])", "finite"),
        ("expm(diag(1:100))", "too large"),
    ] {
        assert!(
            Session::new()
                .run(script)
                .unwrap_err()
                .message()
                .contains(cause),
            "{script}"
        );
    }
}

#[test]
fn an_empirical_law_gives_each_value_the_same_weight() {
    let measures = "[mean(X), variance(X), cdf(X, 0), cdf(X, 2), quantile(X, 0.7)]";
    assert_agree(
        "X = Empirical([6, 0, 1, 2, 6])",
        measures,
        "[3, 6.4, 0.2, 0.6, 6]",
    );
    for (script, cause) in [
        ("Empirical([1, -1])", "negative"),
        ("Empirical([])", "empty"),
    ] {
        assert!(
            Session::new()
                .run(script)
                .unwrap_err()
                .message()
                .contains(cause),
            "{script}"
        );
    }
}
