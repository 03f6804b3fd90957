//! Exact transient-fault susceptibility windows for quasi-delay-insensitive (QDI) netlists.
//!
//! [`Job::analyze`] does the whole job and returns a [`Report`]. `docs/architecture.md` describes
//! the modules behind it.

#![warn(missing_docs)]

mod analysis;
mod api;
mod base;
mod cli;
mod elaborate;
#[cfg(fuzzing)]
pub mod fuzz;
mod hdl;
mod job;
mod library;
mod netlist;
mod prs;
mod recognize;
mod report;
mod rules;
mod sdf;
mod setup;
mod sim;
mod verilog;
mod yosys;

pub use api::{Corner, DelayModel, Fault, Hazards, ReportFormat, Time};
pub use base::Diagnostic;
#[doc(hidden)]
pub use cli::main;
pub use job::{Job, Method};
pub use report::diff::{Comparison, Difference};
pub use report::{NetReport, Report};
