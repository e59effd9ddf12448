//! A symbolic-numeric Laplace transform engine that says how accurate each number is.

mod algebra;
mod error;
mod invert;
mod law;
mod model;
mod number;

pub use algebra::Expr;
pub use error::{Error, Result};
pub use invert::{Method, Options};
pub use number::{Estimate, Estimates};
