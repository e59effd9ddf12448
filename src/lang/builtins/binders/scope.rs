//! Reads the first argument of a built-in that binds a variable in it.
//!
//! The variable hides a definition of its name, and is the symbol of that name in formulas that
//! were defined earlier. It is not that symbol in the argument of a function, which was written
//! outside its scope.

use crate::algebra::{BinderKind, Binding, Expr};
use crate::error::{Error, ErrorKind, Result};
use crate::lang::arithmetic;
use crate::lang::builtins::{Call, unrestricted};
use crate::lang::evaluate::AstEvaluator;
use crate::lang::list::List;
use crate::lang::syntax::ast::{Ast, AstKind, Relation};
use crate::lang::value::Value;
use crate::number::Scalar;

/// Each level multiplies the work by hundreds, and doubles that of reading it.
const MAX_NESTING: usize = 8;

pub(super) struct BoundScope<'c, 'a, 'e> {
    pub call: &'c mut Call<'a, 'e>,
    kind: BinderKind,
    tree: &'a Ast,
    name: String,
}

impl<'c, 'a, 'e> BoundScope<'c, 'a, 'e> {
    /// `body` and `variable` are names of parameters.
    pub fn new(
        call: &'c mut Call<'a, 'e>,
        kind: BinderKind,
        body: &str,
        variable: &str,
    ) -> Result<Self> {
        let [tree, written] = [body, variable].map(|x| call.tree(x).expect("both were given"));
        let is_name = matches!(written.kind, AstKind::Name(_) | AstKind::Constant { .. });
        let name = call.evaluator().name_of(written).filter(|_| is_name);
        let Some(name) = name else {
            let error = match (kind, &written.kind) {
                (BinderKind::Solve, AstKind::List(_)) => {
                    Error::of(ErrorKind::Unsupported, "`solve` takes one unknown only")
                }
                (BinderKind::Solve, _) => {
                    Error::new("expected the name of the unknown, as in solve(x == cos(x), x, …)")
                }
                _ => Error::new("expected the name of the variable"),
            };
            return Err(call.point_at(variable, error));
        };
        Ok(Self {
            call,
            kind,
            tree,
            name,
        })
    }

    /// The argument at one value of the variable.
    pub fn at(&mut self, value: &Expr) -> Result<Value> {
        let symbol = Expr::symbol(&self.name);
        let (read, back) = self.hiding(&symbol, |scope| scope.evaluate(value));
        substituted(substituted(read?, &[(symbol, value.clone())])?, &back)
    }

    /// The binder over these limits. A list gives one for each item.
    pub fn bind(&mut self, limits: Vec<Expr>) -> Result<Value> {
        self.bind_as(limits, |binding| binding)
    }

    /// The same, for a range below 0, which is turned round to have a positive index.
    pub fn bind_reflected(&mut self, limits: Vec<Expr>) -> Result<Value> {
        self.bind_as(limits, |binding| Binding {
            limits: binding.limits.iter().rev().map(Expr::neg).collect(),
            ..binding.over(binding.at(&-&binding.variable))
        })
    }

    fn bind_as(&mut self, limits: Vec<Expr>, form: fn(Binding) -> Binding) -> Result<Value> {
        let variable = self.kind.variable(&self.name, &limits);
        let (body, back) = self.hiding(&variable, |scope| scope.formula(&variable, &limits));
        let body = body?;
        let fail = |message: String| Err(Error::new(message).at(self.tree.span.clone()));
        if self.kind == BinderKind::Solve && !mentions(&body, &variable) {
            return fail(format!("the equation does not depend on {}", self.name));
        }
        let holds_outsider = back.iter().any(|(hidden, _)| mentions(&body, hidden));
        if holds_outsider && !mentions(&body, &variable) {
            self.call.evaluator().warnings.insert(format!(
                "the {0} in the argument of a function is not the {0} that `{1}` binds inside it",
                self.name,
                self.kind.name()
            ));
        }
        // The limits lie outside the scope too.
        let hide: Vec<_> = back.iter().map(|(a, b)| (b.clone(), a.clone())).collect();
        body.map(&|body| {
            if body.nesting() >= MAX_NESTING {
                let message = format!("at most {MAX_NESTING} variables may be bound at once");
                return Err(Error::limit(message));
            }
            let binding = Binding {
                kind: self.kind,
                variable: variable.clone(),
                body,
                limits: limits.iter().map(|limit| limit.subs_all(&hide)).collect(),
            };
            Ok(form(binding).close().subs_all(&back))
        })
    }

    /// The argument as a formula in the variable, for which `value` stands.
    fn formula(&mut self, value: &Expr, limits: &[Expr]) -> Result<Value> {
        let symbol = Expr::symbol(&self.name);
        let read = self.evaluate(value);
        let read = read.map_err(|error| self.explained(error, limits))?;
        if *value == symbol {
            return Ok(read);
        }
        // A stand-in is not the variable of an earlier definition, and `diff` would miss that one.
        let differ = |usual: Expr, read: Expr| {
            let difference = usual - read.subs(value, &symbol);
            Ok(Expr::from(i64::from(!difference.may_be_zero())))
        };
        let usual = self.evaluate(&symbol).ok().filter(|usual| {
            let differences = usual.zip(&read, &differ);
            differences.is_ok_and(|found| any_scalar(&found, &Expr::is_one))
        });
        let formula = usual.unwrap_or(read);
        let stays_positive = match self.kind {
            BinderKind::Solve => limits.iter().all(|x| x.is_positive() || x.is_zero()),
            _ => value.is_positive(),
        };
        if mentions(&formula, &symbol) && !stays_positive {
            unrestricted::warn(self.call, &symbol);
        }
        substituted(formula, &[(symbol, value.clone())])
    }

    /// Says so if the argument has values, and only fails to be a formula.
    fn explained(&mut self, error: Error, limits: &[Expr]) -> Error {
        let is_usable = |limit: &&Expr| limit.is_finite() && limit.is_constant();
        let sample = limits.iter().rfind(is_usable).cloned();
        if error.kind() != ErrorKind::Input
            || self.evaluate(&sample.unwrap_or_else(Expr::one)).is_err()
        {
            return error;
        }
        let (kind, name) = (self.kind.name(), &self.name);
        let message = format!(
            "`{kind}` needs a formula in {name}, and this has a value only where {name} is a number"
        );
        Error::of(ErrorKind::Unsupported, message)
            .at(error.span().unwrap_or(self.tree.span.clone()))
    }

    /// Runs `work` with other names for the symbols in local values that the variable would
    /// capture. Gives the way back too.
    fn hiding<T>(
        &mut self,
        variable: &Expr,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<(Expr, Expr)>) {
        let locals = self.call.evaluator().locals.clone();
        let is_used = |symbol: &Expr| locals.iter().any(|(_, value)| mentions(value, symbol));
        let mut symbols = vec![Expr::symbol(&self.name), variable.clone()];
        symbols.dedup();
        symbols.retain(is_used);
        let unused = |symbol: &Expr| {
            let mut names = std::iter::successors(Some(symbol.primed()), |x| Some(x.primed()));
            names.find(|x| !is_used(x)).expect("the names have no end")
        };
        let hide: Vec<_> = symbols.iter().map(|x| (x.clone(), unused(x))).collect();
        for (_, value) in &mut self.call.evaluator().locals {
            if let Ok(renamed) = substituted(value.clone(), &hide) {
                *value = renamed;
            }
        }
        let result = work(self);
        self.call.evaluator().locals = locals;
        (result, hide.into_iter().map(|(a, b)| (b, a)).collect())
    }

    fn evaluate(&mut self, value: &Expr) -> Result<Value> {
        let (tree, kind) = (self.tree, self.kind);
        let evaluator = self.call.evaluator();
        evaluator.with_local(&self.name, value.clone().into(), |evaluator| match kind {
            BinderKind::Solve => difference_of_sides(evaluator, tree),
            _ => evaluator.evaluate(tree),
        })
    }
}

/// A formula on its own is to be 0.
fn difference_of_sides(evaluator: &mut AstEvaluator, tree: &Ast) -> Result<Value> {
    let fail = |kind, message| Err(Error::of(kind, message).at(tree.span.clone()));
    let difference = match &tree.kind {
        AstKind::List(_) => return fail(ErrorKind::Unsupported, "`solve` takes one equation only"),
        AstKind::Comparison { first, rest } => {
            let [(Relation::Equal, right)] = &rest[..] else {
                return fail(ErrorKind::Input, "expected an equation, left == right");
            };
            let left = evaluator.evaluate(first)?;
            let right = evaluator.evaluate(right)?.map(&|x| Ok(-x))?;
            arithmetic::sum(vec![left, right])
        }
        _ => evaluator.evaluate(tree),
    };
    difference.map_err(|error| error.at(tree.span.clone()))
}

fn any_scalar(value: &Value, test: &dyn Fn(&Expr) -> bool) -> bool {
    match value {
        Value::Scalar(formula) => test(formula),
        Value::List(List::Items(items)) => items.values.iter().any(|item| any_scalar(item, test)),
        _ => false,
    }
}

fn mentions(value: &Value, symbol: &Expr) -> bool {
    any_scalar(value, &|formula| formula.depends_on(symbol))
}

/// A value that holds none of the symbols stays what it is, such as a result with its notes.
fn substituted(value: Value, replacements: &[(Expr, Expr)]) -> Result<Value> {
    if !replacements.iter().any(|(old, _)| mentions(&value, old)) {
        return Ok(value);
    }
    value.map(&|formula| Ok(formula.subs_all(replacements)))
}
