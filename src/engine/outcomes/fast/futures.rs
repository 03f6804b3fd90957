//! States whose future is known: those of the fault-free run, and those of earlier faulty runs.

use super::fingerprint::{Digest, Fingerprint, Fingerprinter, Keys};
use super::stretch::Stretch;
use crate::base::{Map, TiVec, index_type};
use crate::engine::outcomes::campaign::Campaign;
use crate::engine::outcomes::reference::FaultFree;
use crate::engine::{Fate, Outcome, Tuning};
use crate::sim::{Ticks, Time};
use std::iter::successors;
use std::ops::Range;

/// How many states of faulty runs one thread keeps before it forgets them all.
const KEPT: usize = 1 << 21;

/// The state of the fault-free run from some time on.
struct State {
    from: Time,
    absolute: Digest,
    switches: Digest,
}

/// The states of the fault-free run. It goes on beyond the end, for the faulty runs that are ahead.
pub struct FaultFreeStates {
    in_order: Vec<State>,
    /// The time of each state after the last timed input, by its digest from [`Self::shifted_key`].
    by_relative: Map<Digest, Time>,
    /// Up to this time the fault-free run has no error, and raises no alarm after the first strike.
    pub horizon: Time,
    /// Whether a monitored net that has switched is dead by then. If none is, a run that has joined
    /// it cannot stop short, however often its monitored nets have switched.
    pub counts_switches: bool,
}

impl FaultFreeStates {
    pub fn new(campaign: &Campaign, keys: &Keys) -> Self {
        let (bench, reference) = (campaign.bench, campaign.reference);
        let mut horizon = bench.end + (bench.end - Time::ZERO) / 2;
        let mut run = FaultFree::new(bench);
        let mut observer = Fingerprinter::new(keys);
        let (mut in_order, mut shiftable) = (Vec::new(), Vec::new());
        while run.step_through(horizon, &mut observer) {
            observer.count_outputs(&run.simulator);
            let is_alarmed = run.simulator.alarm.is_some();
            if is_alarmed && run.now <= bench.end {
                // This alarm comes before the first strike, and is in the future of the states so far.
                shiftable.clear();
            } else if is_alarmed || run.simulator.error.is_some() {
                horizon = run.now.previous();
                break;
            }
            let print = observer.print;
            in_order.push(State {
                from: run.now,
                absolute: print.absolute(),
                switches: print.switches,
            });
            if !run.simulator.has_timed_inputs() && is_checkpoint(&print, run.now, &campaign.tuning)
            {
                shiftable.push((print, run.now));
            }
        }
        let live = run.simulator.live_nets();
        let mut states = Self {
            in_order,
            by_relative: Map::default(),
            horizon,
            counts_switches: reference.switching.iter().any(|&net| !live[net]),
        };
        // Of equal states the earliest stays, as it has the longest known future.
        for (print, now) in shiftable.into_iter().rev() {
            states
                .by_relative
                .insert(states.shifted_key(&print, now), now);
        }
        states
    }

    /// Whether a run with this fingerprint is in the state that the fault-free run has at `now`.
    pub fn is_joined(&self, print: &Fingerprint, now: Time) -> bool {
        let state = &self.in_order[self.in_order.partition_point(|state| state.from <= now) - 1];
        state.absolute == print.absolute()
            && (!self.counts_switches || state.switches == print.switches)
    }

    /// The digest by which states are found that differ only by a shift in time.
    pub fn shifted_key(&self, print: &Fingerprint, now: Time) -> Digest {
        print.relative(now)
            + if self.counts_switches {
                print.switches
            } else {
                Digest::default()
            }
    }

    /// What follows a state, if it is one of the fault-free run's.
    pub fn future(&self, key: Digest) -> Option<Forecast> {
        let length = self.horizon - *self.by_relative.get(&key)?;
        Some(Forecast {
            future: Future::Harmless { length },
            alarm_after: None,
        })
    }
}

/// Whether states like this one are looked up and kept. That is a few of them, chosen by the state
/// itself, so that two runs which are alike choose the same.
#[inline]
pub fn is_checkpoint(print: &Fingerprint, now: Time, tuning: &Tuning) -> bool {
    tuning
        .states_per_checkpoint
        .divides((print.relative(now).0 >> 96) as usize)
}

/// What follows a state in which every pending event moves with the strike. Such a state has the
/// same future at whatever time it comes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Future {
    /// For so long there is no error, and the run does not stop short.
    Harmless { length: Ticks },
    /// The first error comes after so long, or the run is at rest by then with that outcome.
    Error { outcome: Outcome, after: Ticks },
}

/// A [`Future`], with the time up to its first alarm that counts, if it has one.
#[derive(Clone, Copy)]
pub struct Forecast {
    pub future: Future,
    pub alarm_after: Option<Ticks>,
}

/// The fate of a run, and how many ticks from its strike on have the same.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RunResult {
    pub fate: Fate,
    pub stretch: Ticks,
}

/// A stretch is tiny if it is less than this part of another.
const TINY: i64 = 256;

/// What earlier faulty runs have shown. A run that has raised an alarm no longer looks for one, so
/// the keys also say whether it has.
pub struct Memory {
    /// The first and the last of the ends that those runs have. Pulses of other widths have other ends.
    pub ends: [Time; 2],
    /// By a state's [`FaultFreeStates::shifted_key`].
    pub futures: Map<Digest, Forecast>,
    /// For the other states, the last of the results that share a [`Checkpoint::key`].
    latest: Map<Digest, ResultIndex>,
    results: TiVec<ResultIndex, Remembered>,
}

/// A state that a run has passed, and whose future depends on the time.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    /// A digest of the state and of its time.
    pub key: Digest,
    /// The digest counts the due times of moving events from this one. It is zero for a digest that has them as they are.
    pub first_moving: Time,
    /// The limit on the stretch from the events that led up to it.
    pub limit_before: Ticks,
}

index_type! {
    struct ResultIndex;
}

/// The fate of the states that differ only in a shift of their moving events.
struct Remembered {
    first_moving: Range<Time>,
    fate: Fate,
    /// The result before it with the same key.
    earlier: Option<ResultIndex>,
}

impl Memory {
    pub fn for_runs_that_end(ends: impl IntoIterator<Item = Time>) -> Self {
        let widen = |[first, last]: [Time; 2], end: Time| [first.min(end), last.max(end)];
        Self {
            ends: ends.into_iter().fold([Time::NEVER, Time::ZERO], widen),
            futures: Map::default(),
            latest: Map::default(),
            results: TiVec::new(),
        }
    }

    /// What is known of a state, as a [`Checkpoint`] describes it. The stretch of an earlier run also covers the states
    /// of its later strikes. One that is tiny beside the `wanted` stretch is passed over. A state without moving events would
    /// hand it to every later strike, and with fine ticks there would be no end to those.
    #[inline]
    fn recall(&self, key: Digest, first_moving: Time, wanted: Ticks) -> Option<RunResult> {
        let mut results = successors(
            self.latest.get(&key).map(|&last| &self.results[last]),
            |result| Some(&self.results[result.earlier?]),
        );
        let found = results.find(|result| {
            result.first_moving.contains(&first_moving)
                && Ticks::of(&result.first_moving) * TINY >= wanted
        })?;
        Some(RunResult {
            fate: found.fate,
            stretch: found.first_moving.end - first_moving,
        })
    }

    /// As [`Self::recall`]. A state that is not known becomes one of the `checkpoints` of the run that has this `stretch`.
    #[inline]
    pub fn recall_or_note(
        &self,
        key: Digest,
        first_moving: Time,
        stretch: &mut Stretch,
        checkpoints: &mut Vec<Checkpoint>,
    ) -> Option<RunResult> {
        let recalled = self.recall(key, first_moving, stretch.length);
        if recalled.is_none() {
            checkpoints.push(Checkpoint {
                key,
                first_moving,
                limit_before: stretch.checkpoint(),
            });
        }
        recalled
    }

    pub fn remember(&mut self, checkpoint: Checkpoint, result: RunResult) {
        let earlier = self.latest.insert(checkpoint.key, self.results.next_key());
        self.results.push(Remembered {
            first_moving: checkpoint.first_moving..checkpoint.first_moving + result.stretch,
            fate: result.fate,
            earlier,
        });
    }

    pub fn make_room(&mut self) {
        if self.futures.len() + self.results.len() > KEPT {
            self.futures.clear();
            self.latest.clear();
            self.results.clear();
        }
    }
}
