//! The verdict of every strike.
//!
//! - [`definition`] injects one fault at a time into the plain simulator. Its answer is right by
//!   construction, and slow.
//! - [`shortcuts`] gets the same answer from far fewer and shorter runs. `docs/internals/sweep.md` follows
//!   a small circuit through it.
//! - [`campaign`] has the question that both are asked, and the form of their answer.
//!
//! The tests in `properties` hold the shortcuts to the definition.

mod campaign;
mod definition;
#[cfg(test)]
mod properties;

mod shortcuts;

pub use campaign::{Campaign, Verdict, Windows};
pub use definition::{Blocker, Reading, Replay, Step, Story, exhaustive, follow, input_changes};
#[cfg(test)]
pub use shortcuts::sweep;
pub use shortcuts::{
    Figures, Marked, OpenStrikes, Prepared, Quick, marks_bytes, sample, sweep_bytes,
};
