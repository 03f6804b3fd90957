//! The command line: arguments, progress and exit status. Nothing else prints.

mod analyze;
mod args;
mod catalogue;
mod console;
mod describe;
mod figures;
mod forecast;
mod harden;
mod init;
mod input;
mod lookup;
mod output;
mod preview;
mod resources;
mod slurm;
mod sweep;
mod tools;

use crate::base::stack::on_deep_stack;
use crate::base::{Context, Diagnostic, Result};
use args::{Cli, Command};
use clap::Parser;
use console::Console;
use std::process::ExitCode;

/// How a command that did its job ended, and its exit status.
#[derive(Clone, Copy)]
enum Outcome {
    Done = 0,
    ThresholdCrossed = 1,
}

/// The exit status of a command that ends with an error.
const REFUSED: u8 = 2;

/// Runs the `qdiscope` command.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    output::clean_up_on_interrupt();
    let mut last_warning = None;
    let outcome = on_deep_stack(|| {
        resources::start_workers(cli.jobs.map(usize::from))?;
        resources::watch_memory();
        let mut context = Context::default();
        let mut console = Console::new(&mut context);
        let outcome = run(&cli.command, &mut console);
        // A stage that fails hands its warnings over with its error.
        if let Err(error) = &outcome
            && !error.warnings().is_empty()
        {
            console.context.warnings = error.warnings().to_vec();
        }
        console.show_warnings();
        last_warning = context.warnings.last().map(Diagnostic::code);
        outcome.map_err(|error| error.located(&context.sources))
    });
    let (status, last_shown) = match outcome {
        Ok(outcome) => (outcome as u8, last_warning),
        Err(error) => {
            console::show_error(&error);
            (REFUSED, Some(error.code()))
        }
    };
    // A failed lookup has said how to go on already.
    if let Some(name) = last_shown
        && !matches!(cli.command, Command::Diagnostic { .. })
    {
        console::point_to_lookup(name);
    }
    ExitCode::from(status)
}

fn run(command: &Command, console: &mut Console) -> Result<Outcome> {
    match command {
        Command::Analyze(args) => return analyze::run(args.request(), console),
        Command::Outcomes(args) => return analyze::run(args.request(), console),
        Command::Merge(args) => return analyze::merge(args, console),
        Command::Diff(args) => return analyze::diff(args, console),
        Command::Slurm(args) => return slurm::run(args, console),
        Command::Harden(args) => harden::run(args, console),
        Command::Sweep(args) => sweep::run(args, console),
        Command::Simulate(args) => describe::simulate(args, console),
        Command::Explain(args) => describe::explain(args, console),
        Command::Inspect(args) => describe::inspect(args, console),
        Command::Rules(args) => describe::rules(args, console),
        Command::Init(args) => init::run(args, console),
        Command::Library(args) => tools::library(args, console),
        Command::Plugin(args) => tools::plugin(args),
        Command::Diagnostic { name } => lookup::run(name.as_deref()),
        Command::Schema { kind } => tools::schema(*kind),
        Command::Completions { shell } => tools::completions(*shell),
    }
    .map(|()| Outcome::Done)
}

fn usage(message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new("usage", message).help(help)
}
