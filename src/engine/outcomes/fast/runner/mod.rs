//! One faulty run that ends as early as it can, and settles as many strikes as it can.

mod conclude;
mod ending;
mod remember;

pub use ending::Ending;

use super::elastic::Elastic;
use super::fingerprint::Digest;
use super::futures::{Checkpoint, FaultFreeStates, Memory, RunResult};
use super::knowledge::Knowledge;
use super::overlay::{Opening, Overlay};
use super::watch::Watch;
use crate::engine::Fate;
use crate::engine::outcomes::campaign::Campaign;
use crate::engine::outcomes::faulty::FaultyRun;
use crate::engine::outcomes::reference::FaultFree;
use crate::fault::{Strike, Victim};
use crate::sim::{Ticks, Time};

/// A shortcut that leaves a stretch less than this part of the reach gives way to a whole run.
const SHORTEST_OF_A_REACH: i64 = 32;

/// Makes one run after another, for strikes that come in order of time.
pub struct Runner<'a> {
    campaign: &'a Campaign<'a>,
    states: &'a FaultFreeStates,
    fault_free: FaultFree<'a>,
    fault_free_watch: Watch<'a>,
    overlay: Option<Overlay<'a>>,
    elastic: Option<Elastic<'a>>,
    run: FaultyRun<'a>,
    watch: Watch<'a>,
    /// The checkpoints of this run at which every pending event moved, with their times.
    moving_checkpoints: Vec<(Digest, Time)>,
    /// Its other checkpoints.
    mixed_checkpoints: Vec<Checkpoint>,
    /// The time of the alarm in the future that this run has been found to have.
    foreseen_alarm: Option<Time>,
    /// How far a run is followed beyond its own stretch, for the sake of the runs that recall it.
    reach: Ticks,
}

impl<'a> Runner<'a> {
    pub fn new(campaign: &'a Campaign, knowledge: &'a Knowledge<'a>) -> Self {
        let watch = || Watch::new(campaign.bench, &knowledge.keys, knowledge.order.as_ref());
        Self {
            campaign,
            states: &knowledge.states,
            fault_free: FaultFree::new(campaign.bench),
            fault_free_watch: watch(),
            overlay: knowledge.timeline.as_ref().map(|timeline| {
                Overlay::new(
                    campaign,
                    timeline,
                    &knowledge.keys,
                    knowledge.order.as_ref(),
                )
            }),
            elastic: Elastic::new(campaign),
            run: FaultyRun::new(campaign),
            watch: watch(),
            moving_checkpoints: Vec::new(),
            mixed_checkpoints: Vec::new(),
            foreseen_alarm: None,
            reach: Ticks::new(campaign.bench.circuit.mean_delay().count()) * 2,
        }
    }

    /// The fate of `strike`, and of how many ticks from its own on, up to `most`.
    pub fn run(&mut self, strike: Strike<Victim>, most: Ticks, memory: &mut Memory) -> RunResult {
        let mut result = self.run_for_a_plain_stretch(strike, most, memory);
        let elastic = self.elastic.as_mut();
        if let Some(elastic) = elastic.filter(|elastic| elastic.may_lengthen(result, most)) {
            self.fault_free_watch
                .run_through(&mut self.fault_free, strike.tick);
            let stretch = elastic.stretch(&self.fault_free, strike, most);
            result.stretch = result.stretch.max(stretch);
        }
        result
    }

    fn run_for_a_plain_stretch(
        &mut self,
        strike: Strike<Victim>,
        most: Ticks,
        memory: &mut Memory,
    ) -> RunResult {
        let result = self.run_with_all_shortcuts(strike, most, memory);
        if !self.watch.stretch.is_cut_by_the_end
            || result.stretch >= self.reach / SHORTEST_OF_A_REACH
        {
            return result;
        }
        // If that output is fixed, it is just as near the end for every later strike. Only a run that minds the order can tell.
        self.prepare(strike, most);
        self.watch.give_up_the_cut();
        let ending = self.strike(strike, memory);
        self.finish(ending, memory)
    }

    fn run_with_all_shortcuts(
        &mut self,
        strike: Strike<Victim>,
        most: Ticks,
        memory: &mut Memory,
    ) -> RunResult {
        let Some(overlay) = self
            .overlay
            .as_mut()
            .filter(|overlay| overlay.can_follow(strike))
        else {
            let ending = self.run_until_known(strike, most, memory);
            return self.finish(ending, memory);
        };
        let stretch = &mut self.watch.stretch;
        stretch.restart(most);
        let unalarmed = |outcome| Fate {
            outcome,
            is_alarmed: false,
        };
        let fate = match overlay.run(strike, stretch, memory, &mut self.mixed_checkpoints) {
            Opening::Harmless { differs } => {
                unalarmed(differs.then(|| self.campaign.mere_difference()))
            }
            Opening::Recalled(result) => {
                stretch.limit(result.stretch);
                result.fate
            }
            Opening::HandedOver(prospect) => {
                overlay.hand_over(&mut self.run, &mut self.watch.fingerprinter);
                self.foreseen_alarm = None;
                let ending = match prospect {
                    Some(prospect) => self.follow_in_order(prospect),
                    None => {
                        self.watch.take_over(overlay.now, overlay.differences());
                        self.go_on_until_known(memory)
                    }
                };
                return self.finish(ending, memory);
            }
        };
        let seen = overlay.run_out_the_stretch(stretch, self.reach);
        // Two moving events may be a single fine tick apart, and would then cut short the stretch of every later strike too.
        if seen < stretch.length.min(self.reach / SHORTEST_OF_A_REACH) {
            self.mixed_checkpoints.clear();
            let ending = self.run_until_known(strike, most, memory);
            return self.finish(ending, memory);
        }
        stretch.limit(seen);
        let result = RunResult {
            fate,
            stretch: stretch.length,
        };
        let decided_by = Some(overlay.now);
        self.remember_mixed(decided_by, result, memory);
        result
    }

    /// The second half of a run, which finds its fate and its stretch from its `ending`.
    pub fn finish(&mut self, ending: Ending, memory: &mut Memory) -> RunResult {
        let (known_at, end) = (self.run.now, self.campaign.bench.end);
        let outcome = self.conclude(ending);
        self.run.await_alarm(&mut self.watch);
        let alarm = self
            .run
            .alarm
            .map(|alarm| alarm.time)
            .or(self.foreseen_alarm);
        self.run_out_the_stretch(ending, known_at);
        let in_time = alarm.filter(|&time| time <= end);
        if let Some(time) = in_time {
            self.watch.stretch.keep_alarm_in_time(time, &self.run, end);
        }
        let is_alarmed = match ending {
            Ending::Recalled(result) => result.fate.is_alarmed,
            _ => in_time.is_some(),
        };
        let result = RunResult {
            fate: Fate {
                outcome,
                is_alarmed,
            },
            stretch: self.watch.stretch.length,
        };
        self.remember(ending, known_at, alarm, result, memory);
        result
    }

    /// The time of the run's last instant, and its stretch so far.
    #[cfg(test)]
    pub fn position(&self) -> (Time, Ticks) {
        (self.run.now, self.watch.stretch.length)
    }

    /// The first half of a run, up to the instant in which its outcome becomes known.
    pub fn run_until_known(
        &mut self,
        strike: Strike<Victim>,
        most: Ticks,
        memory: &Memory,
    ) -> Ending {
        self.prepare(strike, most);
        self.strike(strike, memory)
    }

    fn prepare(&mut self, strike: Strike<Victim>, most: Ticks) {
        self.fault_free_watch
            .run_through(&mut self.fault_free, strike.tick);
        self.watch.stretch.restart(most);
        self.watch.restart(&self.fault_free_watch, strike);
        self.foreseen_alarm = None;
    }

    fn strike(&mut self, strike: Strike<Victim>, memory: &Memory) -> Ending {
        let error = self.run.strike(&self.fault_free, strike, &mut self.watch);
        self.ending_after(error, memory)
            .unwrap_or_else(|| self.go_on_until_known(memory))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Tuning;
    use crate::engine::outcomes::fast::futures::Future;
    use crate::engine::outcomes::{Bench, Finish, Reference};
    use crate::fault::Fault;
    use crate::sim::random_circuits::Case;
    use crate::sim::ticks_in;

    /// Of all strikes on a random circuit, how many the `judge` counts, if the circuit runs.
    fn count_strikes(
        seed: u64,
        tuning: Tuning,
        judge: impl Fn(&mut Runner, Strike<Victim>, &mut Memory) -> bool,
    ) -> Option<usize> {
        let case = Case::of_dataflow(seed);
        let fault = Fault::Upset.effect(case.circuit.time_base);
        let finish = Finish::find(&case.circuit, &case.environment, case.end, fault);
        let bench = &Bench::new(&case.circuit, &case.environment, finish);
        let campaign = Campaign {
            bench,
            reference: &Reference::new(bench, case.span.start).ok()?,
            victims: &case.single_victims(),
            fault,
            alarm_within: Ticks::ZERO,
            span: case.span.clone(),
            tuning,
        };
        let knowledge = Knowledge::new(&campaign, true);
        let (mut runner, mut count) = (Runner::new(&campaign, &knowledge), 0);
        let memory = &mut Memory::for_runs_that_end([bench.end]);
        for tick in ticks_in(case.span.clone()) {
            for &victim in campaign.victims {
                count += usize::from(judge(&mut runner, Strike { tick, victim }, memory));
            }
        }
        Some(count)
    }

    fn counts_by_tuning(
        judge: impl Fn(&mut Runner, Strike<Victim>, &mut Memory) -> bool,
    ) -> [usize; 3] {
        Tuning::all().map(|tuning| {
            (0..20)
                .filter_map(|seed| count_strikes(seed, tuning, &judge))
                .sum()
        })
    }

    /// Otherwise the property tests would compare the same runs three times.
    #[test]
    fn the_tuning_decides_how_many_random_runs_end_at_a_checkpoint() {
        let [eager, default, reluctant] = counts_by_tuning(|runner, strike, memory| {
            let ending = runner.run_until_known(strike, Ticks::ONE, memory);
            runner.finish(ending, memory);
            matches!(
                ending,
                Ending::Recalled(_) | Ending::Foreseen(Future::Harmless { .. })
            )
        });
        assert!(
            eager > default && default > 20 && reluctant == 0,
            "{eager}, {default}, {reluctant}"
        );
    }

    #[test]
    fn the_tuning_decides_how_many_random_runs_end_as_overlays() {
        let [eager, default, reluctant] = counts_by_tuning(|runner, strike, memory| {
            let overlay = runner.overlay.as_mut();
            overlay
                .filter(|overlay| overlay.can_follow(strike))
                .is_some_and(|overlay| {
                    runner.watch.stretch.restart(Ticks::ONE);
                    let opening =
                        overlay.run(strike, &mut runner.watch.stretch, memory, &mut Vec::new());
                    !matches!(opening, Opening::HandedOver(_))
                })
        });
        assert!(
            eager > default && default > 100 && reluctant == 0,
            "{eager}, {default}, {reluctant}"
        );
    }
}
