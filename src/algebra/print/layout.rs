//! What goes where: the order of terms and factors, what sinks below the fraction bar, and where
//! the signs stand.

use super::{FormulaNotation, Precedence, Printed};
use crate::algebra::{Binder, Expr, Function, Integrand, Name, Node};
use crate::number::{Digits, Rational, Scalar, ratio};
use dashu_base::Abs;
use std::cmp::Reverse;

/// More than this would drown the formula that the number stands in.
const INEXACT_DIGITS: u32 = 40;

#[derive(Clone, Copy)]
pub(super) struct Typesetter<'a> {
    notation: &'a dyn FormulaNotation,
    /// Levels still to be written, and operands to write of each node; the rest is left out.
    depth: u32,
    width: usize,
}

/// A term, with its sign kept apart.
struct SignedTerm {
    negative: bool,
    size: Printed,
}

impl<'a> Typesetter<'a> {
    pub(super) fn full(notation: &'a dyn FormulaNotation) -> Self {
        Self {
            notation,
            depth: u32::MAX,
            width: usize::MAX,
        }
    }

    pub(super) fn outline(notation: &'a dyn FormulaNotation) -> Self {
        Self {
            notation,
            depth: 4,
            width: 4,
        }
    }

    pub(super) fn write(self, expr: &Expr) -> Printed {
        if self.depth == 0 && !expr.operands().is_empty() {
            return omission();
        }
        let notation = self.notation;
        let inner = Self {
            depth: self.depth.saturating_sub(1),
            ..self
        };
        let text = match expr.node() {
            Node::Sum(terms) => return inner.sum(terms),
            Node::Number(_) | Node::Product(_) | Node::Power(_) => {
                return inner.term(expr).signed(notation);
            }
            Node::Infinity(sign) => {
                return SignedTerm {
                    negative: sign.is_lt(),
                    size: atom(notation.infinity()),
                }
                .signed(notation);
            }
            Node::Pi => notation.pi(),
            Node::I => "i".into(),
            Node::Undefined => "undefined".into(),
            Node::Inexact(ball, _) => {
                notation.inexact(&Digits::to_right_digits(ball, INEXACT_DIGITS))
            }
            Node::Symbol(name) => notation.symbol(Expr::without_marks(name)),
            Node::Binder(binder, operands) => return inner.binder(binder, operands),
            Node::Call(..) if expr.exponent_of_e().is_some_and(Expr::is_one) => "e".into(),
            Node::Call(function @ Function::Integral(_), _)
                if let Some((integrand, z)) = expr.as_integral() =>
            {
                notation.call(*function, &inner.integral(&integrand, &z))
            }
            Node::Call(function, arguments) => notation.call(*function, &inner.each(arguments)),
            Node::Unknown {
                name,
                derivatives,
                arguments,
            } => notation.unknown(name, derivatives, &inner.each(arguments)),
            Node::Root {
                index,
                coefficients,
            } => notation.root(index + 1, &inner.each(coefficients)),
        };
        atom(text)
    }

    fn each(self, operands: &[Expr]) -> Vec<String> {
        let omitted = (operands.len() > self.width).then(omission);
        operands
            .iter()
            .take(self.width)
            .map(|operand| self.write(operand))
            .chain(omitted)
            .map(|piece| piece.text)
            .collect()
    }

    fn binder(self, binder: &Binder, operands: &[Expr]) -> Printed {
        let mut values = binder.destination(operands);
        let mut operands = operands.to_vec();
        // An `s` from outside is put in at the same time as the value of the root's own.
        for (position, operand) in operands
            .iter_mut()
            .enumerate()
            .skip(binder.continued().len())
        {
            if values.iter().any(|(symbol, _)| operand.depends_on(symbol)) {
                let stand_in = Expr::symbol(&format!("_{position}"));
                values.push((stand_in.clone(), std::mem::replace(operand, stand_in)));
            }
        }
        let binding = binder.open(&operands);
        let text = |expr: &Expr| self.write(expr).text;
        let limits: Vec<String> = binding.limits.iter().map(text).collect();
        let (variable, body) = (text(&binding.variable), self.write(&binding.body));
        let written = self
            .notation
            .binding(binding.kind, &variable, &body, &limits);
        if values.is_empty() {
            return atom(written);
        }
        let values: Vec<_> = values.iter().map(|(a, b)| (text(a), text(b))).collect();
        atom(self.notation.substitution(&written, &values))
    }

    /// The arguments of a Laplace integral. Those that are 0 or empty are left out.
    fn integral(self, integrand: &Integrand<Expr>, z: &Expr) -> Vec<String> {
        let text = |expr: &Expr| self.write(expr).text;
        let numbers = [
            ("order", &integrand.order),
            ("start", &integrand.start),
            ("power", &integrand.power),
        ];
        let numbers = numbers
            .into_iter()
            .filter(|(_, value)| !value.is_zero())
            .map(|(name, value)| (name, text(value)));
        let tails = integrand
            .tails
            .chunk_by(|left, right| left.0 == right.0)
            .map(|alike| {
                let pairs: Vec<String> = alike
                    .iter()
                    .map(|(_, a, b)| format!("[{}, {}]", text(a), text(b)))
                    .collect();
                (alike[0].0.name(), format!("[{}]", pairs.join(", ")))
            });
        let named = numbers
            .chain(tails)
            .map(|(name, value)| format!("{}={value}", self.notation.symbol(name)));
        [text(z)].into_iter().chain(named).collect()
    }

    fn sum(self, terms: &[Expr]) -> Printed {
        let mut written: Vec<_> = terms
            .iter()
            .take(self.width)
            .map(|term| (Reverse(TermOrder::of(term)), self.term(term)))
            .collect();
        written.sort_by(|(a, left), (b, right)| {
            (a, left.negative, &left.size.text).cmp(&(b, right.negative, &right.size.text))
        });
        let mut written: Vec<SignedTerm> = written.into_iter().map(|(_, term)| term).collect();
        // `1 + s - s^2` or `2*s - s^2 - 1`, rather than a leading minus.
        if written[0].negative && written.last().is_some_and(|last| !last.negative) {
            written.reverse();
        } else if let Some(positive) = written.iter().position(|term| !term.negative) {
            written[..=positive].rotate_right(1);
        }
        written.extend((terms.len() > self.width).then(|| SignedTerm {
            negative: false,
            size: omission(),
        }));
        let mut written = written.into_iter();
        let mut text = written
            .next()
            .map(|first| first.signed(self.notation).text)
            .unwrap_or_default();
        for term in written {
            text += if term.negative { " - " } else { " + " };
            text += &term.size.text;
        }
        Printed {
            text,
            precedence: Precedence::Sum,
        }
    }

    fn term(self, term: &Expr) -> SignedTerm {
        let (coefficient, factors) = term.coefficient_and_factors();
        let mut above = Vec::new();
        let mut below = Vec::new();
        for factor in factors.iter().take(self.width) {
            let (base, exponent) = factor.base_and_exponent();
            match exponent.as_rational() {
                Some(power) if *power < Rational::ZERO => {
                    below.push((rank(base), self.power(base, &-&exponent)))
                }
                _ => above.push((rank(base), self.power(base, &exponent))),
            }
        }
        above.extend((factors.len() > self.width).then(|| (u8::MAX, omission())));
        let negative = coefficient < Rational::ZERO;
        let (numerator, denominator) = coefficient.abs().into_parts();
        let mut above = ordered(numerator.to_string(), above);
        let below = ordered(denominator.to_string(), below);
        if above.is_empty() {
            above.push(atom("1".into()));
        }
        let size = match (above.len(), below.len()) {
            (1, 0) => above.remove(0),
            (_, 0) => Printed {
                text: self.notation.factors(&above),
                precedence: Precedence::Product,
            },
            _ => Printed {
                text: self.notation.fraction(&above, &below),
                precedence: Precedence::Product,
            },
        };
        SignedTerm { negative, size }
    }

    fn power(self, base: &Expr, exponent: &Expr) -> Printed {
        let base = self.write(base);
        match exponent.as_rational() {
            Some(power) if power.is_one() => base,
            Some(power) if *power == ratio(1, 2) => atom(self.notation.sqrt(&base.text)),
            _ => Printed {
                text: self.notation.power(&base, &self.write(exponent)),
                precedence: Precedence::Power,
            },
        }
    }
}

impl SignedTerm {
    fn signed(self, notation: &dyn FormulaNotation) -> Printed {
        if !self.negative {
            return self.size;
        }
        Printed {
            text: format!("-{}", notation.operand(&self.size, Precedence::Product)),
            precedence: Precedence::Sum,
        }
    }
}

/// Terms are written from the highest down, in the order of these fields.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct TermOrder {
    degree_in_variables: [Rational; 4],
    is_monomial: bool,
    degree: Rational,
    /// The powers of the parameters, in the order of their names.
    powers: Vec<(Reverse<Name>, Rational)>,
    is_more_than_a_number: bool,
}

impl TermOrder {
    fn of(term: &Expr) -> Self {
        let power = |factor: &Expr| match factor.base_and_exponent() {
            (base, exponent) if let Node::Symbol(name) = base.node() => {
                Some((Reverse(name.clone()), exponent.as_rational()?.clone()))
            }
            _ => None,
        };
        let mut powers: Vec<_> = term.factors().iter().filter_map(power).collect();
        powers.sort_by(|a, b| b.cmp(a));
        let degree_in = |variable: &str| {
            powers
                .iter()
                .find(|(name, _)| *name.0 == *variable)
                .map(|(_, power)| power.clone())
        };
        Self {
            degree_in_variables: Expr::VARIABLES
                .map(|variable| degree_in(variable).unwrap_or_default()),
            is_monomial: !powers.is_empty()
                && powers.len() == term.coefficient_and_factors().1.len(),
            degree: powers
                .iter()
                .fold(Rational::ZERO, |total, (_, power)| total + power),
            is_more_than_a_number: term.as_rational().is_none(),
            powers,
        }
    }
}

/// Constants come first in a product, then parameters and their sums, variables, other sums, and
/// functions.
fn rank(base: &Expr) -> u8 {
    let has_variable = base
        .symbols()
        .iter()
        .any(|name| Expr::VARIABLES.contains(&&**name));
    match base.node() {
        Node::Number(_) | Node::Inexact(..) => 0,
        Node::Pi => 1,
        Node::I => 2,
        Node::Symbol(_) if !has_variable => 3,
        Node::Sum(_) if !has_variable => 4,
        Node::Symbol(_) => 5,
        Node::Sum(_) => 6,
        _ => 7,
    }
}

/// The whole number, unless it is 1, and then the factors by rank.
fn ordered(number: String, mut factors: Vec<(u8, Printed)>) -> Vec<Printed> {
    factors.sort_by(|(a, left), (b, right)| {
        (a, left.text.len(), &left.text).cmp(&(b, right.text.len(), &right.text))
    });
    (number != "1")
        .then(|| atom(number))
        .into_iter()
        .chain(factors.into_iter().map(|(_, piece)| piece))
        .collect()
}

fn atom(text: String) -> Printed {
    Printed {
        text,
        precedence: Precedence::Atom,
    }
}

fn omission() -> Printed {
    atom("…".into())
}
