//! The statements that made a session's definitions, kept so that they can be run again.
//!
//! Values are not written out: only the statements, in their order, bring back models, errors and late binding alike.

/// The name of the last result.
pub(super) const ANSWER: &str = "ans";

#[derive(Clone, Default)]
pub(super) struct Journal(Vec<Record>);

#[derive(Clone)]
struct Record {
    statement: String,
    names: Vec<String>,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Reads the names in it at once.
    Value,
    /// Reads them at any later time.
    Function,
    /// An expression, whose value became `ans`.
    Answer,
}

impl Journal {
    pub(super) fn record(&mut self, text: &str, names: Vec<String>, role: Role) {
        let statement = if role == Role::Answer { format!("{ANSWER} = {text}") } else { text.to_owned() };
        self.0.push(Record { statement, names, role });
    }

    /// The statement that last defined the name.
    pub(super) fn origin(&self, name: &str) -> Option<&str> {
        self.0.iter().rfind(|record| record.defines(name)).map(|record| record.statement.as_str())
    }

    /// A script that makes the same definitions. It leaves out the results that no definition can depend on.
    pub(super) fn script(&self) -> String {
        let first_late_reader = self.0.iter().position(|record| record.role == Role::Function && record.reads_answer());
        let mut is_read = first_late_reader.is_some();
        let mut kept = Vec::new();
        for (index, record) in self.0.iter().enumerate().rev() {
            if record.role != Role::Answer || is_read {
                let may_call_reader = first_late_reader.is_some_and(|reader| reader < index);
                is_read = is_read && !record.defines(ANSWER) || record.reads_answer() || may_call_reader;
                kept.push(record.statement.as_str());
            }
        }
        kept.into_iter().rev().flat_map(|statement| [statement, "\n"]).collect()
    }
}

impl Record {
    fn defines(&self, name: &str) -> bool {
        self.names.iter().any(|defined| defined == name)
    }

    /// Errs towards yes, which only makes the script longer. `2ans` reads it, and `transpose` does not.
    fn reads_answer(&self) -> bool {
        let body = if self.role == Role::Function {
            &self.statement
        } else {
            self.statement.split_once(['=', '{']).map_or("", |(_, body)| body)
        };
        body.split(|character: char| !character.is_ascii_alphabetic()).any(|letters| letters == ANSWER)
    }
}
