//! From a job's files to a [`Loaded`] design.
//!
//! [`files`] reads them, with [`mod@format`], [`folders`], [`ghdl`], [`top`] and [`options`], and [`delays`] times the
//! netlist. [`unused`] warns of what was given in vain.

mod delays;
mod files;
mod folders;
mod format;
mod ghdl;
mod loaded;
mod options;
mod top;
pub mod unused;

pub use delays::StatedDelays;
#[cfg(any(fuzzing, debug_assertions))]
pub use delays::timed;
pub use files::{Definer, Retiming, Untimed, read_libraries};
pub use loaded::Loaded;
