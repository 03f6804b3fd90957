//! The gates as the designer drew them, which is the view that recognition works on.
//!
//! It differs from the rule set in three ways. The hidden buffers on pins are gone, logic without a
//! delay is a gate of its own again, and a C-element that is built from several gates is one node.

use super::class::{Class, Family, classify};
use super::composite::{self, Composite};
use super::node::Node;
use crate::base::rules::{Function, Gate, Guard, Net, PerNet};
use crate::base::{Map, ti_vec};
use crate::design::netlist::{Design, Driver};
use indexmap::IndexSet;
use std::sync::Arc;

/// The node that drives each net, and the nodes that read it.
pub struct Graph {
    nodes: PerNet<Option<Node>>,
    /// For each net, the nodes that read it. The inner gates of a composite are not among them.
    readers: PerNet<Vec<Net>>,
    pub composites: Vec<Composite>,
    /// Whether each net is an inner node of a composite.
    inner: PerNet<bool>,
}

impl Graph {
    pub fn new(design: &Design) -> Self {
        let mut nodes = plain_nodes(design);
        let composites = composite::merge(&mut nodes, design);
        let mut inner = ti_vec![false; nodes.len()];
        for &part in composites.iter().flat_map(|composite| &composite.parts) {
            inner[part] = true;
        }
        let mut readers = ti_vec![Vec::new(); nodes.len()];
        for (net, node) in design.all().zip(&nodes).filter(|(net, _)| !inner[*net]) {
            for &input in node.iter().flat_map(|node| &node.inputs) {
                readers[input].push(net);
            }
        }
        Self {
            nodes,
            readers,
            composites,
            inner,
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, net: Net) -> Option<&Node> {
        self.nodes[net].as_ref()
    }

    /// Every node that is not inside a composite.
    pub fn nodes(&self) -> impl Iterator<Item = (Net, &Node)> {
        self.nodes
            .iter_enumerated()
            .filter_map(|(net, node)| Some((net, node.as_ref().filter(|_| !self.is_inner(net))?)))
    }

    pub fn readers(&self, net: Net) -> &[Net] {
        &self.readers[net]
    }

    /// Whether a net lies inside a composite, and is not its output.
    pub fn is_inner(&self, net: Net) -> bool {
        self.inner[net]
    }

    pub fn holds_state(&self, net: Net) -> bool {
        self.node(net).is_some_and(|node| node.function.holds_state)
    }
}

/// One node for each gate, before composites are merged.
pub fn plain_nodes(design: &Design) -> PerNet<Option<Node>> {
    let mut classes: Map<Arc<Function>, Arc<Class>> = Map::default();
    let node = |net: Net| {
        let gate = design.drawn(net)?;
        let Simplified { function, inputs } = simplified(design, gate);
        let class = if !gate.rivals.is_empty() && function.holds_state {
            Arc::new(Class::new(Family::Other, "mutex"))
        } else {
            let known = classes.entry(function.clone());
            known
                .or_insert_with(|| Arc::new(classify(&function)))
                .clone()
        };
        Some(Node {
            function,
            class,
            inputs,
        })
    };
    design.all().map(node).collect()
}

/// A gate's function over the user's nets, with each net once and with constants filled in.
struct Simplified {
    function: Arc<Function>,
    inputs: Vec<Net>,
}

fn simplified(design: &Design, gate: &Gate) -> Simplified {
    let constant = |net: Net| match design.net(net).driver {
        Driver::Constant(value) => Some(value),
        Driver::Folded => design.drawn(net)?.function.constant(),
        _ => None,
    };
    let mut inputs = IndexSet::new();
    let mut pin = |&input: &Net| {
        let net = design.undelayed(input);
        constant(net).map_or_else(|| Guard::var(inputs.insert_full(net).0), Guard::Const)
    };
    let pins: Vec<Guard> = gate.inputs.iter().map(&mut pin).collect();
    if inputs.len() == pins.len() {
        return Simplified {
            function: gate.function.clone(),
            inputs: inputs.into_iter().collect(),
        };
    }
    let (function, used) = gate
        .function
        .substitute(inputs.len(), &|variable| pins[variable].clone())
        .trimmed();
    Simplified {
        function: Arc::new(function),
        inputs: used.into_iter().map(|variable| inputs[variable]).collect(),
    }
}
