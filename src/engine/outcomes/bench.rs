//! A circuit wired to its environment. This is all of a run that never changes.

use super::finish::Finish;
use crate::base::rules::{Net, NetLevel, PerNet, Trit};
use crate::base::{Map, TiVec, index_type};
use crate::sim::{
    Change, Circuit, Environment, Handshake, LaneIndex, Role, Time, TokenOrder, settle,
};

index_type! {
    /// Something that has events of its own: a net with its gate, or a lane. The nets come first.
    pub struct Site;
}

pub enum Place {
    Net(Net),
    Lane(LaneIndex),
}

/// A lane that reads a net.
pub struct Watcher<'a> {
    pub lane: LaneIndex,
    /// The rails of the digit that the net belongs to, or none if it is an acknowledge.
    pub digit: &'a [Net],
}

/// What a change of a net means outside the circuit.
#[derive(Clone, Copy)]
pub enum Exposure {
    Inner,
    Monitored,
    /// It is an alarm at this value.
    Alarm(Trit),
}

pub struct Bench<'a> {
    pub circuit: &'a Circuit,
    pub monitored: &'a PerNet<bool>,
    pub alarms: &'a [NetLevel],
    /// Both of those by net, so that the hot loop needs one look.
    pub exposure: PerNet<Exposure>,
    /// The values before time 0.
    pub start: PerNet<Trit>,
    /// The lanes before time 0.
    pub lanes: TiVec<LaneIndex, Handshake<'a>>,
    /// The timed changes of inputs up to the cutoff, in order.
    pub timed: Vec<Change>,
    /// The last instant of every run.
    pub end: Time,
    /// Whether the sources have a quota, with which the design empties itself.
    pub drains: bool,
    /// Whether channels read every monitored net, and so judge all that the circuit puts out.
    pub is_all_judged: bool,
    watchers: Map<Net, Vec<Watcher<'a>>>,
}

impl<'a> Bench<'a> {
    /// The `circuit` must be [on a common tick](Circuit::with_common_tick) with the `environment`.
    pub fn new(circuit: &'a Circuit, environment: &'a Environment, finish: Finish) -> Self {
        let mut lanes = TiVec::new();
        let mut watchers: Map<Net, Vec<Watcher>> = Map::default();
        for channel in &environment.channels {
            for lane in &channel.lanes {
                let mut handshake = Handshake::new(channel, lane, circuit.time_base);
                handshake.quota = finish.quota.unwrap_or(handshake.quota);
                let index = lanes.push_and_get_key(handshake);
                let mut watch = |net, digit| {
                    watchers
                        .entry(net)
                        .or_default()
                        .push(Watcher { lane: index, digit })
                };
                if channel.role != Role::Sink {
                    lane.ack.into_iter().for_each(|ack| watch(ack, &[]));
                }
                if channel.role.receives() {
                    for digit in handshake.digits() {
                        digit.iter().for_each(|&rail| watch(rail, digit));
                    }
                }
            }
        }
        let mut monitored = circuit.nets().filter(|&net| environment.monitored[net]);
        let of_net = |&is_monitored: &bool| {
            if is_monitored {
                Exposure::Monitored
            } else {
                Exposure::Inner
            }
        };
        let mut exposure: PerNet<Exposure> = environment.monitored.iter().map(of_net).collect();
        for alarm in &environment.alarms {
            exposure[alarm.net] = Exposure::Alarm(alarm.level.into());
        }
        let timed = environment.timed_in_ticks(circuit.time_base);
        Self {
            circuit,
            monitored: &environment.monitored,
            alarms: &environment.alarms,
            exposure,
            start: settle(circuit, &environment.start),
            lanes,
            timed: timed
                .take_while(|change| change.time <= finish.cutoff)
                .collect(),
            end: finish.last,
            drains: finish.drains(),
            is_all_judged: monitored.all(|net| watchers.contains_key(&net)),
            watchers,
        }
    }

    /// The first lane at which a token that is lost or gained would not show, neither in the count of
    /// a design that drains nor in the values of the tokens that follow.
    pub fn lane_that_cannot_count(&self) -> Option<LaneIndex> {
        let is_blind = |lane: &Handshake| {
            let has_no_data = lane.digits().iter().all(|rails| rails.len() == 1);
            lane.channel.role.receives() && (has_no_data || lane.channel.order == TokenOrder::Any)
        };
        self.lanes.position(is_blind).filter(|_| !self.drains)
    }

    /// Whether every lane is a source or a sink, and has its tokens in a fixed order.
    pub fn has_only_plain_lanes(&self) -> bool {
        self.lanes
            .iter()
            .all(|lane| lane.channel.role != Role::Watch && lane.channel.order == TokenOrder::Fixed)
    }

    /// The monitored nets, the alarms, and the nets from which gates lead to one of those.
    pub fn nets_that_matter(&self) -> PerNet<bool> {
        let mut matters = self.monitored.clone();
        self.alarms
            .iter()
            .for_each(|alarm| matters[alarm.net] = true);
        let mut work: Vec<Net> = self.circuit.nets().filter(|&net| matters[net]).collect();
        while let Some(gate) = work.pop() {
            for &input in self.circuit.inputs(gate) {
                if !std::mem::replace(&mut matters[input], true) {
                    work.push(input);
                }
            }
        }
        matters
    }

    /// The gates that only the simulator can follow: grants of mutexes, those without a table, and those that a timed input overrides.
    pub fn opaque_gates(&self) -> impl Iterator<Item = Net> {
        let circuit = self.circuit;
        let grants = circuit
            .rivals
            .iter()
            .flat_map(|(&grant, rivals)| rivals.iter().flat_map(move |rival| [grant, rival.net]));
        let wide = circuit.nets().filter(|&net| circuit.table(net).is_none());
        let overridden = self.timed.iter().map(|change| change.net);
        let all = grants.chain(wide).chain(overridden);
        all.filter(|&net| circuit.is_driven(net))
    }

    pub fn watchers(&self, net: Net) -> &[Watcher<'a>] {
        self.watchers.get(&net).map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub fn is_monitored(&self, site: Site) -> bool {
        matches!(self.place(site), Place::Net(net) if self.monitored[net])
    }

    pub fn sites(&self) -> usize {
        self.circuit.len() + self.lanes.len()
    }

    pub fn site_of_lane(&self, lane: LaneIndex) -> Site {
        Site::from(self.circuit.len() + usize::from(lane))
    }

    #[inline]
    pub fn place(&self, site: Site) -> Place {
        match usize::from(site).checked_sub(self.circuit.len()) {
            None => Place::Net(Net::from(usize::from(site))),
            Some(lane) => Place::Lane(LaneIndex::from(lane)),
        }
    }
}

impl From<Net> for Site {
    #[inline]
    fn from(net: Net) -> Self {
        Self::from(usize::from(net))
    }
}
