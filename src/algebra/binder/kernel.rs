//! The body of a binder, compiled once and then run at many points and on many regions.

use super::extent::Extent;
use super::trouble::{Trouble, Valued};
use crate::algebra::{Evaluable, Evaluator, Expr, Program, Tape};
use crate::context::charge;
use crate::number::{AnyMemo, Ball, Enclosure, Interval, Magnitude, Real, price_of};

/// The multiplications that a rule spends on a value, beside those of the formula.
const OVERHEAD: u64 = 6;

/// A step in enclosures costs about as much as so many multiplications.
const COST_OF_AN_ENCLOSURE: u64 = 40;

/// Enclosures are blind at a point if they fail on a box that is this share of the region at hand.
/// Samples see a pole from afar, but not a narrow pulse, so a switch gets a far closer look.
const SMALL: f64 = 1.0 / 64.0;
const SMALL_FOR_SWITCHES: f64 = 1e-9;

/// The factor by which the enclosure of a small box may exceed the values at its corners.
const LOOSENESS: f64 = 8.0;

/// Formulas in a variable and some inputs.
pub(super) struct Kernel {
    tape: Tape,
    cost: u64,
    /// By precision.
    constants: AnyMemo<u32>,
}

impl Kernel {
    pub fn new(outputs: &[Expr], variable: &Expr, inputs: &[Expr]) -> Self {
        let tape = Tape::compile(outputs, &[std::slice::from_ref(variable), inputs].concat());
        Self {
            cost: tape.cost() + OVERHEAD,
            tape,
            constants: AnyMemo::default(),
        }
    }

    fn constants_in<R: Real>(&self, bits: u32) -> impl Iterator<Item = Ball<R>> {
        let mut evaluator = Evaluator::<R>::new(bits);
        let constants = self.tape.constants().iter();
        constants.map(move |constant| evaluator.value(constant))
    }

    pub fn in_balls<R: Real>(&self, inputs: &[Ball<R>], bits: u32) -> KernelRun<'_, Ball<R>> {
        let compute = || Vec::from_iter(self.constants_in::<R>(bits));
        let constants = self.constants.get(bits, compute);
        KernelRun {
            program: self.tape.with_constants(constants.to_vec()),
            arguments: [&[Ball::zero(bits)], inputs].concat(),
            price: price_of(self.cost, bits),
        }
    }

    fn in_extents<R: Real>(&self, inputs: &[Ball<R>], bits: u32) -> KernelRun<'_, Extent> {
        let compute = || Vec::from_iter(self.constants_in::<R>(bits).map(|x| Extent::of_ball(&x)));
        let constants = self.constants.get(bits, compute);
        let variable = Extent::of_variable(Enclosure::ANYTHING);
        let inputs = inputs.iter().map(Extent::of_ball);
        KernelRun {
            program: self.tape.with_constants(constants.to_vec()),
            arguments: [variable].into_iter().chain(inputs).collect(),
            price: self.cost + COST_OF_AN_ENCLOSURE * self.tape.steps() as u64,
        }
    }

    pub fn probe<R: Real>(&self, inputs: &[Ball<R>], bits: u32) -> BodyProbe<'_, R> {
        BodyProbe {
            balls: self.in_balls(inputs, bits),
            extents: self.in_extents(inputs, bits),
            bits,
        }
    }
}

/// A kernel with values for its inputs. Each run is charged.
pub(super) struct KernelRun<'a, S> {
    program: Program<'a, S>,
    /// The variable, and then the inputs.
    arguments: Vec<S>,
    price: u64,
}

impl<S: Evaluable> KernelRun<'_, S> {
    pub fn inputs_mut(&mut self) -> &mut [S] {
        &mut self.arguments[1..]
    }

    pub fn outputs(&mut self, variable: S) -> Valued<impl Iterator<Item = &S>> {
        charge(self.price)?;
        self.arguments[0] = variable;
        Ok(self.program.run(&self.arguments))
    }

    pub fn value(&mut self, variable: S) -> Valued<S> {
        let first = self.outputs(variable)?.next();
        Ok(first.expect("a kernel has an output").clone())
    }
}

/// A function of a real variable, with its values at points and its extent on regions.
pub(super) struct BodyProbe<'a, R> {
    balls: KernelRun<'a, Ball<R>>,
    extents: KernelRun<'a, Extent>,
    pub bits: u32,
}

impl<R: Real> BodyProbe<'_, R> {
    /// The value, which may be unknown.
    pub fn at(&mut self, x: &Ball<R>) -> Valued<Ball<R>> {
        let value = self.balls.value(x.clone())?;
        if value.is_finite() {
            return Ok(value);
        }
        // In x/sinh(x) a part overflows where the whole is negligible. Enclosures have the range.
        let extent = self.over(Extent::of_ball(x).values)?;
        if extent.is_guess || extent.upper() > value.unit() {
            return Ok(value);
        }
        Ok(Ball::zero(self.bits).widened(extent.upper()))
    }

    pub fn finite_at(&mut self, x: &Ball<R>) -> Valued<Ball<R>> {
        Some(self.at(x)?)
            .filter(Ball::is_finite)
            .ok_or(Trouble::NoValue)
    }

    pub fn at_float(&mut self, x: f64) -> Valued<Ball<R>> {
        self.at(&Ball::from_f64(x, self.bits))
    }

    pub fn over(&mut self, region: Enclosure) -> Valued<Extent> {
        self.extents.value(Extent::of_variable(region))
    }

    pub fn along(&mut self, low: f64, high: f64) -> Valued<Extent> {
        self.over(Enclosure::real(Interval::around([low, high])))
    }

    /// On the box that reaches `height` above and below an interval.
    pub fn around(&mut self, low: f64, high: f64, height: f64) -> Valued<Extent> {
        let [re, im] = [[low, high], [-height, height]].map(Interval::around);
        self.over(Enclosure::rectangle(re, im))
    }

    /// Whether enclosures that failed on an interval would fail on small parts of it too. They then
    /// overestimate, and say nothing of the function. Values below `level` do not matter.
    pub fn is_blind(&mut self, low: f64, high: f64, level: Magnitude) -> Valued<bool> {
        let width = high - low;
        // Two points, since one may lie on a true singularity. No round numbers, for that reason.
        for share in [0.271_828, 0.761_594] {
            if !self.is_blind_at(low + share * width, width, level)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_blind_at(&mut self, x: f64, width: f64, level: Magnitude) -> Valued<bool> {
        let near = |probe: &mut Self, share: f64| {
            let reach = share * width / 2.0;
            probe.around(x - reach, x + reach, reach)
        };
        let extent = near(self, SMALL)?;
        if extent.has_switch {
            return Ok(near(self, SMALL_FOR_SWITCHES)?.has_switch);
        }
        if !extent.is_analytic() {
            return Ok(true);
        }
        if extent.upper() <= level {
            return Ok(false);
        }
        // A spike in the box or next to it is large at one of the corners.
        let reach = SMALL * width / 2.0;
        for [re, im] in [[-1.0, 1.0], [1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]] {
            let [re, im] = [x + re * reach, im * reach].map(Interval::point);
            let corner = self.over(Enclosure::rectangle(re, im))?.values;
            if extent.upper() <= Magnitude::exp(corner.log_size.low) * LOOSENESS {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
