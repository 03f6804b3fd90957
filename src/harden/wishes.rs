//! What the user asks of hardening.

use crate::base::Diagnostic;

/// What [`Job::hardener`](crate::Job::hardener) is to aim at, and what it may do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wishes {
    /// What makes one netlist better than another.
    pub aim: Aim,
    /// The cell for checks. Without it, a C-element of the design or its libraries is taken.
    pub c_element: Option<String>,
    /// Patterns of instances that must stay as they are.
    pub untouched: Vec<String>,
    /// Whether latches may be interlocked, which needs new cells. The default allows it.
    pub may_interlock: bool,
    /// The figures are estimated from so many strikes, if they are not to be exact.
    pub samples: Option<usize>,
}

/// What hardening is to reach.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Aim {
    /// The fewest errors, with at most so many times the victims.
    Budget(f64),
    /// The fewest victims that give no more than these errors per token, in the unit of the setup.
    ErrorsPerToken(f64),
    /// The same for a share of the errors per token that the design has now.
    ShareOfErrors(f64),
}

impl Wishes {
    /// The usual wishes for an aim.
    pub fn new(aim: Aim) -> Self {
        Self {
            aim,
            c_element: None,
            untouched: Vec::new(),
            may_interlock: true,
            samples: None,
        }
    }
}

/// The error for a design that cannot be hardened as it is.
pub fn unfit(message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new("cannot-harden", message).help(help)
}
