//! Whoever waits for a long job, and how each step of the job keeps them informed.

use super::Work;
use super::forecast::Forecast;
use crate::engine::Progress;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Stops an analysis from another thread. Its clones all stop the same analysis.
#[derive(Clone, Debug, Default)]
pub struct Canceller(pub(crate) Arc<AtomicBool>);

impl Canceller {
    /// One that has not been used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the analysis end soon, with the error `cancelled`. This cannot be undone.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Is told how far a job is, from any of its threads. `()` is the watcher that ignores all of it.
#[allow(unused_variables)]
pub trait Watcher: Sync {
    /// A step begins, such as `sampling`.
    fn begin(&self, doing: &'static str) {}
    /// A further share of that step is done. Its shares add up to about 1.
    fn advance(&self, share: f64) {}
    /// The step is over.
    fn end(&self) {}
    /// A sentence for the user: a first estimate, the time to expect, or what one try has given.
    fn tell(&self, news: &str) {}
    /// Whether a long analysis should spend some time on a first estimate to [`tell`](Self::tell).
    fn wants_a_preview(&self) -> bool {
        false
    }
    /// What stops the job.
    fn canceller(&self) -> Option<&Canceller> {
        None
    }
}

impl Watcher for () {}

/// Does one step of a job.
pub fn step<T>(watcher: &dyn Watcher, doing: &'static str, work: impl FnOnce(Progress) -> T) -> T {
    let never = Progress::unwatched().cancelled;
    watcher.begin(doing);
    let result = work(Progress {
        advance: &|share| watcher.advance(share),
        cancelled: watcher.canceller().map_or(never, |canceller| &canceller.0),
    });
    watcher.end();
    result
}

/// As [`step`]. If the work proves long, the watcher is told how long, and of the quicker way.
pub fn step_with_forecast<T>(
    watcher: &dyn Watcher,
    kind: Work,
    work: impl FnOnce(Progress) -> T,
) -> T {
    let forecast = Forecast::new(kind, rayon::current_num_threads(), Duration::ZERO);
    let (start, forecast) = (Instant::now(), Mutex::new(forecast));
    step(watcher, kind.doing(), |progress| {
        let advance = |share: f64| {
            (progress.advance)(share);
            let mut forecast = forecast.lock().unwrap_or_else(PoisonError::into_inner);
            forecast.advance(share, start.elapsed());
            forecast
                .note(start.elapsed())
                .inspect(|text| watcher.tell(text));
        };
        work(Progress {
            advance: &advance,
            ..progress
        })
    })
}
