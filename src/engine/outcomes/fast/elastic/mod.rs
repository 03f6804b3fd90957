//! A longer stretch for a run that ends in an error, in which events may change places.
//!
//! A wrong rail races the right ones all the way to the sink, and passes some of them in nearly every tick. Most of
//! those races only decide which input a gate waits for. So the run is recorded, and each event gets bounds on how it
//! drifts when the strike comes later. The stretch then only keeps the orders on which some event depends.
//!
//! - [`trace`] records the run, and [`moment`] has the bounds and the stretch that they allow.
//! - [`gates`], with their [`support`]s, and [`lanes`] hand the bounds from causes to effects. This file does so for the fault.

mod gates;
mod lanes;
mod moment;
#[cfg(test)]
mod properties;
mod support;
mod trace;

use super::futures::RunResult;
use crate::engine::Outcome;
use crate::engine::outcomes::campaign::Campaign;
use crate::engine::outcomes::faulty::{Alarm, FaultyRun};
use crate::engine::outcomes::reference::FaultFree;
use crate::engine::outcomes::simulator::Simulator;
use crate::fault::{Strike, Victim};
use crate::sim::{Ticks, Time};
use gates::Gates;
use lanes::Lanes;
use moment::{Leeway, Moment};
use support::Traced;
use trace::{EventIndex, Failure, Kind, Origin, Trace};

/// The usual stretch is a mean in which each new one has this part.
const WEIGHT_OF_THE_LAST: i64 = 16;

pub struct Elastic<'a> {
    campaign: &'a Campaign<'a>,
    run: FaultyRun<'a>,
    trace: Trace,
    gates: Gates<'a>,
    /// A run is recorded for this long after its error, so no stretch is longer.
    longest: Ticks,
    /// How long the last stretches have been, of `code` errors and of `value` errors.
    usual: [Ticks; 2],
}

impl<'a> Elastic<'a> {
    /// `None` if the bounds say too little of the campaign: of a watched lane, or of tokens that may change places.
    pub fn new(campaign: &'a Campaign) -> Option<Self> {
        let bench = campaign.bench;
        let mean_delay = Ticks::new(bench.circuit.mean_delay().count().max(1));
        let longest = mean_delay * campaign.tuning.delays_per_elastic_stretch;
        // The channels of a later strike go on up to its own error, so those of this run must not stop.
        let mut run = FaultyRun::new(campaign);
        run.outlasts_errors = false;
        bench.has_only_plain_lanes().then(|| Self {
            campaign,
            run,
            trace: Trace::new(bench),
            gates: Gates::new(bench),
            longest,
            usual: [longest; 2],
        })
    }

    /// Whether a strike with this `result` is likely to get so much longer a stretch here, up to `most`, as repays the cost.
    pub fn may_lengthen(&self, result: RunResult, most: Ticks) -> bool {
        let repays = |kind: usize| {
            result.stretch * self.campaign.tuning.cost_of_elastic_run < self.usual[kind].min(most)
        };
        let is_decided = result.fate.is_alarmed || self.campaign.bench.alarms.is_empty();
        is_decided && result.stretch < most && kind_of(result.fate.outcome).is_some_and(repays)
    }

    /// How many ticks, from that of `strike` on and up to `most`, are sure to have its fate. That is one unless a sink
    /// sees a `code` or a `value` error, and any alarm has come by then. `fault_free` must have run through the start of that tick.
    pub fn stretch(
        &mut self,
        fault_free: &FaultFree<'a>,
        strike: Strike<Victim>,
        most: Ticks,
    ) -> Ticks {
        let longest = most.min(self.longest);
        let failure = self
            .trace
            .record(&mut self.run, fault_free, strike, self.campaign, longest);
        let stretch = failure.as_ref().map_or(Ticks::ONE, |failure| {
            self.follow_events(&fault_free.simulator, strike, failure, longest)
        });
        // A run without such an error has lost a token, which counts as `value`.
        let outcome = failure.map_or(Outcome::Value, |failure| failure.outcome);
        if let Some(kind) = kind_of(Some(outcome)).filter(|_| stretch < most) {
            self.usual[kind] += (stretch - self.usual[kind]) / WEIGHT_OF_THE_LAST;
        }
        stretch
    }

    /// Bounds the events in order of time. The run began in the state `start`. Returns its stretch.
    fn follow_events(
        &mut self,
        start: &Simulator<'a>,
        strike: Strike<Victim>,
        failure: &Failure,
        longest: Ticks,
    ) -> Ticks {
        let leeway = &mut Leeway::new(failure.time, longest);
        leeway.give_up_at(self.trace.horizon);
        let (trace, gates) = (&mut self.trace, &mut self.gates);
        let mut lanes = Lanes::new(self.campaign, start, strike.tick);
        gates.restart(strike.tick);
        for index in trace.events.keys() {
            let event = trace.events[index];
            let time = event.moment.time;
            if time > leeway.last_instant() || leeway.is_used_up() {
                break;
            }
            let of = |gate| Traced { gate, trace, start };
            let moment = match event.kind {
                Kind::Change { net, origin, .. } => match origin {
                    Origin::Gate => gates.switch(of(net), index, leeway),
                    Origin::Lane(lane) => lanes.last_move(lane),
                    Origin::Timed | Origin::Fault => event.moment,
                },
                Kind::Upset { gate, .. } => gates.upset(of(gate), index, leeway),
                Kind::Move(lane) => lanes.play(lane, time, leeway),
                Kind::Take(lane) => lanes.take(lane),
            };
            trace.reach(index, moment);
            keep_in_its_part_of_the_fault(trace, index, strike, leeway);
            if let Some(net) = event.seen_on() {
                gates.show(net, moment, leeway);
                lanes.show(net, index, trace, leeway);
            }
        }
        gates.hold_to_the_end(trace, start, leeway);
        lanes.keep_first(failure, leeway);
        match failure.alarm {
            // No later strike has its error earlier, so an alarm by this one's time counts.
            Some(Alarm { net, time }) => {
                let alarm = trace.beginning(trace.level(net, time));
                leeway.keep_by(alarm, Moment::fixed(failure.time));
            }
            None if self.campaign.bench.alarms.is_empty() => {}
            None => leeway.give_up_at(failure.time),
        }
        leeway.stretch()
    }
}

/// The place of an `outcome` in [`Elastic::usual`], if it has one.
fn kind_of(outcome: Option<Outcome>) -> Option<usize> {
    let kinds = [Outcome::Code, Outcome::Value];
    kinds.iter().position(|&kind| Some(kind) == outcome)
}

/// What the driver of a victim does must stay after the strike, and on its side of the end of a pulse.
fn keep_in_its_part_of_the_fault(
    trace: &Trace,
    index: EventIndex,
    strike: Strike<Victim>,
    leeway: &mut Leeway,
) {
    let event = trace.events[index];
    let (Kind::Change { net, origin, .. }, Some(release)) = (event.kind, trace.release) else {
        return;
    };
    if origin == Origin::Fault || strike.victim.position(net).is_none() {
        return;
    }
    leeway.keep_before(Moment::moving(strike.time()), event.moment);
    if event.moment.time > release {
        leeway.keep_before(Moment::moving(release), event.moment);
    } else if release != Time::NEVER {
        leeway.keep_by(event.moment, Moment::moving(release));
    }
}
