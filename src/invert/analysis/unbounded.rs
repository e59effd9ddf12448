//! Regions that reach to infinity, as a scalar: one run of a formula bounds it from some point on.
//!
//! The variable goes out with a real ρ from 1 to infinity. An [`Enclosure`] of all its values is too wide to compare
//! two large numbers, as in s/(s + 1). So a value is also kept as m(ρ)·factor, where m is positive with bounds on its
//! [`Growth`], and the factor is enclosed for all ρ.

use super::asymptotic::{Region, for_large_argument};
use super::enclosure::Enclosure;
use super::integral;
use super::interval::Interval;
use crate::number::{Function, Rational, Scalar, approximate, rational};

/// ρ^`power.low` ≤ m(ρ) ≤ ρ^`power.high`·exp(`exponential`·(ρ - 1)).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::invert) struct Growth {
    pub power: Interval,
    pub exponential: f64,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::invert) struct Unbounded {
    pub values: Enclosure,
    pub growth: Growth,
    pub factor: Enclosure,
    /// The value as slope·log ρ + offset, from which its exponential gets a power.
    logarithmic: Option<(Interval, Enclosure)>,
}

/// Whether this is one short binary fraction. Their sums and products are exact, so that powers can be told equal.
fn is_exact(power: Interval) -> bool {
    const SCALE: f64 = 4096.0;
    power.low == power.high && power.low.abs() < SCALE && (power.low * SCALE).fract() == 0.0
}

fn sum_of_powers(a: Interval, b: Interval) -> Interval {
    if is_exact(a) && is_exact(b) { Interval::point(a.low + b.low) } else { a.add(b) }
}

fn product_of_powers(a: Interval, b: Interval) -> Interval {
    if is_exact(a) && is_exact(b) { Interval::point(a.low * b.low) } else { a.mul(b) }
}

impl Growth {
    const NONE: Self = Self::power(Interval::ZERO);
    const LINEAR: Self = Self::power(Interval::point(1.0));
    const UNKNOWN: Self = Self::power(Interval::ALL);

    const fn power(power: Interval) -> Self {
        Self { power, exponential: 0.0 }
    }

    const fn at_most(power: f64) -> Self {
        Self::power(Interval::new(f64::NEG_INFINITY, power))
    }

    /// Whether the growth is of exponential type at most.
    pub fn is_known(self) -> bool {
        self.power.high < f64::INFINITY && self.exponential < f64::INFINITY
    }

    fn never_exceeds(self, other: Self) -> bool {
        self.exponential == 0.0 && self.power.high <= other.power.low
    }

    fn raised(self, exponent: Interval) -> Self {
        let mut power = product_of_powers(self.power, exponent);
        if self.exponential > 0.0 && exponent.low < 0.0 {
            power.low = f64::NEG_INFINITY;
        }
        Self { power, exponential: Interval::point(self.exponential).mul(exponent).high.max(0.0) }
    }
}

impl Unbounded {
    /// The points ρ·z, for z in `start`.
    pub fn rays_from(start: Enclosure) -> Self {
        Self::new(Enclosure::ANYTHING, Growth::LINEAR, start)
    }

    /// The points x + bend·log ρ + i·ρ·y, for x in `re`, a bend that is not positive, and a positive y in `im`.
    pub fn upwards_from(re: Interval, bend: Interval, im: Interval) -> Self {
        let heights = Interval::new(im.low, f64::INFINITY);
        let values = Enclosure::rectangle(re.add(bend.mul(Interval::new(0.0, f64::INFINITY))), heights);
        // log ρ/ρ is below 1.
        let factor = Enclosure::rectangle(re.hull(Interval::ZERO).add(bend.hull(Interval::ZERO)), im);
        let logarithmic = (bend != Interval::ZERO).then(|| (bend, Enclosure::rectangle(re, heights)));
        Self { logarithmic, ..Self::new(values, Growth::LINEAR, factor) }
    }

    /// Tightens each form by the other. It is enough that one of them shows the last operation to be analytic.
    fn new(mut values: Enclosure, growth: Growth, mut factor: Enclosure) -> Self {
        let may_shrink = growth.power.low < 0.0;
        let may_grow = !growth.never_exceeds(Growth::NONE);
        let sizes = Interval::new(if may_shrink { 0.0 } else { 1.0 }, if may_grow { f64::INFINITY } else { 1.0 });
        let is_factor_lost = !factor.analytic || !growth.is_known() || factor.log_size.high == f64::INFINITY;
        let analytic = values.analytic || factor.analytic;
        values = values.meet(&factor.times_positive(sizes));
        values.analytic = analytic;
        factor.analytic = analytic;
        if is_factor_lost && values.log_size.high < f64::INFINITY {
            return Self::of(values);
        }
        Self { values, growth, factor, logarithmic: None }
    }

    /// slope·log ρ + offset. With m = 1 + k·log ρ/K it is m times a mean of the offset and K·slope/k.
    fn of_logarithm(slope: Interval, offset: Enclosure) -> Self {
        if slope == Interval::ZERO {
            return Self::of(offset);
        }
        let steepest = slope.distances().1;
        let size = offset.log_size.low.exp().max(1.0);
        let limit = Enclosure::real(slope.times(size / steepest));
        let growth = Growth::power(Interval::new(0.0, Interval::around([steepest / size]).high));
        let mean = offset.convex_hull(&limit);
        Self { logarithmic: Some((slope, offset)), ..Self::new(Enclosure::UNEXAMINED, growth, mean) }
    }

    /// A result that is also known in the logarithmic form, which says more of it if the offset is bounded.
    fn or_logarithm(self, logarithmic: Option<(Interval, Enclosure)>) -> Self {
        match logarithmic {
            Some((slope, offset)) if offset.log_size.high < f64::INFINITY => Self::of_logarithm(slope, offset),
            _ => Self { logarithmic, ..self },
        }
    }

    fn is_bounded(&self) -> bool {
        self.values.log_size.high < f64::INFINITY
    }

    /// The logarithmic form of the sum, if this has one and the real part of the other is bounded.
    fn logarithm_plus(&self, other: &Self) -> Option<(Interval, Enclosure)> {
        let (slope, offset) = self.logarithmic?;
        let level = other.values.re.is_bounded().then_some((Interval::ZERO, other.values));
        let (other_slope, other_offset) = other.logarithmic.or(level)?;
        Some((sum_of_powers(slope, other_slope), offset.add(&other_offset)))
    }

    /// That of the product, if the other is real and bounded.
    fn logarithm_times(&self, other: &Self) -> Option<(Interval, Enclosure)> {
        let (slope, offset) = self.logarithmic.filter(|_| other.is_bounded() && other.values.im == Interval::ZERO)?;
        Some((product_of_powers(slope, other.values.re), offset.mul(&other.values)))
    }

    fn exponential(&self) -> Self {
        let values = self.values.exp();
        if let Some((slope, offset)) = self.logarithmic {
            return Self::new(values, Growth::power(slope), offset.exp());
        }
        if self.values.re.is_bounded() {
            return Self::of(values);
        }
        let Growth { power, exponential } = self.growth;
        let rate = self.factor.re.high;
        let (log_size, growth) = if rate < 0.0 && power.low > 0.0 {
            // m - 1 is at least power·log ρ.
            (rate, Growth::at_most(Interval::point(rate).times(power.low).high))
        } else if self.values.re.high < f64::INFINITY {
            (self.values.re.high, Growth::at_most(0.0))
        } else if power.high <= 1.0 && exponential == 0.0 && rate < f64::INFINITY {
            // m - 1 is at most power·(ρ - 1).
            (rate, Growth { exponential: Interval::point(rate).times(power.high).high, ..Growth::at_most(0.0) })
        } else {
            (0.0, Growth::UNKNOWN)
        };
        let circle = Enclosure::sector(Interval::point(log_size), Interval::TURN);
        Self::new(values, growth, circle.provided(self.values.analytic))
    }

    fn logarithm(&self) -> Self {
        let values = self.values.ln();
        let offset = self.factor.ln();
        if offset.analytic && self.growth.power.is_bounded() && self.growth.exponential == 0.0 {
            return Self::of_logarithm(self.growth.power, offset);
        }
        Self::of(values)
    }
}

impl Region for Unbounded {
    /// Nothing is assumed of how the values go with ρ.
    fn of(values: Enclosure) -> Self {
        Self { values, growth: Growth::NONE, factor: values, logarithmic: None }
    }

    fn values(&self) -> &Enclosure {
        &self.values
    }
}

impl Scalar for Unbounded {
    fn constant(&self, value: &Rational) -> Self {
        Self::of(self.values.constant(value))
    }

    fn is_zero(&self) -> bool {
        false
    }

    fn add(&self, other: &Self) -> Self {
        let values = self.values.add(&other.values);
        let up_to = |factor: &Enclosure| factor.times_positive(Interval::new(0.0, 1.0));
        let sum = match (self.growth.never_exceeds(other.growth), other.growth.never_exceeds(self.growth)) {
            (true, true) if self.growth == Growth::NONE => Self::of(values),
            (true, true) => Self::new(values, self.growth, self.factor.add(&other.factor)),
            (true, false) => Self::new(values, other.growth, other.factor.add(&up_to(&self.factor))),
            (false, true) => Self::new(values, self.growth, self.factor.add(&up_to(&other.factor))),
            (false, false) => {
                // The sum of the two m, which is from one to two times the greater, times a mean of the factors.
                let [a, b] = [self.growth, other.growth];
                let power = Interval::new(a.power.low.max(b.power.low), a.power.high.max(b.power.high));
                let growth = Growth { power, exponential: a.exponential.max(b.exponential) };
                let mean = self.factor.convex_hull(&other.factor);
                Self::new(values, growth, mean.times_positive(Interval::new(1.0, 2.0)))
            }
        };
        sum.or_logarithm(self.logarithm_plus(other).or_else(|| other.logarithm_plus(self)))
    }

    fn neg(&self) -> Self {
        Self {
            values: self.values.neg(),
            growth: self.growth,
            factor: self.factor.neg(),
            logarithmic: self.logarithmic.map(|(slope, offset)| (slope.neg(), offset.neg())),
        }
    }

    fn mul(&self, other: &Self) -> Self {
        let power = sum_of_powers(self.growth.power, other.growth.power);
        let exponential = Interval::point(self.growth.exponential).shifted(other.growth.exponential).high;
        let growth = Growth { power, exponential };
        let product = Self::new(self.values.mul(&other.values), growth, self.factor.mul(&other.factor));
        product.or_logarithm(self.logarithm_times(other).or_else(|| other.logarithm_times(self)))
    }

    fn recip(&self) -> Self {
        self.powi(-1)
    }

    fn powi(&self, exponent: i64) -> Self {
        let growth = self.growth.raised(Interval::point(exponent as f64));
        Self::new(self.values.powi(exponent), growth, self.factor.powi(exponent))
    }

    fn pow(&self, exponent: &Rational) -> Self {
        let nearly = approximate(exponent);
        let power = if rational(nearly) == *exponent { Interval::point(nearly) } else { Interval::around([nearly]) };
        Self::new(self.values.pow(exponent), self.growth.raised(power), self.factor.pow(exponent))
    }

    fn call(function: Function, arguments: &[&Self]) -> Self {
        let z = arguments[arguments.len() - 1];
        let values: Vec<&Enclosure> = arguments.iter().map(|argument| &argument.values).collect();
        let closer_look = match function {
            Function::Exp => Some(z.exponential()),
            Function::Log => Some(z.logarithm()),
            Function::Special(special) => {
                let large = || for_large_argument(special, arguments).map(|(value, _)| value);
                special.through_scaled_form(arguments).or_else(large)
            }
            Function::Integral(function) if z.growth.power.low > 0.0 => {
                let (disc, power) = integral::decay(function, &values, &z.factor);
                Some(Self::new(Enclosure::UNEXAMINED, Growth::at_most(power * z.growth.power.low), disc))
            }
            _ => None,
        };
        closer_look.unwrap_or_else(|| Self::of(Enclosure::call(function, &values)))
    }
}
