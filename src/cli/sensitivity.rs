//! `sensitivity`: the slope of every delay.

use super::console::{Console, Result};
use super::input::{Input, question};
use super::output::{Output, Shown, formats};
use clap::Args;
use qdiscope::{Render, Stage, Ties};

#[derive(Args)]
#[command(after_help = formats::<qdiscope::Sensitivity>())]
pub struct Sensitivity {
    /// Take the windows of errors from real faults, in place of those of `analyze`
    #[arg(long)]
    outcomes: bool,
    /// Measure both sides of up to N slopes that may have a tie, by two analyses each [default: a few seconds' worth]
    #[arg(long, value_name = "N|all", value_parser = ties)]
    ties: Option<Ties>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

fn ties(text: &str) -> Result<Ties, &'static str> {
    let most = if text == "all" {
        Ok(usize::MAX)
    } else {
        text.parse()
    };
    most.map(Ties::AtMost)
        .map_err(|_| "write a whole number, or all")
}

pub fn run(args: &Sensitivity, console: &mut Console) -> Result<()> {
    let targets = args
        .output
        .targets(&qdiscope::Sensitivity::formats(), &Shown::default())?;
    let design = console.after(args.input.job().load_once()?);
    targets.check(&design.inputs())?;
    let found = design.sensitivity(
        question(args.outcomes),
        args.ties.unwrap_or_default(),
        console,
    )?;
    console.warn(found.warnings());
    targets.write(&found, &found.inputs())
}
