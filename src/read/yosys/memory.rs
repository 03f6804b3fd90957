//! Memories that are only read, without a clock. `proc` makes them of `case` statements.

use super::json::{Cell, Memory, Module, Value};
use crate::base::{Name, limits};

/// The `$table` cell that does what a read port does, if `port` is one of such a memory.
pub fn as_table(module: &Module, port: &Cell) -> Option<Cell> {
    let is_plain = port.kind.starts_with("$memrd") && port.number("CLK_ENABLE")? == 0;
    let name = port.parameters.get("MEMID").filter(|_| is_plain)?.name();
    let memory = module.memories.get(&*name)?;
    let digits = contents(module, &name, memory)?;
    let count = |value: usize| Value::Number(value as i64);
    let parameters = [
        ("WIDTH", count(memory.width)),
        ("WORDS", count(memory.size)),
        ("ABITS", count(port.bits("ADDR").len())),
        ("FIRST", Value::Number(memory.start_offset)),
        ("INIT", Value::Text(binary_text(digits))),
    ];
    let connections = ["ADDR", "DATA"].map(|pin| (pin.into(), port.bits(pin).to_vec()));
    Some(Cell {
        kind: "$table".into(),
        parameters: parameters.map(|(key, value)| (key.into(), value)).into(),
        attributes: Default::default(),
        connections: connections.into(),
    })
}

/// The digits of all words of a memory. `None` if anything but constant initializers writes to it.
fn contents(module: &Module, name: &Name, memory: &Memory) -> Option<Vec<u8>> {
    let size = memory.width.checked_mul(memory.size)?;
    if size == 0 || size > limits::WIDTH.most {
        return None;
    }
    let is_writer = |cell: &&Cell| {
        let memory = cell.parameters.get("MEMID");
        memory.is_some_and(|other| other.name() == *name) && !cell.kind.starts_with("$memrd")
    };
    let mut writers: Vec<&Cell> = module.cells.values().filter(is_writer).collect();
    writers.sort_by_key(|cell| cell.number("PRIORITY"));
    let mut digits = vec![b'x'; size];
    for writer in writers {
        if !writer.kind.starts_with("$meminit") {
            return None;
        }
        let constant = |pin: &str| -> Option<Vec<u8>> {
            writer.bits(pin).iter().map(|bit| bit.digit()).collect()
        };
        let address = i64::from_str_radix(&binary_text(constant("ADDR")?), 2).ok()?;
        let word = usize::try_from(address.checked_sub(memory.start_offset)?).ok()?;
        let enabled = constant("EN")?;
        let written = digits.iter_mut().skip(word.saturating_mul(memory.width));
        for (place, (digit, given)) in written.zip(constant("DATA")?).enumerate() {
            if enabled
                .get(place % memory.width)
                .is_none_or(|&on| on == b'1')
            {
                *digit = given;
            }
        }
    }
    Some(digits)
}

/// Writes digits that are given least significant first as a binary number.
fn binary_text(digits: Vec<u8>) -> String {
    digits.into_iter().rev().map(char::from).collect()
}
