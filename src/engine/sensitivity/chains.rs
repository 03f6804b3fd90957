//! Each moment of a run, as an earlier moment and a delay.

use crate::base::rules::Net;
use crate::base::{Map, Set, TiVec, index_type};
use crate::sim::{ChannelIndex, Circuit, Environment, Ticks, Time};

/// Something that takes time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Delay {
    /// The rule that takes a gate to this value.
    Gate(Net, bool),
    Channel(ChannelIndex),
    /// The pulse of the part in this place.
    Width(usize),
}

index_type! {
    /// A moment. Each has a higher number than the one that it follows.
    pub struct MomentId;
}

/// A time at which a net changes, or is due to.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub net: Net,
    pub time: Time,
    /// The moment that it follows. Without one it is a strike, or a time that the setup gives.
    pub after: Option<MomentId>,
    /// By how much. X spreads with no delay.
    pub delay: Option<Delay>,
}

/// The moments of one run. Those of a faulty run go on from those of the fault-free one.
pub struct Chains<'a> {
    circuit: &'a Circuit,
    movers: &'a Movers,
    fault_free: Option<&'a Chains<'a>>,
    /// The number of its first own moment.
    first: usize,
    moments: Vec<Moment>,
    by_place: Map<(Net, Time), MomentId>,
    times: Set<Time>,
}

/// For each input that a channel drives, how that answers.
pub struct Movers {
    lanes: Vec<Mover>,
    of_net: Map<Net, usize>,
}

struct Mover {
    channel: ChannelIndex,
    delay: Ticks,
    /// A move follows a change of one of these: a net that the lane reads, or its own last move.
    nets: Vec<Net>,
}

impl Movers {
    pub fn new(circuit: &Circuit, environment: &Environment) -> Self {
        let (mut lanes, mut of_net) = (Vec::new(), Map::default());
        for (index, channel) in environment.channels.iter_enumerated() {
            for lane in &channel.lanes {
                let driven = Vec::from_iter(channel.drives(lane).iter().map(|level| level.net));
                of_net.extend(driven.iter().map(|&net| (net, lanes.len())));
                lanes.push(Mover {
                    channel: index,
                    delay: circuit.time_base.ticks(channel.delay),
                    nets: [channel.reads(lane), driven].concat(),
                });
            }
        }
        Self { lanes, of_net }
    }
}

impl<'a> Chains<'a> {
    pub fn new(circuit: &'a Circuit, movers: &'a Movers) -> Self {
        Self {
            circuit,
            movers,
            fault_free: None,
            first: 0,
            moments: Vec::new(),
            by_place: Map::default(),
            times: Set::default(),
        }
    }

    /// Those of a faulty run, which has no moment of its own yet.
    pub fn branch(&'a self) -> Self {
        Self {
            fault_free: Some(self),
            first: self.moments.len(),
            ..Self::new(self.circuit, self.movers)
        }
    }

    /// Its own moments.
    pub fn all(&self) -> TiVec<MomentId, Moment> {
        self.moments.clone().into()
    }

    pub fn moment(&self, id: MomentId) -> Moment {
        match (usize::from(id).checked_sub(self.first), self.fault_free) {
            (None, Some(fault_free)) => fault_free.moment(id),
            (place, _) => self.moments[place.unwrap_or_default()],
        }
    }

    pub fn at(&self, net: Net, time: Time) -> Option<MomentId> {
        let shared = || self.fault_free.filter(|_| time.is_on_tick())?.at(net, time);
        self.by_place.get(&(net, time)).copied().or_else(shared)
    }

    /// A moment at `time` that a gate which reads or drives `net` has to do with.
    pub fn beside(&self, net: Net, time: Time) -> Option<MomentId> {
        if self.fault_free.is_none() && !self.times.contains(&time) {
            return None;
        }
        let readers = self.circuit.readers(net).iter().map(|reader| reader.gate);
        readers
            .chain([net])
            .find_map(|gate| self.seen_by(gate, time))
    }

    fn seen_by(&self, gate: Net, time: Time) -> Option<MomentId> {
        let mut nets = self.circuit.inputs(gate).iter().chain([&gate]);
        nets.find_map(|&net| self.at(net, time))
    }

    /// Adds a moment, unless its net has one at that time.
    pub fn add(&mut self, moment: Moment) -> MomentId {
        if let Some(known) = self.at(moment.net, moment.time) {
            return known;
        }
        let id = MomentId::from(self.first + self.moments.len());
        self.moments.push(moment);
        self.by_place.insert((moment.net, moment.time), id);
        self.times
            .extend(self.fault_free.is_none().then_some(moment.time));
        id
    }

    /// Takes in the instant `now`: the nets that have `changed` in it, in order, and each gate's pending `action` after it.
    pub fn instant(
        &mut self,
        now: Time,
        changed: &[Net],
        action: impl Fn(Net) -> Option<(bool, Time)>,
    ) {
        let circuit = self.circuit;
        for &net in changed {
            if self.at(net, now).is_none() {
                self.add(self.unscheduled(net, now));
            }
        }
        let readers = changed
            .iter()
            .flat_map(|&net| circuit.readers(net))
            .map(|reader| reader.gate);
        for gate in readers.chain(changed.iter().copied()) {
            if let Some((value, due)) = action(gate)
                && due - circuit.delay(gate, value) == now
            {
                self.add(Moment {
                    net: gate,
                    time: due,
                    after: self.seen_by(gate, now),
                    delay: Some(Delay::Gate(gate, value)),
                });
            }
        }
    }

    /// A change that no gate has scheduled: the move of a channel, a timed input, or X that spreads.
    fn unscheduled(&self, net: Net, time: Time) -> Moment {
        let mover = self
            .movers
            .of_net
            .get(&net)
            .map(|&lane| &self.movers.lanes[lane]);
        let (after, delay) = match mover.filter(|_| time > Time::ZERO) {
            Some(mover) => (
                mover
                    .nets
                    .iter()
                    .find_map(|&other| self.at(other, time - mover.delay)),
                Some(Delay::Channel(mover.channel)),
            ),
            None => (self.seen_by(net, time), None),
        };
        Moment {
            net,
            time,
            after,
            delay,
        }
    }

    /// The moments that lead to `last` and are its own, latest first, and the fault-free one that they follow.
    pub fn own_chain(&self, last: Option<MomentId>) -> (Vec<Moment>, Option<MomentId>) {
        let (mut chain, mut next) = (Vec::new(), last);
        while let Some(id) = next.filter(|&id| usize::from(id) >= self.first) {
            chain.push(self.moment(id));
            next = self.moment(id).after;
        }
        (chain, next)
    }
}
