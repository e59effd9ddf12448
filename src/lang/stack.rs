//! Room for recursion.

use crate::error::{Error, Result};

/// Enough for the evaluator's deepest recursion, even unoptimised. Only the pages in use take memory.
const STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a stack of known size, so that the language's limits hold on whichever thread the caller is.
pub(super) fn with_deep_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|cause| Error::new(format!("cannot start a thread to evaluate on: {cause}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
