//! Rule files, which give a circuit as production rules. `act` reads and writes ACT's flat format,
//! and `pypr` reads pypr's. Both give a [`RuleFile`].

mod act;
mod pypr;

pub use act::{note, quote, read as read_act};
pub use pypr::read as read_pypr;

use crate::base::rules::Guard;
use crate::base::{Diagnostic, Femtos, Name, Span, index_type};
use crate::read::hdl::{Direction, Hint};
use indexmap::IndexMap;

index_type! {
    /// A name in a rule file, by its place in [`RuleFile::nets`]. That place is also the variable
    /// that stands for it in guards.
    pub struct FileNet;
}

/// A rule file as it is written, in either format.
#[derive(Default)]
pub struct RuleFile {
    pub name: Option<Name>,
    pub nets: IndexMap<Name, Span>,
    pub rules: Vec<Rule>,
    pub aliases: Vec<[FileNet; 2]>,
    /// If there are none, the undriven nets are inputs and the unread ones outputs.
    pub ports: Vec<FilePort>,
    pub mutexes: Vec<Arbiter>,
    pub starts: Vec<FileStart>,
    /// The nets that are not to be victims.
    pub hidden: Vec<FileNet>,
    /// Statements that say nothing about the circuit's function or delays.
    pub skipped: Vec<Span>,
    /// The delay that stands in for zero in a gate that cannot be folded away, if one is short
    /// enough.
    pub almost_zero: Option<Femtos>,
    /// Where the file is read in a way that its author may not expect.
    pub warnings: Vec<Diagnostic>,
}

/// A net that the file declares as an input or an output.
#[derive(Clone)]
pub struct FilePort {
    pub net: FileNet,
    pub direction: Direction,
    pub hint: Option<Hint>,
}

/// The value that the file gives a net at time 0.
pub struct FileStart {
    pub net: FileNet,
    pub value: bool,
}

/// Nets of which at most one has the level `granted`.
pub struct Arbiter {
    pub nets: Vec<FileNet>,
    pub granted: bool,
}

/// `net` goes to `value` one `delay` after `guard` becomes true.
pub struct Rule {
    pub net: FileNet,
    pub value: bool,
    pub guard: Guard,
    pub delay: Option<Femtos>,
    /// Whether it gives way to a rule that pulls the other way and is not weak.
    pub weak: bool,
    pub span: Span,
}

impl RuleFile {
    /// The net called `name`. If it is new, `span` becomes its place.
    fn net(&mut self, name: &str, span: Span) -> FileNet {
        let known = self.nets.get_index_of(name);
        known
            .unwrap_or_else(|| self.nets.insert_full(name.into(), span).0)
            .into()
    }
}
