//! Integrals, sums, products and roots of equations, against closed forms.

use crate::common::{assert_agree, run};
use bromwich::{ErrorKind, Expr, Options, Session};
use fastrand::Rng;

/// Each line is a formula, a bar, and its value.
fn assert_table(definitions: &str, table: &str) {
    for (left, right) in table.lines().filter_map(|line| line.split_once(" | ")) {
        assert_agree(definitions, left, right);
    }
}

fn expr(text: &str) -> Expr {
    text.parse()
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// The message of the error, or the notes of a result that is not met.
fn complaint(script: &str) -> String {
    match Session::new().run(script) {
        Err(error) => error.message().to_owned(),
        Ok(outputs) => {
            assert!(!outputs[0].is_met(), "{script} is met");
            outputs[0].notes().join("; ")
        }
    }
}

#[test]
fn integrals_with_singular_ends_kinks_and_waves() {
    assert_table(
        "",
        "integral(exp(-x)*log(x), x, 0, inf) | digamma(1)
         integrate(exp(-x^2), x, inf, -inf) | -sqrt(pi)
         integral(1/sqrt(1 - x^2), x, -1, 1) | pi
         integral((1 - x)^-0.9/sqrt(x), x, 0, 1) | gamma(0.1)*gamma(0.5)/gamma(0.6)
         integral(x^-1.1, x, 1, inf) | 10
         integral(1/x, x, 1e-40, 1) | 40*log(10)
         integral(x^3/(exp(x) - 1), x, 0, inf) | pi^4/15
         integral(besselk(0, x), x, 0, inf) | pi/2
         integral(abs(x), x, -1, 2) | 2.5
         integral(log(abs(x - 0.3)), x, 0, 1) | 0.3*log(0.3) + 0.7*log(0.7) - 1
         integral(step(sin(x) - 0.5), x, 0, 3) | 2*pi/3
         integral(x*mod(x, 1), x, 0, 3) | 2.5
         integral(sin(x)/x, x, -inf, inf) | pi
         integral(sin(x)^2/x^2, x, 0, inf) | pi/2
         integral(sin(x^2), x, 0, inf) | sqrt(pi/8)
         integral(x*besselj(0, 2*x)/(x^2 + 1), x, 0, inf) | besselk(0, 2)
         integral(integral(exp(-abs(x - y)), y, 0, 1), x, 0, 1) | 2/e
         integral(solve(y^3 + y == x, y, near=1), x, 0, 2) | 1.25",
    );
}

#[test]
fn sums_and_products_of_each_kind() {
    assert_table(
        "c = [1, 2, 4]",
        "sum(1/n^2, n, 1, inf) | pi^2/6
         sum(1/(n^2 + 1), n, -inf, inf) | pi*coth(pi)
         sum(exp(n), n, -inf, -3) | exp(-2)/(e - 1)
         sum(exp(-(n - 0.3)^2/900), n, -inf, inf) | 30*sqrt(pi)
         sum(0.999^n, n, 0, inf) | 1000
         sum(2^n/factorial(n), n, 0, inf) | e^2
         sum((-1)^n/(2*n + 1), n, 0, inf) | pi/4
         sum(sin(n)^2/n^2, n, 1, inf) | (pi - 1)/2
         sum(cos(2*pi*n)/n^2, n, 1, inf) | pi^2/6
         sum(cos(1e-6*n)/n^2, n, 1, inf) | pi^2/6 - pi/2e6 + 1/4e12
         sum(1/n, n, 1, 1e9) | digamma(1e9 + 1) - digamma(1)
         sum(if(n == 0, 1, 2)*2^-n, n, 0, inf) | 3
         sum(c[n], n, 1, 3) + sum(c) + product(c) | 22
         product(1 + 1/n^2, n, 1, inf) | sinh(pi)/pi
         product(1 - 30.25/n^2, n, 1, inf) | -1/(5.5*pi)
         product(1 + 1/n, n, 1, 1e6) | 1000001",
    );
}

#[test]
fn roots_are_found_and_enclosed() {
    assert_table(
        "F = x^3 - 6*x",
        "solve(x*exp(x) == 3, x, near=1) | lambertw(3)
         solve(atan(x) == 0.1, x, near=3) | tan(0.1)
         solve(tan(x) == 1, x, between=[1, 5]) | 5*pi/4
         solve(log(x) == -20, x, between=[0, 1]) | exp(-20)
         solve((x^2 - 2)^3 == 0, x, between=[0, 3]) | sqrt(2)
         solve(x^3 == 0, x, near=1) | 0
         solve(x*abs(x) == -2, x, near=-1) | -sqrt(2)
         solve(diff(F, x) == 0, x, near=2) | sqrt(2)
         solve(s^2 + s == 1, s, near=1) | (sqrt(5) - 1)/2",
    );
}

#[test]
fn any_precision_is_reached() {
    for difference in [
        "integral(exp(-x)/sqrt(x), x, 0, inf)/sqrt(pi)",
        "integral(abs(sin(x)), x, 0, 4)/(3 + cos(4))",
        "sum(1/n^4, n, 1, inf)*90/pi^4",
        "sum((-1)^n/n, n, 1, inf)/log(1/2)",
        "solve(x^x == 4, x, near=1.5)^3/8",
        "solve(cos(x) == 0, x, between=[1, 2])*2/pi",
    ] {
        let error = &run(&format!("numeric({difference}, digits=30) - 1 + 1e-15"))[0];
        assert!(
            (error.value() - 1e-15).abs() < 1e-29,
            "{difference}: {error}"
        );
    }
}

#[test]
fn what_has_no_value_gets_none_and_the_cause() {
    for (script, cause) in [
        ("sum(1/n, n, 1, inf)", "diverges"),
        ("0*sum(2^n, n, 1, inf)", "diverges"),
        ("sum((-1)^n*(1 + 1/n), n, 1, inf)", "diverges"),
        ("sum(1/(n + 0.5), n, -inf, inf)", "diverges"),
        ("integral(1/x, x, -1, 1)", "diverges"),
        ("integral(1 + 1e-30/x, x, 0, 1)", "diverges"),
        ("integral(sin(x), x, 0, inf)", "diverges"),
        ("integral(1/(x*log(x)), x, 2, inf)", "diverges"),
        ("invert(sum(1/(s + n), n, 1, inf), 1)", "diverges"),
        ("solve(x^2 + 1 == 0*x, x, between=[0, 5])", "change sign"),
        ("solve(tan(x) == 0, x, between=[1, 2])", "pole or a jump"),
        (
            "solve(step(x - 1) == 0.5, x, between=[0, 3])",
            "pole or a jump",
        ),
        ("solve(exp(x) == 0, x, near=0)", "no root"),
        (
            "subs(solve(x^2 == s, x, near=1), s=-1)",
            "cannot be followed",
        ),
        ("solve(x^2 == 2, x)", "near="),
        (
            "diff(integral(exp(x)*abs(x - a), x, -1, 1), a, 2)",
            "no known derivative",
        ),
        (
            "limit(integral(s/(s^2 + x^2), x, 0, inf), s, 0)",
            "no limit",
        ),
    ] {
        let complaint = complaint(script);
        assert!(complaint.contains(cause), "{script}: {complaint}");
    }
    let measure = Session::new().run("integral(invert(1/(s + 1), t), t, 0, 1)");
    assert_eq!(measure.unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn the_variable_is_bound() {
    assert_table(
        "n = 7; F = exp(x); g(a) = integral(exp(a)*exp(x), x, 0, 1)",
        "sum(2^-n, n, 1, inf) + n | 8
         sum(2^-i, i, 1, inf) | 1
         integral(F*subs(F, x=2*x), x, 0, 1) | (e^3 - 1)/3
         integral(g(x), x, 0, 1) | (e - 1)^2
         subs(g(x), x=2) | e^2*(e - 1)
         subs(integral(exp(x), x, 0, x), x=1) | e - 1",
    );
    assert_agree(
        "m = ctmc([[-1, 1], [1, -1]])",
        "steady(m, sum(state*k, k, 1, 3))",
        "steady(m, 6*state)",
    );
    let captured = expr("subs(integral(exp(a*x), x, 0, 1), a=x)");
    assert_eq!(captured, expr("integral(exp(x*y), y, 0, 1)"));
}

#[test]
fn formulas_print_and_parse_back() {
    for text in [
        "integral(exp(-a*x)*abs(x)/(s + x), x, -1, inf)",
        "integral(integral(s/(1 + x*s + y), y, x, 1), x, -1, a)",
        "subs(integral(exp(a*x), x, 0, 1), a=x)",
        "integral(exp(-u)/u, u, s, inf)",
        "sum(a^k/k, k, 1, N)*product(1 + s/i^2, i, 1, inf)",
        "solve(x == exp(-s - a*x), x, near=0)",
        "subs(solve(x == exp(-s - a*x), x, near=0), s=s + 1)",
        "subs(subs(solve(x == exp(-s - a*x), x, near=0), s=2), a=s)",
        "diff(solve(x*tan(x) == a, x, between=[0, 1.5]), a)",
        "integral(exp(-a*s), s, 0, 1)",
    ] {
        let formula = expr(text);
        assert_eq!(expr(&formula.to_string()), formula, "{formula}");
    }
    let latex = expr("sum(s/(s + n^2), n, 1, inf)").latex();
    assert_eq!(
        latex,
        r"s \, \left(\sum_{n=1}^{\infty} \frac{1}{s + n^{2}}\right)"
    );
}

#[test]
fn derivatives_and_moments() {
    assert_table(
        "busy(k) = FromLST(solve(x == (1 + (s + 0.8 - 0.8*x)/k)^-k, x, near=0))",
        "subs(diff(integral(exp(a*x), x, 0, a), a), a=1) | e + 1
         subs(diff(sum(a^n, n, 1, inf), a), a=0.5) | 4
         subs(diff(product(1 + a/n^2, n, 1, inf), a), a=1) | (cosh(pi) - sinh(pi)/pi)/2
         subs(diff(solve(x^3 + x == a, x, near=1), a), a=2) | 1/4
         mean(busy(3)) | 5
         variance(busy(3)) | (1/3 + 0.8)/0.2^3
         variance(FromLST(integral(2*x/(1 + s*x), x, 0, 1))) | 5/9
         limit(sum(2^-n*s/(s + n), n, 1, inf), s, inf) | 1
         invert(solve(x == 2/(2 + s + 1 - x), x, near=0), 0) | 2",
    );
}

/// By Takács's series, the nth term of a busy period's cdf is the integral of
/// exp(-λx)·(λx)^(n - 1)/n! over the law of n service times.
#[test]
fn delays_pass_through_binders() {
    assert_table(
        "z(x) = s + 0.8 - 0.8*x
         weight(n, x) = exp(-0.8*x)*(0.8*x)^(n - 1)/factorial(n)
         borel(t) = sum(weight(n, n), n, 1, t)
         erlang(n, x) = 2^n*x^(n - 1)*exp(-2*x)/factorial(n - 1)
         shifted(t) = sum(integral(weight(n, n + x)*erlang(n, x), x, 0, t - n), n, 1, t)",
        "invert(solve(x == exp(-z(x)), x, near=0)/s, [0.5, 2, 7.5]) | [0, borel(2), borel(7.5)]
         invert((z(0) - solve(x == z(exp(-x)), x, near=0))/(0.8*s), 7.5) | borel(7.5)
         invert(solve(x == exp(-z(x))*2/(2 + z(x)), x, near=0)/s, 4.5) | shifted(4.5)
         invert(sum(exp(-n*s)/s, n, 0, inf), [0, 2.5, 3]) | [1, 3, 4]
         invert(sum((-1)^n*exp(-abs(2*n - 0.5)*s)/s, n, -inf, inf), [1, 3]) | [1, -1]
         invert(product(1 + exp(-n*s), n, 1, inf)/s, 5) | 10
         invert(integral(exp(-s*x)*x*sin(x), x, 1, 5), [0.5, 2]) | [0, 2*sin(2)]",
    );
}

#[test]
fn a_root_is_continued_along_its_own_branch() {
    let mut random = Rng::with_seed(1);
    for _ in 0..60 {
        let load = f64::from(random.u32(1..2000)) / 1000.0;
        let mut part = || 10f64.powf(4.0 * random.f64() - 2.5) * [1.0, -1.0][random.usize(..2)];
        let point = format!("({:.5} + ({:.5})*i)", part(), part());
        let root = format!("solve(x == 1/(1 + s + {load} - {load}*x), x, near=0)");
        let cuts = format!("sqrt(z + (1 + sqrt({load}))^2)*sqrt(z + (1 - sqrt({load}))^2)");
        let script = format!("z = {point}; subs({root}, s=z)*(z + 1 + {load} + {cuts})/2");
        let ratio = &run(&script)[0];
        let deviation = (ratio.value() - 1.0).hypot(ratio.imag());
        assert!(deviation <= ratio.error(), "{script}: {ratio}");
    }
}

/// A background with a feature that is far narrower than the gaps between any nodes.
#[test]
fn narrow_features_are_never_missed() {
    let mut random = Rng::with_seed(2);
    for case in 0..36 {
        let place = format!("{:.4}", 1.0 + 10f64.powf(6.0 * random.f64() - 1.0));
        let width = format!("1e-{}", random.u32(1..6));
        let height = format!("1e-{}", random.u32(0..4));
        let (background, base) = [
            ("exp(-x)", "1"),
            ("1/(1 + x^2)", "pi/2"),
            ("1/(sqrt(x)*(1 + x))", "pi"),
        ][case % 3];
        let (feature, area) = [
            ("exp(-u^2)", "sqrt(pi)*(1 + erf(c/w))/2"),
            ("1/(1 + u^2)", "(pi/2 + atan(c/w))"),
            ("step(2 - u^4)", "2*2^(1/4)"),
        ][if case % 12 == 0 { 2 } else { case / 3 % 2 }];
        let feature = feature.replace('u', "((x - c)/w)");
        assert_agree(
            &format!("c = {place}; w = {width}; h = {height}"),
            &format!("integral({background} + h*{feature}, x, 0, inf)"),
            &format!("{base} + h*w*{area}"),
        );
    }
}

#[test]
fn late_terms_are_never_missed() {
    let mut random = Rng::with_seed(3);
    for case in 0..16 {
        let (background, base) = [
            ("2^-n", "1"),
            ("1/n^2", "pi^2/6"),
            ("(-1)^n/n", "-log(2)"),
            ("exp(-n/50)", "1/(exp(1/50) - 1)"),
        ][case % 4];
        // At a whole even place, the sign only changes the neighbours of the peak.
        let (sign, side) = [("1", "+"), ("(-1)^n", "-")][case / 4 % 2];
        assert_agree(
            &format!("c = 2*{}; h = 1e-{}", random.u32(50..700), random.u32(0..7)),
            &format!("sum({background} + h*{sign}*exp(-9*(n - c)^2), n, 1, inf)"),
            &format!("{base} + h*(1 {side} 2*exp(-9) + 2*exp(-36))"),
        );
    }
}

/// Where the analysis has no handle, a result may fall short, but must not be wrong.
#[test]
fn endless_poles_give_no_wrong_value() {
    let sawtooth = expr("sum(1/(s^2 + n^2), n, 1, inf)");
    let value = sawtooth.invert(2.0, &Options::default()).unwrap();
    let truth = (std::f64::consts::PI - 2.0) / 2.0;
    assert!((value.value() - truth).abs() <= value.error(), "{value}");
}

#[test]
fn transforms_hold_binders() {
    assert_table(
        "line(q) = sum((-1)^n*exp(-(2*n + 1)*q), n, 0, inf); late(n) = 5*exp(-(n - 10)^2) - 1",
        "invert(solve(x == 1/(1 + s + 0.8 - 0.8*x), x, near=0)/s, 5) | 0.813790071324257
         invert(exp(-solve(x^2/2 + x == s, x, near=1)), 2) | exp(-1/4)/sqrt(16*pi)
         invert(1/solve(x^2 == s - 3, x, near=1), 2) | exp(6)/sqrt(2*pi)
         invert(integral(1/(s^2 + x^2), x, 0, 1), 20) | sinint(20)
         invert(integral(1/(s - x), x, 0, 3), 2) | (exp(6) - 1)/2
         invert(sum(2^-n/(s - late(n)), n, 1, inf), 4) | sum(2^-n*exp(4*late(n)), n, 1, inf)
         invert(2*line(sqrt(s))/s, 0.1) | 2*sum((-1)^n*erfc((n + 0.5)/sqrt(0.1)), n, 0, 9)
         invert(product(1/(1 + s/n^2), n, 1, inf)/s, 1) | sum((-1)^n*exp(-n^2), n, -9, 9)",
    );
}
