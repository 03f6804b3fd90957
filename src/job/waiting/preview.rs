//! Shows a first estimate, and then the time to expect, while an exact analysis proves long.

use super::forecast::{Forecast, SETTLED, Work};
use crate::base::Result;
use crate::engine::Progress;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

/// Writes a line for the user, from any thread.
type Tell<'a> = &'a (dyn Fn(&str) + Sync);

/// A user's wait for a result.
pub struct Wait<'a> {
    kind: Work,
    start: Instant,
    /// A run that ends sooner gets no preview, and so pays nothing for one.
    patience: Duration,
    progress: Progress<'a>,
    tell: Tell<'a>,
}

impl<'a> Wait<'a> {
    /// A wait that begins now.
    pub fn new(kind: Work, progress: Progress<'a>, tell: Tell<'a>) -> Self {
        Self {
            kind,
            start: Instant::now(),
            patience: SETTLED,
            progress,
            tell,
        }
    }

    /// Does the `work`. If that proves long, it tells what `preview` gives, and after that how long
    /// the work takes. A preview that fails is left out, as the result does not depend on it.
    pub fn accompany<T>(
        &self,
        preview: impl Fn(Progress) -> Result<String> + Sync,
        work: impl FnOnce(Progress) -> T,
    ) -> T {
        let (is_over, is_shown) = (AtomicBool::new(false), AtomicBool::new(false));
        let show = || {
            let progress = Progress {
                cancelled: &is_over,
                ..Progress::unwatched()
            };
            if let Ok(text) = preview(progress) {
                (self.tell)(&text);
            }
            is_shown.store(true, Ordering::Relaxed);
        };
        // If the marks alone took long, the preview gets all threads before the work does.
        if self.start.elapsed() >= self.patience {
            show();
        }
        let forecast = Forecast::new(
            self.kind,
            rayon::current_num_threads(),
            self.start.elapsed(),
        );
        let (began, forecast) = (Instant::now(), Mutex::new(forecast));
        let forecast = || forecast.lock().unwrap_or_else(PoisonError::into_inner);
        let advance = |share: f64| {
            (self.progress.advance)(share);
            let mut forecast = forecast();
            forecast.advance(share, began.elapsed());
            if is_shown.load(Ordering::Relaxed)
                && let Some(text) = forecast.note(began.elapsed())
            {
                (self.tell)(&text);
            }
        };
        let (running, ended) = mpsc::channel::<()>();
        let (show, is_early) = (&show, || forecast().done() < 0.5);
        let watch = move || {
            let outlasts = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            // Work that is half done gets as long again to finish.
            let is_long = outlasts(self.patience.saturating_sub(self.start.elapsed()))
                && (is_early() || outlasts(self.patience));
            // The usual threads would not come to the preview before the work is nearly done.
            if is_long && let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(1).build() {
                pool.install(show);
            }
        };
        thread::scope(|scope| {
            if !is_shown.load(Ordering::Relaxed) {
                // Without this thread there is only no preview.
                let _ = thread::Builder::new()
                    .stack_size(256 << 10)
                    .spawn_scoped(scope, watch);
            }
            let result = work(Progress {
                advance: &advance,
                ..self.progress
            });
            is_over.store(true, Ordering::Relaxed);
            drop(running);
            result
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Accompanies `work`, which can read what is told. Returns all that it left unread.
    fn told(patience: Duration, work: impl FnOnce(&mpsc::Receiver<String>)) -> Vec<String> {
        let (sender, lines) = mpsc::channel();
        let wait = Wait {
            kind: Work::Windows,
            start: Instant::now(),
            patience,
            progress: Progress::unwatched(),
            tell: &|text| sender.send(text.to_string()).unwrap(),
        };
        wait.accompany(|_| Ok("about a half".into()), |_| work(&lines));
        lines.try_iter().collect()
    }

    #[test]
    fn work_that_ends_in_time_gets_no_preview() {
        assert_eq!(told(Duration::from_secs(86_400), |_| {}), [""; 0]);
    }

    #[test]
    fn the_preview_comes_first_if_the_wait_is_long_already() {
        let work =
            |lines: &mpsc::Receiver<String>| assert_eq!(lines.try_recv().unwrap(), "about a half");
        assert_eq!(told(Duration::ZERO, work), [""; 0]);
    }

    #[test]
    fn the_preview_comes_while_the_work_goes_on() {
        let work =
            |lines: &mpsc::Receiver<String>| assert_eq!(lines.recv().unwrap(), "about a half");
        assert_eq!(told(Duration::from_millis(50), work), [""; 0]);
    }
}
