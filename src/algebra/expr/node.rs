//! The top of an expression, and what follows from it and its operands.

use super::{ANY_REAL, Expr, Name, PLACEHOLDER, integral, special};
use crate::algebra::{Binder, Function, rationals};
use crate::context::limits;
use crate::number::{Ball, BigFloat, Rational, Rigor};
use std::cmp::Ordering;
use std::sync::Arc;

/// The top of an expression. Only the constructors of [`Expr`] make one, so the stated forms always
/// hold.
#[derive(Clone, Debug)]
pub(crate) enum Node {
    Number(Rational),
    Pi,
    /// The imaginary unit.
    I,
    /// `Less` for minus infinity, `Greater` for plus. Never an operand.
    Infinity(Ordering),
    /// 1/0, log(0), inf - inf. Never an operand: it absorbs all that is built on it.
    Undefined,
    /// A number known only to within an error, such as the result of an inversion.
    Inexact(Box<Ball<BigFloat>>, Rigor),
    Symbol(Name),
    /// Two or more unlike terms, none of them a sum. A number comes first.
    Sum(Vec<Expr>),
    /// Two or more factors with unlike bases, none of them a product. A number comes first.
    Product(Vec<Expr>),
    /// Base and exponent; the principal value. Powers of e are calls of `exp`.
    Power([Expr; 2]),
    Call(Function, Vec<Expr>),
    /// An arbitrary function, differentiated `derivatives[k]` times in argument k.
    Unknown {
        name: Name,
        derivatives: Vec<u32>,
        arguments: Vec<Expr>,
    },
    /// A zero of a polynomial with simple zeros, whose coefficients rise from the constant one.
    /// Zeros are counted from 0, by real and then imaginary part.
    Root {
        index: usize,
        coefficients: Vec<Expr>,
    },
    /// An integral, a sum, a product or the root of an equation, with what it takes from outside.
    Binder(Binder, Vec<Expr>),
}

/// What the structure alone says of the values, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::algebra) enum Domain {
    Complex,
    Real,
    Positive,
}

impl Node {
    pub fn operands(&self) -> &[Expr] {
        match self {
            Self::Sum(operands) | Self::Product(operands) | Self::Call(_, operands) => operands,
            Self::Unknown {
                arguments: operands,
                ..
            }
            | Self::Root {
                coefficients: operands,
                ..
            } => operands,
            Self::Power(operands) => operands,
            Self::Binder(_, operands) => operands,
            _ => &[],
        }
    }

    /// What the node has on the heap, with the allocator's share.
    pub(super) fn bytes(&self) -> usize {
        48 + match self {
            Self::Number(value) => rationals::bits(value) / 8,
            Self::Inexact(ball, _) => size_of_val(&**ball) + ball.bits() as usize / 4,
            Self::Symbol(name) => name.len(),
            _ => size_of_val(self.operands()),
        }
    }

    pub(super) fn symbols(&self) -> Option<Arc<[Name]>> {
        let own = match self {
            Self::Symbol(name) | Self::Unknown { name, .. } => std::slice::from_ref(name),
            Self::Binder(binder, _) => binder.functions(),
            _ => &[],
        };
        let inherited = || self.operands().iter().flat_map(Expr::symbols).chain(own);
        limits::spend(
            self.operands()
                .iter()
                .map(|operand| name_search_price(operand.symbols().len()))
                .sum(),
        );
        let largest = self
            .operands()
            .iter()
            .max_by_key(|operand| operand.symbols().len());
        match largest {
            Some(largest)
                if inherited().all(|name| largest.symbols().binary_search(name).is_ok()) =>
            {
                largest.0.symbols.clone()
            }
            _ => {
                let names: std::collections::BTreeSet<&Name> = inherited().collect();
                (!names.is_empty()).then(|| names.into_iter().cloned().collect())
            }
        }
    }

    pub(super) fn domain(&self) -> Domain {
        use Function::*;
        let least = self
            .operands()
            .iter()
            .map(|operand| operand.0.domain)
            .min()
            .unwrap_or(Domain::Complex);
        match self {
            Self::Number(value) if *value > Rational::ZERO => Domain::Positive,
            Self::Number(_) | Self::Call(Abs | Step | RealPart | ImaginaryPart, _) => Domain::Real,
            Self::Pi => Domain::Positive,
            Self::Symbol(name) if name.starts_with(ANY_REAL) => Domain::Real,
            Self::Symbol(name)
                if !matches!(&**name, "s" | "v") && !name.starts_with(PLACEHOLDER) =>
            {
                Domain::Positive
            }
            Self::Sum(_) | Self::Product(_) => least,
            Self::Power([base, exponent]) if base.is_positive() && exponent.is_real() => {
                Domain::Positive
            }
            Self::Power([base, exponent]) if base.is_real() && exponent.as_integer().is_some() => {
                Domain::Real
            }
            Self::Call(Exp | Cosh, _) if least >= Domain::Real => Domain::Positive,
            Self::Call(Log, _) if least == Domain::Positive => Domain::Real,
            Self::Call(Sin | Cos | Tan | Atan | Floor | Ceil | Mod | Sign, _) => {
                least.min(Domain::Real)
            }
            Self::Call(Sinh | Tanh | Coth | Asinh, _) => least,
            Self::Call(Special(function), arguments) => special::domain(*function, arguments),
            Self::Call(Integral(_), arguments) => integral::domain(arguments),
            Self::Binder(binder, _) => binder.domain(),
            _ => Domain::Complex,
        }
    }
}

/// The work of finding so many names among their like.
fn name_search_price(names: usize) -> u64 {
    4 * names as u64 * u64::from(usize::BITS - names.leading_zeros())
}
