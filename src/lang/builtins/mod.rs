//! The built-in functions, one file a topic.
//!
//! To add one, put a [`Builtin`] in its topic's table. Argument checking, `help`, did-you-mean and
//! the test of its example all follow from that entry.

mod algebra;
mod binders;
mod call;
mod chains;
mod closed_forms;
mod comparison;
mod double_transforms;
mod elementary;
mod exponential;
mod files;
mod forms;
mod general;
mod integral;
mod laws;
mod lists;
mod long_run;
mod manual;
mod markings;
mod matrices;
mod measures;
mod models;
mod plots;
mod reserved;
mod signature;
mod simulation;
mod special;
mod sweep;
mod transforms;
mod unrestricted;
mod variables;

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use super::value::Value;
use crate::algebra::Expr;
use crate::error::Result;
use crate::number::{Lazy, Scalar};
pub(crate) use call::Call;
pub(crate) use manual::Manual;
pub(super) use reserved::reserved_names;

pub(crate) struct Builtin {
    /// Such as `diff(e, x, n?)`; [`signature::Passing`] explains the marks.
    signature: &'static str,
    help: &'static str,
    /// A script that calls the function.
    example: &'static str,
    run: fn(&mut Call) -> Result<Value>,
}

/// Built-ins that the help lists together.
struct Topic {
    title: &'static str,
    builtins: &'static [Builtin],
    /// A built-in that differs from its topic says so in its `run`, with `limits::enforced` or
    /// `limits::lifted`. The evaluation of arguments always counts.
    has_own_budgets: bool,
}

impl Topic {
    /// Its work counts towards the statement's limits on exact algebra.
    const fn exact(title: &'static str, builtins: &'static [Builtin]) -> Self {
        Self {
            title,
            builtins,
            has_own_budgets: false,
        }
    }

    /// Its work has budgets of its own, which grow with the digits, the times and the states.
    const fn numerical(title: &'static str, builtins: &'static [Builtin]) -> Self {
        Self {
            has_own_budgets: true,
            ..Self::exact(title, builtins)
        }
    }

    fn names(&self) -> Vec<&'static str> {
        self.builtins.iter().map(Builtin::name).collect()
    }
}

const TOPICS: &[Topic] = &[
    Topic::numerical("Transforms", transforms::BUILTINS),
    Topic::exact("Closed forms", closed_forms::BUILTINS),
    Topic::exact("Laws", laws::BUILTINS),
    Topic::numerical("Random variables", variables::BUILTINS),
    Topic::numerical("Chains and their states", chains::BUILTINS),
    Topic::numerical("Models", models::BUILTINS),
    Topic::numerical("Transforms of models", double_transforms::BUILTINS),
    Topic::numerical("The long run", long_run::BUILTINS),
    Topic::numerical("Measures in time", measures::BUILTINS),
    Topic::numerical("Files", files::BUILTINS),
    Topic::exact("Tables", sweep::BUILTINS),
    Topic::numerical("Plots", plots::BUILTINS),
    Topic::exact("Algebra", algebra::BUILTINS),
    Topic::exact("Forms, series and limits", forms::BUILTINS),
    Topic::exact("Integrals, sums and equations", binders::BUILTINS),
    Topic::exact("Elementary functions", elementary::BUILTINS),
    Topic::exact("Special functions", special::BUILTINS),
    Topic::exact("Laplace integrals", integral::BUILTINS),
    Topic::exact("Lists", lists::BUILTINS),
    Topic::exact("Matrices", matrices::BUILTINS),
    Topic::exact("General", general::BUILTINS),
];

fn all() -> impl Iterator<Item = &'static Builtin> {
    TOPICS.iter().flat_map(|topic| topic.builtins)
}

struct Listing {
    topic: &'static Topic,
    builtin: &'static Builtin,
    is_reserved: bool,
}

static BY_NAME: Lazy<HashMap<&str, Listing>> = Lazy::new(|| {
    let reserved: HashSet<&str> = reserved_names().collect();
    let mut by_name = HashMap::new();
    for topic in TOPICS {
        for builtin in topic.builtins {
            let is_reserved = reserved.contains(builtin.name());
            by_name.insert(
                builtin.name(),
                Listing {
                    topic,
                    builtin,
                    is_reserved,
                },
            );
        }
    }
    by_name
});

pub(super) fn find(name: &str) -> Option<&'static Builtin> {
    BY_NAME.get(name).map(|listing| listing.builtin)
}

impl Builtin {
    fn topic(&self) -> &'static Topic {
        BY_NAME[self.name()].topic
    }
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    all().map(Builtin::name)
}

pub(super) fn constant(name: &str) -> Option<Expr> {
    match name {
        "pi" => Some(Expr::pi()),
        "e" => Some(Expr::one().exp()),
        "i" => Some(Expr::i()),
        "inf" => Some(Expr::infinity(Ordering::Greater)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lang::Session;

    #[test]
    fn every_example_calls_its_function_and_runs() {
        for builtin in all() {
            let example = builtin.example;
            assert!(
                example.contains(&format!("{}(", builtin.name())),
                "{example}"
            );
            let outputs = Session::new()
                .run(example)
                .unwrap_or_else(|error| panic!("{example}: {error}"));
            assert!(
                !outputs.is_empty() && outputs.iter().all(|output| output.is_met()),
                "{example}"
            );
        }
    }

    #[test]
    fn no_name_is_declared_twice() {
        for builtin in all() {
            assert_eq!(
                names().filter(|name| *name == builtin.name()).count(),
                1,
                "{}",
                builtin.name()
            );
        }
    }
}
