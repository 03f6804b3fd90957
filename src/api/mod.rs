//! What a program can do with the library.

mod options;
mod reports;
mod time;

pub use options::{Corner, DelayModel, Fault, Hazards};
pub use reports::ReportFormat;
pub use time::Time;
