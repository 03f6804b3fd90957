//! Which strikes are to be judged, and what is said about them.

use super::intervals::Intervals;
use crate::rules::{Net, PerNet};
use crate::sim::{Circuit, Ticks, Time, Trace};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The victim's readers see X for `width`, while its driver carries on.
    Pulse { width: Ticks },
    /// The victim's gate loses its state.
    Upset,
}

impl Fault {
    pub const GLITCH: Self = Self::Pulse { width: Ticks::ZERO };

    pub fn width(self) -> Ticks {
        if let Self::Pulse { width } = self {
            width
        } else {
            Ticks::ZERO
        }
    }

    /// An input has no gate to upset, so it is struck as by a pulse.
    pub fn on(self, circuit: &Circuit, victim: Net) -> Self {
        if self == Self::Upset && !circuit.is_driven(victim) {
            Self::GLITCH
        } else {
            self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Masked,
    Latent,
    Susceptible,
}

/// Which strikes to judge, on which fault-free run.
#[derive(Clone)]
pub struct Campaign<'a> {
    pub circuit: &'a Circuit,
    pub trace: &'a Trace,
    pub monitored: &'a PerNet<bool>,
    /// A strike on one that is monitored is a failure, whatever it would go on to do.
    pub victims: &'a [Net],
    pub fault: Fault,
    /// Strikes fall on the odd times in here.
    pub span: Range<Time>,
    /// The last instant of every run.
    pub end: Time,
}

impl Campaign<'_> {
    /// Whether faults on `net` hit its gate's state rather than its wire.
    pub fn upsets(&self, net: Net) -> bool {
        self.fault.on(self.circuit, net) == Fault::Upset
    }
}

/// The strikes on one victim that are not masked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Windows {
    pub susceptible: Intervals,
    pub latent: Intervals,
}

/// Is told, from any thread, of each further share of the work that is done.
pub type Progress<'a> = &'a (dyn Fn(f64) + Sync);
