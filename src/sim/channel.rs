//! Channels as the setup describes them: their rails, acknowledges and tokens.

use crate::base::random::Random;
use crate::base::rules::{Net, NetLevel};
use crate::base::{Femtos, TiVec, index_type};
use std::ops::Range;

index_type! {
    /// A channel of the environment. Channels are numbered in the order of the setup.
    pub struct ChannelIndex;
}

/// One value for each channel.
pub type PerChannel<T> = TiVec<ChannelIndex, T>;

/// The rails of one digit, of which one rises.
pub type Digit = Vec<Net>;
/// For each digit, the place of the rail that rises. `None` where a sink accepts any.
pub type Token = Vec<Option<u32>>;

/// The side of a channel that qdiscope plays. Sources sort before sinks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    Source,
    Sink,
    /// The design drives both ends, so qdiscope only looks on.
    Watch,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Source => "source",
            Self::Sink => "sink",
            Self::Watch => "watch",
        }
    }

    /// Whether its tokens come from the design, and so are judged.
    pub fn receives(self) -> bool {
        self != Self::Source
    }
}

/// Whether it matters in which order a channel receives its tokens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenOrder {
    Fixed,
    /// Two tokens may change places, as they do behind a mutex.
    Any,
}

/// The tokens that a source sends, or that a sink expects.
#[derive(Clone)]
pub enum Tokens {
    /// These tokens, over and over. A sink with none accepts anything.
    Listed(Vec<Token>),
    Random {
        seed: u64,
    },
}

/// Digits that share an acknowledge, and so handshake together.
#[derive(Clone)]
pub struct Lane {
    pub digits: Range<usize>,
    /// Only a watched lane can do without. It then counts as acknowledged at once.
    pub ack: Option<Net>,
}

/// A channel with a four-phase, return-to-zero handshake.
#[derive(Clone)]
pub struct Channel {
    pub role: Role,
    pub digits: Vec<Digit>,
    /// Either one lane for all digits, or one for each.
    pub lanes: Vec<Lane>,
    /// The value of an acknowledge that is active.
    pub active: bool,
    /// How long it takes to answer the circuit. It is 0 for a watched channel, which never does.
    pub delay: Femtos,
    pub tokens: Tokens,
    pub order: TokenOrder,
}

impl Channel {
    /// The digit at `place` of the token numbered `index`, or `None` if a sink accepts any.
    pub fn digit(&self, index: usize, place: usize) -> Option<u32> {
        match &self.tokens {
            Tokens::Listed(tokens) => tokens.get(index % tokens.len().max(1))?[place],
            Tokens::Random { seed } => {
                // Seeding by position lets lanes draw their digits in any order.
                let position =
                    Random::new(*seed).below(u64::MAX) ^ ((index as u64) << 20 | place as u64);
                Some(Random::new(position).below(self.digits[place].len() as u64) as u32)
            }
        }
    }

    /// The first place at which the `digits` that a lane takes as its token numbered `index` are not
    /// those that the setup expects. If their order does not matter, any listed token will do.
    pub fn unexpected_digit(&self, lane: &Lane, index: usize, digits: &[u32]) -> Option<usize> {
        let mismatch = |index: usize| {
            let differs = |&(place, &digit): &(usize, &u32)| {
                self.digit(index, place)
                    .is_some_and(|expected| expected != digit)
            };
            Some(lane.digits.clone().zip(digits).find(differs)?.0)
        };
        let is_listed = || (0..self.listed_tokens().len()).any(|other| mismatch(other).is_none());
        mismatch(index).filter(|_| self.order == TokenOrder::Fixed || !is_listed())
    }

    pub fn rails(&self, lane: &Lane) -> impl Iterator<Item = Net> {
        self.digits[lane.digits.clone()].iter().flatten().copied()
    }

    /// The nets that a lane looks at.
    pub fn reads(&self, lane: &Lane) -> Vec<Net> {
        match self.role {
            Role::Source => Vec::from_iter(lane.ack),
            Role::Sink => self.rails(lane).collect(),
            Role::Watch => self.rails(lane).chain(lane.ack).collect(),
        }
    }

    /// The nets that a lane drives, at their idle levels.
    pub fn drives(&self, lane: &Lane) -> Vec<NetLevel> {
        match self.role {
            Role::Source => self.rails(lane).map(NetLevel::low).collect(),
            Role::Sink => Vec::from_iter(lane.ack.map(|net| NetLevel {
                net,
                level: !self.active,
            })),
            Role::Watch => Vec::new(),
        }
    }

    /// The nets that any of its lanes drives, at their idle levels.
    pub fn all_driven(&self) -> impl Iterator<Item = NetLevel> {
        self.lanes.iter().flat_map(|lane| self.drives(lane))
    }

    /// The tokens that the setup lists for it. There are none if they are random.
    pub fn listed_tokens(&self) -> &[Token] {
        match &self.tokens {
            Tokens::Listed(tokens) => tokens,
            Tokens::Random { .. } => &[],
        }
    }
}
