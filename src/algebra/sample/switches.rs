//! Where a formula may change from one analytic piece to the next.

use crate::algebra::{Expr, Function, Node, SingularSet, postorder};

/// Each `step` or `abs` within a switch doubles the cases.
const MAX_CASES: usize = 64;

impl Expr {
    /// Whether real values of the symbols can make the formula switch.
    pub(in crate::algebra) fn is_piecewise(&self) -> bool {
        let is_switch = |edge: &Self| !edge.is_constant() && edge.is_real() && !edge.is_positive();
        let parts = postorder([self], |part| !part.is_constant());
        self.has_corners()
            || parts
                .into_iter()
                .flat_map(edges)
                .any(|edge| is_switch(&edge))
    }

    pub(super) fn has_corners_in(&self, symbol: &Self) -> bool {
        self.parts_with(symbol).into_iter().any(is_corner)
    }

    /// Whether a symbol occurs in a function that is not analytic, such as `step` or `abs`.
    pub(in crate::algebra) fn has_corners(&self) -> bool {
        self.has_part(|part| is_corner(part) && !part.is_constant())
    }
}

fn is_corner(part: &Expr) -> bool {
    matches!(part.node(), Node::Call(function, _) if !function.is_analytic())
}

/// Whether this part has endless jumps, or pieces that its argument's zeros do not tell.
fn has_unlisted_edges(part: &Expr) -> bool {
    let is_unlisted = is_corner(part) && sides(part).is_none();
    !part.is_constant() && (is_unlisted || part.singular_set() == Some(SingularSet::Unknown))
}

/// What is zero or infinite where this part has a jump, a corner or a branch point.
fn edges(part: &Expr) -> Vec<Expr> {
    use Function::*;
    match (part.node(), part.operands()) {
        (Node::Power(_), [base, _]) if part.has_cut() => vec![base.clone()],
        (Node::Call(Step | Abs | Sign | Log | Atan, _), [x]) => vec![x.clone()],
        // The jumps nearest to 0 stand for all.
        (Node::Call(Floor | Ceil, _), [x]) => vec![x + Expr::one(), x.clone(), x - Expr::one()],
        (Node::Call(Mod, _), [x, modulus]) => vec![x + modulus, x.clone(), x - modulus],
        (Node::Call(Asin | Acos | Acosh | Atanh, _), [x]) => vec![x - Expr::one(), x + Expr::one()],
        (Node::Call(Special(function), _), [.., x]) if part.has_cut() => {
            vec![function.cut_coordinate(x)]
        }
        _ => Vec::new(),
    }
}

/// Functions of the symbols, free of `step` and `abs`, between whose zeros the formula is analytic.
pub(super) struct Switches {
    pub functions: Vec<Expr>,
    pub are_all: bool,
}

impl Switches {
    /// The symbols of the formula are positive.
    pub fn of(formula: &Expr) -> Self {
        let mut switches = Self {
            functions: Vec::new(),
            are_all: !formula.has_part(has_unlisted_edges),
        };
        for edge in postorder([formula], |part| !part.is_constant())
            .into_iter()
            .flat_map(edges)
        {
            let mut cases = vec![edge];
            let mut count = 1;
            while let Some(case) = cases.pop() {
                let parts = postorder([&case], |part| !part.is_constant());
                match parts
                    .into_iter()
                    .find(|part| is_corner(part) && !part.is_constant())
                {
                    Some(corner)
                        if count < MAX_CASES
                            && let Some(sides) = sides(corner) =>
                    {
                        count += 1;
                        cases.extend(sides.map(|side| case.subs(corner, &side)));
                    }
                    Some(_) => switches.are_all = false,
                    None => switches.add(&case),
                }
            }
        }
        switches
    }

    /// Adds the factors of the numerator and of the denominator that may be zero.
    pub fn add(&mut self, function: &Expr) {
        if function.is_constant() || function.is_positive() {
            return;
        }
        let factored = function
            .tidily_factored()
            .unwrap_or_else(|| function.clone());
        for base in factored
            .factors()
            .iter()
            .map(|factor| factor.base_and_exponent().0)
        {
            let has_sign = base.is_constant() || base.is_positive() || (-base).is_positive();
            if !has_sign && !self.functions.contains(base) {
                self.functions.push(base.clone());
            }
        }
    }
}

/// What a `step`, an `abs` or a `sign` is on either side of its switching point.
fn sides(corner: &Expr) -> Option<[Expr; 2]> {
    let argument = &corner.operands()[0];
    match corner.node() {
        Node::Call(Function::Step, _) => Some([Expr::zero(), Expr::one()]),
        Node::Call(Function::Abs, _) => Some([-argument, argument.clone()]),
        Node::Call(Function::Sign, _) if argument.is_real() => Some([-Expr::one(), Expr::one()]),
        _ => None,
    }
}
