//! The `reset` key, and how a reset is told from other inputs.

use super::{Setup, values};
use crate::base::Result;
use crate::base::rules::{Net, NetLevel, Trit};
use crate::base::yaml::{Node, Value};
use crate::design::netlist::Design;
use crate::design::recognize::Graph;
use crate::sim::{Circuit, Start, forced_by, settle};

/// An input that resets the circuit while it has the level `active`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reset {
    pub net: Net,
    pub active: bool,
}

/// Reads the `reset` key: one reset or a list of them, each a name or a map of `net` and `active`.
pub fn read(
    setup: &Setup,
    design: &Design,
    circuit: &Circuit,
    assumptions: &mut Vec<String>,
) -> Result<Vec<Reset>> {
    let mut resets = Vec::new();
    // `none` says that there is no reset, unless a net has that name.
    let names_a_net = |node: &&Node| !node.is("none") || design.find("none").is_ok();
    for node in setup.items("reset").iter().filter(names_a_net) {
        let keys = matches!(node.value, Value::Map(_))
            .then(|| node.fields(&["net", "active"]))
            .transpose()?;
        let stated = keys
            .as_ref()
            .and_then(|keys| keys.get("active"))
            .map(values::polarity)
            .transpose()?;
        let names = keys.as_ref().map_or(Ok(node), |keys| keys.need("net"))?;
        values::inputs(design, names)?;
        for name in names.items() {
            let nets = values::inputs(design, name)?;
            let text = name.text()?;
            // Outside ACT a leading underscore need not mean anything, so the circuit has a say.
            let is_low = level_by_name(text) == Some(false)
                && (level_by_name(&without_underscore(text)) == Some(false)
                    || !likely_level(circuit, nets[0], false));
            if stated.is_none() && is_low {
                assumptions.push(format!(
                    "the reset `{text}` is active low, as its name says"
                ));
            }
            resets.extend(nets.into_iter().map(|net| Reset {
                net,
                active: stated.unwrap_or(!is_low),
            }));
        }
    }
    Ok(resets)
}

/// The value of `reset` that gives these.
pub fn to_node(design: &Design, resets: &[Reset]) -> Node {
    let node = |reset: &Reset| {
        let port = design
            .ports
            .iter()
            .find(|port| port.input && port.net == reset.net);
        let name = port.map_or(design.name(reset.net), |port| &port.name);
        Node::map_of([
            ("net", name.into()),
            ("active", if reset.active { "high" } else { "low" }.into()),
        ])
    };
    if let [only] = resets {
        node(only)
    } else {
        Node::list_of(resets.iter().map(node))
    }
}

/// The last part of a dotted name, without the underscores that it starts with.
fn without_underscore(name: &str) -> String {
    name.rsplit('.')
        .next()
        .unwrap_or(name)
        .trim_start_matches('_')
        .into()
}

/// If `name` is that of a reset: whether it says that the reset is active high.
pub fn level_by_name(name: &str) -> Option<bool> {
    let name = name.rsplit('.').next().unwrap_or(name).to_lowercase();
    let (before, after) = ["reset", "rst"]
        .into_iter()
        .find_map(|word| name.split_once(word))?;
    let separate = (matches!(
        before.trim_start_matches('_'),
        "" | "n" | "a" | "an" | "p" | "s"
    ) || before.ends_with('_'))
        && (matches!(after, "" | "n" | "b" | "ni") || after.starts_with('_'));
    separate.then(|| {
        !name.starts_with('_')
            && !matches!(before.trim_matches('_'), "n" | "an")
            && !matches!(after.trim_matches('_'), "n" | "b" | "l" | "ni" | "bar")
    })
}

/// How many nets start at X if `net` has `level`, and the other inputs are 0.
pub fn unknown_with(circuit: &Circuit, net: Net, level: bool) -> usize {
    let start = Start {
        pinned: vec![NetLevel { net, level }],
        ..Start::default()
    };
    let values = settle(circuit, &start);
    values.into_iter().filter(|&value| value == Trit::X).count()
}

/// The level at which a reset leaves fewer nets at X. If that does not decide, the level at which
/// it forces more gates by itself does, and then the `expected` one.
pub fn likely_level(circuit: &Circuit, net: Net, expected: bool) -> bool {
    let effect = |level| {
        (
            std::cmp::Reverse(unknown_with(circuit, net, level)),
            forced_by(circuit, net, level).len(),
        )
    };
    if effect(expected) >= effect(!expected) {
        expected
    } else {
        !expected
    }
}

/// The level at which an input by itself decides more state-holding gates than at the other.
pub fn forcing_level(circuit: &Circuit, graph: &Graph, net: Net) -> Option<bool> {
    let [low, high] = [false, true].map(|level| {
        forced_by(circuit, net, level)
            .into_iter()
            .filter(|&gate| graph.holds_state(gate))
            .count()
    });
    (low != high).then_some(high > low)
}
