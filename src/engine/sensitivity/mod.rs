//! Which delays make each window, and how its length follows them. `docs/internals/sensitivity.md` has the argument.
//!
//! - [`subject`] has the question. [`nudged`] asks it again with far finer ticks, and with delays that are moved by a few of those.
//! - [`chains`] records each moment of a run as an earlier one and a delay.
//! - A window ends where a moment that moves with the strike meets one that does not. [`crossing`] finds those
//!   two by a run, and [`guess`] mostly without one.
//! - [`gradient`] sums the chains of all ends into [`figures`] for each delay, and [`window`] tells those of one window.

mod chains;
mod crossing;
mod figures;
mod gradient;
mod guess;
mod nudged;
#[cfg(test)]
mod properties;
mod subject;
mod window;

pub use chains::{Delay, Moment};
pub use figures::{Baseline, Figures, Side};
pub use gradient::{Gradient, Slopes};
pub use subject::{Part, Subject, Tokens};
pub use window::{TracedWindow, trace_window};
