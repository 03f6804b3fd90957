//! The opening of a faulty run, for as long as it differs from the fault-free one at few gates, and the channels do the same.
//!
//! - [`timeline`] stores the fault-free run, and [`gates`] simulates the difference from it. [`waits`] tells when a sink does not mind one.
//! - This file ends such a run if its future is known, and otherwise hands it over to the simulator.

mod gates;
mod timeline;
mod waits;

pub use timeline::Timeline;

use super::fingerprint::{Fingerprinter, Keys, StateOfGates};
use super::futures::{Checkpoint, Memory, RunResult};
use super::order::{EventOrder, Prospect};
use super::stretch::Stretch;
use crate::engine::outcomes::campaign::Campaign;
use crate::engine::outcomes::faulty::FaultyRun;
use crate::engine::outcomes::state::Difference;
use crate::fault::{Strike, Victim};
use crate::sim::{Ticks, Time};
use gates::Gates;
use timeline::Audience;

/// How an overlay has ended. Up to then, the channels have seen no error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Opening {
    /// All gates sleep, or it is in the state of a cut. So it has no error, though its monitored nets may differ.
    Harmless { differs: bool },
    /// It is in a state that an earlier run with this result had.
    Recalled(RunResult),
    /// The simulator must go on with it. It has this prospect, if it has been in the state of a cut.
    HandedOver(Option<Prospect>),
}

pub struct Overlay<'a> {
    campaign: &'a Campaign<'a>,
    timeline: &'a Timeline<'a>,
    keys: &'a Keys,
    order: Option<&'a EventOrder>,
    gates: Gates<'a>,
    /// The run has had every instant up to this time.
    pub now: Time,
    /// The multiples of this are the times of the checkpoints.
    period: Ticks,
}

impl<'a> Overlay<'a> {
    pub fn new(
        campaign: &'a Campaign,
        timeline: &'a Timeline<'a>,
        keys: &'a Keys,
        order: Option<&'a EventOrder>,
    ) -> Self {
        let mean_delay = campaign.bench.circuit.mean_delay();
        Self {
            campaign,
            timeline,
            keys,
            order,
            gates: Gates::new(campaign.bench, timeline),
            now: Time::ZERO,
            period: Ticks::new(
                (mean_delay * campaign.tuning.delays_per_checkpoint)
                    .count()
                    .max(1),
            ),
        }
    }

    /// Whether the run of `strike` can begin as an overlay.
    pub fn can_follow(&self, strike: Strike<Victim>) -> bool {
        let mut nets = strike.victim.nets().iter();
        strike.time() <= self.timeline.last
            && nets.all(|&net| self.timeline.audience[net] == Audience::Gates)
    }

    /// Follows a strike, and adds the `checkpoints` that it passes.
    pub fn run(
        &mut self,
        strike: Strike<Victim>,
        stretch: &mut Stretch,
        memory: &Memory,
        checkpoints: &mut Vec<Checkpoint>,
    ) -> Opening {
        self.gates.strike(strike, self.campaign.fault, stretch);
        self.now = strike.time();
        let most_awake =
            self.campaign.bench.sites() / self.campaign.tuning.sites_per_gate_awake.max(1);
        let mut checkpoint = self.checkpoint_before(self.now) + self.period;
        let mut prospect = None;
        loop {
            if self.gates.awake() == 0 {
                return self
                    .end_in_time(prospect, stretch)
                    .unwrap_or(Opening::Harmless {
                        differs: self.gates.differs_since.is_some(),
                    });
            }
            let next = self.gates.next_time();
            if next > self.timeline.last {
                self.now = self.timeline.last;
                return Opening::HandedOver(prospect);
            }
            if next > checkpoint && prospect.is_none() {
                self.now = self.checkpoint_before(next);
                checkpoint = self.now + self.period;
                prospect = self.prospect(stretch);
                if let Some(opening) = self.end_in_order(prospect, stretch) {
                    return opening;
                }
                if prospect.is_none()
                    && let Some(result) = self.recall(stretch, memory, checkpoints)
                {
                    return Opening::Recalled(result);
                }
            }
            let (audience, is_wide) =
                (self.gates.look_ahead(next), self.gates.awake() > most_awake);
            if is_wide
                || audience > Audience::Sink
                || audience == Audience::Sink && prospect.is_some()
            {
                self.now = next.previous();
                prospect = prospect.or_else(|| self.prospect(stretch));
                let is_output_early = matches!(audience, Audience::Sink | Audience::Outside)
                    && matches!(prospect, Some(Prospect::InTime { .. }));
                if is_output_early {
                    stretch.keep_early_output(next, self.campaign.bench.end);
                    return Opening::Harmless { differs: true };
                }
                return self
                    .end_in_order(prospect, stretch)
                    .unwrap_or(Opening::HandedOver(prospect));
            }
            self.now = next;
            self.gates.step(next, stretch);
        }
    }

    fn checkpoint_before(&self, time: Time) -> Time {
        Time::ZERO + self.period * (time.previous() - Time::ZERO).ratio(self.period)
    }

    /// What lies ahead if the run is in the state of a cut. Then the order of its further events no longer matters.
    fn prospect(&self, stretch: &mut Stretch) -> Option<Prospect> {
        let order = self.order.filter(|_| self.gates.held().is_none())?;
        let prospect = order.prospect_of_overlay(
            self.campaign.bench,
            self.now,
            self.gates.differences(),
            |net| self.gates.difference(net),
        )?;
        stretch.settle();
        Some(
            self.gates
                .differs_since
                .map_or(prospect, |_| Prospect::Differs),
        )
    }

    /// Ends a run that has this `prospect`, unless only its further events can tell whether an output is early.
    fn end_in_order(&self, prospect: Option<Prospect>, stretch: &mut Stretch) -> Option<Opening> {
        match prospect? {
            Prospect::Differs => Some(Opening::Harmless { differs: true }),
            Prospect::InTime { is_ahead: true, .. } => None,
            Prospect::InTime { .. } => self.end_in_time(prospect, stretch),
        }
    }

    /// Ends a run with this `prospect` in which no output is early.
    fn end_in_time(&self, prospect: Option<Prospect>, stretch: &mut Stretch) -> Option<Opening> {
        if let Prospect::InTime {
            slack: Some(slack), ..
        } = prospect?
        {
            stretch.limit(slack);
        }
        Some(Opening::Harmless { differs: false })
    }

    /// The result of an earlier run that was in this state now, but for a shift of its moving events. If there is none,
    /// the state is noted.
    fn recall(
        &self,
        stretch: &mut Stretch,
        memory: &Memory,
        checkpoints: &mut Vec<Checkpoint>,
    ) -> Option<RunResult> {
        if self.gates.held().is_some() {
            return None;
        }
        let mut state = StateOfGates::at(self.now, self.gates.differs_since.is_some());
        for difference in self.gates.differences() {
            state.add(self.keys, difference);
        }
        let (key, first_moving) = state.digest();
        memory.recall_or_note(key, first_moving, stretch, checkpoints)
    }

    /// Goes on for the length of the stretch, as the moving events so far could pass the fixed events of that time.
    /// Returns how much of the stretch it could see, which may be less than a whole run would.
    pub fn run_out_the_stretch(&mut self, stretch: &mut Stretch, reach: Ticks) -> Ticks {
        if self.gates.awake() > 0 {
            stretch.limit(stretch.length.max(reach));
        }
        stretch.settle();
        // From this time on, the timeline may no longer be what the sleeping gates do.
        let mut unknown_from = self.timeline.last;
        // If so, a sink may have had moving events too.
        let has_differed = self.gates.differs_since.is_some();
        while self.gates.awake() > 0 {
            let next = self.gates.next_time();
            if next >= unknown_from || next >= stretch.last_moving_event + stretch.since_checkpoint
            {
                return unknown_from - stretch.last_moving_event.tick_start();
            }
            match self.gates.look_ahead(next) {
                Audience::Gates | Audience::Sink => {}
                Audience::Outside if !has_differed => {
                    unknown_from =
                        unknown_from.min(next.tick_start() + self.timeline.quickest_answer)
                }
                Audience::Outside | Audience::Simulator => {
                    return next.next().tick_start() - stretch.last_moving_event.tick_start();
                }
            }
            self.now = next;
            self.gates.step(next, stretch);
        }
        stretch.since_checkpoint
    }

    pub fn differences(&self) -> impl Iterator<Item = Difference> {
        self.gates.differences()
    }

    /// Puts a whole `run` and its `fingerprinter` into the state of this one.
    pub fn hand_over(&self, run: &mut FaultyRun<'a>, fingerprinter: &mut Fingerprinter) {
        self.timeline
            .restore(self.now, &mut run.simulator, fingerprinter);
        let gates = self
            .gates
            .differences()
            .map(|difference| (difference.net, difference.faulty));
        run.simulator
            .overwrite(gates, self.gates.held(), self.now, fingerprinter);
        let outputs = self
            .gates
            .differences()
            .filter(|difference| self.campaign.bench.monitored[difference.net]);
        let leads = outputs.map(|difference| (difference.net, difference.lead()));
        leads
            .clone()
            .for_each(|(net, lead)| fingerprinter.count_switches(net, lead));
        run.take_over(self.now, self.gates.differs_since, leads);
    }
}
