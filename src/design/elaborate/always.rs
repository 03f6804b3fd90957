//! Makes gates of an `always` block, if it behaves as gates do.

use super::Elaborator;
use super::logic::{Bit, ONE, ZERO};
use super::procedure::Values;
use super::unmodelled::{Purpose, lacks_rule_form};
use crate::base::rules::Trit;
use crate::base::{Diagnostic, Femtos, Result, Set, Span, limits};
use crate::design::netlist::{Mention, Wire};
use crate::read::hdl::{Edge, Expr, Statement};
use crate::read::library::{Delays, Model};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A delay above zero that a block assigns a wire with, and when that assignment is the one that
/// counts.
#[derive(Clone, Copy)]
struct BranchDelay {
    delay: Femtos,
    applies: Bit,
}

impl Elaborator<'_> {
    /// Makes one gate for each bit that the block assigns. If the block has no rule form, what was
    /// made of it is taken back, and its variables are left without a value.
    pub fn always(
        &mut self,
        sensitivity: Option<&[Expr]>,
        body: &Statement,
        span: Span,
    ) -> Result<()> {
        let frame = self.frame;
        let gates = self.netlist.gates.len();
        let instances = self.netlist.instances.len();
        let ties = self.netlist.ties.len();
        match self
            .block_to_gates(sensitivity, body, span)
            .map_err(|error| error.at(span))
        {
            Err(error) if lacks_rule_form(&error) => {
                self.netlist.gates.truncate(gates);
                self.netlist.instances.truncate(instances);
                self.netlist.ties.truncate(ties);
                self.frame = frame;
                self.values = Values::default();
                self.unmodelled_writes(error, &body.writes(), Purpose::Hardware);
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
            .map(|signals| self.listed_wires(signals))
            .transpose()?;
        // A block is not waiting while it runs, so it misses the changes of its own blocking
        // assignments.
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
            let delays: Vec<BranchDelay> = timed
                .range((wire, Femtos::ONE)..=(wire, Femtos::MAX))
                .map(|(&(_, delay), &applies)| BranchDelay { delay, applies })
                .filter(|branch| branch.applies != ZERO)
                .collect();
            self.drive_timed(wire, bit, &delays, span)?;
            let reads = self.netlist.gates[first_new..]
                .iter()
                .flat_map(|gate| &gate.inputs)
                .copied();
            let mut reads = reads.chain(bit.wire());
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

    /// The wires of a sensitivity list.
    fn listed_wires(&mut self, signals: &[Expr]) -> Result<Set<Wire>> {
        let mut wires = Set::default();
        for signal in signals {
            wires.extend(self.target(signal)?);
        }
        Ok(wires)
    }

    /// Gates react to every change, and a block does not react to those in `missed`. The two agree
    /// only if running the block again on those new values gives the same `results`.
    fn check_settles(
        &mut self,
        body: &Statement,
        missed: BTreeMap<Wire, Bit>,
        results: &BTreeMap<Wire, Bit>,
    ) -> Result<()> {
        let mut read = results.values().flat_map(|&bit| self.logic.wires_of(bit));
        if !read.any(|wire| missed.contains_key(&wire)) {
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
            let second = again.get(&wire).copied().unwrap_or(Bit::Wire(wire));
            if self.logic.differ(first, second)? {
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

    /// Makes `wire` follow `bit`, after the delay of the assignment that switches it.
    fn drive_timed(
        &mut self,
        wire: Wire,
        bit: Bit,
        timed: &[BranchDelay],
        span: Span,
    ) -> Result<()> {
        let first_new = self.netlist.gates.next_key();
        self.drive(
            wire,
            bit,
            [timed.first().map(|branch| branch.delay); 2],
            span,
        )?;
        let depends_on_branch = timed.iter().any(|branch| branch.applies != ONE);
        let gate = self.netlist.gates.get(first_new);
        let Some(gate) = gate.filter(|_| depends_on_branch) else {
            return Ok(());
        };
        let inputs = gate.inputs.clone();
        let delays = self.arcs(wire, bit, timed, &inputs, span)?;
        let gate = &mut self.netlist.gates[first_new];
        if delays.arcs.is_empty() {
            gate.delay = delays.whole;
        } else {
            gate.model = Arc::new(Model {
                function: gate.model.function.clone(),
                origin: gate.model.origin,
                delays,
                output: Default::default(),
                inputs: Vec::new(),
            });
            gate.delay = [None; 2];
        }
        Ok(())
    }

    /// The delay for each edge of each input of the gate that drives `own`. It is found by moving
    /// that input in every state in which the gate is at rest.
    fn arcs(
        &mut self,
        own: Wire,
        bit: Bit,
        timed: &[BranchDelay],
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
        wires.extend(
            timed
                .iter()
                .flat_map(|branch| self.logic.wires_of(branch.applies)),
        );
        let own_place = wires.insert_full(own).0;
        if wires.len() > limits::TABLE_INPUTS.most + 1 {
            let whole = [Some(timed[0].delay); 2];
            return if timed.len() == 1 {
                Ok(Delays::uniform(whole))
            } else {
                Err(ambiguous(self))
            };
        }
        // In a row of the tables, `state` is the bit of the gate's own output, and `moved` that of
        // one input.
        let state = 1 << own_place;
        let next = self.logic.tabulate(bit, &wires)?;
        let applies = timed
            .iter()
            .map(|branch| self.logic.tabulate(branch.applies, &wires))
            .collect::<Result<Vec<_>>>()?;
        let mut delays = Delays::default();
        let mut undelayed = [false; 2];
        for (pin, input) in inputs.iter().enumerate() {
            let Some(variable) = wires.get_index_of(input) else {
                continue;
            };
            let moved = 1 << variable;
            for row in 0..next.len() {
                let was = row & state != 0;
                let switches =
                    next[row ^ moved] == Trit::from(was) && next[row] == Trit::from(!was);
                let delay = timed
                    .iter()
                    .zip(&applies)
                    .find(|(_, applies)| switches && applies[row] == Trit::One)
                    .map(|(branch, _)| branch.delay);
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
        // An edge that never happens borrows a delay. One that happens without a delay keeps none.
        let borrowed = |edge: Edge| slowest[edge.opposite()].unwrap_or(timed[0].delay);
        delays.whole =
            Edge::BOTH.map(|edge| slowest[edge].or((!undelayed[edge]).then(|| borrowed(edge))));
        if is_uniform {
            delays.arcs = Vec::new();
        }
        Ok(delays)
    }
}
