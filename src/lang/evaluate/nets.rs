//! From a `model` block to a net.

use super::AstEvaluator;
use super::compile::MarkingCompiler;
use crate::algebra::Expr;
use crate::error::{Error, ErrorKind, Result};
use crate::lang::suggest::did_you_mean;
use crate::lang::syntax::ast::{Ast, Identifier};
use crate::lang::syntax::block::{DelayClause, ModelBlock, TransitionLine};
use crate::lang::value::{FromValue, Value};
use crate::law::Law;
use crate::model::Model;
use crate::model::net::{
    FormulaId, Instruction, MarkingProgram, MemoryPolicy, Net, Rules, Timing, TransitionRule,
    add_arc,
};

impl AstEvaluator<'_> {
    pub(super) fn net(&mut self, block: &ModelBlock) -> Result<Value> {
        // The constant `let` names become locals, and must be gone afterwards.
        let rules = self.with_locals(Vec::new(), |evaluator| {
            evaluator.with_marking(|evaluator| {
                MarkingCompiler::new(evaluator, MarkingProgram::default()).rules(block)
            })
        })?;
        Ok(Value::Model(Model::of_net(Net::new(rules))))
    }
}

/// Each is checked against all that follow it.
const MAX_LETS: usize = 10_000;

impl MarkingCompiler<'_, '_> {
    fn rules(mut self, block: &ModelBlock) -> Result<Rules> {
        if let Some((name, _)) = block.lets.get(MAX_LETS) {
            let message = format!("a model may have at most {MAX_LETS} `let`s");
            return Err(Error::of(ErrorKind::Limit, message).at(name.span.clone()));
        }
        let places: Vec<String> = block
            .places
            .iter()
            .map(|(name, _)| name.text.clone())
            .collect();
        for (place, name) in places.iter().enumerate() {
            self.declare(name, Instruction::Variable(place));
        }
        for (position, (name, value)) in block.lets.iter().enumerate() {
            self.require_defined_above(value, &block.lets[position..])?;
            self.define(&name.text, value)?;
        }
        let initial = block.places.iter().map(|(name, tokens)| {
            tokens
                .as_ref()
                .map_or(Ok(0), |tree| self.initial(name, tree))
        });
        let initial = initial.collect::<Result<_>>()?;
        let transitions = block
            .transitions
            .iter()
            .map(|transition| self.rule(transition, &places))
            .collect::<Result<_>>()?;
        let mut optional = |tree: &Option<Ast>| tree.as_ref().map(|tree| self.checked(tree, false));
        let reward = optional(&block.reward).transpose()?;
        let keep = optional(&block.keep).transpose()?;
        Ok(Rules {
            places,
            initial,
            transitions,
            reward,
            keep,
            program: self.program,
        })
    }

    /// `pending` starts with the `let` that has this value. That may build on an outer meaning of
    /// its own name.
    fn require_defined_above(&self, value: &Ast, pending: &[(Identifier, Ast)]) -> Result<()> {
        let is_pending =
            |name: &String| match pending.iter().position(|(later, _)| later.text == *name) {
                Some(0) => !self.evaluator.is_bound(name),
                position => position.is_some(),
            };
        match self.evaluator.names_in(value).into_iter().find(is_pending) {
            Some(name) => {
                Err(Error::new(format!("`{name}` is used before its `let`")).at(value.span.clone()))
            }
            None => Ok(()),
        }
    }

    fn define(&mut self, name: &str, value: &Ast) -> Result<()> {
        self.check_names(value, false, &mut Vec::new())?;
        if let Err(doubt) = self.check_names(value, true, &mut Vec::new()) {
            self.doubts.insert(name.to_owned(), doubt);
        }
        let formula = match (!self.reads_marking(value)).then(|| self.evaluator.evaluate(value)) {
            Some(Ok(constant)) => {
                self.evaluator
                    .locals
                    .push((name.to_owned(), constant.clone()));
                match Expr::from_value(constant) {
                    Ok(number) => self.program.constant(number),
                    Err(error) => self.program.add(Instruction::Failed(error)),
                }
            }
            Some(Err(error)) => self.declare(name, Instruction::Failed(error)),
            None => {
                let instruction = Instruction::Shared(self.number(value));
                self.declare(name, instruction)
            }
        };
        self.program.names.push((name.to_owned(), formula));
        Ok(())
    }

    /// In `places n = n`, the second is a parameter.
    fn initial(&mut self, place: &Identifier, tree: &Ast) -> Result<i64> {
        let own = self.scope.remove_entry(&place.text);
        let tokens = self.count(
            &format!("the initial number of tokens in `{}`", place.text),
            tree,
        );
        self.scope.extend(own);
        tokens
    }

    fn count(&mut self, what: &str, tree: &Ast) -> Result<i64> {
        self.check_names(tree, true, &mut Vec::new())?;
        let value: Expr = self.fixed(what, tree)?;
        value
            .as_integer()
            .filter(|count| *count >= 0)
            .ok_or_else(|| {
                let message = format!(
                    "{what} must be whole, not negative and below 2^63, but it is {}",
                    value.abridged()
                );
                Error::new(message).at(tree.span.clone())
            })
    }

    fn fixed<T: FromValue>(&mut self, what: &str, tree: &Ast) -> Result<T> {
        if self.reads_marking(tree) {
            return Err(
                Error::new(format!("{what} cannot depend on the marking")).at(tree.span.clone())
            );
        }
        self.evaluator.evaluate_as(tree)
    }

    fn checked(&mut self, tree: &Ast, strict: bool) -> Result<FormulaId> {
        self.check_names(tree, strict, &mut Vec::new())?;
        Ok(self.number(tree))
    }

    fn rule(&mut self, transition: &TransitionLine, places: &[String]) -> Result<TransitionRule> {
        let TransitionLine {
            label,
            written,
            inputs,
            outputs,
            delay,
            guard,
            assignments,
        } = transition;
        guard
            .iter()
            .try_for_each(|guard| self.check_names(guard, true, &mut Vec::new()))?;
        Ok(TransitionRule {
            label: label.as_ref().map(|label| label.text.as_str().into()),
            name: label
                .as_ref()
                .map_or_else(|| written.clone(), |label| format!("`{}`", label.text)),
            inputs: self.arcs(inputs, places)?,
            outputs: self.arcs(outputs, places)?,
            assignments: self.arcs(assignments, places)?,
            guard: guard.as_ref().map(|guard| self.truth(guard)),
            timing: self.timing(delay)?,
        })
    }

    fn arcs(
        &mut self,
        written: &[(Identifier, Ast)],
        places: &[String],
    ) -> Result<Vec<(usize, FormulaId)>> {
        let mut arcs: Vec<(usize, FormulaId)> = Vec::new();
        for (Identifier { text, span }, count) in written {
            let Some(place) = places.iter().position(|place| place == text) else {
                let hint = did_you_mean(text, places.iter().map(String::as_str));
                return Err(
                    Error::new(format!("there is no place `{text}`{hint}")).at(span.clone())
                );
            };
            let count = self.checked(count, true)?;
            add_arc(&mut arcs, place, count, &mut self.program);
        }
        Ok(arcs)
    }

    fn timing(&mut self, delay: &DelayClause) -> Result<Timing> {
        Ok(match delay {
            DelayClause::Rate(rate) => Timing::Exponential {
                rate: self.checked(rate, false)?,
            },
            DelayClause::Immediate { weight, priority } => {
                let weight = match weight {
                    Some(tree) => self.checked(tree, false)?,
                    None => self.program.add(Instruction::Whole(1)),
                };
                let priority = match priority {
                    Some(tree) => self.count("a priority", tree)? as usize,
                    None => 0,
                };
                Timing::Immediate { weight, priority }
            }
            DelayClause::After { law, memory } => {
                let memory = memory
                    .as_ref()
                    .map_or(Ok(MemoryPolicy::Enabling), read_memory)?;
                if let Some(("Exponential", [rate])) = self.evaluator.builtin_call(law)
                    && rate.name.as_ref().is_none_or(|name| name.text == "rate")
                {
                    return Ok(Timing::Exponential {
                        rate: self.checked(&rate.value, false)?,
                    });
                }
                let law: Law = self.fixed("a law other than Exponential", law)?;
                Timing::after(law, memory, &mut self.program)
            }
        })
    }
}

fn read_memory(Identifier { text, span }: &Identifier) -> Result<MemoryPolicy> {
    MemoryPolicy::ALL
        .into_iter()
        .find(|memory| memory.word() == text)
        .ok_or_else(|| {
            Error::new(format!(
                "the memory is `enabling`, `age` or `resample`, not `{text}`"
            ))
            .at(span.clone())
        })
}
