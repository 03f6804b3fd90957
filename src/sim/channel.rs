//! Four-phase, return-to-zero sources and sinks.

use super::{Clock, Simulator, Ticks, Time};
use crate::base::Femtos;
use crate::base::random::Random;
use crate::rules::{Net, Trit};
use std::ops::Range;

/// The rails of one digit, of which one rises.
pub type Digit = Vec<Net>;
/// For each digit, the place of the rail that rises. `None` where a sink accepts any.
pub type Token = Vec<Option<u32>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Source,
    Sink,
}

impl Role {
    pub fn name(self) -> &'static str {
        if self == Self::Source {
            "source"
        } else {
            "sink"
        }
    }
}

#[derive(Clone)]
pub enum Tokens {
    /// Sent or expected in a cycle. A sink with none accepts anything.
    Listed(Vec<Token>),
    Random {
        seed: u64,
    },
}

/// Digits that share an acknowledge, and so handshake together.
#[derive(Clone)]
pub struct Lane {
    pub digits: Range<usize>,
    pub ack: Net,
}

#[derive(Clone)]
pub struct Channel {
    pub role: Role,
    pub digits: Vec<Digit>,
    pub lanes: Vec<Lane>,
    /// The value of an acknowledge that is active.
    pub active: bool,
    pub delay: Femtos,
    pub tokens: Tokens,
}

impl Channel {
    /// The digit at `place` of the token numbered `index`.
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

    pub fn rails(&self, lane: &Lane) -> impl Iterator<Item = Net> {
        self.digits[lane.digits.clone()].iter().flatten().copied()
    }

    /// The nets that a lane looks at.
    pub fn reads(&self, lane: &Lane) -> Vec<Net> {
        match self.role {
            Role::Source => vec![lane.ack],
            Role::Sink => self.rails(lane).collect(),
        }
    }

    /// The nets that a lane drives, with their idle values.
    pub fn drives(&self, lane: &Lane) -> Vec<(Net, bool)> {
        match self.role {
            Role::Source => self.rails(lane).map(|rail| (rail, false)).collect(),
            Role::Sink => vec![(lane.ack, !self.active)],
        }
    }
}

/// Something that a sink must not see.
#[derive(Clone, Copy, Debug)]
pub enum Problem {
    TwoRails(Net, Net),
    /// The digit at `place` of the token numbered `index` is not the expected one.
    WrongToken {
        index: usize,
        place: usize,
    },
}

/// The net that a lane is waiting for, and the value that it needs.
pub type Waiting = (Net, bool);

/// The progress of one lane.
pub struct Player<'a> {
    pub channel: &'a Channel,
    pub lane: &'a Lane,
    delay: Ticks,
    /// Whether the lane's next move raises its rails or its acknowledge.
    rising: bool,
    /// When that move happens, once its condition has been seen.
    pub due: Time,
    /// When each token was sent or received.
    pub times: Vec<Time>,
    /// The lane's digits of those tokens, end to end.
    pub digits: Vec<u32>,
}

impl<'a> Player<'a> {
    pub fn new(channel: &'a Channel, lane: &'a Lane, clock: Clock) -> Self {
        Self {
            channel,
            lane,
            delay: clock.ticks(channel.delay),
            rising: true,
            due: Time::NEVER,
            times: Vec::new(),
            digits: Vec::new(),
        }
    }

    pub fn waiting(&self, simulator: &Simulator) -> Option<Waiting> {
        let is = |net: Net, value: bool| simulator.value(net) == Trit::from(value);
        let digits = &self.channel.digits[self.lane.digits.clone()];
        match self.channel.role {
            Role::Source => Some((self.lane.ack, self.channel.active != self.rising))
                .filter(|&(ack, value)| !is(ack, value)),
            Role::Sink if self.rising => digits
                .iter()
                .find(|rails| !rails.iter().any(|&rail| is(rail, true)))
                .map(|rails| (rails[0], true)),
            Role::Sink => self
                .channel
                .rails(self.lane)
                .find(|&rail| !is(rail, false))
                .map(|rail| (rail, false)),
        }
    }

    /// Looks at the values at the end of an instant. True if that schedules a move.
    pub fn look(&mut self, now: Time, simulator: &Simulator) -> Result<bool, Problem> {
        let high = |rail: &Net| simulator.value(*rail) == Trit::One;
        let channel = self.channel;
        if channel.role == Role::Sink {
            for rails in &channel.digits[self.lane.digits.clone()] {
                let mut up = rails.iter().copied().filter(high);
                if let (Some(first), Some(second)) = (up.next(), up.next()) {
                    return Err(Problem::TwoRails(first, second));
                }
            }
        }
        if self.due != Time::NEVER || self.waiting(simulator).is_some() {
            return Ok(false);
        }
        self.due = now + self.delay;
        if channel.role == Role::Sink && self.rising {
            let index = self.times.len();
            self.times.push(now);
            let digit = |place: usize| {
                channel.digits[place]
                    .iter()
                    .position(high)
                    .unwrap_or_default() as u32
            };
            self.digits.extend(self.lane.digits.clone().map(digit));
            let is_wrong = |&place: &usize| {
                channel
                    .digit(index, place)
                    .is_some_and(|expected| expected != digit(place))
            };
            if let Some(place) = self.lane.digits.clone().find(is_wrong) {
                return Err(Problem::WrongToken { index, place });
            }
        }
        Ok(true)
    }

    /// Makes the move that is due, adding its input changes to `changes`.
    pub fn play(&mut self, changes: &mut Vec<(Net, Trit)>) {
        let channel = self.channel;
        match channel.role {
            Role::Source if self.rising => {
                for place in self.lane.digits.clone() {
                    let digit = channel.digit(self.times.len(), place).unwrap_or_default();
                    self.digits.push(digit);
                    changes.push((channel.digits[place][digit as usize], Trit::One));
                }
                self.times.push(self.due);
            }
            Role::Source => changes.extend(channel.rails(self.lane).map(|rail| (rail, Trit::Zero))),
            Role::Sink => changes.push((self.lane.ack, (channel.active == self.rising).into())),
        }
        (self.rising, self.due) = (!self.rising, Time::NEVER);
    }
}
