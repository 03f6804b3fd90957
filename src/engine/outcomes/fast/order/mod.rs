//! The events of the fault-free run, each with the events that it had to wait for.
//!
//! A *cut* is a set of events that has the causes of all its members. If the circuit is
//! speed-independent, then a run that is in the state of some cut makes the remaining events and no
//! others, whatever their times. It can have no error, and needs no more simulation.
//!
//! - [`record`] makes the order, and [`proof`] checks that the circuit keeps to it under any delays.
//! - [`cut`] follows a faulty run through the order, and [`overlay`] finds the cut of an overlay. Both give a [`prospect`].

mod cut;
mod overlay;
mod proof;
mod prospect;
mod record;

pub use cut::Cut;
pub use prospect::Prospect;

use crate::base::rules::{PerNet, Trit};
use crate::base::{TiVec, index_type};
use crate::engine::outcomes::bench::{Bench, Site};
use crate::sim::{Ticks, Time};
use std::ops::Range;

index_type! {
    /// A change of a net, or a move of a lane. Causes have lower numbers than their effects.
    struct EventIndex;
}

/// The first `count` events of a site. The last of them is what another event waits for.
#[derive(Clone, Copy)]
struct Cause {
    site: Site,
    count: u32,
}

struct Event {
    site: Site,
    /// Its time in the fault-free run.
    time: Time,
    /// How long it comes after the last of its causes.
    delay: Ticks,
    /// If it comes later than this, a change of a monitored net is late.
    deadline: Time,
    /// Its part of `EventOrder::causes`. The site's previous event is among them.
    causes: Range<u32>,
}

pub struct EventOrder {
    /// The events are those after this time, when the timed inputs are over.
    origin: Time,
    /// Every event whose causes come by this time is known.
    horizon: Time,
    /// The values at the origin. Each event of a net inverts its value.
    start: PerNet<Trit>,
    events: TiVec<EventIndex, Event>,
    causes: Vec<Cause>,
    by_site: TiVec<Site, Vec<EventIndex>>,
}

impl EventOrder {
    /// The order of the events after `from`, if the circuit can be proven to keep to it. The
    /// fault-free run must have no error up to the `horizon`.
    pub fn proven(bench: &Bench, from: Time, horizon: Time) -> Option<Self> {
        let last_timed = bench.timed.last().map_or(from, |change| change.time);
        let mut order = record::record(bench, from.max(last_timed), horizon)?;
        proof::is_speed_independent(bench, &order).then(|| {
            order.set_deadlines(bench);
            order
        })
    }

    /// The event of `site` that follows its first `count`.
    #[inline]
    fn next(&self, site: Site, count: u32) -> Option<&Event> {
        let &index = self.by_site[site].get(count as usize)?;
        Some(&self.events[index])
    }

    /// Fills in how many events each site has had by the end of the instant `now`, in the fault-free run.
    fn count_events_by(&self, now: Time, counts: &mut TiVec<Site, u32>) {
        let has_come = |&event: &EventIndex| self.events[event].time <= now;
        for (count, events) in counts.iter_mut().zip(&self.by_site) {
            // The runs of one thread are close in time, so the last count is near.
            let mut place = events.len().min(*count as usize);
            place += events[place..]
                .iter()
                .take_while(|event| has_come(event))
                .count();
            place -= events[..place]
                .iter()
                .rev()
                .take_while(|event| !has_come(event))
                .count();
            *count = place as u32;
        }
    }

    #[inline]
    fn causes(&self, event: &Event) -> &[Cause] {
        &self.causes[event.causes.start as usize..event.causes.end as usize]
    }

    fn index(&self, cause: Cause) -> EventIndex {
        self.by_site[cause.site][cause.count as usize - 1]
    }

    /// Goes backwards from the changes of monitored nets, as static timing analysis does for its
    /// required times.
    fn set_deadlines(&mut self, bench: &Bench) {
        for index in self.events.keys().rev() {
            let event = &mut self.events[index];
            if bench.is_monitored(event.site) && event.time <= bench.end {
                event.deadline = event.time;
            }
            let deadline = event.deadline - event.delay;
            for place in event.causes.clone() {
                let cause = self.index(self.causes[place as usize]);
                let cause = &mut self.events[cause];
                cause.deadline = cause.deadline.min(deadline);
            }
        }
    }
}

/// Tests name an event by its site and its time.
#[cfg(test)]
impl EventOrder {
    fn find(&self, event: (Site, Time)) -> EventIndex {
        let found = self
            .events
            .position(|other| (other.site, other.time) == event);
        found.unwrap()
    }

    /// The causes of an event, but for the previous event of its own site.
    pub fn causes_of(&self, event: (Site, Time)) -> Vec<(Site, Time)> {
        let causes = self.causes(&self.events[self.find(event)]).iter();
        let others = causes.filter(|cause| cause.site != event.0);
        others
            .map(|&cause| (cause.site, self.events[self.index(cause)].time))
            .collect()
    }

    pub fn deadline_of(&self, event: (Site, Time)) -> Time {
        self.events[self.find(event)].deadline
    }
}
