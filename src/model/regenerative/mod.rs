//! Processes with general delays that start afresh again and again: semi-Markov and Markov
//! regenerative ones (Bobbio and Telek 1995).
//!
//! | Files | Job |
//! | --- | --- |
//! | [`cycles`], [`sojourn`], [`kernels`] | find the periods of a net, and their kernels |
//! | [`transforms`], [`embedded`] | from the kernels to transforms, and to long-run averages |
//! | [`supplementary`] | sparse numerical methods, which need no kernels |
//! | [`passage`], [`accumulated`] | the random variables |

mod accumulated;
mod cycles;
mod embedded;
mod kernels;
mod passage;
mod sojourn;
mod supplementary;
mod transforms;

pub(super) use accumulated::RegenerativeReward;
pub(super) use passage::RegenerativePassage;
pub(super) use supplementary::Delays;

use super::net::TimedNet;
use super::semi_markov::SemiMarkov;
use super::space::{Quantity, Rewards, State, StateSpace};
use crate::algebra::{Expr, Matrix, Points};
use crate::error::{Result, bail};
use crate::invert::{Options, invert};
use crate::law::Inputs;
use crate::number::{Estimate, Estimates};
use cycles::ActivityCycles;
use kernels::require_small;
use std::sync::Arc;
use supplementary::SupplementaryVariables;

/// Cheap to clone.
#[derive(Clone, Debug)]
pub(super) struct MarkovRegenerative {
    states: StateSpace,
    rewards: Rewards,
    /// The states that have a positive probability at time 0, each with it.
    start: Arc<[(State, Expr)]>,
    /// Of the rates, the delays and the start.
    inputs: Inputs,
    periods: PeriodsFrom,
}

/// Where the periods between regenerations are read from.
#[derive(Clone, Debug)]
enum PeriodsFrom {
    Net(Arc<TimedNet>),
    Kernel(Arc<SemiMarkov>),
}

impl MarkovRegenerative {
    pub fn of_net(net: TimedNet, inputs: Inputs) -> Result<Self> {
        Ok(Self {
            states: net.chain.states.clone(),
            rewards: net.chain.rewards.clone(),
            start: net.chain.given_start()?.into(),
            inputs,
            periods: PeriodsFrom::Net(net.into()),
        })
    }

    pub fn of_kernel(process: Arc<SemiMarkov>) -> Self {
        let start = (0..).zip(process.start.iter().cloned());
        Self {
            states: process.states.clone(),
            rewards: process.rewards(),
            start: start
                .filter(|(_, probability)| !probability.is_proved_zero())
                .collect(),
            inputs: process.inputs(),
            periods: PeriodsFrom::Kernel(process),
        }
    }

    pub fn describe(&self) -> String {
        let net = match &self.periods {
            PeriodsFrom::Kernel(process) => return process.to_string(),
            PeriodsFrom::Net(net) => net,
        };
        match ActivityCycles::find(net, self.first_states(), &self.no_stops()) {
            Ok(cycles) => cycles.describe(),
            Err(overlap) => format!(
                "a net with {} states, in which {overlap}",
                self.states.size()
            ),
        }
    }

    /// The same process as a semi-Markov one, if it is.
    pub fn semi_markov(&self) -> Result<Arc<SemiMarkov>> {
        let net = match &self.periods {
            PeriodsFrom::Kernel(process) => return Ok(process.clone()),
            PeriodsFrom::Net(net) => net,
        };
        let size = self.states.size();
        let stops = self.no_stops();
        let cycles = ActivityCycles::find(net, (0..size).collect(), &stops)?;
        if let Some(&clock) = cycles.regions.keys().next() {
            bail!(
                Unsupported: "this needs a semi-Markov process, but the clock of {} outlasts \
                 other firings",
                net.name(clock)
            );
        }
        let reward = self.lossless_reward()?.to_vec();
        require_small(size)?;
        let mut kernel = vec![vec![Expr::zero(); size]; size];
        for (state, row) in kernel.iter_mut().enumerate() {
            for (firing, lst) in sojourn::in_state(net, state, None)?.moves {
                row[firing.target] = &row[firing.target] + lst;
            }
        }
        let mut start = vec![Expr::zero(); size];
        for (state, probability) in self.start.iter() {
            start[*state as usize] = probability.clone();
        }
        let process = SemiMarkov::from_parts(Matrix::from_rows(kernel)?, reward, start);
        Ok(process.in_states(self.states.clone()).into())
    }

    pub fn transient_by_steps(
        &self,
        quantity: &Quantity,
        times: &Points,
        options: &Options,
    ) -> Result<Estimates> {
        let net = self.supplementary(&self.no_stops())?;
        let values = net.transient(quantity, times, &options.accuracy)?;
        Ok(values.into_iter().collect())
    }

    pub fn transient_by_inversion(
        &self,
        quantity: &Quantity,
        times: &Points,
        options: &Options,
    ) -> Result<Estimates> {
        let transform = self.transforms(quantity, None, &self.no_stops())?.remove(0);
        invert(&transform, times, &options.for_a_stable_transform())
    }

    /// By a chain that counts the firings within each delay.
    pub fn steady_by_counts(
        &self,
        delays: Delays,
        quantity: &Quantity,
        options: &Options,
    ) -> Result<Estimate> {
        let net = self.supplementary(&self.no_stops())?;
        net.require(delays)?;
        net.average_of(quantity, &options.accuracy)
    }

    /// The reward rates, of which nothing may be lost.
    pub fn lossless_reward(&self) -> Result<&Quantity> {
        if self.rewards.has_loss() {
            bail!(Unsupported: "keep below 1 is analysed only where every delay is exponential");
        }
        self.rewards.rates()
    }

    /// The net with no way out of the states that `stops` flags.
    fn supplementary(&self, stops: &[bool]) -> Result<SupplementaryVariables> {
        match &self.periods {
            PeriodsFrom::Net(net) => SupplementaryVariables::of(net, stops),
            PeriodsFrom::Kernel(_) => bail!(Unsupported: "the model has only a kernel"),
        }
    }

    /// See [`SemiMarkov::with_first_sojourns`].
    fn with_first_sojourns(&self) -> Result<Option<Self>> {
        let PeriodsFrom::Kernel(process) = &self.periods else {
            return Ok(None);
        };
        let unfolded = process.with_first_sojourns()?;
        Ok(unfolded.map(|process| Self::of_kernel(process.into())))
    }

    fn first_states(&self) -> Vec<usize> {
        self.start
            .iter()
            .map(|(state, _)| *state as usize)
            .collect()
    }

    fn no_stops(&self) -> Vec<bool> {
        vec![false; self.states.size()]
    }
}
