//! Elementary functions. Each takes its principal value, and maps over lists.

use super::{Builtin, Call, special};
use crate::algebra::{Expr, Function, Special, rationals};
use crate::error::{Result, bail};
use crate::lang::value::{FromValue, Value};
use crate::number::{Rational, Scalar};

/// The factorial of this has 450,000 digits.
const MAX_FACTORS: usize = 100_000;

macro_rules! function {
    ($function:ident, $signature:literal, $help:literal, $example:literal) => {
        Builtin {
            signature: $signature,
            help: $help,
            example: $example,
            run: |call| apply(call, Function::$function),
        }
    };
}

/// A function that is written by others.
macro_rules! derived {
    ($signature:literal, $help:literal, $example:literal, $formula:expr) => {
        Builtin {
            signature: $signature,
            help: $help,
            example: $example,
            run: |call| apply_formula(call, $signature, $formula),
        }
    };
}

pub(super) const BUILTINS: &[Builtin] = &[
    function!(Exp, "exp(x)", "The exponential function.", "exp(-1000)"),
    function!(Log, "log(x)", "The natural logarithm.", "log(2)"),
    derived!(
        "log10(x)",
        "The logarithm to base 10.",
        "log10([2, 1000])",
        |x| logarithm(x, 10)
    ),
    derived!(
        "log2(x)",
        "The logarithm to base 2.",
        "log2([10, 1/8])",
        |x| logarithm(x, 2)
    ),
    Builtin {
        signature: "sqrt(x)",
        help: "The square root.",
        example: "sqrt(2)",
        run: |call| call.get::<Value>("x")?.map(&|x| Ok(x.sqrt())),
    },
    function!(Sin, "sin(x)", "The sine, of radians.", "sin(pi/6)"),
    function!(Cos, "cos(x)", "The cosine, of radians.", "cos(1)"),
    function!(Tan, "tan(x)", "The tangent, of radians.", "tan(1)"),
    derived!("cot(x)", "The cotangent, cos(x)/sin(x).", "cot(1)", |x| x
        .through(Function::Cos)
        / x.through(Function::Sin)),
    derived!("sec(x)", "The secant, 1/cos(x).", "sec(pi/3)", |x| x
        .through(Function::Cos)
        .recip()),
    derived!("csc(x)", "The cosecant, 1/sin(x).", "csc(1)", |x| x
        .through(Function::Sin)
        .recip()),
    function!(Sinh, "sinh(x)", "The hyperbolic sine.", "sinh(1)"),
    function!(Cosh, "cosh(x)", "The hyperbolic cosine.", "cosh(1)"),
    function!(Tanh, "tanh(x)", "The hyperbolic tangent.", "tanh(1)"),
    function!(Coth, "coth(x)", "The hyperbolic cotangent.", "coth(1)"),
    derived!(
        "sech(x)",
        "The hyperbolic secant, 1/cosh(x).",
        "sech(1)",
        |x| x.through(Function::Cosh).recip()
    ),
    derived!(
        "csch(x)",
        "The hyperbolic cosecant, 1/sinh(x).",
        "csch(1)",
        |x| x.through(Function::Sinh).recip()
    ),
    function!(Asin, "asin(x)", "The inverse sine.", "asin(1/3)"),
    function!(Acos, "acos(x)", "The inverse cosine.", "acos(1/3)"),
    function!(Atan, "atan(x)", "The inverse tangent.", "4*atan(1)"),
    function!(
        Asinh,
        "asinh(x)",
        "The inverse hyperbolic sine.",
        "asinh(1)"
    ),
    function!(
        Acosh,
        "acosh(x)",
        "The inverse hyperbolic cosine.",
        "acosh(2)"
    ),
    function!(
        Atanh,
        "atanh(x)",
        "The inverse hyperbolic tangent.",
        "atanh(1/2)"
    ),
    function!(Abs, "abs(x)", "The absolute value.", "abs(3 + 4*i)"),
    function!(
        Sign,
        "sign(x)",
        "x/abs(x), and 0 at 0.",
        "sign([-2, 0, 3 + 4*i])"
    ),
    function!(RealPart, "real(x)", "The real part.", "real(1/(1 + 2*i))"),
    function!(
        ImaginaryPart,
        "imag(x)",
        "The imaginary part.",
        "imag(exp(i))"
    ),
    function!(
        Floor,
        "floor(x)",
        "The greatest whole number up to x; of each part, if x is complex.",
        "floor([-pi, pi])"
    ),
    function!(
        Ceil,
        "ceil(x)",
        "The least whole number from x on; of each part, if x is complex.",
        "ceil([-pi, pi])"
    ),
    Builtin {
        signature: "mod(x, y)",
        help: "The remainder x - y*floor(x/y), which has the sign of y.",
        example: "mod([7, -7, 7.5], 3)",
        run: |call| call.get::<Value>("x")?.zip(&call.get("y")?, &remainder),
    },
    Builtin {
        signature: "step(x)",
        help: "0 below zero, and 1 from zero on.",
        example: "step([-1, 0, 1])",
        run: step,
    },
    Builtin {
        signature: "factorial(n)",
        help: "1*2*…*n, exactly; gamma(n + 1) if n is not whole.",
        example: "factorial(20)",
        run: |call| {
            call.get::<Value>("n")?.map(&|n| match is_whole(&n) {
                true => Ok(Expr::number(factorial(factor_count(n)?))),
                false => gamma_of_next(&n),
            })
        },
    },
    Builtin {
        signature: "binomial(n, k)",
        help: "n*(n - 1)*…*(n - k + 1)/factorial(k), for a whole k, and 0 if it is negative; \
               otherwise by gamma.",
        example: "binomial(5, 0:5)",
        run: |call| call.get::<Value>("n")?.zip(&call.get("k")?, &binomial),
    },
];

fn step(call: &mut Call) -> Result<Value> {
    call.get::<Value>("x")?.map(&|x| {
        if x.depends_on(&Expr::s()) && !x.is_real() {
            bail!(
                "`step` takes a real number, and s is complex; the response of G to a step is \
                 invert(G/s, t)"
            );
        }
        value(Function::Step, x)
    })
}

fn apply(call: &mut Call, function: Function) -> Result<Value> {
    call.get::<Value>("x")?.map(&|x| value(function, x))
}

fn value(function: Function, x: Expr) -> Result<Expr> {
    match x.through(function) {
        value if value == Expr::undefined() => {
            bail!("{}({}) is undefined", function.name(), x.abridged())
        }
        value => Ok(value),
    }
}

fn apply_formula(call: &mut Call, signature: &str, formula: fn(&Expr) -> Expr) -> Result<Value> {
    let name = signature.trim_end_matches("(x)");
    call.get::<Value>("x")?.map(&|x| match formula(&x) {
        value if value == Expr::undefined() => bail!("{name}({}) is undefined", x.abridged()),
        value => Ok(value),
    })
}

/// Exact where `x` is a power of the base.
fn logarithm(x: &Expr, base: i64) -> Expr {
    let base = Expr::from(base);
    let quotient = x.ln() / base.ln();
    let is_exact = x.is_constant() && x.is_positive() && !x.is_inexact();
    let exact = is_exact.then(|| quotient.tidied());
    exact
        .filter(|power| power.as_rational().is_some())
        .unwrap_or(quotient)
}

fn remainder(x: Expr, modulus: Expr) -> Result<Expr> {
    match Expr::apply(Function::Mod, vec![x.clone(), modulus.clone()]) {
        value if value == Expr::undefined() => {
            bail!("mod({}, {}) is undefined", x.abridged(), modulus.abridged())
        }
        value => Ok(value),
    }
}

fn is_whole(x: &Expr) -> bool {
    x.as_rational().is_some_and(Rational::is_int)
}

fn gamma_of_next(x: &Expr) -> Result<Expr> {
    special::value(Special::Gamma, vec![x + Expr::one()])
}

fn factor_count(count: Expr) -> Result<usize> {
    match usize::from_value(count.into())? {
        count if count > MAX_FACTORS => {
            bail!(
                Limit: "too many factors: a factorial or a binomial may have at most \
                 {MAX_FACTORS}, not {count}"
            )
        }
        count => Ok(count),
    }
}

fn factorial(n: usize) -> Rational {
    falling_product(&n.into(), n)
}

/// top·(top - 1)·…, with so many factors.
fn falling_product(top: &Rational, factors: usize) -> Rational {
    match factors {
        0 => Rational::ONE,
        _ => rationals::in_halves(
            0..factors,
            &|j| top - Rational::from(j),
            rationals::multiply,
        ),
    }
}

fn binomial(n: Expr, k: Expr) -> Result<Expr> {
    if !is_whole(&k) {
        let rest = &n - &k;
        if is_whole(&rest) {
            return binomial(n, rest);
        }
        return Ok(gamma_of_next(&n)? / (gamma_of_next(&k)? * gamma_of_next(&rest)?));
    }
    let k = match (n.as_integer(), k.as_integer()) {
        _ if k.sign().is_some_and(|sign| sign.is_lt()) => return Ok(Expr::zero()),
        (Some(n @ 0..), Some(k)) if k > n => return Ok(Expr::zero()),
        (Some(n @ 0..), Some(k)) => factor_count(Expr::from(k.min(n - k)))?,
        _ => factor_count(k)?,
    };
    Ok(match n.as_rational() {
        Some(n) => Expr::number(falling_product(n, k)) / Expr::number(factorial(k)),
        None => Expr::product(
            (0..k)
                .map(|j| &n - &Expr::number(j))
                .chain([Expr::number(factorial(k)).recip()]),
        ),
    })
}
