//! The patches of a list of times, and the values that they give.

use super::builder::{PatchBuilder, TaylorPatch};
use super::ranges::{TimeRange, TimeSample};
use crate::algebra::Expr;
use crate::context::Budget;
use crate::invert::driver::early::EarlyTerms;
use crate::invert::driver::inverse::Inverse;
use crate::invert::driver::rounds::in_rounds;
use crate::invert::options::Options;
use crate::invert::work::allowance;
use crate::number::{Amount, Estimate, Plain};

/// Times that are evaluated side by side, in vector registers.
pub(in crate::invert) const RUN: usize = 16;

/// In rising order, without overlap.
#[derive(Default)]
pub(in crate::invert) struct Patches(Vec<TaylorPatch>);

impl Patches {
    /// Patches wherever the sample is dense.
    pub fn cover(
        inverse: &Inverse,
        sample: Option<TimeSample>,
        options: &Options,
        extra_digits: u32,
    ) -> Self {
        let (Some(sample), Some(EarlyTerms { horizon, terms })) =
            (&sample, inverse.unchecked_terms())
        else {
            return Self::default();
        };
        if options.accuracy.precision.is_some() || terms.iter().any(|term| term.delay.is_inexact) {
            return Self::default();
        }
        let delays: Vec<f64> = terms.iter().map(|term| term.delay.exact.to_f64()).collect();
        let ranges = sample.dense_ranges(&delays, *horizon);
        let builder = PatchBuilder {
            terms,
            notes: inverse.notes(),
            options,
            sample,
            extra_digits,
        };
        let build =
            |&range: &TimeRange, allowance| builder.patches(range, 0, &Budget::new(allowance));
        let allowance = allowance(&options.accuracy) / 2;
        let made = in_rounds("ranges of times", &ranges, allowance, build, |made| {
            !made.is_empty()
        });
        Self(made.into_iter().flatten().collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds the patches' templates to a list, to which their plain values will then refer.
    pub fn registered_in(mut self, templates: &mut Vec<Estimate>) -> Self {
        for patch in &mut self.0 {
            patch.template_index = templates.len() as u32;
            templates.push(patch.template.clone());
        }
        self
    }

    pub fn cursor(&self) -> PatchCursor<'_> {
        PatchCursor {
            patches: &self.0,
            latest: None,
        }
    }
}

/// Finds the patch of a time, at once if it is that of the time before.
pub(in crate::invert) struct PatchCursor<'a> {
    patches: &'a [TaylorPatch],
    latest: Option<&'a TaylorPatch>,
}

impl<'a> PatchCursor<'a> {
    #[inline]
    fn patch(&mut self, time: f64) -> Option<&'a TaylorPatch> {
        if !self.latest.is_some_and(|patch| patch.range.contains(time)) {
            let next = self
                .patches
                .partition_point(|patch| patch.range.end <= time);
            self.latest = self
                .patches
                .get(next)
                .filter(|patch| patch.range.contains(time));
        }
        self.latest
    }

    /// The value, if it is met in f64.
    #[inline]
    pub fn plain(&mut self, time: f64) -> Option<Plain> {
        let patch = self.patch(time)?;
        let polynomial = patch.plain.as_ref()?;
        let [value] = polynomial.at(&[time])?;
        Some(Plain::new(value, polynomial.error, patch.template_index))
    }

    /// Fills in all the entries, if one patch meets all the times in f64.
    #[inline]
    pub fn plain_run(&mut self, times: &[f64; RUN], entries: &mut [Plain; RUN]) -> bool {
        // Without a branch for each time, this compiles to vector instructions.
        let covers = |range: &TimeRange| {
            times
                .iter()
                .fold(true, |all, &time| all & range.contains(time))
        };
        if let Some(patch) = self.patch(times[0])
            && covers(&patch.range)
            && let Some(polynomial) = &patch.plain
            && let Some(values) = polynomial.at(times)
        {
            for (entry, value) in entries.iter_mut().zip(values) {
                *entry = Plain::new(value, polynomial.error, patch.template_index);
            }
            return true;
        }
        false
    }

    /// The value, if it is met in any precision.
    pub fn precise(&mut self, nearly: f64, time: &Expr) -> Option<Estimate> {
        let patch = self.patch(nearly)?;
        let value = patch.polynomial.at(time);
        patch.template.accuracy.accepts(&value).then(|| Estimate {
            amount: Amount::Within(value),
            at: Some(nearly),
            ..patch.template.clone()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn close_times_share_few_patches() {
        const COUNT: usize = 1_000_000;
        let time = |index: usize| 0.5 + 9.5 * index as f64 / (COUNT - 1) as f64;
        let options = Options::default();
        let inverse = Inverse::new(&"exp(-sqrt(s))/s".parse().unwrap(), 10.0, &options).unwrap();
        let patches = Patches::cover(&inverse, TimeSample::new(COUNT, time, 100), &options, 0);
        assert!(patches.0.len() <= 30, "{} patches", patches.0.len());
        let mut cursor = patches.cursor();
        let is_served = |index| cursor.plain(time(index)).is_some();
        assert!((0..COUNT).step_by(97).all(is_served));
    }
}
