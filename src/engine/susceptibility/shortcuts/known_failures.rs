//! The faults that are known to fail without a run of their own.
//!
//! X on a monitored net fails. Whatever is sure to cause X that fails, fails too. So marks are
//! handed back from gate to gate, in two steps: from a wire to the gate that drives it, and from a
//! gate to the wires on its inputs. This misses only the failures that need X on two inputs of one
//! gate. A net and its copies, which carry the delays of a pin, count as one input.

use super::marks::{Mark, Marks};
use super::timeline::{Cursor, Timelines};
use crate::base::rules::{Net, PerNet};
use crate::base::ti_vec;
use crate::engine::susceptibility::{Campaign, Verdict};
use crate::fault::Effect;
use crate::sim::{Reader, Ticks, Time};
use std::collections::BTreeMap;
use std::ops::Range;

/// The X within `span` that is known to be at least as bad as `verdict`.
pub struct KnownFailures<'a> {
    pub timelines: &'a Timelines<'a>,
    pub verdict: Verdict,
    span: Range<Time>,
    /// For each net, the X that fails if its readers see it. A pulse makes such X.
    pub on_wire: PerNet<Marks>,
    /// For each gate, the X that fails if the gate itself has it, as after an upset. Here X "lasts
    /// beyond" a time if no action that began by then heals it.
    pub on_gate: PerNet<Marks>,
    /// In a thread's copy of one slice, the original. It knows the marks after `span`.
    whole: Option<&'a KnownFailures<'a>>,
    /// The X that is already known to be susceptible. The pass for latent strikes skips it.
    susceptible: Option<&'a KnownFailures<'a>>,
    /// By period of time. The latest is handed back first, so that the pieces of a mark have merged by
    /// its turn. Within a period the newest is, as its gate is still in the cache.
    new_marks: BTreeMap<i64, Vec<NewMark>>,
    period: Ticks,
    /// For each gate, the entry of its timeline that was last needed.
    cursors: PerNet<Cursor>,
}

/// A mark on a wire that has not yet been handed back to its gate.
struct NewMark {
    begins_before: Time,
    net: Net,
}

impl<'a> KnownFailures<'a> {
    fn empty(timelines: &'a Timelines<'a>, verdict: Verdict, span: Range<Time>) -> Self {
        let none = ti_vec![Marks::default(); timelines.circuit.len()];
        let cursors = timelines
            .circuit
            .nets()
            .map(|gate| timelines.find(gate, span.end))
            .collect();
        Self {
            timelines,
            verdict,
            span,
            on_wire: none.clone(),
            on_gate: none,
            whole: None,
            susceptible: None,
            new_marks: BTreeMap::new(),
            period: timelines.circuit.mean_delay(),
            cursors,
        }
    }

    /// Starts from the monitored gates, which must never be X.
    pub fn susceptible(campaign: &Campaign, timelines: &'a Timelines<'a>) -> Self {
        let mut known = Self::empty(
            timelines,
            Verdict::Susceptible,
            campaign.span.start..campaign.end,
        );
        for gate in campaign
            .circuit
            .nets()
            .filter(|&gate| campaign.monitored[gate])
        {
            known.mark_gate(gate, Mark::window(&known.span));
        }
        known.hand_back();
        known
    }

    /// Starts from the end of the run, at which no gate must be X that has a value in the
    /// fault-free run. It goes back as far as `from`.
    pub fn latent(campaign: &Campaign, susceptible: &'a KnownFailures<'a>, from: Time) -> Self {
        let mut known = Self::empty(susceptible.timelines, Verdict::Latent, from..campaign.end);
        known.susceptible = Some(susceptible);
        for gate in campaign.circuit.nets() {
            if campaign.circuit.is_driven(gate) && campaign.counts_at_end(gate) {
                let lasts_beyond = known.last_start_to_heal_by(gate, campaign.end);
                known.mark_gate(
                    gate,
                    Mark {
                        begins_before: campaign.end,
                        lasts_beyond,
                    },
                );
            }
        }
        known.hand_back();
        known
    }

    /// A copy of the part within `span`, for one thread to add to.
    pub fn slice(&'a self, span: Range<Time>) -> Self {
        let cut =
            |all: &PerNet<Marks>| all.iter().map(|marks| marks.cut_to(span.clone())).collect();
        Self {
            on_wire: cut(&self.on_wire),
            on_gate: cut(&self.on_gate),
            whole: Some(self),
            susceptible: self.susceptible,
            ..Self::empty(self.timelines, self.verdict, span)
        }
    }

    /// Adds a window of glitches or upsets that runs have shown to fail, and all that follows from
    /// it.
    pub fn learn(&mut self, fault: Effect, net: Net, window: &Range<Time>) {
        match fault {
            Effect::OnState { .. } => self.mark_gate(net, Mark::window(window)),
            Effect::OnWire { .. } => self.mark_wire(net, Mark::window(window)),
        }
        self.hand_back();
    }

    /// Adds a mark on a wire that the cause of a failure has shown, and all that follows from it.
    pub fn learn_mark(&mut self, net: Net, mark: Mark) {
        self.mark_wire(net, mark);
        self.hand_back();
    }

    /// The strikes of a `fault` on `net` in `span` that hit a mark, latest first.
    pub fn marked(
        &self,
        fault: Effect,
        net: Net,
        span: Range<Time>,
    ) -> impl Iterator<Item = Range<Time>> {
        let (marks, width) = match fault {
            Effect::OnWire { .. } => (&self.on_wire[net], fault.width()),
            Effect::OnState { .. } => (&self.on_gate[net], Ticks::ZERO),
        };
        let marks = marks.within(span.start..span.end + width).iter();
        marks
            .map(move |mark| mark.pulses_that_hit(width, &span))
            .filter(|part| !part.is_empty())
    }

    /// The first mark that `gate` hits if it turns X at `since`, and stays so for long enough.
    pub fn first_mark(&self, gate: Net, since: Time) -> Option<Mark> {
        let own = self.on_gate[gate].first_from(since);
        // For X that begins within the span, this copy has the marks that the original has.
        if since < self.span.end {
            return own;
        }
        let shared = self
            .whole
            .and_then(|whole| whole.on_gate[gate].first_from(since));
        own.into_iter()
            .chain(shared)
            .min_by_key(|mark| mark.lasts_beyond)
    }

    fn mark_wire(&mut self, net: Net, mut mark: Mark) {
        // A glitch in the middle of a tick does not last beyond it, so marks there could not be merged.
        mark.lasts_beyond = mark.lasts_beyond.next().tick_start();
        let is_susceptible = self
            .susceptible
            .is_some_and(|known| known.on_wire[net].covers(mark));
        if !is_susceptible
            && !self.whole.is_some_and(|whole| {
                mark.begins_before > self.span.end && whole.on_wire[net].covers(mark)
            })
            && let Some(new) = self.on_wire[net].add(mark)
            && self.timelines.circuit.is_driven(net)
        {
            let period = (new.begins_before - Time::ZERO).ratio(self.period);
            self.new_marks.entry(period).or_default().push(NewMark {
                begins_before: new.begins_before,
                net,
            });
        }
    }

    /// From wires to their gates: a wire stays X beyond a time if its gate cannot heal by then.
    fn hand_back(&mut self) {
        while let Some(mut latest) = self.new_marks.last_entry() {
            let Some(NewMark { begins_before, net }) = latest.get_mut().pop() else {
                latest.remove();
                continue;
            };
            if let Some(mark) = self.on_wire[net].first_from(begins_before.previous()) {
                let lasts_beyond = self.last_start_to_heal_by(net, mark.lasts_beyond);
                self.mark_gate(
                    net,
                    Mark {
                        begins_before,
                        lasts_beyond,
                    },
                );
            }
        }
    }

    fn last_start_to_heal_by(&mut self, gate: Net, time: Time) -> Time {
        let cursor = &mut self.cursors[gate];
        *cursor = self.timelines.seek(*cursor, time);
        self.timelines
            .last_start_to_heal_by(gate, *cursor, time, self.span.start)
    }

    /// Adds a mark to a gate, and hands what is new in it back to the gate's inputs.
    fn mark_gate(&mut self, gate: Net, mut mark: Mark) {
        let (timelines, floor) = (self.timelines, self.span.start);
        mark.lasts_beyond = mark.lasts_beyond.max(floor);
        let Some(new) = self.on_gate[gate]
            .add(mark)
            .filter(|new| new.begins_before > floor)
        else {
            return;
        };
        let cursor = timelines.seek(
            self.cursors[gate],
            new.lasts_beyond.max(new.begins_before.previous()),
        );
        let circuit = timelines.circuit;
        let inputs = circuit.inputs(gate);
        // A glitch on a gate's own output is over before the gate can act on it.
        for (net, pins) in circuit.pins(gate).filter(|&(net, _)| net != gate) {
            let reader = Reader { gate, pins };
            marks_of_input(timelines, net, reader, cursor, new, floor, |mark| {
                self.mark_wire(net, mark)
            });
        }
        for (place, &copy) in inputs.iter().enumerate() {
            let Some(net) = timelines.copied[copy].filter(|&net| net != gate) else {
                continue;
            };
            let is_copy = |input: &Net| timelines.copied[*input] == Some(net);
            let has_company = inputs.contains(&net) || inputs[place + 1..].iter().any(is_copy);
            if has_company && !inputs[..place].iter().any(is_copy) {
                self.mark_copied(net, gate, cursor, new);
            }
        }
    }

    /// Hands a mark of `gate` back to a `net` that it reads in several ways: through copies, and
    /// perhaps directly. X on the net is on all of those at once, and stays on the copies for longer.
    fn mark_copied(&mut self, net: Net, gate: Net, cursor: Cursor, mut mark: Mark) {
        let (timelines, floor, must_block) = (self.timelines, self.span.start, mark.lasts_beyond);
        let mut all_pins = 0;
        for (input, pins) in timelines.circuit.pins(gate) {
            if timelines.copied[input] == Some(net) {
                // For as far back as this copy alone keeps the gate from acting, the net may heal early.
                let earliest = self.last_start_to_heal_by(input, must_block);
                let blocks = |at: Cursor| {
                    timelines
                        .guards(gate, timelines[at], pins, |other| other == input)
                        .drive()
                        .is_none()
                };
                let mut at = timelines.seek(cursor, must_block);
                while blocks(at) {
                    mark.lasts_beyond = mark.lasts_beyond.min(timelines[at].time().max(earliest));
                    if timelines[at].time() <= earliest.max(floor) {
                        break;
                    }
                    at = at.previous();
                }
            } else if input != net {
                continue;
            }
            all_pins |= pins;
        }
        mark.lasts_beyond = mark.lasts_beyond.max(floor);
        let reader = Reader {
            gate,
            pins: all_pins,
        };
        marks_of_input(timelines, net, reader, cursor, mark, floor, |mark| {
            self.mark_wire(net, mark)
        });
    }
}

/// Finds the X on `net` that by itself makes a gate which reads it hit `mark`. It must make the
/// gate diverge before the mark's first time, and keep it from starting an action until after the
/// second.
///
/// The gate's timeline is walked backwards from `cursor`, which is at the later of those two times,
/// and no further than `floor`. So `found` gets the marks latest first.
fn marks_of_input(
    timelines: &Timelines,
    net: Net,
    Reader { gate, pins }: Reader,
    mut cursor: Cursor,
    mark: Mark,
    floor: Time,
    mut found: impl FnMut(Mark),
) {
    // How long X must last, from the present entry on, for the gate to start no action in time.
    // It is `None` if the other inputs drive the gate before then, whatever this one does.
    let mut must_outlast = None;
    // Neighbouring entries in which the gate diverges make one mark, which grows here.
    let mut growing: Option<Mark> = None;
    loop {
        let (entry, span) = (timelines[cursor], timelines.span(cursor));
        let guards = timelines.guards(gate, entry, pins, |input| {
            input == net || timelines.copied[input] == Some(net)
        });
        if guards.drive().is_some() {
            must_outlast = None;
        } else if span.end > mark.lasts_beyond {
            must_outlast = Some(span.start.max(mark.lasts_beyond));
        }
        if let Some(lasts_beyond) = must_outlast
            && span.start < mark.begins_before
            && timelines.diverges(gate, entry, guards)
        {
            let begins_before = growing.map_or(span.end.min(mark.begins_before), |later| {
                later.begins_before
            });
            growing = Some(Mark {
                begins_before,
                lasts_beyond,
            });
        } else if let Some(complete) = growing.take() {
            found(complete);
        }
        // From here back, an entry would give no mark, or one that asks more than the last.
        let is_exhausted =
            span.start <= mark.lasts_beyond && (growing.is_some() || must_outlast.is_none());
        if span.start <= floor || is_exhausted {
            return growing.into_iter().for_each(found);
        }
        cursor = cursor.previous();
    }
}
