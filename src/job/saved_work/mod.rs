//! Keeps what a long run has settled in a [`mod@file`], so that the same job can go on from there.

pub mod file;

use super::waiting::Watcher;
use crate::base::{self, Diagnostic, Result};
use crate::engine::outcomes::Logbook;
use crate::sim::{Ticks, Time};
use file::Flaw;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// The shortest time between two saves. A run that ends sooner writes no file.
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
/// A pause is at least so many times as long as the last save, so that a large file costs little.
const PAUSE_PER_SAVE: u32 = 30;

/// Where one run keeps its work.
pub struct SavedWork {
    pub path: PathBuf,
    /// The digest of all that the work depends on.
    inputs: String,
}

impl SavedWork {
    /// In a folder, the file is named after the `inputs`, so that different runs can share that.
    pub fn new(file_or_folder: &Path, inputs: String) -> Self {
        let path = if file_or_folder.is_dir() {
            file_or_folder.join(format!("qdiscope-{}.resume", &inputs[..12]))
        } else {
            file_or_folder.into()
        };
        Self { path, inputs }
    }

    /// Fills an empty `logbook` of the strikes in `span` from the file, and keeps the file up to date while `work` goes on.
    pub fn go_on<T>(
        &self,
        logbook: &Logbook,
        span: &Range<Time>,
        watcher: &dyn Watcher,
        work: impl FnOnce() -> T,
    ) -> Result<T> {
        if self.path.exists() {
            self.restore(logbook, span)?;
            watcher.tell(&format!(
                "Going on from `{}`, which has {:.0}% of the strikes.",
                self.path.display(),
                (100.0 * settled_share(logbook, span)).floor()
            ));
        }
        let (running, ended) = mpsc::channel();
        Ok(thread::scope(|scope| {
            let saver = thread::Builder::new().stack_size(256 << 10);
            let save = move || self.save_until(&ended, logbook, watcher);
            if let Err(error) = saver.spawn_scoped(scope, save) {
                watcher.tell(&format!("The work so far is not saved: {error}."));
            }
            let result = work();
            drop(running);
            result
        }))
    }

    fn restore(&self, logbook: &Logbook, span: &Range<Time>) -> Result<()> {
        let text = match base::read::read_text(&self.path) {
            Ok(text) => text,
            Err(error) => return Err(self.refusal(&format!("cannot be used: {}", error.message()))),
        };
        let pages = Vec::from_iter(logbook.pages());
        file::read(&text, &self.inputs, span, &pages).map_err(|flaw| {
            self.refusal(match flaw {
                Flaw::Damaged => "is damaged, or is no saved work",
                Flaw::OtherRelease => "is from another release of qdiscope",
                Flaw::OtherInputs => "is from other inputs or options",
            })
        })
    }

    fn refusal(&self, what: &str) -> Diagnostic {
        Diagnostic::new("bad-resume", format!("`{}` {what}", self.path.display()))
            .help("remove the file to start anew, or name another with --resume")
    }

    /// Saves after each pause, and once more when the work has `ended`, as its result may fail to be
    /// written. A save that fails leaves the last file whole, and does not stop the work.
    fn save_until(&self, ended: &Receiver<()>, logbook: &Logbook, watcher: &dyn Watcher) {
        let outlasts = |pause| ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout);
        if !outlasts(SHORTEST_PAUSE) {
            return;
        }
        let (mut goes_on, mut has_failed) = (true, false);
        loop {
            let start = Instant::now();
            let saved =
                base::file::write(&self.path, file::write(logbook, &self.inputs).as_bytes());
            if let Err(error) = saved
                && !std::mem::replace(&mut has_failed, true)
            {
                watcher.tell(&format!(
                    "The work so far is not saved: {}. The run goes on, and tries again.",
                    error.message()
                ));
            }
            if !goes_on {
                return;
            }
            goes_on = outlasts(SHORTEST_PAUSE.max(start.elapsed() * PAUSE_PER_SAVE));
        }
    }
}

fn settled_share(logbook: &Logbook, span: &Range<Time>) -> f64 {
    let length = |span: &Range<Time>| Ticks::of(span).count() as f64;
    let stretches = logbook.pages().flat_map(|page| page.stretches());
    let settled = stretches.fold(0.0, |sum, (strikes, _)| sum + length(&strikes));
    settled / (length(span) * logbook.pages().count() as f64)
}
