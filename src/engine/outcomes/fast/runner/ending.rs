//! Follows a whole run up to the instant in which its outcome is known.

use super::Runner;
use crate::engine::Outcome;
use crate::engine::outcomes::bench::Place;
use crate::engine::outcomes::fast::futures::{Forecast, Future, Memory, RunResult, is_checkpoint};
use crate::engine::outcomes::fast::order::Prospect;
use crate::sim::{Ticks, Time};
use std::num::Wrapping;

/// How the outcome of a run became known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// It has this future, from its last instant on. An error in that instant is one after no time.
    Foreseen(Future),
    /// It is in the state of the fault-free run.
    Joined,
    /// It is in a state that an earlier run with this result had at the same time.
    Recalled(RunResult),
    /// It has no further instant up to the end, and has this outcome there. That `is_general` if it
    /// follows from the digests of the run's states alone.
    Complete {
        outcome: Option<Outcome>,
        is_general: bool,
    },
    /// It is in the state of a cut, and so has no error. Its monitored nets may differ.
    InOrder { differs: bool },
}

impl Runner<'_> {
    pub(super) fn go_on_until_known(&mut self, memory: &Memory) -> Ending {
        loop {
            let next = self.run.simulator.next_time();
            if next > self.campaign.bench.end {
                return self.complete();
            }
            let error = self.run.step(next, &mut self.watch);
            if let Some(ending) = self.ending_after(error, memory) {
                return ending;
            }
        }
    }

    /// Whether the outcome is known after an instant that has had this `error`.
    #[inline]
    pub(super) fn ending_after(
        &mut self,
        error: Option<Outcome>,
        memory: &Memory,
    ) -> Option<Ending> {
        if let Some(outcome) = error {
            return Some(Ending::Foreseen(Future::Error {
                outcome,
                after: Ticks::ZERO,
            }));
        }
        self.watch.count_outputs(&self.run.simulator);
        self.early_ending(memory)
    }

    /// Judges a run at its end.
    ///
    /// A later strike leaves the last moving events undone. Then no more nets are dead, so a run that
    /// has not stopped short stays so. One that has must still get its dead nets to where they are.
    fn complete(&mut self) -> Ending {
        if self.run.first_difference().is_none() {
            return Ending::Complete {
                outcome: None,
                is_general: false,
            };
        }
        let (bench, live) = (self.campaign.bench, self.run.simulator.live_nets());
        let outcome = self.run.judge_difference(&live);
        if outcome.is_error() {
            // A lost token is told from a deadlock by what the sinks have taken, so lanes count too.
            let decides = |site| !matches!(bench.place(site), Place::Net(net) if live[net]);
            let stretch = &mut self.watch.stretch;
            let deciding = stretch
                .last_moving_events()
                .filter(|&(site, _)| decides(site));
            if let Some(last) = deciding.map(|(_, time)| time).max() {
                stretch.keep_before(last, bench.end);
            }
        }
        let switching = &self.campaign.reference.switching;
        Ending::Complete {
            outcome: Some(outcome),
            is_general: self.states.counts_switches || switching.iter().all(|&net| live[net]),
        }
    }

    /// Whether the future of the run's state is known. If it is not, the state may be noted, so that
    /// it will be for later runs.
    #[inline]
    fn early_ending(&mut self, memory: &Memory) -> Option<Ending> {
        let (print, now) = (&self.watch.fingerprinter.print, self.run.now);
        if self.run.simulator.held().is_some() {
            return None;
        }
        if print.moving == 0 && self.states.is_joined(print, now) {
            return Some(Ending::Joined);
        }
        if let Some(prospect) = self.watch.prospect(&self.run) {
            return Some(self.follow_in_order(prospect));
        }
        let print = &self.watch.fingerprinter.print;
        if !is_checkpoint(print, now, &self.campaign.tuning) {
            return None;
        }
        let differs = self.run.differs_since.is_some();
        let is_alarmed = u128::from(self.run.alarm.is_some());
        let all_move =
            print.fixed == 0 && print.moving > 0 && !self.run.simulator.has_timed_inputs();
        if all_move && differs {
            let shifted = self.states.shifted_key(print, now);
            let key = shifted + Wrapping(is_alarmed);
            let forecast = self
                .states
                .future(shifted)
                .or_else(|| memory.futures.get(&key).copied());
            self.moving_checkpoints.push((key, now));
            let left = self.campaign.bench.end - now;
            let reaches_the_end = |forecast: &Forecast| match forecast.future {
                Future::Harmless { length } => length >= left,
                Future::Error { after, .. } => after <= left,
            };
            let forecast = forecast.filter(reaches_the_end)?;
            self.foreseen_alarm = forecast.alarm_after.map(|after| now + after);
            return Some(Ending::Foreseen(forecast.future));
        }
        // The time says which timed inputs and which fault-free outputs are still to come.
        let context =
            Wrapping(u128::from(now.to_bits()) << 2 | is_alarmed << 1 | u128::from(differs));
        let key = print.absolute() + print.switches + context;
        let recalled = memory.recall_or_note(
            key,
            Time::ZERO,
            &mut self.watch.stretch,
            &mut self.mixed_checkpoints,
        );
        recalled.map(Ending::Recalled)
    }

    /// Finds out whether the monitored nets of a run that is in the state of a cut will differ.
    ///
    /// Each event now comes its delay after the last of its causes. One that moves is never on a
    /// tick, so a monitored net is only on time if fixed events alone make it so. A later strike does
    /// not change that. It matters only once it makes an event miss its deadline.
    pub(super) fn follow_in_order(&mut self, prospect: Prospect) -> Ending {
        self.watch.settle();
        let Prospect::InTime { slack, is_ahead } = prospect else {
            return Ending::InOrder { differs: true };
        };
        let end = self.campaign.bench.end;
        while is_ahead && self.run.simulator.next_time() <= end {
            self.run
                .step(self.run.simulator.next_time(), &mut self.watch);
            self.watch.count_outputs(&self.run.simulator);
            if let Some(early) = self.run.differs_since {
                self.watch.stretch.keep_early_output(early, end);
                return Ending::InOrder { differs: true };
            }
            let print = &self.watch.fingerprinter.print;
            if print.moving == 0 && self.states.is_joined(print, self.run.now) {
                break;
            }
        }
        slack
            .into_iter()
            .for_each(|slack| self.watch.stretch.limit(slack));
        Ending::InOrder { differs: false }
    }
}
