//! The kinds of fault, and the kinds of outcome.

use crate::sim::Ticks;
use serde::{Deserialize, Serialize};

/// What a strike does to its victim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// For `width`, the victim's readers see the opposite of the value that it had at the strike.
    Pulse { width: Ticks },
    /// The gate's value is inverted, and its pending action is dropped.
    Upset,
    /// From the strike on, the victim's readers see this level.
    Stuck { level: bool },
}

/// What a real fault does, if it does anything. Of errors in one instant, the first here counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// Two rails of a sink's digit are high together.
    Code,
    /// A rail or an acknowledge changes in the wrong phase of its handshake.
    Protocol,
    /// A sink takes a token that is not the one of the fault-free run, or a token is lost or gained.
    Value,
    /// A monitored net can never switch again, and has done less than in the fault-free run.
    Deadlock,
    /// The monitored nets switch at other times, and the channels that read them see no error.
    Timing,
    /// The monitored nets differ, and no channel can say whether that is harmless.
    Differs,
}

impl Outcome {
    /// Every outcome, in the order in which reports list them.
    pub const ALL: [Self; 6] = [
        Self::Value,
        Self::Code,
        Self::Protocol,
        Self::Deadlock,
        Self::Timing,
        Self::Differs,
    ];

    /// Whether it counts towards P(error).
    pub fn is_error(self) -> bool {
        self <= Self::Deadlock
    }

    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Code => "code",
            Self::Protocol => "protocol",
            Self::Value => "value",
            Self::Deadlock => "deadlock",
            Self::Timing => "timing",
            Self::Differs => "differs",
        }
    }
}
