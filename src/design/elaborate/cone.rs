//! The gates inside a cell that one output depends on, and the values that they give it.

use super::specify::Path;
use crate::base::rules::Trit;
use crate::base::{Map, limits};
use crate::design::netlist::{Gate, Netlist, Source, Wire};
use crate::read::library::Library;
use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, EdgeFiltered, Reversed, Walker};

/// A cone with more wires than this is not reduced to one gate.
const MOST_WIRES: usize = 500;

/// A module that has been elaborated by itself, to be reduced to a cell.
pub struct Inside<'a> {
    pub netlist: &'a Netlist,
    pub sources: Map<Wire, Source>,
    pub paths: &'a [Path],
    pub library: &'a Library,
}

/// What one output depends on.
pub struct Cone<'a> {
    pub inside: &'a Inside<'a>,
    pub output: Wire,
    /// The root wires that come from pins.
    pub inputs: Vec<Wire>,
    /// The wire that holds the state, if there is any.
    pub state: Option<Wire>,
    /// Each comes after those that it reads, except that the state is read with its old value.
    pub gates: Vec<&'a Gate>,
}

impl Inside<'_> {
    /// The gate that drives a root wire.
    pub fn gate(&self, root: Wire) -> Option<&Gate> {
        if let Source::Gate(gate) = self.sources.get(&root)? {
            Some(&self.netlist.gates[*gate])
        } else {
            None
        }
    }

    /// The cone of the root wire `output`. `reads` has an edge from each wire to those that read
    /// it. `None` if the cone is too large, or cannot be cut into logic and one bit of state.
    pub fn cone(
        &self,
        reads: &DiGraphMap<Wire, ()>,
        output: Wire,
        pin_of: &Map<Wire, usize>,
    ) -> Option<Cone<'_>> {
        let wires: Vec<Wire> = Dfs::new(Reversed(reads), output)
            .iter(Reversed(reads))
            .collect();
        let from_pin = |wire: &Wire| {
            matches!(self.sources.get(wire), Some(Source::Port(_))) && pin_of.contains_key(wire)
        };
        let mut inputs: Vec<Wire> = wires.iter().copied().filter(from_pin).collect();
        inputs.sort_by_key(|input| pin_of[input]);
        let gates = || {
            wires
                .iter()
                .filter_map(|&wire| Some((wire, self.gate(wire)?)))
        };
        // A wire that nothing drives is reported where the cell is expanded.
        let floats = wires.iter().any(|wire| !self.sources.contains_key(wire));
        if inputs.len() > limits::TABLE_INPUTS.most
            || wires.len() > MOST_WIRES
            || floats
            || gates().any(|(_, gate)| !gate.rivals.is_empty())
        {
            return None;
        }
        let holding: Vec<Option<Wire>> = gates()
            .filter(|(_, gate)| gate.model.function.holds_state)
            .map(|(wire, _)| Some(wire))
            .collect();
        // The state is the one gate that holds its value, or else the first wire that cuts every
        // loop.
        let candidates = match holding.len() {
            0 => [None]
                .into_iter()
                .chain(gates().map(|(wire, _)| Some(wire)))
                .collect(),
            1 => holding,
            _ => return None,
        };
        candidates.into_iter().find_map(|state| {
            let cut = EdgeFiltered::from_fn(reads, |(from, to, _)| {
                Some(from) != state && wires.contains(&to)
            });
            let order = toposort(&cut, None)
                .ok()?
                .into_iter()
                .filter(|wire| wires.contains(wire));
            Some(Cone {
                inside: self,
                output,
                inputs: inputs.clone(),
                state,
                gates: order.filter_map(|wire| self.gate(wire)).collect(),
            })
        })
    }
}

impl Cone<'_> {
    pub fn root(&self, wire: Wire) -> Wire {
        self.inside.netlist.root(wire)
    }

    /// The next state and the output, when the inputs have the bits of `row`.
    pub fn step(&self, row: usize, state: bool) -> [Trit; 2] {
        let mut values: Map<Wire, Trit> = self
            .inputs
            .iter()
            .enumerate()
            .map(|(v, &wire)| (wire, (row >> v & 1 == 1).into()))
            .collect();
        values.extend(self.state.map(|wire| (wire, Trit::from(state))));
        let read = |values: &Map<Wire, Trit>, wire: Wire| match self.inside.sources.get(&wire) {
            Some(Source::Tie(tie)) => self.inside.netlist.ties[*tie].value.into(),
            _ => values.get(&wire).copied().unwrap_or(Trit::X),
        };
        let mut next = Trit::Zero;
        for gate in &self.gates {
            let function = &gate.model.function;
            let output = self.root(gate.output);
            let input = |pin: usize| read(&values, self.root(gate.inputs[pin]));
            let [down, up] = function.eval(&input);
            let value = if function.undefined.eval(&input) == Trit::Zero {
                up | !down & Trit::from(state && function.holds_state)
            } else {
                Trit::X
            };
            if self.state == Some(output) {
                next = value
            } else {
                values.insert(output, value);
            }
        }
        [next, read(&values, self.output)]
    }
}
