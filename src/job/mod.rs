//! The whole job, in stages. Each stage is a type that is made from the one before.
//!
//! 1. A [`Job`] is what the user asks for: a [`request`] with its [`options`], which become a [`setup`].
//!    [`command`] writes it as a command line.
//! 2. [`load::Loaded`] is the design, with its delays.
//! 3. [`run::Simulated`] adds the environment and the checked fault-free run.
//! 4. A [`strike::Study`] adds the faults and a question, and gives a report. [`slopes`] traces its windows to the delays.
//!
//! [`waiting`] keeps the user informed of the long steps, and [`saved_work`] lets the longest go on after an interruption.

mod command;
pub mod load;
mod options;
mod request;
pub mod run;
pub mod saved_work;
pub mod setup;
pub mod slopes;
pub mod strike;
pub mod waiting;

pub use command::Arguments;
pub use options::{Corner, DelayModel, Hazards};
pub use request::{Job, Method};
