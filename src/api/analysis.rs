//! Striking a design with faults.

use super::stage::Staged;
use super::{Explanation, Time};
use crate::base::{Diagnostic, Result};
use crate::engine::Progress;
use crate::engine::susceptibility::follow;
use crate::job::Method;
use crate::job::run::study::Study;
use crate::results::Report;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// The most strikes that an estimate takes, which bounds its memory.
pub(crate) const MOST_SAMPLES: usize = 10_000_000;

/// A design with its checked fault-free run and its victims.
/// [`Design::analysis`](super::Design::analysis) makes it.
pub struct Analysis {
    pub(crate) study: Staged<Study>,
    method: Method,
}

/// Stops an analysis from another thread. Its clones all stop the same analysis.
#[derive(Clone, Debug, Default)]
pub struct Canceller(Arc<AtomicBool>);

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

impl Analysis {
    pub(super) fn new(study: Staged<Study>, method: Method) -> Self {
        Self { study, method }
    }

    /// The names of the nets that faults strike, sorted.
    pub fn victims(&self) -> impl ExactSizeIterator<Item = &str> {
        let study = &self.study.value;
        study.victims.iter().map(|&net| study.design.name(net))
    }

    /// The warnings of the design and of its fault-free run.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.study.context.warnings
    }

    /// Finds every victim's windows.
    pub fn run(&self) -> Result<Report, Diagnostic> {
        self.run_with(&Canceller::new(), |_| {})
    }

    /// As [`Analysis::run`], for a caller that watches it and may stop it.
    ///
    /// `progress` is told the share of the work that is done, which rises to about 1. It is called
    /// on the analysis's own threads, one call at a time.
    pub fn run_with(
        &self,
        canceller: &Canceller,
        progress: impl FnMut(f64) + Send,
    ) -> Result<Report, Diagnostic> {
        let watcher = Mutex::new((0.0, progress));
        let advance = |share: f64| {
            let (done, progress) = &mut *watcher.lock().unwrap_or_else(PoisonError::into_inner);
            *done += share;
            progress(f64::min(*done, 1.0));
        };
        let progress = Progress {
            advance: &advance,
            cancelled: &canceller.0,
        };
        progress.check()?;
        Ok(self.find(None, progress)?.value)
    }

    /// Follows the strike on `net` in the tick that holds the time `at`, as `qdiscope explain`
    /// does.
    pub fn explain(&self, net: &str, at: Time) -> Result<Explanation<'_>, Diagnostic> {
        let study = &self.study.value;
        let strike = study.strike(net, at.0)?;
        let story = follow(&study.campaign(study.span.clone())?, strike);
        Ok(Explanation::new(&self.study, story))
    }

    /// The report by the chosen method, or with `samples` an estimate from those alone.
    pub(super) fn find(
        &self,
        samples: Option<usize>,
        progress: Progress,
    ) -> Result<Staged<Report>> {
        if let Some(samples) = samples.filter(|samples| !(1..=MOST_SAMPLES).contains(samples)) {
            let error = Diagnostic::new(
                "usage",
                format!("an estimate cannot take {samples} samples"),
            );
            return Err(error.help(format!("take from 1 to {MOST_SAMPLES}")));
        }
        let study = &self.study.value;
        Staged::run(self.study.context.clone(), |context| {
            let mut report = study.outline(context)?;
            match samples {
                Some(samples) => study.estimate(&mut report, samples, progress)?,
                None => drop(study.complete(&mut report, self.method, progress)?),
            }
            Ok(report)
        })
    }
}
