//! Runs the quick method on a study.

use crate::base::{Diagnostic, Result};
use crate::engine::Progress;
use crate::engine::susceptibility::{Marked, Prepared, marks_bytes, sweep_bytes};
use crate::job::run::study::Study;
use crate::results::{Findings, Report};

impl Study {
    /// Makes the timelines and the marks for all strikes, and lends them to `work`.
    pub fn with_marks<T>(&self, work: impl FnOnce(&Marked) -> Result<T>) -> Result<T> {
        let campaign = self.campaign(self.span.clone())?;
        self.afford_analysis(marks_bytes(&campaign))?;
        Marked::with(&campaign, work)
    }

    /// As [`Self::with_marks`], with all else that a sweep needs.
    pub fn with_sweep<T>(&self, work: impl FnOnce(&Prepared) -> Result<T>) -> Result<T> {
        let campaign = self.campaign(self.span.clone())?;
        self.afford_analysis(sweep_bytes(&campaign))?;
        Prepared::with(&campaign, work)
    }

    /// Completes an outline as a quick estimate. Returns the windows that are proven.
    pub(crate) fn complete_quickly(
        &self,
        report: &mut Report,
        progress: Progress,
    ) -> Result<Findings> {
        let (weights, seed) = (report.weights(), self.setup.seed()?);
        let quick =
            self.with_marks(|marked| Ok(marked.quick(weights.as_deref(), seed, progress)?))?;
        let windows = quick.windows.iter();
        let count = windows.map(|net| net.susceptible.iter().count()).sum();
        self.afford_report(quick.windows.len(), count)?;
        report.complete_quick(&quick, seed, &self.scale());
        Ok(quick.windows.into_iter().map(Into::into).collect())
    }

    /// The error for a quick analysis of a part of the time. Its interval is of the whole.
    pub fn no_quick_shards() -> Diagnostic {
        Diagnostic::new("usage", "a quick analysis cannot be split into shards")
            .help("run it whole with `qdiscope analyze --method quick`, or leave out --method")
    }
}
