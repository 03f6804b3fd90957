//! The commands that hand out what the binary carries: cells, the plugin, schemas and completions.

use super::args::{Cli, Library, LibraryFormat, Plugin, Schema};
use super::console::{Console, Result, note};
use super::output;
use clap::CommandFactory;
use qdiscope::{Diagnostic, Job, Question, Stage, process, tools};

pub fn library(args: &Library, console: &mut Console) -> Result<()> {
    let path = args.output.as_deref();
    match (args.format, &args.cells[..]) {
        (None | Some(LibraryFormat::Yaml), []) => output::write(path, tools::BUILTIN_CELLS),
        (Some(LibraryFormat::Yaml), _) => Err(Diagnostic::usage(
            "only the built-in library is written as YAML",
            "choose --format models or blackbox",
        )),
        (format, files) => {
            let cells = console.after(Job::new().cells(files).load_cells()?);
            path.map_or(Ok(()), |path| process::check_target(path, &cells.inputs()))?;
            output::write(
                path,
                &if format == Some(LibraryFormat::Blackbox) {
                    cells.black_boxes()
                } else {
                    cells.models()
                },
            )
        }
    }
}

pub fn plugin(args: &Plugin) -> Result<()> {
    if args.source {
        return output::write(None, tools::PLUGIN_SOURCE);
    }
    tools::build_plugin(&args.output)?;
    note(&format!(
        "Wrote {}. Load it with `yosys -m`, and see `help qdiscope` there.",
        args.output.display()
    ));
    Ok(())
}

pub fn schema(kind: Schema) -> Result<()> {
    let text = match kind {
        Schema::Setup => tools::setup_schema(),
        Schema::Report => tools::report_schema(Question::Susceptibility),
        Schema::Outcomes => tools::report_schema(Question::Outcomes),
        Schema::Sensitivity => tools::sensitivity_schema(),
        Schema::Tune => tools::tune_schema(),
        Schema::Sweep => tools::sweep_schema(),
    };
    output::write(None, &text)
}

pub fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "qdiscope", &mut script);
    output::write(None, &String::from_utf8_lossy(&script))
}
