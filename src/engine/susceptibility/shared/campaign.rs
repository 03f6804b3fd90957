//! Which strikes are to be judged, and what is said about them.

use super::intervals::Intervals;
use crate::base::rules::{Net, PerNet, Trit};
use crate::sim::{Circuit, Ticks, Time, Trace};
use std::ops::Range;

/// What a strike does to its victim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The victim's readers see X for `width`, while its driver carries on.
    Pulse { width: Ticks },
    /// The victim's gate loses its state.
    Upset,
}

impl Fault {
    /// A pulse that is shorter than any delay.
    pub const GLITCH: Self = Self::Pulse { width: Ticks::ZERO };

    pub fn width(self) -> Ticks {
        match self {
            Self::Pulse { width } => width,
            Self::Upset => Ticks::ZERO,
        }
    }

    /// Whether the fault is still on after the instant in which it strikes.
    pub fn is_wide(self) -> bool {
        self.width() > Ticks::ZERO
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

/// What becomes of a strike. The variants are in order, from the mildest to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// No monitored net turns X, and the run ends in the same state as the fault-free one.
    Masked,
    /// No monitored net turns X, but some net still differs when the run ends.
    Latent,
    /// A monitored net turns X.
    Susceptible,
}

/// Which strikes to judge, on which fault-free run.
#[derive(Clone)]
pub struct Campaign<'a> {
    pub circuit: &'a Circuit,
    /// The fault-free run, up to `end`.
    pub trace: &'a Trace,
    pub monitored: &'a PerNet<bool>,
    /// A victim may be monitored. Every strike on it is then susceptible.
    pub victims: &'a [Net],
    pub fault: Fault,
    /// Each victim is struck in each tick of this span.
    pub span: Range<Time>,
    /// The last instant of every run.
    pub end: Time,
    /// If given, a strike is latent only if one of these gates has left the fault-free run at `end`.
    pub watched_at_end: Option<&'a [Net]>,
}

impl Campaign<'_> {
    /// The fault that strikes `victim`. An input has no gate to upset, so it gets a glitch instead.
    pub fn fault_on(&self, victim: Net) -> Fault {
        match self.fault {
            Fault::Upset if !self.circuit.is_driven(victim) => Fault::GLITCH,
            fault => fault,
        }
    }

    /// Whether a strike in this `tick` comes before an input race, and so may meet it.
    pub fn precedes_a_race(&self, tick: Time) -> bool {
        let last = self.trace.input_races.last();
        last.is_some_and(|race| tick < race.time)
    }

    /// Whether a fault's X on `net` at the end of the run makes the strike latent.
    pub fn counts_at_end(&self, net: Net) -> bool {
        match self.watched_at_end {
            Some(gates) => gates.contains(&net),
            None => self.trace.last[net] != Trit::X,
        }
    }

    /// Whether faults on `net` hit its gate's state rather than its wire.
    pub fn upsets(&self, net: Net) -> bool {
        self.fault_on(net) == Fault::Upset
    }
}

/// The strikes on one victim that are not masked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Windows {
    pub susceptible: Intervals,
    pub latent: Intervals,
}

impl Windows {
    /// The strikes of both kinds.
    pub fn unmasked(&self) -> Intervals {
        let mut all = self.susceptible.clone();
        self.latent.iter().rev().for_each(|span| all.insert(span));
        all
    }
}
