//! The delays that SDF entries have set so far. Entries apply in order, as IEEE 1364 says.

use super::{GateId, Netlist, Wire};
use crate::base::rules::PerEdge;
use crate::base::{Femtos, Map, Result, Span};
use crate::read::hdl::Edge;
use crate::read::library::{Alternative, Arcs, ChosenArcs, Delays, Library, choose_arcs};
use crate::read::sdf::{Entry, Mode, When};

/// One input of one gate.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GatePin {
    pub gate: GateId,
    pub pin: usize,
}

/// What an entry can set, for a fall and for a rise.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    /// The arc from this edge of a pin to its gate's output.
    Arc(GatePin, Edge),
    /// The wire into a pin.
    Pin(GatePin),
    /// The wire to an output of the top module.
    Output(Wire),
}

/// The paths from one pin to one output, each with its own condition.
struct Paths<'a> {
    /// The last entry that set one.
    span: Span,
    by_condition: Vec<ConditionalPath<'a>>,
}

/// The delays that the entries with one condition have set.
struct ConditionalPath<'a> {
    when: &'a When,
    arcs: Arcs,
}

/// The delay of one wire, by its edge.
struct WireDelay {
    delay: PerEdge<Femtos>,
    /// The last entry that set it.
    span: Span,
}

/// The delays that the entries so far have set.
pub struct Ledger<'a> {
    netlist: &'a Netlist,
    library: &'a Library,
    paths: Map<GatePin, Paths<'a>>,
    wires: Map<Slot, WireDelay>,
    /// The entries whose arcs took the slowest of several delays.
    pub several: Vec<Span>,
    /// The entries that left a delay below zero.
    pub negative: Vec<Span>,
}

impl<'a> Ledger<'a> {
    pub fn new(netlist: &'a Netlist, library: &'a Library) -> Self {
        Self {
            netlist,
            library,
            paths: Map::default(),
            wires: Map::default(),
            several: Vec::new(),
            negative: Vec::new(),
        }
    }

    /// Sets a slot as `entry` says. A sum may stay negative for now, as a later increment may lift
    /// it again.
    pub fn apply(&mut self, slot: Slot, entry: &'a Entry, mode: Mode) -> Result<()> {
        for edge in Edge::BOTH {
            let Some(value) = entry.delay[edge] else {
                continue;
            };
            let new = |old: Femtos| {
                value.bounded_add(match mode {
                    Mode::Absolute => Femtos::ZERO,
                    Mode::Increment => old,
                })
            };
            let Slot::Arc(pin, input) = slot else {
                let wire = self.wires.entry(slot).or_insert(WireDelay {
                    delay: [Femtos::ZERO; 2],
                    span: entry.span,
                });
                wire.delay[edge] = new(wire.delay[edge])?;
                wire.span = entry.span;
                continue;
            };
            let unannotated = match mode {
                Mode::Absolute => Femtos::ZERO,
                Mode::Increment => self.unannotated(pin, input, edge),
            };
            let paths = self.paths.entry(pin).or_insert(Paths {
                span: entry.span,
                by_condition: Vec::new(),
            });
            paths.span = entry.span;
            let paths = &mut paths.by_condition;
            if paths.iter().all(|path| *path.when != entry.when) {
                paths.reserve_exact(1);
                paths.push(ConditionalPath {
                    when: &entry.when,
                    arcs: Arcs::default(),
                });
            }
            let plain = paths.iter().find(|path| *path.when == When::Always);
            let plain = plain.and_then(|path| path.arcs[input][edge]);
            for path in paths {
                let delay = &mut path.arcs[input][edge];
                // An entry without a condition is for all paths between its two pins.
                if *path.when == entry.when || entry.when == When::Always && delay.is_some() {
                    *delay = Some(new(delay.or(plain).unwrap_or(unannotated))?);
                }
            }
        }
        Ok(())
    }

    /// The delay that the library or the Verilog gives an arc.
    fn unannotated(&self, GatePin { gate, pin }: GatePin, input: Edge, output: Edge) -> Femtos {
        let gate = &self.netlist.gates[gate];
        let entry = self.library.timing(&self.netlist.instance_of(gate).cell);
        let delay = entry.and_then(|entry| entry.delays(&gate.model).get(pin, input, output));
        delay
            .or(gate.stated().get(pin, input, output))
            .unwrap_or(Femtos::ZERO)
    }

    /// Hands over the arcs of each gate that has any. A delay below zero becomes zero.
    pub fn take_arcs(&mut self) -> Map<GateId, Delays> {
        let mut delays = Map::<GateId, Delays>::default();
        for (GatePin { gate, pin }, paths) in std::mem::take(&mut self.paths) {
            let model = &self.netlist.gates[gate].model;
            let ChosenArcs { arcs, several } = choose_arcs(
                &model.function,
                pin,
                &paths.alternatives(),
                |condition, row| condition.holds(&model.inputs, row),
            );
            self.several.extend(several.then_some(paths.span));
            let mut stated = arcs.iter().flatten().flatten();
            if stated.any(|&delay| delay < Femtos::ZERO) {
                self.negative.push(paths.span);
            }
            *delays.entry(gate).or_default().arcs_mut(pin) =
                arcs.map(|arc| arc.map(|delay| delay.map(|delay| delay.max(Femtos::ZERO))));
        }
        delays
    }

    /// Hands over the delays of wires. A delay below zero becomes zero.
    pub fn take_wires(&mut self) -> impl Iterator<Item = (Slot, PerEdge<Femtos>)> {
        std::mem::take(&mut self.wires)
            .into_iter()
            .map(|(slot, WireDelay { delay, span })| {
                if delay.iter().any(|&delay| delay < Femtos::ZERO) {
                    self.negative.push(span);
                }
                (slot, delay.map(|delay| delay.max(Femtos::ZERO)))
            })
    }
}

impl<'a> Paths<'a> {
    /// Where no condition holds, a `CONDELSE` counts, and failing that the entry without a
    /// condition.
    fn alternatives(&self) -> Vec<Alternative<&'a crate::read::sdf::Condition>> {
        let mut all = Vec::new();
        let mut otherwise = Arcs::default();
        for &ConditionalPath { when, arcs } in &self.by_condition {
            let over = |top: Arcs, under: Arcs| {
                Edge::BOTH.map(|input| {
                    Edge::BOTH.map(|output| top[input][output].or(under[input][output]))
                })
            };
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
