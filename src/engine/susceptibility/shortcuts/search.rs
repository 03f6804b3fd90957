//! Settles the strikes that the marks leave open, with as few overlay runs as it can.

use super::bottlenecks::Bottleneck;
use super::envelope::{Seed, Transitions};
use super::failure_cause::{FailureCause, find_cause};
use super::known_failures::KnownFailures;
use super::overlay::{Overlay, RunResult, Strikes};
use crate::base::rules::{Net, PerNet};
use crate::base::ti_vec;
use crate::engine::Intervals;
use crate::engine::intervals::gaps;
use crate::engine::susceptibility::{Campaign, Verdict};
use crate::fault::Strike;
use crate::sim::{Ticks, Time};
use std::ops::Range;
use std::sync::atomic::Ordering;

/// By how much the steps grow, while the search for the start of a window meets only failures.
const GALLOP: i64 = 8;
/// A window tells little if it is shorter than this part of both a mean delay and the strikes that are open.
const POOR: i64 = 256;

/// Finds the strikes that fail within one slice of time.
pub struct Search<'a> {
    campaign: &'a Campaign<'a>,
    slice: Range<Time>,
    mean_delay: Ticks,
    overlay: Overlay<'a>,
    known: KnownFailures<'a>,
    /// The strikes that were found to fail but make no mark. A mark says that any X in a window
    /// fails, which neither a wide pulse nor a run that is not monotone can show.
    unmarked_failures: PerNet<Intervals>,
    maybe_latent: Vec<Strikes>,
    /// The runs of the present group that have been handed over.
    waves: Vec<Wave>,
}

/// What a search found, for each net.
pub struct Findings {
    pub failing: PerNet<Intervals>,
    /// Strikes that do not fail, and whose run had X at its end. That may be due to others in the
    /// group.
    pub maybe_latent: PerNet<Intervals>,
}

/// Strikes whose run was handed over, with the X that it had then.
pub struct Wave {
    pub strikes: Vec<Strikes>,
    pub seeds: Vec<Seed>,
}

/// Strikes that are yet to be tried together.
struct Group {
    strikes: Vec<Strikes>,
    /// After a suspect that proved masked, the next one within the same span is passed over for its
    /// middle. Otherwise, wrong suspects could use up a long span a few ticks at a time.
    trusts_suspect: bool,
}

/// What one run of a whole group showed.
enum Trial {
    /// None of its strikes fails, or the run was handed over.
    Cleared,
    /// Some may fail. The suspect is the strike that the run's failure needed last, if that is
    /// known.
    Failed { suspect: Option<Strike> },
}

/// What the run of a single strike showed.
struct Probe {
    result: RunResult,
    /// If the strike fails, the start of the window that is now known around it.
    fails_from: Option<Time>,
}

/// Strikes on one net that need no further run.
struct Settled {
    span: Range<Time>,
    any_fails: bool,
}

impl<'a> Search<'a> {
    pub fn new(
        campaign: &'a Campaign<'a>,
        whole: &'a KnownFailures<'a>,
        slice: Range<Time>,
    ) -> Self {
        Self {
            campaign,
            overlay: Overlay::new(campaign, whole.timelines, slice.end),
            known: whole.slice(slice.start..slice.end + campaign.fault.width()),
            slice,
            mean_delay: campaign.circuit.mean_delay(),
            unmarked_failures: ti_vec![Intervals::default(); campaign.circuit.len()],
            maybe_latent: Vec::new(),
            waves: Vec::new(),
        }
    }

    pub fn finish(self) -> Findings {
        let circuit = self.campaign.circuit;
        let mut maybe_latent: PerNet<Intervals> = ti_vec![Intervals::default(); circuit.len()];
        for strikes in &self.maybe_latent {
            maybe_latent[strikes.net].insert(strikes.span.clone());
        }
        let failing = |net: Net| {
            let marked = self.marked(net, self.slice.clone());
            marked
                .chain(self.unmarked_failures[net].iter().rev())
                .collect()
        };
        Findings {
            failing: circuit.nets().map(failing).collect(),
            maybe_latent,
        }
    }

    fn marked(&self, net: Net, span: Range<Time>) -> impl Iterator<Item = Range<Time>> {
        self.known.marked(self.campaign.fault_on(net), net, span)
    }

    /// The parts of `strikes` that are not known to fail, latest first.
    pub fn open_parts(&self, strikes: &Strikes) -> impl Iterator<Item = Strikes> {
        let net = strikes.net;
        let unmarked = gaps(self.marked(net, strikes.span.clone()), strikes.span.clone());
        unmarked
            .flat_map(move |gap| self.unmarked_failures[net].gaps(gap))
            .map(move |span| Strikes { net, span })
    }

    /// Finds the verdict of every strike in a group. Given the transitions to `hand_over` to, it
    /// returns the parts whose runs could be handed over, and leaves those unsettled.
    ///
    /// Most open strikes are masked, even all together, so one run usually clears the group. A run
    /// that fails points to a suspect, whose region is then settled. If the suspect does fail, the
    /// rest of the group is tried again as one. Otherwise it is halved.
    pub fn settle(&mut self, strikes: &[Strikes], hand_over: Option<&Transitions>) -> Vec<Wave> {
        let mut stack = vec![Group {
            strikes: strikes.to_vec(),
            trusts_suspect: true,
        }];
        while let Some(group) = stack.pop() {
            // The marks may have grown since the group was formed.
            let mut open: Vec<Strikes> = group
                .strikes
                .iter()
                .flat_map(|strikes| self.open_parts(strikes))
                .collect();
            let Trial::Failed { suspect } = self.try_together(&open, hand_over) else {
                continue;
            };
            let suspect = suspect.filter(|_| group.trusts_suspect || open.len() > 1);
            let found = self.settle_one_region(&mut open, suspect, hand_over);
            let earlier = open.split_off(if found { open.len() } else { open.len() / 2 });
            let trusts_suspect = found || !group.trusts_suspect;
            stack.extend([earlier, open].map(|strikes| Group {
                strikes,
                trusts_suspect,
            }));
        }
        std::mem::take(&mut self.waves)
    }

    /// Runs the first of some strikes, unless it is known to fail. Returns them without it if it is
    /// masked.
    pub fn settle_first(&mut self, strikes: &Strikes) -> Strikes {
        let (net, tick) = (strikes.net, strikes.span.start);
        let first = Strike { tick, victim: net };
        let is_open = self.open_parts(&first.into()).next().is_some();
        let is_masked = is_open && self.probe(first, &strikes.span, None).fails_from.is_none();
        let start = if is_masked { tick + Ticks::ONE } else { tick };
        Strikes {
            net,
            span: start..strikes.span.end,
        }
    }

    fn try_together(&mut self, group: &[Strikes], hand_over: Option<&Transitions>) -> Trial {
        if group.is_empty() {
            return Trial::Cleared;
        }
        if Strikes::single(group).is_some() {
            // Settling its region takes the same run, and learns more from it.
            return Trial::Failed { suspect: None };
        }
        let result = self
            .overlay
            .run_or_hand_over(group, Some(&self.known), hand_over);
        if let Some(seeds) = result.seeds {
            self.waves.push(Wave {
                strikes: group.to_vec(),
                seeds,
            });
            return Trial::Cleared;
        }
        if !result.monotone || result.verdict >= self.known.verdict {
            return Trial::Failed {
                suspect: self.study(group, &result).map(|cause| cause.suspect),
            };
        }
        if result.verdict == Verdict::Latent {
            self.maybe_latent.extend_from_slice(group);
        }
        Trial::Cleared
    }

    /// Settles the region of the `suspect`, and takes it out of the group. With no suspect, it does
    /// so for the middle of the group's only span. Returns whether it found a strike that fails.
    fn settle_one_region(
        &mut self,
        group: &mut Vec<Strikes>,
        suspect: Option<Strike>,
        hand_over: Option<&Transitions>,
    ) -> bool {
        let locate = |strike| {
            Some((
                group.iter().position(|strikes| strikes.contains(strike))?,
                strike,
            ))
        };
        let (place, strike) = match (suspect.and_then(locate), &group[..]) {
            (Some(located), _) => located,
            (None, [only]) => (
                0,
                Strike {
                    tick: middle_tick(&only.span),
                    victim: only.net,
                },
            ),
            (None, _) => return false,
        };
        let Strikes { net, span } = group.remove(place);
        let settled = self.settle_region(strike, &span, hand_over);
        let rest = [settled.span.end..span.end, span.start..settled.span.start];
        let rest = rest.into_iter().filter(|span| !span.is_empty());
        group.splice(place..place, rest.map(|span| Strikes { net, span }));
        settled.any_fails
    }

    /// Settles the strikes of `span` that are in the region of `last`, up to that one.
    ///
    /// Within a region a later strike is never milder than an earlier one. So if `last` does not
    /// fail, none of them does, and otherwise there is one boundary to find.
    fn settle_region(
        &mut self,
        last: Strike,
        span: &Range<Time>,
        hand_over: Option<&Transitions>,
    ) -> Settled {
        let Probe {
            result,
            mut fails_from,
        } = self.probe(last, span, hand_over);
        let (first, end) = (result.region.start.max(span.start), last.tick + Ticks::ONE);
        // No strike before `low` fails, and all from `high` on do.
        let (mut low, mut step) = (first, Ticks::ONE);
        while let Some(high) = fails_from.filter(|&high| low < high) {
            // The cause of a failure often gives the whole window, so the strike just before that
            // is the one to try. If that fails too, the steps grow, until they halve what is left.
            let tick = (high - step).max(middle_tick(&(low..high)));
            let probe = self.probe(Strike { tick, ..last }, span, hand_over);
            if !probe.result.monotone {
                return Settled {
                    span: high..end,
                    any_fails: true,
                };
            }
            match probe.fails_from {
                Some(_) => (fails_from, step) = (probe.fails_from, (step * GALLOP).min(high - low)),
                None => low = tick + Ticks::ONE,
            }
        }
        Settled {
            span: first..end,
            any_fails: fails_from.is_some(),
        }
    }

    /// Runs one strike of `span`, and records what follows for the others. If the run is handed over,
    /// its wave stands for the strikes of its region up to this one, and none of those counts as failing.
    fn probe(
        &mut self,
        strike: Strike,
        span: &Range<Time>,
        hand_over: Option<&Transitions>,
    ) -> Probe {
        let Strike { tick, victim: net } = strike;
        let only = [Strikes::from(strike)];
        let mut result = self
            .overlay
            .run_or_hand_over(&only, Some(&self.known), hand_over);
        if !result.monotone {
            if let Some(gave_up) = self.campaign.gave_up {
                gave_up.store(true, Ordering::Relaxed);
                result.region = span.clone();
                return Probe {
                    result,
                    fails_from: None,
                };
            }
            result.region = tick.whole_tick();
        }
        if result.verdict < self.known.verdict {
            let span = result.region.start.max(span.start)..tick + Ticks::ONE;
            if let Some(seeds) = result.seeds.take() {
                self.waves.push(Wave {
                    strikes: vec![Strikes { net, span }],
                    seeds,
                });
            } else if result.verdict == Verdict::Latent {
                self.maybe_latent.push(Strikes { net, span });
            }
            return Probe {
                result,
                fails_from: None,
            };
        }
        let proven = self.study(&only, &result).map(|cause| cause.window);
        // The trace keeps to whole ticks and to the safe side, so its window may lack this very
        // strike.
        let proven = proven
            .filter(|window| window.contains(&tick))
            .unwrap_or(tick.whole_tick());
        // A run that was cut short has no region, and with such a window it would take a run for every tick.
        let settled = proven.end.min(span.end) - proven.start.max(span.start);
        let is_poor = || settled * POOR < Ticks::of(span).min(self.mean_delay);
        if self.overlay.is_cut_short && self.overlay.may_cut_short && is_poor() {
            self.overlay.may_cut_short = false;
            let probe = self.probe(strike, span, hand_over);
            self.overlay.may_cut_short = true;
            return probe;
        }
        // The later strikes of the region are at least as bad as this one.
        let end = proven.end.max(result.region.end);
        let window = proven.start.max(self.slice.start)..end.min(self.slice.end);
        if result.monotone && !self.campaign.fault.is_wide() {
            self.known.learn(self.campaign.fault_on(net), net, &window);
        } else {
            self.unmarked_failures[net].insert(window.clone());
        }
        Probe {
            result,
            fails_from: Some(window.start),
        }
    }

    /// Finds why the last run failed, and remembers that for later runs.
    fn study(&mut self, strikes: &[Strikes], result: &RunResult) -> Option<FailureCause> {
        if !result.monotone {
            return None;
        }
        let (timelines, record) = (self.known.timelines, &self.overlay.record);
        let (cause, failed_run) = find_cause(
            self.campaign,
            timelines,
            record,
            strikes,
            &result.final_needs,
        )?;
        if self.overlay.was_long() {
            self.overlay.memory.add_failed(failed_run);
        }
        if record.stretches.len() >= self.campaign.tuning.long_cause {
            for Bottleneck { net, mark } in cause.dependencies.bottlenecks(&self.overlay.record) {
                self.known.learn_mark(net, mark);
            }
        }
        Some(cause)
    }
}

fn middle_tick(span: &Range<Time>) -> Time {
    span.start.midpoint(span.end.previous()).tick_start()
}
