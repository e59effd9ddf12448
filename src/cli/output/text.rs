//! Output for people.

use std::io::{self, Write};

use dashu_base::BitTest;

use super::figures::{bits_for, in_full, time};
use crate::algebra::{Evidence, Rounded};
use crate::cli::plot;
use crate::lang::{Output, Shown, Verification};
use crate::number::{Amount, Estimate};

/// Shown beyond the digits asked for, where they are right.
const SPARE_DIGITS: u32 = 2;
/// A fraction of more than about 60 digits says less than its decimal does.
const MAX_FRACTION_BITS: usize = 200;
/// Notes on single items of a long list could otherwise outnumber the results.
const MAX_NOTES: usize = 10;

pub(super) fn write(out: &mut impl Write, output: &Output) -> io::Result<()> {
    let mut lines = Lines { out, notes: Vec::new() };
    lines.write(output)?;
    lines.notes.iter().try_for_each(|note| writeln!(lines.out, "note: {note}"))
}

/// Writes one result, and gathers its notes, to be given once each below it.
struct Lines<'a, W> {
    out: &'a mut W,
    notes: Vec<String>,
}

impl<W: Write> Lines<'_, W> {
    fn write(&mut self, output: &Output) -> io::Result<()> {
        let has_time = |item: Output| item.number().is_some_and(|number| number.at.is_some());
        if output.items().next().is_some_and(has_time) {
            return self.write_over_time(output);
        }
        let text = match &output.0 {
            Shown::Table(table) => return super::table::write(self.out, table),
            Shown::Plot(drawing) => return plot::write(self.out, drawing),
            Shown::List(items) if items.iter().any(has_table) => {
                return items.iter().try_for_each(|item| self.write(item));
            }
            Shown::Number(number) if is_short_fraction(number) => {
                format!("{} ≈ {}", self.inline(output), decimal(number))
            }
            Shown::Text(text) => text.to_string(),
            Shown::List(_) | Shown::Numbers(_) => {
                let items: Vec<String> = output.items().map(|item| self.inline(&item)).collect();
                let is_plain = |item: &String| item.len() <= 40 && !item.contains(['[', '±']);
                format!("[{}]", items.join(if items.iter().all(is_plain) { ", " } else { ",\n " }))
            }
            _ => self.inline(output),
        };
        writeln!(self.out, "{text}")
    }

    fn write_over_time(&mut self, list: &Output) -> io::Result<()> {
        let label = |item: &Output| item.number().and_then(time).map(|time| format!("at {time}")).unwrap_or_default();
        // The first thousand set the width, so that a long list starts to print at once.
        let width = list.items().take(1000).map(|item| label(&item).len()).max().unwrap_or(0);
        list.items().try_for_each(|item| {
            let value = self.inline(&item);
            writeln!(self.out, "{:width$}  {value}", label(&item))
        })
    }

    fn inline(&mut self, output: &Output) -> String {
        match &output.0 {
            Shown::Number(estimate) => {
                let is_new = |note: &&String| estimate.is_met() && !self.notes.contains(note);
                let new: Vec<String> = estimate.notes().iter().filter(is_new).cloned().collect();
                self.notes.extend(new.into_iter().take(MAX_NOTES - self.notes.len()));
                number(estimate)
            }
            Shown::Expression(formula) => formula.to_string(),
            Shown::List(_) | Shown::Numbers(_) => {
                format!("[{}]", output.items().map(|item| self.inline(&item)).collect::<Vec<_>>().join(", "))
            }
            Shown::Text(text) => format!("\"{text}\""),
            Shown::Table(table) => format!("a table of {} rows", table.rows.len()),
            Shown::Plot(_) => "a plot".into(),
            Shown::Verdict(check) => verdict(check),
        }
    }
}

fn has_table(output: &Output) -> bool {
    match &output.0 {
        Shown::List(items) => items.iter().any(has_table),
        other => matches!(other, Shown::Table(_) | Shown::Plot(_)),
    }
}

fn verdict(check: &Verification) -> String {
    match (check.verdict.holds, check.verdict.how) {
        (true, Evidence::Proof) => "true, by proof".into(),
        (true, Evidence::Numerical) => "true, by a numerical test".into(),
        (false, _) => counterexample(check).map_or("false".into(), |example| format!("false: {example}")),
    }
}

/// Where the two sides differ, and what each is there.
pub(super) fn counterexample(check: &Verification) -> Option<String> {
    let witness = check.verdict.witness.as_ref()?;
    let entry = if check.entry.is_empty() { String::new() } else { format!("in entry {:?}, ", check.entry) };
    let point: String = witness.point.iter().map(|(name, value)| format!("{name} = {value}, ")).collect();
    let (at, left, right) = (if point.is_empty() { "" } else { "at " }, number(&witness.left), number(&witness.right));
    Some(format!("{entry}{at}{point}the left side is {left} and the right side is {right}"))
}

fn number(estimate: &Estimate) -> String {
    if let Some(text) = in_full(estimate) {
        return text;
    }
    if let (Amount::Exact(fraction), true) = (&estimate.amount, is_short_fraction(estimate)) {
        return fraction.to_string();
    }
    let rounded = decimal(estimate);
    let text =
        if rounded.error.is_finite() { format!("{rounded} ± {}", rounded.error_bound(1)) } else { "unknown".into() };
    if estimate.is_met() { text } else { format!("{text}  NOT MET: {}", estimate.notes().join("; ")) }
}

fn decimal(estimate: &Estimate) -> Rounded {
    let digits = estimate.accuracy.digits + SPARE_DIGITS;
    Rounded::to_right_digits(&estimate.ball(bits_for(digits)), digits)
}

/// Whether the value is exact, and best written with a fraction bar.
fn is_short_fraction(estimate: &Estimate) -> bool {
    let Amount::Exact(value) = &estimate.amount else { return false };
    value.numerator().bit_len() + value.denominator().bit_len() <= MAX_FRACTION_BITS && in_full(estimate).is_none()
}
