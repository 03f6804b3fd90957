//! The times at which gates must be looked at again. Most are far off and are called off before they
//! come, so only the near ones are kept in order.

use crate::rules::Net;
use crate::sim::{Ticks, Time};

#[derive(Default)]
pub struct Agenda {
    /// Before `horizon`, latest first.
    near: Vec<(Time, Net)>,
    far: Vec<(Time, Net)>,
    horizon: Time,
    /// How far the horizon moves at a time.
    step: Ticks,
}

impl Agenda {
    pub fn new(step: Ticks) -> Self {
        Self {
            step,
            ..Self::default()
        }
    }

    pub fn clear(&mut self) {
        self.near.clear();
        self.far.clear();
        self.horizon = Time::ZERO;
    }

    pub fn add(&mut self, time: Time, gate: Net) {
        if time < self.horizon {
            self.near.insert(
                self.near.partition_point(|other| other.0 > time),
                (time, gate),
            );
        } else {
            self.far.push((time, gate));
        }
    }

    /// The next time, or `NEVER`. Entries for which `stands` is false may be dropped.
    pub fn next_time(&mut self, stands: impl Fn(Time, Net) -> bool) -> Time {
        while self.near.is_empty() && !self.far.is_empty() {
            self.horizon = self
                .far
                .iter()
                .map(|entry| entry.0)
                .fold(Time::NEVER, Time::min)
                + self.step;
            let due = self.far.extract_if(.., |entry| entry.0 < self.horizon);
            self.near
                .extend(due.filter(|&(time, gate)| stands(time, gate)));
            self.near
                .sort_unstable_by_key(|entry| std::cmp::Reverse(entry.0));
        }
        self.near.last().map_or(Time::NEVER, |next| next.0)
    }

    /// A gate that is down for `now`, which must not be after `next_time`.
    pub fn take(&mut self, now: Time) -> Option<Net> {
        self.near.pop_if(|next| next.0 == now).map(|next| next.1)
    }
}
