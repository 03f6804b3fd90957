//! What the structure around the ports says about them: which are rails of one digit, and which
//! handshake wire lies nearest to a digit.

use super::detectors::Completion;
use super::digits::{Digits, latch_inputs};
use super::graph::Graph;
use super::known::Known;
use super::sums::Sums;
use crate::base::rules::{Net, NetLevel};
use crate::base::{Map, Set, TiSlice, index_type};
use crate::design::netlist::{Design, Driver, Port};
use indexmap::{IndexMap, IndexSet};
use std::collections::BTreeSet;

index_type! {
    /// A port of the design.
    pub struct PortIndex;
}

/// The design's ports, as a list that takes a [`PortIndex`].
pub fn ports_of(design: &Design) -> &TiSlice<PortIndex, Port> {
    TiSlice::from_ref(&design.ports)
}

/// Which way a search goes through the gates.
#[derive(Clone, Copy)]
pub enum Direction {
    /// From a net to the gates that read it.
    Downstream,
    /// From a gate to its inputs.
    Upstream,
}

/// The ports, sorted by what the gates around them say.
pub struct Interface {
    /// The digits among the inputs, and among the outputs. Their rails are in no particular order.
    pub inputs: Vec<Vec<PortIndex>>,
    pub outputs: Vec<Vec<PortIndex>>,
    /// Outputs that show something from the middle of the circuit: the rails of a digit that is
    /// latched again before it leaves, or a part of a detector whose result is a port too.
    pub internal: Set<PortIndex>,
}

impl Interface {
    pub fn find(design: &Design, graph: &Graph, resets: &[Net]) -> Self {
        let sums = &Sums::new(graph, resets);
        let digits = &Digits::find(design, sums, &Known::default());
        let completion = &Completion::find(sums, digits);
        let ports = ports_of(design);
        // The first input, and the first output, that is high when an origin has a level.
        let mut input_at: Map<NetLevel, PortIndex> = Map::default();
        let mut output_at: Map<NetLevel, PortIndex> = Map::default();
        for (index, port) in ports.iter_enumerated() {
            if !sums.is_reset(port.net) {
                let side = if port.input {
                    &mut input_at
                } else {
                    &mut output_at
                };
                side.entry(sums.behind(NetLevel::high(port.net)))
                    .or_insert(index);
            }
        }
        let on_ports = |side: &Map<NetLevel, PortIndex>, rails: &[NetLevel]| -> Option<Vec<_>> {
            rails.iter().map(|rail| side.get(rail).copied()).collect()
        };
        let all = || digits.rails.keys().map(|digit| digits.active(digit));
        let latched = all().filter_map(|rails| latch_inputs(sums, rails));
        let candidates = all()
            .map(<[NetLevel]>::to_vec)
            .chain(latched)
            .chain(minterm_inputs(design, sums));
        let mut claimed = Set::default();
        let mut is_new = |rails: &Vec<PortIndex>| {
            let is_new = rails.iter().all(|rail| !claimed.contains(rail));
            claimed.extend(rails.iter().copied().filter(|_| is_new));
            is_new
        };
        let inputs = candidates
            .filter_map(|rails| on_ports(&input_at, &rails))
            .filter(&mut is_new)
            .collect();
        let outputs: Vec<Vec<PortIndex>> = all()
            .filter_map(|rails| on_ports(&output_at, rails))
            .filter(&mut is_new)
            .collect();

        let origin = |port: PortIndex| sums.origin(ports[port].net);
        let latches = outputs
            .iter()
            .flatten()
            .map(|&port| origin(port))
            .filter(|&net| graph.holds_state(net));
        let mut inner = upstream(graph, latches, |net| !completion.contains(net));
        let results = ports
            .keys()
            .map(origin)
            .filter(|&net| completion.is_signal(net));
        inner.extend(upstream(graph, results, |net| completion.contains(net)));
        let internal = ports
            .keys()
            .filter(|&port| !ports[port].input && inner.contains(&origin(port)));
        Self {
            inputs,
            outputs,
            internal: internal.collect(),
        }
    }
}

/// The digits among inputs that go straight into minterm logic. There, each rail of a digit meets
/// the same rails of other digits, and none of its own digit.
fn minterm_inputs(design: &Design, sums: &Sums) -> Vec<Vec<NetLevel>> {
    let mut by_partners: IndexMap<BTreeSet<Net>, Vec<NetLevel>> = IndexMap::new();
    for net in design
        .all()
        .filter(|&net| design.net(net).driver == Driver::Input && !sums.is_reset(net))
    {
        let gates = sums
            .consumers(net)
            .into_iter()
            .filter(|&gate| sums.graph.holds_state(gate));
        let inputs = gates
            .filter_map(|gate| sums.graph.node(gate))
            .flat_map(|node| node.data());
        let partners = inputs
            .map(|input| sums.origin(input))
            .filter(|&other| other != net && !sums.is_reset(other));
        by_partners
            .entry(partners.collect())
            .or_default()
            .push(NetLevel::high(net));
    }
    by_partners
        .into_iter()
        .filter(|(partners, rails)| partners.len() > 1 && rails.len() > 1)
        .map(|entry| entry.1)
        .collect()
}

/// The nets strictly before `ends`, through nets that `passes` allows.
fn upstream(
    graph: &Graph,
    ends: impl Iterator<Item = Net>,
    passes: impl Fn(Net) -> bool,
) -> Set<Net> {
    let mut found = Set::default();
    let mut work: Vec<Net> = ends.collect();
    while let Some(net) = work.pop() {
        let data = graph.node(net).into_iter().flat_map(|node| node.data());
        work.extend(data.filter(|&input| passes(input) && found.insert(input)));
    }
    found
}

/// Of the nets that are `wanted`, those that the fewest gates separate from `from`.
pub fn nearest(
    graph: &Graph,
    from: &[Net],
    direction: Direction,
    wanted: impl Fn(Net) -> bool,
) -> Vec<Net> {
    let mut seen: IndexSet<Net> = from.iter().copied().collect();
    let mut first = 0;
    while first < seen.len() {
        let level: Vec<Net> = seen[first..].iter().copied().collect();
        let found: Vec<Net> = level.iter().copied().filter(|&net| wanted(net)).collect();
        if !found.is_empty() {
            return found;
        }
        first = seen.len();
        for net in level {
            seen.extend(match direction {
                Direction::Downstream => graph.readers(net),
                Direction::Upstream => graph.node(net).map_or(&[][..], |node| &node.inputs),
            });
        }
    }
    Vec::new()
}
