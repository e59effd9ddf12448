//! A transform in two variables, in the coordinates that suit the ray through one point (t, w).
//!
//! With s·t = p/2 + z and v·w = p/2 - z, the kernel exp(s·t + v·w) is exp(p): p belongs to the
//! distance along the ray, and z to that across it.

use super::normal_form::is_worth_splitting;
use crate::algebra::{Evaluator, Expr, Function, Node, Tape, postorder, rationals};
use crate::number::{Ball, Real, Scalar};
use num_complex::Complex64;
use std::cmp::Ordering;

/// Where a formula is looked at for its sign at large s and v, as powers of two.
const FAR_POINTS: [[i64; 2]; 2] = [[30, 150], [150, 30]];

/// F(s, v) as a function of p and z.
pub(in crate::invert) struct RayTransform {
    tape: Tape,
    /// The linear forms a·p + b·z + c in the formula, as [a, b, c].
    forms: Vec<[Complex64; 3]>,
    /// A kink that is not on the ray is at least 2^-this away, as far as the numbers show.
    pub resolution: f64,
}

/// The coefficients [a, b, c] of a·s + b·v + c.
pub(in crate::invert) type LinearForm = [Expr; 3];

/// A part of a formula in new variables, with its coefficients if it is linear.
type Rewritten = (Expr, Option<LinearForm>);

impl RayTransform {
    pub fn new(transform: &Expr, [t, w]: &[Expr; 2]) -> Self {
        let half = Expr::ratio(1, 2);
        let s = [&half / t, t.recip(), Expr::zero()];
        let v = [half / w, -w.recip(), Expr::zero()];
        let (formula, forms) = with_forms_for_variables(transform, [s, v]);
        let slopes = forms.iter().map(|form| form[1].accurate_ball());
        let closest = slopes
            .filter(|slope| !slope.contains_zero())
            .map(|slope| -slope.size().log2());
        let numbers = postorder([&formula], |_| true)
            .into_iter()
            .filter_map(Expr::as_rational);
        let longest = numbers.map(|number| rationals::bits(number) as f64);
        Self {
            resolution: closest.chain(longest).fold(0.0, f64::max),
            forms: forms
                .iter()
                .map(|form| form.each_ref().map(Expr::to_complex))
                .collect(),
            tape: Tape::compile(&[formula], &[Expr::s(), Expr::v()]),
        }
    }

    /// Takes p and z.
    pub fn evaluator<R: Real>(&self, bits: u32) -> impl FnMut(Ball<R>, Ball<R>) -> Ball<R> {
        let mut constants = Evaluator::new(bits);
        let mut program = self.tape.bind(|constant| constants.value(constant));
        move |p, z| program.value(&[p, z])
    }

    /// A rough count of the multiplications in one evaluation.
    pub fn cost(&self) -> u64 {
        self.tape.cost()
    }

    /// The z at which a linear form vanishes. Most singularities lie at or near these.
    pub fn likely_singularities(&self, p: Complex64) -> impl Iterator<Item = Complex64> {
        let zeros = self.forms.iter().map(move |[a, b, c]| -(a * p + c) / b);
        zeros.filter(|z| z.is_finite())
    }
}

/// The transform with `s` and `v` exchanged.
pub(in crate::invert) fn transposed(transform: &Expr) -> Expr {
    transform.subs_all(&[(Expr::s(), Expr::v()), (Expr::v(), Expr::s())])
}

/// Those in which the variables occur.
pub(in crate::invert) fn linear_forms(transform: &Expr) -> Vec<LinearForm> {
    let themselves = [[1, 0, 0], [0, 1, 0]].map(|form| form.map(Expr::from));
    with_forms_for_variables(transform, themselves).1
}

/// The formula with these in the place of s and v, and the linear forms in the result. Each is
/// collected exactly, so that a variable which cancels in it does so however large it is.
pub(in crate::invert) fn with_forms_for_variables(
    transform: &Expr,
    [s, v]: [LinearForm; 2],
) -> (Expr, Vec<LinearForm>) {
    let written = |[a, b, c]: &LinearForm| a * Expr::s() + b * Expr::v() + c;
    let mut forms: Vec<LinearForm> = Vec::new();
    let mut list = |form: &LinearForm| {
        let is_constant = form[0].is_zero() && form[1].is_zero();
        if !is_constant && !forms.contains(form) {
            forms.push(form.clone());
        }
    };
    let rewrite = |part: &Expr, operands: &[&Rewritten]| -> Rewritten {
        let (linear, others): (Vec<&Rewritten>, Vec<_>) =
            operands.iter().partition(|(_, form)| form.is_some());
        let form = match part.node() {
            _ if part.is_constant() => {
                return (
                    part.clone(),
                    Some([Expr::zero(), Expr::zero(), part.clone()]),
                );
            }
            _ if *part == Expr::s() => Some(s.clone()),
            _ if *part == Expr::v() => Some(v.clone()),
            Node::Sum(_) => Some(sum_of_forms(&linear)),
            Node::Product(_) if others.is_empty() => product_of_forms(&linear),
            _ => None,
        };
        match form {
            Some(form) if others.is_empty() => (written(&form), Some(form)),
            Some(form) => {
                list(&form);
                let rest = Expr::sum(others.iter().map(|(term, _)| term.clone()));
                (written(&form) + rest, None)
            }
            None => {
                linear.iter().flat_map(|(_, form)| form).for_each(&mut list);
                let operands = operands.iter().map(|(operand, _)| operand.clone());
                (part.with_operands(operands.collect()), None)
            }
        }
    };
    let (formula, whole) = transform.fold(|part| !part.is_constant(), rewrite);
    whole.iter().for_each(list);
    (formula, forms)
}

fn sum_of_forms(terms: &[&Rewritten]) -> LinearForm {
    std::array::from_fn(|k| {
        let forms = terms.iter().flat_map(|(_, form)| form);
        let sum = Expr::sum(forms.map(|form| form[k].clone()));
        if sum.is_proved_zero() {
            Expr::zero()
        } else {
            sum
        }
    })
}

/// `None` unless all factors but one are constant.
fn product_of_forms(factors: &[&Rewritten]) -> Option<LinearForm> {
    let (constants, varying): (Vec<&Rewritten>, Vec<_>) =
        factors.iter().partition(|(factor, _)| factor.is_constant());
    let [(_, Some(form))] = varying[..] else {
        return None;
    };
    let constant = Expr::product(constants.iter().map(|(factor, _)| factor.clone()));
    Some(form.each_ref().map(|coefficient| coefficient * &constant))
}

/// The same function for large s and v, with its roots and logarithms taken factor by factor. The
/// principal value of a root of three factors has a cut in the right half-planes.
pub(in crate::invert) fn with_factors_apart(transform: &Expr) -> Expr {
    let take_apart = |part: &Expr, operands: &[&Expr]| {
        let part = part.rebuilt(operands);
        let (operand, exponent) = match (part.node(), part.operands()) {
            _ if part.is_constant() => return part,
            (Node::Power(_), [base, exponent]) if exponent.as_integer().is_none() => {
                (base, Some(exponent))
            }
            (Node::Call(Function::Log, _), [argument]) => (argument, None),
            _ => return part,
        };
        let powers: Vec<_> = operand
            .factors()
            .iter()
            .map(Expr::base_and_exponent)
            .collect();
        let is_splittable =
            |(base, power): &(&Expr, Expr)| power.is_real() && is_positive_far_out(base);
        if !powers.iter().all(is_splittable) {
            return part;
        }
        let pieces = powers.iter().map(|(base, power)| match exponent {
            Some(exponent) => with_linear_factors(&base.power(&(power * exponent)), base),
            None => power * with_linear_factors(&base.ln(), base),
        });
        match exponent {
            Some(_) => Expr::product(pieces),
            None => Expr::sum(pieces),
        }
    };
    transform.fold(|part| !part.is_constant(), take_apart)
}

/// `None` where it is not real, or has no known sign.
fn signs_far_out(formula: &Expr) -> [Option<Ordering>; 2] {
    FAR_POINTS.map(|powers| {
        let [s, v] = powers.map(|power| Expr::from(2).powi(power));
        let value = formula
            .subs_all(&[(Expr::s(), s), (Expr::v(), v)])
            .ball(256);
        value.sign().filter(|_| value.im().is_zero())
    })
}

fn is_positive_far_out(formula: &Expr) -> bool {
    signs_far_out(formula) == [Some(Ordering::Greater); 2]
}

/// A formula with the same singularities, but for the zeros of denominators that change sign at
/// large s and v. In a transform those cancel, as in (G(s) - G(v))/(v - s). `None` if there are
/// none.
pub(in crate::invert) fn without_removable_poles(transform: &Expr) -> Option<Expr> {
    let is_mixed = |part: &Expr| part.depends_on(&Expr::s()) && part.depends_on(&Expr::v());
    let changes_sign = |part: &Expr| {
        let (base, exponent) = part.base_and_exponent();
        exponent
            .as_integer()
            .filter(|&power| power < 0 && is_mixed(base))?;
        let [first, second] = signs_far_out(base);
        Some(first? != second?)
    };
    let replaced = |part: &Expr, operands: &[&Expr]| match changes_sign(part) {
        Some(true) => operands[0].clone(),
        _ => part.rebuilt(operands),
    };
    Some(transform.fold(is_mixed, replaced)).filter(|without| without != transform)
}

/// Splits the base of a root or a logarithm, if it is a polynomial of at least the third degree in
/// one linear form. Lower degrees have no cut right of their zeros.
fn with_linear_factors(branched: &Expr, base: &Expr) -> Expr {
    let (s, v) = (Expr::s(), Expr::v());
    let is_of_high_degree = |x: &Expr| base.is_rational_in(x) && base.diff(x).diff(x).depends_on(x);
    if !base.depends_on(&s) && is_of_high_degree(&v) {
        return branched.with_linear_factors_of(&v, is_worth_splitting);
    }
    if !is_of_high_degree(&s) {
        return branched.clone();
    }
    let rate = (base.diff(&v) / base.diff(&s)).tidied();
    if !rate.is_constant() || !rate.is_finite() {
        return branched.clone();
    }
    let along = branched.subs(&v, &Expr::zero());
    along
        .with_linear_factors_of(&s, is_worth_splitting)
        .subs(&s, &(&s + rate * v))
}
