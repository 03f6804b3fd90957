//! Fills in everything in a report that follows from the windows.

use super::groups::groups;
use super::tally::{Tally, Totals};
use super::{NetReport, Report, Risk};
use crate::base::{Femtos, Unit};
use crate::engine::{Class, Intervals, SiteWindows};
use crate::fault::Weighting;
use crate::sim::{Ticks, Time, TimeBase};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The windows of each site, in the order of the report's nets.
pub type Findings = Vec<SiteWindows>;

/// How the engine's times become a report's.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub tick: Femtos,
    pub unit: Femtos,
    /// From `from` to `until`.
    pub span: Range<Time>,
}

impl Scale {
    /// How many strikes there are on each net.
    pub fn ticks(&self) -> f64 {
        Ticks::of(&self.span).count() as f64
    }

    /// The intervals of a set, as a report lists them.
    pub(crate) fn listed(&self, set: &Intervals) -> Vec<[f64; 2]> {
        let number = |time: Time| Unit(self.unit).number(TimeBase { tick: self.tick }.femtos(time));
        set.iter()
            .map(|span| [number(span.start), number(span.end)])
            .collect()
    }
}

/// The femtoseconds in the 10^9 hours that a FIT counts over.
const FIT_FEMTOS: f64 = 3.6e27;

impl Report {
    /// Completes an outline. `windows` has one entry for each of its nets.
    pub(crate) fn complete(&mut self, windows: &[SiteWindows], scale: &Scale) {
        let ticks = |set: Option<&Intervals>| set.map_or(0.0, |set| set.length().count() as f64);
        let list = |(net, site): (&mut NetReport, &SiteWindows)| {
            let (failures, latent) = (site.failures(), site.of(Class::Latent));
            net.windows = scale.listed(&failures);
            net.latent = latent.map(|set| scale.listed(set)).unwrap_or_default();
            let outcomes = site
                .iter()
                .filter_map(|(class, set)| Some((class.outcome()?, scale.listed(set))));
            net.outcomes = outcomes.filter(|(_, spans)| !spans.is_empty()).collect();
            Tally::new(ticks(Some(&failures)), ticks(latent))
        };
        let tallies: Vec<Tally> = self.nets.par_iter_mut().zip(windows).map(list).collect();
        let strikes = scale.ticks() * windows.len() as f64;
        self.complete_breakdown(|class| {
            windows
                .iter()
                .map(|site| ticks(site.of(class)))
                .sum::<f64>()
                / strikes
        });
        self.complete_from_tallies(&tallies, scale);
    }

    pub(crate) fn complete_breakdown(&mut self, share: impl Fn(Class) -> f64) {
        let shares = self
            .breakdown()
            .into_iter()
            .map(|outcome| (outcome, share(Class::Outcome(outcome))));
        self.outcomes
            .iter_mut()
            .for_each(|outcomes| outcomes.extend(shares.clone()));
    }

    /// Fills in all figures, from the ticks in which each net fails.
    pub(crate) fn complete_from_tallies(&mut self, tallies: &[Tally], scale: &Scale) {
        let ticks = scale.ticks();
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
        self.groups = groups(&self.top, &self.nets, tallies, totals, ticks);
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

    /// The figures for each token and each hour. `failures` is the sum over the nets of weight
    /// times P(fail).
    pub(crate) fn rates(&self, failures: f64, unit: Femtos) -> Risk {
        let fit = (self.weighting == Some(Weighting::Rates)).then_some(failures);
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
