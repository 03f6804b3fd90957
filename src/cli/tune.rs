//! `tune`: writes a design with other delays into a folder.

use super::console::{Console, Result};
use super::input::Input;
use super::output;
use clap::Args;
use qdiscope::{Format, Lessen, Limits, Render, Tuned, View};
use std::path::PathBuf;

/// How far tuning may go.
#[derive(Args)]
#[command(next_help_heading = "Limits of tuning")]
pub struct Leeway {
    /// How much shorter a delay may get [default: 30%]
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    faster: Option<f64>,
    /// How much longer a delay may get [default: 30%]
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    slower: Option<f64>,
    /// How much longer the period may get [default: 5%]
    #[arg(long, value_name = "PERCENT", value_parser = percentage, allow_hyphen_values = true)]
    period: Option<f64>,
}

#[derive(Args)]
pub struct Tune {
    /// The figure per token to lessen
    #[arg(long, value_enum, default_value_t)]
    minimize: Lessen,
    /// The folder for the setup, and with a Liberty file for the netlist
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Leave the instances that match, and all inside them, as they are
    #[arg(long, value_name = "PATTERN", value_delimiter = ',')]
    exclude_instance: Vec<String>,
    /// The form of the summary on standard output: text or json
    #[arg(long, default_value = "text", hide_possible_values = true, value_parser = output::format_names())]
    format: Format,
    /// Rows in the table of changes; 0 for all
    #[arg(long, value_name = "N", default_value = "20", value_parser = output::rows)]
    rows: usize,
    #[command(flatten)]
    leeway: Leeway,
    #[command(flatten)]
    input: Input,
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let percent = text
        .strip_suffix('%')
        .and_then(|number| number.trim().parse().ok());
    percent
        .filter(|percent: &f64| percent.is_finite())
        .ok_or("write a percentage, such as 30%")
}

impl Leeway {
    pub fn is_given(&self) -> bool {
        self.faster.or(self.slower).or(self.period).is_some()
    }

    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.faster = self.faster.unwrap_or(limits.faster);
        limits.slower = self.slower.unwrap_or(limits.slower);
        limits.period = self.period.unwrap_or(limits.period);
        limits
    }
}

pub fn run(args: &Tune, console: &mut Console) -> Result<()> {
    args.format.check_among(&Tuned::formats())?;
    let mut limits = args.leeway.limits();
    (limits.lessen, limits.untouched) = (args.minimize, args.exclude_instance.clone());
    let tuner = console.after(args.input.job().tuner(&limits)?);
    tuner.check_folder(&args.output)?;
    let tuned = tuner.run(console)?;
    tuned.write(&args.output)?;
    output::note_folder(&args.output);
    output::write(
        None,
        &tuned.render_as(args.format, &View::of_rows(args.rows))?,
    )
}
