//! `harden`: writes a netlist with fewer errors into a folder.

use super::console::{Console, Result};
use super::input::Input;
use super::output;
use super::tune::Leeway;
use clap::{ArgGroup, Args};
use qdiscope::{Aim, Format, Hardened, Method, Minimize, Render, Request, View, Wishes};
use std::path::PathBuf;

#[derive(Args)]
#[command(group(ArgGroup::new("aim").required(true)))]
pub struct Harden {
    /// Remove the most errors with at most A times the area of the cells
    #[arg(long, value_name = "A", value_parser = budget, group = "aim")]
    area: Option<f64>,
    /// Remove the most errors with at most B times the victims
    #[arg(long, value_name = "B", value_parser = budget, group = "aim")]
    budget: Option<f64>,
    /// Add the fewest victims that give these errors per token, in the time unit or as in `20%`
    #[arg(long, value_name = "ERRORS", value_parser = target, group = "aim")]
    target: Option<Aim>,
    /// Lessen all errors, or the silent ones. The other figure may then not rise [default: errors]
    #[arg(long, value_name = "errors|silent", value_parser = figure)]
    minimize: Option<Minimize>,
    /// Allow checkers, with their alarm on a new output of this name
    #[arg(long, value_name = "PORT")]
    add_alarm: Option<String>,
    /// The folder for the netlist, its cells and its setup
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// The cell or module for checks [default: a C-element of the design, or one built from its libraries]
    #[arg(long, value_name = "CELL")]
    c_element: Option<String>,
    /// Leave the instances that match, and all inside them, as they are
    #[arg(long, value_name = "PATTERN", value_delimiter = ',')]
    exclude_instance: Vec<String>,
    /// Do not interlock latches, which turns some visible errors into silent ones
    #[arg(long)]
    no_interlock: bool,
    /// Do not slow gates to swallow pulses, which only helps against pulses up to some width
    #[arg(long)]
    no_filter: bool,
    /// Let interlocked latches be new cells, which the library does not have yet
    #[arg(long, conflicts_with = "no_interlock")]
    new_cells: bool,
    /// Tune the winner's delays or drive strengths at the end, as `qdiscope tune` does. Any of its limits implies this
    #[arg(long)]
    tune: bool,
    /// How the errors of each netlist are found
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// Only estimate the errors of each netlist, from N random strikes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=Request::MOST_SAMPLES as i64), conflicts_with = "method")]
    sample: Option<u32>,
    /// The form of the summary on standard output: text or json
    #[arg(long, default_value = "text", hide_possible_values = true, value_parser = output::format_names())]
    format: Format,
    #[command(flatten)]
    leeway: Leeway,
    #[command(flatten)]
    input: Input,
}

fn budget(text: &str) -> Result<f64, &'static str> {
    let budget = text.parse().ok().filter(|&budget: &f64| budget >= 1.0);
    budget.ok_or("write a factor of at least 1, such as 1.5")
}

fn figure(text: &str) -> Result<Minimize, &'static str> {
    match text {
        "errors" => Ok(Minimize::Errors),
        "silent" => Ok(Minimize::Silent),
        _ => Err("write errors or silent"),
    }
}

fn target(text: &str) -> Result<Aim, &'static str> {
    let number = |text: &str| {
        text.parse()
            .ok()
            .filter(|number: &f64| number.is_finite() && *number >= 0.0)
    };
    let target = match text.strip_suffix('%') {
        Some(percent) => number(percent).map(|percent| Aim::ShareOfErrors(percent / 100.0)),
        None => number(text).map(Aim::ErrorsPerToken),
    };
    target.ok_or("write the errors per token as a number, or as a share of today's such as 20%")
}

pub fn run(args: &Harden, console: &mut Console) -> Result<()> {
    args.format.check_among(&Hardened::formats())?;
    let aim = args.target.or(args.area.map(Aim::Area));
    let mut wishes = Wishes::new(aim.unwrap_or(Aim::Budget(args.budget.unwrap_or(1.0))));
    wishes.minimize = args.minimize;
    wishes.alarm.clone_from(&args.add_alarm);
    wishes.may_filter = !args.no_filter;
    wishes.may_invent_cells = args.new_cells;
    wishes.c_element.clone_from(&args.c_element);
    wishes.untouched.clone_from(&args.exclude_instance);
    wishes.may_interlock = !args.no_interlock;
    wishes.samples = args.sample.map(|samples| samples as usize);
    wishes.tune = (args.tune || args.leeway.is_given()).then(|| args.leeway.limits());
    let hardener = console.after(args.input.job().method(args.method).hardener(&wishes)?);
    hardener.check_folder(&args.output)?;
    let hardened = hardener.run(console)?;
    hardened.write(&args.output)?;
    output::note_folder(&args.output);
    output::write(None, &hardened.render_as(args.format, &View::default())?)
}
