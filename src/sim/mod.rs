//! Three-valued event-driven simulation: the start, the environment and the fault-free run.

mod channel;
mod circuit;
mod liveness;
mod run;
mod simulator;
mod start;
mod trace;
mod waiting;

pub use channel::{Channel, Digit, Lane, Problem, Role, Token, Tokens, Waiting};
pub use circuit::{Circuit, Clock, Guards, NEVER, Reader, Time};
pub use liveness::Stall;
pub use run::{Environment, Failure, Hazard, Run};
pub use simulator::{Onset, Simulator};
pub use start::{Start, forced_by, settle};
pub use trace::{Trace, Waveform};
