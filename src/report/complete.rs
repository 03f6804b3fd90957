//! Fills in everything in a report that follows from the verdicts.

use super::{Estimate, Group, NetReport, Report, Risk};
use crate::analysis::{Intervals, Verdict, Windows};
use crate::base::{Femtos, Unit};
use crate::sim::{Clock, Ticks, Time};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;

/// How the engine's times become a report's.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub tick: Femtos,
    pub unit: Femtos,
    pub span: Range<Time>,
}

/// The femtoseconds in the 10^9 hours that a FIT counts over.
const FIT_FEMTOS: f64 = 3.6e27;

impl Report {
    /// `windows` has one entry for each net.
    pub(crate) fn complete(&mut self, windows: &[Windows], scale: Scale) {
        let number = |time: Time| Unit(scale.unit).number(Clock { tick: scale.tick }.femtos(time));
        let listed = |set: &Intervals| {
            set.iter()
                .map(|span| [number(span.start), number(span.end)])
                .collect()
        };
        let length = |set: &Intervals| {
            set.iter()
                .map(|span| Ticks::of(&span).count() as f64)
                .sum::<f64>()
                + 0.0
        };
        let whole = Ticks::of(&scale.span).count() as f64;
        let fill = |(net, windows): (&mut NetReport, &Windows)| {
            let lengths = [length(&windows.susceptible), length(&windows.latent)];
            (net.windows, net.latent) = (listed(&windows.susceptible), listed(&windows.latent));
            [net.p_fail, net.p_latent] = lengths.map(|length| length / whole);
            lengths
        };
        let lengths: Vec<[f64; 2]> = self.nets.par_iter_mut().zip(windows).map(fill).collect();
        // Whole numbers are summed before any division, so that simple results come out exact.
        let weight = |net: usize| self.nets[net].weight.unwrap_or(1.0);
        let mean = |nets: &[usize], kind: usize, weight: &dyn Fn(usize) -> f64| {
            nets.iter()
                .map(|&net| weight(net) * lengths[net][kind])
                .sum::<f64>()
                / (whole * nets.iter().map(|&net| weight(net)).sum::<f64>())
        };
        let all: Vec<usize> = (0..self.nets.len()).collect();
        let failures = |net: usize| weight(net) * lengths[net][0];
        let total: f64 = all.iter().map(|&net| failures(net)).sum();
        let share = |failures: f64| if total > 0.0 { failures / total } else { 0.0 };
        let groups = |key: fn(&NetReport) -> &str| {
            let mut members: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
            all.iter()
                .for_each(|&net| members.entry(key(&self.nets[net])).or_default().push(net));
            let group = |(name, nets): (&str, Vec<usize>)| Group {
                name: name.into(),
                nets: nets.len(),
                p_fail: mean(&nets, 0, &|_| 1.0),
                p_latent: mean(&nets, 1, &|_| 1.0),
                contribution: share(nets.iter().map(|&net| failures(net)).sum()),
            };
            let mut groups: Vec<Group> = members.into_iter().map(group).collect();
            groups.sort_by(|a, b| b.contribution.total_cmp(&a.contribution));
            groups
        };
        let (roles, modules) = (groups(|net| &net.role), groups(|net| &net.module));
        let mut worst = all.clone();
        worst.sort_by(|&a, &b| failures(b).total_cmp(&failures(a)));
        let mut carried = 0.0;
        let half = worst
            .into_iter()
            .take_while(|&net| (2.0 * carried < total, carried += failures(net)).0)
            .map(|net| self.nets[net].name.clone())
            .collect();
        let risk = Risk {
            p_fail: mean(&all, 0, &weight),
            p_latent: mean(&all, 1, &weight),
            half,
            ..self.rates(total / whole, scale.unit)
        };
        let contributions: Vec<f64> = all.iter().map(|&net| share(failures(net))).collect();
        [self.p_fail, self.p_latent] = [0, 1].map(|kind| mean(&all, kind, &|_| 1.0));
        (self.roles, self.modules, self.risk) = (roles, modules, risk);
        self.nets
            .iter_mut()
            .zip(contributions)
            .for_each(|(net, contribution)| net.contribution = contribution);
    }

    /// From each sampled strike's net and verdict. The report then lists no nets.
    pub(crate) fn complete_from_samples(&mut self, samples: &[(usize, Verdict)], seed: u64) {
        let weight = |net: usize| self.nets[net].weight.unwrap_or(1.0);
        let share = |verdict, weight: &dyn Fn(usize) -> f64| {
            let total: f64 = samples.iter().map(|sample| weight(sample.0)).sum();
            (samples
                .iter()
                .filter(|sample| sample.1 == verdict)
                .map(|sample| weight(sample.0))
                .sum::<f64>()
                + 0.0)
                / total.max(f64::MIN_POSITIVE)
        };
        let verdicts = [Verdict::Susceptible, Verdict::Latent];
        let ([p_fail, p_latent], weighted) = (
            verdicts.map(|v| share(v, &|_| 1.0)),
            verdicts.map(|v| share(v, &weight)),
        );
        let unit = Unit::parse(&self.time_unit).unwrap_or_default().0;
        let rates = self.rates(
            weighted[0] * (0..self.nets.len()).map(weight).sum::<f64>(),
            unit,
        );
        self.risk = Risk {
            p_fail: weighted[0],
            p_latent: weighted[1],
            ..rates
        };
        (self.p_fail, self.p_latent) = (p_fail, p_latent);
        let (samples, victims) = (samples.len(), std::mem::take(&mut self.nets).len());
        self.estimate = Some(Estimate {
            samples,
            seed,
            victims,
            confidence: 0.95,
            p_fail: wilson(p_fail, samples),
            p_latent: wilson(p_latent, samples),
        });
    }

    /// `failures` is the sum over the nets of weight times P(fail).
    fn rates(&self, failures: f64, unit: Femtos) -> Risk {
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

/// Wilson's 95% interval for a share seen in `samples` trials.
fn wilson(share: f64, samples: usize) -> [f64; 2] {
    let (z, n) = (1.959_963_984_540_054_f64, samples as f64);
    let spread = z * (share * (1.0 - share) / n + z * z / (4.0 * n * n)).sqrt();
    [-spread, spread]
        .map(|spread| ((share + z * z / (2.0 * n) + spread) / (1.0 + z * z / n)).clamp(0.0, 1.0))
}
