//! Whittaker's functions M_κ,μ(z) and W_κ,μ(z) (DLMF 13.14). They are exp(-z/2)·z^(1/2+μ) times
//! Kummer's M and Tricomi's U, with a = 1/2 + μ - κ and b = 1 + 2μ.

use super::kummer::Kummer;
use super::tricomi::Tricomi;
use crate::algebra::special::prelude::*;
use crate::error::{Result, bail};
use crate::number::special::parameter::{exact_sum, plus};

pub(crate) struct Whittaker<const IS_W: bool>;
pub(crate) type WhittakerM = Whittaker<false>;
pub(crate) type WhittakerW = Whittaker<true>;

impl<const IS_W: bool> Descriptor<3> for Whittaker<IS_W> {
    const SIGNATURE: &str = if IS_W {
        "whitw(k, m, z)"
    } else {
        "whitm(k, m, z)"
    };
    const HELP: &str = if IS_W {
        "Whittaker's function W: exp(-z/2)*z^(1/2 + m)*hyperu(1/2 + m - k, 1 + 2*m, z)."
    } else {
        "Whittaker's function M: exp(-z/2)*z^(1/2 + m)*hyp1f1(1/2 + m - k, 1 + 2*m, z)."
    };
    const EXAMPLE: &str = if IS_W {
        "whitw(1, 1/4, 2)"
    } else {
        "whitm(1, 1/4, 2)"
    };
    const ALIASES: &[&str] = if IS_W {
        &["whitw", "whittakerw"]
    } else {
        &["whitm", "whittakerm"]
    };
    const COST: u64 = 3000;

    fn latex([k, m, z]: [&str; 3]) -> Option<String> {
        latex_call(
            &format!("{}_{{{k}, {m}}}", if IS_W { 'W' } else { 'M' }),
            &[z],
        )
    }

    fn check([k, m, z]: [&Expr; 3]) -> Result<()> {
        let [a, b] = confluent_parameters(k, m);
        if !IS_W && Kummer::check([&a, &b, z]).is_err() {
            bail!("whitm is undefined where 2*m is a negative whole number, as for m = {m}");
        }
        Ok(())
    }

    /// The formula of the scaled form, with parameters that stay exact and factors that cannot
    /// overflow.
    fn value<R: Real>([k, m, z]: [&Ball<R>; 3], goal: u32) -> Attempt<R> {
        let power = plus(m, 0.5);
        let (a, b) = (exact_sum(&power, &-k), exact_sum(&power, &power));
        let function = if IS_W { confluent::u } else { confluent::m };
        let value = function(&a, &b, z, goal)?.mul(&LogScaled::power(z, &power));
        value.times_exp(&-z.ldexp(-1)).value()
    }

    fn rates<R: Real>([k, m, z]: [&Ball<R>; 3]) -> Option<[Magnitude; 3]> {
        let [a, b] = confluent_parameters(k, m);
        let [in_a, mut in_b, in_z] = Tricomi::rates([&a, &b, z])?;
        if !IS_W {
            in_b += Magnitude::ONE / pole_distance(&b);
        }
        Some([in_a, in_a + in_b * 2.0, in_z])
    }

    fn singularities(_: [Option<i64>; 3]) -> SingularSet {
        SingularSet::Cut
    }

    fn parameter_poles([k, m, _]: [&Expr; 3]) -> Option<Vec<Expr>> {
        let [_, b] = confluent_parameters(k, m);
        Some(if IS_W { Vec::new() } else { vec![b] })
    }

    /// W is even in μ, 13.14.31.
    fn exact_value(arguments @ [k, m, z]: [&Expr; 3]) -> Option<Expr> {
        if Self::check(arguments).is_err() {
            return Some(Expr::undefined());
        }
        if IS_W && has_minus_sign(m) {
            return Some(Special::WhittakerW.at([k, &-m, z]));
        }
        let least_power = if IS_W { half() - m } else { half() + m };
        (z.is_zero() && least_power.is_positive() && (half() + m).is_positive()).then(Expr::zero)
    }

    fn value_at_infinity(_: [&Expr; 3], sign: Ordering) -> Option<Expr> {
        (IS_W && sign.is_gt()).then(Expr::zero)
    }

    fn domain([.., z]: [&Expr; 3]) -> Domain {
        if z.is_positive() {
            Domain::Real
        } else {
            Domain::Complex
        }
    }

    /// 13.15.17 and 13.15.23.
    fn derivative([k, m, z]: [&Expr; 3]) -> Option<Expr> {
        let (function, weight) = if IS_W {
            (Special::WhittakerW, number(-1))
        } else {
            (Special::WhittakerM, half() + m + k)
        };
        let next = weight * function.at([&(k + number(1)), m, z]);
        Some(((z * half() - k) * function.at([k, m, z]) + next) / z)
    }

    fn reduced(arguments: [&Expr; 3]) -> Option<Expr> {
        Self::scaled_form(arguments)
    }

    fn hidden_range([k, m, z]: [Complex64; 3]) -> f64 {
        Kummer::hidden_range([0.5 + m - k, 1.0 + 2.0 * m, z])
    }

    fn series_at(arguments: [&Expr; 3], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        centre.is_proved_zero().then_some(())?;
        Some(build.formula(Self::scaled_form(arguments)?))
    }

    fn scaled_form<S: Evaluable>([k, m, z]: [&S; 3]) -> Option<S> {
        let [a, b] = confluent_parameters(k, m);
        let function = if IS_W {
            Special::Tricomi
        } else {
            Special::Kummer
        };
        let power = b.scale(&ratio(1, 2)).mul(&z.ln()).exp();
        Some(
            power
                .mul(&z.scale(&ratio(-1, 2)).exp())
                .mul(&function.at([&a, &b, z])),
        )
    }
}

fn confluent_parameters<S: Scalar>(k: &S, m: &S) -> [S; 2] {
    let power = m.add(&m.constant(&ratio(1, 2)));
    [power.sub(k), power.add(&power)]
}
