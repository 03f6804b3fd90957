//! Which strikes are to be judged, and what is said about them.

use crate::base::rules::{Net, PerNet, Trit};
use crate::engine::{Class, Intervals, Question, SiteWindows, Tuning};
use crate::fault::Effect;
use crate::sim::{Circuit, Time, Trace};
use std::ops::Range;
use std::sync::atomic::AtomicBool;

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

impl Verdict {
    pub(crate) fn class(self) -> Option<Class> {
        match self {
            Self::Masked => None,
            Self::Latent => Some(Class::Latent),
            Self::Susceptible => Some(Class::Susceptible),
        }
    }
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
    /// It must not be permanent.
    pub fault: Effect,
    /// Each victim is struck in each tick of this span.
    pub span: Range<Time>,
    /// The last instant of every run.
    pub end: Time,
    /// If given, a strike is latent only if one of these gates has left the fault-free run at `end`.
    pub watched_at_end: Option<&'a [Net]>,
    /// For ticks that are too fine to run strikes one by one. A sweep that would have to sets this, and its windows are of no use.
    pub gave_up: Option<&'a AtomicBool>,
    pub tuning: Tuning,
}

impl Campaign<'_> {
    /// The fault that strikes `victim`. An input has no gate to upset, so it gets a glitch instead.
    pub fn fault_on(&self, victim: Net) -> Effect {
        match self.fault {
            Effect::OnState { .. } if !self.circuit.is_driven(victim) => Effect::GLITCH,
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
        matches!(self.fault_on(net), Effect::OnState { .. })
    }
}

/// The strikes on one victim that are not masked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Windows {
    pub susceptible: Intervals,
    pub latent: Intervals,
}

impl From<Windows> for SiteWindows {
    fn from(windows: Windows) -> Self {
        Self::new(
            Question::Susceptibility,
            [windows.susceptible, windows.latent],
        )
    }
}
