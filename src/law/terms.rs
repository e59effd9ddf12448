//! The formulas in time of which densities and survival functions are made, and their Laplace integrals.

use crate::algebra::{Expr, ExprMap, Node};
use crate::error::{Result, bail};
use crate::number::{Function, Scalar, Special};

/// Products of terms in one multiplication.
const MAX_PRODUCTS: usize = 100_000;

/// Time, in these formulas. No script can spell it.
pub(super) fn time() -> Expr {
    Expr::symbol("#time")
}

/// coefficient · x^power · exp(-decay·x) · rest(x), where the rest is 1 or falls faster than any power.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub coefficient: Expr,
    pub power: Expr,
    pub decay: Expr,
    pub rest: Expr,
}

impl Term {
    pub fn new(coefficient: Expr, power: impl Into<Expr>, decay: impl Into<Expr>) -> Self {
        Self { coefficient, power: power.into(), decay: decay.into(), rest: Expr::one() }
    }

    pub fn times_rest(self, factor: Expr) -> Self {
        Self { rest: self.rest * factor, ..self }
    }

    fn times(&self, other: &Self) -> Self {
        Self::new(&self.coefficient * &other.coefficient, &self.power + &other.power, &self.decay + &other.decay)
            .times_rest(&self.rest * &other.rest)
    }

    fn at(&self, x: &Expr) -> Expr {
        let power = if self.power.is_zero() { Expr::one() } else { x.power(&self.power) };
        &self.coefficient * power * (-&self.decay * x).exp() * self.rest.subs(&time(), x)
    }

    /// The derivative of the rest, if that is one incomplete gamma function.
    fn slope_of_rest(&self) -> Option<Self> {
        let Node::Call(Function::Special(Special::GammaInc), arguments) = self.rest.node() else { return None };
        let (shape, rate) = (&arguments[0], &arguments[1] / time());
        Some(Self::new(-rate.power(shape), shape - Expr::one(), rate))
    }

    /// The transform in `s` of the term, with `start` as the origin of time.
    fn transform_from(&self, start: &Expr) -> Result<Expr> {
        let (z, next) = (Expr::s() + &self.decay, &self.power + Expr::one());
        let whole_power = self.power.as_integer().filter(|power| *power >= 0);
        let integral = match whole_power {
            Some(power) if let Some(slope) = self.slope_of_rest() => {
                let by_parts = |(k, weight): (i64, Expr)| -> Result<Expr> {
                    let plain = Self::new(Expr::one(), k, self.decay.clone());
                    Ok(weight
                        * (plain.clone().times_rest(self.rest.clone()).at(start)
                            + plain.times(&slope).transform_from(start)?))
                };
                let terms: Vec<Expr> = antiderivative(power, &z).map(by_parts).collect::<Result<_>>()?;
                return Ok(&self.coefficient * Expr::sum(terms));
            }
            _ if !self.rest.is_one() => bail!("a race between these laws has no closed form"),
            _ if start.is_zero() => next.special(Special::Gamma) * z.power(&-next),
            Some(power) => Expr::sum(antiderivative(power, &z).map(|(k, weight)| weight * start.powi(k))),
            None => start.power(&next) * (start * z).special_of_order(Special::ExpIntScaled, &-&self.power),
        };
        Ok(&self.coefficient * (-&self.decay * start).exp() * integral)
    }
}

/// Each k with its weight, where ∫ from x to ∞ of u^`power`·exp(-z·u) du = exp(-z·x)·Σ weight·x^k.
fn antiderivative(power: i64, z: &Expr) -> impl Iterator<Item = (i64, Expr)> {
    (0..=power)
        .rev()
        .scan(z.recip(), move |weight, k| Some((k, std::mem::replace(weight, &*weight * Expr::from(k) / z))))
}

/// A sum of unlike terms.
#[derive(Clone, Debug, Default)]
pub(super) struct Terms(Vec<Term>);

impl FromIterator<Term> for Terms {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Self {
        let (mut unlike, mut places) = (Vec::<Term>::new(), ExprMap::default());
        for term in terms {
            let shape = Term { coefficient: Expr::one(), ..term.clone() }.at(&time());
            let place = *places.entry(shape).or_insert(unlike.len());
            match unlike.get_mut(place) {
                Some(like) => like.coefficient = &like.coefficient + term.coefficient,
                None => unlike.push(term),
            }
        }
        unlike.retain(|term| !term.coefficient.is_zero());
        Self(unlike)
    }
}

impl From<Term> for Terms {
    fn from(term: Term) -> Self {
        Self(vec![term])
    }
}

impl Terms {
    pub fn constant(value: Expr) -> Self {
        Term::new(value, 0, 0).into()
    }

    /// The inverse of a rational transform in `s`, without its impulses.
    pub fn of_rational(transform: &Expr) -> Result<Self> {
        let Some(fractions) = transform.partial_fractions(&Expr::s()) else {
            bail!("a law has too many phases for its eigenvalues to be found");
        };
        let terms = fractions.parts().flat_map(|part| {
            let present = (0..).zip(&part.coefficients).filter(|(_, coefficient)| !coefficient.vanishes());
            present.map(|(k, c)| Term::new(c / Expr::from(k + 1).special(Special::Gamma), k, -&part.pole))
        });
        Ok(terms.collect())
    }

    pub fn times(&self, other: &Self) -> Result<Self> {
        if self.0.len() * other.0.len() > MAX_PRODUCTS {
            bail!("the laws that race have too many phases between them");
        }
        Ok(self.0.iter().flat_map(|left| other.0.iter().map(|right| left.times(right))).collect())
    }

    pub fn at(&self, x: &Expr) -> Expr {
        Expr::sum(self.0.iter().map(|term| term.at(x)))
    }

    /// The integral of exp(-s·(x - `origin`)) times the sum, between two times of which the second may be infinite.
    pub fn transform(&self, from: &Expr, to: &Expr, origin: &Expr) -> Result<Expr> {
        let tail = |start: &Expr| -> Result<Expr> {
            if !start.is_finite() {
                return Ok(Expr::zero());
            }
            let terms: Vec<Expr> = self.0.iter().map(|term| term.transform_from(start)).collect::<Result<_>>()?;
            Ok(((origin - start) * Expr::s()).exp() * Expr::sum(terms))
        };
        Ok(tail(from)? - tail(to)?)
    }
}
