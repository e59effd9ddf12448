//! The names in an expression of the marking: which it reads, and which are likely slips.

use std::collections::HashSet;

use super::compile::MarkingCompiler;
use super::{AstEvaluator, Definition, Globals};
use crate::error::{Error, Result};
use crate::lang::builtins;
use crate::lang::suggest::did_you_mean;
use crate::lang::syntax::ast::{Argument, Ast, AstKind};
use crate::lang::value::Value;
use crate::model::net::FormulaId;

impl AstEvaluator<'_> {
    /// The name that the tree is, in any spelling, `label("…")` among them.
    pub(in crate::lang) fn name_of(&self, tree: &Ast) -> Option<String> {
        match &tree.kind {
            AstKind::Name(name) | AstKind::Constant { written: name, .. } => {
                self.greek(name).or_else(|| Some(name.clone()))
            }
            _ => match self.builtin_call(tree)? {
                (
                    "label",
                    [
                        Argument {
                            value:
                                Ast {
                                    kind: AstKind::Text(text),
                                    ..
                                },
                            ..
                        },
                    ],
                ) => Some(text.to_string()),
                _ => None,
            },
        }
    }

    /// The name and the arguments, if the tree calls a built-in.
    pub(super) fn builtin_call<'t>(&self, tree: &'t Ast) -> Option<(&'static str, &'t [Argument])> {
        let AstKind::Call {
            function,
            arguments,
        } = &tree.kind
        else {
            return None;
        };
        match self.globals.get(&function.text) {
            Some(Definition::Function { .. } | Definition::Unknown { .. }) => None,
            _ => Some((self.builtin(&function.text)?.name(), arguments)),
        }
    }

    /// The name of the variable, if the tree calls a built-in that binds one.
    pub(super) fn variable_bound_by<'t>(&self, tree: &'t Ast) -> Option<&'t str> {
        let (name, arguments) = self.builtin_call(tree)?;
        let binds = matches!(name, "integral" | "integrate" | "sum" | "product" | "solve");
        match &arguments.get(1)?.value.kind {
            AstKind::Name(variable) if binds => Some(variable),
            _ => None,
        }
    }

    /// Whether the tree calls a built-in on a model, whose marking brings names of its own.
    pub(super) fn measures_a_model(&self, tree: &Ast) -> bool {
        self.builtin_call(tree)
            .and_then(|(name, _)| builtins::find(name))
            .is_some_and(|builtin| builtin.takes_model())
    }

    /// Every name whose value the tree may read, some more than once.
    pub(super) fn names_in(&self, tree: &Ast) -> Vec<String> {
        let mut names = Vec::new();
        let mut pending = vec![tree];
        while let Some(tree) = pending.pop() {
            names.extend(self.name_of(tree));
            if let Some((factor, _)) = self.leading_factor(tree) {
                names.push(
                    self.greek(&factor.text)
                        .unwrap_or_else(|| factor.text.clone()),
                );
            }
            pending.extend(tree.children());
        }
        names
    }

    /// The names in the tree, and in the bodies of the functions that it may call.
    fn names_reached(&self, tree: &Ast) -> HashSet<String> {
        let mut reached = HashSet::new();
        let mut pending = vec![tree];
        while let Some(tree) = pending.pop() {
            let name = if let AstKind::Call { function, .. } = &tree.kind {
                Some(function.text.clone())
            } else {
                None
            };
            if let Some(name) = name
                .or_else(|| self.name_of(tree))
                .filter(|name| reached.insert(name.clone()))
            {
                pending.extend(self.function(&name).map(|(_, body)| body));
            }
            pending.extend(tree.children());
        }
        reached
    }

    /// For a tree that will be evaluated later, by another evaluator.
    pub(super) fn inherit_from_all(&self, tree: &Ast) {
        self.names_reached(tree)
            .iter()
            .for_each(|name| self.inherit_from(name));
    }

    /// The definitions as they are now. Models that the tree cannot reach are left out, so that
    /// they can be freed.
    pub(super) fn globals_for(&self, tree: &Ast) -> Globals {
        let reached = self.names_reached(tree);
        let is_needed = |(name, definition): &(&String, &Definition)| {
            !matches!(definition, Definition::Value(Value::Model(_))) || reached.contains(*name)
        };
        self.globals
            .iter()
            .filter(is_needed)
            .map(|(name, definition)| (name.clone(), definition.clone()))
            .collect()
    }
}

impl MarkingCompiler<'_, '_> {
    pub(super) fn named(&self, name: &str) -> Option<FormulaId> {
        self.scope.get(name).copied()
    }

    pub(super) fn reads_marking(&self, tree: &Ast) -> bool {
        self.evaluator
            .names_in(tree)
            .iter()
            .any(|name| self.scope.contains_key(name))
    }

    /// Refuses a name that stands for nothing, if `strict` or in a condition. It would be a symbol,
    /// and as symbols are positive, a misspelt `place > 0` would quietly hold.
    pub(super) fn check_names<'t>(
        &self,
        tree: &'t Ast,
        strict: bool,
        bound: &mut Vec<&'t str>,
    ) -> Result<()> {
        if let Some(name) = self.evaluator.name_of(tree) {
            let is_label = matches!(tree.kind, AstKind::Call { .. });
            let is_exempt = !(strict || is_label) || bound.contains(&name.as_str());
            return if is_exempt {
                Ok(())
            } else {
                self.require_known(&name, tree)
            };
        }
        match (&tree.kind, self.evaluator.builtin_call(tree)) {
            _ if self.evaluator.measures_a_model(tree) => Ok(()),
            _ if let Some(variable) = self.evaluator.variable_bound_by(tree) => {
                bound.push(variable);
                let mut children = tree.children().into_iter();
                let checked = children.try_for_each(|child| self.check_names(child, strict, bound));
                bound.pop();
                checked
            }
            (
                AstKind::Comprehension {
                    item,
                    variable,
                    list,
                },
                _,
            ) => {
                self.check_names(list, strict, bound)?;
                bound.push(&variable.text);
                self.check_names(item, strict, bound)
                    .map(|()| bound.truncate(bound.len() - 1))
            }
            (AstKind::Index { list, indices }, _)
                if self
                    .evaluator
                    .square_bracket_function(list, indices.len())
                    .is_some() =>
            {
                indices
                    .iter()
                    .try_for_each(|index| self.check_names(&index.value, strict, bound))
            }
            (kind, call) => {
                let is_logic = matches!(
                    kind,
                    AstKind::Comparison { .. } | AstKind::Not(_) | AstKind::And(_) | AstKind::Or(_)
                );
                let is_condition =
                    |position| is_logic || position == 0 && matches!(call, Some(("if", _)));
                let mut children = tree.children().into_iter().enumerate();
                children.try_for_each(|(position, child)| {
                    self.check_names(child, strict || is_condition(position), bound)
                })
            }
        }
    }

    fn require_known(&self, name: &str, tree: &Ast) -> Result<()> {
        if let Some(error) = self.doubts.get(name) {
            return Err(error.clone());
        }
        let is_constant =
            matches!(tree.kind, AstKind::Constant { .. }) || builtins::constant(name).is_some();
        let is_label = matches!(tree.kind, AstKind::Call { .. });
        if self.scope.contains_key(name)
            || !is_label && (is_constant || self.evaluator.is_bound(name))
        {
            return Ok(());
        }
        let locals = self.evaluator.locals.iter().map(|(local, _)| local);
        let mut hint = did_you_mean(name, self.scope.keys().map(String::as_str));
        if hint.is_empty() {
            hint = did_you_mean(
                name,
                locals
                    .chain(self.evaluator.globals.keys())
                    .map(String::as_str),
            );
        }
        Err(Error::new(format!(
            "`{name}` is neither a name of the marking nor defined{hint}"
        ))
        .at(tree.span.clone()))
    }
}
