//! Sees through buffers, inverters and trees of ORs, in whatever polarity they are built.

use super::graph::{Graph, Literal};
use crate::base::ti_vec;
use crate::rules::{Net, PerNet};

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
        let (mut resets, mut work) = (ti_vec![false; graph.len()], reset_ports.to_vec());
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
    pub fn clauses(&self, goal: Literal) -> Option<Vec<Vec<Literal>>> {
        let node = self.graph.node(goal.net)?;
        let literals = |clause: &Vec<(usize, bool)>| -> Vec<Literal> {
            let all = clause.iter().map(|&(pin, level)| Literal {
                net: node.inputs[pin],
                level,
            });
            all.filter(|literal| !self.is_reset(literal.net)).collect()
        };
        let clauses = node.class.clauses[usize::from(goal.level)].as_ref()?;
        Some(
            clauses
                .iter()
                .map(literals)
                .filter(|clause| !clause.is_empty())
                .collect(),
        )
    }

    /// The inputs of which any one makes `goal` true, if its gate is an OR in that sense.
    pub fn any_of(&self, goal: Literal) -> Option<Vec<Literal>> {
        if self.graph.holds_state(goal.net) {
            return None;
        }
        let [only] = self.clauses(goal)?.try_into().ok()?;
        Some(only)
    }

    /// What a buffer or an inverter must read for `goal` to be true.
    pub fn buffered(&self, goal: Literal) -> Option<Literal> {
        let [input] = self.any_of(goal)?.try_into().ok()?;
        Some(input)
    }

    pub fn is_buffer(&self, net: Net) -> bool {
        self.buffered(Literal { net, level: true }).is_some()
    }

    /// Whether a gate is a buffer, an OR or an AND, with any inversions.
    pub fn is_sum(&self, net: Net) -> bool {
        [false, true]
            .into_iter()
            .any(|level| self.any_of(Literal { net, level }).is_some())
    }

    /// The same condition, on the net behind all buffers and inverters.
    pub fn behind(&self, literal: Literal) -> Literal {
        std::iter::successors(Some(literal), |&literal| self.buffered(literal))
            .take(BUFFERS)
            .last()
            .unwrap_or(literal)
    }

    /// The net behind all buffers and inverters.
    pub fn origin(&self, net: Net) -> Net {
        self.behind(Literal { net, level: true }).net
    }

    /// The terms of the OR of `clause`, with the trees of ORs behind it spread out. A term stays whole
    /// if `is_end` says so of its net. `None` if there are too many terms for a digit.
    pub fn terms(&self, clause: &[Literal], is_end: impl Fn(Net) -> bool) -> Option<Vec<Literal>> {
        let (mut terms, mut work) = (Vec::new(), clause.iter().rev().copied().collect::<Vec<_>>());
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
        let (mut seen, mut next, mut consumers) = (indexmap::IndexSet::from([net]), 0, Vec::new());
        while let Some(&net) = seen.get_index(next) {
            for &reader in self.graph.readers(net) {
                if self.is_buffer(reader) {
                    _ = seen.insert(reader)
                } else {
                    consumers.push(reader)
                }
            }
            next += 1;
        }
        consumers
    }
}
