//! Canonical function calls: the values that are known exactly are filled in.

use super::{Expr, Node, integral, piecewise, special};
use crate::algebra::Function;
use crate::number::{Rational, Scalar, ratio, small_integer};
use Function::*;
use std::cmp::Ordering;

impl Expr {
    pub(crate) fn apply(function: Function, arguments: Vec<Self>) -> Self {
        let known = match (function, arguments.as_slice()) {
            (Special(function), _) => special::exact_value(function, &arguments),
            (Integral(function), _) => integral::exact_value(function, &arguments),
            (Floor | Ceil | Mod | Sign | RealPart | ImaginaryPart, _) => {
                piecewise::exact_value(function, &arguments)
            }
            (_, [x]) => exact_value(function, x).or_else(|| odd_or_even(function, x)),
            _ => None,
        };
        known.unwrap_or_else(|| Self::of_finite_operands(Node::Call(function, arguments)))
    }

    /// The function of one argument, at `self`.
    pub(crate) fn through(&self, function: Function) -> Self {
        Self::apply(function, vec![self.clone()])
    }
}

fn exact_value(function: Function, x: &Expr) -> Option<Expr> {
    let quarter_turn = || Expr::pi().scale(&ratio(1, 2));
    if let Node::Infinity(sign) = x.node() {
        let unit = Expr::number(*sign as i8);
        return match function {
            Exp if sign.is_lt() => Some(Expr::zero()),
            Exp | Log | Acosh if sign.is_gt() => Some(x.clone()),
            Sinh | Asinh => Some(x.clone()),
            Cosh | Abs => Some(Expr::infinity(Ordering::Greater)),
            Tanh | Coth => Some(unit),
            Atan => Some(unit * quarter_turn()),
            Step => Some(Expr::number(u8::from(sign.is_gt()))),
            _ => None,
        };
    }
    match function {
        Exp | Cos | Cosh if x.is_zero() => Some(Expr::one()),
        Sin | Tan | Sinh | Tanh | Asin | Atan | Asinh | Atanh if x.is_zero() => Some(Expr::zero()),
        Log | Coth if x.is_zero() => Some(Expr::undefined()),
        Log | Acos | Acosh if x.is_one() => Some(Expr::zero()),
        Atanh if x.is_one() => Some(Expr::undefined()),
        Acos if x.is_zero() => Some(quarter_turn()),
        Asin if x.is_one() => Some(quarter_turn()),
        Atan if x.is_one() => Some(Expr::pi().scale(&ratio(1, 4))),
        Exp => exponential(x),
        Log => x.exponent_of_e().filter(|inner| inner.is_real()).cloned(),
        Sin => sine_of_half_turns(&multiple_of(x, &Expr::pi())?),
        Cos => sine_of_half_turns(&(multiple_of(x, &Expr::pi())? + ratio(1, 2))),
        Tan => sine_of_half_turns(&multiple_of(x, &Expr::pi())?).map(|sine| sine / x.through(Cos)),
        Abs => x
            .sign()
            .filter(|_| x.is_proved_real())
            .map(|sign| if sign.is_lt() { -x } else { x.clone() }),
        Step if x.is_constant() => x
            .sign_or_zero()
            .map(|sign| Expr::number(u8::from(sign.is_ge()))),
        Step => x.sign().map(|sign| Expr::number(u8::from(sign.is_ge()))),
        _ => None,
    }
}

fn exponential(x: &Expr) -> Option<Expr> {
    if let (power, [logarithm]) = x.coefficient_and_factors()
        && let Node::Call(Log, arguments) = logarithm.node()
    {
        return Some(arguments[0].pow(&power));
    }
    if !x
        .factors()
        .iter()
        .any(|factor| matches!(factor.node(), Node::I))
    {
        return None;
    }
    let half_turns = multiple_of(x, &(Expr::pi() * Expr::i()))?;
    small_integer(&(half_turns * Rational::from(2)))
        .map(|quarter_turns| Expr::i().powi(quarter_turns))
}

/// Takes a minus sign out of the argument.
fn odd_or_even(function: Function, x: &Expr) -> Option<Expr> {
    let negative = x.coefficient_and_factors().0 < Rational::ZERO;
    match function {
        Sin | Tan | Sinh | Tanh | Coth | Asin | Atan | Asinh | Atanh if negative => {
            Some(-(-x).through(function))
        }
        Cos | Cosh | Abs if negative => Some((-x).through(function)),
        _ => None,
    }
}

fn multiple_of(x: &Expr, unit: &Expr) -> Option<Rational> {
    let (coefficient, factors) = x.coefficient_and_factors();
    (factors == unit.factors()).then_some(coefficient)
}

/// sin(π·x) for the multiples of π/6 and π/4.
fn sine_of_half_turns(x: &Rational) -> Option<Expr> {
    let twelfths = small_integer(&(x * Rational::from(12)))?.rem_euclid(24);
    let square = match (twelfths % 12).min(12 - twelfths % 12) {
        0 => ratio(0, 1),
        2 => ratio(1, 4),
        3 => ratio(1, 2),
        4 => ratio(3, 4),
        6 => ratio(1, 1),
        _ => return None,
    };
    Some(Expr::number(square).sqrt() * Expr::number(if twelfths < 12 { 1 } else { -1 }))
}
