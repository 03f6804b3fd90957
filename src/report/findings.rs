//! The windows that an analysis found, before they become a report, a shard or a picture.

use super::{Report, Scale};
use crate::engine::outcomes::{Outcome, OutcomeWindows};
use crate::engine::susceptibility::{Intervals, Windows};

/// The windows of each victim, in the order of the report's nets.
pub enum Findings {
    Verdicts(Vec<Windows>),
    Outcomes(Vec<OutcomeWindows>),
}

/// What all the strikes in a window do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WindowKind {
    Susceptible,
    Latent,
    Outcome(Outcome),
}

impl WindowKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Susceptible => "susceptible",
            Self::Latent => "latent",
            Self::Outcome(outcome) => outcome.name(),
        }
    }

    /// Whether it counts towards P(fail) or P(error).
    pub fn is_failure(self) -> bool {
        match self {
            Self::Susceptible => true,
            Self::Latent => false,
            Self::Outcome(outcome) => outcome.is_error(),
        }
    }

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

impl Findings {
    pub fn victims(&self) -> usize {
        match self {
            Self::Verdicts(windows) => windows.len(),
            Self::Outcomes(windows) => windows.len(),
        }
    }

    /// The windows of every kind, even those that it lacks, for the victim that has this place.
    pub fn of(&self, victim: usize) -> Vec<(WindowKind, &Intervals)> {
        match self {
            Self::Verdicts(windows) => vec![
                (WindowKind::Susceptible, &windows[victim].susceptible),
                (WindowKind::Latent, &windows[victim].latent),
            ],
            Self::Outcomes(windows) => Outcome::ALL
                .map(|outcome| (WindowKind::Outcome(outcome), windows[victim].of(outcome)))
                .into(),
        }
    }

    /// How many windows there are on all victims together.
    pub fn count(&self) -> usize {
        let sets = (0..self.victims()).flat_map(|victim| self.of(victim));
        sets.map(|(_, set)| set.iter().count()).sum()
    }
}

impl Report {
    /// Completes an outline with the windows of its nets.
    pub(crate) fn complete(&mut self, findings: &Findings, scale: &Scale) {
        match findings {
            Findings::Verdicts(windows) => self.complete_verdicts(windows, scale),
            Findings::Outcomes(windows) => self.complete_outcomes(windows, scale),
        }
    }
}
