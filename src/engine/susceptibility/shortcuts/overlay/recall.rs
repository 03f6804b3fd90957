//! How a run consults the memory of earlier runs, and adds to it.

use super::Overlay;
use crate::engine::susceptibility::Verdict;
use crate::engine::susceptibility::shortcuts::known_failures::KnownFailures;
use crate::engine::susceptibility::shortcuts::memory::{Need, Unhealed};
use crate::sim::Time;

impl Overlay<'_> {
    /// Whether the last run was long enough to be worth remembering.
    pub fn was_long(&self) -> bool {
        self.record.stretches.len() >= 3 * self.campaign.tuning.stride.get()
    }

    /// Whether an earlier run settles this one. If so, the result has its verdict.
    pub(super) fn recall(&mut self, known: Option<&KnownFailures>) -> bool {
        let stride = self.campaign.tuning.stride.get();
        let next_look = self.stretches_compared + stride.max(self.stretches_compared / 5);
        if self.record.stretches.len() < next_look || self.result.verdict != Verdict::Masked {
            return false;
        }
        let is_met = |need: Need| {
            let node = &self.nodes[need.gate];
            let began = |value| node.due - self.campaign.circuit.delay(need.gate, value);
            node.diverged
                && node
                    .drive
                    .is_none_or(|value| began(value) > need.no_action_by)
        };
        if let Some(known) = known
            && let Some(needs) = self.memory.failed_run_fits(self.now, is_met)
        {
            self.result.verdict = known.verdict;
            self.result.final_needs = needs;
            return true;
        }
        self.stretches_compared = self.record.stretches.len();
        self.update_unhealed();
        // A fault that is still to come may add X that the masked run did not have.
        self.edges.is_empty() && self.memory.masked_run_covers(self.now, &mut self.unhealed)
    }

    /// Brings the list of the gates that are X up to date.
    pub(super) fn update_unhealed(&mut self) {
        let nodes = &self.nodes;
        self.unhealed
            .retain(|unhealed| nodes[unhealed.gate].diverged);
        let new = &self.record.stretches.raw[self.stretches_listed..];
        let new = new.iter().filter(|stretch| stretch.until == Time::NEVER);
        self.unhealed.extend(new.map(|stretch| Unhealed {
            gate: stretch.gate,
            until: Time::NEVER,
        }));
        self.stretches_listed = self.record.stretches.len();
        for Unhealed { gate, until } in &mut self.unhealed {
            // A gate with no action heals only after its inputs do, and those are compared too.
            let due = nodes[*gate].due;
            *until = if due == Time::NEVER {
                self.now.next()
            } else {
                due
            };
        }
    }

    /// Keeps a long run that was masked. X that has not healed counts for as long as it is sure to
    /// last.
    pub(super) fn remember(&mut self) {
        if self.result.verdict == Verdict::Masked && self.result.monotone && self.was_long() {
            for &Unhealed { gate, until } in &self.unhealed {
                if self.nodes[gate].diverged {
                    self.record.end(gate, until);
                }
            }
            self.memory.add_masked(&self.record, self.now);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Tuning;
    use crate::engine::susceptibility::shortcuts::timeline::Timelines;
    use crate::fault::Effect;
    use crate::sim::Run;
    use crate::sim::random_circuits::Case;

    /// How many runs on a random circuit are worth remembering, if the circuit runs.
    fn long_runs(seed: u64, tuning: Tuning) -> Option<usize> {
        let case = Case::with_long_waves(seed);
        let mut run = Run::new(&case.circuit, &case.environment);
        run.advance(case.end, |_| false).ok()?;
        let campaign = case.campaign(&run.trace, Effect::GLITCH, tuning);
        let timelines = Timelines::new(&campaign);
        let mut overlay = Overlay::new(&campaign, &timelines, Time::ZERO);
        let mut count = 0;
        for strike in campaign.every_strike() {
            overlay.run(&[strike.into()], None);
            count += usize::from(overlay.was_long());
        }
        Some(count)
    }

    /// Otherwise the property tests would compare the same runs three times.
    #[test]
    fn the_tuning_decides_how_many_random_runs_are_remembered() {
        let [eager, default, reluctant] = Tuning::all().map(|tuning| {
            let counts = (0..40).filter_map(|seed| long_runs(seed, tuning));
            counts.sum::<usize>()
        });
        assert!(
            eager > default && default > 0 && reluctant == 0,
            "{eager}, {default}, {reluctant}"
        );
    }
}
