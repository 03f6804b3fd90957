//! Gives every gate its delays. The setup's `delays` go first, then SDF, the YAML library and the
//! Verilog.

use super::arcs::{GateArcs, positive};
use super::assumptions::Assumptions;
use super::timing::{DelayModel, Timing, Untimed};
use super::{Annotation, Gate, GateId, Netlist, Wire};
use crate::base::rules::PerEdge;
use crate::base::{Context, Diagnostic, Femtos, Map, Name, Result, Span, TiVec, Unit, matcher};
use crate::read::hdl::Edge;
use crate::read::library::{Delays, Library, Origin};
use std::borrow::Cow;

/// A delay from the setup file, for the instances, cells or driven nets that match a pattern.
pub struct Override {
    pub pattern: String,
    pub span: Option<Span>,
    pub delay: PerEdge<Option<Femtos>>,
}

/// The timing of all gates of a netlist.
#[derive(Default)]
pub struct Timings {
    pub of_gate: TiVec<GateId, Timing>,
    /// The gates that need a delay and have none. Their timing is zero.
    pub untimed: Vec<Untimed>,
}

/// The sources of delays beside the netlist itself.
pub struct Timer<'a> {
    pub library: &'a Library,
    pub annotation: &'a Annotation,
    pub overrides: &'a [Override],
    pub model: DelayModel,
    pub unit: Unit,
}

impl Timer<'_> {
    pub fn time(&self, netlist: &Netlist, context: &mut Context) -> Result<Timings> {
        let overridden = self.overridden(netlist)?;
        if netlist.gates.is_empty() {
            return Ok(Timings::default());
        }
        let layers = self.layers(netlist, &overridden);
        let stated = layers.iter().flatten().flat_map(|layer| layer.slowest());
        let Some(smallest) = stated.filter_map(positive).min() else {
            return Ok(Timings {
                of_gate: self.unit_delays(netlist, context),
                untimed: Vec::new(),
            });
        };
        let of_cell = self.slowest_by_cell(netlist);
        let tied = tied(netlist);
        let mut assumed = Assumptions::default();
        let mut of_gate = TiVec::with_capacity(layers.len());
        let mut untimed = Vec::new();
        for (id, gate) in netlist.gates.iter_enumerated() {
            let is_annotated = self.annotation.delays(id).is_some();
            let arcs = GateArcs {
                netlist,
                gate,
                layers: &layers[id],
                // Only an override comes before the SDF.
                sdf: is_annotated.then(|| usize::from(overridden.contains_key(&id))),
                of_cell: if is_annotated {
                    of_cell[&netlist.instance_of(gate).cell]
                } else {
                    [None; 2]
                },
                tied: &tied,
            };
            // What is assumed for an output that is connected to nothing changes no result.
            let assumed = if is_open(netlist, id) {
                &mut Assumptions::default()
            } else {
                &mut assumed
            };
            let wires = self.annotation.wires(id);
            let timing = arcs.timing(self.model, wires, smallest, assumed);
            of_gate.push(timing.unwrap_or_else(|lack| {
                untimed.push(Untimed { gate: id, lack });
                Timing::behind_wires(Femtos::ZERO, wires)
            }));
        }
        assumed.report(context, self.unit.show(smallest));
        Ok(Timings { of_gate, untimed })
    }

    /// For each gate, the delays from each source that has any, from the strongest to the weakest.
    fn layers<'l>(
        &'l self,
        netlist: &'l Netlist,
        overridden: &'l Map<GateId, Delays>,
    ) -> TiVec<GateId, Vec<Cow<'l, Delays>>> {
        let mut entries = Map::default();
        let layers = |(id, gate): (GateId, &'l Gate)| {
            let cell = &netlist.instance_of(gate).cell;
            let entry = *entries
                .entry(cell)
                .or_insert_with(|| self.library.timing(cell).filter(|_| !cell.is_empty()));
            let setup = overridden.get(&id).map(Cow::Borrowed);
            let sdf = self.annotation.delays(id).map(Cow::Borrowed);
            let library = entry.map(|entry| Cow::Owned(entry.delays(&gate.model)));
            setup
                .into_iter()
                .chain(sdf)
                .chain(library)
                .chain([gate.stated()])
                .collect()
        };
        netlist.gates.iter_enumerated().map(layers).collect()
    }

    /// For each cell, the slowest delays that the SDF gives to any of its instances.
    fn slowest_by_cell<'n>(&self, netlist: &'n Netlist) -> Map<&'n Name, PerEdge<Option<Femtos>>> {
        let mut by_cell: Map<_, PerEdge<_>> = Map::default();
        for (id, gate) in netlist.gates.iter_enumerated() {
            if let Some(own) = self.annotation.delays(id).map(Delays::slowest) {
                let slowest = by_cell.entry(&netlist.instance_of(gate).cell).or_default();
                for edge in Edge::BOTH {
                    slowest[edge] = positive(own[edge]).max(slowest[edge]);
                }
            }
        }
        by_cell
    }

    /// Gives every gate one unit of time, for a netlist that states no delay at all.
    fn unit_delays(&self, netlist: &Netlist, context: &mut Context) -> TiVec<GateId, Timing> {
        let message = format!(
            "the netlist has no delays, so every gate takes {}",
            self.unit.show(self.unit.0)
        );
        context.warn(
            Diagnostic::new("unit-delays", message)
                .help("give real delays with --sdf, or in a YAML library with --cells"),
        );
        let timing = |(index, gate): (GateId, &Gate)| {
            let delay = if gate.model.origin == Origin::Instant {
                Femtos::ZERO
            } else {
                self.unit.0
            };
            Timing::behind_wires(delay, self.annotation.wires(index))
        };
        netlist.gates.iter_enumerated().map(timing).collect()
    }

    /// The delays that the setup gives to gates. Of two patterns that match a gate, the later wins.
    fn overridden(&self, netlist: &Netlist) -> Result<Map<GateId, Delays>> {
        let mut overridden = Map::default();
        for Override {
            pattern,
            span,
            delay,
        } in self.overrides
        {
            let matches = matcher(pattern);
            let mut any = false;
            let nets: Vec<_> = netlist
                .names
                .find(pattern)
                .into_iter()
                .map(|wire| netlist.root(wire))
                .collect();
            for (index, gate) in netlist.gates.iter_enumerated() {
                let instance = netlist.instance_of(gate);
                if matches(&instance.cell)
                    || matches(&netlist.path(instance))
                    || nets.contains(&netlist.root(gate.output))
                {
                    overridden.insert(index, Delays::uniform(*delay));
                    any = true;
                }
            }
            if !any {
                let error = Diagnostic::new(
                    "unknown-instance",
                    format!("`{pattern}` matches no instance, cell or driven net"),
                )
                .at(*span);
                let known = netlist
                    .instances
                    .iter()
                    .flat_map(|instance| [netlist.path(instance), instance.cell.to_string()]);
                return Err(error.suggest(pattern, known, "`qdiscope rules` lists the instances"));
            }
        }
        Ok(overridden)
    }
}

/// Whether a gate drives a pin of a cell that has no net on it, and that the cell itself does not
/// read.
fn is_open(netlist: &Netlist, index: GateId) -> bool {
    let gate = &netlist.gates[index];
    let is_sibling = |other: &&Gate| other.instance == gate.instance;
    let before = netlist.gates[..index].iter().rev().take_while(is_sibling);
    let mut siblings = before.chain(netlist.gates[index..].iter().skip(1).take_while(is_sibling));
    netlist.instance_of(gate).pins.is_some()
        && netlist.names.signal_of(gate.output).is_none()
        && siblings.all(|other| !other.inputs.contains(&gate.output))
}

/// The root wires that never change, with their values.
fn tied(netlist: &Netlist) -> Map<Wire, bool> {
    let cells = netlist
        .gates
        .iter()
        .filter_map(|gate| Some((gate.output, gate.model.function.constant()?)));
    netlist
        .ties
        .iter()
        .map(|tie| (tie.wire, tie.value))
        .chain(cells)
        .map(|(wire, value)| (netlist.root(wire), value))
        .collect()
}
