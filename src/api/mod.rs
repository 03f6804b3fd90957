//! What a program can do with the library. These types wrap the stages of [`crate::job`], and show
//! only names, times and figures, so that the inner types stay free to change.

mod analysis;
mod converge;
mod design;
mod explanation;
mod options;
mod outcomes;
mod reports;
mod runs;
mod simulation;
mod stage;
mod structure;

pub use crate::base::physical::Time;
pub use crate::fault::Fault;
pub(crate) use analysis::MOST_SAMPLES;
pub use analysis::{Analysis, Canceller};
pub use design::Design;
pub use explanation::{Explanation, PathStep};
pub use options::{Corner, DelayModel, Hazards};
pub use outcomes::{OutcomeAnalysis, OutcomeExplanation};
pub use reports::ReportFormat;
pub(crate) use runs::MOST_RUNS;
pub use runs::Runs;
pub use simulation::{Channel, Simulation, Token, Transition};
pub(crate) use stage::Staged;
pub use structure::{Detector, Gate, Structure};
