//! The leading behaviour of what has no expansion: bounded oscillations, symbolic powers, and
//! towers of exponentials.
//!
//! A function of a large variable is written as a bounded factor times a positive scale. Two scales
//! are compared by the limit of the difference of their logarithms, as in Hardy 1910. The factor is
//! known only to end up in a disc, so where leading terms cancel, a bound is all that remains.

mod disc;

use super::branches::distance_from_cut;
use super::large;
use crate::algebra::{Expr, ExprMap, Function, Node, Special};
use crate::number::{Jet, Rational, Scalar};
use disc::Disc;
use std::cmp::Ordering;

const MAX_DEPTH: u32 = 40;
const MAX_FORMULAS: usize = 2000;

/// `factor`·exp(`logarithm`).
#[derive(Clone)]
struct Asymptote {
    factor: Disc,
    /// Real, once the variable is large.
    logarithm: Expr,
    is_real: bool,
}

impl Asymptote {
    fn bounded(factor: Disc, is_real: bool) -> Self {
        Self {
            factor,
            logarithm: Expr::zero(),
            is_real,
        }
    }

    fn constant(value: Expr) -> Self {
        let is_real = value.is_plainly_real();
        Self::bounded(Disc::point(value), is_real)
    }

    fn sign(&self) -> Option<Ordering> {
        self.factor.sign().filter(|_| self.is_real)
    }

    fn times(&self, other: &Self) -> Self {
        Self {
            factor: self.factor.times(&other.factor),
            logarithm: &self.logarithm + &other.logarithm,
            is_real: self.is_real && other.is_real,
        }
    }

    fn pow(&self, exponent: &Expr) -> Option<Self> {
        let is_positive = self.sign() == Some(Ordering::Greater);
        let factor = match exponent.as_integer() {
            _ if is_positive => self.factor.real_image(|x| x.power(exponent)),
            Some(whole @ 0..) => self.factor.powi(whole),
            Some(whole) => self.factor.recip()?.powi(whole.checked_neg()?),
            None if exponent.sign()?.is_gt() => {
                Disc::about_zero(self.factor.reach().power(exponent))
            }
            None => return None,
        };
        let is_real = is_positive || (self.is_real && exponent.as_integer().is_some());
        Some(Self {
            factor,
            logarithm: &self.logarithm * exponent,
            is_real,
        })
    }
}

/// Finds asymptotes and limits of formulas in [`large`], and remembers them.
#[derive(Default)]
pub(super) struct Asymptotes {
    known: ExprMap<Option<Asymptote>>,
    depth: u32,
}

impl Asymptotes {
    pub fn limit(&mut self, formula: &Expr) -> Option<Expr> {
        if !formula.depends_on(&large()) {
            return Some(formula.clone());
        }
        let infinity = Expr::infinity(Ordering::Greater);
        if let Some(limit) = formula.limit(&large(), &infinity) {
            return Some(limit);
        }
        let asymptote = self.of(formula)?;
        if let Some(disc) = self.nested(|this| this.on_scale(&asymptote, &Expr::zero())) {
            return disc.as_point();
        }
        let has_direction = asymptote.is_real || asymptote.factor.is_point();
        let sign = asymptote.factor.sign().filter(|_| has_direction)?;
        let growth = self.nested(|this| this.limit(&asymptote.logarithm))?;
        (growth == infinity).then(|| Expr::infinity(sign))
    }

    fn nested<T>(&mut self, find: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.depth += 1;
        let found = if self.depth < MAX_DEPTH && self.known.len() < MAX_FORMULAS {
            find(self)
        } else {
            None
        };
        self.depth -= 1;
        found
    }

    /// Where the function ends up after division by exp(`logarithm`); `None` if that is not known
    /// to be bounded.
    fn on_scale(&mut self, asymptote: &Asymptote, logarithm: &Expr) -> Option<Disc> {
        let ratio = self.limit(&(&asymptote.logarithm - logarithm))?.exp();
        ratio
            .is_finite()
            .then(|| asymptote.factor.times(&Disc::point(ratio)))
    }

    fn of(&mut self, formula: &Expr) -> Option<Asymptote> {
        if !formula.depends_on(&large()) {
            return formula
                .is_finite()
                .then(|| Asymptote::constant(formula.clone()));
        }
        if let Some(known) = self.known.get(formula) {
            return known.clone();
        }
        // A formula that leads back to itself gets no answer.
        self.known.insert(formula.clone(), None);
        let found = self.nested(|this| {
            this.by_series(formula)
                .or_else(|| this.by_symbolic_power(formula))
                .or_else(|| this.by_operands(formula))
        });
        self.known.insert(formula.clone(), found.clone());
        found
    }

    fn by_series(&mut self, formula: &Expr) -> Option<Asymptote> {
        let expansion = formula
            .first_term_at_infinity(&large())
            .filter(|expansion| expansion.has_real_growth())?;
        let Some((exponent, leading)) = expansion.series.trimmed().terms().first().cloned() else {
            return Some(Asymptote::constant(Expr::zero()));
        };
        let slow = self.of(&leading.with_logarithm_as_variable())?;
        let logarithm =
            slow.logarithm.subs(&large(), &large().ln()) - large().ln().scale(&exponent);
        Some(Asymptote {
            logarithm: logarithm + summed(&expansion.growth),
            is_real: expansion.is_real,
            ..slow
        })
    }

    /// A function of x^a alone has a series in that.
    fn by_symbolic_power(&mut self, formula: &Expr) -> Option<Asymptote> {
        let exponent = formula.parts_with(&large()).into_iter().find_map(|part| {
            let (base, exponent) = part.base_and_exponent();
            let size = &exponent * Expr::number(exponent.sign()? as i8);
            (*base == large() && !size.is_constant() && !size.depends_on(base)).then_some(size)
        })?;
        let found = self.by_series(&formula.subs(&large(), &large().power(&exponent.recip())))?;
        self.composed(found, &large().power(&exponent))
    }

    /// With the variable replaced by another function that grows.
    fn composed(&mut self, outer: Asymptote, inner: &Expr) -> Option<Asymptote> {
        let power = outer.logarithm.diff(&large()) * large();
        if power.depends_on(&large()) || outer.logarithm != &power * large().ln() {
            return Some(Asymptote {
                logarithm: outer.logarithm.subs(&large(), inner),
                ..outer
            });
        }
        let inner = match inner.base_and_exponent() {
            (base, exponent) if *base == large() => Asymptote {
                logarithm: exponent * base.ln(),
                ..Asymptote::constant(Expr::one())
            },
            _ => self.of(inner)?,
        };
        let factor = Asymptote::bounded(outer.factor, outer.is_real);
        Some(inner.pow(&power)?.times(&factor))
    }

    fn by_operands(&mut self, formula: &Expr) -> Option<Asymptote> {
        match (formula.node(), formula.operands()) {
            (Node::Sum(_), terms) => self.of_sum(terms),
            (Node::Product(_), factors) => {
                let one = Asymptote::constant(Expr::one());
                factors.iter().try_fold(one, |product, factor| {
                    Some(product.times(&self.of(factor)?))
                })
            }
            (Node::Power(_), [base, exponent])
                if !exponent.depends_on(&large()) && exponent.is_proved_real() =>
            {
                self.of(base)?.pow(exponent)
            }
            (Node::Power(_), [base, exponent]) => self.of_exponential(&(exponent * base.ln())),
            (Node::Call(Function::Exp, _), [exponent]) => self.of_exponential(exponent),
            (Node::Call(Function::Mod, _), [x, modulus]) => {
                let is_real = self.of(x)?.is_real && modulus.is_real();
                let size = modulus.through(Function::Abs);
                (is_real && !modulus.depends_on(&large()))
                    .then(|| Asymptote::bounded(Disc::about_zero(size), true))
            }
            (Node::Call(function, _), [orders @ .., argument])
                if orders.iter().all(|x| !x.depends_on(&large())) =>
            {
                let found = self.by_limit_of_argument(formula, argument);
                found.or_else(|| self.by_bound(*function, formula, argument))
            }
            _ => None,
        }
    }

    /// On the scale of a term that no other outgrows, or else on that of 1.
    fn of_sum(&mut self, terms: &[Expr]) -> Option<Asymptote> {
        let terms: Vec<Asymptote> = terms
            .iter()
            .map(|term| self.of(term))
            .collect::<Option<_>>()?;
        let is_real = terms.iter().all(|term| term.is_real);
        terms
            .iter()
            .map(|term| term.logarithm.clone())
            .chain([Expr::zero()])
            .find_map(|logarithm| {
                let add = |sum: Disc, term| Some(sum.plus(&self.on_scale(term, &logarithm)?));
                let factor = terms.iter().try_fold(Disc::point(Expr::zero()), add)?;
                Some(Asymptote {
                    factor,
                    logarithm,
                    is_real,
                })
            })
    }

    fn of_exponential(&mut self, exponent: &Expr) -> Option<Asymptote> {
        let inner = self.of(exponent)?;
        match self.on_scale(&inner, &Expr::zero()) {
            Some(disc) if inner.is_real || disc.is_point() => Some(Asymptote::bounded(
                disc.real_image(Scalar::exp),
                inner.is_real,
            )),
            _ if inner.is_real => Some(Asymptote {
                logarithm: exponent.clone(),
                ..Asymptote::constant(Expr::one())
            }),
            _ => {
                let circle = Asymptote::bounded(Disc::about_zero(Expr::one()), false);
                let real_part = exponent.real_part()?.expanded().ok()?;
                self.of(&real_part)?.is_real.then_some(Asymptote {
                    logarithm: real_part,
                    ..circle
                })
            }
        }
    }

    /// For a real argument that has a limit, from the function's own series there.
    fn by_limit_of_argument(&mut self, call: &Expr, argument: &Expr) -> Option<Asymptote> {
        self.of(argument).filter(|inner| inner.is_real)?;
        let at = |path: Expr| {
            call.with_operands([&call.operands()[..call.operands().len() - 1], &[path]].concat())
        };
        let end = self.limit(argument)?;
        if let Node::Infinity(sign) = end.node() {
            let side = Expr::number(*sign as i8);
            let outer = self.by_series(&at(&side * large()))?;
            return self.composed(outer, &(side * argument));
        }
        let offset = argument - &end;
        if let Some(sign) = self.of(&offset).and_then(|offset| offset.sign()) {
            let side = Expr::number(sign as i8);
            let outer = self.by_series(&at(&end + &side / large()))?;
            return self.composed(outer, &(side / offset));
        }
        // The argument may cross its limit, so the function must be continuous there.
        let value = at(end.clone());
        let agrees =
            |side: i64| self.limit(&at(&end + Expr::from(side) / large())).as_ref() == Some(&value);
        let is_continuous = value.is_finite() && [-1, 1].into_iter().all(agrees);
        is_continuous.then(|| Asymptote::bounded(Disc::point(value), self.is_real(call)))
    }

    /// Whether a function of real operands is real.
    fn is_real(&mut self, call: &Expr) -> bool {
        let operands = call.operands();
        operands
            .iter()
            .all(|operand| self.of(operand).is_some_and(|operand| operand.is_real))
            && distance_from_cut(call).is_none_or(|(position, margin)| {
                let margin = self.of(&margin.subs(&Expr::placeholder(), &operands[position]));
                margin.is_some_and(|margin| margin.sign() == Some(Ordering::Greater))
            })
    }

    /// From what holds of the function whatever its argument does.
    fn by_bound(&mut self, function: Function, call: &Expr, argument: &Expr) -> Option<Asymptote> {
        use Function::*;
        let inner = self.of(argument);
        let is_real = argument.is_real() || inner.as_ref().is_some_and(|inner| inner.is_real);
        let within = |bound: Expr| Some(Asymptote::bounded(Disc::about_zero(bound), true));
        match function {
            Abs => inner.map(|inner| Asymptote {
                factor: inner.factor.abs(),
                is_real: true,
                ..inner
            }),
            Log => self.of_logarithm(inner?),
            _ if !is_real => None,
            Step if let Some(sign) = inner.as_ref().and_then(Asymptote::sign) => {
                Some(Asymptote::constant(Expr::number(u8::from(sign.is_gt()))))
            }
            Sin | Cos | Tanh | Step | Sign | Special(self::Special::Erf) => within(Expr::one()),
            Floor => self.of(&(argument - Expr::apply(Mod, vec![argument.clone(), Expr::one()]))),
            Ceil => self.of(&(argument + Expr::apply(Mod, vec![-argument, Expr::one()]))),
            Atan | Special(self::Special::Erfc) => within(Expr::from(2)),
            Sinh | Cosh => self.of(&function.through_exp_and_log(argument, &Expr::i())?),
            // DLMF 10.17.3.
            Special(self::Special::BesselJ)
                if self.limit(argument)? == Expr::infinity(Ordering::Greater) =>
            {
                call.operands()[0].is_real().then_some(())?;
                let amplitude = inner?.pow(&Expr::ratio(-1, 2))?;
                Some(amplitude.times(&within(Expr::one())?))
            }
            _ => None,
        }
    }

    /// The logarithm of the scale prevails, unless it is bounded.
    fn of_logarithm(&mut self, inner: Asymptote) -> Option<Asymptote> {
        let is_real = inner.sign() == Some(Ordering::Greater);
        inner.factor.recip()?;
        if !self.limit(&inner.logarithm)?.is_finite() {
            return Some(Asymptote {
                is_real,
                ..self.of(&inner.logarithm)?
            });
        }
        let disc = self.on_scale(&inner, &Expr::zero()).filter(|_| is_real)?;
        Some(Asymptote::bounded(disc.real_image(Scalar::ln), true))
    }
}

/// An exact series as a formula in the large variable.
fn summed(series: &Jet<Expr>) -> Expr {
    let term = |(exponent, coefficient): &(Rational, Expr)| coefficient * large().pow(&-exponent);
    Expr::sum(series.terms().iter().map(term)).subs(&Expr::large_logarithm(), &large().ln())
}
