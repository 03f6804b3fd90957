//! Finds a reset that is never released, which is a common reason for a stall.

use super::Plan;
use super::resets::{Reset, level_by_name};
use crate::base::Set;
use crate::base::rules::{Net, Trit};
use crate::design::netlist::{Design, Port};
use crate::design::recognize::Graph;
use crate::sim::{Channel, Circuit, forced_by};

/// A reset that stays asserted from time 0 on, with its level. `value` gives each input's last
/// value.
pub fn held_reset(
    design: &Design,
    graph: &Graph,
    circuit: &Circuit,
    plan: &Plan,
    value: impl Fn(Net) -> Trit,
) -> Option<Reset> {
    let environment = &plan.environment;
    let timed = environment.timed.iter();
    let later = timed.filter(|change| change.time.is_positive());
    let mut moving: Set<Net> = later.map(|change| change.net).collect();
    let played = environment.channels.iter().flat_map(Channel::all_driven);
    moving.extend(played.map(|idle| idle.net));

    let as_held_reset = |port: &Port| {
        let level = value(port.net).known()?;
        let forced = forced_by(circuit, port.net, level);
        let follows_port = |net: Net| net == port.net || forced.contains(&net);
        let is_set_or_cleared = |&gate: &Net| {
            graph
                .node(gate)
                .is_some_and(|node| node.controls().any(follows_port))
        };
        let is_reset = plan.known.resets.contains(&port.net)
            || level_by_name(&port.name).is_some()
            || forced.iter().any(is_set_or_cleared);
        // A reset decides more gates while it is asserted than while it is released.
        let is_held = is_reset && forced.len() > forced_by(circuit, port.net, !level).len();
        is_held.then_some(Reset {
            net: port.net,
            active: level,
        })
    };
    let inputs = design.ports.iter().filter(|port| port.input);
    inputs
        .filter(|port| !moving.contains(&port.net))
        .find_map(as_held_reset)
}
