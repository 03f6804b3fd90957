//! The result of `tune`: what was changed, and the figures before and after. The comments also describe the keys in the schema.

use super::Limits;
use super::change::Change;
use super::endurance::Check;
use super::search::{Found, Knobs};
use crate::base::count;
use crate::base::table::{labelled, more, percent, rounded, table};
use crate::render::{Described, View, json};
use crate::results::{FORMAT, Report};
use schemars::JsonSchema;
use serde::Serialize;

/// Times are in `time_unit`.
#[derive(Serialize, JsonSchema)]
pub struct Tuning {
    #[schemars(extend("const" = FORMAT))]
    format: u32,
    top: String,
    time_unit: String,
    fault: String,
    #[schemars(extend("enum" = ["errors", "silent", "exposure"]))]
    minimized: &'static str,
    /// By how many percent a delay was allowed to get shorter.
    faster: f64,
    /// By how many percent it was allowed to get longer.
    slower: f64,
    /// The same for the period.
    period: f64,
    /// How many settings were written and measured.
    tries: usize,
    /// How many gates were left as they are because they have pin delays.
    pub with_pin_delays: usize,
    /// Whether some delays were made longer than a pulse, which does not help against wider ones.
    pub has_filters: bool,
    pub before: Figures,
    pub after: Figures,
    checks: Vec<Check>,
    changes: Vec<Change>,
}

#[derive(Serialize, JsonSchema)]
pub struct Figures {
    pub period: f64,
    /// The figure that was minimized.
    pub per_token: f64,
    /// Unless the exposure was minimized.
    errors_per_token: Option<f64>,
    silent_per_token: Option<f64>,
    /// If the library gives the cells an area.
    area: Option<f64>,
}

impl Tuning {
    pub(super) fn new<K: Knobs>(knobs: &K, found: &mut Found<K::Setting>, limits: &Limits) -> Self {
        let figures = |report: &Report| Figures {
            period: report.period.unwrap_or_default(),
            per_token: limits.lessen.per_token(report),
            errors_per_token: report
                .risk
                .exposure_per_token
                .filter(|_| report.is_of_outcomes()),
            silent_per_token: report.risk.silent_per_token,
            area: report
                .area
                .filter(|area| area.cells_without_area == 0)
                .map(|area| area.total),
        };
        Self {
            format: FORMAT,
            top: found.before.top.clone(),
            time_unit: found.before.time_unit.clone(),
            fault: found.before.fault_in_words(),
            minimized: limits.lessen.name(),
            faster: limits.faster,
            slower: limits.slower,
            period: limits.period,
            tries: found.tries,
            with_pin_delays: 0,
            has_filters: false,
            before: figures(&found.before),
            after: figures(&found.winner.report),
            checks: std::mem::take(&mut found.checks),
            changes: knobs.changes(&found.winner.setting),
        }
    }

    fn comparison(&self) -> String {
        let (before, after) = (&self.before, &self.after);
        let row = |name: &str, before: Option<f64>, after: Option<f64>| {
            let share = if before? > 0.0 {
                percent(after? / before?)
            } else {
                String::new()
            };
            Some(vec![name.into(), rounded(before?), rounded(after?), share])
        };
        let exposure = |figures: &Figures| {
            Some(figures.per_token).filter(|_| figures.errors_per_token.is_none())
        };
        let rows = [
            row("area", before.area, after.area),
            row(
                &format!("period ({})", self.time_unit),
                Some(before.period),
                Some(after.period),
            ),
            row("exposure per token", exposure(before), exposure(after)),
            row(
                "errors per token",
                before.errors_per_token,
                after.errors_per_token,
            ),
            row(
                "silent per token",
                before.silent_per_token,
                after.silent_per_token,
            ),
        ];
        let checks = self.checks.iter().map(|check| {
            row(
                &format!("{}, {}", self.minimized, check.conditions),
                check.before,
                check.after,
            )
        });
        table(
            &["", ">before", ">after", ">share"],
            rows.into_iter().chain(checks).flatten(),
        )
    }
}

impl Described for Tuning {
    fn json(&self) -> String {
        json::write(self)
    }

    fn text(&self, view: &View) -> String {
        let limits = format!(
            "delays from -{}% to +{}%, and the period up to {:+}%",
            self.faster, self.slower, self.period
        );
        let mut lines = vec![
            ("Design", self.top.clone()),
            ("Faults", self.fault.clone()),
            ("Limits", limits),
        ];
        lines.push((
            "Changed",
            format!(
                "{}, in the best of {} tries",
                count(self.changes.len(), "gate"),
                self.tries
            ),
        ));
        lines.extend((self.with_pin_delays > 0).then(|| {
            (
                "Left",
                format!(
                    "{} with pin delays; --delay-model gate frees them",
                    count(self.with_pin_delays, "gate")
                ),
            )
        }));
        lines.push((
            "Checked",
            "the same tokens and no hazard, in every run below".into(),
        ));
        let unchecked = self.checks.iter().filter(|check| check.runs == 0);
        lines.extend(unchecked.map(|check| {
            (
                "Not checked",
                format!(
                    "with {}, as the design itself has no such run that works",
                    check.conditions
                ),
            )
        }));
        let mut text = format!("{}\n{}", labelled(lines), self.comparison());
        if self.has_filters {
            text += "\nSome delays are now longer than a pulse, and swallow it. That part of the gain does not hold for wider pulses.\n";
        }
        let both = |[old, new]: [String; 2]| {
            if old == new {
                old
            } else {
                format!("{old} -> {new}")
            }
        };
        let row = |change: &Change| {
            let [rise, fall] = [change.rise, change.fall]
                .map(|delays| both(delays.map(|delay| delay.to_string())));
            vec![change.net.clone(), both(change.cell.clone()), rise, fall]
        };
        let changes = table(
            &["net", "cell", "rise", "fall"],
            self.changes.iter().take(view.rows).map(row),
        );
        format!(
            "{text}\n{changes}{}",
            more(self.changes.len(), view.rows, "gate")
        )
    }
}

pub fn schema() -> String {
    json::schema(
        schemars::schema_for!(Tuning),
        "The result of `qdiscope tune`",
    )
}
