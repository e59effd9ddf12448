//! Splits the lines of a spreadsheet into cells.

use super::notation::looks_numeric;
use crate::error::{Error, Result, bail};
use crate::model::load::lines::{Lines, MAX_LINE_BYTES};

/// In the order of preference: a file with semicolons has commas too.
const SEPARATORS: [u8; 5] = *b"\t;,| ";
const SAMPLED_RECORDS: usize = 100;

/// The separator that a `sep=` line names, or else the one that sets the most numbers apart.
pub(super) fn separator(lines: &mut Lines) -> Result<u8> {
    let mut scores = [0; SEPARATORS.len()];
    for _ in 0..SAMPLED_RECORDS {
        let Some(text) = record(lines)? else { break };
        if let Some(&[named, ..]) = text.trim_start_matches('"').to_lowercase().strip_prefix("sep=").map(str::as_bytes)
        {
            return Ok(named);
        }
        for (score, separator) in scores.iter_mut().zip(SEPARATORS) {
            let cells = split(&text, separator)?;
            *score += cells.iter().filter(|cell| cells.len() > 1 && looks_numeric(cell)).count();
        }
    }
    let best = SEPARATORS.into_iter().zip(scores).rev().max_by_key(|&(_, score)| score);
    Ok(best.map_or(b',', |(separator, _)| separator))
}

/// The trimmed cells of the next row.
pub(super) fn next_row(lines: &mut Lines, separator: u8) -> Result<Option<Vec<String>>> {
    record(lines)?.map(|text| split(&text, separator)).transpose()
}

/// The next line that is not empty, or several if a quoted cell has line breaks.
fn record(lines: &mut Lines) -> Result<Option<String>> {
    let (mut text, mut is_open, mut first) = (String::new(), false, 0);
    while text.len() <= MAX_LINE_BYTES
        && let Some(line) = lines.raw()?
    {
        let is_first = !is_open;
        is_open ^= line.matches('"').count() % 2 == 1;
        text.push_str(line);
        if is_first {
            first = lines.number();
        }
        if is_open {
            text.push(' ');
        } else if !text.is_empty() {
            return Ok(Some(text));
        }
    }
    if is_open {
        lines.blame(first);
        bail!("a quote is opened and never closed");
    }
    Ok(None)
}

fn split(text: &str, separator: u8) -> Result<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).delimiter(separator).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    reader.read_record(&mut record).map_err(|cause| Error::new(cause.to_string()))?;
    let is_padding = |character: char| character.is_whitespace() || matches!(character, '"' | '\u{200b}' | '\u{feff}');
    let cells = record.iter().map(|cell| cell.trim_matches(is_padding));
    Ok(cells.filter(|cell| separator != b' ' || !cell.is_empty()).map(str::to_owned).collect())
}
