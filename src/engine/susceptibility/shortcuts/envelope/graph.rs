//! Each transition with its causes and the room that X has around it, in lengths that suit the lanes.

use super::changes::{Changes, TransitionId};
use super::lanes::Length;
use super::supports::{Cause, Demands, Order};
use crate::base::rules::{Net, Trit};
use crate::base::{Lists, TiVec, index};
use crate::engine::susceptibility::Campaign;
use crate::sim::{Ticks, Time};
use rayon::prelude::*;

/// How many gates a thread takes at a time.
const GATES_PER_TASK: usize = 256;

/// What a wave needs to know of every transition that it passes.
#[derive(Clone, Copy)]
pub struct Transition<L> {
    pub delay: L,
    /// How much earlier its X may begin, and how much later it may end, if nothing else is X. The
    /// first is negative if any X on it needs a run.
    pub room_before: L,
    pub room_after: L,
    /// The time since the last transition that any of its orders names.
    pub quiet_before: L,
}

impl<L: Length> Transition<L> {
    pub fn in_ticks(self) -> Transition<Ticks> {
        Transition {
            delay: self.delay.ticks(),
            room_before: self.room_before.ticks(),
            room_after: self.room_after.ticks(),
            quiet_before: self.quiet_before.ticks(),
        }
    }
}

pub struct Graph<L> {
    pub all: TiVec<TransitionId, Transition<L>>,
    pub causes: Lists<TransitionId, Cause<L>>,
    /// For each transition, those that have it among their causes.
    pub effects: Lists<TransitionId, TransitionId>,
    pub orders: Lists<TransitionId, Order>,
}

impl<L: Length> Graph<L> {
    pub fn new(campaign: &Campaign, changes: &Changes) -> Self {
        let circuit = campaign.circuit;
        let gates = Vec::from_iter(circuit.nets().filter(|&net| circuit.is_driven(net)));
        let demands_of = |gates: &[Net]| Demands::of(circuit, changes, gates);
        let demands: Vec<Demands<L>> = gates.par_chunks(GATES_PER_TASK).map(demands_of).collect();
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
                let all = measure_rooms(campaign, changes, &demands, &orders);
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
            all,
            causes,
            effects,
            orders,
        }
    }
}

pub fn room<L: Length>(from: Time, until: Time) -> L {
    L::of(until.tick_start() - from).at_most(L::MOST_ROOM)
}

fn measure_rooms<L: Length>(
    campaign: &Campaign,
    changes: &Changes,
    demands: &[Demands<L>],
    orders: &Lists<TransitionId, Order>,
) -> TiVec<TransitionId, Transition<L>> {
    let circuit = campaign.circuit;
    let shrink = |length: &mut L, from, until| *length = length.at_most(room(from, until));
    let free = |id| Transition {
        delay: L::ZERO,
        room_before: L::MOST_ROOM,
        room_after: room(changes.time(id), changes.end),
        quiet_before: L::MOST_ROOM,
    };
    let mut all: TiVec<TransitionId, Transition<L>> =
        index::first(changes.len()).map(free).collect();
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
            all[id].delay = L::of(circuit.delay(net, changes.value(id) == Trit::One));
            if campaign.monitored[net] || all[id].delay >= L::MOST_ROOM {
                all[id].room_before = L::NO_ROOM;
            }
        }
    }
    for &id in demands.iter().flat_map(|demands| &demands.forbidden) {
        all[id].room_before = L::NO_ROOM;
    }
    all
}
