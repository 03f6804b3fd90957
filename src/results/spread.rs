//! How far the figures of a report move over several runs with other delays and data.

use super::comparison::figures;
use super::{BadNet, FigureRange, Report, Spread};

fn widened([low, high]: [f64; 2], value: f64) -> [f64; 2] {
    [low.min(value), high.max(value)]
}

/// The range of no values.
const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

impl FigureRange {
    fn add(&mut self, value: f64) {
        self.values.push(value);
        [self.low, self.high] = widened([self.low, self.high], value);
        // Rounding could put the mean of equal values beside them.
        let mean = self.values.iter().sum::<f64>() / self.values.len() as f64;
        self.mean = mean.clamp(self.low, self.high);
    }
}

impl Spread {
    /// A spread of no runs yet, with the figures and the nets that the `first` run has.
    pub(crate) fn like(first: &Report) -> Self {
        let figure = |(name, _)| FigureRange {
            name,
            low: EMPTY[0],
            mean: 0.0,
            high: EMPTY[1],
            values: Vec::new(),
        };
        let nets = first.nets.iter().map(|net| BadNet {
            name: net.name.clone(),
            p_fail: EMPTY,
            contribution: EMPTY,
        });
        Self {
            percent: first.model.jitter.map_or(0.0, |drawing| drawing.percent),
            seeds: Vec::new(),
            step: first.model.jitter.map(|drawing| drawing.step),
            figures: figures(first).into_iter().map(figure).collect(),
            bad_nets: (!first.nets.is_empty()).then(|| nets.collect()),
        }
    }

    /// Takes in one run, so that its report need not be kept.
    pub(crate) fn add(&mut self, seed: u64, run: &Report) {
        self.seeds.push(seed);
        let all = figures(run);
        self.figures.retain_mut(|range| {
            let figure = all.iter().find(|(name, _)| *name == range.name);
            let value = figure.and_then(|&(_, value)| value);
            value.inspect(|&value| range.add(value)).is_some()
        });
        let Some(bad_nets) = &mut self.bad_nets else {
            return;
        };
        // The allowance keeps rounding from deciding about nets that are all equally bad.
        let even_share = (1.0 - 1e-9) / run.nets.len() as f64;
        bad_nets.retain_mut(|bad| {
            let Ok(place) = run.nets.binary_search_by(|net| net.name.cmp(&bad.name)) else {
                return false;
            };
            let net = &run.nets[place];
            bad.p_fail = widened(bad.p_fail, net.p_fail);
            bad.contribution = widened(bad.contribution, net.contribution);
            net.contribution >= even_share
        });
        bad_nets.sort_by(|a, b| {
            let by_share = b.contribution[0].total_cmp(&a.contribution[0]);
            by_share.then_with(|| a.name.cmp(&b.name))
        });
    }

    /// The range of the figure with this name.
    pub fn figure(&self, name: &str) -> Option<&FigureRange> {
        self.figures.iter().find(|range| range.name == name)
    }
}
