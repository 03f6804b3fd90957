//! One instant of the model, step by step as `docs/reference/model.md` defines it.

use super::{Circuit, Guards, Time};
use crate::base::rules::{Net, PerNet, Trit};
use crate::base::ti_vec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Action {
    due: Time,
    value: bool,
}

const IDLE: Action = Action {
    due: Time::NEVER,
    value: false,
};

/// A gate turning X, and why.
#[derive(Clone, Copy, Debug)]
pub struct Onset {
    pub net: Net,
    pub was: Trit,
    /// Whether a transition was under way.
    pub pending: bool,
    /// Whether its guard turned 0, rather than X: a hazard.
    pub withdrawn: bool,
}

#[derive(Clone)]
pub struct Simulator<'c> {
    circuit: &'c Circuit,
    /// What each net's driver has put out.
    values: PerNet<Trit>,
    /// The net whose readers see X, whatever its driver does.
    struck: Option<Net>,
    pending: PerNet<Action>,
    /// Includes dropped actions, which are skipped when their time comes.
    queue: BinaryHeap<Reverse<(Time, Net)>>,
    unknown: usize,
    /// Gates to look at in this instant.
    dirty: Vec<Net>,
    due: Vec<(Net, Guards)>,
    /// The nets that changed in the last instant, perhaps more than once, in order.
    pub changed: Vec<Net>,
    /// The gates that turned X in the last instant, in order.
    pub onsets: Vec<Onset>,
    /// The gates whose actions the hazard filter dropped in the last instant.
    pub swallowed: Vec<Net>,
    /// The actions that were due in the last instant, but were spoilt by an input.
    pub spoilt: Vec<(Net, bool)>,
    /// A gate whose guards were both true.
    pub fight: Option<Net>,
}

impl<'c> Simulator<'c> {
    /// A simulator just before time 0.
    pub fn new(circuit: &'c Circuit, values: PerNet<Trit>) -> Self {
        Self {
            circuit,
            unknown: values.iter().filter(|&&value| value == Trit::X).count(),
            values,
            struck: None,
            pending: ti_vec![IDLE; circuit.len()],
            queue: BinaryHeap::new(),
            dirty: circuit.nets().collect(),
            due: Vec::new(),
            changed: Vec::new(),
            onsets: Vec::new(),
            swallowed: Vec::new(),
            spoilt: Vec::new(),
            fight: None,
        }
    }

    /// The value on the wire.
    #[inline]
    pub fn value(&self, net: Net) -> Trit {
        if self.struck == Some(net) {
            Trit::X
        } else {
            self.values[net]
        }
    }

    /// The value that a gate's pending action leads to.
    pub fn heading(&self, net: Net) -> Option<bool> {
        Some(self.pending[net])
            .filter(|action| *action != IDLE)
            .map(|action| action.value)
    }

    /// When that action is due.
    pub fn due(&self, net: Net) -> Time {
        self.pending[net].due
    }

    pub fn next_time(&self) -> Time {
        self.queue.peek().map_or(Time::NEVER, |next| next.0.0)
    }

    /// Whether both will do the same from now on.
    pub fn same_state(&self, other: &Self) -> bool {
        (self.unknown, self.struck) == (other.unknown, other.struck)
            && self.values == other.values
            && self.pending == other.pending
    }

    /// A whole instant.
    pub fn step(&mut self, now: Time, inputs: impl IntoIterator<Item = (Net, Trit)>) {
        self.begin(now, inputs);
        self.finish(now);
    }

    /// Steps 1 and 2: inputs change, and the actions that are due happen together.
    pub fn begin(&mut self, now: Time, inputs: impl IntoIterator<Item = (Net, Trit)>) {
        self.changed.clear();
        self.onsets.clear();
        self.swallowed.clear();
        self.spoilt.clear();
        for (net, value) in inputs {
            self.set(net, value);
        }
        let mut due = std::mem::take(&mut self.due);
        while let Some(&Reverse((time, net))) = self.queue.peek().filter(|next| next.0.0 <= now) {
            self.queue.pop();
            let repeated = due.last().is_some_and(|last| last.0 == net);
            if self.pending[net].due == time && !repeated && !self.loses_tie(net) {
                due.push((net, self.guards(net)));
            }
        }
        for (net, guards) in due.drain(..) {
            let value = self.pending[net].value;
            if guards.toward(value) == Trit::One {
                self.pending[net] = IDLE;
                self.set(net, value.into());
            } else {
                self.spoilt.push((net, value));
                self.drop_action(net, guards);
            }
            self.dirty.push(net);
        }
        self.due = due;
    }

    /// Steps 3 and 4: X spreads, and true guards schedule actions.
    pub fn finish(&mut self, now: Time) {
        self.spread(None);
        while let Some(net) = self.dirty.pop() {
            let guards = self.guards(net);
            if guards.fight() {
                self.fight = Some(net);
            }
            if let Some(value) = guards.drive()
                && self.values[net] != value.into()
                && self.pending[net] == IDLE
            {
                let due = now + self.circuit.delay(net, value);
                self.pending[net] = Action { due, value };
                self.queue.push(Reverse((due, net)));
            }
        }
    }

    /// Between `begin` and `finish`: the readers of `net` see X from now on.
    pub fn strike(&mut self, net: Net) {
        self.struck = Some(net);
        self.announce(net);
    }

    /// Between `begin` and `finish`: X spreads once more from the struck net, which then recovers.
    pub fn release(&mut self) {
        self.spread(self.struck);
        if let Some(net) = self.struck.take() {
            self.dirty.push(net);
            self.announce(net);
        }
    }

    /// Between `begin` and `finish`: the gate of `net` loses its state and its pending action.
    pub fn upset(&mut self, net: Net) {
        self.pending[net] = IDLE;
        self.set(net, Trit::X);
        self.dirty.push(net);
    }

    fn guards(&self, gate: Net) -> Guards {
        self.circuit.guards(gate, |net| self.value(net))
    }

    /// Whether this grant of a mutex is due together with a rival that wins ties, and is given.
    fn loses_tie(&self, net: Net) -> bool {
        let Action { due, value } = self.pending[net];
        let is_due_to = |rival: Net, level: bool| {
            self.pending[rival] == Action { due, value: level }
                && self.guards(rival).drive() == Some(level)
        };
        self.circuit.loses_tie(net, value, &is_due_to)
    }

    /// Step 3. The `spared` net turns X only by losing an action.
    fn spread(&mut self, spared: Option<Net>) {
        let mut next = 0;
        while let Some(&net) = self.dirty.get(next) {
            next += 1;
            let (guards, action, was) = (self.guards(net), self.pending[net], self.values[net]);
            if action != IDLE && guards.toward(action.value) != Trit::One {
                self.drop_action(net, guards);
            } else if guards.upsets(was) && spared != Some(net) {
                self.onsets.push(Onset {
                    net,
                    was,
                    pending: false,
                    withdrawn: false,
                });
                self.set(net, Trit::X);
            }
        }
    }

    fn drop_action(&mut self, net: Net, guards: Guards) {
        let action = std::mem::replace(&mut self.pending[net], IDLE);
        let (was, withdrawn) = (self.values[net], guards.toward(action.value) == Trit::Zero);
        if was == Trit::X || withdrawn && self.circuit.rivals.contains_key(&net) {
            return;
        }
        if withdrawn && self.circuit.filters_hazards {
            self.swallowed.push(net);
        } else {
            self.onsets.push(Onset {
                net,
                was,
                pending: true,
                withdrawn,
            });
            self.set(net, Trit::X);
        }
    }

    fn set(&mut self, net: Net, value: Trit) {
        let old = std::mem::replace(&mut self.values[net], value);
        if old != value {
            self.unknown =
                self.unknown + usize::from(value == Trit::X) - usize::from(old == Trit::X);
            self.announce(net);
        }
    }

    fn announce(&mut self, net: Net) {
        self.changed.push(net);
        self.dirty
            .extend(self.circuit.readers(net).iter().map(|reader| reader.gate));
    }
}
