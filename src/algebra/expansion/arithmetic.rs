//! The expansion of a formula, from those of its operands.

use super::{Expanded, Expansion, binder, branches, integral, special, trend};
use crate::algebra::compose::{self, compose};
use crate::algebra::{Expr, Function, Node};
use crate::number::{Cutoff, Integer, Jet, Magnitude, NoSeries, Rational, approximate};
use std::cmp::Ordering;

/// Binary places of the rational that stands in for an irrational exponent.
const STAND_IN_BITS: usize = 128;
/// Far above the error of a stand-in.
const LEAST_GAP: f64 = 1e-20;

impl Expansion {
    /// Whether an exponent is all but whole, or all but equal to the next. They may be equal ones
    /// whose stand-ins did not cancel, as in log 4 - 2·log 2.
    fn has_doubtful_exponent(&self) -> bool {
        let is_all_but_zero = |gap: Rational| !gap.is_zero() && approximate(&gap).abs() < LEAST_GAP;
        [&self.growth, &self.series].into_iter().any(|series| {
            let exponents = || series.terms().iter().map(|(exponent, _)| exponent);
            let mut fractions = exponents().filter(|exponent| !exponent.is_int()).peekable();
            fractions.peek().is_some()
                && (fractions
                    .any(|exponent| is_all_but_zero(exponent - Rational::from(exponent.round())))
                    || exponents()
                        .zip(exponents().skip(1))
                        .any(|(first, next)| is_all_but_zero(next - first)))
        })
    }

    /// Whether this is the expansion of `constant`, and so does not vary.
    pub(super) fn is_just(&self, constant: &Expr) -> bool {
        self.growth.valuation().is_none()
            && self.series.order().is_none()
            && self.series.terms() == Jet::constant(constant.clone()).terms()
    }

    fn of(expr: &Expr, operands: &[&Self], cutoff: &Cutoff<Rational>) -> Expanded {
        let series: Vec<&Jet<Expr>> = operands.iter().map(|operand| &operand.series).collect();
        let expansion = match expr.node() {
            Node::Sum(_) => Self::sum(operands, cutoff)?,
            Node::Product(_) => Self {
                growth: Jet::sum(operands.iter().map(|operand| &operand.growth)),
                ..compose(expr, &series, cutoff)?.into()
            },
            Node::Power([_, exponent]) if let Some(power) = exponent.as_rational() => {
                operands[0].pow(power, cutoff)?
            }
            Node::Power(_) => Self::exp(
                &operands[1]
                    .plain(cutoff)?
                    .mul(&operands[0].ln(cutoff)?, cutoff)?,
                cutoff,
            )?,
            Node::Call(Function::Exp, _) => Self::exp(&operands[0].plain(cutoff)?, cutoff)?,
            Node::Call(Function::Log, _) => operands[0].ln(cutoff)?.into(),
            Node::Call(Function::Abs, _) => operands[0].abs(cutoff)?,
            Node::Call(Function::Step, _) => operands[0].step()?.into(),
            Node::Call(function, _) if !function.is_analytic() => {
                super::piecewise::expand(*function, expr, operands, cutoff)?
            }
            Node::Call(Function::Special(function), _) => {
                special::expand(*function, expr, operands, cutoff)?
            }
            Node::Call(Function::Integral(_), _) => integral::expand(expr, operands, cutoff)?,
            Node::Binder(bound, _) => binder::expand(bound, expr, operands, cutoff)?,
            _ => Self::of_function(expr, operands, cutoff)?,
        };
        if expansion.has_doubtful_exponent() {
            return Err(NoSeries::Singular);
        }
        Ok(Self {
            is_real: branches::stays_real(expr, operands, cutoff),
            ..expansion
        })
    }

    /// Taylor's formula where it applies, and else the function's definition by simpler ones.
    pub(super) fn of_function(
        expr: &Expr,
        operands: &[&Self],
        cutoff: &Cutoff<Rational>,
    ) -> Expanded {
        let plain: Vec<Jet<Expr>> = operands
            .iter()
            .map(|operand| operand.plain(cutoff))
            .collect::<Result<_, _>>()?;
        let is_misleading = |(operand, series): (&&Self, &Jet<Expr>)| {
            series
                .coefficient(&Rational::ZERO)
                .is_some_and(|centre| operand.misleads_taylor(expr, centre))
        };
        let regular = if operands.iter().zip(&plain).any(is_misleading) {
            Err(NoSeries::Singular)
        } else {
            compose(expr, &plain.iter().collect::<Vec<_>>(), cutoff)
        };
        let (Err(NoSeries::Singular), Node::Call(function, _), Some(&argument)) =
            (&regular, expr.node(), operands.last())
        else {
            return regular.map(Self::from);
        };
        let formula = function
            .through_exp_and_log(&Expr::placeholder(), &Expr::i())
            .ok_or(NoSeries::Singular)?;
        Self::of_formula(&formula, argument, cutoff)
    }

    /// Whether Taylor's formula for `call` about the centre of this argument could hide a power of
    /// h, as tanh(log h) does, or take the wrong side of a cut.
    fn misleads_taylor(&self, call: &Expr, centre: &Expr) -> bool {
        use Function::{Asinh, Atan, Cos, Sin};
        match call.node() {
            Node::Call(Sin | Cos | Atan | Asinh, _) if self.is_real => false,
            _ if centre.depends_on(&Expr::large_logarithm()) => true,
            Node::Call(function, _) if call.has_cut() && !self.is_real => {
                !centre.has_complex_symbol() && !centre.is_off_the_cut_of(*function)
            }
            _ => false,
        }
    }

    /// The expansion of a formula in the placeholder, which stands for `argument`.
    pub(super) fn of_formula(
        formula: &Expr,
        argument: &Self,
        cutoff: &Cutoff<Rational>,
    ) -> Expanded {
        if !formula.is_finite() {
            return Err(NoSeries::Singular);
        }
        Self::of_formula_in(formula, &Expr::placeholder(), argument, cutoff)
    }

    pub(super) fn of_formula_in(
        formula: &Expr,
        z: &Expr,
        argument: &Self,
        cutoff: &Cutoff<Rational>,
    ) -> Expanded {
        Self::of_formula_with(formula, &[(z, argument)], cutoff)
    }

    /// The expansion of a formula whose symbols stand for these.
    pub(super) fn of_formula_with(
        formula: &Expr,
        values: &[(&Expr, &Self)],
        cutoff: &Cutoff<Rational>,
    ) -> Expanded {
        if !formula.is_finite() {
            return Err(NoSeries::Singular);
        }
        formula.try_fold(
            |part| values.iter().any(|(symbol, _)| part.depends_on(symbol)),
            |part, operands| match part {
                _ if let Some((_, value)) = values.iter().find(|(symbol, _)| *symbol == part) => {
                    Ok(Self::clone(value))
                }
                _ if operands.is_empty() => Ok(Self {
                    is_real: part.is_plainly_real(),
                    ..Jet::constant(part.clone()).into()
                }),
                _ => Self::of(part, operands, cutoff),
            },
        )
    }

    /// The terms with the strongest growth. The others are beyond all orders.
    pub(super) fn sum(terms: &[&Self], cutoff: &Cutoff<Rational>) -> Expanded {
        let terms: Vec<&Self> = terms
            .iter()
            .copied()
            .filter(|term| term.series.valuation().is_some())
            .collect();
        let mut dominant: Vec<&Self> = Vec::new();
        for &term in &terms {
            let excess = |over: &&Self| {
                Jet::sum([
                    &term.growth,
                    &over.growth.times_monomial(&Expr::from(-1), &Rational::ZERO),
                ])
            };
            match dominant
                .first()
                .map_or(Some(Ordering::Greater), |over| trend(&excess(over)))
                .ok_or(NoSeries::Singular)?
            {
                Ordering::Greater => dominant = vec![term],
                Ordering::Equal => dominant.push(term),
                Ordering::Less => {}
            }
        }
        let mut series = Jet::sum(dominant.iter().map(|term| &term.series));
        if dominant.len() < terms.len() {
            series = series.truncated(
                series
                    .valuation()
                    .map_or(cutoff.reach.clone(), |first| first + &cutoff.reach),
            );
        }
        Ok(Self {
            growth: dominant
                .first()
                .map_or_else(|| Jet::new([], None), |term| term.growth.clone()),
            ..series.into()
        })
    }

    /// As a series alone, in which what vanishes exponentially is beyond all orders.
    pub(super) fn plain(&self, cutoff: &Cutoff<Rational>) -> Result<Jet<Expr>, NoSeries> {
        match self.trend() {
            Some(Ordering::Equal) => Ok(self.series.clone()),
            Some(Ordering::Less) => Ok(Jet::new([], Some(cutoff.reach.clone()))),
            _ => Err(NoSeries::Singular),
        }
    }

    pub(super) fn exp(exponent: &Jet<Expr>, cutoff: &Cutoff<Rational>) -> Expanded {
        let (growth, bounded) = exponent.split_at(&Rational::ZERO);
        // A multiple of the logarithm is a power of h.
        let logarithm = Expr::large_logarithm();
        let constant = bounded
            .coefficient(&Rational::ZERO)
            .cloned()
            .unwrap_or_else(Expr::zero);
        let power = constant.diff(&logarithm);
        let shift = power
            .as_rational()
            .cloned()
            .or_else(|| stand_in(&power))
            .ok_or(NoSeries::Singular)?;
        let remainder = constant.subs(&logarithm, &Expr::zero())
            + (power - Expr::number(shift.clone())) * logarithm;
        let rest = Jet::sum([
            &bounded,
            &Jet::constant(-constant),
            &Jet::constant(remainder),
        ]);
        Ok(Self {
            growth: growth.trimmed(),
            ..compose::exp(&rest, cutoff)?
                .times_monomial(&Expr::one(), &-shift)
                .into()
        })
    }
}

/// A rational for a real constant exponent. The choice is linear, so exponents that cancel have
/// stand-ins that do.
fn stand_in(exponent: &Expr) -> Option<Rational> {
    let unit = Rational::from(Integer::ONE << STAND_IN_BITS);
    exponent
        .terms()
        .iter()
        .try_fold(Rational::ZERO, |sum, term| {
            let (coefficient, factors) = term.coefficient_and_factors();
            let irrational = Expr::product(factors.iter().cloned());
            if !irrational.is_constant() || irrational.is_inexact() {
                return None;
            }
            irrational.sign()?;
            // A large multiple of the stand-in would be far from the exponent.
            if !irrational.is_one() && approximate(&coefficient).abs() > 1e9 {
                return None;
            }
            let value = irrational.ball(4 * STAND_IN_BITS as u32);
            let is_sharp = value.radius() < Magnitude::pow2(-(STAND_IN_BITS as i64));
            let value = value.re().to_rational().filter(|_| is_sharp)?;
            Some(sum + coefficient * Rational::from((value * &unit).round()) / &unit)
        })
}
