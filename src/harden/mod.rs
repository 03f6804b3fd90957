//! Hardens a design: tries [`changes`] to a [`sketch`] of its netlist, measures each, and keeps the best.
//!
//! - [`original`] is the design as it is, with what the [`wishes`] allow. [`fitness`] refuses one that cannot be hardened.
//!   [`c_element`] finds what checks are made of, and [`latches`] what can be interlocked.
//! - [`files`] has [`mod@write`] make the netlist and what goes with it, and adds a [`setup`] with the keys that it must [`restate`]. [`trial`] reads those files
//!   back and makes the [`checks`], so that every figure is one of the files that the user gets. [`robustness`] tries other delays.
//! - [`tries`] decides what to try within a [`budget`] and with a [`reserve`], [`alarm`] which tries get checkers, and [`search`] which try wins by the [`goal`].
//! - [`mod@tune`] changes only delays, of the design or of the winner.
//! - [`summary`] makes an [`account`] of the winner, [`account_text`] puts that in words, and [`folder`] saves the files.

mod account;
mod account_text;
mod alarm;
mod budget;
mod c_element;
mod changes;
mod checks;
mod files;
mod fitness;
pub mod folder;
mod goal;
mod latches;
mod original;
mod reserve;
mod restate;
mod robustness;
pub mod search;
mod setup;
mod sketch;
pub mod summary;
mod trial;
mod tries;
pub mod tune;
mod wishes;
mod write;

pub use account::Hardening;
pub use files::File;
pub use original::Original;
pub use wishes::{Aim, Minimize, Wishes};
