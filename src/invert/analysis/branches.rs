//! Continues roots, powers and logarithms of products from large s.
//!
//! The principal value of (a·b)^p jumps where the phases of a and b add up to a half-turn, although
//! nothing is singular there. With the factors that turn the most taken out, a^p·b^p has the same
//! values for large real s, and no such cut.

use super::decay::{LeadingPower, evident_power, leading_power};
use crate::algebra::{Expr, Function, Node, postorder};
use crate::number::{Rational, Scalar};
use dashu_base::Abs;

/// `None` if the part is no root or logarithm, or its operand needs no change. A rational operand
/// is split into linear factors later.
pub(super) fn continued_from_large_s(part: &Expr, s: &Expr) -> Option<Expr> {
    let (operand, exponent) = match part.node() {
        Node::Power([base, exponent]) if exponent.as_integer().is_none() => (base, Some(exponent)),
        Node::Call(Function::Log, arguments) => (&arguments[0], None),
        _ => return None,
    };
    if operand.is_rational_in(s) {
        return None;
    }
    let RootFactors {
        growth,
        powers,
        rest,
    } = RootFactors::of(operand, s)?;
    Some(match exponent {
        Some(exponent) => {
            let powers = powers.iter().map(|(base, k)| base.power(&(k * exponent)));
            (growth * exponent).exp() * Expr::product(powers) * rest.power(exponent)
        }
        None => growth + Expr::sum(powers.iter().map(|(base, k)| k * base.ln())) + rest.ln(),
    })
}

/// Writes √(-y) as i·√y where it stands in a circular function, which is then seen to be
/// hyperbolic.
/// Textbooks spell cosh √s as cos √(-s).
pub(super) fn with_imaginary_roots_turned(transform: &Expr, s: &Expr) -> Expr {
    let is_circular = |part: &&Expr| {
        matches!(
            part.node(),
            Node::Call(Function::Sin | Function::Cos | Function::Tan, _)
        )
    };
    let circular = transform.parts_with(s).into_iter().filter(is_circular);
    let radicand = |part: &Expr| {
        let (base, exponent) = part.base_and_exponent();
        let is_negative = || evident_power(base).is_some_and(|leading| leading.is_negative);
        (exponent == Expr::ratio(1, 2) && base.depends_on(s) && is_negative()).then(|| base.clone())
    };
    let inner = postorder(circular, |part| part.depends_on(s));
    let negative = Vec::from_iter(inner.into_iter().filter_map(radicand));
    if negative.is_empty() {
        return transform.clone();
    }
    transform.rewrite(s, |part| match part.base_and_exponent() {
        (base, exponent) if negative.contains(base) => {
            Expr::from(-1).power(&exponent) * (-base).power(&exponent)
        }
        _ => part,
    })
}

/// exp(`growth`)·Π base^k·`rest`. All but the rest is positive for large real s.
struct RootFactors {
    growth: Expr,
    powers: Vec<(Expr, Expr)>,
    rest: Expr,
}

impl RootFactors {
    /// `None` if all stays in the rest.
    fn of(operand: &Expr, s: &Expr) -> Option<Self> {
        let mut growth = Expr::zero();
        let mut turning = Vec::new();
        let mut rest = Vec::new();
        for factor in operand.factors() {
            if let Some(exponent) = factor.exponent_of_e().filter(|g| is_eventually_real(g, s)) {
                growth = exponent.clone();
            } else if let Some(turns) = Turning::of(factor, s) {
                turning.push(turns);
            } else {
                rest.push(factor.clone());
            }
        }
        let total = |is_growing: bool| {
            let powers = turning.iter().map(Turning::power);
            let chosen = powers.filter(|power| (*power > Rational::ZERO) == is_growing);
            chosen.fold(Rational::ZERO, |sum, power| sum + power.abs())
        };
        let passes_a_half_turn = total(true).max(total(false)) > Rational::ONE;
        let mut powers = Vec::new();
        for turns in &turning {
            if passes_a_half_turn {
                turns.take_out(&mut powers, &mut rest, s);
            } else {
                rest.push(turns.factor.clone());
            }
        }
        (passes_a_half_turn || !growth.is_zero()).then(|| Self {
            growth,
            powers,
            rest: Expr::product(rest),
        })
    }
}

/// A power of s, or of a sum that grows or falls like one.
struct Turning {
    factor: Expr,
    exponent: Rational,
    /// That of the base.
    leading: LeadingPower,
}

impl Turning {
    fn of(factor: &Expr, s: &Expr) -> Option<Self> {
        let (base, exponent) = factor.base_and_exponent();
        let is_a_sum = base.terms().len() > 1 && base.depends_on(s);
        (is_a_sum || base == s).then_some(())?;
        let exponent = exponent.as_rational()?.clone();
        let leading = leading_power(base).filter(|leading| !leading.power.is_zero())?;
        (exponent.is_int() || !leading.is_negative).then(|| Self {
            factor: factor.clone(),
            exponent,
            leading,
        })
    }

    fn power(&self) -> Rational {
        &self.exponent * &self.leading.power
    }

    fn take_out(&self, powers: &mut Vec<(Expr, Expr)>, rest: &mut Vec<Expr>, s: &Expr) {
        let exponent = Expr::number(self.exponent.clone());
        let mut base = self.factor.base_and_exponent().0.clone();
        if self.leading.is_negative {
            base = -base;
            rest.push(Expr::from(-1).power(&exponent));
        }
        let power = &self.leading.power;
        if power.clone().abs() > Rational::ONE && !base.is_rational_in(s) {
            let monomial = s.pow(power);
            base = Expr::sum(base.terms().iter().map(|term| term / &monomial));
            powers.push((s.clone(), exponent.scale(power)));
        }
        powers.push((base, exponent));
    }
}

fn is_eventually_real(exponent: &Expr, s: &Expr) -> bool {
    let is_real = |term: &Expr| leading_power(term).is_some();
    let is_complex = |part: &Expr| part.is_constant() && part.sign_or_zero().is_none();
    exponent.depends_on(s) && !exponent.has_part(is_complex) && exponent.terms().iter().all(is_real)
}
