//! From the syntax tree of an expression of the marking to a [`FormulaId`].
//!
//! What does not depend on the marking is evaluated at once. Operators, `if`, `min` and `max`
//! become instructions of their own. Anything else becomes a call of the evaluator, on as few
//! operands as possible.

use super::AstEvaluator;
use super::operations::{ADD, DIVIDE, MAX, MIN, MULTIPLY, POWER, SUBTRACT, comparison};
use crate::algebra::Expr;
use crate::context::limits;
use crate::error::{Error, Result};
use crate::lang::syntax::ast::{Argument, Ast, AstKind, Relation, Scaling};
use crate::lang::value::Value;
use crate::model::net::{FormulaId, Instruction, MarkingProgram, Operation};
use crate::model::{Quantity, Rewards, StateSpace};
use std::collections::HashMap;
use std::sync::Arc;

/// The levels of evaluation that the generation of states counts for, should a model's rates build
/// models without end.
const DEPTH_OF_A_MODEL: usize = 100;

pub(super) struct MarkingCompiler<'c, 'e> {
    pub(super) evaluator: &'c mut AstEvaluator<'e>,
    pub(super) program: MarkingProgram,
    /// The names of the marking.
    pub(super) scope: HashMap<String, FormulaId>,
    /// For a name that cannot stand in a condition, the reason.
    pub(super) doubts: HashMap<String, Error>,
}

impl AstEvaluator<'_> {
    /// An expression of the marking, in each state.
    pub(in crate::lang) fn quantity(
        &mut self,
        tree: &Ast,
        states: &StateSpace,
        rewards: &Rewards,
    ) -> Result<Quantity> {
        self.with_marking(|evaluator| {
            MarkingCompiler::new(evaluator, states.markings.program())
                .quantity(tree, states, rewards)
        })
    }
}

impl<'c, 'e> MarkingCompiler<'c, 'e> {
    pub(super) fn new(evaluator: &'c mut AstEvaluator<'e>, program: MarkingProgram) -> Self {
        Self {
            evaluator,
            program,
            scope: HashMap::new(),
            doubts: HashMap::new(),
        }
    }

    pub(super) fn declare(&mut self, name: &str, instruction: Instruction) -> FormulaId {
        let formula = self.program.add(instruction);
        self.name(name.to_owned(), formula);
        formula
    }

    fn name(&mut self, name: String, formula: FormulaId) {
        // Only a name that can hide a function matters to the evaluator.
        if self.evaluator.builtin(&name).is_some() {
            self.evaluator.marking_names.push(name.clone());
        }
        self.scope.insert(name, formula);
    }

    fn quantity(mut self, tree: &Ast, states: &StateSpace, rewards: &Rewards) -> Result<Quantity> {
        self.declare("state", Instruction::State);
        let reward = rewards.rates().cloned();
        self.declare(
            "reward",
            reward.map_or_else(Instruction::Failed, Instruction::Given),
        );
        for (variable, name) in states.markings.names().iter().enumerate() {
            self.declare(name, Instruction::Variable(variable));
        }
        for (name, formula) in self.program.names.clone() {
            self.name(name, formula);
        }
        self.check_names(tree, true, &mut Vec::new())?;
        let formula = self.number(tree);
        self.program
            .quantity(formula, &*states.markings, states.size())
            .map_err(|error| error.at(tree.span.clone()))
    }

    /// A tree that must give a number. An error in it waits until the value is needed.
    pub(super) fn number(&mut self, tree: &Ast) -> FormulaId {
        if !self.reads_marking(tree) {
            return match self.evaluator.evaluate_as(tree) {
                Ok(value) => self.program.constant(value),
                Err(error) => self.program.add(Instruction::Failed(error)),
            };
        }
        if let Some(name) = self.evaluator.name_of(tree)
            && let Some(formula) = self.named(&name)
        {
            return formula;
        }
        match &tree.kind {
            _ if !self.is_operator(tree) => self.call(tree),
            AstKind::Negate(operand) => {
                let zero = self.program.add(Instruction::Whole(0));
                self.fold(zero, [(SUBTRACT, &**operand)])
            }
            AstKind::Sum(terms) => {
                let first = self.number(&terms[0]);
                let rest = terms[1..].iter().map(|term| match &term.kind {
                    AstKind::Negate(subtracted) => (SUBTRACT, &**subtracted),
                    _ => (ADD, term),
                });
                self.fold(first, rest)
            }
            AstKind::Product { first, rest } => {
                let first = self.number(first);
                let rest = rest.iter().map(|(scaling, factor)| match scaling {
                    Scaling::Over | Scaling::ItemOver => (DIVIDE, factor),
                    _ => (MULTIPLY, factor),
                });
                self.fold(first, rest)
            }
            AstKind::Power { base, exponent, .. } => {
                let base = self.number(base);
                self.fold(base, [(POWER, &**exponent)])
            }
            AstKind::Comparison { first, rest } => self.comparisons(first, rest),
            AstKind::Not(operand) => self.compared_with_zero(Relation::Equal, operand),
            AstKind::And(operands) | AstKind::Or(operands) => {
                self.logic(matches!(tree.kind, AstKind::Or(_)), operands)
            }
            _ => match self.evaluator.builtin_call(tree) {
                Some(("if", [condition, then, otherwise])) => {
                    let condition = self.truth(&condition.value);
                    let then = self.number(&then.value);
                    let otherwise = self.number(&otherwise.value);
                    let instruction = Instruction::If(condition, then, otherwise);
                    self.program.add(instruction)
                }
                Some((name @ ("min" | "max"), [first, rest @ ..])) => {
                    let first = self.number(&first.value);
                    let operation = if name == "min" { MIN } else { MAX };
                    self.fold(
                        first,
                        rest.iter().map(|argument| (operation, &argument.value)),
                    )
                }
                _ => self.call(tree),
            },
        }
    }

    /// 1 if the tree is other than 0, else 0.
    pub(super) fn truth(&mut self, tree: &Ast) -> FormulaId {
        match tree.kind {
            AstKind::Comparison { .. } | AstKind::Not(_) | AstKind::And(_) | AstKind::Or(_) => {
                self.number(tree)
            }
            _ => self.compared_with_zero(Relation::Unequal, tree),
        }
    }

    fn compared_with_zero(&mut self, relation: Relation, tree: &Ast) -> FormulaId {
        let value = self.number(tree);
        let zero = self.program.add(Instruction::Whole(0));
        self.program
            .add(Instruction::Binary(comparison(relation), value, zero))
    }

    fn fold<'t>(
        &mut self,
        first: FormulaId,
        rest: impl IntoIterator<Item = (Operation, &'t Ast)>,
    ) -> FormulaId {
        rest.into_iter().fold(first, |left, (operation, right)| {
            let instruction = Instruction::Binary(operation, left, self.number(right));
            self.program.add(instruction)
        })
    }

    fn comparisons(&mut self, first: &Ast, rest: &[(Relation, Ast)]) -> FormulaId {
        let mut left = self.number(first);
        let mut all_hold = None;
        for (position, (relation, operand)) in (1..).zip(rest) {
            let right = self.number(operand);
            let right = if position < rest.len() {
                self.program.add(Instruction::Shared(right))
            } else {
                right
            };
            let holds = self
                .program
                .add(Instruction::Binary(comparison(*relation), left, right));
            all_hold = Some(all_hold.map_or(holds, |earlier| {
                self.program.add(Instruction::Binary(MIN, earlier, holds))
            }));
            left = right;
        }
        all_hold.unwrap_or(left)
    }

    /// Stops at the first operand whose truth is `decisive`.
    fn logic(&mut self, decisive: bool, operands: &[Ast]) -> FormulaId {
        let decided = self.program.add(Instruction::Whole(decisive.into()));
        let first = self.truth(&operands[0]);
        operands[1..].iter().fold(first, |earlier, operand| {
            let next = self.truth(operand);
            self.program.add(if decisive {
                Instruction::If(earlier, decided, next)
            } else {
                Instruction::If(earlier, next, decided)
            })
        })
    }

    /// Whether the tree gives a number only from numbers, by an instruction. Products such as
    /// `a(b + c)` and `sin a` are left to the evaluator, which knows when they are ambiguous.
    fn is_operator(&self, tree: &Ast) -> bool {
        let evaluator = &*self.evaluator;
        let is_doubtful = |operand: &Ast| match operand.head().bare() {
            Some(AstKind::Name(name)) => {
                self.named(name).is_none()
                    && !evaluator.is_bound(name)
                    && evaluator.builtin(name).is_some()
            }
            Some(_) => evaluator.leading_factor(operand.head()).is_some(),
            None => false,
        };
        let by_position =
            |arguments: &[Argument]| arguments.iter().all(|argument| argument.name.is_none());
        match (&tree.kind, evaluator.builtin_call(tree)) {
            (AstKind::Product { .. } | AstKind::Power { .. }, _) => {
                !tree.children().into_iter().any(is_doubtful)
            }
            (
                AstKind::Negate(_)
                | AstKind::Sum(_)
                | AstKind::Comparison { .. }
                | AstKind::Not(_)
                | AstKind::And(_)
                | AstKind::Or(_),
                _,
            ) => true,
            (_, Some(("if", arguments @ [_, _, _]))) => by_position(arguments),
            (_, Some(("min" | "max", arguments @ [_, ..]))) => {
                by_position(arguments)
                    && arguments
                        .iter()
                        .all(|argument| self.is_plain(&argument.value))
            }
            _ => false,
        }
    }

    /// Whether the tree consists of numbers and operators alone, so that it is no list, and is
    /// cheap to evaluate.
    fn is_plain(&self, tree: &Ast) -> bool {
        match (
            self.evaluator.name_of(tree),
            self.evaluator.builtin_call(tree),
        ) {
            (Some(name), _) => {
                self.named(&name).is_some()
                    || matches!(self.evaluator.look_up(&name), Ok(Value::Scalar(_)))
            }
            (_, Some(("min" | "max", _))) => self.is_operator(tree),
            _ if matches!(tree.kind, AstKind::Number(_)) => true,
            _ => {
                self.is_operator(tree)
                    && tree
                        .children()
                        .into_iter()
                        .all(|child| self.is_plain(child))
            }
        }
    }

    fn call(&mut self, tree: &Ast) -> FormulaId {
        let mut tree = tree.clone();
        let mut operands = Vec::new();
        self.extract_operands(&mut tree, &mut operands);
        for name in self.evaluator.names_in(&tree) {
            if let Some(formula) = self.named(&name)
                && operands.iter().all(|(known, _)| *known != name)
            {
                operands.push((name, formula));
            }
        }
        self.evaluator.inherit_from_all(&tree);
        let (names, operands): (Vec<String>, Vec<FormulaId>) = operands.into_iter().unzip();
        let AstEvaluator {
            accuracy,
            script,
            depth,
            ..
        } = *self.evaluator;
        let globals = self.evaluator.globals_for(&tree);
        let locals = self.evaluator.locals.clone();
        let folder = self.evaluator.folder.to_owned();
        let function = move |values: Vec<Expr>| {
            let mut evaluator = AstEvaluator::new(&globals, &accuracy, script);
            evaluator.depth = depth + DEPTH_OF_A_MODEL;
            evaluator.folder = &folder;
            let operands = names
                .iter()
                .cloned()
                .zip(values.into_iter().map(Value::from));
            evaluator.locals = locals.iter().cloned().chain(operands).collect();
            limits::enforced_apart(|| evaluator.evaluate_as(&tree))
        };
        self.program
            .add(Instruction::Call(Arc::new(function), operands))
    }

    /// Puts names in the place of plain parts: `exp(a + b)` is then evaluated once for each sum,
    /// not for each pair.
    fn extract_operands(&mut self, tree: &mut Ast, operands: &mut Vec<(String, FormulaId)>) {
        let keeps_its_form = matches!(tree.kind, AstKind::Comprehension { .. })
            || self.evaluator.leading_factor(tree).is_some()
            || self.evaluator.variable_bound_by(tree).is_some()
            || self.evaluator.measures_a_model(tree);
        if keeps_its_form || !self.reads_marking(tree) {
            return;
        }
        if self.is_plain(tree) {
            let name = format!("#{}", operands.len());
            operands.push((name.clone(), self.number(tree)));
            tree.kind = AstKind::Name(name);
        } else {
            for child in tree.children_mut() {
                self.extract_operands(child, operands);
            }
        }
    }
}
