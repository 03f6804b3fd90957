//! The result of an analysis.

use super::activity::Activity;
use super::convergence::Convergence;
use super::groups::Group;
use super::judging::Judging;
use super::outcomes::ByOutcome;
use super::quick::QuickEstimate;
use super::spread::{Drawing, Spread};
use crate::design::netlist::Coverage;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The version of the report and shard formats.
pub const FORMAT: u32 = 1;

/// The result of an analysis. Times are in `time_unit`. It serializes to the JSON report, which has
/// further keys; `docs/reference/reports.md` describes them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    pub(crate) format: u32,
    /// How the circuit fails to run, where that was allowed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) stalled: Option<String>,
    /// The top module's name.
    pub top: String,
    /// Such as `ns` or `10ps`.
    pub time_unit: String,
    /// The first time at which faults strike.
    pub from: f64,
    /// Faults strike before this time.
    pub until: f64,
    /// How long each run goes on after `until`.
    pub lookahead: f64,
    pub(crate) fault: String,
    #[serde(default)]
    pub(crate) pulse_width: f64,
    #[serde(default)]
    pub(crate) delay_model: String,
    #[serde(default)]
    pub(crate) corner: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) jitter: Option<Drawing>,
    #[serde(default)]
    pub(crate) hazards: String,
    /// The nets on which X is a failure.
    pub monitored: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) strike_monitored: bool,
    /// The share of strikes that reach a monitored net.
    pub p_fail: f64,
    /// The share of strikes that do not, but leave the circuit changed at the end of the run.
    pub p_latent: f64,
    /// In a report of outcomes, the share of all strikes that has each.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) outcomes: Option<ByOutcome<f64>>,
    /// In a report of outcomes, how its runs ended. Those of the first definition do not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) judging: Option<Judging>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) estimate: Option<Estimate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) spread: Option<Spread>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) convergence: Option<Convergence>,
    /// `weights` or `rates`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) weighting: Option<String>,
    /// The mean time for one token.
    #[serde(default)]
    pub(crate) period: Option<f64>,
    /// `None` in files from releases that did not record it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) activity: Option<Activity>,
    #[serde(default)]
    pub(crate) risk: Risk,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) sdf: Option<Coverage>,
    /// What was inferred, or left to a default.
    #[serde(default)]
    pub assumptions: Vec<String>,
    /// Each warning's name and message.
    pub warnings: Vec<String>,
    #[serde(default)]
    pub(crate) roles: Vec<Group>,
    #[serde(default)]
    pub(crate) modules: Vec<Group>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) instances: Vec<Group>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) cells: Vec<Group>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) families: Vec<Group>,
    /// The victims, sorted by name.
    pub nets: Vec<NetReport>,
}

/// What strikes on one net do.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NetReport {
    /// Its hierarchical name.
    pub name: String,
    #[serde(default)]
    pub(crate) role: String,
    #[serde(default)]
    pub(crate) module: String,
    #[serde(default)]
    pub(crate) cell: String,
    /// The path of its gate. It ends with a dot if the gate has no name of its own.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) instance: String,
    #[serde(default)]
    pub(crate) source: String,
    /// The share of the analyzed time that `windows` cover. With [`Method::Quick`](crate::Method::Quick)
    /// it is an estimate, and they cover only a part of it.
    pub p_fail: f64,
    /// The share that `latent` covers. With the quick method it is an estimate, and `latent` is empty.
    #[serde(default)]
    pub p_latent: f64,
    /// With the quick method, the share that `windows` cover.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) proven: Option<f64>,
    /// With the quick method, the share that is neither proven to fail nor known to be masked.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) open: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) weight: Option<f64>,
    /// Its share of all failures.
    #[serde(default)]
    pub(crate) contribution: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) reach: Option<Reach>,
    /// The intervals `[start, end)` in which a strike reaches a monitored net.
    pub windows: Vec<[f64; 2]>,
    /// The intervals in which a strike is latent.
    pub latent: Vec<[f64; 2]>,
    /// In an estimate of outcomes, what its own samples make of its P(error).
    #[serde(skip)]
    pub(crate) sampled: Option<f64>,
    /// In a report of outcomes, the windows of each outcome that occurs.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) outcomes: ByOutcome<Vec<[f64; 2]>>,
}

/// What the weights make of the windows. Without weights, each is 1.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Risk {
    pub p_fail: f64,
    pub p_latent: f64,
    /// The susceptible time of all nets for each token, weighted.
    pub exposure_per_token: Option<f64>,
    /// With rates: failures in 10^9 hours, and for each token.
    pub fit: Option<f64>,
    pub failures_per_token: Option<f64>,
    /// The fewest nets that carry half of the failures, worst first.
    pub half: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Estimate {
    pub samples: usize,
    pub seed: u64,
    pub victims: usize,
    pub confidence: f64,
    pub p_fail: [f64; 2],
    pub p_latent: [f64; 2],
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub outcomes: ByOutcome<[f64; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quick: Option<QuickEstimate>,
}

/// Which monitored nets a net's failures reach first.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reach {
    pub strikes: usize,
    /// Whether those are all its susceptible ticks.
    pub exact: bool,
    pub shares: BTreeMap<String, f64>,
}

impl NetReport {
    /// How much strikes on this net count: its weight or its rate, or 1 if the setup gives neither.
    pub fn weight(&self) -> f64 {
        self.weight.unwrap_or(1.0)
    }
}

impl Report {
    /// A copy of all but the nets, which are nearly all of a report.
    pub(crate) fn without_nets(&self) -> Self {
        let Self {
            top,
            time_unit,
            fault,
            delay_model,
            corner,
            hazards,
            monitored,
            estimate,
            weighting,
            ..
        } = self;
        let Self {
            stalled,
            activity,
            risk,
            sdf,
            assumptions,
            warnings,
            roles,
            modules,
            ..
        } = self;
        Self {
            top: top.clone(),
            time_unit: time_unit.clone(),
            fault: fault.clone(),
            delay_model: delay_model.clone(),
            corner: corner.clone(),
            hazards: hazards.clone(),
            monitored: monitored.clone(),
            estimate: estimate.clone(),
            spread: self.spread.clone(),
            convergence: self.convergence.clone(),
            weighting: weighting.clone(),
            stalled: stalled.clone(),
            activity: activity.clone(),
            risk: risk.clone(),
            sdf: sdf.clone(),
            assumptions: assumptions.clone(),
            warnings: warnings.clone(),
            roles: roles.clone(),
            modules: modules.clone(),
            instances: self.instances.clone(),
            cells: self.cells.clone(),
            families: self.families.clone(),
            outcomes: self.outcomes.clone(),
            judging: self.judging.clone(),
            nets: Vec::new(),
            ..*self
        }
    }

    /// How many nets faults strike. An estimate from samples alone does not list them.
    pub(crate) fn victims(&self) -> usize {
        self.estimate
            .as_ref()
            .map_or(self.nets.len(), |estimate| estimate.victims)
    }

    /// The victims, worst first.
    pub fn ranked(&self) -> Vec<&NetReport> {
        let mut ranked: Vec<&NetReport> = self.nets.iter().collect();
        ranked.sort_by(|a, b| {
            b.contribution
                .total_cmp(&a.contribution)
                .then(b.p_latent.total_cmp(&a.p_latent))
        });
        ranked
    }
}
