//! The distributions and densities of the named laws that are not phase-type, which need no inversion.

use super::profile::{Profile, cut};
use super::stretches::{InTime, order};
use super::{Curve, Family, Law, Prepared};
use crate::algebra::Expr;
use crate::error::Result;
use crate::invert::{Method, Options};
use crate::number::{Accuracy, Estimate, Scalar, Special};
use std::cmp::Ordering;

/// Beyond this the incomplete gamma function costs more than an inversion.
const MAX_GAMMA_SHAPE: f64 = 10_000.0;
/// A peak that is narrower than this, against its distance from 0, could hide between the nodes of an average.
const NARROW: f64 = 0.3;

impl Law {
    /// The formulas in time, a typical value, and the width of the peak there against that value.
    fn closed_forms(&self) -> Option<(InTime, Expr, f64)> {
        let (typical, width) = match &self.family {
            Family::Uniform { high: end, .. } | Family::Pareto { scale: end, .. } => (end.clone(), 1.0),
            Family::Gamma { shape, rate } if shape.to_f64() <= MAX_GAMMA_SHAPE => {
                (shape / rate, shape.to_f64().powf(-0.5))
            }
            Family::Weibull { shape, scale } => (scale.clone(), shape.to_f64().recip()),
            Family::LogNormal { mu, sigma } => (mu.exp(), sigma.to_f64()),
            _ => return None,
        };
        Some((self.in_time().ok()?, typical, width))
    }

    /// `None` if there is no formula, or a method of inversion was asked for.
    pub(super) fn closed_curve(&self, curve: &Curve, options: &Options) -> Option<Prepared<'_>> {
        let (law, ..) = self.closed_forms().filter(|_| options.method == Method::Auto && options.terms.is_none())?;
        let (curve, accuracy) = (curve.clone(), options.accuracy);
        let at = move |x: &Expr| {
            let value = match (&curve, &self.family) {
                // The lower tail is so thin that 1 - P(X > x) would lose all digits.
                (Curve::CdfMinus(level), Family::LogNormal { mu, sigma }) if !x.is_zero() => {
                    ((mu - x.ln()) / sigma / Expr::from(2).sqrt()).special(Special::Erfc) / Expr::from(2) - level
                }
                (Curve::CdfMinus(level), _) => Expr::one() - law.survival_at(x)? - level,
                (Curve::Ccdf, _) => law.survival_at(x)?,
                (Curve::Pdf, _) => self.density_at(&law, x)?,
            };
            Ok(Estimate { at: Some(x.to_f64()), ..value.estimate(&accuracy)? })
        };
        Some(Prepared { at: Box::new(at), jumps: Vec::new() })
    }

    /// The limit from the right.
    fn density_at(&self, law: &InTime, x: &Expr) -> Result<Expr> {
        let Some(density) = &law.density else { return Ok(Expr::zero()) };
        let is_outside = order(x, &density.from)?.is_lt() || order(x, &density.to)?.is_ge();
        if is_outside || (x.is_zero() && matches!(self.family, Family::LogNormal { .. })) {
            return Ok(Expr::zero());
        }
        let value = density.formula.at(x);
        Ok(if x.is_zero() && !value.is_finite() { Expr::infinity(Ordering::Greater) } else { value })
    }

    pub(super) fn closed_profile(&self, accuracy: Accuracy) -> Option<Profile> {
        let (law, scale, width) = self.closed_forms()?;
        let density = law.density?;
        let whole = vec![(density.from, density.to)];
        let stretches = if width < NARROW { cut(whole, &scale) } else { whole };
        let density = Box::new(move |x: &Expr| {
            let value = density.formula.at(x);
            accuracy.refine(accuracy.patient_bits(), |bits| value.ball(bits)).0
        });
        Some(Profile { atoms: Vec::new(), stretches, density, scale, horizon: None })
    }
}
