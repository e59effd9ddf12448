//! The mathematical functions that an expression may call.

mod scalars;
#[cfg(test)]
mod tests;

use super::{Binder, Integral, Special};
use crate::number::{Scalar, ratio};

/// A scalar in which every function has a value, if only one that means "nothing is known".
pub(crate) trait Evaluable: Scalar {
    fn call(function: Function, arguments: &[&Self]) -> Self;

    /// The value of a binder that has operands.
    fn bound(binder: &Binder, operands: &[&Self]) -> Self;
}

/// Multi-valued functions take their principal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Coth,
    Asin,
    Acos,
    Atan,
    Asinh,
    Acosh,
    Atanh,
    Abs,
    /// 0 below zero, 1 from zero on.
    Step,
    /// The argument comes last, after the order if there is one.
    Special(Special),
    /// The argument comes last, after the parameters of the integrand.
    Integral(Integral),
    /// Of the real and the imaginary part each, as is `Ceil`.
    Floor,
    Ceil,
    /// x - y·floor(x/y), of the two arguments x and y.
    Mod,
    /// z/|z|, and 0 at 0.
    Sign,
    RealPart,
    ImaginaryPart,
}

impl Function {
    /// The name in the language.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Sinh => "sinh",
            Self::Cosh => "cosh",
            Self::Tanh => "tanh",
            Self::Coth => "coth",
            Self::Asin => "asin",
            Self::Acos => "acos",
            Self::Atan => "atan",
            Self::Asinh => "asinh",
            Self::Acosh => "acosh",
            Self::Atanh => "atanh",
            Self::Abs => "abs",
            Self::Step => "step",
            Self::Special(special) => special.name(),
            Self::Integral(_) => "laplace_integral",
            Self::Floor => "floor",
            Self::Ceil => "ceil",
            Self::Mod => "mod",
            Self::Sign => "sign",
            Self::RealPart => "real",
            Self::ImaginaryPart => "imag",
        }
    }

    /// Whether it is analytic but for poles and cuts, and so may hold the variable of a transform.
    pub fn is_analytic(self) -> bool {
        use Function::*;
        !matches!(
            self,
            Abs | Step | Floor | Ceil | Mod | Sign | RealPart | ImaginaryPart
        )
    }

    /// Roughly how many multiplications one value costs.
    pub fn cost(self) -> u64 {
        match self {
            _ if !self.is_analytic() => 5,
            Self::Exp | Self::Log => 20,
            Self::Special(special) => special.cost(),
            Self::Integral(_) => 4000,
            _ => 50,
        }
    }

    /// The value at `z` in terms of exponentials, logarithms and roots, for the circular and
    /// hyperbolic functions and their inverses. `i` is the imaginary unit.
    pub fn through_exp_and_log<S: Scalar>(self, z: &S, i: &S) -> Option<S> {
        let one = z.integer(1);
        let half = ratio(1, 2);
        let turned = |hyperbolic: Self| hyperbolic.through_exp_and_log(&z.mul(i), i);
        Some(match self {
            Self::Sinh => z.exp().sub(&z.neg().exp()).scale(&half),
            Self::Cosh => z.exp().add(&z.neg().exp()).scale(&half),
            Self::Tanh | Self::Coth => {
                let decay = z.mul(&z.integer(-2)).exp();
                let less = one.sub(&decay);
                let more = one.add(&decay);
                if self == Self::Tanh {
                    less.div(&more)
                } else {
                    more.div(&less)
                }
            }
            Self::Asinh => z.add(&z.mul(z).add(&one).sqrt()).ln(),
            Self::Acosh => z.add(&z.add(&one).sqrt().mul(&z.sub(&one).sqrt())).ln(),
            Self::Atanh => one.add(z).ln().sub(&one.sub(z).ln()).scale(&half),
            Self::Cos => turned(Self::Cosh)?,
            Self::Sin => turned(Self::Sinh)?.mul(&i.neg()),
            Self::Tan => turned(Self::Tanh)?.mul(&i.neg()),
            Self::Asin => turned(Self::Asinh)?.mul(&i.neg()),
            Self::Atan => turned(Self::Atanh)?.mul(&i.neg()),
            Self::Acos => z.add(&i.mul(&one.sub(&z.mul(z)).sqrt())).ln().mul(&i.neg()),
            _ => return None,
        })
    }
}
