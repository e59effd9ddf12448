//! Symbolic derivatives.

use super::{Expr, Function, Node};
use crate::error::{Result, bail};
use crate::number::{Scalar, ratio};

impl Expr {
    /// The derivative with respect to a symbol; undefined where none is known, as in the order of
    /// a Bessel function.
    pub fn diff(&self, symbol: &Self) -> Self {
        self.fold(
            |part| part.depends_on(symbol),
            |part, slopes: &[&Self]| {
                if part == symbol {
                    Self::one()
                } else if let Some(slope) = along_real_axis(part, slopes, symbol) {
                    slope
                } else {
                    chain_rule(part, slopes)
                }
            },
        )
    }

    /// An error that names a function with no known derivative in an argument that holds `symbol`.
    pub(crate) fn require_derivative(&self, symbol: &Self) -> Result<()> {
        for part in self.parts_with(symbol) {
            if let Some(binder) = part.as_binder()
                && !part.diff(symbol).is_finite()
            {
                bail!(
                    Unsupported: "this `{}` has no known derivative in {}: a limit, a jump or an \
                     order in it moves with that",
                    binder.kind().name(),
                    symbol.abridged()
                );
            }
            let Node::Call(function, arguments) = part.node() else {
                continue;
            };
            for position in (0..arguments.len()).filter(|&k| arguments[k].depends_on(symbol)) {
                let later = arguments.len() - 1 - position;
                let place = match function {
                    Function::Special(special)
                        if special.derivative(arguments, position).is_none() =>
                    {
                        match later {
                            0 => "argument",
                            _ if arguments.len() == 2 => "order",
                            _ => "parameter",
                        }
                    }
                    Function::Integral(_) if later > 0 => "integrand",
                    Function::RealPart | Function::ImaginaryPart | Function::Sign
                        if !symbol.is_real() =>
                    {
                        "argument"
                    }
                    _ => continue,
                };
                bail!(
                    Unsupported: "{} has no derivative in its {place}, which depends on {}",
                    function.name(),
                    symbol.abridged()
                );
            }
        }
        Ok(())
    }
}

/// The derivative of a function of a complex number that has one only in a real symbol.
fn along_real_axis(call: &Expr, slopes: &[&Expr], symbol: &Expr) -> Option<Expr> {
    use Function::{ImaginaryPart, RealPart, Sign};
    match (call.node(), call.operands()) {
        _ if !symbol.is_real() => None,
        (Node::Call(part @ (RealPart | ImaginaryPart), _), _) => Some(slopes[0].through(*part)),
        (Node::Call(Sign, _), [z]) if !z.is_real() => {
            Some(Expr::i() * call * (slopes[0] / z).through(ImaginaryPart))
        }
        _ => None,
    }
}

/// The derivative of `expr`, given those of its operands.
fn chain_rule(expr: &Expr, slopes: &[&Expr]) -> Expr {
    let moving = slopes
        .iter()
        .enumerate()
        .filter(|(_, slope)| !slope.is_zero());
    Expr::sum(moving.map(|(position, &slope)| partial(expr, position) * slope))
}

/// The derivative of `expr` with respect to its operand at `position`.
pub(super) fn partial(expr: &Expr, position: usize) -> Expr {
    match expr.node() {
        Node::Product(factors) => {
            let others = factors[..position].iter().chain(&factors[position + 1..]);
            Expr::product(others.cloned())
        }
        Node::Power([base, exponent]) if position == 0 => {
            exponent * base.power(&(exponent - Expr::one()))
        }
        Node::Power([base, _]) => expr * base.ln(),
        Node::Call(Function::Special(function), arguments) => function
            .derivative(arguments, position)
            .unwrap_or_else(Expr::undefined),
        Node::Call(Function::Mod, _) if position == 0 => Expr::one(),
        Node::Call(Function::Mod, pair) => -(&pair[0] / &pair[1]).through(Function::Floor),
        Node::Call(_, arguments) if position + 1 < arguments.len() => Expr::undefined(),
        Node::Call(function @ Function::Integral(_), arguments) => {
            let mut of_next_order = arguments.clone();
            of_next_order[0] = &arguments[0] + Expr::one();
            -Expr::apply(*function, of_next_order)
        }
        Node::Call(function, arguments) => slope(*function, &arguments[0]),
        Node::Unknown {
            name,
            derivatives,
            arguments,
        } => {
            let mut derivatives = derivatives.clone();
            derivatives[position] += 1;
            Expr::unknown(name.clone(), derivatives, arguments.clone())
        }
        Node::Binder(binder, _) => binder.partial(expr, position),
        Node::Root { coefficients, .. } => {
            let steepness = (1..)
                .zip(&coefficients[1..])
                .map(|(k, c)| Expr::from(k) * c * expr.powi(k - 1));
            -expr.powi(position as i64) / Expr::sum(steepness)
        }
        _ => Expr::one(),
    }
}

fn slope(function: Function, x: &Expr) -> Expr {
    use Function::*;
    let one = Expr::one();
    let inverse_root = ratio(-1, 2);
    match function {
        Exp => x.exp(),
        Log => x.recip(),
        Sin => x.through(Cos),
        Cos => -x.through(Sin),
        Tan => x.through(Cos).powi(-2),
        Sinh => x.through(Cosh),
        Cosh => x.through(Sinh),
        Tanh => x.through(Cosh).powi(-2),
        Coth => -x.through(Sinh).powi(-2),
        Asin => (one - x * x).pow(&inverse_root),
        Acos => -(one - x * x).pow(&inverse_root),
        Atan => (one + x * x).recip(),
        Asinh => (one + x * x).pow(&inverse_root),
        Acosh => (x - &one).pow(&inverse_root) * (x + one).pow(&inverse_root),
        Atanh => (one - x * x).recip(),
        Abs if x.is_real() => x / x.through(Abs),
        Step | Floor | Ceil => Expr::zero(),
        Sign if x.is_real() => Expr::zero(),
        Abs | Sign | RealPart | ImaginaryPart | Mod | Special(_) | Integral(_) => Expr::undefined(),
    }
}
