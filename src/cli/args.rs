//! The command line's grammar.

use super::harden::Harden;
use super::input::{Input, KeyValue};
use crate::api::{MOST_RUNS, MOST_SAMPLES};
use crate::base::Result;
use crate::engine::Question;
use crate::job::Method;
use crate::render::shard::Part;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;

/// Finds, for every net of a QDI circuit, the time windows in which a glitch reaches an output.
#[derive(Parser)]
#[command(name = "qdiscope", version, after_help = include_str!("examples.txt"), arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Threads to use [default: all cores]
    #[arg(short, long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find every net's windows, and the probability of failure
    Analyze(Analyze),
    /// Find what every fault really does: a wrong token, a deadlock, or only a delay
    Outcomes(Outcomes),
    /// Write a netlist with fewer errors, by doubling gates and interlocking latches
    Harden(Harden),
    /// Run without faults: tokens, throughput, waveforms
    Simulate(Simulate),
    /// Follow one strike, gate by gate
    Explain(Explain),
    /// Show gates, digits, completion detectors and roles, without simulating
    Inspect(Inspect),
    /// List the production rules, or write them as an ACT rule file
    Rules(Rules),
    /// Write a commented setup file with what is inferred
    Init(Init),
    /// Analyze over one or two parameters
    Sweep(Sweep),
    /// Compare two JSON reports
    Diff(Diff),
    /// Join the results of `analyze --shard` or `outcomes --shard`
    Merge(Merge),
    /// Run an analysis as a Slurm job array, and merge it
    Slurm(Slurm),
    /// Write a cell library as Verilog, or the built-in one as YAML
    Library(Library),
    /// Build the Yosys plugin
    Plugin(Plugin),
    /// Look up an error or a warning: its cause, an example and the remedy
    Diagnostic {
        /// The name in the message's brackets, such as `two-drivers` [default: list all names]
        name: Option<String>,
    },
    /// Print the JSON Schema of a file format
    Schema { kind: Schema },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

fn shard(text: &str) -> Result<Part, String> {
    let part = |(index, count): (&str, &str)| {
        Some(Part {
            index: index.parse().ok()?,
            count: count.parse::<u32>().ok()? as usize,
        })
    };
    let part = text.split_once('/').and_then(part);
    part.filter(|part| (1..=part.count).contains(&part.index))
        .ok_or("write it as I/N, with I from 1 to N".into())
}

/// What a command asks about each strike, by whether it has the flag `--outcomes`.
pub fn question(outcomes: bool) -> Question {
    if outcomes {
        Question::Outcomes
    } else {
        Question::Susceptibility
    }
}

fn probability(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value| (0.0..=1.0).contains(value))
        .ok_or("write a number from 0 to 1".into())
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let percent = text
        .trim()
        .strip_suffix('%')
        .and_then(|number| number.trim().parse().ok());
    percent
        .filter(|&percent| percent > 0.0 && percent < 100.0)
        .ok_or("write a percentage above 0, such as 2%")
}

fn rows(text: &str) -> Result<usize, std::num::ParseIntError> {
    text.parse()
        .map(|rows| if rows == 0 { usize::MAX } else { rows })
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    /// One row for each net, or for each point of a sweep
    Csv,
    /// One row for each window
    CsvWindows,
    Html,
    Svg,
    Vcd,
    /// ACT's flat production rules
    Prs,
    /// Each wire's P(fail) or P(error), for the Yosys plugin
    #[value(hide = true)]
    Wires,
}

/// Where the result goes, and in what form.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// The form of the result [default: by the extension of -o, or else text]
    #[arg(long, hide_possible_values = true)]
    pub format: Option<Format>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Also write this file, in the format of its extension
    #[arg(long, value_name = "FILE")]
    pub save: Vec<PathBuf>,
    /// Rows in each table of a text result; 0 for all
    #[arg(long, value_name = "N", default_value = "20", value_parser = rows)]
    pub rows: usize,
}

/// What an SVG or VCD shows.
#[derive(Args, Default)]
#[command(next_help_heading = "Output")]
pub struct View {
    /// The nets in an SVG or VCD, by name or pattern
    #[arg(long, value_name = "NET", value_delimiter = ',')]
    pub show: Vec<String>,
    /// The times in an SVG
    #[arg(long, value_name = "FROM..UNTIL")]
    pub view: Option<String>,
}

#[derive(Args)]
pub struct Threshold {
    /// Exit with 1 if P(fail), or for outcomes P(error), is above this
    #[arg(long, value_name = "P", value_parser = probability, help_heading = "Output")]
    pub fail_above: Option<f64>,
}

/// The options that `analyze` and `outcomes` share.
#[derive(Args)]
pub struct Strikes {
    /// How the windows are found
    #[arg(long, value_enum, default_value_t)]
    pub method: Method,
    /// Only estimate the figures, from N random strikes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MOST_SAMPLES as i64), conflicts_with_all = ["shard", "method"])]
    pub sample: Option<u32>,
    /// Repeat on N chips with --jitter, and give the range of the figures
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=MOST_RUNS as i64), conflicts_with = "shard")]
    pub runs: Option<u16>,
    /// Add tokens until the figure per token is known to within this, as in 2%
    #[arg(long, value_name = "PERCENT", value_parser = percentage, conflicts_with_all = ["shard", "sample", "runs", "until"])]
    pub converge: Option<f64>,
    /// Analyze the I-th of N stretches of time, and write a partial result for `merge`
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with_all = ["format", "save", "fail_above"])]
    pub shard: Option<Part>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub view: View,
    #[command(flatten)]
    pub threshold: Threshold,
}

#[derive(Args)]
#[command(after_help = "Formats: text, json, csv, csv-windows, html, svg, vcd")]
pub struct Analyze {
    /// Say which monitored nets each net's failures reach first, from up to N strikes for each net
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "64", value_parser = clap::value_parser!(u32).range(1..=100_000), conflicts_with_all = ["sample", "shard"])]
    reach: Option<u32>,
    #[command(flatten)]
    strikes: Strikes,
}

#[derive(Args)]
#[command(after_help = "Formats: text, json, csv, csv-windows, html, svg, vcd")]
pub struct Outcomes {
    #[command(flatten)]
    strikes: Strikes,
}

/// A call of `analyze` or of `outcomes`.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub question: Question,
    pub args: &'a Strikes,
    pub reach: Option<u32>,
}

impl Analyze {
    pub fn request(&self) -> Request<'_> {
        Request {
            question: Question::Susceptibility,
            args: &self.strikes,
            reach: self.reach,
        }
    }
}

impl Outcomes {
    pub fn request(&self) -> Request<'_> {
        Request {
            question: Question::Outcomes,
            args: &self.strikes,
            reach: None,
        }
    }
}

#[derive(Args)]
#[command(after_help = "Formats: text, json, vcd, svg")]
pub struct Simulate {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub view: View,
}

#[derive(Args)]
#[command(after_help = "Formats: text, json, and the faulty run as vcd or svg")]
pub struct Explain {
    /// The net that is struck
    pub net: String,
    /// The time of the strike
    #[arg(long, value_name = "TIME")]
    pub at: String,
    /// Follow a real fault, as `outcomes` does, beside the fault-free run
    #[arg(long)]
    pub outcomes: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub view: View,
}

#[derive(Args)]
#[command(after_help = "Formats: text, json")]
pub struct Inspect {
    /// List every net with its role
    #[arg(long)]
    pub nets: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
#[command(after_help = "Formats: text, prs")]
pub struct Rules {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Init {
    /// Write to this file, which must not exist, instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
#[command(after_help = "Formats: csv, text, and svg for a line plot or heat map")]
pub struct Sweep {
    /// A setup key and its values: `sink_delay=1..25`, `delays.C2=2..6:0.5`, `parameters.N=4,8`, `corner=min,max`.
    /// Keys that change together: `source_delay,sink_delay=4:100,100:4`
    #[arg(long, value_name = "KEY=VALUES", value_parser = KeyValue::parse, required = true)]
    pub vary: Vec<KeyValue>,
    /// Run `outcomes` at each point, in place of `analyze`
    #[arg(long)]
    pub outcomes: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
#[command(after_help = "Formats: text, json")]
pub struct Diff {
    /// The earlier report
    pub old: PathBuf,
    /// The later report
    pub new: PathBuf,
    /// Exit with 1 if P(fail) rose by more than this
    #[arg(long, value_name = "P", value_parser = probability)]
    pub margin: Option<f64>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
#[command(after_help = "Formats: text, json, csv, csv-windows")]
pub struct Merge {
    /// Every shard, in any order
    #[arg(value_name = "SHARD", required = true)]
    pub shards: Vec<PathBuf>,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub threshold: Threshold,
}

#[derive(Args)]
pub struct Slurm {
    /// How many jobs to split the analysis into
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub shards: u16,
    /// A folder that all nodes can write, for the shards and their logs
    #[arg(long, value_name = "FOLDER", default_value = "qdiscope-shards")]
    pub work: PathBuf,
    /// An option for sbatch, as in --sbatch=--time=10
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    pub sbatch: Vec<String>,
    /// Run `outcomes` in place of `analyze`
    #[arg(long)]
    pub outcomes: bool,
    /// The arguments of `analyze` or `outcomes`
    #[arg(last = true, required = true, value_name = "ARGUMENT")]
    pub analyze: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum LibraryFormat {
    /// The built-in library's own text
    Yaml,
    /// Verilog black boxes, for Yosys
    Blackbox,
    /// Verilog simulation models
    Models,
}

#[derive(Args)]
pub struct Library {
    /// YAML, Liberty or genlib files, or `builtin` [default: the built-in library]
    #[arg(value_name = "FILE")]
    pub cells: Vec<String>,
    /// The form of the result [default: yaml without files, or else models]
    #[arg(long)]
    pub format: Option<LibraryFormat>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Plugin {
    /// The plugin file
    #[arg(short, long, value_name = "FILE", default_value = "qdiscope.so")]
    pub output: PathBuf,
    /// Print the C++ source instead of building it with yosys-config
    #[arg(long)]
    pub source: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Schema {
    Setup,
    Report,
    /// The report of `outcomes`
    Outcomes,
}
