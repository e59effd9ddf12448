//! What a model does in the long run.

use super::{Builtin, Call};
use crate::error::Result;
use crate::invert::Options;
use crate::lang::value::Value;
use crate::number::Estimates;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "steady(m, quantity, digits=, atol=, precision=)",
        help: "The long-run average of a quantity, or of each in a list, from the model's start. For a condition, that \
               is the share of the time in which it holds.",
        example: "steady(ctmc([[-1, 1], [5, -5]]), state == 2)",
        run: steady,
    },
    Builtin {
        signature: "stationary(m)",
        help: "The same model, started in the steady state that its own start leads to.",
        example: "stationary(ctmc([[-1, 1], [5, -5]], reward=[1, 0]))",
        run: |call| Ok(call.chain("m")?.stationary()?.into()),
    },
    Builtin {
        signature: "longrun_mean(m, digits=, atol=, precision=)",
        help: "The limit of E B(t)/t, where B(t) is the reward accumulated by the time t.",
        example: "longrun_mean(ctmc([[-1, 1], [5, -5]], reward=[1, 0]))",
        run: |call| Ok(call.chain("m")?.longrun_mean(&options(call)?)?.into()),
    },
    Builtin {
        signature: "longrun_variance(m, digits=, atol=, precision=)",
        help: "The limit of Var B(t)/t. It is inf if the model can end up in closed classes with different means.",
        example: "longrun_variance(ctmc([[-1, 1], [5, -5]], reward=[1, 0]))",
        run: |call| Ok(call.chain("m")?.longrun_variance(&options(call)?)?.into()),
    },
];

fn steady(call: &mut Call) -> Result<Value> {
    // The quantities of a list share one steady state.
    let (chain, accuracy) = (call.chain("m")?.stationary()?, call.accuracy()?);
    match call.quantities("quantity", &chain)? {
        Some(list) => {
            let averages = list.iter().map(|quantity| chain.average_of(quantity, &accuracy));
            Ok(averages.collect::<Result<Estimates>>()?.into())
        }
        None => Ok(chain.average_of(&call.quantity("quantity", &chain)?, &accuracy)?.into()),
    }
}

fn options(call: &mut Call) -> Result<Options> {
    Ok(Options { accuracy: call.accuracy()?, ..Options::default() })
}
