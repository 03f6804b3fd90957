//! Runs long work without the interpreter's lock, while the calling thread reports its progress and looks for Ctrl-C.

use crate::raised;
use pyo3::prelude::*;
use qdiscope::{Canceller, Diagnostic, Watcher, process};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How often the calling thread wakes.
const PERIOD: Duration = Duration::from_millis(100);

/// The process in which the workers were started, or 0.
static WORKERS_OF: AtomicU32 = AtomicU32::new(0);

#[derive(Default)]
struct State {
    doing: &'static str,
    done: f64,
    news: Vec<String>,
}

struct Relay {
    state: Mutex<State>,
    canceller: Canceller,
    is_watched: bool,
}

impl Relay {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Tells Python's `progress` what is being done, how much of it is done, and the news since the last call.
    fn report(&self, progress: Option<&Py<PyAny>>) -> PyResult<()> {
        let arguments = {
            let mut state = self.state();
            (
                state.doing,
                state.done.min(1.0),
                std::mem::take(&mut state.news),
            )
        };
        Python::attach(|py| {
            py.check_signals()?;
            progress.map_or(Ok(()), |progress| progress.call1(py, arguments).map(drop))
        })
    }
}

impl Watcher for Relay {
    fn begin(&self, doing: &'static str) {
        let mut state = self.state();
        (state.doing, state.done) = (doing, 0.0);
    }

    fn advance(&self, share: f64) {
        self.state().done += share;
    }

    fn tell(&self, news: &str) {
        self.state().news.push(news.into());
    }

    fn wants_a_preview(&self) -> bool {
        self.is_watched
    }

    fn canceller(&self) -> Option<&Canceller> {
        Some(&self.canceller)
    }
}

/// Starts the workers unless they run. A process that was forked after that has lost them, and would wait for ever.
pub fn start_workers(threads: Option<usize>) -> Result<(), Diagnostic> {
    static STARTING: Mutex<()> = Mutex::new(());
    let _alone = STARTING.lock().unwrap_or_else(PoisonError::into_inner);
    match WORKERS_OF.load(Ordering::Relaxed) {
        0 => process::start_workers(threads)
            .map(|()| WORKERS_OF.store(std::process::id(), Ordering::Relaxed)),
        owner if owner != std::process::id() => Err(Diagnostic::usage(
            "this process was forked from one that had used qdiscope, and has lost its threads",
            "start processes with multiprocessing.get_context('spawn'), or use threads",
        )),
        _ if threads.is_some() => Err(Diagnostic::usage(
            "the threads run already",
            "call set_threads before all else",
        )),
        _ => Ok(()),
    }
}

/// An exception from a signal or from `progress` cancels the `work`, and is raised once that has stopped.
pub fn wait_for<T: Send>(
    py: Python,
    progress: Option<Py<PyAny>>,
    work: impl FnOnce(&dyn Watcher) -> Result<T, Diagnostic> + Send,
) -> PyResult<T> {
    start_workers(None).map_err(raised)?;
    let relay = &Relay {
        state: Mutex::default(),
        canceller: Canceller::new(),
        is_watched: progress.is_some(),
    };
    let progress = progress.as_ref();
    py.detach(|| {
        std::thread::scope(|scope| {
            // Nothing is sent. The channel closes when the work ends, in whatever way.
            let (running, ended) = channel::<()>();
            let worker = scope.spawn(move || (work(relay), drop(running)).0);
            let mut interruption = Ok(());
            while ended.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout)
                && interruption.is_ok()
            {
                interruption = relay
                    .report(progress)
                    .inspect_err(|_| relay.canceller.cancel());
            }
            let result = worker
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            interruption?;
            if !relay.state().news.is_empty() {
                relay.report(progress)?;
            }
            result.map_err(raised)
        })
    })
}
