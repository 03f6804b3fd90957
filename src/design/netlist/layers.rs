//! The delays that each source states for each gate, from the strongest source to the weakest.

use super::electrical::Electrical;
use super::{DelaySource, Gate, GateId, Netlist, Timer};
use crate::base::rules::PerEdge;
use crate::base::{Diagnostic, Femtos, Map, Result, Span, TiVec, matcher};
use crate::read::library::Delays;
use std::borrow::Cow;

/// A delay from the setup file, for the instances, cells or driven nets that match a pattern.
pub struct Override {
    pub pattern: String,
    pub span: Option<Span>,
    pub delay: PerEdge<Option<Femtos>>,
}

/// What one source states for one gate.
pub struct Layer<'a> {
    pub source: DelaySource,
    pub delays: Cow<'a, Delays>,
}

impl Timer<'_> {
    /// The layers of each gate. It has none for a source that says nothing about it.
    pub(super) fn layers<'l>(
        &'l self,
        netlist: &'l Netlist,
        overridden: &'l Map<GateId, Delays>,
        tables: Option<&'l Electrical>,
    ) -> TiVec<GateId, Vec<Layer<'l>>> {
        let mut entries = Map::default();
        let layers = |(id, gate): (GateId, &'l Gate)| {
            let cell = &netlist.instance_of(gate).cell;
            let entry = *entries
                .entry(cell)
                .or_insert_with(|| self.library.timing(cell).filter(|_| !cell.is_empty()));
            let stated = [
                (DelaySource::Setup, overridden.get(&id).map(Cow::Borrowed)),
                (
                    DelaySource::Sdf,
                    self.annotation.delays(id).map(Cow::Borrowed),
                ),
                (
                    DelaySource::Yaml,
                    entry.map(|entry| Cow::Owned(entry.delays(&gate.model))),
                ),
                (
                    DelaySource::Liberty,
                    tables
                        .and_then(|tables| tables.delays(netlist, id))
                        .map(Cow::Owned),
                ),
                (DelaySource::Model, Some(gate.stated())),
            ];
            let mut layers =
                Vec::with_capacity(stated.iter().filter(|(_, delays)| delays.is_some()).count());
            layers.extend(stated.into_iter().filter_map(|(source, delays)| {
                Some(Layer {
                    source,
                    delays: delays?,
                })
            }));
            layers
        };
        netlist.gates.iter_enumerated().map(layers).collect()
    }

    /// The delays that the setup gives to gates. Of two patterns that match a gate, the later wins.
    pub(super) fn overridden(&self, netlist: &Netlist) -> Result<Map<GateId, Delays>> {
        let mut overridden = Map::default();
        if self.overrides.is_empty() {
            return Ok(overridden);
        }
        // A tuned setup has an entry for every gate, so an entry must not have to look at all of them.
        let (mut by_name, mut by_wire) = (
            Map::<String, Vec<GateId>>::default(),
            Map::<_, Vec<GateId>>::default(),
        );
        for (index, gate) in netlist.gates.iter_enumerated() {
            let instance = netlist.instance_of(gate);
            for name in [instance.cell.to_string(), netlist.path(instance)] {
                by_name.entry(name).or_default().push(index);
            }
            by_wire
                .entry(netlist.root(gate.output))
                .or_default()
                .push(index);
        }
        for Override {
            pattern,
            span,
            delay,
        } in self.overrides
        {
            let (matches, wires) = (matcher(pattern), netlist.names.find(pattern));
            let mut lists = Vec::from_iter(
                wires
                    .into_iter()
                    .filter_map(|wire| by_wire.get(&netlist.root(wire))),
            );
            match pattern.contains(['*', '?']) {
                true => lists.extend(
                    by_name
                        .iter()
                        .filter(|(name, _)| matches(name))
                        .map(|(_, gates)| gates),
                ),
                false => lists.extend(by_name.get(pattern)),
            }
            overridden.extend(
                lists
                    .iter()
                    .copied()
                    .flatten()
                    .map(|&gate| (gate, Delays::uniform(*delay))),
            );
            if lists.is_empty() {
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
