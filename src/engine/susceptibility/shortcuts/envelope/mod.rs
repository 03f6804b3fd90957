//! Bounds waves of X that only blur transitions, to show without a run that they are masked.
//!
//! Such X begins when the last of a transition's causes can have come, and heals one delay after the
//! last of them has. That takes two maxima for each transition, which are the same steps for every
//! wave, so many waves are followed at once. If all the X of one keeps to its room and dies out, it is
//! masked. Otherwise it is in doubt, and only a run can tell.
//!
//! [`changes`] numbers the transitions, [`supports`] finds what each gate asks of them, and
//! [`graph`] gathers that for the [`transitions`]. A [`pass`] goes over them, with a wave in each of its [`lanes`].

mod changes;
mod due;
mod graph;
mod lanes;
mod pass;
#[cfg(test)]
mod properties;
mod supports;
mod transitions;

pub use lanes::LANES;
pub use pass::Bound;
pub use transitions::{Seed, Transitions};

use crate::sim::Ticks;
use pass::Pass;
use transitions::AnyGraph;

/// Makes one pass after another, in the lanes that suit the transitions.
pub enum Envelope<'a> {
    Narrow(Box<Pass<'a, i16>>),
    Wide(Box<Pass<'a, f64>>),
}

impl<'a> Envelope<'a> {
    pub fn new(Transitions { changes, graph }: &'a Transitions) -> Self {
        match graph {
            AnyGraph::Narrow(graph) => Self::Narrow(Box::new(Pass::new(changes, graph))),
            AnyGraph::Wide(graph) => Self::Wide(Box::new(Pass::new(changes, graph))),
        }
    }

    /// As [`Pass::follow`].
    pub fn follow<'s>(&mut self, waves: impl Iterator<Item = &'s [Seed]>) -> [Bound; LANES] {
        match self {
            Self::Narrow(pass) => pass.follow(waves),
            Self::Wide(pass) => pass.follow(waves),
        }
    }

    /// As [`Pass::excess`].
    pub fn excess(&self, lane: usize) -> Option<Ticks> {
        match self {
            Self::Narrow(pass) => pass.excess(lane),
            Self::Wide(pass) => pass.excess(lane),
        }
    }
}
