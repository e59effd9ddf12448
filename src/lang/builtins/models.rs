//! Reward models, their transforms, and their completion times.

use std::sync::Arc;

use super::{Builtin, Call};
use crate::algebra::{Expr, Matrix};
use crate::error::Result;
use crate::lang::value::{FromValue, Value};
use crate::law::Law;
use crate::model::SemiMarkov;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "smp(K, reward=, start=)",
        help: "A semi-Markov process whose kernel has the LSTs K, in s. `reward` lists the rate of each state, 0 by \
               default. `start` is a state, 1 by default, or a list of probabilities.",
        example: "mean(completion(smp([[0, 1/(s + 1)], [exp(-s), 0]], reward=[1, 0], start=2), 3))",
        run: smp,
    },
    Builtin {
        signature: "kernel(m)",
        help: "The matrix Q(s) of a semi-Markov process, as LSTs.",
        example: "kernel(smp([[0, a/(s + a)], [exp(-s), 0]]))",
        run: |call| call.get::<Arc<SemiMarkov>>("m")?.kernel.clone().try_into(),
    },
    Builtin {
        signature: "completion_transform(m)",
        help: "The matrix F(s, v) of the time to complete a given work, by the states at the start and at the end: \
               Laplace-Stieltjes in time, and Laplace in work.",
        example: "completion_transform(smp([[0, a/(s + a)], [exp(-s), 0]], reward=[1, 0]))",
        run: |call| Matrix::from_rows(call.get::<Arc<SemiMarkov>>("m")?.completion_transform()?)?.tidied().try_into(),
    },
    Builtin {
        signature: "uncondition(F, W)",
        help: "Theorem 1: the LST C(s) of a completion time, from its double transform F(s, v) and the law W of the work.",
        example: "uncondition(1/(s + v + 1 - exp(-s)), Erlang(2, mu))",
        run: |call| {
            let (transforms, work): (Value, Law) = (call.get("F")?, call.get("W")?);
            transforms.map(&|transform| Ok(work.uncondition(&transform)?.tidied()))
        },
    },
    Builtin {
        signature: "completion(m, work)",
        help: "The time at which the reward first reaches the work, which is a law or a number; a random variable.",
        example: "cdf(completion(smp([[0, 1/(s + 1)], [exp(-s), 0]], reward=[1, 0]), Erlang(2, 1)), 4)",
        run: |call| call.get::<Arc<SemiMarkov>>("m")?.completion(&call.get("work")?).map(Value::Random),
    },
];

fn smp(call: &mut Call) -> Result<Value> {
    let kernel: Vec<Vec<Expr>> = call.get("K")?;
    let reward = call.optional("reward")?.unwrap_or_else(|| vec![Expr::zero(); kernel.len()]);
    let model = SemiMarkov::new(kernel, &reward)?;
    let started = match call.optional("start")? {
        None => Ok(model),
        Some(list @ Value::List(_)) => Vec::from_value(list).and_then(|start| model.starting_with(&start)),
        Some(state) => usize::from_value(state).and_then(|state| model.starting_in(state)),
    };
    Ok(started.map_err(|error| call.blame("start", error.message()))?.into())
}
