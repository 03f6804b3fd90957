//! Puts the entries of SDF files on the gates and pins of a netlist.

use super::ledger::{GatePin, Ledger, Slot};
use super::{GateId, InstanceId, Netlist, Wire};
use crate::base::{
    Context, Diagnostic, Femtos, Map, Result, Set, Span, TiVec, count, some_of, ti_vec,
};
use crate::hdl::Edge;
use crate::library::{Delays, Library};
use crate::rules::PerEdge;
use crate::sdf::{self, Path, Target};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;

/// The memory that annotation takes for each pin, as measured.
const ANNOTATION_BYTES: usize = 450;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Coverage {
    pub annotated: usize,
    pub not_annotated: usize,
    pub unmatched_entries: usize,
}

#[derive(Default)]
pub struct Annotation {
    arcs: Map<GateId, Delays>,
    wires: Map<GateId, Vec<PerEdge<Femtos>>>,
    /// Wire delays on the way to the top module's outputs.
    pub outputs: BTreeMap<Wire, PerEdge<Femtos>>,
    /// `None` without SDF.
    pub coverage: Option<Coverage>,
}

/// What a port in an entry stands for.
enum End {
    /// A pin of this cell instance.
    Pin(InstanceId),
    /// These wires of the module instance with this prefix.
    Port(String, Vec<Wire>),
}

/// Whether a wire delay also applies on the way to the top module's outputs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TopOutputs {
    Included,
    Excluded,
}

struct Annotator<'a> {
    netlist: &'a Netlist,
    instances: Map<String, InstanceId>,
    modules: Map<&'a str, &'a str>,
    gates_of: TiVec<InstanceId, Range<usize>>,
    /// The gates and pins that read each root wire.
    readers: Map<Wire, Vec<GatePin>>,
    ledger: Ledger<'a>,
    unmatched: Vec<(String, Span)>,
}

fn mismatch(message: String) -> Diagnostic {
    Diagnostic::new("sdf-mismatch", message)
        .help("use the SDF that was written for this netlist, or place it under an instance with --sdf-scope")
}

impl Annotation {
    /// Applies `files` in order, each under the instance that is given with it.
    pub fn new(
        netlist: &Netlist,
        library: &Library,
        files: &[(sdf::File, String)],
        context: &mut Context,
    ) -> Result<Self> {
        if files.is_empty() {
            return Ok(Self::default());
        }
        netlist.afford(ANNOTATION_BYTES, "the SDF delays")?;
        let mut annotator = Annotator::new(netlist, library);
        for (file, scope) in files {
            annotator.file(
                file,
                &if scope.is_empty() {
                    String::new()
                } else {
                    format!("{}.", scope.replace('/', "."))
                },
            )?;
        }
        let mut annotation = Self {
            arcs: annotator.ledger.take_arcs(),
            ..Self::default()
        };
        for (slot, delay) in annotator.ledger.take_wires() {
            match slot {
                Slot::Pin(GatePin { gate, pin }) => {
                    annotation.wires.entry(gate).or_insert_with(|| {
                        vec![[Femtos::ZERO; 2]; netlist.gates[gate].inputs.len()]
                    })[pin] = delay
                }
                Slot::Output(wire) => _ = annotation.outputs.insert(wire, delay),
                Slot::Arc(..) => {}
            }
        }
        annotator
            .ledger
            .several
            .extend(files.iter().flat_map(|(file, _)| &file.repeated));
        let other_corner: Vec<Span> = files
            .iter()
            .flat_map(|(file, _)| file.other_corner.iter().copied())
            .collect();
        annotation.coverage = Some(annotator.report(&annotation, &other_corner, context));
        Ok(annotation)
    }

    pub fn delays(&self, gate: GateId) -> Option<&Delays> {
        self.arcs.get(&gate)
    }

    /// By pin, and by that pin's edge.
    pub fn wires(&self, gate: GateId) -> &[PerEdge<Femtos>] {
        self.wires.get(&gate).map_or(&[], Vec::as_slice)
    }
}

impl<'a> Annotator<'a> {
    fn new(netlist: &'a Netlist, library: &'a Library) -> Self {
        let mut gates_of: TiVec<InstanceId, _> = ti_vec![0..0; netlist.instances.len()];
        let mut readers = Map::<_, Vec<_>>::default();
        for (index, gate) in netlist.gates.iter_enumerated() {
            let range = &mut gates_of[gate.instance];
            let place = usize::from(index);
            *range = place - range.len()..place + 1;
            for (pin, &wire) in gate.inputs.iter().enumerate() {
                readers
                    .entry(netlist.root(wire))
                    .or_default()
                    .push(GatePin { gate: index, pin });
            }
        }
        let named = netlist
            .instances
            .iter_enumerated()
            .filter(|(_, instance)| !instance.name.is_empty());
        Self {
            netlist,
            instances: named
                .map(|(index, instance)| (netlist.path(instance), index))
                .collect(),
            modules: netlist
                .names
                .scopes
                .iter()
                .map(|scope| (scope.prefix.as_str(), &*scope.module))
                .collect(),
            gates_of,
            readers,
            ledger: Ledger::new(netlist, library),
            unmatched: Vec::new(),
        }
    }

    fn file(&mut self, file: &'a sdf::File, scope: &str) -> Result<()> {
        let (mut matched, first_unmatched) = (false, self.unmatched.len());
        let mut wrong_module = None;
        for cell in &file.cells {
            let prefixes = self
                .prefixes(cell, scope, &mut wrong_module)
                .map_err(|error| error.at(cell.span))?;
            for block in &cell.blocks {
                for entry in &block.entries {
                    let slots = prefixes
                        .iter()
                        .map(|prefix| self.slots(prefix, &entry.target))
                        .collect::<Result<Vec<_>>>();
                    let slots: Vec<Vec<Slot>> = slots
                        .map_err(|error| error.at(entry.span))?
                        .into_iter()
                        .flatten()
                        .collect();
                    matched |= !slots.is_empty();
                    if slots.is_empty() {
                        self.unmatched
                            .push((describe(cell, &entry.target), entry.span));
                    }
                    // Two bits of a port may be one net, which an increment must not reach twice.
                    for slot in slots.into_iter().flatten().collect::<Set<Slot>>() {
                        self.ledger
                            .apply(slot, entry, block.mode)
                            .map_err(|error| error.at(entry.span))?;
                    }
                }
            }
        }
        match (matched, wrong_module) {
            (false, _) => Err(self.matches_nothing(file, first_unmatched)),
            (true, error) => error.map_or(Ok(()), Err),
        }
    }

    /// The prefix of each instance that a `CELL` is about. A module of another type than the file
    /// says goes into `wrong_module`, since a wrong scope is then the likelier cause.
    fn prefixes(
        &self,
        cell: &sdf::Cell,
        scope: &str,
        wrong_module: &mut Option<Diagnostic>,
    ) -> Result<Vec<String>> {
        let Some(path) = &cell.instance else {
            let cells = self
                .instances
                .iter()
                .filter(|(_, index)| *self.netlist.instances[**index].cell == *cell.cell_type);
            let modules = self
                .modules
                .iter()
                .filter(|(_, module)| **module == cell.cell_type)
                .map(|(prefix, _)| prefix.to_string());
            return Ok(cells
                .map(|(path, _)| format!("{path}."))
                .chain(modules)
                .filter(|prefix| prefix.starts_with(scope))
                .collect());
        };
        let prefix = if path.is_empty() {
            scope.to_string()
        } else {
            format!("{scope}{path}.")
        };
        let path = prefix.strip_suffix('.').unwrap_or("the top module");
        let differs = |actual: &str| {
            (actual != cell.cell_type).then(|| {
                mismatch(format!(
                    "`{path}` is a `{actual}` in the netlist, and a `{}` here",
                    cell.cell_type
                ))
                .at(cell.span)
            })
        };
        if let Some(error) = self
            .instances
            .get(path)
            .and_then(|&index| differs(&self.netlist.instances[index].cell))
        {
            return Err(error);
        }
        *wrong_module = wrong_module
            .take()
            .or_else(|| differs(self.modules.get(prefix.as_str())?));
        Ok(vec![prefix])
    }

    fn end(&self, prefix: &str, path: &Path) -> Result<Option<End>> {
        let prefix = format!("{prefix}{}", path.prefix);
        if let Some(&index) = prefix
            .strip_suffix('.')
            .and_then(|path| self.instances.get(path))
        {
            let instance = &self.netlist.instances[index];
            let has_pin = instance
                .pins
                .iter()
                .flat_map(|cell| &cell.pins)
                .any(|pin| *pin.name == *path.name);
            let error = || {
                mismatch(format!(
                    "the cell `{}` has no pin `{}`",
                    instance.cell, path.name
                ))
            };
            return if has_pin {
                Ok(Some(End::Pin(index)))
            } else {
                Err(error())
            };
        }
        let names = &self.netlist.names;
        let Some(signal) = names.signal(&format!("{prefix}{}", path.name)) else {
            return Ok(None);
        };
        let wires: Vec<Wire> = signal
            .wires()
            .filter(|&wire| path.covers(&names.bit_name(signal, wire)[prefix.len()..]))
            .collect();
        Ok((!wires.is_empty()).then_some(End::Port(prefix, wires)))
    }

    /// The gates of an instance that drive the pin `output`, or all of them.
    fn gates(&self, instance: InstanceId, output: Option<&Path>) -> impl Iterator<Item = GateId> {
        self.gates_of[instance]
            .clone()
            .map(GateId::from)
            .filter(move |&gate| {
                output.is_none_or(|path| path.covers(&self.netlist.gates[gate].model.output))
            })
    }

    /// The variables of a gate that are on the pin `input`, or all of them.
    fn pins(&self, gate: GateId, input: Option<&Path>) -> impl Iterator<Item = GatePin> {
        let model = &self.netlist.gates[gate].model;
        let named = move |&pin: &usize| {
            input.is_none_or(|path| model.inputs.get(pin).is_some_and(|name| path.covers(name)))
        };
        (0..model.function.arity)
            .filter(named)
            .map(move |pin| GatePin { gate, pin })
    }

    /// The root wires that a pin drives, or that a port is.
    fn driven(&self, end: End, path: &Path) -> Vec<Wire> {
        let wires = match end {
            End::Pin(instance) => self
                .gates(instance, Some(path))
                .map(|gate| self.netlist.gates[gate].output)
                .collect(),
            End::Port(_, wires) => wires,
        };
        wires
            .into_iter()
            .map(|wire| self.netlist.root(wire))
            .collect()
    }

    /// What an entry sets. `None` if it matches nothing, and an empty
    /// list if it is about a pin that the cell's function does not use.
    fn slots(&self, prefix: &str, target: &Target) -> Result<Option<Vec<Slot>>> {
        let arcs =
            |instance: InstanceId, from: Option<&Path>, edge: Option<Edge>, to: Option<&Path>| {
                let pins = self
                    .gates(instance, to)
                    .flat_map(|gate| self.pins(gate, from));
                let edges = |pin| {
                    Edge::BOTH
                        .into_iter()
                        .filter(move |input| input.fits(edge))
                        .map(move |input| Slot::Arc(pin, input))
                };
                pins.flat_map(edges).collect()
            };
        Ok(match target {
            Target::Arc { from, edge, to } => {
                match (self.end(prefix, from)?, self.end(prefix, to)?) {
                    (Some(End::Pin(a)), Some(End::Pin(b))) if a == b => {
                        // An arc from one output to another has no place: each output is a gate of the inputs.
                        let from_output = self.gates(a, Some(from)).next().is_some();
                        Some(arcs(a, Some(from), *edge, Some(to)))
                            .filter(|arcs: &Vec<_>| !(from_output && arcs.is_empty()))
                    }
                    _ => None,
                }
            }
            Target::Device(None) => self
                .instances
                .get(prefix.trim_end_matches('.'))
                .map(|&instance| arcs(instance, None, None, None)),
            Target::Device(Some(to)) => match self.end(prefix, to)? {
                Some(End::Pin(instance)) => Some(arcs(instance, None, None, Some(to))),
                _ => None,
            },
            Target::Net(net) => self
                .end(prefix, net)?
                .map(|end| self.loads(&self.driven(end, net), |_| true, TopOutputs::Included)),
            Target::Wire { from: None, to } => self
                .end(prefix, to)?
                .map(|end| self.wire_slots(&[], end, to))
                .transpose()?,
            Target::Wire {
                from: Some(from),
                to,
            } => match (self.end(prefix, from)?, self.end(prefix, to)?) {
                (Some(source), Some(end)) => {
                    Some(self.wire_slots(&self.driven(source, from), end, to)?)
                }
                _ => None,
            },
        })
    }

    /// The wires into the pin or port `to`. It must be on one of the nets in `source`, unless that is empty.
    fn wire_slots(&self, source: &[Wire], end: End, to: &Path) -> Result<Vec<Slot>> {
        let netlist = self.netlist;
        let (nets, slots): (Vec<Wire>, _) = match end {
            End::Pin(instance) => {
                let pins = self
                    .gates(instance, None)
                    .flat_map(|gate| self.pins(gate, Some(to)));
                let net = |pin: GatePin| netlist.root(netlist.gates[pin.gate].inputs[pin.pin]);
                pins.map(|pin| (net(pin), Slot::Pin(pin))).unzip()
            }
            End::Port(prefix, wires) => {
                // Past a module's input lie the readers inside it, and past its output those outside.
                let nets: Vec<Wire> = wires.iter().map(|&wire| netlist.root(wire)).collect();
                let inside = |gate: GateId| {
                    netlist.names.scopes[netlist.instance_of(&netlist.gates[gate]).scope]
                        .prefix
                        .starts_with(&prefix)
                };
                let is_output = netlist
                    .names
                    .signal_of(wires[0])
                    .is_some_and(|signal| signal.output);
                let outputs = if is_output {
                    TopOutputs::Included
                } else {
                    TopOutputs::Excluded
                };
                let slots = self.loads(&nets, |gate| inside(gate) != is_output, outputs);
                (nets, slots)
            }
        };
        match nets
            .iter()
            .find(|net| !source.is_empty() && !source.contains(net))
        {
            Some(&net) => Err(mismatch(format!(
                "`{to}` is on the net `{}`, which this wire's source does not drive",
                netlist.net_name(net)
            ))),
            None => Ok(slots),
        }
    }

    /// The wires into the chosen readers of `nets`.
    fn loads(
        &self,
        nets: &[Wire],
        chosen: impl Fn(GateId) -> bool,
        outputs: TopOutputs,
    ) -> Vec<Slot> {
        let pins = nets
            .iter()
            .filter_map(|net| self.readers.get(net))
            .flatten()
            .filter(|reader| chosen(reader.gate));
        let outputs = nets
            .iter()
            .filter(|_| outputs == TopOutputs::Included)
            .map(|&net| Slot::Output(net));
        pins.map(|&pin| Slot::Pin(pin)).chain(outputs).collect()
    }

    fn matches_nothing(&self, file: &sdf::File, first_unmatched: usize) -> Diagnostic {
        let example = file
            .cells
            .iter()
            .filter_map(|cell| cell.instance.as_deref())
            .find(|path| !path.is_empty())
            .unwrap_or_default();
        let dotted = example.replace('/', ".");
        let help = if let Some(scope) = self
            .instances
            .keys()
            .filter_map(|path| path.strip_suffix(&format!(".{dotted}")))
            .min()
        {
            format!("`{example}` is inside `{scope}`: pass --sdf-scope {scope}")
        } else if self.instances.contains_key(&dotted) && dotted != example {
            "the paths use `/`: put `(DIVIDER /)` in the file's header".into()
        } else {
            "check the file's DIVIDER, and that it is for this top module; --sdf-scope places it under an instance"
                .into()
        };
        let span = self
            .unmatched
            .get(first_unmatched)
            .map_or(file.span, |entry| entry.1);
        Diagnostic::new(
            "sdf-mismatch",
            "no delay in this SDF file matches the netlist",
        )
        .at(span)
        .help(help)
    }

    fn report(
        &self,
        annotation: &Annotation,
        other_corner: &[Span],
        context: &mut Context,
    ) -> Coverage {
        let netlist = self.netlist;
        let timed = |&(index, instance): &(InstanceId, &super::Instance)| {
            !instance.cell.is_empty()
                && self
                    .gates(index, None)
                    .any(|gate| netlist.gates[gate].model.function.arity > 0)
        };
        let annotated = |(index, _): &(InstanceId, _)| {
            self.gates(*index, None)
                .any(|gate| annotation.delays(gate).is_some())
        };
        let (annotated, missed): (Vec<_>, Vec<_>) = netlist
            .instances
            .iter_enumerated()
            .filter(timed)
            .partition(annotated);
        let mut warn = |code, spans: Vec<Span>, noun: &str, what: String, help: &str| {
            if let Some(&first) = spans.first() {
                context.warn(
                    Diagnostic::new(code, format!("{} {what}", count(spans.len(), noun)))
                        .at(first)
                        .help(help),
                );
            }
        };
        let fine = "no change is needed if that is what you want";
        warn(
            "sdf-corner",
            other_corner.to_vec(),
            "SDF value",
            "without the chosen corner took the nearest one".into(),
            "choose a corner with --corner",
        );
        warn(
            "sdf-several-arcs",
            in_order(&self.ledger.several),
            "SDF arc",
            "had several delays for one pair of edges; the slowest counts".into(),
            fine,
        );
        warn(
            "sdf-negative",
            in_order(&self.ledger.negative),
            "negative SDF delay",
            "counted as zero".into(),
            fine,
        );
        let (names, spans): (Vec<_>, _) = self
            .unmatched
            .iter()
            .map(|entry| (&entry.0, entry.1))
            .unzip();
        warn(
            "sdf-unmatched",
            spans,
            "SDF delay",
            format!("matched nothing: {}", some_of(names)),
            "check that the SDF is for this netlist",
        );
        let (names, spans): (Vec<_>, _) = missed
            .iter()
            .map(|(_, instance)| (netlist.path(instance), instance.span))
            .unzip();
        warn(
            "sdf-not-annotated",
            spans,
            "instance",
            format!("got no delay from the SDF: {}", some_of(names)),
            "these keep the delays of the library or the Verilog",
        );
        Coverage {
            annotated: annotated.len(),
            not_annotated: missed.len(),
            unmatched_entries: self.unmatched.len(),
        }
    }
}

/// Each span once, in the order of the text.
fn in_order(spans: &[Span]) -> Vec<Span> {
    std::collections::BTreeSet::from_iter(spans)
        .into_iter()
        .copied()
        .collect()
}

fn describe(cell: &sdf::Cell, target: &Target) -> String {
    match (cell.instance.as_deref(), target) {
        (
            Some(""),
            Target::Wire { to: path, .. } | Target::Net(path) | Target::Arc { to: path, .. },
        ) => path.to_string(),
        (instance, _) => instance.unwrap_or(&cell.cell_type).into(),
    }
}

impl std::fmt::Display for Coverage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            annotated,
            not_annotated,
            unmatched_entries,
        } = self;
        write!(
            f,
            "{} annotated, {not_annotated} not; {} matched nothing",
            count(*annotated, "instance"),
            count(*unmatched_entries, "delay")
        )
    }
}
