//! Finds the generator among titles, names of states, and empty rows and columns.

use super::cells::next_row;
use super::notation::{MINUS_SIGNS, Notation, looks_numeric};
use crate::error::{Result, bail};
use crate::model::load::lines::{Lines, quoted};
use std::ops::Range;

/// Where the generator stands.
pub(super) struct Layout {
    /// The line on which each of its rows ends.
    pub lines: Vec<usize>,
    pub first_column: usize,
}

/// The outline of a row.
struct Row {
    line: usize,
    width: usize,
    /// From its first cell that is not empty to its last.
    filled: Range<usize>,
    first: String,
    numbers: usize,
    has_negative: bool,
    /// Whether its numbers are 0, 1, 2, ... or 1, 2, 3, ...
    counts: bool,
}

impl Row {
    fn new(cells: &[String], line: usize) -> Self {
        let start = cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
        let end = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let numbers: Vec<&str> = cells.iter().map(String::as_str).filter(|cell| looks_numeric(cell)).collect();
        Self {
            line,
            width: cells.len(),
            filled: start..end,
            first: cells.get(start).cloned().unwrap_or_default(),
            numbers: numbers.len(),
            has_negative: numbers.iter().any(|number| number.starts_with(MINUS_SIGNS)),
            counts: counts(&numbers),
        }
    }

    fn is_named(&self) -> bool {
        !self.filled.is_empty() && !looks_numeric(&self.first)
    }
}

fn counts(cells: &[&str]) -> bool {
    let counts_from = |first: usize| cells.iter().zip(first..).all(|(cell, number)| cell.parse() == Ok(number));
    cells.len() > 1 && (counts_from(0) || counts_from(1))
}

/// Reads the whole file, and shows its numbers to `notation`.
pub(super) fn survey(lines: &mut Lines, separator: u8, notation: &mut Notation) -> Result<Layout> {
    let (mut header, mut rows) = (Vec::new(), Vec::new());
    while let Some(mut cells) = next_row(lines, separator)? {
        let row = Row::new(&cells, lines.number());
        cells.retain(|cell| !cell.is_empty());
        // A state that is never left may have nothing but its name.
        let is_data =
            (row.numbers > 0 && 2 * row.numbers >= cells.len()) || (cells.len() == 1 && header.contains(&row.first));
        if row.first.starts_with('#') && row.numbers == 0 && cells.len() == 1 {
            continue;
        } else if is_data || !rows.is_empty() {
            cells.iter().filter(|cell| looks_numeric(cell)).for_each(|cell| notation.observe(cell));
            rows.push(row);
        } else if cells.len() > 1 {
            header = cells;
        }
    }
    let layout = locate(&rows, &header).inspect_err(|_| lines.blame(rows.first().map_or(1, |row| row.line)))?;
    let named: Vec<&Row> = rows.iter().filter(|row| layout.lines.binary_search(&row.line).is_ok()).collect();
    if let Some(columns) = header.len().checked_sub(named.len()).map(|corner| &header[corner..])
        && let Some((row, column)) = named
            .iter()
            .zip(columns)
            .find(|(row, column)| row.is_named() && row.first != **column && columns.contains(&row.first))
    {
        lines.blame(row.line);
        bail!("rows and columns must be in the same order, but {} stands for {}", quoted(&row.first), quoted(column));
    }
    Ok(layout)
}

fn locate(all: &[Row], header: &[String]) -> Result<Layout> {
    let mut rows: Vec<&Row> = all.iter().filter(|row| !row.filled.is_empty()).collect();
    let is_named = 2 * rows.iter().filter(|row| row.numbers > 0 && row.is_named()).count()
        > rows.iter().filter(|row| row.numbers > 0).count();
    let is_footnote =
        |row: &&Row| row.numbers == 0 && !header.contains(&row.first) && (!is_named || !header.is_empty());
    while rows.pop_if(|row| is_footnote(row) && row.filled.len() == 1).is_some() {}
    let Some(left) = rows.iter().map(|row| row.filled.start).min() else { bail!("the file has no row of numbers") };
    let right = rows.iter().map(|row| row.filled.end).max().unwrap_or(left);
    let layout =
        |rows: &[&Row], first_column| Ok(Layout { lines: rows.iter().map(|row| row.line).collect(), first_column });
    let is_numbered = |rows: &[&Row]| counts(&rows.iter().map(|row| row.first.as_str()).collect::<Vec<_>>());
    let (has_diagonal, first) = (rows.iter().any(|row| row.has_negative), left + usize::from(is_named));
    let (height, width, below) = (rows.len(), right - first, &rows[1..]);
    let with_empty: Vec<&Row> = all.iter().collect();

    if rows[0].counts && header.is_empty() && height == width + 1 {
        layout(below, first)
    } else if rows[0].counts && rows[0].numbers == below.len() && height == width && !is_named && is_numbered(below) {
        if !has_diagonal && !rows[0].is_named() {
            bail!(
                "this row and the first column may be rates or numbers of states; write the diagonal, or name the states"
            );
        }
        layout(below, first + 1)
    } else if !is_named && width == height + 1 && is_numbered(&rows) {
        layout(&rows, first + 1)
    } else if !is_named
        && !has_diagonal
        && (left > 0 || height != width)
        && all.iter().all(|row| row.width == all.len())
    {
        layout(&with_empty, 0)
    } else if height == width || (is_named && !has_diagonal && height > width) {
        layout(&rows, first)
    } else if !is_named && height < width && all.len() == width && all.iter().all(|row| row.width >= right) {
        layout(&with_empty, first)
    } else {
        let longest = rows.iter().find(|row| row.filled.end == right).map_or(0, |row| row.line);
        bail!(
            "a generator is square, but the table that begins here has {height} rows, and {width} columns in line \
             {longest}; write 0 in the row of a state that is never left, and use decimal commas only with semicolons"
        )
    }
}
