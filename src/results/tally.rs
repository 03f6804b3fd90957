//! Counts of strikes, with and without the weights of their nets.

use super::NetReport;

/// Strikes counted by whether they fail or are latent, each with some weight. Whole numbers are summed before any
/// division, so that simple results come out exact.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub susceptible: f64,
    pub latent: f64,
    /// The sum of the weights of the nets, or of the samples.
    pub weight: f64,
}

impl Tally {
    /// One net that fails in so many ticks and is latent in so many, or one sample.
    pub fn new(susceptible: f64, latent: f64) -> Self {
        Self {
            susceptible,
            latent,
            weight: 1.0,
        }
    }

    pub fn add(&mut self, other: Self, weight: f64) {
        self.susceptible += weight * other.susceptible;
        self.latent += weight * other.latent;
        self.weight += weight * other.weight;
    }

    /// P(fail), if each unit of weight stands for so many `strikes`.
    pub fn p_fail(self, strikes: f64) -> f64 {
        self.susceptible / (strikes * self.weight).max(f64::MIN_POSITIVE)
    }

    pub fn p_latent(self, strikes: f64) -> f64 {
        self.latent / (strikes * self.weight).max(f64::MIN_POSITIVE)
    }
}

/// The sum of some tallies, both without and with the user's weights.
#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    pub plain: Tally,
    pub weighted: Tally,
}

impl Totals {
    pub fn add(&mut self, tally: Tally, net: &NetReport) {
        self.plain.add(tally, 1.0);
        self.weighted.add(tally, net.weight());
    }

    /// The share of all failures that some weighted susceptible time makes up.
    pub fn share(self, failures: f64) -> f64 {
        let all = self.weighted.susceptible;
        if all > 0.0 { failures / all } else { 0.0 }
    }
}
