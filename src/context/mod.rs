//! What one call carries: cancellation, progress, limits and threads.
//!
//! No function takes a context. Each thread knows that of the call it works for, and a parallel
//! job brings it along with [`Context::enter`].

mod budget;
mod cancel;
pub(crate) mod limits;
mod meter;
mod progress;
pub(crate) mod stack;
#[cfg(test)]
mod tests;
mod threads;

#[cfg(test)]
pub(crate) use budget::counting_work;
pub(crate) use budget::{Budget, Counted, Exhausted};
pub use cancel::CancelToken;
pub(crate) use cancel::check;
pub(crate) use meter::{capped, charge, give_up, watching_for_giving_up};
pub(crate) use progress::Task;
pub use progress::{Progress, ProgressMeter};

use std::cell::Cell;
use std::ptr;

use crate::error::Result;

/// The most states that a model may have by default.
pub(crate) const MAX_STATES: usize = 20_000_000;

/// How a call may be cancelled and watched, and what it may use.
///
/// A context holds for all that is done within [`run`](Self::run), up to any inner `run`, or in a
/// [`Session`](crate::Session::set_context) that was given it. Any other call has the default
/// limits, cannot be cancelled, and uses the current [rayon](https://docs.rs/rayon) pool.
///
/// ```
/// use bromwich::{CancelToken, Context, ErrorKind, Expr, Options};
///
/// let transform: Expr = "exp(-sqrt(s))/s".parse()?;
/// let invert = || transform.invert(1.0, &Options::default());
///
/// let token = CancelToken::new();
/// let context = Context::new().threads(2).cancelled_by(&token);
/// assert!(context.run(invert)?.is_met());
///
/// token.cancel(); // or from another thread, while the call runs
/// assert_eq!(context.run(invert).unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), bromwich::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Context {
    token: Option<CancelToken>,
    meter: Option<ProgressMeter>,
    max_states: usize,
    max_work: u64,
    max_memory: usize,
    /// 0 leaves the choice to [`threads::run`].
    threads: usize,
}

impl Default for Context {
    fn default() -> Self {
        Self::new()
    }
}

impl Context {
    /// The default limits, with one thread a core.
    pub const fn new() -> Self {
        Self {
            token: None,
            meter: None,
            max_states: MAX_STATES,
            max_work: limits::MAX_WORK,
            max_memory: limits::MAX_MEMORY,
            threads: 0,
        }
    }

    /// Lets this token end the call.
    pub fn cancelled_by(mut self, token: &CancelToken) -> Self {
        self.token = Some(token.clone());
        self
    }

    /// Shows on this meter how far the call is.
    pub fn reporting_to(mut self, meter: &ProgressMeter) -> Self {
        self.meter = Some(meter.clone());
        self
    }

    /// The most states of a net that the call uses, or of a chain that it loads. The
    /// default is 20 million. More give [`ErrorKind::StateLimit`](crate::ErrorKind::StateLimit).
    pub fn max_states(mut self, states: usize) -> Self {
        self.max_states = states;
        self
    }

    /// The most work of exact algebra in one statement, or in the analysis of one transform. Work
    /// is counted, in units of about two nanoseconds. The default is 3.5 billion, and more gives
    /// [`ErrorKind::Limit`](crate::ErrorKind::Limit). Numerical methods have budgets of their own.
    pub fn max_work(mut self, units: u64) -> Self {
        self.max_work = units;
        self
    }

    /// The most memory of the formulas and lists that the call holds at once. The default is 1 GB,
    /// and more gives [`ErrorKind::Limit`](crate::ErrorKind::Limit).
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.max_memory = bytes;
        self
    }

    /// The number of threads of the call. No result depends on it.
    ///
    /// The default, 0, means one a core. For a call from a thread of a rayon pool it means one in
    /// all, since that pool's other jobs will want the cores.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Runs `work` in this context, and waits for it.
    ///
    /// The work runs on threads that serve no other call meanwhile, so calls neither wait for nor
    /// cancel one another. The threads are kept for later calls. A forked process starts new ones.
    ///
    /// # Errors
    /// Those of `work`; [`Cancelled`](crate::ErrorKind::Cancelled) if the token is fired; and
    /// [`Limit`](crate::ErrorKind::Limit) if the threads cannot start.
    ///
    /// Cancelling unwinds the stack through `work`, without a panic message. So a mutex that `work`
    /// holds is poisoned, and a program that is built with `panic = "abort"` ends.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        threads::run(self.threads, || self.enter(|| cancel::catch(work)))?
    }

    /// Runs a part of the call's work on this thread, with new counts of work and memory. Each
    /// parallel job starts with this, since its thread may be in the middle of another job.
    pub(crate) fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        let _outer = Outer(CURRENT.replace(self));
        limits::with_new_counts(|| meter::unmetered(work))
    }
}

thread_local! {
    /// Null outside any call. A plain pointer keeps [`check`] and [`Context::enter`] from touching
    /// a reference count that all threads share.
    static CURRENT: Cell<*const Context> = const { Cell::new(ptr::null()) };
}

/// Puts back the context that the thread had before, also when the stack unwinds.
struct Outer(*const Context);

impl Drop for Outer {
    fn drop(&mut self) {
        CURRENT.set(self.0);
    }
}

#[inline]
fn with_current<T>(read: impl FnOnce(&Context) -> T) -> T {
    static DEFAULT: Context = Context::new();
    // SAFETY: Only `enter` stores a pointer, and it borrows that context until it has put the
    // previous one back. `read` ends before then, and cannot keep the reference.
    let current = unsafe { CURRENT.get().as_ref() };
    read(current.unwrap_or(&DEFAULT))
}

/// The context of the call that this thread works for.
pub(crate) fn current() -> Context {
    with_current(Context::clone)
}

/// The most states that the current call allows a model.
pub(crate) fn max_states() -> usize {
    with_current(|context| context.max_states)
}

/// Runs `work` in the current context, with new counts of work and memory.
pub(crate) fn run_in_current<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    // While it waited in the user's pool, the thread would take up the user's other jobs, and
    // count their work as this call's.
    if CURRENT.get().is_null() && threads::is_in_a_pool() {
        return Context::new().run(work);
    }
    current().enter(work)
}

/// Computes a value that other calls will share. It can be cancelled, but is free of the call's
/// limits on work and memory: whether a call is refused must not depend on what earlier ones left
/// in a cache.
pub(crate) fn for_all_calls<T>(compute: impl FnOnce() -> T) -> T {
    let neutral = Context {
        max_work: limits::MAX_WORK,
        max_memory: limits::MAX_MEMORY,
        ..current()
    };
    neutral.enter(compute)
}
