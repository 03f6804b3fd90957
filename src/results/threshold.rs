//! Whether a report or a comparison is within what the user allows.

use super::{Comparison, Report, Terms};

/// The answer to that.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Judgement {
    /// Whether the figure is above its limit.
    pub is_exceeded: bool,
    /// By how much it is, or why the answer is in doubt, in words.
    pub notes: Vec<String>,
}

impl Report {
    /// Compares P(fail) or P(error) with a `threshold`, as `--fail-above` does. With weights the
    /// weighted figure counts, and of several runs the worst.
    pub fn judge(&self, threshold: f64) -> Judgement {
        let (figure, run) = match self.worst_run() {
            Some((seed, figure)) if figure > self.risk.p_fail => {
                (figure, format!(" with seed {seed}"))
            }
            _ => (self.risk.p_fail, String::new()),
        };
        let doubt = self
            .quick_interval()
            .filter(|&[low, high]| (low..high).contains(&threshold));
        let mut notes = Vec::from_iter(doubt.map(|[low, high]| format!(
            "the threshold of {threshold} is within the estimate's interval, {low:.4} to {high:.4}, so an exact run may decide otherwise"
        )));
        let is_exceeded = figure > threshold;
        let estimated = self.estimate.as_ref().map_or("", |_| "estimated ");
        let (weighted, name) = (
            self.weighting.map_or("", |_| "weighted "),
            self.terms().probability,
        );
        notes.extend(is_exceeded.then(|| format!("{estimated}{weighted}{name} is {figure}{run}, which is above the threshold of {threshold}")));
        Judgement { is_exceeded, notes }
    }

    /// The seed of the run with the highest figure, and that figure.
    fn worst_run(&self) -> Option<(u64, f64)> {
        let (spread, weighted) = (
            self.spread.as_ref()?,
            self.weighting.map_or("", |_| "weighted "),
        );
        let range = spread.figure(&format!("{weighted}{}", self.terms().key))?;
        let runs = spread
            .seeds
            .iter()
            .copied()
            .zip(range.values.iter().copied());
        runs.max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl Comparison {
    /// Compares the rise of P(fail) or P(error) with a `margin`, as `qdiscope diff --margin` does.
    pub fn judge(&self, margin: f64) -> Judgement {
        // The allowance keeps rounding from deciding a rise that is exactly the margin.
        let is_exceeded = self.worse_by > margin + 1e-12;
        let estimated = self.estimate.as_ref().map_or("", |_| "estimated ");
        let (name, rise) = (Terms::of(self.question).probability, self.worse_by);
        let note = || {
            format!(
                "{estimated}{name} rose by {rise:.6}, which is more than the margin of {margin}"
            )
        };
        Judgement {
            is_exceeded,
            notes: Vec::from_iter(is_exceeded.then(note)),
        }
    }
}
