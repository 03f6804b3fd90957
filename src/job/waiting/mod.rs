//! Keeps the [`watcher`] of a long job informed, with a [`forecast`] of its time and a [`preview`] of its result.

mod forecast;
mod preview;
mod watcher;

pub use forecast::Work;
pub use preview::Wait;
pub use watcher::{Canceller, Watcher, step, step_with_forecast};
