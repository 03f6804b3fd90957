//! The windows that an analysis found, before they become a report, a shard or a picture.

use super::Report;
use super::complete::Scale;
use crate::engine::{Class, Outcome, SiteWindows};

/// The windows of each victim, in the order of the report's nets.
pub type Findings = Vec<SiteWindows>;

impl Class {
    /// Its colour in pictures, or `None` if it is hatched. The outcomes have the hues of Okabe and
    /// Ito, which colour-blind readers can tell apart, and those that are no errors are pale.
    pub fn colour(self) -> Option<&'static str> {
        Some(match self {
            Self::Susceptible => "#f4b3b0",
            Self::Latent => return None,
            Self::Outcome(Outcome::Value) => "#d55e00",
            Self::Outcome(Outcome::Code) => "#e69f00",
            Self::Outcome(Outcome::Protocol) => "#cc79a7",
            Self::Outcome(Outcome::Deadlock) => "#0072b2",
            Self::Outcome(Outcome::Timing) => "#cce8f8",
            Self::Outcome(Outcome::Differs) => "#f8f2a0",
        })
    }
}

impl Report {
    /// Completes an outline with the windows of its nets.
    pub(crate) fn complete(&mut self, findings: &Findings, scale: &Scale) {
        if self.is_of_outcomes() {
            self.complete_outcomes(findings, scale)
        } else {
            self.complete_verdicts(findings, scale)
        }
    }
}
