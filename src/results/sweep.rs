//! The results of a parameter sweep.

use super::{ByOutcome, NetReport, Report, Terms};
use crate::base::Result;
use crate::engine::{Class, Outcome, Question};

/// A parameter and its values.
pub struct Axis {
    /// As the user wrote it: one key, or several with commas between them.
    pub key: String,
    /// The keys that change together.
    pub keys: Vec<String>,
    /// With several keys, each has a part for every key, with colons between them.
    pub values: Vec<String>,
}

impl Axis {
    /// Cuts `text` at each `sign` that is outside brackets, so that a YAML list or map stays one value.
    pub fn cut(text: &str, sign: char) -> impl Iterator<Item = &str> {
        let mut depth = 0_usize;
        text.split(move |next| {
            match next {
                '[' | '{' => depth += 1,
                ']' | '}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            next == sign && depth == 0
        })
    }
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
    /// There is at least one.
    pub axes: Vec<Axis>,
    /// The last axis changes fastest. Each is a point, or why there is none.
    pub points: Vec<Result<Point, String>>,
}

pub fn throughput(point: &Point) -> Option<f64> {
    point.report.period.map(|period| 1.0 / period)
}

impl Point {
    pub fn new(report: &Report) -> Self {
        let mut outcomes = ByOutcome::new();
        for net in report.nets.iter().flat_map(NetReport::sites) {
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
        if self.report.estimate.is_some() {
            return Some(self.report.share_of(outcome) * self.strikes_per_token()?);
        }
        Some(self.outcomes.get(&outcome).unwrap_or(&0.0) * self.report.period?)
    }

    /// What turns the share of an outcome into its time per token. An estimate has no such share by weight.
    pub(crate) fn strikes_per_token(&self) -> Option<f64> {
        let is_plain = self.report.weighting.is_none() && self.report.parts.is_empty();
        Some(self.victims as f64 * self.report.period.filter(|_| is_plain)?)
    }
}

impl Sweep {
    /// The report of the first point that has one. All answer the same question.
    pub fn first(&self) -> Option<&Report> {
        Some(&self.points.iter().flatten().next()?.report)
    }

    pub fn is_estimate(&self) -> bool {
        self.first().is_some_and(|report| report.estimate.is_some())
    }

    pub fn terms(&self) -> &'static Terms {
        Terms::of(
            self.first()
                .map_or(Question::Susceptibility, Report::question),
        )
    }

    pub fn has_class(&self, class: Class) -> bool {
        self.first().is_some_and(|report| report.has_class(class))
    }

    pub fn breakdown(&self) -> Vec<Outcome> {
        self.first().map(Report::breakdown).unwrap_or_default()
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
            match &axis.keys[..] {
                [key] => settings.push((key.as_str(), value.as_str())),
                keys => settings.extend(keys.iter().map(String::as_str).zip(Axis::cut(value, ':'))),
            }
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
}
