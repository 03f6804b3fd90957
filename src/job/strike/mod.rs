//! From the fault-free run to a report.
//!
//! Each question has its own kind of [`Study`], which [`mod@pose`] picks: [`glitches`], or [`real_faults`] with their
//! [`judging`], their [`refusal`] and their [`clues`]. A report starts as an [`mod@outline`], and [`findings`] completes it, with the [`sampler`] for an estimate.

mod clues;
mod findings;
mod glitches;
mod judging;
mod outline;
mod pose;
mod real_faults;
mod refusal;
mod sampler;
mod study;

pub use clues::codes;
pub use findings::{Effort, complete, complete_for};
pub use glitches::{Glitches, no_quick_shards};
pub use outline::{digest, entry_of_net, outline};
pub use pose::pose;
pub use real_faults::{Followed, RealFaults, no_quick_outcomes};
pub use sampler::{MOST_SAMPLES, add_reach, estimate};
pub use study::{Study, strike_at};
