//! The options that say what to read and how to run it, which most commands share.

use super::console::Result;
use clap::Args;
use clap::builder::PossibleValuesParser;
use qdiscope::{Fault, Job, Question};
use std::path::PathBuf;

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
    /// A SPEF file, whose wires load the cells of a Liberty file
    #[arg(long, value_name = "FILE")]
    spef: Vec<String>,
    /// Which of min:typ:max to use [default: typ]
    #[arg(long, value_parser = ["min", "typ", "max"])]
    corner: Option<String>,
    /// Delays for each pin, or the slowest for each gate [default: pin]
    #[arg(long, value_name = "MODEL", value_parser = ["pin", "gate"])]
    delay_model: Option<String>,
    /// Move every delay at random by up to this much, as in 10%; --seed picks the chip
    #[arg(long, value_name = "PERCENT")]
    jitter: Option<String>,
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
    /// The same, with paths that start at that file's folder
    #[arg(short = 'F', value_name = "FILE")]
    local_file_lists: Vec<PathBuf>,
    /// Pass every Verilog item through sv-parser, to test the fast lane
    #[arg(long, hide = true)]
    no_fast_lane: bool,

    /// The first time at which faults strike [default: 0]
    #[arg(long, value_name = "TIME", help_heading = "Run")]
    from: Option<String>,
    /// Faults strike before this time [default: some tokens' worth]
    #[arg(long, value_name = "TIME", help_heading = "Run")]
    until: Option<String>,
    /// Faults strike until so many tokens have reached every sink, in place of --until
    #[arg(long, value_name = "N", conflicts_with = "until", help_heading = "Run")]
    tokens: Option<String>,
    /// How long runs go on after --until [default: some tokens' worth]
    #[arg(long, value_name = "TIME", help_heading = "Run")]
    lookahead: Option<String>,
    /// Nets on which X is a failure [default: the outputs]
    #[arg(long, value_name = "NET", value_delimiter = ',', help_heading = "Run")]
    monitor: Vec<String>,
    /// Strike the monitored nets too; every such strike is a failure
    #[arg(long, help_heading = "Run")]
    strike_monitored: bool,
    /// A glitch on the wire, a flip of the gate's state, or for `outcomes` a stuck wire [default: pulse]
    #[arg(long, value_parser = PossibleValuesParser::new(Fault::names()), help_heading = "Run")]
    fault: Option<String>,
    /// How long a pulse lasts, or for `outcomes` a table as in `{2: 5, 7: 1}` [default: 0, and for `outcomes` the longest delay]
    #[arg(long, value_name = "TIME", help_heading = "Run")]
    pulse_width: Option<String>,
    /// The outputs of the design's own checkers, which are active high
    #[arg(long, value_name = "NET", value_delimiter = ',', help_heading = "Run")]
    alarms: Vec<String>,
    /// A DEF file with the places of the cells, for `--set pairs.within=2um`
    #[arg(long, value_name = "FILE", help_heading = "Run")]
    placement: Option<String>,
    /// Whether a too-short pulse in the fault-free run is X, or is swallowed [default: report]
    #[arg(long, value_parser = ["report", "filter"], help_heading = "Run")]
    hazards: Option<String>,
    /// Go on although the fault-free run stalls; the report then says so first
    #[arg(long, help_heading = "Run")]
    allow_stall: bool,
    /// A VCD whose changes of the inputs are replayed
    #[arg(long, value_name = "FILE", help_heading = "Run")]
    stimulus: Option<String>,
    /// For random tokens, --jitter, --sample and --method quick [default: 1]
    #[arg(long, value_name = "N", help_heading = "Run")]
    seed: Option<String>,
    /// Any setup key with a YAML value, as in `sink_delay=8` or `channels.0.delay=2`
    #[arg(long, value_name = "KEY=VALUE", value_parser = KeyValue::parse, help_heading = "Run")]
    set: Vec<KeyValue>,
}

/// An argument of the form `KEY=VALUE`.
#[derive(Clone)]
pub struct KeyValue {
    pub key: String,
    pub value: String,
}

impl KeyValue {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
        Ok(Self {
            key: key.into(),
            value: value.into(),
        })
    }
}

impl Input {
    pub fn job(&self) -> Job {
        let mut job = self
            .setup
            .iter()
            .fold(Job::new(), Job::setup)
            .no_fast_lane(self.no_fast_lane);
        job = self.files.iter().fold(job, Job::netlist);
        job = self.libraries.iter().fold(job, Job::library);
        job = self.library_folders.iter().fold(job, Job::library_folder);
        job = self.include.iter().fold(job, Job::include);
        job = self
            .define
            .iter()
            .map(String::as_str)
            .fold(job, Job::define);
        job = self.file_lists.iter().fold(job, Job::file_list);
        job = self.local_file_lists.iter().fold(job, Job::local_file_list);
        // These stay text, because a time is in the setup's unit, and the setup reports a bad value.
        for (key, value) in [
            ("top", &self.top),
            ("sdf_scope", &self.sdf_scope),
            ("corner", &self.corner),
            ("delay_model", &self.delay_model),
            ("jitter", &self.jitter),
            ("from", &self.from),
            ("until", &self.until),
            ("tokens", &self.tokens),
            ("lookahead", &self.lookahead),
            ("fault", &self.fault),
            ("pulse_width", &self.pulse_width),
            ("hazards", &self.hazards),
            ("placement", &self.placement),
            ("stimulus", &self.stimulus),
            ("seed", &self.seed),
        ] {
            job = match value {
                Some(table) if key == "pulse_width" && table.starts_with('{') => {
                    job.set(key, table)
                }
                Some(value) => job.set_text(key, value),
                None => job,
            };
        }
        if !self.cells.is_empty() {
            job = job.cells(&self.cells);
        }
        if !self.sdf.is_empty() {
            job = job.sdf(&self.sdf);
        }
        if !self.spef.is_empty() {
            job = job.spef(&self.spef);
        }
        if !self.monitor.is_empty() {
            job = job.monitor(&self.monitor);
        }
        if !self.alarms.is_empty() {
            job = job.alarms(&self.alarms);
        }
        if self.allow_stall {
            job = job.allow_stall(true);
        }
        if self.strike_monitored {
            job = job.set_text("strike_monitored", "true");
        }
        self.set
            .iter()
            .fold(job, |job, setting| job.set(&setting.key, &setting.value))
    }
}

/// What a command asks about each strike, by whether it has the flag `--outcomes`.
pub fn question(outcomes: bool) -> Question {
    if outcomes {
        Question::Outcomes
    } else {
        Question::Susceptibility
    }
}
