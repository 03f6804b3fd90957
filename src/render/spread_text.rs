//! The range of the figures over several runs, for reading in a terminal.

use crate::base::count;
use crate::base::table::{labelled, more, percent, rounded, table};
use crate::results::{BadNet, FigureRange, Report, figures};

pub(crate) fn range_text([low, high]: [f64; 2], show: fn(f64) -> String) -> String {
    format!("{} to {}", show(low), show(high))
}

/// The end of a text report, with at most `rows` nets. It is empty for a single run.
pub fn write(report: &Report, rows: usize) -> String {
    let Some(spread) = &report.spread else {
        return String::new();
    };
    let seed = |seed: Option<&u64>| seed.map(u64::to_string).unwrap_or_default();
    let seeds = [spread.seeds.first(), spread.seeds.last()].map(seed);
    let delays = match spread.step {
        Some(step) => format!(
            "delays varied by up to {}%, in steps of {step} {}",
            spread.percent, report.time_unit
        ),
        None => "the delays as given".into(),
    };
    let runs = format!(
        "{}, with seeds {} and {delays}",
        spread.seeds.len(),
        seeds.join(" to ")
    );
    let given = figures(report);
    let row = |range: &FigureRange| {
        let given = given.iter().find(|(name, _)| *name == range.name);
        let given = given
            .and_then(|&(_, value)| value)
            .map_or("-".into(), rounded);
        let cells = [range.name.clone(), given].into_iter();
        cells
            .chain([range.low, range.mean, range.high].map(rounded))
            .collect()
    };
    let mut text = format!("\n{}", labelled([("Runs", runs)]));
    text += "All that is above is for the delays as given.";
    if report.estimate.is_some() {
        text += " Each run draws its own samples, so their noise is in the ranges.";
    }
    let headings = ["figure", ">as given", ">lowest", ">mean", ">highest"];
    text += &format!("\n\n{}", table(&headings, spread.figures.iter().map(row)));
    text.extend(
        spread
            .bad_nets
            .as_ref()
            .map(|nets| bad_nets(report, nets, rows)),
    );
    text
}

fn bad_nets(report: &Report, nets: &[BadNet], rows: usize) -> String {
    let failures = report.terms().failures;
    let mut text = format!(
        "\nBad in every run: {} of {}. A net is bad if it causes {failures}, and at least as many as the mean net.\n",
        nets.len(),
        count(report.victims(), "net")
    );
    if nets.is_empty() {
        return text;
    }
    let row = |net: &BadNet| {
        vec![
            net.name.clone(),
            range_text(net.p_fail, |p| format!("{p:.5}")),
            range_text(net.contribution, percent),
        ]
    };
    let headings = ["net", report.terms().probability, ">share"];
    text += &format!("\n{}", table(&headings, nets.iter().take(rows).map(row)));
    text + &more(nets.len(), rows, "net")
}
