//! Sees through buffers, inverters and trees of ORs, in whatever polarity they are built.

use super::graph::Graph;
use crate::base::rules::{Literal, Net, NetLevel, PerNet};
use crate::base::ti_vec;

/// The most rails of a digit, which also bounds the walk through a tree of ORs.
const RAILS: usize = 32;
/// The most buffers in a row. It ends the walk round a ring of inverters.
const BUFFERS: usize = 32;

/// A graph in which the resets are released, so that a gate which only adds the reset is a buffer.
pub struct Sums<'a> {
    pub graph: &'a Graph,
    /// Whether each net is a reset, or is made from resets alone.
    resets: PerNet<bool>,
}

impl<'a> Sums<'a> {
    pub fn new(graph: &'a Graph, reset_ports: &[Net]) -> Self {
        let mut resets = ti_vec![false; graph.len()];
        let mut work = reset_ports.to_vec();
        while let Some(net) = work.pop() {
            if !std::mem::replace(&mut resets[net], true) {
                let only_resets = |reader: &&Net| {
                    graph
                        .node(**reader)
                        .is_some_and(|node| node.inputs.iter().all(|&input| resets[input]))
                };
                work.extend(graph.readers(net).iter().filter(only_resets));
            }
        }
        Self { graph, resets }
    }

    pub fn is_reset(&self, net: Net) -> bool {
        self.resets[net]
    }

    /// The guard that leads to `goal`, if it is an AND of ORs with no input in two of them.
    pub fn clauses(&self, goal: NetLevel) -> Option<Vec<Vec<NetLevel>>> {
        let node = self.graph.node(goal.net)?;
        let literals = |clause: &Vec<Literal>| -> Vec<NetLevel> {
            let all = clause.iter().map(|literal| node.on_net(literal));
            all.filter(|literal| !self.is_reset(literal.net)).collect()
        };
        let clauses = node.class.clauses[usize::from(goal.level)].as_ref()?;
        let on_nets = clauses.iter().map(literals);
        Some(on_nets.filter(|clause| !clause.is_empty()).collect())
    }

    /// The inputs of which any one makes `goal` true, if its gate is an OR in that sense.
    pub fn any_of(&self, goal: NetLevel) -> Option<Vec<NetLevel>> {
        if self.graph.holds_state(goal.net) {
            return None;
        }
        let [only] = self.clauses(goal)?.try_into().ok()?;
        Some(only)
    }

    /// What a buffer or an inverter must read for `goal` to be true.
    pub fn buffered(&self, goal: NetLevel) -> Option<NetLevel> {
        let [input] = self.any_of(goal)?.try_into().ok()?;
        Some(input)
    }

    pub fn is_buffer(&self, net: Net) -> bool {
        self.buffered(NetLevel::high(net)).is_some()
    }

    /// Whether a gate is a buffer, an OR or an AND, with any inversions.
    pub fn is_sum(&self, net: Net) -> bool {
        [false, true]
            .into_iter()
            .any(|level| self.any_of(NetLevel { net, level }).is_some())
    }

    /// The same condition, on the net behind all buffers and inverters.
    pub fn behind(&self, literal: NetLevel) -> NetLevel {
        std::iter::successors(Some(literal), |&literal| self.buffered(literal))
            .take(BUFFERS)
            .last()
            .unwrap_or(literal)
    }

    /// The net behind all buffers and inverters.
    pub fn origin(&self, net: Net) -> Net {
        self.behind(NetLevel::high(net)).net
    }

    /// The terms of the OR of `clause`, with the trees of ORs behind it spread out. A term stays
    /// whole if `is_end` says so of its net. `None` if there are too many terms for a digit.
    pub fn terms(
        &self,
        clause: &[NetLevel],
        is_end: impl Fn(Net) -> bool,
    ) -> Option<Vec<NetLevel>> {
        let mut terms = Vec::new();
        let mut work: Vec<NetLevel> = clause.iter().rev().copied().collect();
        for _ in 0..2 * RAILS {
            let Some(literal) = work.pop() else {
                return Some(terms);
            };
            let literal = self.behind(literal);
            match self.any_of(literal).filter(|_| !is_end(literal.net)) {
                Some(inputs) => work.extend(inputs.into_iter().rev()),
                None if terms.contains(&literal) => {}
                None => terms.push(literal),
            }
        }
        None
    }

    /// The gates other than buffers that read `net`, directly or through buffers.
    pub fn consumers(&self, net: Net) -> Vec<Net> {
        let mut consumers = Vec::new();
        let mut seen = indexmap::IndexSet::from([net]);
        let mut next = 0;
        while let Some(&net) = seen.get_index(next) {
            for &reader in self.graph.readers(net) {
                if self.is_buffer(reader) {
                    seen.insert(reader);
                } else {
                    consumers.push(reader);
                }
            }
            next += 1;
        }
        consumers
    }
}
