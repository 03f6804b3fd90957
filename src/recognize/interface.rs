//! What the structure around the ports says about them: which are rails of one digit, and which
//! handshake wire lies nearest to a digit.

use super::digits::{Digits, latch_inputs};
use super::graph::{Graph, Literal};
use super::sums::Sums;
use super::{Known, detectors::Completion};
use crate::base::{Map, Set};
use crate::netlist::{Design, Driver};
use crate::rules::Net;
use indexmap::{IndexMap, IndexSet};
use std::collections::BTreeSet;

/// A place in the design's list of ports.
pub type PortIndex = usize;

pub struct Interface {
    /// The digits among the inputs, and among the outputs. Their rails are in no particular order.
    pub inputs: Vec<Vec<PortIndex>>,
    pub outputs: Vec<Vec<PortIndex>>,
    /// Outputs that show something from the middle of the circuit: the rails of a digit that is
    /// latched again before it leaves, or a part of a detector whose result is a port too.
    pub probes: Set<PortIndex>,
}

impl Interface {
    pub fn find(design: &Design, graph: &Graph, resets: &[Net]) -> Self {
        let sums = &Sums::new(graph, resets);
        let digits = &Digits::find(design, sums, &Known::default());
        let completion = &Completion::find(sums, digits);
        let mut ports: Map<(bool, Literal), PortIndex> = Map::default();
        for (index, port) in design
            .ports
            .iter()
            .enumerate()
            .filter(|(_, port)| !sums.is_reset(port.net))
        {
            ports
                .entry((
                    port.input,
                    sums.behind(Literal {
                        net: port.net,
                        level: true,
                    }),
                ))
                .or_insert(index);
        }
        let on_ports = |input: bool, rails: &[Literal]| -> Option<Vec<PortIndex>> {
            rails
                .iter()
                .map(|&rail| ports.get(&(input, rail)).copied())
                .collect()
        };
        let all = || (0..digits.rails.len()).map(|digit| digits.active(digit));
        let latched = all().filter_map(|rails| latch_inputs(sums, rails));
        let candidates = all()
            .map(<[Literal]>::to_vec)
            .chain(latched)
            .chain(minterm_inputs(design, sums));
        let mut claimed = Set::default();
        let mut is_new = |rails: &Vec<PortIndex>| {
            let is_new = rails.iter().all(|rail| !claimed.contains(rail));
            claimed.extend(rails.iter().copied().filter(|_| is_new));
            is_new
        };
        let inputs = candidates
            .filter_map(|rails| on_ports(true, &rails))
            .filter(&mut is_new)
            .collect();
        let outputs: Vec<Vec<PortIndex>> = all()
            .filter_map(|rails| on_ports(false, rails))
            .filter(&mut is_new)
            .collect();

        let origin = |port: PortIndex| sums.origin(design.ports[port].net);
        let latches = outputs
            .iter()
            .flatten()
            .map(|&port| origin(port))
            .filter(|&net| graph.holds_state(net));
        let mut inner = upstream(graph, latches, |net| !completion.contains(net));
        let results = (0..design.ports.len())
            .map(origin)
            .filter(|&net| completion.has(net));
        inner.extend(upstream(graph, results, |net| completion.contains(net)));
        let probes = (0..design.ports.len())
            .filter(|&port| !design.ports[port].input && inner.contains(&origin(port)));
        Self {
            inputs,
            outputs,
            probes: probes.collect(),
        }
    }
}

/// In minterm logic each rail of a digit meets the same rails of other digits, and none of its own.
fn minterm_inputs(design: &Design, sums: &Sums) -> Vec<Vec<Literal>> {
    let mut by_partners: IndexMap<BTreeSet<Net>, Vec<Literal>> = IndexMap::new();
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
            .push(Literal { net, level: true });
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
    let (mut found, mut work) = (Set::default(), ends.collect::<Vec<_>>());
    while let Some(net) = work.pop() {
        let data = graph.node(net).into_iter().flat_map(|node| node.data());
        work.extend(data.filter(|&input| passes(input) && found.insert(input)));
    }
    found
}

/// Of the nets that are `wanted`, those that the fewest gates separate from `from`, along the
/// signals or, if not `forward`, against them.
pub fn nearest(
    graph: &Graph,
    from: &[Net],
    forward: bool,
    wanted: impl Fn(Net) -> bool,
) -> Vec<Net> {
    let (mut seen, mut first) = (IndexSet::<Net>::from_iter(from.iter().copied()), 0);
    while first < seen.len() {
        let level: Vec<Net> = seen[first..].iter().copied().collect();
        let found: Vec<Net> = level.iter().copied().filter(|&net| wanted(net)).collect();
        if !found.is_empty() {
            return found;
        }
        first = seen.len();
        for net in level {
            seen.extend(if forward {
                graph.readers(net)
            } else {
                graph.node(net).map_or(&[][..], |node| &node.inputs)
            });
        }
    }
    Vec::new()
}
