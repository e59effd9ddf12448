//! The operands of a formula that are followed along a curve.

use crate::algebra::{BinderKind, Expr, ExprMap, Function, Node, SingularSet, Tape, postorder};
use crate::invert::analysis::calls::as_special;
use crate::invert::analysis::normal_form::critical_operand;
use crate::invert::analysis::special::contour_range_of;

/// A higher power has peaks that are much narrower than those of its base.
const HIGH_POWER: u64 = 8;

/// What is asked of an operand. Each role asks for more than those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// The steps must resolve its changes, which an exponential would magnify.
    Exponent,
    /// The steps must resolve the changes of its logarithm. Its zeros are known, or harmless.
    Factor,
    /// It must have no zeros.
    Denominator,
    /// It must not be real and at most 0.
    Radicand,
    /// The transform itself, whose modulus must stay below a limit.
    Transform,
}

pub(in crate::invert) struct Watchlist {
    /// Has an output for each role.
    pub(super) tape: Tape,
    pub(super) roles: Vec<Role>,
    /// Whether all operands are real on the real axis, so that half of a curve tells all.
    pub(super) is_symmetric: bool,
    /// Whether an operand holds a function that is known by its values alone.
    pub is_opaque: bool,
    /// Whether an operand holds the root of an equation, which jumps at cuts that no formula shows.
    pub(super) has_roots: bool,
}

/// An operand with the most that is asked of it.
#[derive(Clone)]
struct Watched {
    operand: Expr,
    role: Role,
    is_opaque: bool,
}

impl Watchlist {
    /// For counting zeros: the operands that are known far out too, and then all, if there are
    /// others. A list with nothing to count is left out. `None` if a function may be singular
    /// anywhere.
    pub fn for_counting(transform: &Expr) -> Option<Vec<Self>> {
        let (all, _) = operands_of(transform)?;
        let mut transparent = all.clone();
        transparent.retain(|watched| !watched.is_opaque);
        let counted = |list: &[Watched]| {
            let is_counted = |watched: &&Watched| watched.role >= Role::Denominator;
            list.iter().filter(is_counted).count()
        };
        let mut lists = Vec::new();
        if counted(&transparent) > 0 {
            lists.push(Self::new(&transparent));
        }
        if counted(&all) > counted(&transparent) {
            lists.push(Self::new(&all));
        }
        Some(lists)
    }

    /// For following the modulus of the transform, where it is known to be analytic. Denominators
    /// that are known to have no zeros near the line make no peaks.
    pub fn for_the_modulus(transform: &Expr, is_zero_free: bool) -> Option<Self> {
        let (mut operands, is_opaque) = operands_of(transform)?;
        operands.retain(|watched| !(is_zero_free && watched.role >= Role::Denominator));
        for watched in &mut operands {
            watched.role = watched.role.min(Role::Factor);
        }
        operands.push(Watched {
            operand: transform.clone(),
            role: Role::Transform,
            is_opaque,
        });
        Some(Self::new(&operands))
    }

    fn new(list: &[Watched]) -> Self {
        let s = Expr::s();
        let outputs = Vec::from_iter(list.iter().map(|watched| watched.operand.clone()));
        let counted = list.iter().filter(|one| one.role == Role::Denominator);
        let parts = postorder(counted.map(|one| &one.operand), |part| part.depends_on(&s));
        let is_real = |part: &&Expr| part.depends_on(&s) || part.sign_or_zero().is_some();
        let is_root = |part: &Expr| {
            part.as_binder()
                .is_some_and(|x| x.kind() == BinderKind::Solve)
        };
        Self {
            tape: Tape::compile(&outputs, std::slice::from_ref(&s)),
            roles: list.iter().map(|watched| watched.role).collect(),
            is_symmetric: parts.iter().all(is_real),
            is_opaque: list.iter().any(|watched| watched.is_opaque),
            has_roots: outputs.iter().any(|output| output.has_part(is_root)),
        }
    }
}

/// Each operand once, and whether the transform itself is opaque.
fn operands_of(transform: &Expr) -> Option<(Vec<Watched>, bool)> {
    let s = Expr::s();
    let mut list: Vec<Watched> = Vec::new();
    let mut opacity: ExprMap<bool> = ExprMap::default();
    let mut formulas = vec![transform.clone()];
    while let Some(formula) = formulas.pop() {
        let is_a_section = formula != *transform;
        for part in formula.parts_with(&s) {
            if opacity.contains_key(part) {
                continue;
            }
            let holds_opaque = |formula: &Expr| {
                formula
                    .parts_with(&s)
                    .iter()
                    .any(|part| opacity.get(part) == Some(&true))
            };
            for (operand, role) in own_operands(part)? {
                // The zero of s - p is among the explicit singularities, or else it cancels.
                let is_explicit = role == Role::Denominator && operand.linear_in(&s).is_some();
                let role = if is_explicit && !is_a_section {
                    Role::Factor
                } else {
                    role
                };
                match list.iter_mut().find(|known| known.operand == operand) {
                    Some(known) => known.role = known.role.max(role),
                    None if operand.depends_on(&s) => list.push(Watched {
                        is_opaque: operand == *part || holds_opaque(&operand),
                        operand,
                        role,
                    }),
                    None => {}
                }
            }
            formulas.extend(part.binder_sections().into_iter().flatten());
            opacity.insert(part.clone(), contour_range_of(part, &s).is_none());
        }
    }
    Some((list, opacity.values().any(|&is_opaque| is_opaque)))
}

fn own_operands(part: &Expr) -> Option<Vec<(Expr, Role)>> {
    let mut operands = Vec::new();
    if let Some((special, parameters, argument)) = as_special(part) {
        let singularities = special.singularities_for(parameters);
        if singularities == SingularSet::Unknown {
            return None;
        }
        if !parameters.iter().all(Expr::is_constant) {
            let poles = special.parameter_poles(part.operands())?;
            operands.extend(poles.into_iter().map(|pole| (pole, Role::Radicand)));
        }
        if singularities != SingularSet::Empty {
            operands.push((special.cut_coordinate(argument), Role::Radicand));
        }
    } else if let Some(operand) = critical_operand(part) {
        let is_pole = part
            .base_and_exponent()
            .1
            .as_integer()
            .is_some_and(|n| n < 0);
        let role = if is_pole {
            Role::Denominator
        } else {
            Role::Radicand
        };
        operands.push((operand.clone(), role));
    }
    match part.node() {
        Node::Call(Function::Exp, arguments) => {
            operands.push((arguments[0].clone(), Role::Exponent))
        }
        // Even an entire function may have a narrow peak where an argument passes near 0.
        Node::Call(Function::Special(_), arguments) => {
            operands.extend(
                arguments
                    .iter()
                    .map(|argument| (argument.clone(), Role::Factor)),
            );
        }
        // So may an integral, where no operand shows it. Its flanks fall like those of a pole.
        _ if part.as_binding().is_some() => operands.push((part.clone(), Role::Factor)),
        Node::Power([base, exponent])
            if exponent.as_integer().is_some_and(|n| n > HIGH_POWER as i64) =>
        {
            operands.push((base.clone(), Role::Factor));
        }
        _ => {}
    }
    Some(operands)
}
