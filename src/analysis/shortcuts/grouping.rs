//! Chooses which strikes to try together. Any choice gives the same answer; a good one saves runs.

use super::overlay::Strikes;
use crate::rules::{Net, PerNet};
use crate::sim::{Circuit, Ticks, Time};
use std::cmp::Reverse;

pub struct Grouping {
    /// For each net, the first net with several readers that its X must pass.
    funnel: PerNet<Net>,
    /// Strikes this far apart in time have little to do with each other.
    reach: Ticks,
}

impl Grouping {
    pub fn new(circuit: &Circuit) -> Self {
        let only_reader = |&net: &Net| match circuit.readers(net) {
            [only] => Some(only.gate),
            _ => None,
        };
        let funnel = circuit.nets().map(|net| {
            std::iter::successors(Some(net), only_reader)
                .take(32)
                .last()
                .unwrap_or(net)
        });
        Self {
            funnel: funnel.collect(),
            reach: circuit.mean_delay() * 8,
        }
    }

    /// Sorts `strikes` into groups, latest first. Faults that share a funnel start the same wave.
    pub fn groups<'s>(&self, strikes: &'s mut [Strikes]) -> impl Iterator<Item = &'s [Strikes]> {
        let key = |strikes: &Strikes| {
            (
                Reverse((strikes.span.end - Time::ZERO).ratio(self.reach)),
                self.funnel[strikes.net],
            )
        };
        strikes.sort_by_cached_key(|strikes| (key(strikes), Reverse(strikes.span.end)));
        strikes
            .chunk_by(move |a, b| key(a) == key(b))
            .flat_map(move |group| group.chunks(16))
    }
}
