//! Finds by a run where a moment that moves with the strike meets one that does not.
//!
//! The runs of the two strikes beside the end of a window are the same up to such a crossing. All crossings of those
//! runs are the same sum of delays, as the delays were nudged at random. So the first one will do, and no verdict is needed.

use super::chains::{Chains, Delay, Moment, MomentId, Movers};
use super::nudged::{Halt, Nudged};
use crate::base::rules::Net;
use crate::engine::outcomes::{self, FaultFree, FaultyRun, Switched};
use crate::engine::susceptibility::{Replay, input_changes};
use crate::engine::{Cancelled, Progress, Question};
use crate::fault::{Strike, Victim};
use crate::sim::{Simulator, Ticks, Time};
use rayon::prelude::*;

/// The start or the end of a window: the first tick whose strike has another fate than the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct End {
    pub time: Time,
    pub part: usize,
    pub victim: Victim,
}

/// An end is the time of the fixed moment, less the delays up to the moving one.
pub struct Crossing {
    /// The moments from the strike on, latest first.
    pub moving: Vec<Moment>,
    /// Those of the other chain that only the faulty run has, latest first.
    pub fixed: Vec<Moment>,
    /// The fault-free moment that those follow. Without any, the other chain is the end of the run.
    pub fault_free: Option<MomentId>,
}

/// A moving moment, and the fixed one half a tick later.
type Pair = (MomentId, Option<MomentId>);

/// Follows one faulty run.
struct Lookout<'a> {
    nudged: &'a Nudged<'a>,
    chains: Chains<'a>,
    /// One moment of each instant.
    instants: Vec<(Time, MomentId)>,
    /// The nets that changed in the last of those.
    changed: Vec<Net>,
    /// Two moments that one gate or the channels see.
    found: Option<Pair>,
    /// Two that have nothing to do with each other, which still matters if both are errors.
    apart: Option<Pair>,
}

impl<'a> Lookout<'a> {
    fn new(nudged: &'a Nudged, fault_free: &'a Chains<'a>, end: End) -> Self {
        let (mut chains, time) = (fault_free.branch(), end.strike().time());
        for &net in end.victim.nets() {
            let after = Some(chains.add(Moment {
                net,
                time,
                after: None,
                delay: None,
            }));
            let (time, delay) = (
                time + nudged.faults[end.part].width(),
                Some(Delay::Width(end.part)),
            );
            chains.add(Moment {
                net,
                time,
                after,
                delay,
            });
        }
        Self {
            nudged,
            chains,
            instants: Vec::new(),
            changed: Vec::new(),
            found: None,
            apart: None,
        }
    }

    /// Takes in an instant as [`Chains::instant`] does. Returns whether the run must go on.
    fn instant(
        &mut self,
        now: Time,
        changed: &[Net],
        action: impl Fn(Net) -> Option<(bool, Time)>,
    ) -> bool {
        self.chains.instant(now, changed, action);
        let own = changed.first().and_then(|&net| self.chains.at(net, now));
        if let Some(&(last, moving)) = self
            .instants
            .last()
            .filter(|last| now.is_on_tick() && last.0.next() == now)
        {
            let (circuit, monitored) = (&self.nudged.circuit, &self.nudged.environment.monitored);
            let is_outside = |net: &&Net| monitored[**net] || !circuit.is_driven(**net);
            let outside = changed
                .iter()
                .find(is_outside)
                .and_then(|&net| self.chains.at(net, now));
            let pair = |net: &Net| {
                let fixed = self
                    .chains
                    .beside(*net, now)
                    .or(outside.filter(|_| is_outside(&net)))?;
                Some((self.chains.at(*net, last)?, Some(fixed)))
            };
            self.found = self.changed.iter().find_map(pair);
            self.apart = self.apart.or(own.map(|fixed| (moving, Some(fixed))));
        }
        if let Some(own) = own {
            self.instants.push((now, own));
            changed.clone_into(&mut self.changed);
        }
        self.found.is_none()
    }

    fn moment_at(&self, time: Time) -> Option<MomentId> {
        let place = self
            .instants
            .binary_search_by_key(&time, |instant| instant.0)
            .ok()?;
        Some(self.instants[place].1)
    }

    /// `decisive` is a pair that the run itself knows to matter.
    fn finish(self, part: usize, decisive: Option<Pair>) -> Option<Crossing> {
        let at_the_end = self
            .moment_at(self.nudged.end(part).previous())
            .map(|moving| (moving, None));
        let (moving, fixed) = self.found.or(decisive).or(at_the_end).or(self.apart)?;
        let (fixed, fault_free) = self.chains.own_chain(fixed);
        Some(Crossing {
            moving: self.chains.own_chain(Some(moving)).0,
            fixed,
            fault_free,
        })
    }
}

impl End {
    /// The last strike before it.
    fn strike(self) -> Strike<Victim> {
        Strike {
            tick: self.time - Ticks::ONE,
            victim: self.victim,
        }
    }
}

fn action_with_x<'s>(simulator: &'s Simulator) -> impl Fn(Net) -> Option<(bool, Time)> + 's {
    |net| Some((simulator.heading(net)?, simulator.due(net)))
}

fn real_action<'s>(
    simulator: &'s outcomes::Simulator,
) -> impl Fn(Net) -> Option<(bool, Time)> + 's {
    |net| {
        Some((
            simulator.gate_state(net).action()?,
            simulator.gate_state(net).due,
        ))
    }
}

impl Nudged<'_> {
    /// The moments of its fault-free run.
    pub fn chains<'c>(&'c self, movers: &'c Movers) -> Result<Chains<'c>, Halt> {
        let (mut chains, all) = (
            Chains::new(&self.circuit, movers),
            Vec::from_iter(self.circuit.nets()),
        );
        if self.subject.question == Question::Susceptibility {
            self.with_glitches(|campaign| {
                let inputs = input_changes(campaign);
                let mut replay = Replay::new(campaign, &inputs);
                chains.instant(Time::ZERO, &all, action_with_x(replay.simulator()));
                while let Some(now) = replay.step_through(campaign.end) {
                    chains.instant(
                        now,
                        &replay.simulator().changed,
                        action_with_x(replay.simulator()),
                    );
                }
            });
            return Ok(chains);
        }
        self.with_real_faults(|campaigns| {
            let last = campaigns
                .iter()
                .max_by_key(|campaign| campaign.bench.end)
                .ok_or(Halt::Breaks)?;
            let (mut run, mut switched) = (FaultFree::new(last.bench), Switched(all));
            while run.step_through(last.bench.end, &mut switched) {
                chains.instant(run.now, &switched.0, real_action(&run.simulator));
                switched.0.clear();
            }
            Ok(())
        })?;
        Ok(chains)
    }

    /// The crossing at each of the `ends`, which must be sorted. It is `None` where none is found.
    pub fn crossings(
        &self,
        chains: &Chains,
        ends: &[End],
        progress: Progress,
    ) -> Result<Vec<Option<Crossing>>, Halt> {
        let chunks = ends.par_chunks(
            ends.len()
                .div_ceil(4 * rayon::current_num_threads())
                .max(16),
        );
        if ends.is_empty() {
            Ok(Vec::new())
        } else if self.subject.question == Question::Susceptibility {
            let found = chunks.flat_map_iter(|ends| self.crossings_with_x(chains, ends, progress));
            Ok(found.collect::<Result<_, _>>()?)
        } else {
            self.with_real_faults(|campaigns| {
                let found = chunks
                    .flat_map_iter(|ends| self.real_crossings(campaigns, chains, ends, progress));
                Ok(found.collect::<Result<_, _>>()?)
            })
        }
    }

    fn crossings_with_x(
        &self,
        chains: &Chains,
        ends: &[End],
        progress: Progress,
    ) -> Vec<Result<Option<Crossing>, Cancelled>> {
        self.with_glitches(|campaign| {
            let inputs = input_changes(campaign);
            let mut fault_free = Replay::new(campaign, &inputs);
            let follow = |&end: &End| {
                progress.check()?;
                let strike = Strike {
                    tick: end.strike().tick,
                    victim: end.victim.first(),
                };
                fault_free.run_before(strike.time());
                let mut lookout = Lookout::new(self, chains, end);
                fault_free.follow(campaign, strike, |now, faulty| {
                    // An upset of a gate that is X already changes nothing, but drops its action.
                    let struck = (now == strike.time()).then_some(strike.victim);
                    let changed =
                        Vec::from_iter(struck.into_iter().chain(faulty.changed.iter().copied()));
                    lookout.instant(now, &changed, action_with_x(faulty))
                });
                Ok(lookout.finish(end.part, None))
            };
            ends.iter().map(follow).collect()
        })
    }

    fn real_crossings(
        &self,
        campaigns: &[outcomes::Campaign],
        chains: &Chains,
        ends: &[End],
        progress: Progress,
    ) -> Vec<Result<Option<Crossing>, Cancelled>> {
        let mut runs = Vec::from_iter(
            campaigns
                .iter()
                .map(|campaign| (FaultFree::new(campaign.bench), FaultyRun::new(campaign))),
        );
        let follow = |&end: &End| {
            progress.check()?;
            let ((fault_free, run), strike) = (&mut runs[end.part], end.strike());
            let (campaign, mut switched) = (&campaigns[end.part], Switched::default());
            let mut lookout = Lookout::new(self, chains, end);
            fault_free.run_through(strike.tick, &mut ());
            let mut error = run
                .strike(fault_free, strike, &mut switched)
                .map(|_| run.now);
            loop {
                if [strike.time(), strike.time() + campaign.fault.width()].contains(&run.now) {
                    switched.0.extend(strike.victim.nets());
                }
                let goes_on = lookout.instant(run.now, &switched.0, real_action(&run.simulator));
                let waits = if run.outlasts_errors {
                    campaign.alarm_within
                } else {
                    Ticks::ZERO
                };
                let last = error.map_or(campaign.bench.end, |error| {
                    (error + waits).next().min(campaign.bench.end)
                });
                if !goes_on || run.simulator.next_time() > last {
                    break;
                }
                switched.0.clear();
                let new = run.step(run.simulator.next_time(), &mut switched);
                error = error.or(new.map(|_| run.now));
            }
            // An alarm that comes just at its deadline crosses a moment that no net has.
            let at_the_deadline = error.zip(run.alarm).and_then(|(error, alarm)| {
                let deadline = error + campaign.alarm_within;
                let [error, own] = [error, alarm.time].map(|time| lookout.moment_at(time));
                match (deadline.next() == alarm.time, alarm.time.next() == deadline) {
                    (true, _) if alarm.time.is_on_tick() => Some((error?, own)),
                    (_, true) if deadline.is_on_tick() => Some((own?, error)),
                    _ => None,
                }
            });
            Ok(lookout.finish(end.part, at_the_deadline))
        };
        ends.iter().map(follow).collect()
    }
}
