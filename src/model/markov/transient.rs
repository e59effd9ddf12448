//! The expected value of a quantity at a given time.

use super::expm::{ExpmAction, MomentProblem};
use super::problem::TransientProblem;
use super::refine::{Balls, allowance};
use super::{MarkovChain, expm};
use crate::algebra::{Expr, Points};
use crate::context::{Budget, Task};
use crate::error::Result;
use crate::invert::{Options, invert};
use crate::law::{compare, compare_centres, rational_ends};
use crate::model::space::Quantity;
use crate::number::{Accuracy, Ball, BigFloat, Estimate, Estimates};
use std::cmp::Ordering;

/// The value of a quantity when a clock shows a reading. Its parts are found apart.
#[derive(Debug)]
pub(super) struct Expectation {
    /// A part that is 0 in all states that occur is left out.
    parts: Vec<(Part, ExpmAction)>,
}

/// What a quantity that is not negative stands for, within one of either sign.
#[derive(Clone, Copy, Debug)]
pub(super) enum Part {
    Positive,
    Negative,
    /// The sizes of the values whose sign cannot be told.
    Doubtful,
}

impl Part {
    pub fn added_to(self, total: Ball<BigFloat>, value: Ball<BigFloat>) -> Ball<BigFloat> {
        match self {
            Self::Positive => total + value,
            Self::Negative => total - value,
            Self::Doubtful => total.widened(value.upper()),
        }
    }
}

pub(super) fn by_sign(quantity: &Quantity) -> [(Part, Quantity); 3] {
    let share = |part: Part, value: &Expr| match (part, compare(value, &Expr::zero())) {
        (Part::Positive, Some(Ordering::Greater)) => value.clone(),
        (Part::Negative, Some(Ordering::Less)) => -value,
        (Part::Doubtful, None) => {
            let [low, high] = rational_ends(value);
            std::cmp::max_by(-low, high, compare_centres)
        }
        _ => Expr::zero(),
    };
    [Part::Positive, Part::Negative, Part::Doubtful]
        .map(|part| (part, quantity.map(|value| share(part, value))))
}

impl Expectation {
    /// Of the end of the problem, which here may have either sign.
    pub fn new(transient: &TransientProblem, speed: Option<&Quantity>) -> Self {
        let occurs = transient.start.reaches(&transient.rates);
        let matters = |(_, part): &(Part, Quantity)| {
            part.support()
                .iter()
                .zip(&occurs)
                .any(|(counts, occurs)| *counts && *occurs)
        };
        let action = |(part, end)| {
            let transient =
                TransientProblem::new(transient.rates.clone(), transient.start.clone(), end);
            (
                part,
                ExpmAction::new(MomentProblem {
                    transient,
                    speed: speed.cloned(),
                    slope: None,
                    order: 0,
                }),
            )
        };
        Self {
            parts: by_sign(&transient.end)
                .into_iter()
                .filter(matters)
                .map(action)
                .collect(),
        }
    }

    pub fn estimate(&self, reading: &Expr, accuracy: &Accuracy, budget: &Budget) -> Estimate {
        if self.parts.is_empty() {
            return Estimate::exact(0.into(), accuracy);
        }
        self.estimate_of(|value| value, reading, accuracy, budget)
    }

    /// A function of the value, to an accuracy of its own.
    pub fn estimate_of(
        &self,
        function: impl Fn(Ball<BigFloat>) -> Ball<BigFloat>,
        reading: &Expr,
        accuracy: &Accuracy,
        budget: &Budget,
    ) -> Estimate {
        let actions: Vec<&ExpmAction> = self.parts.iter().map(|(_, action)| action).collect();
        let combine = |values: Vec<Balls>, bits: u32| {
            let mut total = Ball::zero(bits + 64);
            for ((part, _), mut value) in self.parts.iter().zip(values) {
                total = part.added_to(total, value.remove(0));
            }
            vec![function(total)]
        };
        expm::evaluate(&actions, reading, 1, combine, accuracy, budget).remove(0)
    }
}

impl MarkovChain {
    pub(in crate::model) fn transient_by_expm(
        &self,
        quantity: &Quantity,
        times: &Points,
        options: &Options,
    ) -> Result<Estimates> {
        let expectation = Expectation::new(&self.problem_ending_in(quantity)?, None);
        let budget = allowance(&self.rates.graph);
        let task = Task::new("times", times.len());
        let at = |(time, nearly)| {
            task.advance(1);
            Estimate {
                at: Some(nearly),
                ..expectation.estimate(&time, &options.accuracy, &budget)
            }
        };
        Ok(times.iter().zip(times.to_f64()).map(at).collect())
    }

    /// Inverts the resolvent, as a formula.
    pub(in crate::model) fn transient_by_inversion(
        &self,
        quantity: &Quantity,
        times: &Points,
        options: &Options,
    ) -> Result<Estimates> {
        self.numerical_start()?;
        let transform = self.transient_transform(quantity)?;
        invert(&transform, times, &options.for_a_stable_transform())
    }

    pub(super) fn problem_ending_in(&self, quantity: &Quantity) -> Result<TransientProblem> {
        let start = self.numerical_start()?;
        Ok(TransientProblem::new(
            self.rates.clone(),
            start,
            quantity.clone(),
        ))
    }
}
