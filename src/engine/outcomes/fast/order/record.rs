//! Notes the events of the fault-free run, and what each waited for.

use super::{Cause, Event, EventOrder};
use crate::base::rules::{Net, Trit};
use crate::base::{TiVec, ti_vec};
use crate::engine::outcomes::bench::{Bench, Place, Site};
use crate::engine::outcomes::events::Observer;
use crate::engine::outcomes::reference::FaultFree;
use crate::engine::outcomes::simulator::Simulator;
use crate::sim::{Role, Time, clashing_rails};

/// The proof takes about 100 bytes for each event on each thread. A longer run goes without it.
const MOST_EVENTS: usize = 1 << 21;

/// What happened in one instant.
#[derive(Default)]
struct Instant {
    switched: Vec<Net>,
    /// The lanes that moved.
    moved: Vec<Site>,
    scheduled: Vec<(Site, Time)>,
    /// Whether an action was dropped, or a net left X. No order of events describes those.
    is_irregular: bool,
}

impl Observer for Instant {
    fn schedule(&mut self, site: Site, due: Time) {
        self.scheduled.push((site, due));
    }

    fn unschedule(&mut self, _: Site, due: Time, now: Time) {
        self.is_irregular |= due > now;
    }

    fn switch(&mut self, net: Net, old: Trit, _: Trit) {
        self.is_irregular |= old == Trit::X;
        self.switched.push(net);
    }

    fn advance(&mut self, site: Site) {
        self.moved.push(site);
    }
}

struct Recorder<'a> {
    bench: &'a Bench<'a>,
    order: EventOrder,
    /// How many events each site has had. An event is noted earlier, when it is scheduled.
    counts: TiVec<Site, u32>,
}

/// `None` if the run is plainly not that of a speed-independent circuit, or is too long.
pub fn record(bench: &Bench, origin: Time, horizon: Time) -> Option<EventOrder> {
    // The order has no events for a watched lane, and does not know which tokens may change places.
    if !bench.has_only_plain_lanes() {
        return None;
    }
    let mut run = FaultFree::new(bench);
    run.run_through(origin, &mut ());
    let seen = |net| run.simulator.seen(net);
    let sinks = bench
        .lanes
        .iter()
        .filter(|lane| lane.channel.role == Role::Sink);
    let mut digits = sinks.flat_map(|lane| lane.digits());
    // A mutex decides by time, and a lane looks at a digit's rails only when one of them changes.
    if !bench.circuit.rivals.is_empty() || digits.any(|rails| clashing_rails(rails, seen).is_some())
    {
        return None;
    }
    let mut recorder = Recorder {
        bench,
        order: EventOrder {
            origin,
            horizon,
            start: bench.circuit.nets().map(seen).collect(),
            events: TiVec::new(),
            causes: Vec::new(),
            by_site: ti_vec![Vec::new(); bench.sites()],
        },
        counts: ti_vec![0; bench.sites()],
    };
    for (site, due) in run.simulator.pending() {
        // The queue may hold an action twice, if it was dropped and scheduled again.
        if recorder.order.by_site[site].is_empty() {
            recorder.note(site, origin, due, []);
        }
    }
    let mut instant = Instant::default();
    while run.step_through(horizon, &mut instant) {
        if instant.is_irregular || recorder.order.events.len() > MOST_EVENTS {
            return None;
        }
        recorder.note_instant(&std::mem::take(&mut instant), &run);
    }
    Some(recorder.order)
}

impl Recorder<'_> {
    fn note_instant(&mut self, instant: &Instant, run: &FaultFree) {
        let bench = self.bench;
        for &site in &instant.moved {
            self.counts[site] += 1;
            let Place::Lane(lane) = bench.place(site) else {
                continue;
            };
            let lane = &bench.lanes[lane];
            for driven in lane.channel.drives(lane.lane) {
                if instant.switched.contains(&driven.net) {
                    self.note(driven.net.into(), run.now, run.now, [site]);
                }
            }
        }
        for &net in &instant.switched {
            self.counts[Site::from(net)] += 1;
        }
        for &(site, due) in &instant.scheduled {
            let needed = match bench.place(site) {
                Place::Net(gate) => needed_inputs(bench, &run.simulator, gate),
                Place::Lane(lane) => bench.lanes[lane].channel.reads(bench.lanes[lane].lane),
            };
            self.note(site, run.now, due, needed.into_iter().map(Site::from));
        }
    }

    /// Notes an event that the last events of the `needed` sites have made due.
    fn note(&mut self, site: Site, now: Time, due: Time, needed: impl IntoIterator<Item = Site>) {
        let order = &mut self.order;
        let first = order.causes.len() as u32;
        let causes = needed.into_iter().chain([site]).map(|site| Cause {
            site,
            count: self.counts[site],
        });
        order.causes.extend(causes.filter(|cause| cause.count > 0));
        let index = order.events.push_and_get_key(Event {
            site,
            time: due,
            delay: due - now,
            deadline: Time::NEVER,
            causes: first..order.causes.len() as u32,
        });
        order.by_site[site].push(index);
    }
}

/// The inputs of a gate without whose present values its true guard would be false.
fn needed_inputs(bench: &Bench, simulator: &Simulator, gate: Net) -> Vec<Net> {
    let drive_with_inverted = |inverted: Option<Net>| {
        let value = |net| {
            if Some(net) == inverted {
                !simulator.seen(net)
            } else {
                simulator.seen(net)
            }
        };
        bench.circuit.guards(gate, value).drive()
    };
    let inputs = bench.circuit.inputs(gate).iter().copied();
    inputs
        .filter(|&input| drive_with_inverted(Some(input)) != drive_with_inverted(None))
        .collect()
}
