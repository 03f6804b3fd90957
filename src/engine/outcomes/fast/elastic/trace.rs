//! The events of one faulty run, up to a little after its error, in order of time and by net.

use super::moment::Moment;
use crate::base::rules::{Net, PerNet, Trit};
use crate::base::{TiVec, index_type, ti_vec};
use crate::engine::Outcome;
use crate::engine::outcomes::bench::{Bench, Place, Site};
use crate::engine::outcomes::campaign::Campaign;
use crate::engine::outcomes::events::Observer;
use crate::engine::outcomes::faulty::{Alarm, FaultyRun};
use crate::engine::outcomes::reference::FaultFree;
use crate::engine::outcomes::simulator::Simulator;
use crate::engine::outcomes::state::Held;
use crate::fault::{Effect, Strike, Victim};
use crate::sim::{LaneIndex, Ticks, Time};
use std::iter::successors;

index_type! {
    pub struct EventIndex;
}

/// What has changed a net.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Gate,
    Lane(LaneIndex),
    Timed,
    Fault,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Change {
        net: Net,
        value: Trit,
        origin: Origin,
        /// Whether a fault keeps it from the readers.
        is_hidden: bool,
    },
    /// A fault gives a gate a value and drops its action. A change follows, if that value is a new one.
    Upset {
        gate: Net,
        value: Trit,
    },
    /// The changes of the nets that the lane drives follow.
    Move(LaneIndex),
    Take(LaneIndex),
}

#[derive(Clone, Copy)]
pub struct Event {
    pub kind: Kind,
    /// It has no bounds until the event has been [reached](Trace::reach), unless it is a fault's or a timed input's.
    pub moment: Moment,
    /// The changes of the same net that its readers see before and after this one.
    previous: Option<EventIndex>,
    next: Option<EventIndex>,
}

impl Event {
    /// The net whose readers see this event.
    #[inline]
    pub fn seen_on(&self) -> Option<Net> {
        match self.kind {
            Kind::Change { net, is_hidden, .. } => (!is_hidden).then_some(net),
            Kind::Upset { .. } | Kind::Move(_) | Kind::Take(_) => None,
        }
    }

    /// The value that a change or an upset leads to.
    #[inline]
    pub fn value(&self) -> Trit {
        match self.kind {
            Kind::Change { value, .. } | Kind::Upset { value, .. } => value,
            Kind::Move(_) | Kind::Take(_) => Trit::X,
        }
    }
}

/// The changes that the readers of one net see.
#[derive(Clone, Copy, Default)]
struct Wave {
    first: Option<EventIndex>,
    last: Option<EventIndex>,
    /// The last that has been reached.
    reached: Option<EventIndex>,
}

/// A time in which the readers of a net see one value. It may have begun before the strike, and may last beyond the horizon.
#[derive(Clone, Copy)]
pub struct Level {
    pub begins: Option<EventIndex>,
    pub ends: Option<EventIndex>,
}

/// The first error of a run.
pub struct Failure {
    pub outcome: Outcome,
    pub time: Time,
    /// A sink that has taken a wrong token then.
    pub wrong_taker: Option<LaneIndex>,
    /// The first alarm, if one has come by then.
    pub alarm: Option<Alarm>,
}

pub struct Trace {
    pub events: TiVec<EventIndex, Event>,
    waves: PerNet<Wave>,
    /// It has all events before this time.
    pub horizon: Time,
    /// When a fault that holds wires lets go of them.
    pub release: Option<Time>,
}

impl Trace {
    pub fn new(bench: &Bench) -> Self {
        Self {
            events: TiVec::new(),
            waves: ti_vec![Wave::default(); bench.circuit.len()],
            horizon: Time::ZERO,
            release: None,
        }
    }

    /// Records the `run` of a `strike` up to `beyond` its first error, and returns that.
    pub fn record<'a>(
        &mut self,
        run: &mut FaultyRun<'a>,
        fault_free: &FaultFree<'a>,
        strike: Strike<Victim>,
        campaign: &Campaign,
        beyond: Ticks,
    ) -> Option<Failure> {
        for net in self.events.drain(..).filter_map(|event| event.seen_on()) {
            self.waves[net] = Wave::default();
        }
        let bench = campaign.bench;
        let mut recorder = Recorder {
            trace: self,
            bench,
            start: &fault_free.simulator,
            strike,
            now: strike.time(),
            mover: None,
        };
        recorder.begin(campaign.fault);
        let mut outcome = run.strike(fault_free, strike, &mut recorder);
        let (mut error, mut last) = (None, bench.end);
        loop {
            recorder.end_instant(&run.simulator);
            if let (None, Some(outcome)) = (&error, outcome) {
                last = last.min(run.now + beyond);
                error = Some(Failure {
                    outcome,
                    time: run.now,
                    wrong_taker: run.wrong_taker,
                    alarm: run.alarm,
                });
            }
            recorder.now = run.simulator.next_time();
            if recorder.now > last {
                self.horizon = last.next();
                return error;
            }
            outcome = run.step(recorder.now, &mut recorder);
        }
    }

    #[inline]
    fn push(&mut self, kind: Kind, moment: Moment) {
        let mut event = Event {
            kind,
            moment,
            previous: None,
            next: None,
        };
        if let Some(net) = event.seen_on() {
            let (wave, index) = (&mut self.waves[net], self.events.next_key());
            event.previous = wave.last.replace(index);
            match event.previous {
                Some(previous) => self.events[previous].next = Some(index),
                None => wave.first = Some(index),
            }
        }
        self.events.push(event);
    }

    /// Gives the next event in order of time its bounds.
    #[inline]
    pub fn reach(&mut self, index: EventIndex, moment: Moment) {
        self.events[index].moment = moment;
        if let Some(net) = self.events[index].seen_on() {
            self.waves[net].reached = Some(index);
        }
    }

    /// The level of `net` after the last of its changes that has been reached, and is not after `time`.
    #[inline]
    pub fn level(&self, net: Net, time: Time) -> Level {
        let mut begins = self.waves[net].reached;
        while let Some(later) = begins.filter(|&event| self.events[event].moment.time > time) {
            begins = self.events[later].previous;
        }
        Level {
            begins,
            ends: begins.map_or(self.waves[net].first, |event| self.events[event].next),
        }
    }

    /// The level before one that began after the strike. Any other stands for all that came before it.
    pub fn before(&self, level: Level) -> Level {
        level.begins.map_or(level, |change| Level {
            begins: self.events[change].previous,
            ends: Some(change),
        })
    }

    /// The level after one that ends before the horizon. Any other stands for all that come after it.
    pub fn after(&self, level: Level) -> Level {
        level.ends.map_or(level, |change| Level {
            begins: Some(change),
            ends: self.events[change].next,
        })
    }

    /// The first change of `net` that its readers see after `time`.
    pub fn change_after(&self, net: Net, time: Time) -> Option<EventIndex> {
        successors(self.waves[net].first, |&event| self.events[event].next)
            .find(|&event| self.events[event].moment.time > time)
    }

    /// When a `level` begins. One that began before the strike does not move.
    #[inline]
    pub fn beginning(&self, level: Level) -> Moment {
        let begins = level.begins.map(|event| self.events[event].moment);
        begins.unwrap_or(Moment::fixed(Time::ZERO))
    }

    #[inline]
    pub fn end(&self, level: Level) -> Moment {
        let ends = level.ends.map(|event| self.events[event].moment);
        ends.unwrap_or(Moment::unbounded(self.horizon))
    }

    /// The value of `net` in a `level`, in a run that began in the state `start`.
    #[inline]
    pub fn value(&self, net: Net, level: Level, start: &Simulator) -> Trit {
        let begins = level.begins.map(|event| self.events[event].value());
        begins.unwrap_or_else(|| start.seen(net))
    }
}

struct Recorder<'r> {
    trace: &'r mut Trace,
    bench: &'r Bench<'r>,
    start: &'r Simulator<'r>,
    strike: Strike<Victim>,
    now: Time,
    /// The last lane that has moved in this instant. Timed inputs change before any does.
    mover: Option<LaneIndex>,
}

impl Recorder<'_> {
    fn begin(&mut self, fault: Effect) {
        let driven_to = |net| self.start.driven_to(net);
        self.trace.release = Held::of(self.strike, fault, driven_to).map(Held::until);
        if let Effect::OnState { value } = fault {
            let nets = self.strike.victim.nets().iter();
            for &gate in nets.filter(|&&net| self.bench.circuit.is_driven(net)) {
                let value = value.in_place_of(driven_to(gate));
                self.trace
                    .push(Kind::Upset { gate, value }, Moment::moving(self.now));
            }
        }
    }

    #[inline]
    fn end_instant(&mut self, simulator: &Simulator) {
        self.mover = None;
        let is_an_edge = |release| self.now == self.strike.time() || self.now == release;
        if self.trace.release.is_some_and(is_an_edge) {
            self.show_the_fault(simulator);
        }
        for &lane in &simulator.takers {
            self.trace
                .push(Kind::Take(lane), Moment::unbounded(self.now));
        }
    }

    /// Notes what the readers of the victim see when the fault begins or ends.
    fn show_the_fault(&mut self, simulator: &Simulator) {
        for &net in self.strike.victim.nets() {
            let last = self.trace.waves[net].last;
            let before = last.map_or(self.start.seen(net), |last| self.trace.events[last].value());
            if simulator.seen(net) != before {
                let kind = Kind::Change {
                    net,
                    value: simulator.seen(net),
                    origin: Origin::Fault,
                    is_hidden: false,
                };
                self.trace.push(kind, Moment::moving(self.now));
            }
        }
    }
}

impl Observer for Recorder<'_> {
    #[inline]
    fn switch(&mut self, net: Net, _: Trit, value: Trit) {
        let (origin, moment) = match self.mover {
            _ if self.now == self.strike.time() => (Origin::Fault, Moment::moving(self.now)),
            _ if self.bench.circuit.is_driven(net) => (Origin::Gate, Moment::unbounded(self.now)),
            Some(lane) => (Origin::Lane(lane), Moment::unbounded(self.now)),
            None => (Origin::Timed, Moment::fixed(self.now)),
        };
        let is_hidden = self.trace.release.is_some_and(|last| self.now <= last)
            && self.strike.victim.position(net).is_some();
        let kind = Kind::Change {
            net,
            value,
            origin,
            is_hidden,
        };
        self.trace.push(kind, moment);
    }

    fn advance(&mut self, site: Site) {
        if let Place::Lane(lane) = self.bench.place(site) {
            self.mover = Some(lane);
            self.trace
                .push(Kind::Move(lane), Moment::unbounded(self.now));
        }
    }
}
