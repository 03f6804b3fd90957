//! The circuit and the strikes whose windows are to be traced.

use crate::base::rules::Net;
use crate::engine::outcomes::Finish;
use crate::engine::{Outcome, Question, Tuning};
use crate::fault::{Effect, Victim};
use crate::sim::{Circuit, Environment, Level, Ticks, Time, Trace};
use std::ops::Range;

/// Its times stay as they are when a delay changes.
#[derive(Clone)]
pub struct Subject<'a> {
    pub question: Question,
    pub circuit: &'a Circuit,
    pub environment: &'a Environment,
    /// The gates whose delays are asked about. Hidden buffers keep theirs.
    pub gates: Vec<Net>,
    pub parts: Vec<Part>,
    pub span: Range<Time>,
    /// The end of the lookahead.
    pub end: Time,
    pub alarm_within: Ticks,
    pub noticed: Vec<Outcome>,
    pub tokens: Option<Tokens>,
    pub tuning: Tuning,
}

/// One fault, and where it strikes.
#[derive(Clone)]
pub struct Part {
    pub fault: Effect,
    /// How its runs end. Runs with X are cut off.
    pub finish: Finish,
    pub victims: Vec<Victim>,
    /// One for each victim.
    pub weights: Vec<f64>,
}

/// The first and the last of the tokens by which the period is measured.
#[derive(Clone)]
pub struct Tokens {
    /// For each of the two, the changes that complete it: each by its net, and by how many that has had before.
    changes: [Vec<(Net, usize)>; 2],
}

impl Tokens {
    /// The tokens that arrive on some `rails` at these `times` of a run. `None` if no rail changes then.
    pub fn new(trace: &Trace, rails: &[Net], times: [Time; 2]) -> Option<Self> {
        let waves = trace.waveforms(rails, times[1]);
        let at = |time: Time| {
            let change = |(&rail, wave): (&Net, &Vec<Level>)| {
                Some((rail, wave.iter().position(|level| level.from == time)?))
            };
            rails.iter().zip(&waves).filter_map(change).collect()
        };
        let changes: [Vec<_>; 2] = times.map(at);
        changes
            .iter()
            .all(|own| !own.is_empty())
            .then_some(Self { changes })
    }

    /// When they arrive in another run, each with the rail that comes last.
    pub(super) fn arrivals(&self, trace: &Trace) -> Option<[(Time, Net); 2]> {
        let arrival = |changes: &[(Net, usize)]| {
            let rails = Vec::from_iter(changes.iter().map(|change| change.0));
            let waves = trace.waveforms(&rails, Time::NEVER);
            let time = |(&(rail, place), wave): (&(Net, usize), &Vec<Level>)| {
                Some((wave.get(place)?.from, rail))
            };
            changes
                .iter()
                .zip(&waves)
                .map(time)
                .collect::<Option<Vec<_>>>()?
                .into_iter()
                .max()
        };
        Some([arrival(&self.changes[0])?, arrival(&self.changes[1])?])
    }
}
