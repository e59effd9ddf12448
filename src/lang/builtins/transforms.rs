//! From a transform to a function of time.

use super::{Builtin, Call, comparison};
use crate::algebra::Expr;
use crate::error::Result;
use crate::invert::{Hints, Method, Options, invert_hinted, invert2};
use crate::lang::value::{Times, Value, Variable};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "invert(F, t, method=, terms=, variable=, abscissa=, highest_frequency=, \
                    delays=, digits=, atol=, precision=, rigor=)",
        help: "f(t) from its Laplace transform F(s), numerically, at one time or a list. `method` \
               is \"auto\", \"talbot\", \"euler\", \"fourier\", \"dehoog\", \"jagerman\", \
               \"stehfest\", \"gwr\" or \"cme\". `terms` fixes its order, and `variable` takes \
               the place of s. Where the analysis falls short, three hints stand in for it: \
               no singularity lies right of `abscissa` or above `highest_frequency`, and the \
               function jumps or bends only at the `delays`.",
        example: "invert(1/(s + 1)^2, 0:0.5:2, digits=12)",
        run: |call| {
            let transforms = call.get("F")?;
            let transforms = transforms_in_s(call, transforms)?;
            let times = call.get::<Times>("t")?;
            let options = options(call)?;
            let hints = hints(call)?;
            transforms.map_to_values(&|transform| {
                Ok(times.shape(invert_hinted(&transform, &times.points, &hints, &options)?))
            })
        },
    },
    Builtin {
        signature: "invert2(F, t, w, method=, terms=, digits=, atol=, precision=, rigor=)",
        help: "f(t, w) from its double transform F(s, v), numerically. Lists of times and of work \
               are gone through in step.",
        example: "invert2(1/((s + 1)*(v + 2)), [1, 2], 1/2)",
        run: |call| {
            let transform: Expr = call.get("F")?;
            let times: Value = call.get("t")?;
            let work: Value = call.get("w")?;
            let options = options(call)?;
            times.zip_to_values(&work, &|t, w| {
                Ok(invert2(&transform, &t, &w, &options)?.into())
            })
        },
    },
    Builtin {
        signature: "compare(F, t, exact=, method=, terms=, variable=, digits=, atol=, precision=)",
        help: "A table of what each method makes of the transform F, or of the cdf of a random \
               variable, failures included. `exact` is the true function of t. `method` and \
               `terms` may be lists.",
        example: "compare(1/(s + 1), 2, exact=exp(-t), terms=[4, 8])",
        run: comparison::compare,
    },
];

/// How a call wants a transform inverted, from `method=`, `terms=` and the accuracy.
pub(super) fn options(call: &mut Call) -> Result<Options> {
    let method = match call.optional::<String>("method")? {
        Some(name) => name
            .parse::<Method>()
            .map_err(|error| call.blame("method", error.message()))?,
        None => Method::default(),
    };
    let terms = call.optional::<usize>("terms")?.map(order);
    Ok(Options {
        accuracy: call.accuracy()?,
        method,
        terms,
        ..Options::default()
    })
}

fn hints(call: &mut Call) -> Result<Hints> {
    let mut hints = Hints::default();
    if let Some(abscissa) = real_numbers(call, "abscissa")? {
        hints = hints.abscissa(single(call, "abscissa", &abscissa)?);
    }
    if let Some(frequency) = real_numbers(call, "highest_frequency")? {
        hints = hints.highest_frequency(single(call, "highest_frequency", &frequency)?);
    }
    Ok(hints.delays(real_numbers(call, "delays")?.unwrap_or_default()))
}

fn real_numbers(call: &mut Call, name: &str) -> Result<Option<Vec<f64>>> {
    let Some(Times { points, .. }) = call.optional(name)? else {
        return Ok(None);
    };
    let numbers = Vec::from_iter((0..points.len()).map(|k| points.get(k)));
    match numbers
        .iter()
        .find(|x| !x.is_constant() || x.sign_or_zero().is_none())
    {
        Some(other) => Err(call.blame(name, format!("expected a real number, not {other}"))),
        None => Ok(Some(numbers.iter().map(Expr::to_f64).collect())),
    }
}

fn single(call: &Call, name: &str, numbers: &[f64]) -> Result<f64> {
    match numbers {
        [only] => Ok(*only),
        _ => Err(call.blame(name, "expected one number")),
    }
}

/// An order that is out of range stays so, for the engine to refuse.
pub(super) fn order(terms: usize) -> u32 {
    u32::try_from(terms).unwrap_or(u32::MAX)
}

/// The value of the argument `F`, with `s` for its variable and no other symbol.
pub(super) fn transforms_in_s(call: &mut Call, transforms: Value) -> Result<Value> {
    let variable = call
        .optional("variable")?
        .map_or_else(Expr::s, |Variable(variable)| variable);
    let name = &*variable.symbols()[0];
    transforms.map(&|transform| {
        if call.is_defined(name) && !transform.depends_on(&variable) {
            let message = format!(
                "`{name}` has been given a value, so it cannot be the variable of the transform"
            );
            return Err(call.blame("F", message));
        }
        transform.require_values(&[name]).map_err(|error| {
            let has_variable = transform.depends_on(&variable);
            let hint = if has_variable {
                ""
            } else {
                "; if it is the transform's variable, say so with `variable=`"
            };
            call.blame("F", format!("{error}{hint}"))
        })?;
        Ok(transform.subs(&variable, &Expr::s()))
    })
}
