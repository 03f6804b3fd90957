//! Which strikes are to be followed, and what is said about them.

use super::bench::Bench;
use super::reference::Reference;
use crate::base::rules::Net;
use crate::engine::susceptibility::Intervals;
use crate::sim::Time;
use std::ops::Range;

use super::kinds::{Fault, Outcome};

/// Which strikes to follow, beside which fault-free run.
#[derive(Clone)]
pub struct Campaign<'a> {
    pub bench: &'a Bench<'a>,
    pub reference: &'a Reference,
    pub victims: &'a [Net],
    pub fault: Fault,
    /// Each victim is struck in each tick of this span.
    pub span: Range<Time>,
}

impl Campaign<'_> {
    /// The outcome of a run whose monitored nets differ, and that has neither an error nor a deadlock.
    pub fn mere_difference(&self) -> Outcome {
        if self.bench.is_all_judged && self.bench.lane_that_cannot_count().is_none() {
            Outcome::Timing
        } else {
            Outcome::Differs
        }
    }
}

/// The times at which strikes on one victim have each outcome.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OutcomeWindows([Intervals; Outcome::ALL.len()]);

impl OutcomeWindows {
    /// From stretches of strikes in order of time, each with its outcome if it has one.
    pub fn new(stretches: impl DoubleEndedIterator<Item = (Range<Time>, Option<Outcome>)>) -> Self {
        let mut windows = Self::default();
        for (span, outcome) in stretches.rev() {
            if let Some(outcome) = outcome {
                windows.0[outcome as usize].insert(span);
            }
        }
        windows
    }

    /// From the windows of each outcome, in the order of [`Outcome::ALL`].
    pub fn from_sets(sets: [Intervals; Outcome::ALL.len()]) -> Self {
        let mut windows = Self::default();
        for (outcome, set) in Outcome::ALL.into_iter().zip(sets) {
            windows.0[outcome as usize] = set;
        }
        windows
    }

    pub fn of(&self, outcome: Outcome) -> &Intervals {
        &self.0[outcome as usize]
    }

    /// The strikes whose outcome is an error.
    pub fn errors(&self) -> Intervals {
        let errors = Outcome::ALL
            .into_iter()
            .filter(|outcome| outcome.is_error());
        let mut spans: Vec<Range<Time>> = errors.flat_map(|error| self.of(error).iter()).collect();
        spans.sort_unstable_by_key(|span| std::cmp::Reverse(span.start));
        Intervals::from_iter(spans)
    }
}
