//! The expansion of a binder: of a root by Newton's iteration, and of the others term by term.

use std::cmp::Ordering;

use super::{Expanded, Expansion};
use crate::algebra::binder::RootGrowth;
use crate::algebra::compose::about_constant;
use crate::algebra::{Binder, BinderKind, Binding, Expr, Function, Node};
use crate::number::{Cutoff, Jet, NoSeries, Rational, Scalar};

/// How far the measured coefficient of a root may be from the exact one, relative to it.
const COEFFICIENT_TOLERANCE: f64 = 0.05;

pub(super) fn expand(
    binder: &Binder,
    node: &Expr,
    operands: &[&Expansion],
    cutoff: &Cutoff<Rational>,
) -> Expanded {
    let inputs = binder.inputs().iter().zip(operands.iter().copied());
    let expander = BinderExpander {
        binding: binder.over_its_inputs(),
        inputs: inputs.collect(),
        cutoff,
    };
    if binder.kind() == BinderKind::Solve {
        expander.root(binder, node)
    } else {
        expander.term_by_term()
    }
}

struct BinderExpander<'a> {
    binding: Binding,
    inputs: Vec<(&'a Expr, &'a Expansion)>,
    cutoff: &'a Cutoff<'a, Rational>,
}

impl BinderExpander<'_> {
    fn expansion_of(&self, formula: &Expr) -> Expanded {
        Expansion::of_formula_with(formula, &self.inputs, self.cutoff)
    }

    /// The same with a series for the variable.
    fn at(
        &self,
        formula: &Expr,
        x: &Jet<Expr>,
        cutoff: &Cutoff<Rational>,
    ) -> Result<Jet<Expr>, NoSeries> {
        let is_real = self.inputs.iter().all(|(_, input)| input.is_real)
            && x.terms().iter().all(|(_, c)| c.is_plainly_real());
        let x = Expansion {
            is_real,
            ..x.clone().into()
        };
        let values = [&self.inputs[..], &[(&self.binding.variable, &x)]].concat();
        Expansion::of_formula_with(formula, &values, cutoff)?.plain(cutoff)
    }

    /// The value of a formula that does not vary.
    fn fixed(&self, formula: &Expr) -> Option<Expr> {
        if !formula.is_finite() {
            return Some(formula.clone());
        }
        let expansion = self.expansion_of(formula).ok()?;
        let (value, _) = about_constant(&expansion.series).ok()?;
        expansion.is_just(&value).then_some(value)
    }

    /// The expansion must hold evenly over the range. Where it does not, its coefficients diverge
    /// sooner or later, unless an exponential hides that.
    fn term_by_term(&self) -> Expanded {
        let Binding {
            kind,
            variable,
            body,
            limits,
        } = &self.binding;
        let limits: Option<Vec<Expr>> = limits.iter().map(|limit| self.fixed(limit)).collect();
        let Some(limits) = limits else {
            return self.with_moving_limits();
        };
        let is_unbounded = |x: &Expansion| {
            x.plain(self.cutoff)
                .and_then(|x| about_constant(&x))
                .is_err()
        };
        let may_hide = |part: &&Expr| {
            let mut unbounded = self.inputs.iter().filter(|(_, input)| is_unbounded(input));
            matches!(part.node(), Node::Call(function, _) if *function != Function::Log)
                && unbounded.any(|(symbol, _)| part.depends_on(symbol))
        };
        let moves_a_corner = |(symbol, _): &(&Expr, _)| {
            self.fixed(symbol).is_none() && self.binding.has_moving_corner(symbol)
        };
        if body.parts_with(variable).iter().any(may_hide) || self.inputs.iter().any(moves_a_corner)
        {
            return Err(NoSeries::Singular);
        }
        let is_product = *kind == BinderKind::Product;
        let term = self.expansion_of(&if is_product { body.ln() } else { body.clone() })?;
        if term.growth.valuation().is_some() {
            return Err(NoSeries::Singular);
        }
        let total = |(exponent, coefficient): &(Rational, Expr)| {
            let total = Binding {
                kind: if is_product { BinderKind::Sum } else { *kind },
                variable: variable.clone(),
                body: coefficient.clone(),
                limits: limits.clone(),
            }
            .close();
            let converges = total.is_finite() && total.has_value();
            converges
                .then(|| (exponent.clone(), total))
                .ok_or(NoSeries::Singular)
        };
        let totals: Vec<_> = term
            .series
            .terms()
            .iter()
            .map(total)
            .collect::<Result<_, _>>()?;
        // The last term only vouches for the remainder.
        let order = match (term.series.order(), totals.last()) {
            (None, _) => None,
            (Some(_), Some((last, _))) => Some(last.clone()),
            (Some(_), None) => return Err(NoSeries::Cancelled),
        };
        let series = Jet::new(totals, order);
        if is_product {
            Expansion::exp(&series, self.cutoff)
        } else {
            Ok(series.into())
        }
    }

    /// An integral between finite limits, as one from 0 to 1.
    fn with_moving_limits(&self) -> Expanded {
        let [from, to] = &self.binding.limits[..] else {
            return Err(NoSeries::Singular);
        };
        if self.binding.kind != BinderKind::Integral || !from.is_finite() || !to.is_finite() {
            return Err(NoSeries::Singular);
        }
        let limits = vec![Expr::zero(), Expr::one()];
        let name = self.binding.variable.primed();
        let share = BinderKind::Integral.variable(name.plain_name(), &limits);
        let length = to - from;
        let binding = Binding {
            kind: BinderKind::Integral,
            body: self.binding.at(&(from + &length * &share)) * length,
            variable: share,
            limits,
        };
        let inputs = self.inputs.clone();
        Self {
            binding,
            inputs,
            ..*self
        }
        .term_by_term()
    }

    fn root(&self, binder: &Binder, node: &Expr) -> Expanded {
        let centre = |(_, input): &(_, &Expansion)| {
            about_constant(&input.plain(self.cutoff)?).map(|(centre, _)| centre)
        };
        let centres: Result<Vec<Expr>, NoSeries> = self.inputs.iter().map(centre).collect();
        let (coefficient, exponent) = match centres {
            Ok(centres) => (node.with_operands(centres), Rational::ZERO),
            Err(NoSeries::Singular) => self.leading_term(binder).ok_or(NoSeries::Singular)?,
            Err(other) => return Err(other),
        };
        if !coefficient.is_finite() || !coefficient.has_value() {
            return Err(NoSeries::Singular);
        }
        let start = Jet::monomial(coefficient, exponent.clone());
        let expand =
            |formula: &Expr, x: &Jet<Expr>, cutoff: &Cutoff<Rational>| self.at(formula, x, cutoff);
        let series = self
            .binding
            .root_series(start, exponent, self.cutoff, expand)?;
        Ok(series.into())
    }

    /// The coefficient and the exponent with which a root begins, if its `s` grows without bound.
    /// Values choose among the roots of the equation's leading term.
    fn leading_term(&self, binder: &Binder) -> Option<(Expr, Rational)> {
        let [(_, s), others @ ..] = &self.inputs[..] else {
            return None;
        };
        let (rate, size, _) = s.plain(self.cutoff).ok()?.factored().ok()?;
        let others = others.iter().map(|(symbol, _)| self.fixed(symbol));
        let others: Vec<Expr> = others.collect::<Option<_>>()?;
        if binder.continued().is_empty() || size.sign() != Some(Ordering::Greater) {
            return None;
        }
        let (guess, exponent) = match binder.growth_of_root(&others) {
            Some(RootGrowth::Fading) => return Some((Expr::zero(), Rational::ZERO)),
            Some(RootGrowth::Power(coefficient, power)) => (
                Some(Expr::from(coefficient) * size.pow(&power)),
                power * rate,
            ),
            // With symbols there are no values, but the equation may be linear in the end.
            None => (None, Rational::ZERO),
        };
        // The sign of the coefficient may decide whether an exponential grows.
        let size = Expr::symbol("#size");
        let sign = guess
            .as_ref()
            .and_then(Expr::sign)
            .map_or(1, |sign| sign as i64);
        let trial = Jet::monomial(&size * Expr::from(sign), exponent.clone());
        let residual = self.at(&self.binding.body, &trial, self.cutoff).ok()?;
        let unknown = self.binding.variable.primed();
        let leading = residual
            .trimmed()
            .terms()
            .first()?
            .1
            .subs(&size, &(&unknown * Expr::from(sign)));
        let Some(guess) = guess else {
            let (slope, offset) = leading.linear_in(&unknown)?;
            return Some((-offset / slope, exponent));
        };
        let coefficient = Binding {
            kind: BinderKind::Solve,
            variable: unknown,
            body: leading,
            limits: vec![guess.clone()],
        }
        .close();
        let deviation = (&coefficient / guess).to_complex() - 1.0;
        (deviation.norm() < COEFFICIENT_TOLERANCE).then_some((coefficient, exponent))
    }
}
