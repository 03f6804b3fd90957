//! Finds the rails that form one digit: from the channels, from names, and from the latches.

use super::graph::Literal;
use super::sums::Sums;
use super::{Known, rail};
use crate::base::{Map, Set};
use crate::netlist::{Design, Driver};
use crate::rules::Net;
use indexmap::IndexMap;

#[derive(Default)]
pub struct Digits {
    /// The rails of each digit, under the names by which they were found.
    pub rails: Vec<Vec<Net>>,
    /// Each digit by the sorted nets behind the buffers of its rails.
    by_origins: Map<Vec<Net>, usize>,
    /// For each digit, the nets behind the buffers of its rails, at the level that raises the rail.
    active: Vec<Vec<Literal>>,
    /// The first digit that each of those nets is in.
    of_rail: Map<Net, usize>,
}

/// An OR over latches that share an enable, or over input ports. It may tell that a digit is valid.
struct Candidate {
    /// The gate that has the OR.
    gate: Net,
    clause: Vec<Literal>,
    /// The latches, or the ports.
    sources: Vec<Net>,
    /// The inputs that all the latches need.
    enables: Vec<Net>,
}

impl Digits {
    pub fn find(design: &Design, sums: &Sums, known: &Known) -> Self {
        let mut digits = Self::default();
        for rails in known
            .digits
            .iter()
            .filter(|rails| rails.len() > 1)
            .cloned()
            .chain(named(design))
        {
            digits.add(
                sums,
                rails
                    .into_iter()
                    .map(|net| Literal { net, level: true })
                    .collect(),
            );
        }
        digits.add_latched(design, sums, known);
        digits.add_results(sums);
        digits
    }

    /// Whether `origin`, which is no buffer, drives a rail.
    pub fn is_rail(&self, origin: Net) -> bool {
        self.of_rail.contains_key(&origin)
    }

    pub fn of_rail(&self, origin: Net) -> Option<usize> {
        self.of_rail.get(&origin).copied()
    }

    pub fn active(&self, digit: usize) -> &[Literal] {
        &self.active[digit]
    }

    /// The digit that has exactly these nets behind its rails.
    pub fn with_origins(&self, origins: impl IntoIterator<Item = Net>) -> Option<usize> {
        self.by_origins.get(&sorted(origins)).copied()
    }

    fn add(&mut self, sums: &Sums, rails: Vec<Literal>) {
        let (digit, active) = (
            self.rails.len(),
            rails
                .iter()
                .map(|&rail| sums.behind(rail))
                .collect::<Vec<_>>(),
        );
        if *self
            .by_origins
            .entry(sorted(active.iter().map(|rail| rail.net)))
            .or_insert(digit)
            == digit
        {
            active
                .iter()
                .for_each(|rail| _ = self.of_rail.entry(rail.net).or_insert(digit));
            self.rails.push(rails.iter().map(|rail| rail.net).collect());
            self.active.push(active);
        }
    }

    /// Adds the digits that only their completion detection shows.
    fn add_latched(&mut self, design: &Design, sums: &Sums, known: &Known) {
        let mut candidates = self.candidates(design, sums, known);
        let sources: Set<Net> = candidates
            .iter()
            .flat_map(|candidate| candidate.sources.iter().copied())
            .collect();
        // Minterms share an input too, but that is a rail.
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
        // Logic has ORs over latches as well. Its results go into the next latches as data, and it
        // covers only some rails of a digit, so the ORs of which neither is true claim their rails first.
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

    /// Adds the results of logic that go into the latches of a digit. A detector may read them early.
    fn add_results(&mut self, sums: &Sums) {
        let results: Vec<Vec<Literal>> = self
            .active
            .iter()
            .filter_map(|rails| latch_inputs(sums, rails))
            .collect();
        for rails in results {
            let is_new =
                |rail: &Literal| sums.graph.node(rail.net).is_some() && !self.is_rail(rail.net);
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

    fn candidates(&self, design: &Design, sums: &Sums, known: &Known) -> Vec<Candidate> {
        let graph = sums.graph;
        let is_data_port = |term: &Literal| {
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
        let needs = |term: &Literal| -> Vec<Net> {
            let latch = graph
                .node(term.net)
                .filter(|node| node.function.holds_state);
            let needed = latch.into_iter().flat_map(|latch| latch.needs(term.level));
            needed
                .filter(|input| !sums.is_reset(input.net))
                .map(|input| sums.origin(input.net))
                .collect()
        };
        let candidate = |gate: Net, clause: Vec<Literal>| {
            let terms = sums.terms(&clause, |net| self.is_rail(net))?;
            if terms.len() < 2 || terms.iter().any(|term| self.is_rail(term.net)) {
                return None;
            }
            let mut enables = needs(&terms[0]);
            terms[1..]
                .iter()
                .map(needs)
                .for_each(|others| enables.retain(|enable| others.contains(enable)));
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
            .flat_map(|(net, _)| [true, false].map(|level| Literal { net, level }));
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

/// The data inputs of the latches that drive `rails`, if each has one beside the enables that they share.
pub fn latch_inputs(sums: &Sums, rails: &[Literal]) -> Option<Vec<Literal>> {
    let needs = |rail: &Literal| -> Option<Vec<Literal>> {
        let needed = sums
            .graph
            .node(rail.net)?
            .needs(rail.level)
            .filter(|input| !sums.is_reset(input.net));
        // An interlocked latch also needs the other rails to be low.
        Some(
            needed
                .map(|input| sums.behind(input))
                .filter(|input| rails.iter().all(|rail| rail.net != input.net))
                .collect(),
        )
    };
    let needs: Vec<Vec<Literal>> = rails.iter().map(needs).collect::<Option<_>>()?;
    let own = |inputs: &Vec<Literal>| {
        let own: Vec<Literal> = inputs
            .iter()
            .copied()
            .filter(|input| !needs.iter().all(|other| other.contains(input)))
            .collect();
        <[Literal; 1]>::try_from(own).ok().map(|[only]| only)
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
    for (name, net) in design
        .ports
        .iter()
        .map(|port| (port.name.as_str(), port.net))
        .chain(shown)
    {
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
