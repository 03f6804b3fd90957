//! Completes a report from random strikes.

use super::groups::groups;
use super::tally::{Tally, Totals};
use super::{Estimate, NetReport, Report, Risk, Scale};
use crate::engine::{Class, wilson};
use std::collections::BTreeMap;

/// The class of one random strike.
pub struct Sample {
    /// The place of its victim among the report's nets.
    pub site: usize,
    pub class: Option<Class>,
}

/// Some trials, and how many of them were hits.
#[derive(Clone, Copy, Default, derive_more::AddAssign)]
pub struct Count {
    pub trials: f64,
    pub hits: f64,
}

impl Count {
    pub fn rate(self) -> f64 {
        self.hits / self.trials.max(1.0)
    }

    /// With so many further `trials` at the `usual` rate. Most nets have too few of their own to go by.
    pub fn leaning_on(mut self, usual: f64, trials: f64) -> Self {
        self += Self {
            trials,
            hits: usual * trials,
        };
        self
    }
}

impl Report {
    /// Completes an outline as an estimate. The `samples` were drawn evenly from all strikes, or from
    /// the only ones that can have a class, if each net has so many `candidates`.
    pub(crate) fn complete_from_samples(
        &mut self,
        samples: &[Sample],
        candidates: Option<&[f64]>,
        seed: u64,
        scale: &Scale,
    ) {
        let (drawn, victims) = (samples.len().max(1), self.nets.len());
        let covered = candidates.map_or(1.0, |ticks| {
            ticks.iter().sum::<f64>() / (scale.ticks() * victims as f64)
        });
        let share = |wanted: &dyn Fn(Class) -> bool| {
            samples
                .iter()
                .filter(|sample| sample.class.is_some_and(wanted))
                .count() as f64
                / drawn as f64
        };
        let interval = |share: f64| wilson(share, drawn).map(|bound| bound * covered);
        let of_outcome = |outcome| {
            (
                outcome,
                interval(share(&|class| class == Class::Outcome(outcome))),
            )
        };
        let latent = self
            .has_class(Class::Latent)
            .then(|| interval(share(&|class| class == Class::Latent)));
        self.estimate = Some(Estimate {
            samples: samples.len(),
            seed,
            victims,
            confidence: 0.95,
            p_fail: interval(share(&Class::is_failure)),
            p_latent: latent.unwrap_or_default(),
            outcomes: self.breakdown().into_iter().map(of_outcome).collect(),
            quick: None,
        });
        self.complete_breakdown(|wanted| share(&|class| class == wanted) * covered);
        match candidates {
            Some(ticks) => self.estimate_nets(samples, ticks, scale),
            None => self.estimate_groups(samples, scale),
        }
    }

    /// Nothing else is known of a net, so the report lists groups, but no nets.
    fn estimate_groups(&mut self, samples: &[Sample], scale: &Scale) {
        let nets = std::mem::take(&mut self.nets);
        let (mut totals, mut tallies) = (Totals::default(), vec![Tally::default(); nets.len()]);
        for &Sample { site, class } in samples {
            let tally = Tally::new(
                class.is_some_and(Class::is_failure).into(),
                (class == Some(Class::Latent)).into(),
            );
            tallies[site].add(tally, 1.0);
            totals.add(tally, &nets[site]);
        }
        self.groups = groups(&self.top, &nets, &tallies, totals, 1.0);
        let Totals { plain, weighted } = totals;
        let weight: f64 = nets.iter().map(NetReport::weight).sum();
        (self.p_fail, self.p_latent) = (plain.p_fail(1.0), plain.p_latent(1.0));
        self.risk = Risk {
            p_fail: weighted.p_fail(1.0),
            p_latent: weighted.p_latent(1.0),
            ..self.rates(weighted.p_fail(1.0) * weight, scale.unit)
        };
    }

    /// Each net gets a figure from the `ticks` of its candidates and the rate of its samples, but no windows.
    fn estimate_nets(&mut self, samples: &[Sample], ticks: &[f64], scale: &Scale) {
        let mut counts = vec![Count::default(); self.nets.len()];
        for sample in samples {
            counts[sample.site] += Count {
                trials: 1.0,
                hits: sample.class.is_some_and(Class::is_failure).into(),
            };
        }
        // Letting each sample stand for an equal share of the candidates gives the totals with no bias.
        let (population, drawn) = (ticks.iter().sum::<f64>(), samples.len().max(1) as f64);
        let unbiased = |count: &Count| Tally::new(count.hits * population / drawn, 0.0);
        self.complete_from_tallies(&Vec::from_iter(counts.iter().map(unbiased)), scale);
        self.nets
            .iter_mut()
            .for_each(|net| net.sampled = Some(net.p_fail));
        let (p_fail, risk) = (self.p_fail, self.risk.clone());

        let mut roles: BTreeMap<&str, Count> = BTreeMap::new();
        for (net, &count) in self.nets.iter().zip(&counts) {
            *roles.entry(&net.role).or_default() += count;
        }
        let tally = |((net, count), ticks): ((&NetReport, &Count), &f64)| {
            let count = count.leaning_on(roles[net.role.as_str()].rate(), 1.0);
            Tally::new(ticks * count.hits / count.trials, 0.0)
        };
        let tallies = Vec::from_iter(self.nets.iter().zip(&counts).zip(ticks).map(tally));
        self.complete_from_tallies(&tallies, scale);
        self.p_fail = p_fail;
        self.risk = Risk {
            half: std::mem::take(&mut self.risk.half),
            ..risk
        };
    }
}
