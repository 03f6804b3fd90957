//! The command line's grammar.

use super::console::Result;
use super::harden::Harden;
use super::input::{Input, KeyValue};
use super::output::{Output, Shown, formats};
use super::sensitivity::Sensitivity;
use super::tune::Tune;
use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};
use qdiscope::{
    Answer, Comparison, Delays, Design, Explanation, Method, Part, Rank, Report, Request,
    Simulation, Structure, Thresholds,
};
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
    /// Find how the windows follow each delay, and which gates to make faster or slower
    Sensitivity(Sensitivity),
    /// Write delays or drive strengths that give fewer errors, with no further logic
    Tune(Tune),
    /// Run without faults: tokens, throughput, waveforms
    Simulate(Simulate),
    /// Follow one strike gate by gate, or trace its window to the delays
    Explain(Explain),
    /// Show gates, digits, completion detectors and roles, without simulating
    Inspect(Inspect),
    /// List the delay of every arc with its load, slew and source, or write them as SDF
    Delays(ListDelays),
    /// List the production rules, or write them as an ACT rule file
    Rules(Rules),
    /// Write a commented setup file with what is inferred
    Init(Init),
    /// Analyze over any number of parameters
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

fn shard(text: &str) -> Result<Part, &'static str> {
    let part = |(index, count): (&str, &str)| Part::new(index.parse().ok()?, count.parse().ok()?);
    text.split_once('/')
        .and_then(part)
        .ok_or("write it as I/N, with I from 1 to N")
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

#[derive(Args)]
pub struct Threshold {
    /// Exit with 1 if P(fail), or for outcomes P(error), is above this
    #[arg(long, value_name = "P", value_parser = probability, help_heading = "Output")]
    pub fail_above: Option<f64>,
}

fn rate(text: &str) -> Result<f64, &'static str> {
    let rate = text
        .parse()
        .ok()
        .filter(|rate| (0.0..=f64::MAX).contains(rate));
    rate.ok_or("write a number that is not negative")
}

/// The options that only a report of outcomes has a use for.
#[derive(Args, Clone, Copy, Default)]
#[command(next_help_heading = "Output")]
pub struct SafetyCase {
    /// What puts a net or a group first
    #[arg(long, value_enum, default_value_t)]
    pub rank: Rank,
    /// Exit with 1 if the silent errors exceed so many FIT
    #[arg(long, value_name = "FIT", value_parser = rate)]
    pub fail_above_silent_fit: Option<f64>,
    /// Exit with 1 if a smaller share of the errors is detected, as in 0.99
    #[arg(long, value_name = "SHARE", value_parser = probability)]
    pub fail_below_coverage: Option<f64>,
}

impl SafetyCase {
    #[allow(
        clippy::field_reassign_with_default,
        reason = "another crate cannot name all fields of this type"
    )]
    pub fn thresholds(&self, threshold: &Threshold) -> Thresholds {
        let mut thresholds = Thresholds::default();
        thresholds.fail_above = threshold.fail_above;
        thresholds.fail_above_silent_fit = self.fail_above_silent_fit;
        thresholds.fail_below_coverage = self.fail_below_coverage;
        thresholds
    }
}

/// The options that `analyze` and `outcomes` share.
#[derive(Args)]
pub struct Strikes {
    /// How the windows are found
    #[arg(long, value_enum, default_value_t)]
    pub method: Method,
    /// Only estimate the figures, from N random strikes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=Request::MOST_SAMPLES as i64), conflicts_with_all = ["shard", "method"])]
    pub sample: Option<u32>,
    /// Repeat on N chips with --jitter, and give the range of the figures
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=Request::MOST_RUNS as i64), conflicts_with = "shard")]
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
    pub shown: Shown,
    #[command(flatten)]
    pub threshold: Threshold,
}

#[derive(Args)]
#[command(after_help = formats::<Answer>())]
pub struct Analyze {
    /// Say which monitored nets each net's failures reach first, from up to N strikes for each net
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "64", value_parser = clap::value_parser!(u32).range(1..=100_000), conflicts_with_all = ["sample", "shard"])]
    pub reach: Option<u32>,
    #[command(flatten)]
    pub strikes: Strikes,
}

#[derive(Args)]
#[command(after_help = formats::<Answer>())]
#[command(group = ArgGroup::new("safety_thresholds").args(["fail_above_silent_fit", "fail_below_coverage"]).multiple(true).conflicts_with("shard"))]
pub struct Outcomes {
    /// Keep the work of a long run in this file or folder, and go on from it [default: the folder of -o, or the current one]
    #[arg(long, value_name = "PATH", conflicts_with_all = ["sample", "converge"])]
    pub resume: Option<PathBuf>,
    #[command(flatten)]
    pub strikes: Strikes,
    #[command(flatten)]
    pub safety: SafetyCase,
}

#[derive(Args)]
#[command(after_help = formats::<Simulation>())]
pub struct Simulate {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub shown: Shown,
}

#[derive(Args)]
#[command(after_help = formats::<Explanation>())]
pub struct Explain {
    /// The net that is struck, or with --outcomes a pair such as `a + b`
    pub net: String,
    /// The time of the strike
    #[arg(long, value_name = "TIME")]
    pub at: String,
    /// Follow a real fault, as `outcomes` does, beside the fault-free run
    #[arg(long)]
    pub outcomes: bool,
    /// Give the chain of gates behind each end of the window that holds the strike, and its length as a sum of delays
    #[arg(long)]
    pub window: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub shown: Shown,
}

#[derive(Args)]
#[command(after_help = formats::<Structure>())]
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
#[command(after_help = formats::<Delays>())]
pub struct ListDelays {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
#[command(after_help = formats::<Design>())]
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
#[command(after_help = formats::<qdiscope::Sweep>())]
pub struct Sweep {
    /// A setup key and its values: `sink_delay=1..25`, `delays.C2=2..6:0.5`, `parameters.N=4,8`, `corner=min,max`.
    /// Keys that change together: `source_delay,sink_delay=4:100,100:4`
    #[arg(long, value_name = "KEY=VALUES", value_parser = KeyValue::parse, required = true)]
    pub vary: Vec<KeyValue>,
    /// Run `outcomes` at each point, in place of `analyze`
    #[arg(long)]
    pub outcomes: bool,
    /// How the windows are found
    #[arg(long, value_enum, default_value_t)]
    pub method: Method,
    /// Only estimate the figures of each point, from N random strikes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=Request::MOST_SAMPLES as i64), conflicts_with = "method")]
    pub sample: Option<u32>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
#[command(after_help = formats::<Comparison>())]
pub struct Diff {
    /// The earlier report
    pub old: PathBuf,
    /// The later report
    pub new: PathBuf,
    /// Exit with 1 if P(fail) rose by more than this
    #[arg(long, value_name = "P", value_parser = probability)]
    pub margin: Option<f64>,
    /// Exit with 1 if the share of silent errors rose by more than this
    #[arg(long, value_name = "P", value_parser = probability)]
    pub silent_margin: Option<f64>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
#[command(after_help = formats::<Report>())]
pub struct Merge {
    /// Every shard, in any order
    #[arg(value_name = "SHARD", required = true)]
    pub shards: Vec<PathBuf>,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub threshold: Threshold,
    #[command(flatten)]
    pub safety: SafetyCase,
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
    Sensitivity,
    Tune,
    Sweep,
}
