//! The JSON of a report of outcomes. It has the keys of any report, with other names for those
//! that count errors, and without those about latent strikes.

use super::json;
use crate::engine::Outcome;
use crate::results::outcomes::ByOutcome;
use crate::results::{NetReport, Report};
use serde::Serialize;
use serde_json::{Map, Value};

/// Each key that has another name in a report of outcomes, with that name.
const RENAMED: [(&str, &str); 2] = [
    ("p_fail", "p_error"),
    ("exposure_per_token", "errors_per_token"),
];

#[derive(Serialize)]
struct Written<'r> {
    #[serde(flatten)]
    head: Value,
    nets: Vec<WrittenNet<'r>>,
}

#[derive(Serialize)]
struct WrittenNet<'r> {
    name: &'r str,
    role: &'r str,
    module: &'r str,
    cell: &'r str,
    #[serde(skip_serializing_if = "str::is_empty")]
    instance: &'r str,
    source: &'r str,
    p_error: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    weight: Option<f64>,
    contribution: f64,
    outcomes: &'r ByOutcome<Vec<[f64; 2]>>,
}

/// The name that a key or a figure of any report has in a report of outcomes.
pub fn renamed(name: &str) -> String {
    RENAMED
        .iter()
        .fold(name.into(), |name, (old, new)| name.replace(old, new))
}

/// Applies `edit` to every object within `value`.
fn edit_objects(value: &mut Value, edit: &impl Fn(&mut Map<String, Value>)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| edit_objects(item, edit)),
        Value::Object(object) => {
            edit(object);
            object
                .values_mut()
                .for_each(|item| edit_objects(item, edit));
        }
        _ => {}
    }
}

fn rename(object: &mut Map<String, Value>, old: &str, new: &str) {
    if let Some(value) = object.remove(old) {
        object.insert(new.into(), value);
    }
}

/// The errors by whether the system around the design notices them. It is taken to notice all but a wrong token.
fn safety(report: &Report) -> Value {
    let noticed = [Outcome::Code, Outcome::Protocol, Outcome::Deadlock];
    let detected: f64 = noticed.map(|outcome| report.share_of(outcome)).iter().sum();
    serde_json::json!({"silent": report.share_of(Outcome::Value), "detected": detected, "false_alarm": 0})
}

pub fn write(report: &Report) -> String {
    let mut head = serde_json::to_value(report.without_nets()).unwrap_or_default();
    if let Value::Object(head) = &mut head {
        head.remove("nets");
        head.extend(
            report
                .judging
                .as_ref()
                .map(|_| ("safety".into(), safety(report))),
        );
    }
    edit_objects(&mut head, &|object| {
        object.remove("p_latent");
        RENAMED
            .iter()
            .for_each(|(old, new)| rename(object, old, new));
    });
    let nets = report.nets.iter().map(|net| WrittenNet {
        name: &net.name,
        role: &net.role,
        module: &net.module,
        cell: &net.cell,
        instance: &net.instance,
        source: &net.source,
        p_error: net.p_fail,
        weight: net.weight,
        contribution: net.contribution,
        outcomes: &net.outcomes,
    });
    json::write(&Written {
        head,
        nets: nets.collect(),
    })
}

/// Reads what [`write()`] wrote.
pub fn read(mut value: Value) -> serde_json::Result<Report> {
    edit_objects(&mut value, &|object| {
        RENAMED
            .iter()
            .for_each(|(old, new)| rename(object, new, old));
        if let Some(p_fail) = object.get("p_fail") {
            // An estimate has intervals where the other objects have numbers.
            let none = if p_fail.is_array() {
                Value::from([0, 0])
            } else {
                Value::from(0)
            };
            object.insert("p_latent".into(), none);
        }
    });
    let nets = value.get_mut("nets").and_then(Value::as_array_mut);
    for net in nets.into_iter().flatten().filter_map(Value::as_object_mut) {
        net.extend(["windows", "latent"].map(|key| (key.into(), Value::Array(Vec::new()))));
    }
    let mut report: Report = serde_json::from_value(value)?;
    report.nets.iter_mut().for_each(join_errors);
    Ok(report)
}

/// Makes the net's windows from those of its errors.
fn join_errors(net: &mut NetReport) {
    let errors = net
        .outcomes
        .iter()
        .filter(|(outcome, _)| outcome.is_error());
    let mut spans: Vec<[f64; 2]> = errors.flat_map(|(_, spans)| spans).copied().collect();
    spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
    for [start, end] in spans {
        match net.windows.last_mut() {
            Some([_, last_end]) if *last_end == start => *last_end = end,
            _ => net.windows.push([start, end]),
        }
    }
}
