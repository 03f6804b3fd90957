//! From a job's files to a design.

pub mod delays;
pub mod files;
pub mod folders;
pub mod format;
pub mod loaded;
#[cfg(test)]
mod mutation;
pub mod options;
pub mod top;
pub mod unused;
