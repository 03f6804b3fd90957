//! How all runs end. A run that is cut off hides the errors of the tokens still inside, so where it
//! can, it stops its sources and lets the design empty itself.

use super::bench::Bench;
use super::reference::FaultFree;
use crate::base::rules::Net;
use crate::fault::Effect;
use crate::sim::{Circuit, Environment, Handshake, LaneIndex, Role, Time};

/// A design gets so many times the length of the run to empty itself.
const PATIENCE: i64 = 20;

#[derive(Clone, Copy, Debug)]
pub struct Finish {
    /// The end of the lookahead. Timed inputs are played up to it.
    pub cutoff: Time,
    /// How many tokens every source offers. There is a quota just if the design drains.
    pub quota: Option<usize>,
    /// The last instant of every run.
    pub last: Time,
}

/// What is still inside a design that has drained. No sink ever judges it.
#[derive(Default)]
pub struct Leftovers {
    /// The sources that could not hand over all their tokens.
    pub sources: Vec<LaneIndex>,
    /// The gates that still show a token, or a state that the tokens have left.
    pub gates: Vec<Net>,
}

impl Finish {
    /// Runs that stop at `cutoff`, whatever is under way.
    pub fn cut_off(cutoff: Time) -> Self {
        Self {
            cutoff,
            quota: None,
            last: cutoff,
        }
    }

    /// Runs that drain the design if it drains, and are cut off if it does not.
    pub fn find(circuit: &Circuit, environment: &Environment, cutoff: Time, fault: Effect) -> Self {
        let cut_off = Self::cut_off(cutoff);
        let Some(quota) = most_tokens_raised(&Bench::new(circuit, environment, cut_off)) else {
            return cut_off;
        };
        let trial = Self {
            cutoff,
            quota: Some(quota),
            last: (Time::ZERO + (cutoff - Time::ZERO) * PATIENCE).min(Time::DISTANT),
        };
        let Some(last_edge) = last_edge_ever(&Bench::new(circuit, environment, trial)) else {
            return cut_off;
        };
        Self {
            last: Time::ZERO + (last_edge.max(cutoff) - Time::ZERO) * 2 + fault.width(),
            ..trial
        }
    }

    pub fn drains(self) -> bool {
        self.quota.is_some()
    }

    /// What the design holds once it has drained, as one does that takes tokens in batches or from
    /// its sources at different rates.
    pub fn leftovers(self, circuit: &Circuit, environment: &Environment) -> Leftovers {
        let Some(quota) = self.quota else {
            return Leftovers::default();
        };
        // A design that has passed on all its tokens ends alike, however many it was given.
        let benches = [quota, quota.saturating_sub(1), 0].map(|quota| {
            let quota = Some(quota);
            Bench::new(circuit, environment, Self { quota, ..self })
        });
        let [drained, one_fewer, empty] = benches.each_ref().map(|bench| {
            let mut run = FaultFree::new(bench);
            run.run_through(bench.end, &mut ());
            run.simulator
        });
        let live = drained.live_nets();
        let holds_something = |&net: &Net| {
            let differs = [&one_fewer, &empty].map(|other| other.seen(net) != drained.seen(net));
            circuit.is_driven(net) && !live[net] && differs.contains(&true)
        };
        let is_unfinished = |&lane: &LaneIndex| {
            let lane = &drained.lanes[lane];
            lane.channel.role == Role::Source && lane.has_moves_left()
        };
        Leftovers {
            sources: drained.lanes.keys().filter(is_unfinished).collect(),
            gates: circuit.nets().filter(holds_something).collect(),
        }
    }
}

/// The most tokens that any one source raises, if there is a source.
fn most_tokens_raised(bench: &Bench) -> Option<usize> {
    let is_source = |lane: &&Handshake| lane.channel.role == Role::Source;
    bench.lanes.iter().find(is_source)?;
    let mut run = FaultFree::new(bench);
    run.run_through(bench.end, &mut ());
    let sources = run.simulator.lanes.iter().filter(is_source);
    sources.map(|source| source.passed).max()
}

/// The last edge on a monitored net, if all of them are dead at the end of the run.
fn last_edge_ever(bench: &Bench) -> Option<Time> {
    let (mut run, mut last_edge) = (FaultFree::new(bench), Time::ZERO);
    while run.step_through(bench.end, &mut ()) {
        if !run.simulator.outputs.is_empty() {
            last_edge = run.now;
        }
    }
    let live = run.simulator.live_nets();
    let mut monitored = bench.circuit.nets().filter(|&net| bench.monitored[net]);
    monitored.all(|net| !live[net]).then_some(last_edge)
}
