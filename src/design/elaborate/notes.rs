//! What elaboration has assumed or left out. Each kind gives one warning.

use crate::base::{Context, Diagnostic, Span, count};
use crate::design::netlist::Mention;

/// The cells, pins, values and statements that the warnings will list.
#[derive(Default)]
pub struct Notes {
    pub builtin: Vec<Mention>,
    pub fillers: Vec<Mention>,
    pub power_pins: Vec<Mention>,
    pub rounded: Vec<Mention>,
    /// The nets that one branch of an `always` block switches without a delay.
    pub undelayed: Vec<Mention>,
    /// The calls of `$urandom_range`.
    pub fixed: Vec<Mention>,
    pub skipped: indexmap::IndexSet<Span>,
}

impl Notes {
    pub fn report(&self, context: &mut Context) {
        let mut warn = |code, list: &[Mention], what: &str, help: &str| {
            if let Some(first) = list.first() {
                let message = format!("{what}: {}", Mention::names(list));
                context.warn(Diagnostic::new(code, message).at(first.span).help(help));
            }
        };

        warn(
            "builtin-cell",
            &self.builtin,
            "these cells have no definition, so the built-in ones are used",
            "check them with `qdiscope library`, or define them with --cells",
        );
        warn(
            "filler-cell",
            &self.fillers,
            "these cells have no model and only power pins, so they are left out",
            "no change is needed if they are fill, tap or decap cells",
        );
        warn(
            "power-pin",
            &self.power_pins,
            "these power pins are not in their cells' models, so they are left out",
            "no change is needed; a macro such as USE_POWER_PINS may add them",
        );
        warn(
            "rounded-delay",
            &self.rounded,
            "the timescale rounds these delays",
            "use a finer precision, as in `timescale 1ns/1ps",
        );
        warn(
            "branch-delay",
            &self.undelayed,
            "a branch switches these nets with no delay, so it takes that of the other branches",
            "no change is needed if it is a reset",
        );
        warn(
            "random-value",
            &self.fixed,
            "these random values are fixed",
            "compare the others with `qdiscope sweep --vary random_values=low,middle,high`",
        );

        if let Some(&first) = self.skipped.first() {
            let message = format!(
                "{} for testbenches only skipped",
                count(self.skipped.len(), "statement")
            );
            context.warn(
                Diagnostic::new("testbench-code", message)
                    .at(first)
                    .help("give stimulus in the setup file, or as a VCD"),
            );
        }
    }
}
