//! The arcs of a cell, from the delays of the gates inside it and from its path delays.

use super::cone::Cone;
use super::logic::WiredFunction;
use super::specify::Condition;
use crate::base::rules::{Function, PerEdge, Trit};
use crate::base::{Femtos, Map};
use crate::design::netlist::{Gate, Wire};
use crate::read::hdl::Edge;
use crate::read::library::{Alternative, ChosenArcs, Delays, choose_arcs};

impl Cone<'_> {
    /// Adds the path delays that end at `port`. Of a path and the gates inside, the slower counts.
    pub fn add_paths(&self, port: Wire, function: &Function, delays: &mut Delays) {
        let holds = |condition: &&Condition, row: usize| match condition {
            Condition::Constant(value) => *value,
            Condition::Logic(WiredFunction {
                function: logic,
                inputs: wires,
            }) => {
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
    pub fn delays(&self) -> Delays {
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
            if pass == 0 {
                arrivals.extend(self.state.zip(at_state));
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
