//! A report of outcomes, for reading in a terminal.

use super::text::{labelled, more};
use super::{group_text, text};
use crate::base::count;
use crate::base::table::{percent, printable, rounded, table};
use crate::engine::Outcome;
use crate::results::judging::BlindSpot;
use crate::results::{NetReport, Report};

/// Lists at most `rows` nets and modules.
pub fn write(report: &Report, rows: usize) -> String {
    let mut text = text::head(report);
    let interval = report.estimate.as_ref().map(|estimate| estimate.p_fail);
    let bound = if report.is_mostly_unjudged() {
        "at least "
    } else {
        ""
    };
    let p_error = text::probability(report.p_fail, interval);
    text += &labelled([("P(error)", format!("{bound}{p_error}"))]);
    text += &labelled(figures(report));
    text += &format!("\n{}", outcome_table(report));
    if !report.is_mostly_unjudged() {
        text.extend(lower_bound(report).map(|why| format!("\n{}\n", printable(&why))));
    }
    text += &group_text::write(report, rows);
    text + &net_table(report, rows)
}

/// Why P(error) is only a lower bound, if it is.
pub fn lower_bound(report: &Report) -> Option<String> {
    let BlindSpot { cause, remedy } = report.blind_spot()?;
    Some(format!(
        "P(error) is only a lower bound. A strike that differs may be an error too, as {cause}.\nTo judge those, {remedy}."
    ))
}

/// The lines that follow a P(error) which is smaller than the share of strikes that nothing judges.
fn unjudged(report: &Report) -> Vec<(&'static str, String)> {
    let blind_spot = report.blind_spot().filter(|_| report.is_mostly_unjudged());
    let lines = |BlindSpot { cause, remedy }| {
        let differs = report.share_of(Outcome::Differs);
        [
            (
                "NOT JUDGED",
                format!("a further {differs:.5} of strikes differ, and may be errors: {cause}"),
            ),
            ("Remedy", remedy),
        ]
    };
    blind_spot.into_iter().flat_map(lines).collect()
}

/// The figures after P(error).
pub fn figures(report: &Report) -> Vec<(&'static str, String)> {
    let (risk, unit) = (&report.risk, &report.time_unit);
    let weighted = report
        .weighting
        .as_ref()
        .map(|_| ("Weighted", format!("P(error) {:.5}", risk.p_fail)));
    let per_token = match (risk.failures_per_token, risk.exposure_per_token) {
        (Some(errors), _) => Some(format!("{} errors", rounded(errors))),
        (None, time) => time.map(|time| {
            format!(
                "{} {unit} in which a strike is an error, summed over the nets",
                rounded(time)
            )
        }),
    };
    let lines = [
        weighted,
        text::throughput(report),
        risk.fit
            .map(|fit| ("Error rate", format!("{} FIT", rounded(fit)))),
        per_token.map(|text| ("Per token", text)),
        text::convergence(report),
        text::half_the_risk(report),
    ];
    unjudged(report)
        .into_iter()
        .chain(lines.into_iter().flatten())
        .collect()
}

pub fn meaning(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Value => "a token is wrong, lost or extra, and nothing shows it",
        Outcome::Code => "two rails of a digit are high at a sink",
        Outcome::Protocol => "a rail or an acknowledge changes out of turn",
        Outcome::Deadlock => "the circuit, or a part of it, stops early",
        Outcome::Timing => "the right tokens come at other times",
        Outcome::Differs => "the outputs differ, and no channel judges that",
    }
}

fn outcome_table(report: &Report) -> String {
    let row = |outcome: Outcome| {
        let interval = report
            .estimate
            .as_ref()
            .and_then(|estimate| estimate.outcomes.get(&outcome));
        vec![
            outcome.name().into(),
            text::probability(report.share_of(outcome), interval.copied()),
            if outcome.is_error() { "yes" } else { "no" }.into(),
            meaning(outcome).into(),
        ]
    };
    table(
        &["outcome", ">strikes", "error", "meaning"],
        Outcome::ALL.map(row),
    )
}

fn net_table(report: &Report, rows: usize) -> String {
    let ranked = report.ranked();
    let row = |net: &&NetReport| {
        let errors = net
            .outcomes
            .iter()
            .filter(|(outcome, _)| outcome.is_error());
        let kinds: Vec<String> = errors
            .map(|(outcome, spans)| {
                format!("{} in {}", outcome.name(), count(spans.len(), "window"))
            })
            .collect();
        vec![
            net.name.clone(),
            net.role.clone(),
            format!("{:.5}", net.p_fail),
            percent(net.contribution),
            kinds.join(", "),
        ]
    };
    // An estimate has no windows.
    let last = if report.estimate.is_some() {
        ""
    } else {
        "errors"
    };
    let table = table(
        &["net", "role", ">P(error)", ">share", last],
        ranked.iter().take(rows).map(row),
    );
    format!("\n{table}{}", more(ranked.len(), rows, "net"))
}
