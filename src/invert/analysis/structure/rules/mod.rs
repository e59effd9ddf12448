//! How bounds on phases pass through each operation.

mod sums;

use super::functions::{phase_rule, zero_free_range};
use super::phases::{Phase, PhaseBounds, SLACK};
use crate::algebra::{Expr, ExprMap, Function, Node, SingularSet, Special};
use crate::invert::analysis::calls::as_special;
use crate::number::Scalar;
use std::cmp::Ordering;

/// What is known of a part that is analytic in the sector.
#[derive(Clone)]
enum SectorFact {
    /// It has no zeros, and is real on the real axis.
    Phased(SignedPhase),
    Bounded(PowerBound),
    /// It has no zeros.
    ZeroFree,
    /// Nothing more.
    Analytic,
}

#[derive(Clone)]
struct SignedPhase {
    is_negative: bool,
    /// That of the part, or of its negative.
    phase: Phase,
}

/// |F(r·exp(iθ))| ≤ `majorant`(r₀)·(r/r₀)^`power`/cos(θ/2)^`spread`, for any r ≥ r₀ > 0.
#[derive(Clone)]
pub(super) struct PowerBound {
    pub majorant: Expr,
    pub power: f64,
    pub spread: f64,
}

impl PowerBound {
    fn constant(majorant: Expr) -> Self {
        Self {
            majorant,
            power: 0.0,
            spread: 0.0,
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            majorant: self.majorant + other.majorant,
            power: self.power.max(other.power),
            spread: self.spread.max(other.spread),
        }
    }

    fn times(self, other: Self) -> Self {
        Self {
            majorant: self.majorant * other.majorant,
            power: self.power + other.power,
            spread: self.spread + other.spread,
        }
    }
}

use SectorFact::{Analytic, Bounded, Phased, ZeroFree};

fn positive(phase: Phase) -> SignedPhase {
    SignedPhase {
        is_negative: false,
        phase,
    }
}

/// Goes through a formula from its leaves up.
pub(super) struct Prover {
    /// The sector is |θ| < this times π.
    opening: f64,
    phases: PhaseBounds,
    facts: ExprMap<SectorFact>,
    /// For each w, the phases of w + c that have been met, by rising c.
    translates: ExprMap<Vec<(f64, Phase)>>,
    /// For each c·exp(x) with c > 0, the phases of 1 + c·exp(x) and of 1 - c·exp(x).
    reflections: ExprMap<[Phase; 2]>,
}

impl Prover {
    pub fn within_half_turns(opening: f64) -> Self {
        Self {
            opening,
            phases: PhaseBounds::new(),
            facts: ExprMap::default(),
            translates: ExprMap::default(),
            reflections: ExprMap::default(),
        }
    }

    /// `None` unless the formula is shown to be analytic in the sector.
    pub fn having_shown(mut self, formula: &Expr) -> Option<Self> {
        self.show(formula).map(|()| self)
    }

    fn show(&mut self, formula: &Expr) -> Option<()> {
        for part in formula.parts_with(&Expr::s()) {
            if self.facts.contains_key(part) {
                continue;
            }
            let fact = match self.derive(part) {
                Some(fact) => fact,
                None if self.is_zero_free(part) => ZeroFree,
                None => self.is_analytic(part).then_some(Analytic)?,
            };
            self.facts.insert(part.clone(), fact);
        }
        Some(())
    }

    fn is_zero_free(&mut self, part: &Expr) -> bool {
        match part.node() {
            Node::Power([base, exponent]) => {
                exponent.as_integer().is_some() && matches!(self.fact(base), Some(ZeroFree))
            }
            Node::Call(Function::Special(function), arguments) => {
                zero_free_range(*function, arguments).is_some_and(|(operand, half_turns)| {
                    self.show(&operand).is_some()
                        && self.phase_within(&operand, half_turns).is_some()
                })
            }
            _ => false,
        }
    }

    /// Whether an operation keeps its operands analytic, whatever their size.
    fn is_analytic(&mut self, part: &Expr) -> bool {
        match (part.node(), as_special(part)) {
            (Node::Sum(_) | Node::Product(_) | Node::Call(Function::Exp, _), _) => true,
            (Node::Power([_, exponent]), _) => exponent.as_integer().is_some_and(|n| n > 0),
            (_, Some((function, parameters, argument))) => {
                let mut critical = match function.singularities_for(parameters) {
                    SingularSet::Empty => Vec::new(),
                    SingularSet::Poles | SingularSet::Cut => {
                        vec![function.cut_coordinate(argument)]
                    }
                    SingularSet::Unknown => return false,
                };
                if !parameters.iter().all(Expr::is_constant) {
                    let Some(poles) = function.parameter_poles(part.operands()) else {
                        return false;
                    };
                    critical.extend(poles);
                }
                critical.iter().all(|operand| {
                    operand.is_constant()
                        || (self.show(operand).is_some()
                            && self.phase_within(operand, 1.0).is_some())
                })
            }
            _ => false,
        }
    }

    pub fn is_positive(&self, part: &Expr) -> bool {
        self.signed_phase(part)
            .is_some_and(|signed| !signed.is_negative)
    }

    fn fact(&self, part: &Expr) -> Option<SectorFact> {
        if part.depends_on(&Expr::s()) {
            return self.facts.get(part).cloned();
        }
        Some(match part.sign().filter(|sign| sign.is_ne()) {
            Some(sign) => Phased(SignedPhase {
                is_negative: sign == Ordering::Less,
                phase: Phase::ZERO,
            }),
            None => Bounded(PowerBound::constant(part.through(Function::Abs))),
        })
    }

    fn signed_phase(&self, part: &Expr) -> Option<SignedPhase> {
        match self.fact(part)? {
            Phased(signed) => Some(signed),
            Bounded(_) | ZeroFree | Analytic => None,
        }
    }

    /// The phase of a part that is positive on the real axis, and stays within these half-turns.
    fn phase_within(&self, part: &Expr, half_turns: f64) -> Option<Phase> {
        let SignedPhase { is_negative, phase } = self.signed_phase(part)?;
        (!is_negative && self.is_within(&phase, half_turns)).then_some(phase)
    }

    fn is_within(&self, phase: &Phase, half_turns: f64) -> bool {
        self.phases.range(phase).distances().1 * self.opening <= half_turns + SLACK
    }

    pub fn bound(&self, part: &Expr) -> Option<PowerBound> {
        Some(match self.fact(part)? {
            ZeroFree | Analytic => return None,
            Bounded(bound) => bound,
            Phased(signed) => self.bound_by_phase(part, &signed),
        })
    }

    fn bound_by_phase(&self, part: &Expr, signed: &SignedPhase) -> PowerBound {
        let range = self.phases.range(&signed.phase);
        PowerBound {
            majorant: if signed.is_negative {
                -part
            } else {
                part.clone()
            },
            power: range.high,
            spread: range.high.max(0.0) - range.low.min(0.0),
        }
    }

    fn derive(&mut self, part: &Expr) -> Option<SectorFact> {
        match part.node() {
            Node::Symbol(_) => Some(Phased(positive(Phase::of_the_variable()))),
            Node::Sum(terms) => self.sum(terms),
            Node::Product(factors) => self.product(factors),
            Node::Power([base, exponent]) if exponent.is_constant() => self.power(base, exponent),
            Node::Call(Function::Exp, arguments) => {
                self.decay_phase(&arguments[0])?;
                Some(Bounded(PowerBound::constant(Expr::one())))
            }
            Node::Call(Function::Log, arguments) => self.logarithm(&arguments[0]),
            Node::Call(Function::Special(function), arguments) => {
                Some(Phased(positive(self.special(*function, arguments)?)))
            }
            _ => None,
        }
    }

    fn product(&self, factors: &[Expr]) -> Option<SectorFact> {
        let mut total = positive(Phase::ZERO);
        let mut phased = Vec::new();
        let mut bounds = Vec::new();
        for factor in factors {
            match self.fact(factor)? {
                Phased(signed) => {
                    total.is_negative ^= signed.is_negative;
                    total.phase = total.phase.plus(1.0, &signed.phase);
                    phased.push(factor.clone());
                }
                Bounded(bound) => bounds.push(bound),
                ZeroFree | Analytic => return None,
            }
        }
        if bounds.is_empty() {
            return Some(Phased(total));
        }
        let first = self.bound_by_phase(&Expr::product(phased), &total);
        Some(Bounded(bounds.into_iter().fold(first, PowerBound::times)))
    }

    fn power(&self, base: &Expr, exponent: &Expr) -> Option<SectorFact> {
        exponent.sign()?;
        let times = exponent.to_f64();
        Some(match (self.fact(base)?, exponent.as_integer()) {
            (Phased(signed), Some(whole)) => Phased(SignedPhase {
                is_negative: signed.is_negative && whole % 2 != 0,
                phase: signed.phase.times(times),
            }),
            (Phased(_), None) => Phased(positive(self.phase_within(base, 1.0)?.times(times))),
            (Bounded(bound), Some(1..)) => Bounded(PowerBound {
                majorant: bound.majorant.power(exponent),
                power: times * bound.power,
                spread: times * bound.spread,
            }),
            (Bounded(_) | ZeroFree | Analytic, _) => return None,
        })
    }

    /// The phase of -x, if its real part is positive, so that |exp(x)| is below 1.
    fn decay_phase(&self, exponent: &Expr) -> Option<Phase> {
        let SignedPhase { is_negative, phase } = self.signed_phase(exponent)?;
        (is_negative && self.is_within(&phase, 0.5)).then_some(phase)
    }

    /// log(c + Y) is a complete Bernstein function of Y for c ≥ 1.
    fn logarithm(&mut self, argument: &Expr) -> Option<SectorFact> {
        let phase = self.phase_within(argument, 1.0)?;
        let (constant, varying) = constant_and_rest(argument.terms());
        let is_from_one = (constant - Expr::one()).sign_or_zero();
        let phases = varying.iter().map(|term| self.phase_within(term, 1.0));
        let phases: Option<Vec<Phase>> = phases.collect();
        Some(match (is_from_one, phases) {
            (Some(Ordering::Equal | Ordering::Greater), Some(mut corners)) => {
                corners.push(Phase::ZERO);
                Phased(positive(self.phases.between(corners)))
            }
            _ => {
                // log r is at most r^ε/ε, here for ε = 1/4.
                let spread = self.bound_by_phase(argument, &positive(phase)).spread;
                let size = argument.ln().through(Function::Abs);
                Bounded(PowerBound {
                    majorant: size + Expr::from(8 * spread.ceil() as i64),
                    power: 0.25,
                    spread: 1.0,
                })
            }
        })
    }

    fn special(&mut self, function: Special, arguments: &[Expr]) -> Option<Phase> {
        let call = Expr::apply(Function::Special(function), arguments.to_vec());
        if let Some(Phased(known)) = self.facts.get(&call) {
            return Some(known.phase.clone());
        }
        let (order, w) = match arguments {
            [w] => (Expr::zero(), w),
            [order, w] if order.is_constant() && order.sign_or_zero().is_some() => {
                (order.clone(), w)
            }
            _ => return None,
        };
        let rule = phase_rule(function, order.to_f64())?;
        let of_w = self.phase_within(w, rule.half_turns)?;
        let corners = rule.multiples.map(|multiple| of_w.times(multiple));
        let mut phase = self.phases.between(corners.into());
        if rule.is_relative {
            let lower = self.special(function, &[order - Expr::one(), w.clone()])?;
            phase = phase.plus(1.0, &lower);
        }
        self.facts.insert(call, Phased(positive(phase.clone())));
        Some(phase)
    }
}

/// The sum of the terms without s, and the others.
fn constant_and_rest(terms: &[Expr]) -> (Expr, Vec<Expr>) {
    let s = Expr::s();
    let (varying, fixed): (Vec<Expr>, Vec<Expr>) =
        terms.iter().cloned().partition(|term| term.depends_on(&s));
    (Expr::sum(fixed), varying)
}
