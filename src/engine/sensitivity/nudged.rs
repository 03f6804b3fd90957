//! The subject with far finer ticks, and with delays that are moved by a few of those.
//!
//! The model's results do not depend on the tick, so this changes no order of events but for those that were in the same
//! instant. After a random nudge, two moments are in the same instant only if they are the same sum of delays.

use super::chains::Delay;
use super::subject::{Part, Subject};
use crate::base::random::Random;
use crate::base::rules::Net;
use crate::base::{Femtos, Map};
use crate::engine::outcomes::{self, Bench, Finish, Logbook, Reference};
use crate::engine::susceptibility::{self, Prepared};
use crate::engine::{Cancelled, Intervals, Progress, Question, SiteWindows};
use crate::fault::Effect;
use crate::sim::{Circuit, Environment, Role, Run, Ticks, Time, TimeBase, Trace};
use std::ops::Range;
use std::sync::atomic::AtomicBool;

/// By how many fine ticks each delay is moved.
pub type Nudges = Map<Delay, i64>;

/// The most fine ticks in a run. The engines may follow one for twice as long.
const MOST_TICKS: i64 = 1 << 44;
/// More fine ticks in a tick would be of no use.
const FINEST: i64 = 1 << 32;

/// The most fine ticks in a tick for a run that has an input race.
pub const FINEST_WITH_RACES: i64 = 8;

pub struct Nudged<'a> {
    pub subject: &'a Subject<'a>,
    /// How many of its ticks make one of the subject's.
    pub fineness: i64,
    pub circuit: Circuit,
    pub environment: Environment,
    pub trace: Trace,
    pub faults: Vec<Effect>,
    /// When the first and the last token arrive, and on which rails.
    pub arrivals: Option<[(Time, Net); 2]>,
}

/// The strikes on one victim that fail, and those of them that are silent errors.
pub type Sets = [Intervals; 2];

/// Why a nudged subject has no windows.
#[derive(Clone, Copy, Debug)]
pub enum Halt {
    Cancelled,
    /// Its fault-free run goes wrong, so the design relies on some moments being in one instant.
    Breaks,
    /// A run with X has an input race. The strikes that meet one are run tick by tick, so the ticks must not be fine.
    Races,
}

impl From<Cancelled> for Halt {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl Subject<'_> {
    /// How many fine ticks can make one tick.
    pub(super) fn fineness(&self) -> i64 {
        let last = self
            .parts
            .iter()
            .map(|part| part.finish.last + part.fault.width())
            .fold(self.end, Time::max);
        let slowest = self
            .environment
            .channels
            .iter()
            .map(|channel| self.circuit.time_base.ticks(channel.delay));
        let longest = slowest.fold(
            self.circuit.longest_delay().max(self.alarm_within),
            Ticks::max,
        );
        (MOST_TICKS / (last - Time::ZERO).max(longest).count().max(1)).clamp(1, FINEST)
    }

    /// Every delay of a gate or a channel.
    pub fn delays(&self) -> impl Iterator<Item = Delay> {
        let gates = self
            .gates
            .iter()
            .flat_map(|&gate| [false, true].map(|value| Delay::Gate(gate, value)));
        let channels = self.environment.channels.iter_enumerated();
        gates.chain(
            channels
                .filter(|(_, channel)| channel.role != Role::Watch)
                .map(|(index, _)| Delay::Channel(index)),
        )
    }

    /// A random nudge for each delay, and its opposite. The nudges along a whole run add up to less than a tick.
    pub(super) fn opposite_nudges(&self, seed: u64) -> [Nudges; 2] {
        let (fineness, mean) = (self.fineness(), self.circuit.mean_delay());
        let chain = (self.end - Time::ZERO).ratio(mean).max(1);
        // Where ticks are fine already, a nudge must be larger than that to be random enough.
        let least = (mean.count().saturating_mul(fineness) >> 20).clamp(1, 4096);
        let (reach, mut random) = ((fineness / (8 * chain)).max(least), Random::new(seed));
        let drawn = Vec::from_iter(
            self.delays()
                .map(|delay| (delay, random.below(2 * reach as u64 + 1) as i64 - reach)),
        );
        // A pulse as long as a gate's delay gets through it, so it must grow by more than any delay does.
        let wide = self
            .parts
            .iter()
            .enumerate()
            .filter(|(_, part)| part.fault.is_wide());
        let widths = Vec::from_iter(wide.map(|(place, _)| {
            (
                Delay::Width(place),
                2 * reach + random.below(reach as u64) as i64,
            )
        }));
        [1, -1].map(|sign| {
            drawn
                .iter()
                .map(|&(delay, nudge)| (delay, sign * nudge))
                .chain(widths.iter().copied())
                .collect()
        })
    }
}

impl<'a> Nudged<'a> {
    pub fn new(subject: &'a Subject<'a>, fineness: i64, nudges: &Nudges) -> Result<Self, Halt> {
        let nudged = |length: Ticks, delay: Delay| {
            length * fineness + Ticks::new(nudges.get(&delay).copied().unwrap_or(0))
        };
        let time_base = TimeBase { tick: Femtos::ONE };
        let circuit = subject
            .circuit
            .with_delays(time_base, |gate, value, length| {
                nudged(length, Delay::Gate(gate, value)).max(Ticks::ONE)
            });
        let (coarse, mut environment) = (subject.circuit.time_base, subject.environment.clone());
        for change in &mut environment.timed {
            change.time = time_base.length(coarse.ticks(change.time) * fineness);
        }
        for (index, channel) in environment.channels.iter_mut_enumerated() {
            channel.delay =
                time_base.length(nudged(coarse.ticks(channel.delay), Delay::Channel(index)));
        }
        let fault = |(place, part): (usize, &Part)| match part.fault {
            Effect::OnWire { value, width } => Effect::OnWire {
                value,
                width: width.map(|width| nudged(width, Delay::Width(place))),
            },
            upset @ Effect::OnState { .. } => upset,
        };
        let mut run = Run::new(&circuit, &environment);
        let end = Time::ZERO + (subject.end - Time::ZERO) * fineness;
        run.advance(end, |_| false).map_err(|_| Halt::Breaks)?;
        let trace = run.trace.clone();
        if subject.question == Question::Susceptibility
            && fineness > FINEST_WITH_RACES
            && !trace.input_races.is_empty()
        {
            return Err(Halt::Races);
        }
        let mut arrivals = None;
        if let Some(tokens) = &subject.tokens {
            // The last token may come just at the end, and a nudge must not lose it.
            run.advance(end + circuit.longest_delay(), |_| false).ok();
            arrivals = Some(tokens.arrivals(&run.trace).ok_or(Halt::Breaks)?);
        }
        Ok(Self {
            subject,
            fineness,
            faults: subject.parts.iter().enumerate().map(fault).collect(),
            arrivals,
            trace,
            circuit,
            environment,
        })
    }

    /// A time of the subject, in fine ticks.
    pub fn time(&self, time: Time) -> Time {
        Time::ZERO + (time - Time::ZERO) * self.fineness
    }

    pub fn span(&self) -> Range<Time> {
        self.time(self.subject.span.start)..self.time(self.subject.span.end)
    }

    /// The last instant of the runs of one part.
    pub fn end(&self, part: usize) -> Time {
        self.time(self.subject.parts[part].finish.last)
    }

    /// Lends `work` the campaign with X of the only part.
    pub fn with_glitches<T>(&self, work: impl FnOnce(&susceptibility::Campaign) -> T) -> T {
        let victims = Vec::from_iter(
            self.subject.parts[0]
                .victims
                .iter()
                .map(|victim| victim.first()),
        );
        work(&susceptibility::Campaign {
            circuit: &self.circuit,
            trace: &self.trace,
            monitored: &self.environment.monitored,
            victims: &victims,
            fault: self.faults[0],
            span: self.span(),
            end: self.end(0),
            watched_at_end: None,
            gave_up: None,
            tuning: self.subject.tuning,
        })
    }

    /// Lends `work` a campaign with real faults for each part.
    pub fn with_real_faults<T>(
        &self,
        work: impl FnOnce(&[outcomes::Campaign]) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let subject = self.subject;
        let benches = Vec::from_iter(subject.parts.iter().map(|part| {
            let finish = Finish {
                cutoff: self.time(part.finish.cutoff),
                last: self.time(part.finish.last),
                ..part.finish
            };
            Bench::new(&self.circuit, &self.environment, finish)
        }));
        let reference = |bench| Reference::new(bench, self.span().start).map_err(|_| Halt::Breaks);
        let references: Vec<Reference> = benches.iter().map(reference).collect::<Result<_, _>>()?;
        work(&Vec::from_iter((0..benches.len()).map(|part| {
            outcomes::Campaign {
                bench: &benches[part],
                reference: &references[part],
                victims: &subject.parts[part].victims,
                fault: self.faults[part],
                alarm_within: subject.alarm_within * self.fineness,
                span: self.span(),
                tuning: subject.tuning,
            }
        })))
    }

    /// For each part, the windows of each of its victims.
    pub fn windows(&self, progress: Progress) -> Result<Vec<Vec<Sets>>, Halt> {
        if self.subject.question == Question::Susceptibility {
            let gave_up = AtomicBool::new(false);
            let found = self.with_glitches(|campaign| {
                let gave_up = (self.fineness > FINEST_WITH_RACES).then_some(&gave_up);
                Prepared::with(
                    &susceptibility::Campaign {
                        gave_up,
                        ..campaign.clone()
                    },
                    |prepared| prepared.sweep(progress),
                )
            })?;
            if gave_up.into_inner() {
                return Err(Halt::Races);
            }
            return Ok(vec![
                found
                    .into_iter()
                    .map(|windows| [windows.susceptible, Intervals::default()])
                    .collect(),
            ]);
        }
        self.with_real_faults(|campaigns| {
            let logbook = Logbook::new(campaigns);
            outcomes::sweep(campaigns, &logbook, progress)?;
            let sets = |site: SiteWindows| {
                [
                    site.failures().into_owned(),
                    site.silent(&self.subject.noticed),
                ]
            };
            Ok(logbook
                .windows()
                .into_iter()
                .map(|sites| sites.into_iter().map(sets).collect())
                .collect())
        })
    }
}
