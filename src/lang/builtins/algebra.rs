//! Working with formulas.

use super::{Builtin, Call, unrestricted};
use crate::algebra::{Evidence, Expr};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::lang::list::List;
use crate::lang::value::{FromValue, Value, Variable};
use crate::lang::verification::Verification;

const MAX_DEGREE: usize = 100;
const MAX_ORDER: usize = 1000;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "diff(e, x, n?)",
        help: "The nth derivative of e with respect to x; by default the first.",
        example: "diff(1/(s + a), s, 2)",
        run: diff,
    },
    Builtin {
        signature: "subs(e, name=...)",
        help: "e with values in the place of symbols, all at once. A list of values gives a list.",
        example: "subs(1/(s + a), s=1, a=[1, 2])",
        run: subs,
    },
    Builtin {
        signature: "verify(a, b)",
        help: "Whether a = b for all values of the symbols. Takes lists and matrices too.",
        example: "verify(1/(s*(s + 1)), 1/s - 1/(s + 1))",
        run: |call| {
            let check = Verification::of(call.get("a")?, call.get("b")?, Evidence::Proof)?;
            Ok(Value::Verdict(check.into()))
        },
    },
    Builtin {
        signature: "root(coefficients, k)",
        help: "The kth zero, by real and then imaginary part, of a polynomial with no multiple \
               zero. The coefficients rise from the constant one.",
        example: "root([-2, 0, 0, 1], 3)",
        run: root,
    },
    Builtin {
        signature: "latex(e)",
        help: "An expression, a list or a matrix in LaTeX.",
        example: "latex(exp(-sqrt(s))/(s + mu))",
        run: |call| latex(&call.get("e")?).map(Value::from),
    },
];

fn diff(call: &mut Call) -> Result<Value> {
    let formulas: Value = call.get("e")?;
    let Variable(variable) = call.get("x")?;
    let orders = call.optional("n")?.unwrap_or(Value::from(Expr::one()));
    orders.map_to_values(&|order| {
        let order = usize::from_value(order.into()).map_err(|error| call.point_at("n", error))?;
        if order > MAX_ORDER {
            return Err(call.blame(
                "n",
                format!("the order of a derivative may be at most {MAX_ORDER}"),
            ));
        }
        formulas.map(&|formula| derivative(formula, &variable, order))
    })
}

fn derivative(formula: Expr, variable: &Expr, order: usize) -> Result<Expr> {
    (0..order).try_fold(formula, |formula, done| {
        // The corner in an integrand is a jump in that of its derivative.
        if done == 0 || formula.has_binders() {
            formula.require_derivative(variable)?;
        }
        Ok(formula.diff(variable))
    })
}

fn subs(call: &mut Call) -> Result<Value> {
    let formulas: Value = call.get("e")?;
    let mut replacements = Vec::new();
    for (name, value) in call.all("name")? {
        let name = name.expect("only named arguments go to this parameter");
        let symbol = Expr::symbol(&name.text);
        if call.is_defined(&name.text) && !mentions(&formulas, &symbol) {
            let message = format!(
                "`{}` is defined, so its value is already in the expression",
                name.text
            );
            return Err(Error::new(message).at(name.span.clone()));
        }
        replacements.push((symbol, value));
    }
    if replacements.is_empty() {
        bail!("say what to substitute, as in subs(e, x=1)");
    }
    let renaming: Vec<(Expr, Expr)> = replacements
        .iter()
        .filter_map(|(symbol, value)| {
            Some((symbol.clone(), unrestricted::stand_in(symbol, value)?))
        })
        .collect();
    if renaming.is_empty()
        || renaming
            .iter()
            .any(|(symbol, _)| call.is_defined(&symbol.symbols()[0]))
    {
        return substitute(&formulas, &replacements);
    }
    let Ok(reading) = unrestricted::reread(call, &formulas, &renaming) else {
        unrestricted::warn(call, &renaming[0].0);
        return substitute(&formulas, &replacements);
    };
    replacements
        .iter_mut()
        .for_each(|(symbol, _)| *symbol = symbol.subs_all(&renaming));
    substitute(&reading.formulas, &replacements)
}

fn mentions(value: &Value, symbol: &Expr) -> bool {
    match value {
        Value::Scalar(formula) => formula.depends_on(symbol),
        Value::List(List::Items(items)) => items.values.iter().any(|item| mentions(item, symbol)),
        _ => false,
    }
}

/// Lists of values are gone through in step.
fn substitute(formulas: &Value, replacements: &[(Expr, Value)]) -> Result<Value> {
    let mut lengths = replacements
        .iter()
        .filter_map(|(_, value)| value.as_list())
        .map(List::len);
    let Some(length) = lengths.next() else {
        let scalars = replacements
            .iter()
            .map(|(symbol, value)| Ok((symbol.clone(), Expr::from_value(value.clone())?)));
        let scalars = scalars.collect::<Result<Vec<_>>>()?;
        return formulas.map(&|formula| Ok(formula.subs_all(&scalars)));
    };
    if let Some(other) = lengths.find(|&other| other != length) {
        bail!("the lists of values differ in length: {length} and {other}");
    }
    Value::list((0..length).map(|index| {
        let pick = |value: &Value| {
            value
                .as_list()
                .map_or_else(|| value.clone(), |list| list.get(index))
        };
        substitute(
            formulas,
            &replacements
                .iter()
                .map(|(symbol, value)| (symbol.clone(), pick(value)))
                .collect::<Vec<_>>(),
        )
    }))
}

fn root(call: &mut Call) -> Result<Value> {
    let coefficients: Vec<Expr> = call.get("coefficients")?;
    coefficients
        .iter()
        .try_for_each(|coefficient| coefficient.require_values(&[]))?;
    let degree = coefficients.len().saturating_sub(1);
    if !(1..=MAX_DEGREE).contains(&degree) || coefficients[degree].may_be_zero() {
        let message = format!(
            "expected a polynomial of degree 1 to {MAX_DEGREE}, whose last coefficient is not 0"
        );
        return Err(call.blame("coefficients", message));
    }
    let position = call
        .whole_number_in("k", 1..=degree)?
        .expect("the signature requires this argument");
    let root = Expr::root(position - 1, coefficients);
    if !root.accurate_ball().is_finite() {
        let error = Error::of(
            ErrorKind::Unsupported,
            "the zeros of this polynomial cannot be told apart",
        );
        return Err(call.point_at("coefficients", error));
    }
    Ok(root.into())
}

fn latex(value: &Value) -> Result<String> {
    let Some(list) = value.as_list() else {
        let formula = Expr::from_value(value.clone())?;
        return formula.require_printable().map(|()| formula.latex());
    };
    let join = |list: &List, separator| {
        Ok(list
            .to_vec()?
            .iter()
            .map(latex)
            .collect::<Result<Vec<_>>>()?
            .join(separator))
    };
    if !value.is_matrix() {
        return Ok(format!(r"\left[{}\right]", join(list, ", ")?));
    }
    let rows = list
        .iter()
        .map(|row| join(&List::from_value(row)?, " & "))
        .collect::<Result<Vec<_>>>()?;
    Ok(format!(
        r"\begin{{pmatrix}} {} \end{{pmatrix}}",
        rows.join(r" \\ ")
    ))
}
