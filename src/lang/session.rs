//! Runs scripts, and remembers their definitions.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use super::evaluate::{Definition, Evaluator, Globals};
use super::journal::{ANSWER, Journal, Role};
use super::output::Output;
use super::stack::with_deep_stack;
use super::syntax::ast::{Ast, Name, Statement};
use super::syntax::{parse_formula, parse_script, statement_texts};
use super::value::Value;
use crate::algebra::{Expr, limits};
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
#[derive(Clone, Default)]
pub struct Session {
    pub(super) state: State,
    accuracy: Accuracy,
    /// In place of the usual limit on the states of a net.
    max_states: Option<usize>,
    /// Expressions that stand in for the scripts' own definitions of these names.
    replacements: Vec<Replacement>,
    /// What the paths of files to load are relative to.
    pub(crate) folder: PathBuf,
    scripts_run: usize,
    /// The text of the last of them.
    script: String,
}

/// All that statements change. A script works on a copy, which takes its place only if the script succeeds.
#[derive(Clone, Default)]
pub(crate) struct State {
    pub(super) globals: Globals,
    /// Only the prompt keeps one, and only then is there an `ans`.
    pub(super) journal: Option<Journal>,
    /// The notes of the models that definitions have used, which the next result carries.
    pub(super) unshown_notes: BTreeSet<String>,
    /// What the user may not have meant, until the command line takes it.
    pub(super) warnings: BTreeSet<String>,
}

impl State {
    fn record(&mut self, text: &str, names: Vec<String>, role: Role) {
        if let Some(journal) = &mut self.journal {
            journal.record(text, names, role);
        }
    }

    /// A definition is worked out once, which surprises those who change a parameter at the prompt.
    fn warn_of_stale_values(&mut self, name: &str) {
        let stale = self.journal.as_ref().map(|journal| journal.dependents(name).join(", ")).unwrap_or_default();
        if !stale.is_empty() {
            self.warnings
                .insert(format!("this `{name}` does not change {stale}; enter that again, or make it a function"));
        }
    }

    fn define(&mut self, name: &str, value: Value, text: &str, role: Role) {
        self.globals.insert(name.to_owned(), Definition::Value(value));
        self.record(text, vec![name.to_owned()], role);
    }
}

#[derive(Clone)]
struct Replacement {
    name: String,
    formula: Arc<Ast>,
    /// The whole `NAME=EXPR`.
    text: String,
}

impl Session {
    /// A session with nothing defined.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn with_accuracy(accuracy: Accuracy) -> Self {
        Self { accuracy, ..Self::default() }
    }

    pub(crate) fn limit_states(&mut self, max_states: Option<usize>) {
        self.max_states = max_states;
    }

    pub(crate) fn take_warnings(&mut self) -> BTreeSet<String> {
        std::mem::take(&mut self.state.warnings)
    }

    pub(crate) fn digits(&self) -> u32 {
        self.accuracy.digits
    }

    /// Runs a script, and gives the value of each statement that is not a definition.
    ///
    /// The work is spread over rayon's global pool. Called from a thread of any pool, it stays on one thread.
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
        self.state = with_deep_stack(|| {
            let mut state = self.state.clone();
            self.define_missing_replacements(script, &mut state)?;
            let mut texts = statement_texts(script);
            for statement in parse_script(script) {
                if self
                    .execute(statement?, texts.next().unwrap_or_default(), &mut state)?
                    .is_some_and(|output| !show(output))
                {
                    break;
                }
            }
            Ok(state)
        })?;
        Ok(())
    }

    /// Takes `NAME=EXPR` as the definition of NAME, whatever scripts say, and returns NAME.
    pub(crate) fn replace_definition(&mut self, setting: &str) -> Result<String> {
        let statements = with_deep_stack(|| parse_script(setting).collect::<Result<Vec<_>>>())?;
        let Ok([Statement::Define { name, value }]) = <[Statement; 1]>::try_from(statements) else {
            return Err(Error::new("expected NAME=EXPR, such as rate=0.5").at(0..setting.len()));
        };
        self.replacements.retain(|earlier| earlier.name != name.text);
        self.replacements.push(Replacement {
            name: name.text.clone(),
            formula: Arc::new(value),
            text: setting.to_owned(),
        });
        Ok(name.text)
    }

    /// A replacement is evaluated in the place of the definition it replaces, so that it can use the names above.
    /// One that replaces nothing comes before the script.
    fn define_missing_replacements(&self, script: &str, state: &mut State) -> Result<()> {
        if self.replacements.is_empty() {
            return Ok(());
        }
        let defined_name = |statement| match statement {
            Ok(Statement::Define { name, .. }) => Some(name.text),
            _ => None,
        };
        let defined: HashSet<String> = parse_script(script).filter_map(defined_name).collect();
        for replacement in &self.replacements {
            if !defined.contains(&replacement.name) && !state.globals.contains_key(&replacement.name) {
                self.define_replacement(replacement, state)?;
            }
        }
        Ok(())
    }

    fn replacement(&self, name: &Name) -> Option<&Replacement> {
        self.replacements.iter().find(|replacement| replacement.name == name.text)
    }

    fn define_replacement(&self, Replacement { name, formula, text }: &Replacement, state: &mut State) -> Result<()> {
        let mut evaluator = self.evaluator(&state.globals);
        evaluator.source = None;
        let value = evaluator.evaluate(formula);
        state.define(name, value.map_err(|error| Error::new(format!("in --set {name}: {error}")))?, text, Role::Value);
        Ok(())
    }

    /// `text` is the statement as it was written.
    fn execute(&self, statement: Statement, text: &str, state: &mut State) -> Result<Option<Output>> {
        limits::renew();
        match statement {
            Statement::Show(tree) => {
                let mut evaluator = self.evaluator(&state.globals);
                let value = evaluator.evaluate(&tree)?;
                let output = Output::new(&value, &self.accuracy, evaluator.finest_digits);
                state.warnings.extend(evaluator.warnings);
                state.unshown_notes.extend(evaluator.notes);
                let output = output.map(|output| output.noting(&std::mem::take(&mut state.unshown_notes)));
                if state.journal.is_some() && !matches!(value, Value::Text(_) | Value::Plot(_)) {
                    state.define(ANSWER, value, text, Role::Answer);
                }
                return output.map(Some).map_err(|error| error.at(tree.span));
            }
            Statement::Define { name, value } => match self.replacement(&name) {
                Some(replacement) => {
                    self.define_replacement(replacement, state).map_err(|error| error.at(name.span))?
                }
                None => {
                    let mut evaluator = self.evaluator(&state.globals);
                    let value = evaluator.evaluate(&value)?;
                    let is_typed_alone = text.trim() == self.script.trim();
                    state.warnings.extend(evaluator.warnings);
                    state.unshown_notes.extend(evaluator.notes);
                    if is_typed_alone {
                        state.warn_of_stale_values(&name.text);
                    }
                    state.define(&name.text, value, text, Role::Value);
                }
            },
            Statement::DefineFunction { signature, body } => {
                if self.replacement(&signature.name).is_some() {
                    let message = format!("--set gives `{}` a value, but here it is a function", signature.name.text);
                    return Err(Error::new(message).at(signature.name.span));
                }
                let (parameters, script) = (signature.parameters.into(), self.scripts_run);
                state.record(text, vec![signature.name.text.clone()], Role::Function);
                state.globals.insert(signature.name.text, Definition::Function { parameters, body, script });
            }
            Statement::DeclareUnknowns(signatures) => {
                let names = signatures.iter().map(|signature| signature.name.text.clone());
                state.record(text, names.collect(), Role::Value);
                for signature in signatures {
                    state
                        .globals
                        .insert(signature.name.text, Definition::Unknown { arity: signature.parameters.len() });
                }
            }
        }
        Ok(None)
    }

    fn evaluator<'a>(&'a self, globals: &'a Globals) -> Evaluator<'a> {
        let mut evaluator = Evaluator::new(globals, &self.accuracy, self.scripts_run);
        evaluator.folder = &self.folder;
        evaluator.max_states = self.max_states.unwrap_or(evaluator.max_states);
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
