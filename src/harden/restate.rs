//! The keys that a new setup must state anew to mean what the user's own did.

use crate::base::yaml::Node;
use crate::base::{Femtos, Result};
use crate::job::run::Simulated;
use crate::job::setup::{Frequency, GivenFault, Setting, Setup};
use crate::sim::Ticks;
use std::path::Path;

/// A file of the user's stays where it is.
pub fn absolute(path: &Path) -> Node {
    Node::from(&*path.canonicalize().unwrap_or(path.into()).to_string_lossy())
}

/// A key with the files that a `setup` has under it.
pub fn paths(setup: &Setup, key: &'static str) -> Result<Option<Setting>> {
    let path = |node: &Node| {
        let (file, scope) = setup.scoped_file(node)?;
        let path = if file.is("builtin") {
            file.clone()
        } else {
            absolute(&setup.path(file)?)
        };
        Ok(scope.map_or(path.clone(), |scope| {
            Node::map_of([("file", path), ("scope", scope.clone())])
        }))
    };
    let paths: Vec<Node> = setup.items(key).iter().map(path).collect::<Result<_>>()?;
    let value = match paths.first() {
        Some(only) if ["stimulus", "placement"].contains(&key) => Some(only.clone()),
        first => first.map(|_| Node::list_of(paths.iter().cloned())),
    };
    Ok(value.map(|value| Setting::new(key, value)))
}

/// The key with the widths of pulses, which become so many times as wide. A default is then written out, as the new
/// design may have another. `rates` restates those of a fault.
pub fn faults(
    run: &Simulated,
    widening: Option<f64>,
    rates: &dyn Fn(&Node) -> Result<Node>,
) -> Result<Option<Setting>> {
    let time_base = run.circuit.time_base;
    let text = |width: Femtos| {
        let ticks = Ticks::new(
            (time_base.ticks(width).count() as f64 * widening.unwrap_or(1.0)).ceil() as i64,
        );
        run.setup.unit.number(time_base.length(ticks)).to_string()
    };
    let width = |given: &GivenFault| match &Vec::from_iter(given.lengths().map(text))[..] {
        _ if widening.is_none() => given.width.clone(),
        [] => None,
        [only] => Some(Node::from(&**only)),
        _ if widening == Some(1.0) => given.width.clone(),
        all => Some(Node::map_of(all.iter().zip(&given.widths).map(
            |(width, part)| (&**width, Node::from(&*part.share.to_string())),
        ))),
    };
    let mut entries = Vec::new();
    for given in &run.given_faults {
        let Some(mut entry) = given.entry.clone() else {
            return Ok(width(given).map(|width| Setting::new("pulse_width", width)));
        };
        if let Some(width) = width(given) {
            *entry.child_mut("pulse_width")? = width;
        }
        if let Frequency::Rates(given) = &given.frequency {
            *entry.child_mut("rates")? = rates(given)?;
        }
        entries.push(entry);
    }
    Ok(Some(Setting::new("faults", Node::list_of(entries))))
}
