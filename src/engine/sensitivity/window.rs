//! The chains behind the two ends of one window.

use super::chains::{Chains, Delay, Moment, Movers};
use super::crossing::{Crossing, End};
use super::figures::unless_broken;
use super::nudged::{Halt, Nudged};
use super::subject::Subject;
use crate::engine::{Cancelled, Progress};
use crate::sim::{Ticks, Time};
use std::collections::BTreeMap;

/// Its times are those of the subject.
pub struct TracedEnd {
    pub time: Time,
    /// The moments that do not move with the strike, from the start of the run on. It is empty if the end is `from` or
    /// `until`, or is decided by the end of the run.
    pub fixed: Vec<Moment>,
    /// The moments that do move, for a strike at this end. The last meets the last fixed one.
    pub moving: Vec<Moment>,
}

pub struct TracedWindow {
    pub ends: [TracedEnd; 2],
}

impl TracedWindow {
    /// How many times each delay is in its length. The rest of that is a constant.
    pub fn terms(&self) -> BTreeMap<Delay, i64> {
        let mut terms = BTreeMap::new();
        for (end, sign) in self.ends.iter().zip([-1, 1]) {
            for (chain, sign) in [(&end.fixed, sign), (&end.moving, -sign)] {
                chain
                    .iter()
                    .filter_map(|moment| moment.delay)
                    .for_each(|delay| *terms.entry(delay).or_default() += sign);
            }
        }
        terms.retain(|_, times| *times != 0);
        terms
    }
}

/// The window in which the subject's only victim has a strike in `tick`, for two opposite ways of breaking the ties.
/// It is `None` if the design runs in neither way, and empty if no window holds the strike.
pub fn trace_window(
    subject: &Subject,
    tick: Time,
    progress: Progress,
) -> Result<Option<Vec<TracedWindow>>, Cancelled> {
    let [first, second] = subject.opposite_nudges(0).map(|nudges| {
        let nudged = Nudged::new(subject, subject.fineness(), &nudges);
        unless_broken(nudged.and_then(|nudged| trace(&nudged, tick, progress)))
    });
    let ran = Vec::from_iter([first?, second?].into_iter().flatten());
    Ok((!ran.is_empty()).then(|| ran.into_iter().flatten().collect()))
}

fn trace(nudged: &Nudged, tick: Time, progress: Progress) -> Result<Option<TracedWindow>, Halt> {
    let (windows, strike) = (nudged.windows(progress)?, nudged.time(tick.mid_tick()));
    let Some(window) = windows[0][0][0]
        .iter()
        .find(|window| window.contains(&strike))
    else {
        return Ok(None);
    };
    let movers = Movers::new(&nudged.circuit, &nudged.environment);
    let (chains, span) = (nudged.chains(&movers)?, nudged.span());
    let traced = |time: Time| {
        let end = End {
            time,
            part: 0,
            victim: nudged.subject.parts[0].victims[0],
        };
        let ends = Vec::from_iter((span.start < time && time < span.end).then_some(end));
        let crossing = nudged.crossings(&chains, &ends, progress)?.pop().flatten();
        Ok::<_, Halt>(coarse(nudged, &chains, time, crossing))
    };
    Ok(Some(TracedWindow {
        ends: [traced(window.start)?, traced(window.end)?],
    }))
}

fn coarse(nudged: &Nudged, chains: &Chains, time: Time, crossing: Option<Crossing>) -> TracedEnd {
    let nearest = |time: Time| {
        Time::ZERO
            + Ticks::new(((time - Time::ZERO).count() + nudged.fineness / 2) / nudged.fineness)
    };
    let in_order = |chain: Vec<Moment>| {
        Vec::from_iter(chain.into_iter().rev().map(|moment| Moment {
            time: nearest(moment.time),
            ..moment
        }))
    };
    let (fixed, moving) = crossing.map_or_else(Default::default, |crossing| {
        (
            [crossing.fixed, chains.own_chain(crossing.fault_free).0].concat(),
            crossing.moving,
        )
    });
    TracedEnd {
        time: nearest(time),
        fixed: in_order(fixed),
        moving: in_order(moving),
    }
}
