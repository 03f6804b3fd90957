//! Runs `initial` blocks. What they assign at time 0 is a start value, and later a timed input.

use super::Elaborator;
use super::logic::{Bit, ONE, X};
use super::unmodelled::{Purpose, passes_limit};
use crate::base::{Diagnostic, Femtos, Name, Result, Span, some_of};
use crate::design::netlist::{ScriptStep, Start, Wire, split_index};
use crate::read::hdl::{Assign, Edge, Expr, Kind, StatedValue, Statement};

/// Where a block is in its run.
struct Progress {
    span: Span,
    /// The time, or the reason why it is not known, such as a wait for an edge.
    now: Result<Femtos>,
}

impl Elaborator<'_> {
    pub fn initial(&mut self, body: &Statement, span: Span) -> Result<()> {
        let ran = self.follow(
            body,
            &mut Progress {
                span,
                now: Ok(Femtos::ZERO),
            },
        );
        self.values = Default::default();
        ran
    }

    /// Applies a comment that lists start values. It ends at the first line that reads as prose.
    pub fn stated_starts(&mut self, lines: &[Vec<StatedValue>], span: Span) {
        for (number, line) in lines.iter().enumerate() {
            let wires: Vec<Option<Wire>> = line
                .iter()
                .map(|word| self.wire_named(&word.name, span))
                .collect();
            let unknown: Vec<&Name> = line
                .iter()
                .zip(&wires)
                .filter(|(_, wire)| wire.is_none())
                .map(|(word, _)| &word.name)
                .collect();
            let has_negation = line.iter().any(|word| !word.value);
            let is_prose = !unknown.is_empty()
                && !has_negation
                && (number > 0 || 2 * unknown.len() > line.len());
            if is_prose {
                // Prose may also stand between the heading and the list.
                if number == 0 { continue } else { return }
            }
            if !unknown.is_empty() {
                let message = format!(
                    "the initial state lists nets that this module lacks: {}",
                    some_of(unknown)
                );
                self.context.warn(
                    Diagnostic::new("unused", message)
                        .at(span)
                        .help("check that the comment is up to date"),
                );
            }
            for (wire, &StatedValue { value, .. }) in wires.into_iter().zip(line) {
                self.netlist
                    .starts
                    .extend(wire.map(|wire| Start { wire, value }));
            }
        }
    }

    /// The one wire called `name`, which may be an escaped name or a bit of a bus.
    fn wire_named(&mut self, name: &str, span: Span) -> Option<Wire> {
        let name = name.trim_start_matches('\\');
        let whole = |name: &str| {
            self.lookup(name)
                .map(|_| Expr::new(span, Kind::Name(name.into())))
        };
        let bit = || {
            let (bus, index) = split_index(name)?;
            Some(Expr::new(
                span,
                Kind::Index(Box::new([whole(&bus)?, Expr::new(span, Kind::Int(index))])),
            ))
        };
        let expr = whole(name).or_else(bit)?;
        match self.target(&expr).ok()?[..] {
            [wire] => Some(wire),
            _ => None,
        }
    }

    /// Runs a statement. If it cannot be followed, the block still goes on: what the statement may
    /// assign has no value from then on, and neither has the time if it may wait.
    fn follow(&mut self, statement: &Statement, progress: &mut Progress) -> Result<()> {
        let frame = self.frame;
        match self.try_to_follow(statement, progress) {
            Err(error) if !passes_limit(&error) => {
                self.frame = frame;
                let error = error.at(progress.span);
                let writes = statement.writes();
                self.notes.skipped.insert(progress.span);
                if statement.may_wait() && progress.now.is_ok() {
                    progress.now = Err(error.clone());
                }
                self.unmodelled_writes(error, &writes, Purpose::Testbench);
                let forgotten: Vec<Wire> =
                    writes.iter().flat_map(|name| self.wires_of(name)).collect();
                self.values
                    .write(forgotten.clone(), forgotten.into_iter().map(Bit::Wire));
                Ok(())
            }
            followed => followed,
        }
    }

    fn try_to_follow(&mut self, statement: &Statement, progress: &mut Progress) -> Result<()> {
        match statement {
            Statement::Block(all) => all
                .iter()
                .try_for_each(|statement| self.follow(statement, progress)),
            Statement::If(..) | Statement::Case { .. } => match self.arms(statement)?.first() {
                None => Ok(()),
                Some(arm) if arm.condition == ONE => self.follow(arm.body, progress),
                Some(_) => Err(reacts()),
            },
            Statement::For(header, body) => {
                self.run_loop(header, |this| this.follow(body, progress))
            }
            Statement::Scope(items, body) => {
                self.with_locals(items, |this| this.follow(body, progress))
            }
            Statement::While(..) | Statement::Return(_) => Err(reacts()),
            Statement::Repeat(count, body) => {
                (0..self.integer(count).map_err(|_| reacts().at(count.span))?).try_for_each(|_| {
                    self.count_iteration(count.span)
                        .and_then(|()| self.follow(body, progress))
                })
            }
            Statement::Delayed(delay, body) => {
                progress.now = self.later(progress, delay);
                self.follow(body, progress)
            }
            Statement::Assign { assign, blocking } => self.schedule(assign, *blocking, progress),
            Statement::Skipped(span) => {
                self.notes.skipped.insert(*span);
                Ok(())
            }
            Statement::Refused(refusal) => Err(refusal.error.clone()),
        }
    }

    /// The time after waiting for `delay`.
    fn later(&mut self, progress: &Progress, delay: &[Expr]) -> Result<Femtos> {
        progress
            .now
            .clone()?
            .bounded_add(self.delays(delay)?[Edge::Rise].unwrap_or(Femtos::ZERO))
    }

    /// Records an assignment as a start value or as a timed input.
    fn schedule(&mut self, assign: &Assign, blocking: bool, progress: &mut Progress) -> Result<()> {
        let wires = self.target(&assign.target)?;
        let span = assign.target.span;
        let bits = self.assigned(&assign.value, wires.len())?;
        let time = self.later(progress, &assign.delay)?;
        // Only known constants can be scheduled. An x is allowed at time 0, where it gives no start
        // value.
        let is_allowed =
            |bit: &Bit| bit.known().is_some() || bit.driven() == X && time <= Femtos::ZERO;
        if !bits.iter().all(is_allowed) {
            return Err(reacts().at(span));
        }
        for (&wire, &bit) in wires.iter().zip(&bits) {
            match bit.known() {
                _ if self.values.locals.contains(&wire) => {}
                Some(value) if time > Femtos::ZERO => self.netlist.script.push(ScriptStep {
                    time,
                    wire,
                    value,
                    span,
                }),
                _ => self.start(wire, bit, Some(progress.span)),
            }
        }
        if blocking {
            self.values.write(wires, bits);
            progress.now = Ok(time);
        }
        Ok(())
    }
}

/// The error for a block that depends on what the circuit does.
fn reacts() -> Diagnostic {
    Diagnostic::new("unsupported", "this `initial` block drives the circuit with more than delayed constants")
        .help("choose the circuit with --top, and drive it with `channels`, or with the testbench's VCD as `stimulus`")
}
