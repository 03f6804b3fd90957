//! The fault-free run: the circuit with its environment, recorded and checked.

use super::channel::Player;
use super::{
    Change, Channel, Circuit, Clock, Problem, Simulator, Start, Time, Trace, Waiting, settle,
};
use crate::base::{Femtos, Map, Result, limits, memory};
use crate::rules::{Net, PerNet, Trit};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// Everything outside the circuit.
#[derive(Clone, Default)]
pub struct Environment {
    pub start: Start,
    /// Changes of inputs, in order of time.
    pub timed: Vec<Change<Femtos>>,
    pub channels: Vec<Channel>,
    /// For each net, whether X on it is a failure.
    pub monitored: PerNet<bool>,
}

impl Environment {
    /// Every time and delay in it.
    fn times(&self) -> impl Iterator<Item = Femtos> {
        let inputs = self.timed.iter().map(|change| change.time);
        inputs.chain(self.channels.iter().map(|channel| channel.delay))
    }
}

impl Circuit {
    /// This circuit on a clock whose tick also divides the times of `environment`, and the `other` times.
    /// A run needs that.
    pub fn synchronized(
        mut self,
        environment: &Environment,
        other: impl IntoIterator<Item = Femtos>,
    ) -> Result<Self> {
        let has_delays = self.nets().any(|net| self.is_driven(net));
        let own = has_delays.then_some(self.clock.tick);
        let clock = Clock::dividing(environment.times().chain(other).chain(own));
        for time in environment.times() {
            clock.checked_ticks(time)?;
        }
        self.refine(clock)?;
        Ok(self)
    }
}

/// A pending transition whose guard was withdrawn.
#[derive(Clone, Copy, Debug)]
pub struct Hazard {
    pub time: Time,
    pub net: Net,
    pub rising: bool,
    /// The input whose change withdrew it.
    pub input: Option<Net>,
}

/// Why a fault-free run is already wrong.
#[derive(Clone, Copy, Debug)]
pub enum Failure {
    Unknown(Net),
    Fight(Net),
    Channel(usize, Problem),
    TooLong,
    /// The record of the run cannot grow.
    NoMemory,
}

pub struct Run<'a> {
    pub(super) environment: &'a Environment,
    pub(super) circuit: &'a Circuit,
    simulator: Simulator<'a>,
    /// Each lane, with the number of its channel.
    players: Vec<(usize, Player<'a>)>,
    watchers: Map<Net, Vec<usize>>,
    moves: BinaryHeap<Reverse<(Time, usize)>>,
    /// The changes of inputs that are still to come.
    timed: VecDeque<Change>,
    /// When the last timed input changes.
    pub last_input: Time,
    instants: usize,
    /// The growth of the trace for which memory was last found.
    afforded: usize,
    /// The time of the last instant.
    pub now: Time,
    pub trace: Trace,
    /// The first hazard of each gate that has one, in order of time.
    pub hazards: indexmap::IndexMap<Net, Hazard>,
    pub hazard_count: usize,
}

impl<'a> Run<'a> {
    /// The `circuit` must be [synchronized](Circuit::synchronized) with the `environment`.
    pub fn new(circuit: &'a Circuit, environment: &'a Environment) -> Self {
        let on_clock = |&Change { time, net, value }: &Change<Femtos>| Change {
            time: circuit.clock.time(time),
            net,
            value,
        };
        let timed: VecDeque<Change> = environment.timed.iter().map(on_clock).collect();
        let start = settle(circuit, &environment.start);
        let lanes = |(index, channel): (usize, &'a Channel)| {
            channel
                .lanes
                .iter()
                .map(move |lane| (index, Player::new(channel, lane, circuit.clock)))
        };
        let players: Vec<_> = environment
            .channels
            .iter()
            .enumerate()
            .flat_map(lanes)
            .collect();
        let mut watchers: Map<Net, Vec<usize>> = Map::default();
        for (index, (_, player)) in players.iter().enumerate() {
            for net in player.channel.reads(player.lane) {
                watchers.entry(net).or_default().push(index);
            }
        }
        Self {
            environment,
            circuit,
            simulator: Simulator::new(circuit, start.clone()),
            players,
            watchers,
            moves: BinaryHeap::new(),
            last_input: timed.back().map_or(Time::ZERO, |change| change.time),
            timed,
            instants: 0,
            afforded: 0,
            now: Time::ZERO,
            trace: Trace::new(start),
            hazards: Default::default(),
            hazard_count: 0,
        }
    }

    /// Adds a change of an input, after all that the environment has.
    pub fn append_input(&mut self, change: Change) {
        self.last_input = change.time;
        self.timed.push_back(change);
    }

    /// When something next happens, or `NEVER`.
    pub fn next_time(&self) -> Time {
        let timed = self.timed.front().map_or(Time::NEVER, |change| change.time);
        let played = self.moves.peek().map_or(Time::NEVER, |next| next.0.0);
        if self.instants == 0 {
            Time::ZERO
        } else {
            self.simulator.next_time().min(timed).min(played)
        }
    }

    /// Runs up to and including the instant `end`, or until `enough` says so.
    pub fn advance(&mut self, end: Time, enough: impl Fn(&Self) -> bool) -> Result<(), Failure> {
        let (mut inputs, mut looking) = (Vec::new(), Vec::new());
        while self.next_time() <= end {
            self.now = self.next_time();
            self.gather_inputs(&mut inputs, &mut looking);
            self.simulator.step(self.now, inputs.drain(..));
            self.trace.record(self.now, &self.simulator);
            self.note_hazards();
            self.check()?;
            let seen = self
                .simulator
                .changed
                .iter()
                .filter(|&&net| self.environment.monitored[net]);
            looking.extend(seen.filter_map(|net| self.watchers.get(net)).flatten());
            looking.dedup();
            for index in looking.drain(..) {
                let (channel, player) = &mut self.players[index];
                if player
                    .look(self.now, &self.simulator)
                    .map_err(|problem| Failure::Channel(*channel, problem))?
                {
                    self.moves.push(Reverse((player.due, index)));
                }
            }
            self.instants += 1;
            if enough(self) {
                break;
            }
        }
        Ok(())
    }

    /// The input changes of this instant, and the lanes that must look again after it.
    fn gather_inputs(&mut self, inputs: &mut Vec<(Net, Trit)>, looking: &mut Vec<usize>) {
        while let Some(change) = self.timed.pop_front_if(|next| next.time == self.now) {
            inputs.push((change.net, change.value));
        }
        while let Some(&Reverse((_, index))) = self.moves.peek().filter(|next| next.0.0 == self.now)
        {
            self.moves.pop();
            self.players[index].1.play(inputs);
            looking.push(index);
        }
        if self.instants == 0 {
            looking.extend(0..self.players.len());
        }
    }

    fn note_hazards(&mut self) {
        let simulator = &self.simulator;
        let spoilt = simulator
            .onsets
            .iter()
            .filter(|onset| onset.withdrawn)
            .map(|onset| (onset.net, onset.was));
        for (net, was) in spoilt.chain(
            simulator
                .swallowed
                .iter()
                .map(|&net| (net, simulator.value(net))),
        ) {
            self.hazard_count += 1;
            self.hazards.entry(net).or_insert_with(|| {
                let input = simulator
                    .changed
                    .iter()
                    .copied()
                    .find(|input| self.circuit.inputs(net).contains(input));
                Hazard {
                    time: self.now,
                    net,
                    rising: was == Trit::Zero,
                    input,
                }
            });
        }
    }

    fn check(&mut self) -> Result<(), Failure> {
        let growth = self.trace.growth();
        if std::mem::replace(&mut self.afforded, growth) < growth && !memory::fits(growth) {
            return Err(Failure::NoMemory);
        }
        let fails =
            |net: &Net| self.environment.monitored[*net] && self.simulator.value(*net) == Trit::X;
        let at_start = self.circuit.nets().take_while(|_| self.instants == 0);
        if let Some(net) = self.simulator.fight {
            Err(Failure::Fight(net))
        } else if let Some(net) = self
            .simulator
            .changed
            .iter()
            .copied()
            .chain(at_start)
            .find(fails)
        {
            Err(Failure::Unknown(net))
        } else if self.trace.events().max(self.instants) > limits::EVENTS.most {
            Err(Failure::TooLong)
        } else {
            Ok(())
        }
    }

    fn lanes(&self, channel: usize) -> impl Iterator<Item = &Player<'a>> {
        self.players
            .iter()
            .filter(move |(index, _)| *index == channel)
            .map(|(_, player)| player)
    }

    /// Hands over the trace so far. A new one starts from the present values.
    pub fn take_trace(&mut self) -> Trace {
        let next = Trace::new(self.trace.last.clone());
        std::mem::replace(&mut self.trace, next)
    }

    /// For each lane, its channel and how many tokens have passed on it.
    pub(super) fn lane_tokens(&self) -> impl Iterator<Item = (usize, usize)> {
        self.players
            .iter()
            .map(|(channel, player)| (*channel, player.times.len()))
    }

    /// What the lane that drives `net` is waiting for.
    pub(super) fn lane_that_drives(&self, net: Net) -> Option<Waiting> {
        let drives = |player: &&Player| {
            player
                .channel
                .drives(player.lane)
                .iter()
                .any(|driven| driven.0 == net)
        };
        self.players
            .iter()
            .map(|(_, player)| player)
            .find(drives)?
            .waiting(&self.simulator)
    }

    /// How many tokens have passed on every lane of a channel.
    pub fn passed(&self, channel: usize) -> usize {
        self.lanes(channel)
            .map(|player| player.times.len())
            .min()
            .unwrap_or_default()
    }

    /// When the token numbered `index` was whole, and its digits. It must have passed.
    pub fn token(&self, channel: usize, index: usize) -> (Time, Vec<u32>) {
        let time = self
            .lanes(channel)
            .map(|player| player.times[index])
            .max()
            .unwrap_or_default();
        let digits = |player: &Player| {
            player.digits[index * player.lane.digits.len()..][..player.lane.digits.len()].to_vec()
        };
        (time, self.lanes(channel).flat_map(digits).collect())
    }

    /// What the slowest lane of a channel is waiting for.
    pub fn waiting(&self, channel: usize) -> Option<Waiting> {
        let idle = self
            .lanes(channel)
            .filter(|player| player.due == Time::NEVER);
        idle.min_by_key(|player| player.times.len())?
            .waiting(&self.simulator)
    }

    /// The value of a net now.
    pub fn value(&self, net: Net) -> Trit {
        self.simulator.value(net)
    }
}
