//! The tests of the public interface and of the binary. They are one program, since each would take
//! seconds to link.

mod algebra;
mod binders;
mod blind_spots;
mod cli;
mod closures;
mod common;
mod context;
mod elementary;
mod examples;
mod exchange;
mod first_use;
mod foundations;
mod from_lst;
mod generators;
mod inexact_inputs;
mod inversion;
mod inversion_imports;
mod inversion_interface;
mod language;
mod layout;
mod limits;
mod manual;
mod markov;
mod model_api;
mod model_limits;
mod model_truth;
mod net_builder;
mod notation;
mod plots;
mod random_nets;
mod regenerative;
#[cfg(unix)]
mod repl;
mod series_system;
mod symbolic;
mod transitions;
mod warnings;
