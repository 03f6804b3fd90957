//! Dominance, worked backwards. More X is never milder, so a strike ends badly if it holds some net
//! at X during a known window of that net. Each window found thus gives windows of the inputs of
//! its gate, without any simulation. What this misses takes two X inputs to one gate.

use super::overlay::{Foresight, Strikes};
use super::timeline::Timelines;
use super::{Campaign, Intervals, Verdict};
use crate::rules::{Net, Trit};
use crate::sim::Time;
use std::collections::BinaryHeap;
use std::ops::Range;

/// Faults known to be at least as bad as `verdict`, within `span`.
pub struct Doom<'a> {
    timelines: &'a Timelines<'a>,
    pub verdict: Verdict,
    span: Range<Time>,
    /// For each net, when a glitch on it is.
    pub glitch: Vec<Intervals>,
    /// For each gate, when being X with no action under way is.
    pub upset: Vec<Intervals>,
    /// What is known after `span`.
    later: Option<&'a Doom<'a>>,
    /// Glitches that are worse, and so of no interest here.
    worse: Option<&'a Doom<'a>>,
    /// The ends of new windows, which are followed latest first so that their pieces have merged.
    queue: BinaryHeap<(Time, Net)>,
    cursors: Vec<usize>,
}

impl<'a> Doom<'a> {
    fn empty(timelines: &'a Timelines<'a>, verdict: Verdict, span: Range<Time>) -> Self {
        let sets = vec![Intervals::default(); timelines.circuit.len()];
        let cursors = timelines.circuit.nets().map(|gate| timelines.find(gate, span.end)).collect();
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
        let mut doom = Self::empty(timelines, Verdict::Susceptible, campaign.span.start..campaign.end);
        for gate in campaign.circuit.nets().filter(|&gate| campaign.monitored[gate as usize]) {
            doom.add_upsets(gate, doom.span.clone());
        }
        doom.follow();
        doom
    }

    /// Everything from `from` on that follows from X at the end being latent.
    pub fn of_lasting(campaign: &Campaign, failure: &'a Doom<'a>, from: Time) -> Self {
        let mut doom =
            Self { worse: Some(failure), ..Self::empty(failure.timelines, Verdict::Latent, from..campaign.end) };
        let known = |&gate: &Net| campaign.circuit.is_driven(gate) && campaign.trace.last[gate as usize] != Trit::X;
        for gate in campaign.circuit.nets().filter(known) {
            let first = doom.first_to_last_until(gate, campaign.end);
            doom.add_upsets(gate, first..campaign.end);
        }
        doom.follow();
        doom
    }

    /// A copy of the part within `span`, for one thread to add to.
    pub fn slice(&'a self, span: Range<Time>) -> Self {
        let cut = |sets: &[Intervals]| sets.iter().map(|set| set.within(span.clone()).collect()).collect();
        let (glitch, upset) = (cut(&self.glitch), cut(&self.upset));
        Self { glitch, upset, later: Some(self), worse: self.worse, ..Self::empty(self.timelines, self.verdict, span) }
    }

    /// Adds glitches that a run has shown to be bad, and all that follows.
    pub fn learn(&mut self, strikes: Strikes) {
        self.add_glitches(strikes.net, strikes.span);
        self.follow();
    }

    fn add_glitches(&mut self, net: Net, span: Range<Time>) {
        let known = &mut self.glitch[net as usize];
        let worse = self.worse.and_then(|worse| worse.glitch[net as usize].around(span.start));
        if known.gaps(span.clone()).next().is_some() && worse.is_none_or(|worse| worse.end < span.end) {
            self.queue.push((span.end, net));
            known.insert(span);
        }
    }

    fn follow(&mut self) {
        while let Some((end, gate)) = self.queue.pop() {
            if let Some(window) = self.glitch[gate as usize].around(end - 1)
                && self.timelines.circuit.is_driven(gate)
            {
                let first = self.first_to_last_until(gate, window.start);
                self.add_upsets(gate, first..end);
            }
        }
    }

    /// The first time at which `gate` can turn X and not have healed by `time`. To heal, it needs a
    /// guard that holds for its whole delay, and a fault can only shorten what the guards do.
    fn first_to_last_until(&mut self, gate: Net, time: Time) -> Time {
        let timelines = self.timelines;
        let mut index = timelines.seek(self.cursors[gate as usize], time);
        self.cursors[gate as usize] = index;
        let (mut driven, mut driven_until) = (None, time);
        loop {
            let (drive, span) = (timelines.drive(gate, timelines.entries[index]), timelines.span(index));
            if drive != driven {
                (driven, driven_until) = (drive, span.end.min(time));
            }
            let last_start =
                drive.map(|value| driven_until - timelines.circuit.delay[gate as usize][usize::from(value)]);
            match last_start {
                Some(start) if start >= span.start => return start + 1,
                _ if span.start <= self.span.start => return self.span.start,
                _ => index -= 1,
            }
        }
    }

    fn add_upsets(&mut self, gate: Net, span: Range<Time>) {
        let (timelines, span) = (self.timelines, span.start.max(self.span.start)..span.end);
        let mut gaps = self.upset[gate as usize].gaps(span.clone());
        let Some(latest) = gaps.next() else { return };
        let ticks = gaps.last().map_or(latest.start, |earliest| earliest.start) & !1..latest.end & !1;
        self.upset[gate as usize].insert(span);
        if ticks.is_empty() {
            return;
        }
        let index = timelines.seek(self.cursors[gate as usize], ticks.end - 1);
        // A glitch on a gate's own output is over before the gate can act on it.
        for (net, pins) in timelines.circuit.pins(gate).filter(|&(net, _)| net != gate) {
            timelines.exposed(net, gate, pins, index, &ticks, |exposed| self.add_glitches(net, exposed));
        }
    }
}

impl Foresight for Doom<'_> {
    fn verdict(&self, gate: Net, time: Time) -> Option<Verdict> {
        let doom = self.later.filter(|_| time >= self.span.end).unwrap_or(self);
        doom.upset[gate as usize].contains(time).then_some(self.verdict)
    }
}
