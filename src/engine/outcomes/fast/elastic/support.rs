//! A *support* is a set of inputs whose levels decide a gate's guard, whatever its other inputs do.

use super::moment::Moment;
use super::trace::{EventIndex, Trace};
use crate::base::rules::{Net, Trit};
use crate::engine::outcomes::simulator::Simulator;
use crate::sim::{Circuit, Guards, Ticks, Time};

/// One input of a gate, for as long as it keeps its level.
#[derive(Clone, Copy)]
struct Input {
    pin: usize,
    begins: Moment,
    ends: Moment,
    last_change: Option<EventIndex>,
}

#[derive(Default)]
pub struct Support {
    inputs: Vec<Input>,
}

/// A gate in a recorded run, which began in the state `start`.
#[derive(Clone, Copy)]
pub struct Traced<'t> {
    pub gate: Net,
    pub trace: &'t Trace,
    pub start: &'t Simulator<'t>,
}

/// Whether a gate with these `guards` has no action towards `level`, whatever its inputs at X are.
#[inline]
pub fn blocks(guards: Guards, level: bool) -> bool {
    guards.toward(level) == Trit::Zero || guards.toward(!level) == Trit::One
}

impl<'t> Traced<'t> {
    #[inline]
    fn circuit(self) -> &'t Circuit {
        self.start.bench.circuit
    }

    /// How much later the strike may come, with the gate kept from going back to `level` between its `change` and `until`.
    ///
    /// For a later strike, another input may be the one that has switched it. But its guards were against `level` at the
    /// change, and stay so as long as no input changes in a way that could turn them.
    pub fn lead_while_settling(self, level: bool, change: Moment, until: Moment) -> Option<Ticks> {
        let (trace, mut lead) = (self.trace, Ticks::ENDLESS);
        for (pin, &net) in self.circuit().inputs(self.gate).iter().enumerate() {
            let present = trace.level(net, change.time);
            let value = trace.value(net, present, self.start);
            let may_turn = |value: Trit| self.may_enable(pin, value, level);
            let last = if may_turn(value) {
                present
            } else {
                trace.before(present)
            };
            let next = if may_turn(!value) {
                present
            } else {
                trace.after(present)
            };
            lead = lead
                .min(trace.beginning(last).next().lead_over(change)?)
                .min(until.lead_over(trace.end(next))?);
        }
        Some(lead)
    }

    /// Whether there is a row in which the change of `pin` to `value` gives the gate an action towards `level`.
    fn may_enable(self, pin: usize, value: Trit, level: bool) -> bool {
        let arity = self.circuit().inputs(self.gate).len();
        let enables = |table: &[Guards], levels: usize| {
            let drives_with = |own: Trit| {
                let of_pin = |other| {
                    if other == pin {
                        own
                    } else {
                        Trit::from(levels >> other & 1 == 1)
                    }
                };
                let row = (0..arity)
                    .rev()
                    .fold(0, |row, other| row << 2 | of_pin(other) as usize);
                table[row].drive() == Some(level)
            };
            drives_with(value) && !drives_with(!value)
        };
        let table = self.circuit().table(self.gate);
        table.is_none_or(|table| (0..1 << arity).any(|levels| enables(table, levels)))
    }
}

impl Support {
    /// Becomes a small support after the instant `time`, with which the guards are as `wanted`. If they are not, it
    /// has all inputs, and the answer is false. It prefers inputs that last `until` then, and next those that came early.
    #[inline]
    pub fn find(
        &mut self,
        of: Traced,
        time: Time,
        until: Time,
        wanted: impl Fn(Guards) -> bool,
    ) -> bool {
        let mut row = 0;
        self.inputs.clear();
        for (pin, &net) in of.circuit().inputs(of.gate).iter().enumerate() {
            let level = of.trace.level(net, time);
            row |= (of.trace.value(net, level, of.start) as usize) << (2 * pin);
            self.inputs.push(Input {
                pin,
                begins: of.trace.beginning(level),
                ends: of.trace.end(level),
                last_change: level.ends,
            });
        }
        let Some(table) = of
            .circuit()
            .table(of.gate)
            .filter(|table| wanted(table[row]))
        else {
            return false;
        };
        self.inputs.sort_unstable_by_key(|input| {
            let spare = (time - input.begins.time) + input.begins.rests_for;
            (input.ends.time.min(until), spare)
        });
        self.inputs.retain(|input| {
            let without = row | (Trit::X as usize) << (2 * input.pin);
            let is_needed = !wanted(table[without]);
            row = if is_needed { row } else { without };
            is_needed
        });
        true
    }

    /// When all its inputs have their levels.
    #[inline]
    pub fn begins(&self) -> Moment {
        let all = self.inputs.iter().map(|input| input.begins);
        all.fold(Moment::fixed(Time::ZERO), Moment::latest)
    }

    /// When the first of them has lost it.
    #[inline]
    pub fn ends(&self) -> Moment {
        let all = self.inputs.iter().map(|input| input.ends);
        all.fold(Moment::fixed(Time::DISTANT), Moment::earliest)
    }

    /// The changes that take those levels away, as far as the trace has them.
    #[inline]
    pub fn last_changes(&self) -> impl Iterator<Item = EventIndex> {
        self.inputs.iter().filter_map(|input| input.last_change)
    }
}
