//! A faulty run as an overlay: the fault-free run with some stretches turned to X. Only the gates
//! next to an X are evaluated, and the run ends when the last X heals.
//!
//! This file has a run as a whole, and [`instant`] has the steps of one instant.

mod agenda;
mod hand_over;
mod instant;
mod node;
mod recall;
mod strikes;

pub use strikes::Strikes;

use super::envelope::{Seed, Transitions};
use super::known_failures::KnownFailures;
use super::memory::{Memory, Need, Unhealed};
use super::record::Record;
use super::timeline::Timelines;
use crate::base::rules::{Net, PerNet};
use crate::engine::susceptibility::{Campaign, Verdict};
use crate::sim::Time;
use agenda::{Agenda, Visit};
use node::Node;
use std::ops::Range;

/// What one run showed.
pub struct RunResult {
    /// A run stops when it hits a mark, so in the pass for latent strikes this is only a lower
    /// bound.
    pub verdict: Verdict,
    /// Whether the verdict bounds those of milder and harsher faults. It does unless an input
    /// interrupted a guard within one instant, which spoils an action only if that is due just
    /// then.
    pub monotone: bool,
    /// The region of the first strike: the time around it in which the fault-free run changes
    /// nothing at the gates that the strike's own instant looked at.
    pub region: Range<Time>,
    /// The X that showed the run to fail. It is empty if the run went on to its end.
    pub final_needs: Vec<Need>,
    /// If the run was handed over before it had a verdict, all the X that it had then.
    pub seeds: Option<Vec<Seed>>,
}

impl Default for RunResult {
    fn default() -> Self {
        Self {
            verdict: Verdict::Masked,
            monotone: true,
            region: Time::ZERO..Time::NEVER,
            final_needs: Vec::new(),
            seeds: None,
        }
    }
}

/// A fault on a net starts or ends. The order of the fields is the order in which edges are taken.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct FaultEdge {
    time: Time,
    kind: EdgeKind,
    net: Net,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum EdgeKind {
    Start,
    End,
}

/// What became of an action that was due.
#[derive(Clone, Copy)]
enum Decision {
    Heals(Net),
    Spoilt(Net),
}

/// Makes one run after another. Its lists are kept between them, so a run costs only what it
/// touches.
pub struct Overlay<'a> {
    campaign: &'a Campaign<'a>,
    timelines: &'a Timelines<'a>,
    nodes: PerNet<Node>,
    now: Time,
    agenda: Agenda,
    /// The edges that are still to come, latest first.
    edges: Vec<FaultEdge>,
    /// Whether the run has strikes on only one span of one net.
    has_one_fault: bool,
    /// Whether the run stopped before X had spread as far as it would in its last instant.
    pub is_cut_short: bool,
    /// Whether a flood of X may be cut short at all.
    pub may_cut_short: bool,
    /// How many nets show X to their readers.
    nets_showing_x: usize,

    /// The gates whose guards must be evaluated again in this instant.
    to_evaluate: Vec<Net>,
    /// The gates that this instant has looked at.
    to_schedule: Vec<Net>,
    /// The gates that this run has looked at, and that are reset before the next.
    touched: Vec<Net>,
    decisions: Vec<Decision>,

    pub record: Record,
    pub memory: Memory,
    /// The gates that were X when that was last asked.
    unhealed: Vec<Unhealed>,
    /// How many stretches the record had then.
    stretches_listed: usize,
    /// How many it had when the run last consulted the memory, and when it last tried to hand over.
    stretches_compared: usize,
    stretches_offered: usize,
    result: RunResult,
}

impl<'a> Overlay<'a> {
    /// The first run is quickest if it is `near` this time, and each later one if it is near the
    /// last.
    pub fn new(campaign: &'a Campaign, timelines: &'a Timelines, near: Time) -> Self {
        let circuit = campaign.circuit;
        let node = |gate| Node::new(gate, timelines, near, campaign.monitored[gate]);
        Self {
            campaign,
            timelines,
            nodes: circuit.nets().map(node).collect(),
            now: Time::ZERO,
            agenda: Agenda::new(circuit.mean_delay()),
            edges: Vec::new(),
            has_one_fault: true,
            is_cut_short: false,
            may_cut_short: true,
            nets_showing_x: 0,
            to_evaluate: Vec::new(),
            to_schedule: Vec::new(),
            touched: Vec::new(),
            decisions: Vec::new(),
            record: Record::new(circuit.len()),
            memory: Memory::default(),
            unhealed: Vec::new(),
            stretches_listed: 0,
            stretches_compared: 0,
            stretches_offered: 0,
            result: RunResult::default(),
        }
    }

    /// Runs all `strikes` at once, each net held from its first strike to the end of its last. For
    /// one strike that gives its verdict, and for more a verdict that is at least as bad as any of
    /// theirs.
    ///
    /// The run stops early if its X is `known` to fail.
    pub fn run(&mut self, strikes: &[Strikes], known: Option<&KnownFailures>) -> RunResult {
        self.run_or_hand_over(strikes, known, None)
    }

    /// As [`Self::run`], but it stops with no verdict once all its X lies around `transitions`.
    pub fn run_or_hand_over(
        &mut self,
        strikes: &[Strikes],
        known: Option<&KnownFailures>,
        transitions: Option<&Transitions>,
    ) -> RunResult {
        self.start(strikes);
        let mut is_first_instant = true;
        while self.result.verdict == Verdict::Masked
            && (self.nets_showing_x > 0 || !self.edges.is_empty())
        {
            let now = self.next_time();
            if now > self.campaign.end {
                self.result.verdict = self.verdict_at_end();
                break;
            }
            self.instant(now, known);
            if std::mem::take(&mut is_first_instant) {
                self.result.region = self.region();
            }
            if self.recall(known) {
                break;
            }
            if let Some(seeds) = transitions.and_then(|transitions| self.seeds(transitions)) {
                return RunResult {
                    seeds: Some(seeds),
                    ..std::mem::take(&mut self.result)
                };
            }
        }
        self.remember();
        std::mem::take(&mut self.result)
    }

    /// The monitored nets that were X when the last run ended.
    pub fn reached(&self) -> impl Iterator<Item = Net> {
        let touched = self.touched.iter().copied();
        touched.filter(|&net| self.nodes[net].monitored && self.nodes[net].diverged)
    }

    /// Clears away the last run, and lays out the faults of the next.
    fn start(&mut self, strikes: &[Strikes]) {
        for gate in self.touched.drain(..) {
            self.nodes[gate].reset();
        }
        self.agenda.clear();
        self.edges.clear();
        self.record.clear();
        self.unhealed.clear();
        self.nets_showing_x = 0;
        self.stretches_listed = 0;
        self.stretches_compared = 0;
        self.stretches_offered = 0;
        self.has_one_fault = strikes.len() == 1;
        self.is_cut_short = false;
        for strikes in strikes {
            let (held, net) = (strikes.held(self.campaign.fault), strikes.net);
            let edge = |time, kind| FaultEdge { time, kind, net };
            self.edges.extend([
                edge(held.start, EdgeKind::Start),
                edge(held.end, EdgeKind::End),
            ]);
        }
        self.edges.sort_unstable_by(|a, b| b.cmp(a));
    }

    fn next_time(&mut self) -> Time {
        let is_wanted = |visit: &Visit| self.nodes[visit.gate].next_visit == visit.time;
        let next_edge = self.edges.last().map_or(Time::NEVER, |edge| edge.time);
        self.agenda.next_time(is_wanted).min(next_edge)
    }

    /// The time in which the present entries of all the gates that were looked at are in force.
    fn region(&self) -> Range<Time> {
        if self.is_cut_short {
            return self.now.whole_tick();
        }
        let spans = self
            .touched
            .iter()
            .map(|&gate| self.timelines.span(self.nodes[gate].cursor));
        spans.fold(Time::ZERO..Time::NEVER, |region, span| {
            region.start.max(span.start)..region.end.min(span.end)
        })
    }

    fn verdict_at_end(&self) -> Verdict {
        let differs = |&net: &Net| self.nodes[net].shows_x && self.campaign.counts_at_end(net);
        if self.touched.iter().any(differs) {
            Verdict::Latent
        } else {
            Verdict::Masked
        }
    }
}
