//! The terms of a sum or a product, in the forms that summation needs.

use std::sync::OnceLock;

use super::integration::Integration;
use super::kernel::Kernel;
use super::waves::steady_part;
use super::{BinderKind, Binding};
use crate::algebra::{Expr, Function, Node};
use crate::number::Scalar;

/// Terms that are summed in one way.
pub(super) struct SeriesPart {
    /// Of a product, its logarithm.
    term: Binding,
    inputs: Vec<Expr>,
    pub kernel: Kernel,
    /// Of a product, the factor itself.
    pub factor: Option<Kernel>,
    integral: OnceLock<TermIntegral>,
}

/// The integral of a term between two more inputs, or from the first to infinity.
pub(super) struct TermIntegral {
    pub integration: Integration,
    /// Whether it is that of -n·f′(n), by parts. Far out log(1 + 1/n²) is lost to rounding, and its
    /// derivative is not.
    pub is_by_parts: bool,
}

impl SeriesPart {
    /// The sums of these add up to that of the body. An endless sum has its waves apart from its
    /// steady terms.
    pub fn all_of(binding: &Binding, inputs: &[Expr]) -> Vec<Self> {
        let n = &binding.variable;
        let is_product = binding.kind == BinderKind::Product;
        let body = binding
            .body
            .rewrite(n, |part| with_real_sign(&part, n).unwrap_or(part));
        let steady = if is_product || binding.limits[1].is_finite() {
            Expr::zero()
        } else {
            steady_part(&body, n, true)
        };
        let kernel = |formula: &Expr| Kernel::new(std::slice::from_ref(formula), n, inputs);
        let part = |formula: Expr| {
            let term = binding.over(if is_product {
                formula.ln()
            } else {
                formula.clone()
            });
            Self {
                kernel: kernel(&term.body),
                factor: is_product.then(|| kernel(&formula)),
                term,
                inputs: inputs.to_vec(),
                integral: OnceLock::new(),
            }
        };
        let formulas = [body - &steady, steady].into_iter();
        formulas.filter(|x| !x.is_zero()).map(part).collect()
    }

    pub fn integral(&self) -> &TermIntegral {
        self.integral.get_or_init(|| {
            let Binding {
                variable,
                body,
                limits,
                ..
            } = &self.term;
            let is_logarithm = |part: &&Expr| matches!(part.node(), Node::Call(Function::Log, _));
            let vanishes = || {
                body.limit(variable, &limits[1])
                    .is_some_and(|x| x.is_zero())
            };
            let is_suitable = body.parts_with(variable).iter().any(is_logarithm)
                && !self.term.has_moving_corner(variable)
                && !limits[1].is_finite()
                && vanishes();
            let by_parts = is_suitable.then(|| -variable * self.term.slope().body);
            let by_parts = by_parts.filter(Expr::is_finite);
            let is_by_parts = by_parts.is_some();
            let mut integral = self.term.over(by_parts.unwrap_or_else(|| body.clone()));
            let ends = ["#from", "#to"].map(|name| Expr::symbol(name).unrestricted(true));
            for (limit, end) in integral.limits.iter_mut().zip(&ends) {
                if limit.is_finite() {
                    *limit = end.clone();
                }
            }
            TermIntegral {
                integration: Integration::new(integral, &[&self.inputs[..], &ends].concat()),
                is_by_parts,
            }
        })
    }
}

/// (-a)^n as cos(πn)·a^n, which is real between the whole numbers too.
fn with_real_sign(power: &Expr, n: &Expr) -> Option<Expr> {
    let Node::Power([base, exponent]) = power.node() else {
        return None;
    };
    let (slope, offset) = exponent.linear_in(n)?;
    let is_whole = slope.as_integer().is_some() && offset.as_integer().is_some();
    (is_whole && base.sign()?.is_lt())
        .then(|| (Expr::pi() * exponent).through(Function::Cos) * (-base).power(exponent))
}
