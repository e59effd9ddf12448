//! The wedge outside which an inverse is zero.
//!
//! Work at a rate of at most r takes a time of at least w/r, and its transform holds v only in such
//! forms as s + r·v. In the two outermost forms as variables, the wedge is the whole quadrant.

use crate::algebra::Expr;
use crate::invert::analysis::{LinearForm, linear_forms, with_forms_for_variables};
use crate::invert::contour::Tube;
use crate::number::Scalar;
use std::cmp::Ordering;

/// The e-folds for each unit of s·t or v·w by which a transform may grow along a real axis. Any
/// more is a negative delay.
const MOST_GROWTH: f64 = 1e-9;
/// Where that is looked at.
const FAR: i64 = 1 << 50;

/// The transform in the outermost forms, and the point that has the same inverse there. `None` if
/// those forms are s and v, or the result is no transform.
pub(super) fn unfolded(transform: &Expr, [t, w]: [&Expr; 2]) -> Option<(Expr, [Expr; 2])> {
    let forms = linear_forms(transform);
    let least_slope = least_ratio(&forms, 1)?;
    let least_delay = least_ratio(&forms, 0)?;
    // With one form only, any other will do as the second variable.
    let is_flat = (&least_slope * &least_delay - Expr::one()).is_proved_zero();
    let least_slope = if is_flat { Expr::zero() } else { least_slope };
    if least_slope.is_zero() && least_delay.is_zero() {
        return None;
    }
    // The new variables are s + least_slope·v and least_delay·s + v.
    let scale = (Expr::one() - &least_slope * &least_delay).recip();
    let s = [scale.clone(), -&least_slope * &scale, Expr::zero()];
    let v = [-&least_delay * &scale, scale.clone(), Expr::zero()];
    let unfolded = with_forms_for_variables(transform, [s, v]).0 * &scale;
    let point = [
        (t - least_delay * w) * &scale,
        (w - least_slope * t) * scale,
    ];
    // 1/(sqrt(s + v) - sqrt(s)) has a pole at v = 0 that no form shows.
    let has_a_tube = || Tube::find(&unfolded, [t.to_f64(), w.to_f64()], false).is_ok();
    (is_bounded(&unfolded, [t, w]) && has_a_tube()).then_some((unfolded, point))
}

/// The least ratio of this coefficient to the other one. `None` if a ratio is not known to be real,
/// or is negative.
fn least_ratio(forms: &[LinearForm], above: usize) -> Option<Expr> {
    let mut least: Option<Expr> = None;
    for form in forms.iter().filter(|form| !form[1 - above].is_zero()) {
        let ratio = &form[above] / &form[1 - above];
        ratio.sign().filter(|sign| sign.is_ge())?;
        least = match least {
            Some(least) if (&ratio - &least).sign_or_zero()? != Ordering::Less => Some(least),
            _ => Some(ratio),
        };
    }
    least
}

fn is_bounded(transform: &Expr, [t, w]: [&Expr; 2]) -> bool {
    let near = FAR.isqrt().isqrt();
    [[FAR, near], [near, FAR]].into_iter().all(|[a, b]| {
        let point = [
            (Expr::s(), Expr::from(a) / t),
            (Expr::v(), Expr::from(b) / w),
        ];
        transform.subs_all(&point).ball(256).upper().ln() < MOST_GROWTH * FAR as f64
    })
}
