//! The Mittag-Leffler function E_a,b(z) (DLMF 10.46).

use crate::algebra::special::prelude::*;
use crate::error::{Result, bail};
use crate::number::special::mittag_leffler;
use crate::number::special::parameter::{log_distance, whole};

/// Beyond the sector in which the function grows, its exponential part matters up to this angle,
/// and then only up to this modulus of its exponent.
const SECTOR_MARGIN: f64 = 0.2;
const FADED_EXPONENT: f64 = 100.0;

pub(crate) struct MittagLeffler;

impl Descriptor<3> for MittagLeffler {
    const SIGNATURE: &str = "mittag_leffler(a, b, z)";
    const HELP: &str = "The Mittag-Leffler function: the sum of z^k/gamma(a*k + b) over k from 0.";
    const EXAMPLE: &str = "mittag_leffler(0.7, 1, -2)";
    const ALIASES: &[&str] = &["mittag_leffler", "mittagleffler", "mittaglefflere"];
    const COST: u64 = 4000;

    fn latex([a, b, z]: [&str; 3]) -> Option<String> {
        latex_call(&format!("E_{{{a}, {b}}}"), &[z])
    }

    fn check([a, ..]: [&Expr; 3]) -> Result<()> {
        if a.is_constant() && a.accurate_ball().sign().is_some_and(Ordering::is_le) {
            bail!(
                "the a of mittag_leffler must have a positive real part, not {}",
                a.abridged()
            );
        }
        Ok(())
    }

    fn value<R: Real>(arguments: [&Ball<R>; 3], goal: u32) -> Attempt<R> {
        mittag_leffler::value(arguments, goal)?.value()
    }

    /// Its exponential part is like exp(z^(1/a)).
    fn rates<R: Real>([a, b, z]: [&Ball<R>; 3]) -> Option<[Magnitude; 3]> {
        let order = a.re().to_f64();
        let turn = z.im().atan2(z.re()).to_f64().abs();
        let may_grow = !a.im().is_zero() || turn <= (FRAC_PI_2 + SECTOR_MARGIN) * order;
        let mut exponent = Magnitude::exp(z.size().ln() / order);
        if !may_grow && whole(a) != Some(1) {
            exponent = exponent.min(Magnitude::of(FADED_EXPONENT));
        }
        let log_exponent = log_distance(z).min(z.size().to_f64()) / order;
        let in_b = rate_in_parameters(&[b]) + Magnitude::of(log_exponent);
        let steepness = (Magnitude::of(2.0) + exponent + b.size()) * (1.0 + 1.0 / order);
        Some([
            in_b * steepness,
            in_b,
            steepness / z.size().max(Magnitude::ONE),
        ])
    }

    fn singularities(_: [Option<i64>; 3]) -> SingularSet {
        SingularSet::Empty
    }

    /// It is entire in b, but the imaginary axis is a boundary for a.
    fn parameter_poles([a, ..]: [&Expr; 3]) -> Option<Vec<Expr>> {
        a.is_constant().then(Vec::new)
    }

    fn exact_value([a, b, z]: [&Expr; 3]) -> Option<Expr> {
        // With a b that varies, Γ would bring in poles.
        b.as_rational()?;
        if z.is_zero() {
            Some(inverse_gamma(b))
        } else if a.is_one() && b.is_pole_of_gamma() {
            Some(z.power(&(number(1) - b)) * z.exp())
        } else if a.is_one() {
            Some(Special::Kummer.at([a, b, z]) * inverse_gamma(b))
        } else {
            (*a == half() && b.is_one()).then(|| (-z).special(Special::ErfcScaled))
        }
    }

    fn domain(_: [&Expr; 3]) -> Domain {
        Domain::Real
    }

    /// Term by term, in the form that does not divide by z.
    fn derivative([a, b, z]: [&Expr; 3]) -> Option<Expr> {
        let at = |b: Expr| Special::MittagLeffler.at([a, &b, z]);
        Some((at(a + b - number(1)) + (number(1) - b) * at(a + b)) / a)
    }

    fn hidden_range([a, _, z]: [Complex64; 3]) -> f64 {
        2.0 * z.norm().powf(1.0 / a.re)
    }

    fn series_at([a, b, z]: [&Expr; 3], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        let coefficient = |k| inverse_gamma(&(a * number(k) + b));
        let at_zero = || build.series(number(1), z.clone(), coefficient);
        centre.is_proved_zero().then(at_zero)
    }

    /// Outside the sector |arg z| ≤ aπ/2 it is algebraic.
    fn asymptotic_series(
        [a, b, z]: [&Expr; 3],
        direction: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        let is_algebraic = a.is_constant()
            && a.is_positive()
            && !a.is_one()
            && !direction.is_within(a.to_f64() * FRAC_PI_2 + 1e-6);
        let coefficient = |k| inverse_gamma(&(b - a * number(k + 1)));
        is_algebraic.then(|| build.series(-z.recip(), z.recip(), coefficient))
    }
}
