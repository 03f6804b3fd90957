//! How far the runs with real faults could judge what they saw.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The version of the definition of outcomes. The first cut every run off, and did not count tokens.
pub const DEFINITION: u32 = 2;

/// How the runs of a report of outcomes ended.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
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
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct BlindSpot {
    pub cause: String,
    pub remedy: String,
}
