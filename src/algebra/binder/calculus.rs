//! Derivatives of binders.

use super::{Binder, BinderKind, Binding};
use crate::algebra::{Expr, Function, Node};
use crate::number::Rational;
impl Binder {
    /// The derivative of `node`, which this heads, with respect to its operand at `position`.
    pub(in crate::algebra) fn partial(&self, node: &Expr, position: usize) -> Expr {
        let closed = self.over_its_inputs();
        let input = &self.inputs()[position];
        let slope = closed.body.diff(input);
        let has_moving_limit = closed.limits.iter().any(|limit| limit.depends_on(input));
        // No input can be called this.
        let itself = Expr::symbol_in(node.domain(), "#itself");
        let derivative = match closed.kind {
            BinderKind::Solve => {
                let steepness = closed.with_real_corners().slope();
                -closed.over(slope).at(&itself) / steepness.at(&itself)
            }
            BinderKind::Integral if !closed.has_moving_jump(input) => {
                let flux = |limit: &Expr| {
                    if limit.depends_on(input) {
                        closed.at(limit) * limit.diff(input)
                    } else {
                        Expr::zero()
                    }
                };
                closed.over(slope).close() + flux(&closed.limits[1]) - flux(&closed.limits[0])
            }
            BinderKind::Sum if !has_moving_limit => closed.over(slope).close(),
            BinderKind::Product if !has_moving_limit => {
                let logarithmic = Binding {
                    kind: BinderKind::Sum,
                    ..closed.over(slope / &closed.body)
                };
                &itself * logarithmic.close()
            }
            _ => Expr::undefined(),
        };
        let mut values = self.values(node.operands());
        values.push((itself, node.clone()));
        derivative.subs_all(&values)
    }

    /// Each input with its operand.
    pub(in crate::algebra) fn values(&self, operands: &[Expr]) -> Vec<(Expr, Expr)> {
        let inputs = self.inputs().iter().cloned();
        inputs.zip(operands.iter().cloned()).collect()
    }
}

impl Binding {
    /// The same over the derivative of the body in the variable.
    pub fn slope(&self) -> Self {
        self.over(self.body.diff(&self.variable))
    }

    /// With a real variable, if that stands in a function such as `abs`, which has no complex
    /// derivative.
    pub(super) fn with_real_corners(&self) -> Self {
        let is_corner = |part: &&Expr| match part.node() {
            Node::Call(function, _) => !function.is_analytic(),
            _ => false,
        };
        if !self.body.parts_with(&self.variable).iter().any(is_corner) {
            return self.clone();
        }
        let variable = self.variable.unrestricted(true);
        Self {
            body: self.at(&variable),
            variable,
            ..self.clone()
        }
    }

    /// Whether the body jumps at a place that moves with `symbol`. Its derivative would miss that.
    fn has_moving_jump(&self, symbol: &Expr) -> bool {
        use Function::{Ceil, Floor, Mod, Sign, Step};
        let jumps = |part: &Expr| {
            let (base, power) = part.base_and_exponent();
            let is_below = power
                .as_rational()
                .is_some_and(|power| *power < Rational::ZERO);
            matches!(part.node(), Node::Call(Step | Sign | Floor | Ceil | Mod, _))
                || (is_below && (has_corner(base) || has_corner(part)))
        };
        let parts = self.body.parts_with(&self.variable);
        parts
            .iter()
            .any(|part| part.depends_on(symbol) && jumps(part))
    }

    /// The same for a jump or a corner.
    pub(in crate::algebra) fn has_moving_corner(&self, symbol: &Expr) -> bool {
        let parts = self.body.parts_with(&self.variable);
        parts
            .iter()
            .any(|part| part.depends_on(symbol) && has_corner(part))
    }
}

/// Whether this is a function such as `abs`, or the root of a power, which may be the same.
fn has_corner(part: &Expr) -> bool {
    match part.node() {
        Node::Call(function, _) => !function.is_analytic(),
        Node::Power([base, _]) => part.has_cut() && matches!(base.node(), Node::Power(_)),
        _ => false,
    }
}
