//! Mutexes that are built from two cross-coupled gates.
//!
//! In silicon, metastability decides between two requests that come together. With fixed delays
//! nothing does: both gates switch, and then oscillate. The setup key `mutexes` mends that.

use super::graph::Graph;
use crate::base::rules::{Function, Guard, Net, NetLevel, Rival};
use crate::design::netlist::Design;
use std::sync::Arc;

/// Two gates of which at most one is meant to have the level `granted`. A set-reset latch has the
/// same structure, so this says only what they would be as a mutex.
#[derive(Clone, Copy)]
pub struct GateMutex {
    pub grants: [Net; 2],
    pub granted: bool,
    /// Whether the gates are the outputs of one cell, whose loop was reduced to two latches. Each
    /// then waits for the other's request to be low, rather than for the other gate.
    reduced: bool,
}

/// Every pair that has not been made a mutex yet.
pub fn gate_mutexes(design: &Design, graph: &Graph) -> Vec<GateMutex> {
    let is_plain = |net: Net| {
        design.rules[net]
            .as_ref()
            .is_some_and(|gate| gate.rivals.is_empty())
    };
    let needs = |net: Net, level: bool| -> Vec<NetLevel> {
        // Interlocked latches wait for each other too, but have data and an enable besides.
        let node = graph
            .node(net)
            .filter(|node| !node.function.holds_state || node.inputs.len() == 2);
        node.filter(|_| is_plain(net) && !graph.is_inner(net))
            .map_or(Vec::new(), |node| node.needs(level).collect())
    };
    let mut found = Vec::new();
    for (first, node) in graph.nodes() {
        for &second in node.inputs.iter().filter(|&&second| second > first) {
            let waits = |granted: bool, net: Net, other: Net| {
                let needs = needs(net, granted);
                needs.len() > 1
                    && needs.contains(&NetLevel {
                        net: other,
                        level: !granted,
                    })
            };
            let level = [false, true]
                .into_iter()
                .find(|&level| waits(level, first, second) && waits(level, second, first));
            found.extend(level.map(|granted| GateMutex {
                grants: [first, second],
                granted,
                reduced: false,
            }));
        }
        if let Some([own, other]) = latch_requests(graph, first).filter(|_| is_plain(first)) {
            let is_twin = |&&second: &&Net| {
                let same_cell = design.net(second).driver == design.net(first).driver;
                second > first && same_cell && latch_requests(graph, second) == Some([other, own])
            };
            let twins = graph.readers(other).iter().filter(is_twin);
            found.extend(twins.map(|&second| GateMutex {
                grants: [first, second],
                granted: true,
                reduced: true,
            }));
        }
    }
    found
}

/// The two requests of a latch that rises on `own & ~other` and falls on `~own`.
fn latch_requests(graph: &Graph, net: Net) -> Option<[Net; 2]> {
    let node = graph
        .node(net)
        .filter(|node| node.function.holds_state && node.inputs.len() == 2)?;
    let [own] = node.needs(false).collect::<Vec<_>>().try_into().ok()?;
    let other = node.needs(true).find(|input| input.net != own.net)?;
    (!own.level && !other.level).then_some([own.net, other.net])
}

impl GateMutex {
    /// The module or cell that holds the gates.
    pub fn module<'d>(&self, design: &'d Design) -> &'d str {
        match design.instance(self.grants[0]) {
            Some(instance) if self.reduced => &instance.cell,
            _ => design.module(self.grants[0]),
        }
    }

    /// The other gate, as the rival of the one at `side` of `grants`.
    pub fn rival_of(&self, side: usize) -> Rival {
        Rival {
            net: self.grants[1 - side],
            wins_ties: side == 1,
            granted: self.granted,
        }
    }

    /// Makes the gates decide as a mutex does. They keep their delays, and their nets stay victims.
    pub fn arbitrate(&self, design: &mut Design) {
        for side in 0..2 {
            let (net, other) = (self.grants[side], self.grants[1 - side]);
            let Some(mut gate) = design.rules[net].take() else {
                continue;
            };
            if self.reduced {
                let own = gate.function.guards[0].literals()[0].0;
                let up = Guard::all([Guard::var(0), !Guard::var(1)]);
                gate.function = Arc::new(Function::written(2, !Guard::var(0), up));
                gate.inputs = vec![gate.inputs[own], other];
            }
            // A pin delay between the two would leave a time in which both can be granted.
            for input in &mut gate.inputs {
                if design.undelayed(*input) == other {
                    *input = other;
                }
            }
            gate.rivals.push(self.rival_of(side));
            design.rules[net] = Some(gate);
        }
    }
}
