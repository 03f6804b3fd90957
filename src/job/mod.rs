//! The whole job, in stages: files to a design, the fault-free run, and the report.

mod activity;
mod check;
mod delays;
mod failure;
mod findings;
mod folders;
mod format;
mod hazards;
mod load;
#[cfg(test)]
mod mutation;
mod options;
mod outline;
mod planning;
mod request;
mod stall;
mod study;
mod times;
mod top;
mod unused;
mod waves;

pub use load::{Loaded, read_libraries};
pub use request::{Job, Method};
pub use study::Study;

use crate::base::{Context, Diagnostic, Result, limits};

/// Runs `work` on a stack that is deep enough for any input within the limits, and gives its error
/// the excerpt that it points at.
pub fn with_context<T: Send>(work: impl FnOnce(&mut Context) -> Result<T> + Send) -> Result<T> {
    let run = || {
        let mut context = Context::default();
        work(&mut context).map_err(|error| error.located(&context.sources))
    };
    std::thread::scope(|scope| {
        match std::thread::Builder::new()
            .stack_size(limits::STACK_BYTES)
            .spawn_scoped(scope, run)
        {
            Ok(thread) => thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => Err(
                Diagnostic::new("limit", format!("cannot start a thread: {error}"))
                    .help("allow more memory or threads"),
            ),
        }
    })
}
