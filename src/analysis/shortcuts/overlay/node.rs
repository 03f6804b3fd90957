//! How one gate stands in an overlay run.

use crate::analysis::shortcuts::timeline::{Entry, Timelines};
use crate::rules::Net;
use crate::sim::{Guards, Time};

pub struct Node {
    /// The gate's timeline entry when it was last looked at.
    pub cursor: usize,
    /// When its action is due, if it has diverged and has one.
    pub due: Time,
    /// Having no action from this time or before ends badly. Negative until it has been looked up.
    pub deadline: Time,
    /// When it must be looked at again.
    pub wake: Time,
    /// The pins that see X; for a gate without a table, how many of its inputs are X.
    pub pins: u16,
    /// Likewise, the pins that glitches strike.
    pub struck: u16,
    /// How many faults hold its wire, or for an upset its state, at X.
    pub holds: u16,
    pub guards: Guards,
    pub drive: Option<bool>,
    /// X, and not as in the fault-free run.
    pub diverged: bool,
    /// Whether its readers have been told that it is X.
    pub shown: bool,
    /// In `Overlay::work`, `Overlay::seen` and `Overlay::touched`.
    pub queued: bool,
    pub seen: bool,
    pub touched: bool,
    pub reads_input: bool,
    pub monitored: bool,
}

impl Node {
    pub fn new(gate: Net, timelines: &Timelines, near: Time, monitored: bool) -> Self {
        let circuit = timelines.circuit;
        Self {
            cursor: timelines.find(gate, near),
            due: Time::NEVER,
            deadline: Time::NEVER,
            wake: Time::NEVER,
            pins: 0,
            struck: 0,
            holds: 0,
            guards: Guards::default(),
            drive: None,
            diverged: false,
            shown: false,
            queued: false,
            seen: false,
            touched: false,
            reads_input: circuit
                .inputs(gate)
                .iter()
                .any(|&net| !circuit.is_driven(net)),
            monitored,
        }
    }

    pub fn is_x(&self) -> bool {
        self.diverged || self.holds > 0
    }

    /// When the fault-free run next does something that may matter to this gate, with X where it is now.
    pub fn next_change(&self, gate: Net, timelines: &Timelines) -> Time {
        let later = &timelines.entries[self.cursor + 1..];
        let Some(table) = timelines
            .circuit
            .table(gate)
            .filter(|_| !self.reads_input && self.struck == 0)
        else {
            return later[0].time();
        };
        let matters = |entry: &&Entry| {
            let guards = table[entry.inputs() | usize::from(self.pins)];
            entry.time() == Time::NEVER
                || if self.diverged {
                    guards.drive() != self.drive
                } else {
                    timelines.diverges(gate, **entry, guards)
                }
        };
        // The X is usually gone before long, so a long search would be wasted.
        later
            .iter()
            .take(3)
            .find(matters)
            .unwrap_or_else(|| &later[3])
            .time()
    }
}
