//! The value of a binder in balls, and the reason where it has none.

use super::branch::Branch;
use super::equation::RootProblem;
use super::integration::Integration;
use super::summation::Summation;
use super::trouble::{Trouble, Valued, capped};
use super::{Binder, BinderKind};
use crate::algebra::{Evaluator, Expr, postorder, rationals};
use crate::context::limits;
use crate::error::{Result, bail};
use crate::number::{
    AnyMemo, Ball, Lazy, Magnitude, Rational, Real, Scalar, Shortfall, rational, with_tier,
};

const FLOAT: u32 = f64::MANTISSA_DIGITS;

/// What fails in f64 is tried with this precision too, and its far greater range.
const SECOND_LOOK: u32 = 128;

/// A root is tested for being a fraction of at most so many bits.
const SHORT_FRACTION: usize = 40;

/// A root that cannot be enclosed is taken to be known to this share.
const ROUGH_ROOT: f64 = 1e-4;

/// A branch that ends at a singularity is looked at so far right of it.
const JUST_RIGHT: f64 = 1e-11;

/// A transform that is not met is tried at these heights, in units of 1/t.
const TRIAL_HEIGHTS: [i64; 3] = [0, 3, 40];

/// The values of exact constants, by their ids and the precision. Signs and zero tests ask again
/// and again.
static CONSTANTS: Lazy<AnyMemo<(u128, u32)>> = Lazy::new(AnyMemo::default);

/// A binder, compiled.
pub(super) enum Procedure {
    Integration(Integration),
    Summation(Summation),
    Equation(RootProblem),
    Branch(Branch),
}

impl Binder {
    pub(super) fn procedure(&self) -> &Procedure {
        self.0.procedure.get_or_init(|| {
            let (closed, inputs) = (self.closed(), self.inputs());
            match (closed.kind, self.continued().len()) {
                (BinderKind::Integral, _) => {
                    Procedure::Integration(Integration::new(closed.clone(), inputs))
                }
                (BinderKind::Solve, 0) => Procedure::Equation(RootProblem::new(closed, inputs)),
                (BinderKind::Solve, moving) => {
                    let equation = RootProblem::new(closed, inputs);
                    Procedure::Branch(Branch::new(equation, &closed.body, moving))
                }
                _ => Procedure::Summation(Summation::new(closed, inputs)),
            }
        })
    }

    fn evaluate<R: Real>(&self, operands: &[&Ball<R>], bits: u32) -> Valued<Ball<R>> {
        if !operands.iter().all(|operand| operand.is_finite()) {
            return Err(Trouble::NoValue);
        }
        let inputs: Vec<Ball<R>> = operands.iter().copied().cloned().collect();
        // The work has a cap of its own, and is no exact algebra.
        let value = limits::lifted(|| {
            capped(bits, || match self.procedure() {
                Procedure::Integration(integral) => integral.value(&inputs, Magnitude::ZERO, bits),
                Procedure::Summation(series) => series.value(&inputs, bits),
                Procedure::Equation(equation) => equation.root(&inputs, bits),
                Procedure::Branch(branch) => branch.value(&inputs, bits),
            })
        })?;
        let are_real = inputs.iter().all(|input| input.im().is_zero());
        Ok(if are_real {
            value.snapped_to_real()
        } else {
            value
        })
    }

    /// The value at these operands; unknown if it has none, or the work is out of reach.
    pub(in crate::algebra) fn of_balls<R: Real>(
        &self,
        operands: &[&Ball<R>],
        bits: u32,
    ) -> Ball<R> {
        self.evaluate(operands, bits)
            .unwrap_or_else(|why| why.unknown(bits))
    }

    /// The same for the operands of `node`, which this heads.
    pub(in crate::algebra) fn of_node<R: Real>(
        &self,
        node: &Expr,
        operands: &[&Ball<R>],
        bits: u32,
    ) -> Ball<R> {
        if !node.is_constant() || node.is_inexact() {
            return self.of_balls(operands, bits);
        }
        self.of_constant(node, bits)
            .unwrap_or_else(|why| why.unknown(bits))
    }

    fn of_constant<R: Real>(&self, node: &Expr, bits: u32) -> Valued<Ball<R>> {
        let compute = || {
            // What is too much work in f64 is so at every precision.
            if bits > FLOAT && matches!(self.of_constant::<f64>(node, FLOAT), Err(Trouble::Work)) {
                return Err(Trouble::Work);
            }
            let mut evaluator = Evaluator::<R>::new(bits);
            let operands = node.operands().iter().map(|x| evaluator.value(x));
            let operands: Vec<Ball<R>> = operands.collect();
            self.evaluate(&operands.iter().collect::<Vec<_>>(), bits)
        };
        Valued::clone(&CONSTANTS.get((node.id(), bits), compute))
    }

    /// The root that `node` stands for, if it is a short fraction. Moments and limits hang on a
    /// transform being exactly 1 at 0.
    pub(super) fn exact_root(&self, node: &Expr) -> Option<Expr> {
        if self.kind() != BinderKind::Solve || !node.is_constant() || node.is_inexact() {
            return None;
        }
        let inputs = || -> Vec<Ball<f64>> {
            let operands = node.operands().iter();
            operands
                .map(|x| Ball::from_big(&x.ball(FLOAT), FLOAT))
                .collect()
        };
        let roughly = |root: Ball<f64>| {
            let size = root.size().max(Magnitude::of(ROUGH_ROOT));
            root.widened(size * ROUGH_ROOT)
        };
        // A root that cannot be enclosed is multiple, or lies on a singularity of the equation.
        let ball = match (self.of_constant::<f64>(node, FLOAT), self.procedure()) {
            (Ok(ball), _) => ball,
            (Err(Trouble::MultipleRoot), Procedure::Equation(equation)) => {
                roughly(capped(FLOAT, || equation.rough_root(&inputs(), FLOAT)).ok()?)
            }
            (Err(Trouble::BranchLost), Procedure::Branch(_)) => {
                let mut inputs = inputs();
                inputs[0] = &inputs[0] + Ball::from_f64(JUST_RIGHT, FLOAT);
                roughly(
                    self.evaluate(&inputs.iter().collect::<Vec<_>>(), FLOAT)
                        .ok()?,
                )
            }
            _ => return None,
        };
        let root = Expr::number(short_fraction_in(&ball)?);
        let mut values = self.values(node.operands());
        values.push((self.closed().variable.clone(), root.clone()));
        self.closed()
            .body
            .subs_all(&values)
            .is_zero()
            .then_some(root)
    }
}

/// The simplest fraction in a ball, if it is short.
pub(super) fn short_fraction_in(ball: &Ball<f64>) -> Option<Rational> {
    let [centre, radius] = [*ball.re(), ball.radius().to_f64()];
    if !ball.may_be_real() || !(centre + radius).is_finite() {
        return None;
    }
    let [centre, radius] = [centre, radius].map(rational);
    let fraction = if ball.contains_zero() {
        Rational::ZERO
    } else {
        Rational::simplest_in(&centre - &radius, centre + radius)
    };
    (rationals::bits(&fraction) <= SHORT_FRACTION).then_some(fraction)
}

impl Expr {
    /// The first binder in this constant that has no value at this precision, and why.
    fn binder_trouble(&self, bits: u32) -> Option<(BinderKind, Trouble)> {
        postorder([self], |_| true).into_iter().find_map(|part| {
            let binder = part.as_binder().filter(|_| part.is_constant())?;
            let trouble = with_tier!(bits, R => binder.of_constant::<R>(part, bits).err())?;
            Some((binder.kind(), trouble))
        })
    }

    /// The same, if the failure is not one of f64 alone.
    fn lasting_binder_trouble(&self) -> Option<(BinderKind, Trouble)> {
        self.binder_trouble(FLOAT)?;
        self.binder_trouble(SECOND_LOOK)
    }

    /// Why a binder in this constant has no value, if one has none.
    pub(crate) fn binder_shortfall(&self, bits: u32) -> Option<(Shortfall, String)> {
        let (kind, trouble) = self.binder_trouble(bits)?;
        Some((trouble.shortfall(), trouble.describe(kind)))
    }

    /// The same for a transform, at some points that an inversion at this time may need.
    pub(crate) fn binder_shortfall_at(&self, time: f64) -> Option<String> {
        let heights = TRIAL_HEIGHTS
            .into_iter()
            .filter(|_| self.has_binders() && time > 0.0);
        let mut points =
            heights.map(|y| (Self::from(y) * Self::i() + Self::one()) / Self::from(time));
        points.find_map(|s| {
            let (kind, trouble) = self.subs(&Self::s(), &s).lasting_binder_trouble()?;
            Some(format!(
                "at s = {:.3}, {}",
                s.to_complex(),
                trouble.describe(kind)
            ))
        })
    }

    /// An error if a binder in this transform has no value however large s is.
    pub(crate) fn require_binders_for_large_s(&self) -> Result<()> {
        if !self.has_binders() {
            return Ok(());
        }
        let at = |power| {
            self.subs(&Self::s(), &Self::from(10).powi(power))
                .require_sound_binders()
        };
        let outcome = at(2).or_else(|_| at(6)).or_else(|_| at(18));
        outcome.map_err(|error| error.reworded(|reason| format!("for large s, {reason}")))
    }

    /// An error if this holds a constant sum or integral that diverges, or an equation that has no
    /// root where it was sought.
    pub(crate) fn require_sound_binders(&self) -> Result<()> {
        match self.lasting_binder_trouble() {
            Some((kind, trouble)) if trouble.is_wrong_input() => {
                bail!("{}", trouble.describe(kind))
            }
            _ => Ok(()),
        }
    }
}
