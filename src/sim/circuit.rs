//! A rule set in flat arrays, with whole-number delays and table-driven guards.

use super::{Ticks, TimeBase};
use crate::base::rules::{Function, Net, PerEdge, PerNet, Rival, RuleSet, Trit};
use crate::base::{Femtos, Lists, Map, Result, index, memory};
use std::sync::Arc;

/// Gates with at most this many inputs are evaluated by lookup, on two bits per input.
const TABLE_INPUTS: usize = 7;

/// The memory for each net of a circuit with its environment and a simulator, as measured.
const NET_BYTES: usize = 200;

/// The values of a gate's two guards, packed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Guards(u8);

impl Guards {
    const DOWN: u8 = Trit::One as u8 | (Trit::Zero as u8) << 2;
    const UP: u8 = Trit::Zero as u8 | (Trit::One as u8) << 2;

    fn pack([down, up]: PerEdge<Trit>) -> Self {
        Self(down as u8 | (up as u8) << 2)
    }

    /// The guard of the rule that leads to `value`.
    #[inline]
    pub fn toward(self, value: bool) -> Trit {
        Trit::unpack((self.0 >> (2 * u8::from(value))).into())
    }

    /// The value whose guard is 1.
    #[inline]
    pub fn drive(self) -> Option<bool> {
        (self.0 == Self::DOWN || self.0 == Self::UP).then_some(self.0 == Self::UP)
    }

    /// Whether a rule that would change the known `value` has an X guard.
    #[inline]
    pub fn upsets(self, value: Trit) -> bool {
        value != Trit::X && self.toward(value == Trit::Zero) == Trit::X
    }

    #[inline]
    pub fn fight(self) -> bool {
        self == Self::pack([Trit::One; 2])
    }
}

#[derive(Clone)]
pub struct Circuit {
    pub time_base: TimeBase,
    /// Whether an action whose guard turns 0 is dropped without X, as by an inertial simulator.
    pub filters_hazards: bool,
    delay: PerNet<PerEdge<Ticks>>,
    pub rivals: Map<Net, Vec<Rival>>,
    functions: PerNet<Option<Arc<Function>>>,
    /// Where each gate's table starts in `tables`, if it has one.
    table_of: PerNet<Option<u32>>,
    tables: Vec<Guards>,
    inputs: Lists<Net, Net>,
    readers: Lists<Net, Reader>,
}

/// A gate that reads a net.
#[derive(Clone, Copy)]
pub struct Reader {
    pub gate: Net,
    /// The net's bits in the gate's packed inputs, or 0 if the gate has no table.
    pub pins: u16,
}

impl Circuit {
    pub fn new(rules: &RuleSet, time_base: TimeBase, filters_hazards: bool) -> Result<Self> {
        memory::afford(
            rules.len() * NET_BYTES,
            format_args!("simulating {} nets", rules.len()),
        )?;
        let mut tables = Vec::new();
        let mut starts: Map<&Function, u32> = Map::default();
        let (mut delay, mut table_of) = (PerNet::new(), PerNet::new());
        for gate in rules {
            let [fall, rise] = gate.as_ref().map_or([Femtos::ZERO; 2], |gate| gate.delay);
            delay.push([
                time_base.checked_ticks(fall)?,
                time_base.checked_ticks(rise)?,
            ]);
            let small = gate
                .as_ref()
                .map(|gate| &*gate.function)
                .filter(|function| function.arity <= TABLE_INPUTS);
            table_of.push(small.map(|function| {
                *starts.entry(function).or_insert_with(|| {
                    let start = tables.len() as u32;
                    let row = |word: u64| {
                        Guards::pack(function.eval(&|pin| Trit::unpack(word >> (2 * pin))))
                    };
                    tables.extend((0..1 << (2 * function.arity)).map(row));
                    start
                })
            }));
        }
        let inputs = Lists::new(
            rules
                .iter()
                .map(|gate| gate.iter().flat_map(|gate| gate.inputs.iter().copied())),
        );
        let reader = |net, gate| Reader {
            gate,
            pins: table_of[gate].map_or(0, |_| pin_bits(inputs.of(gate), net)),
        };
        let reading = crate::base::rules::readers(rules).into_iter_enumerated();
        let readers = Lists::new(
            reading.map(|(net, gates)| gates.into_iter().map(move |gate| reader(net, gate))),
        );
        let grants = rules
            .iter_enumerated()
            .filter_map(|(net, gate)| Some((net, &gate.as_ref()?.rivals)));
        let rivals = grants
            .filter(|grant| !grant.1.is_empty())
            .map(|(net, rivals)| (net, rivals.clone()))
            .collect();
        let functions = rules
            .iter()
            .map(|gate| gate.as_ref().map(|gate| gate.function.clone()))
            .collect();
        Ok(Self {
            time_base,
            filters_hazards,
            delay,
            rivals,
            functions,
            table_of,
            tables,
            inputs,
            readers,
        })
    }

    /// Changes to a time base whose tick divides the present one.
    pub(super) fn refine(&mut self, time_base: TimeBase) -> Result<()> {
        for delay in self.delay.iter_mut().flatten() {
            *delay = time_base.checked_ticks(self.time_base.length(*delay))?;
        }
        self.time_base = time_base;
        Ok(())
    }

    /// This circuit on another time base. `delay` gets each rule's gate, its value and its present delay.
    pub fn with_delays(
        &self,
        time_base: TimeBase,
        mut delay: impl FnMut(Net, bool, Ticks) -> Ticks,
    ) -> Self {
        let mut circuit = Self {
            time_base,
            ..self.clone()
        };
        for gate in self.nets().filter(|&net| self.is_driven(net)) {
            circuit.delay[gate] =
                [false, true].map(|value| delay(gate, value, self.delay(gate, value)));
        }
        circuit
    }

    pub fn len(&self) -> usize {
        self.delay.len()
    }

    /// The mean over all rules, in which the inputs count with no delay. It is a scale for
    /// heuristics.
    pub fn mean_delay(&self) -> Ticks {
        Ticks::mean(self.delay.iter().flatten().copied())
    }

    pub fn longest_delay(&self) -> Ticks {
        let delays = self.delay.iter().flatten().copied();
        delays.max().unwrap_or(Ticks::ZERO)
    }

    /// How long `gate` takes to reach `value` once its guard is true.
    #[inline]
    pub fn delay(&self, gate: Net, value: bool) -> Ticks {
        self.delay[gate][usize::from(value)]
    }

    pub fn nets(&self) -> impl DoubleEndedIterator<Item = Net> + Clone + use<> {
        index::first(self.len())
    }

    #[inline]
    pub fn is_driven(&self, net: Net) -> bool {
        self.delay[net][0] > Ticks::ZERO
    }

    /// Whether one of the nets that `gate` reads is an input of the circuit, or a constant.
    pub fn reads_an_input(&self, gate: Net) -> bool {
        self.inputs(gate).iter().any(|&net| !self.is_driven(net))
    }

    pub fn holds_state(&self, net: Net) -> bool {
        self.functions[net]
            .as_ref()
            .is_some_and(|function| function.holds_state)
    }

    pub fn function(&self, gate: Net) -> Option<&Function> {
        self.functions[gate].as_deref()
    }

    #[inline]
    pub fn inputs(&self, gate: Net) -> &[Net] {
        self.inputs.of(gate)
    }

    /// Each input of `gate`, with the bits of all the pins that it is on.
    pub fn pins(&self, gate: Net) -> impl Iterator<Item = (Net, u16)> {
        let small = self.table_of[gate].is_some();
        self.inputs(gate).iter().map(move |&net| {
            (
                net,
                if small {
                    pin_bits(self.inputs(gate), net)
                } else {
                    0
                },
            )
        })
    }

    #[inline]
    pub fn readers(&self, net: Net) -> &[Reader] {
        self.readers.of(net)
    }

    /// The guards of `gate` by packed inputs, if it is small enough to have a table.
    #[inline]
    pub fn table(&self, gate: Net) -> Option<&[Guards]> {
        self.table_of[gate].map(|start| &self.tables[start as usize..])
    }

    /// The row of the table of `gate` when each net has the given value, or 0 if it has no table.
    #[inline]
    pub fn row(&self, gate: Net, value: impl Fn(Net) -> Trit) -> u16 {
        let pins = self.pins(gate);
        pins.fold(0, |row, (net, bits)| row | value(net).on_every_pin() & bits)
    }

    /// Whether `gate` is a grant of a mutex whose action to `level` gives way to that of a rival.
    /// `is_due_to` tells whether a net is about to take a level in the same instant.
    pub fn loses_tie(
        &self,
        gate: Net,
        level: bool,
        is_due_to: &impl Fn(Net, bool) -> bool,
    ) -> bool {
        let wins = |rival: &Rival| {
            rival.wins_ties
                && level == rival.granted
                && is_due_to(rival.net, level)
                && !self.loses_tie(rival.net, level, is_due_to)
        };
        self.rivals
            .get(&gate)
            .is_some_and(|rivals| rivals.iter().any(wins))
    }

    /// The guards of `gate` when each net has the given value. Both are 0 for an input.
    #[inline]
    pub fn guards(&self, gate: Net, value: impl Fn(Net) -> Trit) -> Guards {
        let inputs = self.inputs(gate);
        match (self.table(gate), &self.functions[gate]) {
            (Some(table), _) => {
                table[inputs
                    .iter()
                    .rev()
                    .fold(0, |word, &net| word << 2 | value(net) as usize)]
            }
            (None, Some(function)) => Guards::pack(function.eval(&|pin| value(inputs[pin]))),
            (None, None) => Guards::pack([Trit::Zero; 2]),
        }
    }
}

fn pin_bits(inputs: &[Net], net: Net) -> u16 {
    inputs.iter().rev().fold(0, |bits, &input| {
        bits << 2 | if input == net { 0b11 } else { 0 }
    })
}
