//! The value of a function in each scalar.

use super::{Evaluable, Function};
use crate::algebra::{Binder, Expr, SingularSet, integral};
use crate::number::{Ball, Enclosure, Growth, Magnitude, Real, Region, Scalar, Unbounded};
use std::cmp::Ordering;

impl Evaluable for Expr {
    fn bound(binder: &Binder, operands: &[&Self]) -> Self {
        binder.with_operands(binder.inputs(), operands.iter().copied().cloned().collect())
    }

    fn call(function: Function, arguments: &[&Self]) -> Self {
        Self::apply(function, arguments.iter().copied().cloned().collect())
    }
}

impl<R: Real> Evaluable for Ball<R> {
    fn bound(binder: &Binder, operands: &[&Self]) -> Self {
        binder.of_balls(operands, operands[0].bits())
    }

    fn call(function: Function, arguments: &[&Self]) -> Self {
        let z = arguments[0];
        if !z.is_finite() {
            return Self::unknown(z.bits());
        }
        match function {
            Function::Exp => z.exp(),
            Function::Log => z.ln(),
            Function::Abs => z.absolute(),
            Function::Step => z.step(),
            Function::Floor => z.floor(),
            Function::Ceil => -(-z).floor(),
            Function::Mod => z - arguments[1] * (z / arguments[1]).floor(),
            Function::Sign => z.direction(),
            Function::RealPart => z.real_part(),
            Function::ImaginaryPart => z.imaginary_part(),
            Function::Special(special) => special.of_balls(arguments),
            Function::Integral(integral) => integral.of_balls(arguments),
            _ => circular_or_hyperbolic(function, z),
        }
    }
}

fn circular_or_hyperbolic<R: Real>(function: Function, z: &Ball<R>) -> Ball<R> {
    // Odd functions are taken on the side where their formula neither cancels nor overflows.
    if matches!(function, Function::Tanh | Function::Coth | Function::Asinh) && z.re().is_negative()
    {
        return -circular_or_hyperbolic(function, &-z);
    }
    let value = function
        .through_exp_and_log(z, &Ball::i(z.bits()))
        .unwrap_or_else(|| Ball::unknown(z.bits()));
    if z.im().is_zero() {
        value.snapped_to_real()
    } else {
        value
    }
}

impl<R: Real> Ball<R> {
    /// Whether the ball reaches a cut of the function, so that the least error may put it on the
    /// wrong side.
    pub(in crate::algebra) fn touches_cut_of(&self, function: Function) -> bool {
        use Function::*;
        let touches_negative_axis = |z: &Self| z.re().is_negative() && z.may_be_real();
        let leaves_unit_disc = self.upper() >= Magnitude::ONE;
        match function {
            Log => touches_negative_axis(self),
            Special(special) => match special.singularities([]) {
                SingularSet::Empty | SingularSet::Poles => false,
                SingularSet::Cut => touches_negative_axis(&special.cut_coordinate(self)),
                SingularSet::Unknown => true,
            },
            Acosh => {
                self.may_be_real() && (self - self.integer(1)).sign() != Some(Ordering::Greater)
            }
            Asin | Acos | Atanh => self.may_be_real() && leaves_unit_disc,
            Atan | Asinh => self.sign().is_none() && leaves_unit_disc,
            _ => false,
        }
    }
}

impl Evaluable for Enclosure {
    fn bound(_: &Binder, _: &[&Self]) -> Self {
        Self::UNEXAMINED
    }

    fn call(function: Function, arguments: &[&Self]) -> Self {
        match function {
            Function::Exp => arguments[0].exp(),
            Function::Log => arguments[0].ln(),
            Function::Special(special) => special.on_region(arguments),
            Function::Integral(function) => integral::enclose(function, arguments),
            _ => Self::UNEXAMINED,
        }
    }
}

impl Evaluable for Unbounded {
    fn bound(_: &Binder, _: &[&Self]) -> Self {
        Self::of(Enclosure::UNEXAMINED)
    }

    fn call(function: Function, arguments: &[&Self]) -> Self {
        let z = arguments[arguments.len() - 1];
        let values: Vec<&Enclosure> = arguments.iter().map(|argument| &argument.values).collect();
        let closer_look = match function {
            Function::Exp => Some(z.exp()),
            Function::Log => Some(z.ln()),
            Function::Special(special) => special.on_far_region(arguments),
            Function::Integral(function) if z.growth.power.low > 0.0 => {
                let (disc, power) = integral::decay(function, &values, &z.factor);
                let growth = Growth::at_most(power * z.growth.power.low);
                Some(Self::new(Enclosure::UNEXAMINED, growth, disc))
            }
            _ => None,
        };
        closer_look.unwrap_or_else(|| Self::of(Enclosure::call(function, &values)))
    }
}

impl Enclosure {
    /// A real constant has no imaginary part at all, which would grow without bound along a
    /// vertical line.
    pub fn of_constant(constant: &Expr) -> Self {
        if let Some(value) = constant.as_rational() {
            return Self::ANYTHING.constant(value);
        }
        let ball = constant.accurate_ball();
        let is_real = constant.is_real() || (constant.is_inexact() && ball.im().is_zero());
        let values = Self::of_ball(&ball);
        if is_real { values.known_real() } else { values }
    }
}
