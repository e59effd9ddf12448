//! A transform as a sum of delayed terms, each ready to be inverted.

use super::at_infinity::{
    LeadingBehaviour, SingularityAtZero, initial_value, require_bounded_near,
};
use super::delay::ExactDelay;
use super::formula::CompiledTransform;
use super::normal_form::{real_and_imaginary_parts, suits_residues};
use super::residues::{ResidueExpansion, SharedFractions};
use super::special::has_special_functions;
use super::split::{SplitFailure, first_delay, split_delays};
use super::structure::Sectorial;
use crate::algebra::{ContourRange, Expr, ExprMap};
use crate::context::{Budget, limits};
use crate::error::Result;
use crate::number::{Exponent, Rigor, Scalar};
use num_complex::Complex64;
use std::sync::{Arc, OnceLock};

/// Terms that are not rational each take an analysis and a contour, so their summed sizes have a
/// limit of their own.
const MAX_GENERAL_SIZE: usize = 30_000;

/// How much work a split may take.
#[derive(Clone, Copy)]
pub(in crate::invert) struct SplitLimits {
    /// Products in the series of delays.
    products: u64,
    /// The summed sizes of the distinct terms.
    size: u64,
}

impl SplitLimits {
    pub const CHEAP: Self = Self {
        products: 20_000,
        size: 30_000,
    };
    pub const COSTLY: Self = Self {
        products: 400_000,
        size: 2_000_000,
    };
}

/// weight·exp(-delay·s)·G(s).
pub(in crate::invert) struct DelayedTerm {
    pub delay: ExactDelay,
    pub weight: Expr,
    pub undelayed: Arc<UndelayedTransform>,
}

/// The G of a term. Terms that differ only in weight and delay share one.
pub(in crate::invert) struct UndelayedTransform {
    pub expr: Expr,
    pub at_zero: Option<SingularityAtZero>,
    /// Their inverses, times their weights (1 or i), add up to that of G.
    pub components: Vec<(Expr, TermComponent)>,
    initial_value: OnceLock<Option<Expr>>,
}

/// A part of a term that is inverted in one way.
pub(in crate::invert) enum TermComponent {
    Rational(ResidueExpansion),
    General(Box<CompiledTransform>),
}

/// The terms that start by the horizon. The transform is in normal form. Unless `by_residues`,
/// rational terms take a contour like any other.
///
/// The outer error refuses the transform; the inner one only this way of inverting it.
pub(in crate::invert) fn split_into_terms(
    transform: &Expr,
    horizon: f64,
    by_residues: bool,
    limits: SplitLimits,
) -> Result<Result<Vec<DelayedTerm>, SplitFailure>> {
    let delayed = match split_delays(transform, horizon, &Budget::new(limits.products)) {
        Ok(delayed) => delayed,
        Err(SplitFailure::NoTransform(error)) => return Err(error),
        Err(other) => return Ok(Err(other)),
    };
    if is_too_large(&delayed, limits.size) {
        return Ok(Err(SplitFailure::TooManyTerms));
    }
    let mut known: ExprMap<Arc<UndelayedTransform>> = ExprMap::default();
    let mut fractions = SharedFractions::default();
    let mut terms = Vec::with_capacity(delayed.len());
    for (delay, expr) in delayed {
        let (weight, expr) = weight_and_rest(&expr);
        if !known.contains_key(&expr) {
            let undelayed = UndelayedTransform::new(&expr, by_residues, &mut fractions)?;
            known.insert(expr.clone(), Arc::new(undelayed));
        }
        let undelayed = known[&expr].clone();
        terms.push(DelayedTerm {
            delay,
            weight,
            undelayed,
        });
    }
    Ok(Ok(terms))
}

/// The first term does not count, as no way round it would be cheaper.
fn is_too_large(delayed: &[(ExactDelay, Expr)], max_size: u64) -> bool {
    let s = Expr::s();
    let later = delayed.iter().skip(1);
    let distinct: ExprMap<()> = later
        .map(|(_, expr)| (weight_and_rest(expr).1, ()))
        .collect();
    let budget = Budget::new(max_size);
    if distinct
        .keys()
        .any(|expr| budget.spend(size_of(expr)).is_err())
    {
        return true;
    }
    let general = distinct.keys().filter(|expr| !expr.is_rational_in(&s));
    let general_size: usize = general.map(|expr| expr.parts_with(&s).len()).sum();
    general_size > MAX_GENERAL_SIZE
}

/// The parts that hold s. A high power is as much work as many.
fn size_of(expr: &Expr) -> u64 {
    let weight = |part: &Expr| {
        let power = part.base_and_exponent().1.as_integer().unwrap_or(0);
        1 + power.unsigned_abs().min(1000) / 4
    };
    expr.parts_with(&Expr::s()).into_iter().map(weight).sum()
}

/// The constant factor, and the rest.
fn weight_and_rest(expr: &Expr) -> (Expr, Expr) {
    let (fixed, varying): (Vec<Expr>, Vec<Expr>) =
        expr.factors().iter().cloned().partition(Expr::is_constant);
    (Expr::product(fixed), Expr::product(varying))
}

impl DelayedTerm {
    /// A transform that its structure shows to have no delay and no impulse, and to be singular at
    /// 0. It needs no other analysis. Rational terms are left to their residues.
    pub fn by_structure(transform: &Expr) -> Option<Self> {
        if transform.terms().iter().any(suits_residues) {
            return None;
        }
        let (weight, rest) = weight_and_rest(transform);
        let sectorial = Sectorial::about(&Expr::zero(), &rest).filter(Sectorial::vanishes)?;
        let (_, None) = real_and_imaginary_parts(&sectorial.formula).ok()? else {
            return None;
        };
        let formula = CompiledTransform::of_sectorial(&sectorial)?;
        Some(Self {
            delay: ExactDelay::zero(),
            weight,
            undelayed: Arc::new(UndelayedTransform {
                expr: sectorial.formula,
                at_zero: None,
                components: vec![(Expr::one(), TermComponent::General(Box::new(formula)))],
                initial_value: OnceLock::new(),
            }),
        })
    }

    /// Refuses a term that has no expansion for large s, and is seen to grow.
    pub fn require_bounded_near(&self, time: f64) -> Result<()> {
        for (_, component) in &self.undelayed.components {
            if let TermComponent::General(formula) = component
                && formula.singularities.range.is_none()
            {
                require_bounded_near(&**formula, time)?;
            }
        }
        Ok(())
    }

    pub fn is_all_of(&self, transform: &Expr) -> bool {
        let delay = (-&self.delay.exact * Expr::s()).exp();
        &self.weight * delay * &self.undelayed.expr == *transform
    }

    /// Takes it as known that the term has no singularity in the right half-plane. That tells
    /// something of a component only if the others are rational.
    pub fn know_to_be_stable(&self) {
        let components = self
            .undelayed
            .components
            .iter()
            .map(|(_, component)| component);
        let (general, rational): (Vec<_>, Vec<_>) =
            components.partition(|component| matches!(component, TermComponent::General(_)));
        if let [TermComponent::General(only)] = general[..] {
            let poles = rational.iter().flat_map(|part| part.known_singularities());
            only.bound_abscissa(poles.map(|pole| pole.re).fold(0.0, f64::max));
        }
    }

    /// The whole transform as one term. All delays but the first stay in it.
    pub fn unsplit(transform: &Expr) -> Result<Self> {
        let delay = first_delay(transform, &Budget::new(SplitLimits::CHEAP.products))
            .filter(|first| *first > ExactDelay::zero())
            .unwrap_or_else(ExactDelay::zero);
        let advanced = transform * (&delay.exact * Expr::s()).exp();
        let undelayed = UndelayedTransform {
            components: general_components(&advanced, ContourRange::LineWithDelays)?,
            at_zero: LeadingBehaviour::of(&advanced).singularity_at_zero(),
            expr: advanced,
            initial_value: OnceLock::new(),
        };
        Ok(Self {
            delay,
            weight: Expr::one(),
            undelayed: Arc::new(undelayed),
        })
    }

    /// Each component, with its whole weight.
    pub fn components(&self) -> impl Iterator<Item = (Expr, &TermComponent)> {
        let components = self.undelayed.components.iter();
        components.map(|(unit, component)| (unit * &self.weight, component))
    }

    /// Residues are proved as they are; a contour only on request.
    pub fn rigor_without_a_proof(&self) -> Rigor {
        let components = self.undelayed.components.iter();
        let rigors = components.map(|(_, component)| match component {
            TermComponent::Rational(residues) => residues.rigor,
            TermComponent::General(_) => Rigor::Estimated,
        });
        Rigor::weakest(rigors.chain([self.weight.rigor(), self.delay.exact.rigor()]))
    }
}

impl UndelayedTransform {
    fn new(expr: &Expr, by_residues: bool, fractions: &mut SharedFractions) -> Result<Self> {
        let takes_residues = |term: &Expr| by_residues && suits_residues(term);
        let (rational, mut general): (Vec<Expr>, Vec<Expr>) =
            expr.terms().iter().cloned().partition(takes_residues);
        let mut components = Vec::new();
        let mut is_proper = false;
        match ResidueExpansion::of(&Expr::sum(rational.clone()), fractions) {
            Some(_) if rational.is_empty() => {}
            Some(residues) => {
                is_proper = residues.is_proper;
                components.push((Expr::one(), TermComponent::Rational(residues)));
            }
            None => general.extend(rational),
        }
        let at_zero = if !general.is_empty() {
            let behaviour = LeadingBehaviour::of(expr);
            behaviour.require_polynomial_growth()?;
            // Special functions are costly, and their enclosures may be wide. Neither is to hold up
            // the other terms.
            let (special, elementary): (Vec<Expr>, Vec<Expr>) =
                general.into_iter().partition(has_special_functions);
            for terms in [elementary, special] {
                if !terms.is_empty() {
                    components.extend(general_components(
                        &Expr::sum(terms),
                        ContourRange::LeftPlane,
                    )?);
                }
            }
            behaviour.singularity_at_zero()
        } else if is_proper {
            None
        } else {
            LeadingBehaviour::of(expr).singularity_at_zero()
        };
        Ok(Self {
            expr: expr.clone(),
            at_zero,
            components,
            initial_value: OnceLock::new(),
        })
    }

    /// The limit of the inverse at 0 from the right; `None` if it cannot be found.
    pub fn initial_value(&self) -> Option<&Expr> {
        let find = || limits::enforced_apart(|| Ok(initial_value(&self.expr))).ok()?;
        self.initial_value.get_or_init(find).as_ref()
    }
}

impl TermComponent {
    /// The poles and branch points that formulas give.
    pub fn known_singularities(&self) -> &[Complex64] {
        match self {
            Self::Rational(residues) => &residues.poles,
            Self::General(formula) => &formula.singularities.points,
        }
    }
}

/// The transforms of the real and the imaginary part, since the methods need a real function.
fn general_components(expr: &Expr, range: ContourRange) -> Result<Vec<(Expr, TermComponent)>> {
    let (real, imaginary) = real_and_imaginary_parts(expr)?;
    let mut components = Vec::new();
    for (unit, part) in [(Expr::one(), Some(real)), (Expr::i(), imaginary)] {
        if let Some(part) = part.filter(|part| !part.is_zero()) {
            let formula = CompiledTransform::new(&part, range);
            components.push((unit, TermComponent::General(Box::new(formula))));
        }
    }
    Ok(components)
}
