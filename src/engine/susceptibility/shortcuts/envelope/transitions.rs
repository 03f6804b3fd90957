//! The transitions of the fault-free run, each with its causes and the room that X has around it.

use super::changes::{Changes, TransitionId};
use super::lanes::ShortTicks;
use super::supports::{Cause, Demands, Order};
use crate::base::rules::{Net, Trit};
use crate::base::{Lists, TiVec, index};
use crate::engine::susceptibility::Campaign;
use crate::sim::Time;
use rayon::prelude::*;

/// How many gates a thread takes at a time.
const GATES_PER_TASK: usize = 256;

/// What a wave needs to know of every transition that it passes.
#[derive(Clone, Copy)]
pub struct Transition {
    pub delay: ShortTicks,
    /// How much earlier its X may begin, and how much later it may end, if nothing else is X. The
    /// first is negative if any X on it needs a run.
    pub room_before: ShortTicks,
    pub room_after: ShortTicks,
    /// The time since the last transition that any of its orders names.
    pub quiet_before: ShortTicks,
}

/// X around one transition, with which a wave starts.
#[derive(Clone, Copy)]
pub struct Seed {
    pub id: TransitionId,
    pub early: ShortTicks,
    pub late: ShortTicks,
}

pub struct Transitions {
    pub changes: Changes,
    pub all: TiVec<TransitionId, Transition>,
    pub causes: Lists<TransitionId, Cause>,
    /// For each transition, those that have it among their causes.
    pub effects: Lists<TransitionId, TransitionId>,
    pub orders: Lists<TransitionId, Order>,
}

impl Transitions {
    /// About how much memory they take while they are found, and the envelopes after that.
    pub fn bytes(campaign: &Campaign) -> usize {
        const BYTES: usize = 130;
        let reach = Changes::reach(campaign);
        let kept = campaign
            .trace
            .changes()
            .filter(|change| reach.contains(&change.time));
        kept.count() * (BYTES + size_of::<u32>() * rayon::current_num_threads())
    }

    pub fn new(campaign: &Campaign) -> Self {
        let (circuit, changes) = (campaign.circuit, Changes::new(campaign));
        let gates = Vec::from_iter(circuit.nets().filter(|&net| circuit.is_driven(net)));
        let demands_of = |gates: &[Net]| {
            let mut demands = Demands::default();
            gates
                .iter()
                .for_each(|&gate| demands.add_gate(circuit, &changes, gate));
            demands
        };
        let demands: Vec<Demands> = gates.par_chunks(GATES_PER_TASK).map(demands_of).collect();
        let count = changes.len();
        let causes = demands
            .iter()
            .flat_map(|demands| demands.causes.iter().copied());
        let orders = demands
            .iter()
            .flat_map(|demands| demands.orders.iter().copied());
        let ((orders, all), (causes, effects)) = rayon::join(
            || {
                let orders = Lists::deal(count, orders);
                let all = measure_rooms(campaign, &changes, &demands, &orders);
                (orders, all)
            },
            || {
                let effects = causes
                    .clone()
                    .map(|(effect, Cause { id, .. })| (id, effect));
                (Lists::deal(count, causes), Lists::deal(count, effects))
            },
        );
        Self {
            changes,
            all,
            causes,
            effects,
            orders,
        }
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
        let (time, transition) = (self.changes.time(id), self.all[id]);
        let heals = action.map_or(now + transition.delay.ticks(), |(_, due)| due);
        let early = ShortTicks::of(time - now.tick_start().min(time));
        let late = ShortTicks::of(heals.next().tick_start().max(time) - time);
        (early <= transition.room_before && late <= transition.room_after).then_some(Seed {
            id,
            early,
            late,
        })
    }

    pub fn gap(&self, earlier: TransitionId, later: TransitionId) -> ShortTicks {
        room(self.changes.time(earlier), self.changes.time(later))
    }
}

fn room(from: Time, until: Time) -> ShortTicks {
    ShortTicks::of(until.tick_start() - from).min(ShortTicks::MOST_ROOM)
}

fn measure_rooms(
    campaign: &Campaign,
    changes: &Changes,
    demands: &[Demands],
    orders: &Lists<TransitionId, Order>,
) -> TiVec<TransitionId, Transition> {
    let circuit = campaign.circuit;
    let shrink = |length: &mut ShortTicks, from, until| *length = room(from, until).min(*length);
    let free = |id| Transition {
        delay: ShortTicks::ZERO,
        room_before: ShortTicks::MOST_ROOM,
        room_after: room(changes.time(id), changes.end),
        quiet_before: ShortTicks::MOST_ROOM,
    };
    let mut all: TiVec<TransitionId, Transition> = index::first(changes.len()).map(free).collect();
    for id in index::first(changes.len()) {
        let time = changes.time(id);
        for &order in orders.of(id) {
            let since = changes.time(order.earlier());
            shrink(&mut all[id].quiet_before, since, time);
            if let Order::AfterEndOf(earlier) = order {
                shrink(&mut all[id].room_before, since, time);
                shrink(
                    &mut all[earlier].room_after,
                    since,
                    changes.unseen_until(id).max(since),
                );
            }
        }
    }
    for &(id, fence) in demands.iter().flat_map(|demands| &demands.fences) {
        let (time, fence) = (changes.time(id), changes.time(fence));
        if fence <= time {
            shrink(&mut all[id].room_before, fence, time);
        }
        if time <= fence {
            shrink(&mut all[id].room_after, time, fence);
        }
    }
    for net in circuit.nets() {
        for &id in changes.of(net) {
            all[id].delay = ShortTicks::of(circuit.delay(net, changes.value(id) == Trit::One));
            if campaign.monitored[net] || all[id].delay >= ShortTicks::MOST_ROOM {
                all[id].room_before = ShortTicks::NO_ROOM;
            }
        }
    }
    for &id in demands.iter().flat_map(|demands| &demands.forbidden) {
        all[id].room_before = ShortTicks::NO_ROOM;
    }
    all
}
