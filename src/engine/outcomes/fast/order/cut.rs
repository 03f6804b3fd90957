//! Follows a run through the order of events, to see when it is in the state of a cut.
//!
//! Each change of a site counts as its next event. An event that has come without its causes is
//! *astray*, until they arrive or its net changes back. The counts are a cut when none is.

use super::prospect::{Outlook, Prospect};
use super::{Cause, Event, EventOrder};
use crate::base::rules::Trit;
use crate::base::{TiVec, ti_vec};
use crate::engine::outcomes::bench::{Bench, Place, Site};
use crate::engine::outcomes::faulty::FaultyRun;
use crate::engine::outcomes::state::Difference;
use crate::sim::Time;

pub struct Cut<'a> {
    bench: &'a Bench<'a>,
    order: &'a EventOrder,
    /// How many events each site has had.
    counts: TiVec<Site, u32>,
    /// Events that were astray when they were last looked at.
    astray: Vec<Cause>,
    /// Whether others may be astray too, as an event has been taken back that they may have waited for.
    is_in_doubt: bool,
    /// The latest time that any counted event has in the fault-free run.
    furthest: Time,
    /// How many changes of monitored nets have been counted since the strike.
    outputs: usize,
    /// Whether the run is no longer followed.
    is_lost: bool,
}

impl<'a> Cut<'a> {
    /// The cut of the fault-free run, up to the origin of the order.
    pub fn new(bench: &'a Bench, order: &'a EventOrder) -> Self {
        Self {
            bench,
            order,
            counts: ti_vec![0; bench.sites()],
            astray: Vec::new(),
            is_in_doubt: false,
            furthest: order.origin,
            outputs: 0,
            is_lost: false,
        }
    }

    /// The order has the events after this time.
    pub fn origin(&self) -> Time {
        self.order.origin
    }

    /// Becomes a copy of the cut of the fault-free run.
    pub fn restore(&mut self, fault_free: &Self) {
        self.counts.raw.clone_from(&fault_free.counts.raw);
        self.astray.clear();
        (self.furthest, self.outputs) = (fault_free.furthest, 0);
        (self.is_in_doubt, self.is_lost) = (false, fault_free.is_lost);
    }

    /// Starts on a run that has these `differences` from the fault-free one after the instant `now`.
    pub fn take_over(&mut self, now: Time, differences: impl Iterator<Item = Difference>) {
        self.order.count_events_by(now, &mut self.counts);
        self.astray.clear();
        (self.outputs, self.is_in_doubt, self.is_lost) = (0, true, now < self.origin());
        for difference in differences.filter(|difference| difference.lead() != 0) {
            let site = Site::from(difference.net);
            let values = [difference.faulty.value, difference.fault_free.value];
            match self.counts[site].checked_add_signed(difference.lead()) {
                Some(count) if !values.contains(&Trit::X) => self.counts[site] = count,
                _ => self.is_lost = true,
            }
        }
    }

    pub fn give_up(&mut self) {
        self.is_lost = true;
    }

    /// The run has inverted the net of `site`, or made a move of its lane.
    #[inline]
    pub fn change(&mut self, site: Site) {
        if self.is_lost {
            return;
        }
        let count = self.counts[site];
        let may_be_astray = count > 0 && (self.is_in_doubt || !self.astray.is_empty());
        // A second move of a lane does not take the first one back.
        if may_be_astray
            && matches!(self.bench.place(site), Place::Net(_))
            && self.is_astray(Cause { site, count })
        {
            self.counts[site] -= 1;
            self.is_in_doubt = true;
            return;
        }
        self.counts[site] += 1;
        self.outputs += usize::from(self.bench.is_monitored(site));
        let event = self.order.next(site, count);
        self.furthest = event.map_or(self.furthest, |event| self.furthest.max(event.time));
        if !self.has_causes(event) {
            let count = count + 1;
            self.astray.push(Cause { site, count });
        }
    }

    /// An event that the order does not have, such as the rise of a rail that no later token needs, never has them.
    #[inline]
    fn has_causes(&self, event: Option<&Event>) -> bool {
        let has_come = |cause: &Cause| self.counts[cause.site] >= cause.count;
        event.is_some_and(|event| self.order.causes(event).iter().all(has_come))
    }

    #[inline]
    fn is_astray(&self, Cause { site, count }: Cause) -> bool {
        self.counts[site] >= count && !self.has_causes(self.order.next(site, count - 1))
    }

    /// Whether no event is astray. One that still is mostly answers that, so that all are seldom looked at.
    #[inline]
    fn is_a_cut(&mut self) -> bool {
        while let Some(&event) = self.astray.last() {
            if self.is_astray(event) {
                return false;
            }
            self.astray.pop();
        }
        if std::mem::take(&mut self.is_in_doubt) {
            self.find_all_astray();
        }
        self.astray.is_empty()
    }

    /// An event that comes before all that are missing, in the fault-free run, has its causes.
    fn find_all_astray(&mut self) {
        let order = self.order;
        let missing = self.counts.iter_enumerated();
        let missing = missing.filter_map(|(site, &count)| Some(order.next(site, count)?.time));
        let first_missing = missing.min().unwrap_or(Time::NEVER);
        self.furthest = order.origin;
        for site in self.counts.keys() {
            for count in (1..=self.counts[site]).rev() {
                let event = order.next(site, count - 1);
                let time = event.map(|event| event.time);
                self.furthest = self.furthest.max(time.unwrap_or_default());
                if time.is_some_and(|time| time < first_missing) {
                    break;
                } else if !self.has_causes(event) {
                    self.astray.push(Cause { site, count });
                }
            }
        }
    }

    /// What lies ahead of `run`, if it is in the state of this cut. No fault may hold a wire.
    #[inline]
    pub fn prospect(&mut self, run: &FaultyRun) -> Option<Prospect> {
        if self.is_lost || !self.is_a_cut() {
            return None;
        }
        let mut outlook = Outlook::new(self.furthest, run.now);
        for (site, due) in run.simulator.pending() {
            // A lane makes a move that a glitch has scheduled, even when the glitch is gone.
            let event = self.order.next(site, self.counts[site]);
            outlook.add(event.filter(|_| self.has_causes(event))?, due);
        }
        if !outlook.is_covered(self.order, self.bench, run.now) {
            return None;
        }
        match (run.differs_since, self.outputs == run.outputs()) {
            (Some(_), _) => Some(Prospect::Differs),
            // The run has slipped by a whole cycle, so the deadlines are those of other changes.
            (None, false) => None,
            (None, true) => Some(outlook.prospect()),
        }
    }
}
