//! Puts what the analysis found into words, for the notes of a result.

use super::at_infinity::SingularityAtZero;
use super::terms::{DelayedTerm, TermComponent};
use crate::algebra::{BinderKind, Expr};
use num_complex::Complex64;

/// Only what makes a transform hard is mentioned.
pub(in crate::invert) fn describe(terms: &[DelayedTerm], all_split: bool) -> Vec<String> {
    let components = terms.iter().flat_map(|term| &term.undelayed.components);
    let components: Vec<&TermComponent> = components.map(|(_, component)| component).collect();
    let points = components
        .iter()
        .flat_map(|component| component.known_singularities());
    let points: Vec<Complex64> = points.copied().collect();
    let notes = [
        delays(terms, all_split),
        impulses(terms),
        divergences(terms),
        // The growth of single delayed terms may cancel in their sum.
        growth(&points).filter(|_| terms.len() == 1),
        frequencies(&points),
        moved_cuts(&components),
        sections(terms),
    ];
    notes.into_iter().flatten().collect()
}

fn starts(terms: &[DelayedTerm], is_chosen: impl Fn(&&DelayedTerm) -> bool) -> Vec<f64> {
    terms
        .iter()
        .filter(is_chosen)
        .map(|term| term.delay.nearly)
        .collect()
}

fn delays(terms: &[DelayedTerm], all_split: bool) -> Option<String> {
    if !all_split {
        return Some("the delays are too many to split off for all times".to_owned());
    }
    match starts(terms, |term| term.delay.nearly > 0.0).as_slice() {
        [] => None,
        [only] => Some(format!("the delay {} is split off", short(*only))),
        several => Some(format!("the delays {} are split off", listed(several))),
    }
}

fn impulses(terms: &[DelayedTerm]) -> Option<String> {
    let kind = Some(SingularityAtZero::Impulse);
    match starts(terms, |term| term.undelayed.at_zero == kind).as_slice() {
        [] => None,
        [only] => Some(format!("the impulse at t = {} is left out", short(*only))),
        several => Some(format!(
            "the impulses at t = {} are left out",
            listed(several)
        )),
    }
}

fn divergences(terms: &[DelayedTerm]) -> Option<String> {
    let kind = Some(SingularityAtZero::NotIntegrable);
    let times = starts(terms, |term| term.undelayed.at_zero == kind);
    (!times.is_empty()).then(|| {
        let times = listed(&times);
        format!("the function is not integrable at t = {times}; only later values are given")
    })
}

fn growth(points: &[Complex64]) -> Option<String> {
    let rate = points.iter().map(|point| point.re).fold(0.0, f64::max);
    (rate > 0.0).then(|| {
        let rate = short(rate);
        format!("a singularity with real part {rate} makes the function grow")
    })
}

fn frequencies(points: &[Complex64]) -> Option<String> {
    let highest = points
        .iter()
        .map(|point| point.im.abs())
        .fold(0.0, f64::max);
    (highest > 0.0).then(|| {
        let highest = short(highest);
        format!("singularities off the real axis give frequencies up to {highest}")
    })
}

fn moved_cuts(components: &[&TermComponent]) -> Option<String> {
    let has_moved_cuts = |component: &&TermComponent| match component {
        TermComponent::General(formula) => formula.singularities.has_moved_cuts,
        TermComponent::Rational(_) => false,
    };
    components.iter().any(has_moved_cuts).then(|| {
        "roots and logarithms are continued from large s, with their cuts turned to the left"
            .to_owned()
    })
}

fn sections(terms: &[DelayedTerm]) -> Option<String> {
    let has_range = |part: &&Expr| {
        part.as_binder()
            .is_some_and(|it| it.kind() != BinderKind::Solve)
    };
    let s = Expr::s();
    let holds_one = |term: &DelayedTerm| term.undelayed.expr.parts_with(&s).iter().any(has_range);
    terms.iter().any(holds_one).then(|| {
        "the singularities of an integral, a sum or a product are assumed to be those of its body \
         at some values of its variable"
            .to_owned()
    })
}

/// To six digits.
fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

fn listed(values: &[f64]) -> String {
    match values {
        [first, second, _, _, .., last] => {
            format!("{}, {}, …, {}", short(*first), short(*second), short(*last))
        }
        few => few
            .iter()
            .copied()
            .map(short)
            .collect::<Vec<_>>()
            .join(", "),
    }
}
