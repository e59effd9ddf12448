//! Shows from its structure alone that a transform is analytic and bounded in a sector.
//!
//! Diffusion, flow and creep give complete Bernstein functions (Schilling et al. 2012), whose phase
//! lies between 0 and that of s. Passive networks give positive-real functions, whose phase is at
//! most that of s in size. Such bounds on the [`phases`] pass through sums, products, powers and
//! some [`functions`], and show that no denominator vanishes and no root meets its cut.
//!
//! They bound the modulus as well. If the phase of Y lies between α·θ and β·θ, then Y(r) grows like
//! a power of r from α to β, and |Y(r·exp(iθ))| is within a factor cos(θ/2)^(α - β) of Y(r).

mod form;
mod functions;
mod phases;
mod rules;
#[cfg(test)]
mod tests;

use crate::algebra::{Evaluator, Expr, Tape};
use crate::number::{Ball, Magnitude, Scalar};
use rules::{PowerBound, Prover};

/// With a larger β - α, or power of s, the bound on the modulus is too weak to vouch for a contour.
/// A high power such as (1 + s/400)^-400 is all but a delay.
const MAX_SPREAD: f64 = 8.0;

/// A transform with no singularity off the real axis left of a vertex, and a bound on its modulus.
pub(in crate::invert) struct Sectorial {
    /// In normal form, with the vertex moved to 0.
    pub formula: Expr,
    pub vertex: f64,
    bound: PowerBound,
}

impl Sectorial {
    pub fn about(vertex: &Expr, transform: &Expr) -> Option<Self> {
        let s = Expr::s();
        let formula = if vertex.is_zero() {
            form::with_exponentials_outside(transform)
        } else {
            form::with_exponentials_outside(&transform.subs(&s, &(&s + vertex)))
        };
        let bound = Prover::within_half_turns(1.0)
            .having_shown(&formula)?
            .bound(&formula)?;
        (bound.spread <= MAX_SPREAD).then(|| Self {
            formula,
            vertex: vertex.to_f64(),
            bound,
        })
    }

    /// Whether it is seen to vanish for large s.
    pub fn vanishes(&self) -> bool {
        self.bound.power < -phases::SLACK
    }

    pub fn modulus_bound(&self) -> ModulusBound {
        let PowerBound { power, spread, .. } = self.bound;
        let compiled = |formula| Tape::compile(std::slice::from_ref(formula), &[Expr::s()]);
        ModulusBound {
            majorant: compiled(&self.bound.majorant),
            vertex: self.vertex,
            exponent: spread + power.max(0.0),
        }
    }
}

/// The bound on a [`Sectorial`] transform, compiled.
pub(in crate::invert) struct ModulusBound {
    majorant: Tape,
    pub vertex: f64,
    exponent: f64,
}

impl ModulusBound {
    /// For the points that are `height` or more above the axis, and at most `reach` times that from
    /// the vertex. There cos(θ/2) is at least 1/(2·`reach`).
    pub fn above(&self, height: f64, reach: f64) -> Magnitude {
        let bits = f64::MANTISSA_DIGITS;
        let mut constants = Evaluator::<f64>::new(bits);
        let mut program = self.majorant.bind(|constant| constants.value(constant));
        let majorant = program.value(&[Ball::from_f64(height, bits)]);
        majorant.upper() * Magnitude::exp(self.exponent * (2.0 * reach).ln())
    }
}

/// Whether the transform is seen to be analytic in the right half-plane, as that of a passive
/// network is.
pub(super) fn is_passive(transform: &Expr) -> bool {
    is_analytic_within(0.5, transform)
}

/// Whether it is seen to be analytic off the negative axis, however it may grow there.
pub(super) fn has_only_negative_singularities(transform: &Expr) -> bool {
    is_analytic_within(1.0, transform)
}

fn is_analytic_within(half_turns: f64, transform: &Expr) -> bool {
    let formula = form::with_exponentials_outside(transform);
    let prover = Prover::within_half_turns(half_turns);
    prover.having_shown(&formula).is_some()
}

/// For large real s a formula grows no faster than s^`power`.
pub(super) struct GrowthBound {
    pub power: f64,
    /// Whether it is seen to be positive there.
    pub is_positive: bool,
}

/// This also serves a formula that has no expansion, such as tanh(sqrt(log(s))).
pub(super) fn growth_bound(formula: &Expr) -> Option<GrowthBound> {
    // The narrower the sector, the more formulas keep their phases apart in it.
    const NARROW: f64 = 1.0 / 64.0;
    let formula = form::with_exponentials_outside(formula);
    let prover = Prover::within_half_turns(NARROW).having_shown(&formula)?;
    Some(GrowthBound {
        power: prover.bound(&formula)?.power + phases::SLACK,
        is_positive: prover.is_positive(&formula),
    })
}
