//! The changes of the fault-free run that a campaign's X can reach, numbered in order of time.

use crate::base::rules::{Net, PerNet, Trit};
use crate::base::{Lists, TiVec, index_type};
use crate::engine::susceptibility::Campaign;
use crate::sim::Time;
use std::ops::{Range, RangeInclusive};

/// Waves are followed for so many mean delays beyond the last strike. Few last as long, and the rest of
/// a long run would take much memory.
const DELAYS_AHEAD: i64 = 512;

index_type! {
    /// A change in the fault-free run. A later one has a higher number.
    pub struct TransitionId;
}

#[derive(Clone, Copy)]
struct Kind {
    before: Trit,
    after: Trit,
    of_an_input: bool,
}

pub struct Changes {
    /// The values before the first of them.
    pub start: PerNet<Trit>,
    /// The last instant whose changes are here.
    pub end: Time,
    times: TiVec<TransitionId, Time>,
    kinds: TiVec<TransitionId, Kind>,
    of_net: Lists<Net, TransitionId>,
}

impl Changes {
    /// The times whose changes are kept.
    pub fn reach(campaign: &Campaign) -> RangeInclusive<Time> {
        let (circuit, span) = (campaign.circuit, &campaign.span);
        // An action that is under way at the first strike began no earlier than this.
        let first = span.start - circuit.longest_delay();
        let last = (span.end + circuit.mean_delay() * DELAYS_AHEAD).tick_start();
        first..=last.min(campaign.end)
    }

    pub fn new(campaign: &Campaign) -> Self {
        let (circuit, (first, end)) = (campaign.circuit, Self::reach(campaign).into_inner());
        let mut changes = campaign
            .trace
            .changes()
            .take_while(|change| change.time <= end)
            .peekable();
        let mut values = campaign.trace.start.clone();
        while let Some(change) = changes.next_if(|change| change.time < first) {
            values[change.net] = change.value;
        }
        let start = values.clone();
        let (mut times, mut kinds, mut nets) = (TiVec::new(), TiVec::new(), TiVec::new());
        for change in changes {
            times.push(change.time);
            nets.push(change.net);
            kinds.push(Kind {
                before: std::mem::replace(&mut values[change.net], change.value),
                after: change.value,
                of_an_input: !circuit.is_driven(change.net),
            });
        }
        let of_net = Lists::deal(
            circuit.len(),
            nets.iter_enumerated().map(|(id, &net)| (net, id)),
        );
        Self {
            start,
            end,
            times,
            kinds,
            of_net,
        }
    }

    pub fn len(&self) -> usize {
        self.times.len()
    }

    /// The time of each transition within `span`, in order.
    pub fn times_in(&self, span: &Range<Time>) -> &[Time] {
        &self.times[self.first_from(span.start)..self.first_from(span.end)].raw
    }

    /// The first transition at or after `time`, or the number after the last.
    pub fn first_from(&self, time: Time) -> TransitionId {
        self.times.partition_point(|&other| other < time)
    }

    /// The transitions of one net, earliest first.
    pub fn of(&self, net: Net) -> &[TransitionId] {
        self.of_net.of(net)
    }

    pub fn time(&self, id: TransitionId) -> Time {
        self.times[id]
    }

    pub fn value(&self, id: TransitionId) -> Trit {
        self.kinds[id].after
    }

    pub fn value_before(&self, id: TransitionId) -> Trit {
        self.kinds[id].before
    }

    /// The last time at which an action can be due and not see a transition. An input changes before
    /// the actions of its instant are decided, and a gate only after that.
    pub fn unseen_until(&self, id: TransitionId) -> Time {
        if self.kinds[id].of_an_input {
            self.times[id].previous()
        } else {
            self.times[id]
        }
    }
}
