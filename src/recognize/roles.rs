//! Gives every net a role, by which reports group their totals.

use super::class::Family;
use super::detectors::Completion;
use super::digits::Digits;
use super::graph::{Literal, Node};
use super::sums::Sums;
use crate::base::{Set, index};
use crate::rules::{Net, PerNet};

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

/// What has been found before roles are given.
pub struct Findings<'a> {
    pub sums: &'a Sums<'a>,
    pub digits: &'a Digits,
    pub completion: &'a Completion<'a>,
    pub ports: &'a Set<Net>,
    /// The acknowledges of the channels.
    pub acks: &'a [Net],
}

struct Assigner<'a> {
    sums: &'a Sums<'a>,
    roles: PerNet<Role>,
}

pub fn assign(found: &Findings) -> PerNet<Role> {
    let (sums, graph) = (found.sums, found.sums.graph);
    let role = |net: Net| match net {
        _ if sums.is_reset(net) => Role::Reset,
        _ if !found.completion.contains(net) => Role::Other,
        _ if !found.completion.has(net) => Role::Completion,
        _ if found.ports.contains(&net) || found.completion.is_used_outside(net) => {
            Role::Acknowledge
        }
        _ => Role::Completion,
    };
    let nets = index::first::<Net>(graph.len());
    let mut assigner = Assigner {
        sums,
        roles: nets.clone().map(role).collect(),
    };
    found
        .acks
        .iter()
        .for_each(|&net| assigner.roles[net] = Role::Acknowledge);
    let control =
        nets.filter(|&net| matches!(assigner.roles[net], Role::Completion | Role::Acknowledge));
    assigner.spread(control.collect(), Role::Acknowledge, |roles, node| {
        node.data()
            .all(|input| !matches!(roles[input], Role::Data | Role::Other))
    });
    assigner.spread(found.digits.rails.concat(), Role::Data, |_, _| true);
    assigner.find_muller_stages();
    let mut roles = assigner.roles;
    for composite in &graph.composites {
        composite
            .parts
            .iter()
            .for_each(|&part| roles[part] = roles[composite.output]);
    }
    roles
}

impl Assigner<'_> {
    /// Gives `role` to a net that has none yet.
    fn offer(&mut self, net: Net, role: Role) {
        if self.roles[net] == Role::Other {
            self.roles[net] = role;
        }
    }

    /// Offers `role` to the nets in `work`, and on to the gates that read them and `qualify`.
    fn spread(
        &mut self,
        mut work: Vec<Net>,
        role: Role,
        qualify: impl Fn(&PerNet<Role>, &Node) -> bool,
    ) {
        let graph = self.sums.graph;
        work.iter().for_each(|&net| self.offer(net, role));
        while let Some(net) = work.pop() {
            for &reader in graph.readers(net) {
                if self.roles[reader] == Role::Other
                    && graph
                        .node(reader)
                        .is_some_and(|node| qualify(&self.roles, node))
                {
                    self.roles[reader] = role;
                    work.push(reader);
                }
            }
        }
    }

    /// A single rail has no detector: a C-element's inverted output enables the C-element that feeds it.
    fn find_muller_stages(&mut self) {
        let (sums, graph) = (self.sums, self.sums.graph);
        let is_stage = |net: Net| {
            graph
                .node(net)
                .is_some_and(|node| node.class.family == Family::CElement)
        };
        let behind = |net: Net| sums.behind(Literal { net, level: true });
        let mut found = Vec::new();
        for (stage, node) in graph.nodes().filter(|&(net, _)| is_stage(net)) {
            // The last stage enables itself, but the first one's data may be its own output too.
            let is_last = !node
                .data()
                .map(behind)
                .any(|input| !input.level && input.net != stage);
            for enable in node.data() {
                let Literal { net: next, level } = behind(enable);
                let follows = next == stage && is_last
                    || next != stage
                        && graph
                            .node(next)
                            .is_some_and(|node| node.inputs.contains(&stage));
                if !level && is_stage(next) && follows {
                    found.push((enable, Role::Acknowledge));
                    found.extend(
                        node.data()
                            .chain([stage, next])
                            .map(|net| (net, Role::Data)),
                    );
                }
            }
        }
        found
            .into_iter()
            .for_each(|(net, role)| self.offer(net, role));
    }
}
