//! Yosys's JSON netlists, and the functions of its internal cells.
//!
//! `json` is the form of the file. `module` translates each of its modules into the items that the
//! Verilog reader would give, and `memory` turns read-only memories into tables on the way. Yosys's
//! own cells are modelled in Verilog, in `cells.v`.

mod json;
mod memory;
mod module;

use crate::base::{Diagnostic, Name, Result, Sources, Text};
use crate::read::hdl::{self, Body, Definition, FileRole};
use json::Key;
use module::{ModuleName, Reader};

/// Verilog models of the internal cells that have a rule form.
pub const CELLS: &str = include_str!("cells.v");

/// The source of the Yosys plugin.
pub const PLUGIN: &str = include_str!("plugin.cc");

/// The modules of a JSON netlist.
pub fn read(text: &Text, sources: &mut Sources, role: FileRole) -> Result<Vec<Definition>> {
    let design: json::Design = serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let diagnostic = Diagnostic::new(
            "syntax",
            message.split(" at line ").next().unwrap_or_default(),
        );
        diagnostic
            .at(text.span_at(error.line(), error.column()))
            .help("give the whole output of Yosys's `write_json`")
    })?;
    let mut reader = Reader::new(text, sources, &design);
    let definition = |(name, module): (&Key, &json::Module)| {
        let span = reader.span(name, &module.attributes);
        let body = reader.module(module).map(Body::Module);
        let ModuleName { name, variant } = reader.names_of(name.text());
        Definition {
            name,
            variant,
            span,
            is_module: true,
            has_gates: !module.cells.is_empty(),
            library: role == FileRole::Library
                || json::is_set(&module.attributes, "blackbox")
                || json::is_set(&module.attributes, "whitebox"),
            has_ports: !module.ports.is_empty(),
            testbench: false,
            top: json::is_set(&module.attributes, "top"),
            uses: module
                .cells
                .values()
                .map(|cell| Name::from(cell.kind.as_str()))
                .collect(),
            parse: Box::new(|| Ok(Body::Module(hdl::Module::default()))),
            parsed: body.into(),
        }
    };
    Ok(design.modules.iter().map(definition).collect())
}
