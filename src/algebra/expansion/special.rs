//! Expansions of the special functions. Where Taylor's formula fails, the function's descriptor
//! gives a formula in the argument that may hold one power series.

use super::{Expanded, Expansion, parameters};
use crate::algebra::compose::{about_constant, compose};
use crate::algebra::{Expr, Function, Special, ZeroTest};
use crate::number::{Cutoff, Jet, NoSeries, Rational};
use std::cmp::Ordering;
use std::f64::consts::{FRAC_PI_2, PI};

/// A direction this close to the edge of a sector, in radians, counts as on it.
const EDGE: f64 = 1e-9;

pub(super) fn expand(
    function: Special,
    call: &Expr,
    operands: &[&Expansion],
    cutoff: &Cutoff<Rational>,
) -> Expanded {
    let last = operands.len() - 1;
    let parameters = &call.operands()[..last];
    let argument = operands[last];
    if std::iter::zip(parameters, operands).any(|(value, expansion)| !expansion.is_just(value)) {
        return parameters::expand(function, operands, cutoff);
    }
    let series = argument.plain(cutoff)?.trimmed();
    let build = SeriesBuilder { argument, cutoff };
    let z = Expr::placeholder();
    let arguments = [parameters, std::slice::from_ref(&z)].concat();
    if let Some((exponent, leading)) = series.terms().first()
        && *exponent < Rational::ZERO
    {
        let direction = Direction::of(leading).ok_or(NoSeries::Singular)?;
        return function
            .asymptotic_series(&arguments, direction, &build)
            .or_else(|| Some(build.formula(function.scaled_form(&arguments)?)))
            .unwrap_or(Err(NoSeries::Singular));
    }
    let (centre, _) = about_constant(&series)?;
    // A function of the logarithm could hide a power.
    if centre.depends_on(&Expr::large_logarithm()) {
        return Err(NoSeries::Singular);
    }
    if let Some(expanded) = function.series_at(&arguments, &centre, &build) {
        return expanded;
    }
    if call.has_cut() && build.is_across_the_cut(function, &centre)? {
        return Err(NoSeries::Singular);
    }
    let constants = parameters.iter().cloned().map(Jet::constant);
    let operands: Vec<_> = constants.chain([series]).collect();
    compose(call, &operands.iter().collect::<Vec<_>>(), cutoff).map(Expansion::from)
}

/// The direction in which an argument goes to infinity, as an angle.
#[derive(Clone, Copy)]
pub(in crate::algebra) struct Direction(f64);

impl Direction {
    fn of(leading: &Expr) -> Option<Self> {
        let angle = match leading.eventual_sign() {
            Some(Ordering::Less) => PI,
            Some(_) => 0.0,
            None if leading.is_constant() && !leading.may_be_zero() => {
                let unit = leading / leading.through(Function::Abs);
                unit.to_complex().arg()
            }
            None => return None,
        };
        angle.is_finite().then_some(Self(angle))
    }

    /// Whether it lies inside the sector |arg z| < `angle`.
    pub fn is_within(self, angle: f64) -> bool {
        self.0.abs() < angle - EDGE
    }

    pub fn is_leftwards(self) -> bool {
        self.0.abs() > FRAC_PI_2 + EDGE
    }

    /// 1 above the real axis, -1 below it, and `None` along it.
    pub fn side(self) -> Option<i64> {
        (self.is_within(PI) && self.0.abs() > EDGE).then_some(self.0.signum() as i64)
    }
}

/// Expands formulas in z, the placeholder, which stands for the argument of a special function.
pub(in crate::algebra) struct SeriesBuilder<'a> {
    argument: &'a Expansion,
    cutoff: &'a Cutoff<'a, Rational>,
}

impl SeriesBuilder<'_> {
    /// Terms of one series, and steps of a recurrence.
    pub const MAX_TERMS: i64 = 400;

    pub fn formula(&self, formula: Expr) -> Expanded {
        Expansion::of_formula(&formula, self.argument, self.cutoff)
    }

    /// `factor`·Σ coefficient(k)·`small`^k, where `small` tends to 0.
    pub fn series(&self, factor: Expr, small: Expr, coefficient: impl Fn(i64) -> Expr) -> Expanded {
        self.formula_and_series(Expr::zero(), factor, small, coefficient)
    }

    /// `formula` plus such a series.
    pub fn formula_and_series(
        &self,
        formula: Expr,
        factor: Expr,
        small: Expr,
        coefficient: impl Fn(i64) -> Expr,
    ) -> Expanded {
        let cutoff = self.cutoff;
        let small = self.formula(small)?.plain(cutoff)?.trimmed();
        let step = small.valuation().unwrap_or(&cutoff.reach).clone();
        if step <= Rational::ZERO {
            return Err(NoSeries::Cancelled);
        }
        let count = match i64::try_from((&cutoff.reach / &step).ceil()) {
            Ok(count) if count <= Self::MAX_TERMS => count,
            _ => return Err(NoSeries::TooLong),
        };
        let mut terms = Vec::new();
        let mut power = Jet::constant(Expr::one());
        for k in 0..count {
            terms.push(power.times_monomial(&coefficient(k), &Rational::ZERO));
            power = power.mul(&small, cutoff)?;
        }
        let sum = Jet::sum(&terms).truncated(step * Rational::from(count));
        let factor = self.formula(factor)?;
        let product = Expansion {
            series: factor.series.mul(&sum, cutoff)?,
            ..factor
        };
        Expansion::sum(&[&self.formula(formula)?, &product], cutoff)
    }

    /// The function that has `value` at the centre, from the Taylor series of its `logarithm`,
    /// which is a call of z alone.
    pub fn with_logarithm(&self, value: Expr, logarithm: Expr) -> Expanded {
        let argument = self.argument.plain(self.cutoff)?.trimmed();
        let (_, change) = about_constant(&compose(&logarithm, &[&argument], self.cutoff)?)?;
        Ok(change.exp_times(value, self.cutoff)?.into())
    }

    /// Whether the argument may near a point of the cut from the side that the cut's own values
    /// do not continue.
    fn is_across_the_cut(&self, function: Special, centre: &Expr) -> Result<bool, NoSeries> {
        let z = Expr::placeholder();
        if function.cut_coordinate(&z) == z {
            return self.argument.is_below_the_cut(self.cutoff);
        }
        Ok(!centre.is_off_the_cut_of(Function::Special(function)))
    }
}

impl Expr {
    /// The whole number that this is, perhaps in disguise. One with symbols is generic, and so is
    /// none.
    pub(in crate::algebra) fn whole_in_disguise(&self) -> Result<Option<i64>, NoSeries> {
        let value = if self.is_constant() {
            self.clone()
        } else {
            self.tidied()
        };
        if !value.is_constant() {
            return Ok(None);
        }
        let nearest = value.to_f64().round() as i64;
        match (value - Self::from(nearest)).zero_test() {
            ZeroTest::Zero => Ok(Some(nearest)),
            ZeroTest::Nonzero => Ok(None),
            ZeroTest::Unknown => Err(NoSeries::Undecided),
        }
    }

    /// An order, if it is whole. The series differ in kind then, so one that is whole in disguise
    /// has none.
    pub(in crate::algebra) fn whole_order(&self) -> Result<Option<i64>, NoSeries> {
        if let Some(whole) = self.as_integer() {
            return Ok(Some(whole));
        }
        if self.whole_in_disguise()?.is_some() || self.as_rational().is_some_and(Rational::is_int) {
            return Err(NoSeries::Singular);
        }
        Ok(None)
    }
}
