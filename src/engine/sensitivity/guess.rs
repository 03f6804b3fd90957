//! Finds most crossings without a run.
//!
//! Most ends are the time of a fault-free moment nearby, or of an end on a net just behind, less a few delays. After a
//! random nudge such sums are equal only if they are the same sum. So it is enough to try the short ones.

use super::chains::{Chains, Delay, MomentId};
use super::crossing::End;
use super::nudged::Nudged;
use crate::base::rules::Net;
use crate::base::{Map, index_type};
use crate::fault::{Effect, Victim};
use crate::sim::Time;

index_type! {
    /// A place among the sorted ends.
    pub struct EndId;
}

/// The time that an end follows from.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Moment(MomentId),
    End(EndId),
    /// A time that the setup gives.
    Given,
}

/// An end is its anchor, with each of these delays added so many times.
#[derive(Clone)]
pub struct Sum {
    pub anchor: Anchor,
    pub terms: Vec<(Delay, f64)>,
}

pub struct Guesser<'a> {
    nudged: &'a Nudged<'a>,
    chains: &'a Chains<'a>,
    ends: Map<End, EndId>,
}

/// A time at which the strike could change a net.
#[derive(Clone, Copy)]
struct Probe {
    net: Net,
    time: Time,
    /// The place of the probe before it, and the delay between them.
    after: Option<usize>,
    delay: Option<Delay>,
}

impl<'a> Guesser<'a> {
    pub fn new(nudged: &'a Nudged, chains: &'a Chains, ends: &[End]) -> Self {
        let ends = ends
            .iter()
            .enumerate()
            .map(|(place, &end)| (end, EndId::from(place)))
            .collect();
        Self {
            nudged,
            chains,
            ends,
        }
    }

    /// Sums for an `end`. There are several only if all are anchored at ends of the same time, any of which may
    /// in turn be anchored at this one.
    pub fn sums(&self, end: End) -> Vec<Sum> {
        let (mut probes, mut level, mut level_sums) = (self.first_probes(end), 0, Vec::new());
        while level < probes.len() && level_sums.is_empty() {
            let next_level = probes.len();
            for place in level..next_level {
                match self.check(end, &probes, place) {
                    Some((sum, true)) => return vec![sum],
                    Some((sum, false)) => level_sums.push(sum),
                    None => {}
                }
            }
            for place in (level..next_level).filter(|_| level_sums.is_empty()) {
                for reader in self.nudged.circuit.readers(probes[place].net) {
                    if probes.len() < self.nudged.subject.tuning.most_probes {
                        probes.extend(self.through(reader.gate, probes[place], place));
                    }
                }
            }
            level = next_level;
        }
        level_sums
    }

    fn first_probes(&self, end: End) -> Vec<Probe> {
        let mut probes = Vec::new();
        for &net in end
            .victim
            .nets()
            .iter()
            .take(self.nudged.subject.tuning.most_probes)
        {
            let (strike, place) = (
                Probe {
                    net,
                    time: end.time,
                    after: None,
                    delay: None,
                },
                probes.len(),
            );
            probes.push(strike);
            match self.nudged.faults[end.part] {
                pulse if pulse.is_wide() => probes.push(Probe {
                    time: end.time + pulse.width(),
                    delay: Some(Delay::Width(end.part)),
                    ..strike
                }),
                Effect::OnState { .. } if self.nudged.circuit.is_driven(net) => {
                    probes.extend(self.through(net, strike, place).into_iter().skip(1));
                }
                _ => {}
            }
        }
        probes
    }

    /// The changes of a `gate` that can follow a probe: X at once, or either value after its delay.
    fn through(&self, gate: Net, probe: Probe, place: usize) -> [Probe; 3] {
        [None, Some(false), Some(true)].map(|value| Probe {
            net: gate,
            time: value.map_or(probe.time, |value| {
                probe.time + self.nudged.circuit.delay(gate, value)
            }),
            after: Some(place),
            delay: value.map(|value| Delay::Gate(gate, value)),
        })
    }

    /// The sum that a probe gives, and whether that is final as its anchor cannot depend on this `end`.
    fn check(&self, end: End, probes: &[Probe], place: usize) -> Option<(Sum, bool)> {
        let Probe { net, time, .. } = probes[place];
        let sum = |anchor: Anchor, extra: Option<(Delay, f64)>| {
            let chain =
                std::iter::successors(Some(probes[place]), |probe| Some(probes[probe.after?]));
            let terms = chain
                .filter_map(|probe| Some((probe.delay?, -1.0)))
                .chain(extra)
                .collect();
            Sum { anchor, terms }
        };
        if let Some(moment) = self.chains.beside(net, time) {
            return Some((sum(Anchor::Moment(moment), None), true));
        }
        let fault = self.nudged.faults[end.part];
        let released = fault
            .is_wide()
            .then(|| (time - fault.width(), Some((Delay::Width(end.part), 1.0))));
        [(time, None)]
            .into_iter()
            .chain(released)
            .find_map(|(time, extra)| {
                let other = End {
                    time,
                    victim: Victim::from(net),
                    ..end
                };
                let &id = self
                    .ends
                    .get(&other)
                    .filter(|_| other != end && time >= end.time)?;
                Some((sum(Anchor::End(id), extra), time > end.time))
            })
    }
}
