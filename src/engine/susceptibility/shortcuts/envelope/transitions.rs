//! The transitions of the fault-free run, as the rest of the sweep sees them.

use super::changes::{Changes, TransitionId};
use super::graph::Graph;
use crate::base::rules::Net;
use crate::engine::susceptibility::Campaign;
use crate::sim::{Ticks, Time};

/// X around one transition, with which a wave starts.
#[derive(Clone, Copy)]
pub struct Seed {
    pub id: TransitionId,
    pub early: Ticks,
    pub late: Ticks,
}

pub struct Transitions {
    pub changes: Changes,
    pub(super) graph: AnyGraph,
}

/// Narrow lanes are quicker, but with fine ticks no wave fits into them.
pub(super) enum AnyGraph {
    Narrow(Graph<i16>),
    Wide(Graph<f64>),
}

fn needs_wide_lanes(campaign: &Campaign) -> bool {
    campaign.circuit.mean_delay() > campaign.tuning.longest_narrow_delay
}

impl Transitions {
    /// About how much memory they take while they are found, and the envelopes after that.
    pub fn bytes(campaign: &Campaign) -> usize {
        let bytes = if needs_wide_lanes(campaign) { 210 } else { 130 };
        let reach = Changes::reach(campaign);
        let kept = campaign
            .trace
            .changes()
            .filter(|change| reach.contains(&change.time));
        kept.count() * (bytes + size_of::<u32>() * rayon::current_num_threads())
    }

    pub fn new(campaign: &Campaign) -> Self {
        let changes = Changes::new(campaign);
        let graph = if needs_wide_lanes(campaign) {
            AnyGraph::Wide(Graph::new(campaign, &changes))
        } else {
            AnyGraph::Narrow(Graph::new(campaign, &changes))
        };
        Self { changes, graph }
    }

    /// Describes the X that `gate` has from `now` on as a blur of one of its transitions, if it fits
    /// into the room of that one.
    ///
    /// `since` is the first transition of any net from the time at which the gate turned X, and the
    /// gate's own first from there on is the one that is blurred. `action` is the value and the due
    /// time of the action that will heal the gate, if it has begun one.
    pub fn seed(
        &self,
        gate: Net,
        since: TransitionId,
        now: Time,
        action: Option<(bool, Time)>,
    ) -> Option<Seed> {
        let own = self.changes.of(gate);
        let &id = own.get(own.partition_point(|&id| id < since))?;
        // X that is about to heal to the value before the transition is a pulse of its own.
        if action.is_some_and(|(value, _)| self.changes.value(id) != value.into()) {
            return None;
        }
        let time = self.changes.time(id);
        let transition = match &self.graph {
            AnyGraph::Narrow(graph) => graph.all[id].in_ticks(),
            AnyGraph::Wide(graph) => graph.all[id].in_ticks(),
        };
        let heals = action.map_or(now + transition.delay, |(_, due)| due);
        let early = time - now.tick_start().min(time);
        let late = heals.next().tick_start().max(time) - time;
        (early <= transition.room_before && late <= transition.room_after).then_some(Seed {
            id,
            early,
            late,
        })
    }
}
