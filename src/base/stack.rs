//! The readers are recursive, so a job needs more stack than a thread usually has.

use crate::base::{Diagnostic, Result, limits};
use std::cell::Cell;

thread_local! {
    static HAS_DEEP_STACK: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on a stack that is deep enough for any input within the limits.
pub fn on_deep_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if HAS_DEEP_STACK.get() {
        return work();
    }
    let run = || {
        HAS_DEEP_STACK.set(true);
        work()
    };
    let builder = std::thread::Builder::new().stack_size(limits::STACK_BYTES);
    std::thread::scope(|scope| match builder.spawn_scoped(scope, run) {
        Ok(thread) => thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => Err(
            Diagnostic::new("limit", format!("cannot start a thread: {error}"))
                .help("allow more memory or threads"),
        ),
    })
}
