//! The commands that hand out what the binary carries: cells, the plugin, schemas and completions.

use super::args::{Cli, Library, LibraryFormat, Plugin, Schema};
use super::console::{Console, note};
use super::{output, usage};
use crate::base::file::unwritable;
use crate::base::{Diagnostic, Result};
use crate::job::Job;
use crate::job::load::files::read_libraries;
use crate::render::models;
use crate::render::models::Style;
use clap::CommandFactory;

pub fn library(args: &Library, console: &mut Console) -> Result<()> {
    let text = match args.format.unwrap_or(if args.cells.is_empty() {
        LibraryFormat::Yaml
    } else {
        LibraryFormat::Models
    }) {
        LibraryFormat::Yaml if args.cells.is_empty() => crate::read::library::BUILTIN.into(),
        LibraryFormat::Yaml => {
            return Err(usage(
                "only the built-in library is written as YAML",
                "choose --format models or blackbox",
            ));
        }
        format => {
            let library = read_libraries(&Job::new().cells(&args.cells), console.context)?;
            if library.written.is_empty() && library.derived.is_empty() {
                return Err(usage(
                    "these files define no cell in YAML, Liberty or genlib",
                    "add `builtin` if they only time the built-in cells",
                ));
            }
            models::verilog(
                &library,
                if format == LibraryFormat::Blackbox {
                    Style::BlackBoxes
                } else {
                    Style::Models
                },
            )
        }
    };
    args.output
        .iter()
        .try_for_each(|path| output::check(path, &console.context.sources))?;
    output::write(args.output.as_deref(), text.as_bytes())
}

pub fn plugin(args: &Plugin) -> Result<()> {
    if args.source {
        return output::write(None, crate::read::yosys::PLUGIN.as_bytes());
    }
    let folder = tempfile::tempdir().map_err(|error| unwritable(&std::env::temp_dir(), error))?;
    output::write(
        Some(&folder.path().join("qdiscope.cc")),
        crate::read::yosys::PLUGIN.as_bytes(),
    )?;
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
    output::write(Some(&args.output), &built)?;
    note(&format!(
        "Wrote {}. Load it with `yosys -m`, and see `help qdiscope` there.",
        args.output.display()
    ));
    Ok(())
}

pub fn schema(kind: Schema) -> Result<()> {
    let text = match kind {
        Schema::Setup => include_str!("../../docs/schema/setup.json"),
        Schema::Outcomes => include_str!("../../docs/schema/outcomes.json"),
        Schema::Report => include_str!("../../docs/schema/report.json"),
    };
    output::write(None, text.as_bytes())
}

pub fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "qdiscope", &mut script);
    output::write(None, &script)
}
