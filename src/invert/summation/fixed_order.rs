//! A method as the literature has it: one order, on the transform as written, with no shift and no
//! splitting.

use super::error_estimate::OrderDifference;
use crate::algebra::{Evaluator, Expr, Tape};
use crate::context::{Budget, Counted};
use crate::invert::analysis::evaluator_of;
use crate::invert::method::{Method, MethodSettings, first_digits};
use crate::invert::options::Options;
use crate::invert::work::pay;
use crate::number::{
    Ball, BigFloat, DOUBLE_DOUBLE_BITS, Estimate, Real, Scalar, Shortfall, WorkingPrecision,
    whole_tier, with_tier,
};

/// Working digits beyond those that the method needs for itself.
const GUARD_DIGITS: f64 = 3.0;

pub(in crate::invert) struct FixedOrder {
    tape: Tape,
}

impl FixedOrder {
    pub fn new(transform: &Expr) -> Self {
        Self {
            tape: Tape::compile(std::slice::from_ref(transform), &[Expr::s()]),
        }
    }

    /// The value at the order in `options`, or else at the one that should give its digits. The
    /// error is the method's own opinion, from a lower order.
    pub fn at(&self, time: &Expr, options: &Options, budget: &Budget) -> Estimate {
        self.within(time, options, budget)
            .unwrap_or_else(|exhausted| options.stopped_by(exhausted.into()))
    }

    fn within(&self, time: &Expr, options: &Options, budget: &Budget) -> Counted<Estimate> {
        let method = options.method;
        let accuracy = &options.accuracy;
        let orders = two_orders(options);
        let cost = method.cost(&orders[1]);
        let multiplications = cost.multiplications(self.tape.cost()).saturating_mul(2);
        let attempt = |bits: u32| -> Counted<_> {
            pay(budget, multiplications, bits)?;
            budget.metered(|| with_tier!(bits, R => self.run::<R>(time, method, orders, bits)))
        };
        let first = accuracy.bits_for(first_digits(accuracy) + cost.digits_lost + GUARD_DIGITS);
        let with_full_range = f64::from(DOUBLE_DOUBLE_BITS + 1);
        let limit = accuracy.precision.unwrap_or(whole_tier(with_full_range));
        let mut precision = WorkingPrecision::new(first, limit);
        let mut value = attempt(first)?;
        // Leaving the range of f64 is no fault of the method.
        if !value.is_finite() && precision.raise_towards(with_full_range) {
            value = attempt(precision.bits())?;
        }
        let estimate = Estimate::within(value, accuracy, method.name());
        let estimate = Estimate {
            evaluations: cost.evaluations,
            bits: precision.bits(),
            cause: (!estimate.met).then_some(Shortfall::Convergence),
            ..estimate
        };
        Ok(match (options.terms, orders[1].terms) {
            (Some(asked), Some(order)) if order != asked => estimate.noting(format!(
                "the method's table has no order {asked}, so order {order} was used"
            )),
            _ => estimate,
        })
    }

    fn run<R: Real>(
        &self,
        time: &Expr,
        method: Method,
        orders: [MethodSettings; 2],
        bits: u32,
    ) -> Ball<BigFloat> {
        let rate = Evaluator::<R>::new(bits).value(time).recip();
        let mut evaluate = evaluator_of::<R>(&self.tape, bits);
        let mut scaled = |z: &Ball<R>| evaluate(&(z * &rate));
        let [coarse, fine] = orders.map(|order| method.run(&order, bits, &mut scaled));
        let difference = OrderDifference::between(&coarse, &fine);
        let error = difference.truncation + difference.noise + fine.unresolved;
        (fine.value.widened(error) * rate).to_big()
    }
}

/// The order to compare with, and the one asked for.
fn two_orders(options: &Options) -> [MethodSettings; 2] {
    let usual = MethodSettings::new(first_digits(&options.accuracy), 0.0);
    options.method.available(usual.with_finer(options.terms))
}
