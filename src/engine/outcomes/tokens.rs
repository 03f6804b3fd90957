//! The tokens of the fault-free run, and whether a faulty run takes the right ones.

use super::bench::Bench;
use super::simulator::Simulator;
use crate::base::{Map, TiVec};
use crate::sim::{Handshake, LaneIndex, TokenOrder};

/// The tokens that each lane takes in the fault-free run.
pub struct ExpectedTokens(TiVec<LaneIndex, OfLane>);

#[derive(Default)]
struct OfLane {
    /// The digits of its tokens up to the end of the run, in order.
    tokens: Vec<Vec<u32>>,
    /// If their order does not matter, the numbers at which it takes each token. In a design that
    /// does not drain they go on beyond the end, as a faulty run may take a later token early.
    numbers: Map<Vec<u32>, Vec<usize>>,
}

/// The tokens that a faulty run has taken since its strike, on the lanes where their order does not matter.
#[derive(Default)]
pub struct TakenTokens(Map<LaneIndex, SinceStrike>);

struct SinceStrike {
    /// How many tokens the lane had taken before. Those were the fault-free run's.
    earlier: usize,
    counts: Map<Vec<u32>, usize>,
}

impl ExpectedTokens {
    pub fn new(bench: &Bench) -> Self {
        Self(bench.lanes.iter().map(|_| OfLane::default()).collect())
    }

    /// Notes the tokens of the fault-free run's last instant, which may lie beyond the end.
    pub fn record(&mut self, simulator: &Simulator, is_beyond_the_end: bool) {
        for &lane in &simulator.takers {
            let (
                Handshake {
                    channel, passed, ..
                },
                expected,
            ) = (simulator.lanes[lane], &mut self.0[lane]);
            let token = Vec::from_iter(simulator.token_on(lane));
            if channel.order == TokenOrder::Any {
                expected
                    .numbers
                    .entry(token.clone())
                    .or_default()
                    .push(passed - 1);
            }
            if !is_beyond_the_end {
                expected.tokens.push(token);
            }
        }
    }

    pub fn of(&self, lane: LaneIndex) -> &[Vec<u32>] {
        &self.0[lane].tokens
    }

    /// Takes in the token that a `lane` of a faulty run has just taken, and tells whether it is
    /// wrong. One that comes after the last expected is wrong only in a design that drains.
    pub fn take(&self, simulator: &Simulator, lane: LaneIndex, taken: &mut TakenTokens) -> bool {
        let (
            Handshake {
                channel, passed, ..
            },
            expected,
        ) = (simulator.lanes[lane], &self.0[lane]);
        let Some(in_this_place) = expected.tokens.get(passed - 1) else {
            return simulator.bench.drains;
        };
        if channel.order == TokenOrder::Fixed {
            return !simulator.token_on(lane).eq(in_this_place.iter().copied());
        }
        let since = taken.0.entry(lane).or_insert_with(|| SinceStrike {
            earlier: passed - 1,
            counts: Map::default(),
        });
        let token = Vec::from_iter(simulator.token_on(lane));
        let numbers = expected.numbers.get(&token).map_or(&[][..], Vec::as_slice);
        let allowed = numbers.len() - numbers.partition_point(|&number| number < since.earlier);
        let count = since.counts.entry(token).or_default();
        *count += 1;
        *count > allowed
    }
}

impl TakenTokens {
    pub fn clear(&mut self) {
        self.0.clear();
    }
}
