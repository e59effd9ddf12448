//! Gauss's hypergeometric function ₂F₁(a, b; c; z) (DLMF 15).

use crate::algebra::special::prelude::*;
use crate::error::Result;
use crate::number::special::gauss::hyp2f1;

pub(crate) struct Gauss;

impl Descriptor<4> for Gauss {
    const SIGNATURE: &str = "hyp2f1(a, b, c, z)";
    const HELP: &str =
        "Gauss's hypergeometric function. On its cut from 1 on, the limit from below.";
    const EXAMPLE: &str = "hyp2f1(1/2, 1/2, 1, 1/2)";
    const ALIASES: &[&str] = &["hyp2f1", "hypergeometric2f1"];
    const COST: u64 = 3000;
    const MAY_UNDERFLOW: bool = false;

    fn latex([a, b, c, z]: [&str; 4]) -> Option<String> {
        latex_call("{}_2F_1", &[a, &format!("{b}; {c}; {z}")])
    }

    fn check([a, b, c, _]: [&Expr; 4]) -> Result<()> {
        check_lower_parameter("hyp2f1", &[a, b], c)
    }

    fn value<R: Real>(arguments: [&Ball<R>; 4], goal: u32) -> Attempt<R> {
        hyp2f1(arguments, goal)?.value()
    }

    fn rates<R: Real>([a, b, c, z]: [&Ball<R>; 4]) -> Option<[Magnitude; 4]> {
        let complement = Self::cut_coordinate(z);
        let mut in_parameters = rate_in_parameters(&[a, b, c, z]) + rate_with_order(c, &complement);
        if complement.is_zero() {
            in_parameters += Magnitude::ONE / (c - a - b).real_part().size();
        }
        let in_c = in_parameters + Magnitude::ONE / pole_distance(c);
        // The exponents at 1 and at infinity, and near 0 the ratio of the first terms.
        let exponents = Magnitude::ONE + a.size() + b.size() + c.size();
        let product = (Magnitude::ONE + a.size()) * (Magnitude::ONE + b.size());
        let near_zero = product / pole_distance(c).max((product * z.size()).sqrt());
        let in_z = (exponents + near_zero) / complement.size();
        Some([in_parameters, in_parameters, in_c, in_z])
    }

    fn singularities(_: [Option<i64>; 4]) -> SingularSet {
        SingularSet::Cut
    }

    fn cut_coordinate<S: Scalar>(z: &S) -> S {
        z.integer(1).sub(z)
    }

    fn parameter_poles([a, b, c, z]: [&Expr; 4]) -> Option<Vec<Expr>> {
        (!z.is_one() || (c - a - b).is_constant()).then(|| vec![c.clone()])
    }

    /// A polynomial, or by 15.8.1 one times a power; and Gauss's sum, 15.4.20.
    fn exact_value(arguments @ [a, b, c, z]: [&Expr; 4]) -> Option<Expr> {
        if Self::check(arguments).is_err() {
            return Some(Expr::undefined());
        }
        if z.is_zero() {
            return Some(number(1));
        }
        if a.is_pole_of_gamma() || b.is_pole_of_gamma() {
            return hypergeometric_polynomial(&[a, b], &[c], z);
        }
        let excess = c - a - b;
        if z.is_one() {
            return if_positive(&excess, coefficient_at_one(a, b, c));
        }
        let polynomial = hypergeometric_polynomial(&[&(c - a), &(c - b)], &[c], z)?;
        Some((number(1) - z).power(&excess) * polynomial)
    }

    fn domain([.., z]: [&Expr; 4]) -> Domain {
        if Self::cut_coordinate(z).sign().is_some_and(Ordering::is_ge) {
            Domain::Real
        } else {
            Domain::Complex
        }
    }

    /// 15.5.1.
    fn derivative([a, b, c, z]: [&Expr; 4]) -> Option<Expr> {
        let next = [a, b, c].map(|x| x + number(1));
        Some(a * b / c * Special::Gauss.at([&next[0], &next[1], &next[2], z]))
    }

    fn hidden_range(_: [Complex64; 4]) -> f64 {
        0.0
    }

    /// 15.10.21, or 15.8.10 if c - a - b is whole.
    fn series_at(
        [a, b, c, z]: [&Expr; 4],
        centre: &Expr,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        let (w, excess) = (number(1) - z, c - a - b);
        let [gap_a, gap_b] = [c - a, c - b];
        let term = |a: &Expr, b: &Expr| {
            let lower = a + b - c + number(1);
            coefficient_at_one(a, b, c) * Special::Gauss.at([a, b, &lower, &w])
        };
        let at_one = || match excess.whole_order()? {
            Some(m @ 0..) => logarithmic_series([a, b], m, &w, number(1), build),
            Some(m) => logarithmic_series([&gap_a, &gap_b], -m, &w, w.powi(m), build),
            None => build.formula(term(a, b) + w.power(&excess) * term(&gap_a, &gap_b)),
        };
        let ends = [a, b, c, &gap_a, &gap_b]
            .iter()
            .any(|x| x.is_pole_of_gamma());
        (Self::cut_coordinate(centre).is_proved_zero() && !ends).then(at_one)
    }

    /// Pfaff's transformation, 15.8.1, takes infinity to 1.
    fn asymptotic_series(
        [a, b, c, z]: [&Expr; 4],
        direction: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        let w = number(1) - z;
        let transformed = Special::Gauss.at([a, &(c - b), c, &(number(1) - w.recip())]);
        // Along the cut the two sides differ.
        let is_off_the_cut = direction.is_leftwards() || direction.side().is_some();
        (is_off_the_cut && !c.is_pole_of_gamma()).then(|| build.formula(w.power(&-a) * transformed))
    }

    fn contour_range(_: &Rational, is_rightwards: bool) -> Option<ContourRange> {
        (!is_rightwards).then_some(ContourRange::LeftPlane)
    }
}

/// Γ(c)·Γ(c - a - b)/(Γ(c - a)·Γ(c - b)).
fn coefficient_at_one(a: &Expr, b: &Expr, c: &Expr) -> Expr {
    let above = c.special(Special::Gamma) * (c - a - b).special(Special::Gamma);
    above * inverse_gamma(&(c - a)) * inverse_gamma(&(c - b))
}

/// `factor`·₂F₁(a, b; a + b + m; 1 - w), for a whole m from 0.
fn logarithmic_series(
    [a, b]: [&Expr; 2],
    m: i64,
    w: &Expr,
    factor: Expr,
    build: &SeriesBuilder,
) -> Expanded {
    let [top_a, top_b] = [a, b].map(|x| x + number(m));
    let factor = factor * (a + &top_b).special(Special::Gamma);
    let weight = -number(-1).powi(m) * inverse_gamma(a) * inverse_gamma(b);
    let regular = Special::Gauss.at([&top_a, &top_b, &number(m + 1), w]);
    let logarithmic = &factor * &weight / factorial(m) * w.powi(m) * w.ln() * regular;
    let coefficient = |j: i64| {
        if j < m {
            let above = rising(a, j) * rising(b, j) * factorial(m - j - 1) * number(-1).powi(j);
            return above / factorial(j) * inverse_gamma(&top_a) * inverse_gamma(&top_b);
        }
        let k = j - m;
        let digammas = digamma(&(&top_a + number(k))) + digamma(&(&top_b + number(k)))
            - digamma(&number(k + 1))
            - digamma(&number(j + 1));
        &weight * rising(&top_a, k) * rising(&top_b, k) / (factorial(k) * factorial(j)) * digammas
    };
    build.formula_and_series(logarithmic, factor, w.clone(), coefficient)
}
