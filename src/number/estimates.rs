//! Long lists of estimates, stored as plain vectors.

use super::{Accuracy, Amount, Ball, BigFloat, Estimate, Magnitude};
use std::collections::BTreeMap;

/// A list of estimates, one for each time that was asked for.
#[derive(Clone, Debug)]
pub struct Estimates {
    /// Entries that are met in f64; placeholders where `full` has the index.
    plain: Vec<Plain>,
    /// All that the plain entries have in common.
    template: Estimate,
    full: BTreeMap<usize, Estimate>,
}

/// A real value that is met.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Plain {
    pub value: f64,
    pub error: f64,
    pub at: f64,
}

impl Estimates {
    /// Entry `i` is `full[i]` if there is one, and else `plain[i]` with the method and notes of `template`.
    pub(crate) fn packed(mut plain: Vec<Plain>, template: Estimate, full: BTreeMap<usize, Estimate>) -> Self {
        full.keys().for_each(|&index| plain[index] = Plain::default());
        Self { plain, template, full }
    }

    /// The number of estimates.
    pub fn len(&self) -> usize {
        self.plain.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.plain.is_empty()
    }

    /// The estimate at this position, counted from 0.
    pub fn get(&self, index: usize) -> Option<Estimate> {
        let plain = self.plain.get(index)?;
        Some(self.full.get(&index).cloned().unwrap_or_else(|| {
            let ball = Ball::from_f64(plain.value, 53).widened(Magnitude::of(plain.error));
            Estimate { amount: Amount::Within(ball), at: Some(plain.at), ..self.template.clone() }
        }))
    }

    /// The estimates in order.
    pub fn iter(&self) -> impl Iterator<Item = Estimate> + '_ {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// Whether every one is met.
    pub fn all_met(&self) -> bool {
        self.full.values().all(Estimate::is_met)
    }

    /// The sum; `None` if an entry is infinite.
    pub(crate) fn sum(&self) -> Option<Estimate> {
        // Knuth's two-sum keeps what each addition loses; only the sum of those losses is itself rounded.
        let (mut sum, mut lost, mut error) = (0.0, 0.0f64, 0.0);
        for entry in &self.plain {
            let next = sum + entry.value;
            let taken = next - sum;
            lost += (sum - (next - taken)) + (entry.value - taken);
            error += entry.error + lost.abs() * f64::EPSILON;
            sum = next;
        }
        let bits = self.template.accuracy.bits_for(f64::from(self.template.accuracy.digits) + 30.0);
        let mut total =
            (Ball::<BigFloat>::from_f64(sum, bits) + Ball::from_f64(lost, bits)).widened(Magnitude::of(error * 1.001));
        for estimate in self.full.values() {
            if matches!(estimate.amount, Amount::Infinite(_)) {
                return None;
            }
            total = total + estimate.ball(bits);
        }
        let estimate = Estimate::within(total, &self.template.accuracy, self.template.method);
        Some(estimate.unless_met("the errors of the terms add up to more than the tolerance of their sum"))
    }
}

impl FromIterator<Estimate> for Estimates {
    fn from_iter<I: IntoIterator<Item = Estimate>>(estimates: I) -> Self {
        let full: BTreeMap<usize, Estimate> = estimates.into_iter().enumerate().collect();
        let template = full.get(&0).cloned().unwrap_or_else(|| Estimate::exact(0.into(), &Accuracy::default()));
        Self { plain: vec![Plain::default(); full.len()], template, full }
    }
}
