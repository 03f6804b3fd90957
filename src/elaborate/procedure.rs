//! Runs `always` blocks and functions on symbolic values.

use super::Elaborator;
use super::constant::Value;
use super::expression::{Size, wider};
use super::logic::{Bit, ONE, X, ZERO};
use super::scope::Symbol;
use super::unmodelled::lacks_rule_form;
use crate::base::{Diagnostic, Femtos, Name, Result, Set, Span, limits};
use crate::hdl::{Assign, Expr, Function, Kind, Loop, Statement};
use crate::netlist::Wire;
use crate::rules::PerEdge;
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub struct Values {
    /// What later statements read, and what each wire ends up with.
    now: BTreeMap<Wire, Bit>,
    last: BTreeMap<Wire, Bit>,
    /// The slowest delay to each edge of each wire.
    delays: BTreeMap<Wire, PerEdge<Option<Femtos>>>,
    /// The time that the procedure has waited.
    waited: Option<Femtos>,
}

impl Values {
    pub fn read(&self, wire: Wire) -> Bit {
        self.now.get(&wire).copied().unwrap_or(Bit::Wire(wire))
    }

    pub fn write(&mut self, wires: impl IntoIterator<Item = Wire>, bits: impl IntoIterator<Item = Bit>) {
        self.now.extend(wires.into_iter().zip(bits));
    }
}

impl<'a> Elaborator<'a> {
    /// Makes one gate for each bit that the block assigns.
    pub fn always(&mut self, sensitivity: Option<&[Expr]>, body: &Statement, span: Span) -> Result<()> {
        let (frame, netlist) = (self.frame, &self.netlist);
        let (gates, instances, ties) = (netlist.gates.len(), netlist.instances.len(), netlist.ties.len());
        match self.block_to_gates(sensitivity, body, span).map_err(|error| error.at(span)) {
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

    fn block_to_gates(&mut self, sensitivity: Option<&[Expr]>, body: &Statement, span: Span) -> Result<()> {
        self.run(body)?;
        let Values { now, last, delays, .. } = std::mem::take(&mut self.values);
        let listed = sensitivity
            .map(|signals| signals.iter().map(|signal| self.target(signal)).collect::<Result<Vec<_>>>())
            .transpose()?;
        let listed: Option<Set<Wire>> = listed.map(|wires| wires.into_iter().flatten().collect());
        // A block is not waiting while it runs, so it misses the changes of its own blocking assignments.
        let wakes = |wire: &Wire| listed.as_ref().is_none_or(|listed| listed.contains(wire)) && !now.contains_key(wire);
        let missed = last.iter().filter(|(wire, _)| !wakes(wire)).map(|(&wire, &bit)| (wire, bit)).collect();
        self.check_settles(body, missed, &last)?;
        for (&wire, &bit) in &last {
            let first_new = self.netlist.gates.len();
            self.drive(wire, bit, delays.get(&wire).copied().unwrap_or_default(), span)?;
            let reads = self.netlist.gates[first_new..].iter().flat_map(|gate| &gate.inputs).copied();
            let mut reads = reads.chain(if let Bit::Wire(copied) = bit { Some(copied) } else { None });
            if let Some(missing) = reads.find(|read| !wakes(read) && !last.contains_key(read)) {
                let message =
                    format!("this block reads `{}`, which its sensitivity list lacks", self.netlist.net_name(missing));
                return Err(
                    Diagnostic::new("unsupported", message).help("write `always @*`: a gate reacts to all its inputs")
                );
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
        if !results.values().any(|&bit| self.logic.reads_any(bit, |wire| missed.contains_key(&wire))) {
            return Ok(());
        }
        self.values = Values { now: missed.clone(), last: missed, ..Values::default() };
        self.run(body)?;
        let again = std::mem::take(&mut self.values).last;
        for (&wire, &first) in results {
            if self.logic.differ(first, again.get(&wire).copied().unwrap_or(Bit::Wire(wire)))? {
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

    /// The arms of an `if` or a `case`, each with its condition.
    pub fn arms<'s>(&mut self, statement: &'s Statement) -> Result<Vec<(Bit, &'s Statement)>> {
        let conditions = match statement {
            Statement::Case(subject, wild, arms) => self.case_conditions(subject, wild, arms)?,
            Statement::If(arms) => {
                let condition =
                    |arm: &(Option<Expr>, _)| arm.0.as_ref().map_or(Ok(ONE), |condition| self.truth(condition));
                arms.iter().map(condition).collect::<Result<_>>()?
            }
            _ => Vec::new(),
        };
        Ok(conditions.into_iter().zip(statement.children()).collect())
    }

    /// Runs a procedural `for` loop.
    pub fn run_loop(&mut self, header: &Loop, mut body: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let outer = self.enter(self.scope());
        self.repeat(header, |this, _| body(this))?;
        self.frame = outer;
        Ok(())
    }

    fn run(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Block(statements) => statements.iter().try_for_each(|statement| self.run(statement))?,
            Statement::If(..) | Statement::Case(..) => {
                let arms = self.arms(statement)?;
                self.branch(arms.into_iter())?;
            }
            Statement::For(header, body) => self.run_loop(header, |this| this.run(body))?,
            Statement::Repeat(count, body) => (0..self.integer(count)?)
                .try_for_each(|_| self.count_iteration(count.span).and_then(|()| self.run(body)))?,
            Statement::Assign { assign, blocking } => self.assign_in_procedure(assign, *blocking)?,
            Statement::Delayed(delay, body) => {
                self.values.waited = self.after(delay)?;
                self.run(body)?;
            }
            Statement::Skipped(span) => _ = self.notes.skipped.insert(*span),
            Statement::Refused(refusal) => return Err(refusal.error.clone()),
        }
        Ok(())
    }

    /// The time waited so far, and `delay` more.
    fn after(&mut self, delay: &[Expr]) -> Result<Option<Femtos>> {
        let (waited, more) = (self.values.waited, self.delays(delay)?[1]);
        waited
            .or(more)
            .map(|_| crate::base::time::bounded((waited.unwrap_or(0) + more.unwrap_or(0)).into()))
            .transpose()
    }

    fn assign_in_procedure(&mut self, assign: &Assign, blocking: bool) -> Result<()> {
        let wires = self.target(&assign.target)?;
        let (bits, delay) = (self.assigned(&assign.value, wires.len())?, self.after(&assign.delay)?);
        for (&wire, &bit) in wires.iter().zip(&bits) {
            self.values.last.insert(wire, bit);
            let delays = self.values.delays.entry(wire).or_default();
            for edge in [false, true].into_iter().filter(|&edge| bit != Bit::from(!edge) && bit != Bit::Wire(wire)) {
                delays[usize::from(edge)] = delays[usize::from(edge)].max(delay);
            }
        }
        if blocking {
            self.values.write(wires, bits);
            self.values.waited = delay;
        }
        Ok(())
    }

    /// For each arm, whether one of its labels matches, or that it has none.
    pub fn case_conditions<T>(&mut self, subject: &Expr, wild: &[u8], arms: &[(Vec<Expr>, T)]) -> Result<Vec<Bit>> {
        let mut size = self.size(subject)?;
        for label in arms.iter().flat_map(|arm| &arm.0) {
            size = wider(size, self.size(label)?);
        }
        let subject = self.bits(subject, size)?;
        let condition = |(labels, _): &(Vec<Expr>, T)| {
            labels.iter().try_fold(Bit::from(labels.is_empty()), |any, label| {
                let digits = if let Kind::Number(number) = &label.kind { &number.digits[..] } else { &[] };
                let counts = |&(place, _): &(usize, _)| digits.get(place).is_none_or(|digit| !wild.contains(digit));
                let pairs = subject.iter().copied().zip(self.bits(label, size)?).enumerate().filter(counts);
                let (a, b): (Vec<Bit>, Vec<Bit>) = pairs.map(|(_, pair)| pair).unzip();
                let matches = self.logic.equal(&a, &b, true);
                Ok(self.logic.or(any, matches))
            })
        };
        arms.iter().map(condition).collect()
    }

    /// Runs every arm from the present values, and chooses among the results.
    fn branch<'s>(&mut self, arms: impl Iterator<Item = (Bit, &'s Statement)>) -> Result<()> {
        let (before, mut outcomes) = (self.values.clone(), Vec::new());
        for (condition, body) in arms.filter(|arm| arm.0 != ZERO && arm.0 != X) {
            self.logic.spend(before.last.len())?;
            self.run(body)?;
            outcomes.push((condition, std::mem::replace(&mut self.values, before.clone())));
            if condition == ONE {
                break;
            }
        }
        for (condition, taken) in outcomes.into_iter().rev() {
            let Values { now, last, delays, waited } = &mut self.values;
            for (taken, other) in [(taken.now, now), (taken.last, last)] {
                for wire in taken.keys().chain(other.keys()).copied().collect::<std::collections::BTreeSet<_>>() {
                    let value = |values: &BTreeMap<Wire, Bit>| values.get(&wire).copied().unwrap_or(Bit::Wire(wire));
                    other.insert(wire, self.logic.choose(condition, value(&taken), value(other)));
                }
            }
            for (wire, delay) in taken.delays {
                let slowest = delays.entry(wire).or_default();
                *slowest = [0, 1].map(|edge| slowest[edge].max(delay[edge]));
            }
            *waited = taken.waited.max(*waited);
        }
        Ok(())
    }

    /// Runs `body` for each value of a loop's variable, which is bound in the present frame.
    pub fn repeat(&mut self, header: &Loop, mut body: impl FnMut(&mut Self, i64) -> Result<()>) -> Result<()> {
        let mut value = self.integer(&header.first)?;
        loop {
            self.count_iteration(header.condition.span)?;
            self.bind(&header.variable, Symbol::Constant(Value::integer(value)));
            if !self.truth(&header.condition)?.known().ok_or_else(|| self.not_constant(&header.condition))? {
                return Ok(());
            }
            body(self, value)?;
            value = self.integer(&header.next)?;
        }
    }

    fn function(&self, name: &Name, span: Span) -> Result<&'a Function> {
        match self.lookup(&format!("{name}()")) {
            Some(Symbol::Function(function)) => Ok(function),
            _ => Err(self.unknown(name, span)),
        }
    }

    pub fn result_size(&mut self, name: &Name, span: Span) -> Result<Size> {
        let (shape, signed) = self.shape(&self.function(name, span)?.declarations[0].ty)?;
        Ok((shape.width(), signed))
    }

    pub fn call(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Result<Vec<Bit>> {
        let function = self.function(name, span)?;
        self.count_iteration(span)?;
        limits::NESTING.check(self.visible().count())?;
        let caller = self.enter(self.scope());
        function.declarations.iter().try_for_each(|declaration| self.declare(declaration, false))?;
        let callee = std::mem::replace(&mut self.frame, caller);
        let wires = |this: &Self, name: &Name| match this.frames[callee].symbols.get(name) {
            Some(Symbol::Signal(signal)) => signal.wires(),
            _ => 0..0,
        };
        let inputs: Vec<_> =
            function.declarations.iter().filter(|d| d.direction.is_some()).flat_map(|d| &d.names).collect();
        if inputs.len() != arguments.len() {
            let message = format!("`{name}` takes {} arguments, not {}", inputs.len(), arguments.len());
            return Err(Diagnostic::new("bad-connection", message).help("give one for each of its inputs"));
        }
        let mut values = self.values.clone();
        for local in function.declarations.iter().flat_map(|declaration| &declaration.names) {
            values.write(wires(self, &local.name), std::iter::repeat(X));
        }
        for (input, argument) in inputs.into_iter().zip(arguments) {
            let wires = wires(self, &input.name);
            values.write(wires.clone(), self.assigned(argument, wires.len())?);
        }
        let outer = std::mem::replace(&mut self.values, values);
        self.frame = callee;
        self.run(&function.body)?;
        let result = wires(self, name).map(|wire| self.values.read(wire)).collect();
        (self.values, self.frame) = (outer, caller);
        Ok(result)
    }
}
