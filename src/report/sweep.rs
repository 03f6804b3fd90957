//! The results of a parameter sweep, and their table.

use super::outcome_json::renamed;
use super::{Report, csv};
use crate::outcomes::Outcome;

/// A parameter and its values.
pub struct Axis {
    pub key: String,
    pub values: Vec<String>,
}

pub struct Sweep {
    /// There are one or two.
    pub axes: Vec<Axis>,
    /// The last axis changes fastest. Each point is a report without its nets, or why there is
    /// none.
    pub points: Vec<Result<Report, String>>,
}

/// Reads one figure off a report, if the report has it.
pub(super) type Figure = fn(&Report) -> Option<f64>;

pub(super) fn throughput(report: &Report) -> Option<f64> {
    report.period.map(|period| 1.0 / period)
}

/// The share of each outcome, as a column.
const SHARES: [(&str, Figure); 6] = [
    ("value", |report| Some(report.share_of(Outcome::Value))),
    ("code", |report| Some(report.share_of(Outcome::Code))),
    ("protocol", |report| {
        Some(report.share_of(Outcome::Protocol))
    }),
    ("deadlock", |report| {
        Some(report.share_of(Outcome::Deadlock))
    }),
    ("timing", |report| Some(report.share_of(Outcome::Timing))),
    ("differs", |report| Some(report.share_of(Outcome::Differs))),
];

impl Sweep {
    pub(super) fn is_of_outcomes(&self) -> bool {
        self.points.iter().flatten().any(Report::is_of_outcomes)
    }

    /// The value of each axis at the point numbered `point`.
    pub fn values_at(axes: &[Axis], point: usize) -> Vec<&str> {
        let stride = |axis: usize| {
            axes[axis + 1..]
                .iter()
                .map(|axis| axis.values.len())
                .product::<usize>()
        };
        axes.iter()
            .enumerate()
            .map(|(place, axis)| axis.values[point / stride(place) % axis.values.len()].as_str())
            .collect()
    }

    pub fn csv(&self) -> String {
        let mut figures: Vec<(&str, Figure)> = vec![
            ("p_fail", |report| Some(report.p_fail)),
            ("p_latent", |report| Some(report.p_latent)),
            ("throughput", throughput),
            ("weighted_p_fail", |report| Some(report.risk.p_fail)),
            ("exposure_per_token", |report| {
                report.risk.exposure_per_token
            }),
            ("fit", |report| report.risk.fit),
            ("failures_per_token", |report| {
                report.risk.failures_per_token
            }),
        ];
        if self.is_of_outcomes() {
            figures.retain(|(name, _)| *name != "p_latent");
            figures.extend(SHARES);
        }
        // These follow the note, so that the columns before it keep their places.
        let activity: [(&str, Figure); 2] = [
            ("tokens", |report| {
                Some(report.activity.as_ref()?.fewest_tokens()? as f64)
            }),
            ("never_switched", |report| {
                Some(report.activity.as_ref()?.never_switched as f64)
            }),
        ];
        let keys: Vec<String> = self.axes.iter().map(|axis| csv::text(&axis.key)).collect();
        let name = |(name, _): &(&str, Figure)| {
            if self.is_of_outcomes() {
                renamed(name)
            } else {
                name.to_string()
            }
        };
        let names: Vec<String> = figures.iter().map(name).collect();
        let mut headings: Vec<&str> = keys.iter().map(String::as_str).collect();
        headings.extend(
            names
                .iter()
                .map(String::as_str)
                .chain(["note"])
                .chain(activity.iter().map(|figure| figure.0)),
        );
        let row = |(place, point): (usize, &Result<Report, String>)| {
            let value = |value: &str| {
                if value.parse::<f64>().is_ok() {
                    value.into()
                } else {
                    csv::text(value)
                }
            };
            let number = |(_, figure): &(&str, Figure)| {
                point
                    .as_ref()
                    .ok()
                    .and_then(figure)
                    .map(|value| value.to_string())
                    .unwrap_or_default()
            };
            let note = point
                .as_ref()
                .map_or_else(String::clone, |report| report.warnings.join("; "));
            let values = Self::values_at(&self.axes, place).into_iter().map(value);
            values
                .chain(figures.iter().map(number))
                .chain([csv::text(&note)])
                .chain(activity.iter().map(number))
                .collect()
        };
        csv::write(&headings, self.points.iter().enumerate().map(row))
    }
}
