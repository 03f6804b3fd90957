//! Writes the cells of a sketch as a YAML library.

use super::sketch::{Cell, Kind, Part, Sketch};
use crate::base::Unit;
use crate::base::yaml::Node;

/// Each cell gets the delays of its typical part.
pub fn write(sketch: &Sketch, unit: Unit) -> String {
    let mut text = format!("time_unit: {unit}\ncells:\n");
    for (index, cell) in sketch
        .cells
        .iter_enumerated()
        .filter(|(_, cell)| cell.kind != Kind::Instant)
    {
        if let Some(part) = sketch.typical(|part| part.cell == index) {
            text += &format!(
                "  {}:\n{}",
                Node::from(&*cell.name).flow(),
                entry(cell, part, unit)
            );
        }
    }
    text
}

fn entry(cell: &Cell, part: &Part, unit: Unit) -> String {
    let pins = |pins: &[String]| Node::list_of(pins.iter().map(|pin| Node::from(&**pin))).flow();
    let delays = |output: usize| part.timing[output].delay.map(|delay| unit.number(delay));
    if cell.kind == Kind::Mutex {
        let ([fall, rise], (grants, requests)) = (delays(0), cell.pins.split_at(2));
        return format!(
            "    mutex: {{requests: {}, grants: {}}}\n    rise: {rise}\n    fall: {fall}\n",
            pins(requests),
            pins(grants)
        );
    }
    let mut text = format!("    pins: {}\n    outputs:\n", pins(&cell.pins));
    for (place, output) in cell.outputs.iter().enumerate() {
        let pin = |variable: usize| cell.pins[output.variables[variable]].clone();
        let [down, up] = output
            .function
            .guards
            .each_ref()
            .map(|guard| guard.text(&pin));
        let function = match output.function.holds_state {
            true => format!("up: \"{up}\", down: \"{down}\""),
            false => format!("function: \"{up}\""),
        };
        let [fall, rise] = delays(place);
        text += &format!(
            "      {}: {{{function}, rise: {rise}, fall: {fall}}}\n",
            Node::from(&*cell.pins[place]).flow()
        );
    }
    text
}
