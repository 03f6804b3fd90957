//! What an overlay run did: each stretch for which a gate had left the fault-free run.

use super::timeline::Cursor;
use crate::base::rules::{Net, PerNet};
use crate::base::{TiVec, index_type, ti_vec};
use crate::sim::Time;

index_type! {
    /// A place in a record. Stretches are numbered in the order in which they began.
    pub struct StretchId;
}

/// A time for which one gate was X.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub gate: Net,
    pub from: Time,
    /// When the gate healed. It is `NEVER` while the gate is still X.
    pub until: Time,
    /// An entry of the gate's timeline near `from`.
    pub cursor: Cursor,
    /// The same gate's stretch before this one.
    earlier: Option<StretchId>,
}

pub struct Record {
    pub stretches: TiVec<StretchId, Stretch>,
    /// For each gate, its last stretch.
    last: PerNet<Option<StretchId>>,
}

impl Record {
    pub fn new(nets: usize) -> Self {
        Self {
            stretches: TiVec::new(),
            last: ti_vec![None; nets],
        }
    }

    pub fn clear(&mut self) {
        for stretch in self.stretches.drain(..) {
            self.last[stretch.gate] = None;
        }
    }

    pub fn begin(&mut self, gate: Net, from: Time, cursor: Cursor) {
        let earlier = self.last[gate].replace(self.stretches.next_key());
        self.stretches.push(Stretch {
            gate,
            from,
            until: Time::NEVER,
            cursor,
            earlier,
        });
    }

    /// Ends the last stretch of `gate`.
    pub fn end(&mut self, gate: Net, until: Time) {
        if let Some(last) = self.last[gate] {
            self.stretches[last].until = until;
        }
    }

    /// The stretches of `gate`, latest first.
    pub fn of(&self, gate: Net) -> impl Iterator<Item = (StretchId, &Stretch)> {
        let ids = std::iter::successors(self.last[gate], |&id| self.stretches[id].earlier);
        ids.map(|id| (id, &self.stretches[id]))
    }
}
