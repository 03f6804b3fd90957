//! A parameter sweep as JSON. The comments also describe the keys in the schema.

use super::json;
use crate::base::Result;
use crate::results::{FORMAT, Point, Sweep};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Serialize, JsonSchema)]
struct SweepFile<'s> {
    #[schemars(extend("const" = FORMAT))]
    format: u32,
    /// The command whose figures these are.
    #[schemars(extend("enum" = ["analyze", "outcomes"]))]
    of: &'static str,
    /// The keys that were varied.
    parameters: Vec<&'s str>,
    /// The last parameter changes fastest.
    points: Vec<PointEntry<'s>>,
}

#[derive(Default, Serialize, JsonSchema)]
struct PointEntry<'s> {
    /// The value of each parameter, as it was written.
    #[schemars(with = "BTreeMap<String, String>")]
    settings: IndexMap<&'s str, &'s str>,
    /// Why the point has no figures.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'s str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    top: Option<&'s str>,
    /// The unit of its times.
    #[serde(skip_serializing_if = "Option::is_none")]
    time_unit: Option<&'s str>,
    /// How many random strikes an estimate is from.
    #[serde(skip_serializing_if = "Option::is_none")]
    samples: Option<usize>,
    /// Each figure that it has, by the name of its column in the CSV.
    #[schemars(with = "BTreeMap<String, f64>")]
    figures: IndexMap<&'s str, f64>,
    /// The 95% interval of each figure that is an estimate.
    #[schemars(with = "BTreeMap<String, [f64; 2]>")]
    intervals: IndexMap<&'s str, [f64; 2]>,
    warnings: &'s [String],
}

impl Sweep {
    pub fn json(&self) -> String {
        let columns = Vec::from_iter(self.columns().into_iter().flatten());
        let entry = |(place, point): (usize, _)| {
            let settings = Self::settings_at(&self.axes, place).into_iter().collect();
            match Result::<Point, String>::as_ref(point) {
                Err(error) => PointEntry {
                    settings,
                    error: Some(error),
                    ..PointEntry::default()
                },
                Ok(point @ Point { report, .. }) => PointEntry {
                    settings,
                    error: None,
                    top: Some(&report.top),
                    time_unit: Some(&report.time_unit),
                    samples: report.estimate.as_ref().map(|estimate| estimate.samples),
                    figures: columns
                        .iter()
                        .filter_map(|column| Some((&*column.name, (column.figure)(point)?)))
                        .collect(),
                    intervals: columns
                        .iter()
                        .filter_map(|column| Some((&*column.name, (column.interval)(point)?)))
                        .collect(),
                    warnings: &report.warnings,
                },
            }
        };
        let points = self.points.iter().enumerate().map(entry).collect();
        json::write(&SweepFile {
            format: FORMAT,
            of: self.terms().command,
            parameters: self.keys(),
            points,
        })
    }
}

pub fn schema() -> String {
    json::schema(
        schemars::schema_for!(SweepFile),
        "The result of `qdiscope sweep`",
    )
}
