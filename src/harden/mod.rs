//! Hardens a design: tries changes to its netlist, measures each, and keeps the best.
//!
//! - [`original`] is the design as it is, with what may be done to it. [`c_element`] finds the cell
//!   for checks.
//! - [`files`] writes a changed netlist with its setup, and [`trial`] reads those files back and
//!   checks them, so that every figure is one of the files that the user gets. [`robustness`] tries other delays.
//! - [`search`] decides what to try, and [`summary`] tells of the winner.

pub mod account;
mod c_element;
pub mod changes;
mod files;
mod original;
mod robustness;
mod search;
mod summary;
mod trial;

pub use files::{FILE_NAMES, File, is_ours};
pub use original::Original;

use crate::Method;
use crate::base::{Diagnostic, Result};
use crate::engine::Progress;
use crate::results::Report;
use account::Hardening;

/// What the user asks of hardening.
pub struct Wishes<'a> {
    pub aim: Aim,
    /// The cell for checks.
    pub c_element: Option<&'a str>,
    /// Patterns of instances that must stay as they are.
    pub untouched: &'a [String],
    pub may_interlock: bool,
    pub method: Method,
    /// The figures are estimated from so many strikes, if they are not to be exact.
    pub samples: Option<usize>,
}

#[derive(Clone, Copy)]
pub enum Aim {
    /// The fewest errors, with at most so many times the victims.
    Budget(f64),
    /// The fewest victims that give no more than these errors per token.
    Target(Target),
}

#[derive(Clone, Copy)]
pub enum Target {
    PerToken(f64),
    /// A share of the errors per token that the design has now.
    Share(f64),
}

/// Someone who waits for the search.
pub trait Audience {
    /// Runs one analysis, and shows its progress.
    fn watch(&mut self, work: &dyn Fn(Progress) -> Result<Report>) -> Result<Report>;
    /// What one try has given.
    fn tell(&mut self, news: &str);
}

pub struct Hardened {
    pub files: Vec<File>,
    pub summary: Hardening,
}

impl Original<'_> {
    pub fn harden(&self, audience: &mut dyn Audience) -> Result<Hardened> {
        let (before, winner) = search::best(self, audience)?;
        Ok(Hardened {
            summary: summary::of(self, &before, &winner),
            files: winner.trial.files,
        })
    }
}

/// The error for a design that cannot be hardened as it is.
fn unfit(message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new("cannot-harden", message).help(help)
}
