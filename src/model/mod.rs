//! Stochastic reward models, and the random variables that they define.

mod completion;
mod equations;
mod kernel;
mod semi_markov;

pub use semi_markov::SemiMarkov;
