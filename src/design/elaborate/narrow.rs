//! Narrows Yosys's word-level cells to the bits that vary.
//!
//! An index such as `3 - i` is a 32-bit cell, although nearly all its bits are constants or copies
//! of a sign. With every bit as an input, no gate after it would have a truth table.

use super::Elaborator;
use super::logic::Bit;
use super::ports::Port;
use crate::base::{Map, Name, Result, limits};
use crate::design::netlist::Wire;
use crate::read::hdl::Instance;
use crate::read::library::Cell;
use std::collections::hash_map::Entry;

/// One bit of a pin.
#[derive(Clone, Debug)]
pub struct PinBit {
    pin: Name,
    place: usize,
}

/// What is known of one bit of an input pin.
#[derive(Debug)]
pub struct Binding {
    bit: PinBit,
    known: Known,
}

/// Why a bit need not be an input of its own.
#[derive(Debug)]
enum Known {
    Constant(bool),
    /// It is on the same wire as this earlier bit.
    CopyOf(PinBit),
}

/// Whether a cell is one of Yosys's word-level cells, such as `$add`, and not a gate such as
/// `$_AND_`.
pub fn is_word_cell(name: &str) -> bool {
    name.starts_with('$') && !name.starts_with("$_")
}

impl Elaborator<'_> {
    /// What is known of the inputs of a word-level cell that has too many for a truth table.
    pub fn bindings(&mut self, instance: &Instance) -> Result<Vec<Binding>> {
        let mut bindings = Vec::new();
        if !is_word_cell(&instance.cell) {
            return Ok(bindings);
        }
        let mut first_on_wire = Map::<Wire, PinBit>::default();
        let mut input_bits = 0;
        for connection in &instance.connections {
            let (Some(pin), Some(expr)) = (&connection.name, &connection.value) else {
                continue;
            };
            let values = self.own_bits(expr)?.bits;
            if matches!(&**pin, "Y" | "Q" | "DATA") {
                continue;
            }
            input_bits += values.len();
            for (place, value) in values.into_iter().enumerate() {
                let bit = PinBit {
                    pin: pin.clone(),
                    place,
                };
                let known = match value {
                    Bit::Wire(wire) => match first_on_wire.entry(wire) {
                        Entry::Occupied(earlier) => Some(Known::CopyOf(earlier.get().clone())),
                        Entry::Vacant(slot) => {
                            slot.insert(bit.clone());
                            None
                        }
                    },
                    _ => value.known().map(Known::Constant),
                };
                bindings.extend(known.map(|known| Binding { bit, known }));
            }
        }
        if input_bits <= limits::TABLE_INPUTS.most {
            bindings.clear();
        }
        Ok(bindings)
    }

    /// Makes the module that is being elaborated read its inputs as they are bound.
    pub fn apply_bindings(&mut self, ports: &[Port]) {
        let wire = |PinBit { pin, place }: &PinBit| {
            ports
                .iter()
                .find(|port| port.name == *pin)?
                .signal
                .wires()
                .nth(*place)
        };
        for Binding { bit, known } in std::mem::take(&mut self.bound) {
            let value = match known {
                Known::Constant(value) => Some(value.into()),
                Known::CopyOf(other) => wire(&other).map(Bit::Wire),
            };
            self.fixed.extend(wire(&bit).zip(value));
        }
    }

    /// Joins the outputs of a wide cell that repeat an earlier one, and returns their places.
    /// Later cells then see those as copies, and the constant outputs as constants.
    pub fn merge_outputs(&mut self, cell: &Cell, wires: &[Wire]) -> Vec<usize> {
        let mut merged = Vec::new();
        if cell.outputs.len() <= limits::TABLE_INPUTS.most {
            return merged;
        }
        let mut first = Map::default();
        for output in &cell.outputs {
            let wire = wires[output.bit];
            let function = &output.model.function;
            let inputs: Vec<Wire> = output.inputs.iter().map(|&bit| wires[bit]).collect();
            let earlier = *first.entry((function, inputs)).or_insert(wire);
            if let Some(value) = function.constant() {
                self.fixed.insert(wire, value.into());
            } else if earlier != wire && !function.holds_state {
                self.fixed.insert(wire, Bit::Wire(earlier));
                self.netlist.join(wire, earlier);
                merged.push(output.bit);
            }
        }
        merged
    }
}
