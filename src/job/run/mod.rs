//! From a design to its checked fault-free run.

pub mod activity;
pub mod check;
pub mod failure;
pub mod hazards;
pub mod planning;
pub mod stall;
pub mod study;
pub mod times;
pub mod variation;
