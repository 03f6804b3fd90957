//! The table of a user-defined primitive (UDP).

use crate::base::rules::Trit;
use crate::base::{Name, Span};

/// A user-defined primitive: a gate that is given by a table.
pub struct Udp {
    /// The output, then the inputs.
    pub ports: Vec<Name>,
    pub start: Option<bool>,
    pub rows: Vec<UdpRow>,
}

/// One line of a UDP's table.
pub struct UdpRow {
    pub span: Span,
    /// What each input must be. For the input with an edge, this is its value after the edge.
    pub inputs: Vec<Levels>,
    pub edge: Option<UdpEdge>,
    /// What the output must be so far.
    pub state: Levels,
    pub next: UdpNext,
}

/// The binary values that a symbol in a UDP's table matches. `x` matches neither.
#[derive(Clone, Copy)]
pub struct Levels {
    pub low: bool,
    pub high: bool,
}

impl Levels {
    pub const ANY: Self = Self {
        low: true,
        high: true,
    };

    pub fn has(self, value: bool) -> bool {
        if value { self.high } else { self.low }
    }
}

/// The input that must have just changed for a line of a UDP's table to apply.
#[derive(Clone, Copy)]
pub struct UdpEdge {
    pub input: usize,
    pub before: Levels,
}

/// The output that a line of a UDP's table gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UdpNext {
    To(Trit),
    Unchanged,
}
