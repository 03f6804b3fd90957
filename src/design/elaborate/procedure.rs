//! Runs statements on symbolic values.

use super::Elaborator;
use super::declare::Naming;
use super::logic::{Bit, Logic, ONE, X, ZERO};
use super::target::Choice;
use crate::base::{Diagnostic, Femtos, Result};
use crate::design::netlist::Wire;
use crate::read::hdl::{
    Assign, Base, CaseArm, Declaration, Declarator, Edge, Expr, IfArm, Item, Loop, Statement, Type,
    Wildcards,
};
use std::collections::{BTreeMap, BTreeSet};

/// What a procedure has assigned so far, in terms of the values that the wires had when it began.
#[derive(Clone, Default)]
pub struct Values {
    /// What later statements read.
    pub now: BTreeMap<Wire, Bit>,
    /// What each wire ends up with.
    pub last: BTreeMap<Wire, Bit>,
    /// For a wire and a delay, whether the assignment that the wire ends up with has that delay.
    pub timed: BTreeMap<(Wire, Femtos), Bit>,
    /// For a wire, whether it has had a nonblocking assignment, which outlasts later blocking ones.
    pub pending: BTreeMap<Wire, Bit>,
    /// The variables of loops, which do not become gates.
    pub counters: BTreeSet<Wire>,
    /// The variables that a block or a function declares, which do not become gates either.
    pub locals: BTreeSet<Wire>,
    /// `None` outside a function.
    pub returned: Option<Returned>,
    /// The time that the procedure has waited.
    pub waited: Option<Femtos>,
}

/// What the `return` statements of a function have done so far.
#[derive(Clone)]
pub struct Returned {
    /// Whether one of them has run.
    pub done: Bit,
    pub result: Vec<Bit>,
}

/// One arm of an `if` or a `case`, and when it is taken unless an earlier one is.
pub struct Arm<'s> {
    pub condition: Bit,
    pub body: &'s Statement,
}

impl Values {
    /// Whether the function has returned, whatever its inputs are.
    fn has_returned(&self) -> bool {
        self.returned
            .as_ref()
            .is_some_and(|returned| returned.done == ONE)
    }
    pub fn read(&self, wire: Wire) -> Bit {
        self.now.get(&wire).copied().unwrap_or(Bit::Wire(wire))
    }

    pub fn write(
        &mut self,
        wires: impl IntoIterator<Item = Wire>,
        bits: impl IntoIterator<Item = Bit>,
    ) {
        self.now.extend(wires.into_iter().zip(bits));
    }
}

impl<'a> Elaborator<'a> {
    /// The arms of an `if` or a `case`, without those that can never be taken.
    pub fn arms<'s>(&mut self, statement: &'s Statement) -> Result<Vec<Arm<'s>>> {
        let conditions = match statement {
            Statement::Case {
                subject,
                wildcards,
                arms,
            } => self.case_conditions(subject, *wildcards, arms)?,
            Statement::If(arms) => {
                let condition = |arm: &IfArm| {
                    arm.condition
                        .as_ref()
                        .map_or(Ok(ONE), |condition| self.truth(condition))
                };
                arms.iter().map(condition).collect::<Result<_>>()?
            }
            _ => Vec::new(),
        };
        let arms = conditions.into_iter().zip(statement.children());
        let possible = arms.filter(|&(condition, _)| condition != ZERO && condition != X);
        Ok(possible
            .map(|(condition, body)| Arm { condition, body })
            .collect())
    }

    /// Whether a loop goes round once more. That must not depend on a net.
    pub fn goes_on(&mut self, condition: &Expr) -> Result<bool> {
        self.count_iteration(condition.span)?;
        let holds = if self.values.has_returned() {
            ZERO
        } else {
            self.truth(condition)?
        };
        holds.known().ok_or_else(|| self.not_constant(condition))
    }

    /// Runs a procedural `for` loop. Its variable is an ordinary one, unless the loop declares it.
    pub fn run_loop(
        &mut self,
        header: &Loop,
        mut body: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let outer = self.enter(self.scope());
        let span = header.first.span;
        if header.ty.is_some() || self.wires_of(&header.variable).is_empty() {
            let ty = header.ty.clone().unwrap_or(Type {
                base: Base::Named("integer".into(), span),
                ..Type::default()
            });
            let names = vec![Declarator {
                name: header.variable.clone(),
                span,
                dimensions: Vec::new(),
                value: None,
            }];
            self.declare_locals(&[Item::Declare(Declaration {
                ty,
                names,
                ..Declaration::default()
            })])?;
        }
        let wires = self.wires_of(&header.variable);
        let mut value = &header.first;
        self.values.counters.extend(wires.clone());
        loop {
            let bits = self.assigned(value, wires.len())?;
            self.values.write(wires.clone(), bits);
            if !self.goes_on(&header.condition)? {
                self.frame = outer;
                return Ok(());
            }
            body(self)?;
            value = &header.next;
        }
    }

    /// Declares a block's or a function's own names in the present frame.
    pub fn declare_locals(&mut self, items: &[Item]) -> Result<()> {
        for item in items {
            match item {
                Item::Parameter(parameter) => {
                    let value = self.parameter(&parameter.ty, &parameter.value, self.frame)?;
                    self.bind(&parameter.name, super::scope::Symbol::Constant(value));
                }
                Item::Declare(declaration) => {
                    self.declare(declaration, Naming::Unnamed)?;
                    for net in &declaration.names {
                        let wires = self.wires_of(&net.name);
                        self.values.locals.extend(wires.clone());
                        let bits = net
                            .value
                            .as_ref()
                            .map(|value| self.assigned(value, wires.len()))
                            .transpose()?;
                        self.values.write(wires, bits.unwrap_or_default());
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Runs `body` with a block's own names.
    pub fn with_locals(
        &mut self,
        items: &[Item],
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        // Outside a function, such an initializer runs once and not each time.
        let initializes = |item: &Item| match item {
            Item::Declare(nets) => nets.names.iter().any(|net| net.value.is_some()),
            _ => false,
        };
        if self.calls == 0 && items.iter().any(initializes) {
            let error = Diagnostic::new(
                "unsupported",
                "a variable inside this block has an initializer",
            );
            return Err(error.help("assign it in a statement of its own"));
        }
        let outer = self.enter(self.scope());
        self.declare_locals(items).and_then(|()| body(self))?;
        self.frame = outer;
        Ok(())
    }

    /// Runs a statement on `self.values`. It takes all branches whose conditions are not constant,
    /// and merges their results.
    pub fn run(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            _ if self.values.has_returned() => {}
            Statement::Scope(items, body) => self.with_locals(items, |this| this.run(body))?,
            Statement::While(condition, body) => {
                while self.goes_on(condition)? {
                    self.run(body)?;
                }
            }
            Statement::Return(value) => {
                let Some(earlier) = self.values.returned.clone() else {
                    return Err(Diagnostic::new("syntax", "`return` is outside a function")
                        .at(value.span)
                        .help("remove it"));
                };
                let bits = self.assigned(value, earlier.result.len())?;
                let result = self.logic.select(earlier.done, &earlier.result, &bits);
                self.values.returned = Some(Returned { done: ONE, result });
            }
            Statement::Block(statements) => statements
                .iter()
                .try_for_each(|statement| self.run(statement))?,
            Statement::If(..) | Statement::Case { .. } => {
                let arms = self.arms(statement)?;
                self.branch(arms)?;
            }
            Statement::For(header, body) => self.run_loop(header, |this| this.run(body))?,
            Statement::Repeat(count, body) => (0..self.integer(count)?).try_for_each(|_| {
                self.count_iteration(count.span)
                    .and_then(|()| self.run(body))
            })?,
            Statement::Assign { assign, blocking } => {
                self.assign_in_procedure(assign, *blocking)?
            }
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
        let waited = self.values.waited;
        match self.delays(delay)?[Edge::Rise] {
            Some(more) => waited.unwrap_or_default().bounded_add(more).map(Some),
            None => Ok(waited),
        }
    }

    fn assign_in_procedure(&mut self, assign: &Assign, blocking: bool) -> Result<()> {
        let choices = self.choices(&assign.target)?;
        let bits = self.assigned(&assign.value, choices.len())?;
        let delay = self.after(&assign.delay)?;
        let logic = &mut self.logic;
        let Values {
            now,
            last,
            timed,
            pending,
            ..
        } = &mut self.values;
        let assignments = bits.iter().zip(&choices);
        let assignments = assignments
            .flat_map(|(&bit, choices)| choices.iter().map(move |&choice| (bit, choice)));
        for (bit, Choice { condition, wire }) in assignments {
            // A blocking assignment does not decide the final value if a nonblocking one came
            // before.
            let outlasted = pending.get(&wire).copied().unwrap_or(ZERO);
            let counts = if blocking {
                logic.choose(outlasted, ZERO, condition)
            } else {
                condition
            };
            let old = last.entry(wire).or_insert(Bit::Wire(wire));
            *old = logic.choose(counts, bit, *old);
            if let Some(delay) = delay {
                timed.entry((wire, delay)).or_insert(ZERO);
            }
            for (&(_, other), applies) in
                timed.range_mut((wire, Femtos::ZERO)..=(wire, Femtos::MAX))
            {
                *applies = logic.choose(counts, (Some(other) == delay).into(), *applies);
            }
            if blocking {
                let old = now.entry(wire).or_insert(Bit::Wire(wire));
                *old = logic.choose(condition, bit, *old);
            } else {
                pending.insert(wire, logic.or(condition, outlasted));
            }
        }
        if blocking {
            self.values.waited = delay;
        }
        Ok(())
    }

    /// For each arm, whether one of its labels matches, or that it has none.
    pub fn case_conditions<T>(
        &mut self,
        subject: &Expr,
        wildcards: Wildcards,
        arms: &[CaseArm<T>],
    ) -> Result<Vec<Bit>> {
        let mut size = self.size(subject)?;
        for label in arms.iter().flat_map(|arm| &arm.labels) {
            size = size.common(self.size(label)?);
        }
        let subject = self.bits(subject, size)?;
        let is_wild = |bit: Bit| match bit {
            Bit::Floating => wildcards != Wildcards::None,
            X => wildcards == Wildcards::XAndZ,
            _ => false,
        };
        let condition = |arm: &CaseArm<T>| {
            let mut any = Bit::from(arm.labels.is_empty());
            for label in &arm.labels {
                let pairs = subject.iter().copied().zip(self.bits(label, size)?);
                let (a, b): (Vec<Bit>, Vec<Bit>) =
                    pairs.filter(|&(a, b)| !is_wild(a) && !is_wild(b)).unzip();
                let matches = self.logic.identical(&a, &b);
                any = self.logic.or(any, matches);
            }
            Ok(any)
        };
        arms.iter().map(condition).collect()
    }

    /// Runs every arm from the present values, and chooses among the results.
    fn branch(&mut self, arms: Vec<Arm>) -> Result<()> {
        let before = self.values.clone();
        let mut outcomes = Vec::new();
        for Arm { condition, body } in arms {
            self.logic.spend(before.now.len() + before.last.len())?;
            self.run(body)?;
            outcomes.push((
                condition,
                std::mem::replace(&mut self.values, before.clone()),
            ));
            if condition == ONE {
                break;
            }
        }
        for (condition, taken) in outcomes.into_iter().rev() {
            let logic = &mut self.logic;
            let other = &mut self.values;
            merge(logic, condition, &taken.now, &mut other.now, Bit::Wire);
            merge(logic, condition, &taken.last, &mut other.last, Bit::Wire);
            merge(logic, condition, &taken.pending, &mut other.pending, |_| {
                ZERO
            });
            merge(logic, condition, &taken.timed, &mut other.timed, |_| ZERO);
            if let (Some(taken), Some(other)) = (&taken.returned, &mut other.returned) {
                other.done = logic.choose(condition, taken.done, other.done);
                other.result = logic.select(condition, &taken.result, &other.result);
            }
            other.counters.extend(taken.counters);
            other.locals.extend(taken.locals);
            other.waited = taken.waited.max(other.waited);
        }
        Ok(())
    }
}

/// Gives each key of `other` its value in `taken` when `condition` holds. A key that one of the two
/// lacks has the value `unset` there.
fn merge<K: Ord + Copy>(
    logic: &mut Logic,
    condition: Bit,
    taken: &BTreeMap<K, Bit>,
    other: &mut BTreeMap<K, Bit>,
    unset: fn(K) -> Bit,
) {
    let keys: BTreeSet<K> = taken.keys().chain(other.keys()).copied().collect();
    for key in keys {
        let value = |values: &BTreeMap<K, Bit>| values.get(&key).copied().unwrap_or(unset(key));
        other.insert(key, logic.choose(condition, value(taken), value(other)));
    }
}
