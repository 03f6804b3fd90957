//! Finds completion detectors: the trees that tell when some digits are all valid, or all empty.

use super::class::Family;
use super::digits::{DigitIndex, Digits};
use super::sums::Sums;
use super::validity::digits_detected;
use crate::base::rules::{Net, NetLevel};
use crate::base::{Map, Set};
use indexmap::IndexSet;
use std::collections::BTreeSet;

/// A completion detector: its output, its number of gates, and the rails of the digits that it
/// reads.
pub struct Detector {
    pub output: Net,
    pub gates: usize,
    pub digits: Vec<Vec<Net>>,
}

/// The gates whose value depends only on which digits are valid, and not on their values.
pub struct Completion<'a> {
    sums: &'a Sums<'a>,
    digits: &'a Digits,
    /// Each such gate, with the digits whose rails it reads itself.
    gates: Map<Net, Vec<DigitIndex>>,
    /// The gates between those and the rails, such as the inner ORs of a wide digit.
    inner: Set<Net>,
}

impl<'a> Completion<'a> {
    pub fn find(sums: &'a Sums<'a>, digits: &'a Digits) -> Self {
        let mut completion = Self {
            sums,
            digits,
            gates: Map::default(),
            inner: Set::default(),
        };
        let mut work: Vec<Net> = sums.graph.nodes().map(|(net, _)| net).collect();
        while let Some(net) = work.pop() {
            if !completion.is_signal(net)
                && let Some(read) = completion.digits_read(net)
            {
                completion.gates.insert(net, read);
                work.extend(completion.near(net));
            }
        }
        completion.inner = completion
            .tree(completion.gates.keys().copied())
            .into_iter()
            .collect();
        completion
    }

    /// Whether a net is a completion signal: its value depends only on which digits are valid.
    pub fn is_signal(&self, net: Net) -> bool {
        self.gates.contains_key(&net)
    }

    /// The gates that may turn out to detect completion once `net` is known to.
    fn near(&self, net: Net) -> IndexSet<Net> {
        const DEPTH: usize = 4;
        let mut near = IndexSet::from([net]);
        let mut visited = 0;
        for _ in 0..DEPTH {
            let last: Vec<Net> = near[visited..].iter().copied().collect();
            visited = near.len();
            let readers = last
                .into_iter()
                .flat_map(|net| self.sums.graph.readers(net));
            near.extend(
                readers.filter(|&&reader| !self.digits.is_rail(reader) && !self.is_signal(reader)),
            );
        }
        near
    }

    /// The digits whose rails a gate reads itself, if its output is a completion signal. That is so
    /// if it joins other completion signals, ORs over whole digits, or both.
    fn digits_read(&self, net: Net) -> Option<Vec<DigitIndex>> {
        let sums = self.sums;
        let node = sums
            .graph
            .node(net)
            .filter(|_| !sums.is_reset(net) && !self.digits.is_rail(net))?;
        let mut inputs = node
            .data()
            .filter(|&input| !sums.is_reset(input))
            .peekable();
        if inputs.peek().is_some()
            && node.class.family != Family::Other
            && inputs.all(|input| self.is_signal(input))
        {
            return Some(Vec::new());
        }
        let by_edge = |level: bool| {
            let clauses = sums
                .clauses(NetLevel { net, level })
                .filter(|clauses| !clauses.is_empty())?;
            let in_guard =
                |input: Net| clauses.iter().flatten().any(|literal| literal.net == input);
            let is_explained =
                |input| sums.is_reset(input) || self.is_signal(input) || in_guard(input);
            if !node.data().all(is_explained) {
                return None;
            }
            let mut read = Vec::new();
            for mut clause in clauses {
                clause.retain(|literal| !self.is_signal(literal.net));
                if !clause.is_empty() {
                    let terms = sums
                        .terms(&clause, |net| self.digits.is_rail(net))
                        .filter(|_| clause.len() > 1)?;
                    let origins = terms.iter().map(|term| term.net);
                    read.push(self.digits.with_origins(origins)?);
                }
            }
            Some(read)
        };
        by_edge(true)
            .or_else(|| by_edge(false))
            .or_else(|| digits_detected(sums, self.digits, &|net| self.is_signal(net), net))
    }

    /// Whether a gate is a part of some detector: a completion signal, or a gate between one and
    /// the rails.
    pub fn contains(&self, net: Net) -> bool {
        self.is_signal(net) || self.inner.contains(&net)
    }

    /// Whether a completion signal controls a gate outside the detectors, or is past their last
    /// join.
    pub fn is_used_outside(&self, net: Net) -> bool {
        self.sums
            .graph
            .readers(net)
            .iter()
            .any(|&reader| !self.contains(reader) || self.is_tail(reader))
    }

    /// Whether a completion net is a buffer or inverter that leads to no further join.
    fn is_tail(&self, net: Net) -> bool {
        self.sums.is_buffer(net)
            && self
                .sums
                .consumers(net)
                .into_iter()
                .all(|gate| !self.contains(gate))
    }

    /// `outputs`, and the gates between them and the rails.
    fn tree(&self, outputs: impl IntoIterator<Item = Net>) -> IndexSet<Net> {
        let mut gates = IndexSet::from_iter(outputs);
        let mut next = 0;
        while let Some(&gate) = gates.get_index(next) {
            let node = self.sums.graph.node(gate);
            let inputs = node.into_iter().flat_map(|node| node.data());
            let is_inside = |&input: &Net| {
                !self.sums.is_reset(input) && !self.digits.is_rail(self.sums.origin(input))
            };
            gates.extend(inputs.filter(is_inside));
            next += 1;
        }
        gates
    }

    /// One detector for each completion signal that is used for anything but further detection.
    pub fn detectors(&self, is_port: impl Fn(Net) -> bool) -> Vec<Detector> {
        let graph = self.sums.graph;
        let is_output = |&net: &Net| {
            let is_used =
                || graph.readers(net).is_empty() || is_port(net) || self.is_used_outside(net);
            self.is_signal(net) && is_used()
        };
        let detector = |output: Net| {
            let gates = self.tree([output]);
            let digits: BTreeSet<DigitIndex> = gates
                .iter()
                .filter_map(|gate| self.gates.get(gate))
                .flatten()
                .copied()
                .collect();
            let digits = digits
                .into_iter()
                .map(|digit| self.digits.rails[digit].clone())
                .collect();
            Detector {
                output,
                gates: gates.len(),
                digits,
            }
        };
        let outputs = graph
            .nodes()
            .map(|(net, _)| net)
            .filter(is_output)
            .map(|net| self.sums.origin(net));
        outputs
            .collect::<BTreeSet<Net>>()
            .into_iter()
            .map(detector)
            .collect()
    }
}
