//! The reward that a process with general delays has accumulated by a time.

use super::MarkovRegenerative;
use crate::algebra::{Expr, Points};
use crate::error::{Result, bail};
use crate::invert::{Options, invert};
use crate::law::{Curve, Inputs, Moments, Prepared};
use crate::model::form::{Curves, Form, Orders};
use crate::model::space::Quantity;
use crate::number::{Estimate, Memo};
use std::sync::Arc;

#[derive(Debug)]
pub(in crate::model) struct RegenerativeReward {
    process: Arc<MarkovRegenerative>,
    time: Expr,
    /// Of E B^j/j! from j = 1 up to an order, for all times.
    transforms: Arc<Memo<usize, Result<Vec<Expr>>>>,
}

impl RegenerativeReward {
    /// One variable for each time. They share their transforms.
    pub fn at(process: &MarkovRegenerative, times: &Points) -> Vec<Self> {
        let process = Arc::new(process.clone());
        let transforms = Arc::new(Memo::default());
        let at = |time| Self {
            process: process.clone(),
            time,
            transforms: transforms.clone(),
        };
        times.iter().map(at).collect()
    }

    pub fn moments_by_steps(&self, orders: Orders, options: &Options) -> Result<Moments> {
        let reward = self.process.lossless_reward()?;
        let net = self.process.supplementary(&self.process.no_stops())?;
        let series = net.accumulated(reward, &self.time, orders.highest(), &options.accuracy)?;
        Ok(of_series(series, options))
    }

    pub fn moments_by_inversion(&self, orders: Orders, options: &Options) -> Result<Moments> {
        let highest = orders.highest();
        let time = Points::one(self.time.clone());
        let mut series = Vec::new();
        for transform in &self.transforms(highest)?[..highest] {
            series.extend(invert(transform, &time, &options.for_a_stable_transform())?.get(0));
        }
        Ok(of_series(series, options))
    }

    fn transforms(&self, highest: usize) -> Result<Vec<Expr>> {
        let process = &self.process;
        let stops = process.no_stops();
        self.transforms.get(highest, || {
            if highest <= 1 {
                // The mean is the integral of the mean rate.
                let rate = process
                    .transforms(process.lossless_reward()?, None, &stops)?
                    .remove(0);
                return Ok(vec![rate / Expr::s()]);
            }
            let ones = Quantity::constant(Expr::one(), stops.len());
            Ok(process
                .transforms(&ones, Some(highest), &stops)?
                .split_off(1))
        })
    }
}

/// From E B^j/j!, for j from 1 up.
fn of_series(mut series: Vec<Estimate>, options: &Options) -> Moments {
    series.insert(0, Estimate::exact(1.into(), &options.accuracy));
    Moments::of_series(&series)
}

impl Form for RegenerativeReward {
    fn lst(&self) -> Result<Expr> {
        bail!(
            Unsupported: "with general delays, the LST of the accumulated reward has no closed \
             form"
        )
    }

    fn require_values(&self) -> Result<()> {
        self.process.lossless_reward()?.require_values()
    }

    fn inputs(&self) -> Inputs {
        let rewards = self.process.rewards.inputs();
        self.process
            .inputs
            .and(rewards)
            .and(Inputs::of([&self.time]))
    }

    fn is_reward(&self) -> bool {
        true
    }

    fn lower_end(&self) -> Option<Expr> {
        self.process
            .semi_markov()
            .ok()?
            .least_reward(&self.time)
            .ok()
    }
}

/// By the law of the reward of a semi-Markov process.
impl Curves for RegenerativeReward {
    fn prepare(&self, curve: &Curve, _: f64, options: &Options) -> Result<Prepared<'_>> {
        self.process
            .semi_markov()?
            .reward_curve(&self.time, curve, options)
    }
}
