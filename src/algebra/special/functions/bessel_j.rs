//! The Bessel function J_ν(z) (DLMF 10.2). Most of it comes from I_ν, a quarter turn away.

use super::bessel_i::{BesselI, is_negative_whole, series_at_zero, value_at_zero};
use super::bessel_i_scaled::{bound_in_unit_disc, leading_terms};
use super::bessel_k_scaled::hankel_remainder;
use crate::algebra::special::prelude::*;

pub(crate) struct BesselJ;

impl Descriptor<2> for BesselJ {
    const SIGNATURE: &str = "besselj(nu, z)";
    const HELP: &str = "The Bessel function of the first kind.";
    const EXAMPLE: &str = "besselj(0:2, 1)";
    const ALIASES: &[&str] = &["besselj"];
    const COST: u64 = 100;
    const MAY_UNDERFLOW: bool = false;

    fn latex([order, z]: [&str; 2]) -> Option<String> {
        latex_call(&format!("J_{{{order}}}"), &[z])
    }

    fn value<R: Real>([order, z]: [&Ball<R>; 2], goal: u32) -> Attempt<R> {
        bessel::j(order, z, goal)?.value()
    }

    fn rates<R: Real>(arguments: [&Ball<R>; 2]) -> Option<[Magnitude; 2]> {
        BesselI::rates(arguments)
    }

    fn singularities(whole: [Option<i64>; 2]) -> SingularSet {
        BesselI::singularities(whole)
    }

    fn parameter_poles(_: [&Expr; 2]) -> Option<Vec<Expr>> {
        Some(Vec::new())
    }

    /// 10.4.1.
    fn exact_value([order, z]: [&Expr; 2]) -> Option<Expr> {
        if z.is_zero() {
            return value_at_zero(order);
        }
        let opposite = || number(-1).power(order) * Special::BesselJ.at([&-order, z]);
        is_negative_whole(order).then(opposite)
    }

    fn value_at_infinity(_: [&Expr; 2], _: Ordering) -> Option<Expr> {
        Some(number(0))
    }

    fn domain(arguments: [&Expr; 2]) -> Domain {
        BesselI::domain(arguments).min(Domain::Real)
    }

    /// 10.6.1.
    fn derivative([order, z]: [&Expr; 2]) -> Option<Expr> {
        let [below, above] =
            [-1, 1].map(|shift| Special::BesselJ.at([&(order + number(shift)), z]));
        Some((below - above).scale(&ratio(1, 2)))
    }

    fn hidden_range([_, z]: [Complex64; 2]) -> f64 {
        2.0 * z.im.abs()
    }

    fn series_at([order, z]: [&Expr; 2], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        centre
            .is_proved_zero()
            .then(|| series_at_zero(order, z, -1, build))
    }

    /// 10.27.6.
    fn asymptotic_series(
        [order, z]: [&Expr; 2],
        direction: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        let turn = Expr::i() * number(direction.side()?);
        let phase = (&turn * order * Expr::pi() * half()).exp();
        Some(build.formula(phase * Special::BesselI.at([order, &(-turn * z)])))
    }

    /// J_n(z) = (z/w)^n·I_n(w) with w² = -z², where z grows along the imaginary axis, as sqrt(-s)
    /// does.
    fn form_for_large_s(
        [order, z]: [&Expr; 2],
        growth: &dyn Fn(&Expr) -> Option<Ordering>,
    ) -> Option<Expr> {
        let n = order.as_integer()?;
        let square = -z.powi(2);
        let w = growth(&square)?.is_gt().then(|| square.sqrt())?;
        Some((z / &w).powi(n) * BesselI::scaled_form([order, &w])?)
    }

    fn contour_range(power: &Rational, is_rightwards: bool) -> Option<ContourRange> {
        BesselI::contour_range(power, is_rightwards)
    }

    fn logarithmic_derivative_bound([order, z]: [&Enclosure; 2]) -> f64 {
        match PolarBounds::of(z).most {
            most @ ..1.0 => bound_in_unit_disc(central_value(order), most),
            _ => f64::INFINITY,
        }
    }

    /// J_ν(z) = exp(±νπi/2)·I_ν(∓iz), where the signs are those of the half-plane.
    fn asymptotic_enclosure<S: Region + Evaluable>([order, z]: [&S; 2]) -> Option<(S, f64)> {
        let order = central_value(order);
        let remainder = hankel_remainder(order, z)?;
        let angle = PolarBounds::of(z).angle;
        let side = if angle.low > -0.25 * PI {
            1.0
        } else if angle.high < 0.25 * PI {
            -1.0
        } else {
            return None;
        };
        let w = z.mul(&nearly(-side * Complex64::I, 0.0));
        let (_, is_off_the_cut) = w.values().principal_angle();
        let phase = nearly((side * FRAC_PI_2 * Complex64::I * order).exp(), 0.0);
        let values = || {
            leading_terms(order, &w, remainder)
                .mul(&w.exp())
                .mul(&phase)
        };
        is_off_the_cut.then(|| (values(), remainder))
    }
}
