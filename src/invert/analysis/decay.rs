//! How a formula goes for large s, from leading terms alone. That shows most transforms to vanish,
//! where an expansion would take a sixth of the time of a whole inversion.

use crate::algebra::{Expr, Function, Node, Special};
use crate::number::{Rational, ratio};
use std::cmp::Ordering;

/// How a part of a formula behaves for large real s.
#[derive(Clone, PartialEq)]
enum DominantTerm {
    /// Like c·s^`power`, with a real c that is not zero.
    Power { power: Rational, is_negative: bool },
    /// It falls faster than any power.
    Fading,
}

use DominantTerm::{Fading, Power};

/// `false` says nothing: leading terms may cancel, or a part may be of another kind.
pub(super) fn evidently_vanishes(transform: &Expr) -> bool {
    match dominant_term(transform) {
        Some(Power { power, .. }) => power < Rational::ZERO,
        Some(Fading) => true,
        None => false,
    }
}

fn dominant_term(formula: &Expr) -> Option<DominantTerm> {
    let s = Expr::s();
    let dominant = formula.try_fold(
        |part| part.depends_on(&s),
        |part, operands: &[&DominantTerm]| DominantTerm::of(part, operands, &s).ok_or(()),
    );
    dominant.ok()
}

/// A formula goes like ±s^`power` for large real s, apart from powers of log s.
pub(super) struct LeadingPower {
    pub power: Rational,
    pub is_negative: bool,
}

/// `None` says nothing.
pub(super) fn evident_power(formula: &Expr) -> Option<LeadingPower> {
    match dominant_term(formula)? {
        Power { power, is_negative } => Some(LeadingPower { power, is_negative }),
        Fading => None,
    }
}

/// By an expansion, where leading terms do not tell.
pub(super) fn leading_power(formula: &Expr) -> Option<LeadingPower> {
    if let Some(evident) = evident_power(formula) {
        return Some(evident);
    }
    let infinity = Expr::infinity(Ordering::Greater);
    let expansion = formula
        .expansion(&Expr::s(), &infinity, &Rational::ZERO)
        .ok()?;
    let (power, coefficient) = expansion.series.trimmed().terms().first()?.clone();
    let sign = coefficient.eventual_sign().filter(|sign| sign.is_ne())?;
    expansion.trend()?.is_eq().then(|| LeadingPower {
        power: -power,
        is_negative: sign.is_lt(),
    })
}

impl DominantTerm {
    fn of(part: &Expr, operands: &[&Self], s: &Expr) -> Option<Self> {
        match (part.node(), operands) {
            _ if part == s => Some(Power {
                power: Rational::ONE,
                is_negative: false,
            }),
            _ if !part.depends_on(s) => {
                let sign = part.sign().filter(|sign| sign.is_ne())?;
                Some(Power {
                    power: Rational::ZERO,
                    is_negative: sign == Ordering::Less,
                })
            }
            (Node::Sum(_), _) => Self::of_sum(operands),
            (Node::Product(_), [first, rest @ ..]) => {
                Some(rest.iter().copied().fold(Self::clone(first), Self::times))
            }
            (
                Node::Power([_, exponent]),
                [
                    Power {
                        power,
                        is_negative: false,
                    },
                    _,
                ],
            ) => Some(Power {
                power: power * exponent.as_rational()?,
                is_negative: false,
            }),
            (
                Node::Call(Function::Exp, _),
                [
                    Power {
                        power,
                        is_negative: true,
                    },
                ],
            ) if *power > Rational::ZERO => Some(Fading),
            (Node::Call(Function::Exp, _), [Power { power, .. }]) if *power < Rational::ZERO => {
                Some(Power {
                    power: Rational::ZERO,
                    is_negative: false,
                })
            }
            (Node::Call(Function::Special(function), arguments), [.., argument]) => {
                let parameters = &arguments[..arguments.len() - 1];
                parameters.iter().all(Expr::is_constant).then_some(())?;
                Self::of_scaled_function(*function, argument)
            }
            _ => None,
        }
    }

    /// The scaled functions fall like a power of an argument that grows.
    fn of_scaled_function(function: Special, argument: &Self) -> Option<Self> {
        let exponent = match function {
            Special::BesselIScaled | Special::BesselKScaled => ratio(-1, 2),
            Special::ErfcScaled | Special::ExpIntScaled => Rational::NEG_ONE,
            _ => return None,
        };
        match argument {
            Power {
                power,
                is_negative: false,
            } if *power > Rational::ZERO => Some(Power {
                power: power * exponent,
                is_negative: false,
            }),
            _ => None,
        }
    }

    /// `None` if the terms of the highest power may cancel.
    fn of_sum(terms: &[&Self]) -> Option<Self> {
        let highest = terms.iter().filter_map(|term| term.power()).max();
        let mut leading = terms.iter().filter(|term| term.power() == highest);
        let first = *leading.next()?;
        leading.all(|term| *term == first).then(|| first.clone())
    }

    fn power(&self) -> Option<&Rational> {
        match self {
            Power { power, .. } => Some(power),
            Fading => None,
        }
    }

    fn times(self, other: &Self) -> Self {
        match (self, other) {
            (
                Power { power, is_negative },
                Power {
                    power: other,
                    is_negative: flips,
                },
            ) => Power {
                power: power + other,
                is_negative: is_negative != *flips,
            },
            _ => Fading,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_transforms_need_no_expansion_and_no_other_passes_for_one() {
        let vanishes = |formula: &str| evidently_vanishes(&formula.parse().unwrap());
        for formula in [
            "exp(-sqrt(s))*s",
            "1/sqrt(s^2 + 1)",
            "0.25/(s - 0.75*(1 - 1/sqrt(1 + 2*s)))",
        ] {
            assert!(vanishes(formula), "{formula}");
        }
        for formula in [
            "s/sqrt(s^2 + 1)",
            "exp(sqrt(s))/s",
            "exp(-1/s)",
            "1/(s*exp(-sqrt(s)))",
            "1 + exp(-sqrt(s))",
            "1/(sqrt(s + 1) - sqrt(s))",
            "exp(-(1 - s)/sqrt(s))/s",
            "log(s)",
        ] {
            assert!(!vanishes(formula), "{formula}");
        }
    }
}
