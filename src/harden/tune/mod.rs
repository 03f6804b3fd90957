//! Changes only delays, within the user's [`limits`].
//!
//! - The [`mod@search`] turns knobs: [`free`] delays in a setup, or the [`sizes`] of a library's cells.
//! - A [`guide`] of slopes proposes each step, and [`measure`] decides on the files that would be written.
//! - The winner must pass the [`endurance`] checks, and gets an [`account`] of each [`change`].
//! - [`plan`] chooses the knobs for a design, and [`after_hardening`] for a hardened one.

mod account;
mod after_hardening;
mod change;
mod endurance;
mod free;
mod guide;
mod limits;
mod measure;
mod plan;
mod search;
mod sizes;

pub use account::{Tuning, schema};
pub(super) use after_hardening::tune_winner;
pub use limits::{Lessen, Limits};
pub use plan::Plan;
