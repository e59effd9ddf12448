//! The phases of special functions, and where they have their zeros.

use crate::algebra::{Expr, Special};

/// An order that is this high takes too many steps of the recurrence.
const HIGHEST_ORDER: f64 = 8.0;

/// The phase of a function of w, in multiples of that of w.
pub(super) struct PhaseRule {
    /// The rule holds while the phase of w is within so many half-turns.
    pub half_turns: f64,
    /// Whether the multiples are those of the quotient by the function of the next lower order.
    pub is_relative: bool,
    pub multiples: [f64; 2],
}

/// The function is positive for positive w. `order` is 0 for one that has none.
///
/// A bound on the imaginary axis holds in the right half-plane, by the maximum principle.
pub(super) fn phase_rule(function: Special, order: f64) -> Option<PhaseRule> {
    let rule = |half_turns, is_relative, multiples| PhaseRule {
        half_turns,
        is_relative,
        multiples,
    };
    if !(0.0..=HIGHEST_ORDER).contains(&order) {
        return None;
    }
    Some(match function {
        // K_ν(√z)/(√z·K_(ν-1)(√z)) - 2(ν - 1)/z is a Stieltjes function.
        Special::BesselKScaled if order >= 1.0 => rule(0.5, true, [-1.0, 0.0]),
        // The phase function of J and Y, less its argument, is monotonic (DLMF 10.18).
        Special::BesselKScaled => rule(0.5, false, [-order, -0.5]),
        // The quotient is a sum of 2w/(w² + j²) over the zeros of J.
        Special::BesselIScaled if order >= 1.0 => rule(0.5, true, [-1.0, 1.0]),
        // The kth zero of J is within π/8 of (k + ν/2 - 1/4)·π (DLMF 10.21).
        Special::BesselIScaled => rule(0.5, false, [-2.0, 1.0]),
        // A Stieltjes function of w², and one of w.
        Special::ErfcScaled => rule(0.5, false, [-1.0, 0.0]),
        Special::ExpIntScaled => rule(1.0, false, [-1.0, 0.0]),
        _ => return None,
    })
}

/// An operand, and the half-turns within which its phase must stay for the call to be analytic and
/// to have no zeros.
///
/// These functions solve self-adjoint equations of which the operand is the eigenvalue, or its
/// root. They are the denominators of the passage times of diffusions.
pub(super) fn zero_free_range(function: Special, arguments: &[Expr]) -> Option<(Expr, f64)> {
    let sign = |x: &Expr| x.sign_or_zero().filter(|_| x.is_constant());
    let is_positive = |x: &Expr| sign(x).is_some_and(|sign| sign.is_gt());
    Some(match (function, arguments) {
        (Special::AiryAi | Special::AiryAiPrime, [z]) => (z.clone(), 1.0),
        (Special::Kummer, [a, b, z]) if is_positive(b) && is_positive(z) => (a.clone(), 1.0),
        // By Kummer's transformation (DLMF 13.2.39).
        (Special::Kummer, [a, b, z]) if is_positive(b) && is_positive(&-z) => (b - a, 1.0),
        (Special::Tricomi, [a, b, z]) if sign(b).is_some() && is_positive(z) => (a.clone(), 1.0),
        (Special::ParabolicCylinder, [order, z]) if sign(z).is_some() => (-order, 1.0),
        (Special::BesselIScaled | Special::BesselKScaled, [order, z]) if is_positive(z) => {
            (order.clone(), 0.5)
        }
        _ => return None,
    })
}
