//! All that a program can do with the library, and so all that the command does. These types wrap the
//! stages of [`crate::job`], and show only names, times and figures, so that the inner types stay free to change.
//!
//! - A [`Design`] leads to a [`Structure`], its [`Delays`], a [`Simulation`], or an [`Inquiry`] and its [`Answer`].
//!   [`analysis`] and [`outcomes`] are the short ways to a report, and explain single strikes.
//! - [`runs`], [`converge`] and [`mod@sweep`] repeat an analysis, and [`slurm`] splits one.
//! - [`sensitivity`] traces windows to delays, and [`tune`] changes those.
//! - [`draft`] writes a setup file, and [`harden`] a netlist.
//! - [`stage`] and [`render`] have what all of those share.

mod analysis;
mod answer;
mod converge;
mod delays;
mod design;
mod draft;
mod explanation;
mod harden;
mod inquiry;
mod outcomes;
pub mod process;
mod render;
mod reports;
mod runs;
mod sensitivity;
mod simulation;
mod slurm;
mod stage;
mod structure;
mod sweep;
pub mod tools;
mod tune;

pub use analysis::Analysis;
pub use answer::Answer;
pub use delays::{DelayArc, Delays};
pub use design::Design;
pub use draft::Draft;
pub use explanation::{Explanation, PathStep};
pub use harden::{Hardened, Hardener};
pub use inquiry::{Inquiry, Request};
pub use outcomes::{OutcomeAnalysis, OutcomeExplanation};
pub use render::Render;
pub use reports::ReportFormat;
pub use runs::Runs;
pub use sensitivity::{Sensitivity, WindowExplanation};
pub use simulation::{Channel, Simulation, Token, Transition};
pub use slurm::Cluster;
pub use stage::Stage;

#[cfg(any(fuzzing, debug_assertions))]
pub(crate) use stage::Staged;
pub use structure::{Detector, Gate, Structure};
pub use sweep::{Sweep, SweepPlan};
pub use tune::{Tuned, Tuner};
