//! A faulty run as an overlay: the fault-free run with some stretches turned to X. Only gates next
//! to an X are evaluated, and the run ends when the last X heals.

mod agenda;
mod node;
mod recall;

use super::marks::Mark;
use super::memory::{Memory, Need};
use super::record::Record;
use super::timeline::Timelines;
use crate::analysis::{Campaign, Fault, Verdict};
use crate::rules::{Net, PerNet, Trit};
use crate::sim::{Ticks, Time};
use agenda::Agenda;
use node::Node;
use std::ops::Range;

/// All strikes on a net in a stretch of whole ticks.
#[derive(Clone, Debug)]
pub struct Strikes {
    pub net: Net,
    pub span: Range<Time>,
}

impl Strikes {
    /// The only strike, if there is only one.
    pub fn single(all: &[Self]) -> Option<&Self> {
        all.first()
            .filter(|first| all.len() == 1 && first.span.end - first.span.start == Ticks::ONE)
    }

    /// From the first strike to the end of the last.
    pub fn held(&self, fault: Fault) -> Range<Time> {
        self.span.start.mid_tick()..self.span.end.previous() + fault.width()
    }
}

pub struct Outcome {
    pub verdict: Verdict,
    /// Whether the verdict bounds those of milder and harsher faults. It does unless an input
    /// interrupted a guard within one instant, which spoils an action only if it is due just then.
    pub monotone: bool,
    /// The stretch around the first strike in which nothing that it read changes.
    pub region: Range<Time>,
    /// The X that settled a bad run. Empty if that was its X at the end.
    pub ending: Vec<Need>,
    /// Whether an earlier run settled it.
    pub recalled: bool,
}

/// What is known of X that ends badly.
pub trait Foresight {
    fn verdict(&self) -> Verdict;

    /// The first mark that a gate can hit if it turns X at `since`.
    fn mark(&self, gate: Net, since: Time) -> Option<&Mark>;
}

impl Foresight for () {
    fn verdict(&self) -> Verdict {
        Verdict::Masked
    }

    fn mark(&self, _: Net, _: Time) -> Option<&Mark> {
        None
    }
}

pub struct Overlay<'a> {
    campaign: &'a Campaign<'a>,
    timelines: &'a Timelines<'a>,
    nodes: PerNet<Node>,
    wakes: Agenda,
    /// Starts and then ends of faults, latest first.
    edges: Vec<(Time, bool, Net)>,
    /// Gates to evaluate, gates evaluated in this instant, and gates to reset after the run.
    work: Vec<Net>,
    seen: Vec<Net>,
    touched: Vec<Net>,
    decided: Vec<(Net, bool)>,
    shown: usize,
    now: Time,
    pub record: Record,
    pub memory: Memory,
    /// The gates that were X at the last look for a haven, and how much of the record that had seen.
    open: Vec<(Net, Time)>,
    opened: usize,
    /// Whether this run has a single fault.
    alone: bool,
    outcome: Outcome,
}

impl<'a> Overlay<'a> {
    /// Runs are quickest near the time `near`, and near the run before.
    pub fn new(campaign: &'a Campaign, timelines: &'a Timelines, near: Time) -> Self {
        let circuit = campaign.circuit;
        Self {
            campaign,
            timelines,
            nodes: circuit
                .nets()
                .map(|gate| Node::new(gate, timelines, near, campaign.monitored[gate]))
                .collect(),
            wakes: Agenda::new(circuit.mean_delay()),
            edges: Vec::new(),
            work: Vec::new(),
            seen: Vec::new(),
            touched: Vec::new(),
            decided: Vec::new(),
            shown: 0,
            now: Time::ZERO,
            record: Record::new(circuit.len()),
            memory: Memory::default(),
            open: Vec::new(),
            opened: 0,
            alone: true,
            outcome: Outcome::start(),
        }
    }

    /// Runs all `strikes` at once, each net held from its first strike to the end of its last.
    /// For one strike that is its exact verdict, and for more it is at least as bad as any of theirs.
    pub fn run(&mut self, strikes: &[Strikes], foresight: &impl Foresight) -> Outcome {
        self.reset();
        self.alone = strikes.len() == 1;
        for strikes in strikes {
            let held = strikes.held(self.campaign.fault);
            self.edges.extend([
                (held.start, false, strikes.net),
                (held.end, true, strikes.net),
            ]);
        }
        self.edges.sort_unstable_by(|a, b| b.cmp(a));
        let mut first = true;
        while self.outcome.verdict == Verdict::Masked && (self.shown > 0 || !self.edges.is_empty())
        {
            let now = self
                .wakes
                .next_time(|time, gate| self.nodes[gate].wake == time)
                .min(self.edges.last().map_or(Time::NEVER, |edge| edge.0));
            if now > self.campaign.end {
                let differs =
                    |&net: &Net| self.nodes[net].shown && self.campaign.trace.last[net] != Trit::X;
                self.outcome.verdict = if self.touched.iter().any(differs) {
                    Verdict::Latent
                } else {
                    Verdict::Masked
                };
                break;
            }
            self.now = now;
            self.instant(now, foresight);
            if std::mem::take(&mut first) {
                for span in self
                    .touched
                    .iter()
                    .map(|&gate| self.timelines.span(self.nodes[gate].cursor))
                {
                    let region = &mut self.outcome.region;
                    *region = region.start.max(span.start)..region.end.min(span.end);
                }
            }
            if self.recall(foresight) {
                break;
            }
        }
        self.remember();
        std::mem::replace(&mut self.outcome, Outcome::start())
    }

    /// The monitored nets that were X when the last run ended.
    pub fn reached(&self) -> impl Iterator<Item = Net> {
        self.touched
            .iter()
            .copied()
            .filter(|&net| self.nodes[net].monitored && self.nodes[net].diverged)
    }

    fn reset(&mut self) {
        for gate in self.touched.drain(..) {
            let node = &mut self.nodes[gate];
            (
                node.due,
                node.wake,
                node.pins,
                node.struck,
                node.holds,
                node.drive,
            ) = (Time::NEVER, Time::NEVER, 0, 0, 0, None);
            (node.diverged, node.shown, node.touched) = (false, false, false);
        }
        self.wakes.clear();
        self.edges.clear();
        self.record.clear();
        self.open.clear();
        (self.shown, self.opened) = (0, 0);
    }

    fn instant(&mut self, now: Time, foresight: &impl Foresight) {
        while let Some(gate) = self.wakes.take(now) {
            if self.nodes[gate].wake == now {
                self.nodes[gate].wake = Time::NEVER;
                self.enqueue(gate);
                self.decide(gate, now);
            }
        }
        while let Some((gate, diverged)) = self.decided.pop() {
            self.set_diverged(gate, diverged);
        }
        while let Some((_, _, net)) = self.edges.pop_if(|edge| edge.0 == now && !edge.1) {
            self.hold(net, true);
            if self.campaign.upsets(net) {
                (self.nodes[net].drive, self.nodes[net].due) = (None, Time::NEVER);
                self.set_diverged(net, true);
            }
        }
        if let Some(&(_, _, net)) = self.edges.last().filter(|edge| edge.0 == now) {
            // In a group, what reaches this gate may come from another fault, so it is not spared.
            self.spread(now, Some(net).filter(|_| self.alone));
            self.drop_lost_actions();
            while let Some((_, _, net)) = self.edges.pop_if(|edge| edge.0 == now) {
                self.hold(net, false);
            }
        }
        self.spread(now, None);
        self.schedule(now, foresight);
    }

    /// Starts or ends one fault.
    fn hold(&mut self, net: Net, start: bool) {
        let holds = &mut self.nodes[net].holds;
        *holds = if start { *holds + 1 } else { *holds - 1 };
        let changed = *holds == u16::from(start);
        self.enqueue(net);
        if self.campaign.fault.width() > Ticks::ZERO {
            self.show(net);
        } else if changed && !self.campaign.upsets(net) {
            self.tell_readers(net, start, |node| &mut node.struck);
        }
    }

    /// Step 2 of an instant, before any net has changed in it.
    fn decide(&mut self, gate: Net, now: Time) {
        let node = &self.nodes[gate];
        if node.reads_input && now.is_on_tick() {
            self.decide_after_inputs(gate, now);
        } else if node.due == now {
            self.decided.push((gate, false));
        }
    }

    /// Inputs change before actions are decided, so they can spoil one that gates could not.
    fn decide_after_inputs(&mut self, gate: Net, now: Time) {
        let (circuit, timelines, node) = (self.campaign.circuit, self.timelines, &self.nodes[gate]);
        let (before, after) = (
            timelines.seek(node.cursor, now.previous()),
            timelines.seek(node.cursor, now),
        );
        let (before, after) = (timelines.entries[before], timelines.entries[after]);
        let was_due =
            after.value() != before.value() || self.campaign.trace.spoilt.contains(&(now, gate));
        let action = if node.diverged {
            node.drive
        } else {
            timelines.drive(gate, before).filter(|_| was_due)
        };
        let Some(value) = action else { return };
        let guard = if after.time() < now {
            Trit::One
        } else {
            let seen = |net: Net| {
                timelines.value(
                    net,
                    if circuit.is_driven(net) {
                        now.previous()
                    } else {
                        now
                    },
                )
            };
            circuit
                .guards(gate, |net| {
                    if self.nodes[net].is_x() {
                        Trit::X
                    } else {
                        seen(net)
                    }
                })
                .toward(value)
        };
        self.outcome.monotone &= guard == Trit::One || timelines.drive(gate, after) != Some(value);
        let fired =
            after.value() == value.into() || self.campaign.trace.spoilt.contains(&(now, gate));
        if node.due == now {
            self.decided.push((gate, guard != Trit::One));
            self.nodes[gate].drive = None;
        } else if !node.diverged && guard == Trit::X && fired && after.value() != Trit::X {
            self.decided.push((gate, true));
        }
    }

    /// Step 3. The `spared` gate, whose pulse is ending, turns X only by losing an action.
    fn spread(&mut self, now: Time, spared: Option<Net>) {
        let timelines = self.timelines;
        while let Some(gate) = self.work.pop() {
            let node = &self.nodes[gate];
            let cursor = timelines.seek(node.cursor, now);
            let entry = timelines.entries[cursor];
            let mut guards = timelines.guards(gate, entry, node.pins | node.struck, |net| {
                self.nodes[net].is_x()
            });
            if node.struck != 0 && !timelines.diverges(gate, entry, guards) {
                // A glitch does nothing to this gate, unless another has made it X, and each stands for itself.
                guards = timelines.guards(gate, entry, node.pins, |net| self.nodes[net].shown);
            }
            let node = &mut self.nodes[gate];
            (node.cursor, node.guards, node.queued) = (cursor, guards, false);
            if !node.diverged
                && timelines.diverges(gate, entry, guards)
                && (spared != Some(gate)
                    || timelines
                        .drive(gate, entry)
                        .is_some_and(|value| entry.value() != value.into()))
            {
                self.set_diverged(gate, true);
            }
        }
    }

    /// Before a pulse ends: the actions that it interrupted must start anew.
    fn drop_lost_actions(&mut self) {
        for &gate in &self.seen {
            let node = &mut self.nodes[gate];
            if node.guards.drive() != node.drive {
                (node.drive, node.due) = (None, Time::NEVER);
            }
        }
    }

    /// Step 4, and when to look at each gate again.
    fn schedule(&mut self, now: Time, foresight: &impl Foresight) {
        while let Some(gate) = self.seen.pop() {
            let held = self.nodes[gate].holds > 0 && self.campaign.upsets(gate);
            let node = &mut self.nodes[gate];
            node.seen = false;
            if node.diverged {
                let drive = node.guards.drive().filter(|_| !held);
                if drive.is_none() || drive != node.drive {
                    let circuit = self.campaign.circuit;
                    (node.drive, node.due) = (
                        drive,
                        drive.map_or(Time::NEVER, |value| now + circuit.delay(gate, value)),
                    );
                    if node.deadline < Time::ZERO {
                        node.deadline = foresight
                            .mark(gate, now)
                            .map_or(Time::NEVER, |mark| mark.start);
                    }
                    if node.deadline < now && self.outcome.verdict == Verdict::Masked {
                        let since = self
                            .record
                            .of(gate)
                            .next()
                            .map_or(now, |(_, stretch)| stretch.from);
                        self.outcome.verdict = foresight.verdict();
                        let need = |mark: &Mark| Need {
                            gate,
                            from: mark.end.previous(),
                            to: now,
                            start: mark.start,
                        };
                        self.outcome.ending =
                            foresight.mark(gate, since).map(need).into_iter().collect();
                    }
                }
            }
            let wake = if node.diverged || node.pins | node.struck != 0 {
                node.next_change(gate, self.timelines).min(node.due)
            } else {
                Time::NEVER
            };
            if std::mem::replace(&mut node.wake, wake) != wake && wake != Time::NEVER {
                self.wakes.add(wake, gate);
            }
        }
    }

    fn set_diverged(&mut self, gate: Net, diverged: bool) {
        let node = &mut self.nodes[gate];
        if node.diverged != diverged {
            // A long wave that hits one mark hits many, so looking up a few of its gates is enough.
            let count = self.record.stretches.len();
            let deadline = if count < 4 * recall::STRIDE || count.is_multiple_of(8) {
                Time::ZERO.previous()
            } else {
                Time::NEVER
            };
            (node.diverged, node.drive, node.due, node.deadline) =
                (diverged, None, Time::NEVER, deadline);
            if diverged {
                self.record.begin(gate, self.now, node.cursor)
            } else {
                self.record.end(gate, self.now)
            }
        }
        if diverged && node.monitored {
            self.outcome.verdict = Verdict::Susceptible;
            self.outcome.ending = vec![Need {
                gate,
                from: self.campaign.end,
                to: self.now,
                start: Time::ZERO,
            }];
        }
        self.show(gate);
    }

    /// Brings the readers of `net` up to date with whether it is X.
    fn show(&mut self, net: Net) {
        let node = &mut self.nodes[net];
        let shown = node.diverged || node.holds > 0 && self.campaign.fault.width() > Ticks::ZERO;
        if std::mem::replace(&mut node.shown, shown) == shown {
            return;
        }
        self.shown = if shown {
            self.shown + 1
        } else {
            self.shown - 1
        };
        self.tell_readers(net, shown, |node| &mut node.pins);
    }

    fn tell_readers(&mut self, net: Net, is_x: bool, field: impl Fn(&mut Node) -> &mut u16) {
        for reader in self.campaign.circuit.readers(net) {
            let (pins, step) = (field(&mut self.nodes[reader.gate]), reader.pins.max(1));
            *pins = if is_x {
                pins.wrapping_add(step)
            } else {
                pins.wrapping_sub(step)
            };
            self.enqueue(reader.gate);
        }
    }

    fn enqueue(&mut self, gate: Net) {
        let node = &mut self.nodes[gate];
        for (flag, list) in [
            (&mut node.queued, &mut self.work),
            (&mut node.seen, &mut self.seen),
            (&mut node.touched, &mut self.touched),
        ] {
            if std::mem::replace(flag, true) {
                break;
            }
            list.push(gate);
        }
    }
}

impl Outcome {
    fn start() -> Self {
        Self {
            verdict: Verdict::Masked,
            monotone: true,
            region: Time::ZERO..Time::NEVER,
            ending: Vec::new(),
            recalled: false,
        }
    }
}
