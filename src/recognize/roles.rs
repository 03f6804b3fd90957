//! Finds digits and completion detectors, and gives every net a role.

use super::{Family, Known, Node, rail};
use crate::base::{Map, Set};
use crate::netlist::{Design, Driver};
use crate::rules::Net;
use indexmap::{IndexMap, IndexSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Data,
    Completion,
    /// Acknowledges, and the enables made from them.
    Acknowledge,
    Reset,
    Other,
}

impl Role {
    pub fn name(self) -> &'static str {
        ["data", "completion", "acknowledge", "reset", "other"][self as usize]
    }
}

/// A tree that tells when some digits are all valid, or all empty.
pub struct Detector {
    pub output: Net,
    pub gates: usize,
    pub digits: Vec<Vec<Net>>,
}

struct Finder<'a> {
    design: &'a Design,
    nodes: &'a [Option<Node>],
    readers: Vec<Vec<Net>>,
    roles: Vec<Role>,
    digits: IndexSet<Vec<Net>>,
    /// The digit that each rail is in.
    digit_of: Map<Net, usize>,
    /// The gates that tell whether one digit is valid, with that digit.
    leaves: IndexMap<Net, usize>,
}

pub fn assign(
    design: &Design,
    nodes: &[Option<Node>],
    composites: &[(Net, Vec<Net>)],
    known: &Known,
) -> (Vec<Role>, Vec<Vec<Net>>, Vec<Detector>) {
    let parts: Set<Net> = composites.iter().flat_map(|composite| composite.1.iter().copied()).collect();
    let mut readers = vec![Vec::new(); nodes.len()];
    for (net, node) in design.all().zip(nodes).filter(|(net, _)| !parts.contains(net)) {
        node.iter().flat_map(|node| &node.inputs).for_each(|&input| readers[input as usize].push(net));
    }
    let roles = vec![Role::Other; nodes.len()];
    let mut finder = Finder {
        design,
        nodes,
        readers,
        roles,
        digits: IndexSet::new(),
        digit_of: Map::default(),
        leaves: IndexMap::new(),
    };
    finder.spread(known.resets.iter().copied(), Role::Reset, |finder, node| {
        node.inputs.iter().all(|&input| finder.is(input, Role::Reset))
    });
    known
        .digits
        .iter()
        .filter(|rails| rails.len() > 1)
        .chain(&named_digits(design))
        .for_each(|rails| _ = finder.add_digit(rails.clone()));
    finder.find_leaves();
    let joins = |node: &Node| matches!(node.class.family, Family::Wire | Family::And | Family::Or | Family::CElement);
    let only = |finder: &Finder, node: &Node, roles: &[Role]| {
        node.data().all(|input| roles.contains(&finder.roles[input as usize]))
    };
    finder.spread(finder.leaves.keys().copied().collect::<Vec<_>>(), Role::Completion, |finder, node| {
        joins(node) && only(finder, node, &[Role::Completion])
    });
    let detectors = finder.detectors();
    let ports: Set<Net> = design.ports.iter().map(|port| port.net).chain(known.acks.iter().copied()).collect();
    let outward =
        design.all().filter(|&net| finder.is(net, Role::Completion) && (ports.contains(&net) || finder.enables(net)));
    let acks: Vec<Net> = outward.chain(known.acks.iter().copied()).collect();
    acks.iter().for_each(|&net| finder.roles[net as usize] = Role::Acknowledge);
    let control = design
        .all()
        .filter(|&net| finder.is(net, Role::Completion) || finder.is(net, Role::Acknowledge))
        .collect::<Vec<_>>();
    finder.spread(control, Role::Acknowledge, |finder, node| {
        only(finder, node, &[Role::Completion, Role::Acknowledge, Role::Reset])
    });
    finder.spread(finder.digits.iter().flatten().copied().collect::<Vec<_>>(), Role::Data, |_, _| true);
    finder.find_muller_stages();
    for (output, parts) in composites {
        parts.iter().for_each(|&part| finder.roles[part as usize] = finder.roles[*output as usize]);
    }
    (finder.roles, finder.digits.into_iter().collect(), detectors)
}

/// The digits whose rails are named alike.
fn named_digits(design: &Design) -> Vec<Vec<Net>> {
    let shown = design.all().filter(|&net| !design.net(net).hidden).map(|net| (design.name(net), net));
    let mut groups: IndexMap<(&str, &str), [Option<Net>; 4]> = IndexMap::new();
    for (name, net) in design.ports.iter().map(|port| (port.name.as_str(), port.net)).chain(shown) {
        if let Some(rail) = rail(name) {
            groups.entry((rail.before, rail.after)).or_default()[rail.value] = Some(net);
        }
    }
    let whole = |rails: [Option<Net>; 4]| {
        Some(rails.into_iter().map_while(|rail| rail).collect::<Vec<_>>()).filter(|rails| rails.len() > 1)
    };
    groups.into_values().filter_map(whole).collect()
}

impl Finder<'_> {
    fn node(&self, net: Net) -> Option<&Node> {
        self.nodes[net as usize].as_ref()
    }

    fn is(&self, net: Net, role: Role) -> bool {
        self.roles[net as usize] == role
    }

    /// Gives `role` to the `seeds` that have none, and on to the gates that read them and `qualify`.
    fn spread(&mut self, seeds: impl IntoIterator<Item = Net>, role: Role, qualify: impl Fn(&Self, &Node) -> bool) {
        let mut work: Vec<Net> = seeds.into_iter().collect();
        for &seed in &work {
            self.roles[seed as usize] = if self.is(seed, Role::Other) { role } else { self.roles[seed as usize] };
        }
        while let Some(net) = work.pop() {
            for place in 0..self.readers[net as usize].len() {
                let reader = self.readers[net as usize][place];
                if self.is(reader, Role::Other) && self.node(reader).is_some_and(|node| qualify(self, node)) {
                    self.roles[reader as usize] = role;
                    work.push(reader);
                }
            }
        }
    }

    fn add_digit(&mut self, rails: Vec<Net>) -> usize {
        if let Some(&known) =
            self.digit_of.get(&rails[0]).filter(|&&known| rails.iter().all(|rail| self.digits[known].contains(rail)))
        {
            return known;
        }
        let (digit, _) = self.digits.insert_full(rails.clone());
        rails.into_iter().for_each(|rail| _ = self.digit_of.entry(rail).or_insert(digit));
        digit
    }

    /// The net behind any buffers and inverters, and whether they invert it.
    fn source(&self, net: Net) -> (Net, bool) {
        let step = |&(net, inverted): &(Net, bool)| {
            let node =
                self.node(net).filter(|node| node.class.family == Family::Wire && !self.digit_of.contains_key(&net))?;
            Some((*node.inputs.first()?, inverted != node.class.inverts))
        };
        std::iter::successors(Some((net, false)), step).take(8).last().unwrap_or((net, false))
    }

    /// A leaf is an OR over the rails of a digit, or an AND over them where they idle high.
    fn find_leaves(&mut self) {
        for net in self.design.all() {
            let Some(node) = self
                .node(net)
                .filter(|node| matches!(node.class.family, Family::Or | Family::And) && node.inputs.len() <= 4)
            else {
                continue;
            };
            let rails: Vec<Net> = node.inputs.iter().map(|&input| self.source(input).0).collect();
            let is_digit = |&digit: &usize| {
                self.digits[digit].len() == rails.len() && self.digits[digit].iter().all(|rail| rails.contains(rail))
            };
            let named = self.digit_of.get(&rails[0]).copied().filter(is_digit);
            if named.is_some() || node.class.family == Family::Or && self.are_latches(&rails) {
                let digit = named.unwrap_or_else(|| self.add_digit(rails));
                self.leaves.insert(net, digit);
            }
        }
    }

    /// Whether `rails` come from alike gates that share an enable. Minterms share an input too, but
    /// that is data, which no inverting gate drives.
    fn are_latches(&self, rails: &[Net]) -> bool {
        let Some(latches) = rails
            .iter()
            .map(|&rail| self.node(rail).filter(|node| node.function.holds_state))
            .collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        let is_enable = |net: Net| {
            let (source, inverted) = self.source(net);
            let from_outside = self.design.net(source).driver == Driver::Input;
            let inverts = |node: &Node| {
                node.class.inverts || node.data().any(|input| self.node(input).is_some_and(|node| node.class.inverts))
            };
            !self.digit_of.contains_key(&source) && (inverted || from_outside || self.node(source).is_some_and(inverts))
        };
        let shared = |&net: &Net| latches.iter().all(|latch| latch.inputs.contains(&net));
        latches.iter().all(|latch| latch.class.family == latches[0].class.family)
            && latches[0].data().filter(shared).any(is_enable)
    }

    /// A single rail has no detector: a C-element's inverted output enables the C-element that feeds it.
    fn find_muller_stages(&mut self) {
        let is_stage = |net: Net| self.node(net).is_some_and(|node| node.class.family == Family::CElement);
        let mut found = Vec::new();
        for stage in self.design.all().filter(|&net| is_stage(net)) {
            let inputs = self.node(stage).into_iter().flat_map(Node::data);
            // The last stage enables itself, but the first one's data may be its own output too.
            let is_last =
                !inputs.clone().map(|input| self.source(input)).any(|(net, inverted)| inverted && net != stage);
            for enable in inputs.clone() {
                let (next, inverted) = self.source(enable);
                let follows = next == stage && is_last
                    || next != stage && self.node(next).is_some_and(|node| node.inputs.contains(&stage));
                if inverted && is_stage(next) && follows {
                    found.push((enable, Role::Acknowledge));
                    found.extend(inputs.clone().chain([stage, next]).map(|net| (net, Role::Data)));
                }
            }
        }
        for (net, role) in found {
            if self.is(net, Role::Other) {
                self.roles[net as usize] = role;
            }
        }
    }

    /// Whether a completion signal controls a gate outside the detectors, or is past their last join.
    fn enables(&self, net: Net) -> bool {
        let mut readers = self.readers[net as usize].iter();
        readers.any(|&reader| !self.is(reader, Role::Completion) || self.is_tail(reader))
    }

    /// Whether a completion net is a buffer or inverter that leads to no further join.
    fn is_tail(&self, net: Net) -> bool {
        let is_wire = self.node(net).is_some_and(|node| node.class.family == Family::Wire);
        is_wire
            && self.readers[net as usize]
                .iter()
                .all(|&reader| !self.is(reader, Role::Completion) || self.is_tail(reader))
    }

    fn detectors(&self) -> Vec<Detector> {
        let is_output = |&net: &Net| {
            let last = self.readers[net as usize].is_empty() || self.enables(net);
            self.is(net, Role::Completion) && last && !self.is_tail(net)
        };
        let detector = |output: Net| {
            let (mut gates, mut next) = (IndexSet::from([output]), 0);
            while let Some(&gate) = gates.get_index(next) {
                gates.extend(
                    self.node(gate).filter(|_| !self.leaves.contains_key(&gate)).into_iter().flat_map(Node::data),
                );
                next += 1;
            }
            let digits: std::collections::BTreeSet<usize> =
                gates.iter().filter_map(|gate| self.leaves.get(gate).copied()).collect();
            Detector {
                output,
                gates: gates.len(),
                digits: digits.into_iter().map(|digit| self.digits[digit].clone()).collect(),
            }
        };
        self.design.all().filter(is_output).map(detector).collect()
    }
}
