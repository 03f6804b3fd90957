//! Interlocks latches: a rail that has become valid keeps the other rails of its digit from following.
//!
//! That takes no further net. It removes the errors from a second rail, but a wrong rail that comes
//! first now wins, and gives a wrong token that nothing shows.

use super::sketch::{Cell, Output, Part, Sketch, numbered};
use crate::base::rules::{Function, Guard, Net};
use crate::design::netlist::PinTiming;
use std::sync::Arc;

/// A digit whose rails are each driven by a latch with one output.
pub struct LatchedDigit {
    pub rails: Vec<Net>,
    /// The level that only one rail has at a time.
    pub valid: bool,
}

/// Gives each latch a variant of its cell with a further pin for each other rail, and the same delays.
pub fn interlock(sketch: &Sketch, digits: &[LatchedDigit]) -> Sketch {
    let (mut sketch, drivers) = (sketch.clone(), sketch.drivers());
    for digit in digits {
        for &rail in &digit.rails {
            let Some(index) = drivers[rail] else { continue };
            let mut part: Part = sketch.parts[index].clone();
            let others = digit.rails.iter().filter(|&&other| other != rail);
            part.pins.extend(others);
            let cell = locked(sketch.cell(&part), digit.rails.len() - 1, digit.valid);
            let pins = &mut part.timing[0].pins;
            if !pins.is_empty() {
                pins.resize(cell.outputs[0].variables.len(), PinTiming::default());
            }
            part.cell = sketch.add_cell(cell);
            sketch.parts[index] = part;
        }
    }
    sketch
}

/// `cell` with `locks` further pins, each of which keeps it from becoming `valid` while it is so itself.
fn locked(cell: &Cell, locks: usize, valid: bool) -> Cell {
    let Output {
        function,
        variables,
    } = &cell.outputs[0];
    let (mut pins, mut variables, mut guards) = (
        cell.pins.clone(),
        variables.clone(),
        function.guards.clone(),
    );
    for _ in 0..locks {
        let guard = &mut guards[usize::from(valid)];
        *guard = Guard::all([guard.clone(), Guard::Is(variables.len(), !valid)]);
        variables.push(pins.len());
        pins.push(numbered("L", |name| pins.iter().all(|pin| pin != name)));
    }
    let [down, up] = guards;
    let function = Arc::new(Function::written(variables.len(), down, up));
    Cell {
        name: format!("{}_locked", cell.name),
        original: cell.original.clone(),
        kind: cell.kind,
        pins,
        outputs: vec![Output {
            function,
            variables,
        }],
    }
}
