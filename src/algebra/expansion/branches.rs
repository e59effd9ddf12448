//! Expansions of the functions that have a cut, a corner or a jump. Each hangs on the side from
//! which it is neared.

use super::{Expanded, Expansion};
use crate::algebra::{Expr, Function, Node, SingularSet};
use crate::number::{Cutoff, Jet, NoSeries, Rational, Scalar};
use std::cmp::Ordering;

/// An imaginary part that decides the side of a cut is sought no further than this beyond the
/// leading term.
const MAX_REACH_FOR_A_SIDE: u32 = 12;

impl Expansion {
    pub(super) fn pow(&self, power: &Rational, cutoff: &Cutoff<Rational>) -> Expanded {
        let mut series = self.series.pow(power, cutoff)?;
        if !power.is_int() && self.series.valuation().is_some() && self.is_below_the_cut(cutoff)? {
            let leading = self.series.factored()?.1;
            series = series.times_monomial(
                &(leading.recip().pow(&-power) / leading.pow(power)),
                &Rational::ZERO,
            );
        }
        Ok(Self {
            growth: self
                .growth
                .times_monomial(&Expr::number(power.clone()), &Rational::ZERO),
            ..series.into()
        })
    }

    pub(super) fn ln(&self, cutoff: &Cutoff<Rational>) -> Result<Jet<Expr>, NoSeries> {
        let (exponent, leading, rest) = self.series.factored()?;
        let logarithm = if self.is_below_the_cut(cutoff)? {
            -leading.recip().ln()
        } else {
            leading.ln()
        };
        let constant = Jet::constant(logarithm - Expr::large_logarithm().scale(&exponent));
        Ok(Jet::sum([&self.growth, &constant, &rest.ln_1p(cutoff)?]))
    }

    /// Whether the values lie below the negative axis, if the leading coefficient c lies on it.
    /// Their logarithm then starts with -log(1/c), and not with log(c). For any other c the two are
    /// equal.
    pub(super) fn is_below_the_cut(&self, cutoff: &Cutoff<Rational>) -> Result<bool, NoSeries> {
        if self.is_real {
            return Ok(false);
        }
        // The values would wind round 0, and cross the cut again and again.
        if !self.has_real_growth() {
            return Err(NoSeries::Singular);
        }
        let (_, leading, rest) = self.series.factored()?;
        if leading.has_complex_symbol()
            || leading.is_off_the_cut_of(Function::Log)
            || leading.eventual_sign() == Some(Ordering::Greater)
        {
            return Ok(false);
        }
        // Roots of symbols can be complex. Without i, nothing leaves the axis while the leading
        // coefficient is on it.
        let is_complex =
            |c: &Expr| c.has_complex_symbol() || c.has_part(|part| matches!(part.node(), Node::I));
        let if_unclear = || {
            let may_leave_the_axis =
                leading.is_constant() || self.series.terms().iter().any(|(_, c)| is_complex(c));
            if may_leave_the_axis {
                Err(NoSeries::Singular)
            } else {
                Ok(false)
            }
        };
        match leading.imaginary_part() {
            Some(height) if height.is_generically_nonzero() => return Ok(false),
            Some(height) if height.is_proved_zero() => {}
            _ => return if_unclear(),
        }
        for (_, coefficient) in rest.terms() {
            let Some(height) = coefficient.imaginary_part() else {
                return if_unclear();
            };
            if !height.is_proved_zero() {
                let sign = height
                    .eventual_sign()
                    .or_else(|| height.tidied().eventual_sign());
                return sign.map(Ordering::is_gt).ok_or(NoSeries::Singular);
            }
        }
        match rest.order() {
            None => Ok(false),
            Some(_) if cutoff.reach < MAX_REACH_FOR_A_SIDE.into() => Err(NoSeries::Cancelled),
            Some(_) => Err(NoSeries::Singular),
        }
    }

    /// |c·(1 + r)| is |c| times the root of (1 + r)·(1 + r̄).
    pub(super) fn abs(&self, cutoff: &Cutoff<Rational>) -> Expanded {
        if self.series.trimmed().valuation().is_none() {
            return Ok(self.clone());
        }
        let (exponent, leading, rest) = self.series.factored()?;
        let size = match leading
            .eventual_sign()
            .filter(|_| self.is_real || leading.is_proved_real())
        {
            Some(sign) => &leading * Expr::number(sign as i8),
            None if self.is_real || leading.is_real() => leading.through(Function::Abs),
            None => (leading.conjugate().ok_or(NoSeries::Singular)? * &leading)
                .tidied()
                .sqrt(),
        };
        let rest = Jet::sum([&Jet::constant(Expr::one()), &rest]);
        if self.is_real {
            return Ok(Self {
                series: rest.times_monomial(&size, &exponent),
                ..self.clone()
            });
        }
        let square = rest.mul(&termwise(&rest, Expr::conjugate)?, cutoff)?;
        let series = square
            .pow(&crate::number::ratio(1, 2), cutoff)?
            .times_monomial(&size, &exponent);
        Ok(Self {
            growth: termwise(&self.growth, Expr::real_part)?.trimmed(),
            ..series.into()
        })
    }

    pub(super) fn step(&self) -> Result<Jet<Expr>, NoSeries> {
        match self.sign() {
            Some(sign) if self.is_real => Ok(Jet::constant(Expr::number(u8::from(sign.is_ge())))),
            None if self.series.trimmed().terms().is_empty() => Err(NoSeries::Cancelled),
            _ => Err(NoSeries::Singular),
        }
    }
}

fn termwise(
    series: &Jet<Expr>,
    map: impl Fn(&Expr) -> Option<Expr>,
) -> Result<Jet<Expr>, NoSeries> {
    let terms = series
        .terms()
        .iter()
        .map(|(exponent, coefficient)| Some((exponent.clone(), map(coefficient)?)));
    Ok(Jet::new(
        terms
            .collect::<Option<Vec<_>>>()
            .ok_or(NoSeries::Singular)?,
        series.order().cloned(),
    ))
}

/// Whether the operation at the top of `expr` has real values for these operands.
pub(super) fn stays_real(expr: &Expr, operands: &[&Expansion], cutoff: &Cutoff<Rational>) -> bool {
    let is_positive = |(position, margin): (usize, Expr)| {
        Expansion::of_formula(&margin, operands[position], cutoff)
            .is_ok_and(|x| x.sign() == Some(Ordering::Greater))
    };
    match expr.node() {
        Node::Unknown { .. } | Node::Root { .. } | Node::Binder(..) => false,
        Node::Call(Function::Abs | Function::RealPart | Function::ImaginaryPart, _) => true,
        _ => {
            operands.iter().all(|operand| operand.is_real)
                && distance_from_cut(expr).is_none_or(is_positive)
        }
    }
}

/// The operand that a cut restricts, and a formula in the placeholder that is positive where a real
/// one is off the cut.
pub(super) fn distance_from_cut(expr: &Expr) -> Option<(usize, Expr)> {
    use Function::*;
    let z = Expr::placeholder;
    match expr.node() {
        _ if !expr.has_cut() => None,
        Node::Power(_) => Some((0, z())),
        Node::Call(Atan | Asinh, _) => None,
        Node::Call(Asin | Acos | Atanh, _) => Some((0, Expr::one() - z().powi(2))),
        Node::Call(Acosh, _) => Some((0, z() - Expr::one())),
        Node::Call(Special(function), arguments) => {
            let is_known = expr.singular_set() != Some(SingularSet::Unknown);
            let margin = if is_known {
                function.cut_coordinate(&z())
            } else {
                Expr::from(-1)
            };
            Some((arguments.len() - 1, margin))
        }
        _ => Some((expr.operands().len() - 1, z())),
    }
}
