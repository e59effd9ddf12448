//! Formulas that bind a variable: integrals, sums, products, and roots of equations.
//!
//! A [`Binding`] is such a formula as it is written. In an expression it is closed, as a compiler
//! closes a function: a [`Binder`] holds the body and the limits over placeholders, and the
//! operands of its node are the values of those. So no traversal meets the bound variable.
//!
//! | File | Job |
//! | --- | --- |
//! | `closure` | from a binding to its node, and back |
//! | `calculus`, `sections` | derivatives, and what the analysis of a transform may read |
//! | `evaluation`, `trouble` | values in balls, and the reasons for having none |
//! | `kernel`, `extent`, `scan` | the compiled body: at points, on regions, and far out |
//! | `integration`, `piece`, `panels`, `rules` | an integral, its singular ends, and quadrature |
//! | `summation`, `terms`, `differences` | sums and products; the formula of Euler and Maclaurin |
//! | `waves` | tails of sums and integrals that oscillate |
//! | `equation`, `branch`, `series` | a root, its continuation in s, and its series |

mod branch;
mod calculus;
mod closure;
mod differences;
mod equation;
mod evaluation;
mod extent;
mod integration;
mod kernel;
mod panels;
mod piece;
mod rules;
mod scan;
mod sections;
mod series;
mod summation;
mod terms;
mod trouble;
mod waves;

use super::{Expr, Name, Node, postorder};
use evaluation::Procedure;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

pub(super) use series::RootGrowth;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BinderKind {
    Integral,
    Sum,
    Product,
    Solve,
}

impl BinderKind {
    /// Roughly the fewest multiplications that a value takes. The work is charged as it is done.
    pub fn least_cost(self) -> u64 {
        if self == Self::Solve { 1000 } else { 4000 }
    }

    /// The name in the language.
    pub fn name(self) -> &'static str {
        match self {
            Self::Integral => "integral",
            Self::Sum => "sum",
            Self::Product => "product",
            Self::Solve => "solve",
        }
    }
}

/// A formula with its bound variable in the open.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub kind: BinderKind,
    /// A symbol.
    pub variable: Expr,
    /// Of an equation, the difference of its sides.
    pub body: Expr,
    /// The two ends, which may be infinite. An equation may have one instead, where Newton's method
    /// starts.
    pub limits: Vec<Expr>,
}

/// A closed binding. Two are equal if they differ only in the name of their variable.
#[derive(Clone)]
pub(crate) struct Binder(Arc<BinderData>);

struct BinderData {
    closed: Binding,
    /// The symbols that stand for the operands of the node.
    inputs: Vec<Expr>,
    /// So many of the first inputs are `s` and `v` themselves, from whose large values a root is
    /// continued.
    continued: usize,
    /// What the variable was called.
    name: Name,
    /// The unknown functions in the body.
    functions: Vec<Name>,
    /// The most variables that are bound at once, its own included.
    nesting: usize,
    procedure: OnceLock<Procedure>,
}

impl Binder {
    pub fn kind(&self) -> BinderKind {
        self.0.closed.kind
    }

    /// The binding, over the [inputs](Self::inputs).
    pub(super) fn closed(&self) -> &Binding {
        &self.0.closed
    }

    pub(super) fn inputs(&self) -> &[Expr] {
        &self.0.inputs
    }

    /// Those of `s` and `v` in which a root is continued. Their values are the first operands.
    pub(super) fn continued(&self) -> &[Expr] {
        &self.0.inputs[..self.0.continued]
    }

    pub(super) fn functions(&self) -> &[Name] {
        &self.0.functions
    }

    fn identity(&self) -> (BinderKind, &Expr, &[Expr], &[Expr]) {
        let Binding { body, limits, .. } = self.closed();
        (self.kind(), body, limits, self.inputs())
    }
}

impl PartialEq for Binder {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Binder {}

impl Hash for Binder {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl std::fmt::Debug for Binder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.closed().fmt(formatter)
    }
}

impl Expr {
    pub(crate) fn as_binder(&self) -> Option<&Binder> {
        match self.node() {
            Node::Binder(binder, _) => Some(binder),
            _ => None,
        }
    }

    /// Whether an integral, a sum, a product or the root of an equation occurs.
    pub(crate) fn has_binders(&self) -> bool {
        self.has_part(|part| part.as_binder().is_some())
    }

    /// The most variables that are bound at once.
    pub(crate) fn nesting(&self) -> usize {
        let binders = postorder([self], |_| true)
            .into_iter()
            .filter_map(Self::as_binder);
        binders.map(|binder| binder.0.nesting).max().unwrap_or(0)
    }
}
