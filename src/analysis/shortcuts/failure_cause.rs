//! Works back from the end of a bad run to the X that it really needed. Any strike that gives those
//! gates X at those times is as bad, so one run yields a whole window, where a bisection takes a dozen.

use super::memory::{FailedRun, Need};
use super::overlay::Strikes;
use super::record::{Record, Stretch, StretchId};
use super::timeline::{Entry, Timelines};
use crate::analysis::Campaign;
use crate::base::Map;
use crate::rules::Net;
use crate::sim::{Guards, Ticks, Time};
use std::collections::BinaryHeap;
use std::ops::Range;

/// Stands for the time of a single strike, wherever that is moved.
const STRIKE: Time = Time::from_bits(u64::MAX);

/// An input that is X.
#[derive(Clone, Copy)]
struct Pin {
    net: Net,
    bits: u16,
    from: Time,
    until: Time,
    /// `None` if it is the strike on the wire.
    stretch: Option<StretchId>,
}

/// What a bad run says about its strikes.
pub struct FailureCause {
    /// The strike that was needed last.
    pub suspect: (Net, Time),
    /// For a run with a single strike: ticks at which it is as bad.
    pub window: Range<Time>,
    pub ruin: FailedRun,
}

struct Proof<'a> {
    campaign: &'a Campaign<'a>,
    timelines: &'a Timelines<'a>,
    record: &'a Record,
    strikes: &'a [Strikes],
    /// The time of the strike, if there is only one.
    strike: Option<Time>,
    /// Stretches that must be X throughout a time: its end, its start and the stretch.
    needs: BinaryHeap<(Time, Time, StretchId)>,
    /// The times to which the strike can be moved.
    window: Range<Time>,
    suspect: Option<(Time, Net)>,
    pins: Vec<Pin>,
    /// What has been justified, and the last time at which a strike was needed.
    justified: Vec<Need>,
    last_struck: Time,
}

/// `None` if the run had a cause that is not followed here: an input that spoilt an action.
pub fn prove(
    campaign: &Campaign,
    timelines: &Timelines,
    record: &Record,
    strikes: &[Strikes],
    ending: &[Need],
) -> Option<FailureCause> {
    let strike = Strikes::single(strikes).map(|only| only.span.start.mid_tick());
    let (needs, pins) = Default::default();
    let mut proof = Proof {
        campaign,
        timelines,
        record,
        strikes,
        strike,
        needs,
        window: Time::ZERO..Time::NEVER,
        suspect: None,
        pins,
        justified: Vec::new(),
        last_struck: Time::ZERO,
    };
    for need in ending {
        proof.justify(
            record.of(need.gate).next()?.0,
            need.from,
            need.to,
            need.start,
        )?;
    }
    // From here on, the ending has begun, and its X would come too late to a run that lacks it.
    let last = ending
        .iter()
        .map(|need| need.from.min(need.to))
        .min()?
        .next();
    let mut justified_from = Map::default();
    while let Some((to, from, id)) = proof.needs.pop() {
        let earliest = justified_from.entry(id).or_insert(Time::NEVER);
        if from < *earliest {
            *earliest = from;
            proof.justify(id, from, to, proof.last_to_heal_by(id, to))?;
        } else if *earliest == STRIKE && from != STRIKE {
            proof.keep(Time::ZERO..from.next());
        }
    }
    let (time, net) = proof.suspect?;
    let ruin = FailedRun::new(proof.last_struck..last, proof.justified);
    Some(FailureCause {
        suspect: (net, time.tick_start()),
        window: proof.window.start.tick_start()..proof.window.end.tick_start(),
        ruin,
    })
}

impl Proof<'_> {
    fn last_to_heal_by(&self, id: StretchId, time: Time) -> Time {
        let stretch = &self.record.stretches[id as usize];
        if time <= stretch.from && self.strike != Some(stretch.from) || time == STRIKE {
            return STRIKE;
        }
        self.timelines.last_to_heal_by(
            stretch.gate,
            self.timelines.seek(stretch.cursor, time),
            time,
            Time::ZERO,
        )
    }

    /// Finds why a stretch's gate is X by `from`, and has no action from `start` or before that heals it.
    /// X at one time is put down to X at earlier times, or to stretches that began earlier in the same
    /// instant, so the reasoning is never circular.
    fn justify(&mut self, id: StretchId, from: Time, to: Time, start: Time) -> Option<()> {
        let gate = self.record.stretches[id as usize].gate;
        let since = self.trace_back(id, from, start)?;
        self.justified.push(Need {
            gate,
            from: since,
            to,
            start,
        });
        Some(())
    }

    /// Returns the time from which the gate is then known to be X.
    fn trace_back(&mut self, id: StretchId, from: Time, start: Time) -> Option<Time> {
        let (timelines, stretch) = (self.timelines, self.record.stretches[id as usize]);
        let (gate, onset) = (stretch.gate, stretch.from);
        if onset > start {
            return self.onset(id, from, start.next());
        }
        if self.campaign.upsets(gate)
            && self
                .struck(gate, start)
                .is_some_and(|held| start < held.end)
        {
            self.blame(gate, start, start.next());
            return Some(start);
        }
        let (mut time, mut index) = (self.first_without_drive(&stretch, start)?, stretch.cursor);
        while time >= onset {
            index = timelines.seek(index, time);
            let entry = timelines.entries[index];
            self.gather(gate, time, None);
            if onset < time && time < from && self.narrow(|proof| proof.exposes(gate, entry)) {
                self.need_pins(time, time);
                return Some(time);
            }
            if !self.narrow(|proof| proof.blocks(gate, entry)) {
                // An action began, and was dropped.
                let earlier = Some(self.last_to_heal_by(id, time.next()))
                    .filter(|&earlier| earlier < start)?;
                return self
                    .justify(id, from.min(time.next()), time.next(), earlier)
                    .map(|()| time.next());
            }
            let floor = if time >= from { from.max(onset) } else { onset };
            let since = self
                .pins
                .iter()
                .map(|pin| pin.from)
                .fold(entry.time().max(floor), Time::max);
            if self.strike == Some(since) && since == onset {
                self.keep_while(index, |proof, entry| proof.blocks(gate, entry));
                self.need_pins(STRIKE, time);
            } else {
                self.need_pins(since, time);
            }
            time = since.previous();
        }
        self.onset(id, from, Time::ZERO)
    }

    /// Finds why a stretch began. If it did at the strike, that must fall within `earliest..=from`.
    fn onset(&mut self, id: StretchId, from: Time, earliest: Time) -> Option<Time> {
        let stretch = self.record.stretches[id as usize];
        let (gate, time, moves) = (
            stretch.gate,
            stretch.from,
            self.strike == Some(stretch.from),
        );
        if moves {
            self.keep(
                earliest..if from == STRIKE {
                    Time::NEVER
                } else {
                    from.next()
                },
            );
        }
        let is_victim = self.struck(gate, time).is_some();
        if is_victim && self.campaign.upsets(gate) {
            self.blame(gate, time, time);
            return Some(time);
        }
        let index = self.timelines.seek(stretch.cursor, time);
        let entry = self.timelines.entries[index];
        self.gather(gate, time, Some(id));
        if is_victim && moves {
            // A pulse spares its own gate unless it has an action, so nothing about that gate may change.
            self.keep(self.timelines.span(index));
        } else if !self.narrow(|proof| proof.exposes(gate, entry)) {
            return None;
        } else if moves {
            self.keep_while(index, |proof, entry| proof.exposes(gate, entry));
        }
        let time = if moves { STRIKE } else { time };
        self.need_pins(time, time);
        Some(stretch.from)
    }

    /// The first time from `time` on at which the run kept a gate from driving.
    fn first_without_drive(&mut self, stretch: &Stretch, mut time: Time) -> Option<Time> {
        let gate = stretch.gate;
        while time < stretch.until.min(self.campaign.end.next()) {
            let index = self.timelines.seek(stretch.cursor, time);
            self.gather(gate, time, None);
            if self.narrow(|proof| proof.blocks(gate, proof.timelines.entries[index])) {
                return Some(time);
            }
            let inputs = self.campaign.circuit.inputs(gate).iter();
            let onsets =
                inputs.flat_map(|&net| self.record.of(net).map(|(_, stretch)| stretch.from));
            let onsets = onsets.chain(
                self.strikes
                    .iter()
                    .map(|strikes| strikes.span.start.mid_tick()),
            );
            time = onsets
                .filter(|&onset| onset > time)
                .fold(self.timelines.span(index).end, Time::min);
        }
        None
    }

    /// The time for which strikes hold `net`, if it has `time` in it or ends just then.
    fn struck(&self, net: Net, time: Time) -> Option<Range<Time>> {
        let held = self
            .strikes
            .iter()
            .filter(|strikes| strikes.net == net)
            .map(|s| s.held(self.campaign.fault));
        held.into_iter()
            .find(|held| (held.start..=held.end).contains(&time))
    }

    /// Lists the inputs of `gate` that were X after the instant `time`, or within it as a stretch began.
    fn gather(&mut self, gate: Net, time: Time, before: Option<StretchId>) {
        self.pins.clear();
        for (net, bits) in self.campaign.circuit.pins(gate) {
            let stretch = self
                .record
                .of(net)
                .find(|(id, stretch)| stretch.from <= time && before.is_none_or(|b| *id < b));
            let stretch = stretch.filter(|(_, stretch)| time < stretch.until);
            let wire = self
                .struck(net, time)
                .filter(|held| (time < held.end || before.is_some()) && !self.campaign.upsets(net));
            let pin = |from, until, stretch| Pin {
                net,
                bits,
                from,
                until,
                stretch,
            };
            self.pins
                .extend(stretch.map(|(id, stretch)| pin(stretch.from, stretch.until, Some(id))));
            self.pins
                .extend(wire.map(|held| pin(held.start, held.end, None)));
        }
    }

    fn guards(&self, gate: Net, entry: Entry, with_wires: bool) -> Guards {
        let pins = || {
            self.pins
                .iter()
                .filter(|pin| with_wires || pin.stretch.is_some())
        };
        let bits = pins().fold(0, |bits, pin| bits | pin.bits);
        self.timelines
            .guards(gate, entry, bits, |net| pins().any(|pin| pin.net == net))
    }

    fn exposes(&self, gate: Net, entry: Entry) -> bool {
        self.timelines
            .diverges(gate, entry, self.guards(gate, entry, true))
    }

    /// Glitches act only on the gates that they make diverge.
    fn blocks(&self, gate: Net, entry: Entry) -> bool {
        self.guards(gate, entry, self.campaign.fault.width() > Ticks::ZERO)
            .drive()
            .is_none()
            || self.exposes(gate, entry)
    }

    /// Whether the pins suffice. If so, keeps as few as do: those that stay X longest, for their slack.
    fn narrow(&mut self, suffice: impl Fn(&Self) -> bool) -> bool {
        if !suffice(self) {
            return false;
        }
        self.pins
            .sort_unstable_by_key(|pin| std::cmp::Reverse(pin.until));
        for place in (0..self.pins.len()).rev() {
            let pin = self.pins.swap_remove(place);
            if !suffice(self) {
                self.pins.push(pin);
            }
        }
        true
    }

    fn need_pins(&mut self, from: Time, to: Time) {
        for place in 0..self.pins.len() {
            match self.pins[place] {
                Pin {
                    stretch: Some(id), ..
                } => self.needs.push((to, from, id)),
                wire => {
                    let earliest = if to == STRIKE {
                        Time::ZERO
                    } else {
                        to.next() - self.campaign.fault.width()
                    };
                    self.keep(
                        earliest..if from == STRIKE {
                            Time::NEVER
                        } else {
                            from.next()
                        },
                    );
                    self.blame(
                        wire.net,
                        (earliest.previous()).max(wire.from),
                        to.max(wire.from),
                    );
                }
            }
        }
    }

    /// Notes that the strike on `net` at `time` was needed, and that it acted until `last`.
    fn blame(&mut self, net: Net, time: Time, last: Time) {
        self.suspect = self.suspect.max(Some((time, net)));
        self.last_struck = self.last_struck.max(last);
    }

    fn keep(&mut self, times: Range<Time>) {
        self.window = self.window.start.max(times.start)..self.window.end.min(times.end);
    }

    /// Keeps the strike within the entries around `index` for which something `holds`.
    fn keep_while(&mut self, index: usize, holds: impl Fn(&Self, Entry) -> bool) {
        let (entries, mut first, mut last) = (&self.timelines.entries, index, index);
        while entries[first].time() > self.window.start && holds(self, entries[first - 1]) {
            first -= 1;
        }
        while entries[last + 1].time() < self.window.end && holds(self, entries[last + 1]) {
            last += 1;
        }
        self.keep(entries[first].time()..entries[last + 1].time());
    }
}
