//! Faulty runs in the plain simulator, with no shortcut. They define what every verdict is.

mod exhaustive;
mod replay;
mod story;

pub use exhaustive::{exhaustive, inject_each};
pub use replay::{Replay, input_changes};
pub use story::{Blocker, Reading, Step, Story, follow};
