//! The limits on the work and the memory of exact algebra.
//!
//! Any operation on expressions can swell, so they are counted where they are made and walked, and
//! not by each algorithm. Going past a limit unwinds the stack to the nearest [`enforced`], and
//! there becomes an error. Each call and each parallel job has its own counts, and outside
//! `enforced` nothing is counted.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use super::with_current;
use crate::error::{Error, ErrorKind, Result};

/// The default. A unit of work takes about two nanoseconds.
pub(crate) const MAX_WORK: u64 = 3_500_000_000;
/// The default, in bytes.
pub(crate) const MAX_MEMORY: usize = 1_000_000_000;

thread_local! {
    static IS_ENFORCED: Cell<bool> = const { Cell::new(false) };
    static WORK_LEFT: Cell<u64> = const { Cell::new(MAX_WORK) };
    /// Rises above the limit if the thread frees what another one made.
    static BYTES_LEFT: Cell<i64> = const { Cell::new(MAX_MEMORY as i64) };
}

#[derive(Clone, Copy)]
enum Excess {
    Work,
    Memory,
}

impl From<Excess> for Error {
    fn from(excess: Excess) -> Self {
        let message = with_current(|context| match excess {
            Excess::Work => {
                let most = match context.max_work {
                    MAX_WORK => "a few seconds' worth".to_owned(),
                    units => format!("{units} units"),
                };
                format!("too much work: a statement may take at most {most} of exact algebra")
            }
            Excess::Memory => {
                let most = match context.max_memory {
                    MAX_MEMORY => "1 GB".to_owned(),
                    bytes => format!("{bytes} bytes"),
                };
                format!("too much memory: formulas and lists may take at most {most}")
            }
        });
        Self::of(ErrorKind::Limit, message)
    }
}

/// Runs `work` under the limits. It must change what outlives it only in its last step.
pub(crate) fn enforced<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let _outer = OuterEnforcement(IS_ENFORCED.replace(true));
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|cause| {
        match cause.downcast::<Excess>() {
            Ok(excess) => Err((*excess).into()),
            Err(other) => panic::resume_unwind(other),
        }
    })
}

/// Runs `work`, which has budgets of its own, without counting it.
pub(crate) fn lifted<T>(work: impl FnOnce() -> T) -> T {
    let _outer = OuterEnforcement(IS_ENFORCED.replace(false));
    work()
}

/// Like [`enforced`], with counts that start from nothing and are then forgotten.
pub(crate) fn enforced_apart<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    with_new_counts(|| enforced(work))
}

/// Like [`enforced_apart`], for an attempt that may take no more than this share of the work.
pub(crate) fn attempt<T>(shares: u64, work: impl FnOnce() -> Result<T>) -> Result<T> {
    enforced_apart(|| {
        WORK_LEFT.set(WORK_LEFT.get() / shares);
        work()
    })
}

/// Runs `work` as a new thread would, and then puts back the counts of this one.
pub(super) fn with_new_counts<T>(work: impl FnOnce() -> T) -> T {
    let _outer = with_current(|context| {
        // The count must have room to rise.
        let bytes = (context.max_memory as u64).min(1 << 62);
        OuterCounts {
            work_left: WORK_LEFT.replace(context.max_work),
            bytes_left: BYTES_LEFT.replace(bytes as i64),
        }
    });
    lifted(work)
}

/// Forgets the work done so far. The memory that is held still counts.
pub(crate) fn renew() {
    WORK_LEFT.set(with_current(|context| context.max_work));
}

/// Counts work that is about to be done, and does not return if it is too much.
#[inline]
pub(crate) fn spend(units: u64) {
    if IS_ENFORCED.get() {
        let left = WORK_LEFT.get();
        WORK_LEFT.set(left.saturating_sub(units));
        if units > left {
            unwind(Excess::Work);
        }
    }
}

#[cold]
fn unwind(excess: Excess) -> ! {
    panic::resume_unwind(Box::new(excess))
}

/// Puts back whether the limits were enforced, also when the stack unwinds.
struct OuterEnforcement(bool);

impl Drop for OuterEnforcement {
    fn drop(&mut self) {
        IS_ENFORCED.set(self.0);
    }
}

/// Puts back the counts, also when the stack unwinds.
struct OuterCounts {
    work_left: u64,
    bytes_left: i64,
}

impl Drop for OuterCounts {
    fn drop(&mut self) {
        WORK_LEFT.set(self.work_left);
        BYTES_LEFT.set(self.bytes_left);
    }
}

/// Memory that counts for as long as this value lives.
#[derive(Default)]
pub(crate) struct Held {
    bytes: i64,
}

impl Held {
    /// Like [`spend`], does not return if there is no room.
    #[inline]
    pub fn new(bytes: usize) -> Self {
        let mut held = Self::default();
        if IS_ENFORCED.get() && held.grow(bytes).is_err() {
            unwind(Excess::Memory);
        }
        held
    }

    /// Counts more, also where the limits are lifted.
    #[inline]
    pub fn grow(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes as i64;
        BYTES_LEFT.set(BYTES_LEFT.get() - bytes as i64);
        if BYTES_LEFT.get() < 0 {
            Err(Excess::Memory.into())
        } else {
            Ok(())
        }
    }
}

impl Drop for Held {
    #[inline]
    fn drop(&mut self) {
        BYTES_LEFT.set(BYTES_LEFT.get() + self.bytes);
    }
}
