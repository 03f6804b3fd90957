//! Gives every gate its delays, from SDF, the YAML library and the Verilog, in that order.

use super::{Annotation, Gate, Netlist};
use crate::base::{Context, Diagnostic, Femtos, Map, Name, Result, Span, Unit, count, matcher, some_of};
use crate::library::{Delays, Library, Origin};
use crate::rules::PerEdge;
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
    /// By pin and by that pin's edge. Empty if all are 0.
    pub pins: Vec<PerEdge<Femtos>>,
}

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
    placeholders: Vec<(Name, Span)>,
    instant_cells: Vec<(Name, Span)>,
}

impl Gate {
    /// The delays that the netlist and the cell's own model state.
    pub fn stated(&self) -> Cow<'_, Delays> {
        match self.delay {
            [None, None] => Cow::Borrowed(&self.model.delays),
            whole => Cow::Owned(Delays { whole, arcs: Vec::new() }),
        }
    }
}

fn positive(delay: Option<Femtos>) -> Option<Femtos> {
    delay.filter(|&delay| delay > 0)
}

impl Timer<'_> {
    pub fn time(&self, netlist: &Netlist, context: &mut Context) -> Result<Vec<Timing>> {
        let overridden = self.overridden(netlist)?;
        if netlist.gates.is_empty() {
            return Ok(Vec::new());
        }
        let mut entries = Map::default();
        let mut layers: Vec<Vec<Cow<Delays>>> = Vec::new();
        for (index, gate) in netlist.gates.iter().enumerate() {
            let cell = &netlist.instance_of(gate).cell;
            let entry = *entries.entry(cell).or_insert_with(|| self.library.timing(cell).filter(|_| !cell.is_empty()));
            let lower = entry.map(|entry| Cow::Owned(entry.delays(&gate.model))).into_iter().chain([gate.stated()]);
            let sdf = self.annotation.delays(index).map(Cow::Borrowed);
            layers.push(overridden.get(&index).map(Cow::Borrowed).into_iter().chain(sdf).chain(lower).collect());
        }
        let smallest = layers.iter().flatten().flat_map(|layer| layer.slowest()).filter_map(positive).min();
        let Some(smallest) = smallest else { return Ok(self.unit_delays(netlist, context)) };
        // The last resort for a gate whose arcs in the SDF are all zero.
        let mut of_cell: Map<&Name, PerEdge<Option<Femtos>>> = Map::default();
        for (index, gate) in netlist.gates.iter().enumerate() {
            if let Some(delays) = self.annotation.delays(index) {
                let slowest = of_cell.entry(&netlist.instance_of(gate).cell).or_default();
                *slowest = [0, 1].map(|edge| slowest[edge].max(positive(delays.slowest()[edge])));
            }
        }
        let mut notes = Notes::default();
        let mut timings = Vec::new();
        for (index, (gate, layers)) in netlist.gates.iter().zip(&layers).enumerate() {
            let sdf = self.annotation.delays(index).map(|_| usize::from(overridden.contains_key(&index)));
            let of_cell = sdf.map(|_| of_cell[&netlist.instance_of(gate).cell]).unwrap_or_default();
            let arcs = GateArcs { netlist, gate, layers, sdf, of_cell };
            timings.push(arcs.timing(self.model, self.annotation.wires(index), smallest, &mut notes)?);
        }
        notes.report(context, self.unit.show(smallest));
        Ok(timings)
    }

    fn unit_delays(&self, netlist: &Netlist, context: &mut Context) -> Vec<Timing> {
        let message = format!("the netlist has no delays, so every gate takes {}", self.unit.show(self.unit.0));
        context.warn(
            Diagnostic::new("unit-delays", message)
                .help("give real delays with --sdf, or in a YAML library with --cells"),
        );
        let timing = |gate: &Gate| Timing {
            delay: [if gate.model.origin == Origin::Instant { 0 } else { self.unit.0 }; 2],
            pins: Vec::new(),
        };
        netlist.gates.iter().map(timing).collect()
    }

    fn overridden(&self, netlist: &Netlist) -> Result<Map<usize, Delays>> {
        let mut overridden = Map::default();
        for (pattern, span, whole) in self.overrides {
            let (matches, mut any) = (matcher(pattern), false);
            let nets: Vec<_> = netlist.names.find(pattern).into_iter().map(|wire| netlist.root(wire)).collect();
            for (index, gate) in netlist.gates.iter().enumerate() {
                let instance = netlist.instance_of(gate);
                if matches(&instance.cell)
                    || matches(&netlist.path(instance))
                    || nets.contains(&netlist.root(gate.output))
                {
                    overridden.insert(index, Delays { whole: *whole, arcs: Vec::new() });
                    any = true;
                }
            }
            if !any {
                let error =
                    Diagnostic::new("unknown-instance", format!("`{pattern}` matches no instance, cell or driven net"))
                        .at(*span);
                let known =
                    netlist.instances.iter().flat_map(|instance| [netlist.path(instance), instance.cell.to_string()]);
                return Err(error.suggest(pattern, known, "`qdiscope rules` lists the instances"));
            }
        }
        Ok(overridden)
    }
}

/// One gate's delays, in layers from the strongest to the weakest.
struct GateArcs<'a> {
    netlist: &'a Netlist,
    gate: &'a Gate,
    layers: &'a [Cow<'a, Delays>],
    /// Which layer is the SDF's.
    sdf: Option<usize>,
    of_cell: PerEdge<Option<Femtos>>,
}

impl GateArcs<'_> {
    fn describe(&self, pin: usize) -> (String, Span) {
        let (instance, model) = (self.netlist.instance_of(self.gate), &self.gate.model);
        let from = model.inputs.get(pin).map_or("its input", |name| name);
        (format!("{} {from}->{}", self.netlist.path(instance), model.output), instance.span)
    }

    /// The delay from one edge of a pin to one edge of the output, if anything states one.
    fn arc(&self, pin: usize, input: usize, output: usize, notes: &mut Notes) -> Option<Femtos> {
        for (place, layer) in self.layers.iter().enumerate() {
            match (layer.get(pin, input, output), positive(layer.slowest()[output])) {
                (None, _) => {}
                (Some(0), None) if self.sdf == Some(place) => notes.zero_arcs.push(self.describe(pin)),
                (Some(0), None) if self.sdf.is_some_and(|sdf| sdf < place) => {}
                (Some(0), Some(other)) => {
                    notes.zero_arcs.push(self.describe(pin));
                    return Some(other);
                }
                (stated, _) => return stated,
            }
        }
        let other_edge = || positive(self.layers[self.sdf?].slowest()[1 - output]);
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

    fn timing(
        &self,
        model: DelayModel,
        wires: &[PerEdge<Femtos>],
        smallest: Femtos,
        notes: &mut Notes,
    ) -> Result<Timing> {
        let (function, instance) = (&self.gate.model.function, self.netlist.instance_of(self.gate));
        if self.gate.model.origin == Origin::Instant || function.constant().is_some() {
            return Ok(Timing::default());
        }
        let wire = |pin: usize, input: usize| wires.get(pin).map_or(0, |wire| wire[input]);
        let mut arcs = Vec::new();
        for (pin, causes) in function.causes().iter().enumerate().filter(|(pin, _)| !self.gate.is_rival(*pin)) {
            for (input, output) in
                [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(|&(input, output)| causes[input][output])
            {
                arcs.push((pin, input, output, self.arc(pin, input, output, notes)));
            }
        }
        let mut timing = Timing::default();
        if arcs.iter().any(|arc| positive(arc.3).is_some()) {
            let arcs = arcs.iter().map(|&(pin, input, output, delay)| Some((pin, input, output, positive(delay)?)));
            let arcs: Vec<_> = arcs.collect::<Option<_>>().ok_or_else(|| self.missing("for one of its edges"))?;
            let own = [0, 1].map(|edge| {
                let to_edge = arcs.iter().filter(|arc| arc.2 == edge);
                match model {
                    DelayModel::Pin => to_edge.map(|arc| arc.3).min(),
                    DelayModel::Gate => to_edge.map(|&(pin, input, _, delay)| delay + wire(pin, input)).max(),
                }
            });
            timing.delay = [0, 1].map(|edge| own[edge].or(own[1 - edge]).unwrap_or(smallest));
            timing.pins = vec![[0; 2]; function.arity];
            for &(pin, input, output, delay) in arcs.iter().filter(|_| model == DelayModel::Pin) {
                timing.pins[pin][input] = timing.pins[pin][input].max(delay - timing.delay[output] + wire(pin, input));
            }
        } else {
            let zero = arcs.iter().any(|arc| arc.3.is_some());
            let only_paths = self.layers.iter().all(|layer| layer.whole == [None; 2]);
            if self.sdf.is_some()
                || !zero && self.gate.model.origin == Origin::Library
                || function.holds_state && !(zero && only_paths)
            {
                return Err(self.missing(if function.holds_state {
                    "and holds state, so it cannot be folded away"
                } else {
                    "while other gates have one"
                }));
            }
            if function.holds_state {
                notes.placeholders.push((instance.cell.clone(), instance.span));
                timing.delay = [smallest; 2];
            } else if instance.pins.is_some() && !function.is_buffer() {
                notes.instant_cells.push((instance.cell.clone(), instance.span));
            }
            timing.pins = wires.to_vec();
        }
        if timing.pins.iter().all(|pin| *pin == [0; 2]) {
            timing.pins = Vec::new();
        }
        Ok(timing)
    }

    fn missing(&self, why: &str) -> Diagnostic {
        let instance = self.netlist.instance_of(self.gate);
        let message =
            format!("the gate that drives `{}` has no delay above zero {why}", self.netlist.net_name(self.gate.output));
        let help = match &*instance.cell {
            "" => "give it a delay, as in `assign #2`, or `after 2` in a rule file".into(),
            cell => format!("give it one with `#`, in SDF, or in a YAML library: `cells: {{{cell}: {{delay: 2}}}}`"),
        };
        Diagnostic::new("missing-delay", message).at(instance.span).help(help)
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
                let message =
                    format!("{} {what}: {}", count(list.len(), noun), some_of(list.iter().map(|entry| &entry.0)));
                context.warn(Diagnostic::new(code, message).at(first.1).help(help));
            }
        }
        self.zero_arcs.dedup();
        self.missing_arcs.dedup();
        let (fallback, library) = (
            "fell back to the cell's other arcs or to the library",
            "give these cells their delays in a YAML library or in SDF",
        );
        let cut = "OpenSTA writes 0 where it cuts a loop; give the real delays in a second SDF file";
        warn(context, "zero-arc", "arc", &self.zero_arcs, &format!("with a delay of zero {fallback}"), cut);
        warn(
            context,
            "missing-arc",
            "arc",
            &self.missing_arcs,
            "with no delay took the slowest of the cell's other arcs",
            library,
        );
        let took = format!("with state, and path delays of zero, took the design's smallest delay, {smallest}");
        warn(context, "zero-delay", "cell", &self.placeholders, &took, library);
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
