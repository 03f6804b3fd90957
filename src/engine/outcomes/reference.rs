//! The fault-free run, with which every faulty run is compared.

use super::bench::Bench;
use super::events::Observer;
use super::simulator::{ChannelError, Simulator};
use super::tokens::ExpectedTokens;
use crate::base::Map;
use crate::base::rules::{Net, NetLevel, PerNet, Trit};
use crate::sim::{Change, LaneIndex, Time, TokenOrder};

pub struct Reference {
    /// Every change of a monitored net, sorted by time and then by net.
    pub outputs: Vec<Change>,
    pub tokens: ExpectedTokens,
    /// The monitored nets that switch. Only these can stop short.
    pub switching: Vec<Net>,
    /// The value that each net ends with.
    pub last_values: PerNet<Trit>,
    /// Each sink and each watched lane, with how often its acknowledge switches.
    answers: Map<LaneIndex, usize>,
}

/// Why the outcomes of faults on a circuit have no meaning.
#[derive(Clone, Copy, Debug)]
pub enum Refusal {
    /// The fault-free run has an error itself.
    Error { time: Time, error: ChannelError },
    /// This net can reach a monitored net or an alarm, and is still X when faults begin to strike.
    Unknown(Net),
    /// This alarm is active or X at a time when faults strike, or after that.
    Alarm { time: Time, net: Net, value: Trit },
}

impl Reference {
    /// Runs the bench to its end. Faults will strike from the time `from` on.
    pub fn new(bench: &Bench, from: Time) -> Result<Self, Refusal> {
        let mut reference = Self {
            outputs: Vec::new(),
            tokens: ExpectedTokens::new(bench),
            switching: Vec::new(),
            last_values: PerNet::new(),
            answers: Map::default(),
        };
        let mut run = FaultFree::new(bench);
        while run.step_through(from, &mut ()) {
            reference.record(&run)?;
        }
        for &NetLevel { net, level } in bench.alarms {
            let value = run.simulator.seen(net);
            if value != Trit::from(!level) {
                return Err(Refusal::Alarm {
                    time: from,
                    net,
                    value,
                });
            }
        }
        if let Some(net) = unknown_that_matters(bench, &run.simulator) {
            return Err(Refusal::Unknown(net));
        }
        while run.step_through(bench.end, &mut ()) {
            reference.record(&run)?;
            if let Some(net) = run.simulator.alarm {
                let (time, value) = (run.now, run.simulator.seen(net));
                return Err(Refusal::Alarm { time, net, value });
            }
        }
        reference.record_the_end(&run.simulator);
        if bench
            .lanes
            .iter()
            .any(|lane| lane.channel.order == TokenOrder::Any)
        {
            let twice_the_end = bench.end + (bench.end - Time::ZERO);
            while run.step_through(twice_the_end, &mut ()) && run.simulator.error.is_none() {
                reference.tokens.record(&run.simulator, true);
            }
        }
        Ok(reference)
    }

    fn record_the_end(&mut self, simulator: &Simulator) {
        self.switching
            .extend(self.outputs.iter().map(|change| change.net));
        self.switching.sort_unstable();
        self.switching.dedup();
        let nets = simulator.bench.circuit.nets();
        self.last_values = nets.map(|net| simulator.seen(net)).collect();
        let lanes = simulator.lanes.iter_enumerated();
        let sinks = lanes.filter(|(_, lane)| lane.channel.role.receives());
        self.answers = sinks.map(|(index, sink)| (index, sink.answers())).collect();
    }

    fn record(&mut self, run: &FaultFree) -> Result<(), Refusal> {
        let simulator = &run.simulator;
        if let Some(error) = simulator.error {
            return Err(Refusal::Error {
                time: run.now,
                error,
            });
        }
        self.outputs.extend(&simulator.outputs);
        self.tokens.record(simulator, false);
        Ok(())
    }

    /// Whether a lane is a sink whose acknowledge has switched less often in another run than here.
    pub fn is_left_short(&self, simulator: &Simulator, lane: LaneIndex) -> bool {
        let expected = self.answers.get(&lane);
        expected.is_some_and(|&expected| simulator.lanes[lane].answers() < expected)
    }

    /// The first such sink.
    pub fn sink_left_short(&self, simulator: &Simulator) -> Option<LaneIndex> {
        let mut lanes = simulator.lanes.keys();
        lanes.find(|&lane| self.is_left_short(simulator, lane))
    }
}

/// A net that is X, and from which gates lead to a monitored net or an alarm.
fn unknown_that_matters(bench: &Bench, simulator: &Simulator) -> Option<Net> {
    let matters = bench.nets_that_matter();
    let unknown = bench
        .circuit
        .nets()
        .filter(|&net| matters[net] && simulator.seen(net) == Trit::X);
    // The others follow from those that hold state.
    unknown.min_by_key(|&net| !bench.circuit.holds_state(net))
}

/// The fault-free run in progress. Faulty runs start as copies of it.
pub struct FaultFree<'a> {
    pub simulator: Simulator<'a>,
    /// The time of the last instant.
    pub now: Time,
    has_started: bool,
    /// How many changes of monitored nets it has made.
    pub outputs: usize,
}

impl<'a> FaultFree<'a> {
    pub fn new(bench: &'a Bench) -> Self {
        Self {
            simulator: Simulator::new(bench),
            now: Time::ZERO,
            has_started: false,
            outputs: 0,
        }
    }

    /// Runs the next instant, if that is not after `last`. Returns whether it did.
    pub fn step_through(&mut self, last: Time, observer: &mut impl Observer) -> bool {
        let next = if self.has_started {
            self.simulator.next_time()
        } else {
            Time::ZERO
        };
        if next > last {
            return false;
        }
        (self.now, self.has_started) = (next, true);
        self.simulator.step(next, observer);
        self.outputs += self.simulator.outputs.len();
        true
    }

    /// Runs every instant up to and including `last`.
    pub fn run_through(&mut self, last: Time, observer: &mut impl Observer) {
        while self.step_through(last, observer) {}
    }
}
