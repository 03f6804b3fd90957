//! What an overlay run did: each stretch for which a gate had left the fault-free run.

use crate::base::ti_vec;
use crate::rules::{Net, PerNet};
use crate::sim::Time;

/// A place in a record. Stretches are numbered in the order in which they began.
pub type StretchId = u32;
const NONE: StretchId = StretchId::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub gate: Net,
    pub from: Time,
    /// `NEVER` until the gate heals.
    pub until: Time,
    /// An entry of its timeline near that time.
    pub cursor: usize,
    /// The same gate's stretch before this one.
    earlier: StretchId,
}

pub struct Record {
    pub stretches: Vec<Stretch>,
    /// For each gate, its last stretch.
    last: PerNet<StretchId>,
}

impl Record {
    pub fn new(nets: usize) -> Self {
        Self {
            stretches: Vec::new(),
            last: ti_vec![NONE; nets],
        }
    }

    pub fn clear(&mut self) {
        self.stretches
            .drain(..)
            .for_each(|stretch| self.last[stretch.gate] = NONE);
    }

    pub fn begin(&mut self, gate: Net, from: Time, cursor: usize) {
        let earlier = std::mem::replace(&mut self.last[gate], self.stretches.len() as StretchId);
        self.stretches.push(Stretch {
            gate,
            from,
            until: Time::NEVER,
            cursor,
            earlier,
        });
    }

    pub fn end(&mut self, gate: Net, until: Time) {
        self.stretches[self.last[gate] as usize].until = until;
    }

    /// The stretches of `gate`, latest first.
    pub fn of(&self, gate: Net) -> impl Iterator<Item = (StretchId, &Stretch)> {
        let numbered = |id: StretchId| Some((id, self.stretches.get(id as usize)?));
        std::iter::successors(numbered(self.last[gate]), move |(_, stretch)| {
            numbered(stretch.earlier)
        })
    }
}
