//! Writes and reads the JSON of a report, and derives its schemas.

use super::json;
use super::outcome_json::{OutcomeFile, OutcomeHead};
use super::outcome_net_json::OutcomeNet;
use crate::base::{Result, Text};
use crate::engine::Question;
use crate::results::{NetReport, Report, Terms};
use rayon::prelude::*;

pub fn write(report: &Report) -> String {
    let nets = report.nets.par_iter();
    match report.question() {
        Question::Susceptibility => json::write_with_list(&report.without_nets(), nets),
        Question::Outcomes => {
            // This file has the keys of its head in the order of the alphabet.
            let head =
                serde_json::to_value(OutcomeHead::from(report.without_nets())).unwrap_or_default();
            json::write_with_list(
                &OutcomeFile {
                    head,
                    nets: Vec::new(),
                },
                nets.map(OutcomeNet::from),
            )
        }
    }
}

pub fn read(text: &Text) -> Result<Report> {
    let what = "a report from `qdiscope analyze --format json`";
    if json::read_head(text, what)?.p_error.is_none() {
        return json::parse(text, what);
    }
    let file: OutcomeFile<OutcomeHead> =
        json::parse(text, "a report from `qdiscope outcomes --format json`")?;
    Ok(Report {
        nets: file.nets.into_iter().map(NetReport::from).collect(),
        ..file.head.into()
    })
}

/// The JSON Schema of the reports that answer a question. Those of earlier releases fit it too.
pub fn schema(question: Question) -> String {
    let schema = match question {
        Question::Susceptibility => schemars::schema_for!(Report),
        Question::Outcomes => schemars::schema_for!(OutcomeFile<OutcomeHead>),
    };
    let title = format!("The report of `qdiscope {}`", Terms::of(question).command);
    json::schema(schema, &title)
}
