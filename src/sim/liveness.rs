//! Whether a circuit keeps running. A short run cannot tell a slow circuit from a dead one, so the
//! run is continued until it does tell.

use super::player::Player;
use super::{ChannelIndex, Failure, Role, Run, Ticks, Time};
use crate::base::limits;
use crate::base::rules::Net;
use indexmap::IndexSet;

/// How long a silent channel is waited for, in transitions for each net. A pipeline takes about one
/// transition of each net for each stage that its first token passes.
const PATIENCE: usize = 400;
/// How long a circuit without channels must go on to count as running, in transitions for each net.
const CYCLES: usize = 16;

/// The ways in which a circuit can fail to keep running.
#[derive(Debug, PartialEq, Eq)]
pub enum Stall {
    /// These channels pass no further token.
    Channels(Vec<ChannelIndex>),
    /// The circuit comes to rest, and no channel of the environment waits for it.
    Rest,
    /// There are no channels, and only gates that neither hold state nor are monitored go on
    /// switching.
    Oscillation,
}

impl Run<'_> {
    /// Whether nothing will ever happen again.
    pub fn is_resting(&self) -> bool {
        self.next_time() == Time::NEVER
    }

    /// Continues the run until it is clear whether the circuit stalls.
    ///
    /// With channels, it runs if every lane passes one more token, and `tokens` in all. A silent
    /// lane is given at least twice as many transitions as the `earlier` part of the run had.
    /// Without channels, the run goes on for some cycles.
    pub fn find_stall(
        &mut self,
        tokens: usize,
        earlier: usize,
        holds_state: impl Fn(Net) -> bool,
    ) -> Result<Option<Stall>, Failure> {
        if self.environment.channels.is_empty() {
            self.stall_without_channels(holds_state)
        } else {
            self.stall_of_channels(tokens, earlier)
        }
    }

    /// The gates that switched in the later half of the trace.
    pub fn still_switching(&self) -> IndexSet<Net> {
        let later = self.trace.changes().skip(self.trace.events() / 2);
        let nets = later.map(|change| change.net);
        nets.filter(|&net| self.circuit.is_driven(net)).collect()
    }

    fn stall_of_channels(
        &mut self,
        tokens: usize,
        earlier: usize,
    ) -> Result<Option<Stall>, Failure> {
        let wanted: Vec<usize> = self
            .players()
            .map(|player| tokens.max(player.passed() + 1))
            .collect();
        let silent = |run: &Self| -> IndexSet<ChannelIndex> {
            let lanes = run.players().zip(&wanted);
            let behind = lanes.filter(|(player, wanted)| player.passed() < **wanted);
            behind.map(|(player, _)| player.channel_index).collect()
        };
        // The wait ends only when both enough transitions and enough time have gone by.
        let events = (PATIENCE * self.circuit.len())
            .max(2 * earlier)
            .min(limits::EVENTS.most / 2);
        let channels = self.environment.channels.iter();
        let slowest = channels
            .map(|channel| self.circuit.time_base.ticks(channel.delay))
            .fold(self.circuit.longest_delay(), Ticks::max);
        let time = self.now.max(self.last_input) + slowest * (16 * tokens as i64);
        let is_live = |run: &Self| {
            let mut lanes = run.players().zip(&wanted);
            lanes.all(|(player, wanted)| player.passed() >= *wanted)
        };
        let outcome = self.advance(Time::DISTANT, |run| {
            is_live(run) || run.trace.events() > events && run.now > time
        });
        match outcome {
            Ok(()) | Err(Failure::TooLong) if is_live(self) => Ok(None),
            Ok(()) if self.has_played_out() => Ok(Some(Stall::Rest)),
            Ok(()) | Err(Failure::TooLong) => {
                Ok(Some(Stall::Channels(silent(self).into_iter().collect())))
            }
            Err(failure) => Err(failure),
        }
    }

    /// Whether timed inputs have sent their last token through channels that are only watched.
    fn has_played_out(&self) -> bool {
        let has_seen_tokens =
            |player: &Player| player.handshake.channel.role == Role::Watch && player.passed() > 0;
        self.is_resting() && self.last_input > Time::ZERO && self.players().all(has_seen_tokens)
    }

    fn stall_without_channels(
        &mut self,
        holds_state: impl Fn(Net) -> bool,
    ) -> Result<Option<Stall>, Failure> {
        // Inputs that are still to come keep the circuit going, whatever it does in between.
        if self.last_input > self.now {
            return Ok(None);
        }
        let events = CYCLES * self.circuit.len();
        self.advance(Time::DISTANT, |run| run.trace.events() > events)?;
        let monitored = &self.environment.monitored;
        let matters = |&net: &Net| monitored[net] || holds_state(net);
        if self.is_resting() {
            return Ok(Some(Stall::Rest));
        }
        let is_futile = monitored.contains(&true) && !self.still_switching().iter().any(matters);
        Ok(is_futile.then_some(Stall::Oscillation))
    }
}
