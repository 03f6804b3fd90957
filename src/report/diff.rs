//! What changed between two reports.

use super::table::{rounded, table};
use super::text::more;
use super::{Group, Report};
use crate::base::{Diagnostic, Unit};
use serde::Serialize;
use std::collections::BTreeMap;

/// A name, and how to read it off a report.
type Reading<'a, T> = (&'a str, &'a dyn Fn(&Report) -> T);

/// One figure in both reports. A side is `None` where its report lacks it.
#[derive(Serialize)]
pub struct Change {
    name: String,
    old: Option<f64>,
    new: Option<f64>,
}

#[derive(Serialize)]
pub struct Diff {
    format: u32,
    /// How much P(fail) rose: the weighted one, where a report has weights.
    pub worse_by: f64,
    /// How the two runs differ in more than the circuit.
    not_comparable: Vec<String>,
    overall: Vec<Change>,
    roles: Vec<Change>,
    /// Those whose P(fail) changed, by the size of the change.
    nets: Vec<Change>,
}

impl Change {
    fn by(&self) -> f64 {
        self.new.unwrap_or(0.0) - self.old.unwrap_or(0.0)
    }
}

fn paired<'r>(
    old: impl Iterator<Item = (&'r String, f64)>,
    new: impl Iterator<Item = (&'r String, f64)>,
) -> Vec<Change> {
    let mut pairs: BTreeMap<&String, (Option<f64>, Option<f64>)> = old
        .map(|(name, value)| (name, (Some(value), None)))
        .collect();
    new.for_each(|(name, value)| pairs.entry(name).or_default().1 = Some(value));
    pairs
        .into_iter()
        .map(|(name, (old, new))| Change {
            name: name.clone(),
            old,
            new,
        })
        .collect()
}

impl Diff {
    pub fn new(old: &Report, new: &Report) -> Self {
        // Times are compared in the new report's unit.
        let unit =
            |report: &Report| Unit::parse(&report.time_unit).unwrap_or_default().0.get() as f64;
        let time = |report: &Report, time: f64| (time * unit(report)).round() / unit(new);
        let weighted = |report: &Report| report.weighting.as_ref().map(|_| report.risk.p_fail);
        let figures: [Reading<Option<f64>>; 7] = [
            ("p_fail", &|report| Some(report.p_fail)),
            ("p_latent", &|report| Some(report.p_latent)),
            ("weighted p_fail", &weighted),
            ("period", &|report| Some(time(report, report.period?))),
            ("exposure_per_token", &|report| {
                Some(time(report, report.risk.exposure_per_token?))
            }),
            ("fit", &|report| report.risk.fit),
            ("failures_per_token", &|report| {
                report.risk.failures_per_token
            }),
        ];
        let overall = figures.iter().map(|(name, figure)| Change {
            name: name.to_string(),
            old: figure(old),
            new: figure(new),
        });
        let conditions: [Reading<String>; 13] = [
            ("the circuit", &|report| {
                if report
                    .warnings
                    .iter()
                    .any(|warning| warning.starts_with("stalled:"))
                {
                    "stalled"
                } else {
                    "running"
                }
                .into()
            }),
            ("fault", &|report| report.fault.clone()),
            ("pulse_width", &|report| {
                time(report, report.pulse_width).to_string()
            }),
            ("from", &|report| time(report, report.from).to_string()),
            ("until", &|report| time(report, report.until).to_string()),
            ("lookahead", &|report| {
                time(report, report.lookahead).to_string()
            }),
            ("delay_model", &|report| report.delay_model.clone()),
            ("corner", &|report| report.corner.clone()),
            ("hazards", &|report| report.hazards.clone()),
            ("monitored", &|report| report.monitored.join(" ")),
            ("strike_monitored", &|report| {
                report.strike_monitored.to_string()
            }),
            ("weighting", &|report| {
                report.weighting.clone().unwrap_or("none".into())
            }),
            ("method", &|report| {
                if report.estimate.is_some() {
                    "an estimate"
                } else {
                    "exact"
                }
                .into()
            }),
        ];
        let differences = conditions
            .iter()
            .filter(|(_, condition)| condition(old) != condition(new));
        let describe = |(name, condition): &Reading<String>| match *name {
            "monitored" => "the monitored nets differ".into(),
            _ => format!("{name} was {} and is {}", condition(old), condition(new)),
        };
        fn role(group: &Group) -> (&String, f64) {
            (&group.name, group.p_fail)
        }
        let [before, after] =
            [old, new].map(|report| report.nets.iter().map(|net| (&net.name, net.p_fail)));
        let mut nets = paired(before, after);
        nets.retain(|net| net.old != net.new);
        nets.sort_by(|a, b| b.by().abs().total_cmp(&a.by().abs()));
        Self {
            format: super::FORMAT,
            worse_by: weighted(new).unwrap_or(new.p_fail) - weighted(old).unwrap_or(old.p_fail),
            not_comparable: differences.map(describe).collect(),
            overall: overall
                .filter(|change| change.old.or(change.new).is_some())
                .collect(),
            roles: paired(old.roles.iter().map(role), new.roles.iter().map(role)),
            nets,
        }
    }

    pub fn warning(&self) -> Option<Diagnostic> {
        let message = format!(
            "the two runs are not comparable: {}",
            self.not_comparable.join("; ")
        );
        (!self.not_comparable.is_empty()).then(|| {
            Diagnostic::new("not-comparable", message)
                .help("analyze both circuits with the same setup")
        })
    }

    /// Lists at most `rows` nets.
    pub fn text(&self, rows: usize) -> String {
        let section = |heading: &str, changes: &[Change], rows: usize| {
            let row = |change: &Change| {
                let by = match (change.old, change.new) {
                    (None, _) => "added".into(),
                    (_, None) => "removed".into(),
                    _ => format!(
                        "{}{}",
                        if change.by() > 0.0 { "+" } else { "" },
                        rounded(change.by())
                    ),
                };
                let side = |value: Option<f64>| value.map_or("-".into(), rounded);
                vec![change.name.clone(), side(change.old), side(change.new), by]
            };
            if changes.is_empty() {
                String::new()
            } else {
                table(
                    &[heading, ">old", ">new", ">change"],
                    changes.iter().take(rows).map(row),
                ) + &more(changes.len(), rows, "net")
            }
        };
        let mut sections = vec![
            section("overall", &self.overall, usize::MAX),
            section("p_fail by role", &self.roles, usize::MAX),
            section("p_fail by net", &self.nets, rows),
        ];
        sections.retain(|section| !section.is_empty());
        sections.join("\n")
            + if self.nets.is_empty() {
                "\nNo net's P(fail) changed.\n"
            } else {
                ""
            }
    }
}
