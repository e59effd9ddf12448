//! A symbolic-numeric Laplace transform engine that says how accurate each number is.

mod algebra;
mod cli;
mod error;
mod invert;
mod lang;
mod law;
mod model;
mod number;
mod text;

pub use algebra::Expr;
#[doc(hidden)]
pub use cli::command_line;
pub use error::{Error, Result};
pub use invert::{Hints, Method, Options, invert_fn};
pub use lang::{Output, Session};
pub use law::{Law, RandomVariable};
pub use model::{MarkovChain, SemiMarkov};
pub use num_complex::Complex64;
pub use number::{Estimate, Estimates};
