//! The command line: arguments, progress and exit status. Nothing else prints, and it uses only the public library.

mod analyze;
mod args;
mod catalogue;
mod console;
mod describe;
mod harden;
mod input;
mod lookup;
mod output;
mod sensitivity;
mod slurm;
mod tools;
mod tune;

use analyze::Call;
use args::{Cli, Command};
use clap::Parser;
use console::{Console, Result, Status};
use qdiscope::{Diagnostic, process};
use std::ffi::OsString;
use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

/// The exit status of a command that ends with an error.
const REFUSED: u8 = 2;

/// Runs the `qdiscope` command.
pub fn main() -> ExitCode {
    ExitCode::from(main_with(
        std::env::args_os().collect(),
        std::env::current_exe(),
    ))
}

/// The same in a process that is another `program`, such as Python with a script. Returns the exit status.
pub fn main_with(arguments: Vec<OsString>, program: io::Result<PathBuf>) -> u8 {
    let cli = Cli::parse_from(arguments);
    // Without a handler an interrupt could leave a temporary file, but still no partial result.
    let _ = ctrlc::set_handler(|| exit(130));
    let mut console = Console::default();
    let outcome = process::host(cli.jobs.map(usize::from), abandon, || {
        run(&cli.command, program, &mut console)
    });
    let (status, last_shown) = match outcome {
        Ok(outcome) => (outcome as u8, console.last_warning()),
        Err(error) => {
            // A stage that fails hands its warnings over with its error.
            console.warn(error.warnings());
            console::note(&console::styled(&error));
            (REFUSED, Some(error.code()))
        }
    };
    // A failed lookup has said how to go on already.
    if let Some(name) = last_shown
        && !matches!(cli.command, Command::Diagnostic { .. })
    {
        console::point_to_lookup(name);
    }
    status
}

fn run(command: &Command, program: io::Result<PathBuf>, console: &mut Console) -> Result<Status> {
    match command {
        Command::Analyze(args) => return Call::of_analyze(args).run(None, console),
        Command::Outcomes(args) => return Call::of_outcomes(args).run(None, console),
        Command::Merge(args) => return analyze::merge(args),
        Command::Diff(args) => return analyze::diff(args, console),
        Command::Slurm(args) => return slurm::run(args, program, console),
        Command::Harden(args) => harden::run(args, console),
        Command::Sensitivity(args) => sensitivity::run(args, console),
        Command::Tune(args) => tune::run(args, console),
        Command::Sweep(args) => analyze::sweep(args, console),
        Command::Simulate(args) => describe::simulate(args, console),
        Command::Explain(args) => describe::explain(args, console),
        Command::Inspect(args) => describe::inspect(args, console),
        Command::Delays(args) => describe::delays(args, console),
        Command::Rules(args) => describe::rules(args, console),
        Command::Init(args) => describe::init(args, console),
        Command::Library(args) => tools::library(args, console),
        Command::Plugin(args) => tools::plugin(args),
        Command::Diagnostic { name } => lookup::run(name.as_deref()),
        Command::Schema { kind } => tools::schema(*kind),
        Command::Completions { shell } => tools::completions(*shell),
    }
    .map(|()| Status::Done)
}

/// Ends the process from any thread, and leaves no temporary file.
fn exit(status: i32) -> ! {
    process::remove_unfinished(|| std::process::exit(status))
}

fn abandon(error: &Diagnostic) -> ! {
    console::note(&console::styled(error));
    exit(REFUSED.into())
}
