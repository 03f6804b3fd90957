//! Reduces the gates inside a cell to one pair of rules for each output. A loop becomes state.

use super::cone::Inside;
use crate::base::{Map, Name};
use crate::hdl::Direction;
use crate::library::{Cell, Origin, Output, Pin, PinOrder, SupplyPin};
use crate::netlist::{Start, TopPort, Wire};
use crate::rules::{Drive, Function};
use petgraph::graphmap::DiGraphMap;

impl Inside<'_> {
    /// `None` if some output has more than one bit of state behind it, or too many inputs.
    pub fn cell(&self) -> Option<Cell> {
        let netlist = self.netlist;
        let (mut pins, mut wires, mut names) = (Vec::new(), Vec::new(), Vec::<Name>::new());
        for &TopPort { signal, direction } in &netlist.ports {
            let signal = &netlist.names.signals[signal];
            let output = direction == Direction::Output
                || direction == Direction::Inout && self.gate(netlist.root(signal.first)).is_some();
            pins.push(Pin {
                name: signal.name.clone(),
                width: signal.shape.width(),
                output,
            });
            wires.extend(signal.wires().map(|wire| (wire, output)));
            names.extend(
                signal
                    .wires()
                    .map(|wire| netlist.names.bit_name(signal, wire).into()),
            );
        }
        let pin_of: Map<Wire, usize> = wires
            .iter()
            .enumerate()
            .filter(|(_, wire)| !wire.1)
            .map(|(bit, wire)| (netlist.root(wire.0), bit))
            .collect();
        let mut supplies: Vec<_> = netlist
            .supplies
            .iter()
            .filter_map(|supply| {
                Some(SupplyPin {
                    bit: *pin_of.get(&netlist.root(supply.wire))?,
                    level: Some(supply.level),
                })
            })
            .collect();
        let mut reads = DiGraphMap::<Wire, ()>::new();
        for gate in &netlist.gates {
            reads.extend(
                gate.inputs
                    .iter()
                    .map(|&input| (netlist.root(input), netlist.root(gate.output))),
            );
        }
        let mut outputs = Vec::new();
        for (bit, &(wire, _)) in wires
            .iter()
            .enumerate()
            .filter(|(_, wire)| wire.1 && self.sources.contains_key(&netlist.root(wire.0)))
        {
            reads.add_node(netlist.root(wire));
            let cone = self.cone(&reads, netlist.root(wire), &pin_of)?;
            let (mut table, inverted) =
                Drive::table_with_state(cone.inputs.len(), |row, state| cone.step(row, state))?;
            let variables: Vec<usize> = cone.inputs.iter().map(|input| pin_of[input]).collect();
            supplies.extend(take_supplies(&mut table, &variables));
            let (function, mut delays) = (Function::from_table(&table), cone.delays());
            cone.add_paths(wire, &function, &mut delays);
            let start = netlist.starts.iter().rev().find_map(
                |&Start {
                     wire: started,
                     value,
                 }| {
                    match Some(netlist.root(started)) {
                        root if root == Some(cone.output) => Some(value),
                        root => (root == cone.state).then_some(value != inverted),
                    }
                },
            );
            let origin = if cone
                .gates
                .iter()
                .any(|gate| gate.model.origin == Origin::Library)
            {
                Origin::Library
            } else {
                Origin::Verilog
            };
            outputs.push(Output {
                start,
                ..Output::new(bit, &function, &variables, &names, &delays, origin)
            });
        }
        Some(Cell {
            pins,
            order: PinOrder::Stated,
            outputs,
            supplies,
        })
    }
}

/// Finds the power pins: the inputs that must have one level for the output to be anything but x.
/// The table then no longer depends on them. `bits` has the pin bit of each of its variables.
fn take_supplies(table: &mut [Drive], bits: &[usize]) -> Vec<SupplyPin> {
    let mut supplies = Vec::new();
    let rows = 0..table.len();
    for (variable, &bit) in bits.iter().enumerate() {
        let rows_at = |level: bool| {
            rows.clone()
                .filter(move |row| (row >> variable & 1 == 1) == level)
        };
        let is_dead_at = |level| rows_at(level).all(|row| table[row] == Drive::Undefined);
        let level = match (is_dead_at(false), is_dead_at(true)) {
            (true, false) => true,
            (false, true) => false,
            _ => continue,
        };
        for row in rows_at(!level) {
            table[row] = table[row ^ 1 << variable];
        }
        supplies.push(SupplyPin {
            bit,
            level: Some(level),
        });
    }
    supplies
}
