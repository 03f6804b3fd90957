//! Finds the C-element that checks are made of, with its delays.

use super::Original;
use super::changes::{Check, Sketch};
use super::wishes::unfit;
use crate::base::file::unwritable;
use crate::base::yaml::Node;
use crate::base::{Context, Result};
use crate::job::Job;
use crate::job::load::{Loaded, Retiming};
use crate::read::library::Cell;
use crate::read::verilog::identifier;

impl Original {
    /// The cell that the user names, or else one that the design uses, or else one from its libraries.
    pub(super) fn check(&self) -> Result<Check> {
        let named = self.wishes.c_element.as_deref();
        let is_c_element = |cell: &Cell| matches!(&cell.outputs[..], [output] if cell.pins.len() == 3 && output.model.function.is_c_element());
        let cells = self
            .library_cells()
            .filter(|(_, cell)| is_c_element(cell))
            .map(|(name, _)| name);
        let mut unused = named.map_or(cells.collect(), |name| vec![name]).into_iter();
        if let Some(check) = typical(&self.sketch, named) {
            return Ok(check);
        }
        if let Some(check) = unused.find_map(|name| self.probe(name).transpose()) {
            return check;
        }
        let help = "add one to a library, as in `C2: {pins: [Y, A, B], outputs: {Y: {up: \"A & B\", down: \"!A & !B\", delay: 5}}}`, and name it with --c-element";
        Err(match named {
            Some(name) => unfit(
                format!("`{name}` is not a C-element with two inputs and a delay"),
                help,
            ),
            None => unfit(
                "the design has no C-element with two inputs and a delay, of which checks are made",
                help,
            ),
        })
    }

    fn library_cells(&self) -> impl Iterator<Item = (&str, &Cell)> {
        let libraries = self
            .loaded
            .untimed()
            .into_iter()
            .flat_map(|untimed| [&untimed.library.written, &untimed.library.derived]);
        libraries
            .flatten()
            .filter_map(|(name, cell)| Some((&**name, &**cell.as_ref().ok()?)))
    }

    /// Reads a design that has nothing but the cell `name`, so that a cell of any format can be used.
    fn probe(&self, name: &str) -> Result<Option<Check>> {
        let setup = &self.loaded.setup;
        let paths = |key| {
            setup
                .items(key)
                .iter()
                .filter(|item| !item.is("builtin"))
                .map(|item| setup.path(item))
                .collect::<Result<Vec<_>>>()
        };
        let mut job = Job::new().top("probe");
        job.verilog.libraries = paths("cells")?;
        if self.loaded.has_modules {
            job.verilog.libraries.extend(paths("netlist")?);
        }
        job.verilog.include = paths("include")?;
        for key in ["define", "time_unit", "corner"] {
            job = setup
                .get(key)
                .map(Node::unplaced)
                .into_iter()
                .fold(job, |job, value| job.with(key, value));
        }
        // A library need not state the order of its pins, and a Verilog model may have its output anywhere.
        let connections = match self.library_cells().find(|(other, _)| *other == name) {
            Some((_, cell)) => {
                let mut inputs = ["a", "b"].into_iter().cycle();
                let net = |pin: &crate::read::library::Pin| {
                    format!(
                        ".{}({})",
                        identifier(&pin.name),
                        if pin.output {
                            "y"
                        } else {
                            inputs.next().unwrap_or_default()
                        }
                    )
                };
                vec![cell.pins.iter().map(net).collect::<Vec<_>>().join(", ")]
            }
            None => ["y, a, b", "a, y, b", "a, b, y"].map(String::from).into(),
        };
        let folder =
            tempfile::tempdir().map_err(|error| unwritable(&std::env::temp_dir(), error))?;
        let path = folder.path().join("probe.v");
        for connections in connections {
            let text = format!(
                "module probe (input a, b, output y);\n  {} check ({connections});\nendmodule\n",
                identifier(name)
            );
            std::fs::write(&path, text).map_err(|error| unwritable(&path, error))?;
            let context = &mut Context::default();
            let sketch = Loaded::new(&job.clone().netlist(&path), Retiming::Expected, context)
                .and_then(|loaded| super::original::sketch(&loaded, context));
            let has_delay = context
                .warnings
                .iter()
                .all(|warning| warning.code() != "unit-delays");
            if let Some(check) = sketch
                .ok()
                .filter(|sketch| has_delay && sketch.parts.len() == 1)
                .and_then(|sketch| typical(&sketch, None))
            {
                return Ok(Some(check));
            }
        }
        Ok(None)
    }
}

/// The C-element of a sketch that has the median delay, among those of one cell if that is `named`.
fn typical(sketch: &Sketch, named: Option<&str>) -> Option<Check> {
    let is_wanted = |part: &_| {
        Check::like(sketch, part).is_some_and(|check| named.is_none_or(|name| name == check.name()))
    };
    Check::like(sketch, sketch.typical(is_wanted)?)
}
