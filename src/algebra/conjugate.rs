//! Complex conjugates, and with them proofs that a value is real.

use super::{Expr, Function, Node, postorder, roots};
use crate::algebra::SingularSet;
use crate::number::{Rational, Scalar};
use std::cmp::Ordering;

impl Expr {
    /// `None` if there is no formula for it: a symbol is complex, or an argument may lie on a cut.
    pub(super) fn conjugate(&self) -> Option<Self> {
        let reflect = |part: &Self, operands: &[&Self]| part.reflected(operands).ok_or(());
        self.try_fold(|part| !part.is_real(), reflect).ok()
    }

    /// Whether the form alone shows that it equals its conjugate.
    pub(super) fn is_plainly_real(&self) -> bool {
        self.is_real() || self.conjugate().is_some_and(|conjugate| conjugate == *self)
    }

    /// An inexact number counts as real if it may be.
    pub(super) fn is_proved_real(&self) -> bool {
        self.is_real()
            || self
                .conjugate()
                .is_some_and(|conjugate| (conjugate - self).is_proved_zero())
    }

    /// Whether no imaginary part can be shown in a constant.
    pub(crate) fn may_be_real(&self) -> bool {
        match self.imaginary_part() {
            Some(imaginary) => imaginary.may_be_zero(),
            None => self.ball(self.zero_test_bits()).may_be_real(),
        }
    }

    pub(super) fn real_part(&self) -> Option<Self> {
        Some((self + self.conjugate()?) * Self::ratio(1, 2))
    }

    /// Whether a symbol or an unknown function with complex values occurs.
    pub(super) fn has_complex_symbol(&self) -> bool {
        let is_free = |part: &Self| matches!(part.node(), Node::Symbol(_) | Node::Unknown { .. });
        postorder([self], |part| !part.is_real() && !part.is_constant())
            .into_iter()
            .any(|x| is_free(x) && !x.is_real())
    }

    pub(super) fn imaginary_part(&self) -> Option<Self> {
        Some((self.conjugate()? - self) * Self::i() * Self::ratio(1, 2))
    }

    /// Whether the operation at the top has a branch cut.
    pub(super) fn has_cut(&self) -> bool {
        use Function::*;
        match (self.node(), self.operands()) {
            (Node::Power(_), [_, exponent]) => {
                !exponent.as_rational().is_some_and(Rational::is_int)
            }
            (Node::Call(Special(_), _), _) => {
                self.singular_set().is_some_and(SingularSet::may_have_cut)
            }
            (Node::Call(function, _), _) => {
                matches!(function, Log | Asin | Acos | Atan | Asinh | Acosh | Atanh)
            }
            _ => false,
        }
    }

    pub(super) fn is_off_the_cut_of(&self, function: Function) -> bool {
        match function {
            Function::Log if self.is_positive() => true,
            Function::Special(special) if special.singularities([]) == SingularSet::Unknown => {
                false
            }
            Function::Special(special) if special.cut_coordinate(self).is_positive() => true,
            Function::Atan | Function::Asinh if self.is_real() => true,
            _ if self.is_constant() => {
                let value = self.accurate_ball();
                value.is_finite() && !value.touches_cut_of(function)
            }
            _ => false,
        }
    }

    /// Schwarz's reflection principle, for a node whose operands have these conjugates.
    fn reflected(&self, operands: &[&Self]) -> Option<Self> {
        let full_turn = || Self::from(2) * Self::pi() * Self::i();
        match (self.node(), self.operands()) {
            _ if self.is_real() => Some(self.clone()),
            (Node::I, _) => Some(-self),
            (Node::Inexact(ball, _), _) if ball.may_be_real() => Some(self.clone()),
            (Node::Inexact(ball, rigor), _) => Some(Self::inexact_with(ball.conj(), *rigor)),
            (Node::Sum(_) | Node::Product(_), _) => Some(self.rebuilt(operands)),
            (Node::Power(_), [base, _])
                if !self.has_cut() || base.is_off_the_cut_of(Function::Log) =>
            {
                Some(self.rebuilt(operands))
            }
            (Node::Power(_), [base, _])
                if base == operands[0] && base.sign() == Some(Ordering::Less) =>
            {
                Some(base.power(operands[1]) * (-full_turn() * operands[1]).exp())
            }
            (Node::Call(Function::Log, _), [x])
                if x == operands[0] && x.sign() == Some(Ordering::Less) =>
            {
                Some(self - full_turn())
            }
            (Node::Call(Function::Floor | Function::Ceil | Function::Mod, _), arguments) => {
                let is_real = arguments.iter().eq(operands.iter().copied());
                is_real.then(|| self.clone())
            }
            (Node::Call(function, _), [.., x])
                if !self.has_cut() || x.is_off_the_cut_of(*function) =>
            {
                Some(self.rebuilt(operands))
            }
            (
                Node::Root {
                    index,
                    coefficients,
                },
                _,
            ) if self.is_constant() && coefficients.iter().eq(operands.iter().copied()) => {
                let zeros = roots::of(coefficients, 64)?;
                let mirror = zeros[*index].conj();
                let mut candidates =
                    (0..zeros.len()).filter(|&other| (&zeros[other] - &mirror).contains_zero());
                let only = candidates.next().filter(|_| candidates.next().is_none())?;
                Some(Self::root(only, coefficients.clone()))
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conjugates_mirror_the_values() {
        for text in [
            "exp(2 + i)/(1 - 3*i)",
            "(-2)^(1/3)",
            "log(-3)",
            "sqrt(1 + i)",
            "erf(i + 1)",
            "root([1, 1, 0, 1], 2)",
        ] {
            let value: Expr = text.parse().unwrap();
            assert!(
                (value.conjugate().unwrap().ball(200) - value.ball(200).conj()).contains_zero(),
                "{text}"
            );
        }
    }

    #[test]
    fn a_tiny_imaginary_part_is_not_overlooked() {
        let is_real = |text: &str| text.parse::<Expr>().unwrap().is_proved_real();
        assert!(
            is_real("sqrt(2 - sqrt(2))")
                && is_real("(a + i)*(a - i)")
                && is_real("root([1, 1, 0, 1], 1)")
        );
        assert!(!is_real("1 + i*exp(-5000)") && !is_real("sqrt(a - 3)") && !is_real("s"));
    }
}
