//! `harden`: writes a netlist with fewer errors into a folder.

use super::console::{Console, note};
use super::forecast::Work;
use super::input::Input;
use super::output;
use crate::api::MOST_SAMPLES;
use crate::base::file::{folder, unwritable};
use crate::base::table::printable;
use crate::base::{Diagnostic, Result, Sources, file};
use crate::engine::Progress;
use crate::harden::{Aim, Audience, FILE_NAMES, File, Original, Target, Wishes, is_ours};
use crate::job::Method;
use crate::render::json;
use crate::results::Report;
use clap::{ArgGroup, Args, ValueEnum};
use std::path::{Path, PathBuf};

#[derive(Args)]
#[command(group(ArgGroup::new("aim").required(true)))]
pub struct Harden {
    /// Remove the most errors with at most B times the victims
    #[arg(long, value_name = "B", value_parser = budget, group = "aim")]
    budget: Option<f64>,
    /// Add the fewest victims that give these errors per token, in the time unit or as in `20%`
    #[arg(long, value_name = "ERRORS", value_parser = target, group = "aim")]
    target: Option<Target>,
    /// The folder for the netlist, its cells and its setup
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// The cell for checks [default: a C-element of the design or its libraries]
    #[arg(long, value_name = "CELL")]
    c_element: Option<String>,
    /// Leave the instances that match, and all inside them, as they are
    #[arg(long, value_name = "PATTERN", value_delimiter = ',')]
    exclude_instance: Vec<String>,
    /// Only double gates. Interlocks need new cells, and turn some visible errors into silent ones
    #[arg(long)]
    no_interlock: bool,
    /// How the errors of each netlist are found
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// Only estimate the errors of each netlist, from N random strikes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MOST_SAMPLES as i64), conflicts_with = "method")]
    sample: Option<u32>,
    /// The form of the summary on standard output
    #[arg(long, value_enum, default_value_t)]
    format: Summary,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Summary {
    #[default]
    Text,
    Json,
}

fn budget(text: &str) -> Result<f64, &'static str> {
    let budget = text.parse().ok().filter(|&budget: &f64| budget >= 1.0);
    budget.ok_or("write a factor of at least 1, such as 1.5")
}

fn target(text: &str) -> Result<Target, &'static str> {
    let number = |text: &str| {
        text.parse()
            .ok()
            .filter(|number: &f64| number.is_finite() && *number >= 0.0)
    };
    let target = match text.strip_suffix('%') {
        Some(percent) => number(percent).map(|percent| Target::Share(percent / 100.0)),
        None => number(text).map(Target::PerToken),
    };
    target.ok_or("write the errors per token as a number, or as a share of today's such as 20%")
}

struct Terminal<'a, 'c> {
    console: &'a mut Console<'c>,
    is_sampling: bool,
}

impl Audience for Terminal<'_, '_> {
    fn watch(&mut self, work: &dyn Fn(Progress) -> Result<Report>) -> Result<Report> {
        match self.is_sampling {
            true => self.console.with_estimate("sampling", Work::Samples, work),
            false => self
                .console
                .with_estimate("following faults", Work::Outcomes, work),
        }
    }

    fn tell(&mut self, news: &str) {
        note(&printable(news));
    }
}

pub fn run(args: &Harden, console: &mut Console) -> Result<()> {
    args.method.check_for_outcomes()?;
    let wishes = Wishes {
        aim: args
            .target
            .map_or(Aim::Budget(args.budget.unwrap_or(1.0)), Aim::Target),
        c_element: args.c_element.as_deref(),
        untouched: &args.exclude_instance,
        may_interlock: !args.no_interlock,
        method: args.method,
        samples: args.sample.map(|samples| samples as usize),
    };
    let original = Original::new(&args.input.job(), &wishes, console.context)?;
    check_folder(&args.output, &console.context.sources)?;
    let hardened = original.harden(&mut Terminal {
        console,
        is_sampling: args.sample.is_some(),
    })?;
    write_folder(&args.output, &hardened.files)?;
    let summary = match args.format {
        Summary::Text => hardened.summary.text(),
        Summary::Json => json::write(&hardened.summary),
    };
    note(&printable(&format!(
        "Wrote {}. Pass its setup.yaml to any command with --setup.\n",
        args.output.display()
    )));
    output::write(None, summary.as_bytes())
}

/// Finds out before the search whether it could write there. Only files of an earlier run are replaced.
fn check_folder(path: &Path, sources: &Sources) -> Result<()> {
    if !path.is_dir() {
        return match (path.exists(), folder(path).is_dir()) {
            (true, _) => Err(unwritable(path, "it is not a folder")),
            (_, false) => Err(unwritable(path, "its folder does not exist")),
            _ => Ok(()),
        };
    }
    for file in FILE_NAMES
        .map(|name| path.join(name))
        .iter()
        .filter(|file| file.exists())
    {
        output::check(file, sources)?;
        if !std::fs::read_to_string(file).is_ok_and(|text| is_ours(&text)) {
            let message = format!(
                "`{}` exists already, and `harden` did not write it",
                file.display()
            );
            return Err(Diagnostic::new("unwritable-file", message).help("choose another folder"));
        }
    }
    Ok(())
}

/// The old setup goes first and the new one comes last, so that no setup ever names a mix of two runs.
fn write_folder(path: &Path, files: &[File]) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|error| unwritable(path, error))?;
    for old in FILE_NAMES
        .map(|name| path.join(name))
        .iter()
        .rev()
        .filter(|old| old.exists())
    {
        std::fs::remove_file(old).map_err(|error| unwritable(old, error))?;
    }
    files
        .iter()
        .try_for_each(|new| file::write(&path.join(new.name), new.text.as_bytes()))
}
