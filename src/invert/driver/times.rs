//! The times at which an inverse can be asked for.

use crate::algebra::{Expr, Node, Points};
use crate::error::{Result, bail};
use crate::invert::analysis::{DELAY_SLACK, ExactDelay};
use crate::number::{Axis, by_blocks, highest};

#[derive(Clone, Copy)]
pub(super) struct InversionTime<'a> {
    pub value: &'a Expr,
    /// Whether it was given as an f64, and so stands for a jump to which it is the nearest float.
    pub is_float: bool,
}

impl<'a> InversionTime<'a> {
    pub fn exactly(value: &'a Expr) -> Self {
        Self {
            value,
            is_float: false,
        }
    }

    /// The latest that it may be.
    pub fn latest(self) -> f64 {
        if self.value.is_inexact() {
            self.value.accurate_ball().upper().to_f64()
        } else {
            self.value.to_f64()
        }
    }

    /// Whether the terms that were split off up to this horizon are all that count.
    pub fn is_within(self, horizon: f64) -> bool {
        self.latest() <= horizon * (1.0 + DELAY_SLACK / 4.0)
    }

    /// The last of the delays that it stands for, or else its own value.
    pub fn among(self, delays: impl DoubleEndedIterator<Item = &'a ExactDelay>) -> &'a Expr {
        if !self.is_float {
            return self.value;
        }
        let time = self.value.to_f64();
        let is_close = |delay: &&ExactDelay| (delay.nearly - time).abs() < DELAY_SLACK * time;
        let is_nearest = |delay: &&ExactDelay| !delay.is_inexact && delay.exact.to_f64() == time;
        let jump = delays.filter(is_close).rfind(is_nearest);
        jump.map_or(self.value, |delay| &delay.exact)
    }
}

/// The times in f64, once they are known to be real, finite and not negative.
pub(crate) fn checked_times(times: &Points) -> Result<Axis> {
    match times {
        Points::List(list) => list.iter().try_for_each(check_time)?,
        Points::Floats(list) => latest_checked(list).map(drop)?,
        Points::Progression { count: 0, .. } => {}
        Points::Progression { count, .. } => {
            check_time(&times.get(0))?;
            check_time(&times.get(count - 1))?;
        }
    }
    Ok(times.axis())
}

/// The latest of the times, or 0, once they are known to be finite and not negative.
pub(super) fn latest_checked(times: &[f64]) -> Result<f64> {
    let is_valid = |time: &f64| (0.0..=f64::MAX).contains(time);
    let blocks = by_blocks(times.len(), |block| {
        let block = &times[block];
        match block.iter().find(|time| !is_valid(time)) {
            Some(&wrong) => checked_time(wrong).map(|_| wrong),
            None => Ok(highest(block)),
        }
    });
    blocks
        .into_iter()
        .try_fold(0.0, |latest, block| Ok(block?.max(latest)))
}

/// The exact value of a time that is finite and not negative.
pub(super) fn checked_time(time: f64) -> Result<Expr> {
    let exact = Points::floats(&[time]).get(0);
    check_time(&exact)?;
    Ok(exact)
}

pub(super) fn check_time(time: &Expr) -> Result<()> {
    time.require_values(&[])?;
    let nearly = time.to_complex();
    if matches!(time.node(), Node::Infinity(_)) || !nearly.is_finite() {
        bail!("a time must be finite, and at most 1e308");
    }
    if nearly.im != 0.0 {
        bail!("a time must be real, not {nearly}");
    }
    if time.sign().is_some_and(|sign| sign.is_lt()) {
        bail!(
            "the time {} is negative; an inverse transform starts at 0",
            nearly.re
        );
    }
    Ok(())
}
