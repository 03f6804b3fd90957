//! The part of a report that is about varied delays.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How the delays of one chip were drawn.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Drawing {
    pub percent: f64,
    pub seed: u64,
    /// Every delay moved by a multiple of this time.
    pub step: f64,
}

/// What several runs with jitter found. [`Design::runs`](crate::Design::runs) makes them.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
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
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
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
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct BadNet {
    /// Its hierarchical name.
    pub name: String,
    /// Its lowest and its highest P(fail), or for outcomes P(error).
    pub p_fail: [f64; 2],
    /// Its lowest and its highest share of all failures.
    pub contribution: [f64; 2],
}
