//! For a program that is qdiscope and little else: its threads, its memory and its files.

use crate::base::stack::on_deep_stack;
use crate::base::{Diagnostic, Result, memory};
use std::time::Duration;

pub use crate::base::file::{check_target, remove_unfinished, write as write_file};

const WORKER_STACK: usize = 16 << 20;

/// The address space of one worker: its stack, and the heap that the C library maps for each
/// thread.
const WORKER_BYTES: usize = WORKER_STACK + (64 << 20);

/// Does the `work` of a whole process, with so many threads for its analyses, or else one for each core.
///
/// If memory is about to run out, `abandon` is called from another thread, and must end the process.
pub fn host<T: Send>(
    threads: Option<usize>,
    abandon: fn(&Diagnostic) -> !,
    work: impl FnOnce() -> Result<T, Diagnostic> + Send,
) -> Result<T, Diagnostic> {
    on_deep_stack(|| {
        start_workers(threads)?;
        watch_memory(abandon);
        work()
    })
}

/// Starts `jobs` threads as rayon's global pool, or else one for each core, as far as a quarter of the address space holds
/// them. It is an error if that pool runs already.
pub fn start_workers(jobs: Option<usize>) -> Result<(), Diagnostic> {
    let room = memory::address_room();
    let fitting = room.map_or(usize::MAX, |room| room.bytes / WORKER_BYTES);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = jobs.unwrap_or(cores.min(fitting / 4).max(1));
    let refusal = |why: String| {
        Diagnostic::new("limit", format!("cannot start {threads} threads: {why}"))
            .help("use fewer with --jobs")
    };
    // A thread can do without a heap of its own, but not without its stack.
    if let Some(room) = room.filter(|room| threads >= room.bytes / WORKER_STACK) {
        return Err(refusal(format!(
            "each has a stack of {} MB, and {room}",
            WORKER_STACK >> 20
        )));
    }
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(WORKER_STACK);
    pool.build_global()
        .map_err(|error| refusal(error.to_string()))
}

/// Ends the process with an error just before memory runs out. This is for what grows by small
/// steps to a size that nothing foretells, as the windows do.
fn watch_memory(abandon: fn(&Diagnostic) -> !) {
    const LAST: usize = 24 << 20;
    // The threads' empty heaps may fill the address space, and a small job still fits into them.
    const SMALL: usize = 48 << 20;
    let watch = move || {
        while let Some(room) = memory::room() {
            if room.bytes < LAST && memory::resident() > Some(SMALL) {
                abandon(&memory::refusal(format!(
                    "there is not enough memory to go on: {room}"
                )));
            }
            // It looks again before 8 GB a second could use up the rest.
            std::thread::sleep(Duration::from_micros((room.bytes.max(LAST) / 8000) as u64));
        }
    };
    // Without this thread, the large steps are still checked.
    let _ = std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(watch);
}
