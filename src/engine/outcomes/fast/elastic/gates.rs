//! Shows that a gate makes the same changes for later strikes, and bounds their times.
//!
//! Between two changes, a chain of [supports](super::support) must keep the gate from acting, and then another must
//! drive it for its whole delay. Nothing is asked of an input that is in none of those.

use super::moment::{Leeway, Moment};
use super::support::{Support, Traced, blocks};
use super::trace::{EventIndex, Kind, Trace};
use crate::base::rules::{Net, PerNet, Trit};
use crate::engine::outcomes::bench::Bench;
use crate::engine::outcomes::simulator::Simulator;
use crate::sim::{Circuit, Guards, Time};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// All that it has seen is fixed, so it has done the same for all strikes.
    Fixed,
    Drifting,
    /// Its table does not tell what it does.
    Opaque,
    /// No monitored net depends on it. Only such a gate can be X.
    Idle,
}

#[derive(Clone, Copy)]
struct Node {
    status: Status,
    /// Its last change, or the upset that has struck it.
    last_action: Option<EventIndex>,
}

pub struct Gates<'a> {
    circuit: &'a Circuit,
    nodes: PerNet<Node>,
    /// What those are at the strike.
    untouched: PerNet<Node>,
    drifting: Vec<Net>,
    /// The start of the tick of the strike.
    from: Time,
    support: Support,
    /// Each moment must stay by its event, which had not been reached when that was found.
    deadlines: Vec<(Moment, EventIndex)>,
}

impl<'a> Gates<'a> {
    pub fn new(bench: &Bench<'a>) -> Self {
        let (circuit, matters) = (bench.circuit, bench.nets_that_matter());
        let node = |status| Node {
            status,
            last_action: None,
        };
        let mut untouched: PerNet<Node> = circuit.nets().map(|_| node(Status::Fixed)).collect();
        for gate in bench.opaque_gates() {
            untouched[gate] = node(Status::Opaque);
        }
        for gate in circuit.nets().filter(|&net| !matters[net]) {
            untouched[gate] = node(Status::Idle);
        }
        Self {
            circuit,
            nodes: untouched.clone(),
            untouched,
            drifting: Vec::new(),
            from: Time::ZERO,
            support: Support::default(),
            deadlines: Vec::new(),
        }
    }

    /// Starts on the run of a strike in the tick that begins at `from`.
    pub fn restart(&mut self, from: Time) {
        self.from = from;
        self.nodes.raw.copy_from_slice(&self.untouched.raw);
        self.drifting.clear();
        self.deadlines.clear();
    }

    /// The readers of `net` see it change at this `moment`.
    #[inline]
    pub fn show(&mut self, net: Net, moment: Moment, leeway: &mut Leeway) {
        if !leeway.leaves_fixed(moment) {
            for reader in self.circuit.readers(net) {
                self.set_adrift(reader.gate, moment.time, leeway);
            }
        }
    }

    #[inline]
    fn set_adrift(&mut self, gate: Net, now: Time, leeway: &mut Leeway) {
        match self.nodes[gate].status {
            Status::Fixed => {
                self.nodes[gate].status = Status::Drifting;
                self.drifting.push(gate);
            }
            Status::Opaque => leeway.give_up_at(now),
            Status::Drifting | Status::Idle => {}
        }
    }

    /// The strike must find the gate as it is now, so it must stay before all that happens there next.
    pub fn upset(&mut self, of: Traced, upset: EventIndex, leeway: &mut Leeway) -> Moment {
        let strike = of.trace.events[upset].moment;
        self.set_adrift(of.gate, strike.time, leeway);
        self.nodes[of.gate].last_action = Some(upset);
        leeway.keep_before(strike, Moment::fixed(of.start.gate_state(of.gate).due));
        let inputs = self.circuit.inputs(of.gate).iter();
        let changes = inputs.filter_map(|&net| of.trace.change_after(net, strike.time));
        self.deadlines
            .extend(changes.map(|change| (strike.next(), change)));
        strike
    }

    /// The bounds of a `change` of a gate.
    #[inline]
    pub fn switch(&mut self, of: Traced, change: EventIndex, leeway: &mut Leeway) -> Moment {
        let event = &of.trace.events[change];
        let moment = match self.nodes[of.gate].status {
            Status::Drifting => self.bound(of, change, leeway),
            _ => Some(Moment::fixed(event.moment.time)),
        };
        if moment.is_none() {
            leeway.give_up_at(self.free_to_act(of, event.value() == Trit::One).time);
        }
        self.nodes[of.gate].last_action = Some(change);
        moment.unwrap_or(event.moment)
    }

    fn bound(&mut self, of: Traced, change: EventIndex, leeway: &mut Leeway) -> Option<Moment> {
        let event = &of.trace.events[change];
        let (level, due) = (event.value().known()?, event.moment.time);
        let delay = self.circuit.delay(of.gate, level);
        let free = self.free_to_act(of, level);
        let released = self.hold(of, level, free, due - delay, leeway);
        let driven = self
            .drive(of, level, due - delay..due, leeway)?
            .latest(free);
        let moment = Moment {
            follows_for: released.follows_for,
            ..driven.after(delay)
        };
        if !leeway.leaves_fixed(moment) {
            let changes = self.support.last_changes().filter(|&other| other != change);
            let is_near =
                |&other: &EventIndex| of.trace.events[other].moment.time - due < leeway.most;
            self.deadlines
                .extend(changes.filter(is_near).map(|other| (moment, other)));
        }
        (released.time == driven.time && moment.time == due).then_some(moment)
    }

    /// From when on a gate may have an action towards `level`.
    #[inline]
    fn free_to_act(&self, of: Traced, level: bool) -> Moment {
        if let Some(last) = self.nodes[of.gate].last_action {
            return of.trace.events[last].moment;
        }
        let state = of.start.gate_state(of.gate);
        Moment::fixed(match state.action() {
            Some(_) => state.due - self.circuit.delay(of.gate, level),
            None => self.from,
        })
    }

    /// Whether the last action of a gate was a change of its own.
    fn has_switched(&self, of: Traced) -> bool {
        let last = self.nodes[of.gate].last_action;
        last.is_some_and(|last| matches!(of.trace.events[last].kind, Kind::Change { .. }))
    }

    /// Keeps a gate from going to `level`, from when it is `free` to `until` then. The gaps between
    /// its supports must be shorter than its delay. Returns when the last of them ends.
    #[inline]
    fn hold(
        &mut self,
        of: Traced,
        level: bool,
        free: Moment,
        until: Time,
        leeway: &mut Leeway,
    ) -> Moment {
        let holds = |guards: Guards| blocks(guards, level);
        let delay = self.circuit.delay(of.gate, level);
        let (mut released, mut time) = (free, free.time);
        while time < until {
            let is_held = self.support.find(of, time, until + leeway.most, holds);
            let ends = self.support.ends();
            if is_held {
                let begins = self.support.begins();
                let mut lead = begins.next().lead_over(released.after(delay));
                if time == free.time && lead < Some(leeway.most) && self.has_switched(of) {
                    lead = lead.max(of.lead_while_settling(level, free, begins));
                }
                leeway.allow(lead, released.time + delay);
                leeway.keep_before(begins, ends);
                released = ends;
            }
            time = ends.time;
        }
        released
    }

    /// Keeps a gate driven to `level` for a `span`, with no gap between its supports. Returns when the first of them begins.
    #[inline]
    fn drive(
        &mut self,
        of: Traced,
        level: bool,
        span: std::ops::Range<Time>,
        leeway: &mut Leeway,
    ) -> Option<Moment> {
        let drives = |guards: Guards| guards.drive() == Some(level);
        let until = span.end + leeway.most;
        let is_driven = self.support.find(of, span.start, until, drives);
        let begins = is_driven.then(|| self.support.begins())?;
        while let ends = self.support.ends()
            && ends.time < span.end
        {
            let is_driven = self.support.find(of, ends.time, until, drives);
            leeway.keep_by(is_driven.then(|| self.support.begins())?, ends);
        }
        Some(begins)
    }

    /// Once all events have been reached, keeps the gates from making any other.
    pub fn hold_to_the_end(&mut self, trace: &Trace, start: &Simulator, leeway: &mut Leeway) {
        for (moment, event) in self.deadlines.drain(..) {
            leeway.keep_by(moment, trace.events[event].moment);
        }
        while let Some(gate) = self.drifting.pop()
            && !leeway.is_used_up()
        {
            let of = Traced { gate, trace, start };
            let last = self.nodes[gate].last_action;
            let value = last.map_or(start.driven_to(gate), |last| trace.events[last].value());
            let level = value == Trit::Zero;
            let until = leeway.last_instant().next().min(trace.horizon);
            self.hold(of, level, self.free_to_act(of, level), until, leeway);
        }
    }
}
