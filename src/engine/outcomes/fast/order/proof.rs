//! Proves that a circuit keeps to the order of its fault-free run, whatever its delays are.
//!
//! That is so if, in every cut, a gate wants to switch exactly when the cut has the causes of its
//! next event, and the lanes see each change in the right phase. A gate only sees its own part of a
//! cut, so each is checked alone, on the few ways in which its inputs and its output can interleave.

use super::{EventIndex, EventOrder};
use crate::base::rules::Net;
use crate::base::{TiVec, index, ti_vec};
use crate::engine::outcomes::bench::{Bench, Place, Site};
use crate::sim::LaneIndex;
use rayon::prelude::*;

/// How many sites one pass through all events can count. A gate with more inputs is not proven.
const COLUMNS: usize = 16;
/// A gate whose inputs interleave in more ways than this at some point is not proven.
const MOST_INTERLEAVINGS: usize = 256;

/// A number of events for each of a few sites.
type Counts = [i32; COLUMNS];

/// Some gates and lanes, and the sites whose events they depend on.
#[derive(Default)]
struct Batch {
    checked: Vec<Site>,
    columns: Vec<Site>,
}

/// Vector clocks: for each event, how many events of each column's site must come before it or are it.
struct Clocks<'a> {
    order: &'a EventOrder,
    columns: &'a [Site],
    of_event: &'a TiVec<EventIndex, Counts>,
}

pub fn is_speed_independent(bench: &Bench, order: &EventOrder) -> bool {
    let Some(batches) = batches(bench) else {
        return false;
    };
    let causes: Vec<EventIndex> = order
        .causes
        .iter()
        .map(|&cause| order.index(cause))
        .collect();
    let check = |of_event: &mut TiVec<EventIndex, Counts>, batch: &Batch| {
        count_pasts(order, &causes, &batch.columns, of_event);
        let clocks = Clocks {
            order,
            columns: &batch.columns,
            of_event,
        };
        batch.checked.iter().all(|&site| match bench.place(site) {
            Place::Net(gate) => clocks.gate_keeps_order(bench, gate),
            Place::Lane(lane) => clocks.lane_stays_in_phase(bench, lane),
        })
    };
    batches
        .par_iter()
        .map_init(TiVec::new, check)
        .all(|holds| holds)
}

/// The sites whose counts the check of `site` needs, with `site` first.
fn members(bench: &Bench, site: Site) -> Vec<Site> {
    let mut members = vec![site];
    if let Place::Net(gate) = bench.place(site) {
        for input in bench
            .circuit
            .inputs(gate)
            .iter()
            .map(|&net| Site::from(net))
        {
            if !members.contains(&input) {
                members.push(input);
            }
        }
    }
    members
}

fn batches(bench: &Bench) -> Option<Vec<Batch>> {
    let (mut batches, mut batch) = (Vec::new(), Batch::default());
    for site in index::first::<Site>(bench.sites()) {
        if matches!(bench.place(site), Place::Net(net) if !bench.circuit.is_driven(net)) {
            continue;
        }
        let mut members = members(bench, site);
        if members.len() > COLUMNS {
            return None;
        }
        let new = members
            .iter()
            .filter(|member| !batch.columns.contains(member));
        if batch.columns.len() + new.count() > COLUMNS {
            batches.push(std::mem::take(&mut batch));
        }
        members.retain(|member| !batch.columns.contains(member));
        batch.columns.extend(members);
        batch.checked.push(site);
    }
    batches.push(batch);
    Some(batches)
}

/// Fills in the clock of every event. `causes` has the event of each of the order's causes.
fn count_pasts(
    order: &EventOrder,
    causes: &[EventIndex],
    columns: &[Site],
    clocks: &mut TiVec<EventIndex, Counts>,
) {
    let mut column_of: TiVec<Site, Option<u8>> = ti_vec![None; order.by_site.len()];
    for (column, &site) in columns.iter().enumerate() {
        column_of[site] = Some(column as u8);
    }
    clocks.clear();
    for event in &order.events {
        let mut clock = [0; COLUMNS];
        for &cause in &causes[event.causes.start as usize..event.causes.end as usize] {
            clock = std::array::from_fn(|column| clock[column].max(clocks[cause][column]));
        }
        if let Some(column) = column_of[event.site] {
            clock[usize::from(column)] += 1;
        }
        clocks.push(clock);
    }
}

impl Clocks<'_> {
    fn column(&self, site: Site) -> usize {
        let column = self.columns.iter().position(|&column| column == site);
        column.expect("a batch has the members of all that it checks")
    }

    /// Visits every cut as the gate sees it, in the order of their sizes.
    fn gate_keeps_order(&self, bench: &Bench, gate: Net) -> bool {
        let members = members(bench, gate.into());
        let columns: Vec<usize> = members.iter().map(|&site| self.column(site)).collect();
        let (mut cuts, mut larger) = (vec![[0; COLUMNS]], Vec::new());
        while !cuts.is_empty() {
            for cut in cuts.drain(..) {
                if self.wants_to_switch(bench, gate, &cut) != self.has_causes(gate, &cut) {
                    return false;
                }
                larger.extend(
                    columns
                        .iter()
                        .filter_map(|&column| self.grow(cut, column, &columns)),
                );
            }
            larger.sort_unstable();
            larger.dedup();
            if larger.len() > MOST_INTERLEAVINGS {
                return false;
            }
            std::mem::swap(&mut cuts, &mut larger);
        }
        true
    }

    /// The cut with the next event of one column, unless that waits for another of the `columns`.
    fn grow(&self, mut cut: Counts, column: usize, columns: &[usize]) -> Option<Counts> {
        let &event = self.order.by_site[self.columns[column]].get(cut[column] as usize)?;
        cut[column] += 1;
        let is_ready = columns
            .iter()
            .all(|&other| self.of_event[event][other] <= cut[other]);
        (is_ready && self.order.events[event].time <= self.order.horizon).then_some(cut)
    }

    fn wants_to_switch(&self, bench: &Bench, gate: Net, cut: &Counts) -> bool {
        let value = |net: Net| match cut[self.column(net.into())] % 2 {
            0 => self.order.start[net],
            _ => !self.order.start[net],
        };
        let drive = bench.circuit.guards(gate, value).drive();
        drive.is_some_and(|level| value(gate) != level.into())
    }

    /// Whether the gate has a next event, and the cut has all the causes of that.
    fn has_causes(&self, gate: Net, cut: &Counts) -> bool {
        let count = |site| cut[self.column(site)] as u32;
        let next = self.order.next(gate.into(), count(gate.into()));
        next.is_some_and(|event| {
            self.order
                .causes(event)
                .iter()
                .all(|cause| cause.count <= count(cause.site))
        })
    }

    /// Each change that a lane sees is a cause of its next move. It must also be an effect of the
    /// last move, or it could come in the phase before.
    fn lane_stays_in_phase(&self, bench: &Bench, lane: LaneIndex) -> bool {
        let (order, site) = (self.order, bench.site_of_lane(lane));
        let (column, moves) = (self.column(site), &order.by_site[site]);
        let read = bench.lanes[lane].channel.reads(bench.lanes[lane].lane);
        let changes = read
            .into_iter()
            .flat_map(|net| &order.by_site[Site::from(net)]);
        changes
            .filter(|&&change| order.events[change].time <= order.horizon)
            .all(|&change| {
                let time = order.events[change].time;
                let before = moves.partition_point(|&made| order.events[made].time < time);
                self.of_event[change][column] as usize == before
            })
    }
}

/// Shows tests the steps of the proof. Each list of counts has one for each of the `columns`.
#[cfg(test)]
impl EventOrder {
    pub const MOST_INPUTS: usize = COLUMNS - 1;

    fn clocks(&self, columns: &[Site]) -> TiVec<EventIndex, Counts> {
        let causes = Vec::from_iter(self.causes.iter().map(|&cause| self.index(cause)));
        let mut clocks = TiVec::new();
        count_pasts(self, &causes, columns, &mut clocks);
        clocks
    }

    pub fn clock_of(&self, event: (Site, crate::sim::Time), columns: &[Site]) -> Vec<i32> {
        self.clocks(columns)[self.find(event)][..columns.len()].to_vec()
    }

    /// Whether `gate` wants to switch in the cut with these `counts`, whether that has the causes of
    /// its next event, and the cuts into which it can grow.
    pub fn look_at_cut(
        &self,
        bench: &Bench,
        gate: Net,
        columns: &[Site],
        counts: &[i32],
    ) -> (bool, bool, Vec<Vec<i32>>) {
        let clocks = Clocks {
            order: self,
            columns,
            of_event: &self.clocks(columns),
        };
        let cut = std::array::from_fn(|column| counts.get(column).copied().unwrap_or(0));
        let all = Vec::from_iter(0..columns.len());
        let larger = all
            .iter()
            .filter_map(|&column| clocks.grow(cut, column, &all));
        (
            clocks.wants_to_switch(bench, gate, &cut),
            clocks.has_causes(gate, &cut),
            larger.map(|cut| cut[..columns.len()].to_vec()).collect(),
        )
    }
}
