//! How a run gives up its X to an [envelope](crate::engine::susceptibility::shortcuts::envelope).

use super::Overlay;
use crate::engine::susceptibility::Verdict;
use crate::engine::susceptibility::shortcuts::envelope::{Seed, Transitions};
use crate::engine::susceptibility::shortcuts::memory::Unhealed;

impl Overlay<'_> {
    /// All the X that the run has now, if it is worth handing over and all of it lies around
    /// transitions. A run that cannot be handed over asks ever more rarely.
    pub(super) fn seeds(&mut self, transitions: &Transitions) -> Option<Vec<Seed>> {
        let stretches = self.record.stretches.len();
        let first_try = self.campaign.tuning.first_hand_over;
        let is_due =
            stretches >= first_try.max(self.stretches_offered + self.stretches_offered / 4 + 2);
        let is_plain = self.result.monotone && self.result.verdict == Verdict::Masked;
        if !is_due || !is_plain || !self.edges.is_empty() || self.nets_showing_x == 0 {
            return None;
        }
        self.stretches_offered = stretches;
        self.update_unhealed();
        // Many gates turn X in the same instant, so the last search is remembered.
        let mut searched = None;
        let seed = |&Unhealed { gate, .. }: &Unhealed| {
            let (node, (_, stretch)) = (&self.nodes[gate], self.record.of(gate).next()?);
            let action = node.drive.map(|value| (value, node.due));
            let known = searched.filter(|&(time, _)| time == stretch.from);
            let since = known.map_or_else(
                || transitions.changes.first_from(stretch.from),
                |(_, id)| id,
            );
            searched = Some((stretch.from, since));
            transitions.seed(gate, since, self.now, action)
        };
        // The youngest X is the likeliest not to fit.
        self.unhealed.iter().rev().map(seed).collect()
    }
}
