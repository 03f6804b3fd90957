//! The whole job, in stages. Each stage is a type that is made from the one before.
//!
//! 1. A [`Job`] ([`request`]) is what the user asks for.
//! 2. [`Loaded`] is the design. [`load`] reads its files, with [`mod@format`], [`folders`], [`top`] and
//!    [`options`], and [`delays`] times it.
//! 3. A [`Study`] adds the environment ([`planning`]), the times ([`times`]) and the fault-free run.
//!    [`check`], [`failure`], [`hazards`] and [`stall`] say what is wrong with that run.
//! 4. A report starts as an [`outline`], with the run's [`activity`], and [`findings`] completes it.
//!    [`quick`] does so with an estimate, [`outcomes`] with real faults, and [`waves`] gathers what pictures need.
//!
//! [`harden`] goes through these stages again for each netlist that it tries.
//!
//! [`unused`] warns, at each stage, of what the user gave in vain. [`variation`] judges the run of
//! a chip with jitter, and [`command`] says how to repeat it.

mod activity;
mod check;
mod command;
mod delays;
mod failure;
mod findings;
mod folders;
mod format;
pub mod harden;
mod hazards;
mod judging;
mod load;
mod loaded;
#[cfg(test)]
mod mutation;
mod options;
mod outcome_ending;
mod outcomes;
mod outline;
mod page;
mod planning;
mod quick;
mod request;
pub mod setup;
mod stack;
mod stall;
mod study;
mod times;
mod top;
mod unused;
mod variation;
mod waves;

pub use crate::engine::Question;
pub use load::{Retiming, read_libraries};
pub use loaded::Loaded;
pub use request::{Job, Method};
pub use stack::on_deep_stack;
pub use study::Study;
