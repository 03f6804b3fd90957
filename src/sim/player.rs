//! Plays one lane of a channel in the fault-free run, and logs and checks its tokens.

use super::handshake::{Handshake, clashing_rails};
use super::{Channel, ChannelIndex, Lane, Role, Simulator, Time, TimeBase};
use crate::base::rules::{Net, NetLevel, Trit};

/// Something that a sink or a watched channel must not see.
#[derive(Clone, Copy, Debug)]
pub enum Problem {
    /// Two rails of one digit are high together.
    TwoRails { first: Net, second: Net },
    /// The digit at `place` of the token numbered `index` is not the expected one.
    WrongToken { index: usize, place: usize },
}

/// One lane, with the tokens that have passed on it.
pub struct Player<'a> {
    pub channel_index: ChannelIndex,
    pub handshake: Handshake<'a>,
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
            handshake: Handshake::new(channel, lane, time_base),
            times: Vec::new(),
            digits: Vec::new(),
        }
    }

    /// How many tokens the lane has sent or received.
    pub fn passed(&self) -> usize {
        self.handshake.passed
    }

    /// The lane's digits of the token numbered `index`, which must have passed.
    pub fn digits_of(&self, index: usize) -> &[u32] {
        let width = self.handshake.digits().len();
        &self.digits[index * width..][..width]
    }

    /// A level that the lane needs for its next move and does not see yet.
    pub fn waiting(&self, simulator: &Simulator) -> Option<NetLevel> {
        self.handshake.waiting(|net| simulator.value(net))
    }

    /// Looks at the values at the end of an instant. If that schedules a move, returns its time.
    pub fn look(&mut self, now: Time, simulator: &Simulator) -> Result<Option<Time>, Problem> {
        let value = |net| simulator.value(net);
        let Handshake {
            channel,
            lane,
            passed: index,
            ..
        } = self.handshake;
        let mut digits = self.handshake.digits().iter();
        if channel.role.receives()
            && let Some([first, second]) = digits.find_map(|rails| clashing_rails(rails, value))
        {
            return Err(Problem::TwoRails { first, second });
        }
        let Some(reaction) = self.handshake.look(now, value) else {
            return Ok(None);
        };
        if reaction.takes_a_token {
            self.times.push(now);
            self.digits.extend(self.handshake.token(value));
            if let Some(place) = channel.unexpected_digit(lane, index, self.digits_of(index)) {
                return Err(Problem::WrongToken { index, place });
            }
        }
        Ok(reaction.due)
    }

    /// Makes the move that is due `now`, adding its input changes to `changes`.
    pub fn play(&mut self, now: Time, changes: &mut Vec<(Net, Trit)>) {
        if self.handshake.channel.role == Role::Source && self.handshake.is_idle {
            self.times.push(now);
            self.digits.extend(self.handshake.next_token());
        }
        self.handshake.play(|net, value| changes.push((net, value)));
    }
}
