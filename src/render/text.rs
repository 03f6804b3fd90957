//! The report for reading in a terminal.

use super::{group_text, outcome_text};
use crate::base::table::{percent, printable, rounded, table};
use crate::base::{Diagnostic, count, some_of};
use crate::results::{NetReport, Report};

/// A warning as a report lists it.
pub fn warning(warning: &Diagnostic) -> String {
    format!("{}: {}", warning.code(), warning.message())
}

/// The fault, with its width if it has one.
pub fn fault(report: &Report) -> String {
    if report.pulse_width > 0.0 {
        format!("pulse of {} {}", report.pulse_width, report.time_unit)
    } else {
        report.fault.clone()
    }
}

/// What was analyzed, as labels and text.
pub fn conditions(report: &Report) -> Vec<(&'static str, String)> {
    let (unit, fault) = (&report.time_unit, fault(report));
    let mut lines = vec![
        (
            "Faults",
            format!(
                "{fault} on {}, from {} to {} {unit}, lookahead {} {unit}",
                count(report.victims(), "net"),
                report.from,
                report.until,
                report.lookahead
            ),
        ),
        (
            "Monitored",
            some_of(&report.monitored)
                + if report.strike_monitored {
                    "; these are struck too"
                } else {
                    ""
                },
        ),
        (
            "Model",
            format!(
                "{} delays, corner {}, hazards: {}",
                report.delay_model, report.corner, report.hazards
            ),
        ),
    ];
    lines.extend(report.sdf.as_ref().map(|sdf| ("SDF", sdf.to_string())));
    lines.extend(
        report
            .assumptions
            .iter()
            .map(|assumption| ("Assumed", assumption.clone())),
    );
    if let Some(activity) = &report.activity {
        lines.extend(activity.tokens().map(|tokens| ("Tokens", tokens)));
        lines.push(("Never switched", activity.idleness(report.victims())));
    }
    lines.extend(report.end_of_runs());
    lines
}

/// The line that goes before all else, if the circuit does not run.
pub fn stall(stalled: Option<&String>) -> Option<(&'static str, String)> {
    stalled.map(|why| ("STALLED", why.clone()))
}

/// What ran, in a few sentences for a caption.
pub fn what_ran(report: &Report) -> String {
    let Some(activity) = &report.activity else {
        return String::new();
    };
    let fewest = activity
        .fewest_tokens()
        .map(|tokens| format!("At least {} on each channel. ", count(tokens, "token")));
    let period = report
        .period
        .map(|period| format!("Period {} {}. ", rounded(period), report.time_unit));
    [fewest, period].into_iter().flatten().collect::<String>()
        + &activity.idleness(report.victims())
        + " never switched."
}

/// The main figures, for the title of a picture.
pub fn headline(report: &Report) -> String {
    let (p_fail, p_latent) = (report.p_fail, report.p_latent);
    if let Some(estimate) = report
        .estimate
        .as_ref()
        .filter(|_| report.quick().is_some())
    {
        let p_fail = probability(p_fail, Some(estimate.p_fail));
        format!("ESTIMATE. P(fail) {p_fail}, P(latent) about {p_latent:.3}")
    } else if !report.is_of_outcomes() {
        format!("P(fail) = {p_fail:.5}, P(latent) = {p_latent:.5}")
    } else if report.is_mostly_unjudged() {
        let differs = report.share_of(crate::engine::Outcome::Differs);
        format!("P(error) is at least {p_fail:.5}, and a further {differs:.5} is not judged")
    } else if report.blind_spot().is_some() {
        format!("P(error) is at least {p_fail:.5}")
    } else {
        format!("P(error) = {p_fail:.5}")
    }
}

/// The figures after those of the headline.
pub fn figures(report: &Report) -> Vec<(&'static str, String)> {
    if report.is_of_outcomes() {
        return outcome_text::figures(report);
    }
    let (risk, unit) = (&report.risk, &report.time_unit);
    let intervals = report.quick().and_then(|quick| quick.weighted.as_ref());
    let weighted = format!(
        "P(fail) {}, P(latent) {}",
        probability(risk.p_fail, intervals.map(|weighted| weighted.p_fail)),
        probability(risk.p_latent, intervals.map(|weighted| weighted.p_latent))
    );
    let per_token = match (risk.failures_per_token, risk.exposure_per_token) {
        (Some(failures), _) => Some(format!("{} failures", rounded(failures))),
        (None, time) => time.map(|time| {
            format!(
                "{} {unit} of susceptible time, summed over the nets",
                rounded(time)
            )
        }),
    };
    let lines = [
        report.weighting.as_ref().map(|_| ("Weighted", weighted)),
        throughput(report),
        risk.fit
            .map(|fit| ("Failure rate", format!("{} FIT", rounded(fit)))),
        per_token.map(|text| ("Per token", text)),
        convergence(report),
        half_the_risk(report),
    ];
    lines.into_iter().flatten().collect()
}

pub fn throughput(report: &Report) -> Option<(&'static str, String)> {
    Some((
        "Throughput",
        format!(
            "one token every {} {}",
            rounded(report.period?),
            report.time_unit
        ),
    ))
}

pub fn convergence(report: &Report) -> Option<(&'static str, String)> {
    let convergence = report.convergence.as_ref()?;
    let label = if convergence.is_met() {
        "Converged"
    } else {
        "NOT CONVERGED"
    };
    Some((label, convergence.text()))
}

pub fn half_the_risk(report: &Report) -> Option<(&'static str, String)> {
    let half = &report.risk.half;
    (!half.is_empty()).then(|| {
        (
            "Half the risk",
            format!("{}: {}", count(half.len(), "net"), some_of(half)),
        )
    })
}

/// A probability, with its 95% interval if it is an estimate.
pub fn probability(value: f64, interval: Option<[f64; 2]>) -> String {
    match interval {
        None => format!("{value:.5}"),
        Some([low, high]) => format!("about {value:.3} (95% confidence: {low:.4} to {high:.4})"),
    }
}

/// All that comes before the first figure: a stall, the conditions, and that it is an estimate.
pub fn head(report: &Report) -> String {
    let estimate = report.estimate.as_ref().map(|estimate| {
        let strikes = count(estimate.samples, "random strike");
        let from_samples = format!("from {strikes}, seed {}", estimate.seed);
        ("ESTIMATE", report.quick_basis().unwrap_or(from_samples))
    });
    let design = [("Design", report.top.clone())]
        .into_iter()
        .chain(conditions(report));
    labelled(stall(report.stalled.as_ref())) + &labelled(design) + "\n" + &labelled(estimate)
}

pub fn labelled(lines: impl IntoIterator<Item = (&'static str, String)>) -> String {
    lines
        .into_iter()
        .map(|(label, text)| format!("{label:<14} {}\n", printable(&text)))
        .collect()
}

/// Lists at most `rows` nets and modules.
pub fn write(report: &Report, rows: usize) -> String {
    if report.is_of_outcomes() {
        return outcome_text::write(report, rows);
    }
    let estimate = report.estimate.as_ref();
    let mut text = head(report);
    text += &labelled([
        (
            "P(fail)",
            probability(report.p_fail, estimate.map(|e| e.p_fail)),
        ),
        (
            "P(latent)",
            probability(report.p_latent, estimate.map(|e| e.p_latent)),
        ),
    ]);
    text += &labelled(figures(report));
    if report.p_latent > 0.0 {
        text += "\nLatent faults have reached no monitored net by the end of the run, and have not healed.\nA longer lookahead, or more activity, may turn them into failures.\n";
    }
    text += &group_text::write(report, rows);
    if report.nets.is_empty() {
        return text;
    }
    let ranked = report.ranked();
    let row = |net: &&NetReport| {
        vec![
            net.name.clone(),
            net.role.clone(),
            format!("{:.5}", net.p_fail),
            format!("{:.5}", net.p_latent),
            percent(net.contribution),
            windows(net),
        ]
    };
    let proven = report.quick().map_or("", |_| "proven ");
    let heading = format!("{proven}windows ({})", report.time_unit);
    text += &format!(
        "\n{}",
        table(
            &["net", "role", ">P(fail)", ">P(latent)", ">share", &heading],
            ranked.iter().take(rows).map(row)
        )
    );
    text += &more(ranked.len(), rows, "net");
    if ranked.iter().any(|net| net.reach.is_some()) {
        text += &format!(
            "\n{}",
            table(
                &["net", "from", "monitored net reached first"],
                ranked.iter().take(rows).filter_map(|net| reach(net))
            )
        );
    }
    text
}

pub fn more(all: usize, rows: usize, noun: &str) -> String {
    if all > rows {
        format!(
            "... and {}; --rows 0 lists all\n",
            count(all - rows, &format!("more {noun}"))
        )
    } else {
        String::new()
    }
}

fn windows(net: &NetReport) -> String {
    const SHOWN: usize = 3;
    let first = net
        .windows
        .iter()
        .take(SHOWN)
        .map(|[start, end]| format!("[{start}, {end})"));
    first
        .chain((net.windows.len() > SHOWN).then(|| format!("+{} more", net.windows.len() - SHOWN)))
        .collect::<Vec<_>>()
        .join(" ")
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
