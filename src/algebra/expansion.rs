//! How an expression behaves as a variable nears a point or infinity.
//!
//! With h the small quantity, the behaviour is exp(growth)·series. Both are Puiseux series in h whose coefficients may
//! hold log(1/h); the growth has only negative exponents. That covers Taylor and Laurent series, fractional powers,
//! logarithms, and factors such as exp(-sqrt(s)).

use super::compose::{self, compose};
use super::{Expr, Node};
use crate::number::{Budget, Cutoff, Function, Jet, NoSeries, Rational, Scalar};
use std::cmp::Ordering;

const PRODUCTS_ALLOWED: u64 = 3_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Expansion {
    pub growth: Jet<Expr>,
    pub series: Jet<Expr>,
}

type Expanded = Result<Expansion, NoSeries>;

impl Expr {
    /// log(1/h), as it appears in the coefficients of an [`Expansion`].
    pub(crate) fn large_logarithm() -> Self {
        Self::symbol("#log")
    }

    /// The expansion in h = x - `point` as h falls to 0, or in h = 1/x if the point is infinite, with all terms up
    /// to and including h^`degree`.
    pub(crate) fn expansion(&self, x: &Self, point: &Self, degree: &Rational) -> Expanded {
        let variable = match point.node() {
            Node::Infinity(sign) => Jet::monomial(Self::number(*sign as i8), Rational::NEG_ONE),
            _ => Jet::new([(Rational::ZERO, point.clone()), (Rational::ONE, Self::one())], None),
        };
        let budget = Budget::new(PRODUCTS_ALLOWED);
        let mut cutoff = Cutoff { reach: degree.clone().max(Rational::ZERO) + Rational::ONE, budget: &budget };
        for _ in 0..6 {
            let expanded = self.try_fold(
                |part| part.depends_on(x),
                |part, operands| match part {
                    _ if part == x => Ok(variable.clone().into()),
                    _ if operands.is_empty() => Ok(Jet::constant(part.clone()).into()),
                    _ => Expansion::of(part, operands, &cutoff),
                },
            );
            cutoff.reach += match expanded {
                Ok(expansion) if expansion.series.knows(degree) => return Ok(expansion),
                Ok(expansion) => expansion.series.order().map_or(Rational::ONE, |order| degree - order + Rational::ONE),
                Err(NoSeries::Cancelled) => cutoff.reach.clone(),
                Err(other) => return Err(other),
            };
        }
        Err(NoSeries::Cancelled)
    }

    /// The Taylor coefficients at `point` up to `degree`. Removable singularities do no harm.
    pub(crate) fn taylor_coefficients(&self, x: &Self, point: &Self, degree: usize) -> Result<Vec<Self>, NoSeries> {
        let Expansion { growth, series } = self.expansion(x, point, &degree.into())?;
        let mut irregular = series.terms().iter().filter(|(exponent, coefficient)| {
            *exponent <= degree.into()
                && (*exponent < Rational::ZERO
                    || !exponent.is_int()
                    || coefficient.depends_on(&Self::large_logarithm()))
        });
        if growth.valuation().is_some() || irregular.any(|(_, coefficient)| !coefficient.vanishes()) {
            return Err(NoSeries::Singular);
        }
        Ok((0..=degree).map(|power| series.coefficient(&power.into()).cloned().unwrap_or_else(Self::zero)).collect())
    }

    /// The limit as x falls to `point`, or tends to it if it is infinite; `None` if none is found.
    pub(crate) fn limit(&self, x: &Self, point: &Self) -> Option<Self> {
        let expansion = self.expansion(x, point, &Rational::ZERO).ok()?;
        let series = expansion.series.trimmed();
        let unbounded = |coefficient: &Self| eventual_sign(coefficient).map(Self::infinity);
        match (expansion.trend()?, series.terms().first()) {
            (Ordering::Less, _) | (Ordering::Equal, None) => Some(Self::zero()),
            (Ordering::Greater, leading) => {
                unbounded(&leading?.1).filter(|_| expansion.growth.terms().iter().all(|(_, c)| c.sign().is_some()))
            }
            (Ordering::Equal, Some((exponent, coefficient))) => match exponent.cmp(&Rational::ZERO) {
                Ordering::Greater => Some(Self::zero()),
                Ordering::Less => unbounded(coefficient),
                Ordering::Equal if coefficient.depends_on(&Self::large_logarithm()) => {
                    coefficient.subs(&Self::large_logarithm(), x).limit(x, &Self::infinity(Ordering::Greater))
                }
                Ordering::Equal => Some(coefficient.clone()),
            },
        }
    }
}

/// The sign of a coefficient once the logarithm in it is large.
fn eventual_sign(coefficient: &Expr) -> Option<Ordering> {
    coefficient.subs(&Expr::large_logarithm(), &Expr::number(1u128 << 100)).sign()
}

/// Whether exp(`growth`) tends to zero or infinity, or is 1; `None` if it oscillates or cannot be told.
fn trend(growth: &Jet<Expr>) -> Option<Ordering> {
    let Some((_, leading)) = growth.trimmed().terms().first().cloned() else { return Some(Ordering::Equal) };
    eventual_sign(&leading).or_else(|| leading.is_constant().then(|| leading.accurate_ball().sign())?)
}

impl From<Jet<Expr>> for Expansion {
    fn from(series: Jet<Expr>) -> Self {
        Self { growth: Jet::new([], None), series }
    }
}

impl Expansion {
    /// `Less` if an exponential factor makes the expression vanish, `Greater` if one makes it explode.
    pub fn trend(&self) -> Option<Ordering> {
        trend(&self.growth)
    }

    fn of(expr: &Expr, operands: &[&Self], cutoff: &Cutoff<Rational>) -> Expanded {
        let series: Vec<&Jet<Expr>> = operands.iter().map(|operand| &operand.series).collect();
        match expr.node() {
            Node::Sum(_) => Self::sum(operands, cutoff),
            Node::Product(_) => Ok(Self {
                growth: Jet::sum(operands.iter().map(|operand| &operand.growth)),
                series: compose(expr, &series, cutoff)?,
            }),
            Node::Power([_, exponent]) if exponent.as_rational().is_some() => Ok(Self {
                growth: operands[0].growth.times_monomial(exponent, &Rational::ZERO),
                series: compose(expr, &series, cutoff)?,
            }),
            Node::Power(_) => Self::exp(&operands[1].plain(cutoff)?.mul(&operands[0].ln(cutoff)?, cutoff)?, cutoff),
            Node::Call(Function::Exp, _) => Self::exp(&operands[0].plain(cutoff)?, cutoff),
            Node::Call(Function::Log, _) => Ok(operands[0].ln(cutoff)?.into()),
            Node::Call(function @ (Function::Abs | Function::Step), _) => {
                let sign = eventual_sign(&operands[0].series.factored()?.1).ok_or(NoSeries::Singular)?;
                Ok(match function {
                    Function::Abs => Self {
                        series: series[0].times_monomial(&Expr::number(sign as i8), &Rational::ZERO),
                        ..operands[0].clone()
                    },
                    _ => Jet::constant(Expr::number(u8::from(sign.is_gt()))).into(),
                })
            }
            _ => Self::of_function(expr, operands, cutoff),
        }
    }

    /// Taylor's formula where it applies, and else the function's definition by simpler ones.
    fn of_function(expr: &Expr, operands: &[&Self], cutoff: &Cutoff<Rational>) -> Expanded {
        let plain: Vec<Jet<Expr>> = operands.iter().map(|operand| operand.plain(cutoff)).collect::<Result<_, _>>()?;
        let regular = compose(expr, &plain.iter().collect::<Vec<_>>(), cutoff);
        let (Err(NoSeries::Singular), Node::Call(function, _), Some(&argument)) =
            (&regular, expr.node(), operands.last())
        else {
            return regular.map(Self::from);
        };
        let z = Expr::placeholder();
        let formula = function.through_exp_and_log(&z, &Expr::i()).ok_or(NoSeries::Singular)?;
        formula.try_fold(
            |part| part.depends_on(&z),
            |part, operands| match part {
                _ if *part == z => Ok(argument.clone()),
                _ if operands.is_empty() => Ok(Jet::constant(part.clone()).into()),
                _ => Self::of(part, operands, cutoff),
            },
        )
    }

    /// The terms with the strongest growth. The others are beyond all orders.
    fn sum(terms: &[&Self], cutoff: &Cutoff<Rational>) -> Expanded {
        let terms: Vec<&Self> = terms.iter().copied().filter(|term| term.series.valuation().is_some()).collect();
        let mut dominant: Vec<&Self> = Vec::new();
        for &term in &terms {
            let excess =
                |over: &&Self| Jet::sum([&term.growth, &over.growth.times_monomial(&Expr::from(-1), &Rational::ZERO)]);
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
            series = series.truncated(series.valuation().map_or(cutoff.reach.clone(), |first| first + &cutoff.reach));
        }
        Ok(Self { growth: dominant.first().map_or_else(|| Jet::new([], None), |term| term.growth.clone()), series })
    }

    /// As a series alone, in which what vanishes exponentially is beyond all orders.
    fn plain(&self, cutoff: &Cutoff<Rational>) -> Result<Jet<Expr>, NoSeries> {
        match self.trend() {
            Some(Ordering::Equal) => Ok(self.series.clone()),
            Some(Ordering::Less) => Ok(Jet::new([], Some(cutoff.reach.clone()))),
            _ => Err(NoSeries::Singular),
        }
    }

    fn exp(exponent: &Jet<Expr>, cutoff: &Cutoff<Rational>) -> Expanded {
        let (growth, bounded) = exponent.split_at(&Rational::ZERO);
        // A rational multiple of the logarithm is a power of h.
        let logarithm = Expr::large_logarithm();
        let power = bounded.coefficient(&Rational::ZERO).map_or_else(Expr::zero, |constant| constant.diff(&logarithm));
        let shift = power.as_rational().ok_or(NoSeries::Singular)?;
        let rest = Jet::sum([&bounded, &Jet::constant(-&power * logarithm)]);
        Ok(Self {
            growth: growth.trimmed(),
            series: compose::exp(&rest, cutoff)?.times_monomial(&Expr::one(), &-shift),
        })
    }

    fn ln(&self, cutoff: &Cutoff<Rational>) -> Result<Jet<Expr>, NoSeries> {
        let (exponent, coefficient, rest) = self.series.factored()?;
        let constant = Jet::constant(coefficient.ln() - Expr::large_logarithm().scale(&exponent));
        Ok(Jet::sum([&self.growth, &constant, &rest.ln_1p(cutoff)?]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Function::*;

    #[test]
    fn limits_see_through_cancellation_and_growth() {
        let (s, n, infinity) = (Expr::s(), Expr::from, Expr::infinity(Ordering::Greater));
        let at_zero = |expr: Expr| expr.limit(&s, &n(0));
        let at_infinity = |expr: Expr| expr.limit(&s, &infinity);
        assert_eq!(at_zero((n(1) - (n(-2) * &s).exp()) / &s), Some(n(2)));
        assert_eq!(at_zero((s.through(Sin) - &s) / s.powi(3)), Some(Expr::ratio(-1, 6)));
        assert_eq!(at_zero(&s * s.ln()), Some(n(0)));
        assert_eq!(at_zero(s.ln()), Some(-&infinity));
        assert_eq!(at_infinity(&s * ((s.powi(2) + n(1)).sqrt() - &s)), Some(Expr::ratio(1, 2)));
        assert_eq!(at_infinity(s.sqrt().exp() / s.sqrt().through(Cosh)), Some(n(2)));
        assert_eq!(at_infinity(s.powi(9) * (-s.sqrt()).exp()), Some(n(0)));
        assert_eq!(at_infinity((n(1) + s.recip()).power(&s)), Some(n(1).exp()));
        assert_eq!(at_infinity(s.through(Sin)), None);
    }

    #[test]
    fn taylor_coefficients_are_exact() {
        let s = Expr::s();
        let tangent = s.through(Tan).taylor_coefficients(&s, &Expr::zero(), 7).unwrap();
        assert_eq!(
            [&tangent[3], &tangent[5], &tangent[7]],
            [&Expr::ratio(1, 3), &Expr::ratio(2, 15), &Expr::ratio(17, 315)]
        );
        assert_eq!(s.sqrt().taylor_coefficients(&s, &Expr::zero(), 1), Err(NoSeries::Singular));
    }
}
