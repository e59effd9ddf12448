//! The interactive prompt.

use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};

use super::diagnostic::Diagnostic;
use super::output::Printer;
use super::source::Source;
use crate::lang::{Session, has_open_bracket};
use crate::number::watch;

const GREETING: &str = concat!(
    "bromwich ",
    env!("CARGO_PKG_VERSION"),
    ". Try  invert(1/(s + 1), 0:0.5:2)\n`help()` lists the functions, and Ctrl-D leaves."
);
const HISTORY_LENGTH: usize = 1000;

pub(super) fn run(mut session: Session, printer: &mut Printer) -> Result<(), Diagnostic> {
    let terminal_failure = |cause| Diagnostic::plain(format!("cannot use the terminal: {cause}"));
    let config = Config::builder().max_history_size(HISTORY_LENGTH).map_err(terminal_failure)?.build();
    let mut editor = DefaultEditor::with_config(config).map_err(terminal_failure)?;
    // History is a convenience: the prompt works without it, so failing to read or write it is no error.
    let history = history_file();
    if let Some(path) = &history {
        editor.load_history(path).ok();
    }
    ctrlc::set_handler(watch::stop).map_err(|cause| Diagnostic::plain(format!("cannot catch Ctrl-C: {cause}")))?;
    printer.remark(GREETING);
    loop {
        let entry = match read_entry(&mut editor) {
            Ok(entry) if matches!(entry.trim(), "quit" | "exit") => return Ok(()),
            Ok(entry) => entry,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(cause) => return Err(terminal_failure(cause)),
        };
        if let (Ok(true), Some(path)) = (editor.add_history_entry(&entry), &history) {
            editor.append_history(path).ok();
        }
        match watch::stoppable(|| printer.run(&mut session, &Source::new("<input>", &entry))) {
            Ok(Ok(_)) => {}
            Ok(Err(diagnostic)) => printer.report(&diagnostic),
            Err(watch::Stopped) => printer.remark("stopped"),
        }
    }
}

/// Reads lines until every bracket is closed.
fn read_entry(editor: &mut DefaultEditor) -> rustyline::Result<String> {
    let mut entry = editor.readline(">> ")?;
    while has_open_bracket(&entry) {
        entry.push('\n');
        entry += &editor.readline(".. ")?;
    }
    Ok(entry)
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let folder = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("bromwich");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}
