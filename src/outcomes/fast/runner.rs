//! One faulty run that ends as early as it can, and settles as many strikes as it can.

use super::fingerprint::{Digest, Fingerprint, Keys};
use super::futures::{FaultFreeStates, Fingerprinter, Future, Memory, RunResult, is_checkpoint};
use super::stretch::Stretch;
use crate::analysis::Strike;
use crate::outcomes::bench::Site;
use crate::outcomes::campaign::Campaign;
use crate::outcomes::events::Observer;
use crate::outcomes::faulty::FaultyRun;
use crate::outcomes::kinds::Outcome;
use crate::outcomes::reference::FaultFree;
use crate::rules::{Net, Trit};
use crate::sim::{Ticks, Time};
use std::num::Wrapping;

/// Makes one run after another, for strikes that come in order of time.
pub struct Runner<'a> {
    campaign: &'a Campaign<'a>,
    states: &'a FaultFreeStates,
    fault_free: FaultFree<'a>,
    fault_free_print: Fingerprinter<'a>,
    run: FaultyRun<'a>,
    watch: Watch<'a>,
    memory: Memory,
    /// The checkpoints of this run at which every pending event moved, with their times.
    moving_checkpoints: Vec<(Digest, Time)>,
    /// Its other checkpoints, each with the limit on the stretch from the events that led up to it.
    mixed_checkpoints: Vec<(Digest, Ticks)>,
    /// How far a run is followed beyond its own stretch, for the sake of the runs that recall it.
    reach: Ticks,
}

/// Observes a faulty run.
struct Watch<'a> {
    fingerprinter: Fingerprinter<'a>,
    stretch: Stretch,
}

/// How the outcome of a run became known.
#[derive(Clone, Copy)]
enum Ending {
    /// It has this future, from its last instant on. An error in that instant is one after no time.
    Foreseen(Future),
    /// It is in the state of the fault-free run.
    Joined,
    /// It is in a state that an earlier run with this result had at the same time.
    Recalled(RunResult),
    /// It has no further instant up to the end.
    Complete,
}

impl<'a> Runner<'a> {
    pub fn new(campaign: &'a Campaign, keys: &'a Keys, states: &'a FaultFreeStates) -> Self {
        let fingerprinter = || Fingerprinter {
            keys,
            print: Fingerprint::default(),
        };
        Self {
            campaign,
            states,
            fault_free: FaultFree::new(campaign.bench),
            fault_free_print: fingerprinter(),
            run: FaultyRun::new(campaign),
            watch: Watch {
                fingerprinter: fingerprinter(),
                stretch: Stretch::new(campaign.bench.sites()),
            },
            memory: Memory::default(),
            moving_checkpoints: Vec::new(),
            mixed_checkpoints: Vec::new(),
            reach: Ticks::new(campaign.bench.circuit.mean_delay().count()) * 2,
        }
    }

    /// The outcome of `strike`, and of how many ticks from its own on, up to `most`.
    pub fn run(&mut self, strike: Strike, most: Ticks) -> RunResult {
        while self
            .fault_free_print
            .step_through(&mut self.fault_free, strike.tick)
        {}
        self.watch.fingerprinter.print = self.fault_free_print.print;
        self.watch.stretch.restart(most);
        let ending = self.run_until_known(strike);
        let known_at = self.run.now;
        let outcome = self.conclude(ending);
        self.run_out_the_stretch(ending);
        let result = RunResult {
            outcome,
            stretch: self.watch.stretch.length,
        };
        self.remember(ending, known_at, result);
        result
    }

    fn run_until_known(&mut self, strike: Strike) -> Ending {
        let mut error = self.run.strike(&self.fault_free, strike, &mut self.watch);
        loop {
            if let Some(outcome) = error {
                return Ending::Foreseen(Future::Error {
                    outcome,
                    after: Ticks::ZERO,
                });
            }
            let Fingerprinter { keys, print } = &mut self.watch.fingerprinter;
            print.count_outputs(keys, &self.run.simulator.outputs);
            if let Some(ending) = self.early_ending() {
                return ending;
            }
            let next = self.run.simulator.next_time();
            if next > self.campaign.bench.end {
                return Ending::Complete;
            }
            error = self.run.step(next, &mut self.watch);
        }
    }

    /// Whether the future of the run's state is known. If it is not, the state may be noted, so that
    /// it will be for later runs.
    #[inline]
    fn early_ending(&mut self) -> Option<Ending> {
        let (print, now) = (&self.watch.fingerprinter.print, self.run.now);
        if self.run.simulator.is_held() {
            return None;
        }
        if print.moving == 0 && self.states.is_joined(print, now) {
            return Some(Ending::Joined);
        }
        if !is_checkpoint(print, now) {
            return None;
        }
        let differs = self.run.differs_since.is_some();
        let all_move =
            print.fixed == 0 && print.moving > 0 && !self.run.simulator.has_timed_inputs();
        if all_move && differs {
            let key = self.states.shifted_key(print, now);
            let future = self
                .states
                .future(key)
                .or_else(|| self.memory.futures.get(&key).copied());
            self.moving_checkpoints.push((key, now));
            let left = self.campaign.bench.end - now;
            let reaches_the_end = |future: &Future| match *future {
                Future::Harmless { length } => length >= left,
                Future::Error { after, .. } => after <= left,
            };
            return future.filter(reaches_the_end).map(Ending::Foreseen);
        }
        // The time says which timed inputs and which fault-free outputs are still to come.
        let context = Wrapping(u128::from(now.to_bits()) << 1 | u128::from(differs));
        let key = print.absolute() + print.switches + context;
        let recalled = self.memory.results.get(&key).copied();
        if recalled.is_none() {
            self.mixed_checkpoints
                .push((key, self.watch.stretch.checkpoint()));
        }
        recalled.map(Ending::Recalled)
    }

    /// The outcome. It also keeps the moving events that decide it from passing the end.
    fn conclude(&mut self, ending: Ending) -> Option<Outcome> {
        let (run, stretch, end) = (&self.run, &mut self.watch.stretch, self.campaign.bench.end);
        let outcome = match ending {
            Ending::Foreseen(Future::Error { outcome, .. }) => Some(outcome),
            Ending::Foreseen(Future::Harmless { .. }) => Some(self.campaign.mere_difference()),
            Ending::Joined => run.differs_since.map(|_| self.campaign.mere_difference()),
            Ending::Recalled(result) => {
                stretch.limit(result.stretch);
                result.outcome
            }
            Ending::Complete => run.outcome_at_end(),
        };
        let last_moving = stretch.last_moving_event;
        let mut keep_in_run = |time: Time| {
            if !time.is_on_tick() {
                stretch.keep_before(time, end);
            }
        };
        match (ending, outcome) {
            (Ending::Foreseen(Future::Error { after, .. }), _) => keep_in_run(run.now + after),
            // The circuit must still have come to rest.
            (_, Some(Outcome::Deadlock)) => keep_in_run(last_moving),
            _ => run.differs_since.into_iter().for_each(keep_in_run),
        }
        outcome
    }

    /// Goes on for the length of the stretch, as the moving events so far could pass the fixed events
    /// of that time. A fixed error among those could then come first.
    fn run_out_the_stretch(&mut self, ending: Ending) {
        let known_at = self.run.now;
        let has_failed = matches!(
            ending,
            Ending::Foreseen(Future::Error {
                after: Ticks::ZERO,
                ..
            })
        );
        if has_failed && known_at.is_on_tick() {
            return;
        }
        let stretch = &mut self.watch.stretch;
        if self.watch.fingerprinter.print.fixed > 0 {
            stretch.limit(stretch.length.max(self.reach));
        }
        loop {
            let next = self.run.simulator.next_time();
            let has_fixed =
                self.watch.fingerprinter.print.fixed > 0 || self.run.simulator.has_timed_inputs();
            if !has_fixed
                || next > self.campaign.bench.end
                || next >= known_at + self.watch.stretch.since_checkpoint
            {
                return;
            }
            let error = self.run.step(next, &mut self.watch);
            if has_failed && error.is_some() && next.is_on_tick() {
                self.watch.stretch.keep_before(known_at, next);
            }
        }
    }

    fn remember(&mut self, ending: Ending, known_at: Time, result: RunResult) {
        self.memory.make_room();
        let mut stretch = self.watch.stretch.since_checkpoint;
        while let Some((key, limit_before)) = self.mixed_checkpoints.pop() {
            self.memory
                .results
                .insert(key, RunResult { stretch, ..result });
            stretch = stretch.min(limit_before);
        }
        for (key, time) in self.moving_checkpoints.drain(..) {
            let earlier = known_at - time;
            let future = match ending {
                Ending::Foreseen(Future::Harmless { length }) => Future::Harmless {
                    length: length + earlier,
                },
                Ending::Foreseen(Future::Error { outcome, after }) => Future::Error {
                    outcome,
                    after: after + earlier,
                },
                // A later run in this state is no further at the end, so it has not come to rest either.
                Ending::Complete if !self.run.simulator.is_at_rest() => Future::Harmless {
                    length: self.campaign.bench.end - time,
                },
                _ => continue,
            };
            self.memory.futures.insert(key, future);
        }
    }
}

impl Observer for Watch<'_> {
    #[inline]
    fn touch(&mut self, site: Site, now: Time) {
        self.stretch.touch(site, now);
    }

    #[inline]
    fn schedule(&mut self, site: Site, due: Time) {
        self.fingerprinter.schedule(site, due);
    }

    #[inline]
    fn unschedule(&mut self, site: Site, due: Time, now: Time) {
        self.fingerprinter.unschedule(site, due, now);
        // A moving event that drops a fixed action must come before that action is due.
        if due.is_on_tick() && !now.is_on_tick() {
            self.stretch.keep_before(now, due);
        }
    }

    #[inline]
    fn switch(&mut self, net: Net, old: Trit, new: Trit) {
        self.fingerprinter.switch(net, old, new);
    }

    fn advance(&mut self, site: Site) {
        self.fingerprinter.advance(site);
    }
}
