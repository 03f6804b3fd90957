//! Shows that the lanes go through the same phases for later strikes, and that the first error stays of its kind.

use super::moment::{Leeway, Moment};
use super::trace::{EventIndex, Failure, Trace};
use crate::base::TiVec;
use crate::base::rules::{Net, Trit};
use crate::engine::Outcome;
use crate::engine::outcomes::campaign::Campaign;
use crate::engine::outcomes::simulator::Simulator;
use crate::sim::{Handshake, LaneIndex, Role, Time};

struct Phase {
    is_idle: bool,
    last_move: Moment,
    /// When the lane has seen all that it has waited for so far.
    ready: Moment,
    /// When a sink has become idle, and when it has taken its token after that.
    idle_since: Moment,
    taken: Option<Moment>,
    /// The number of that token.
    token: usize,
    /// The rails that are high though that token has another, each with the right one if that came first.
    wrong_rails: Vec<(Moment, Option<Moment>)>,
}

pub struct Lanes<'a> {
    campaign: &'a Campaign<'a>,
    start: &'a Simulator<'a>,
    phases: TiVec<LaneIndex, Phase>,
    /// When each digit with two high rails has got the second.
    clashes: Vec<Moment>,
}

impl<'a> Lanes<'a> {
    /// For a run that began in the state `start`, in the tick `from`.
    pub fn new(campaign: &'a Campaign, start: &'a Simulator<'a>, from: Time) -> Self {
        let before = Moment::fixed(from);
        let phase = |lane: &Handshake| {
            let has_taken = lane.channel.role.receives() && (!lane.is_idle || lane.due.is_some());
            Phase {
                is_idle: lane.is_idle,
                last_move: before,
                ready: lane
                    .due
                    .map_or(before, |due| Moment::fixed(due - lane.delay())),
                idle_since: before,
                taken: has_taken.then_some(before),
                token: lane.passed - usize::from(has_taken),
                wrong_rails: Vec::new(),
            }
        };
        Self {
            campaign,
            start,
            phases: start.lanes.iter().map(phase).collect(),
            clashes: Vec::new(),
        }
    }

    pub fn last_move(&self, lane: LaneIndex) -> Moment {
        self.phases[lane].last_move
    }

    /// The bounds of the move that a `lane` makes `now`.
    pub fn play(&mut self, lane: LaneIndex, now: Time, leeway: &mut Leeway) -> Moment {
        let phase = &mut self.phases[lane];
        let mut moment = phase.ready.after(self.start.lanes[lane].delay());
        if moment.time != now {
            leeway.give_up_at(phase.ready.time);
            moment = Moment::unbounded(now);
        }
        (phase.is_idle, phase.last_move, phase.ready) = (!phase.is_idle, moment, moment);
        if phase.is_idle {
            (phase.idle_since, phase.taken) = (moment, None);
            phase.token += 1;
        }
        moment
    }

    pub fn take(&mut self, lane: LaneIndex) -> Moment {
        let phase = &mut self.phases[lane];
        *phase.taken.insert(phase.ready)
    }

    /// The lanes that read `net` see a `change` of it, which has been reached.
    #[inline]
    pub fn show(&mut self, net: Net, change: EventIndex, trace: &Trace, leeway: &mut Leeway) {
        let bench = self.campaign.bench;
        if !bench.monitored[net] {
            return;
        }
        let event = &trace.events[change];
        for watcher in bench.watchers(net) {
            let (channel, lane) = (bench.lanes[watcher.lane].channel, watcher.lane);
            let is_high = event.value() == Trit::One;
            if channel.role == Role::Source {
                let is_awaited = is_high == (channel.active != self.phases[lane].is_idle);
                self.see(lane, event.moment, is_awaited, leeway);
            } else if is_high {
                self.see_rail(lane, watcher.digit, net, change, trace, leeway);
            } else {
                // A wrong rail must have had its effect before the token goes.
                let phase = &self.phases[lane];
                let is_awaited = !phase.is_idle && phase.wrong_rails.is_empty();
                self.see(lane, event.moment, is_awaited, leeway);
            }
        }
    }

    /// A change that a lane waits for must stay after its last move. Any other is an error.
    fn see(&mut self, lane: LaneIndex, moment: Moment, is_awaited: bool, leeway: &mut Leeway) {
        let phase = &mut self.phases[lane];
        if is_awaited {
            leeway.keep_before(phase.last_move, moment);
            phase.ready = phase.ready.latest(moment);
        } else {
            leeway.give_up_at(moment.time);
        }
    }

    /// A sink sees one `rail` of a `digit` rise.
    fn see_rail(
        &mut self,
        lane: LaneIndex,
        digit: &[Net],
        rail: Net,
        change: EventIndex,
        trace: &Trace,
        leeway: &mut Leeway,
    ) {
        let moment = trace.events[change].moment;
        let others = digit.iter().filter(|&&other| other != rail);
        let others = others.map(|&other| (other, trace.level(other, moment.time)));
        let first = others
            .clone()
            .find(|&(other, level)| trace.value(other, level, self.start) == Trit::One);
        let right_rail = self.right_rail(lane, digit);
        let phase = &mut self.phases[lane];
        if right_rail != Some(rail) || first.is_some() {
            let right = first.filter(|&(other, _)| right_rail == Some(other));
            let right = right.map(|(_, level)| trace.beginning(level));
            phase.wrong_rails.push((moment, right));
        }
        if let Some((_, level)) = first {
            leeway.keep_before(phase.idle_since, moment);
            self.clashes.push(moment.latest(trace.beginning(level)));
        } else {
            // Another rail may come first for a later strike, and the digit is valid then too.
            let valid = others.fold(moment, |valid, (_, level)| valid.earliest(trace.end(level)));
            let valid = Moment {
                follows_for: valid.follows_for,
                ..moment
            };
            let is_idle = phase.is_idle;
            self.see(lane, valid, is_idle, leeway);
        }
    }

    /// The rail of a `digit` that the token of a sink should have, if one is expected.
    fn right_rail(&self, lane: LaneIndex, digit: &[Net]) -> Option<Net> {
        let tokens = self.campaign.reference.tokens.of(lane);
        let token = tokens.get(self.phases[lane].token)?;
        let mut digits = self.start.lanes[lane].digits().iter().zip(token);
        let (_, &value) = digits.find(|(rails, _)| rails[..] == *digit)?;
        digit.get(value as usize).copied()
    }

    /// Once all events have been reached, keeps errors of other kinds from coming before the `failure`.
    pub fn keep_first(&self, failure: &Failure, leeway: &mut Leeway) {
        let taken = failure.wrong_taker.and_then(|lane| self.phases[lane].taken);
        match (failure.outcome, taken) {
            (Outcome::Code, _) => self.keep_a_clash_first(leeway),
            (Outcome::Value, Some(taken)) => {
                for &clash in &self.clashes {
                    leeway.keep_before(taken, clash);
                }
            }
            _ => leeway.give_up_at(failure.time),
        }
    }

    /// Each sink must either take no token before some clash, or have the right rail of each digit that is valid by then.
    fn keep_a_clash_first(&self, leeway: &mut Leeway) {
        let after_a_clash = |moment: Moment| {
            let leads = self.clashes.iter().map(|clash| clash.lead_over(moment));
            leads.max().flatten()
        };
        for phase in &self.phases {
            let Some(taken) = phase.taken else { continue };
            let harmless = |&(wrong, right): &(Moment, Option<Moment>)| {
                after_a_clash(wrong).max(right.and_then(|right| right.lead_over(wrong)))
            };
            if let Some(lead) = phase.wrong_rails.iter().map(harmless).min() {
                leeway.allow(lead.max(after_a_clash(taken)), taken.time);
            }
        }
    }
}
