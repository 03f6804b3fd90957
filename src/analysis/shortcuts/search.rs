//! Settles the strikes that dominance leaves open, with as few overlay runs as it can.

use super::failure_cause::{FailureCause, prove};
use super::known_failures::KnownFailures;
use super::overlay::{Outcome, Overlay, Strikes};
use crate::analysis::shared::intervals::gaps;
use crate::analysis::{Campaign, Fault, Intervals, Verdict};
use crate::base::ti_vec;
use crate::rules::{Net, PerNet};
use crate::sim::{Ticks, Time};
use std::ops::Range;

/// Finds, in one slice of time, the strikes that are at least as bad as its known's verdict.
pub struct Search<'a> {
    campaign: &'a Campaign<'a>,
    slice: Range<Time>,
    overlay: Overlay<'a>,
    known: KnownFailures<'a>,
    /// For each net, the strikes found bad that are not in the known's windows.
    others: PerNet<Intervals>,
    /// Strikes that are not bad, but may be latent.
    pub lasting: Vec<Strikes>,
}

impl<'a> Search<'a> {
    pub fn new(
        campaign: &'a Campaign<'a>,
        overlay: Overlay<'a>,
        whole: &'a KnownFailures<'a>,
        slice: Range<Time>,
    ) -> Self {
        let others = ti_vec![Intervals::default(); campaign.circuit.len()];
        let known = whole.slice(slice.start..slice.end + campaign.fault.width());
        Self {
            campaign,
            overlay,
            known,
            slice,
            others,
            lasting: Vec::new(),
        }
    }

    /// The strikes in `span` that hit a mark, latest first.
    fn doomed(&self, net: Net, span: Range<Time>) -> impl Iterator<Item = Range<Time>> {
        let (marks, width) = match self.campaign.fault.on(self.campaign.circuit, net) {
            Fault::Pulse { width } => (&self.known.glitch[net], width),
            Fault::Upset => (&self.known.upset[net], Ticks::ZERO),
        };
        let marks = marks.within(span.start..span.end + width).iter();
        marks
            .map(move |mark| (mark.start - width).max(span.start)..mark.end.min(span.end))
            .filter(|part| !part.is_empty())
    }

    /// The parts of `strikes` that are not known to be bad, latest first.
    pub fn open(&self, strikes: &Strikes) -> impl Iterator<Item = Strikes> {
        let net = strikes.net;
        let open = gaps(self.doomed(net, strikes.span.clone()), strikes.span.clone());
        open.flat_map(move |gap| self.others[net].gaps(gap))
            .map(move |span| Strikes { net, span })
    }

    /// The bad strikes on `net`.
    pub fn found(&self, net: Net) -> Intervals {
        self.doomed(net, self.slice.clone())
            .chain(self.others[net].iter().rev())
            .collect()
    }

    /// Most open strikes are harmless, even all together, so one run usually clears a whole group.
    /// A run that does not points to a strike, and runs of that one find its window.
    pub fn settle(&mut self, group: &[Strikes]) {
        let mut stack = vec![(group.to_vec(), true)];
        while let Some((group, trusting)) = stack.pop() {
            let mut group: Vec<Strikes> = group
                .iter()
                .flat_map(|strikes| self.open(strikes))
                .collect();
            let suspect = match Strikes::single(&group) {
                Some(_) => None,
                None => match self.clear(&group) {
                    Ok(()) => continue,
                    Err(suspect) => suspect,
                },
            };
            let place = |(net, tick)| {
                Some((
                    group
                        .iter()
                        .position(|strikes| strikes.net == net && strikes.span.contains(&tick))?,
                    tick,
                ))
            };
            let middle = || {
                (group.len() == 1).then(|| {
                    (
                        0,
                        group[0]
                            .span
                            .start
                            .midpoint(group[0].span.end.previous())
                            .tick_start(),
                    )
                })
            };
            let mut found = false;
            // After a wrong suspect a single stretch is halved, in case the suspects only nibble at it.
            if let Some((place, tick)) = suspect
                .filter(|_| trusting || group.len() > 1)
                .and_then(place)
                .or_else(middle)
            {
                let Strikes { net, span } = group.remove(place);
                let settled;
                (settled, found) = self.settle_region(net, &span, tick);
                let rest = [settled.end..span.end, span.start..settled.start]
                    .map(|span| Strikes { net, span });
                group.splice(
                    place..place,
                    rest.into_iter().filter(|rest| !rest.span.is_empty()),
                );
            }
            let earlier = group.split_off(if found { group.len() } else { group.len() / 2 });
            stack.extend([earlier, group].map(|half| (half, found || !trusting)));
        }
    }

    /// Tries to clear a whole group with one run. The error is the strike that seems to blame.
    fn clear(&mut self, group: &[Strikes]) -> Result<(), Option<(Net, Time)>> {
        if group.is_empty() {
            return Ok(());
        }
        let outcome = self.overlay.run(group, &self.known);
        if !outcome.monotone || outcome.verdict >= self.known.verdict {
            return Err(self.study(group, &outcome).map(|(suspect, _)| suspect));
        }
        if outcome.verdict == Verdict::Latent {
            self.lasting.extend_from_slice(group);
        }
        Ok(())
    }

    /// Remembers what a bad run needed. Returns its suspect, and for a single strike a window.
    fn study(
        &mut self,
        strikes: &[Strikes],
        outcome: &Outcome,
    ) -> Option<((Net, Time), Range<Time>)> {
        let proof = || {
            prove(
                self.campaign,
                self.known.timelines,
                &self.overlay.record,
                strikes,
                &outcome.ending,
            )
        };
        let FailureCause {
            suspect,
            window,
            ruin,
        } = outcome.monotone.then(proof)??;
        if self.overlay.is_long() {
            self.overlay.memory.add_ruin(ruin);
        }
        Some((suspect, window))
    }

    /// Settles the strikes of `span` up to `tick` that are in its region, where a later strike is never
    /// milder than an earlier one. Returns them, and whether any is bad.
    fn settle_region(&mut self, net: Net, span: &Range<Time>, tick: Time) -> (Range<Time>, bool) {
        let (outcome, mut bad_from) = self.probe(net, tick, span);
        let first = outcome.region.start.max(span.start);
        let (mut low, mut halve) = (first, false);
        while let Some(high) = bad_from.filter(|&high| low < high) {
            // A proof often finds the whole window, so the strike before it is the one to try.
            let next = if halve {
                low.midpoint(high.previous()).tick_start()
            } else {
                high - Ticks::ONE
            };
            let (outcome, window) = self.probe(net, next, span);
            if !outcome.monotone {
                return (high..tick + Ticks::ONE, true);
            }
            (low, bad_from) = if window.is_some() {
                (low, window)
            } else {
                (next + Ticks::ONE, bad_from)
            };
            halve = !halve && !outcome.recalled;
        }
        (first..tick + Ticks::ONE, bad_from.is_some())
    }

    /// Runs one strike of `span`, and records what follows. If it is bad, tells where its window starts.
    fn probe(&mut self, net: Net, tick: Time, span: &Range<Time>) -> (Outcome, Option<Time>) {
        let only = [Strikes {
            net,
            span: tick.whole_tick(),
        }];
        let mut outcome = self.overlay.run(&only, &self.known);
        if !outcome.monotone {
            outcome.region = tick.whole_tick();
        }
        if outcome.verdict < self.known.verdict {
            let span = outcome.region.start.max(span.start)..tick + Ticks::ONE;
            self.lasting
                .extend((outcome.verdict == Verdict::Latent).then_some(Strikes { net, span }));
            return (outcome, None);
        }
        let proven = self
            .study(&only, &outcome)
            .map(|(_, window)| window)
            .filter(|window| window.contains(&tick));
        let proven = proven.unwrap_or(tick.whole_tick());
        let window = proven.start.max(self.slice.start)
            ..proven.end.max(outcome.region.end).min(self.slice.end);
        if outcome.monotone && self.campaign.fault.width() == Ticks::ZERO {
            self.known.learn(
                self.campaign.fault.on(self.campaign.circuit, net),
                net,
                window.clone(),
            );
        } else {
            self.others[net].insert(window.clone());
        }
        (outcome, Some(window.start))
    }
}
