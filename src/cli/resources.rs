//! The process's threads, and its last defence against running out of memory.

use super::{REFUSED, console, output};
use crate::base::{Diagnostic, Result, memory};
use std::time::Duration;

const WORKER_STACK: usize = 16 << 20;

/// The address space of one worker: its stack, and the heap that the C library maps for each
/// thread.
const WORKER_BYTES: usize = WORKER_STACK + (64 << 20);

/// Starts `jobs` threads, or else one for each core, as far as a quarter of the address space holds
/// them.
pub fn start_workers(jobs: Option<usize>) -> Result<()> {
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
pub fn watch_memory() {
    const LAST: usize = 24 << 20;
    // The threads' empty heaps may fill the address space, and a small job still fits into them.
    const SMALL: usize = 48 << 20;
    let watch = || {
        while let Some(room) = memory::room() {
            if room.bytes < LAST && memory::resident() > Some(SMALL) {
                console::show_error(&memory::refusal(format!(
                    "there is not enough memory to go on: {room}"
                )));
                output::abandon(REFUSED.into());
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
