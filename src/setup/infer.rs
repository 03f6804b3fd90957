//! Infers the `reset` and `channels` keys, in the form that a setup file would give them.

use super::ports::{self, Group};
use crate::base::yaml::Node;
use crate::base::{Diagnostic, Result, some_of};
use crate::hdl::Hint;
use crate::netlist::{Design, Port, split_index};
use crate::rules::{Net, Trit};
use crate::sim::{Circuit, Start, settle};

/// If `name` is that of a reset: whether it says that the reset is active high.
pub fn as_reset(name: &str) -> Option<bool> {
    let name = name.to_lowercase();
    let (before, after) = ["reset", "rst"].into_iter().find_map(|word| name.split_once(word))?;
    let separate = (matches!(before, "" | "n" | "a" | "an" | "p") || before.ends_with('_'))
        && (matches!(after, "" | "n" | "b" | "ni") || after.starts_with('_'));
    separate.then(|| {
        !matches!(before.trim_matches('_'), "n" | "an")
            && !matches!(after.trim_matches('_'), "n" | "b" | "l" | "ni" | "bar")
    })
}

/// The reset among the inputs that `is_free`. It is active at the level that leaves fewer nets at X.
pub fn reset(design: &Design, circuit: &Circuit, is_free: impl Fn(Net) -> bool) -> Result<Option<Node>> {
    let usable = |port: &&Port| port.input && design.net(port.net).read && is_free(port.net);
    let named = |port: &&Port| port.hint == Some(Hint::Reset) || as_reset(&port.name).is_some();
    let port = match design.ports.iter().filter(usable).filter(named).collect::<Vec<_>>()[..] {
        [] => return Ok(None),
        [port] => port,
        ref several => {
            let message =
                format!("cannot tell which port is the reset: {}", some_of(several.iter().map(|port| &port.name)));
            return Err(Diagnostic::new("cannot-infer", message)
                .help("give `reset` in a setup file, and drive the others under `inputs`"));
        }
    };
    let by_name = as_reset(&port.name).unwrap_or(true);
    let unknown = |level| {
        settle(circuit, &Start { pinned: vec![(port.net, level)], default: None })
            .iter()
            .filter(|&&value| value == Trit::X)
            .count()
    };
    let active = by_name == (unknown(by_name) <= unknown(!by_name));
    Ok(Some(Node::map_of([("net", port.name.as_str().into()), ("active", if active { "high" } else { "low" }.into())])))
}

/// The channels that the ports suggest. `start` is the start with the reset asserted.
pub fn channels(design: &Design, circuit: &Circuit, start: &Start) -> Result<Vec<Node>> {
    let groups = ports::groups(design)?;
    // A source's acknowledge is idle in the empty circuit. Sinks are taken to follow the same convention.
    let values = settle(circuit, start);
    let seen_low = |group: &Group| values[group.acks[0].net as usize].known().filter(|_| group.source);
    let sources_low = groups.iter().any(|group| group.source)
        && groups.iter().filter(|group| group.source).all(|group| seen_low(group) == Some(true));
    let channel = |group: &Group| {
        let rails = |field: &ports::Field| {
            Node::list_of(
                (0..field.base()).map(|value| bus(design, field.digits.values().map(|rails| rails[&value]).collect())),
            )
        };
        let mut keys = vec![
            ("role", if group.source { "source" } else { "sink" }.into()),
            ("data", Node::map_of(group.fields.iter().map(|field| (field.name.as_str(), rails(field))))),
            ("ack", bus(design, group.acks.clone())),
        ];
        keys.extend((group.low || seen_low(group).unwrap_or(sources_low)).then(|| ("ack_active", "low".into())));
        keys.extend(group.source.then(|| ("tokens", "random".into())));
        Node::map_of(keys)
    };
    Ok(groups.iter().map(channel).collect())
}

/// One name for all of `ports` if there is one, or else a list.
fn bus(design: &Design, ports: Vec<&Port>) -> Node {
    let is_whole =
        |name: &String| design.find(name).is_ok_and(|nets| nets.into_iter().eq(ports.iter().map(|port| port.net)));
    let stem = split_index(&ports[0].name).map(|(stem, _)| stem);
    match stem.into_iter().chain([ports[0].name.clone()]).find(is_whole) {
        Some(name) => name.as_str().into(),
        None => Node::list_of(ports.iter().map(|port| port.name.as_str().into())),
    }
}
