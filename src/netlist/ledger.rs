//! The delays that SDF entries have set so far. Entries apply in order, as IEEE 1364 says.

use super::{GateId, Netlist, Wire};
use crate::base::{Femtos, Map, Result, Span};
use crate::library::{Alternative, Arcs, Delays, Library, choose_arcs};
use crate::rules::PerEdge;
use crate::sdf::{Entry, When};

/// What an entry can set, for a fall and for a rise.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    /// A gate, its pin, and that pin's edge.
    Arc(GateId, usize, usize),
    /// The wire into a gate's pin.
    Pin(GateId, usize),
    /// The wire to an output of the top module.
    Output(Wire),
}

/// The paths from one pin to one output, each with its own condition.
struct Paths<'a> {
    /// The last entry that set one.
    span: Span,
    arcs: Vec<(&'a When, Arcs)>,
}

pub struct Ledger<'a> {
    netlist: &'a Netlist,
    library: &'a Library,
    /// By gate and pin.
    paths: Map<(GateId, usize), Paths<'a>>,
    wires: Map<Slot, (PerEdge<Femtos>, Span)>,
    /// The entries whose arcs took the slowest of several delays, and those that left one below zero.
    pub several: Vec<Span>,
    pub negative: Vec<Span>,
}

impl<'a> Ledger<'a> {
    pub fn new(netlist: &'a Netlist, library: &'a Library) -> Self {
        let (paths, wires) = Default::default();
        Self {
            netlist,
            library,
            paths,
            wires,
            several: Vec::new(),
            negative: Vec::new(),
        }
    }

    /// A sum stays negative until all entries are in, as a later increment may lift it again.
    pub fn apply(&mut self, slot: Slot, entry: &'a Entry, increment: bool) -> Result<()> {
        for (edge, value) in entry
            .delay
            .into_iter()
            .enumerate()
            .filter_map(|(edge, value)| Some((edge, value?)))
        {
            let new = |old: Femtos| value.bounded_add(if increment { old } else { Femtos::ZERO });
            let Slot::Arc(gate, pin, input) = slot else {
                let (wire, span) = self
                    .wires
                    .entry(slot)
                    .or_insert(([Femtos::ZERO; 2], entry.span));
                (wire[edge], *span) = (new(wire[edge])?, entry.span);
                continue;
            };
            let unannotated = if increment {
                self.unannotated(gate, pin, input, edge)
            } else {
                Femtos::ZERO
            };
            let paths = self.paths.entry((gate, pin)).or_insert(Paths {
                span: entry.span,
                arcs: Vec::new(),
            });
            paths.span = entry.span;
            if paths.arcs.iter().all(|path| *path.0 != entry.when) {
                paths.arcs.reserve_exact(1);
                paths.arcs.push((&entry.when, Arcs::default()));
            }
            let plain = paths
                .arcs
                .iter()
                .find(|path| *path.0 == When::Always)
                .and_then(|path| path.1[input][edge]);
            for (when, arcs) in &mut paths.arcs {
                let delay = &mut arcs[input][edge];
                // An entry without a condition is for all paths between its two pins.
                if **when == entry.when || entry.when == When::Always && delay.is_some() {
                    *delay = Some(new(delay.or(plain).unwrap_or(unannotated))?);
                }
            }
        }
        Ok(())
    }

    /// The delay that the library or the Verilog gives an arc.
    fn unannotated(&self, gate: GateId, pin: usize, input: usize, output: usize) -> Femtos {
        let gate = &self.netlist.gates[gate];
        let entry = self.library.timing(&self.netlist.instance_of(gate).cell);
        let delay = entry.and_then(|entry| entry.delays(&gate.model).get(pin, input, output));
        delay
            .or(gate.stated().get(pin, input, output))
            .unwrap_or(Femtos::ZERO)
    }

    /// Hands over the arcs of each gate that has any.
    pub fn take_arcs(&mut self) -> Map<GateId, Delays> {
        let mut delays = Map::<GateId, Delays>::default();
        for ((gate, pin), paths) in std::mem::take(&mut self.paths) {
            let model = &self.netlist.gates[gate].model;
            let (arcs, several) = choose_arcs(
                &model.function,
                pin,
                &paths.alternatives(),
                |condition, row| condition.holds(&model.inputs, row),
            );
            self.several.extend(several.then_some(paths.span));
            self.negative.extend(
                arcs.iter()
                    .flatten()
                    .flatten()
                    .any(|&delay| delay < Femtos::ZERO)
                    .then_some(paths.span),
            );
            *delays.entry(gate).or_default().arcs_mut(pin) =
                arcs.map(|arc| arc.map(|delay| delay.map(|delay| delay.max(Femtos::ZERO))));
        }
        delays
    }

    /// Hands over the wire delays.
    pub fn take_wires(&mut self) -> impl Iterator<Item = (Slot, PerEdge<Femtos>)> {
        std::mem::take(&mut self.wires)
            .into_iter()
            .map(|(slot, (delay, span))| {
                self.negative.extend(
                    delay
                        .iter()
                        .any(|&delay| delay < Femtos::ZERO)
                        .then_some(span),
                );
                (slot, delay.map(|delay| delay.max(Femtos::ZERO)))
            })
    }
}

impl<'a> Paths<'a> {
    /// Where no condition holds, a `CONDELSE` counts, and failing that the entry without a condition.
    fn alternatives(&self) -> Vec<Alternative<&'a crate::sdf::Condition>> {
        let (mut all, mut otherwise) = (Vec::new(), Arcs::default());
        for &(when, arcs) in &self.arcs {
            let over =
                |top: Arcs, under: Arcs| [0, 1].map(|i| [0, 1].map(|o| top[i][o].or(under[i][o])));
            match when {
                When::If(condition) => all.push(Alternative {
                    condition: Some(&**condition),
                    arcs,
                }),
                When::Otherwise => otherwise = over(arcs, otherwise),
                When::Always => otherwise = over(otherwise, arcs),
            }
        }
        all.push(Alternative {
            condition: None,
            arcs: otherwise,
        });
        all
    }
}
