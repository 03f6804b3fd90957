//! Follows one strike beside the fault-free run, to tell what it changed and how that ended.

use super::campaign::Campaign;
use super::events::Observer;
use super::faulty::FaultyRun;
use super::kinds::Outcome;
use super::reference::FaultFree;
use super::simulator::Simulator;
use crate::analysis::Strike;
use crate::rules::{Net, PerNet, Trit};
use crate::sim::{Change, LaneIndex, Role, Standstill, Time, WaitChain, clashing_rails};

/// What one real fault did.
pub struct OutcomeStory {
    pub strike: Strike,
    pub outcome: Option<Outcome>,
    pub ending: Ending,
    /// The time of the error, or else the end of the run.
    pub until: Time,
    /// What the readers of each net saw just before the strike.
    pub before: PerNet<Trit>,
    /// The changes from the strike to `until`, with the fault and without it.
    pub faulty: Vec<Change>,
    pub fault_free: Vec<Change>,
}

/// The facts that show the outcome.
pub enum Ending {
    TwoRails([Net; 2]),
    /// This change of a rail or an acknowledge came in the wrong phase.
    OutOfTurn(Change),
    /// A sink took its token numbered `index` with other digits than in the fault-free run.
    WrongToken {
        lane: LaneIndex,
        index: usize,
        taken: Vec<u32>,
        expected: Vec<u32>,
    },
    /// The circuit is at rest. A sink waits for this, if there is one.
    Rest(Option<WaitChain>),
    /// The monitored nets differ from this time on.
    Differs(Time),
    Same,
}

/// Logs what the readers of each net see.
struct Log {
    seen: PerNet<Trit>,
    changes: Vec<Change>,
    switched: Vec<Net>,
}

impl Observer for Log {
    fn switch(&mut self, net: Net, _: Trit, _: Trit) {
        self.switched.push(net);
    }
}

impl Log {
    /// Takes in an instant. The victim's wire may have changed although its driver did not.
    fn record(&mut self, time: Time, simulator: &Simulator, victim: Net) {
        for net in self.switched.drain(..).chain([victim]) {
            let value = simulator.seen(net);
            if std::mem::replace(&mut self.seen[net], value) != value {
                self.changes.push(Change { time, net, value });
            }
        }
    }
}

pub fn follow(campaign: &Campaign, strike: Strike) -> OutcomeStory {
    let bench = campaign.bench;
    let mut fault_free = FaultFree::new(bench);
    fault_free.run_through(strike.tick, &mut ());
    let before: PerNet<Trit> = bench
        .circuit
        .nets()
        .map(|net| fault_free.simulator.seen(net))
        .collect();
    let log = || Log {
        seen: before.clone(),
        changes: Vec::new(),
        switched: Vec::new(),
    };

    let (mut run, mut faulty) = (FaultyRun::new(campaign), log());
    let mut error = run.strike(&fault_free, strike, &mut faulty);
    faulty.record(run.now, &run.simulator, strike.net);
    while error.is_none() && run.simulator.next_time() <= bench.end {
        error = run.step(run.simulator.next_time(), &mut faulty);
        faulty.record(run.now, &run.simulator, strike.net);
    }
    let until = if error.is_some() { run.now } else { bench.end };
    let mut good = log();
    while fault_free.step_through(until, &mut good) {
        good.record(fault_free.now, &fault_free.simulator, strike.net);
    }
    let outcome = error.or_else(|| run.outcome_at_end());
    let ending = outcome.and_then(|outcome| ending(campaign, &run, outcome, strike.net));
    OutcomeStory {
        strike,
        outcome,
        ending: ending.unwrap_or(Ending::Same),
        until,
        faulty: faulty.changes,
        fault_free: good.changes,
        before,
    }
}

/// Finds the facts in the state in which `run` ended with `outcome`.
fn ending(campaign: &Campaign, run: &FaultyRun, outcome: Outcome, victim: Net) -> Option<Ending> {
    let simulator = &run.simulator;
    let seen = |net| simulator.seen(net);
    Some(match outcome {
        Outcome::Code => {
            let mut digits = simulator.lanes[simulator.error?.lane].digits().iter();
            Ending::TwoRails(digits.find_map(|rails| clashing_rails(rails, seen))?)
        }
        Outcome::Protocol => {
            let net = simulator.error?.net;
            Ending::OutOfTurn(Change {
                time: run.now,
                net,
                value: seen(net),
            })
        }
        Outcome::Value => {
            let mut takers = simulator.takers.iter();
            let &lane = takers.find(|&&lane| campaign.reference.is_wrong_token(simulator, lane))?;
            let handshake = &simulator.lanes[lane];
            Ending::WrongToken {
                lane,
                index: handshake.passed - 1,
                taken: handshake.token(seen).collect(),
                expected: campaign.reference.last_token_of(simulator, lane)?.to_vec(),
            }
        }
        Outcome::Deadlock => {
            let sinks = simulator
                .lanes
                .iter()
                .filter(|lane| lane.channel.role == Role::Sink);
            let wait = sinks
                .min_by_key(|lane| lane.passed)
                .and_then(|lane| lane.waiting(seen));
            let standstill = Standstill {
                circuit: campaign.bench.circuit,
                lanes: &simulator.lanes.raw,
                value: &seen,
                stuck: simulator.is_held().then_some(victim),
            };
            Ending::Rest(wait.map(|wait| standstill.wait_chain(wait)))
        }
        Outcome::Timing | Outcome::Differs => Ending::Differs(run.first_difference()?),
    })
}
