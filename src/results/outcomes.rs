//! Completes a report with the outcomes of real faults.
//!
//! Such a report is a [`Report`] like any other, in which a failure is an error. So `p_fail` holds
//! P(error), a net's `windows` are those of its errors, and nothing is latent. The sums, weights
//! and rates are shared with `analyze`, and only the words that are written differ.

use super::complete::{Scale, Tally};
use super::report::{Estimate, Risk};
use super::{NetReport, Report};
use crate::engine::{Class, Outcome, SiteWindows, wilson};
use crate::sim::Ticks;
use derive_more::AddAssign;
use std::collections::BTreeMap;

/// A value for each of some outcomes.
pub type ByOutcome<T> = BTreeMap<Outcome, T>;

/// The outcome of one random strike.
pub struct OutcomeSample {
    /// The place of its victim among the report's nets.
    pub victim: usize,
    pub outcome: Option<Outcome>,
}

/// Some samples, and how many of them are errors.
#[derive(Clone, Copy, Default, AddAssign)]
struct Count {
    samples: f64,
    errors: f64,
}

impl Count {
    fn of(sample: &OutcomeSample) -> Self {
        Self {
            samples: 1.0,
            errors: sample.outcome.is_some_and(Outcome::is_error).into(),
        }
    }
}

impl Report {
    /// Completes an outline. `windows` has one entry for each of its nets.
    pub(crate) fn complete_outcomes(&mut self, windows: &[SiteWindows], scale: &Scale) {
        let mut tallies = Vec::new();
        for (net, windows) in self.nets.iter_mut().zip(windows) {
            let errors = windows.union(Class::is_failure);
            tallies.push(Tally::of_failures(errors.length().count() as f64));
            net.windows = scale.listed(&errors);
            let all = Outcome::ALL.map(|outcome| {
                (
                    outcome,
                    scale.listed(&windows.union(|class| class == Class::Outcome(outcome))),
                )
            });
            net.outcomes = all
                .into_iter()
                .filter(|(_, spans)| !spans.is_empty())
                .collect();
        }
        let strikes = Ticks::of(&scale.span).count() as f64 * self.nets.len() as f64;
        let share = |outcome| {
            let ticks = windows.iter().map(|net| {
                net.union(|class| class == Class::Outcome(outcome))
                    .length()
                    .count() as f64
            });
            (outcome, ticks.sum::<f64>() / strikes)
        };
        self.outcomes = Some(Outcome::ALL.map(share).into());
        self.complete_from_tallies(&tallies, scale);
    }

    /// Completes an outline as an estimate. The `samples` were drawn evenly from the candidates, of
    /// which each net has so many `ticks`. No other strike has an outcome. The nets get figures, but no windows.
    pub(crate) fn complete_from_outcome_samples(
        &mut self,
        samples: &[OutcomeSample],
        ticks: &[f64],
        seed: u64,
        scale: &Scale,
    ) {
        let drawn = samples.len().max(1) as f64;
        let population: f64 = ticks.iter().sum();
        let mut counts = vec![Count::default(); self.nets.len()];
        for sample in samples {
            counts[sample.victim] += Count::of(sample);
        }
        // Letting each sample stand for an equal share of the candidates gives the totals with no bias.
        let unbiased = |count: &Count| Tally::of_failures(count.errors * population / drawn);
        self.complete_from_tallies(&Vec::from_iter(counts.iter().map(unbiased)), scale);
        self.nets
            .iter_mut()
            .for_each(|net| net.sampled = Some(net.p_fail));
        let (p_error, risk) = (self.p_fail, self.risk.clone());
        self.complete_from_tallies(&self.tallies_of_nets(&counts, ticks), scale);
        self.p_fail = p_error;
        self.risk = Risk {
            half: std::mem::take(&mut self.risk.half),
            ..risk
        };

        let covered = population / (Ticks::of(&scale.span).count() as f64 * self.nets.len() as f64);
        let interval =
            |hits: f64| wilson(hits / drawn, samples.len().max(1)).map(|bound| bound * covered);
        let hits = |outcome| {
            samples
                .iter()
                .filter(|sample| sample.outcome == Some(outcome))
                .count() as f64
        };
        self.outcomes = Some(
            Outcome::ALL
                .map(|outcome| (outcome, hits(outcome) / drawn * covered))
                .into(),
        );
        self.estimate = Some(Estimate {
            samples: samples.len(),
            seed,
            victims: self.nets.len(),
            confidence: 0.95,
            p_fail: interval(counts.iter().map(|count| count.errors).sum()),
            p_latent: [0.0; 2],
            quick: None,
            outcomes: Outcome::ALL
                .map(|outcome| (outcome, interval(hits(outcome))))
                .into(),
        });
    }

    /// Estimates each net's errors. Most nets have too few samples to go by alone, so each gets one
    /// more, which is an error as often as the samples of its role are.
    fn tallies_of_nets(&self, counts: &[Count], ticks: &[f64]) -> Vec<Tally> {
        let mut roles: BTreeMap<&str, Count> = BTreeMap::new();
        for (net, &count) in self.nets.iter().zip(counts) {
            *roles.entry(&net.role).or_default() += count;
        }
        let tally = |((net, count), ticks): ((&NetReport, &Count), &f64)| {
            let role = roles[net.role.as_str()];
            let usual = role.errors / role.samples.max(1.0);
            Tally::of_failures(ticks * (count.errors + usual) / (count.samples + 1.0))
        };
        self.nets.iter().zip(counts).zip(ticks).map(tally).collect()
    }

    /// Whether `qdiscope outcomes` made this report. Its `p_fail` is then P(error), its windows are
    /// those of errors, and its exposure per token is the errors per token.
    pub fn is_of_outcomes(&self) -> bool {
        self.outcomes.is_some()
    }

    /// The share of all strikes that have an outcome. It is 0 in a report of `analyze`.
    pub fn share_of(&self, outcome: Outcome) -> f64 {
        let share = self
            .outcomes
            .as_ref()
            .and_then(|shares| shares.get(&outcome));
        share.copied().unwrap_or(0.0)
    }

    /// What `p_fail` is called in text.
    pub(crate) fn probability_name(&self) -> &'static str {
        if self.is_of_outcomes() {
            "P(error)"
        } else {
            "P(fail)"
        }
    }
}

impl NetReport {
    /// Its P(error) times its weight. For an estimate that is from the net's own samples alone, which
    /// is rough, but adds up over many nets without a bias.
    pub(crate) fn unbiased_errors(&self) -> f64 {
        self.sampled.unwrap_or(self.p_fail) * self.weight()
    }

    /// The intervals `[start, end)` in which a strike on this net has an outcome.
    pub fn windows_of(&self, outcome: Outcome) -> &[[f64; 2]] {
        self.outcomes.get(&outcome).map_or(&[], Vec::as_slice)
    }
}
