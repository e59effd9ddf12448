//! From a binding to its node, and back.

use super::{Binder, BinderData, BinderKind, Binding};
use crate::algebra::expr::Domain;
use crate::algebra::{Expr, Function, Node, SortKey, postorder};
use crate::number::{Integer, Rational, Scalar};
use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

/// A sum or a product of at most so many terms is written out.
const FEW_TERMS: usize = 200;

/// A polynomial of at most this degree is integrated exactly.
const LOW_DEGREE: i64 = 6;

/// More than any name gets on its way out of another's.
const MANY_PRIMES: usize = 32;

impl BinderKind {
    /// A variable of this name, of which no more is assumed than the limits allow.
    pub fn variable(self, name: &str, limits: &[Expr]) -> Expr {
        Expr::symbol_in(self.domain_of_variable(limits), name)
    }

    fn domain_of_variable(self, limits: &[Expr]) -> Domain {
        let infinity = Expr::infinity(Ordering::Greater);
        let is_not_negative = |end: &Expr| end.is_positive() || end.is_zero() || *end == infinity;
        let is_real = |end: &Expr| end.is_real() || !end.is_finite();
        match (self, limits) {
            (Self::Sum | Self::Product, [first, _]) if first.is_positive() => Domain::Positive,
            (Self::Sum | Self::Product, _) | (Self::Solve, [_, _]) => Domain::Real,
            (Self::Integral, _) if limits.iter().all(is_not_negative) => Domain::Positive,
            (Self::Integral, _) if limits.iter().all(is_real) => Domain::Real,
            _ => Domain::Complex,
        }
    }
}

impl Binding {
    /// The formula in canonical form.
    pub fn close(self) -> Expr {
        let is_undefined = |limit: &Expr| matches!(limit.node(), Node::Undefined);
        if !self.body.is_finite() || self.limits.iter().any(is_undefined) {
            return Expr::undefined();
        }
        let binding = self.with_own_variable();
        match binding.kind {
            BinderKind::Integral => binding.close_integral(),
            BinderKind::Sum | BinderKind::Product => binding.close_series(),
            BinderKind::Solve => binding.close_equation(),
        }
    }

    /// The same over another body.
    pub fn over(&self, body: Expr) -> Self {
        Self {
            body,
            ..self.clone()
        }
    }

    /// The body at a value of the variable.
    pub fn at(&self, value: &Expr) -> Expr {
        self.body.subs(&self.variable, value)
    }

    /// The whole numbers between the limits, unless a limit is no rational number, or they are more
    /// than `most`.
    pub fn indices(limits: &[Expr], most: usize) -> Option<impl Iterator<Item = Expr> + use<>> {
        let first = limits[0].as_rational()?.ceil();
        let last = limits[1].as_rational()?.floor();
        let count = usize::try_from((last - &first + Integer::ONE).max(Integer::ZERO)).ok()?;
        (count <= most).then(|| (0..count).map(move |k| Expr::number(&first + k)))
    }

    /// The same, if they are few enough to be written out.
    pub fn few_indices(limits: &[Expr]) -> Option<impl Iterator<Item = Expr> + use<>> {
        Self::indices(limits, FEW_TERMS)
    }

    /// With a variable that suits the limits, and does not occur in them.
    fn with_own_variable(self) -> Self {
        let domain = self.kind.domain_of_variable(&self.limits);
        let is_in_limits = self.limits.iter().any(|x| x.depends_on(&self.variable));
        let is_reserved = [Expr::s(), Expr::v()].contains(&self.variable);
        if self.variable.domain() == domain && !is_in_limits && !is_reserved {
            return self;
        }
        let mut name = self.variable.plain_name().to_owned();
        let variable = loop {
            let variable = Expr::symbol_in(domain, &name);
            let mut formulas = self.limits.iter().chain([&self.body]);
            if !formulas.any(|formula| formula.depends_on(&variable)) {
                break variable;
            }
            name.push('\'');
        };
        Self {
            body: self.at(&variable),
            variable,
            ..self
        }
    }

    /// The factors of the body that are free of the variable, and the others.
    fn constant_and_rest(&self) -> (Expr, Expr) {
        let factors = self.body.factors().iter().cloned();
        let (varying, fixed): (Vec<Expr>, Vec<Expr>) =
            factors.partition(|factor| factor.depends_on(&self.variable));
        (Expr::product(fixed), Expr::product(varying))
    }

    fn close_integral(self) -> Expr {
        let (constant, rest) = self.constant_and_rest();
        let [from, to] = [&self.limits[0], &self.limits[1]];
        if from == to {
            Expr::zero()
        } else if let Some(exact) = self.over(rest.clone()).integral_of_polynomial() {
            constant * exact
        } else {
            constant * self.over(rest).into_node(Vec::new())
        }
    }

    /// A mixture of laws must have exactly the mass 1, or it has no moments.
    fn integral_of_polynomial(&self) -> Option<Expr> {
        let is_polynomial = |part: &&Expr| match part.node() {
            Node::Power([_, power]) => power.as_integer().is_some_and(|power| power > 0),
            other => matches!(other, Node::Symbol(_) | Node::Sum(_) | Node::Product(_)),
        };
        let parts = self.body.parts_with(&self.variable);
        if !self.limits.iter().all(Expr::is_finite) || !parts.iter().all(is_polynomial) {
            return None;
        }
        // Taylor's formula at the lower limit.
        let length = &self.limits[1] - &self.limits[0];
        let mut derivative = self.clone();
        let mut weight = Expr::one();
        let mut terms = Vec::new();
        for order in 1..=LOW_DEGREE + 1 {
            weight = weight * &length / Expr::from(order);
            terms.push(derivative.at(&self.limits[0]) * &weight);
            derivative = derivative.slope();
            if derivative.body.is_zero() {
                return Some(Expr::sum(terms));
            }
        }
        None
    }

    fn close_series(mut self) -> Expr {
        let is_sum = self.kind == BinderKind::Sum;
        if let Some(indices) = Self::few_indices(&self.limits) {
            let terms: Vec<Expr> = indices.map(|index| self.at(&index)).collect();
            return if is_sum {
                Expr::sum(terms)
            } else {
                Expr::product(terms)
            };
        }
        if !self.limits[0].is_finite() || self.limits[1] == Expr::infinity(Ordering::Less) {
            return Expr::undefined();
        }
        for (limit, round) in std::iter::zip(&mut self.limits, [Rational::ceil, Rational::floor]) {
            if let Some(exact) = limit.as_rational() {
                *limit = Expr::number(round(exact));
            }
        }
        if is_sum {
            let (constant, rest) = self.constant_and_rest();
            constant * self.over(rest).into_node(Vec::new())
        } else if self.body.is_one() {
            self.body
        } else {
            self.into_node(Vec::new())
        }
    }

    fn close_equation(self) -> Expr {
        if !self.body.depends_on(&self.variable) || !self.limits.iter().all(Expr::is_finite) {
            return Expr::undefined();
        }
        if let ([_], Some((slope, offset))) =
            (&self.limits[..], self.body.linear_in(&self.variable))
        {
            return -offset / slope;
        }
        let mut continued = Vec::new();
        let mut binding = self;
        for variable in [Expr::s(), Expr::v()] {
            // `subs` and `limit` read their formula with a stand-in for the variable.
            let spellings = [
                variable.clone(),
                variable.unrestricted(true),
                variable.unrestricted(false),
            ];
            let found = spellings.into_iter().find(|x| binding.body.depends_on(x));
            if let Some(spelling) = found {
                binding.body = binding.body.subs(&spelling, &variable);
                continued.push((variable, spelling));
            }
        }
        binding.into_node(continued)
    }

    /// `continued` pairs `s` or `v` with its value.
    fn into_node(self, continued: Vec<(Expr, Expr)>) -> Expr {
        let (mut inputs, mut operands): (Vec<Expr>, Vec<Expr>) = continued.into_iter().unzip();
        let continued = inputs.len();
        let mut bound = inputs.clone();
        bound.push(self.variable.clone());

        let mut captured = captures_of(&self.body, &bound);
        captured.extend(self.limits.iter().flat_map(|limit| captures_of(limit, &[])));
        captured.sort_by(|a, b| SortKey(a).cmp(&SortKey(b)));
        captured.dedup();

        let variable = Expr::symbol_in(self.variable.domain(), "#x");
        let mut renaming = vec![(self.variable.clone(), variable.clone())];
        for (position, capture) in captured.into_iter().enumerate() {
            let input = Expr::symbol_in(capture.domain(), &format!("#c{position}"));
            renaming.push((capture.clone(), input.clone()));
            inputs.push(input);
            operands.push(capture);
        }
        let limits = self.limits.iter().map(|limit| limit.subs_all(&renaming));
        let limits = limits.collect();
        renaming.retain(|(old, _)| !inputs[..continued].contains(old));
        let body = self.body.subs_all(&renaming);

        let is_own = |name: &_| {
            let mut own = inputs.iter().chain([&variable]);
            own.any(|symbol| symbol.symbols().contains(name))
        };
        let functions = body.symbols().iter().filter(|name| !is_own(name));
        let binder = Binder(Arc::new(BinderData {
            functions: functions.cloned().collect(),
            name: self.variable.plain_name().trim_end_matches('\'').into(),
            nesting: body.nesting() + 1,
            closed: Self {
                kind: self.kind,
                variable,
                body,
                limits,
            },
            inputs,
            continued,
            procedure: OnceLock::new(),
        }));
        binder.node(operands)
    }
}

/// What a formula takes from outside. A complex part is taken whole, so that the analysis of a
/// transform sees it, and so is a costly one. Real arithmetic stays, where it can cancel against
/// the limits.
fn captures_of(formula: &Expr, bound: &[Expr]) -> Vec<Expr> {
    let is_captured = |part: &Expr| {
        let is_atom = matches!(
            part.node(),
            Node::Symbol(_) | Node::Binder(..) | Node::Call(Function::Special(_), _)
        );
        let is_free = !bound.iter().any(|symbol| part.depends_on(symbol));
        is_free && part.is_finite() && (!part.is_real() || (is_atom && !part.is_constant()))
    };
    let parts = postorder([formula], |part| !is_captured(part)).into_iter();
    parts.filter(|part| is_captured(part)).cloned().collect()
}

impl Binder {
    fn node(&self, operands: Vec<Expr>) -> Expr {
        let node = Expr::of_finite_operands(Node::Binder(self.clone(), operands));
        let exact = node.is_finite().then(|| self.exact_root(&node));
        exact.flatten().unwrap_or(node)
    }

    /// The binding with these operands in it. A root that is continued is left in `s` and `v`,
    /// whatever their values.
    pub fn open(&self, operands: &[Expr]) -> Binding {
        let closed = self.closed();
        let variable = self.fresh_variable(operands);
        let captures = std::iter::zip(self.inputs(), operands).skip(self.0.continued);
        let mut values: Vec<(Expr, Expr)> = captures.map(|(a, b)| (a.clone(), b.clone())).collect();
        values.push((closed.variable.clone(), variable.clone()));
        Binding {
            kind: closed.kind,
            variable,
            body: closed.body.subs_all(&values),
            limits: closed.limits.iter().map(|x| x.subs_all(&values)).collect(),
        }
    }

    /// The closed binding, with a variable that no formula has from outside or from a binder around
    /// this one.
    pub(in crate::algebra) fn over_its_inputs(&self) -> Binding {
        let closed = self.closed();
        let primes = "'".repeat(MANY_PRIMES * self.0.nesting);
        let variable = Expr::symbol_in(
            closed.variable.domain(),
            &format!("{}{primes}", self.0.name),
        );
        Binding {
            body: closed.at(&variable),
            variable,
            ..closed.clone()
        }
    }

    /// `s` and `v` with their values, if a root is continued to others than themselves.
    pub fn destination(&self, operands: &[Expr]) -> Vec<(Expr, Expr)> {
        let pairs = std::iter::zip(self.continued(), operands);
        let moved = pairs.filter(|(symbol, value)| symbol != value);
        moved.map(|(a, b)| (a.clone(), b.clone())).collect()
    }

    /// A variable whose name, when it is printed, means nothing else.
    fn fresh_variable(&self, operands: &[Expr]) -> Expr {
        let free = operands
            .iter()
            .chain(self.continued())
            .flat_map(Expr::symbols);
        let taken: Vec<&str> = free
            .chain(self.functions())
            .map(|name| Expr::without_marks(name))
            .chain(["e", "i", "pi", "inf"])
            .collect();
        let stem = &self.0.name;
        let numbered = (1..).map(|number| format!("{stem}{number}"));
        let mut names = [stem.to_string()].into_iter().chain(numbered);
        let name = names.find(|name| !taken.contains(&name.as_str()));
        let domain = self.closed().variable.domain();
        Expr::symbol_in(domain, &name.expect("the names have no end"))
    }

    /// The node that had the operands `old`, with `new` ones.
    pub(in crate::algebra) fn with_operands(&self, old: &[Expr], new: Vec<Expr>) -> Expr {
        let captures = &new[self.0.continued..];
        let destination = self.destination(&new);
        let holds_continued = |x: &Expr| self.continued().iter().any(|own| x.depends_on(own));
        // Once opened, an `s` from outside could not be told from the one that has a value.
        let stays_closed = !destination.is_empty()
            && (*captures == old[self.0.continued..] || captures.iter().any(holds_continued));
        if stays_closed {
            return self.node(new);
        }
        self.open(&new).close().subs_all(&destination)
    }

    /// What the structure alone says of the values.
    pub(in crate::algebra) fn domain(&self) -> Domain {
        let Binding {
            kind,
            variable,
            body,
            limits,
        } = self.closed();
        let is_endless = limits.last() == Some(&Expr::infinity(Ordering::Greater));
        let is_rising = is_endless || (limits[0].is_zero() && limits.iter().any(Expr::is_positive));
        match kind {
            _ if !variable.is_real() || !body.is_real() => Domain::Complex,
            BinderKind::Integral | BinderKind::Sum if is_rising => body.domain(),
            _ => Domain::Real,
        }
    }
}
