//! The verdict of every strike: by exhaustive injection, which is the definition, or by the sweep.

mod doom;
mod exhaustive;
mod grouping;
mod inject;
mod intervals;
mod marks;
mod memory;
mod overlay;
mod path;
mod proof;
#[cfg(test)]
mod properties;
mod record;
mod sample;
mod search;
mod sweep;
mod timeline;

pub use exhaustive::exhaustive;
pub use intervals::Intervals;
pub use path::{Step, Story, follow};
pub use sample::sample;
pub use sweep::{sweep, sweep_bytes};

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
    fn on(self, circuit: &Circuit, victim: Net) -> Self {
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
    fn upsets(&self, net: Net) -> bool {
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

/// Cuts `span` into at most `parts` stretches of whole ticks, in order.
pub fn slices(span: &Range<Time>, parts: usize) -> Vec<Range<Time>> {
    (0..parts)
        .map(|part| slice(span, part, parts))
        .filter(|slice| !slice.is_empty())
        .collect()
}

/// One of `parts` nearly equal stretches of `span`. It may be empty.
pub fn slice(span: &Range<Time>, part: usize, parts: usize) -> Range<Time> {
    let ticks = i128::from(Ticks::of(span).count());
    let cut = |part: usize| span.start + Ticks::new((ticks * part as i128 / parts as i128) as i64);
    cut(part)..cut(part + 1)
}
