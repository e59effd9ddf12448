//! Whether one step resolves one operand.
//!
//! A step is short enough if an enclosure shows that no operand winds on it, or else if the changes
//! of each logarithm agree with the integral of its slope, in modulus and in phase. A zero near the
//! step spoils that agreement, whatever its side. All operands share the steps. So a zero cannot
//! hide beside a pole, which is a zero of an inner operand.

use super::sample::{Obstruction, OperandSample};
use super::watchlist::Role;
use crate::number::Enclosure;
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// By how much the change of a logarithm over half a step may differ from the integral of its
/// slope. A zero near the step makes that about 1.
const MISMATCH: f64 = 0.02;
/// The same for an exponent, apart from a share of its size, and for the level of the transform.
const LEVEL_MISMATCH: f64 = 0.5;

/// Less whole turns.
pub(super) fn reduced(angle: f64) -> f64 {
    angle - TAU * (angle / TAU).round()
}

/// What one operand does on one step.
#[derive(Clone, Copy, Default)]
pub(super) struct OperandChange {
    /// At the start and at the end.
    pub phases: [f64; 2],
    /// The highest logarithm of its modulus.
    pub level: f64,
}

/// `None` if the enclosure is too wide to tell.
pub(super) fn enclosed_change(values: &Enclosure, role: Role, limit: f64) -> Option<OperandChange> {
    let phase = values.phase().filter(|phase| phase.width() < 0.9 * PI);
    let is_clear = match role {
        Role::Exponent => values.re.width() < 1.0,
        Role::Factor | Role::Denominator => phase.is_some(),
        Role::Radicand => values.principal_angle().1,
        Role::Transform => values.log_size.high <= limit,
    };
    (values.analytic && is_clear).then(|| OperandChange {
        phases: [phase.map_or(0.0, |phase| phase.low.midpoint(phase.high)); 2],
        level: values.log_size.high,
    })
}

/// `None` if the samples, at the start, the middle and the end, do not resolve the operand.
pub(super) fn sampled_change(
    samples: [OperandSample; 3],
    step: f64,
    role: Role,
    limit: f64,
) -> Result<Option<OperandChange>, Obstruction> {
    let [a, m, b] = samples;
    // The integrals, over each half, of the parabola through the slopes.
    let expected = [
        (5.0 * a.slope + 8.0 * m.slope - b.slope) * step / 24.0,
        (5.0 * b.slope + 8.0 * m.slope - a.slope) * step / 24.0,
    ];
    let mut mismatches = [
        m.value - a.value - expected[0],
        b.value - m.value - expected[1],
    ];
    let largest = |of: fn(&OperandSample) -> f64| samples.iter().map(of).fold(f64::MIN, f64::max);
    let mut level = largest(|sample| sample.value.re);
    let is_within = |mismatches: [Complex64; 2], tolerance: f64| {
        mismatches
            .iter()
            .all(|mismatch| mismatch.norm() <= tolerance)
    };
    let mut phases = [a.value.im; 3];
    let is_resolved = match role {
        Role::Exponent => {
            let size = (b.value - a.value).norm() - largest(|sample| -sample.value.re.abs());
            is_within(mismatches, LEVEL_MISMATCH + MISMATCH * size)
        }
        Role::Transform => {
            let rise = step * largest(|sample| sample.slope.re.abs());
            let of_the_level = mismatches.map(|mismatch| mismatch.re.into());
            let is_peak = level > limit;
            // A parabola rises above its samples by at most an eighth of that.
            let is_smooth = is_within(of_the_level, LEVEL_MISMATCH);
            level += if is_smooth { rise / 8.0 } else { rise };
            is_peak || level <= limit
        }
        Role::Factor | Role::Denominator | Role::Radicand => {
            for half in 0..2 {
                mismatches[half].im = reduced(mismatches[half].im);
                phases[half + 1] = phases[half] + expected[half].im + mismatches[half].im;
            }
            is_within(mismatches, MISMATCH)
        }
    };
    let meets_the_cut = phases.iter().any(|phase| phase.abs() >= PI - 1e-9);
    if is_resolved && role == Role::Radicand && meets_the_cut {
        return Err(Obstruction::Singular);
    }
    Ok(is_resolved.then_some(OperandChange {
        phases: [phases[0], phases[2]],
        level,
    }))
}
