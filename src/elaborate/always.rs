//! Makes gates of an `always` block, if it behaves as gates do.

use super::Elaborator;
use super::logic::{Bit, ONE, ZERO};
use super::procedure::Values;
use super::unmodelled::lacks_rule_form;
use crate::base::{Diagnostic, Femtos, Result, Set, Span, limits};
use crate::hdl::{Edge, Expr, Statement};
use crate::library::{Delays, Model};
use crate::netlist::{Mention, Wire};
use crate::rules::Trit;
use std::collections::BTreeMap;
use std::sync::Arc;

impl Elaborator<'_> {
    /// Makes one gate for each bit that the block assigns.
    pub fn always(
        &mut self,
        sensitivity: Option<&[Expr]>,
        body: &Statement,
        span: Span,
    ) -> Result<()> {
        let (frame, netlist) = (self.frame, &self.netlist);
        let (gates, instances, ties) = (
            netlist.gates.len(),
            netlist.instances.len(),
            netlist.ties.len(),
        );
        match self
            .block_to_gates(sensitivity, body, span)
            .map_err(|error| error.at(span))
        {
            Err(error) if lacks_rule_form(&error) => {
                self.netlist.gates.truncate(gates);
                self.netlist.instances.truncate(instances);
                self.netlist.ties.truncate(ties);
                (self.frame, self.values) = (frame, Values::default());
                self.unmodelled_writes(error, &body.writes(), true);
                Ok(())
            }
            made => made,
        }
    }

    fn block_to_gates(
        &mut self,
        sensitivity: Option<&[Expr]>,
        body: &Statement,
        span: Span,
    ) -> Result<()> {
        self.run(body)?;
        let Values {
            now,
            mut last,
            timed,
            counters,
            locals,
            ..
        } = std::mem::take(&mut self.values);
        last.retain(|wire, _| !counters.contains(wire) && !locals.contains(wire));
        // A loop leaves its variable at a value, for whatever else reads it.
        for &wire in counters.difference(&locals) {
            self.start(
                wire,
                now.get(&wire).copied().unwrap_or(Bit::Wire(wire)),
                Some(span),
            );
        }
        let listed = sensitivity
            .map(|signals| {
                signals
                    .iter()
                    .map(|signal| self.target(signal))
                    .collect::<Result<Vec<_>>>()
            })
            .transpose()?;
        let listed: Option<Set<Wire>> = listed.map(|wires| wires.into_iter().flatten().collect());
        // A block is not waiting while it runs, so it misses the changes of its own blocking assignments.
        let wakes = |wire: &Wire| {
            listed.as_ref().is_none_or(|listed| listed.contains(wire)) && !now.contains_key(wire)
        };
        let missed = last
            .iter()
            .filter(|(wire, _)| !wakes(wire))
            .map(|(&wire, &bit)| (wire, bit))
            .collect();
        self.check_settles(body, missed, &last)?;
        for (&wire, &bit) in &last {
            let first_new = self.netlist.gates.next_key();
            let delays = timed
                .range((wire, Femtos::ONE)..=(wire, Femtos::MAX))
                .filter(|entry| *entry.1 != ZERO);
            self.drive_timed(
                wire,
                bit,
                &delays
                    .map(|(key, &applies)| (key.1, applies))
                    .collect::<Vec<_>>(),
                span,
            )?;
            let reads = self.netlist.gates[first_new..]
                .iter()
                .flat_map(|gate| &gate.inputs)
                .copied();
            let mut reads = reads.chain(if let Bit::Wire(copied) = bit {
                Some(copied)
            } else {
                None
            });
            if let Some(missing) = reads.find(|read| !wakes(read) && !last.contains_key(read)) {
                if locals.contains(&missing) {
                    let error = Diagnostic::new(
                        "unsupported",
                        "a variable inside this block keeps a value from its last run",
                    );
                    return Err(
                        error.help("declare it in the module, or assign it before it is read")
                    );
                }
                let message = format!(
                    "this block reads `{}`, which its sensitivity list lacks",
                    self.netlist.net_name(missing)
                );
                return Err(Diagnostic::new("unsupported", message)
                    .help("write `always @*`: a gate reacts to all its inputs"));
            }
        }
        Ok(())
    }

    /// Gates react to every change, and a block does not react to those in `missed`. The two agree
    /// only if running the block again on those new values gives the same `results`.
    fn check_settles(
        &mut self,
        body: &Statement,
        missed: BTreeMap<Wire, Bit>,
        results: &BTreeMap<Wire, Bit>,
    ) -> Result<()> {
        if !results.values().any(|&bit| {
            self.logic
                .wires_of(bit)
                .iter()
                .any(|wire| missed.contains_key(wire))
        }) {
            return Ok(());
        }
        self.values = Values {
            now: missed.clone(),
            last: missed,
            ..Values::default()
        };
        self.run(body)?;
        let again = std::mem::take(&mut self.values).last;
        for (&wire, &first) in results {
            if self
                .logic
                .differ(first, again.get(&wire).copied().unwrap_or(Bit::Wire(wire)))?
            {
                let message = format!(
                    "`{}` changes each time that this block wakes, so its sensitivity list acts as a clock",
                    self.netlist.net_name(wire)
                );
                return Err(Diagnostic::new("unsupported", message).help(
                    "production rules react to levels: describe the cell with `up` and `down` in a YAML library",
                ));
            }
        }
        Ok(())
    }

    /// Makes `wire` follow `bit`, after the delay of the assignment that switches it. `timed` has
    /// each delay above zero, with the condition under which it applies.
    fn drive_timed(
        &mut self,
        wire: Wire,
        bit: Bit,
        timed: &[(Femtos, Bit)],
        span: Span,
    ) -> Result<()> {
        let first_new = self.netlist.gates.next_key();
        self.drive(wire, bit, [timed.first().map(|entry| entry.0); 2], span)?;
        let Some(gate) = self
            .netlist
            .gates
            .get(first_new)
            .filter(|_| timed.iter().any(|entry| entry.1 != ONE))
        else {
            return Ok(());
        };
        let inputs = gate.inputs.clone();
        let delays = self.arcs(wire, bit, timed, &inputs, span)?;
        let gate = &mut self.netlist.gates[first_new];
        if delays.arcs.is_empty() {
            gate.delay = delays.whole;
        } else {
            let (function, origin) = (gate.model.function.clone(), gate.model.origin);
            gate.model = Arc::new(Model {
                function,
                origin,
                delays,
                output: Default::default(),
                inputs: Vec::new(),
            });
            gate.delay = [None; 2];
        }
        Ok(())
    }

    /// The delay for each edge of each input, found by moving it in every state at rest.
    fn arcs(
        &mut self,
        own: Wire,
        bit: Bit,
        timed: &[(Femtos, Bit)],
        inputs: &[Wire],
        span: Span,
    ) -> Result<Delays> {
        let ambiguous = |this: &Self| {
            let name = this.netlist.net_name(own);
            let message = format!(
                "the delay of `{name}` depends on the branch that is taken, and not only on which input moves"
            );
            Diagnostic::new("unsupported", message)
                .help("use one delay for each edge, or give the cell its delays in a library")
        };
        let mut wires = self.logic.wires_of(bit);
        wires.extend(timed.iter().flat_map(|entry| self.logic.wires_of(entry.1)));
        let own_place = wires.insert_full(own).0;
        if wires.len() > limits::TABLE_INPUTS.most + 1 {
            let whole = [Some(timed[0].0); 2];
            return if timed.len() == 1 {
                Ok(Delays::uniform(whole))
            } else {
                Err(ambiguous(self))
            };
        }
        let (state, next) = (1 << own_place, self.logic.tabulate(bit, &wires)?);
        let applies = timed
            .iter()
            .map(|entry| self.logic.tabulate(entry.1, &wires))
            .collect::<Result<Vec<_>>>()?;
        let (mut delays, mut undelayed) = (Delays::default(), [false; 2]);
        for (pin, moved) in inputs
            .iter()
            .enumerate()
            .filter_map(|(pin, wire)| Some((pin, 1 << wires.get_index_of(wire)?)))
        {
            for row in 0..next.len() {
                let was = row & state != 0;
                let switches =
                    next[row ^ moved] == Trit::from(was) && next[row] == Trit::from(!was);
                let delay = timed
                    .iter()
                    .zip(&applies)
                    .find(|entry| switches && entry.1[row] == Trit::One)
                    .map(|entry| entry.0.0);
                undelayed[Edge::to(!was)] |= switches && delay.is_none();
                let arc = &mut delays.arcs_mut(pin)[Edge::to(row & moved != 0)][Edge::to(!was)];
                if delay.is_some_and(|delay| arc.replace(delay).is_some_and(|other| other != delay))
                {
                    return Err(ambiguous(self));
                }
            }
        }
        let slowest = delays.slowest();
        let is_uniform = delays.arcs.iter().flatten().all(|arc| {
            Edge::BOTH
                .into_iter()
                .all(|edge| arc[edge].is_none() || arc[edge] == slowest[edge])
        });
        if Edge::BOTH
            .into_iter()
            .any(|edge| undelayed[edge] && slowest[edge].is_some())
        {
            self.notes
                .undelayed
                .push(Mention::new(self.netlist.net_name(own), span));
        }
        // An edge that never happens needs no delay of its own. One that has none stays without.
        let whole = Edge::BOTH.map(|edge| {
            slowest[edge].or(slowest[edge.opposite()]
                .or(Some(timed[0].0))
                .filter(|_| !undelayed[edge]))
        });
        Ok(Delays {
            whole,
            ..if is_uniform {
                Delays::default()
            } else {
                delays
            }
        })
    }
}
