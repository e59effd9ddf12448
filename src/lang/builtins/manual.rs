//! What the prompt may know of the built-ins, for its help and its completion.

use super::signature::Passing;
use super::{Builtin, TOPICS, constant, find};

/// The description of one built-in.
#[derive(Clone, Copy)]
pub(crate) struct Manual(&'static Builtin);

impl Manual {
    pub fn of(name: &str) -> Option<Self> {
        find(name).map(Self)
    }

    /// Each topic, with the names of its functions.
    pub fn topics() -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
        TOPICS.iter().map(|(topic, builtins)| (*topic, builtins.iter().map(Builtin::name).collect()))
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        super::names()
    }

    pub fn is_constant(name: &str) -> bool {
        constant(name).is_some()
    }

    pub fn signature(self) -> &'static str {
        self.0.signature
    }

    pub fn help(self) -> &'static str {
        self.0.help
    }

    pub fn example(self) -> &'static str {
        self.0.example
    }

    /// The parameters that can only be given by name.
    pub fn named_parameters(self) -> impl Iterator<Item = &'static str> {
        let parameters = self.0.parameters().into_iter();
        parameters.filter(|parameter| parameter.passing == Passing::Named).map(|parameter| parameter.name)
    }
}
