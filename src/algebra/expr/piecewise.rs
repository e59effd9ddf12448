//! The exact values of `floor`, `ceil`, `mod`, `sign`, `real` and `imag`.

use super::{Expr, Node};
use crate::algebra::Function::{self, *};
use crate::number::{Magnitude, Rational, Scalar};
use std::cmp::Ordering;

/// The floor of a larger constant stays a call.
const MAX_WHOLE_BITS: f64 = 20_000.0;
/// Bits after the point, with which the nearest whole number is sought.
const FRACTION_BITS: u32 = 64;
/// The parts of a higher power stay calls.
const MAX_POWER: u64 = 64;

/// The real and the imaginary part.
type Parts = (Expr, Expr);

pub(super) fn exact_value(function: Function, arguments: &[Expr]) -> Option<Expr> {
    match (function, arguments) {
        (Mod, [_, modulus]) if modulus.is_zero() => Some(Expr::undefined()),
        (Mod, [x, modulus]) if x.is_finite() && modulus.is_finite() => {
            Some(x - modulus * floor(&(x / modulus))?)
        }
        (_, [x]) if matches!(x.node(), Node::Undefined) => None,
        (Floor, [x]) => floor(x),
        (Ceil, [x]) => floor(&-x).map(|whole| -whole),
        (Sign, [x]) => sign(x),
        (RealPart, [x]) => Some(cartesian(x)?.0),
        (ImaginaryPart, [x]) => Some(cartesian(x)?.1),
        _ => None,
    }
}

/// Of the real and the imaginary part each, as in mpmath.
fn floor(x: &Expr) -> Option<Expr> {
    match x.node() {
        Node::Number(value) => Some(Expr::number(value.floor())),
        Node::Infinity(_) | Node::Call(Floor | Ceil | Step, _) => Some(x.clone()),
        _ if !x.is_constant() => None,
        _ if x.is_proved_real() => floor_of_real(x),
        _ => {
            let [re, im] = [RealPart, ImaginaryPart].map(|part| floor_of_real(&x.through(part)));
            Some(re? + im? * Expr::i())
        }
    }
}

/// `None` if the constant cannot be told from a whole number, and is not proved to be one.
fn floor_of_real(x: &Expr) -> Option<Expr> {
    let whole_bits = x.accurate_ball().upper().max(Magnitude::ONE).log2();
    if whole_bits > MAX_WHOLE_BITS {
        return None;
    }
    let ball = x.ball(whole_bits as u32 + FRACTION_BITS);
    let nearest = match ball.size() < Magnitude::of(0.25) {
        true => Rational::ZERO,
        false => ball.re().to_rational()?.round().into(),
    };
    let reaches =
        |whole: &Rational| Some((x - Expr::number(whole.clone())).sign_or_zero()?.is_ge());
    let below = match reaches(&nearest)? {
        true => nearest,
        false => nearest - Rational::ONE,
    };
    let is_enclosed = reaches(&below)? && !reaches(&(&below + Rational::ONE))?;
    is_enclosed.then(|| Expr::number(below))
}

/// z/|z|, and 0 at 0.
fn sign(x: &Expr) -> Option<Expr> {
    let whole = |sign: Ordering| Expr::number(sign as i8);
    if !x.is_constant() || !x.is_finite() {
        return x.sign().map(whole);
    }
    if x.is_proved_real() {
        return x.sign_or_zero().map(whole);
    }
    let (re, im) = cartesian(x).filter(|_| !x.accurate_ball().contains_zero())?;
    Some(x / (&re * &re + &im * &im).sqrt())
}

/// `None` where they cannot be written without `real` and `imag`.
fn cartesian(x: &Expr) -> Option<Parts> {
    if !x.is_finite() || x.is_plainly_real() {
        return Some((x.clone(), Expr::zero()));
    }
    let combine = |part: &Expr, operands: &[&Parts]| parts_from_operands(part, operands).ok_or(());
    x.try_fold(|part| !part.is_real(), combine).ok()
}

fn parts_from_operands(x: &Expr, operands: &[&Parts]) -> Option<Parts> {
    let one = || (Expr::one(), Expr::zero());
    let times = |(a, b): Parts, (c, d): &Parts| (&a * c - &b * d, a * d + b * c);
    Some(match (x.node(), operands) {
        _ if x.is_real() => (x.clone(), Expr::zero()),
        (Node::I, _) => (Expr::zero(), Expr::one()),
        (Node::Sum(_), _) => (
            Expr::sum(operands.iter().map(|(re, _)| re.clone())),
            Expr::sum(operands.iter().map(|(_, im)| im.clone())),
        ),
        (Node::Product(_), _) => operands.iter().copied().fold(one(), times),
        (Node::Power([_, exponent]), [(re, im), _]) => {
            let power = exponent
                .as_integer()
                .filter(|n| n.unsigned_abs() <= MAX_POWER)?;
            let norm = re * re + im * im;
            let base = match power < 0 {
                true => (re / &norm, -im / norm),
                false => (re.clone(), im.clone()),
            };
            std::iter::repeat_n(&base, power.unsigned_abs() as usize).fold(one(), times)
        }
        (Node::Call(Exp, _), [(re, im)]) => {
            (re.exp() * im.through(Cos), re.exp() * im.through(Sin))
        }
        _ => return None,
    })
}
