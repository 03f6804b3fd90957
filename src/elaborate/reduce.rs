//! Reduces the gates inside a cell to one pair of rules for each output. A loop becomes state.

use super::Elaborator;
use super::logic::Bit;
use crate::base::{Femtos, Map, Name, limits};
use crate::hdl::{Direction, Edge, Expr};
use crate::library::{
    Alternative, Cell, ChosenArcs, Delays, Library, Origin, Output, Pin, PinOrder, SupplyPin,
    choose_arcs,
};
use crate::netlist::{Gate, Netlist, Source, Start, TopPort, Wire};
use crate::rules::{Drive, Function, PerEdge, Trit};
use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, EdgeFiltered, Reversed, Walker};
use std::sync::Arc;

/// A path delay between two port wires.
pub struct Path {
    /// `None` for `ifnone`.
    pub condition: Option<Condition>,
    pub from: Wire,
    pub edge: Option<Edge>,
    pub to: Wire,
    pub delay: PerEdge<Option<Femtos>>,
}

/// When a path counts.
#[derive(Clone)]
pub enum Condition {
    Constant(Trit),
    Logic(Arc<Function>, Vec<Wire>),
}

impl Elaborator<'_> {
    /// A condition that cannot be evaluated may hold at any time, which `conditional-arc` reports if it matters.
    pub fn path_condition(&mut self, condition: &Expr) -> Condition {
        let logic = self.truth(condition).and_then(|bit| match bit {
            Bit::Const(value) => Ok(Condition::Constant(value)),
            _ => self
                .logic
                .gate(bit, None)
                .map(|(function, wires)| Condition::Logic(function, wires)),
        });
        logic.unwrap_or(Condition::Constant(Trit::X))
    }
}

pub struct Inside<'a> {
    pub netlist: &'a Netlist,
    pub sources: Map<Wire, Source>,
    pub paths: &'a [Path],
    pub library: &'a Library,
}

/// What one output depends on.
struct Cone<'a> {
    inside: &'a Inside<'a>,
    output: Wire,
    /// The root wires that come from pins.
    inputs: Vec<Wire>,
    /// The wire that holds the state, if there is any.
    state: Option<Wire>,
    /// Each after those that it reads, once the state's readers are cut from it.
    gates: Vec<&'a Gate>,
}

impl Inside<'_> {
    /// `None` if some output has more than one bit of state behind it, or too many inputs.
    pub fn cell(&self) -> Option<Cell> {
        let netlist = self.netlist;
        let (mut pins, mut wires, mut names) = (Vec::new(), Vec::new(), Vec::<Name>::new());
        for &TopPort { signal, direction } in &netlist.ports {
            let signal = &netlist.names.signals[signal];
            let output = direction == Direction::Output
                || direction == Direction::Inout && self.gate(netlist.root(signal.first)).is_some();
            pins.push(Pin {
                name: signal.name.clone(),
                width: signal.shape.width(),
                output,
            });
            wires.extend(signal.wires().map(|wire| (wire, output)));
            names.extend(
                signal
                    .wires()
                    .map(|wire| netlist.names.bit_name(signal, wire).into()),
            );
        }
        let pin_of: Map<Wire, usize> = wires
            .iter()
            .enumerate()
            .filter(|(_, wire)| !wire.1)
            .map(|(bit, wire)| (netlist.root(wire.0), bit))
            .collect();
        let mut supplies: Vec<_> = netlist
            .supplies
            .iter()
            .filter_map(|supply| {
                Some(SupplyPin {
                    bit: *pin_of.get(&netlist.root(supply.wire))?,
                    level: Some(supply.level),
                })
            })
            .collect();
        let mut reads = DiGraphMap::<Wire, ()>::new();
        for gate in &netlist.gates {
            reads.extend(
                gate.inputs
                    .iter()
                    .map(|&input| (netlist.root(input), netlist.root(gate.output))),
            );
        }
        let mut outputs = Vec::new();
        for (bit, &(wire, _)) in wires
            .iter()
            .enumerate()
            .filter(|(_, wire)| wire.1 && self.sources.contains_key(&netlist.root(wire.0)))
        {
            reads.add_node(netlist.root(wire));
            let cone = self.cone(&reads, netlist.root(wire), &pin_of)?;
            let (mut table, inverted) =
                Drive::table_with_state(cone.inputs.len(), |row, state| cone.step(row, state))?;
            let variables: Vec<usize> = cone.inputs.iter().map(|input| pin_of[input]).collect();
            supplies.extend(take_supplies(&mut table, &variables));
            let (function, mut delays) = (Function::from_table(&table), cone.delays());
            cone.add_paths(wire, &function, &mut delays);
            let start = netlist.starts.iter().rev().find_map(
                |&Start {
                     wire: started,
                     value,
                 }| {
                    match Some(netlist.root(started)) {
                        root if root == Some(cone.output) => Some(value),
                        root => (root == cone.state).then_some(value != inverted),
                    }
                },
            );
            let origin = if cone
                .gates
                .iter()
                .any(|gate| gate.model.origin == Origin::Library)
            {
                Origin::Library
            } else {
                Origin::Verilog
            };
            outputs.push(Output {
                start,
                ..Output::new(bit, &function, &variables, &names, &delays, origin)
            });
        }
        Some(Cell {
            pins,
            order: PinOrder::Stated,
            outputs,
            supplies,
        })
    }

    fn gate(&self, root: Wire) -> Option<&Gate> {
        if let Source::Gate(gate) = self.sources.get(&root)? {
            Some(&self.netlist.gates[*gate])
        } else {
            None
        }
    }

    fn cone(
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
            || wires.len() > 500
            || floats
            || gates().any(|(_, gate)| !gate.rivals.is_empty())
        {
            return None;
        }
        let holding: Vec<Option<Wire>> = gates()
            .filter(|(_, gate)| gate.model.function.holds_state)
            .map(|(wire, _)| Some(wire))
            .collect();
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
    fn root(&self, wire: Wire) -> Wire {
        self.inside.netlist.root(wire)
    }

    /// The next state and the output.
    fn step(&self, row: usize, state: bool) -> [Trit; 2] {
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
            let (function, output) = (&gate.model.function, self.root(gate.output));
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
                _ = values.insert(output, value)
            }
        }
        [next, read(&values, self.output)]
    }

    /// Adds the path delays that end at `port`. Of a path and the gates inside, the slower counts.
    fn add_paths(&self, port: Wire, function: &Function, delays: &mut Delays) {
        let holds = |condition: &&Condition, row: usize| match condition {
            Condition::Constant(value) => *value,
            Condition::Logic(logic, wires) => {
                let variable = |pin: usize| {
                    self.inputs
                        .iter()
                        .position(|&input| input == self.root(wires[pin]))
                };
                let value = |pin| {
                    variable(pin).map_or(Trit::X, |variable| (row >> variable & 1 == 1).into())
                };
                if logic.undefined.eval(&value) == Trit::Zero {
                    logic.guards[Edge::Rise].eval(&value)
                } else {
                    Trit::X
                }
            }
        };
        for (variable, &input) in self.inputs.iter().enumerate() {
            let paths = self
                .inside
                .paths
                .iter()
                .filter(|path| path.to == port && self.root(path.from) == input);
            let paths: Vec<_> = paths
                .map(|path| Alternative {
                    condition: path.condition.as_ref(),
                    arcs: Edge::BOTH.map(|edge| {
                        if edge.fits(path.edge) {
                            path.delay
                        } else {
                            [None; 2]
                        }
                    }),
                })
                .collect();
            if !paths.is_empty() {
                let ChosenArcs { arcs, several } = choose_arcs(function, variable, &paths, holds);
                for edge in Edge::BOTH {
                    delays.add(variable, Some(edge), arcs[edge]);
                }
                delays.conditional |= several;
            }
        }
    }

    /// For each edge of each input, the slowest way through the gates to each edge of the output.
    fn delays(&self) -> Delays {
        let layers = |gate: &Gate| {
            let entry = self
                .inside
                .library
                .timing(&self.inside.netlist.instance_of(gate).cell);
            [
                entry
                    .map(|entry| entry.delays(&gate.model))
                    .unwrap_or_default(),
                gate.stated().into_owned(),
            ]
        };
        let gates: Vec<TimedGate> = self
            .gates
            .iter()
            .map(|&gate| TimedGate {
                gate,
                causes: gate.model.function.causes(),
                layers: layers(gate),
            })
            .collect();
        let mut delays = Delays::default();
        for (variable, &input) in self.inputs.iter().enumerate() {
            for edge in Edge::BOTH {
                let arrivals = self.arrivals_at_output(&gates, input, edge);
                delays.add(variable, Some(edge), arrivals.map(Arrival::delay));
            }
        }
        delays
    }

    /// When each edge of the output follows the `edge` of `input`, at the latest.
    fn arrivals_at_output(&self, gates: &[TimedGate], input: Wire, edge: Edge) -> PerEdge<Arrival> {
        let mut arrivals: Map<Wire, PerEdge<Arrival>> = Map::default();
        arrivals.entry(input).or_default()[edge] = Arrival::Untimed;
        // The first pass reaches the state, and the second goes on from there.
        for pass in 0..2 {
            let mut at_state = None;
            for timed in gates {
                let at_pin = |pin: usize| {
                    arrivals
                        .get(&self.root(timed.gate.inputs[pin]))
                        .copied()
                        .unwrap_or_default()
                };
                let arrival = Edge::BOTH.map(|output| timed.arrival(output, at_pin));
                let wire = self.root(timed.gate.output);
                if self.state == Some(wire) {
                    at_state = Some(arrival);
                } else {
                    arrivals.insert(wire, arrival);
                }
            }
            if let (Some(state), Some(arrival), 0) = (self.state, at_state, pass) {
                arrivals.insert(state, arrival);
            }
        }
        arrivals.get(&self.output).copied().unwrap_or_default()
    }
}

/// When an edge reaches a wire inside a cell. Of two ways, the greater counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Arrival {
    #[default]
    Never,
    /// It comes, but no gate on its way states a delay.
    Untimed,
    After(Femtos),
}

impl Arrival {
    /// Far above any real delay, and far from overflow.
    const LATEST: Femtos = Femtos::new(1 << 60);

    fn delay(self) -> Option<Femtos> {
        match self {
            Self::After(delay) => Some(delay),
            Self::Never | Self::Untimed => None,
        }
    }

    /// The arrival behind an arc with this delay.
    fn through(self, arc: Option<Femtos>) -> Self {
        match (self, arc) {
            (Self::Never, _) | (_, None) => self,
            (_, Some(arc)) => Self::After(
                self.delay()
                    .unwrap_or_default()
                    .saturating_add(arc)
                    .min(Self::LATEST),
            ),
        }
    }
}

/// A gate inside a cell, with what is needed to follow edges through it.
struct TimedGate<'a> {
    gate: &'a Gate,
    /// By pin, its edge and the output's edge: whether the one can cause the other.
    causes: Vec<PerEdge<PerEdge<bool>>>,
    /// The library's delays, and then those of the Verilog.
    layers: [Delays; 2],
}

impl TimedGate<'_> {
    /// The latest arrival of the edge `output`, given the arrivals at each pin.
    fn arrival(&self, output: Edge, at_pin: impl Fn(usize) -> PerEdge<Arrival>) -> Arrival {
        let mut latest = Arrival::Never;
        for pin in 0..self.gate.inputs.len() {
            for input in Edge::BOTH
                .into_iter()
                .filter(|&input| self.causes[pin][input][output])
            {
                let arc = self
                    .layers
                    .iter()
                    .find_map(|layer| layer.get(pin, input, output));
                latest = latest.max(at_pin(pin)[input].through(arc));
            }
        }
        latest
    }
}

/// Finds the power pins: the inputs that must have one level for the output to be anything but x.
/// The table then no longer depends on them. `bits` has the pin bit of each of its variables.
fn take_supplies(table: &mut [Drive], bits: &[usize]) -> Vec<SupplyPin> {
    let mut supplies = Vec::new();
    let rows = 0..table.len();
    for (variable, &bit) in bits.iter().enumerate() {
        let rows_at = |level: bool| {
            rows.clone()
                .filter(move |row| (row >> variable & 1 == 1) == level)
        };
        let is_dead_at = |level| rows_at(level).all(|row| table[row] == Drive::Undefined);
        let level = match (is_dead_at(false), is_dead_at(true)) {
            (true, false) => true,
            (false, true) => false,
            _ => continue,
        };
        for row in rows_at(!level) {
            table[row] = table[row ^ 1 << variable];
        }
        supplies.push(SupplyPin {
            bit,
            level: Some(level),
        });
    }
    supplies
}
