//! Intervals of f64, rounded outwards.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Covers the rounding of an operation, and of an elementary function that is right to four units
/// in the last place.
pub(super) const RELATIVE_ROUNDING: f64 = 1e-15;

/// Either end may be infinite; the numbers in it are not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

/// How far rounding may have moved a result. Zero is exact, so that a real number stays real.
fn rounding_of(value: f64) -> f64 {
    if value == 0.0 {
        0.0
    } else {
        value.abs() * RELATIVE_ROUNDING + f64::MIN_POSITIVE
    }
}

/// A product of two ends, which is zero only if one of them is.
fn product(a: f64, b: f64) -> f64 {
    match a * b {
        _ if a == 0.0 || b == 0.0 => 0.0,
        0.0 => f64::MIN_POSITIVE * a.signum() * b.signum(),
        plain => plain,
    }
}

impl Interval {
    pub const ZERO: Self = Self::point(0.0);
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    pub const TURN: Self = Self::new(-PI.next_up(), PI.next_up());

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// The hull of some values, widened to cover their rounding.
    pub fn around<const N: usize>(values: [f64; N]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return Self::ALL;
        }
        let low = values.into_iter().fold(f64::MAX, f64::min);
        let high = values.into_iter().fold(f64::MIN, f64::max);
        Self::new(low - rounding_of(low), high + rounding_of(high))
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn is_bounded(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    pub fn add(self, other: Self) -> Self {
        Self::around([self.low + other.low, self.high + other.high])
    }

    pub fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }

    pub fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }

    pub fn mul(self, other: Self) -> Self {
        let (a, b) = (self.low * other.low, self.low * other.high);
        let (c, d) = (self.high * other.low, self.high * other.high);
        // Nearly always no end is zero or infinite.
        if (a * d).is_normal() {
            let least = |x: f64, y: f64| if x < y { x } else { y };
            let most = |x: f64, y: f64| if x > y { x } else { y };
            let (low, high) = (
                least(least(a, b), least(c, d)),
                most(most(a, b), most(c, d)),
            );
            if low.is_normal() && high.is_normal() {
                return Self::new(low - rounding_of(low), high + rounding_of(high));
            }
        }
        Self::around([
            product(self.low, other.low),
            product(self.low, other.high),
            product(self.high, other.low),
            product(self.high, other.high),
        ])
    }

    pub fn times(self, factor: f64) -> Self {
        Self::around([product(self.low, factor), product(self.high, factor)])
    }

    pub fn square(self) -> Self {
        let (least, most) = self.distances();
        Self::around([product(least, least), product(most, most)])
    }

    pub fn shifted(self, by: f64) -> Self {
        Self::around([self.low + by, self.high + by])
    }

    /// Wider by this much at each end.
    pub fn widened(self, by: f64) -> Self {
        Self::around([self.low - by, self.high + by])
    }

    pub fn meet(self, other: Self) -> Self {
        Self::around([self.low.max(other.low), self.high.min(other.high)])
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The lower and the upper part.
    pub fn cut_at(self, middle: f64) -> [Self; 2] {
        [Self::new(self.low, middle), Self::new(middle, self.high)]
    }

    /// The least and the greatest absolute value.
    pub fn distances(self) -> (f64, f64) {
        (self.low.max(-self.high).max(0.0), self.high.max(-self.low))
    }

    pub fn exp(self) -> Self {
        let ends = Self::around([self.low.exp(), self.high.exp().max(f64::MIN_POSITIVE)]);
        Self::new(ends.low.max(0.0), ends.high)
    }

    pub fn cos_and_sin(self) -> [Self; 2] {
        // Whole turns of an f64 drift from the true ones.
        let reach = self.widened(self.distances().1 * RELATIVE_ROUNDING);
        if reach.width() >= TAU || reach.width().is_nan() {
            return [Self::new(-1.0, 1.0); 2];
        }
        let (first_sin, first_cos) = self.low.sin_cos();
        let (last_sin, last_cos) = self.high.sin_cos();
        let [mut cos, mut sin] = [[first_cos, last_cos], [first_sin, last_sin]]
            .map(|ends| Self::around(ends).widened(RELATIVE_ROUNDING));
        let [first, last] = [reach.low, reach.high].map(|end| (end / FRAC_PI_2).floor() as i64);
        for quarter_turns in first + 1..=last {
            match quarter_turns.rem_euclid(4) {
                0 => cos.high = 1.0,
                1 => sin.high = 1.0,
                2 => cos.low = -1.0,
                _ => sin.low = -1.0,
            }
        }
        [cos, sin]
    }
}
