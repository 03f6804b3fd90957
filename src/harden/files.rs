//! The files of a hardened design: its netlist, its cells, its delays, its twins and its setup.

use super::Original;
use super::setup::{Stretch, Written};
use super::sketch::Sketch;
use super::write::cells::Cells;
use super::write::{Netlist, flat, patch, sdf, twins};
use crate::base::Result;
use crate::base::yaml::Node;
use crate::design::netlist::DelaySource;
use crate::job::setup::Setting;
use crate::render::models::Style;

pub const SETUP: &str = "setup.yaml";
pub const NETLIST: &str = "netlist.v";
const LIBRARY: &str = "cells.yaml";
const MODELS: &str = "cells.v";
const NEW_MODELS: &str = "added.v";
const DELAYS: &str = "delays.sdf";
const WIRES: &str = "wires.sdf";
const CONSTRAINTS: &str = "twins.sdc";
const PAIRS: &str = "twins.yaml";
/// The first line of each file has this.
pub const SIGNATURE: &str = "Written by qdiscope harden.";
pub const SIGNATURE_OF_TUNE: &str = "Written by qdiscope tune.";

/// The names of all files that a hardened design may have.
pub const FILE_NAMES: [&str; 9] = [
    NETLIST,
    LIBRARY,
    MODELS,
    NEW_MODELS,
    DELAYS,
    WIRES,
    CONSTRAINTS,
    PAIRS,
    SETUP,
];

#[derive(Clone)]
pub struct File {
    pub name: &'static str,
    pub text: String,
}

/// Whether a file's text is one that hardening or tuning wrote, and so may replace.
pub fn is_ours(text: &str) -> bool {
    text.lines()
        .next()
        .is_some_and(|line| line.ends_with(SIGNATURE) || line.ends_with(SIGNATURE_OF_TUNE))
}

/// How a netlist is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// As the user's own text, with the changes.
    Patched,
    Flat,
}

impl Original {
    /// `None` if it cannot be written in that `form`.
    pub(super) fn netlist(&self, sketch: &Sketch, form: Form) -> Option<Netlist> {
        match form {
            Form::Flat => Some(flat::write(sketch)),
            Form::Patched => patch::write(
                sketch,
                &self.sketch,
                self.source.as_ref().ok()?,
                &self.untimed().netlist,
                &self.loaded.design,
            ),
        }
    }

    /// The setup comes last.
    pub(super) fn files(
        &self,
        sketch: &Sketch,
        netlist: &Netlist,
        stretch: Stretch,
    ) -> Result<Vec<File>> {
        let (unit, cells) = (
            self.loaded.setup.unit,
            Cells::of(sketch, netlist, self.untimed()),
        );
        let (yaml, delays, wires) = (
            cells.yaml(unit),
            sdf::arcs(sketch, netlist, &cells),
            sdf::wires(sketch, netlist),
        );
        let (models, new_models) = cells.models(
            &yaml,
            unit,
            if delays.is_some() {
                Style::PathModels
            } else {
                Style::Models
            },
        )?;

        let mut keys = vec![Setting::new("netlist", Node::list_of([NETLIST.into()]))];
        let libraries = self
            .untimed()
            .files
            .libraries
            .iter()
            .filter(|_| cells.need_libraries());
        keys.push(Setting::new(
            "cells",
            Node::list_of(
                libraries
                    .map(|path| super::restate::absolute(path))
                    .chain([LIBRARY.into()]),
            ),
        ));
        // Tables that gave all delays go on doing so, and follow any later change of the netlist.
        let needs_sdf = !self.is_timed_by_tables_alone(netlist)
            || sketch
                .parts
                .iter()
                .any(|part| cells.is_in_yaml(sketch.cell(part)) && !part.inputs().is_empty());
        let sdf = [(DELAYS, &delays), (WIRES, &wires)]
            .into_iter()
            .filter(|(_, text)| needs_sdf && text.is_some());
        let sdf = Vec::from_iter(sdf.map(|(name, _)| Node::from(name)));
        keys.extend((!sdf.is_empty()).then(|| Setting::new("sdf", Node::list_of(sdf))));
        let written = Written {
            sketch,
            netlist,
            has_libraries: cells.need_libraries(),
        };
        let setup = self.setup(&written, keys, stretch)?;

        let texts = [
            (NETLIST, "//", Some(netlist.text.clone())),
            (LIBRARY, "#", Some(yaml)),
            (MODELS, "//", Some(models)),
            (NEW_MODELS, "//", new_models),
            (DELAYS, "//", delays),
            (WIRES, "//", wires),
            (CONSTRAINTS, "#", twins::constraints(sketch, netlist)),
            (PAIRS, "#", twins::pairs(sketch, netlist)),
            (SETUP, "#", Some(setup)),
        ];
        let file = |(name, comment, text): (&'static str, &str, Option<String>)| {
            Some(File {
                name,
                text: format!("{comment} {SIGNATURE}\n{}", text?),
            })
        };
        Ok(texts.into_iter().filter_map(file).collect())
    }

    /// The names in a SPEF file do not fit a flat netlist, so there its wires are a part of the SDF.
    fn is_timed_by_tables_alone(&self, netlist: &Netlist) -> bool {
        let origins = self
            .loaded
            .design
            .physical
            .origins
            .as_ref()
            .filter(|origins| origins.spef.is_none() || !netlist.is_flat);
        self.retimer.is_some()
            && self.loaded.setup.get("sdf").is_none()
            && origins.is_some_and(|origins| origins.arcs.keys().eq([&DelaySource::Liberty]))
    }
}
