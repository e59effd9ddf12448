//! Expressions: immutable, shared, and always in a canonical form.

mod call;
mod convert;
mod digest;
mod identity;
mod integral;
mod node;
mod piecewise;
mod power;
mod product;
mod special;
mod sum;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use identity::SortKey;
pub(crate) use node::Node;
pub(crate) use walk::{ExprMap, postorder};

use super::{Function, ZeroTest, rationals};
use crate::context;
use crate::context::limits::{self, Held};
use crate::number::{
    Ball, BigFloat, Rational, Rigor, Scalar, ratio, scalar_operators, small_integer,
};
pub(super) use node::Domain;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

/// A formula, such as a transform in `s`. Cloning is cheap, and equal formulas compare equal.
///
/// Parse one from text, or build one with the arithmetic operators.
///
/// ```
/// use bromwich::{Expr, Options};
///
/// let (s, a) = (Expr::symbol("s"), Expr::symbol("a"));
/// let transform = Expr::from(1) / (&s + &a).power(&2.into());
/// assert_eq!(transform, "1/(s + a)^2".parse()?);
/// assert_eq!(transform.diff(&a).simplify().to_string(), "-2/(s + a)^3");
/// assert!(transform.latex().starts_with(r"\frac{1}"));
///
/// let at_two = transform.subs(&a, &0.5.into()).invert(2.0, &Options::default())?;
/// assert!((at_two.value() - 2.0 / std::f64::consts::E).abs() < 1e-10);
/// # Ok::<(), bromwich::Error>(())
/// ```
#[derive(Clone)]
pub struct Expr(Arc<ExprData>);

struct ExprData {
    node: Node,
    /// A 128-bit hash of the structure stands in for interning: equal subexpressions are recognised
    /// in constant time, with no table to lock or to clean.
    id: u128,
    is_inexact: bool,
    /// The symbols and unknown functions that occur, sorted; `None` for a constant.
    symbols: Option<Arc<[Name]>>,
    domain: Domain,
    zero_test: OnceLock<ZeroTest>,
    _memory: Held,
}

pub(crate) type Name = Arc<str>;

/// No script can spell these. A name that starts with the first is complex, and one with the second
/// real.
const PLACEHOLDER: &str = "#z";
const ANY_REAL: &str = "#±";

/// Sets a bound variable that is called `s` or `v` apart from those of the transforms.
const BOUND: &str = "#+";

/// The expressions that are made most often.
struct CommonExprs {
    s: Expr,
    /// From -2 to 2.
    integers: [Expr; 5],
}

thread_local! {
    /// Each thread has its own, so that threads do not contend for the counts of references.
    static COMMON: CommonExprs = context::for_all_calls(|| CommonExprs {
        s: Expr::symbol("s"),
        integers: [-2, -1, 0, 1, 2].map(|k| Expr::new(Node::Number(k.into()))),
    });
}

fn bytes_unless_shared(names: &Arc<[Name]>) -> usize {
    if Arc::strong_count(names) == 1 {
        size_of_val(&**names)
    } else {
        0
    }
}

impl Expr {
    /// In writing a formula, other symbols are taken for parameters.
    pub(crate) const VARIABLES: [&str; 4] = ["s", "t", "v", "w"];

    /// Wraps a node that is already canonical.
    fn new(node: Node) -> Self {
        context::check();
        let symbols = node.symbols();
        let bytes =
            size_of::<ExprData>() + node.bytes() + symbols.as_ref().map_or(0, bytes_unless_shared);
        limits::spend((bytes / 2 + 40 * node.operands().len()) as u64);
        let is_inexact = node.is_inexact();
        Self(Arc::new(ExprData {
            _memory: Held::new(bytes),
            id: node.id(is_inexact),
            is_inexact,
            symbols,
            domain: node.domain(),
            zero_test: OnceLock::new(),
            node,
        }))
    }

    /// A symbol. `s` and `v` are complex with positive real part; all others are real and positive.
    pub fn symbol(name: &str) -> Self {
        Self::new(Node::Symbol(name.into()))
    }

    /// The variable of the transform in time.
    pub(crate) fn s() -> Self {
        COMMON.with(|common| common.s.clone())
    }

    /// The variable of the transform in work.
    pub(crate) fn v() -> Self {
        Self::symbol("v")
    }

    /// A symbol that may stand for any complex number, for use within one computation.
    pub(crate) fn placeholder() -> Self {
        Self::symbol(PLACEHOLDER)
    }

    /// A symbol to stand in for this one, with real values of either sign, or with any complex
    /// ones.
    pub(crate) fn unrestricted(&self, is_real: bool) -> Self {
        let mark = if is_real { ANY_REAL } else { PLACEHOLDER };
        Self::symbol(&format!("{mark}{}", self.symbols()[0]))
    }

    /// A symbol with these values, which prints as `name`.
    pub(super) fn symbol_in(domain: Domain, name: &str) -> Self {
        let mark = match domain {
            Domain::Complex => PLACEHOLDER,
            Domain::Real => ANY_REAL,
            Domain::Positive => "",
        };
        let apart = if matches!(name, "s" | "v") { BOUND } else { "" };
        Self::symbol(&format!("{mark}{apart}{name}"))
    }

    /// Another symbol with the same values as this one.
    pub(crate) fn primed(&self) -> Self {
        Self::symbol_in(self.domain(), &format!("{}'", self.plain_name()))
    }

    /// What this symbol prints as.
    pub(super) fn plain_name(&self) -> &str {
        Self::without_marks(&self.symbols()[0])
    }

    /// The name of a symbol, without what says which values it has.
    pub(super) fn without_marks(name: &str) -> &str {
        let marks = [PLACEHOLDER, ANY_REAL, BOUND];
        match marks.iter().find_map(|mark| name.strip_prefix(mark)) {
            Some(rest) if !rest.is_empty() => Self::without_marks(rest),
            _ => name,
        }
    }

    pub(crate) fn number(value: impl Into<Rational>) -> Self {
        context::check();
        let value = value.into();
        match small_integer(&value) {
            Some(small @ -2..=2) => {
                COMMON.with(|common| common.integers[(small + 2) as usize].clone())
            }
            _ => Self::new(Node::Number(value)),
        }
    }

    pub(crate) fn ratio(numerator: i64, denominator: u64) -> Self {
        Self::number(ratio(numerator, denominator))
    }

    pub(crate) fn zero() -> Self {
        Self::number(0)
    }

    pub(crate) fn one() -> Self {
        Self::number(1)
    }

    pub(crate) fn pi() -> Self {
        Self::new(Node::Pi)
    }

    pub(crate) fn i() -> Self {
        Self::new(Node::I)
    }

    pub(crate) fn infinity(sign: Ordering) -> Self {
        Self::new(Node::Infinity(sign))
    }

    pub(crate) fn undefined() -> Self {
        Self::new(Node::Undefined)
    }

    /// A number whose error is an estimate.
    pub(crate) fn inexact(ball: Ball<BigFloat>) -> Self {
        Self::inexact_with(ball, Rigor::Estimated)
    }

    pub(crate) fn inexact_with(ball: Ball<BigFloat>, rigor: Rigor) -> Self {
        if ball.is_zero() {
            Self::zero()
        } else {
            Self::new(Node::Inexact(ball.into(), rigor))
        }
    }

    pub(crate) fn unknown(name: Name, derivatives: Vec<u32>, arguments: Vec<Self>) -> Self {
        Self::of_finite_operands(Node::Unknown {
            name,
            derivatives,
            arguments,
        })
    }

    pub(crate) fn root(index: usize, coefficients: Vec<Self>) -> Self {
        Self::of_finite_operands(Node::Root {
            index,
            coefficients,
        })
    }

    pub(super) fn of_finite_operands(node: Node) -> Self {
        if node.operands().iter().all(Self::is_finite) {
            Self::new(node)
        } else {
            Self::undefined()
        }
    }

    pub(crate) fn node(&self) -> &Node {
        &self.0.node
    }

    pub(crate) fn operands(&self) -> &[Self] {
        self.node().operands()
    }

    pub(crate) fn id(&self) -> u128 {
        self.0.id
    }

    /// The names of the symbols and unknown functions that occur, sorted.
    pub(crate) fn symbols(&self) -> &[Name] {
        self.0.symbols.as_deref().unwrap_or_default()
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.0.symbols.is_none()
    }

    pub(crate) fn depends_on(&self, symbol: &Self) -> bool {
        symbol
            .symbols()
            .iter()
            .any(|name| self.symbols().binary_search(name).is_ok())
    }

    pub(super) fn domain(&self) -> Domain {
        self.0.domain
    }

    /// Whether the structure alone shows the value to be real.
    pub(crate) fn is_real(&self) -> bool {
        self.0.domain >= Domain::Real
    }

    /// Whether the structure alone shows the value to be real and positive.
    pub(crate) fn is_positive(&self) -> bool {
        self.0.domain == Domain::Positive
    }

    /// The answer of `test`, which runs only the first time. No lock is held while it does.
    pub(super) fn remembered_zero_test(&self, test: impl FnOnce() -> ZeroTest) -> ZeroTest {
        let answer = self.0.zero_test.get().copied().unwrap_or_else(test);
        *self.0.zero_test.get_or_init(|| answer)
    }

    /// Neither infinite nor undefined.
    pub(crate) fn is_finite(&self) -> bool {
        !matches!(self.node(), Node::Infinity(_) | Node::Undefined)
    }

    pub(crate) fn is_one(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_one)
    }

    pub(crate) fn as_rational(&self) -> Option<&Rational> {
        match self.node() {
            Node::Number(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn as_integer(&self) -> Option<i64> {
        small_integer(self.as_rational()?)
    }

    /// The terms of a sum; anything else is its own only term.
    pub(crate) fn terms(&self) -> &[Self] {
        if matches!(self.node(), Node::Sum(_)) {
            self.operands()
        } else {
            std::slice::from_ref(self)
        }
    }

    /// The factors of a product; anything else is its own only factor.
    pub(crate) fn factors(&self) -> &[Self] {
        if matches!(self.node(), Node::Product(_)) {
            self.operands()
        } else {
            std::slice::from_ref(self)
        }
    }

    /// The rational coefficient, and the other factors.
    pub(crate) fn coefficient_and_factors(&self) -> (Rational, &[Self]) {
        let factors = self.factors();
        factors[0]
            .as_rational()
            .map_or((Rational::ONE, factors), |coefficient| {
                (coefficient.clone(), &factors[1..])
            })
    }

    /// The same kind of node over other operands.
    pub(crate) fn with_operands(&self, operands: Vec<Self>) -> Self {
        match self.node() {
            _ if operands == self.operands() => self.clone(),
            Node::Sum(_) => Self::sum(operands),
            Node::Product(_) => Self::product(operands),
            Node::Power(_) => operands[0].power(&operands[1]),
            Node::Call(function, _) => Self::apply(*function, operands),
            Node::Unknown {
                name, derivatives, ..
            } => Self::unknown(name.clone(), derivatives.clone(), operands),
            Node::Root { index, .. } => Self::root(*index, operands),
            Node::Binder(binder, old) => binder.with_operands(old, operands),
            _ => self.clone(),
        }
    }
}

impl Scalar for Expr {
    fn constant(&self, value: &Rational) -> Self {
        Self::number(value.clone())
    }

    fn is_zero(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_zero)
    }

    fn is_proved_zero(&self) -> bool {
        Self::is_proved_zero(self)
    }

    fn is_divisor(&self) -> bool {
        self.is_generically_nonzero() && !self.oscillates_with_the_logarithm()
    }

    fn add(&self, other: &Self) -> Self {
        match (self.node(), other.node()) {
            (Node::Number(a), Node::Number(b)) => Self::number(rationals::add(a, b)),
            _ => Self::sum([self.clone(), other.clone()]),
        }
    }

    fn add_all(self, others: impl Iterator<Item = Self>) -> Self {
        Self::sum(others.chain([self]))
    }

    fn neg(&self) -> Self {
        self.scale(&Rational::NEG_ONE)
    }

    fn mul(&self, other: &Self) -> Self {
        match (self.node(), other.node()) {
            (Node::Number(a), Node::Number(b)) => Self::number(rationals::multiply(a, b)),
            _ => Self::product([self.clone(), other.clone()]),
        }
    }

    fn recip(&self) -> Self {
        self.powi(-1)
    }

    fn powi(&self, exponent: i64) -> Self {
        self.power(&Self::number(exponent))
    }

    fn pow(&self, exponent: &Rational) -> Self {
        self.power(&Self::number(exponent.clone()))
    }

    fn exp(&self) -> Self {
        self.through(Function::Exp)
    }

    fn ln(&self) -> Self {
        self.through(Function::Log)
    }
}

scalar_operators!([] Expr);

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u128(self.id());
    }
}

impl std::fmt::Debug for Expr {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Expr({self})")
    }
}

impl Drop for ExprData {
    /// Frees a deep expression without recursion.
    fn drop(&mut self) {
        fn detach(inner: &mut ExprData, orphans: &mut Vec<Expr>) {
            let node = std::mem::replace(&mut inner.node, Node::Undefined);
            orphans.extend(
                node.operands()
                    .iter()
                    .filter(|operand| !operand.operands().is_empty())
                    .cloned(),
            );
        }
        if self
            .node
            .operands()
            .iter()
            .all(|operand| operand.operands().is_empty())
        {
            return;
        }
        let mut orphans = Vec::new();
        detach(self, &mut orphans);
        while let Some(orphan) = orphans.pop() {
            if let Some(mut inner) = Arc::into_inner(orphan.0) {
                detach(&mut inner, &mut orphans);
            }
        }
    }
}
