//! Gives every gate its delays, from SDF, the YAML library and the Verilog, in that order.

use super::untimed::Lack;
use super::{Annotation, Gate, GateId, Netlist, Wire};
use crate::base::{
    Context, Diagnostic, Femtos, Map, Name, Result, Span, TiVec, Unit, count, matcher, some_of,
};
use crate::hdl::Edge;
use crate::library::{Arcs, Delays, Library, Origin};
use crate::rules::{Function, Guard, PerEdge};
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DelayModel {
    /// A gate has its fastest arc, and the rest of each arc is a hidden buffer on that pin.
    #[default]
    Pin,
    /// A gate has its slowest arc.
    Gate,
}

/// A gate's own delays, which are both 0 or neither, and those of the hidden buffers on its pins.
#[derive(Clone, Default)]
pub struct Timing {
    pub delay: PerEdge<Femtos>,
    /// Empty if all are 0.
    pub pins: Vec<PinTiming>,
}

/// What the arcs of one pin take longer than the gate, by that pin's edge.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct PinTiming {
    /// Whichever way the output goes. The wire is part of it.
    pub delay: PerEdge<Femtos>,
    /// On top of that, by the output's edge. Only a pin that can move the output both ways has any.
    pub further: PerEdge<PerEdge<Femtos>>,
}

impl PinTiming {
    /// The timing of a pin that is behind a `wire`, and whose arcs take `excess` longer than its gate.
    pub fn new(excess: &Arcs, wire: PerEdge<Femtos>) -> Self {
        // An edge that moves no output, as when a latch closes, still travels along the wire.
        let shared = excess.map(|arcs| arcs.into_iter().flatten().min().unwrap_or(Femtos::ZERO));
        let further = |input: Edge| {
            excess[input].map(|arc| arc.map_or(Femtos::ZERO, |arc| arc - shared[input]))
        };
        Self {
            delay: Edge::BOTH.map(|input| shared[input] + wire[input]),
            further: Edge::BOTH.map(further),
        }
    }
    /// How many hidden nets carry these delays.
    pub fn hidden_nets(&self) -> usize {
        let shared = if self.delay == [Femtos::ZERO; 2] {
            0
        } else {
            1 + usize::from(self.delay.contains(&Femtos::ZERO))
        };
        shared
            + self
                .further
                .iter()
                .flatten()
                .filter(|&&delay| delay > Femtos::ZERO)
                .count()
    }
}

impl Timing {
    /// A gate whose arcs all take its own delay.
    fn behind_wires(delay: Femtos, wires: &[PerEdge<Femtos>]) -> Self {
        let pins = wires
            .iter()
            .map(|&delay| PinTiming {
                delay,
                ..PinTiming::default()
            })
            .collect();
        Self {
            delay: [delay; 2],
            pins,
        }
        .compact()
    }

    fn compact(self) -> Self {
        if self.pins.iter().all(|pin| *pin == PinTiming::default()) {
            Self {
                pins: Vec::new(),
                ..self
            }
        } else {
            self
        }
    }
}

/// Each gate's timing, and the gates that need a delay and have none. Their timing is zero.
pub type Timings = (TiVec<GateId, Timing>, Vec<(GateId, Lack)>);

/// A delay from the setup file, for the instances, cells or driven nets that match a pattern.
pub type Override = (String, Option<Span>, PerEdge<Option<Femtos>>);

pub struct Timer<'a> {
    pub library: &'a Library,
    pub annotation: &'a Annotation,
    pub overrides: &'a [Override],
    pub model: DelayModel,
    pub unit: Unit,
}

/// What was assumed, to be reported once for each kind.
#[derive(Default)]
struct Notes {
    zero_arcs: Vec<(String, Span)>,
    missing_arcs: Vec<(String, Span)>,
    conditional_arcs: Vec<(Name, Span)>,
    placeholders: Vec<(Name, Span)>,
    instant_cells: Vec<(Name, Span)>,
}

impl Gate {
    /// The delays that the netlist and the cell's own model state.
    pub fn stated(&self) -> Cow<'_, Delays> {
        match self.delay {
            [None, None] => Cow::Borrowed(&self.model.delays),
            whole => Cow::Owned(Delays::uniform(whole)),
        }
    }
}

fn positive(delay: Option<Femtos>) -> Option<Femtos> {
    delay.filter(|&delay| delay > Femtos::ZERO)
}

impl Timer<'_> {
    pub fn time(&self, netlist: &Netlist, context: &mut Context) -> Result<Timings> {
        let overridden = self.overridden(netlist)?;
        if netlist.gates.is_empty() {
            return Ok(Timings::default());
        }
        let mut entries = Map::default();
        let mut layers: Vec<Vec<Cow<Delays>>> = Vec::new();
        for (index, gate) in netlist.gates.iter_enumerated() {
            let cell = &netlist.instance_of(gate).cell;
            let entry = *entries
                .entry(cell)
                .or_insert_with(|| self.library.timing(cell).filter(|_| !cell.is_empty()));
            let lower = entry
                .map(|entry| Cow::Owned(entry.delays(&gate.model)))
                .into_iter()
                .chain([gate.stated()]);
            let sdf = self.annotation.delays(index).map(Cow::Borrowed);
            layers.push(
                overridden
                    .get(&index)
                    .map(Cow::Borrowed)
                    .into_iter()
                    .chain(sdf)
                    .chain(lower)
                    .collect(),
            );
        }
        let smallest = layers
            .iter()
            .flatten()
            .flat_map(|layer| layer.slowest())
            .filter_map(positive)
            .min();
        let Some(smallest) = smallest else {
            return Ok((self.unit_delays(netlist, context), Vec::new()));
        };
        // The last resort for a gate whose arcs in the SDF are all zero.
        let mut of_cell: Map<&Name, PerEdge<Option<Femtos>>> = Map::default();
        for (index, gate) in netlist.gates.iter_enumerated() {
            if let Some(delays) = self.annotation.delays(index) {
                let slowest = of_cell.entry(&netlist.instance_of(gate).cell).or_default();
                *slowest =
                    Edge::BOTH.map(|edge| slowest[edge].max(positive(delays.slowest()[edge])));
            }
        }
        let mut notes = Notes::default();
        let (mut timings, mut untimed, tied) = (
            TiVec::with_capacity(layers.len()),
            Vec::new(),
            tied(netlist),
        );
        for ((index, gate), layers) in netlist.gates.iter_enumerated().zip(&layers) {
            let sdf = self
                .annotation
                .delays(index)
                .map(|_| usize::from(overridden.contains_key(&index)));
            let of_cell = sdf
                .map(|_| of_cell[&netlist.instance_of(gate).cell])
                .unwrap_or_default();
            let (arcs, wires) = (
                GateArcs {
                    netlist,
                    gate,
                    layers,
                    sdf,
                    of_cell,
                    tied: &tied,
                },
                self.annotation.wires(index),
            );
            // What is assumed for an output that is connected to nothing changes no result.
            let notes = if is_open(netlist, index) {
                &mut Notes::default()
            } else {
                &mut notes
            };
            timings.push(
                arcs.timing(self.model, wires, smallest, notes)
                    .unwrap_or_else(|lack| {
                        untimed.push((index, lack));
                        Timing::behind_wires(Femtos::ZERO, wires)
                    }),
            );
        }
        notes.report(context, self.unit.show(smallest));
        Ok((timings, untimed))
    }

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

    fn overridden(&self, netlist: &Netlist) -> Result<Map<GateId, Delays>> {
        let mut overridden = Map::default();
        for (pattern, span, whole) in self.overrides {
            let (matches, mut any) = (matcher(pattern), false);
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
                    overridden.insert(index, Delays::uniform(*whole));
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

/// Whether a gate drives a pin of a cell that has no net on it, and that the cell itself does not read.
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

/// One gate's delays, in layers from the strongest to the weakest.
struct GateArcs<'a> {
    netlist: &'a Netlist,
    gate: &'a Gate,
    layers: &'a [Cow<'a, Delays>],
    /// Which layer is the SDF's.
    sdf: Option<usize>,
    of_cell: PerEdge<Option<Femtos>>,
    tied: &'a Map<Wire, bool>,
}

/// A delay above zero from one edge of a pin to one edge of the output.
struct TimedArc {
    pin: usize,
    input: Edge,
    output: Edge,
    delay: Femtos,
}

/// What is stated for a gate that has no arc above zero.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stated {
    Nothing,
    Zero,
}

impl GateArcs<'_> {
    fn describe(&self, pin: usize) -> (String, Span) {
        let (instance, model) = (self.netlist.instance_of(self.gate), &self.gate.model);
        let from = model.inputs.get(pin).map_or("its input", |name| name);
        (
            format!("{} {from}->{}", self.netlist.path(instance), model.output),
            instance.span,
        )
    }

    /// The delay from one edge of a pin to one edge of the output, if anything states one.
    fn arc(&self, pin: usize, input: Edge, output: Edge, notes: &mut Notes) -> Option<Femtos> {
        for (place, layer) in self.layers.iter().enumerate() {
            match (
                layer.get(pin, input, output),
                positive(layer.slowest()[output]),
            ) {
                (None, _) => {}
                (Some(Femtos::ZERO), None) if self.sdf == Some(place) => {
                    notes.zero_arcs.push(self.describe(pin))
                }
                (Some(Femtos::ZERO), None) if self.sdf.is_some_and(|sdf| sdf < place) => {}
                (Some(Femtos::ZERO), Some(other)) => {
                    notes.zero_arcs.push(self.describe(pin));
                    return Some(other);
                }
                (stated, _) => {
                    let instance = self.netlist.instance_of(self.gate);
                    notes.conditional_arcs.extend(
                        layer
                            .conditional
                            .then(|| (instance.cell.clone(), instance.span)),
                    );
                    return stated;
                }
            }
        }
        let other_edge = || positive(self.layers[self.sdf?].slowest()[output.opposite()]);
        let other = self
            .layers
            .iter()
            .find_map(|layer| positive(layer.slowest()[output]))
            .or_else(other_edge)
            .or(self.of_cell[output]);
        let stated = |layer: &Cow<Delays>| layer.get(pin, input, output).is_some();
        if other.is_some() && !self.layers.iter().any(stated) && !self.gate.is_rival(pin) {
            notes.missing_arcs.push(self.describe(pin));
        }
        other
    }

    /// The gate's function with its tied pins filled in, as their arcs play no part.
    fn live_function(&self) -> Cow<'_, Function> {
        let function = &*self.gate.model.function;
        let level = |pin: usize| {
            self.tied
                .get(&self.netlist.root(self.gate.inputs[pin]))
                .copied()
        };
        if (0..function.arity).all(|pin| level(pin).is_none()) {
            return Cow::Borrowed(function);
        }
        let live = function.substitute(function.arity, &|pin| {
            level(pin).map_or(Guard::var(pin), Guard::Const)
        });
        let live = if live.written {
            live
        } else {
            live.clone().derived().unwrap_or(live)
        };
        // A gate that its ties leave with one edge, or none, still needs a delay for both.
        let has_both_edges = live
            .guards
            .iter()
            .all(|guard| !matches!(guard, Guard::Const(_)));
        if has_both_edges {
            Cow::Owned(live)
        } else {
            Cow::Borrowed(function)
        }
    }

    fn timing(
        &self,
        model: DelayModel,
        wires: &[PerEdge<Femtos>],
        smallest: Femtos,
        notes: &mut Notes,
    ) -> Result<Timing, Lack> {
        let function = &self.gate.model.function;
        if self.gate.model.origin == Origin::Instant || function.constant().is_some() {
            return Ok(Timing::behind_wires(Femtos::ZERO, wires));
        }
        let mut arcs = Vec::new();
        let mut is_incomplete = false;
        let mut has_zero_arc = false;
        let causes = self.live_function().causes();
        for pin in (0..causes.len()).filter(|&pin| !self.gate.is_rival(pin)) {
            for (input, output) in
                Edge::pairs().filter(|&(input, output)| causes[pin][input][output])
            {
                let stated = self.arc(pin, input, output, notes);
                match positive(stated) {
                    Some(delay) => arcs.push(TimedArc {
                        pin,
                        input,
                        output,
                        delay,
                    }),
                    None => {
                        is_incomplete = true;
                        has_zero_arc |= stated.is_some();
                    }
                }
            }
        }
        if arcs.is_empty() {
            let stated = if has_zero_arc {
                Stated::Zero
            } else {
                Stated::Nothing
            };
            return Ok(Timing::behind_wires(
                self.without_arcs(stated, smallest, notes)?,
                wires,
            ));
        }
        if is_incomplete {
            return Err(Lack::OneEdge);
        }
        let wire = |pin: usize| wires.get(pin).copied().unwrap_or_default();
        let own = Edge::BOTH.map(|edge| {
            let to_edge = arcs.iter().filter(|arc| arc.output == edge);
            match model {
                DelayModel::Pin => to_edge.map(|arc| arc.delay).min(),
                DelayModel::Gate => to_edge
                    .map(|arc| arc.delay + wire(arc.pin)[arc.input])
                    .max(),
            }
        });
        let delay = Edge::BOTH.map(|edge| own[edge].or(own[edge.opposite()]).unwrap_or(smallest));
        if model == DelayModel::Gate {
            return Ok(Timing {
                delay,
                pins: Vec::new(),
            });
        }
        let mut excess = vec![Arcs::default(); function.arity];
        for arc in &arcs {
            excess[arc.pin][arc.input][arc.output] = Some(arc.delay - delay[arc.output]);
        }
        let pin_timing = |(pin, excess): (usize, &Arcs)| {
            if self.gate.is_rival(pin) {
                PinTiming::default()
            } else {
                PinTiming::new(excess, wire(pin))
            }
        };
        Ok(Timing {
            delay,
            pins: excess.iter().enumerate().map(pin_timing).collect(),
        }
        .compact())
    }

    /// The delay of a gate with no arc above zero.
    fn without_arcs(
        &self,
        stated: Stated,
        smallest: Femtos,
        notes: &mut Notes,
    ) -> Result<Femtos, Lack> {
        let (function, instance) = (
            &self.gate.model.function,
            self.netlist.instance_of(self.gate),
        );
        let from_library = self.gate.model.origin == Origin::Library;
        if self.sdf.is_some() || stated == Stated::Nothing && from_library {
            return Err(Lack::Unstated);
        }
        if function.holds_state {
            if stated == Stated::Nothing || self.layers.iter().any(|layer| layer.whole != [None; 2])
            {
                return Err(if from_library {
                    Lack::Unstated
                } else {
                    Lack::InstantState
                });
            }
            notes
                .placeholders
                .push((instance.cell.clone(), instance.span));
            return Ok(smallest);
        }
        if instance.pins.is_some() && !function.is_buffer() {
            notes
                .instant_cells
                .push((instance.cell.clone(), instance.span));
        }
        Ok(Femtos::ZERO)
    }
}

impl Notes {
    fn report(mut self, context: &mut Context, smallest: String) {
        fn warn<T: std::fmt::Display>(
            context: &mut Context,
            code: &'static str,
            noun: &str,
            list: &[(T, Span)],
            what: &str,
            help: &str,
        ) {
            if let Some(first) = list.first() {
                let message = format!(
                    "{} {what}: {}",
                    count(list.len(), noun),
                    some_of(list.iter().map(|entry| &entry.0))
                );
                context.warn(Diagnostic::new(code, message).at(first.1).help(help));
            }
        }
        self.zero_arcs.dedup();
        self.missing_arcs.dedup();
        self.conditional_arcs.dedup();
        let (fallback, library) = (
            "fell back to the cell's other arcs or to the library",
            "give these cells their delays in a YAML library or in SDF",
        );
        let cut =
            "OpenSTA writes 0 where it cuts a loop; give the real delays in a second SDF file";
        warn(
            context,
            "zero-arc",
            "arc",
            &self.zero_arcs,
            &format!("with a delay of zero {fallback}"),
            cut,
        );
        warn(
            context,
            "missing-arc",
            "arc",
            &self.missing_arcs,
            "with no delay took the slowest of the cell's other arcs",
            library,
        );
        let several = "with path delays that depend on the other pins took the slowest for each pair of edges";
        warn(
            context,
            "conditional-arc",
            "cell",
            &self.conditional_arcs,
            several,
            "no change is needed if that is what you want",
        );
        let took = format!(
            "with state, and path delays of zero, took the design's smallest delay, {smallest}"
        );
        warn(
            context,
            "zero-delay",
            "cell",
            &self.placeholders,
            &took,
            library,
        );
        warn(
            context,
            "folded-cell",
            "cell",
            &self.instant_cells,
            "with no delay folded into the gates that read them, leaving no net to strike",
            library,
        );
    }
}
