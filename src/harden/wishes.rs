//! What the user asks of hardening.

use super::tune::Limits;
use crate::base::Diagnostic;

/// What [`Job::hardener`](crate::Job::hardener) is to aim at, and what it may do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wishes {
    /// What makes one netlist better than another.
    pub aim: Aim,
    /// Which errors the aim is about. If this is given, or the aim is an area, the other figure may not rise. The
    /// default is all errors.
    pub minimize: Option<Minimize>,
    /// The name of a new output for checkers. Without it, none is added.
    pub alarm: Option<String>,
    /// The cell or the module for checks. Without it, a C-element of the design or its libraries is taken, or built.
    pub c_element: Option<String>,
    /// Patterns of instances that must stay as they are.
    pub untouched: Vec<String>,
    /// Whether latches may be interlocked. The default allows it.
    pub may_interlock: bool,
    /// Whether gates may be slowed until they swallow pulses. The default allows it.
    pub may_filter: bool,
    /// Whether an interlocked latch may be a cell that the library lacks, rather than get a gate before it. Even without
    /// this it may for a budget of 1, and for any budget or target if no cell is from a Verilog, Liberty or genlib library.
    pub may_invent_cells: bool,
    /// The figures are estimated from so many strikes, if they are not to be exact.
    pub samples: Option<usize>,
    /// The limits within which the winner is tuned at the end, if it is to be. The figure is that of `minimize`.
    pub tune: Option<Limits>,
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
    /// The fewest errors, with at most so many times the area.
    Area(f64),
}

/// The errors that hardening is to lessen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Minimize {
    /// All of them.
    #[default]
    Errors,
    /// Those that nothing notices.
    Silent,
}

impl Wishes {
    /// The usual wishes for an aim.
    pub fn new(aim: Aim) -> Self {
        Self {
            aim,
            minimize: None,
            alarm: None,
            c_element: None,
            untouched: Vec::new(),
            may_interlock: true,
            may_filter: true,
            may_invent_cells: false,
            samples: None,
            tune: None,
        }
    }

    pub(super) fn is_about_area(&self) -> bool {
        matches!(self.aim, Aim::Area(_))
    }

    /// An error for an aim or a name that makes no sense.
    pub(crate) fn check(&self) -> Result<(), Diagnostic> {
        let (figure, least) = match self.aim {
            Aim::Budget(factor) | Aim::Area(factor) => (factor, 1.0),
            Aim::ErrorsPerToken(errors) | Aim::ShareOfErrors(errors) => (errors, 0.0),
        };
        if figure.is_nan() || figure < least {
            return Err(Diagnostic::usage(
                format!("hardening cannot aim at {figure}"),
                "give a budget or an area of at least 1, or a target of at least 0",
            ));
        }
        if self.tune.is_some() && self.samples.is_some() {
            return Err(Diagnostic::usage(
                "tuning needs exact figures",
                "leave out --sample or --tune",
            ));
        }
        self.tune.iter().try_for_each(Limits::check)?;
        match &self.alarm {
            Some(name) if *name != crate::read::verilog::identifier(name) => {
                Err(Diagnostic::usage(
                    format!("`{name}` is no plain name for an output"),
                    "use letters, digits and `_`, as in `alarm`, and no keyword of SystemVerilog",
                ))
            }
            _ => Ok(()),
        }
    }
}

/// The error for a design that cannot be hardened as it is.
pub fn unfit(message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new("cannot-harden", message).help(help)
}
