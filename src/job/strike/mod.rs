//! From the fault-free run to a report.

pub mod findings;
pub mod judging;
pub mod outcome_ending;
pub mod outcomes;
pub mod outline;
pub mod page;
pub mod quick;
pub mod waves;
