//! Gives every net a role, by which reports group their totals.

use super::class::Family;
use super::detectors::Completion;
use super::digits::Digits;
use super::node::Node;
use super::sums::Sums;
use crate::base::rules::{Net, NetLevel, PerNet};
use crate::base::{Set, index};

/// What a net is for.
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
        match self {
            Self::Data => "data",
            Self::Completion => "completion",
            Self::Acknowledge => "acknowledge",
            Self::Reset => "reset",
            Self::Other => "other",
        }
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

/// The roles so far. A net has `Role::Other` until something gives it a better one.
struct Assigner<'a> {
    sums: &'a Sums<'a>,
    roles: PerNet<Role>,
}

/// The role of every net. Resets and detectors come first, and roles then spread from the
/// acknowledges and the rails to the gates that read them.
pub fn assign(found: &Findings) -> PerNet<Role> {
    let (sums, graph) = (found.sums, found.sums.graph);
    let completion = found.completion;
    let role = |net: Net| {
        let is_used = || found.ports.contains(&net) || completion.is_used_outside(net);
        if sums.is_reset(net) {
            Role::Reset
        } else if !completion.contains(net) {
            Role::Other
        } else if completion.is_signal(net) && is_used() {
            Role::Acknowledge
        } else {
            Role::Completion
        }
    };
    let nets = index::first::<Net>(graph.len());
    let mut assigner = Assigner {
        sums,
        roles: nets.clone().map(role).collect(),
    };
    for &ack in found.acks {
        assigner.roles[ack] = Role::Acknowledge;
    }
    // The latches behind a generator read nothing but handshake signals, and still carry data.
    let rails = found.digits.rails.raw.concat();
    rails
        .iter()
        .for_each(|&rail| assigner.offer(rail, Role::Data));
    let control =
        nets.filter(|&net| matches!(assigner.roles[net], Role::Completion | Role::Acknowledge));
    assigner.spread(control.collect(), Role::Acknowledge, |roles, node| {
        node.data()
            .all(|input| !matches!(roles[input], Role::Data | Role::Other))
    });
    assigner.spread(rails, Role::Data, |_, _| true);
    assigner.find_muller_stages();
    let mut roles = assigner.roles;
    for composite in &graph.composites {
        for &part in &composite.parts {
            roles[part] = roles[composite.output];
        }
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

    /// Gives roles in a Muller pipeline, which has single rails and so no detectors. There, the
    /// inverted output of a C-element enables the C-element that feeds it.
    fn find_muller_stages(&mut self) {
        let (sums, graph) = (self.sums, self.sums.graph);
        let is_stage = |net: Net| {
            graph
                .node(net)
                .is_some_and(|node| node.class.family == Family::CElement)
        };
        let behind = |net: Net| sums.behind(NetLevel::high(net));
        let mut found = Vec::new();
        for (stage, node) in graph.nodes().filter(|&(net, _)| is_stage(net)) {
            // The last stage enables itself, but the first one's data may be its own output too.
            let is_last = !node
                .data()
                .map(behind)
                .any(|input| !input.level && input.net != stage);
            for enable in node.data() {
                let NetLevel { net: next, level } = behind(enable);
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
        for (net, role) in found {
            self.offer(net, role);
        }
    }
}
