//! Stochastic reward models, and the random variables that they define.

mod bounds;
mod load;
mod markings;
mod markov;
pub(crate) mod net;
mod process;
mod quantity;
mod regenerative;
mod semi_markov;
mod simulation;

pub(crate) use load::Reward;
pub use markov::MarkovChain;
#[cfg(test)]
pub(crate) use markov::Start;
pub(crate) use process::Process;
pub(crate) use quantity::Quantity;
pub(crate) use regenerative::Renewal;
pub use semi_markov::SemiMarkov;
pub(crate) use simulation::{Experiment, Simulation, System};
