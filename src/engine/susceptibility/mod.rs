//! The verdict of every strike.
//!
//! - [`definition`] injects one fault at a time into the plain simulator. Its answer is right by
//!   construction, and slow.
//! - [`shortcuts`] gets the same answer from far fewer and shorter runs. `docs/internals/sweep.md` follows
//!   a small circuit through it.
//! - [`shared`] has the question that both are asked, and the form of their answer.
//!
//! The tests in `properties` hold the shortcuts to the definition.

mod definition;
#[cfg(test)]
mod properties;
mod shared;
mod shortcuts;

pub use definition::{Blocker, Reading, Step, Story, exhaustive, follow};
pub use shared::{
    Campaign, Cancelled, Fault, Intervals, Progress, Strike, Verdict, Windows, slice, slices,
    wilson,
};
pub use shortcuts::{
    Figures, Judged, Marked, OpenStrikes, Prepared, Quick, marks_bytes, sample, sweep, sweep_bytes,
};
