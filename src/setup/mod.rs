//! The setup file, and what it means for a design: its reset, stimulus, monitors and victims.

mod bind;
mod channels;
mod file;
mod held_reset;
mod infer;
mod inputs;
mod mutexes;
mod plan;
mod planner;
mod probes;
mod question;
mod resets;
mod script;
mod slips;
mod stimulus;
mod template;
mod values;
mod vcd;
mod weights;

pub use bind::Binder;
pub use channels::Fields;
pub use file::{CORNERS, DELAY_MODELS, KEYS, Keys, PATH_KEYS, Setup};
pub use held_reset::held_reset;
pub use infer::infer;
pub use mutexes::{declared_mutexes, naming_mutexes};
pub use plan::Plan;
pub use question::Question;
pub use slips::find_slip;
pub use template::Draft;
pub use weights::Weights;
