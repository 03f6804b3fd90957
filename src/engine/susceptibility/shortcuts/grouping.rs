//! Chooses which strikes to try together. Any choice gives the same answer, and a good one saves
//! runs.

use super::overlay::Strikes;
use crate::base::rules::{Net, PerNet};
use crate::sim::{Circuit, Ticks, Time};
use std::cmp::Reverse;

/// How many nets are looked at in search of a funnel. The bound also ends the search in a ring.
const LONGEST_FUNNEL: usize = 32;
/// The larger a group is, the likelier it is to fail although each of its strikes is masked.
const LARGEST_GROUP: usize = 16;

pub struct Grouping {
    /// For each net, the first net with several readers that its X must pass. The nets of a
    /// completion tree, for example, all funnel into its acknowledge.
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
        let funnel = |net: Net| {
            let chain = std::iter::successors(Some(net), only_reader);
            chain.take(LONGEST_FUNNEL).last().unwrap_or(net)
        };
        Self {
            funnel: circuit.nets().map(funnel).collect(),
            reach: circuit.mean_delay() * 8,
        }
    }

    /// Sorts `strikes` into groups, latest first. Strikes that share a funnel, and are close in
    /// time, start much the same wave of X, so running them together costs little more than running
    /// one.
    pub fn groups<'s>(&self, strikes: &'s mut [Strikes]) -> impl Iterator<Item = &'s [Strikes]> {
        let key = |strikes: &Strikes| {
            let period = (strikes.span.end - Time::ZERO).ratio(self.reach);
            (Reverse(period), self.funnel[strikes.net])
        };
        strikes.sort_by_cached_key(|strikes| (key(strikes), Reverse(strikes.span.end)));
        strikes
            .chunk_by(move |a, b| key(a) == key(b))
            .flat_map(move |group| group.chunks(LARGEST_GROUP))
    }
}
