//! Markov chains, the states of a model, and arguments that are expressions of the marking.

use super::{Builtin, Call};
use crate::algebra::Expr;
use crate::error::{Result, bail};
use crate::lang::model::Model;
use crate::lang::syntax::ast::Kind;
use crate::lang::value::{FromValue, Value};
use crate::model::{MarkovChain, Quantity};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "ctmc(Q, reward=, start=, keep=)",
        help: "A Markov chain with the generator Q. `reward` lists the rate of each state, 0 by default, and `keep` the \
               share of a sojourn's reward that survives its end, 1 by default. `start` is a state, 1 by default, or a \
               list of probabilities.",
        example: "ctmc([[-1, 1], [5, -5]], reward=[1, 0], start=2)",
        run: ctmc,
    },
    Builtin {
        signature: "size(m)",
        help: "The number of states of a model.",
        example: "size(ctmc([[-1, 1], [5, -5]]))",
        run: |call| {
            let size = match call.get("m")? {
                Model::SemiMarkov(process) => process.kernel.rows().count(),
                other => other.chain()?.size(),
            };
            Ok(Expr::number(size).into())
        },
    },
    Builtin {
        signature: "starting(m, condition)",
        help: "The same model, started in the one state in which the condition holds.",
        example: "starting(ctmc([[-1, 1], [5, -5]], reward=[1, 0]), reward == 0)",
        run: |call| {
            let chain = call.chain("m")?;
            let fits = call.quantity("condition", &chain)?;
            fits.require_values()?;
            let state =
                only_state(&chain, &fits.support()).map_err(|error| call.blame("condition", error.message()))?;
            Ok(chain.starting_in(state + 1)?.into())
        },
    },
];

fn ctmc(call: &mut Call) -> Result<Value> {
    let chain = MarkovChain::new(call.get("Q")?).map_err(|error| call.blame("Q", error.message()))?;
    let chain = earning(call, chain)?;
    keeping_and_starting(call, chain)
}

/// Applies any list `reward=`.
pub(super) fn earning(call: &mut Call, chain: MarkovChain) -> Result<MarkovChain> {
    let Some(reward) = call.optional::<Vec<Expr>>("reward")? else { return Ok(chain) };
    chain.earning(&reward).map_err(|error| call.blame("reward", error.message()))
}

/// Applies any `keep=` and `start=`.
pub(super) fn keeping_and_starting(call: &mut Call, mut chain: MarkovChain) -> Result<Value> {
    if let Some(keep) = call.optional::<Vec<Expr>>("keep")? {
        chain = chain.keeping(&keep).map_err(|error| call.blame("keep", error.message()))?;
    }
    let started = match call.optional("start")? {
        None => Ok(chain),
        Some(list @ Value::List(_)) => Vec::from_value(list).and_then(|start| chain.starting_with(&start)),
        Some(state) => usize::from_value(state).and_then(|state| chain.starting_in(state)),
    };
    Ok(started.map_err(|error| call.blame("start", error.message()))?.into())
}

fn only_state(chain: &MarkovChain, fits: &[bool]) -> Result<usize> {
    let mut states = (0..fits.len()).filter(|&state| fits[state]);
    match (states.next(), states.next()) {
        (None, _) => bail!("the condition holds in no state"),
        (Some(only), None) => Ok(only),
        (Some(first), Some(second)) => bail!(
            "the condition must hold in one state only, but it holds in {}, such as {} and {}",
            2 + states.count(),
            chain.markings.describe(first),
            chain.markings.describe(second)
        ),
    }
}

impl Call<'_, '_> {
    /// A required argument that is a model, as a Markov chain.
    pub(crate) fn chain(&mut self, parameter: &str) -> Result<MarkovChain> {
        self.get::<Model>(parameter)?.chain()
    }

    /// A required argument that is an expression of the marking, in each state.
    pub(crate) fn quantity(&mut self, parameter: &str, chain: &MarkovChain) -> Result<Quantity> {
        let tree = self.tree(parameter).expect("the signature requires this argument");
        self.evaluator().quantity(tree, chain)
    }

    /// Like [`Call::quantity`], for an argument that is a list of them; `None` if it is no list.
    pub(crate) fn quantities(&mut self, parameter: &str, chain: &MarkovChain) -> Result<Option<Vec<Quantity>>> {
        let tree = self.tree(parameter).expect("the signature requires this argument");
        let Kind::List(items) = &tree.kind else { return Ok(None) };
        items.iter().map(|item| self.evaluator().quantity(item, chain)).collect::<Result<_>>().map(Some)
    }
}
