//! From text to syntax trees.

mod ambiguity;
pub(crate) mod ast;
pub(crate) mod block;
mod explain;
mod literal;
mod parse;
pub(crate) mod spelling;
mod split;

pub(crate) use parse::{parse_formula, parse_script};
pub(crate) use split::has_open_bracket;

/// The text of each statement that [`parse_script`] gives.
pub(crate) fn statement_texts(script: &str) -> impl Iterator<Item = &str> {
    split::Splitter::new(script).map_while(Result::ok).map(|span| &script[span])
}
