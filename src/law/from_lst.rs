//! A law that is given by its transform.

use super::check::is_negative;
use super::{Family, Law};
use crate::algebra::Expr;
use crate::error::{Result, bail};
use crate::number::{Ball, BigFloat, Scalar, ratio};
use std::cmp::Ordering;

/// The transform is sampled once an octave, up to this many octaves on either side of s = 1.
const OCTAVES: i64 = 24;
const SAMPLE_BITS: u32 = 192;
/// The signs of derivatives are checked up to this order.
const HIGHEST_DERIVATIVE: usize = 8;

impl Law {
    /// The law whose Laplace-Stieltjes transform is this formula in `s`. It may have atoms, and
    /// what the transform lacks to 1 at s = 0 is the probability of the value infinity.
    ///
    /// A formula that is seen to be no such transform is refused. Passing these checks is no proof
    /// that it is one.
    pub fn from_lst(lst: impl Into<Expr>) -> Result<Self> {
        let lst = lst.into();
        let s = Expr::s();
        let infinity = Expr::infinity(Ordering::Greater);
        check_form(&lst)?;
        if lst.require_values(&["s"]).is_ok() {
            check_samples(&lst)?;
        }
        if let Some(mass) = lst
            .limit(&s, &Expr::zero())
            .filter(|mass| is_negative(&(Expr::one() - mass)))
        {
            bail!(
                "this is no LST of a distribution: at s = 0 it is {}, which is above 1",
                mass.abridged()
            );
        }
        if let Some(value) = lst
            .exponent_of_e()
            .map(|exponent| -exponent / &s)
            .filter(|value| !value.depends_on(&s))
        {
            return Self::constant(value);
        }
        let atom = lst
            .limit(&s, &infinity)
            .unwrap_or_else(|| lst.subs(&s, &infinity));
        if is_negative(&atom) {
            bail!("this is no LST of a distribution: it is negative for large s");
        }
        let family = if lst.is_rational_in(&s) {
            Family::RationalTransform
        } else {
            Family::Transform
        };
        Ok(Self { lst, atom, family })
    }
}

fn check_form(lst: &Expr) -> Result<()> {
    if !lst.is_finite() {
        bail!("an LST must be finite, not {}", lst.abridged());
    }
    if lst.depends_on(&Expr::v()) {
        bail!(
            "the LST of a law is a formula in s, and cannot depend on v, the variable of the work"
        );
    }
    if !lst.is_constant() && !lst.depends_on(&Expr::s()) {
        bail!(
            "the LST of a law is a formula in s, but {} does not depend on s",
            lst.abridged()
        );
    }
    Ok(())
}

/// By Bernstein's theorem an LST is completely monotone: on the positive axis its derivatives
/// alternate in sign, and so do its divided differences. Only a sign that is certainly wrong
/// counts.
fn check_samples(lst: &Expr) -> Result<()> {
    // Not round numbers, at which a formula is likelier to have a removable singularity.
    let points: Vec<Expr> = (-OCTAVES..=OCTAVES)
        .map(|k| Expr::from(2).powi(k).scale(&ratio(1021, 1024)))
        .collect();
    let refuse = |fault: &str, k: usize| -> Result<()> {
        bail!(
            "this is no LST of a distribution: {fault} near s = {:.1e}",
            points[k].to_f64()
        )
    };
    let mut differences: Vec<Ball<BigFloat>> = points
        .iter()
        .map(|point| {
            lst.subs(&Expr::s(), point)
                .ball(lst.affordable_bits(SAMPLE_BITS))
        })
        .collect();
    if let Some(k) = differences
        .iter()
        .position(|value| value.is_finite() && !value.may_be_real())
    {
        return refuse("it is not real", k);
    }
    let places: Vec<_> = points.iter().map(|point| point.ball(SAMPLE_BITS)).collect();
    for order in 0..=HIGHEST_DERIVATIVE {
        let wrong =
            (0..differences.len()).filter(|&k| differences[k].sign() == Some(Ordering::Less));
        if let Some(k) = wrong.min_by_key(|k| k.abs_diff(OCTAVES as usize)) {
            return match order {
                0 => refuse("it is negative", k),
                1 => refuse("it increases", k),
                _ => refuse(
                    &format!("its derivative of order {order} has the wrong sign"),
                    k + order / 2,
                ),
            };
        }
        let falls = differences.windows(2).enumerate();
        differences = falls
            .map(|(k, pair)| (&pair[0] - &pair[1]) / (&places[k + order + 1] - &places[k]))
            .collect();
    }
    Ok(())
}
