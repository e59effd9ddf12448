//! The inverse of a rational function, as the sum of its residues: Σ_poles exp(p·t)·Σ_k c_k·t^k/k!.
//!
//! Nothing is truncated, so the only error is rounding, and the balls bound that. Crowded poles
//! cost precision.

use crate::algebra::{Evaluator, Expr, KnownFractions, PartialFractions, PrincipalPart};
use crate::context::Budget;
use crate::number::{
    Ball, BigFloat, DOUBLE_DOUBLE_BITS, DoubleDouble, Lazy, Magnitude, Memo, Rational, Real, Rigor,
    Scalar, ratio, with_tier,
};
use num_complex::Complex64;
use std::cmp::Ordering;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// Products of coefficients allowed in the decomposition. Beyond that a contour is cheaper.
const MAX_PRODUCTS: u64 = 400_000;
/// The least precision of the modes.
const FIRST_BITS: u32 = 128;
/// The multiplications for one exponential.
const COST_OF_A_MODE: u64 = 20;

/// What the delayed terms of one transform share, since the later ones are built from the earlier.
#[derive(Default)]
pub(super) struct SharedFractions {
    in_f64: KnownFractions<Ball<f64>>,
    by_precision: Arc<FractionsByPrecision>,
}

type FractionsByPrecision = Memo<u32, Arc<Mutex<KnownFractions<Ball<BigFloat>>>>>;

pub(in crate::invert) struct ResidueExpansion {
    /// With linear factors.
    function: Expr,
    /// Poles that cancel exactly, and would otherwise drown a tail in their rounding errors.
    removable: Vec<Expr>,
    pub poles: Vec<Complex64>,
    /// Whether the form alone shows that the function vanishes at infinity.
    pub is_proper: bool,
    /// The multiplications that the decomposition adds to those of earlier terms.
    pub decomposition_cost: u64,
    /// The multiplications in one evaluation.
    pub evaluation_cost: u64,
    /// That of the constants in the function.
    pub rigor: Rigor,
    shared: Arc<FractionsByPrecision>,
    modes: Memo<u32, Arc<[ExponentialMode]>>,
}

/// exp(pole·t)·Σ_k coefficients[k]·t^k.
pub(in crate::invert) struct ExponentialMode {
    pub pole: Ball<BigFloat>,
    pub coefficients: Vec<Ball<BigFloat>>,
    /// The coefficients before this one are zero.
    lowest_power: usize,
    pub rough_pole: Ball<f64>,
    /// Most times are tried in this tier first, and rounding to it costs more than the evaluation.
    in_double_double: OnceLock<Vec<Ball<DoubleDouble>>>,
}

impl ResidueExpansion {
    /// `None` if the poles cannot be told apart, or there are too many.
    pub(super) fn of(rational: &Expr, shared: &mut SharedFractions) -> Option<Self> {
        let s = Expr::s();
        let function = rational.with_linear_factors(&s);
        let budget = Budget::new(MAX_PRODUCTS);
        let mut evaluator = Evaluator::<f64>::new(53);
        let outline = PartialFractions::of(
            &function,
            &s,
            |constant| evaluator.value(constant),
            &mut shared.in_f64,
            &budget,
        )?;
        let parts: Vec<_> = outline.parts().collect();
        for (k, part) in parts.iter().enumerate() {
            let mut close = parts[..k]
                .iter()
                .filter(|other| (&other.place - &part.place).contains_zero());
            if close.any(|other| (&other.pole - &part.pole).may_be_zero()) {
                return None;
            }
        }
        let doubtful = parts.iter().filter(|part| {
            part.pole.is_zero() && part.coefficients.iter().all(Ball::contains_zero)
        });
        let removable = doubtful
            .map(|part| part.pole.clone())
            .filter(|pole| is_removable(&function, pole))
            .collect();
        let evaluation_cost = parts
            .iter()
            .map(|part| COST_OF_A_MODE + part.coefficients.len() as u64)
            .sum();
        let poles = parts
            .iter()
            .map(|part| part.place.clone().snapped_to_real().to_complex())
            .collect();
        Some(Self {
            rigor: rational.rigor(),
            function,
            removable,
            poles,
            decomposition_cost: MAX_PRODUCTS - budget.left(),
            evaluation_cost,
            is_proper: outline.polynomial.iter().all(Ball::is_zero),
            shared: shared.by_precision.clone(),
            modes: Memo::default(),
        })
    }

    /// The precision of the modes that serve an evaluation at `bits`. Few are used, so that times
    /// can share them.
    pub fn bits_for_modes(bits: u32) -> u32 {
        bits.next_power_of_two().max(FIRST_BITS)
    }

    pub fn modes(&self, bits: u32) -> Arc<[ExponentialMode]> {
        self.modes.get(bits, || {
            if bits <= DOUBLE_DOUBLE_BITS {
                return with_tier!(bits, R => self.decompose::<R>(bits, &mut Default::default()));
            }
            let known = self.shared.get(bits, Arc::default);
            let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
            self.decompose(bits, &mut known)
        })
    }

    fn decompose<R: Real>(
        &self,
        bits: u32,
        known: &mut KnownFractions<Ball<R>>,
    ) -> Arc<[ExponentialMode]> {
        let mut evaluator = Evaluator::<R>::new(bits);
        let value = |constant: &Expr| evaluator.value(constant);
        // The outline has bounded the work. A limit here would make the result depend on what is
        // known already.
        let unlimited = Budget::new(u64::MAX);
        let fractions = PartialFractions::of(&self.function, &Expr::s(), value, known, &unlimited);
        let Some(mut fractions) = fractions else {
            return [ExponentialMode::new(
                Ball::zero(bits),
                vec![Ball::unknown(bits)],
            )]
            .into();
        };
        for pole in &self.removable {
            fractions.remove_pole(pole);
        }
        let mode = |part: &PrincipalPart<Ball<R>>| {
            let weights = inverse_factorials(part.coefficients.len(), bits);
            let weighted = part
                .coefficients
                .iter()
                .zip(weights.iter())
                .map(|(c, weight)| c.to_big() * weight);
            ExponentialMode::new(part.place.to_big(), weighted.collect())
        };
        fractions.parts().map(mode).collect()
    }
}

fn is_removable(function: &Expr, pole: &Expr) -> bool {
    let Ok(expansion) = function.expansion(&Expr::s(), pole, &Rational::NEG_ONE) else {
        return false;
    };
    let mut terms = expansion.series.terms().iter();
    terms.all(|(power, coefficient)| *power >= Rational::ZERO || coefficient.is_zero())
}

/// 1/k! for at least `count` values of k, from 0 up.
fn inverse_factorials(count: usize, bits: u32) -> Arc<[Ball<BigFloat>]> {
    type InverseFactorials = Arc<[Ball<BigFloat>]>;
    static KNOWN: Lazy<Memo<(usize, u32), InverseFactorials>> = Lazy::new(Memo::default);
    let count = count.next_power_of_two();
    KNOWN.get((count, bits), || {
        let next = |weight: &mut Ball<BigFloat>, k: u64| {
            *weight = weight.scale(&ratio(1, k.max(1)));
            Some(weight.clone())
        };
        (0..count as u64)
            .scan(Ball::from_f64(1.0, bits), next)
            .collect()
    })
}

impl ExponentialMode {
    fn new(pole: Ball<BigFloat>, coefficients: Vec<Ball<BigFloat>>) -> Self {
        let lowest_power = coefficients.iter().take_while(|c| c.is_zero()).count();
        let rough_pole = Ball::from_big(&pole, f64::MANTISSA_DIGITS);
        Self {
            pole,
            coefficients,
            lowest_power,
            rough_pole,
            in_double_double: OnceLock::new(),
        }
    }

    /// A cheap bound on the absolute value.
    fn bound(&self, time: &Ball<f64>) -> Magnitude {
        let polynomial = self
            .coefficients
            .iter()
            .rev()
            .fold(Magnitude::ZERO, |sum, c| sum * time.upper() + c.upper());
        let exponent = &self.rough_pole * time;
        match exponent.re() + exponent.radius().to_f64() {
            // The factor covers the rounding of this bound.
            highest if highest.abs() < 1e9 => polynomial * Magnitude::exp(highest) * 1.01,
            _ => Magnitude::INFINITY,
        }
    }

    /// The pole, and then the coefficients from the lowest power on.
    fn rounded<R: Real>(&self, bits: u32) -> Vec<Ball<R>> {
        let numbers = [&self.pole]
            .into_iter()
            .chain(&self.coefficients[self.lowest_power..]);
        numbers.map(|number| Ball::from_big(number, bits)).collect()
    }

    /// `rounded` is what [`ExponentialMode::rounded`] gives.
    fn value<R: Real>(&self, rounded: &[Ball<R>], time: &Ball<R>) -> Ball<R> {
        let [pole, lower @ .., highest] = rounded else {
            return time.integer(0);
        };
        let mut value = lower
            .iter()
            .rev()
            .fold(highest.clone(), |sum, c| sum * time + c);
        if self.lowest_power > 0 {
            value = value * time.powi(self.lowest_power as i64);
        }
        if pole.is_zero() {
            value
        } else {
            value * (pole * time).exp()
        }
    }

    /// The sum of the modes at a time, computed with `bits` bits.
    pub fn sum(modes: &[Self], time: &Expr, bits: u32) -> Ball<BigFloat> {
        if (f64::MANTISSA_DIGITS + 1..=DOUBLE_DOUBLE_BITS).contains(&bits) {
            return sum_by(modes, time, bits, |mode, time| {
                let rounded = mode.in_double_double.get_or_init(|| mode.rounded(bits));
                mode.value(rounded, time)
            });
        }
        with_tier!(bits, R => {
            sum_by::<R>(modes, time, bits, |mode, time| mode.value(&mode.rounded(bits), time))
        })
    }
}

/// Adds the modes from the largest down.
fn sum_by<R: Real>(
    modes: &[ExponentialMode],
    time: &Expr,
    bits: u32,
    value: impl Fn(&ExponentialMode, &Ball<R>) -> Ball<R>,
) -> Ball<BigFloat> {
    let time = Evaluator::<R>::new(bits).value(time);
    let rough_time = Ball::from_big(&time.to_big(), f64::MANTISSA_DIGITS);
    let mut bounded: Vec<_> = modes
        .iter()
        .map(|mode| (mode.bound(&rough_time), mode))
        .collect();
    bounded.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(Ordering::Equal));
    let mut sum = Ball::<R>::zero(bits);
    for (bound, mode) in bounded {
        // A mode that has sunk below the rounding errors of larger ones only adds to the error.
        sum = if bound * (modes.len() as f64) < sum.radius() {
            sum.widened(bound)
        } else {
            sum + value(mode, &time)
        };
    }
    sum.to_big()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::invert::Options;

    #[test]
    fn modes_that_are_only_bounded_stay_within_the_error() {
        let transform: Expr = "1/s + 1/(s + 1)^3 + 1/(s + 7)".parse().unwrap();
        let residues = ResidueExpansion::of(&transform, &mut SharedFractions::default()).unwrap();
        for (t, bits) in (1..30).flat_map(|k| [53, 100, 192].map(|bits| (Expr::from(5 * k), bits)))
        {
            let truth =
                Expr::one() + &t * &t / Expr::from(2) * (-&t).exp() + (&t * Expr::from(-7)).exp();
            let value = ExponentialMode::sum(&residues.modes(256), &t, bits);
            assert!((&value - truth.ball(2000)).contains_zero());
            assert!(value.radius() < Magnitude::pow2(8 - i64::from(bits)));
        }
    }

    #[test]
    fn terms_of_a_recurrence_add_up_to_the_renewal_asymptote() {
        // The cycle has mean 9/4 and second moment 23/4.
        let renewals: Expr = "1/(s*(1 - exp(-s)/(2*(s + 1)) - exp(-2*s)/(s + 2)))"
            .parse()
            .unwrap();
        let by_terms = Options::default().rigor(crate::Rigor::Proved);
        let estimate = renewals.invert(50.5, &by_terms).unwrap();
        assert!(estimate.is_met() && estimate.method() == "residues");
        assert!((estimate.value() - (50.5 / 2.25 + 5.75 / (2.0 * 2.25 * 2.25))).abs() < 1e-8);
    }
}
