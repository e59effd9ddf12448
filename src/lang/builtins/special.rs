//! Special functions of complex arguments: a built-in for each descriptor. Each maps over lists.

use super::{Builtin, Call};
use crate::algebra::{Expr, Function, Special, map_specials};
use crate::error::{Result, bail};
use crate::lang::value::{FromValue, Value};

const DIGAMMA: Builtin = Builtin {
    signature: "digamma(z)",
    help: "The derivative of loggamma(z).",
    example: "digamma(1)",
    run: |call| {
        call.get::<Value>("z")?
            .map(&|z| value(Special::Polygamma, vec![Expr::zero(), z]))
    },
};

pub(super) const BUILTINS: &[Builtin] = &map_specials!(DIGAMMA, FUNCTION => Builtin {
    signature: FUNCTION.signature(),
    help: FUNCTION.help(),
    example: FUNCTION.example(),
    run: |call| apply(call, FUNCTION),
});

fn apply(call: &mut Call, function: Special) -> Result<Value> {
    let required = function.argument_names().map(|name| call.get(name));
    let mut arguments: Vec<Value> = required.collect::<Result<_>>()?;
    if let Some(name) = function.option_name() {
        arguments.extend(call.optional::<Value>(name)?);
    }
    item_by_item(function, arguments)
}

/// The lists among the arguments must have one shape. A scalar goes with every item.
fn item_by_item(function: Special, arguments: Vec<Value>) -> Result<Value> {
    let Some((first, list)) = arguments.iter().find_map(|x| Some((x, x.as_list()?))) else {
        let scalars = arguments.into_iter().map(Expr::from_value);
        return Value::checked(value(function, scalars.collect::<Result<_>>()?)?);
    };
    for other in arguments.iter().filter(|x| x.as_list().is_some()).skip(1) {
        // Only its complaint about the shapes is wanted.
        first.zip(other, &|item, _| Ok(item))?;
    }
    let mut items: Vec<_> = arguments
        .iter()
        .map(|x| Some(x.as_list()?.iter()))
        .collect();
    Value::list((0..list.len()).map(|_| {
        let next_items = std::iter::zip(&mut items, &arguments).map(|(items, scalar)| {
            let item = items.as_mut().and_then(Iterator::next);
            item.unwrap_or_else(|| scalar.clone())
        });
        item_by_item(function, next_items.collect())
    }))
}

/// The optional argument comes last, if it is given.
pub(super) fn value(function: Special, arguments: Vec<Expr>) -> Result<Expr> {
    let (required, option) = arguments.split_at(function.argument_names().count());
    function.check(required)?;
    let value = match option {
        [option] => function.with_option(required, option)?,
        _ => Expr::apply(Function::Special(function), arguments.clone()),
    };
    if value == Expr::undefined() {
        let arguments: Vec<String> = arguments
            .iter()
            .map(|argument| argument.abridged().to_string())
            .collect();
        bail!("{}({}) is undefined", function.name(), arguments.join(", "));
    }
    Ok(value)
}
