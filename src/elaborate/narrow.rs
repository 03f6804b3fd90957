//! Narrows Yosys's word-level cells to the bits that vary.
//!
//! An index such as `3 - i` is a 32-bit cell, although nearly all its bits are constants or copies
//! of a sign. With every bit as an input, no gate after it would have a truth table.

use super::Elaborator;
use super::logic::Bit;
use super::ports::Port;
use crate::base::{Map, Name, Result, limits};
use crate::hdl::Instance;
use crate::library::Cell;
use crate::netlist::Wire;
use std::collections::hash_map::Entry;

/// A bit of a pin: the pin's name, and the bit's place in it.
pub type PinBit = (Name, usize);

/// What is known of a bit of an input pin.
#[derive(Clone, Debug)]
pub enum Binding {
    Constant(bool),
    CopyOf(PinBit),
}

pub type Bindings = Vec<(PinBit, Binding)>;

pub fn is_word_cell(name: &str) -> bool {
    name.starts_with('$') && !name.starts_with("$_")
}

impl Elaborator<'_> {
    /// What is known of the inputs of a word-level cell that has too many for a truth table.
    pub fn bindings(&mut self, instance: &Instance) -> Result<Bindings> {
        let (mut bindings, mut first, mut width) = (Vec::new(), Map::<Wire, PinBit>::default(), 0);
        for connection in instance
            .connections
            .iter()
            .filter(|_| is_word_cell(&instance.cell))
        {
            let (Some(pin), Some(expr)) = (&connection.name, &connection.value) else {
                continue;
            };
            let is_input = !matches!(&**pin, "Y" | "Q" | "DATA");
            for (place, bit) in self
                .own_bits(expr)?
                .bits
                .into_iter()
                .enumerate()
                .filter(|_| is_input)
            {
                let binding = match bit {
                    Bit::Wire(wire) => match first.entry(wire) {
                        Entry::Occupied(earlier) => Some(Binding::CopyOf(earlier.get().clone())),
                        Entry::Vacant(slot) => {
                            slot.insert((pin.clone(), place));
                            None
                        }
                    },
                    _ => bit.known().map(Binding::Constant),
                };
                bindings.extend(binding.map(|binding| ((pin.clone(), place), binding)));
                width += 1;
            }
        }
        Ok(if width > limits::TABLE_INPUTS.most {
            bindings
        } else {
            Vec::new()
        })
    }

    /// Makes the module that is being elaborated read its inputs as they are bound.
    pub fn apply_bindings(&mut self, ports: &[Port]) {
        let wire = |(pin, place): &PinBit| {
            ports
                .iter()
                .find(|port| port.name == *pin)?
                .signal
                .wires()
                .nth(*place)
        };
        for (bit, binding) in std::mem::take(&mut self.bound) {
            let value = match binding {
                Binding::Constant(value) => Some(value.into()),
                Binding::CopyOf(other) => wire(&other).map(Bit::Wire),
            };
            self.fixed.extend(wire(&bit).zip(value));
        }
    }

    /// Joins the outputs of a wide cell that repeat an earlier one, and returns their places.
    /// Later cells then read those, and the constant ones, as what they are.
    pub fn merge_outputs(&mut self, cell: &Cell, wires: &[Wire]) -> Vec<usize> {
        let (mut first, mut merged) = (Map::default(), Vec::new());
        for output in cell
            .outputs
            .iter()
            .filter(|_| cell.outputs.len() > limits::TABLE_INPUTS.most)
        {
            let (wire, function) = (wires[output.bit], &output.model.function);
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
