//! The syntax tree. Runs of operators are flat lists, so its depth follows the brackets, not the length.

use std::sync::Arc;

use crate::number::Rational;

/// Bytes of the source text.
pub(crate) type Span = std::ops::Range<usize>;

#[derive(Debug)]
pub(crate) enum Statement {
    /// `name = value`
    Define { name: Name, value: Ast },
    /// `f(x, y) = body`
    DefineFunction { signature: Signature, body: Arc<Ast> },
    /// `unknown Ga(s), Gb(s)`
    DeclareUnknowns(Vec<Signature>),
    /// An expression, whose value is printed.
    Show(Ast),
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Name>,
}

/// An expression as it was written.
#[derive(Debug)]
pub(crate) struct Ast {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Number(Rational),
    Text(Arc<str>),
    Name(String),
    List(Vec<Ast>),
    /// `[item for variable in list]`
    Comprehension {
        item: Box<Ast>,
        variable: Name,
        list: Box<Ast>,
    },
    Range {
        start: Box<Ast>,
        step: Option<Box<Ast>>,
        end: Box<Ast>,
    },
    Call {
        function: Name,
        arguments: Vec<Argument>,
    },
    Index {
        list: Box<Ast>,
        indices: Vec<Ast>,
    },
    Negate(Box<Ast>),
    /// Terms to add; a subtracted one is negated.
    Sum(Vec<Ast>),
    Product {
        first: Box<Ast>,
        rest: Vec<(Scaling, Ast)>,
    },
    Power {
        base: Box<Ast>,
        exponent: Box<Ast>,
    },
    /// `a < b <= c` holds if each link does.
    Comparison {
        first: Box<Ast>,
        rest: Vec<(Relation, Ast)>,
    },
    Not(Box<Ast>),
    And(Vec<Ast>),
    Or(Vec<Ast>),
}

#[derive(Debug)]
pub(crate) struct Argument {
    pub(crate) name: Option<Name>,
    pub(crate) value: Ast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scaling {
    Times,
    Over,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    Unequal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}
