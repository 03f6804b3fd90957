//! The command line's grammar.

use crate::base::yaml::Node;
use crate::job::{Job, Method};
use crate::report::shard::Part;
use crate::verilog::FileList;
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
    /// Join the results of `analyze --shard`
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

/// What to read. Each flag overrides the setup key of the same name.
#[derive(Args)]
#[command(next_help_heading = "Design")]
pub struct Input {
    /// Verilog, Yosys JSON or a rule file; `-` is standard input. Replaces the setup's `netlist`
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The setup file
    #[arg(short, long, value_name = "FILE")]
    setup: Option<PathBuf>,
    /// The top module
    #[arg(long, value_name = "MODULE")]
    top: Option<String>,
    /// A library: YAML, Verilog models, Liberty, genlib, a folder of models, or `builtin`
    #[arg(long, value_name = "FILE")]
    cells: Vec<String>,
    /// An SDF file; several apply in order
    #[arg(long, value_name = "FILE")]
    sdf: Vec<String>,
    /// The instance that the SDF files describe
    #[arg(long, value_name = "INSTANCE")]
    sdf_scope: Option<String>,
    /// Which of min:typ:max to use [default: typ]
    #[arg(long, value_parser = ["min", "typ", "max"])]
    corner: Option<String>,
    /// Delays for each pin, or the slowest for each gate [default: pin]
    #[arg(long, value_name = "MODEL", value_parser = ["pin", "gate"])]
    delay_model: Option<String>,
    /// A folder to search for `include files
    #[arg(short = 'I', value_name = "FOLDER")]
    include: Vec<PathBuf>,
    /// A macro, as NAME or NAME=TEXT
    #[arg(short = 'D', value_name = "MACRO")]
    define: Vec<String>,
    /// A Verilog library file, beside those of --cells
    #[arg(short = 'v', value_name = "FILE")]
    libraries: Vec<PathBuf>,
    /// A folder of Verilog models, each in a file named after it
    #[arg(short = 'y', value_name = "FOLDER")]
    library_folders: Vec<PathBuf>,
    /// A command file that lists files and these options
    #[arg(short = 'f', value_name = "FILE")]
    file_lists: Vec<PathBuf>,
    /// Pass every Verilog item through sv-parser, to test the fast lane
    #[arg(long, hide = true)]
    no_fast_lane: bool,

    /// The first time at which faults strike [default: 0]
    #[arg(long, value_name = "TIME", help_heading = "Run")]
    from: Option<String>,
    /// Faults strike before this time [default: some tokens' worth]
    #[arg(long, value_name = "TIME", help_heading = "Run")]
    until: Option<String>,
    /// How long runs go on after --until [default: some tokens' worth]
    #[arg(long, value_name = "TIME", help_heading = "Run")]
    lookahead: Option<String>,
    /// Nets on which X is a failure [default: the outputs]
    #[arg(long, value_name = "NET", value_delimiter = ',', help_heading = "Run")]
    monitor: Vec<String>,
    /// Strike the monitored nets too; every such strike is a failure
    #[arg(long, help_heading = "Run")]
    strike_monitored: bool,
    /// A glitch on the wire, or a flip of the gate's state [default: pulse]
    #[arg(long, value_parser = ["pulse", "upset"], help_heading = "Run")]
    fault: Option<String>,
    /// How long a pulse lasts [default: 0]
    #[arg(long, value_name = "TIME", help_heading = "Run")]
    pulse_width: Option<String>,
    /// Whether a too-short pulse in the fault-free run is X, or is swallowed [default: report]
    #[arg(long, value_parser = ["report", "filter"], help_heading = "Run")]
    hazards: Option<String>,
    /// Go on although the fault-free run stalls; the report then says so first
    #[arg(long, help_heading = "Run")]
    allow_stall: bool,
    /// A VCD whose changes of the inputs are replayed
    #[arg(long, value_name = "FILE", help_heading = "Run")]
    stimulus: Option<String>,
    /// For random tokens and --sample [default: 1]
    #[arg(long, value_name = "N", help_heading = "Run")]
    seed: Option<String>,
    /// Any setup key with a YAML value, as in `sink_delay=8` or `channels.0.delay=2`
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_value, help_heading = "Run")]
    set: Vec<(String, String)>,
}

impl Input {
    pub fn job(&self) -> Job {
        let scalars = [
            ("top", &self.top),
            ("sdf_scope", &self.sdf_scope),
            ("corner", &self.corner),
            ("delay_model", &self.delay_model),
            ("from", &self.from),
            ("until", &self.until),
            ("lookahead", &self.lookahead),
            ("fault", &self.fault),
            ("pulse_width", &self.pulse_width),
            ("hazards", &self.hazards),
            ("stimulus", &self.stimulus),
            ("seed", &self.seed),
        ];
        let scalars = scalars
            .into_iter()
            .filter_map(|(key, value)| Some((key.to_string(), Node::from(value.as_deref()?))));
        let lists = [
            ("cells", &self.cells),
            ("sdf", &self.sdf),
            ("monitor", &self.monitor),
        ]
        .into_iter()
        .filter(|(_, list)| !list.is_empty());
        let lists = lists.map(|(key, list)| {
            (
                key.to_string(),
                Node::list_of(list.iter().map(|item| item.as_str().into())),
            )
        });
        let flags = [
            ("allow_stall", self.allow_stall),
            ("strike_monitored", self.strike_monitored),
        ]
        .into_iter()
        .filter(|flag| flag.1);
        let flags = flags.map(|(key, _)| (key.to_string(), Node::from("true")));
        Job {
            setup: self.setup.clone(),
            overrides: scalars.chain(lists).chain(flags).collect(),
            settings: self.set.clone(),
            verilog: FileList {
                files: self.files.clone(),
                libraries: self.libraries.clone(),
                library_folders: self.library_folders.clone(),
                include: self.include.clone(),
                defines: self.define.clone(),
            },
            file_lists: self.file_lists.clone(),
            no_fast_lane: self.no_fast_lane,
            ..Job::default()
        }
    }
}

fn key_value(text: &str) -> Result<(String, String), String> {
    text.split_once('=')
        .map(|(key, value)| (key.into(), value.into()))
        .ok_or("write it as KEY=VALUE".into())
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

fn probability(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value| (0.0..=1.0).contains(value))
        .ok_or("write a number from 0 to 1".into())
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
    /// Each wire's P(fail), for the Yosys plugin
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
pub struct Gate {
    /// Exit with 1 if P(fail) is above this
    #[arg(long, value_name = "P", value_parser = probability, help_heading = "Output")]
    pub fail_above: Option<f64>,
}

#[derive(Args)]
#[command(after_help = "Formats: text, json, csv, csv-windows, html, svg, vcd")]
pub struct Analyze {
    /// How the windows are found
    #[arg(long, value_enum, default_value_t)]
    pub method: Method,
    /// Only estimate P(fail), from N random strikes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000), conflicts_with_all = ["shard", "reach", "method"])]
    pub sample: Option<u32>,
    /// Analyze the I-th of N stretches of time, and write a partial result for `merge`
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with_all = ["reach", "format", "save", "fail_above"])]
    pub shard: Option<Part>,
    /// Say which monitored nets each net's failures reach first, from up to N strikes for each net
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "64", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub reach: Option<u32>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub view: View,
    #[command(flatten)]
    pub gate: Gate,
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
#[command(after_help = "Formats: csv, and svg for a line plot or heat map")]
pub struct Sweep {
    /// A setup key and its values: `sink_delay=1..25`, `delays.C2=2..6:0.5`, `parameters.N=4,8`, `corner=min,max`
    #[arg(long, value_name = "KEY=VALUES", value_parser = key_value, required = true)]
    pub vary: Vec<(String, String)>,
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
    pub gate: Gate,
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
    /// The arguments of `analyze`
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
}
