//! Earlier runs, kept so that a later one can stop as soon as it has become like one of them.
//!
//! The long waves of X from nearby strikes soon look alike. More X is never milder. So a run is
//! masked once all its X lies within that of one masked run, and it fails once it has all the X
//! that one failed run needed.

use super::record::{Record, StretchId};
use crate::base::rules::Net;
use crate::base::{Map, TiVec};
use crate::sim::Time;
use std::collections::VecDeque;
use std::ops::Range;

/// How many runs of each kind are kept.
const KEPT: usize = 128;

/// The runs that were last of use come first, and the others are forgotten in time.
#[derive(Default)]
pub struct Memory {
    masked: VecDeque<MaskedRun>,
    failed: VecDeque<FailedRun>,
}

/// A gate that is X now, and the earliest time at which it can heal.
#[derive(Clone, Copy)]
pub struct Unhealed {
    pub gate: Net,
    pub until: Time,
}

/// X that a failure depends on: a gate must be X from `from` to `to`, both included.
///
/// In the need that ends a run, `from` may be after `to`. The gate was X at `to`, and it would have
/// been enough for it to turn X as late as `from`.
#[derive(Clone, Copy)]
pub struct Need {
    pub gate: Net,
    pub from: Time,
    pub to: Time,
    /// The gate must have no action that began by this time, as that would heal it too soon.
    /// Time 0 asks for nothing.
    pub no_action_by: Time,
}

impl Memory {
    /// Keeps a masked run that was followed until `last`.
    pub fn add_masked(&mut self, record: &Record, last: Time) {
        // Once the memory is full, the oldest run's lists are used again.
        let oldest = if self.masked.len() < KEPT {
            None
        } else {
            self.masked.pop_back()
        };
        let mut run = oldest.unwrap_or_default();
        run.copy(record, last);
        self.masked.push_front(run);
    }

    pub fn add_failed(&mut self, run: FailedRun) {
        self.failed.truncate(KEPT - 1);
        self.failed.push_front(run);
    }

    /// Whether one masked run had all the `unhealed` gates X at `now`, and for at least as long.
    pub fn masked_run_covers(&mut self, now: Time, unhealed: &mut [Unhealed]) -> bool {
        let covers_all = |run: &MaskedRun| {
            if !run.span.contains(&now) {
                return false;
            }
            let outside = unhealed.iter().position(|&gate| !run.covers(gate, now));
            // A gate that rules out one run is likely to rule out the next, so it is tried first.
            if let Some(outside) = outside {
                unhealed.swap(0, outside);
            }
            outside.is_none()
        };
        promote(&mut self.masked, covers_all).is_some()
    }

    /// Looks for a failed run whose needs at `now` are all met, and returns those needs.
    pub fn failed_run_fits(
        &mut self,
        now: Time,
        is_met: impl Fn(Need) -> bool,
    ) -> Option<Vec<Need>> {
        let fits = |run: &FailedRun| {
            run.span.contains(&now)
                && run.witness(now).is_none_or(&is_met)
                && run.needs_at(now).all(&is_met)
        };
        promote(&mut self.failed, fits).map(|run| run.needs_at(now).collect())
    }
}

/// Moves the first run that `fits` to the front.
fn promote<T>(runs: &mut VecDeque<T>, fits: impl FnMut(&T) -> bool) -> Option<&T> {
    let run = runs.remove(runs.iter().position(fits)?)?;
    runs.push_front(run);
    runs.front()
}

/// All the X of one masked run.
#[derive(Default)]
struct MaskedRun {
    /// The time for which that run was followed.
    span: Range<Time>,
    /// For each gate, its last stretch. A map is used because a run touches few of the gates.
    last: Map<Net, StretchId>,
    stretches: TiVec<StretchId, MaskedStretch>,
}

struct MaskedStretch {
    span: Range<Time>,
    /// The same gate's stretch before this one.
    earlier: Option<StretchId>,
}

impl MaskedRun {
    fn copy(&mut self, record: &Record, last: Time) {
        let first = record
            .stretches
            .first()
            .map_or(last, |stretch| stretch.from);
        self.span = first..last.next();
        self.last.clear();
        self.stretches.clear();
        for (id, stretch) in record.stretches.iter_enumerated() {
            let earlier = self.last.insert(stretch.gate, id);
            self.stretches.push(MaskedStretch {
                span: stretch.from..stretch.until,
                earlier,
            });
        }
    }

    fn covers(&self, Unhealed { gate, until }: Unhealed, now: Time) -> bool {
        let ids = std::iter::successors(self.last.get(&gate).copied(), |&id| {
            self.stretches[id].earlier
        });
        let mut spans = ids.map(|id| &self.stretches[id].span);
        spans
            .find(|span| span.start <= now)
            .is_some_and(|span| span.end >= until)
    }
}

/// The X that one failed run needed.
pub struct FailedRun {
    /// At any time in here, the needs that are then in force lead to all later ones, and so to
    /// failure.
    span: Range<Time>,
    /// In order of `to`.
    needs: Vec<Need>,
    /// A few of the needs, each taking over where the one before ends. Checking the one that is in
    /// force rules out most runs at once.
    witnesses: Vec<Witness>,
}

struct Witness {
    gate: Net,
    to: Time,
}

impl FailedRun {
    pub fn new(span: Range<Time>, mut needs: Vec<Need>) -> Self {
        needs.sort_unstable_by_key(|need| need.to);
        let (mut witnesses, mut uncovered) = (Vec::new(), span.start);
        while let Some(longest) = needs.iter().rfind(|need| need.from <= uncovered)
            && longest.to >= uncovered
        {
            witnesses.push(Witness {
                gate: longest.gate,
                to: longest.to,
            });
            uncovered = longest.to.next();
        }
        Self {
            span,
            needs,
            witnesses,
        }
    }

    fn witness(&self, now: Time) -> Option<Need> {
        let witness = self.witnesses.iter().find(|witness| witness.to >= now)?;
        Some(Need {
            gate: witness.gate,
            from: now,
            to: now,
            no_action_by: Time::ZERO,
        })
    }

    /// What a run must have at `now` to fail as this one did.
    fn needs_at(&self, now: Time) -> impl Iterator<Item = Need> {
        let not_over = &self.needs[self.needs.partition_point(|need| need.to < now)..];
        let in_force = not_over.iter().filter(move |need| need.from <= now);
        in_force.map(move |need| Need {
            gate: need.gate,
            from: now,
            to: now,
            no_action_by: need.no_action_by.min(now),
        })
    }
}
