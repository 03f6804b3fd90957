//! What the definition and the shortcuts have in common: the question, and the form of the answer.

mod campaign;
mod confidence;
pub mod intervals;
mod progress;
mod slices;

pub use campaign::{Campaign, Fault, Strike, Verdict, Windows};
pub use confidence::{Estimated, wilson};
pub use intervals::Intervals;
pub use progress::{Cancelled, Progress};
pub use slices::{slice, slices};
