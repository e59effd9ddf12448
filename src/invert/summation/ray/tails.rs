//! Where the line in z may end.
//!
//! The integrand need not decay: 1/sqrt(s·v) does not. What matters is its inverse in p, at one
//! height Im z. Off a kink that vanishes as soon as the height passes the singularities, since the
//! integrand is then nearly a polynomial in p. On a kink it falls like a power of the height, and
//! on a jump like C/z, where C is the jump.

use crate::invert::stop::StopReason;
use crate::number::{Ball, Magnitude, Real};

/// The integral beyond a height is at most this many times the height times the integrand, if that
/// falls like the power 1.02 or faster.
const TAIL_FACTOR: f64 = 50.0;
/// The heights double so many times, and then rise by `LONG_STEP`. A kink near the ray shows over
/// more decades than that.
const SHORT_STEPS: usize = 5;
const LONG_STEP: f64 = 256.0;
const HIGHEST: f64 = 1e290;

/// What lies beyond the end of the line.
pub(super) struct Tails<R> {
    pub end: f64,
    /// Their part of the inverse, with its error.
    pub value: Ball<R>,
    pub is_jump: bool,
}

/// Why no end was found.
pub(super) enum NoEnd {
    /// Rounding errors are too large by this factor.
    Rounding(Magnitude),
    Stopped(StopReason),
}

/// Follows the line from the height `start`, until the tails are within the tolerance. A jump is
/// told from a steep slope at the height `far`.
///
/// `inverses` gives those of F(z) + F(z̄) and of i·(F(z) - F(z̄)), at a height.
pub(super) fn find_tails<R: Real>(
    mut inverses: impl FnMut(f64) -> Result<[Ball<R>; 2], StopReason>,
    [start, far]: [f64; 2],
    tolerance: Magnitude,
) -> Result<Tails<R>, NoEnd> {
    let small = tolerance * (1.0 / TAIL_FACTOR);
    let mut seen: Vec<(f64, [Ball<R>; 2])> = Vec::new();
    let mut height = start;
    while height < HIGHEST {
        let parts = inverses(height).map_err(NoEnd::Stopped)?;
        let parts = parts.map(|part| &part * Ball::from_f64(height / 4.0, part.bits()));
        let size = |parts: &[Ball<R>; 2]| parts[0].upper().max(parts[1].upper());
        let is_lost = |part: &&Ball<R>| part.radius() > small * 0.5 && part.lower() <= small;
        let is_large = parts.iter().all(|part| part.is_finite()) && parts[0].lower() > small;
        if let Some(lost) = parts.iter().find(is_lost).filter(|_| !is_large) {
            return Err(NoEnd::Rounding(lost.radius() / small));
        }
        if let Some((earlier_height, earlier)) = seen.last() {
            let largest = size(earlier).max(size(&parts));
            if largest <= small {
                return Ok(Tails {
                    end: *earlier_height,
                    value: Ball::zero(parts[0].bits()).widened(largest * TAIL_FACTOR),
                    is_jump: false,
                });
            }
            if height > far {
                let drift = &parts[1] - &earlier[1];
                let has_even_tail = |(_, parts): &&(f64, [Ball<R>; 2])| parts[0].upper() > small;
                let quiet = seen
                    .iter()
                    .rev()
                    .take_while(|point| !has_even_tail(point))
                    .last();
                if let Some(&(end, _)) = quiet
                    && drift.lower().max(parts[0].upper()) <= small
                {
                    // The line gives the middle of the jump, and this is half of it.
                    let value = parts[1].clone().widened(tolerance);
                    return Ok(Tails {
                        end,
                        value,
                        is_jump: true,
                    });
                }
                let is_falling = |k: usize| parts[k].size() < earlier[k].size() * 0.99;
                if parts[0].lower() > small && !is_falling(0) {
                    break;
                }
            }
        }
        seen.push((height, parts));
        height *= if seen.len() <= SHORT_STEPS {
            2.0
        } else {
            LONG_STEP
        };
    }
    Err(NoEnd::Stopped(StopReason::SingularRay))
}
