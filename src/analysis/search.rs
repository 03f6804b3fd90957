//! Settles the strikes that dominance leaves open, with as few overlay runs as it can.

use super::doom::Doom;
use super::overlay::{Outcome, Overlay, Strikes};
use super::{Campaign, Fault, Intervals, Verdict};
use crate::rules::Net;
use crate::sim::Time;
use std::ops::Range;

/// Finds, in one slice of time, the strikes that are at least as bad as its doom's verdict.
pub struct Search<'a> {
    overlay: Overlay<'a>,
    doom: Doom<'a>,
    /// Whether the faults are those that the doom is about.
    glitches: bool,
    /// For each net, the strikes found bad that are not in the doom's windows.
    others: Vec<Intervals>,
    /// Strikes that are not bad, but may be latent.
    pub lasting: Vec<Strikes>,
}

impl<'a> Search<'a> {
    pub fn new(campaign: &Campaign, overlay: Overlay<'a>, whole: &'a Doom<'a>, slice: Range<Time>) -> Self {
        // A harsher fault is bad wherever it covers a bad glitch.
        let covering = |net: Net| -> Intervals {
            let (known, width) = match campaign.fault.on(campaign.circuit, net) {
                Fault::Pulse { width } => (&whole.glitch[net as usize], width),
                Fault::Upset => (&whole.upset[net as usize], 0),
            };
            let parts = known.within(slice.start..slice.end + width);
            parts.map(|part| ((part.start & !1) - width).max(slice.start)..part.end.min(slice.end)).collect()
        };
        let glitches = campaign.fault == Fault::GLITCH;
        let others =
            campaign.circuit.nets().map(|net| if glitches { Intervals::default() } else { covering(net) }).collect();
        Self { overlay, doom: whole.slice(slice), glitches, others, lasting: Vec::new() }
    }

    /// The parts of `strikes` that are not known to be bad, latest first.
    pub fn open(&self, strikes: &Strikes) -> impl Iterator<Item = Strikes> {
        let net = strikes.net;
        let gaps = self.doom.glitch[net as usize].gaps(strikes.span.clone());
        gaps.flat_map(move |gap| self.others[net as usize].gaps(gap)).map(move |span| Strikes { net, span })
    }

    /// The bad strikes on `net`.
    pub fn found(&mut self, net: Net) -> Intervals {
        let mut found = std::mem::take(&mut self.doom.glitch[net as usize]);
        found.extend(self.others[net as usize].iter().rev());
        found
    }

    /// Most open strikes are harmless, even all together, so one run usually clears a whole group.
    pub fn settle(&mut self, group: &[Strikes]) {
        let group: Vec<Strikes> = group.iter().flat_map(|strikes| self.open(strikes)).collect();
        match &group[..] {
            [] => {}
            [only] => self.settle_net(only.clone()),
            _ if self.clears(&group) => {}
            _ => {
                let (later, earlier) = group.split_at(group.len() / 2);
                self.settle(later);
                self.settle(earlier);
            }
        }
    }

    fn clears(&mut self, group: &[Strikes]) -> bool {
        let outcome = self.overlay.run(group, &self.doom);
        let clear = outcome.monotone && outcome.verdict < self.doom.verdict;
        if clear && outcome.verdict == Verdict::Latent {
            self.lasting.extend_from_slice(group);
        }
        clear
    }

    fn settle_net(&mut self, strikes: Strikes) {
        let net = strikes.net;
        // Each stretch, and whether it is worth trying to clear it with one run.
        let mut stack = vec![(strikes.span, true)];
        while let Some((span, hopeful)) = stack.pop() {
            let Some(last) = self.open(&Strikes { net, span: span.clone() }).next() else { continue };
            stack.push((span.start..last.span.start, true));
            let hopeful = (hopeful || last.span.end < span.end) && last.span.end - last.span.start > 2;
            if hopeful && self.clears(std::slice::from_ref(&last)) {
                continue;
            }
            let (rest, bad) = self.settle_last_region(net, last.span);
            let middle = if bad { rest.start } else { (rest.start + rest.end) / 2 & !1 };
            stack.extend([(rest.start..middle, true), (middle..rest.end, !bad)]);
        }
    }

    /// Settles the end of `span`, and returns the rest and whether the strike just after it is bad.
    /// Within a region a later strike is never milder than an earlier one, so there is one boundary.
    fn settle_last_region(&mut self, net: Net, span: Range<Time>) -> (Range<Time>, bool) {
        let last = self.probe(net, span.end - 2, &span);
        let (mut low, mut high) = (last.region.start.max(span.start), span.end - 2);
        let region = low;
        let mut outcome = last;
        let mut tick = high;
        loop {
            let bad = outcome.verdict >= self.doom.verdict;
            if !outcome.monotone {
                // This strike says nothing of its neighbours, so the later ones need settling too.
                (tick + 2..high).step_by(2).for_each(|tick| _ = self.probe(net, tick, &(tick..tick + 2)));
                return (span.start..tick, bad);
            }
            (low, high) = if bad { (low, tick) } else { (tick + 2, high) };
            if low >= high {
                return (span.start..region, low == region);
            }
            tick = if low == region { low } else { (low + high) / 2 & !1 };
            outcome = self.probe(net, tick, &span);
        }
    }

    /// Runs one strike, and records what it shows about its region's part of `span`.
    fn probe(&mut self, net: Net, tick: Time, span: &Range<Time>) -> Outcome {
        let outcome = self.overlay.run(&[Strikes { net, span: tick..tick + 2 }], &self.doom);
        let region = if outcome.monotone { outcome.region.clone() } else { tick..tick + 2 };
        if outcome.verdict >= self.doom.verdict {
            let span = tick..region.end.min(span.end);
            if self.glitches && outcome.monotone {
                self.doom.learn(Strikes { net, span });
            } else {
                self.others[net as usize].insert(span);
            }
        } else if outcome.verdict == Verdict::Latent {
            self.lasting.push(Strikes { net, span: region.start.max(span.start)..tick + 2 });
        }
        outcome
    }
}
