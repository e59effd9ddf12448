//! The values of a body on a region near the real axis, which show what samples would miss.

use std::cmp::Ordering;
use std::f64::consts::PI;

use super::Binder;
use crate::algebra::{Evaluable, Function};
use crate::context;
use crate::number::{Ball, Enclosure, Interval, Magnitude, Rational, Real, Scalar};

const BITS: u32 = f64::MANTISSA_DIGITS;

/// A function is taken at the centre of an argument whose radius is below 1, or this share of its
/// size. That admits the surroundings of one octave.
const NARROW: f64 = 0.9;

/// No function is taken at a larger argument than this.
const LARGEST_CENTRE: f64 = 1e30;

/// The work allowed for a binder that is taken at a centre.
const WORK_FOR_A_GUESS: u64 = 2_000_000;

/// An enclosure that knows which values are real on the real axis. So it can continue `abs` and
/// `step` from there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub values: Enclosure,
    is_real_on_the_axis: bool,
    /// Whether the variable leaves the real axis.
    leaves_the_axis: bool,
    /// Whether a function that has no enclosure was taken at the centre instead.
    pub is_guess: bool,
    /// Whether a function such as `step` may switch here.
    pub has_switch: bool,
}

impl Extent {
    /// The variable on a region.
    pub fn of_variable(values: Enclosure) -> Self {
        Self {
            values,
            is_real_on_the_axis: true,
            leaves_the_axis: values.im != Interval::ZERO,
            is_guess: false,
            has_switch: false,
        }
    }

    pub fn of_ball<R: Real>(ball: &Ball<R>) -> Self {
        let centre = ball.to_complex();
        let is_exact = ball.radius().is_zero()
            && (ball - Ball::from_complex(centre, ball.bits()))
                .size()
                .is_zero();
        let values = if is_exact {
            Enclosure::rectangle(Interval::point(centre.re), Interval::point(centre.im))
        } else {
            Enclosure::of_ball(&ball.to_big())
        };
        Self::fixed(values, ball.im().is_zero())
    }

    fn fixed(values: Enclosure, is_real: bool) -> Self {
        Self::derived(values, is_real, &[])
    }

    /// The result of an operation, which keeps real operands real if `keeps_real`.
    fn derived(values: Enclosure, keeps_real: bool, operands: &[&Self]) -> Self {
        let is_real = keeps_real && operands.iter().all(|x| x.is_real_on_the_axis);
        let leaves_the_axis = operands.iter().any(|x| x.leaves_the_axis);
        Self {
            values: if is_real && !leaves_the_axis {
                values.known_real()
            } else {
                values
            },
            is_real_on_the_axis: is_real,
            leaves_the_axis,
            is_guess: operands.iter().any(|x| x.is_guess),
            has_switch: operands.iter().any(|x| x.has_switch),
        }
    }

    /// The largest absolute value.
    pub fn upper(&self) -> Magnitude {
        Magnitude::exp(self.values.log_size.high)
    }

    pub fn is_analytic(&self) -> bool {
        self.values.analytic
    }

    /// The sign on the real axis, if there is one.
    fn sign(&self) -> Option<Ordering> {
        let Interval { low, high } = self.values.re;
        let is_rightwards = |z: Enclosure| {
            let (angle, is_clear) = z.principal_angle();
            is_clear && angle.distances().1 < PI / 2.0
        };
        match () {
            () if !self.is_real_on_the_axis => None,
            () if low > 0.0 || is_rightwards(self.values) => Some(Ordering::Greater),
            () if high < 0.0 || is_rightwards(self.values.neg()) => Some(Ordering::Less),
            () => None,
        }
    }

    fn i() -> Self {
        Self::of_ball(&Ball::<f64>::i(BITS))
    }

    /// A ball around the values. Of one that is real on the axis, around their real parts.
    fn ball(&self) -> Ball<f64> {
        if self.is_real_on_the_axis {
            self.values.known_real().covering_disc()
        } else {
            self.values.covering_disc()
        }
    }

    /// The value at the centres, if the arguments are narrow enough for that to tell something.
    fn guess(arguments: &[&Self], value: impl FnOnce(&[&Ball<f64>]) -> Ball<f64>) -> Self {
        let is_narrow = |x: &&Self| {
            let disc = x.values.covering_disc();
            disc.radius() <= (disc.size() * NARROW).max(Magnitude::ONE)
                && disc.size() < Magnitude::of(LARGEST_CENTRE)
        };
        if !arguments.iter().all(is_narrow) {
            return Self::derived(Enclosure::UNEXAMINED, false, arguments);
        }
        let centres: Vec<Ball<f64>> = arguments.iter().map(|x| x.central_value()).collect();
        let value = value(&centres.iter().collect::<Vec<_>>());
        let is_analytic = arguments.iter().all(|x| x.is_analytic());
        let values = Enclosure::of_ball(&value.to_big()).provided(is_analytic);
        Self {
            is_guess: true,
            ..Self::derived(values, value.im().is_zero(), arguments)
        }
    }

    fn central_value(&self) -> Ball<f64> {
        self.ball().centre()
    }

    /// A function that is not analytic, but is so in pieces on the real axis.
    fn piecewise(function: Function, arguments: &[&Self]) -> Self {
        let z = arguments[0];
        let on_balls = |balls: &[&Ball<f64>]| Ball::call(function, balls);
        if !z.is_real_on_the_axis {
            return Self::guess(arguments, on_balls);
        }
        let balls: Vec<Ball<f64>> = arguments.iter().map(|x| x.ball()).collect();
        let value = match (function, z.sign()) {
            (Function::Abs, Some(sign)) => return if sign.is_lt() { z.neg() } else { *z },
            (Function::Step, Some(sign)) => Ball::from_f64(sign.is_gt().into(), BITS),
            _ => on_balls(&balls.iter().collect::<Vec<_>>()),
        };
        let is_level = value.radius().is_zero();
        let values = Self::of_ball(&value).values;
        Self {
            has_switch: z.has_switch || !is_level,
            ..Self::derived(
                values.provided(is_level && z.is_analytic()),
                true,
                arguments,
            )
        }
    }

    /// A circular or a hyperbolic function, or the inverse of one.
    fn elementary(function: Function, z: &Self) -> Option<Self> {
        use Function::*;
        // The formulas of these cancel on the left.
        if matches!(function, Tanh | Coth | Asinh) && z.sign() == Some(Ordering::Less) {
            return Self::elementary(function, &z.neg()).map(|value| value.neg());
        }
        let value = function.through_exp_and_log(z, &Self::i())?;
        let keeps_real = match function {
            Asin | Acos => z.values.re.distances().1 < 1.0,
            Sin | Cos | Tan | Atan => true,
            _ => value.is_real_on_the_axis,
        };
        Some(Self::derived(value.values, keeps_real, &[z]))
    }
}

impl Scalar for Extent {
    fn constant(&self, value: &Rational) -> Self {
        Self::fixed(self.values.constant(value), true)
    }

    fn is_zero(&self) -> bool {
        false
    }

    fn add(&self, other: &Self) -> Self {
        Self::derived(self.values.add(&other.values), true, &[self, other])
    }

    fn neg(&self) -> Self {
        Self::derived(self.values.neg(), true, &[self])
    }

    fn mul(&self, other: &Self) -> Self {
        Self::derived(self.values.mul(&other.values), true, &[self, other])
    }

    fn recip(&self) -> Self {
        self.powi(-1)
    }

    fn powi(&self, exponent: i64) -> Self {
        Self::derived(self.values.powi(exponent), true, &[self])
    }

    fn pow(&self, exponent: &Rational) -> Self {
        let sign = self.sign();
        if sign == Some(Ordering::Less) {
            return self.ln().scale(exponent).exp();
        }
        Self::derived(self.values.pow(exponent), sign.is_some(), &[self])
    }

    fn exp(&self) -> Self {
        Self::derived(self.values.exp(), true, &[self])
    }

    /// Values on the cut are continued from above it.
    fn ln(&self) -> Self {
        let sign = self.sign();
        if sign == Some(Ordering::Less) {
            let half_turn = Enclosure::rectangle(Interval::ZERO, Interval::around([PI]));
            return Self::derived(self.values.neg().ln().add(&half_turn), false, &[self]);
        }
        Self::derived(self.values.ln(), sign.is_some(), &[self])
    }
}

impl Evaluable for Extent {
    fn call(function: Function, arguments: &[&Self]) -> Self {
        let z = arguments[arguments.len() - 1];
        match function {
            Function::Exp => z.exp(),
            Function::Log => z.ln(),
            Function::Mod => {
                let quotient = Self::piecewise(Function::Floor, &[&arguments[0].div(z)]);
                arguments[0].sub(&z.mul(&quotient))
            }
            Function::Special(_) | Function::Integral(_) => {
                let regions: Vec<&Enclosure> = arguments.iter().map(|x| &x.values).collect();
                let values = Enclosure::call(function, &regions);
                if values.analytic && values.log_size.high < f64::INFINITY {
                    Self::derived(values, z.sign() == Some(Ordering::Greater), arguments)
                } else {
                    Self::guess(arguments, |centres| Ball::call(function, centres))
                }
            }
            _ => Self::elementary(function, z)
                .unwrap_or_else(|| Self::piecewise(function, arguments)),
        }
    }

    fn bound(binder: &Binder, operands: &[&Self]) -> Self {
        Self::guess(operands, |centres| {
            context::capped(WORK_FOR_A_GUESS, || binder.of_balls(centres, BITS))
        })
    }
}
