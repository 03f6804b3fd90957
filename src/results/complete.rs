//! Fills in everything in a report that follows from the verdicts.

use super::report::{Estimate, Risk};
use super::{NetReport, Report};
use crate::base::{Femtos, Unit};
use crate::engine::susceptibility::Verdict;
use crate::engine::{Class, Intervals, SiteWindows, wilson};
use crate::sim::{Ticks, Time, TimeBase};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;

/// How the engine's times become a report's.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub tick: Femtos,
    pub unit: Femtos,
    /// From `from` to `until`.
    pub span: Range<Time>,
}

impl Scale {
    /// The intervals of a set, as a report lists them.
    pub(crate) fn listed(&self, set: &Intervals) -> Vec<[f64; 2]> {
        let number = |time: Time| Unit(self.unit).number(TimeBase { tick: self.tick }.femtos(time));
        set.iter()
            .map(|span| [number(span.start), number(span.end)])
            .collect()
    }
}

/// The verdict of one random strike.
pub struct Sample {
    /// The place of its victim among the report's nets.
    pub victim: usize,
    pub verdict: Verdict,
}

/// The femtoseconds in the 10^9 hours that a FIT counts over.
const FIT_FEMTOS: f64 = 3.6e27;

/// Strikes counted by their verdict, each with some weight. Whole numbers are summed before any
/// division, so that simple results come out exact.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub susceptible: f64,
    pub latent: f64,
    /// The sum of the weights of the nets, or of the samples.
    pub weight: f64,
}

impl Tally {
    /// One net that fails in so many ticks, and is latent in none.
    pub(crate) fn of_failures(ticks: f64) -> Self {
        Self {
            susceptible: ticks,
            latent: 0.0,
            weight: 1.0,
        }
    }

    /// The ticks that one net's windows cover.
    fn of_net(windows: &SiteWindows) -> Self {
        Self {
            susceptible: windows.union(Class::is_failure).length().count() as f64,
            latent: windows
                .union(|class| class == Class::Latent)
                .length()
                .count() as f64,
            weight: 1.0,
        }
    }

    fn of_sample(sample: &Sample) -> Self {
        let is = |verdict| f64::from(sample.verdict == verdict);
        Self {
            susceptible: is(Verdict::Susceptible),
            latent: is(Verdict::Latent),
            weight: 1.0,
        }
    }

    fn add(&mut self, other: Self, weight: f64) {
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

impl Report {
    /// Completes an outline. `windows` has one entry for each of its nets.
    pub(crate) fn complete_verdicts(&mut self, windows: &[SiteWindows], scale: &Scale) {
        let list = |(net, windows): (&mut NetReport, &SiteWindows)| {
            net.windows = scale.listed(&windows.union(Class::is_failure));
            net.latent = scale.listed(&windows.union(|class| class == Class::Latent));
            Tally::of_net(windows)
        };
        let tallies: Vec<Tally> = self.nets.par_iter_mut().zip(windows).map(list).collect();
        self.complete_from_tallies(&tallies, scale);
    }

    /// Fills in all figures, from the ticks in which each net fails.
    pub(crate) fn complete_from_tallies(&mut self, tallies: &[Tally], scale: &Scale) {
        let ticks = Ticks::of(&scale.span).count() as f64;
        let mut totals = Totals::default();
        for (net, &tally) in self.nets.iter().zip(tallies) {
            totals.add(tally, net);
        }
        for (net, tally) in self.nets.iter_mut().zip(tallies) {
            net.p_fail = tally.p_fail(ticks);
            net.p_latent = tally.p_latent(ticks);
            net.contribution = totals.share(net.weight() * tally.susceptible);
        }
        self.p_fail = totals.plain.p_fail(ticks);
        self.p_latent = totals.plain.p_latent(ticks);
        self.complete_groups(tallies, totals, ticks);
        self.risk = Risk {
            p_fail: totals.weighted.p_fail(ticks),
            p_latent: totals.weighted.p_latent(ticks),
            half: self.worst_half(tallies, totals),
            ..self.rates(totals.weighted.susceptible / ticks, scale.unit)
        };
    }

    /// The fewest nets that carry half of the failures, worst first.
    fn worst_half(&self, tallies: &[Tally], totals: Totals) -> Vec<String> {
        let nets = self.nets.iter().zip(tallies);
        let mut worst: Vec<_> = nets
            .map(|(net, tally)| (net, net.weight() * tally.susceptible))
            .collect();
        worst.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        let (mut half, mut carried) = (Vec::new(), 0.0);
        for (net, failures) in worst {
            if 2.0 * carried >= totals.weighted.susceptible {
                break;
            }
            half.push(net.name.clone());
            carried += failures;
        }
        half
    }

    /// Completes an outline as an estimate. The report then lists groups, but no nets.
    pub(crate) fn complete_from_samples(&mut self, samples: &[Sample], seed: u64) {
        let mut totals = Totals::default();
        let mut tallies = vec![Tally::default(); self.nets.len()];
        for sample in samples {
            tallies[sample.victim].add(Tally::of_sample(sample), 1.0);
            totals.add(Tally::of_sample(sample), &self.nets[sample.victim]);
        }
        self.complete_groups(&tallies, totals, 1.0);
        let Totals { plain, weighted } = totals;
        let nets = std::mem::take(&mut self.nets);
        let weight: f64 = nets.iter().map(NetReport::weight).sum();
        let unit = Unit::parse(&self.time_unit).unwrap_or_default().0;
        self.p_fail = plain.p_fail(1.0);
        self.p_latent = plain.p_latent(1.0);
        self.risk = Risk {
            p_fail: weighted.p_fail(1.0),
            p_latent: weighted.p_latent(1.0),
            ..self.rates(weighted.p_fail(1.0) * weight, unit)
        };
        self.estimate = Some(Estimate {
            samples: samples.len(),
            seed,
            victims: nets.len(),
            confidence: 0.95,
            p_fail: wilson(self.p_fail, samples.len()),
            p_latent: wilson(self.p_latent, samples.len()),
            outcomes: BTreeMap::new(),
            quick: None,
        });
    }

    /// The figures for each token and each hour. `failures` is the sum over the nets of weight
    /// times P(fail).
    pub(crate) fn rates(&self, failures: f64, unit: Femtos) -> Risk {
        let fit = (self.weighting.as_deref() == Some("rates")).then_some(failures);
        let failures_per_token = fit
            .zip(self.period)
            .map(|(fit, period)| fit * period * unit.get() as f64 / FIT_FEMTOS);
        Risk {
            exposure_per_token: self.period.map(|period| failures * period),
            fit,
            failures_per_token,
            ..Risk::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::wilson;

    #[test]
    fn an_interval_reaches_0_with_no_hit_and_1_with_all() {
        for samples in 1..2000 {
            let ([zero, above], [below, one]) = (wilson(0.0, samples), wilson(1.0, samples));
            assert_eq!([zero, one], [0.0, 1.0], "{samples}");
            assert!(above > 0.0 && below < 1.0, "{samples}");
        }
    }
}
