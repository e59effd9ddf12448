//! What a model does in time.

use super::transforms::options;
use super::{Builtin, Call};
use crate::error::Result;
use crate::lang::value::{Times, Value, each};
use crate::law::Law;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "transient(m, quantity, t, digits=, atol=, precision=)",
        help: "The expected value of an expression of the marking, at one time or a list; a probability if it is a condition.",
        example: "transient(ctmc([[-1, 1], [2, -2]]), state == 1, [0, 0.5, 1])",
        run: |call| {
            let (process, states) = call.process("m")?;
            let (quantity, times): (_, Times) = (call.quantity("quantity", &states)?, call.get("t")?);
            Ok(times.shape(process.transient(&quantity, &times.points, &options(call)?)?))
        },
    },
    Builtin {
        signature: "accumulated(m, t)",
        help: "The reward that has accumulated by the time t; a random variable, or one for each time in a list.",
        example: "mean(accumulated(ctmc([[-1, 1], [2, -2]], reward=[1, 0]), [1, 10]))",
        run: accumulated,
    },
    Builtin {
        signature: "passage(m, condition)",
        help: "The time until the condition first holds; a random variable.",
        example: "mean(passage(ctmc([[-2, 2, 0], [10, -11, 1], [0, 0, 0]]), state == 3))",
        run: |call| {
            let (process, states) = call.process("m")?;
            let target = call.quantity("condition", &states)?;
            target.require_values()?;
            process.passage(&target.support()).map(Value::Random)
        },
    },
    Builtin {
        signature: "at_completion(m, work, quantity, digits=, atol=, precision=)",
        help: "The expected value of an expression of the marking at the instant when the work is done. \
               Paths on which it never is count as 0.",
        example: "at_completion(ctmc([[-1, 1], [2, -2]], reward=[2, 1]), 3, state == 1)",
        run: |call| {
            let (process, states) = call.process("m")?;
            let (quantity, options) = (call.quantity("quantity", &states)?, options(call)?);
            each(call.get("work")?, &|work: Law| Ok(process.at_completion(&work, &quantity, &options)?.into()))
        },
    },
];

fn accumulated(call: &mut Call) -> Result<Value> {
    let (process, times): (_, Times) = (call.process("m")?.0, call.get("t")?);
    let mut variables = process.accumulated(&times.points)?.into_iter().map(Value::Random);
    match variables.next() {
        Some(only) if !times.is_list => Ok(only),
        first => Value::list(first.into_iter().chain(variables).map(Ok)),
    }
}
