//! The sums over all windows, and their exact slope to one side, which takes an analysis of its own.

use super::chains::Delay;
use super::nudged::{FINEST_WITH_RACES, Halt, Nudged, Nudges, Sets};
use super::subject::Subject;
use crate::engine::{Cancelled, Intervals, Progress};
use crate::sim::Ticks;
use derive_more::{Add, AddAssign, Sub, Sum};

/// Lengths in ticks, or their slopes. Each window counts by the weight of its victim.
#[derive(Clone, Copy, Debug, Default, PartialEq, Add, AddAssign, Sub, Sum)]
pub struct Figures {
    /// Of all windows.
    pub length: f64,
    /// Of their parts between the first token and the last.
    pub between_tokens: f64,
    pub silent: f64,
    pub silent_between_tokens: f64,
    /// The time between those two tokens.
    pub tokens_take: f64,
}

impl Figures {
    fn from_array(
        [
            length,
            between_tokens,
            silent,
            silent_between_tokens,
            tokens_take,
        ]: [f64; 5],
    ) -> Self {
        Self {
            length,
            between_tokens,
            silent,
            silent_between_tokens,
            tokens_take,
        }
    }

    fn to_array(self) -> [f64; 5] {
        [
            self.length,
            self.between_tokens,
            self.silent,
            self.silent_between_tokens,
            self.tokens_take,
        ]
    }

    pub fn map(self, each: impl Fn(f64) -> f64) -> Self {
        Self::from_array(self.to_array().map(each))
    }

    pub fn times(self, factor: f64) -> Self {
        self.map(|figure| figure * factor)
    }

    /// Whether they differ by no more than weights are rounded.
    pub fn is_like(self, other: Self) -> bool {
        let size = self
            .to_array()
            .into_iter()
            .chain(other.to_array())
            .map(f64::abs)
            .fold(0.0, f64::max);
        (self - other)
            .to_array()
            .iter()
            .all(|gap| gap.abs() <= 1e-10 * size)
    }
}

/// How the figures change when some delays move a little to one side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Side {
    /// For each tick by which those delays are longer.
    pub slope: Figures,
    /// At once, by however little they move.
    pub jump: Figures,
}

/// The subject's own figures.
pub struct Baseline<'a> {
    pub(super) subject: &'a Subject<'a>,
    /// Each site's weight and its lengths. The time of the tokens comes last, as if it were a site.
    rows: Vec<(f64, Figures)>,
    pub windows: usize,
}

/// A change of less than half a tick is no jump. With fewer nudges than this in a tick, a slope could be as large.
const FEWEST_FOR_JUMPS: i64 = 4096;

impl Nudged<'_> {
    /// In the ticks of the subject.
    pub(super) fn figures(&self, windows: &[Vec<Sets>]) -> Figures {
        weighted(&self.rows(windows)).times(1.0 / self.fineness as f64)
    }

    fn rows(&self, windows: &[Vec<Sets>]) -> Vec<(f64, Figures)> {
        let tokens = self
            .arrivals
            .map(|[first, last]| first.0..last.0)
            .unwrap_or_default();
        let length = |set: &Intervals| set.length().count() as f64;
        let between = |set: &Intervals| {
            set.within(tokens.clone())
                .map(|part| Ticks::of(&part))
                .sum::<Ticks>()
                .count() as f64
        };
        let of_site = |[all, silent]: &Sets| {
            Figures::from_array([
                length(all),
                between(all),
                length(silent),
                between(silent),
                0.0,
            ])
        };
        let weights = self
            .subject
            .parts
            .iter()
            .flat_map(|part| part.weights.iter().copied());
        let of_tokens = Figures {
            tokens_take: Ticks::of(&tokens).count() as f64,
            ..Figures::default()
        };
        weights
            .zip(windows.iter().flatten().map(of_site))
            .chain([(1.0, of_tokens)])
            .collect()
    }
}

impl<'a> Baseline<'a> {
    /// `None` if the subject's fault-free run is wrong.
    pub fn new(subject: &'a Subject<'a>, progress: Progress) -> Result<Option<Self>, Cancelled> {
        unless_broken(
            Nudged::new(subject, 1, &Nudges::default()).and_then(|plain| {
                let windows = plain.windows(progress)?;
                Ok(Self {
                    subject,
                    rows: plain.rows(&windows),
                    windows: windows
                        .iter()
                        .flatten()
                        .map(|[all, _]| all.iter().count())
                        .sum(),
                })
            }),
        )
    }

    pub fn figures(&self) -> Figures {
        weighted(&self.rows)
    }

    /// How much the figures of a `nudged` subject differ: by fine ticks as the slope, and by whole ones as the jump.
    /// No delay was nudged by more than a `step`.
    pub(super) fn change_in(&self, nudged: &Nudged, windows: &[Vec<Sets>], step: i64) -> Side {
        let (fineness, tells_jumps) = (
            nudged.fineness as f64,
            nudged.fineness / step >= FEWEST_FOR_JUMPS,
        );
        let whole = |change: f64| {
            if tells_jumps {
                (change / fineness).round()
            } else {
                0.0
            }
        };
        let (mut slope, mut jump) = Default::default();
        for (&(weight, old), (_, new)) in self.rows.iter().zip(nudged.rows(windows)) {
            let change = new - old.times(fineness);
            jump += change.map(whole).times(weight);
            slope += (change - change.map(whole).times(fineness)).times(weight);
        }
        Side { slope, jump }
    }

    /// What happens when some delays grow together, each by so many steps, or else shrink. `None` if the circuit then stops working,
    /// or has an input race while the steps differ.
    pub fn side(
        &self,
        steps: &[(Delay, i64)],
        grow: bool,
        progress: Progress,
    ) -> Result<Option<Side>, Cancelled> {
        let (sign, longest) = (
            if grow { 1 } else { -1 },
            steps.iter().map(|step| step.1).max(),
        );
        let nudges = steps
            .iter()
            .map(|&(delay, steps)| (delay, sign * steps))
            .collect();
        let change = |fineness: i64| {
            let nudged = Nudged::new(self.subject, fineness, &nudges)?;
            Ok(self.change_in(&nudged, &nudged.windows(progress)?, longest.unwrap_or(1)))
        };
        let change = change(self.subject.fineness()).or_else(|halt| match (halt, longest) {
            // With so few fine ticks a jump looks like a slope, but it doubles with them.
            (Halt::Races, Some(1)) => {
                let (half, whole) = (
                    change(FINEST_WITH_RACES / 2)?.slope,
                    change(FINEST_WITH_RACES)?.slope,
                );
                let jump = (whole - half).times(2.0 / FINEST_WITH_RACES as f64);
                Ok(Side {
                    slope: half + half - whole,
                    jump: if whole.is_like(half) {
                        Figures::default()
                    } else {
                        jump
                    },
                })
            }
            _ => Err(halt),
        });
        unless_broken(change.map(|change| Side {
            slope: change.slope.times(sign as f64),
            ..change
        }))
    }
}

pub(super) fn unless_broken<T>(result: Result<T, Halt>) -> Result<Option<T>, Cancelled> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Halt::Breaks | Halt::Races) => Ok(None),
        Err(Halt::Cancelled) => Err(Cancelled),
    }
}

fn weighted(rows: &[(f64, Figures)]) -> Figures {
    rows.iter()
        .map(|&(weight, figures)| figures.times(weight))
        .sum()
}
