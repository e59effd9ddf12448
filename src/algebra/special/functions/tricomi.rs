//! Tricomi's confluent hypergeometric function U(a, b, z) (DLMF 13.2).

use crate::algebra::special::prelude::*;

pub(crate) struct Tricomi;

impl Descriptor<3> for Tricomi {
    const SIGNATURE: &str = "hyperu(a, b, z)";
    const HELP: &str = "Tricomi's confluent hypergeometric function U.";
    const EXAMPLE: &str = "hyperu(1/2, 1, 2)";
    const ALIASES: &[&str] = &["hyperu", "hypergeometricu", "kummer_u"];
    const COST: u64 = 3000;
    const MAY_UNDERFLOW: bool = false;

    fn latex(arguments: [&str; 3]) -> Option<String> {
        latex_call("U", &arguments)
    }

    fn value<R: Real>([a, b, z]: [&Ball<R>; 3], goal: u32) -> Attempt<R> {
        confluent::u(a, b, z, goal)?.value()
    }

    fn rates<R: Real>([a, b, z]: [&Ball<R>; 3]) -> Option<[Magnitude; 3]> {
        let in_parameters = rate_in_parameters(&[a, b]) + rate_with_order(a, z);
        let degree = Magnitude::ONE + b.size() + (a.size() * z.size()).sqrt();
        Some([
            in_parameters,
            in_parameters,
            Magnitude::ONE + degree / z.size(),
        ])
    }

    fn singularities(_: [Option<i64>; 3]) -> SingularSet {
        SingularSet::Cut
    }

    fn parameter_poles(_: [&Expr; 3]) -> Option<Vec<Expr>> {
        Some(Vec::new())
    }

    /// 13.2.7, 13.2.8 and 13.2.22.
    fn exact_value([a, b, z]: [&Expr; 3]) -> Option<Expr> {
        let complement = number(1) - b;
        let c = a + &complement;
        if let Some(degree) = polynomial_degree(a) {
            let term = |k| {
                let weight = rising(a, k) * rising(&c, k) / factorial(k) * number(-1).powi(k);
                if k == degree {
                    weight
                } else {
                    weight * z.powi(degree - k)
                }
            };
            return Some(Expr::sum((0..=degree).map(term)));
        }
        if z.is_zero() && !a.is_pole_of_gamma() {
            let limit = complement.special(Special::Gamma) * inverse_gamma(&c);
            return if_positive(&complement, limit);
        }
        let through_c = || z.power(&complement) * Special::Tricomi.at([&c, &(number(2) - b), z]);
        polynomial_degree(&c).map(|_| through_c())
    }

    fn domain([a, _, z]: [&Expr; 3]) -> Domain {
        match (z.is_positive(), a.is_positive()) {
            (true, true) => Domain::Positive,
            (true, false) => Domain::Real,
            (false, _) => Domain::Complex,
        }
    }

    /// 13.3.22.
    fn derivative([a, b, z]: [&Expr; 3]) -> Option<Expr> {
        Some(-a * Special::Tricomi.at([&(a + number(1)), &(b + number(1)), z]))
    }

    fn hidden_range([a, _, z]: [Complex64; 3]) -> f64 {
        (-z.re).max(4.0 * (a * z).sqrt().re)
    }

    fn series_at([a, b, z]: [&Expr; 3], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        let c = a - b + number(1);
        let is_polynomial = a.is_pole_of_gamma() || c.is_pole_of_gamma();
        let at_zero = || match b.whole_order()? {
            Some(n @ 1..) => logarithmic_series(a, n - 1, z, build),
            // 13.2.40
            Some(_) => {
                let reflected = Special::Tricomi.at([&c, &(number(2) - b), z]);
                build.formula(z.power(&(number(1) - b)) * reflected)
            }
            None => build.formula(through_kummer(a, b, z)),
        };
        (centre.is_proved_zero() && !is_polynomial).then(at_zero)
    }

    /// 13.7.3.
    fn asymptotic_series(
        [a, b, z]: [&Expr; 3],
        _: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        let coefficient = |k| rising(a, k) * rising(&(a - b + number(1)), k) / factorial(k);
        Some(build.series(z.power(&-a), -z.recip(), coefficient))
    }

    fn contour_range(_: &Rational, is_rightwards: bool) -> Option<ContourRange> {
        is_rightwards.then_some(ContourRange::LeftPlane)
    }

    fn asymptotic_enclosure<S: Region + Evaluable>([a, b, z]: [&S; 3]) -> Option<(S, f64)> {
        let [first, second] = [central_value(a), central_value(a) - central_value(b) + 1.0];
        let order = first.norm().max(second.norm());
        let remainder = PolarBounds::of(z).remainder(3.0 * (first * second).norm() + 1.0, order)?;
        let leading = a.neg().mul(&z.ln()).exp();
        Some((leading.mul(&nearly(1.0, remainder)), remainder))
    }
}

/// 13.2.42, for a b that is not whole.
fn through_kummer(a: &Expr, b: &Expr, z: &Expr) -> Expr {
    let complement = number(1) - b;
    let c = a + &complement;
    let regular = complement.special(Special::Gamma) * Special::Kummer.at([a, b, z]);
    let singular = (-&complement).special(Special::Gamma)
        * z.power(&complement)
        * Special::Kummer.at([&c, &(number(2) - b), z]);
    regular * inverse_gamma(&c) + singular * inverse_gamma(a)
}

/// U(a, n + 1, z), by 13.2.9.
fn logarithmic_series(a: &Expr, n: i64, z: &Expr, build: &SeriesBuilder) -> Expanded {
    let b = number(n + 1);
    let weight = number(-1).powi(n + 1) * inverse_gamma(&(a - number(n))) / factorial(n);
    let logarithmic = &weight * z.ln() * Special::Kummer.at([a, &b, z]);
    let coefficient = |j: i64| {
        if j < n {
            let polar = factorial(n - j - 1) * rising(&(number(1 + n - j) - a), j) / factorial(j);
            return polar * inverse_gamma(a);
        }
        let k = j - n;
        let digammas =
            digamma(&(a + number(k))) - digamma(&number(k + 1)) - digamma(&number(j + 1));
        &weight * rising(a, k) / (rising(&b, k) * factorial(k)) * digammas
    };
    build.formula_and_series(logarithmic, z.powi(-n), z.clone(), coefficient)
}
