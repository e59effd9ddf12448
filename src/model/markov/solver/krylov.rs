//! Approximate solutions of (I - P)·x = b in f64: van der Vorst's BiCGStab, preconditioned by an incomplete
//! factorization that changes only the diagonal. Nothing here is trusted; the caller checks the residual.

use super::sparse::Sparse;
use crate::model::markov::refine::Counted;
use crate::model::markov::{Graph, Transition};
use crate::number::Budget;

/// It gives up after so many steps without a new best residual, plus as many as it took to reach the best one.
const PATIENCE: usize = 400;
/// A cosine below this is a breakdown, after which the iteration starts again from where it is.
const BREAKDOWN: f64 = 1e-13;

pub(super) struct Krylov {
    /// P, on either side of the diagonal.
    lower: Sparse<f64>,
    upper: Sparse<f64>,
    inverse_pivots: Vec<f64>,
}

impl Krylov {
    /// `entry` gives the entry of P for a transition from a state.
    pub fn new(graph: &Graph, entry: impl Fn(usize, &Transition) -> f64) -> Self {
        let (mut lower, mut upper) = (Sparse::new(), Sparse::new());
        for (state, row) in graph.rows().enumerate() {
            for step in row {
                let side = if (step.target as usize) < state { &mut lower } else { &mut upper };
                side.push(step.target, entry(state, step));
            }
            lower.end_row();
            upper.end_row();
        }
        let mut inverse_pivots: Vec<f64> = Vec::with_capacity(graph.size());
        for state in 0..graph.size() {
            // Searching a very long row for each of its neighbours would take quadratic time.
            let back =
                |via| upper.row(via).take(64).filter(|(target, _)| *target == state).map(|(_, p)| p).sum::<f64>();
            let returning: f64 = lower.row(state).map(|(via, p)| p * inverse_pivots[via] * back(via)).sum();
            inverse_pivots.push((1.0 - returning).max(f64::EPSILON).recip());
        }
        Self { lower, upper, inverse_pivots }
    }

    /// The products in one step.
    pub fn step_cost(&self) -> u64 {
        (4 * (self.lower.entry_count() + self.upper.entry_count()) + 16 * self.inverse_pivots.len()) as u64
    }

    /// The best solution found on the way to a residual `reduction` times the right side.
    pub fn solve(&self, right: &[f64], reduction: f64, budget: &Budget) -> Counted<Vec<f64>> {
        let zeros = || vec![0.0; right.len()];
        let (mut solution, mut best, mut guess, mut image, mut smoothed) =
            (zeros(), zeros(), zeros(), zeros(), zeros());
        let (mut residual, mut direction) = (right.to_vec(), right.to_vec());
        // A random shadow vector avoids the breakdowns that a sparse right side would cause.
        let mut random = fastrand::Rng::with_seed(1);
        let shadow: Vec<f64> = right.iter().map(|_| random.f64()).collect();
        let (shadow_norm, mut overlap) = (norm(&shadow), dot(&shadow, right));
        let (mut least, mut best_step, goal) = (f64::INFINITY, 0, reduction * norm(right));
        for step in 0.. {
            budget.spend(self.step_cost())?;
            self.apply(&direction, &mut guess, &mut image);
            let alpha = quotient(overlap, dot(&shadow, &image));
            add_multiple(&mut solution, alpha, &guess);
            add_multiple(&mut residual, -alpha, &image);
            self.apply(&residual, &mut guess, &mut smoothed);
            let omega = quotient(dot(&smoothed, &residual), dot(&smoothed, &smoothed));
            add_multiple(&mut solution, omega, &guess);
            add_multiple(&mut residual, -omega, &smoothed);
            let size = norm(&residual);
            if size < least {
                (least, best_step) = (size, step);
                best.copy_from_slice(&solution);
            }
            if size <= goal || !size.is_finite() || step > 2 * best_step + PATIENCE {
                break;
            }
            let previous = std::mem::replace(&mut overlap, dot(&shadow, &residual));
            let is_broken = overlap.abs() < BREAKDOWN * shadow_norm * size;
            let beta = if is_broken { 0.0 } else { quotient(overlap * alpha, previous * omega) };
            for ((direction, residual), image) in direction.iter_mut().zip(&residual).zip(&image) {
                *direction = residual + beta * (*direction - omega * image);
            }
        }
        Ok(best)
    }

    /// Sets `guess` to the preconditioner's solution for this right side, and `image` to (I - P)·guess.
    fn apply(&self, right: &[f64], guess: &mut [f64], image: &mut [f64]) {
        for (state, inverse) in self.inverse_pivots.iter().enumerate() {
            guess[state] = self.lower.gather(state, right[state], guess) * inverse;
        }
        for (state, inverse) in self.inverse_pivots.iter().enumerate().rev() {
            image[state] = self.upper.gather(state, 0.0, guess);
            guess[state] += image[state] * inverse;
        }
        for (state, image) in image.iter_mut().enumerate() {
            *image = guess[state] - self.lower.gather(state, *image, guess);
        }
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += factor * value);
}

fn quotient(numerator: f64, denominator: f64) -> f64 {
    if denominator == 0.0 { 0.0 } else { numerator / denominator }
}
