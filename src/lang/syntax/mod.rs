//! From text to syntax trees.

pub(crate) mod ast;
mod explain;
mod parse;
mod split;

pub(crate) use parse::{parse_formula, parse_script};
pub(crate) use split::has_open_bracket;
