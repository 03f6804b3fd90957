//! The one description of a fault: what it does, where it strikes, and how often.
//!
//! [`kinds`] has every [`Fault`] with its name and its [`Effect`]. The engines know only effects, so a
//! new kind of fault needs no change to them.

mod effect;
mod kinds;

pub use effect::Effect;
pub use kinds::Fault;

use crate::base::rules::Net;
use crate::sim::Time;
use serde::{Deserialize, Serialize};

/// The faults that a design is exposed to.
pub struct FaultModel {
    /// What each does.
    pub fault: Fault,
    /// Where they strike, sorted by name. Results have one site for each, in this order.
    pub victims: Vec<Net>,
    /// How often they strike there, unless that is equally often.
    pub weights: Option<Weights>,
}

/// How much each victim counts in the totals.
pub struct Weights {
    /// One for each victim.
    pub values: Vec<f64>,
    pub weighting: Weighting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Weighting {
    /// The weights are only relative to each other.
    Weights,
    /// They are strike rates in FIT.
    Rates,
}

impl Weighting {
    /// Its key in a setup.
    pub fn name(self) -> &'static str {
        match self {
            Self::Weights => "weights",
            Self::Rates => "rates",
        }
    }
}

/// One fault: its victim, and the tick in the middle of which it strikes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Strike {
    /// The start of the tick.
    pub tick: Time,
    pub net: Net,
}

impl Strike {
    pub fn time(self) -> Time {
        self.tick.mid_tick()
    }
}
