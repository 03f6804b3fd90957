//! The result of `harden`: what was changed, the figures before and after, and what is left.

use crate::results::{Bounds, ByOutcome};
use serde::Serialize;

#[derive(Serialize)]
pub struct Hardening {
    pub top: String,
    pub time_unit: String,
    pub fault: String,
    /// `None` if the figures are exact.
    pub samples: Option<usize>,
    /// Whether P(error) and the errors count each net by its weight or rate.
    pub weighted: bool,
    /// `errors` or `silent`.
    pub minimized: &'static str,
    pub doubled: usize,
    pub checks: usize,
    /// The cell or the module that a check is, or else its cells.
    pub c_element: Option<String>,
    /// Whether a check is a loop of gates, whose proof assumes that it settles before its inputs answer its output.
    pub checks_must_settle: bool,
    pub interlocked: usize,
    /// The interlocked latches, which the user's library does not have.
    pub new_cells: Vec<String>,
    /// The gates that are slowed until they swallow pulses, and the cells that are added only to load them.
    pub filters: usize,
    pub loads: usize,
    /// The gates that have got a faster cell.
    pub strengthened: usize,
    /// The gates whose delays or sizes were tuned at the end.
    pub tuned: usize,
    /// The digits that have got a checker, and the new output that those raise.
    pub checkers: usize,
    pub alarm: Option<String>,
    /// Why there is no alarm, if one was asked for.
    pub no_alarm_because: Option<&'static str>,
    /// Why the netlist is one flat module. `None` if it is the user's own text.
    pub flat_because: Option<String>,
    /// Whether the delays follow the new loads.
    pub retimed: bool,
    /// Whether both circuits are proven to have no hazard under any delays.
    pub speed_independent: bool,
    /// Short of that, by how many percent the delays of both were varied without a hazard.
    pub jitter: Option<f64>,
    pub before: Figures,
    pub after: Figures,
    pub left: Vec<Remainder>,
    /// The design, and the tries that no smaller one is as good as.
    pub curve: Vec<Point>,
    /// It is there for a netlist with filters, whose gain depends on the width of the pulses.
    pub wider_pulses: Option<Widened>,
}

/// One netlist on the curve of size against errors.
#[derive(Serialize)]
pub struct Point {
    pub changes: String,
    /// Whether it is the one that was written.
    pub chosen: bool,
    #[serde(flatten)]
    pub figures: Figures,
}

/// Estimates for pulses that are `factor` times as wide as the setup says.
#[derive(Serialize)]
pub struct Widened {
    pub factor: f64,
    pub before: Figures,
    pub after: Figures,
}

#[derive(Serialize)]
pub struct Figures {
    pub gates: usize,
    pub victims: usize,
    /// `None` unless the library gives the cells an area.
    pub area: Option<f64>,
    pub period: f64,
    pub p_error: f64,
    /// P(error) times the victims, or times the sum of their weights.
    pub errors_over_time: f64,
    pub errors_per_token: f64,
    /// The 95% interval of the errors per token, for an estimate.
    pub interval: Option<[f64; 2]>,
    pub fit: Option<f64>,
    /// The errors of each kind per token, without weights.
    pub per_token: ByOutcome<f64>,
    pub silent_per_token: f64,
    pub silent_fit: Option<f64>,
    /// For an estimate, the 95% interval of each figure by its key, and of each kind by its name.
    #[serde(skip_serializing_if = "Bounds::is_empty")]
    pub intervals: Bounds,
}

/// The nets that still have errors for one reason.
#[derive(Serialize)]
pub struct Remainder {
    pub reason: Reason,
    pub share: f64,
    /// The 95% interval of that share, for an estimate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<[f64; 2]>,
    pub nets: usize,
    pub worst: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Reason {
    Input,
    Output,
    Excluded,
    Single,
    Border,
    Doubled,
    Checker,
}
