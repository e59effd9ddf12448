//! One method at one order, on the transform along a ray.

use super::line::{LineIntegral, Segment, price_of_nodes};
use super::tails::{NoEnd, Tails, find_tails};
use crate::context::Budget;
use crate::invert::analysis::RayTransform;
use crate::invert::method::{Method, MethodSettings, MethodValue};
use crate::invert::stop::StopReason;
use crate::number::{Ball, BigFloat, Magnitude, Real, Scalar};

/// The line in z lies off the middle of the tube by this share of its width. At t = w the middle
/// would meet s = v, where many transforms are 0/0.
const OFF_CENTRE: f64 = 0.0390625;
/// Methods that are blind to an impulse at time 0 only in the limit get a line this many times as
/// long as Euler's.
const LONGER_LINE: f64 = 1e8;
/// A jump must keep its size for so many bits of the height beyond those of the numbers in the
/// transform.
const BITS_FOR_A_JUMP: f64 = 64.0;

/// How one order is to run. Errors are before the factor exp(s·t + v·w)/(t·w) at the origin.
#[derive(Clone, Copy)]
pub(super) struct RayRule<'a> {
    pub transform: &'a RayTransform,
    pub method: Method,
    pub settings: MethodSettings,
    /// The values of s·t and v·w at the corner of the tube, and those from which the nodes count.
    pub corner: [f64; 2],
    pub origin: [f64; 2],
    /// For all errors but the method's own.
    pub tolerance: Magnitude,
    pub bits: u32,
}

pub(super) struct RayValue {
    /// Its radius covers all but the method's own error.
    pub value: Ball<BigFloat>,
    pub unresolved: Magnitude,
    /// The factor by which rounding errors exceed their share.
    pub excess_rounding: Magnitude,
    pub is_jump: bool,
    pub evaluations: u64,
}

impl RayRule<'_> {
    /// The error allowed in the transform at one node.
    pub fn tolerance_of_a_node(&self) -> Magnitude {
        let cost = self.method.cost(&self.settings);
        let gain = Magnitude::exp10(cost.digits_lost) * cost.evaluations as f64;
        self.tolerance / gain
    }

    /// The method that finds the end of the line, and its settings.
    pub fn surveyor(&self) -> (Method, MethodSettings) {
        let settings = MethodSettings {
            terms: None,
            ..self.settings
        };
        match self.method {
            Method::Fourier if self.settings.terms.is_none() => (Method::Fourier, settings),
            _ => (Method::Euler, settings),
        }
    }

    pub fn run<R: Real>(&self, budget: &Budget) -> Result<RayValue, NoEnd> {
        if self.method == Method::Talbot {
            return self
                .run_in_each_variable::<R>(budget)
                .map_err(NoEnd::Stopped);
        }
        let mut evaluations = 0;
        let is_own_survey = self.surveyor().0 == self.method && self.settings.terms.is_none();
        let reach = reach_of(self.method, &self.settings);
        let tails = match self.tails::<R>(budget, &mut evaluations) {
            Err(NoEnd::Stopped(StopReason::SingularRay)) if self.settings.terms.is_some() => {
                Tails {
                    end: reach,
                    value: Ball::zero(self.bits),
                    is_jump: false,
                }
            }
            tails => tails?,
        };
        let segment = Segment {
            offset: self.offset(self.method, &self.settings),
            end: if is_own_survey {
                tails.end
            } else {
                tails.end.max(reach * LONGER_LINE)
            },
            scale: reach / 2.0,
            corner: self.corner,
        };
        let tolerance = self.tolerance_of_a_node();
        let evaluate = self.transform.evaluator::<R>(self.bits);
        let mut line = LineIntegral::new(
            self.transform,
            evaluate,
            segment,
            tolerance,
            self.bits,
            budget,
        );
        let shift = self.shift();
        let mut stop = None;
        let sum = self
            .method
            .run(&self.settings, self.bits, &mut |node: &Ball<R>| {
                let value = stop.map_or_else(|| line.at(&(node + &shift)), Err);
                stop = value.as_ref().err().copied();
                value.unwrap_or_else(|_| Ball::unknown(self.bits))
            });
        if let Some(reason) = stop {
            return Err(NoEnd::Stopped(reason));
        }
        Ok(RayValue {
            value: (sum.value + tails.value).to_big(),
            unresolved: sum.unresolved,
            excess_rounding: line.rounding / tolerance,
            is_jump: tails.is_jump,
            evaluations: evaluations + line.evaluations,
        })
    }

    /// The p from which the nodes count.
    fn shift<R: Real>(&self) -> Ball<R> {
        Ball::from_f64(self.origin[0] + self.origin[1], self.bits)
    }

    /// The real part of z.
    fn offset(&self, method: Method, settings: &MethodSettings) -> f64 {
        (self.origin[0] - self.origin[1]) / 2.0 + OFF_CENTRE * method.cost(settings).crossing
    }

    fn tails<R: Real>(&self, budget: &Budget, evaluations: &mut u64) -> Result<Tails<R>, NoEnd> {
        let (method, settings) = self.surveyor();
        let mut evaluate = self.transform.evaluator::<R>(self.bits);
        let shift = self.shift();
        let offset = Ball::<R>::from_f64(self.offset(method, &settings), self.bits);
        let nodes = 2 * method.cost(&settings).evaluations;
        let inverses = |height: f64| {
            budget.spend(price_of_nodes(self.transform, nodes, self.bits))?;
            *evaluations += nodes;
            let z = &offset + Ball::from_f64(height, self.bits).times_i();
            let mut mirrored =
                |node: &Ball<R>| [z.clone(), z.conj()].map(|z| evaluate(node + &shift, z));
            let parts =
                budget.metered(|| run_twice(method, &settings, self.bits, &mut mirrored))?;
            Ok(parts.map(|part| part.value))
        };
        let start = reach_of(method, &settings);
        let far_bits = self.transform.resolution + BITS_FOR_A_JUMP;
        find_tails(inverses, [start, start * far_bits.exp2()], self.tolerance)
    }

    /// Talbot's contour leaves the tube, so it cannot run along the ray. It runs in s and in v, as
    /// in Abate and Whitt 2006, which suits a transform without kinks.
    fn run_in_each_variable<R: Real>(&self, budget: &Budget) -> Result<RayValue, StopReason> {
        let (method, outer, bits) = (self.method, self.settings, self.bits);
        // With equal orders, s + v would lie on the negative axis at t = w.
        let inner = MethodSettings {
            terms: outer.terms.map(|terms| terms + 2),
            ..outer.finer()
        };
        let evaluations = 2 * method.cost(&outer).evaluations * method.cost(&inner).evaluations;
        budget.spend(price_of_nodes(self.transform, evaluations, bits))?;
        let mut evaluate = self.transform.evaluator::<R>(bits);
        let origin = self.origin.map(|origin| Ball::<R>::from_f64(origin, bits));
        let mut in_work = |node: &Ball<R>| {
            let in_time = node + &origin[0];
            let mut mirrored = |node: &Ball<R>| {
                let in_work = node + &origin[1];
                [in_time.clone(), in_time.conj()]
                    .map(|in_time| evaluate(&in_time + &in_work, (in_time - &in_work).ldexp(-1)))
            };
            let [even, odd] = run_twice(method, &inner, bits, &mut mirrored);
            (even.value - odd.value.times_i()).ldexp(-1)
        };
        let sum = budget.metered(|| method.run(&outer, bits, &mut in_work))?;
        Ok(RayValue {
            excess_rounding: sum.value.radius() / self.tolerance,
            value: sum.value.to_big(),
            unresolved: sum.unresolved,
            is_jump: false,
            evaluations,
        })
    }
}

/// The inverses of a + b and i·(a - b), for two transforms [a, b] that are each other's mirror
/// image. A method needs a real function, and these two are.
fn run_twice<R: Real>(
    method: Method,
    settings: &MethodSettings,
    bits: u32,
    mirrored: &mut impl FnMut(&Ball<R>) -> [Ball<R>; 2],
) -> [MethodValue<R>; 2] {
    let mut odd = Vec::new();
    let even = method.run(settings, bits, &mut |node: &Ball<R>| {
        let [a, b] = mirrored(node);
        odd.push((&a - &b).times_i());
        a + b
    });
    let mut odd = odd.into_iter();
    let mut next = |_: &Ball<R>| odd.next().expect("the nodes are the same");
    [even, method.run(settings, bits, &mut next)]
}

/// The modulus of the furthest node.
fn reach_of(method: Method, settings: &MethodSettings) -> f64 {
    let mut reach = 1.0f64;
    method.run(settings, f64::MANTISSA_DIGITS, &mut |node: &Ball<f64>| {
        reach = reach.max(node.size().to_f64());
        node.recip()
    });
    reach.ceil()
}
