//! The report for reading in a terminal.

use super::{group_text, spread_text, words};
use crate::base::table::{labelled, more, percent, printable, table};
use crate::base::{count, some_of};
use crate::engine::Class;
use crate::results::{NetReport, Report};

/// Lists at most `rows` nets and modules.
pub fn write(report: &Report, rows: usize) -> String {
    let mut text = labelled(words::stall(report.stalled.as_ref()));
    text += &labelled([("Design", report.top.clone())]);
    text += &(labelled(words::conditions(report)) + "\n");
    text += &labelled(words::estimate(report));
    text += &labelled([words::probabilities(report), words::further_figures(report)].concat());
    if !report.breakdown().is_empty() {
        let outcomes = report
            .breakdown()
            .into_iter()
            .map(|outcome| words::outcome_row(report, outcome));
        text += &format!("\n{}", table(&words::OUTCOME_HEADINGS, outcomes));
    }
    text.extend(words::caveat(report).map(|caveat| format!("\n{}\n", printable(&caveat))));
    text += &group_text::write(report, rows);
    let ranked = report.ranked();
    if !ranked.is_empty() {
        let (headings, nets) = net_table(report, &ranked[..rows.min(ranked.len())]);
        let headings = Vec::from_iter(headings.iter().map(String::as_str));
        text += &format!(
            "\n{}{}",
            table(&headings, nets),
            more(ranked.len(), rows, "net")
        );
    }
    if ranked.iter().any(|net| net.reach.is_some()) {
        let reaches = ranked.iter().take(rows).filter_map(|net| reach(net));
        text += &format!(
            "\n{}",
            table(&["net", "from", "monitored net reached first"], reaches)
        );
    }
    text + &spread_text::write(report, rows)
}

/// The headings and the rows for some nets. The last column has the first windows of a net, or if
/// there are several classes of failure, how many windows it has of each.
pub fn net_table(report: &Report, nets: &[&NetReport]) -> (Vec<String>, Vec<Vec<String>>) {
    let (terms, has_latent) = (report.terms(), report.has_class(Class::Latent));
    let is_by_class = !report.breakdown().is_empty();
    let last = match (is_by_class, &report.estimate) {
        (true, None) => terms.failures.into(),
        // Samples give no windows.
        (true, Some(_)) => String::new(),
        (false, _) => format!(
            "{}windows ({})",
            report.quick().map_or("", |_| "proven "),
            report.time_unit
        ),
    };
    let mut headings = vec![
        "net".into(),
        "role".into(),
        format!(">{}", terms.probability),
    ];
    headings.extend(has_latent.then(|| ">P(latent)".into()));
    headings.extend([">share".into(), last]);
    let row = |net: &&NetReport| {
        let mut row = vec![
            net.name.clone(),
            net.role.clone(),
            format!("{:.5}", net.p_fail),
        ];
        row.extend(has_latent.then(|| format!("{:.5}", net.p_latent)));
        row.push(percent(net.contribution));
        row.push(if is_by_class {
            windows_by_class(report, net)
        } else {
            first_windows(net)
        });
        row
    };
    (headings, nets.iter().map(row).collect())
}

fn first_windows(net: &NetReport) -> String {
    const SHOWN: usize = 3;
    let first = net
        .windows
        .iter()
        .take(SHOWN)
        .map(|[start, end]| format!("[{start}, {end})"));
    let rest = (net.windows.len() > SHOWN).then(|| format!("+{} more", net.windows.len() - SHOWN));
    Vec::from_iter(first.chain(rest)).join(" ")
}

fn windows_by_class(report: &Report, net: &NetReport) -> String {
    let failures = net
        .by_class(report.question())
        .into_iter()
        .filter(|(class, _)| class.is_failure());
    let counts = failures
        .map(|(class, spans)| format!("{} in {}", class.name(), count(spans.len(), "window")));
    Vec::from_iter(counts).join(", ")
}

fn reach(net: &NetReport) -> Option<Vec<String>> {
    let reach = net.reach.as_ref().filter(|reach| reach.strikes > 0)?;
    let mut shares: Vec<_> = reach.shares.iter().collect();
    shares.sort_by(|a, b| b.1.total_cmp(a.1));
    let basis = if reach.exact {
        "every tick".into()
    } else {
        count(reach.strikes, "sample")
    };
    Some(vec![
        net.name.clone(),
        basis,
        some_of(
            shares
                .into_iter()
                .map(|(name, &share)| format!("{name} {}", percent(share))),
        ),
    ])
}
