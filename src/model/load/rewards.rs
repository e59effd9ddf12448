//! The rewards that come with a chain, the choice among them, and files of rewards.

use super::lines::{Lines, fields};
use super::numbers::{Numbering, Numbers, require_count, whole};
use super::{file_name, spreadsheet};
use crate::algebra::Expr;
use crate::error::{Error, Result, bail};
use crate::model::quantity::Quantity;
use std::path::{Path, PathBuf};

/// A reward structure of a model.
pub(super) struct Offer {
    pub name: String,
    /// `None` if it has rewards on transitions only.
    pub on_states: Option<Source>,
    pub has_transition_rewards: bool,
}

pub(super) enum Source {
    File(PathBuf),
    Values(Quantity),
}

impl Source {
    fn read(&self, numbering: Numbering) -> Result<Quantity> {
        match self {
            Self::File(path) => read_file(path, numbering),
            Self::Values(values) => Ok(values.clone()),
        }
    }
}

/// The reward when none is chosen. The inner error is for the measures that need one.
pub(super) fn unchosen(offers: &[Offer], numbering: Numbering, file: &str) -> Result<Result<Quantity>> {
    match offers.iter().flat_map(|offer| &offer.on_states).collect::<Vec<_>>()[..] {
        [] => Ok(Ok(Quantity::constant(Expr::zero(), numbering.size))),
        [only] => only.read(numbering).map(Ok),
        _ => {
            let names = listed(offers.iter().filter(|offer| offer.on_states.is_some()));
            Ok(Err(Error::new(format!("{file} has several rewards: {names}; choose one with load(..., reward=)"))))
        }
    }
}

/// The reward with this name, or else that in the file at `path`.
pub(super) fn chosen(offers: &[Offer], numbering: Numbering, name: &str, path: &Path) -> Result<Quantity> {
    let is_on_transitions = [".trew", ".rewi", ".trans.rew"].iter().any(|ending| name.ends_with(ending));
    let is_file = path.is_file();
    match offers.iter().find(|offer| offer.name == name && !(is_file && name.contains('.'))) {
        Some(Offer { on_states: Some(source), has_transition_rewards: false, .. }) => source.read(numbering),
        None if !is_on_transitions && (is_file || offers.is_empty()) => read_file(path, numbering),
        None if !is_on_transitions => bail!(
            "there is no file {} and no reward \"{name}\"; the chain has {}",
            path.display(),
            listed(offers.iter())
        ),
        _ => bail!("\"{name}\" has rewards on transitions, which are not supported"),
    }
}

pub(super) fn note(offers: &[Offer], file: &str) -> Option<String> {
    let names = listed(offers.iter().filter(|offer| offer.has_transition_rewards));
    (!names.is_empty())
        .then(|| format!("rewards on transitions are not supported, so {file} is loaded without those of {names}"))
}

fn listed<'a>(offers: impl Iterator<Item = &'a Offer>) -> String {
    offers.map(|offer| format!("\"{}\"", offer.name)).collect::<Vec<_>>().join(", ")
}

fn read_file(path: &Path, chain: Numbering) -> Result<Quantity> {
    let name = file_name(path).to_lowercase();
    let counts_from_zero = name.ends_with(".srew") || name.ends_with(".state.rew");
    let numbering = if counts_from_zero { Numbering { first: 0, ..chain } } else { chain };
    Lines::read(path, |lines| {
        let pair = lines.peek()?.map(|line| fields(line, "").ok().and_then(|[state, _]| state.parse::<usize>().ok()));
        match pair {
            // Where states count from 0, their number can only be a header.
            Some(Some(first)) => {
                by_state(lines, numbering, name.ends_with(".srew") || numbering.first == 0 && first == numbering.size)
            }
            None if name.ends_with(".rew") => by_state(lines, numbering, false),
            _ => spreadsheet::column(lines, numbering.size),
        }
    })
}

fn by_state(lines: &mut Lines, numbering: Numbering, has_header: bool) -> Result<Quantity> {
    let mut promised = None;
    if has_header {
        let [states, entries] = fields(lines.data()?.unwrap_or_default(), "states entries")?;
        if whole(states, "the number of states")? != numbering.size {
            bail!("these rewards are for {states} states, but the chain has {}", numbering.size);
        }
        promised = Some(whole(entries, "the number of entries")?);
    }
    let (mut numbers, mut kinds, mut found) = (Numbers::default(), vec![None; numbering.size], 0);
    while let Some(line) = lines.data()? {
        let [state, reward] = fields(line, "state reward")?;
        if kinds[numbering.state(state)? as usize].replace(numbers.read(reward)?.kind).is_some() {
            bail!("state {state} has a reward already");
        }
        found += 1;
    }
    require_count("entries", promised.unwrap_or(found), found)?;
    let zero = numbers.read("0")?.kind;
    Ok(Quantity::from_kinds(&numbers.values, kinds.into_iter().map(|kind| kind.unwrap_or(zero))))
}
