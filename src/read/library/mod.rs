//! Cell libraries in YAML, Liberty and genlib, and the form that all cells share.
//!
//! `cell` is that form. `yaml`, `genlib` and `liberty` each read one format into it, with
//! `expression` for their functions. Liberty's groups are parsed by `liberty_syntax`, and its
//! functions and state are worked out by `liberty_function` and `liberty_state`. `paths` turns path
//! delays with conditions into a cell's arcs.

mod cell;
mod expression;
mod genlib;
mod liberty;
mod liberty_function;
mod liberty_state;
mod liberty_syntax;
mod paths;
mod yaml;

pub use cell::{
    Arcs, Cell, Delays, Model, Origin, OtherGrant, Output, Pin, PinOrder, SupplyPin, with_state,
};
pub use paths::{Alternative, ChosenArcs, choose_arcs};
pub use yaml::{CellTiming, edge_delays};

use crate::base::{Name, Result, Sources, Text, Unit};
use indexmap::IndexMap;
use std::sync::Arc;

/// The YAML text of the cells that need no library file.
pub const BUILTIN: &str = include_str!("builtin.yaml");

/// Cells by name. One that has no rule form keeps its error, which is raised only if a design uses
/// it.
pub type Cells = IndexMap<Name, Result<Arc<Cell>>>;

/// The cells and delays of any number of library files.
#[derive(Clone, Default)]
pub struct Library {
    /// From YAML. These replace any other definition of the same name.
    pub written: Cells,
    /// From Liberty and genlib.
    pub derived: Cells,
    /// Delays from YAML. A later entry wins.
    pub timings: Vec<CellTiming>,
}

impl Library {
    pub fn builtin(sources: &mut Sources) -> Result<Self> {
        let mut library = Self::default();
        library.read_yaml(&sources.add("<builtin>", BUILTIN), Unit::default())?;
        Ok(library)
    }

    /// Times without a unit are in the file's `time_unit`, or else in `unit`.
    pub fn read_yaml(&mut self, text: &Text, unit: Unit) -> Result<()> {
        yaml::read(text, unit, self)
    }

    pub fn read_liberty(&mut self, text: &Text) -> Result<()> {
        self.derived.extend(liberty::read(text)?);
        Ok(())
    }

    /// genlib's delays have no unit, and are taken to be in `unit`.
    pub fn read_genlib(&mut self, text: &Text, unit: Unit) -> Result<()> {
        self.derived.extend(genlib::read(text, unit)?);
        Ok(())
    }

    /// Adds a later library, whose entries win.
    pub fn absorb(&mut self, later: Self) {
        self.written.extend(later.written);
        self.derived.extend(later.derived);
        self.timings.extend(later.timings);
    }

    /// The entry that times the cell named `cell`. Its own name goes before a pattern.
    pub fn timing(&self, cell: &str) -> Option<&CellTiming> {
        let latest = || self.timings.iter().rev();
        latest()
            .find(|timing| timing.name == cell)
            .or_else(|| latest().find(|timing| timing.matches(cell)))
    }
}
