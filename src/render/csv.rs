//! Tables for spreadsheets and scripts.

use crate::engine::Outcome;
use crate::results::{NetReport, Report};

/// A spreadsheet would take some text for a formula. A leading apostrophe keeps it text.
pub fn text(value: &str) -> String {
    if value.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{value}")
    } else {
        value.into()
    }
}

pub fn write(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail, as every row has a field for each heading.
    let _ = writer.write_record(headings).and_then(|()| {
        rows.into_iter()
            .try_for_each(|row| writer.write_record(row))
    });
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}

/// One row for each net.
pub fn nets(report: &Report) -> String {
    let mut headings = vec!["net", "role", "module", "cell", "source"];
    if report.is_of_outcomes() {
        headings.extend(["p_error", "weight", "contribution"]);
        // An estimate has no windows from which to take a net's shares.
        headings.extend(
            Outcome::ALL
                .map(Outcome::name)
                .iter()
                .filter(|_| report.estimate.is_none()),
        );
    } else {
        headings.extend(["p_fail", "p_latent", "weight", "contribution", "windows"]);
    }
    headings.extend(
        report
            .quick()
            .into_iter()
            .flat_map(|_| ["proven", "open", "basis"]),
    );
    let row = |net: &NetReport| {
        let texts =
            [&net.name, &net.role, &net.module, &net.cell, &net.source].map(|value| text(value));
        let numbers = numbers(report, net)
            .into_iter()
            .map(|number| number.to_string());
        texts
            .into_iter()
            .chain(numbers)
            .chain(basis(report))
            .take(headings.len())
            .collect()
    };
    write(&headings, report.nets.iter().map(row))
}

/// The last field in each row of a quick report, as a table has no other place to say this.
fn basis(report: &Report) -> Option<String> {
    report
        .quick()
        .map(|_| "estimate with only the proven windows".into())
}

fn numbers(report: &Report, net: &NetReport) -> Vec<f64> {
    if !report.is_of_outcomes() {
        let figures = [
            net.p_fail,
            net.p_latent,
            net.weight(),
            net.contribution,
            net.windows.len() as f64,
        ];
        let of_quick = report
            .quick()
            .map(|_| [net.proven, net.open].map(Option::unwrap_or_default));
        return figures
            .into_iter()
            .chain(of_quick.into_iter().flatten())
            .collect();
    }
    let share = |outcome| {
        let spans = net.windows_of(outcome).iter();
        spans.fold(0.0, |sum, [start, end]| sum + (end - start)) / (report.until - report.from)
    };
    [
        [net.p_fail, net.weight(), net.contribution].as_slice(),
        &Outcome::ALL.map(share),
    ]
    .concat()
}

/// One row for each window.
pub fn windows(report: &Report) -> String {
    let rows = report.nets.iter().flat_map(|net| {
        let kinds = if report.is_of_outcomes() {
            Vec::from_iter(
                net.outcomes
                    .iter()
                    .map(|(outcome, spans)| (outcome.name(), spans)),
            )
        } else {
            vec![("susceptible", &net.windows), ("latent", &net.latent)]
        };
        kinds.into_iter().flat_map(move |(kind, spans)| {
            spans.iter().map(move |[start, end]| {
                let fields = [
                    text(&net.name),
                    kind.into(),
                    start.to_string(),
                    end.to_string(),
                    report.time_unit.clone(),
                ];
                fields.into_iter().chain(basis(report)).collect()
            })
        })
    });
    let kind = if report.is_of_outcomes() {
        "outcome"
    } else {
        "verdict"
    };
    let mut headings = vec!["net", kind, "start", "end", "time_unit"];
    headings.extend(report.quick().map(|_| "basis"));
    write(&headings, rows)
}
