//! How a long analysis says how far it is, and learns that it should stop.

use crate::base::Diagnostic;
use std::sync::atomic::{AtomicBool, Ordering};

/// The two lines between an analysis and whoever waits for it. Any thread may use them.
#[derive(Clone, Copy)]
pub struct Progress<'a> {
    /// Is told of each further share of the work that is done. The shares add up to 1. A share of 0 before
    /// any other says that the time so far has gone into preparing, and tells nothing of the rate.
    pub advance: &'a (dyn Fn(f64) + Sync),
    pub cancelled: &'a AtomicBool,
}

/// The analysis stopped because it was asked to, and has no result.
#[derive(Clone, Copy, Debug)]
pub struct Cancelled;

impl Progress<'_> {
    /// For an analysis that nobody watches.
    pub fn unwatched() -> Progress<'static> {
        static NEVER_SET: AtomicBool = AtomicBool::new(false);
        Progress {
            advance: &|_| {},
            cancelled: &NEVER_SET,
        }
    }

    /// Lets `work` count from 0 to 1 for what is only this `share` of the whole.
    pub fn part<T>(self, share: f64, work: impl FnOnce(Progress) -> T) -> T {
        work(Progress {
            advance: &|done| (self.advance)(share * done),
            ..self
        })
    }

    /// An error if the analysis should stop. It is cheap enough to ask before every faulty run.
    pub fn check(self) -> Result<(), Cancelled> {
        if self.cancelled.load(Ordering::Relaxed) {
            Err(Cancelled)
        } else {
            Ok(())
        }
    }
}

impl From<Cancelled> for Diagnostic {
    fn from(_: Cancelled) -> Self {
        Diagnostic::new("cancelled", "the analysis was cancelled")
            .help("run it again, and let it finish")
    }
}
