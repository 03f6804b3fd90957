//! Dominance, worked backwards. More X is never milder, so a strike ends badly if it holds some net
//! at X as long as a known mark of that net asks. Each mark gives marks of the inputs of its gate,
//! without any simulation. What this misses takes X on two nets at once.

use super::marks::{Mark, Marks};
use super::overlay::Foresight;
use super::timeline::Timelines;
use crate::analysis::{Campaign, Fault, Verdict};
use crate::base::ti_vec;
use crate::rules::{Net, PerNet, Trit};
use crate::sim::{Reader, Time};
use std::collections::BinaryHeap;
use std::ops::Range;

/// Faults known to be at least as bad as `verdict`, within `span`.
pub struct KnownFailures<'a> {
    pub timelines: &'a Timelines<'a>,
    pub verdict: Verdict,
    span: Range<Time>,
    /// For each net, the X on it that is.
    pub glitch: PerNet<Marks>,
    /// For each gate: diverging before a mark's end, and having no action from its start or before.
    pub upset: PerNet<Marks>,
    /// What is known after `span`.
    later: Option<&'a KnownFailures<'a>>,
    /// Glitches that are worse, and so of no interest here.
    worse: Option<&'a KnownFailures<'a>>,
    /// The ends of new windows, which are followed latest first so that their pieces have merged.
    queue: BinaryHeap<(Time, Net)>,
    cursors: PerNet<usize>,
}

impl<'a> KnownFailures<'a> {
    fn empty(timelines: &'a Timelines<'a>, verdict: Verdict, span: Range<Time>) -> Self {
        let sets = ti_vec![Marks::default(); timelines.circuit.len()];
        let cursors = timelines
            .circuit
            .nets()
            .map(|gate| timelines.find(gate, span.end))
            .collect();
        Self {
            timelines,
            verdict,
            span,
            glitch: sets.clone(),
            upset: sets,
            later: None,
            worse: None,
            queue: BinaryHeap::new(),
            cursors,
        }
    }

    /// Everything that follows from X on a monitored net being a failure.
    pub fn of_failure(campaign: &Campaign, timelines: &'a Timelines<'a>) -> Self {
        let mut known = Self::empty(
            timelines,
            Verdict::Susceptible,
            campaign.span.start..campaign.end,
        );
        for gate in campaign
            .circuit
            .nets()
            .filter(|&gate| campaign.monitored[gate])
        {
            known.add_upsets(gate, known.span.clone());
        }
        known.follow();
        known
    }

    /// Everything from `from` on that follows from X at the end being latent.
    pub fn of_lasting(campaign: &Campaign, failure: &'a KnownFailures<'a>, from: Time) -> Self {
        let mut known = Self {
            worse: Some(failure),
            ..Self::empty(failure.timelines, Verdict::Latent, from..campaign.end)
        };
        let is_known =
            |&gate: &Net| campaign.circuit.is_driven(gate) && campaign.trace.last[gate] != Trit::X;
        for gate in campaign.circuit.nets().filter(is_known) {
            let first = known.last_to_heal_by(gate, campaign.end);
            known.add_upsets(gate, first..campaign.end);
        }
        known.follow();
        known
    }

    /// A copy of the part within `span`, for one thread to add to.
    pub fn slice(&'a self, span: Range<Time>) -> Self {
        let cut = |sets: &PerNet<Marks>| {
            sets.iter()
                .map(|set| set.within(span.clone()).into())
                .collect()
        };
        let (glitch, upset) = (cut(&self.glitch), cut(&self.upset));
        Self {
            glitch,
            upset,
            later: Some(self),
            worse: self.worse,
            ..Self::empty(self.timelines, self.verdict, span)
        }
    }

    /// Adds glitches or upsets that a run has shown to be bad, and all that follows.
    pub fn learn(&mut self, fault: Fault, net: Net, window: Mark) {
        if fault == Fault::Upset {
            self.add_upsets(net, window)
        } else {
            self.add_glitches(net, window)
        }
        self.follow();
    }

    fn add_glitches(&mut self, net: Net, mark: Mark) {
        if self
            .worse
            .is_none_or(|worse| !worse.glitch[net].covers(&mark))
            && let Some(new) = self.glitch[net].add(mark)
            && self.timelines.circuit.is_driven(net)
        {
            self.queue.push((new.end, net));
        }
    }

    fn follow(&mut self) {
        while let Some((end, gate)) = self.queue.pop() {
            if let Some(mark) = self.glitch[gate].after(end.previous()) {
                let start = self.last_to_heal_by(gate, mark.start);
                self.add_upsets(gate, start..end);
            }
        }
    }

    fn last_to_heal_by(&mut self, gate: Net, time: Time) -> Time {
        let cursor = &mut self.cursors[gate];
        *cursor = self.timelines.seek(*cursor, time);
        self.timelines
            .last_to_heal_by(gate, *cursor, time, self.span.start)
    }

    fn add_upsets(&mut self, gate: Net, mark: Mark) {
        let (timelines, floor) = (self.timelines, self.span.start);
        let Some(new) = self.upset[gate].add(mark.start.max(floor)..mark.end) else {
            return;
        };
        if new.end <= floor {
            return;
        }
        let index = timelines.seek(self.cursors[gate], new.start.max(new.end.previous()));
        // A glitch on a gate's own output is over before the gate can act on it.
        for (net, pins) in timelines.circuit.pins(gate).filter(|&(net, _)| net != gate) {
            timelines.exposed(net, Reader { gate, pins }, index, &new, floor, |mark| {
                self.add_glitches(net, mark)
            });
        }
    }
}

impl Foresight for KnownFailures<'_> {
    fn verdict(&self) -> Verdict {
        self.verdict
    }

    fn mark(&self, gate: Net, since: Time) -> Option<&Mark> {
        self.upset[gate]
            .after(since)
            .or_else(|| self.later?.upset[gate].after(since))
    }
}
