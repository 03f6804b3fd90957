//! The `init` and `inputs` keys: values that nets have at the start, and at given times.

use super::values::{self, misfit};
use crate::base::rules::{Net, NetLevel};
use crate::base::yaml::{Node, Value};
use crate::base::{Femtos, Result, Unit};
use crate::design::netlist::{Design, Driver};
use crate::sim::Change;

/// The start values that the entries of `init` give.
pub fn start_values(entries: &[(Node, Node)], design: &Design) -> Result<Vec<NetLevel>> {
    let mut pinned = Vec::new();
    for (name, value) in entries {
        let nets = values::valued(design, name, values::nets(design, name)?)?;
        for bit in values::bits(value, &nets)? {
            if design.net(bit.net).driver == Driver::Constant(!bit.level) {
                let tied = u8::from(!bit.level);
                let message = format!("`{}` is tied to {tied}", design.name(bit.net));
                return Err(misfit(name, message, "leave it out of `init`"));
            }
            pinned.push(bit);
        }
    }
    Ok(pinned)
}

/// The changes that one entry of `inputs` gives its `nets`. The entry is a list of pairs of time
/// and value, or a single such pair, or just a value for time 0.
pub fn timed_changes(entry: &Node, nets: &[Net], unit: Unit) -> Result<Vec<Change<Femtos>>> {
    let is_scalar = |item: &Node| matches!(item.value, Value::Scalar(_));
    let is_single = entry.items().iter().all(is_scalar);
    let steps = if is_single {
        std::slice::from_ref(entry)
    } else {
        entry.items()
    };
    let mut changes = Vec::new();
    let mut previous = None;
    for step in steps {
        let (time, value) = match step.items() {
            [value] if is_single && is_scalar(step) => (Femtos::ZERO, value),
            [time, value] => (time.read(|text| unit.time(text))?, value),
            _ => return Err(step.expected("a pair of time and value, as in [[0, 1], [120, 0]]")),
        };
        if previous.is_some_and(|previous| previous >= time) {
            let message = "this time is not after the one before it".into();
            let help = "list an input's changes in order of time";
            return Err(misfit(step, message, help));
        }
        previous = Some(time);
        for NetLevel { net, level } in values::bits(value, nets)? {
            changes.push(Change {
                time,
                net,
                value: level.into(),
            });
        }
    }
    Ok(changes)
}
