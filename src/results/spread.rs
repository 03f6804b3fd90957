//! How far the figures of a report move over several runs with other delays and data.

use super::{Report, diff};
use crate::base::count;
use crate::base::table::{percent, rounded, table};
use crate::render::outcome_json::renamed;
use crate::render::text::{labelled, more};
use serde::{Deserialize, Serialize};

/// How the delays of one chip were drawn.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Drawing {
    pub percent: f64,
    pub seed: u64,
    /// Every delay moved by a multiple of this time.
    pub step: f64,
}

/// What several runs with jitter found. [`Design::runs`](crate::Design::runs) makes them.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spread {
    /// The jitter, in percent.
    pub percent: f64,
    /// The seed of each run.
    pub seeds: Vec<u64>,
    /// Every delay moved by a multiple of this time. It is `None` if only the data varied.
    pub step: Option<f64>,
    /// The figures that every run has, under the names that a [`Comparison`](crate::Comparison)
    /// gives them.
    pub figures: Vec<FigureRange>,
    /// The nets that are bad in every run, worst first. It is `None` if the runs list no nets.
    pub bad_nets: Option<Vec<BadNet>>,
}

/// One figure over all runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FigureRange {
    /// Such as `p_error` or `period`.
    pub name: String,
    /// Its lowest value.
    pub low: f64,
    /// Its mean.
    pub mean: f64,
    /// Its highest value.
    pub high: f64,
    /// Its value in each run, in the order of the seeds.
    pub values: Vec<f64>,
}

/// A net that causes at least as many failures as the mean victim, in every run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BadNet {
    /// Its hierarchical name.
    pub name: String,
    /// Its lowest and its highest P(fail), or for outcomes P(error).
    pub p_fail: [f64; 2],
    /// Its lowest and its highest share of all failures.
    pub contribution: [f64; 2],
}

fn widened([low, high]: [f64; 2], value: f64) -> [f64; 2] {
    [low.min(value), high.max(value)]
}

/// The range of no values.
const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

impl FigureRange {
    fn add(&mut self, value: f64) {
        self.values.push(value);
        [self.low, self.high] = widened([self.low, self.high], value);
        // Rounding could put the mean of equal values beside them.
        let mean = self.values.iter().sum::<f64>() / self.values.len() as f64;
        self.mean = mean.clamp(self.low, self.high);
    }
}

impl Spread {
    /// A spread of no runs yet, with the figures and the nets that the `first` run has.
    pub(crate) fn like(first: &Report) -> Self {
        let figure = |(name, _)| FigureRange {
            name,
            low: EMPTY[0],
            mean: 0.0,
            high: EMPTY[1],
            values: Vec::new(),
        };
        let nets = first.nets.iter().map(|net| BadNet {
            name: net.name.clone(),
            p_fail: EMPTY,
            contribution: EMPTY,
        });
        Self {
            percent: first.jitter.map_or(0.0, |drawing| drawing.percent),
            seeds: Vec::new(),
            step: first.jitter.map(|drawing| drawing.step),
            figures: diff::figures(first).into_iter().map(figure).collect(),
            bad_nets: (!first.nets.is_empty()).then(|| nets.collect()),
        }
    }

    /// Takes in one run, so that its report need not be kept.
    pub(crate) fn add(&mut self, seed: u64, run: &Report) {
        self.seeds.push(seed);
        let figures = diff::figures(run);
        self.figures.retain_mut(|range| {
            let figure = figures.iter().find(|(name, _)| *name == range.name);
            let value = figure.and_then(|&(_, value)| value);
            value.inspect(|&value| range.add(value)).is_some()
        });
        let Some(bad_nets) = &mut self.bad_nets else {
            return;
        };
        // The allowance keeps rounding from deciding about nets that are all equally bad.
        let even_share = (1.0 - 1e-9) / run.nets.len() as f64;
        bad_nets.retain_mut(|bad| {
            let Ok(place) = run.nets.binary_search_by(|net| net.name.cmp(&bad.name)) else {
                return false;
            };
            let net = &run.nets[place];
            bad.p_fail = widened(bad.p_fail, net.p_fail);
            bad.contribution = widened(bad.contribution, net.contribution);
            net.contribution >= even_share
        });
        bad_nets.sort_by(|a, b| {
            let by_share = b.contribution[0].total_cmp(&a.contribution[0]);
            by_share.then_with(|| a.name.cmp(&b.name))
        });
    }

    /// The range of the figure with this name.
    pub fn figure(&self, name: &str) -> Option<&FigureRange> {
        self.figures.iter().find(|range| range.name == name)
    }
}

impl Report {
    /// The seed of the run with the highest P(fail), and that figure. It is weighted if there are
    /// weights.
    pub(crate) fn worst_run(&self) -> Option<(u64, f64)> {
        let spread = self.spread.as_ref()?;
        let name = if self.weighting.is_some() {
            "weighted p_fail"
        } else {
            "p_fail"
        };
        let range = spread.figure(name).or(spread.figure(&renamed(name)))?;
        let runs = spread
            .seeds
            .iter()
            .copied()
            .zip(range.values.iter().copied());
        runs.max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

pub(crate) fn range_text([low, high]: [f64; 2], show: fn(f64) -> String) -> String {
    format!("{} to {}", show(low), show(high))
}

/// The end of a text report, with at most `rows` nets. It is empty for a single run.
pub fn text(report: &Report, rows: usize) -> String {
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
    let given = diff::figures(report);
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
    let failures = if report.is_of_outcomes() {
        "errors"
    } else {
        "failures"
    };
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
    let headings = ["net", report.probability_name(), ">share"];
    text += &format!("\n{}", table(&headings, nets.iter().take(rows).map(row)));
    text + &more(nets.len(), rows, "net")
}
