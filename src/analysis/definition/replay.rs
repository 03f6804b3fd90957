//! One faulty run in the plain simulator.

use crate::analysis::{Campaign, Fault, Verdict};
use crate::rules::{Net, Trit};
use crate::sim::{Simulator, Time};

pub type InputChange = (Time, Net, Trit);

/// The changes of the inputs in the fault-free run, which every faulty run replays.
pub fn input_changes(campaign: &Campaign) -> Vec<InputChange> {
    let changes = campaign
        .trace
        .instants()
        .flat_map(|(time, changes)| changes.map(move |(net, value)| (time, net, value)));
    changes
        .filter(|change| !campaign.circuit.is_driven(change.1))
        .collect()
}

/// The simulator, fed with recorded inputs.
#[derive(Clone)]
pub struct Replay<'a> {
    pub simulator: Simulator<'a>,
    inputs: &'a [InputChange],
}

impl<'a> Replay<'a> {
    /// The fault-free run after the instant at time 0.
    pub fn new(campaign: &Campaign<'a>, inputs: &'a [InputChange]) -> Self {
        let mut replay = Self {
            simulator: Simulator::new(campaign.circuit, campaign.trace.start.clone()),
            inputs,
        };
        replay.step(Time::ZERO, |_| {});
        replay
    }

    fn next_time(&self) -> Time {
        self.simulator
            .next_time()
            .min(self.inputs.first().map_or(Time::NEVER, |change| change.0))
    }

    /// Runs every instant before `time`.
    pub fn run_before(&mut self, time: Time) {
        while self.next_time() < time {
            self.step(self.next_time(), |_| {});
        }
    }

    fn step(&mut self, now: Time, fault: impl FnOnce(&mut Simulator)) {
        let (due, later) = self.inputs.split_at(
            self.inputs
                .iter()
                .take_while(|change| change.0 == now)
                .count(),
        );
        self.inputs = later;
        self.simulator
            .begin(now, due.iter().map(|&(_, net, value)| (net, value)));
        fault(&mut self.simulator);
        self.simulator.finish(now);
    }

    /// Strikes a copy of this run, which must be just before `time`, and runs it beside a fault-free
    /// copy. `watch` sees the faulty and the fault-free state after each instant.
    pub fn inject(
        &self,
        campaign: &Campaign,
        victim: Net,
        time: Time,
        mut watch: impl FnMut(Time, &Simulator, &Simulator),
    ) -> Verdict {
        if campaign.monitored[victim] {
            return Verdict::Susceptible;
        }
        let fault = campaign.fault.on(campaign.circuit, victim);
        let release = time + fault.width();
        let (mut faulty, mut good) = (self.clone(), self.clone());
        let mut now = time;
        while now <= campaign.end {
            good.step(now, |_| {});
            faulty.step(now, |simulator| {
                match fault {
                    _ if now != time => {}
                    Fault::Pulse { .. } => simulator.strike(victim),
                    Fault::Upset => simulator.upset(victim),
                }
                if now == release {
                    simulator.release();
                }
            });
            watch(now, &faulty.simulator, &good.simulator);
            if faulty
                .simulator
                .onsets
                .iter()
                .any(|onset| campaign.monitored[onset.net])
            {
                return Verdict::Susceptible;
            }
            if faulty.simulator.same_state(&good.simulator) {
                return Verdict::Masked;
            }
            now = faulty
                .next_time()
                .min(good.next_time())
                .min(if now < release { release } else { Time::NEVER });
        }
        let differs = campaign
            .circuit
            .nets()
            .any(|net| faulty.simulator.value(net) != good.simulator.value(net));
        if differs {
            Verdict::Latent
        } else {
            Verdict::Masked
        }
    }
}
