//! What the definition and the shortcuts have in common: the question, and the form of the answer.

mod campaign;
pub mod intervals;
mod slices;

pub use campaign::{Campaign, Fault, Progress, Verdict, Windows};
pub use intervals::Intervals;
pub use slices::{slice, slices};
