//! The fault-free run as each gate sees it: its own value and its inputs', from change to change.
//! Every shortcut asks its questions about the fault-free run here.

use crate::base::rules::{Net, PerNet, Trit};
use crate::base::{index, ti_vec};
use crate::engine::susceptibility::Campaign;
use crate::sim::{Circuit, Guards, Time};
use rayon::prelude::*;
use std::ops::{Index, Range};

/// A gate's state from some time on. There is one for each change that each gate sees, so the time,
/// the gate's value and its packed inputs share eight bytes.
#[derive(Clone, Copy)]
pub struct Entry(u64);

impl Entry {
    /// The inputs take the bits below this one, and the gate's own value the next two.
    const VALUE_SHIFT: u32 = 14;

    fn new(time: Time, state: u16) -> Self {
        Self(time.to_bits() << u16::BITS | u64::from(state))
    }

    pub fn time(self) -> Time {
        Time::from_bits(self.0 >> u16::BITS)
    }

    pub fn value(self) -> Trit {
        Trit::unpack(self.0 >> Self::VALUE_SHIFT)
    }

    /// The row of the gate's table, with the pins in `x_pins` at X.
    pub fn row(self, x_pins: u16) -> usize {
        (self.0 & ((1 << Self::VALUE_SHIFT) - 1)) as usize | usize::from(x_pins)
    }
}

/// The place of an entry. Work moves through time in small steps, so keeping a cursor saves a
/// search.
#[derive(Clone, Copy, Debug)]
pub struct Cursor(usize);

impl Cursor {
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    pub fn previous(self) -> Self {
        Self(self.0 - 1)
    }
}

pub struct Timelines<'a> {
    pub circuit: &'a Circuit,
    /// The timelines, gate after gate. Each starts at time 0, and ends with an entry at `NEVER`.
    entries: Vec<Entry>,
    /// Where each gate's timeline is in `entries`.
    places: PerNet<Range<usize>>,
    /// For each buffer, the net that it copies. It is X whenever that is, and for a while longer.
    pub copied: PerNet<Option<Net>>,
}

impl Index<Cursor> for Timelines<'_> {
    type Output = Entry;

    #[inline]
    fn index(&self, cursor: Cursor) -> &Entry {
        &self.entries[cursor.0]
    }
}

impl<'a> Timelines<'a> {
    pub fn new(campaign: &Campaign<'a>) -> Self {
        let circuit = campaign.circuit;
        let places = make_room(campaign);
        let total = places.last().map_or(0, |place| place.end);
        let mut entries = vec![Entry::new(Time::NEVER, 0); total];
        // Each thread replays the whole trace, and fills in the timelines of its own share of the
        // gates.
        let share = circuit.len().div_ceil(rayon::current_num_threads()).max(1);
        let mut rest = &mut entries[..];
        let mut parts = Vec::new();
        for (first, places) in index::first(circuit.len())
            .step_by(share)
            .zip(places.raw.chunks(share))
        {
            let length = places[places.len() - 1].end - places[0].start;
            let entries = rest.split_off_mut(..length).unwrap_or_default();
            parts.push(Part {
                first,
                places,
                entries,
            });
        }
        parts.into_par_iter().for_each(|part| part.fill(campaign));
        let copied = |gate: Net| {
            let is_buffer = circuit
                .function(gate)
                .is_some_and(|function| function.is_buffer());
            circuit.inputs(gate).first().copied().filter(|_| is_buffer)
        };
        Self {
            circuit,
            entries,
            places,
            copied: circuit.nets().map(copied).collect(),
        }
    }

    /// The entry of `gate` that is in force at `time`.
    pub fn find(&self, gate: Net, time: Time) -> Cursor {
        let place = &self.places[gate];
        let later = &self.entries[place.start + 1..place.end];
        Cursor(place.start + later.partition_point(|entry| entry.time() <= time))
    }

    /// As `find`, but quickly, from an entry of the same gate that is near in time.
    #[inline]
    pub fn seek(&self, mut cursor: Cursor, time: Time) -> Cursor {
        while self[cursor.next()].time() <= time {
            cursor = cursor.next();
        }
        while self[cursor].time() > time {
            cursor = cursor.previous();
        }
        cursor
    }

    /// When an entry is in force.
    #[inline]
    pub fn span(&self, cursor: Cursor) -> Range<Time> {
        self[cursor].time()..self[cursor.next()].time()
    }

    /// The entries after this one. Those beyond the first at `NEVER` mean nothing.
    #[inline]
    pub fn after(&self, cursor: Cursor) -> &[Entry] {
        &self.entries[cursor.next().0..]
    }

    pub fn value(&self, net: Net, time: Time) -> Trit {
        self[self.find(net, time)].value()
    }

    /// The guards of `gate` at `entry`, with X on some inputs. Those are given twice: `x_pins` is
    /// used if the gate has a table, and `is_x` if it has none.
    #[inline]
    pub fn guards(
        &self,
        gate: Net,
        entry: Entry,
        x_pins: u16,
        is_x: impl Fn(Net) -> bool,
    ) -> Guards {
        match self.circuit.table(gate) {
            Some(table) => table[entry.row(x_pins)],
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

    /// The last time at which `gate` can start an action and have healed by `time`, which `cursor`
    /// is at. The search goes back no further than `floor`, and gives that if it finds nothing.
    ///
    /// To heal, a gate needs a guard that is true for its whole delay. X can only shorten the
    /// stretches in which a guard is true, so no faulty run heals the gate from a later start.
    pub fn last_start_to_heal_by(
        &self,
        gate: Net,
        mut cursor: Cursor,
        time: Time,
        floor: Time,
    ) -> Time {
        let (mut driven, mut driven_until) = (None, time);
        loop {
            let (drive, span) = (self.drive(gate, self[cursor]), self.span(cursor));
            if drive != driven {
                (driven, driven_until) = (drive, span.end.min(time));
            }
            match drive.map(|value| driven_until - self.circuit.delay(gate, value)) {
                Some(start) if start >= span.start => return start,
                _ if span.start <= floor => return floor,
                _ => cursor = cursor.previous(),
            }
        }
    }
}

/// Leaves each gate room for the worst case, in which no two of its nets change together.
fn make_room(campaign: &Campaign) -> PerNet<Range<usize>> {
    let circuit = campaign.circuit;
    let mut changes: PerNet<usize> = ti_vec![0; circuit.len()];
    campaign
        .trace
        .changes()
        .for_each(|change| changes[change.net] += 1);
    let mut end = 0;
    let place = |gate: Net| {
        let nets = circuit.inputs(gate).iter().chain([&gate]);
        let seen: usize = nets.map(|&net| changes[net]).sum();
        // The two further entries are those at time 0 and at `NEVER`.
        let start = end;
        end += seen + 2;
        start..end
    };
    circuit.nets().map(place).collect()
}

/// The timelines of the gates from `first` on, as many as there are `places`.
struct Part<'a> {
    first: Net,
    places: &'a [Range<usize>],
    entries: &'a mut [Entry],
}

impl Part<'_> {
    fn fill(self, campaign: &Campaign) {
        let (circuit, trace) = (campaign.circuit, campaign.trace);
        let offset = self.places[0].start;
        let mut last_entries: Vec<usize> = self
            .places
            .iter()
            .map(|place| place.start - offset)
            .collect();
        let mut states = vec![0_u16; self.places.len()];
        let mut apply = |time: Time, net: Net, value: Trit| {
            let readers = circuit
                .readers(net)
                .iter()
                .map(|reader| (reader.gate, reader.pins));
            for (gate, bits) in readers.chain([(net, 0b11 << Entry::VALUE_SHIFT)]) {
                // The gates of other parts fall outside both lists.
                let place = usize::from(gate).wrapping_sub(self.first.into());
                if let (Some(state), Some(last)) =
                    (states.get_mut(place), last_entries.get_mut(place))
                {
                    *state = *state & !bits | value.on_every_pin() & bits;
                    *last += usize::from(self.entries[*last].time() < time);
                    self.entries[*last] = Entry::new(time, *state);
                }
            }
        };
        circuit
            .nets()
            .for_each(|net| apply(Time::ZERO, net, trace.start[net]));
        trace
            .changes()
            .for_each(|change| apply(change.time, change.net, change.value));
    }
}
