//! How much of the circuit the fault-free run exercised.

use crate::base::{count, some_of};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The part of a report that says what ran.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Activity {
    pub channels: Vec<Traffic>,
    /// How many victims keep one value through the whole run.
    pub never_switched: usize,
    /// The modules that hold those victims, the one with the most first.
    pub idle_modules: Vec<IdleModule>,
}

/// The tokens that passed through one channel.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Traffic {
    pub name: String,
    /// `source`, `sink` or `watch`.
    pub role: String,
    /// How many passed while faults strike.
    pub tokens: usize,
    /// How many passed from time 0 to the end of the lookahead.
    pub tokens_in_run: usize,
}

/// A module with victims that never switched.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct IdleModule {
    pub name: String,
    pub victims: usize,
    pub never_switched: usize,
}

impl Activity {
    /// The first few modules with idle victims, each like `stage (12 of 40)`.
    pub fn where_idle(&self) -> String {
        some_of(self.idle_modules.iter().map(|idle| {
            format!(
                "{} ({} of {})",
                idle.name, idle.never_switched, idle.victims
            )
        }))
    }

    /// The tokens of each channel, such as `source a: 8; sink y: 7`. `None` without channels.
    pub fn tokens(&self) -> Option<String> {
        let traffic =
            |channel: &Traffic| format!("{} {}: {}", channel.role, channel.name, channel.tokens);
        let channels: Vec<String> = self.channels.iter().map(traffic).collect();
        (!channels.is_empty()).then(|| channels.join("; "))
    }

    /// How many of the `victims` never switched, such as `12 of 40 victims`.
    pub fn idleness(&self, victims: usize) -> String {
        format!("{} of {}", self.never_switched, count(victims, "victim"))
    }

    /// The tokens of the channel that passed the fewest.
    pub fn fewest_tokens(&self) -> Option<usize> {
        self.channels.iter().map(|channel| channel.tokens).min()
    }
}
