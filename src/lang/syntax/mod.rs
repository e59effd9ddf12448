//! From text to syntax trees.

mod ambiguity;
pub(crate) mod ast;
mod explain;
mod literal;
mod parse;
pub(crate) mod spelling;
mod split;

pub(crate) use parse::{parse_formula, parse_script};
pub(crate) use split::has_open_bracket;
