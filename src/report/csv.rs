//! Tables for spreadsheets and scripts.

use super::{NetReport, Report};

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

pub fn nets(report: &Report) -> String {
    let row = |net: &NetReport| {
        let numbers = [
            net.p_fail,
            net.p_latent,
            net.weight(),
            net.contribution,
            net.windows.len() as f64,
        ];
        [&net.name, &net.role, &net.module, &net.cell, &net.source]
            .map(|value| text(value))
            .into_iter()
            .chain(numbers.map(|n| n.to_string()))
            .collect()
    };
    write(
        &[
            "net",
            "role",
            "module",
            "cell",
            "source",
            "p_fail",
            "p_latent",
            "weight",
            "contribution",
            "windows",
        ],
        report.nets.iter().map(row),
    )
}

pub fn windows(report: &Report) -> String {
    let rows = report.nets.iter().flat_map(|net| {
        let kinds = [("susceptible", &net.windows), ("latent", &net.latent)];
        kinds.into_iter().flat_map(move |(kind, spans)| {
            spans.iter().map(move |[start, end]| {
                vec![
                    text(&net.name),
                    kind.into(),
                    start.to_string(),
                    end.to_string(),
                    report.time_unit.clone(),
                ]
            })
        })
    });
    write(&["net", "verdict", "start", "end", "time_unit"], rows)
}
