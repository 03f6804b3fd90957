//! Exact transient-fault susceptibility windows for quasi-delay-insensitive (QDI) netlists.
//!
//! [`Job::analyze`] does the whole job and returns a [`Report`]. The guide below goes step by step.
//!
#![doc = include_str!("../docs/reference/rust.md")]
#![warn(missing_docs)]

// The command names the library as any other program does, and a test compiles it as one.
extern crate self as qdiscope;

mod api;
mod base;
mod cli;
mod design;
mod engine;
mod fault;
#[cfg(any(fuzzing, debug_assertions))]
#[doc(hidden)]
pub mod fuzz;
mod harden;
mod job;
mod read;
mod render;
mod results;
mod sim;

pub use api::{
    Analysis, Answer, Channel, Cluster, DelayArc, Delays, Design, Detector, Draft, Explanation,
    Gate, Hardened, Hardener, Inquiry, OutcomeAnalysis, OutcomeExplanation, PathStep, Render,
    ReportFormat, Request, Runs, Sensitivity, Simulation, Stage, Structure, Sweep, SweepPlan,
    Token, Transition, Tuned, Tuner, WindowExplanation, process, tools,
};
pub use base::Diagnostic;
pub use base::physical::Time;
#[doc(hidden)]
pub use cli::{main, main_with};
pub use design::netlist::DelaySource;
pub use engine::susceptibility::Verdict;
pub use engine::{Outcome, Question, SafetyClass};
pub use fault::Fault;
pub use harden::tune::{Lessen, Limits};
pub use harden::{Aim, Minimize, Wishes};
pub use job::slopes::Ties;
pub use job::waiting::{Canceller, Watcher};
pub use job::{Corner, DelayModel, Hazards, Job, Method};
pub use render::{Format, Part, Shard, View};
pub use results::sensitivity::{GateSlopes, GroupSlopes, Measures, NamedSlope, Side, Slope, Tie};
pub use results::{
    BadNet, Comparison, Convergence, Difference, FigureRange, Gap, GapCause, Judgement, NetReport,
    PartReport, RangeDifference, Rank, Report, Safety, SilentWindow, Spread, Thresholds,
};

/// Makes doctests of the Rust examples in the catalogue of diagnostics.
#[cfg(doctest)]
#[doc = include_str!("../docs/reference/diagnostics.md")]
struct Catalogue;
