//! Expansions of `floor`, `ceil`, `mod`, `sign`, `real` and `imag`. On a jump, the side from which
//! it is neared decides.

use super::{Expanded, Expansion};
use crate::algebra::compose::about_constant;
use crate::algebra::{Expr, Function};
use crate::number::{Cutoff, Jet, NoSeries, Rational};

pub(super) fn expand(
    function: Function,
    call: &Expr,
    operands: &[&Expansion],
    cutoff: &Cutoff<Rational>,
) -> Expanded {
    let argument = operands[0];
    let z = Expr::placeholder();
    let formula = match (function, call.operands()) {
        (Function::RealPart | Function::ImaginaryPart, _) if !argument.is_real => {
            return termwise(function, &argument.plain(cutoff)?);
        }
        _ if !argument.is_real => return Err(NoSeries::Singular),
        (Function::RealPart, _) => z,
        (Function::ImaginaryPart, _) => Expr::zero(),
        (Function::Sign, _) => z.through(Function::Step) - (-z).through(Function::Step),
        (Function::Floor, _) => floor_near(&z, argument, cutoff)?,
        (Function::Ceil, _) => -floor_near(&-z, argument, cutoff)?,
        (Function::Mod, [_, modulus]) if modulus.is_real() && operands[1].is_just(modulus) => {
            &z - modulus * floor_near(&(&z / modulus), argument, cutoff)?
        }
        _ => return Err(NoSeries::Singular),
    };
    Expansion::of_formula(&formula, argument, cutoff)
}

/// floor(x) by a step, for x near its limit. Both are formulas in the placeholder.
fn floor_near(x: &Expr, argument: &Expansion, cutoff: &Cutoff<Rational>) -> Result<Expr, NoSeries> {
    let (centre, _) = about_constant(&argument.plain(cutoff)?)?;
    let whole = x
        .subs(&Expr::placeholder(), &centre)
        .through(Function::Floor);
    if whole.as_rational().is_none() {
        return Err(NoSeries::Singular);
    }
    Ok((x - &whole).through(Function::Step) + whole - Expr::one())
}

/// The variable of the series is real, so a part is taken of each coefficient.
fn termwise(part: Function, series: &Jet<Expr>) -> Expanded {
    let terms = series.terms().iter();
    let terms = terms.map(|(exponent, coefficient)| (exponent.clone(), coefficient.through(part)));
    Ok(Jet::new(terms.collect::<Vec<_>>(), series.order().cloned()).into())
}
