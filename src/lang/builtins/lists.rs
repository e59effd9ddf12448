//! Making lists, and reducing them to one value.

use std::cmp::Ordering;

use super::{Builtin, Call};
use crate::algebra::Expr;
use crate::error::{Result, bail};
use crate::lang::list::List;
use crate::lang::value::{FromValue, Value};
use crate::lang::{arithmetic, compare};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "linspace(a, b, n)",
        help: "n evenly spaced numbers from a to b, both included.",
        example: "linspace(0, 1, 5)",
        run: |call| evenly_spaced(call).map(Value::List),
    },
    Builtin {
        signature: "logspace(a, b, n)",
        help: "n numbers from 10^a to 10^b, both included, with evenly spaced exponents.",
        example: "logspace(-2, 2, 5)",
        run: |call| arithmetic::power(&Expr::from(10).into(), &Value::List(evenly_spaced(call)?)),
    },
    Builtin {
        signature: "length(list)",
        help: "The number of items; of a matrix, the number of rows.",
        example: "length(0:0.1:1)",
        run: |call| Ok(Expr::number(call.get::<List>("list")?.len()).into()),
    },
    Builtin {
        signature: "min(x...)",
        help: "The least of several numbers, or of the numbers in lists.",
        example: "min(pi, 22/7)",
        run: |call| extreme(call, Ordering::Less),
    },
    Builtin {
        signature: "max(x...)",
        help: "The greatest of several numbers, or of the numbers in lists.",
        example: "max([1, sqrt(2), 1.4])",
        run: |call| extreme(call, Ordering::Greater),
    },
];

fn evenly_spaced(call: &mut Call) -> Result<List> {
    let first: Expr = call.get("a")?;
    let last: Expr = call.get("b")?;
    let count: usize = call.get("n")?;
    let step = (last - &first) / Expr::number(count.max(2) - 1);
    List::progression(first, step, count)
}

pub(super) fn product(list: List) -> Result<Value> {
    arithmetic::product(list.to_vec()?)
}

pub(super) fn sum(list: List) -> Result<Value> {
    if let List::Estimates(estimates) = &list
        && let Some(total) = estimates.sum()
    {
        return Ok(total.into());
    }
    arithmetic::sum(list.to_vec()?)
}

fn extreme(call: &mut Call, side: Ordering) -> Result<Value> {
    let mut best = None;
    for (_, argument) in call.all("x")? {
        improve(&mut best, argument, side)?;
    }
    match best {
        Some(best) => Ok(best.into()),
        None => bail!("there are no numbers to choose from"),
    }
}

fn improve(best: &mut Option<Expr>, candidates: Value, side: Ordering) -> Result<()> {
    if let Value::List(list) = candidates {
        return list
            .to_vec()?
            .into_iter()
            .try_for_each(|item| improve(best, item, side));
    }
    let candidate = Expr::from_value(candidates)?;
    *best = Some(match best.take() {
        Some(best) => compare::extremum(side, &best, &candidate)?,
        None => candidate,
    });
    Ok(())
}
