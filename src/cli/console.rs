//! Standard error: diagnostics, notes and the progress bar.

use super::catalogue;
use super::forecast::{Forecast, Work};
use crate::api::Staged;
use crate::base::{Context, Diagnostic};
use crate::engine::Progress;
use annotate_snippets::Level;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

pub struct Console<'c> {
    pub context: &'c mut Context,
    /// How many of the context's warnings have been shown.
    shown: usize,
}

/// Writes a line on standard error, from any thread.
pub type Tell<'a> = &'a (dyn Fn(&str) + Sync);

fn in_colour() -> bool {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    !is_set("NO_COLOR") && (is_set("CLICOLOR_FORCE") || std::io::stderr().is_terminal())
}

/// A line on standard error. If that is closed, there is nowhere to say so.
pub fn note(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

pub fn show_error(error: &Diagnostic) {
    note(&render(error, Level::ERROR));
}

fn render(diagnostic: &Diagnostic, level: Level) -> String {
    // The tests run a debug build, so this catches a name that their search of the source misses.
    debug_assert!(
        catalogue::find(diagnostic.code()).is_some(),
        "`{}` has no section in docs/reference/diagnostics.md",
        diagnostic.code()
    );
    diagnostic.render(level, in_colour())
}

/// Tells a person at a terminal how to look up `name`. Logs and scripts get no such line.
pub fn point_to_lookup(name: &str) {
    if std::io::stderr().is_terminal() {
        note(&format!(
            "For the cause, an example and the remedy, run `qdiscope diagnostic {name}`."
        ));
    }
}

impl<'c> Console<'c> {
    pub fn new(context: &'c mut Context) -> Self {
        Self { context, shown: 0 }
    }

    /// Takes over the files and the warnings of a stage, which include those of all earlier stages,
    /// and returns the stage's result.
    pub fn adopt<'s, T>(&mut self, stage: &'s Staged<T>) -> &'s T {
        self.context.clone_from(&stage.context);
        &stage.value
    }

    /// Shows the warnings that have not been shown yet.
    pub fn show_warnings(&mut self) {
        for warning in &self.context.warnings[self.shown..] {
            let warning = warning.clone().located(&self.context.sources);
            note(&(render(&warning, Level::WARNING) + "\n"));
        }
        self.shown = self.context.warnings.len();
    }

    /// As [`Self::with_progress`]. If the work proves long, a note says how long, and names the
    /// quicker way. That note is also written where there is no terminal.
    pub fn with_estimate<T>(
        &mut self,
        doing: &'static str,
        kind: Work,
        work: impl FnOnce(Progress) -> T,
    ) -> T {
        let forecast = Forecast::new(kind, rayon::current_num_threads(), Duration::ZERO);
        let (start, forecast) = (Instant::now(), Mutex::new(forecast));
        self.with_notes(doing, |progress, tell| {
            let advance = |share: f64| {
                (progress.advance)(share);
                let mut forecast = forecast.lock().unwrap_or_else(PoisonError::into_inner);
                forecast.advance(share);
                if let Some(text) = forecast.note(start.elapsed()) {
                    tell(&text);
                }
            };
            work(Progress {
                advance: &advance,
                ..progress
            })
        })
    }

    /// Runs `work` under a progress bar, which shows only on a terminal.
    pub fn with_progress<T>(&mut self, doing: &'static str, work: impl FnOnce(Progress) -> T) -> T {
        self.with_notes(doing, |progress, _| work(progress))
    }

    /// As [`Self::with_progress`], for work that has lines to write above the bar.
    pub fn with_notes<T>(
        &mut self,
        doing: &'static str,
        work: impl FnOnce(Progress, Tell) -> T,
    ) -> T {
        const STEPS: f64 = 1e9;
        self.show_warnings();
        let style = ProgressStyle::with_template("{msg} [{bar:40}] {percent}% {elapsed}")
            .unwrap_or(ProgressStyle::default_bar());
        let bar = ProgressBar::new(STEPS as u64)
            .with_style(style.progress_chars("=> "))
            .with_message(doing);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        let progress = Progress {
            advance: &|share| bar.inc((share * STEPS) as u64),
            ..Progress::unwatched()
        };
        let result = work(progress, &|text| bar.suspend(|| note(text)));
        bar.finish_and_clear();
        result
    }
}
