//! Rule files: ACT's flat format, read and written, and pypr's, read.

mod act;
mod pypr;

pub use act::{note, quote, read as read_act};
pub use pypr::read as read_pypr;

use crate::base::{Diagnostic, Femtos, Name, Span};
use crate::hdl::{Direction, Hint};
use crate::rules::Guard;
use indexmap::IndexMap;

/// Nets are given by their place in `nets`, which is also the variable for them in guards.
#[derive(Default)]
pub struct RuleFile {
    pub name: Option<Name>,
    pub nets: IndexMap<Name, Span>,
    pub rules: Vec<Rule>,
    pub aliases: Vec<(usize, usize)>,
    /// If there are none, the undriven nets are inputs and the unread ones outputs.
    pub ports: Vec<(usize, Direction, Option<Hint>)>,
    pub mutexes: Vec<Arbiter>,
    pub starts: Vec<(usize, bool)>,
    pub hidden: Vec<usize>,
    /// Statements that say nothing about the circuit's function or delays.
    pub skipped: Vec<Span>,
    /// The delay that stands in for zero in a gate that cannot be folded away, if one is short enough.
    pub almost_zero: Option<Femtos>,
    /// Where the file is read in a way that its author may not expect.
    pub warnings: Vec<Diagnostic>,
}

/// Nets of which at most one has the level `granted`.
pub struct Arbiter {
    pub nets: Vec<usize>,
    pub granted: bool,
}

pub struct Rule {
    pub net: usize,
    pub value: bool,
    pub guard: Guard,
    pub delay: Option<Femtos>,
    /// Whether it gives way to a rule that pulls the other way and is not weak.
    pub weak: bool,
    pub span: Span,
}

impl RuleFile {
    fn net(&mut self, name: &str, span: Span) -> usize {
        self.nets
            .get_index_of(name)
            .unwrap_or_else(|| self.nets.insert_full(name.into(), span).0)
    }
}
