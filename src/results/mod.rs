//! The results of an analysis, and the sums over them.

pub mod activity;
pub mod complete;
pub mod convergence;
pub mod diff;
pub mod findings;
pub mod grouping;
pub mod groups;
pub mod hierarchy;
pub mod judging;
pub mod outcomes;
pub mod quick;
pub mod report;
pub mod spread;
pub mod sweep;
pub mod wave;

pub use report::{NetReport, Report};
