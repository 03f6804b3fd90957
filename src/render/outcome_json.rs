//! The types of the JSON of a report of outcomes. They have the names that errors go by, and nothing
//! about latent strikes.

use crate::design::netlist::Coverage;
use crate::engine::Outcome;
use crate::fault::Weighting;
use crate::results::{
    Activity, BadNet, ByOutcome, Convergence, Estimate, FORMAT, FigureRange, Group, Groups,
    Judging, Model, NetReport, Report, Risk, Spread,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct OutcomeFile<H> {
    #[serde(flatten)]
    pub head: H,
    /// The victims, sorted by name.
    pub nets: Vec<OutcomeNet>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct OutcomeHead {
    #[schemars(extend("const" = FORMAT))]
    format: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stalled: Option<String>,
    top: String,
    time_unit: String,
    from: f64,
    until: f64,
    lookahead: f64,
    #[serde(flatten)]
    model: Model,
    monitored: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    strike_monitored: bool,
    #[schemars(range(min = 0, max = 1))]
    p_error: f64,
    /// Each outcome's share of all strikes.
    outcomes: ByOutcome<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    safety: Option<Safety>,
    /// A report without it is of definition 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    judging: Option<Judging>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    estimate: Option<OutcomeEstimate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    spread: Option<OutcomeSpread>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    convergence: Option<Convergence>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    weighting: Option<Weighting>,
    period: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    activity: Option<Activity>,
    risk: OutcomeRisk,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sdf: Option<Coverage>,
    assumptions: Vec<String>,
    warnings: Vec<String>,
    #[serde(flatten)]
    groups: Groups<OutcomeGroup>,
}

impl From<Report> for OutcomeHead {
    fn from(report: Report) -> Self {
        Self {
            safety: report.judging.as_ref().map(|_| Safety::of(&report)),
            p_error: report.p_fail,
            outcomes: report.outcomes.unwrap_or_default(),
            estimate: report.estimate.map(Into::into),
            spread: report.spread.map(Into::into),
            risk: report.risk.into(),
            groups: report.groups.map(),
            format: report.format,
            stalled: report.stalled,
            top: report.top,
            time_unit: report.time_unit,
            from: report.from,
            until: report.until,
            lookahead: report.lookahead,
            model: report.model,
            monitored: report.monitored,
            strike_monitored: report.strike_monitored,
            judging: report.judging,
            convergence: report.convergence,
            weighting: report.weighting,
            period: report.period,
            activity: report.activity,
            sdf: report.sdf,
            assumptions: report.assumptions,
            warnings: report.warnings,
        }
    }
}

impl From<OutcomeHead> for Report {
    fn from(report: OutcomeHead) -> Self {
        Self {
            p_fail: report.p_error,
            p_latent: 0.0,
            outcomes: Some(report.outcomes),
            estimate: report.estimate.map(Into::into),
            spread: report.spread.map(Into::into),
            risk: report.risk.into(),
            groups: report.groups.map(),
            nets: Vec::new(),
            format: report.format,
            stalled: report.stalled,
            top: report.top,
            time_unit: report.time_unit,
            from: report.from,
            until: report.until,
            lookahead: report.lookahead,
            model: report.model,
            monitored: report.monitored,
            strike_monitored: report.strike_monitored,
            judging: report.judging,
            convergence: report.convergence,
            weighting: report.weighting,
            period: report.period,
            activity: report.activity,
            sdf: report.sdf,
            assumptions: report.assumptions,
            warnings: report.warnings,
        }
    }
}

/// The shares of all strikes, by whether the system around the design notices their errors. It is
/// taken to notice all but a wrong token.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Safety {
    silent: f64,
    detected: f64,
    false_alarm: f64,
}

impl Safety {
    fn of(report: &Report) -> Self {
        let noticed = [Outcome::Code, Outcome::Protocol, Outcome::Deadlock];
        Self {
            silent: report.share_of(Outcome::Value),
            detected: noticed.map(|outcome| report.share_of(outcome)).iter().sum(),
            false_alarm: 0.0,
        }
    }
}

/// What the weights make of the errors.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct OutcomeRisk {
    #[schemars(range(min = 0, max = 1))]
    p_error: f64,
    errors_per_token: Option<f64>,
    fit: Option<f64>,
    failures_per_token: Option<f64>,
    half: Vec<String>,
}

impl From<Risk> for OutcomeRisk {
    fn from(risk: Risk) -> Self {
        Self {
            p_error: risk.p_fail,
            errors_per_token: risk.exposure_per_token,
            fit: risk.fit,
            failures_per_token: risk.failures_per_token,
            half: risk.half,
        }
    }
}

impl From<OutcomeRisk> for Risk {
    fn from(risk: OutcomeRisk) -> Self {
        Self {
            p_fail: risk.p_error,
            p_latent: 0.0,
            exposure_per_token: risk.errors_per_token,
            fit: risk.fit,
            failures_per_token: risk.failures_per_token,
            half: risk.half,
        }
    }
}

/// The intervals of a run with `--sample`.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct OutcomeEstimate {
    samples: usize,
    seed: u64,
    victims: usize,
    confidence: f64,
    p_error: [f64; 2],
    outcomes: ByOutcome<[f64; 2]>,
}

impl From<Estimate> for OutcomeEstimate {
    fn from(estimate: Estimate) -> Self {
        Self {
            p_error: estimate.p_fail,
            samples: estimate.samples,
            seed: estimate.seed,
            victims: estimate.victims,
            confidence: estimate.confidence,
            outcomes: estimate.outcomes,
        }
    }
}

impl From<OutcomeEstimate> for Estimate {
    fn from(estimate: OutcomeEstimate) -> Self {
        Self {
            p_fail: estimate.p_error,
            p_latent: [0.0; 2],
            quick: None,
            samples: estimate.samples,
            seed: estimate.seed,
            victims: estimate.victims,
            confidence: estimate.confidence,
            outcomes: estimate.outcomes,
        }
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct OutcomeGroup {
    name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    depth: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    role: Option<String>,
    nets: usize,
    #[schemars(range(min = 0, max = 1))]
    p_error: f64,
    #[schemars(range(min = 0, max = 1))]
    contribution: f64,
}

impl From<Group> for OutcomeGroup {
    fn from(group: Group) -> Self {
        Self {
            p_error: group.p_fail,
            name: group.name,
            depth: group.depth,
            role: group.role,
            nets: group.nets,
            contribution: group.contribution,
        }
    }
}

impl From<OutcomeGroup> for Group {
    fn from(group: OutcomeGroup) -> Self {
        Self {
            p_fail: group.p_error,
            p_latent: 0.0,
            name: group.name,
            depth: group.depth,
            role: group.role,
            nets: group.nets,
            contribution: group.contribution,
        }
    }
}

/// What several runs with jitter found. All other keys are for the delays as given.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct OutcomeSpread {
    percent: f64,
    seeds: Vec<u64>,
    step: Option<f64>,
    figures: Vec<FigureRange>,
    bad_nets: Option<Vec<OutcomeBadNet>>,
}

impl From<Spread> for OutcomeSpread {
    fn from(spread: Spread) -> Self {
        Self {
            bad_nets: spread.bad_nets.map(each_into),
            percent: spread.percent,
            seeds: spread.seeds,
            step: spread.step,
            figures: spread.figures,
        }
    }
}

impl From<OutcomeSpread> for Spread {
    fn from(spread: OutcomeSpread) -> Self {
        Self {
            bad_nets: spread.bad_nets.map(each_into),
            percent: spread.percent,
            seeds: spread.seeds,
            step: spread.step,
            figures: spread.figures,
        }
    }
}

fn each_into<A, B: From<A>>(items: Vec<A>) -> Vec<B> {
    items.into_iter().map(B::from).collect()
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct OutcomeBadNet {
    name: String,
    p_error: [f64; 2],
    contribution: [f64; 2],
}

impl From<BadNet> for OutcomeBadNet {
    fn from(net: BadNet) -> Self {
        Self {
            p_error: net.p_fail,
            name: net.name,
            contribution: net.contribution,
        }
    }
}

impl From<OutcomeBadNet> for BadNet {
    fn from(net: OutcomeBadNet) -> Self {
        Self {
            p_fail: net.p_error,
            name: net.name,
            contribution: net.contribution,
        }
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct OutcomeNet {
    name: String,
    role: String,
    module: String,
    cell: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    instance: String,
    source: String,
    #[schemars(range(min = 0, max = 1))]
    p_error: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    weight: Option<f64>,
    #[schemars(range(min = 0, max = 1))]
    contribution: f64,
    /// The windows of each outcome that occurs on the net.
    outcomes: ByOutcome<Vec<[f64; 2]>>,
}

impl From<&NetReport> for OutcomeNet {
    fn from(net: &NetReport) -> Self {
        let NetReport {
            name,
            role,
            module,
            cell,
            instance,
            source,
            weight,
            contribution,
            outcomes,
            ..
        } = net.clone();
        Self {
            name,
            role,
            module,
            cell,
            instance,
            source,
            p_error: net.p_fail,
            weight,
            contribution,
            outcomes,
        }
    }
}

impl From<OutcomeNet> for NetReport {
    fn from(net: OutcomeNet) -> Self {
        let errors = net
            .outcomes
            .iter()
            .filter(|(outcome, _)| outcome.is_error());
        let mut windows: Vec<[f64; 2]> = errors.flat_map(|(_, spans)| spans).copied().collect();
        windows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        // The windows of two errors that touch are one window of errors.
        windows.dedup_by(|later, earlier| {
            let touches = earlier[1] == later[0];
            earlier[1] = if touches { later[1] } else { earlier[1] };
            touches
        });
        Self {
            name: net.name,
            role: net.role,
            module: net.module,
            cell: net.cell,
            instance: net.instance,
            source: net.source,
            p_fail: net.p_error,
            weight: net.weight,
            contribution: net.contribution,
            outcomes: net.outcomes,
            windows,
            ..Self::default()
        }
    }
}
