//! One faulty run in the plain simulator.

use crate::engine::susceptibility::{Campaign, Verdict};
use crate::fault::{Effect, Strike};
use crate::sim::{Change, Simulator, Time};

/// The changes of the inputs in the fault-free run, which every faulty run replays.
pub fn input_changes(campaign: &Campaign) -> Vec<Change> {
    let changes = campaign.trace.changes();
    changes
        .filter(|change| !campaign.circuit.is_driven(change.net))
        .collect()
}

/// The simulator, fed with recorded inputs.
#[derive(Clone)]
pub struct Replay<'a> {
    simulator: Simulator<'a>,
    /// The changes that are still to come.
    inputs: &'a [Change],
}

impl<'a> Replay<'a> {
    /// The fault-free run after the instant at time 0.
    pub fn new(campaign: &Campaign<'a>, inputs: &'a [Change]) -> Self {
        let simulator = Simulator::new(campaign.circuit, campaign.trace.start.clone());
        let mut replay = Self { simulator, inputs };
        replay.step(Time::ZERO, |_| {});
        replay
    }

    fn next_time(&self) -> Time {
        let next_input = self
            .inputs
            .first()
            .map_or(Time::NEVER, |change| change.time);
        self.simulator.next_time().min(next_input)
    }

    pub fn simulator(&self) -> &Simulator<'a> {
        &self.simulator
    }

    /// Runs the next instant if that is not after `last`, and returns its time.
    pub fn step_through(&mut self, last: Time) -> Option<Time> {
        let now = Some(self.next_time()).filter(|&next| next <= last)?;
        self.step(now, |_| {});
        Some(now)
    }

    /// Runs every instant before `time`.
    pub fn run_before(&mut self, time: Time) {
        while self.step_through(time.previous()).is_some() {}
    }

    /// Runs one instant. The `fault` acts after the actions that are due, and before X spreads.
    fn step(&mut self, now: Time, fault: impl FnOnce(&mut Simulator)) {
        let due = self.inputs.iter().take_while(|change| change.time == now);
        let (due, later) = self.inputs.split_at(due.count());
        self.inputs = later;
        self.simulator
            .begin(now, due.iter().map(|change| (change.net, change.value)));
        fault(&mut self.simulator);
        self.simulator.finish(now);
    }

    /// Runs one instant of a run that has this `strike`.
    fn step_with(&mut self, now: Time, strike: Strike, fault: Effect) {
        self.step(now, |simulator| {
            if now == strike.time() {
                match fault {
                    Effect::OnWire { .. } => simulator.strike(strike.victim),
                    Effect::OnState { .. } => simulator.upset(strike.victim),
                }
            }
            if now == strike.time() + fault.width() {
                simulator.release();
            }
        });
    }

    /// Strikes a copy of this run, and shows each instant to `watch` for as long as that returns true.
    pub fn follow(
        &self,
        campaign: &Campaign,
        strike: Strike,
        mut watch: impl FnMut(Time, &Simulator) -> bool,
    ) {
        let fault = campaign.fault_on(strike.victim);
        let (mut faulty, mut now, release) =
            (self.clone(), strike.time(), strike.time() + fault.width());
        while now <= campaign.end {
            faulty.step_with(now, strike, fault);
            if !watch(now, &faulty.simulator) {
                return;
            }
            now = faulty
                .next_time()
                .min(if now < release { release } else { Time::NEVER });
        }
    }

    /// Strikes a copy of this run, which must have come to just before the strike, and runs it
    /// beside a fault-free copy. After each instant, `watch` is given its time, the faulty state
    /// and the fault-free state.
    pub fn inject(
        &self,
        campaign: &Campaign,
        strike: Strike,
        mut watch: impl FnMut(Time, &Simulator, &Simulator),
    ) -> Verdict {
        if campaign.monitored[strike.victim] {
            return Verdict::Susceptible;
        }
        let fault = campaign.fault_on(strike.victim);
        let release = strike.time() + fault.width();
        let (mut faulty, mut good) = (self.clone(), self.clone());
        let mut now = strike.time();
        while now <= campaign.end {
            good.step(now, |_| {});
            faulty.step_with(now, strike, fault);
            watch(now, &faulty.simulator, &good.simulator);
            let mut onsets = faulty.simulator.onsets.iter();
            if onsets.any(|onset| campaign.monitored[onset.net]) {
                return Verdict::Susceptible;
            }
            if faulty.simulator.same_state(&good.simulator) {
                return Verdict::Masked;
            }
            let next = faulty.next_time().min(good.next_time());
            now = if now < release {
                next.min(release)
            } else {
                next
            };
        }
        let differs = |net| faulty.simulator.value(net) != good.simulator.value(net);
        if campaign.circuit.nets().any(differs) {
            Verdict::Latent
        } else {
            Verdict::Masked
        }
    }
}
