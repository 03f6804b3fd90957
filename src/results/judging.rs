//! How far the runs with real faults could judge what they saw, and the words that say so.

use super::Report;
use crate::base::table::rounded;
use crate::base::{count, some_of};
use crate::engine::Outcome;
use serde::{Deserialize, Serialize};

/// The version of the definition of outcomes. The first cut every run off, and did not count tokens.
pub const DEFINITION: u32 = 2;

/// How the runs of a report of outcomes ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Judging {
    /// The version of the definition of outcomes.
    pub definition: u32,
    /// Whether the sources stopped, and the design emptied itself.
    pub drained: bool,
    /// If it did, how many tokens each source offered.
    pub quota: Option<usize>,
    /// The last instant of every run.
    pub last_instant: f64,
    /// Whether tokens were still inside at the end, so that no channel judged them.
    pub tokens_unjudged: bool,
    /// In a design that drained, the sources and the gates that still held something.
    pub held_by: Vec<String>,
    /// Why a difference on the monitored nets cannot be called harmless, if it cannot.
    pub blind_spot: Option<BlindSpot>,
}

/// The reason for the outcome `differs`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BlindSpot {
    pub cause: String,
    pub remedy: String,
}

impl Report {
    /// The version of the definition by which its outcomes were judged, if it has outcomes.
    pub(crate) fn definition(&self) -> Option<u32> {
        let version = self
            .judging
            .as_ref()
            .map_or(1, |judging| judging.definition);
        self.is_of_outcomes().then_some(version)
    }

    /// The line that says whether the design drained, and whether tokens were left unjudged.
    pub(crate) fn end_of_runs(&self) -> Option<(&'static str, String)> {
        let judging = self.judging.as_ref()?;
        let text = match judging.quota {
            Some(quota) => {
                let rest = match &judging.held_by[..] {
                    [] => "no token is left unjudged".into(),
                    holders => format!(
                        "what these still hold is left unjudged: {}",
                        some_of(holders)
                    ),
                };
                format!(
                    "drains after {} from each source; {rest}",
                    count(quota, "token")
                )
            }
            None => format!(
                "does not drain, so runs stop at {} {}{}",
                rounded(judging.last_instant),
                self.time_unit,
                if judging.tokens_unjudged {
                    "; the tokens inside then are left unjudged"
                } else {
                    ""
                }
            ),
        };
        Some(("End", text))
    }

    /// Whether more strikes are unjudged than are errors, so that P(error) says little.
    pub(crate) fn is_mostly_unjudged(&self) -> bool {
        self.share_of(Outcome::Differs) > self.p_fail
    }

    /// Why P(error) is only a lower bound, if it is.
    pub(crate) fn blind_spot(&self) -> Option<BlindSpot> {
        let stated = self
            .judging
            .as_ref()
            .and_then(|judging| judging.blind_spot.clone());
        // Under the first definition there was only this reason, and reports did not state it.
        let unread = || BlindSpot {
            cause: "no channel reads some monitored nets".into(),
            remedy: "give them a channel, or monitor only what channels read".into(),
        };
        (self.share_of(Outcome::Differs) > 0.0).then(|| stated.unwrap_or_else(unread))
    }
}
