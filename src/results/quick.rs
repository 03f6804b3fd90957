//! Makes a report of what the quick method found, and has the words that say what it is.

use super::complete::{Scale, Tally};
use super::grouping::{GroupId, Grouping};
use super::report::{Estimate, Risk};
use super::{NetReport, Report};
use crate::base::table::percent;
use crate::base::{TiVec, count, ti_vec};
use crate::engine::susceptibility::{Figures, OpenStrikes, Quick};
use crate::sim::Ticks;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// How many of its own runs it takes to outweigh what the larger group says of a net or a family.
const PRIOR_RUNS: f64 = 8.0;

/// What every form of a quick report says about its windows.
pub const ONLY_PROVEN: &str = "Only the proven windows are listed, and no latent ones.";

/// What an estimate by the quick method has beyond one from `--sample`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct QuickEstimate {
    /// The share of all strikes that are in the listed windows.
    pub proven: f64,
    /// The share that are neither in them nor known to be masked. The samples are of these.
    pub open: f64,
    /// Whether every open strike was run.
    pub complete: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weighted: Option<WeightedIntervals>,
}

/// The 95% intervals of the weighted figures.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WeightedIntervals {
    pub p_fail: [f64; 2],
    pub p_latent: [f64; 2],
}

/// The shares of some open strikes that are susceptible and latent.
type Rates = [f64; 2];

/// The rates of the runs on some nets, drawn towards those of a larger group if they are few.
fn rates<'a>(
    nets: impl IntoIterator<Item = &'a OpenStrikes>,
    prior: Rates,
    prior_runs: f64,
) -> Rates {
    let (mut hits, mut runs) = (prior.map(|rate| rate * prior_runs), prior_runs);
    for open in nets {
        hits = [
            hits[0] + open.susceptible as f64,
            hits[1] + open.latent as f64,
        ];
        runs += open.runs as f64;
    }
    hits.map(|hits| hits / runs.max(1.0))
}

/// The rates of each net. Most nets of a large design have no run at all, so each leans on its
/// family, and that on its role.
fn rates_of_nets(nets: &[NetReport], quick: &Quick) -> Vec<Rates> {
    if quick.is_complete {
        return quick
            .open
            .iter()
            .map(|open| rates([open], [0.0; 2], 0.0))
            .collect();
    }
    let mut of_nets = vec![rates(&quick.open, [0.0; 2], 0.0); nets.len()];
    for grouping in [
        Grouping::by(nets, |net| &net.role),
        Grouping::families(nets),
    ] {
        let mut sums: TiVec<GroupId, OpenStrikes> =
            ti_vec![OpenStrikes::default(); grouping.names.len()];
        for (open, &group) in quick.open.iter().zip(&grouping.of_net) {
            sums[group].runs += open.runs;
            sums[group].susceptible += open.susceptible;
            sums[group].latent += open.latent;
        }
        for (prior, &group) in of_nets.iter_mut().zip(&grouping.of_net) {
            *prior = rates([&sums[group]], *prior, PRIOR_RUNS);
        }
    }
    let nets = quick.open.iter().zip(of_nets);
    nets.map(|(open, prior)| rates([open], prior, PRIOR_RUNS))
        .collect()
}

impl Report {
    /// Completes an outline with the proven windows, and with estimates for all figures.
    pub(crate) fn complete_quick(&mut self, quick: &Quick, seed: u64, scale: &Scale) {
        let ticks = Ticks::of(&scale.span).count() as f64;
        let rates = rates_of_nets(&self.nets, quick);
        let found = quick.windows.par_iter().zip(&quick.open).zip(rates);
        let tallies: Vec<Tally> = (self.nets.par_iter_mut().zip(found))
            .map(|(net, ((windows, open), [susceptible, latent]))| {
                let [proven, open] =
                    [windows.susceptible.length(), open.ticks].map(|ticks| ticks.count() as f64);
                net.windows = scale.listed(&windows.susceptible);
                (net.proven, net.open) = (Some(proven / ticks), Some(open / ticks));
                Tally {
                    susceptible: proven + open * susceptible,
                    latent: open * latent,
                    weight: 1.0,
                }
            })
            .collect();
        self.complete_from_tallies(&tallies, scale);
        // Leaning on their groups biases the nets' figures a little, so the totals are not their sums.
        let (plain, weighted) = (quick.plain, quick.weighted.unwrap_or(quick.plain));
        let weight: f64 = self.nets.iter().map(NetReport::weight).sum();
        (self.p_fail, self.p_latent) = (plain.p_fail.value, plain.p_latent.value);
        self.risk = Risk {
            p_fail: weighted.p_fail.value,
            p_latent: weighted.p_latent.value,
            half: std::mem::take(&mut self.risk.half),
            ..self.rates(weighted.p_fail.value * weight, scale.unit)
        };
        let intervals = |figures: Figures| WeightedIntervals {
            p_fail: figures.p_fail.interval,
            p_latent: figures.p_latent.interval,
        };
        self.estimate = Some(Estimate {
            samples: quick.open.iter().map(|open| open.runs).sum(),
            seed,
            victims: self.nets.len(),
            confidence: 0.95,
            p_fail: plain.p_fail.interval,
            p_latent: plain.p_latent.interval,
            outcomes: BTreeMap::new(),
            quick: Some(QuickEstimate {
                proven: plain.proven,
                open: plain.open,
                complete: quick.is_complete,
                weighted: quick.weighted.map(intervals),
            }),
        });
    }

    /// The weight of each net, if the setup gives any.
    pub(crate) fn weights(&self) -> Option<Vec<f64>> {
        let weights = self.nets.iter().map(NetReport::weight);
        self.weighting.as_ref().map(|_| weights.collect())
    }

    /// What is special to it, if the quick method made this report.
    pub(crate) fn quick(&self) -> Option<&QuickEstimate> {
        self.estimate.as_ref()?.quick.as_ref()
    }

    /// In a quick report, the interval of the P(fail) that thresholds apply to: the weighted one, if
    /// there are weights.
    pub(crate) fn quick_interval(&self) -> Option<[f64; 2]> {
        let (plain, weighted) = (self.estimate.as_ref()?.p_fail, &self.quick()?.weighted);
        Some(weighted.as_ref().map_or(plain, |weighted| weighted.p_fail))
    }

    /// What a quick report rests on, in sentences.
    pub(crate) fn quick_basis(&self) -> Option<String> {
        let (Estimate { samples, seed, .. }, quick) = (self.estimate.as_ref()?, self.quick()?);
        let runs = match quick.complete {
            true => format!("all {samples} were run"),
            false => format!(
                "{} among them, seed {seed}",
                count(*samples, "random strike")
            ),
        };
        Some(format!(
            "{} of strikes are proven to fail, and {} are open: {runs}.",
            percent(quick.proven),
            percent(quick.open),
        ))
    }
}
