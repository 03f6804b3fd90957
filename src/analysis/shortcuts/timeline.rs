//! The fault-free run as each gate sees it: its own value and its inputs', from change to change.

use super::marks::Mark;
use crate::analysis::Campaign;
use crate::base::ti_vec;
use crate::rules::{Net, PerNet, Trit};
use crate::sim::{Circuit, Guards, Reader, Time};
use rayon::prelude::*;
use std::ops::Range;

/// A gate's state from some time on: the time, its value and its packed inputs.
#[derive(Clone, Copy, Default)]
pub struct Entry(u64);

impl Entry {
    const OWN: u32 = 14;

    fn new(time: Time, state: u16) -> Self {
        Self(time.to_bits() << 16 | u64::from(state))
    }

    pub fn time(self) -> Time {
        Time::from_bits(self.0 >> 16)
    }

    pub fn value(self) -> Trit {
        Trit::unpack(self.0 >> Self::OWN)
    }

    pub fn inputs(self) -> usize {
        (self.0 & ((1 << Self::OWN) - 1)) as usize
    }
}

pub struct Timelines<'a> {
    pub circuit: &'a Circuit,
    /// Gate after gate, each from time 0 to a last entry at `NEVER`.
    pub entries: Vec<Entry>,
    starts: Vec<usize>,
}

impl<'a> Timelines<'a> {
    pub fn new(campaign: &Campaign<'a>) -> Self {
        let (circuit, trace) = (campaign.circuit, campaign.trace);
        // Room for the worst case, in which no two of a gate's nets change together.
        let mut changes: PerNet<usize> = ti_vec![0; circuit.len()];
        trace
            .instants()
            .flat_map(|instant| instant.1)
            .for_each(|(net, _)| changes[net] += 1);
        let mut starts = vec![0];
        for gate in circuit.nets() {
            let seen: usize = circuit
                .inputs(gate)
                .iter()
                .chain([&gate])
                .map(|&net| changes[net])
                .sum();
            starts.push(starts[usize::from(gate)] + seen + 2);
        }
        let mut entries = vec![Entry::new(Time::NEVER, 0); starts[circuit.len()]];
        let mut rest = &mut entries[..];
        let share = circuit.len().div_ceil(rayon::current_num_threads()).max(1);
        let parts = (0..circuit.len()).step_by(share).map(|first| {
            let gates = first..(first + share).min(circuit.len());
            let part = rest
                .split_off_mut(..starts[gates.end] - starts[first])
                .unwrap_or_default();
            (gates, part)
        });
        parts
            .collect::<Vec<_>>()
            .into_par_iter()
            .for_each(|(gates, part)| fill(campaign, &starts, gates, part));
        Self {
            circuit,
            entries,
            starts,
        }
    }

    /// The index of the entry of `gate` that is in force at `time`.
    pub fn find(&self, gate: Net, time: Time) -> usize {
        let (start, end) = (
            self.starts[usize::from(gate)],
            self.starts[usize::from(gate) + 1],
        );
        start + self.entries[start + 1..end].partition_point(|entry| entry.time() <= time)
    }

    /// As `find`, quickly, from the index of an entry that is near in time.
    #[inline]
    pub fn seek(&self, mut index: usize, time: Time) -> usize {
        while self.entries[index + 1].time() <= time {
            index += 1;
        }
        while self.entries[index].time() > time {
            index -= 1;
        }
        index
    }

    /// When the entry at `index` is in force.
    #[inline]
    pub fn span(&self, index: usize) -> Range<Time> {
        self.entries[index].time()..self.entries[index + 1].time()
    }

    pub fn value(&self, net: Net, time: Time) -> Trit {
        self.entries[self.find(net, time)].value()
    }

    /// The guards of `gate` at `entry`, with X on some inputs: given as `pins` if the gate has a
    /// table, and by `is_x` if not.
    #[inline]
    pub fn guards(&self, gate: Net, entry: Entry, pins: u16, is_x: impl Fn(Net) -> bool) -> Guards {
        match self.circuit.table(gate) {
            Some(table) => table[entry.inputs() | usize::from(pins)],
            None => self.circuit.guards(gate, |net| {
                if is_x(net) {
                    Trit::X
                } else {
                    self.value(net, entry.time())
                }
            }),
        }
    }

    /// The value that `gate` is driven to at `entry`, without a fault.
    pub fn drive(&self, gate: Net, entry: Entry) -> Option<bool> {
        self.guards(gate, entry, 0, |_| false).drive()
    }

    /// Whether a gate that has followed the fault-free run leaves it, given its faulty `guards`.
    /// It does by turning X, or, if it is X anyway, by losing the guard that would have healed it.
    #[inline]
    pub fn diverges(&self, gate: Net, entry: Entry, guards: Guards) -> bool {
        match entry.value() {
            Trit::X => guards.drive().is_none() && self.drive(gate, entry).is_some(),
            value => guards.upsets(value),
        }
    }

    /// The last time, from `floor` on, at which `gate` can start an action and have healed by `time`,
    /// where its entry is `index`. To heal, it needs a guard that holds for its whole delay, and a
    /// fault can only shorten what the guards do.
    pub fn last_to_heal_by(&self, gate: Net, mut index: usize, time: Time, floor: Time) -> Time {
        let (mut driven, mut driven_until) = (None, time);
        loop {
            let (drive, span) = (self.drive(gate, self.entries[index]), self.span(index));
            if drive != driven {
                (driven, driven_until) = (drive, span.end.min(time));
            }
            match drive.map(|value| driven_until - self.circuit.delay(gate, value)) {
                Some(start) if start >= span.start => return start,
                _ if span.start <= floor => return floor,
                _ => index -= 1,
            }
        }
    }

    /// Calls `found`, latest first, with the marks of `net` by which X on it alone hits a `mark` of
    /// `gate`: it makes the gate diverge before the mark's end, and keeps it from starting an action
    /// until after the mark's start. `index` is the gate's entry at the later of the two.
    pub fn exposed(
        &self,
        net: Net,
        Reader { gate, pins }: Reader,
        mut index: usize,
        mark: &Mark,
        floor: Time,
        mut found: impl FnMut(Mark),
    ) {
        let (mut held_until, mut pending) = (None, None::<Mark>);
        loop {
            let (entry, span) = (self.entries[index], self.span(index));
            let guards = self.guards(gate, entry, pins, |input| input == net);
            if guards.drive().is_some() {
                held_until = None;
            } else if span.end > mark.start {
                held_until = Some(span.start.max(mark.start));
            }
            match held_until.filter(|_| span.start < mark.end && self.diverges(gate, entry, guards))
            {
                Some(start) => {
                    pending = Some(start..pending.map_or(span.end.min(mark.end), |later| later.end))
                }
                None => pending.take().into_iter().for_each(&mut found),
            }
            if span.start <= floor
                || span.start <= mark.start && (pending.is_some() || held_until.is_none())
            {
                return pending.into_iter().for_each(found);
            }
            index -= 1;
        }
    }
}

/// Replays the trace into the entries of `gates`.
fn fill(campaign: &Campaign, starts: &[usize], gates: Range<usize>, entries: &mut [Entry]) {
    let (circuit, trace) = (campaign.circuit, campaign.trace);
    let mut last: Vec<usize> = starts[gates.clone()]
        .iter()
        .map(|start| start - starts[gates.start])
        .collect();
    let mut state = vec![0_u16; gates.len()];
    let mut change = |time: Time, net: Net, value: Trit| {
        let readers = circuit
            .readers(net)
            .iter()
            .map(|reader| (reader.gate, reader.pins));
        for (gate, pins) in readers.chain([(net, 0b11 << Entry::OWN)]) {
            let index = (usize::from(gate)).wrapping_sub(gates.start);
            if let (Some(state), Some(last)) = (state.get_mut(index), last.get_mut(index)) {
                *state = *state & !pins | (value as u16 * 0x5555) & pins;
                *last += usize::from(entries[*last].time() < time);
                entries[*last] = Entry::new(time, *state);
            }
        }
    };
    circuit
        .nets()
        .for_each(|net| change(Time::ZERO, net, trace.start[net]));
    for (time, changes) in trace.instants() {
        changes.for_each(|(net, value)| change(time, net, value));
    }
}
