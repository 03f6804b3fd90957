//! Memories that are only read, without a clock. `proc` makes them of `case` statements.

use super::json::{Bit, Cell, Module, Value};
use crate::base::limits;

/// The `$table` cell that does what a read port does, if `port` is one of such a memory.
pub fn as_table(module: &Module, port: &Cell) -> Option<Cell> {
    let is_plain = port.kind.starts_with("$memrd") && port.number("CLK_ENABLE")? == 0;
    let name = port.parameters.get("MEMID").filter(|_| is_plain)?.name();
    let memory = module.memories.get(&*name)?;
    let size = memory
        .width
        .checked_mul(memory.size)
        .filter(|&size| size > 0 && size <= limits::WIDTH.most)?;
    let users = module.cells.values().filter(|cell| {
        cell.parameters
            .get("MEMID")
            .is_some_and(|other| other.name() == name)
    });
    let mut fillers: Vec<&Cell> = users
        .filter(|cell| !cell.kind.starts_with("$memrd"))
        .collect();
    fillers.sort_by_key(|cell| cell.number("PRIORITY"));
    let mut digits = vec![b'x'; size];
    for filler in fillers {
        let constant = |pin: &str| {
            filler
                .bits(pin)
                .iter()
                .map(|bit| {
                    if let Bit::Const(digit) = bit {
                        Some(*digit)
                    } else {
                        None
                    }
                })
                .collect::<Option<Vec<u8>>>()
        };
        let address: String = constant("ADDR")
            .filter(|_| filler.kind.starts_with("$meminit"))?
            .into_iter()
            .rev()
            .map(char::from)
            .collect();
        let word = usize::try_from(
            i64::from_str_radix(&address, 2)
                .ok()?
                .checked_sub(memory.start_offset)?,
        )
        .ok()?;
        let enabled = constant("EN")?;
        for (place, (digit, given)) in digits
            .iter_mut()
            .skip(word.saturating_mul(memory.width))
            .zip(constant("DATA")?)
            .enumerate()
        {
            if enabled
                .get(place % memory.width)
                .is_none_or(|&on| on == b'1')
            {
                *digit = given;
            }
        }
    }
    let count = |value: usize| Value::Number(value as i64);
    let parameters = [
        ("WIDTH", count(memory.width)),
        ("WORDS", count(memory.size)),
        ("ABITS", count(port.bits("ADDR").len())),
        ("FIRST", Value::Number(memory.start_offset)),
        (
            "INIT",
            Value::Text(digits.into_iter().rev().map(char::from).collect()),
        ),
    ];
    Some(Cell {
        kind: "$table".into(),
        parameters: parameters
            .into_iter()
            .map(|(key, value)| (key.into(), value))
            .collect(),
        attributes: Default::default(),
        connections: ["ADDR", "DATA"]
            .into_iter()
            .map(|pin| (pin.into(), port.bits(pin).to_vec()))
            .collect(),
    })
}
