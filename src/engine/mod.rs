//! What becomes of each strike. Each engine has its plain definition beside its fast method.
//!
//! - [`susceptibility`] says where a glitch of any shape may arrive.
//! - [`outcomes`] says what a real fault does.
//!
//! [`sensitivity`] traces the windows of either back to the delays that make them.
//!
//! Both sort strikes into [`classes`], and answer with the [`intervals`] of each class on each site.
//! They also share [`progress`], [`mod@slices`] of time for their threads, and the [`confidence`] of a sample.
//! [`safety`] says whether a real fault is noticed, and [`tuning`] when the fast methods try which shortcut.

mod classes;
mod confidence;
mod intervals;
pub mod outcomes;
mod progress;
mod safety;
pub mod sensitivity;
mod slices;
pub mod susceptibility;
mod tuning;

pub use classes::{Class, Outcome, Question, SiteWindows};
pub use confidence::Estimated;
pub use intervals::Intervals;
pub use progress::{Cancelled, Progress};
pub use safety::{Fate, SafetyClass};
pub use slices::{slice, slices};
pub use tuning::Tuning;
