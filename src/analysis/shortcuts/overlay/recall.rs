//! How a run consults the memory of earlier runs, and adds to it.

use super::{Foresight, Overlay};
use crate::analysis::Verdict;
use crate::analysis::shortcuts::memory::Need;
use crate::sim::Time;

/// A run consults the memory once it has this many stretches, and ever more rarely from then on.
/// The tests' circuits are small.
pub const STRIDE: usize = if cfg!(test) { 2 } else { 16 };

impl Overlay<'_> {
    /// Whether the last run was long enough to be worth remembering.
    pub fn is_long(&self) -> bool {
        self.record.stretches.len() >= 3 * STRIDE
    }

    /// Whether an earlier run settles this one.
    pub(super) fn recall(&mut self, foresight: &impl Foresight) -> bool {
        if self.record.stretches.len() < self.opened + STRIDE.max(self.opened / 5)
            || self.outcome.verdict != Verdict::Masked
        {
            return false;
        }
        let met = |need: Need| {
            let node = &self.nodes[need.gate];
            let started = |value| node.due - self.campaign.circuit.delay(need.gate, value);
            node.diverged && node.drive.is_none_or(|value| started(value) > need.start)
        };
        if let Some(needs) = self.memory.ruins(self.now, met) {
            (
                self.outcome.verdict,
                self.outcome.ending,
                self.outcome.recalled,
            ) = (foresight.verdict(), needs, true);
            return true;
        }
        let new = &self.record.stretches
            [std::mem::replace(&mut self.opened, self.record.stretches.len())..];
        self.open.retain(|&(gate, _)| self.nodes[gate].diverged);
        self.open.extend(
            new.iter()
                .filter(|stretch| stretch.until == Time::NEVER)
                .map(|stretch| (stretch.gate, Time::ZERO)),
        );
        for (gate, until) in &mut self.open {
            *until = Some(self.nodes[*gate].due)
                .filter(|&due| due != Time::NEVER)
                .unwrap_or(self.now.next());
        }
        self.edges.is_empty() && self.memory.shelters(self.now, &mut self.open)
    }

    /// Keeps a long run that was masked. X that has not healed counts for as long as it is sure to last.
    pub(super) fn remember(&mut self) {
        if self.outcome.verdict == Verdict::Masked && self.outcome.monotone && self.is_long() {
            for &(gate, until) in self.open.iter().filter(|open| self.nodes[open.0].diverged) {
                self.record.end(gate, until);
            }
            self.memory.add_haven(&self.record.stretches, self.now);
        }
    }
}
