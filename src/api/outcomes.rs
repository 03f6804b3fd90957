//! Striking a design with real faults.

use super::Render;
use super::analysis::{run_with, victim_names};
use super::render::{told_or_shown, with_pictures};
use super::stage::{HasContext, Staged};
use crate::base::physical::Time;
use crate::base::{Context, Diagnostic, Result};
use crate::engine::Outcome;
use crate::engine::outcomes::OutcomeStory;
use crate::job::Method;
use crate::job::strike::RealFaults;
use crate::job::waiting::Canceller;
use crate::render::{Described, Format, OutcomeAccount, View};
use crate::results::Report;
use std::fmt;

/// As an [`Analysis`](super::Analysis), for real faults.
/// [`Design::outcome_analysis`](super::Design::outcome_analysis) makes it.
pub struct OutcomeAnalysis {
    pub(super) study: Staged<RealFaults>,
    pub(super) method: Method,
}

/// One real fault, followed beside the fault-free run. It displays as `qdiscope explain --outcomes
/// --rows 0` writes it.
pub struct OutcomeExplanation<'a> {
    study: &'a RealFaults,
    story: OutcomeStory,
}

impl OutcomeAnalysis {
    /// The names of the nets that faults strike, sorted.
    pub fn victims(&self) -> impl ExactSizeIterator<Item = &str> {
        victim_names(&self.study.value)
    }

    /// The warnings of the design and of its fault-free run.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.study.context.warnings
    }

    /// Finds every victim's windows of each outcome.
    pub fn run(&self) -> Result<Report, Diagnostic> {
        self.run_with(&Canceller::new(), |_| {})
    }

    /// As [`OutcomeAnalysis::run`], with the progress and cancellation of [`Analysis::run_with`](super::Analysis::run_with).
    pub fn run_with(
        &self,
        canceller: &Canceller,
        progress: impl FnMut(f64) + Send,
    ) -> Result<Report, Diagnostic> {
        run_with(&self.study, self.method, canceller, progress)
    }

    /// Follows the strike on `net` in the tick that holds the time `at`.
    pub fn explain(&self, net: &str, at: Time) -> Result<OutcomeExplanation<'_>, Diagnostic> {
        let study = &self.study.value;
        let story = study.follow(net, at.0)?;
        Ok(OutcomeExplanation { study, story })
    }
}

impl OutcomeExplanation<'_> {
    /// What became of the strike. It is `None` if every monitored net kept its waveform.
    pub fn outcome(&self) -> Option<Outcome> {
        self.story.outcome
    }

    /// How the run ended, in words: which token was wrong, say, or who waits for whom.
    pub fn ending(&self) -> String {
        self.words().ending()
    }

    /// The explanation as `qdiscope explain --outcomes --format json` writes it.
    pub fn to_json(&self) -> String {
        self.words().json()
    }

    fn words(&self) -> OutcomeAccount<'_> {
        OutcomeAccount {
            study: self.study,
            story: &self.story,
        }
    }
}

impl fmt::Display for OutcomeExplanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words().text(&View::of_rows(usize::MAX)))
    }
}

impl HasContext for OutcomeAnalysis {
    fn context(&self) -> &Context {
        &self.study.context
    }
}

impl Render for OutcomeExplanation<'_> {
    fn formats() -> Vec<Format> {
        with_pictures()
    }

    fn render_as(&self, format: Format, view: &View) -> Result<String, Diagnostic> {
        told_or_shown(&self.words(), format, view)
    }
}
