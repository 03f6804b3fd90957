//! Tables for spreadsheets and scripts.

use crate::engine::Class;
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

/// A column of numbers about the nets.
type Column<'r> = (&'static str, Box<dyn Fn(&NetReport) -> f64 + 'r>);

fn columns(report: &Report) -> Vec<Column<'_>> {
    let mut columns: Vec<Column> = vec![(report.terms().key, Box::new(|net| net.p_fail))];
    if report.has_class(Class::Latent) {
        columns.push(("p_latent", Box::new(|net| net.p_latent)));
    }
    columns.push(("weight", Box::new(NetReport::weight)));
    columns.push(("contribution", Box::new(|net| net.contribution)));
    if report.has_class(Class::Susceptible) {
        columns.push(("windows", Box::new(|net| net.windows.len() as f64)));
    }
    // An estimate has no windows from which to take a net's shares.
    for outcome in report
        .breakdown()
        .into_iter()
        .filter(|_| report.estimate.is_none())
    {
        let time = move |net: &NetReport| {
            net.windows_of(outcome)
                .iter()
                .fold(0.0, |sum, [start, end]| sum + (end - start))
        };
        columns.push((
            outcome.name(),
            Box::new(move |net| time(net) / (report.until - report.from)),
        ));
    }
    if report.quick().is_some() {
        columns.push(("proven", Box::new(|net| net.proven.unwrap_or_default())));
        columns.push(("open", Box::new(|net| net.open.unwrap_or_default())));
    }
    columns
}

/// The last field in each row of a quick report, as a table has no other place to say this.
fn basis(report: &Report) -> Option<String> {
    report
        .quick()
        .map(|_| "estimate with only the proven windows".into())
}

/// One row for each net.
pub fn nets(report: &Report) -> String {
    let (mut headings, columns) = (
        vec!["net", "role", "module", "cell", "source"],
        columns(report),
    );
    headings.extend(columns.iter().map(|(name, _)| name));
    headings.extend(report.quick().map(|_| "basis"));
    let row = |net: &NetReport| {
        let texts =
            [&net.name, &net.role, &net.module, &net.cell, &net.source].map(|value| text(value));
        let numbers = columns.iter().map(|(_, number)| number(net).to_string());
        texts
            .into_iter()
            .chain(numbers)
            .chain(basis(report))
            .collect()
    };
    write(&headings, report.nets.iter().map(row))
}

/// One row for each window.
pub fn windows(report: &Report) -> String {
    let rows = report.nets.iter().flat_map(|net| {
        net.by_class(report.question())
            .into_iter()
            .flat_map(move |(class, spans)| {
                spans.iter().map(move |[start, end]| {
                    let fields = [
                        text(&net.name),
                        class.name().into(),
                        start.to_string(),
                        end.to_string(),
                        report.time_unit.clone(),
                    ];
                    fields.into_iter().chain(basis(report)).collect()
                })
            })
    });
    let mut headings = vec!["net", report.terms().class, "start", "end", "time_unit"];
    headings.extend(report.quick().map(|_| "basis"));
    write(&headings, rows)
}
