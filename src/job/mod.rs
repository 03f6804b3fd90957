//! The whole job, in stages.

pub mod command;
pub mod load;
pub mod request;
pub mod run;
pub mod setup;
pub mod strike;

pub use request::{Job, Method};
