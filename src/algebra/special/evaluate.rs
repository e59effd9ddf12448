//! Turns the formulas, which are right but may be loose, into balls as tight as their tier allows.
//!
//! A formula is first tried on the balls as they come. If it cancels, it is repeated on their
//! centres at a higher precision, and the radii are carried over by the slope of the function,
//! which the cancellation does not touch.

use super::{SingularSet, Special};
use crate::context;
use crate::number::special::attempt::{Attempt, Setback, is_fixed_tier};
use crate::number::special::parameter::{log_distance, pole_distance, rate_with_order, whole};
use crate::number::{Ball, BigFloat, Magnitude, Real, Scalar, WorkingPrecision};
use crate::number::{DOUBLE_DOUBLE_BITS, charge_for, with_tier};

/// How many of the bits asked for may be lost to rounding.
const SLACK_BITS: i64 = 10;
/// The same for arguments with errors, where a tighter ball would take measured slopes.
const SLACK_BITS_WITH_ERRORS: i64 = 13;
/// By what factor a formula may overstate the effect of the radii it is given.
const INFLATION: f64 = 64.0;
/// More cancellation than this, beyond twice the precision asked for, is hopeless.
const MAX_EXTRA_BITS: u32 = 8192;
/// Larger parameters are refused: f64 could not count their steps.
const MAX_PARAMETER: f64 = 1e14;
/// The work on one value, a few seconds' worth, and what each bit that is asked for adds to it.
const MAX_WORK: u64 = 300_000_000;
const WORK_FOR_A_BIT: u64 = 75_000;
/// Long real numbers are so many times cheaper than the complex ones that prices are set for.
const REAL_DISCOUNT: u64 = 8;
/// The multiplications that a formula takes besides its loops.
const ATTEMPT_COST: u64 = 200;
/// The precision of the values that a slope is measured from.
const SLOPE_BITS: u32 = 30;
/// The step for measuring a slope, as a part of the distance over which the function can change by
/// its own size.
const SLOPE_STEP: f64 = 1.0 / 16.0;
/// A radius below 2 to this power is that of an underflow, which no precision shrinks.
const UNDERFLOW_EXPONENT: i64 = -(1 << 59);

type BigBall = Ball<BigFloat>;

impl Special {
    /// The principal value. It is unknown if the ball holds a pole or straddles a cut, or the work
    /// is out of reach.
    pub(in crate::algebra) fn of_balls<R: Real>(self, arguments: &[&Ball<R>]) -> Ball<R> {
        let (z, parameters) = arguments.split_last().expect("a call has an argument");
        let bits = z.bits();
        let is_too_large = |x: &&Ball<R>| x.upper() > Magnitude::of(MAX_PARAMETER);
        if !arguments.iter().all(|x| x.is_finite()) {
            return Ball::unknown(bits);
        }
        if parameters.iter().any(is_too_large) {
            context::give_up();
            return Ball::unknown(bits);
        }
        let singularities = self.singularities(parameters.iter().map(|x| whole(x)));
        let is_off_the_cut = match singularities {
            SingularSet::Empty | SingularSet::Poles => true,
            SingularSet::Cut => {
                let position = self.cut_coordinate(*z);
                if straddles_negative_axis(&position) {
                    return Ball::unknown(bits);
                }
                !position.re().is_negative()
            }
            SingularSet::Unknown => false,
        };
        let is_real = arguments.iter().all(|x| x.im().is_zero());
        let discount = if is_real { REAL_DISCOUNT } else { 1 };
        let allowance = MAX_WORK + WORK_FOR_A_BIT * u64::from(bits) * discount;
        let value = within_allowance(allowance, || self.tight_value(arguments, singularities));
        if !value.is_finite() {
            Ball::unknown(bits)
        } else if is_off_the_cut && is_real {
            value.real_part().widened(value.im().magnitude())
        } else {
            value
        }
    }

    fn tight_value<R: Real>(self, arguments: &[&Ball<R>], singularities: SingularSet) -> Ball<R> {
        let bits = arguments[arguments.len() - 1].bits();
        let is_tight = |value: &Ball<R>, inherited: Magnitude| {
            let rounding = if inherited.is_zero() {
                tolerance(bits)
            } else {
                Magnitude::pow2(SLACK_BITS_WITH_ERRORS - i64::from(bits))
            };
            let allowed = value.size() * (rounding + inherited * INFLATION);
            let underflow = R::UNDERFLOW * Magnitude::pow2(2 * SLACK_BITS);
            value.is_finite() && value.radius() <= allowed + underflow
        };
        let direct = match self.first_attempt(arguments, bits) {
            Ok(value) if is_tight(&value, Magnitude::ZERO) => return value,
            Err(Setback::OutOfRange(value)) if overflows::<R>(&value) => {
                return Ball::unknown(bits);
            }
            Err(Setback::OutOfRange(value)) => match Ball::from_big(&value, bits) {
                value if is_tight(&value, Magnitude::ZERO) => return value,
                loose => Ok(loose),
            },
            loose => loose,
        };
        let extra_bits = match direct {
            Err(Setback::Cancels { bits }) => bits,
            _ => 1.0,
        };
        // A slope must not be measured across a cut.
        let rates = self
            .rates(arguments)
            .filter(|_| singularities != SingularSet::Unknown);
        let Some(rates) = rates else {
            let balls: Vec<BigBall> = arguments.iter().map(|x| x.to_big()).collect();
            return Ball::from_big(&self.refined_value(&balls, bits, extra_bits), bits);
        };
        let relative_errors: Vec<Magnitude> = std::iter::zip(arguments, &rates)
            .map(|(x, &rate)| inherited_error(x, rate))
            .collect();
        let inherited: Magnitude = relative_errors.iter().copied().sum();
        let is_too_wide_for_slopes = inherited > Magnitude::of(SLOPE_STEP);
        match direct {
            Ok(value) if is_too_wide_for_slopes || is_tight(&value, inherited) => return value,
            Err(_) if is_too_wide_for_slopes => return Ball::unknown(bits),
            _ => {}
        }

        let centres: Vec<BigBall> = arguments.iter().map(|x| x.to_big().centre()).collect();
        let value = self.refined_value(&centres, bits, extra_bits);
        // The arguments' errors cannot bring back what is far outside the range of the tier.
        let is_in_range = Ball::<R>::from_big(&value, bits).is_finite()
            && value.upper() > R::UNDERFLOW * Magnitude::pow2(-2 * i64::from(bits));
        let spread = (0..centres.len())
            .filter(|&k| is_in_range && !relative_errors[k].is_zero())
            .map(|k| relative_errors[k] * self.slope(&centres, k, rates[k], &value))
            .sum();
        Ball::from_big(&value.widened(spread), bits)
    }

    /// The value to about `wanted` bits, working with `extra_bits` more at first. For arguments
    /// with errors it is the first that the formula gives, as more precision would not shrink them.
    fn refined_value(self, arguments: &[BigBall], wanted: u32, extra_bits: f64) -> BigBall {
        let given = arguments.iter().map(Ball::bits).fold(wanted, u32::max);
        let are_exact = arguments.iter().all(|x| x.radius().is_zero());
        let mut precision = WorkingPrecision::new(0, 2 * given + MAX_EXTRA_BITS);
        let mut goal = f64::from(wanted);
        let mut needed = goal + extra_bits;
        let mut best = Ball::unknown(wanted);
        while precision.raise_to(coarsened(needed)) {
            let bits = precision.bits();
            if charge_for(ATTEMPT_COST, bits).is_err() {
                return best;
            }
            let attempt = with_tier!(bits, R => self.in_tier::<R>(arguments, bits, goal as u32));
            let more = match attempt {
                Err(lost) => goal + lost - f64::from(bits),
                // With the arguments held twice over, what is still unknown is a pole or an
                // overflow.
                Ok(value) if !value.is_finite() && bits > 2 * given + 64 => return best,
                Ok(value) => {
                    best = value;
                    if best.is_finite() && (!are_exact || has_bits(&best, wanted)) {
                        return best;
                    }
                    let missing = (best.radius() / best.lower()).log2() + f64::from(wanted);
                    let more = if missing.is_finite() {
                        missing.max(0.0) + 4.0
                    } else {
                        0.8 * f64::from(bits)
                    };
                    goal += more;
                    more
                }
            };
            needed = (needed.max(f64::from(bits)) + more.max(1.0)).max(goal);
        }
        context::give_up();
        best
    }

    /// A short big float asks only for range, so the formula runs in a fixed tier.
    fn first_attempt<R: Real>(self, arguments: &[&Ball<R>], bits: u32) -> Attempt<R> {
        if is_fixed_tier::<R>() || bits > DOUBLE_DOUBLE_BITS {
            return self.value(arguments, bits);
        }
        let balls: Vec<BigBall> = arguments.iter().map(|x| x.to_big()).collect();
        match with_tier!(bits, F => self.in_tier::<F>(&balls, bits, bits)) {
            Ok(value) if value.is_finite() => Ok(Ball::from_big(&value, bits)),
            Ok(_) => self.value(arguments, bits),
            Err(lost) => Err(Setback::Cancels { bits: lost }),
        }
    }

    /// The value, or how many bits the formula would lose.
    fn in_tier<R: Real>(self, arguments: &[BigBall], bits: u32, goal: u32) -> Result<BigBall, f64> {
        let converted: Vec<Ball<R>> = arguments.iter().map(|x| converted(x, bits)).collect();
        // An underflow could put an argument on a cut.
        let keeps_side = |(x, y): (&BigBall, &Ball<R>)| x.im().is_zero() == y.im().is_zero();
        if !std::iter::zip(arguments, &converted).all(|pair| pair.1.is_finite() && keeps_side(pair))
        {
            return Ok(Ball::unknown(bits));
        }
        match self.value(&Vec::from_iter(&converted), goal) {
            Ok(value) => Ok(value.to_big()),
            Err(Setback::OutOfRange(value)) => Ok(*value),
            Err(Setback::Cancels { bits }) => Err(bits),
        }
    }

    /// How far the function moves from `value` for each 1/`rate` that the argument at `position`
    /// moves from its centre, in any direction.
    ///
    /// By Schwarz's lemma the largest change on a circle bounds the slope to every point inside. On
    /// a circle this small the first two Taylor terms dominate, and two opposite points show both;
    /// doubling leaves room for the rest. The points lie level with the centre, and so on its side
    /// of the cut.
    fn slope(
        self,
        centres: &[BigBall],
        position: usize,
        rate: Magnitude,
        value: &BigBall,
    ) -> Magnitude {
        let step = Ball::real(BigFloat::from_magnitude(Magnitude::of(SLOPE_STEP) / rate));
        let x = &centres[position];
        let bits_for_the_step = (x.size() / step.size()).log2() as u32;
        let x = Ball::from_big(x, SLOPE_BITS + x.bits().max(bits_for_the_step));
        let change_at = |point: BigBall| {
            let mut moved = centres.to_vec();
            moved[position] = point.centre();
            (self.refined_value(&moved, SLOPE_BITS, 0.0) - value).upper()
        };
        change_at(&x + &step).max(change_at(&x - &step)) * (2.0 / SLOPE_STEP)
    }
}

/// Caps the work on one value. If that is what leaves it unknown, the caller is told so.
fn within_allowance<R: Real>(allowance: u64, evaluate: impl FnOnce() -> Ball<R>) -> Ball<R> {
    let ((value, is_exhausted), has_given_up) = context::watching_for_giving_up(|| {
        context::capped(allowance, || (evaluate(), context::charge(0).is_err()))
    });
    if (is_exhausted || has_given_up) && value.contains_zero() {
        context::give_up();
    }
    value
}

/// Whether all of the ball is too large for the tier.
fn overflows<R: Real>(value: &BigBall) -> bool {
    is_fixed_tier::<R>() && value.lower() > Magnitude::of(f64::MAX)
}

/// A centre on the axis counts as lying above it, and 0 itself is left to the formula.
fn straddles_negative_axis<R: Real>(z: &Ball<R>) -> bool {
    let surrounds_zero = z.contains_zero() && !z.is_zero();
    surrounds_zero || (z.re().is_negative() && !z.im().is_zero() && z.may_be_real())
}

/// The relative error that the radius of an argument gives the value.
fn inherited_error<R: Real>(x: &Ball<R>, rate: Magnitude) -> Magnitude {
    if x.radius().is_zero() {
        Magnitude::ZERO
    } else {
        x.radius() * rate
    }
}

/// A high precision, raised to one of eight for each doubling. Each has constants to compute.
fn coarsened(bits: f64) -> f64 {
    let grid = (bits.log2().floor() - 3.0).exp2();
    if bits > 1024.0 {
        (bits / grid).ceil() * grid
    } else {
        bits
    }
}

fn tolerance(bits: u32) -> Magnitude {
    Magnitude::pow2(SLACK_BITS - i64::from(bits))
}

fn has_bits(value: &BigBall, bits: u32) -> bool {
    value.radius() <= value.size() * tolerance(bits)
        || value.radius() < Magnitude::pow2(UNDERFLOW_EXPONENT)
}

/// A number in another tier, still exact if it was and fits.
fn converted<R: Real>(x: &BigBall, bits: u32) -> Ball<R> {
    let ball = Ball::<R>::from_big(x, bits);
    if (ball.to_big().centre() - x).is_zero() {
        ball.centre()
    } else {
        ball
    }
}

/// Both rates of a function that is like z^order near 0, and like exp(±z) far out.
pub(super) fn rates_with_order<R: Real>(order: &Ball<R>, z: &Ball<R>) -> [Magnitude; 2] {
    let rate_in_z = Magnitude::ONE + (Magnitude::ONE + order.size()) / z.size();
    [rate_with_order(order, z), rate_in_z]
}

/// The rate in a parameter that enters through Γ and through powers of these arguments.
pub(super) fn rate_in_parameters<R: Real>(arguments: &[&Ball<R>]) -> Magnitude {
    let logarithms = arguments.iter().map(|x| (Magnitude::ONE + x.size()).ln());
    Magnitude::of(4.0 + logarithms.sum::<f64>())
}

/// The rate of a function with poles of order 1 + `n` at 0, -1, -2, …, that grows like Γ at most.
pub(super) fn rate_near_poles<R: Real>(n: Magnitude, z: &Ball<R>) -> Magnitude {
    Magnitude::ONE + Magnitude::of(log_distance(z)) + (Magnitude::ONE + n) / pole_distance(z)
}
