//! The results of a parameter sweep, and their table.

use super::Report;
use super::outcomes::ByOutcome;
use crate::base::Result;
use crate::engine::Outcome;
use crate::render::csv;
use crate::render::outcome_json::renamed;

/// A parameter and its values.
pub struct Axis {
    /// As the user wrote it: one key, or several with commas between them.
    pub key: String,
    /// The keys that change together.
    pub keys: Vec<String>,
    /// With several keys, each has a part for every key, with colons between them.
    pub values: Vec<String>,
}

/// What a sweep keeps of one analysis.
pub struct Point {
    /// It has no nets.
    pub report: Report,
    pub victims: usize,
    /// For each outcome, the share of the time that its windows cover, weighted and summed over the nets.
    outcomes: ByOutcome<f64>,
}

pub struct Sweep {
    /// There are one or two.
    pub axes: Vec<Axis>,
    /// The last axis changes fastest. Each is a point, or why there is none.
    pub points: Vec<Result<Point, String>>,
}

/// Reads one figure off a point, if the point has it.
pub(crate) type Figure = fn(&Point) -> Option<f64>;

pub(crate) fn throughput(point: &Point) -> Option<f64> {
    point.report.period.map(|period| 1.0 / period)
}

impl Point {
    pub fn new(report: &Report) -> Self {
        let mut outcomes = ByOutcome::new();
        for net in &report.nets {
            for (&outcome, spans) in &net.outcomes {
                let time: f64 = spans.iter().map(|[start, end]| end - start).sum();
                *outcomes.entry(outcome).or_default() +=
                    net.weight() * time / (report.until - report.from);
            }
        }
        Self {
            report: report.without_nets(),
            victims: report.victims(),
            outcomes,
        }
    }

    /// The time for each token in which a strike has `outcome`. Those of the errors add up to the
    /// errors per token.
    pub(crate) fn per_token(&self, outcome: Outcome) -> Option<f64> {
        Some(self.outcomes.get(&outcome).unwrap_or(&0.0) * self.report.period?)
    }
}

/// As a [`Figure`], but it may hold the outcome that it reads.
type Reading = dyn Fn(&Point) -> Option<f64>;

/// A column of numbers in the CSV.
struct Column {
    name: String,
    figure: Box<Reading>,
}

impl Column {
    fn new(name: impl Into<String>, figure: impl Fn(&Point) -> Option<f64> + 'static) -> Self {
        Self {
            name: name.into(),
            figure: Box::new(figure),
        }
    }
}

impl Sweep {
    pub(crate) fn is_of_outcomes(&self) -> bool {
        self.points
            .iter()
            .flatten()
            .any(|point| point.report.is_of_outcomes())
    }

    /// Each key with its value at the point numbered `point`.
    pub fn settings_at(axes: &[Axis], point: usize) -> Vec<(&str, &str)> {
        let mut settings = Vec::new();
        for (place, axis) in axes.iter().enumerate() {
            let stride: usize = axes[place + 1..]
                .iter()
                .map(|axis| axis.values.len())
                .product();
            let value = &axis.values[point / stride % axis.values.len()];
            let keys = axis.keys.iter().map(String::as_str);
            settings.extend(keys.zip(value.splitn(axis.keys.len(), ':')));
        }
        settings
    }

    pub(crate) fn keys(&self) -> Vec<&str> {
        let keys = self.axes.iter().flat_map(|axis| &axis.keys);
        keys.map(String::as_str).collect()
    }

    /// The value of each key at the point numbered `point`.
    pub(crate) fn values(&self, point: usize) -> Vec<&str> {
        let settings = Self::settings_at(&self.axes, point).into_iter();
        settings.map(|(_, value)| value).collect()
    }

    /// The error of the point numbered `point`, or its warnings.
    pub(crate) fn note(&self, point: usize) -> String {
        let point = self.points[point].as_ref();
        point.map_or_else(String::clone, |point| point.report.warnings.join("; "))
    }

    fn columns_before_the_note(&self) -> Vec<Column> {
        let mut columns = vec![
            Column::new("p_fail", |point| Some(point.report.p_fail)),
            Column::new("p_latent", |point| Some(point.report.p_latent)),
            Column::new("throughput", throughput),
            Column::new("weighted_p_fail", |point| Some(point.report.risk.p_fail)),
            Column::new("exposure_per_token", |point| {
                point.report.risk.exposure_per_token
            }),
            Column::new("fit", |point| point.report.risk.fit),
            Column::new("failures_per_token", |point| {
                point.report.risk.failures_per_token
            }),
        ];
        if self.is_of_outcomes() {
            columns.retain(|column| column.name != "p_latent");
            for column in &mut columns {
                column.name = renamed(&column.name);
            }
            columns.extend(Outcome::ALL.map(|outcome| {
                Column::new(outcome.name(), move |point| {
                    Some(point.report.share_of(outcome))
                })
            }));
        }
        columns
    }

    /// New columns go last, so that the others keep their places.
    fn columns_after_the_note(&self) -> Vec<Column> {
        let mut columns = vec![
            Column::new("tokens", |point| {
                Some(point.report.activity.as_ref()?.fewest_tokens()? as f64)
            }),
            Column::new("never_switched", |point| {
                Some(point.report.activity.as_ref()?.never_switched as f64)
            }),
            Column::new("victims", |point| Some(point.victims as f64)),
            Column::new("period", |point| point.report.period),
        ];
        if self.is_of_outcomes() {
            columns.extend(Outcome::ALL.map(|outcome| {
                Column::new(format!("{}_per_token", outcome.name()), move |point| {
                    point.per_token(outcome)
                })
            }));
        }
        columns
    }

    pub fn csv(&self) -> String {
        let (before, after) = (
            self.columns_before_the_note(),
            self.columns_after_the_note(),
        );
        let keys: Vec<String> = self.keys().into_iter().map(csv::text).collect();
        let mut headings: Vec<&str> = keys.iter().map(String::as_str).collect();
        headings.extend(before.iter().map(|column| column.name.as_str()));
        headings.push("note");
        headings.extend(after.iter().map(|column| column.name.as_str()));
        let row = |(place, point): (usize, &Result<Point, String>)| {
            let value = |value: &str| {
                if value.parse::<f64>().is_ok() {
                    value.into()
                } else {
                    csv::text(value)
                }
            };
            let number = |column: &Column| {
                let number = point.as_ref().ok().and_then(&column.figure);
                number.map(|value| value.to_string()).unwrap_or_default()
            };
            let values = self.values(place).into_iter().map(value);
            values
                .chain(before.iter().map(number))
                .chain([csv::text(&self.note(place))])
                .chain(after.iter().map(number))
                .collect()
        };
        csv::write(&headings, self.points.iter().enumerate().map(row))
    }
}
