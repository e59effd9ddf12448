//! Calls: of a user's function, of an unknown one, or of a built-in.

use super::{AstEvaluator, Definition, count};
use crate::algebra::Expr;
use crate::error::{Error, Result, bail};
use crate::lang::builtins::Call;
use crate::lang::suggest::did_you_mean;
use crate::lang::syntax::ast::{Argument, Identifier, Span};
use crate::lang::value::Value;

impl AstEvaluator<'_> {
    pub(super) fn call(
        &mut self,
        function: &Identifier,
        arguments: &[Argument],
        span: &Span,
    ) -> Result<Value> {
        let name = function.text.as_str();
        match (self.globals.get(name), self.builtin(name)) {
            (
                Some(Definition::Function {
                    parameters,
                    body,
                    script,
                }),
                _,
            ) => {
                self.inherit_from(name);
                let locals = self.bind(name, parameters, arguments)?;
                let outer_locals = std::mem::replace(&mut self.locals, locals);
                let outer_script = std::mem::replace(&mut self.script, *script);
                let outer_marking = std::mem::take(&mut self.marking_names);
                let value = self.evaluate(body);
                self.marking_names = outer_marking;
                self.locals = outer_locals;
                self.script = outer_script;
                if *script == self.script {
                    return value;
                }
                // The body was written in another text, where its spans mean nothing to the reader
                // of this one.
                value.map_err(|error| {
                    let error = error.without_span().at(span.clone());
                    error.reworded(|message| format!("in `{name}`: {message}"))
                })
            }
            (Some(&Definition::Unknown { arity }), _) => {
                if arguments.len() != arity
                    || arguments.iter().any(|argument| argument.name.is_some())
                {
                    bail!(
                        "`{name}` was declared with {}, given by position",
                        count(arity, "argument")
                    );
                }
                let mut values = Vec::new();
                for argument in arguments {
                    values.push(self.evaluate_as(&argument.value)?);
                }
                Ok(Expr::unknown(name.into(), vec![0; arity], values).into())
            }
            (_, Some(builtin)) => {
                self.reject_abbreviated_law(name, arguments)?;
                Call::run(builtin, arguments, self)
            }
            (_, None) => Err(self.not_a_function(name).at(function.span.clone())),
        }
    }

    /// Pairs each parameter of a user's function with its value.
    fn bind(
        &mut self,
        function: &str,
        parameters: &[Identifier],
        arguments: &[Argument],
    ) -> Result<Vec<(String, Value)>> {
        let names = || parameters.iter().map(|parameter| parameter.text.as_str());
        if arguments.len() != parameters.len() {
            let expected = count(parameters.len(), "argument");
            let names = names().collect::<Vec<_>>().join(", ");
            bail!(
                "{function}({names}) takes {expected}, not {}",
                arguments.len()
            );
        }
        let is_named = |name: &str| {
            arguments
                .iter()
                .flat_map(|argument| &argument.name)
                .any(|given| given.text == name)
        };
        let mut by_position = names().filter(|name| !is_named(name));
        let mut locals = Vec::with_capacity(parameters.len());
        for Argument { name, value } in arguments {
            let parameter = match name {
                None => by_position
                    .next()
                    .expect("there are as many parameters as arguments"),
                Some(Identifier { text, span }) => {
                    names().find(|name| name == text).ok_or_else(|| {
                        let hint = did_you_mean(text, names());
                        Error::new(format!("`{function}` has no argument `{text}`{hint}"))
                            .at(span.clone())
                    })?
                }
            };
            locals.push((parameter.to_owned(), self.evaluate(value)?));
        }
        Ok(locals)
    }
}
