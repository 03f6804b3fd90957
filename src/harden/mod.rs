//! Hardens a design: tries [`changes`] to its netlist, measures each, and keeps the best.
//!
//! - [`original`] is the design as it is, with what the [`wishes`] allow. [`c_element`] finds the cell for checks.
//! - [`files`] writes a changed netlist with its setup, and [`trial`] reads those files back and
//!   checks them, so that every figure is one of the files that the user gets. [`robustness`] tries other delays.
//! - [`search`] decides what to try. [`summary`] makes an [`account`] of the winner, and [`folder`] saves it.

mod account;
mod c_element;
pub mod changes;
mod files;
pub mod folder;
mod original;
mod robustness;
pub mod search;
pub mod summary;
mod trial;
mod wishes;

pub use account::Hardening;
pub use files::File;
pub use original::Original;
pub use wishes::{Aim, Wishes};
