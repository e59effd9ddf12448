//! One table for the whole run, with a row for each value.

use std::io::{self, Write};

use csv::Writer;

use super::figures::{Figures, time};
use crate::lang::{Output, Shown};

const COLUMNS: [&str; 9] = ["at", "value", "imag", "error", "met", "method", "result", "index", "notes"];

/// What a spreadsheet takes for the start of a formula.
const FORMULA_STARTS: [char; 5] = ['=', '+', '-', '@', '\t'];

#[derive(Default)]
struct Row {
    at: String,
    value: String,
    imag: String,
    error: String,
    met: String,
    method: String,
    notes: String,
}

/// `result` counts the printed statements from 1.
pub(super) fn write(out: &mut impl Write, output: &Output, result: usize) -> io::Result<()> {
    let mut table = Writer::from_writer(out);
    if result == 1 {
        table.write_record(COLUMNS).map_err(cause)?;
    }
    write_rows(&mut table, output, &result.to_string(), "")?;
    table.flush()
}

/// `index` is the place in the result, such as `2 1` for row 2, column 1.
fn write_rows(table: &mut Writer<impl Write>, output: &Output, result: &str, index: &str) -> io::Result<()> {
    let row = match &output.0 {
        Shown::List(_) | Shown::Numbers(_) => {
            return output.items().zip(1..).try_for_each(|(item, position): (_, usize)| {
                write_rows(table, &item, result, format!("{index} {position}").trim_start())
            });
        }
        Shown::Number(estimate) => {
            let Figures { value, imag, error } = Figures::of(estimate);
            let (at, imag) = (time(estimate).unwrap_or_default(), imag.unwrap_or_default());
            let (met, method) = (estimate.is_met().to_string(), estimate.method().into());
            Row { at, value, imag, error, met, method, notes: inert(&estimate.notes().join("; ")) }
        }
        Shown::Expression(formula) => {
            // Brackets do what `inert` does, and the cell still parses back.
            let text = formula.to_string();
            Row { value: if text.starts_with(FORMULA_STARTS) { format!("({text})") } else { text }, ..Row::default() }
        }
        Shown::Text(text) => Row { value: inert(text), ..Row::default() },
        Shown::Verdict(check) => Row {
            value: check.verdict.holds.to_string(),
            method: check.verdict.how.name().into(),
            notes: super::text::counterexample(check).unwrap_or_default(),
            ..Row::default()
        },
    };
    let Row { at, value, imag, error, met, method, notes } = &row;
    table.write_record([at.as_str(), value, imag, error, met, method, result, index, notes]).map_err(cause)
}

/// Text that a spreadsheet will not run as a formula.
fn inert(text: &str) -> String {
    if text.starts_with(FORMULA_STARTS) { format!("'{text}") } else { text.into() }
}

/// The library's own conversion hides the kind of error, and with it a closed pipe.
fn cause(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    }
}
