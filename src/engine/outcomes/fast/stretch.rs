//! How much later a strike could come, and still have the same run.
//!
//! The fault-free run has its events on ticks, and a fault strikes between two. So an event on a tick
//! is *fixed*, and any other *moves* with the strike. A gate or a lane only depends on the order of
//! its own events. The run therefore stays the same until a moving event passes a fixed one at the
//! same site.

use crate::base::{TiVec, ti_vec};
use crate::engine::outcomes::bench::Site;
use crate::sim::{Ticks, Time};

pub struct Stretch {
    /// How many ticks, from that of the strike on, are known so far to have the same run.
    pub length: Ticks,
    /// As `length`, but limited only by the events since the last checkpoint. Another run that gets
    /// into the state of that checkpoint has those events too, but not the earlier ones.
    pub since_checkpoint: Ticks,
    most: Ticks,
    /// The last moving event of the whole run.
    pub last_moving_event: Time,
    /// For each site, its last moving event.
    last_moving: TiVec<Site, Option<Time>>,
    /// The sites that have had one.
    touched: Vec<Site>,
    /// Whether further moving events may pass fixed ones, as the outcome no longer depends on that.
    is_settled: bool,
    /// Whether an early output near the end has set the `length`.
    pub is_cut_by_the_end: bool,
}

impl Stretch {
    pub fn new(sites: usize) -> Self {
        Self {
            length: Ticks::ONE,
            since_checkpoint: Ticks::ONE,
            most: Ticks::ONE,
            last_moving_event: Time::ZERO,
            last_moving: ti_vec![None; sites],
            touched: Vec::new(),
            is_settled: false,
            is_cut_by_the_end: false,
        }
    }

    /// Starts a new run, whose stretch is of no use beyond `most`.
    pub fn restart(&mut self, most: Ticks) {
        (self.length, self.since_checkpoint, self.most) = (most, most, most);
        (self.is_settled, self.is_cut_by_the_end) = (false, false);
        for site in self.touched.drain(..) {
            self.last_moving[site] = None;
        }
    }

    #[inline]
    pub fn touch(&mut self, site: Site, now: Time) {
        let last = &mut self.last_moving[site];
        if now.is_on_tick() {
            if let Some(moving) = *last {
                self.keep_before(moving, now);
            }
        } else if !self.is_settled {
            self.last_moving_event = now;
            if last.replace(now).is_none() {
                self.touched.push(site);
            }
        }
    }

    /// An action that was `due` is no longer pending. A moving event that drops a fixed one must come before that time.
    #[inline]
    pub fn drop_action(&mut self, due: Time, now: Time) {
        if due != Time::NEVER && due.is_on_tick() && !now.is_on_tick() {
            self.keep_before(now, due);
        }
    }

    pub fn last_moving_events(&self) -> impl Iterator<Item = (Site, Time)> {
        let touched = self.touched.iter();
        touched.filter_map(|&site| Some((site, self.last_moving[site]?)))
    }

    /// From now on, only the moving events so far must stay before the fixed ones that follow.
    pub fn settle(&mut self) {
        self.is_settled = true;
    }

    /// Shortens the stretch, so that the event at `moving` stays before the time `fixed`.
    #[inline]
    pub fn keep_before(&mut self, moving: Time, fixed: Time) {
        self.limit(fixed - moving.tick_start());
    }

    /// Keeps an output's change at `early` in the run. A later strike can delay it, and the fault-free run may have it after the `end`.
    pub fn keep_early_output(&mut self, early: Time, end: Time) {
        let left = (end - early.tick_start()).max(Ticks::ONE);
        self.is_cut_by_the_end = left < self.length;
        self.limit(left);
    }

    #[inline]
    pub fn limit(&mut self, length: Ticks) {
        self.length = self.length.min(length);
        self.since_checkpoint = self.since_checkpoint.min(length);
    }

    /// Passes a checkpoint, and returns the limit from the events between the last one and this.
    pub fn checkpoint(&mut self) -> Ticks {
        std::mem::replace(&mut self.since_checkpoint, self.most)
    }
}
