//! Lambert's W (DLMF 4.13). The principal branch has a descriptor of its own, since the others have
//! another cut and are not conjugate symmetric.

use crate::algebra::special::prelude::*;
use crate::error::{Result, bail};
use crate::number::special::lambert;
use crate::number::special::parameter::whole;

/// The highest branch, on either side.
const MAX_BRANCH: i64 = 1_000_000;

pub(crate) struct Lambert;

impl Descriptor<1> for Lambert {
    const SIGNATURE: &str = "lambertw(z, k?)";
    const HELP: &str = "Lambert's function: the root w of w*exp(w) = z on the branch k. The \
                        default is 0, and -1 has the real roots below -1.";
    const EXAMPLE: &str = "lambertw(-1/4, [0, -1])";
    const ALIASES: &[&str] = &["lambertw", "lambert_w"];
    const COST: u64 = 100;
    const MAY_UNDERFLOW: bool = false;

    fn latex([z]: [&str; 1]) -> Option<String> {
        latex_call("W", &[z])
    }

    fn with_option([z]: [&Expr; 1], branch: &Expr) -> Result<Expr> {
        if branch.is_zero() {
            return Ok(z.special(Special::Lambert));
        }
        LambertBranch::check([branch, z])?;
        Ok(Special::LambertBranch.at([branch, z]))
    }

    fn value<R: Real>([z]: [&Ball<R>; 1], _: u32) -> Attempt<R> {
        Ok(lambert::w(0, z))
    }

    fn rates<R: Real>([z]: [&Ball<R>; 1]) -> Option<[Magnitude; 1]> {
        let nearest = z.size().min(Self::cut_coordinate(z).size());
        Some([Magnitude::ONE / nearest])
    }

    fn singularities(_: [Option<i64>; 1]) -> SingularSet {
        SingularSet::Cut
    }

    fn cut_coordinate<S: Scalar>(z: &S) -> S {
        z.add(&z.integer(-1).exp())
    }

    fn exact_value([z]: [&Expr; 1]) -> Option<Expr> {
        if z.is_zero() {
            return Some(number(0));
        }
        evident_root(z).filter(|w| (w + number(1)).sign().is_some_and(Ordering::is_ge))
    }

    fn value_at_infinity(_: [&Expr; 1], sign: Ordering) -> Option<Expr> {
        sign.is_gt().then(infinity)
    }

    fn domain([z]: [&Expr; 1]) -> Domain {
        if z.is_positive() {
            Domain::Positive
        } else if Self::cut_coordinate(z).sign().is_some_and(Ordering::is_ge) {
            Domain::Real
        } else {
            Domain::Complex
        }
    }

    fn derivative([z]: [&Expr; 1]) -> Option<Expr> {
        Some(slope(&z.special(Special::Lambert)))
    }

    fn hidden_range(_: [Complex64; 1]) -> f64 {
        0.0
    }

    /// 4.13.5 and 4.13.6.
    fn series_at([z]: [&Expr; 1], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        if centre.is_proved_zero() {
            let coefficient = |k: i64| number(-k - 1).powi(k) / factorial(k + 1);
            return Some(build.series(z.clone(), z.clone(), coefficient));
        }
        let root = (number(2) * (number(1).exp() * z + number(1))).sqrt();
        let at_branch_point = || build.series(number(1), root, branch_point_coefficient);
        Self::cut_coordinate(centre)
            .is_proved_zero()
            .then(at_branch_point)
    }

    fn contour_range(_: &Rational, is_rightwards: bool) -> Option<ContourRange> {
        is_rightwards.then_some(ContourRange::LeftPlane)
    }

    /// z·W′/W is 1/(1 + W), and Re W is above -1/2 in these regions.
    fn logarithmic_derivative_bound([z]: [&Enclosure; 1]) -> f64 {
        let bounds = PolarBounds::of(z);
        if bounds.most < 0.3 || bounds.least > 0.8 || bounds.is_on_the_right(0.0) {
            2.0
        } else {
            f64::INFINITY
        }
    }
}

pub(crate) struct LambertBranch;

impl Descriptor<2> for LambertBranch {
    const SIGNATURE: &str = "lambertw(k, z)";
    const HELP: &str = Lambert::HELP;
    const EXAMPLE: &str = Lambert::EXAMPLE;
    const COST: u64 = Lambert::COST;
    const MAY_UNDERFLOW: bool = false;

    fn text([branch, z]: [&str; 2]) -> Option<String> {
        Some(format!("lambertw({z}, {branch})"))
    }

    fn latex([branch, z]: [&str; 2]) -> Option<String> {
        latex_call(&format!("W_{{{branch}}}"), &[z])
    }

    fn check([branch, _]: [&Expr; 2]) -> Result<()> {
        if !branch
            .as_integer()
            .is_some_and(|k| k != 0 && k.abs() <= MAX_BRANCH)
        {
            bail!(
                "the branch of lambertw must be a whole number from -{MAX_BRANCH} to {MAX_BRANCH}, \
                 not {}",
                branch.abridged()
            );
        }
        Ok(())
    }

    fn value<R: Real>([branch, z]: [&Ball<R>; 2], _: u32) -> Attempt<R> {
        Ok(whole(branch).map_or_else(|| Ball::unknown(z.bits()), |k| lambert::w(k, z)))
    }

    fn exact_value([branch, z]: [&Expr; 2]) -> Option<Expr> {
        if z.is_zero() {
            return Some(Expr::undefined());
        }
        let root = evident_root(z).filter(|_| *branch == number(-1))?;
        (&root + number(1)).sign()?.is_le().then_some(root)
    }

    fn domain([branch, z]: [&Expr; 2]) -> Domain {
        let is_between = || (-z).is_positive() && Lambert::domain([z]) == Domain::Real;
        if *branch == number(-1) && is_between() {
            Domain::Real
        } else {
            Domain::Complex
        }
    }

    fn derivative([branch, z]: [&Expr; 2]) -> Option<Expr> {
        Some(slope(&Special::LambertBranch.at([branch, z])))
    }

    fn hidden_range(_: [Complex64; 2]) -> f64 {
        0.0
    }
}

/// W′ from W (4.13.4), in the form that has a value at 0.
fn slope(w: &Expr) -> Expr {
    (-w).exp() / (number(1) + w)
}

/// The w, if z is written as w·exp(w).
fn evident_root(z: &Expr) -> Option<Expr> {
    let exponent = z.factors().iter().find_map(Expr::exponent_of_e)?;
    (exponent * exponent.exp() == *z).then(|| exponent.clone())
}

/// Of p^k in W, with p = sqrt(2(ez + 1)) (Corless et al. 1996).
fn branch_point_coefficient(k: i64) -> Expr {
    let mut mu = vec![ratio(-1, 1), ratio(1, 1)];
    let mut alpha = vec![ratio(2, 1), ratio(-1, 1)];
    for n in 2..=k as usize {
        alpha.push((2..n).fold(Rational::ZERO, |sum, j| sum + &mu[j] * &mu[n + 1 - j]));
        let earlier = &mu[n - 2] * ratio(1, 2) + &alpha[n - 2] * ratio(1, 4);
        let share = ratio(1, n as u64 + 1);
        mu.push((earlier * Rational::from(n - 1) - &mu[n - 1]) * share - &alpha[n] * ratio(1, 2));
    }
    Expr::number(mu.swap_remove(k as usize))
}
