//! Three-valued event-driven simulation: the start, the environment and the fault-free run.

mod channel;
mod circuit;
mod liveness;
mod run;
mod simulator;
mod start;
mod time;
mod trace;
mod waiting;

pub use channel::{Channel, Digit, Lane, Problem, Role, Token, Tokens, Waiting};
pub use circuit::{Circuit, Guards, Reader};
pub use liveness::Stall;
pub use run::{Environment, Failure, Hazard, Run};
pub use simulator::{Onset, Simulator};
pub use start::{Start, forced_by, settle};
pub use time::{Clock, Ticks, Time, ticks_in};
pub use trace::{Change, Level, Trace};
