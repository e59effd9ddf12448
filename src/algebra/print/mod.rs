//! Expressions as a person would write them, in plain text and in LaTeX.
//!
//! [`layout`] decides the order, the fractions and the brackets; a [`FormulaNotation`] only spells
//! the pieces.

mod latex;
mod layout;
mod text;

use super::{BinderKind, Expr, Function, Node, rationals};
use crate::context::limits;
use crate::error::{Result, bail};
use crate::number::Digits;
use layout::Typesetter;
use std::fmt;

/// Written out, a shared subexpression is repeated at each use, so a small expression can be
/// astronomically long.
const MAX_LENGTH: u64 = 2_000_000;
/// Keeps the printer's recursion shallow, and its brackets within what the parser accepts.
const MAX_DEPTH: u32 = 190;
/// The work of printing a character.
const CHARACTER_PRICE: u64 = 150;

trait FormulaNotation {
    fn symbol(&self, name: &str) -> String;
    fn pi(&self) -> String;
    fn infinity(&self) -> String;
    fn inexact(&self, number: &Digits) -> String;
    fn brackets(&self, inner: &str) -> String;
    fn product(&self, factors: &[String]) -> String;
    /// Neither list is empty.
    fn fraction(&self, above: &[Printed], below: &[Printed]) -> String;
    fn power(&self, base: &Printed, exponent: &Printed) -> String;
    fn sqrt(&self, radicand: &str) -> String;
    fn call(&self, function: Function, arguments: &[String]) -> String;
    fn unknown(&self, name: &str, derivatives: &[u32], arguments: &[String]) -> String;
    fn root(&self, position: usize, coefficients: &[String]) -> String;
    fn binding(
        &self,
        kind: BinderKind,
        variable: &str,
        body: &Printed,
        limits: &[String],
    ) -> String;
    /// A formula with values for some of its symbols.
    fn substitution(&self, formula: &str, values: &[(String, String)]) -> String;

    /// The piece, in brackets if it holds together less tightly than `needed`.
    fn operand(&self, piece: &Printed, needed: Precedence) -> String {
        if piece.precedence < needed {
            self.brackets(&piece.text)
        } else {
            piece.text.clone()
        }
    }

    fn factors(&self, pieces: &[Printed]) -> String {
        let factor = |piece| self.operand(piece, Precedence::Product);
        self.product(&pieces.iter().map(factor).collect::<Vec<_>>())
    }
}

/// A printed subexpression.
struct Printed {
    text: String,
    precedence: Precedence,
}

/// How tightly a piece holds together. A leading minus counts as a sum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Sum,
    Product,
    Power,
    Atom,
}

impl Expr {
    /// The expression in LaTeX. One that would run to megabytes is cut short, with `…` for what is
    /// left out.
    pub fn latex(&self) -> String {
        self.written_in(&latex::Latex)
    }

    /// An error if the expression cannot be printed in full. Otherwise the work of printing it is
    /// counted.
    pub(crate) fn require_printable(&self) -> Result<()> {
        let Some(length) = self.printed_length().filter(|&length| length <= MAX_LENGTH) else {
            bail!(
                Limit: "this expression is too large to print: it may have at most {MAX_LENGTH} \
                 characters and {MAX_DEPTH} levels; name it, and use `subs`, `verify` or `invert` \
                 on it"
            );
        };
        limits::spend(CHARACTER_PRICE * length);
        Ok(())
    }

    /// Text short enough for a message.
    pub(crate) fn abridged(&self) -> String {
        let layout = if self.fits(200) {
            Typesetter::full(&text::PlainText)
        } else {
            Typesetter::outline(&text::PlainText)
        };
        let text = layout.write(self).text;
        text.char_indices()
            .nth(80)
            .map_or_else(|| text.clone(), |(cut, _)| format!("{}…", &text[..cut]))
    }

    fn written_in(&self, notation: &dyn FormulaNotation) -> String {
        let layout = if self.fits(MAX_LENGTH) {
            Typesetter::full(notation)
        } else {
            Typesetter::outline(notation)
        };
        layout.write(self).text
    }

    /// Whether the text has at most about so many characters.
    fn fits(&self, most: u64) -> bool {
        self.printed_length().is_some_and(|length| length <= most)
    }

    /// Roughly the number of characters in the text; `None` if it is nested too deeply.
    fn printed_length(&self) -> Option<u64> {
        let (estimated, depth) = self.length_and_depth(&[]);
        (depth <= MAX_DEPTH).then_some(estimated)
    }

    /// The symbols in `given` stand for formulas of those lengths and depths.
    fn length_and_depth(&self, given: &[(&Self, (u64, u32))]) -> (u64, u32) {
        let grow = |(length, depth): (u64, u32), operand: (u64, u32)| {
            (length.saturating_add(operand.0), depth.max(operand.1 + 1))
        };
        let measure = |part: &Self, operands: &[&(u64, u32)]| {
            if let Some((_, known)) = given.iter().find(|(symbol, _)| *symbol == part) {
                return *known;
            }
            let operands = operands.iter().copied().copied();
            let own = match part.node() {
                Node::Number(value) => rationals::bits(value) / 3,
                Node::Inexact(..) => 30,
                Node::Symbol(name) | Node::Unknown { name, .. } => name.len(),
                Node::Binder(binder, _) => {
                    let inputs: Vec<_> = binder.inputs().iter().zip(operands).collect();
                    let closed = binder.closed();
                    let parts = closed.limits.iter().chain([&closed.body]);
                    return parts
                        .map(|x| x.length_and_depth(&inputs))
                        .fold((20, 0), grow);
                }
                _ => 0,
            };
            operands.fold((own as u64 + 1, 0), grow)
        };
        self.fold(|_| true, measure)
    }
}

/// Text that parses back to the same expression. One that would run to megabytes is cut short, with
/// `…` for what is left out.
impl fmt::Display for Expr {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&self.written_in(&text::PlainText))
    }
}
