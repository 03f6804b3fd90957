//! Finds the rails that form one digit: from the channels, from names, and from the latches.

use super::known::Known;
use super::rails::rail;
use super::sums::Sums;
use crate::base::rules::{Net, NetLevel};
use crate::base::{Map, Set, TiVec, index_type};
use crate::design::netlist::{Design, Driver};
use indexmap::IndexMap;

index_type! {
    /// One of the [`Digits`] that were recognized.
    pub struct DigitIndex;
}

/// The digits of a design. A rail's *origin* is the net behind its buffers and inverters.
#[derive(Default)]
pub struct Digits {
    /// The rails of each digit, under the names by which they were found.
    pub rails: TiVec<DigitIndex, Vec<Net>>,
    /// Each digit, by the sorted origins of its rails.
    by_origins: Map<Vec<Net>, DigitIndex>,
    /// For each digit, the origins of its rails, each at the level that raises the rail.
    active: TiVec<DigitIndex, Vec<NetLevel>>,
    /// The first digit that each origin is in.
    of_rail: Map<Net, DigitIndex>,
}

/// An OR over latches that share an enable, or over input ports. It may tell that a digit is valid.
struct Candidate {
    /// The gate that has the OR.
    gate: Net,
    clause: Vec<NetLevel>,
    /// The latches, or the ports.
    sources: Vec<Net>,
    /// The inputs that all the latches need.
    enables: Vec<Net>,
}

impl Digits {
    pub fn find(design: &Design, sums: &Sums, known: &Known) -> Self {
        let mut digits = Self::default();
        let given = known.digits.iter().filter(|rails| rails.len() > 1);
        for rails in given.cloned().chain(named(design)) {
            digits.add(sums, rails.into_iter().map(NetLevel::high).collect());
        }
        digits.add_latched(design, sums, known);
        digits.add_results(sums);
        digits
    }

    /// Whether `origin`, which is no buffer, drives a rail.
    pub fn is_rail(&self, origin: Net) -> bool {
        self.of_rail.contains_key(&origin)
    }

    /// The first digit that has a rail with this origin.
    pub fn of_rail(&self, origin: Net) -> Option<DigitIndex> {
        self.of_rail.get(&origin).copied()
    }

    /// The origins of a digit's rails, each at the level that raises the rail.
    pub fn active(&self, digit: DigitIndex) -> &[NetLevel] {
        &self.active[digit]
    }

    /// The digit whose rails have exactly these origins.
    pub fn with_origins(&self, origins: impl IntoIterator<Item = Net>) -> Option<DigitIndex> {
        self.by_origins.get(&sorted(origins)).copied()
    }

    /// Adds a digit, unless one with the same origins is known.
    fn add(&mut self, sums: &Sums, rails: Vec<NetLevel>) {
        let active: Vec<NetLevel> = rails.iter().map(|&rail| sums.behind(rail)).collect();
        let origins = sorted(active.iter().map(|rail| rail.net));
        if self.by_origins.contains_key(&origins) {
            return;
        }
        let digit = self.rails.next_key();
        self.by_origins.insert(origins, digit);
        for rail in &active {
            self.of_rail.entry(rail.net).or_insert(digit);
        }
        self.rails.push(rails.iter().map(|rail| rail.net).collect());
        self.active.push(active);
    }

    /// Adds the digits that only their completion detection shows.
    fn add_latched(&mut self, design: &Design, sums: &Sums, known: &Known) {
        let mut candidates = self.candidates(design, sums, known);
        let sources: Set<Net> = candidates
            .iter()
            .flat_map(|candidate| candidate.sources.iter().copied())
            .collect();
        // The gates of minterm logic share an input too, but that is a rail and no enable.
        for candidate in &mut candidates {
            candidate
                .enables
                .retain(|&enable| !self.is_rail(enable) && !sources.contains(&enable));
        }
        let enables: Set<Net> = candidates
            .iter()
            .flat_map(|candidate| candidate.enables.iter().copied())
            .collect();
        let from_ports =
            |candidate: &Candidate| design.net(candidate.sources[0]).driver == Driver::Input;
        candidates.retain(|candidate| {
            if from_ports(candidate) {
                !enables.contains(&candidate.gate)
            } else {
                !candidate.enables.is_empty()
            }
        });
        // Logic has ORs over latches as well. Such an OR feeds the next latches as data, and covers
        // only some rails of a digit. So the ORs that are no data, and the widest, claim rails
        // first.
        let is_data = |candidate: &Candidate| {
            !enables.contains(&candidate.gate)
                && sums
                    .consumers(candidate.gate)
                    .iter()
                    .any(|gate| sources.contains(gate))
        };
        candidates.sort_by_cached_key(|candidate| {
            (
                is_data(candidate),
                std::cmp::Reverse(candidate.sources.len()),
            )
        });
        let ports: Set<Net> = design
            .ports
            .iter()
            .map(|port| sums.origin(port.net))
            .collect();
        let mut claimed = Set::default();
        for candidate in candidates {
            // An OR between the latches and the detector is a rail itself if anything else uses it.
            let is_rail = |net: Net| {
                ports.contains(&net)
                    || sums
                        .consumers(net)
                        .iter()
                        .any(|&gate| gate != candidate.gate && !sums.is_sum(gate))
            };
            if candidate
                .sources
                .iter()
                .all(|source| !claimed.contains(source))
                && let Some(rails) = sums.terms(&candidate.clause, is_rail)
            {
                claimed.extend(candidate.sources.iter().copied());
                self.add(sums, rails);
            }
        }
    }

    /// Adds the results of logic that go into the latches of a digit. A detector may read them
    /// early.
    fn add_results(&mut self, sums: &Sums) {
        let results: Vec<Vec<NetLevel>> = self
            .active
            .iter()
            .filter_map(|rails| latch_inputs(sums, rails))
            .collect();
        for rails in results {
            let is_new =
                |rail: &NetLevel| sums.graph.node(rail.net).is_some() && !self.is_rail(rail.net);
            let share_a_sum = |gate: &Net| {
                sums.is_sum(*gate)
                    && rails
                        .iter()
                        .all(|rail| sums.consumers(rail.net).contains(gate))
            };
            if rails.iter().all(is_new) && sums.consumers(rails[0].net).iter().any(share_a_sum) {
                self.add(sums, rails);
            }
        }
    }

    /// Every OR that may tell that a digit which is not yet known is valid.
    fn candidates(&self, design: &Design, sums: &Sums, known: &Known) -> Vec<Candidate> {
        let graph = sums.graph;
        let is_data_port = |term: &NetLevel| {
            let is_latched = || {
                sums.consumers(term.net)
                    .into_iter()
                    .any(|gate| graph.holds_state(gate))
            };
            term.level
                && design.net(term.net).driver == Driver::Input
                && !known.acks.contains(&term.net)
                && is_latched()
        };
        let needs = |term: &NetLevel| -> Vec<Net> {
            let latch = graph
                .node(term.net)
                .filter(|node| node.function.holds_state);
            let needed = latch.into_iter().flat_map(|latch| latch.needs(term.level));
            needed
                .filter(|input| !sums.is_reset(input.net))
                .map(|input| sums.origin(input.net))
                .collect()
        };
        let candidate = |gate: Net, clause: Vec<NetLevel>| {
            let terms = sums.terms(&clause, |net| self.is_rail(net))?;
            if terms.len() < 2 || terms.iter().any(|term| self.is_rail(term.net)) {
                return None;
            }
            let mut enables = needs(&terms[0]);
            for others in terms[1..].iter().map(needs) {
                enables.retain(|enable| others.contains(enable));
            }
            let sources = terms.iter().map(|term| term.net).collect();
            (!enables.is_empty() || terms.iter().all(is_data_port)).then_some(Candidate {
                gate,
                clause,
                sources,
                enables,
            })
        };
        let goals = graph
            .nodes()
            .flat_map(|(net, _)| [true, false].map(|level| NetLevel { net, level }));
        let clauses = goals.flat_map(|goal| {
            sums.clauses(goal)
                .into_iter()
                .flatten()
                .map(move |clause| (goal.net, clause))
        });
        clauses
            .filter(|(_, clause)| clause.len() > 1)
            .filter_map(|(gate, clause)| candidate(gate, clause))
            .collect()
    }
}

/// The data inputs of the latches that drive `rails`, if each has one beside the enables that they
/// share.
pub fn latch_inputs(sums: &Sums, rails: &[NetLevel]) -> Option<Vec<NetLevel>> {
    let needs = |rail: &NetLevel| -> Option<Vec<NetLevel>> {
        let needed = sums
            .graph
            .node(rail.net)?
            .needs(rail.level)
            .filter(|input| !sums.is_reset(input.net));
        // An interlocked latch also needs the other rails to be low.
        let is_no_rail = |input: &NetLevel| rails.iter().all(|rail| rail.net != input.net);
        let origins = needed.map(|input| sums.behind(input));
        Some(origins.filter(is_no_rail).collect())
    };
    let needs: Vec<Vec<NetLevel>> = rails.iter().map(needs).collect::<Option<_>>()?;
    let own = |inputs: &Vec<NetLevel>| {
        let own: Vec<NetLevel> = inputs
            .iter()
            .copied()
            .filter(|input| !needs.iter().all(|other| other.contains(input)))
            .collect();
        <[NetLevel; 1]>::try_from(own).ok().map(|[only]| only)
    };
    needs.iter().map(own).collect()
}

fn sorted(nets: impl IntoIterator<Item = Net>) -> Vec<Net> {
    let mut nets: Vec<Net> = nets.into_iter().collect();
    nets.sort_unstable();
    nets
}

/// The digits whose rails are named alike.
fn named(design: &Design) -> Vec<Vec<Net>> {
    let shown = design
        .all()
        .filter(|&net| !design.net(net).hidden)
        .map(|net| (design.name(net), net));
    let mut groups: IndexMap<(&str, &str), [Option<Net>; 4]> = IndexMap::new();
    let ports = design.ports.iter().map(|port| (&*port.name, port.net));
    for (name, net) in ports.chain(shown) {
        if let Some(rail) = rail(name) {
            groups.entry((rail.before, rail.after)).or_default()[rail.value] = Some(net);
        }
    }
    let whole = |rails: [Option<Net>; 4]| {
        Some(rails.into_iter().map_while(|rail| rail).collect::<Vec<_>>())
            .filter(|rails| rails.len() > 1)
    };
    groups.into_values().filter_map(whole).collect()
}
