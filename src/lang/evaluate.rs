//! From a syntax tree to a value.

mod calls;
mod compile;
mod names;
mod nets;
mod operations;
mod products;
mod scope;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;

use super::builtins::Call;
use super::list::List;
use super::syntax::ast::{Argument, Ast, AstKind, Identifier, Relation, Span};
use super::value::{FromValue, Value};
use super::{arithmetic, compare, misreadings};
use crate::algebra::Expr;
use crate::context::{self, limits, stack};
use crate::error::{Result, bail};
use crate::number::Accuracy;

/// Subexpressions under evaluation at once.
const MAX_DEPTH: usize = 20_000;
/// The work of evaluating a subexpression, apart from its algebra.
const STEP_PRICE: u64 = 120;

/// What a global name stands for.
#[derive(Clone)]
pub(super) enum Definition {
    Value(Value),
    /// Global names in the body are looked up at each call. `script` numbers the text that its
    /// spans refer to.
    Function {
        parameters: Arc<[Identifier]>,
        body: Arc<Ast>,
        script: usize,
    },
    Unknown {
        arity: usize,
    },
}

pub(super) type Globals = HashMap<String, Definition>;
pub(super) type Warnings = BTreeSet<String>;

/// Evaluates one statement.
pub(crate) struct AstEvaluator<'a> {
    globals: &'a Globals,
    /// What applies where a call names no accuracy of its own.
    pub(super) accuracy: Accuracy,
    /// The most digits that were asked of any result met on the way.
    pub(super) finest_digits: u32,
    /// The parameters of the current function, then the variables of comprehensions, innermost
    /// last.
    pub(super) locals: Vec<(String, Value)>,
    /// While an expression of the marking is compiled, the names that the marking brings.
    marking_names: Vec<String>,
    script: usize,
    /// The number and the text of the script that the statement is in, if it is in one.
    pub(super) source: Option<(usize, &'a str)>,
    /// What the paths of files to load are relative to.
    pub(super) folder: &'a Path,
    /// What the user may not have meant, and what was guessed about the files of the models met on
    /// the way.
    pub(super) warnings: Warnings,
    /// The warnings that the global names were defined under, and those of the names that have been
    /// used.
    pub(super) warnings_of_names: Option<&'a HashMap<String, Warnings>>,
    pub(super) inherited: RefCell<Warnings>,
    depth: usize,
}

impl<'a> AstEvaluator<'a> {
    pub(super) fn new(globals: &'a Globals, accuracy: &'a Accuracy, script: usize) -> Self {
        Self {
            globals,
            accuracy: *accuracy,
            source: None,
            finest_digits: 0,
            locals: Vec::new(),
            marking_names: Vec::new(),
            script,
            folder: Path::new(""),
            warnings: Warnings::new(),
            warnings_of_names: None,
            inherited: RefCell::default(),
            depth: 0,
        }
    }

    pub(super) fn evaluate(&mut self, tree: &Ast) -> Result<Value> {
        let value = self
            .nested(Self::evaluate_kind, tree)
            .and_then(checked)
            .map_err(|error| error.at(tree.span.clone()))?;
        self.finest_digits = self.finest_digits.max(value.digits_asked());
        if let Value::Model(model) = &value {
            self.warnings.extend(model.notes().iter().cloned());
        }
        Ok(value)
    }

    pub(super) fn evaluate_as<T: FromValue>(&mut self, tree: &Ast) -> Result<T> {
        T::from_value(self.evaluate(tree)?).map_err(|error| error.at(tree.span.clone()))
    }

    /// Runs `body` with one more local name.
    pub(super) fn with_local<T>(
        &mut self,
        name: &str,
        value: Value,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.locals.push((name.to_owned(), value));
        let result = body(self);
        self.locals.pop();
        result
    }

    /// Runs `body` with several more local names.
    pub(super) fn with_locals<T>(
        &mut self,
        locals: Vec<(String, Value)>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.locals.len();
        self.locals.extend(locals);
        let result = body(self);
        self.locals.truncate(outer);
        result
    }

    /// Runs `body`, and then forgets the names of the marking that it has declared.
    fn with_marking<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.marking_names.len();
        let result = body(self);
        self.marking_names.truncate(outer);
        result
    }

    /// An expression as it was written, on one line; `None` if that was in an earlier script.
    pub(super) fn text_of(&self, tree: &Ast) -> Option<String> {
        let (_, text) = self.source.filter(|(script, _)| *script == self.script)?;
        let words: Vec<&str> = text.get(tree.span.clone())?.split_whitespace().collect();
        Some(words.join(" "))
    }

    /// The parameters and the body of a user's function.
    pub(super) fn function(&self, name: &str) -> Option<(&[Identifier], &Ast)> {
        let Definition::Function {
            parameters, body, ..
        } = self.globals.get(name)?
        else {
            return None;
        };
        Some((parameters, body))
    }

    pub(super) fn condition(&mut self, tree: &Ast) -> Result<bool> {
        let value: Expr = self.evaluate_as(tree)?;
        compare::holds(Relation::Unequal, &value, &Expr::zero())
            .map_err(|error| error.at(tree.span.clone()))
    }

    pub(super) fn local(&self, name: &str) -> Option<&Value> {
        self.locals
            .iter()
            .rfind(|(local, _)| local == name)
            .map(|(_, value)| value)
    }

    pub(super) fn has_global(&self, name: &str) -> bool {
        self.globals.contains_key(name)
    }

    /// What is worked out from a global name carries the warnings of its definition.
    fn inherit_from(&self, name: &str) {
        if let Some(warnings) = self.warnings_of_names.and_then(|all| all.get(name))
            && !warnings.is_subset(&self.inherited.borrow())
        {
            self.inherited.borrow_mut().extend(warnings.iter().cloned());
        }
    }

    /// Goes one level down the tree, if the limits allow.
    fn nested<T>(&mut self, visit: fn(&mut Self, &Ast) -> Result<T>, tree: &Ast) -> Result<T> {
        context::check();
        if self.depth > MAX_DEPTH {
            bail!(
                Limit: "the recursion is too deep: at most {MAX_DEPTH} subexpressions may be under \
                 evaluation at once; does the function ever stop calling itself?"
            );
        }
        self.depth += 1;
        let result = limits::enforced(|| {
            limits::spend(STEP_PRICE);
            stack::with_room(|| visit(self, tree))
        });
        self.depth -= 1;
        result
    }

    fn evaluate_kind(&mut self, tree: &Ast) -> Result<Value> {
        match &tree.kind {
            AstKind::Number(number) => Ok(Expr::number(number.clone()).into()),
            AstKind::Text(text) => Ok(Value::Text(text.clone())),
            AstKind::Name(name) => self.look_up(name),
            AstKind::Constant { written, meaning } => self.constant(written, meaning),
            AstKind::List(items) => Value::list(items.iter().map(|item| self.evaluate(item))),
            AstKind::Comprehension {
                item,
                variable,
                list,
            } => self.comprehension(item, variable, list),
            AstKind::Range { start, step, end } => {
                let start = self.evaluate_as(start)?;
                let step = step
                    .as_ref()
                    .map_or(Ok(Expr::one()), |step| self.evaluate_as(step))?;
                List::range(start, step, self.evaluate_as(end)?).map(Value::List)
            }
            AstKind::Call { .. } | AstKind::Power { .. } if self.leading_factor(tree).is_some() => {
                arithmetic::product(self.factors(tree)?)
            }
            AstKind::Call {
                function,
                arguments,
            } => self.call(function, arguments, &tree.span),
            AstKind::Index { list, indices } => {
                if let Some(builtin) = self.square_bracket_function(list, indices.len()) {
                    return Call::run(builtin, indices, self);
                }
                let list = self.evaluate(list)?;
                let indices = indices
                    .iter()
                    .map(|Argument { value, .. }| Ok((self.evaluate(value)?, value.span.clone())));
                select(&list, &indices.collect::<Result<Vec<_>>>()?)
            }
            AstKind::Negate(operand) => self.evaluate(operand)?.map(&|x| Ok(-x)),
            AstKind::Sum(terms) => {
                let terms = terms
                    .iter()
                    .map(|term| self.evaluate(term))
                    .collect::<Result<Vec<_>>>()?;
                self.warnings.extend(misreadings::identity_in_sum(&terms));
                arithmetic::sum(terms)
            }
            AstKind::Product { .. } => arithmetic::product(self.factors(tree)?),
            AstKind::Power {
                base,
                exponent,
                by_item,
            } => {
                let base = self.evaluate(base)?;
                self.raise(&base, exponent, *by_item)
            }
            AstKind::Comparison { first, rest } => self.comparison(first, rest),
            AstKind::Model(block) => self.net(block),
            AstKind::Not(operand) => Ok((!self.condition(operand)?).into()),
            AstKind::And(operands) => Ok((!self.any_is(false, operands)?).into()),
            AstKind::Or(operands) => Ok(self.any_is(true, operands)?.into()),
        }
    }

    fn comprehension(&mut self, item: &Ast, variable: &Identifier, list: &Ast) -> Result<Value> {
        let list: List = self.evaluate_as(list)?;
        let task = context::Task::new("items", list.len());
        Value::list(list.iter().map(|value| {
            self.locals.push((variable.text.clone(), value));
            let result = self.evaluate(item);
            self.locals.pop();
            task.advance(1);
            result
        }))
    }

    fn comparison(&mut self, first: &Ast, rest: &[(Relation, Ast)]) -> Result<Value> {
        let mut left = self.evaluate(first)?;
        let mut all_hold = Value::from(true);
        for (relation, operand) in rest {
            let right = self.evaluate(operand)?;
            let holds = left.zip(&right, &|a, b| {
                Ok(Expr::number(u8::from(compare::holds(*relation, &a, &b)?)))
            })?;
            all_hold = all_hold.zip(&holds, &|a, b| Ok(a * b))?;
            left = right;
        }
        Ok(all_hold)
    }

    /// Stops at the first operand that settles the question.
    fn any_is(&mut self, truth: bool, operands: &[Ast]) -> Result<bool> {
        for operand in operands {
            if self.condition(operand)? == truth {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn checked(value: Value) -> Result<Value> {
    match value {
        Value::Scalar(scalar) => Value::checked(scalar),
        other => Ok(other),
    }
}

/// `value[i, j, …]`. A list of indices selects a list.
fn select(value: &Value, indices: &[(Value, Span)]) -> Result<Value> {
    let [(index, span), deeper @ ..] = indices else {
        return Ok(value.clone());
    };
    let item = |index: Value| {
        let Value::List(list) = value else {
            bail!(
                "only a list has items, and this index is applied to {}",
                value.kind()
            )
        };
        let position = usize::from_value(index)?;
        if !(1..=list.len()).contains(&position) {
            bail!(
                "index {position} is out of range: indices start at 1, and the list has {}",
                count(list.len(), "item")
            );
        }
        select(&list.get(position - 1), deeper)
    };
    let selected = match index {
        Value::List(several) => Value::list(several.iter().map(item)),
        one => item(one.clone()),
    };
    selected.map_err(|error| error.at(span.clone()))
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
