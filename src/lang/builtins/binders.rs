//! Integrals, sums, products and roots of equations: the built-ins that bind a variable.

mod scope;

use std::cmp::Ordering;

use super::{Builtin, Call, lists};
use crate::algebra::{BinderKind, Binding, Expr};
use crate::context::limits;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::lang::arithmetic;
use crate::lang::value::Value;
use crate::number::Rational;
use scope::BoundScope;

/// A term that is no formula in its index, such as `c[n]`, is evaluated so many times at most.
const MAX_WRITTEN_TERMS: usize = 100_000;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "integral(f, x, a, b, digits=)",
        help: "The integral of f over x from a to b. An end may be infinite, and f may hold s.",
        example: "integral(exp(-x)*log(x), x, 0, inf)",
        run: integral,
    },
    Builtin {
        signature: "integrate(f, x, a, b, digits=)",
        help: "The same as `integral`.",
        example: "invert(1/(s*(1 + integrate(s^p, p, 0, 1))), 0.5)",
        run: integral,
    },
    Builtin {
        signature: "sum(f?, n?, a?, b?, list=, digits=)",
        help: "The sum of f over the whole n from a to b, which may be infinite. With a list \
               alone, the sum of its items; of a matrix, the sum of its rows.",
        example: "[sum(1/n^2, n, 1, inf), sum([1/j^2 for j in 1:10])]",
        run: |call| series(call, BinderKind::Sum),
    },
    Builtin {
        signature: "product(f?, n?, a?, b?, list=, digits=)",
        help: "The product of f over the whole n from a to b, which may be infinite. With a list \
               alone, the product of its items, from left to right.",
        example: "product(j/(s + j), j, 1, 3)",
        run: |call| series(call, BinderKind::Product),
    },
    Builtin {
        signature: "solve(equation, x, near=, between=, digits=)",
        help: "The root of `left == right` that Newton's method reaches from `near`, or one where \
               the sign changes `between` two ends. With s in it, that root for large real s, \
               continued analytically.",
        example: "solve(x*tan(x) == 2, x, near=4)",
        run: solve,
    },
];

fn integral(call: &mut Call) -> Result<Value> {
    let limits = vec![call.get("a")?, call.get("b")?];
    let value = BoundScope::new(call, BinderKind::Integral, "f", "x")?.bind(limits)?;
    finish(call, value)
}

fn series(call: &mut Call, kind: BinderKind) -> Result<Value> {
    let given = ["list", "f", "n", "a", "b"].map(|parameter| call.tree(parameter).is_some());
    let total = match given {
        [false, true, true, true, true] => return over_an_index(call, kind),
        [false, true, false, false, false] => call.get("f")?,
        [true, false, false, false, false] => call.get("list")?,
        _ => bail!(
            "write {0}(list), or {0}(f, n, a, b) with an index and its ends",
            kind.name()
        ),
    };
    let total = match kind {
        BinderKind::Sum => lists::sum(total),
        _ => lists::product(total),
    };
    with_digits(call, total?)
}

fn over_an_index(call: &mut Call, kind: BinderKind) -> Result<Value> {
    let first = end_of_series(call, "a", Ordering::Less)?;
    let last = end_of_series(call, "b", Ordering::Greater)?;
    let mut scope = BoundScope::new(call, kind, "f", "n")?;
    let limits = [first, last];
    let parts = match Binding::few_indices(&limits) {
        Some(indices) => indices.map(|index| scope.at(&index)).collect(),
        None => parts_of_series(&mut scope, &limits).or_else(|error| {
            let indices = Binding::indices(&limits, MAX_WRITTEN_TERMS).ok_or(error)?;
            indices.map(|index| scope.at(&index)).collect()
        }),
    };
    let total = match kind {
        BinderKind::Sum => arithmetic::sum(parts?),
        _ => arithmetic::product(parts?),
    };
    finish(call, total?)
}

/// `outwards` is the sign of the infinity that this end may be.
fn end_of_series(call: &mut Call, parameter: &str, outwards: Ordering) -> Result<Expr> {
    let end: Expr = call.get(parameter)?;
    let is_complex = end.is_constant() && end.is_finite() && !end.may_be_real();
    if is_complex || end == Expr::infinity(outwards.reverse()) {
        let infinity = Expr::infinity(outwards);
        let message = format!("`{parameter}` must be a real number or {infinity}");
        return Err(call.blame(parameter, message));
    }
    Ok(end)
}

/// The terms below 0, at 0 and above it, so that each part has a positive index.
fn parts_of_series(scope: &mut BoundScope, [first, last]: &[Expr; 2]) -> Result<Vec<Value>> {
    let sign = |end: &Expr| end.sign_or_zero();
    let is_endless_below = !first.is_finite();
    if sign(first).is_some_and(Ordering::is_le) && sign(last).is_some_and(Ordering::is_ge) {
        let mut parts = Vec::new();
        if first.as_rational().is_none_or(|x| *x <= Rational::NEG_ONE) {
            parts.push(scope.bind_reflected(vec![first.clone(), Expr::from(-1)])?);
        }
        parts.push(scope.at(&Expr::zero())?);
        parts.push(scope.bind(vec![Expr::one(), last.clone()])?);
        Ok(parts)
    } else if is_endless_below || sign(last) == Some(Ordering::Less) {
        Ok(vec![
            scope.bind_reflected(vec![first.clone(), last.clone()])?,
        ])
    } else {
        Ok(vec![scope.bind(vec![first.clone(), last.clone()])?])
    }
}

fn solve(call: &mut Call) -> Result<Value> {
    let mut scope = BoundScope::new(call, BinderKind::Solve, "equation", "x")?;
    let starts: Option<Value> = scope.call.optional("near")?;
    let ends: Option<Vec<Expr>> = scope.call.optional("between")?;
    let is_usable = |limit: &Expr| limit.is_finite() && !limit.depends_on(&Expr::s());
    let roots = match (starts, ends) {
        (Some(starts), None) => {
            let scope = std::cell::RefCell::new(scope);
            starts.map_to_values(&|start| {
                let mut scope = scope.borrow_mut();
                if !is_usable(&start) {
                    let message = "`near` must be finite, and free of s";
                    return Err(scope.call.blame("near", message));
                }
                scope.bind(vec![start])
            })
        }
        (None, Some(ends)) => {
            let is_real = |end: &Expr| !end.is_constant() || end.may_be_real();
            if ends.len() != 2 || !ends.iter().all(|end| is_usable(end) && is_real(end)) {
                let message = "`between` must be two finite real numbers, such as [0, 1]";
                return Err(scope.call.blame("between", message));
            }
            scope.bind(ends)
        }
        (Some(_), Some(_)) => bail!("give `near` or `between`, but not both"),
        (None, None) => Err(Error::of(
            ErrorKind::Unsupported,
            "say which root is meant, as in near=1 or between=[0, 2]",
        )),
    };
    finish(call, roots?)
}

/// Refuses at once what is seen to have no value, before it can cancel or be multiplied by 0.
fn finish(call: &mut Call, value: Value) -> Result<Value> {
    value.map(&|formula| formula.require_sound_binders().map(|()| formula))?;
    with_digits(call, value)
}

/// A constant stays exact until it is used, unless `digits=` asks for its value now.
fn with_digits(call: &mut Call, value: Value) -> Result<Value> {
    if call.tree("digits").is_none() {
        return Ok(value);
    }
    let accuracy = call.accuracy()?;
    value.map_to_values(&|formula| {
        if !formula.is_constant() {
            return Ok(formula.into());
        }
        limits::lifted(|| formula.estimate(&accuracy)).map(Value::from)
    })
}
