//! Kummer's confluent hypergeometric function M(a, b, z) (DLMF 13.2).

use crate::algebra::special::prelude::*;
use crate::error::Result;

pub(crate) struct Kummer;

impl Descriptor<3> for Kummer {
    const SIGNATURE: &str = "hyp1f1(a, b, z)";
    const HELP: &str = "Kummer's confluent hypergeometric function M.";
    const EXAMPLE: &str = "hyp1f1(1/2, 3/2, -1)";
    const ALIASES: &[&str] = &["hyp1f1", "hypergeometric1f1", "kummer_m"];

    fn latex([a, b, z]: [&str; 3]) -> Option<String> {
        latex_call("{}_1F_1", &[&format!("{a}; {b}; {z}")])
    }

    fn check([a, b, _]: [&Expr; 3]) -> Result<()> {
        check_lower_parameter("hyp1f1", &[a], b)
    }

    fn value<R: Real>([a, b, z]: [&Ball<R>; 3], goal: u32) -> Attempt<R> {
        confluent::m(a, b, z, goal)?.value()
    }

    fn rates<R: Real>([a, b, z]: [&Ball<R>; 3]) -> Option<[Magnitude; 3]> {
        let in_parameters = rate_in_parameters(&[a, b, z]);
        let numerator = Magnitude::ONE + a.size();
        let in_z = numerator / pole_distance(b).max((numerator * z.size()).sqrt());
        let in_b = in_parameters + Magnitude::ONE / pole_distance(b);
        Some([in_parameters, in_b, Magnitude::ONE + in_z])
    }

    fn singularities(_: [Option<i64>; 3]) -> SingularSet {
        SingularSet::Empty
    }

    fn parameter_poles([_, b, _]: [&Expr; 3]) -> Option<Vec<Expr>> {
        Some(vec![b.clone()])
    }

    /// A polynomial, or by 13.2.39 one times exp(z).
    fn exact_value(arguments @ [a, b, z]: [&Expr; 3]) -> Option<Expr> {
        if Self::check(arguments).is_err() {
            return Some(Expr::undefined());
        }
        if z.is_zero() {
            return Some(number(1));
        }
        let reflected = || Some(z.exp() * hypergeometric_polynomial(&[&(b - a)], &[b], &-z)?);
        hypergeometric_polynomial(&[a], &[b], z)
            .or_else(|| (!b.is_pole_of_gamma()).then(reflected)?)
    }

    fn domain([a, b, z]: [&Expr; 3]) -> Domain {
        if b.is_positive() && ((a.is_positive() && z.is_positive()) || is_between(a, b)) {
            Domain::Positive
        } else {
            Domain::Real
        }
    }

    /// 13.3.15.
    fn derivative([a, b, z]: [&Expr; 3]) -> Option<Expr> {
        Some(a / b * Special::Kummer.at([&(a + number(1)), &(b + number(1)), z]))
    }

    fn hidden_range([a, _, z]: [Complex64; 3]) -> f64 {
        z.re.abs() + 4.0 * (a * z).sqrt().re
    }

    /// The larger term of 13.7.2.
    fn asymptotic_series(
        [a, b, z]: [&Expr; 3],
        direction: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        let (a, w, growth) = if direction.is_leftwards() {
            (b - a, -z, number(1))
        } else {
            direction.is_within(FRAC_PI_2).then_some(())?;
            (a.clone(), z.clone(), z.exp())
        };
        // Where that term vanishes, the other one leads.
        a.whole_in_disguise()
            .ok()?
            .is_none_or(|n| n > 0)
            .then_some(())?;
        let leading = growth * w.power(&(&a - b)) * b.special(Special::Gamma) * inverse_gamma(&a);
        let coefficient = |k| rising(&(b - &a), k) * rising(&(number(1) - &a), k) / factorial(k);
        Some(build.series(leading, w.recip(), coefficient))
    }

    /// For whole 0 < a < b, both terms of 13.2.41 are elementary.
    fn form_for_large_s(
        [a, b, z]: [&Expr; 3],
        growth: &dyn Fn(&Expr) -> Option<Ordering>,
    ) -> Option<Expr> {
        let is_elementary =
            (1..b.as_integer().filter(|b| *b <= MAX_DEGREE)?).contains(&a.as_integer()?);
        growth(z).filter(|_| is_elementary)?;
        let term = |a: &Expr, z: &Expr| {
            number(-1).power(a) * Special::Tricomi.at([a, b, z]) * inverse_gamma(&(b - a))
        };
        Some(b.special(Special::Gamma) * (term(a, z) + z.exp() * term(&(b - a), &-z)))
    }

    /// With z proportional to s, it hides a delay that has no real transform of its own.
    fn contour_range(power: &Rational, _: bool) -> Option<ContourRange> {
        (*power < Rational::ONE).then_some(ContourRange::LeftPlane)
    }
}

/// Whether 0 < a < b, so that the function is a mean of exponentials.
fn is_between(a: &Expr, b: &Expr) -> bool {
    a.is_positive() && (b - a).is_positive()
}
