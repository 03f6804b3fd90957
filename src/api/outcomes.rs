//! Striking a design with real faults.

use super::{Analysis, Canceller, Time};
use crate::base::{Diagnostic, Result};
use crate::engine::Outcome;
use crate::engine::outcomes::OutcomeStory;
use crate::job::run::study::Study;
use crate::render::outcome_story;
use crate::results::Report;
use std::fmt;

/// As an [`Analysis`], for real faults.
/// [`Design::outcome_analysis`](super::Design::outcome_analysis) makes it.
pub struct OutcomeAnalysis(pub(crate) Analysis);

/// One real fault, followed beside the fault-free run. It displays as `qdiscope explain --outcomes
/// --rows 0` writes it.
pub struct OutcomeExplanation<'a> {
    study: &'a Study,
    story: OutcomeStory,
}

impl OutcomeAnalysis {
    /// The names of the nets that faults strike, sorted.
    pub fn victims(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.victims()
    }

    /// The warnings of the design and of its fault-free run.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.0.warnings()
    }

    /// Finds every victim's windows of each outcome.
    pub fn run(&self) -> Result<Report, Diagnostic> {
        self.0.run()
    }

    /// As [`OutcomeAnalysis::run`], with the progress and cancellation of [`Analysis::run_with`].
    pub fn run_with(
        &self,
        canceller: &Canceller,
        progress: impl FnMut(f64) + Send,
    ) -> Result<Report, Diagnostic> {
        self.0.run_with(canceller, progress)
    }

    /// Follows the strike on `net` in the tick that holds the time `at`.
    pub fn explain(&self, net: &str, at: Time) -> Result<OutcomeExplanation<'_>, Diagnostic> {
        let study = &self.0.study.value;
        let outcomes = study.outcomes().expect("the study asks for outcomes");
        let story = outcomes.follow(study.strike(net, at.0)?);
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
        self.words().ending
    }

    /// The explanation as `qdiscope explain --outcomes --format json` writes it.
    pub fn to_json(&self) -> String {
        self.words().json()
    }

    pub(crate) fn words(&self) -> outcome_story::OutcomeExplanation<'_> {
        self.study.explain_outcome(&self.story)
    }
}

impl fmt::Display for OutcomeExplanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words().text(usize::MAX))
    }
}
