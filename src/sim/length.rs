//! How long a circuit takes to pass some tokens.

use super::{Circuit, Environment, Run, Time};
use crate::base::rules::Net;

/// How long the next token is waited for, in transitions for each net.
const PATIENCE: usize = 2000;

/// The circuit stops, or goes wrong, before it has passed enough tokens.
pub struct Shortfall {
    pub tokens: usize,
    /// How far it was run.
    pub time: Time,
}

/// The time at which every sink and every watched channel has had so many `tokens` since `from`.
/// Without those the sources count, and without any channel the rises of the first of the
/// `monitored` nets that rises more than once.
pub fn time_for_tokens(
    circuit: &Circuit,
    environment: &Environment,
    monitored: &[Net],
    from: Time,
    tokens: usize,
) -> Result<Time, Shortfall> {
    let mut run = Run::new(circuit, environment);
    let mut is_sound = run.advance(from, |_| false).is_ok();
    let (mut passed, mut events_then) = (0, run.trace.events());
    loop {
        // The tokens are counted after each of some stretches, which grow so that counting stays cheap.
        let events = run.trace.events() / 4 * 5 + circuit.len();
        is_sound = is_sound
            && run
                .advance(Time::DISTANT, |run| run.trace.events() > events)
                .is_ok();
        let mut times = token_times(&run, monitored);
        times
            .iter_mut()
            .for_each(|times| times.retain(|&time| time >= from));
        let last: Option<Vec<Time>> = times
            .iter()
            .map(|times| times.get(tokens - 1).copied())
            .collect();
        if let Some(time) = last.into_iter().flatten().max() {
            return Ok(time);
        }
        let fewest = times.iter().map(Vec::len).min().unwrap_or(0);
        if fewest > passed {
            (passed, events_then) = (fewest, run.trace.events());
        }
        if !is_sound
            || run.next_time() > Time::DISTANT
            || run.trace.events() > events_then + PATIENCE * circuit.len()
        {
            return Err(Shortfall {
                tokens: passed,
                time: run.now,
            });
        }
    }
}

/// The times of the tokens so far, in each place where they count.
fn token_times(run: &Run, monitored: &[Net]) -> Vec<Vec<Time>> {
    let has_sink = run
        .players()
        .any(|player| player.handshake.channel.role.receives());
    let lanes = run
        .players()
        .filter(|player| player.handshake.channel.role.receives() == has_sink);
    let mut times = Vec::from_iter(lanes.map(|player| player.times.clone()));
    if times.is_empty() {
        times.extend(run.trace.rises_of_first(monitored, Time::NEVER));
    }
    times
}
