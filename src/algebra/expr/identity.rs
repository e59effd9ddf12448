//! When two expressions are the same, and in which order they stand.
//!
//! An exact expression is named by a 128-bit hash of its structure. Two inexact numbers with equal
//! balls may yet differ, so each also has a serial number. That depends on all that the process did
//! before, and so must not decide the order of terms, on which roundings depend. Hence the id of an
//! inexact expression has two halves: a hash of its contents, and one with the serial numbers.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::digest::Digest;
use super::{Expr, Node};
use crate::number::Real;

impl Node {
    /// Whether this is an inexact number, or is built on one.
    pub(super) fn is_inexact(&self) -> bool {
        let is_inexact = |operand: &Expr| operand.0.is_inexact;
        matches!(self, Self::Inexact(..)) || self.operands().iter().any(is_inexact)
    }

    pub(super) fn id(&self, is_inexact: bool) -> u128 {
        static INEXACT_NUMBERS_MADE: AtomicU64 = AtomicU64::new(0);
        if !is_inexact {
            return self.hash_with(Expr::id);
        }
        let contents = self.hash_with(|operand| contents(operand).into()) as u64;
        let individual = match self {
            Self::Inexact(..) => INEXACT_NUMBERS_MADE.fetch_add(1, Relaxed),
            _ => self.hash_with(Expr::id) as u64,
        };
        u128::from(contents) << 64 | u128::from(individual)
    }

    fn hash_with(&self, hash_of_operand: impl Fn(&Expr) -> u128) -> u128 {
        let mut digest = Digest::new();
        std::mem::discriminant(self).hash(&mut digest);
        match self {
            Self::Number(value) => (value.numerator(), value.denominator()).hash(&mut digest),
            Self::Infinity(sign) => sign.hash(&mut digest),
            // The leading digits will do: numbers that share them are ordered by age.
            Self::Inexact(ball, _) => {
                for size in [ball.re().magnitude(), ball.im().magnitude(), ball.radius()] {
                    let (fraction, exponent) = size.parts();
                    (fraction.to_bits(), exponent).hash(&mut digest);
                }
            }
            Self::Symbol(name) => name.hash(&mut digest),
            Self::Call(function, _) => function.hash(&mut digest),
            Self::Unknown {
                name, derivatives, ..
            } => (name, derivatives).hash(&mut digest),
            Self::Root { index, .. } => index.hash(&mut digest),
            Self::Binder(binder, _) => binder.hash(&mut digest),
            _ => {}
        }
        for operand in self.operands() {
            digest.write_u128(hash_of_operand(operand));
        }
        digest.value()
    }
}

/// The half of the id in which no serial number has a part.
fn contents(expr: &Expr) -> u64 {
    (expr.id() >> 64) as u64
}

/// Puts expressions in an order that is arbitrary, but the same whatever ran before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SortKey<E = Expr>(pub E);

impl<E: Borrow<Expr> + Eq> Ord for SortKey<E> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let mut left = self.0.borrow();
        let mut right = other.0.borrow();
        // Of two with the same contents, the one with the older inexact number comes first.
        while left != right && contents(left) == contents(right) {
            let mut pairs = left.operands().iter().zip(right.operands());
            match pairs.find(|(a, b)| a != b) {
                Some(differing) => (left, right) = differing,
                None => break,
            }
        }
        left.id().cmp(&right.id())
    }
}

impl<E: Borrow<Expr> + Eq> PartialOrd for SortKey<E> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn about(centre: u32) -> Expr {
        format!("about({centre}, 0.1)").parse().unwrap()
    }

    #[test]
    fn equal_balls_are_distinct_numbers_also_across_threads() {
        let here = about(1);
        let there = std::thread::spawn(|| about(1)).join().unwrap();
        let in_a_formula = |x: &Expr| Expr::one() / (Expr::s() + x);
        assert_ne!(&here - &there, Expr::zero());
        assert_ne!(in_a_formula(&here), in_a_formula(&there));
        assert_eq!(in_a_formula(&here) - in_a_formula(&here), Expr::zero());
    }

    #[test]
    fn terms_stand_in_the_same_order_each_time() {
        let order = || {
            let numbers = [1, 2, 1, 3, 1, 2].map(about);
            let terms = numbers.map(|x| Expr::one() / (Expr::s() + x));
            let sum = Expr::sum(terms.clone());
            let position = |term| terms.iter().position(|given| given == term).unwrap();
            sum.terms().iter().map(position).collect::<Vec<_>>()
        };
        let first = order();
        assert_eq!(first.len(), 6);
        for _ in 0..20 {
            assert_eq!(order(), first);
        }
    }
}
