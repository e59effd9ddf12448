//! Inverts a transform from its values on a vertical line, with hints in the place of an analysis.

use crate::algebra::Expr;
use crate::context::Budget;
use crate::invert::analysis::{SingularityMap, Transform, sampled_map};
use crate::invert::contour::{BoundsRemainder, ContourRemainder, RemainderQuery};
use crate::invert::hints::Hints;
use crate::invert::method::Method;
use crate::invert::options::Options;
use crate::invert::stop::StopReason;
use crate::invert::summation::{AdaptiveQuadrature, Summand, cross_checked, refine_sum};
use crate::invert::work::allowance;
use crate::number::{Accuracy, Ball, Estimate, Real, Shortfall};
use num_complex::Complex64;
use std::sync::Arc;

/// To resolve a jump at a distance δ from t, the samples go up to the frequency this over δ.
const JUMP_RESOLUTION: f64 = 250.0;

/// A transform with the map that hints and samples give for one time.
pub(super) struct Hinted<'a, T> {
    transform: &'a T,
    is_on_a_jump: bool,
    map: Option<Arc<SingularityMap>>,
}

impl<'a, T: Transform> Hinted<'a, T> {
    /// No hint hides the singularities that are `known`.
    pub fn new(transform: &'a T, time: f64, hints: &Hints, known: &[Complex64]) -> Self {
        let map = sampled_map(transform, time, hints.abscissa, hints.frequency).map(|mut map| {
            for delay in &hints.delays {
                let to_resolve_it = JUMP_RESOLUTION / (delay - time).abs();
                map.max_frequency = map.max_frequency.max(to_resolve_it);
            }
            map.abscissa = known.iter().map(|z| z.re).fold(map.abscissa, f64::max);
            map.obstacles = known.to_vec();
            Arc::new(map)
        });
        Self {
            transform,
            is_on_a_jump: hints.delays.contains(&time),
            map,
        }
    }

    pub fn abscissa(&self) -> Option<f64> {
        self.map.as_ref().map(|map| map.abscissa)
    }

    /// A named method is checked against the automatic one.
    pub fn invert(&self, time: &Expr, options: &Options) -> Estimate {
        let by = |method| self.by(method, time, &options.accuracy);
        match options.method {
            _ if self.is_on_a_jump => options.failure(
                Shortfall::Convergence,
                "samples cannot give the value right on a jump",
            ),
            Method::Auto | Method::Fourier => by(Method::Auto),
            named => cross_checked(by(named), &by(Method::Auto)),
        }
    }

    fn by(&self, method: Method, time: &Expr, accuracy: &Accuracy) -> Estimate {
        let quadrature = AdaptiveQuadrature::new(self, time.clone(), method, accuracy);
        let mut summands = [Summand::new(Expr::one(), quadrature)];
        let budget = Budget::new(allowance(accuracy));
        refine_sum(&Expr::zero(), &mut summands, accuracy, &budget)
    }
}

impl<T: Transform> Transform for Hinted<'_, T> {
    fn evaluator<R: Real>(&self, bits: u32) -> impl FnMut(&Ball<R>) -> Ball<R> {
        self.transform.evaluator(bits)
    }

    fn cost(&self) -> u64 {
        self.transform.cost()
    }

    fn singularity_map(&self, _: f64, _: f64) -> Option<Arc<SingularityMap>> {
        self.map.clone()
    }
}

/// The map states what is assumed in the place of a bound.
impl<T: Transform> BoundsRemainder for Hinted<'_, T> {
    fn remainder(
        &self,
        _: &SingularityMap,
        _: RemainderQuery,
        _: &Budget,
    ) -> Result<ContourRemainder, StopReason> {
        Ok(ContourRemainder::NONE)
    }
}
