//! Expresses functions through fewer ones, so that more identities become plain algebra.

use crate::algebra::{Expr, Function::*, Node};
use crate::number::{Rational, Scalar};
use dashu_base::UnsignedAbs;

/// Larger primes are not sought.
const MAX_PRIME: u32 = 1000;

/// An equal expression in which this call no longer occurs.
pub(super) fn rewritten(call: &Expr) -> Option<Expr> {
    let Node::Call(function, arguments) = call.node() else {
        return None;
    };
    let x = arguments.last()?;
    match function {
        Sin | Cos | Tan | Sinh | Cosh | Tanh | Coth => function.through_exp_and_log(x, &Expr::i()),
        Log => split_logarithm(x).filter(|split| split != call),
        Ceil => Some(-(-x).through(Floor)),
        Mod => Some(&arguments[0] - x * (&arguments[0] / x).through(Floor)),
        Special(function) => function.reduced(arguments),
        _ => None,
    }
}

/// Only positive factors may leave a logarithm.
fn split_logarithm(x: &Expr) -> Option<Expr> {
    let (positive, rest): (Vec<Expr>, Vec<Expr>) =
        x.factors().iter().cloned().partition(Expr::is_positive);
    let logarithm = |factor: &Expr| match (factor.as_rational(), factor.base_and_exponent()) {
        (Some(number), _) => Expr::sum(
            prime_powers(number)
                .iter()
                .map(|(prime, power)| prime.ln() * Expr::from(*power)),
        ),
        (None, (base, exponent)) if base.is_positive() => base.ln() * exponent,
        _ => factor.ln(),
    };
    (!positive.is_empty())
        .then(|| Expr::sum(positive.iter().map(logarithm)) + Expr::product(rest).ln())
}

/// A positive number as a product of powers of small primes, and of what they leave.
pub(super) fn prime_powers(number: &Rational) -> Vec<(Expr, i64)> {
    let mut powers = Vec::new();
    for (mut rest, sign) in [
        (number.numerator().unsigned_abs(), 1),
        (number.denominator().clone(), -1),
    ] {
        for prime in 2..MAX_PRIME {
            if rest.is_one() {
                break;
            }
            let count = rest.remove(&prime.into()).unwrap_or(0) as i64;
            powers.extend((count > 0).then(|| (Expr::number(prime), sign * count)));
        }
        powers.extend((!rest.is_one()).then(|| (Expr::number(rest), sign)));
    }
    powers
}
