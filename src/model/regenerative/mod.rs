//! Processes with general delays that start afresh again and again: semi-Markov and Markov regenerative ones.
//!
//! With the global kernel K and the local kernel E, the state probabilities have the LST (I - K)⁻¹·E.

mod cycles;
mod embedded;
mod kernels;
mod numerical;
mod sojourn;
mod variables;

use super::markov::State;
use super::net::TimedNet;
use super::quantity::Quantity;
use super::{MarkovChain, SemiMarkov};
use crate::algebra::{Expr, Matrix, Points};
use crate::error::{Error, Result, bail};
use crate::invert::{Options, checked_times, invert};
use crate::number::{Accuracy, Estimate, Estimates, Scalar};
use cycles::Cycles;
use kernels::{Periods, Request, require_invertible, require_small};
use numerical::Numerical;
use sojourn::Sojourn;
use std::sync::Arc;

/// Cheap to clone.
#[derive(Clone, Debug)]
pub(crate) struct Renewal {
    /// The states, with their rewards and the start.
    states: MarkovChain,
    source: Source,
}

#[derive(Clone, Debug)]
enum Source {
    Net(TimedNet),
    Kernel(Arc<SemiMarkov>),
}

/// Where analysis gives up on a net, there is still a way.
fn offering_simulation(error: Error) -> Error {
    match error.message().contains("simulation") || error.message().contains("has no value") {
        true => error,
        false => Error::new(format!("{error}; use method=\"simulation\"")),
    }
}

/// The numerical values if all are met. Otherwise each may be bettered by its symbolic counterpart.
fn best_of(
    numerical: Option<Vec<Estimate>>,
    symbolic: impl FnOnce() -> Result<Vec<Estimate>>,
) -> Result<Vec<Estimate>> {
    let Some(numerical) = numerical else { return symbolic() };
    if numerical.iter().all(Estimate::is_met) {
        return Ok(numerical);
    }
    let better = |(own, other): (Estimate, Estimate)| {
        if other.is_met() || (!own.is_met() && other.ball(64).radius() < own.ball(64).radius()) { other } else { own }
    };
    Ok(match symbolic() {
        Ok(symbolic) => numerical.into_iter().zip(symbolic).map(better).collect(),
        Err(_) => numerical,
    })
}

impl Renewal {
    pub fn of_net(net: TimedNet) -> Self {
        Self { states: net.chain.clone(), source: Source::Net(net) }
    }

    pub fn of_kernel(process: Arc<SemiMarkov>) -> Result<Self> {
        Ok(Self { states: process.states_alone()?.starting_with(&process.start)?, source: Source::Kernel(process) })
    }

    pub fn describe(&self) -> Result<String> {
        match &self.source {
            Source::Kernel(process) => Ok(process.to_string()),
            Source::Net(net) => Ok(match Cycles::find(net, self.first_states()?, &self.no_stops()) {
                Ok(cycles) => cycles.describe(),
                Err(overlap) => format!("a net with {} states, in which {overlap}", self.states.size()),
            }),
        }
    }

    /// The same process as a semi-Markov one, if it is.
    pub fn semi_markov(&self) -> Result<Arc<SemiMarkov>> {
        let net = match &self.source {
            Source::Kernel(process) => return Ok(process.clone()),
            Source::Net(net) => net,
        };
        let (size, stops) = (self.states.size(), self.no_stops());
        if let Some(&clock) = Cycles::find(net, (0..size).collect(), &stops)?.regions.keys().next() {
            bail!(
                "this needs a semi-Markov process, but the clock of {} outlasts other firings; use method=\"simulation\" for a measure, or global_kernel",
                net.name(clock)
            );
        }
        self.require_no_loss()?;
        require_small(size).map_err(offering_simulation)?;
        let mut kernel = vec![vec![Expr::zero(); size]; size];
        for (state, row) in kernel.iter_mut().enumerate() {
            for (firing, lst) in sojourn::in_state(net, state, None).map_err(offering_simulation)?.moves {
                row[firing.target] = &row[firing.target] + lst;
            }
        }
        let mut start = vec![Expr::zero(); size];
        self.start()?.iter().for_each(|(state, probability)| start[*state as usize] = probability.clone());
        Ok(SemiMarkov::from_parts(Matrix::from_rows(kernel)?, self.reward()?, start).marked_as(&self.states).into())
    }

    /// K(s) and E(s), as LSTs. The rows of states that are no regeneration states are 0.
    pub fn global_and_local_kernel(&self) -> Result<[Matrix; 2]> {
        let size = self.states.size();
        require_small(size)?;
        let request = Request { quantities: &Matrix::identity(size), reward: None, at_zero: None };
        let periods = self.periods(&request, &self.no_stops())?;
        let global =
            |i, j| periods.get(&i).and_then(|period| period.ends.get(&j)).map_or_else(Expr::zero, |end| end[0].clone());
        let local = |i, j: usize| periods.get(&i).map_or_else(Expr::zero, |period| &period.during[j][0] * Expr::s());
        Ok([Matrix::from_fn(size, size, global), Matrix::from_fn(size, size, local)])
    }

    pub fn transient_at(&self, quantity: &Quantity, times: &Points, options: &Options) -> Result<Estimates> {
        self.check(quantity)?;
        options.check()?;
        checked_times(times)?;
        let numerical = self.numerical(&self.no_stops()).and_then(|net| net.transient(quantity, times, options));
        let inverted = || invert(&self.transforms(quantity, None, &self.no_stops())?.remove(0), times, options);
        match numerical {
            None => inverted(),
            numerical => best_of(numerical, || Ok(inverted()?.iter().collect())).map(Estimates::from_iter),
        }
    }

    pub fn average_of(&self, quantity: &Quantity, accuracy: &Accuracy) -> Result<Estimate> {
        self.check(quantity)?;
        let by_kernels = || Ok(vec![self.average_by_kernels(quantity, accuracy)?]);
        let Some(net) = self.numerical(&self.no_stops()) else { return Ok(by_kernels()?.remove(0)) };
        let unrolled = || net.average_of(quantity, accuracy).map(|average| vec![average]);
        // The kernels need a law's transform at a few points, and unrolling needs it at many.
        let known = (!net.is_elementary()).then(by_kernels);
        Ok(match known {
            Some(Ok(mut averages)) if averages[0].is_met() => averages.remove(0),
            known => best_of(unrolled(), || known.unwrap_or_else(by_kernels))?.remove(0),
        })
    }

    fn numerical(&self, stops: &[bool]) -> Option<Numerical> {
        match &self.source {
            Source::Net(net) => Numerical::of(net, stops),
            Source::Kernel(_) => None,
        }
    }

    pub fn longrun_mean(&self, options: &Options) -> Result<Estimate> {
        self.require_no_loss()?;
        self.average_of(&self.states.reward.clone()?, &options.accuracy)
    }

    /// The transforms of E[quantity·B^j/j!], where B is the reward so far, for j up to the order; or only for j = 0.
    fn transforms(&self, quantity: &Quantity, order: Option<usize>, stops: &[bool]) -> Result<Vec<Expr>> {
        if let Some(unfolded) = self.with_first_sojourns()? {
            return unfolded.transforms(&quantity.repeated(2), order, &stops.repeat(2));
        }
        require_small(quantity.len()).map_err(|error| self.blamed(error))?;
        let quantities = Matrix::from_fn(quantity.len(), 1, |state, _| quantity.get(state).clone());
        let rates = order.map(|_| self.reward()).transpose()?;
        let periods = self
            .periods(&Request { quantities: &quantities, reward: rates.as_deref().zip(order), at_zero: None }, stops)?;
        let (states, size): (Vec<usize>, _) = (periods.keys().copied().collect(), periods.len());
        let kernel = |power: usize| {
            Matrix::from_fn(size, size, |i, j| {
                periods[&states[i]].ends.get(&states[j]).map_or_else(Expr::zero, |end| end[power].clone())
            })
        };
        let (plain, start) = (kernel(0), self.start()?);
        let system = Matrix::from_fn(size, size, |i, j| Expr::from(i64::from(i == j)) - &plain[(i, j)]);
        let mut solutions: Vec<Matrix> = Vec::new();
        for power in 0..=order.unwrap_or(0) {
            let lower =
                solutions.iter().zip((1..=power).rev()).map(|(solution, power)| kernel(power).product(solution));
            let lower = lower.collect::<Result<Vec<_>>>()?;
            let source = |i: usize, _| {
                Expr::sum(lower.iter().map(|part| part[(i, 0)].clone())) + &periods[&states[i]].during[0][power]
            };
            solutions.push(system.solve(&Matrix::from_fn(size, 1, source))?);
        }
        let from_the_start = |solution: &Matrix| {
            Expr::sum(start.iter().map(|(state, probability)| {
                probability * &solution[(states.partition_point(|&own| own < *state as usize), 0)]
            }))
        };
        let transform = |solution| {
            let transform = from_the_start(solution);
            require_invertible(&transform, order.is_some()).map_err(|error| self.blamed(error))?;
            Ok(transform.flattened_over_delays())
        };
        solutions.iter().map(transform).collect()
    }

    fn periods(&self, request: &Request, stops: &[bool]) -> Result<Periods> {
        let process = match &self.source {
            Source::Net(net) => {
                return Cycles::find(net, self.first_states()?, stops)?.kernels(request).map_err(offering_simulation);
            }
            Source::Kernel(process) => process,
        };
        let mut periods = Periods::new();
        for (state, row) in process.kernel.rows().enumerate() {
            let moves = row.iter().cloned().enumerate().filter(|(_, lst)| !lst.is_zero() && !stops[state]);
            let mut sojourn = Sojourn::of_moves(moves.collect());
            // In the long run, staying for ever is a move to a copy of the state. How long it takes is of no account.
            if request.at_zero.is_some()
                && let Some(never) = sojourn.probability_of_no_end()
            {
                periods.insert(
                    row.len() + state,
                    request.of_sojourn(state, &Sojourn::of_moves(Vec::new()), |target| *target)?,
                );
                sojourn.moves.push((row.len() + state, never));
                sojourn.stay = Expr::one();
            }
            periods.insert(state, request.of_sojourn(state, &sojourn, |target| *target)?);
        }
        Ok(periods)
    }

    /// See [`SemiMarkov::with_first_sojourns`].
    fn with_first_sojourns(&self) -> Result<Option<Self>> {
        let Source::Kernel(process) = &self.source else { return Ok(None) };
        process.with_first_sojourns()?.map(|unfolded| Self::of_kernel(unfolded.into())).transpose()
    }

    fn blamed(&self, error: Error) -> Error {
        if matches!(self.source, Source::Net(_)) { offering_simulation(error) } else { error }
    }

    fn check(&self, quantity: &Quantity) -> Result<()> {
        self.states.check_real("the quantity", quantity)?;
        quantity.require_values()
    }

    fn require_no_loss(&self) -> Result<()> {
        if self.states.keep.is_some() {
            bail!("keep below 1 is analysed only where every delay is exponential; use method=\"simulation\"");
        }
        Ok(())
    }

    fn reward(&self) -> Result<Vec<Expr>> {
        let reward = self.states.reward.clone()?;
        Ok((0..reward.len()).map(|state| reward.get(state).clone()).collect())
    }

    fn start(&self) -> Result<&[(State, Expr)]> {
        self.states.given_start()
    }

    fn first_states(&self) -> Result<Vec<usize>> {
        Ok(self.start()?.iter().map(|(state, _)| *state as usize).collect())
    }

    fn no_stops(&self) -> Vec<bool> {
        vec![false; self.states.size()]
    }
}
