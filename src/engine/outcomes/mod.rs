//! What each real fault does: a wrong token, a broken handshake, a deadlock, or only a delay.
//!
//! Here nets are 0 or 1, gates are inertial, and the channels react to the faulty run.
//!
//! - [`campaign`] has the question, and [`logbook`] the answers so far.
//! - [`mod@bench`] wires the circuit to its channels, [`simulator`] runs the two from [`state`] to state, and [`mod@reference`] is
//!   the fault-free run. [`tokens`] has its tokens, and [`mod@waveforms`] records it for pictures.
//! - [`finish`] says when runs end, and [`live`] which nets could still switch then.
//! - [`faulty`] follows one strike to its outcome, and [`mod@exhaustive`] does so for every tick.
//!   That is the definition. [`story`] tells of one such run, and [`clues`] what a checker could see of it.
//! - [`fast`] gets the same answer from one run for each stretch of strikes that behave alike.
//!   `docs/internals/outcomes.md` follows a small circuit through it, and says why it is exact.

mod bench;
mod campaign;
mod clues;
mod events;
mod exhaustive;
mod fast;
mod faulty;
mod finish;
mod live;
mod logbook;
#[cfg(test)]
mod properties;
mod reference;
mod simulator;
mod state;
mod story;
mod tokens;
mod waveforms;

pub use bench::Bench;
pub use campaign::Campaign;
pub use clues::{Code, Traces, traces};
pub use events::Switched;
pub use exhaustive::exhaustive;
pub use fast::{is_speed_independent, sample, sweep};
pub use faulty::{Alarm, FaultyRun};
pub use finish::Finish;
pub use logbook::{Logbook, Page};
pub use reference::{FaultFree, Reference, Refusal};
pub use simulator::Simulator;
pub use story::{Ending, OutcomeStory, follow};
pub use waveforms::waveforms;
