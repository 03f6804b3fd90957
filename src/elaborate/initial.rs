//! Runs `initial` blocks. What they assign at time 0 is a start value, and later a timed input.

use super::Elaborator;
use super::logic::{Bit, ONE, X, ZERO};
use crate::base::time::bounded;
use crate::base::{Diagnostic, Femtos, Result, Span};
use crate::hdl::{Assign, Expr, Statement};
use crate::netlist::ScriptStep;

/// Where a block is in its run.
struct Progress {
    span: Span,
    /// The time, or the reason why it is not known, such as a wait for an edge.
    now: Result<Femtos>,
}

impl Elaborator<'_> {
    pub fn initial(&mut self, body: &Statement, span: Span) -> Result<()> {
        let ran = self.follow(body, &mut Progress { span, now: Ok(0) });
        self.values = Default::default();
        ran
    }

    /// A statement that cannot be followed does not end the block. What it may assign has no value
    /// from then on, and neither has the time if the statement may wait.
    fn follow(&mut self, statement: &Statement, progress: &mut Progress) -> Result<()> {
        let frame = self.frame;
        match self.try_to_follow(statement, progress) {
            Err(error) if error.code() != "limit" => {
                self.frame = frame;
                let (error, writes) = (error.at(progress.span), statement.writes());
                self.notes.skipped.insert(progress.span);
                if statement.may_wait() && progress.now.is_ok() {
                    progress.now = Err(error.clone());
                }
                self.unmodelled_writes(error, &writes, false);
                let forgotten = self.netlist.unmodelled.last().into_iter().flat_map(|part| part.wires.clone());
                forgotten.for_each(|wire| self.values.write([wire], [Bit::Wire(wire)]));
                Ok(())
            }
            followed => followed,
        }
    }

    fn try_to_follow(&mut self, statement: &Statement, progress: &mut Progress) -> Result<()> {
        match statement {
            Statement::Block(all) => all.iter().try_for_each(|statement| self.follow(statement, progress)),
            Statement::If(..) | Statement::Case(..) => {
                match self.arms(statement)?.into_iter().find(|arm| arm.0 != ZERO && arm.0 != X) {
                    None => Ok(()),
                    Some((ONE, body)) => self.follow(body, progress),
                    Some(_) => Err(reacts()),
                }
            }
            Statement::For(header, body) => self.run_loop(header, |this| this.follow(body, progress)),
            Statement::Repeat(count, body) => (0..self.integer(count).map_err(|_| reacts().at(count.span))?)
                .try_for_each(|_| self.count_iteration(count.span).and_then(|()| self.follow(body, progress))),
            Statement::Delayed(delay, body) => {
                progress.now = self.later(progress, delay);
                self.follow(body, progress)
            }
            Statement::Assign { assign, blocking } => self.schedule(assign, *blocking, progress),
            Statement::Skipped(span) => Ok(_ = self.notes.skipped.insert(*span)),
            Statement::Refused(refusal) => Err(refusal.error.clone()),
        }
    }

    fn later(&mut self, progress: &Progress, delay: &[Expr]) -> Result<Femtos> {
        bounded(i128::from(progress.now.clone()?) + i128::from(self.delays(delay)?[1].unwrap_or(0)))
    }

    fn schedule(&mut self, assign: &Assign, blocking: bool, progress: &mut Progress) -> Result<()> {
        let (wires, span) = (self.target(&assign.target)?, assign.target.span);
        let (bits, time) = (self.assigned(&assign.value, wires.len())?, self.later(progress, &assign.delay)?);
        if bits.iter().any(|&bit| bit.known().is_none() && (bit != X || time > 0)) {
            return Err(reacts().at(span));
        }
        for (&wire, &bit) in wires.iter().zip(&bits) {
            match bit.known() {
                Some(value) if time > 0 => self.netlist.script.push(ScriptStep { time, wire, value, span }),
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

fn reacts() -> Diagnostic {
    Diagnostic::new("unsupported", "this `initial` block drives the circuit with more than delayed constants")
        .help("choose the circuit with --top, and drive it with `channels`, or with the testbench's VCD as `stimulus`")
}
