//! The result of `sensitivity`: how the windows follow each delay. The comments also describe the keys in the schema.

use super::{FORMAT, Groups, Report};
use schemars::JsonSchema;
use serde::Serialize;

/// The slopes of a design's figures. Times are in `time_unit`.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Slopes {
    #[schemars(extend("const" = FORMAT))]
    pub format: u32,
    pub top: String,
    pub time_unit: String,
    /// The command whose windows these are.
    #[schemars(extend("enum" = ["analyze", "outcomes"]))]
    pub of: &'static str,
    /// It stays as it is when a delay grows, and so do `until`, `lookahead` and the width of a pulse.
    pub from: f64,
    pub until: f64,
    pub lookahead: f64,
    pub fault: String,
    /// Whether each window counts by the weight or the rate of its victim.
    pub weighted: bool,
    /// The figures themselves.
    pub figures: Measures,
    /// Whether any end of a window is decided by two chains together.
    pub has_ties: bool,
    /// How many slopes may have a tie, and have not had an analysis to each side.
    pub unmeasured: usize,
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
    pub channels: Vec<NamedSlope>,
    /// One for each fault that is a pulse.
    pub pulse_widths: Vec<NamedSlope>,
    /// All gates together. In a design with an input race, a group is left out unless its delays are equal.
    pub all_gates: Option<GroupSlopes>,
    /// In each list, the group whose change by a tenth gains the most comes first.
    #[serde(flatten)]
    pub groups: Groups<GroupSlopes>,
    /// The gates, sorted by the nets that they drive.
    pub delays: Vec<GateSlopes>,
    /// What was analyzed, as a report without figures.
    #[serde(skip)]
    pub outline: Report,
}

/// Some figures of a design, or how much each of them changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Measures {
    /// The total length of all victims' windows.
    pub length: f64,
    /// The mean time for one token.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<f64>,
    /// The exposure or the errors per token, as a report has them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub per_token: Option<f64>,
    /// The same from the first token to the last, so that it does not matter where `until` cuts a handshake.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub per_whole_token: Option<f64>,
    /// With outcomes, the length of the windows of silent errors.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub silent: Option<f64>,
    /// As `per_token`, for those.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub silent_per_token: Option<f64>,
    /// As `per_whole_token`, for those.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub silent_per_whole_token: Option<f64>,
}

/// How the figures change as some delays grow.
#[derive(Clone, Debug, Default, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Slope {
    /// At a tie this is the mean of the two sides.
    #[serde(flatten)]
    pub mean: Measures,
    /// It is there if the two sides are known to differ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tie: Option<Box<Tie>>,
}

/// The two sides of a slope, where two chains of delays decide the end of a window together.
#[derive(Clone, Debug, Default, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Tie {
    /// To the left, from an analysis of its own. It is missing if the delay cannot be shorter, or the circuit then fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shorter: Option<Side>,
    /// The same to the right.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub longer: Option<Side>,
    /// Without those analyses, the slopes for two opposite ways of breaking all ties. The sides may lie further apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub found: Option<[Measures; 2]>,
}

/// What happens to one side of a tie.
#[derive(Clone, Debug, Default, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Side {
    /// For each unit by which the delay is longer, also on the side where it is shorter.
    #[serde(flatten)]
    pub slope: Measures,
    /// What changes at once, by however little the delay moves. A window may appear or vanish whole.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jump: Option<Measures>,
}

/// The slopes of the two delays of one gate.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct GateSlopes {
    /// The net that the gate drives.
    pub net: String,
    /// The change in the total length of all victims' windows, for each unit by which the rise delay grows.
    pub rise: f64,
    /// The same for the fall delay.
    pub fall: f64,
    /// It is empty for a gate that is no instance of a cell.
    pub cell: String,
    /// The role of its net.
    pub role: String,
    /// Its rise delay. With pin delays, that of its fastest arc.
    pub rise_delay: f64,
    /// The same for a fall.
    pub fall_delay: f64,
    /// All slopes of the rise delay.
    pub of_rise: Slope,
    /// All slopes of the fall delay.
    pub of_fall: Slope,
}

/// The slopes of a channel's delay, or of the width of a pulse.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct NamedSlope {
    /// The channel, or the fault.
    pub name: String,
    /// The delay, or the width.
    pub time: f64,
    /// For each unit by which that grows.
    pub slope: Slope,
}

/// The slopes of moving some gates as a whole.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct GroupSlopes {
    /// The cell, role, module, instance or family.
    pub name: String,
    /// How many gates it has.
    pub gates: usize,
    /// For each unit by which all their delays grow.
    pub together: Slope,
    /// For each 100% by which all their delays grow.
    pub scaled: Slope,
}

/// Reads one figure, if there is such a figure.
pub type Reading = fn(&Measures) -> Option<f64>;

/// The share by which the groups are made faster or slower, to rank them.
pub const MOVE: f64 = 0.1;

impl Measures {
    /// The figure by which changes are ranked.
    pub(crate) fn main(&self) -> f64 {
        self.per_whole_token
            .or(self.per_token)
            .unwrap_or(self.length)
    }

    pub(crate) fn main_silent(&self) -> Option<f64> {
        self.silent_per_whole_token
            .or(self.silent_per_token)
            .or(self.silent)
    }
}

impl Slope {
    /// The change of a `figure` that it foresees for a `step`, which is negative for shorter delays. `None` if the
    /// circuit fails to that side.
    pub(crate) fn foresee(
        &self,
        step: f64,
        figure: impl Fn(&Measures) -> Option<f64>,
    ) -> Option<f64> {
        let Some(tie) = self.tie.as_ref().filter(|tie| tie.found.is_none()) else {
            return Some(step * figure(&self.mean)?);
        };
        let side = if step < 0.0 {
            &tie.shorter
        } else {
            &tie.longer
        }
        .as_ref()?;
        Some(step * figure(&side.slope)? + side.jump.as_ref().and_then(figure).unwrap_or(0.0))
    }

    /// Of a `step` to either side, the one that leaves less of the main figure, and the change of that figure.
    pub(crate) fn better_step(&self, step: f64) -> (f64, f64) {
        let [shorter, longer] = [-step, step].map(|step| {
            (
                step,
                self.foresee(step, |figures| Some(figures.main()))
                    .unwrap_or(f64::INFINITY),
            )
        });
        if longer.1 < shorter.1 {
            longer
        } else {
            shorter
        }
    }
}

impl Slopes {
    /// Each list of groups, with what one of them is called.
    pub fn kinds_of_groups(&self) -> [(&'static str, &[GroupSlopes]); 5] {
        let Groups {
            roles,
            modules,
            instances,
            cells,
            families,
        } = &self.groups;
        [
            ("cell", cells),
            ("role", roles),
            ("module", modules),
            ("instance", instances),
            ("family", families),
        ]
    }
}
