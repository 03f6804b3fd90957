//! Finds C-elements and threshold gates that are built from combinational gates and a feedback
//! wire.
//!
//! The way that such a gate is built plays no part. Each net that lies on a short loop is tried as
//! the output: the gates on its loops are composed into one function, which is then classified.

use super::class::{Class, Family, classify};
use super::node::Node;
use crate::base::rules::{Drive, Function, Net, PerNet, Trit};
use crate::base::{Map, Set, index_type, ti_vec};
use crate::design::netlist::{Design, Driver};
use indexmap::{IndexMap, IndexSet};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use std::sync::Arc;

/// The most gates on the way round a loop.
const LOOP: usize = 6;
/// The most inputs of a composite.
const INPUTS: usize = 8;
/// The most gates between an input and the loop.
const LEAD_IN: usize = 3;

/// A state-holding gate that is built from several gates.
pub struct Composite {
    pub output: Net,
    /// The other nets that it is made of.
    pub parts: Vec<Net>,
}

/// Gates that together would make a composite with this output.
struct Candidate {
    output: Net,
    /// All its gates, the output among them.
    gates: IndexSet<Net>,
    /// The one gate that they amount to.
    node: Node,
}

/// How well a class explains a loop. A part of a C-element often looks like an asymmetric one, so
/// the symmetric reading goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Symmetric,
    Threshold,
    Asymmetric,
}

fn fit(class: &Class) -> Option<Fit> {
    match class.family {
        Family::CElement if class.symmetric => Some(Fit::Symmetric),
        Family::CElement => Some(Fit::Asymmetric),
        Family::Threshold => Some(Fit::Threshold),
        _ => None,
    }
}

index_type! {
    /// A set of combinational gates that all lie on loops with one another.
    struct ComponentIndex;
}

/// Searches the loops of a design for composites.
struct Finder<'a> {
    nodes: &'a PerNet<Option<Node>>,
    readers: PerNet<Vec<Net>>,
    /// The component of each combinational gate that is on a loop of such gates.
    component: Map<Net, ComponentIndex>,
    /// The tables that have been classified so far.
    classes: Map<Vec<Drive>, Classified>,
}

struct Classified {
    function: Arc<Function>,
    class: Arc<Class>,
}

/// Replaces the node of each composite's output by the gate that it amounts to.
pub fn merge(nodes: &mut PerNet<Option<Node>>, design: &Design) -> Vec<Composite> {
    let mut finder = Finder::new(nodes);
    // Logic without a delay has no value of its own, so it cannot be the output.
    let outputs: Vec<Net> = design
        .all()
        .filter(|net| {
            finder.component.contains_key(net) && design.net(*net).driver != Driver::Folded
        })
        .collect();
    let mut candidates: Vec<Candidate> = outputs
        .into_iter()
        .filter_map(|net| finder.best_candidate(net))
        .collect();
    // Of the nets on one loop, the output is the one that most gates outside the loop read.
    let ports: Set<Net> = design.ports.iter().map(|port| port.net).collect();
    candidates.sort_by_cached_key(|candidate| {
        let readers = finder.readers[candidate.output].iter();
        let outside = readers.filter(|reader| !candidate.gates.contains(*reader));
        let uses = outside.count() + usize::from(ports.contains(&candidate.output));
        (fit(&candidate.node.class), std::cmp::Reverse(uses))
    });
    let mut composites = Vec::new();
    let mut taken = Set::default();
    for candidate in candidates {
        let output = candidate.output;
        if candidate.gates.iter().all(|gate| !taken.contains(gate)) {
            taken.extend(candidate.gates.iter().copied());
            nodes[output] = Some(candidate.node);
            let parts = candidate.gates.into_iter().filter(|&gate| gate != output);
            composites.push(Composite {
                output,
                parts: parts.collect(),
            });
        }
    }
    composites
}

/// The node of `net`, if it is combinational and small enough to be a part of a composite.
fn logic(nodes: &PerNet<Option<Node>>, net: Net) -> Option<&Node> {
    nodes[net]
        .as_ref()
        .filter(|node| !node.function.holds_state && node.inputs.len() <= INPUTS + 1)
}

impl<'a> Finder<'a> {
    fn new(nodes: &'a PerNet<Option<Node>>) -> Self {
        let mut readers = ti_vec![Vec::new(); nodes.len()];
        let mut reads = DiGraphMap::<Net, ()>::new();
        for (net, node) in nodes.iter_enumerated() {
            for &input in node.iter().flat_map(|node| &node.inputs) {
                readers[input].push(net);
                if logic(nodes, net).and(logic(nodes, input)).is_some() {
                    reads.add_edge(input, net, ());
                }
            }
        }
        let is_loop = |nets: &Vec<Net>| nets.len() > 1 || reads.contains_edge(nets[0], nets[0]);
        let loops = kosaraju_scc(&reads).into_iter().filter(is_loop).enumerate();
        let component = loops
            .flat_map(|(number, nets)| nets.into_iter().map(move |net| (net, number.into())))
            .collect();
        Self {
            nodes,
            readers,
            component,
            classes: Map::default(),
        }
    }

    fn inputs(&self, net: Net) -> &'a [Net] {
        logic(self.nodes, net).map_or(&[], |node| &node.inputs)
    }

    /// The best composite that has this output. Loops are tried from the shortest up, because a
    /// longer one may be a handshake.
    fn best_candidate(&mut self, output: Net) -> Option<Candidate> {
        let lengths = self.loop_lengths(output);
        let mut best: Option<Candidate> = None;
        for longest in (1..=LOOP).filter(|length| lengths.values().any(|other| other == length)) {
            let on_loop: IndexSet<Net> = lengths
                .iter()
                .filter(|(_, length)| **length <= longest)
                .map(|(&net, _)| net)
                .collect();
            let widened: Vec<_> = std::iter::successors(Some(on_loop), |gates| self.widen(gates))
                .take(LEAD_IN)
                .collect();
            // A narrower reading sees only a part of the function, and a part of a plain latch
            // looks like an asymmetric C-element. So it counts only if it is a symmetric one.
            for (narrowed, gates) in widened.into_iter().rev().enumerate() {
                let counts = |node: &Node| {
                    node.class.symmetric || narrowed == 0 && fit(&node.class).is_some()
                };
                let Some(node) = self.compose(output, &gates).filter(counts) else {
                    continue;
                };
                if best
                    .as_ref()
                    .is_none_or(|best| fit(&node.class) < fit(&best.node.class))
                {
                    best = Some(Candidate {
                        output,
                        gates,
                        node,
                    });
                }
            }
            if best.as_ref().is_some_and(|best| best.node.class.symmetric) {
                break;
            }
        }
        best
    }

    /// For each net on a short loop through `output`, the number of gates on the shortest such
    /// loop.
    fn loop_lengths(&self, output: Net) -> IndexMap<Net, usize> {
        let distances = |next: &dyn Fn(Net) -> Vec<Net>| {
            let mut found = IndexMap::from([(output, 0)]);
            let mut place = 0;
            while let Some((&net, &distance)) =
                found.get_index(place).filter(|entry| *entry.1 < LOOP - 1)
            {
                for other in next(net) {
                    found.entry(other).or_insert(distance + 1);
                }
                place += 1;
            }
            found
        };
        let is_near = |net: &Net| self.component.get(net) == self.component.get(&output);
        let before = distances(&|net| self.inputs(net).iter().copied().filter(is_near).collect());
        let after = distances(&|net| {
            self.readers[net]
                .iter()
                .copied()
                .filter(|reader| before.contains_key(reader))
                .collect()
        });
        let mut lengths: IndexMap<Net, usize> = after
            .iter()
            .map(|(&net, there)| (net, there + before[&net]))
            .collect();
        let own = self
            .inputs(output)
            .iter()
            .filter_map(|input| Some(after.get(input)? + 1))
            .min();
        match own {
            Some(length) => lengths.insert(output, length),
            None => lengths.shift_remove(&output),
        };
        lengths
    }

    /// The nets that `gates` read from outside.
    fn boundary(&self, gates: &IndexSet<Net>) -> IndexSet<Net> {
        gates
            .iter()
            .flat_map(|&gate| self.inputs(gate))
            .copied()
            .filter(|net| !gates.contains(net))
            .collect()
    }

    /// Adds the gates beside the loop that read a net which the composite also gets in another way,
    /// such as the NAND of both inputs. `None` if there is no such gate.
    fn widen(&self, gates: &IndexSet<Net>) -> Option<IndexSet<Net>> {
        let boundary = self.boundary(gates);
        let is_private = |net: Net| {
            self.readers[net]
                .iter()
                .all(|reader| gates.contains(reader))
        };
        let reconverges = |&net: &Net| {
            let elsewhere = |input: &Net| {
                boundary.iter().any(|&other| {
                    other == *input || other != net && self.inputs(other).contains(input)
                })
            };
            let inputs = self.inputs(net);
            if is_private(net) {
                inputs.iter().any(elsewhere)
            } else {
                !inputs.is_empty() && inputs.iter().all(elsewhere)
            }
        };
        let mut wider = gates.clone();
        wider.extend(boundary.iter().copied().filter(reconverges));
        (wider.len() > gates.len()).then_some(wider)
    }

    /// The one gate that `gates` amount to. `None` if they have a loop that misses `output`, or if
    /// they can oscillate.
    fn compose(&mut self, output: Net, gates: &IndexSet<Net>) -> Option<Node> {
        let inputs = Some(self.boundary(gates)).filter(|inputs| inputs.len() <= INPUTS)?;
        let mut reads = DiGraphMap::<Net, ()>::new();
        for &gate in gates {
            reads.add_node(gate);
            let inner = self
                .inputs(gate)
                .iter()
                .filter(|&&input| input != output && gates.contains(&input));
            reads.extend(inner.map(|&input| (input, gate)));
        }
        let order = petgraph::algo::toposort(&reads, None).ok()?;
        let next = |row: usize, state: bool| {
            let mut values = vec![Trit::X; gates.len()];
            for &gate in &order {
                let value = |pin: usize| match self.inputs(gate)[pin] {
                    net if net == output => state.into(),
                    net => match inputs.get_index_of(&net) {
                        Some(variable) => (row >> variable & 1 == 1).into(),
                        None => gates
                            .get_index_of(&net)
                            .map_or(Trit::X, |place| values[place]),
                    },
                };
                values[gates.get_index_of(&gate)?] =
                    logic(self.nodes, gate)?.function.guards[1].eval(&value);
            }
            Some(values[gates.get_index_of(&output)?])
        };
        let table =
            (0..1 << inputs.len()).map(|row| Drive::of_next(next(row, false)?, next(row, true)?));
        let table: Vec<Drive> = table.collect::<Option<_>>()?;
        let Classified { function, class } =
            self.classes.entry(table).or_insert_with_key(|table| {
                let function = Function::from_table(table);
                let class = Arc::new(classify(&function));
                Classified {
                    function: Arc::new(function),
                    class,
                }
            });
        Some(Node {
            function: function.clone(),
            class: class.clone(),
            inputs: inputs.into_iter().collect(),
        })
    }
}
