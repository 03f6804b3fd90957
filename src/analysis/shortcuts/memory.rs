//! Long waves from nearby strikes soon look alike. Less X is never worse, so a run is masked once all
//! its X lies within that of one masked run, and bad once it has all the X that one bad run needed.

use super::record::Stretch;
use crate::base::Map;
use crate::rules::Net;
use crate::sim::Time;
use std::collections::VecDeque;
use std::ops::Range;

/// How many runs of each kind are kept.
const KEPT: usize = 128;

/// The X of one masked run.
#[derive(Default)]
struct MaskedRun {
    /// When that run was followed.
    span: Range<Time>,
    /// For each gate, its last stretch.
    last: Map<Net, u32>,
    /// Each with the same gate's stretch before it.
    stretches: Vec<(Range<Time>, Option<u32>)>,
}

/// A gate must be X from `from` to `to`, with no action from `start` or before.
#[derive(Clone, Copy)]
pub struct Need {
    pub gate: Net,
    pub from: Time,
    pub to: Time,
    pub start: Time,
}

/// What one bad run needed. At any time in `span`, the needs that are then in force lead to the rest.
pub struct FailedRun {
    span: Range<Time>,
    /// In order of `to`.
    needs: Vec<Need>,
    /// A few gates, each needed from where the one before ends until its time. They rule out most runs.
    witnesses: Vec<(Time, Net)>,
}

/// The most recently useful runs come first.
#[derive(Default)]
pub struct Memory {
    havens: VecDeque<MaskedRun>,
    ruins: VecDeque<FailedRun>,
}

impl MaskedRun {
    /// Whether `gate` is X at `now`, and stays so at least until `until`.
    fn holds(&self, gate: Net, now: Time, until: Time) -> bool {
        let places = std::iter::successors(self.last.get(&gate).copied(), |&place| {
            self.stretches[place as usize].1
        });
        let mut stretches = places.map(|place| &self.stretches[place as usize].0);
        stretches
            .find(|stretch| stretch.start <= now)
            .is_some_and(|stretch| stretch.end >= until)
    }
}

impl FailedRun {
    pub fn new(span: Range<Time>, mut needs: Vec<Need>) -> Self {
        needs.sort_unstable_by_key(|need| need.to);
        let (mut witnesses, mut covered) = (Vec::new(), span.start);
        while let Some(need) = needs
            .iter()
            .rfind(|need| need.from <= covered)
            .filter(|need| need.to >= covered)
        {
            witnesses.push((need.to, need.gate));
            covered = need.to.next();
        }
        Self {
            span,
            needs,
            witnesses,
        }
    }

    fn witness(&self, now: Time) -> Option<Need> {
        let &(_, gate) = self.witnesses.iter().find(|witness| witness.0 >= now)?;
        Some(Need {
            gate,
            from: now,
            to: now,
            start: Time::ZERO,
        })
    }

    /// What a run must have at `now`.
    fn at(&self, now: Time) -> impl Iterator<Item = Need> {
        let later = self.needs[self.needs.partition_point(|need| need.to < now)..].iter();
        later
            .filter(move |need| need.from <= now)
            .map(move |need| Need {
                from: now,
                to: now,
                start: need.start.min(now),
                ..*need
            })
    }
}

impl Memory {
    /// Keeps a masked run that was followed until `last`.
    pub fn add_haven(&mut self, stretches: &[Stretch], last: Time) {
        let mut haven = if self.havens.len() < KEPT {
            MaskedRun::default()
        } else {
            self.havens.pop_back().unwrap_or_default()
        };
        haven.span = stretches[0].from..last.next();
        haven.last.clear();
        haven.stretches.clear();
        for (place, stretch) in (0..).zip(stretches) {
            haven.stretches.push((
                stretch.from..stretch.until,
                haven.last.insert(stretch.gate, place),
            ));
        }
        self.havens.push_front(haven);
    }

    pub fn add_ruin(&mut self, ruin: FailedRun) {
        self.ruins.truncate(KEPT - 1);
        self.ruins.push_front(ruin);
    }

    /// Whether one masked run holds all `gates`, which are X at `now` and heal no sooner than the given times.
    pub fn shelters(&mut self, now: Time, gates: &mut [(Net, Time)]) -> bool {
        let mut holds_all = |haven: &MaskedRun| {
            let outside = gates
                .iter()
                .position(|&(gate, until)| !haven.holds(gate, now, until));
            // A gate that rules out one run is likely to rule out the next.
            outside.inspect(|&outside| gates.swap(0, outside)).is_none()
        };
        promote(&mut self.havens, |haven| {
            haven.span.contains(&now) && holds_all(haven)
        })
        .is_some()
    }

    /// The needs at `now` of a bad run, if there is one whose needs are all `met`.
    pub fn ruins(&mut self, now: Time, met: impl Fn(Need) -> bool) -> Option<Vec<Need>> {
        let fits = |ruin: &FailedRun| {
            ruin.span.contains(&now) && ruin.witness(now).is_none_or(&met) && ruin.at(now).all(&met)
        };
        promote(&mut self.ruins, fits).map(|ruin| ruin.at(now).collect())
    }
}

/// Moves the first run that `fits` to the front.
fn promote<T>(runs: &mut VecDeque<T>, fits: impl FnMut(&T) -> bool) -> Option<&T> {
    let run = runs.remove(runs.iter().position(fits)?)?;
    runs.push_front(run);
    runs.front()
}
