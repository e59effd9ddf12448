//! The parabolic cylinder function D_ν(z) (DLMF 12).

use crate::algebra::special::prelude::*;

pub(crate) struct ParabolicCylinder;

impl Descriptor<2> for ParabolicCylinder {
    const SIGNATURE: &str = "pcfd(nu, z)";
    const HELP: &str = "The parabolic cylinder function D.";
    const EXAMPLE: &str = "pcfd(-1/2, 1)";
    const ALIASES: &[&str] = &["pcfd", "paraboliccylinderd", "parabolic_cylinder_d"];
    const COST: u64 = 3000;

    fn latex([order, z]: [&str; 2]) -> Option<String> {
        latex_call(&format!("D_{{{order}}}"), &[z])
    }

    fn value<R: Real>([order, z]: [&Ball<R>; 2], goal: u32) -> Attempt<R> {
        confluent::parabolic_cylinder(order, z, goal)?.value()
    }

    fn rates<R: Real>([order, z]: [&Ball<R>; 2]) -> Option<[Magnitude; 2]> {
        let in_z = Magnitude::ONE + z.size() + order.size().sqrt();
        Some([rate_in_parameters(&[order, z]), in_z])
    }

    fn singularities(_: [Option<i64>; 2]) -> SingularSet {
        SingularSet::Empty
    }

    fn parameter_poles(_: [&Expr; 2]) -> Option<Vec<Expr>> {
        Some(Vec::new())
    }

    /// 12.7.2 and 12.2.6.
    fn exact_value([order, z]: [&Expr; 2]) -> Option<Expr> {
        if let Some(n) = polynomial_degree(&-order) {
            let term = |k: i64| {
                let weight = rising(&-order, 2 * k) / factorial(k) * number(-2).powi(-k);
                if 2 * k == n {
                    weight
                } else {
                    weight * z.powi(n - 2 * k)
                }
            };
            return Some(Expr::sum((0..=n / 2).map(term)) * gaussian(z));
        }
        // With an order that varies, Γ would bring in poles where the value is only zero.
        (z.is_zero() && order.as_rational().is_some()).then(|| {
            let scale = number(2).power(&(order * half())) * Expr::pi().sqrt();
            scale * inverse_gamma(&((number(1) - order) * half()))
        })
    }

    fn value_at_infinity(_: [&Expr; 2], sign: Ordering) -> Option<Expr> {
        sign.is_gt().then(Expr::zero)
    }

    fn domain([order, _]: [&Expr; 2]) -> Domain {
        if (-order).is_positive() {
            Domain::Positive
        } else {
            Domain::Real
        }
    }

    /// 12.8.3.
    fn derivative([order, z]: [&Expr; 2]) -> Option<Expr> {
        let of_order = |order: &Expr| Special::ParabolicCylinder.at([order, z]);
        Some(order * of_order(&(order - number(1))) - z * half() * of_order(order))
    }

    fn hidden_range([order, z]: [Complex64; 2]) -> f64 {
        (z * z).re.abs() / 2.0 + 2.0 * (z * (-order).sqrt()).re.abs()
    }

    fn asymptotic_series(
        [order, z]: [&Expr; 2],
        direction: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        let on_the_right = || build.formula(through_tricomi(order, z));
        direction.is_within(FRAC_PI_2).then(on_the_right)
    }

    /// If z grows like the root of s at most, it stays on the right along a contour.
    fn form_for_large_s(
        [order, z]: [&Expr; 2],
        growth: &dyn Fn(&Expr) -> Option<Ordering>,
    ) -> Option<Expr> {
        let is_slow = growth(z)?.is_gt() && growth(&(z.powi(2) / Expr::s())).is_none();
        is_slow.then(|| through_tricomi(order, z))
    }

    fn contour_range(power: &Rational, _: bool) -> Option<ContourRange> {
        (*power < ratio(1, 2)).then_some(ContourRange::LeftPlane)
    }
}

fn gaussian(z: &Expr) -> Expr {
    z.powi(2).scale(&ratio(-1, 4)).exp()
}

/// 12.7.14, for Re z > 0.
fn through_tricomi(order: &Expr, z: &Expr) -> Expr {
    let half_order = order * half();
    let amplitude = Special::Tricomi.at([&-&half_order, &half(), &(z.powi(2) * half())]);
    number(2).power(&half_order) * gaussian(z) * amplitude
}
