//! Three-valued event-driven simulation: the start, the environment and the fault-free run.
//!
//! A `circuit` is a rule set laid out for speed, with its delays in the ticks of `time`. The
//! `simulator` takes it from one instant to the next, beginning with the values that `start`
//! settles. A `run` adds the `environment`, in which a `player` acts out each lane of each
//! `channel`, and records a `trace`. `liveness` continues a run to tell whether it has stalled, and
//! `waiting` tells why. `length` tells how long some tokens take.

mod channel;
mod circuit;
mod environment;
mod handshake;
mod length;
mod liveness;
mod player;
#[cfg(test)]
pub mod random_circuits;
mod run;
mod simulator;
mod start;
mod time;
mod trace;
mod waiting;

pub use channel::{
    Channel, ChannelIndex, Digit, Lane, PerChannel, Role, Token, TokenOrder, Tokens,
};
pub use circuit::{Circuit, Guards, Reader};
pub use environment::Environment;
pub use handshake::{Handshake, LaneIndex, clashing_rails};
pub use length::time_for_tokens;
pub use liveness::Stall;
pub use player::Problem;
pub use run::{Failure, Hazard, Run};
pub use simulator::{Onset, Simulator};
pub use start::{Start, forced_by, settle};
pub use time::{Ticks, Time, TimeBase, ticks_in};
pub use trace::{Change, InputRace, Level, Trace};
pub use waiting::{Standstill, WaitChain};
