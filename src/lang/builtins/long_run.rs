//! What a model does in the long run.

use super::{Builtin, Call};
use crate::error::Result;
use crate::invert::Options;
use crate::lang::model::Model;
use crate::lang::value::Value;
use crate::model::SemiMarkov;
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
        run: |call| {
            let model: Model = call.get("m")?;
            Ok(match model.semi_markov()? {
                Some(process) => SemiMarkov::clone(&process).stationary()?.into(),
                None => model.chain()?.stationary()?.into(),
            })
        },
    },
    Builtin {
        signature: "longrun_mean(m, digits=, atol=, precision=)",
        help: "The limit of E B(t)/t, where B(t) is the reward accumulated by the time t.",
        example: "longrun_mean(ctmc([[-1, 1], [5, -5]], reward=[1, 0]))",
        run: |call| Ok(call.process("m")?.0.longrun_mean(&options(call)?)?.into()),
    },
    Builtin {
        signature: "longrun_variance(m, digits=, atol=, precision=)",
        help: "The limit of Var B(t)/t. It is inf if the model can end up in closed classes with different means.",
        example: "longrun_variance(ctmc([[-1, 1], [5, -5]], reward=[1, 0]))",
        run: |call| Ok(call.process("m")?.0.longrun_variance(&options(call)?)?.into()),
    },
];

fn steady(call: &mut Call) -> Result<Value> {
    let ((process, states), options) = (call.process("m")?, options(call)?);
    match call.quantities("quantity", &states)? {
        Some(list) => Ok(Estimates::from_iter(process.steady(&list, &options)?).into()),
        None => Ok(process.steady(&[call.quantity("quantity", &states)?], &options)?.remove(0).into()),
    }
}

fn options(call: &mut Call) -> Result<Options> {
    Ok(Options { accuracy: call.accuracy()?, ..Options::default() })
}
