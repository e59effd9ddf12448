//! The watched operands at a point of a curve, and their slopes along it.

use super::watchlist::{Role, Watchlist};
use crate::algebra::{Evaluator, Program};
use crate::context::{Budget, Exhausted};
use crate::invert::work::pay;
use crate::number::{Ball, BigFloat, DOUBLE_DOUBLE_BITS, DoubleDouble, Magnitude, Real};
use num_complex::Complex64;

/// A slope is a difference over this share of a step.
pub(super) const NUDGE: f64 = 1.0 / (1 << 20) as f64;
/// The error that rounding may give to a slope, times the step.
const SLOPE_ERROR: f64 = 2e-3;
/// The big floats that are tried, where f64 and double-double cancel or leave their range. The
/// first has only the range, and its special functions are nearly as quick as those of f64.
const BIG_BITS: [u32; 3] = [f64::MANTISSA_DIGITS, 128, 320];
/// A transform that is so many e-folds below its limit needs no slope.
const FAR_BELOW: f64 = 200.0;
/// The same for one whose slope is lost in rounding.
const LOST_BELOW: f64 = 30.0;

/// Why a leg could not be followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::invert) enum Obstruction {
    /// It meets a zero or a cut, or comes too near to too many.
    Singular,
    /// An operand has no value on it.
    NoValue,
    Budget,
}

impl From<Exhausted> for Obstruction {
    fn from(_: Exhausted) -> Self {
        Self::Budget
    }
}

/// An exponent as it is, and the logarithm of any other operand.
#[derive(Clone, Copy, Debug)]
pub(super) struct OperandSample {
    pub value: Complex64,
    pub slope: Complex64,
}

pub(super) struct Sampler<'a> {
    list: &'a Watchlist,
    plain: Program<'a, Ball<f64>>,
    double: Option<Program<'a, Ball<DoubleDouble>>>,
    big: [Option<Program<'a, Ball<BigFloat>>>; BIG_BITS.len()],
    /// The first tier that is tried. Neighbouring points tend to need the same.
    pub tier: usize,
    /// That on the logarithm of the transform's modulus.
    pub limit: f64,
}

fn bound<R: Real>(list: &Watchlist, bits: u32) -> Program<'_, Ball<R>> {
    let mut constants = Evaluator::new(bits);
    list.tape.bind(|constant| constants.value(constant))
}

impl<'a> Sampler<'a> {
    pub fn new(list: &'a Watchlist) -> Self {
        Self {
            list,
            plain: bound(list, f64::MANTISSA_DIGITS),
            double: None,
            big: BIG_BITS.map(|_| None),
            tier: 0,
            limit: f64::INFINITY,
        }
    }

    /// The slopes are for a parameter that moves the point at `velocity`, in steps of about `step`.
    pub fn at(
        &mut self,
        point: Complex64,
        velocity: Complex64,
        step: f64,
        budget: &Budget,
    ) -> Result<Vec<OperandSample>, Obstruction> {
        let list = self.list;
        let pair = PointPair {
            list,
            point,
            velocity,
            nudge: NUDGE * step,
            limit: self.limit,
            budget,
        };
        let mut obstruction = Obstruction::NoValue;
        for tier in self.tier..2 + BIG_BITS.len() {
            let outcome = match tier {
                0 => pair.with(&mut self.plain, f64::MANTISSA_DIGITS),
                1 => {
                    let bits = DOUBLE_DOUBLE_BITS;
                    pair.with(self.double.get_or_insert_with(|| bound(list, bits)), bits)
                }
                _ => {
                    let bits = BIG_BITS[tier - 2];
                    let program = self.big[tier - 2].get_or_insert_with(|| bound(list, bits));
                    pair.with(program, bits)
                }
            };
            match outcome {
                Err(Obstruction::Budget) => return outcome,
                Err(other) => obstruction = other,
                Ok(_) => {
                    self.tier = tier;
                    return outcome;
                }
            }
        }
        Err(obstruction)
    }
}

/// Two points close together.
struct PointPair<'a> {
    list: &'a Watchlist,
    point: Complex64,
    velocity: Complex64,
    nudge: f64,
    limit: f64,
    budget: &'a Budget,
}

impl PointPair<'_> {
    fn with<R: Real>(
        &self,
        program: &mut Program<Ball<R>>,
        bits: u32,
    ) -> Result<Vec<OperandSample>, Obstruction> {
        pay(self.budget, 2 * self.list.tape.cost(), bits)?;
        let point = Ball::<R>::from_complex(self.point, bits);
        let next = &point + Ball::from_complex(self.velocity * self.nudge, bits);
        let [here, there] = self
            .budget
            .metered(|| [point, next].map(|s| program.run(&[s]).cloned().collect::<Vec<_>>()))?;
        let values = std::iter::zip(&here, &there).zip(&self.list.roles);
        values
            .map(|((here, there), &role)| self.sample(here, there, role))
            .collect()
    }

    fn sample<R: Real>(
        &self,
        here: &Ball<R>,
        there: &Ball<R>,
        role: Role,
    ) -> Result<OperandSample, Obstruction> {
        if !here.is_finite() || !there.is_finite() {
            return Err(Obstruction::NoValue);
        }
        let allowed = Magnitude::of(SLOPE_ERROR * NUDGE);
        if role == Role::Exponent {
            let change = there - here;
            let sample = OperandSample {
                value: here.to_complex(),
                slope: change.to_complex() / self.nudge,
            };
            let is_sharp = change.radius() <= allowed * (Magnitude::ONE + here.size());
            let is_usable = is_sharp && sample.value.is_finite();
            return is_usable.then_some(sample).ok_or(Obstruction::NoValue);
        }
        let level = here.upper().ln();
        let quotient = there / here;
        let is_sharp = quotient.is_finite() && quotient.radius() <= allowed;
        let margin = if is_sharp { FAR_BELOW } else { LOST_BELOW };
        if role == Role::Transform && level < self.limit - margin {
            return Ok(OperandSample {
                value: (self.limit - margin).into(),
                slope: Complex64::ZERO,
            });
        }
        if !is_sharp {
            // At the highest precision, an operand is lost in rounding only at a zero.
            let is_operand = role != Role::Transform;
            return Err(if is_operand {
                Obstruction::Singular
            } else {
                Obstruction::NoValue
            });
        }
        let normalised = here.ldexp(-(here.size().log2() as i64));
        Ok(OperandSample {
            value: Complex64::new(level, normalised.to_complex().arg()),
            slope: quotient.to_complex().ln() / self.nudge,
        })
    }
}
