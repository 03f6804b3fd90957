//! Exact transient-fault susceptibility windows for quasi-delay-insensitive (QDI) netlists.
//!
//! [`Job::analyze`] does the whole job and returns a [`Report`]. The guide below goes step by step.
//!
#![doc = include_str!("../docs/reference/rust.md")]
#![warn(missing_docs)]

mod api;
mod base;
mod cli;
mod design;
mod engine;
mod fault;
#[cfg(fuzzing)]
pub mod fuzz;
mod harden;
mod job;
mod read;
mod render;
mod results;
mod sim;

pub use api::{
    Analysis, Canceller, Channel, Corner, DelayModel, Design, Detector, Explanation, Fault, Gate,
    Hazards, OutcomeAnalysis, OutcomeExplanation, PathStep, ReportFormat, Runs, Simulation,
    Structure, Time, Token, Transition,
};
pub use base::Diagnostic;
#[doc(hidden)]
pub use cli::main;
pub use engine::Outcome;
pub use engine::susceptibility::Verdict;
pub use job::{Job, Method};
pub use results::{
    BadNet, Comparison, Convergence, Difference, FigureRange, Judgement, NetReport,
    RangeDifference, Report, Spread,
};

/// Makes doctests of the Rust examples in the catalogue of diagnostics.
#[cfg(doctest)]
#[doc = include_str!("../docs/reference/diagnostics.md")]
struct Catalogue;
