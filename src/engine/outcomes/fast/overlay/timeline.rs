//! The fault-free run, stored so that a faulty run can take it up at any gate and at any time.

use super::waits::{Waits, sink_of};
use crate::base::rules::{Net, PerNet};
use crate::base::{Lists, TiVec, index_type};
use crate::engine::outcomes::bench::{Bench, Exposure, Place, Site};
use crate::engine::outcomes::events::Observer;
use crate::engine::outcomes::fast::fingerprint::{Fingerprint, Fingerprinter, Keys};
use crate::engine::outcomes::reference::FaultFree;
use crate::engine::outcomes::simulator::Simulator;
use crate::engine::outcomes::state::GateState;
use crate::sim::{Role, Ticks, Time};

/// The timeline ends early if it would have more entries. Each takes about 80 bytes, with its share of the snapshots.
const MOST_ENTRIES: usize = 1 << 23;
/// A snapshot follows once there is a new entry for one net in so many. To copy one then costs about as much as to catch up from it.
const NETS_PER_ENTRY: usize = 4;

index_type! {
    pub struct EntryIndex;
}

/// The state that a gate has from the end of one instant on.
#[derive(Clone, Copy)]
pub struct Entry {
    pub time: Time,
    pub state: GateState,
}

/// Who must hear of it when a net differs from the fault-free run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Audience {
    /// Only gates that an overlay can follow.
    Gates,
    /// A sink too, which may not mind.
    Sink,
    /// The outside, as it is monitored or an alarm.
    Outside,
    /// A gate that only the whole simulator can follow: a grant of a mutex, or one that has no table.
    Simulator,
}

struct Snapshot<'a> {
    time: Time,
    simulator: Simulator<'a>,
    print: Fingerprint,
}

pub struct Timeline<'a> {
    /// It has every instant up to this time.
    pub last: Time,
    /// Those of one net follow each other. Its first is of the start, and one beyond `last` ends them.
    pub entries: TiVec<EntryIndex, Entry>,
    pub first_entry: PerNet<EntryIndex>,
    pub audience: PerNet<Audience>,
    /// How long it takes at least until a channel answers an output.
    pub quickest_answer: Ticks,
    pub waits: Waits,
    snapshots: Vec<Snapshot<'a>>,
}

/// Notes the sites that have an event.
#[derive(Default)]
struct Touched(Vec<Site>);

impl Observer for Touched {
    fn touch(&mut self, site: Site, _: Time) {
        self.0.push(site);
    }
}

impl<'a> Timeline<'a> {
    /// The run from the instant `from` on.
    pub fn new(bench: &'a Bench<'a>, keys: &Keys, from: Time) -> Self {
        let mut run = FaultFree::new(bench);
        let mut observer = (Fingerprinter::new(keys), Touched::default());
        while run.step_through(from, &mut observer.0) {
            observer.0.count_outputs(&run.simulator);
        }
        let entry = |run: &FaultFree, net: Net, time: Time| {
            let state = run.simulator.gate_state(net);
            (net, Entry { time, state })
        };
        let snapshot = |run: &FaultFree<'a>, print: Fingerprint, time: Time| Snapshot {
            time,
            simulator: run.simulator.clone(),
            print,
        };
        let mut log = Vec::from_iter(bench.circuit.nets().map(|net| entry(&run, net, from)));
        let mut snapshots = vec![snapshot(&run, observer.0.print, from)];
        let mut waits = Waits::new(&run.simulator, from);
        let (mut last, mut saved) = (bench.end, log.len());
        while run.step_through(last, &mut observer) {
            let (fingerprinter, Touched(sites)) = &mut observer;
            fingerprinter.count_outputs(&run.simulator);
            sites.sort_unstable();
            sites.dedup();
            for site in sites.drain(..) {
                match bench.place(site) {
                    Place::Net(net) => log.push(entry(&run, net, run.now)),
                    Place::Lane(lane) => waits.note(&run.simulator, lane, run.now),
                }
            }
            if (log.len() - saved) * NETS_PER_ENTRY >= bench.sites() {
                snapshots.push(snapshot(&run, fingerprinter.print, run.now));
                saved = log.len();
            }
            if log.len() > MOST_ENTRIES {
                last = run.now;
            }
        }
        let beyond = last.tick_start() + Ticks::ONE;
        log.extend(bench.circuit.nets().map(|net| entry(&run, net, beyond)));
        let (first_entry, entries) =
            Lists::deal(bench.circuit.len(), log.iter().copied()).into_parts();
        let answering = bench
            .lanes
            .iter()
            .filter(|lane| lane.channel.role != Role::Watch);
        Self {
            last,
            entries: entries.into(),
            first_entry: first_entry.map(EntryIndex::from).collect(),
            audience: audiences(bench),
            quickest_answer: answering
                .map(|lane| lane.delay())
                .min()
                .unwrap_or(beyond - Time::ZERO),
            waits,
            snapshots,
        }
    }

    /// The last entry before `time` of the net that has the entry `near`.
    #[inline]
    pub fn entry_before(&self, near: EntryIndex, time: Time) -> EntryIndex {
        let (entries, mut entry) = (&self.entries.raw, usize::from(near));
        while entries[entry].time >= time {
            entry -= 1;
        }
        while entries[entry + 1].time < time {
            entry += 1;
        }
        entry.into()
    }

    /// Puts a `simulator` and its `fingerprinter` into the state that the run has after the instant `time`.
    pub fn restore(
        &self,
        time: Time,
        simulator: &mut Simulator<'a>,
        fingerprinter: &mut Fingerprinter,
    ) {
        let snapshot = &self.snapshots[self
            .snapshots
            .partition_point(|snapshot| snapshot.time <= time)
            - 1];
        simulator.restore(&snapshot.simulator);
        fingerprinter.print = snapshot.print;
        while simulator.next_time() <= time {
            simulator.step(simulator.next_time(), fingerprinter);
            fingerprinter.count_outputs(simulator);
        }
    }
}

fn audiences(bench: &Bench) -> PerNet<Audience> {
    let circuit = bench.circuit;
    let of_net = |net: Net| match bench.exposure[net] {
        Exposure::Inner => Audience::Gates,
        Exposure::Monitored if sink_of(bench, net).is_some() => Audience::Sink,
        Exposure::Monitored | Exposure::Alarm(_) => Audience::Outside,
    };
    let mut audiences: PerNet<Audience> = circuit.nets().map(of_net).collect();
    for gate in bench.opaque_gates() {
        for &net in circuit.inputs(gate).iter().chain([&gate]) {
            audiences[net] = Audience::Simulator;
        }
    }
    // An overlay keeps all rails of a digit awake together, so it must be able to follow each.
    for net in circuit.nets() {
        let is_plain = |rail: &Net| audiences[*rail] == Audience::Sink && circuit.is_driven(*rail);
        if audiences[net] == Audience::Sink
            && sink_of(bench, net).is_some_and(|(_, digit)| !digit.iter().all(is_plain))
        {
            audiences[net] = Audience::Outside;
        }
    }
    audiences
}
