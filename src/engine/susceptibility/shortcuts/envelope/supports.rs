//! Finds, for one gate, what the X on its inputs must keep to if it is only to blur the gate's own
//! transitions.
//!
//! A *support* is a set of inputs that decide what the gate does, even if all the others are X. While
//! the gate holds its value, each support must be in place before the last one goes. When none is left,
//! the gate may turn X, and it heals once a support has driven it for its whole delay.

use super::changes::{Changes, TransitionId};
use super::lanes::Length;
use crate::base::rules::{Net, Trit};
use crate::sim::{Circuit, Guards};

/// What the gates ask of the X around transitions.
pub struct Demands<L> {
    /// The gate's transition, and one that it had to wait for.
    pub causes: Vec<(TransitionId, Cause<L>)>,
    /// A transition, and what must come before its X.
    pub orders: Vec<(TransitionId, Order)>,
    /// A transition, and another one that its X must not reach in time.
    pub fences: Vec<(TransitionId, TransitionId)>,
    /// Any X on these needs a run.
    pub forbidden: Vec<TransitionId>,
}

/// A transition that a later one had to wait for.
#[derive(Clone, Copy)]
pub struct Cause<L> {
    pub id: TransitionId,
    /// The time between the two. It is `LONG` if the later one can turn X before this one does.
    pub lead: L,
    /// How much later it could have come without delaying the other.
    pub slack: L,
}

/// When the X of a transition may begin, in terms of an earlier transition.
#[derive(Clone, Copy)]
pub enum Order {
    AfterEndOf(TransitionId),
    NotBeforeStartOf(TransitionId),
}

impl Order {
    pub fn earlier(self) -> TransitionId {
        let (Self::AfterEndOf(earlier) | Self::NotBeforeStartOf(earlier)) = self;
        earlier
    }
}

/// Some of a gate's inputs, as their bits in its row.
type Pins = u16;

/// One input of the gate, with its transitions.
struct Input<'a> {
    pins: Pins,
    all: &'a [TransitionId],
    /// How many of them have been passed.
    passed: usize,
}

impl Input<'_> {
    fn next(&self) -> Option<TransitionId> {
        self.all.get(self.passed).copied()
    }

    /// The last transition if `count` is 1, and the one before it if that is 2.
    fn back(&self, count: usize) -> Option<TransitionId> {
        Some(self.all[self.passed.checked_sub(count)?])
    }
}

/// Goes through all that one gate sees, in order of time.
struct Walk<'a, L> {
    circuit: &'a Circuit,
    changes: &'a Changes,
    gate: Net,
    table: &'a [Guards],
    /// The input that changes next comes first.
    inputs: Vec<Input<'a>>,
    /// The gate's own transitions that are yet to be accounted for.
    own: &'a [TransitionId],
    all_pins: Pins,
    row: u16,
    value: Trit,
    /// It is `None` while the gate does something else than hold, or switch for a plain reason.
    support: Option<Pins>,
    /// The gate's last transition, if that had a plain reason, and the inputs that drove it.
    last_switch: Option<(TransitionId, Pins)>,
    demands: &'a mut Demands<L>,
}

impl<L: Length> Demands<L> {
    pub fn of(circuit: &Circuit, changes: &Changes, gates: &[Net]) -> Self {
        let mut demands = Self {
            causes: Vec::new(),
            orders: Vec::new(),
            fences: Vec::new(),
            forbidden: Vec::new(),
        };
        gates
            .iter()
            .for_each(|&gate| demands.add_gate(circuit, changes, gate));
        demands
    }

    fn add_gate(&mut self, circuit: &Circuit, changes: &Changes, gate: Net) {
        let own = changes.of(gate);
        self.orders.extend(
            own.windows(2)
                .map(|pair| (pair[1], Order::AfterEndOf(pair[0]))),
        );
        let is_plain = !circuit.rivals.contains_key(&gate) && !circuit.inputs(gate).contains(&gate);
        let Some(table) = circuit.table(gate).filter(|_| is_plain) else {
            let nets = circuit.inputs(gate).iter().chain([&gate]);
            self.forbidden.extend(nets.flat_map(|&net| changes.of(net)));
            return;
        };
        let mut inputs: Vec<Input> = Vec::new();
        for (net, pins) in circuit.pins(gate) {
            if inputs.iter().all(|input| input.pins != pins) {
                inputs.push(Input {
                    pins,
                    all: changes.of(net),
                    passed: 0,
                });
            }
        }
        let row = circuit.row(gate, |net| changes.start[net]);
        let all_pins = inputs.iter().fold(0, |all, input| all | input.pins);
        let value = changes.start[gate];
        Walk {
            circuit,
            changes,
            gate,
            table,
            inputs,
            own,
            all_pins,
            row,
            value,
            support: None,
            last_switch: None,
            demands: self,
        }
        .finish();
    }
}

impl<L: Length> Walk<'_, L> {
    fn finish(mut self) {
        self.sort_inputs();
        self.support = self.holding_support(0);
        loop {
            let (next, time) = (self.inputs.first().and_then(Input::next), |id| {
                self.changes.time(id)
            });
            match (self.own.first(), next) {
                // The actions of an instant are decided on the values before it.
                (Some(&own), _) if next.is_none_or(|next| time(own) <= time(next)) => {
                    (self.own, self.value) = (&self.own[1..], self.changes.value(own));
                    self.fence_off(own);
                }
                (_, Some(next)) => self.pass(next),
                _ => return,
            }
        }
    }

    fn sort_inputs(&mut self) {
        self.inputs
            .sort_unstable_by_key(|input| (input.next().is_none(), input.next()));
    }

    /// Takes the next transition of an input.
    fn pass(&mut self, id: TransitionId) {
        let pins = self.inputs[0].pins;
        let lost = self.support.filter(|support| support & pins != 0);
        let relief = lost.and_then(|_| self.holding_support(pins));
        if let (Some(old), Some(new)) = (lost, relief) {
            self.relieve(old, new);
        }
        self.row = self.row & !pins | self.changes.value(id).on_every_pin() & pins;
        self.inputs[0].passed += 1;
        self.sort_inputs();
        let is_plain = match lost {
            Some(old) => relief.is_some() || self.switch(id, old & !pins).is_some(),
            None => self.support.is_some(),
        };
        if !is_plain {
            self.fence_off(id);
        }
    }

    /// The inputs of the `new` support must be free of X before any of the `old` one has some.
    fn relieve(&mut self, old: Pins, new: Pins) {
        for comes in among(&self.inputs, new & !old).filter_map(|input| input.back(1)) {
            let goes = among(&self.inputs, old & !new).filter_map(Input::next);
            self.demands
                .orders
                .extend(goes.map(|goes| (goes, Order::AfterEndOf(comes))));
        }
        self.support = Some(new);
    }

    /// Accounts for the gate's next transition, if the `trigger` that has just taken the last support
    /// away leads straight to it. The `rest` of that support is still there.
    fn switch(&mut self, trigger: TransitionId, rest: Pins) -> Option<()> {
        let (changes, &own) = (self.changes, self.own.first()?);
        let level = changes.value(own).known()?;
        let driving = self.find_support(0, |guards| guards.drive() == Some(level))?;
        let due = changes.time(trigger) + self.circuit.delay(self.gate, level);
        let is_cut_short = among(&self.inputs, driving)
            .filter_map(Input::next)
            .any(|goes| changes.unseen_until(goes) < due);
        if due != changes.time(own) || is_cut_short {
            return None;
        }
        for place in 0..self.inputs.len() {
            let input = &self.inputs[place];
            if input.pins & driving != 0 {
                self.demands
                    .orders
                    .extend(input.next().map(|goes| (goes, Order::AfterEndOf(own))));
                if let Some(id) = input.back(1) {
                    let holds_back = id == trigger || self.holds_back(place, trigger, rest);
                    let since = |time| L::of(time - changes.time(id));
                    let lead = if holds_back { since(due) } else { L::LONG };
                    self.demands.causes.push((
                        own,
                        Cause {
                            id,
                            lead,
                            slack: since(changes.time(trigger)),
                        },
                    ));
                }
            }
        }
        self.keep_until(rest, trigger);
        (self.own, self.value) = (&self.own[1..], level.into());
        (self.support, self.last_switch) = (Some(driving), Some((own, driving)));
        Some(())
    }

    /// Whether the input at `place` supported the gate too until its last transition, by itself or
    /// with the `rest`. If so, it must have done so before the X of the `trigger` began.
    fn holds_back(&mut self, place: usize, trigger: TransitionId, rest: Pins) -> bool {
        let input = &self.inputs[place];
        let (Some(last), before) = (input.back(1), input.back(2)) else {
            return false;
        };
        let row =
            self.row & !input.pins | self.changes.value_before(last).on_every_pin() & input.pins;
        let supports = |with: Pins| holds(self.guards(row, input.pins | with), self.value);
        if input.pins & rest != 0 || !supports(rest) {
            return false;
        }
        let with = self.fewest(rest, supports);
        // An input that drove the gate's last transition has supported it ever since.
        let drove = |before: &TransitionId| {
            self.last_switch.is_some_and(|(own, pins)| {
                pins & input.pins != 0 && self.changes.time(*before) < self.changes.time(own)
            })
        };
        let comes = before.filter(|before| !drove(before));
        self.demands
            .orders
            .extend(comes.map(|comes| (trigger, Order::AfterEndOf(comes))));
        self.keep_until(with, last);
        true
    }

    /// These inputs must be free of X until that of the transition `id` begins.
    fn keep_until(&mut self, pins: Pins, id: TransitionId) {
        let goes = among(&self.inputs, pins).filter_map(Input::next);
        self.demands
            .orders
            .extend(goes.map(|goes| (goes, Order::NotBeforeStartOf(id))));
    }

    /// Keeps all X on the gate's inputs away from a transition that has no plain reason or effect.
    fn fence_off(&mut self, id: TransitionId) {
        self.demands.forbidden.push(id);
        let around = self
            .inputs
            .iter()
            .flat_map(|input| [input.back(1), input.next()]);
        self.demands
            .fences
            .extend(around.flatten().map(|near| (near, id)));
        (self.support, self.last_switch) = (self.holding_support(0), None);
    }

    fn holding_support(&self, without: Pins) -> Option<Pins> {
        self.find_support(without, |guards| holds(guards, self.value))
    }

    /// The support that lasts longest, of those for which the guards are as `wanted`.
    fn find_support(&self, without: Pins, wanted: impl Fn(Guards) -> bool) -> Option<Pins> {
        let suffices = |support: Pins| wanted(self.guards(self.row, support));
        let all = self.all_pins & !without;
        suffices(all).then(|| self.fewest(all, suffices))
    }

    /// Takes out of `pins` each input that can be spared, beginning with the one that changes next.
    fn fewest(&self, pins: Pins, suffice: impl Fn(Pins) -> bool) -> Pins {
        let spare = |kept: Pins, input: &Input| {
            let fewer = kept & !input.pins;
            if suffice(fewer) { fewer } else { kept }
        };
        self.inputs.iter().fold(pins, spare)
    }

    /// The guards at `row`, with X on all inputs but the `known` ones.
    fn guards(&self, row: u16, known: Pins) -> Guards {
        self.table[usize::from(row | self.all_pins & !known)]
    }
}

fn among<'a>(inputs: &'a [Input<'a>], pins: Pins) -> impl Iterator<Item = &'a Input<'a>> {
    inputs.iter().filter(move |input| input.pins & pins != 0)
}

/// Whether a gate with these guards is sure to keep its `value`.
fn holds(guards: Guards, value: Trit) -> bool {
    value
        .known()
        .is_some_and(|level| guards.toward(!level) == Trit::Zero)
}
