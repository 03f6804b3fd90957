//! Plays one lane of a source or a sink through the four phases of its handshake.

use super::{Channel, ChannelIndex, Lane, Role, Simulator, Ticks, Time, TimeBase};
use crate::rules::{Net, NetLevel, Trit};

/// Something that a sink must not see.
#[derive(Clone, Copy, Debug)]
pub enum Problem {
    /// Two rails of one digit are high together.
    TwoRails { first: Net, second: Net },
    /// The digit at `place` of the token numbered `index` is not the expected one.
    WrongToken { index: usize, place: usize },
}

/// The progress of one lane.
pub struct Player<'a> {
    pub channel_index: ChannelIndex,
    pub channel: &'a Channel,
    pub lane: &'a Lane,
    delay: Ticks,
    /// Whether the lane's next move raises its rails or its acknowledge.
    rising: bool,
    /// When that move happens, once its condition has been seen.
    pub due: Option<Time>,
    /// When each token was sent or received.
    pub times: Vec<Time>,
    /// The lane's digits of those tokens, end to end.
    digits: Vec<u32>,
}

impl<'a> Player<'a> {
    pub fn new(
        channel_index: ChannelIndex,
        channel: &'a Channel,
        lane: &'a Lane,
        time_base: TimeBase,
    ) -> Self {
        Self {
            channel_index,
            channel,
            lane,
            delay: time_base.ticks(channel.delay),
            rising: true,
            due: None,
            times: Vec::new(),
            digits: Vec::new(),
        }
    }

    /// How many tokens the lane has sent or received.
    pub fn passed(&self) -> usize {
        self.times.len()
    }

    /// The lane's digits of the token numbered `index`, which must have passed.
    pub fn digits_of(&self, index: usize) -> &[u32] {
        let width = self.lane.digits.len();
        &self.digits[index * width..][..width]
    }

    /// A level that the lane needs for its next move and does not see yet. A sink that waits for a
    /// digit names its first rail, although any would do.
    pub fn waiting(&self, simulator: &Simulator) -> Option<NetLevel> {
        let is = |net: Net, level: bool| simulator.value(net) == Trit::from(level);
        match self.channel.role {
            Role::Source => {
                let net = self.lane.ack;
                let level = self.channel.active != self.rising;
                (!is(net, level)).then_some(NetLevel { net, level })
            }
            Role::Sink if self.rising => {
                let mut digits = self.channel.digits[self.lane.digits.clone()].iter();
                let empty = digits.find(|rails| !rails.iter().any(|&rail| is(rail, true)))?;
                Some(NetLevel::high(empty[0]))
            }
            Role::Sink => {
                let mut rails = self.channel.rails(self.lane);
                rails.find(|&rail| !is(rail, false)).map(NetLevel::low)
            }
        }
    }

    /// Looks at the values at the end of an instant. If that schedules a move, returns its time.
    pub fn look(&mut self, now: Time, simulator: &Simulator) -> Result<Option<Time>, Problem> {
        let high = |rail: &Net| simulator.value(*rail) == Trit::One;
        let channel = self.channel;
        if channel.role == Role::Sink {
            for rails in &channel.digits[self.lane.digits.clone()] {
                let mut up = rails.iter().copied().filter(high);
                if let (Some(first), Some(second)) = (up.next(), up.next()) {
                    return Err(Problem::TwoRails { first, second });
                }
            }
        }
        if self.due.is_some() || self.waiting(simulator).is_some() {
            return Ok(None);
        }
        self.due = Some(now + self.delay);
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
        Ok(self.due)
    }

    /// Makes the move that is due `now`, adding its input changes to `changes`.
    pub fn play(&mut self, now: Time, changes: &mut Vec<(Net, Trit)>) {
        let channel = self.channel;
        match channel.role {
            Role::Source if self.rising => {
                for place in self.lane.digits.clone() {
                    let digit = channel.digit(self.times.len(), place).unwrap_or_default();
                    self.digits.push(digit);
                    changes.push((channel.digits[place][digit as usize], Trit::One));
                }
                self.times.push(now);
            }
            Role::Source => changes.extend(channel.rails(self.lane).map(|rail| (rail, Trit::Zero))),
            Role::Sink => changes.push((self.lane.ack, (channel.active == self.rising).into())),
        }
        self.rising = !self.rising;
        self.due = None;
    }
}
