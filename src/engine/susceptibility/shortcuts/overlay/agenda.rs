//! The times at which gates must be looked at again. Most are far off, and are called off before
//! they come. So only the near ones are kept in order, which is much quicker than a heap.

use crate::base::rules::Net;
use crate::sim::{Ticks, Time};
use std::cmp::Reverse;

#[derive(Clone, Copy)]
pub struct Visit {
    pub time: Time,
    pub gate: Net,
}

pub struct Agenda {
    /// The visits before `horizon`, latest first.
    near: Vec<Visit>,
    /// The others, in no order.
    far: Vec<Visit>,
    horizon: Time,
    /// How far the horizon is set beyond the first visit. It is above zero.
    step: Ticks,
}

impl Agenda {
    pub fn new(step: Ticks) -> Self {
        Self {
            near: Vec::new(),
            far: Vec::new(),
            horizon: Time::ZERO,
            step,
        }
    }

    pub fn clear(&mut self) {
        self.near.clear();
        self.far.clear();
        self.horizon = Time::ZERO;
    }

    pub fn add(&mut self, visit: Visit) {
        if visit.time < self.horizon {
            let place = self.near.partition_point(|other| other.time > visit.time);
            self.near.insert(place, visit);
        } else {
            self.far.push(visit);
        }
    }

    /// The time of the next visit, or `NEVER`. Visits that are no longer `wanted` may be dropped.
    pub fn next_time(&mut self, wanted: impl Fn(&Visit) -> bool) -> Time {
        while self.near.is_empty() && !self.far.is_empty() {
            let first = self
                .far
                .iter()
                .map(|visit| visit.time)
                .fold(Time::NEVER, Time::min);
            self.horizon = first + self.step;
            let now_near = self.far.extract_if(.., |visit| visit.time < self.horizon);
            self.near.extend(now_near.filter(&wanted));
            self.near.sort_unstable_by_key(|visit| Reverse(visit.time));
        }
        self.near.last().map_or(Time::NEVER, |next| next.time)
    }

    /// Takes a gate that is to be visited at `now`, which must not be after `next_time`.
    pub fn take(&mut self, now: Time) -> Option<Net> {
        self.near
            .pop_if(|next| next.time == now)
            .map(|next| next.gate)
    }
}
