//! Runs scripts, and remembers their definitions.

use std::collections::{HashMap, HashSet};
use std::str::FromStr;

use super::evaluate::{Definition, Evaluator, Globals};
use super::output::Output;
use super::stack::with_deep_stack;
use super::syntax::ast::{Ast, Name, Statement};
use super::syntax::{parse_formula, parse_script};
use super::value::Value;
use crate::algebra::Expr;
use crate::error::{Error, Result};
use crate::number::Accuracy;

/// Runs scripts in the bromwich language. Each script sees the definitions of those before it.
///
/// ```
/// let mut session = bromwich::Session::new();
/// session.run("F = 1/(s + 1)")?;
/// let outputs = session.run("diff(F, s); invert(F, 1)")?;
/// assert_eq!(outputs[0].expression().unwrap().to_string(), "-1/(s + 1)^2");
/// assert!(outputs[1].number().is_some());
/// # Ok::<(), bromwich::Error>(())
/// ```
#[derive(Default)]
pub struct Session {
    globals: Globals,
    accuracy: Accuracy,
    /// Expressions that stand in for the scripts' own definitions of these names.
    replacements: Vec<(String, Ast)>,
    scripts_run: usize,
    /// The text of the last of them.
    script: String,
}

impl Session {
    /// A session with nothing defined.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn with_digits(digits: u32) -> Self {
        Self { accuracy: Accuracy::digits(digits), ..Self::default() }
    }

    /// Runs a script, and gives the value of each statement that is not a definition.
    ///
    /// # Errors
    /// Stops at the first error, whose span refers to `script`. The session is then as it was before the call.
    pub fn run(&mut self, script: &str) -> Result<Vec<Output>> {
        let mut outputs = Vec::new();
        self.run_streaming(script, |output| {
            outputs.push(output);
            true
        })?;
        Ok(outputs)
    }

    /// Hands over each output as soon as it is known, for as long as `show` returns true.
    pub(crate) fn run_streaming(&mut self, script: &str, mut show: impl FnMut(Output) -> bool + Send) -> Result<()> {
        self.scripts_run += 1;
        script.clone_into(&mut self.script);
        self.globals = with_deep_stack(|| {
            let mut globals = self.globals.clone();
            self.define_missing_replacements(script, &mut globals)?;
            for statement in parse_script(script) {
                if self.execute(statement?, &mut globals)?.is_some_and(|output| !show(output)) {
                    break;
                }
            }
            Ok(globals)
        })?;
        Ok(())
    }

    /// Takes `NAME=EXPR` as the definition of NAME, whatever scripts say, and returns NAME.
    pub(crate) fn replace_definition(&mut self, setting: &str) -> Result<String> {
        let statements = with_deep_stack(|| parse_script(setting).collect::<Result<Vec<_>>>())?;
        let Ok([Statement::Define { name, value }]) = <[Statement; 1]>::try_from(statements) else {
            return Err(Error::new("expected NAME=EXPR, such as rate=0.5").at(0..setting.len()));
        };
        self.replacements.retain(|(replaced, _)| *replaced != name.text);
        self.replacements.push((name.text.clone(), value));
        Ok(name.text)
    }

    /// A replacement is evaluated in the place of the definition it replaces, so that it can use the names above.
    /// One that replaces nothing comes before the script.
    fn define_missing_replacements(&self, script: &str, globals: &mut Globals) -> Result<()> {
        if self.replacements.is_empty() {
            return Ok(());
        }
        let defined_name = |statement| match statement {
            Ok(Statement::Define { name, .. }) => Some(name.text),
            _ => None,
        };
        let defined: HashSet<String> = parse_script(script).filter_map(defined_name).collect();
        for (name, formula) in &self.replacements {
            if !defined.contains(name) && !globals.contains_key(name) {
                let value = self.evaluate_replacement(name, formula, globals)?;
                globals.insert(name.clone(), Definition::Value(value));
            }
        }
        Ok(())
    }

    fn replacement(&self, name: &Name) -> Option<&Ast> {
        self.replacements.iter().find(|(replaced, _)| *replaced == name.text).map(|(_, formula)| formula)
    }

    fn evaluate_replacement(&self, name: &str, formula: &Ast, globals: &Globals) -> Result<Value> {
        Evaluator::new(globals, &self.accuracy, self.scripts_run)
            .evaluate(formula)
            .map_err(|error| Error::new(format!("in --set {name}: {error}")))
    }

    fn execute(&self, statement: Statement, globals: &mut Globals) -> Result<Option<Output>> {
        match statement {
            Statement::Show(tree) => {
                let mut evaluator = self.evaluator(globals);
                let value = evaluator.evaluate(&tree)?;
                let output = Output::new(&value, &self.accuracy, evaluator.finest_digits);
                return output.map(Some).map_err(|error| error.at(tree.span));
            }
            Statement::Define { name, value } => {
                let value = match self.replacement(&name) {
                    Some(formula) => {
                        self.evaluate_replacement(&name.text, formula, globals).map_err(|error| error.at(name.span))?
                    }
                    None => self.evaluator(globals).evaluate(&value)?,
                };
                globals.insert(name.text, Definition::Value(value));
            }
            Statement::DefineFunction { signature, body } => {
                if self.replacement(&signature.name).is_some() {
                    let message = format!("--set gives `{}` a value, but here it is a function", signature.name.text);
                    return Err(Error::new(message).at(signature.name.span));
                }
                let (parameters, script) = (signature.parameters.into(), self.scripts_run);
                globals.insert(signature.name.text, Definition::Function { parameters, body, script });
            }
            Statement::DeclareUnknowns(signatures) => {
                for signature in signatures {
                    globals.insert(signature.name.text, Definition::Unknown { arity: signature.parameters.len() });
                }
            }
        }
        Ok(None)
    }

    fn evaluator<'a>(&'a self, globals: &'a Globals) -> Evaluator<'a> {
        let mut evaluator = Evaluator::new(globals, &self.accuracy, self.scripts_run);
        evaluator.source = Some((self.scripts_run, &self.script));
        evaluator
    }
}

/// Reads a formula such as `exp(-sqrt(s))/s`. Names other than the constants are symbols.
impl FromStr for Expr {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        with_deep_stack(|| Session::new().evaluator(&HashMap::new()).evaluate_as(&parse_formula(text)?))
    }
}
