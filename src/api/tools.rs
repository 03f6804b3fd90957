//! What the library carries for other tools: cells, schemas and the Yosys plugin.

use super::stage::{HasContext, Staged};
use crate::base::file::unwritable;
use crate::base::{Context, Diagnostic, Result, file};
use crate::engine::Question;
use crate::fault::Fault;
use crate::job::Job;
use crate::job::load::read_libraries;
use crate::render::models::Style;
use crate::render::{models, report_json};
use std::path::Path;

/// The built-in cell library, as YAML.
pub const BUILTIN_CELLS: &str = crate::read::library::BUILTIN;

/// The C++ source of the Yosys plugin.
pub const PLUGIN_SOURCE: &str = crate::read::yosys::PLUGIN;

/// The cells of some YAML, Liberty or genlib files. [`Job::load_cells`] reads them.
pub struct Cells(Staged<crate::read::library::Library>);

impl Job {
    /// Reads only the libraries. If the job has none, it gives the built-in cells.
    pub fn load_cells(&self) -> Result<Cells, Diagnostic> {
        let cells = Staged::run(Context::default(), |context| read_libraries(self, context))?;
        if cells.value.written.is_empty() && cells.value.derived.is_empty() {
            return Err(Diagnostic::usage(
                "these files define no cell in YAML, Liberty or genlib",
                "add `builtin` if they only time the built-in cells",
            ));
        }
        Ok(Cells(cells))
    }
}

impl Cells {
    /// Verilog simulation models of the cells.
    pub fn models(&self) -> String {
        models::verilog(&self.0.value, Style::Models)
    }

    /// Verilog black boxes, for Yosys.
    pub fn black_boxes(&self) -> String {
        models::verilog(&self.0.value, Style::BlackBoxes)
    }
}

impl HasContext for Cells {
    fn context(&self) -> &Context {
        &self.0.context
    }
}

/// The JSON Schema of a setup file.
pub fn setup_schema() -> String {
    let faults = serde_json::to_string(&Vec::from_iter(Fault::names())).unwrap_or_default();
    include_str!("../job/setup/schema.json").replace("\"FAULTS\"", &faults)
}

/// The JSON Schema of the reports that answer a question. Those of earlier releases fit it too.
pub fn report_schema(question: Question) -> String {
    report_json::schema(question)
}

/// The JSON Schema of a [`Sensitivity`](crate::Sensitivity).
pub fn sensitivity_schema() -> String {
    crate::render::slopes::schema()
}

/// The JSON Schema of the summary of a [`Tuned`](crate::Tuned) design.
pub fn tune_schema() -> String {
    crate::harden::tune::schema()
}

/// The JSON Schema of a [`Sweep`](crate::Sweep).
pub fn sweep_schema() -> String {
    crate::render::sweep_json::schema()
}

/// Builds the Yosys plugin with `yosys-config`, and writes it to a file.
pub fn build_plugin(path: impl AsRef<Path>) -> Result<(), Diagnostic> {
    let folder = tempfile::tempdir().map_err(|error| unwritable(&std::env::temp_dir(), error))?;
    file::write(&folder.path().join("qdiscope.cc"), PLUGIN_SOURCE.as_bytes())?;
    let failed = |why: String| {
        let help = "install Yosys's development files (on Debian, `yosys-dev`) and a C++ compiler, or use `write_json` instead";
        Diagnostic::new(
            "plugin",
            format!("cannot build the plugin with yosys-config: {why}"),
        )
        .help(help)
    };
    let mut build = std::process::Command::new("yosys-config");
    let status = build
        .args(["--build", "qdiscope.so", "qdiscope.cc"])
        .current_dir(folder.path())
        .status()
        .map_err(|error| failed(error.to_string()))?;
    let built = std::fs::read(folder.path().join("qdiscope.so"))
        .ok()
        .filter(|_| status.success())
        .ok_or_else(|| failed(status.to_string()))?;
    file::write(path.as_ref(), &built)
}
