//! How one gate stands in an overlay run.

use crate::base::rules::Net;
use crate::engine::susceptibility::shortcuts::timeline::{Cursor, Entry, Timelines};
use crate::sim::{Guards, Time};

/// How many entries `next_change` looks through. The X is usually gone before long, so a longer
/// search would be wasted.
const ENTRIES_AHEAD: usize = 3;

pub struct Node {
    /// The entry of the gate's timeline when it was last looked at.
    pub cursor: Cursor,
    /// Its guards then.
    pub guards: Guards,
    /// When it must be looked at again.
    pub next_visit: Time,

    /// Whether the gate has left the fault-free run. It is then X.
    pub diverged: bool,
    /// If it has diverged, the value that its pending action leads to.
    pub drive: Option<bool>,
    /// When that action is due, or `NEVER` if there is none.
    pub due: Time,
    /// The run fails if the gate has no action that began by this time, as it then hits a mark.
    pub deadline: Time,
    /// Whether `deadline` is yet to be looked up in the marks.
    pub wants_deadline: bool,

    /// The pins that see X. For a gate without a table, it is the number of such inputs instead.
    pub x_pins: u16,
    /// Likewise, the pins that glitches are striking.
    pub struck_pins: u16,
    /// How many faults hold its wire at X, or its state in the case of upsets.
    pub faults: u16,
    /// Whether its readers have it among their `x_pins`.
    pub shows_x: bool,

    /// Whether it is in `Overlay::to_evaluate`.
    pub to_evaluate: bool,
    /// Whether it is in `Overlay::to_schedule`.
    pub to_schedule: bool,
    /// Whether it is in `Overlay::touched`.
    pub touched: bool,

    /// Facts about the circuit, copied here because they are needed at each visit.
    pub reads_an_input: bool,
    pub is_buffer: bool,
    pub monitored: bool,
}

impl Node {
    pub fn new(gate: Net, timelines: &Timelines, near: Time, monitored: bool) -> Self {
        Self {
            cursor: timelines.find(gate, near),
            guards: Guards::default(),
            next_visit: Time::NEVER,
            diverged: false,
            drive: None,
            due: Time::NEVER,
            deadline: Time::NEVER,
            wants_deadline: false,
            x_pins: 0,
            struck_pins: 0,
            faults: 0,
            shows_x: false,
            to_evaluate: false,
            to_schedule: false,
            touched: false,
            reads_an_input: timelines.circuit.reads_an_input(gate),
            is_buffer: timelines.copied[gate].is_some(),
            monitored,
        }
    }

    /// Puts the gate back into the fault-free run. The cursor stays, as the next run is near in
    /// time.
    pub fn reset(&mut self) {
        self.drop_action();
        self.next_visit = Time::NEVER;
        (self.x_pins, self.struck_pins, self.faults) = (0, 0, 0);
        (self.diverged, self.shows_x, self.touched) = (false, false, false);
    }

    pub fn drop_action(&mut self) {
        (self.drive, self.due) = (None, Time::NEVER);
    }

    /// Whether a fault has made its wire X.
    pub fn is_x(&self) -> bool {
        self.diverged || self.faults > 0
    }

    /// When the fault-free run next does something that may matter to this gate, with X where it is
    /// now.
    pub fn next_change(&self, gate: Net, timelines: &Timelines) -> Time {
        let later = timelines.after(self.cursor);
        let is_plain = !self.reads_an_input && self.struck_pins == 0;
        let Some(table) = timelines.circuit.table(gate).filter(|_| is_plain) else {
            return later[0].time();
        };
        let matters = |entry: &&Entry| {
            let guards = table[entry.row(self.x_pins)];
            entry.time() == Time::NEVER
                || if self.diverged {
                    guards.drive() != self.drive
                } else {
                    timelines.diverges(gate, **entry, guards)
                }
        };
        let first = later.iter().take(ENTRIES_AHEAD).find(matters);
        first.unwrap_or_else(|| &later[ENTRIES_AHEAD]).time()
    }
}
