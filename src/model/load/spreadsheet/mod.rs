//! Generators and rewards as spreadsheets save them.
//!
//! What a cell means depends on the rest of the file, so the file is read once for its separator, once for its layout
//! and notation, and once for its rates.

mod cells;
mod layout;
mod notation;

use super::Contents;
use super::builder::{Builder, RowSum};
use super::lines::Lines;
use super::numbers::{Numbering, Numbers};
use crate::error::{Error, Result, bail};
use crate::model::markov::State;
use crate::model::quantity::{Kind, Quantity};
use layout::Layout;
use notation::{Notation, looks_numeric};
use std::collections::HashMap;
use std::path::Path;

pub(super) fn generator(path: &Path, max_states: usize) -> Result<Contents> {
    let separator = Lines::read(path, cells::separator)?;
    let mut notation = Notation::new(matches!(separator, b',' | b' '));
    let Layout { lines: row_lines, first_column } =
        Lines::read(path, |lines| layout::survey(lines, separator, &mut notation))?;
    Lines::read(path, |lines| {
        let (numbering, mut builder) = (Numbering::new(1, row_lines.len(), max_states)?, Builder::default());
        while let Some(cells) = cells::next_row(lines, separator)? {
            let Ok(row) = row_lines.binary_search(&lines.number()) else { continue };
            let (entries, mut sum) = (cells.get(first_column..).unwrap_or_default(), RowSum::default());
            for (column, cell) in entries.iter().take(numbering.size).enumerate().filter(|(_, cell)| !cell.is_empty()) {
                let added = notation
                    .plain(cell)
                    .and_then(|value| builder.add_entry(row as State, column as State, &value, &mut sum));
                added.map_err(|error| Error::new(format!("in column {}, {error}", first_column + column + 1)))?;
            }
            // Empty cells at the end may be dropped, but only a diagonal can show that nothing else was.
            if entries.len() < numbering.size && sum.diagonal.is_none() {
                bail!("row {} has {} cells, but the generator has {} columns", row + 1, entries.len(), numbering.size);
            }
            sum.check(row)?;
        }
        Ok(Contents::new(builder, numbering))
    })
}

/// One number on each line, perhaps under a title.
pub(super) fn column(lines: &mut Lines, size: usize) -> Result<Quantity> {
    // Each distinct text, with the line on which it first stands.
    let (mut texts, mut positions, mut column) = (Vec::new(), HashMap::<String, Kind>::new(), Vec::new());
    let mut notation = Notation::new(true);
    while let Some(line) = lines.data()? {
        let cell = line.trim_end_matches([';', ',']).trim_matches('"').to_owned();
        if cell.is_empty() || (column.is_empty() && !looks_numeric(&cell)) {
            continue;
        }
        if column.len() == size {
            bail!("there are more rewards than the {size} states of the chain");
        }
        column.push(*positions.entry(cell).or_insert_with_key(|cell| {
            notation.observe(cell);
            texts.push((cell.clone(), lines.number()));
            texts.len() as Kind - 1
        }));
    }
    let mut numbers = Numbers::default();
    let mut kind = |(text, line): &(String, usize)| {
        notation.plain(text).and_then(|plain| Ok(numbers.read(&plain)?.kind)).inspect_err(|_| lines.blame(*line))
    };
    let kinds = texts.iter().map(&mut kind).collect::<Result<Vec<_>>>()?;
    if column.len() < size {
        bail!("expected one reward on a line for each of the {size} states, but found {}", column.len());
    }
    Ok(Quantity::from_kinds(&numbers.values, column.into_iter().map(|position| kinds[position as usize])))
}
