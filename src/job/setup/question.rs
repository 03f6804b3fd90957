//! What qdiscope cannot tell by itself, and the key in which the user can say it.

use crate::base::yaml::Node;
use crate::base::{Diagnostic, Result};

/// An error that a line in the setup can settle. `init` writes it as a `TODO`.
pub struct Question {
    pub error: Diagnostic,
    /// Lines of a setup file, with capitals where the user must fill something in.
    pub lines: Vec<String>,
}

const CHANNELS: [&str; 2] = [
    "  - {role: source, data: [FALSE_RAIL, TRUE_RAIL], ack: OUTPUT, ack_active: high}",
    "  - {role: sink, data: [FALSE_RAIL, TRUE_RAIL], ack: INPUT, ack_active: high}",
];
const RESET: &str = "reset: {net: INPUT, active: high}";

impl Question {
    /// The question behind an error. An error that no key can settle is handed back.
    pub fn about(error: Diagnostic) -> Result<Self> {
        let lines: &[&str] = match error.code() {
            "no-top" => &["top: MODULE"],
            "unknown-cell" | "pin-order" | "flip-flop" | "no-rule-form" | "zero-delay-loop" => {
                &["cells: [LIBRARY]"]
            }
            "undefined-macro" => &["define: [NAME=TEXT]"],
            "missing-delay" => &["delays: {CELL: TIME}"],
            "unsupported" if error.message().contains("$urandom_range") => {
                &["random_values: middle"]
            }
            "no-monitors" | "no-victims" => &["monitor: [NET]"],
            "undecided-mutex" => &["mutexes: [MODULE]"],
            "stalled" | "unknown-output" | "two-rails" | "wrong-token" => {
                &[RESET, "init: {NET: 1}", "init_default: 0"]
            }
            _ => return Err(error),
        };
        Ok(Self {
            error,
            lines: lines.iter().map(|&line| line.into()).collect(),
        })
    }

    /// Asks which port is the reset.
    pub fn of_reset(error: Diagnostic) -> Self {
        Self {
            error,
            lines: vec![RESET.into()],
        }
    }

    /// Asks for the channels. `found` are those that could be told, although they have not run.
    pub fn of_channels(error: Diagnostic, found: &[Node]) -> Self {
        let found = found
            .iter()
            .map(|channel| format!("  - {}", channel.flow()));
        let mut lines = vec!["channels:".to_string()];
        lines.extend(found);
        lines.extend(CHANNELS.map(String::from));
        Self { error, lines }
    }
}
