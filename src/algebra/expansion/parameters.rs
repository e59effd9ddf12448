//! The series of a special function whose parameters vary. Its derivatives in them have no closed
//! form, so the coefficients are numbers, from Cauchy's formula on a tiny circle.

use super::{Expanded, Expansion};
use crate::algebra::compose::about_constant;
use crate::algebra::{Evaluable, Expr, Function, SingularSet, Special};
use crate::number::{Ball, BigFloat, Cutoff, Jet, Magnitude, NoSeries, Rational, Scalar};
use crate::number::{ratio, small_integer};

/// The work grows like the cube of the count of the coefficients.
const MAX_COEFFICIENTS: i64 = 32;
/// The series is one in the root h^(1/q), for a q up to this.
const MAX_ROOT: u64 = 12;
/// The bits that each coefficient keeps.
const COEFFICIENT_BITS: u32 = 240;
/// The circle is smaller by so many bits than one on which the function changes little.
const SHRINKING_BITS: u32 = 40;
/// On that one, each term moves its argument by this share of the inverse of its rate.
const CALM_SHARE: f64 = 1.0 / 64.0;

pub(super) fn expand(
    function: Special,
    operands: &[&Expansion],
    cutoff: &Cutoff<Rational>,
) -> Expanded {
    let split = |operand: &&Expansion| about_constant(&operand.plain(cutoff)?.trimmed());
    let (centres, changes): (Vec<Expr>, Vec<Jet<Expr>>) =
        operands.iter().map(split).collect::<Result<_, _>>()?;
    let terms = || changes.iter().flat_map(Jet::terms);
    let is_numerical =
        centres.iter().all(Expr::is_constant) && terms().all(|(_, c)| c.is_constant());
    if !is_numerical || !is_analytic_at(function, &centres) {
        return Err(NoSeries::Singular);
    }
    let known = changes.iter().filter_map(Jet::order);
    let end = known.fold(&cutoff.reach, Ord::min).clone();
    let is_root = |q: &u64| terms().all(|(power, _)| (power * Rational::from(*q)).is_int());
    let root = (1..=MAX_ROOT).find(is_root).ok_or(NoSeries::Singular)?;
    let degree_of = |power: &Rational| small_integer(&(power * Rational::from(root)).ceil().into());
    let count = degree_of(&end).filter(|count| *count <= MAX_COEFFICIENTS);
    let count = count.ok_or(NoSeries::TooLong)?;

    let polynomial = |(centre, change): (&Expr, &Jet<Expr>)| {
        let term = |(power, c): &(Rational, Expr)| Some((degree_of(power)?, c.clone()));
        let terms = change.terms().iter().filter_map(term);
        let kept = terms.filter(|(degree, _)| *degree < count);
        std::iter::once((0, centre.clone())).chain(kept).collect()
    };
    let curve = CallOnCurve {
        function,
        arguments: std::iter::zip(&centres, &changes).map(polynomial).collect(),
    };
    let coefficients = curve.coefficients(count).ok_or(NoSeries::Singular)?;
    let terms = (0..).map(|k| ratio(k, root)).zip(coefficients);
    Ok(Jet::new(terms, Some(end)).into())
}

fn is_analytic_at(function: Special, arguments: &[Expr]) -> bool {
    let (z, _) = arguments.split_last().expect("a call has an argument");
    let is_off_the_axis = |x: &Expr| {
        let ball = x.accurate_ball();
        !ball.may_be_real() || ball.sign().is_some_and(|sign| sign.is_gt())
    };
    let poles = function.parameter_poles(arguments);
    poles.is_some_and(|poles| poles.iter().all(is_off_the_axis))
        && match function.singularities([]) {
            SingularSet::Empty => true,
            SingularSet::Poles | SingularSet::Cut => is_off_the_axis(&function.cut_coordinate(z)),
            SingularSet::Unknown => false,
        }
}

/// A call whose arguments are polynomials in t.
struct CallOnCurve {
    function: Special,
    /// The degrees and the coefficients of each, from the constant term on.
    arguments: Vec<Vec<(i64, Expr)>>,
}

impl CallOnCurve {
    fn formula(&self, t: &Expr) -> Expr {
        let argument = |terms: &Vec<(i64, Expr)>| {
            let changes = terms[1..].iter().map(|(degree, c)| c * t.powi(*degree));
            &terms[0].1 + Expr::sum(changes)
        };
        let arguments = self.arguments.iter().map(argument).collect();
        Expr::apply(Function::Special(self.function), arguments)
    }

    fn value(&self, t: &Ball<BigFloat>) -> Ball<BigFloat> {
        let term = |(degree, c): &(i64, Expr)| c.ball(t.bits()) * t.powi(*degree);
        let argument = |terms: &Vec<(i64, Expr)>| t.integer(0).add_all(terms.iter().map(term));
        let arguments: Vec<Ball<BigFloat>> = self.arguments.iter().map(argument).collect();
        Ball::call(
            Function::Special(self.function),
            &Vec::from_iter(&arguments),
        )
    }

    /// The exponent of a power of two, within which the function changes little.
    fn calm_radius(&self) -> Option<i64> {
        let centres = self
            .arguments
            .iter()
            .map(|terms| terms[0].1.accurate_ball());
        let centres: Vec<Ball<BigFloat>> = centres.collect();
        let rates = self.function.rates(&Vec::from_iter(&centres))?;
        let radii = std::iter::zip(&self.arguments, rates).flat_map(|(terms, rate)| {
            let share = CALM_SHARE / terms.len() as f64;
            terms[1..].iter().map(move |(degree, c)| {
                (Magnitude::of(share) / (rate * c.accurate_ball().upper())).log2() / *degree as f64
            })
        });
        let least = radii.reduce(f64::min)?;
        least.is_finite().then_some(least.floor() as i64)
    }

    /// The first Taylor coefficients. That at 0 is exact, and so are the zeros that the form shows.
    fn coefficients(&self, count: i64) -> Option<Vec<Expr>> {
        let mut coefficients = vec![Expr::zero(); count.max(1) as usize];
        coefficients[0] = Some(self.formula(&Expr::zero())).filter(Expr::is_finite)?;
        let varying = self.arguments.iter().flat_map(|terms| &terms[1..]);
        let Some(lowest) = varying.map(|(degree, _)| *degree).min() else {
            return Some(coefficients);
        };
        let t = Expr::placeholder();
        let is_even = self.formula(&t) == self.formula(&-&t);
        let is_real = self.arguments.iter().flatten().all(|(_, c)| c.is_real());

        let bits = (COEFFICIENT_BITS + SHRINKING_BITS * count as u32).next_multiple_of(64);
        let nodes = count.max(i64::from(COEFFICIENT_BITS / SHRINKING_BITS));
        let calm = self.calm_radius()?;
        let radius = calm - i64::from(SHRINKING_BITS);
        let turn = |k: i64| (Ball::pi(bits).scale(&ratio(2 * k, nodes as u64)).times_i()).exp();
        let turns: Vec<Ball<BigFloat>> = (0..nodes).map(turn).collect();
        let values: Vec<Ball<BigFloat>> =
            turns.iter().map(|x| self.value(&x.ldexp(radius))).collect();
        // Two opposite points show both leading terms; doubling leaves room for the rest.
        let on_calm_circle = |sign| self.value(&Ball::from_f64(sign, 128).ldexp(calm)).upper();
        let largest = (on_calm_circle(1.0) + on_calm_circle(-1.0)) * 2.0;
        for degree in (lowest..count).filter(|degree| !is_even || degree % 2 == 0) {
            let weighted =
                |k: i64| &values[k as usize] * turns[(k * degree % nodes) as usize].conj();
            let sum = Ball::zero(bits).add_all((0..nodes).map(weighted));
            // The coefficients that the nodes confuse with this one, by Cauchy's bound.
            let aliased = Magnitude::pow2(-i64::from(SHRINKING_BITS) * (degree + nodes)) * largest;
            let mean = sum.scale(&ratio(1, nodes as u64)).widened(aliased * 2.0);
            let coefficient = Some(mean.ldexp(-radius * degree)).filter(Ball::is_finite)?;
            coefficients[degree as usize] = Expr::inexact(if is_real {
                coefficient.snapped_to_real()
            } else {
                coefficient
            });
        }
        Some(coefficients)
    }
}
