//! The point where exp(s·t)·|F(s)| is least on the real axis. A line through it has no terms much
//! larger than their sum, so a tiny value keeps its digits.

use crate::context::Budget;
use crate::invert::analysis::{SingularityMap, Transform};
use crate::invert::stop::StopReason;
use crate::invert::work::pay;
use crate::number::{Ball, BigFloat};

/// Nearer to the abscissa than this, the methods' own lines do as well. All lengths are in units of
/// 1/t.
const NEAREST: f64 = 8.0;
const FURTHEST_RIGHT: f64 = 1e13;
/// Once a function has ended, the level falls for ever towards the left.
const FURTHEST_LEFT: f64 = 1e5;

/// The distance from the abscissa. It is negative only for a transform with no singularities.
pub(in crate::invert) fn find_saddle(
    transform: &impl Transform,
    map: &SingularityMap,
    time: f64,
    bits: u32,
    budget: &Budget,
) -> Result<f64, StopReason> {
    let mut evaluate = transform.evaluator::<BigFloat>(bits);
    let mut level = |z: f64| {
        pay(budget, 2 * transform.cost(), bits)?;
        let point = Ball::from_f64(map.abscissa, bits) + Ball::from_f64(z / time, bits);
        // A point off the axis keeps a zero of the transform from passing for a valley.
        let off_axis = &point + Ball::from_f64(1.0 / time, bits).times_i();
        let size = budget.metered(|| evaluate(&point).upper().max(evaluate(&off_axis).upper()))?;
        Ok(z + size.ln())
    };
    if map.is_entire && level(-NEAREST)? < level(NEAREST)? {
        return descend(|distance| level(-distance), FURTHEST_LEFT).map(|distance| -distance);
    }
    descend(level, FURTHEST_RIGHT)
}

/// The bottom of a valley, to within its width, which is about the square root of its distance.
fn descend(
    mut level: impl FnMut(f64) -> Result<f64, StopReason>,
    furthest: f64,
) -> Result<f64, StopReason> {
    let mut best = NEAREST;
    let mut lowest = level(NEAREST)?;
    let mut factor = 2.0f64;
    // Beside an essential singularity even the logarithm may be out of range.
    while lowest == f64::INFINITY && best < furthest {
        best *= 2.0;
        lowest = level(best)?;
    }
    'steps: while best < furthest && (factor - 1.0) * best.sqrt() > 0.5 {
        for trial in [best * factor, best / factor] {
            if trial <= NEAREST {
                continue;
            }
            let found = level(trial)?;
            if found < lowest {
                best = trial;
                lowest = found;
                continue 'steps;
            }
        }
        factor = factor.sqrt();
    }
    Ok(best)
}
