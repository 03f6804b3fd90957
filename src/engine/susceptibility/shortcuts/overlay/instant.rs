//! One instant of an overlay run. The steps have the numbers that `docs/reference/model.md` gives them.
//!
//! A gate that follows the fault-free run has no state here: its timeline says what it does. It is
//! only asked whether it diverges. A gate that has diverged is X, and is simulated until an action
//! heals it. From then on it follows the fault-free run again.

use super::agenda::Visit;
use super::node::Node;
use super::{Decision, EdgeKind, FaultEdge, Overlay};
use crate::base::rules::{Net, Trit};
use crate::engine::susceptibility::Verdict;
use crate::engine::susceptibility::shortcuts::known_failures::KnownFailures;
use crate::engine::susceptibility::shortcuts::memory::Need;
use crate::sim::Time;

impl Overlay<'_> {
    pub(super) fn instant(&mut self, now: Time, known: Option<&KnownFailures>) {
        self.now = now;
        self.take_due_actions();
        self.start_faults();
        self.end_faults(known);
        self.spread(None, known);
        self.schedule(known);
    }

    /// Step 2. All actions are decided before any of them changes a net.
    fn take_due_actions(&mut self) {
        let now = self.now;
        while let Some(gate) = self.agenda.take(now) {
            if self.nodes[gate].next_visit != now {
                continue;
            }
            self.nodes[gate].next_visit = Time::NEVER;
            self.enqueue(gate);
            if self.nodes[gate].reads_an_input && now.is_on_tick() {
                self.decide_after_inputs(gate);
            } else if self.nodes[gate].due == now {
                self.decisions.push(Decision::Heals(gate));
            }
        }
        while let Some(decision) = self.decisions.pop() {
            match decision {
                Decision::Heals(gate) => self.set_diverged(gate, false),
                Decision::Spoilt(gate) => self.set_diverged(gate, true),
            }
        }
    }

    /// Inputs change in step 1, before actions are decided. So an input can spoil an action in the
    /// instant in which it is due, which a gate cannot. The gate then sees its inputs' new values
    /// and the other gates' old ones, and its timeline has no entry for that.
    fn decide_after_inputs(&mut self, gate: Net) {
        let (circuit, timelines, now) = (self.campaign.circuit, self.timelines, self.now);
        let node = &self.nodes[gate];
        let before = timelines[timelines.seek(node.cursor, now.previous())];
        let after = timelines[timelines.seek(node.cursor, now)];
        let spoilt_without_fault = || self.campaign.trace.spoilt.contains(&(now, gate));
        let action = if node.diverged {
            node.drive
        } else {
            let was_due = after.value() != before.value() || spoilt_without_fault();
            timelines.drive(gate, before).filter(|_| was_due)
        };
        let Some(value) = action else { return };
        let nothing_changes = after.time() < now;
        let guard = if nothing_changes {
            Trit::One
        } else {
            let seen = |net: Net| {
                if self.nodes[net].is_x() {
                    Trit::X
                } else if circuit.is_driven(net) {
                    timelines.value(net, now.previous())
                } else {
                    timelines.value(net, now)
                }
            };
            circuit.guards(gate, seen).toward(value)
        };
        // If the guard is true again after the instant, an action with any other due time survives
        // it. X that cannot end in this instant may rule that out.
        let at_best = |net: Net| {
            let input = &self.nodes[net];
            let stays_x = input.diverged && input.due != now
                || input.faults > 0 && self.campaign.fault.is_wide();
            if stays_x {
                Trit::X
            } else {
                timelines.value(net, now)
            }
        };
        let is_restored = || {
            timelines.drive(gate, after) == Some(value)
                && circuit.guards(gate, at_best).toward(value) == Trit::One
        };
        self.result.monotone &= guard == Trit::One || !is_restored();
        if node.due == now {
            self.decisions.push(if guard == Trit::One {
                Decision::Heals(gate)
            } else {
                Decision::Spoilt(gate)
            });
            self.nodes[gate].drive = None;
        } else if !node.diverged
            && guard == Trit::X
            && after.value() != Trit::X
            && (after.value() == value.into() || spoilt_without_fault())
        {
            self.decisions.push(Decision::Spoilt(gate));
        }
    }

    fn start_faults(&mut self) {
        let now = self.now;
        while let Some(edge) = self
            .edges
            .pop_if(|edge| edge.time == now && edge.kind == EdgeKind::Start)
        {
            self.apply_edge(edge);
            if self.campaign.upsets(edge.net) {
                self.nodes[edge.net].drop_action();
                self.set_diverged(edge.net, true);
            }
        }
    }

    /// X spreads from the faults that end in this instant, and then their nets recover.
    fn end_faults(&mut self, known: Option<&KnownFailures>) {
        let now = self.now;
        let Some(&FaultEdge { net, .. }) = self.edges.last().filter(|edge| edge.time == now) else {
            return;
        };
        // In a group, the X that reaches this gate may come from another fault, so it is not
        // spared.
        self.spread(self.has_one_fault.then_some(net), known);
        // The actions that the faults interrupted must start anew.
        for &gate in &self.to_schedule {
            let node = &mut self.nodes[gate];
            if node.guards.drive() != node.drive {
                node.drop_action();
            }
        }
        while let Some(edge) = self.edges.pop_if(|edge| edge.time == now) {
            self.apply_edge(edge);
        }
    }

    /// Counts a fault in or out, and tells the net's readers if it is the first or the last.
    fn apply_edge(&mut self, FaultEdge { kind, net, .. }: FaultEdge) {
        let faults = &mut self.nodes[net].faults;
        let was_held = *faults > 0;
        match kind {
            EdgeKind::Start => *faults += 1,
            EdgeKind::End => *faults -= 1,
        }
        let is_held = *faults > 0;
        self.enqueue(net);
        if self.campaign.fault.is_wide() {
            self.show(net);
        } else if is_held != was_held && !self.campaign.upsets(net) {
            self.tell_readers(net, is_held, |node| &mut node.struck_pins);
        }
    }

    /// Step 3: X spreads. The `spared` gate, whose pulse is ending, turns X only by losing an
    /// action.
    fn spread(&mut self, spared: Option<Net>, known: Option<&KnownFailures>) {
        let timelines = self.timelines;
        while let Some(gate) = self.to_evaluate.pop() {
            let node = &self.nodes[gate];
            let cursor = timelines.seek(node.cursor, self.now);
            let entry = timelines[cursor];
            let mut guards = timelines.guards(gate, entry, node.x_pins | node.struck_pins, |net| {
                self.nodes[net].is_x()
            });
            if node.struck_pins != 0 && !timelines.diverges(gate, entry, guards) {
                // The held net stands for many single glitches. None of them would make this gate
                // X, so none is allowed to delay its healing from the X that another fault gave it.
                guards = timelines.guards(gate, entry, node.x_pins, |net| self.nodes[net].shows_x);
            }
            let node = &mut self.nodes[gate];
            (node.cursor, node.guards, node.to_evaluate) = (cursor, guards, false);
            let has_action = || {
                timelines
                    .drive(gate, entry)
                    .is_some_and(|value| entry.value() != value.into())
            };
            if !node.diverged
                && timelines.diverges(gate, entry, guards)
                && (spared != Some(gate) || has_action())
            {
                self.set_diverged(gate, true);
                if let Some(known) = known
                    && self.is_time_to_check_flood()
                {
                    self.stop_flood(gate, known);
                }
            }
        }
    }

    /// While X spreads, one gate in three strides is looked up in the marks at once.
    #[inline]
    fn is_time_to_check_flood(&self) -> bool {
        let stretches = self.record.stretches.len();
        self.may_cut_short
            && self.campaign.tuning.stride.divides(stretches)
            && stretches.is_multiple_of(3)
    }

    /// X can reach thousands of gates in one instant. It is not followed further if `gate`, which has
    /// just turned X, has hit a mark.
    fn stop_flood(&mut self, gate: Net, known: &KnownFailures) {
        if known
            .first_mark(gate, self.now)
            .is_some_and(|mark| mark.lasts_beyond < self.now)
            && self.result.verdict == Verdict::Masked
        {
            self.hit_mark(gate, known);
        }
        if self.result.verdict != Verdict::Masked && !self.to_evaluate.is_empty() {
            self.to_evaluate
                .drain(..)
                .for_each(|gate| self.nodes[gate].to_evaluate = false);
            self.is_cut_short = true;
        }
    }

    /// Step 4, for the gates that have diverged. It also decides when to look at each gate again.
    fn schedule(&mut self, known: Option<&KnownFailures>) {
        while let Some(gate) = self.to_schedule.pop() {
            self.nodes[gate].to_schedule = false;
            if self.nodes[gate].diverged {
                self.schedule_healing(gate, known);
            }
            let node = &mut self.nodes[gate];
            let time = if node.diverged || node.x_pins | node.struck_pins != 0 {
                node.next_change(gate, self.timelines).min(node.due)
            } else {
                Time::NEVER
            };
            if std::mem::replace(&mut node.next_visit, time) != time && time != Time::NEVER {
                self.agenda.add(Visit { time, gate });
            }
        }
    }

    /// Starts, keeps or drops the action of a gate that is X. Ends the run if the gate hits a mark.
    #[inline]
    fn schedule_healing(&mut self, gate: Net, known: Option<&KnownFailures>) {
        let (campaign, now) = (self.campaign, self.now);
        let node = &mut self.nodes[gate];
        let is_held = node.faults > 0 && campaign.upsets(gate);
        let drive = node.guards.drive().filter(|_| !is_held);
        if drive.is_some() && drive == node.drive {
            return;
        }
        node.drive = drive;
        node.due = drive.map_or(Time::NEVER, |value| {
            now + campaign.circuit.delay(gate, value)
        });
        let Some(known) = known else { return };
        if std::mem::take(&mut node.wants_deadline) {
            node.deadline = known
                .first_mark(gate, now)
                .map_or(Time::NEVER, |mark| mark.lasts_beyond);
        }
        if node.deadline < now && self.result.verdict == Verdict::Masked {
            self.hit_mark(gate, known);
        }
    }

    fn hit_mark(&mut self, gate: Net, known: &KnownFailures) {
        let since = self
            .record
            .of(gate)
            .next()
            .map_or(self.now, |(_, stretch)| stretch.from);
        let need = known.first_mark(gate, since).map(|mark| Need {
            gate,
            from: mark.begins_before.previous(),
            to: self.now,
            no_action_by: mark.lasts_beyond,
        });
        self.result.verdict = known.verdict;
        self.result.final_needs = Vec::from_iter(need);
    }

    /// Makes a gate leave the fault-free run, or join it again.
    fn set_diverged(&mut self, gate: Net, diverged: bool) {
        let node = &mut self.nodes[gate];
        if node.diverged != diverged {
            node.diverged = diverged;
            node.drop_action();
            // A long wave that hits one mark hits many, so looking up a few of its gates is enough.
            let stretches = self.record.stretches.len();
            let is_sampled =
                stretches < 4 * self.campaign.tuning.stride.get() || stretches.is_multiple_of(8);
            // The marks of a buffer are those of its readers, which are looked up anyway.
            node.wants_deadline = is_sampled && !node.is_buffer;
            node.deadline = Time::NEVER;
            if diverged {
                self.record.begin(gate, self.now, node.cursor);
            } else {
                self.record.end(gate, self.now);
            }
        }
        if diverged && node.monitored {
            // It would have been enough for this gate to turn X at any time before the end.
            let need = Need {
                gate,
                from: self.campaign.end,
                to: self.now,
                no_action_by: Time::ZERO,
            };
            self.result.verdict = Verdict::Susceptible;
            self.result.final_needs = vec![need];
        }
        self.show(gate);
    }

    /// Brings the readers of `net` up to date with whether it is X.
    fn show(&mut self, net: Net) {
        let node = &mut self.nodes[net];
        let shows_x = node.diverged || node.faults > 0 && self.campaign.fault.is_wide();
        if std::mem::replace(&mut node.shows_x, shows_x) == shows_x {
            return;
        }
        if shows_x {
            self.nets_showing_x += 1;
        } else {
            self.nets_showing_x -= 1;
        }
        self.tell_readers(net, shows_x, |node| &mut node.x_pins);
    }

    /// Adds `net` to one of the two sets of `pins` of each of its readers, or takes it out.
    fn tell_readers(&mut self, net: Net, is_x: bool, pins: impl Fn(&mut Node) -> &mut u16) {
        for reader in self.campaign.circuit.readers(net) {
            // Adding sets the net's bits in a gate with a table, and counts the net in a gate
            // without.
            let step = reader.pins.max(1);
            let pins = pins(&mut self.nodes[reader.gate]);
            *pins = if is_x {
                pins.wrapping_add(step)
            } else {
                pins.wrapping_sub(step)
            };
            self.enqueue(reader.gate);
        }
    }

    /// Has `gate` evaluated and scheduled in this instant, and reset after the run.
    fn enqueue(&mut self, gate: Net) {
        let node = &mut self.nodes[gate];
        // A gate that is on one of these lists is on the later ones too.
        if std::mem::replace(&mut node.to_evaluate, true) {
            return;
        }
        self.to_evaluate.push(gate);
        if std::mem::replace(&mut node.to_schedule, true) {
            return;
        }
        self.to_schedule.push(gate);
        if !std::mem::replace(&mut node.touched, true) {
            self.touched.push(gate);
        }
    }
}
