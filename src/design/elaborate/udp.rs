//! The function of a UDP, if it depends on levels alone.

use crate::base::rules::{Drive, Function, Trit, assignment};
use crate::base::{Diagnostic, Result, limits};
use crate::read::hdl::{Definition, Levels, Udp, UdpNext, UdpRow, flip_flop, no_rule_form};
use crate::read::library::{Cell, Delays, Origin, Output, PinOrder};

/// The cell that a UDP stands for, or an error if it reacts to edges.
pub fn cell(definition: &Definition, udp: &Udp) -> Result<Cell> {
    let name = &*definition.name;
    let inputs = udp.ports.len() - 1;
    limits::TABLE_INPUTS
        .check(inputs)
        .map_err(|error| error.at(definition.span))?;
    let table = Table { name, udp };
    let drive = |row| {
        let toggles = || match udp.rows.iter().find(|line| line.edge.is_some()) {
            Some(line) => table.clocked(line),
            None => no_rule_form(&format!(
                "`{name}`, which toggles when {},",
                assignment(&udp.ports[1..], row)
            ))
            .at(definition.span),
        };
        Drive::of_next(table.next(row, false)?, table.next(row, true)?).ok_or_else(toggles)
    };
    let function = Function::from_table(&(0..1 << inputs).map(drive).collect::<Result<Vec<_>>>()?);
    let variables: Vec<usize> = (1..=inputs).collect();
    let output = Output {
        start: udp.start,
        ..Output::new(
            0,
            &function,
            &variables,
            &udp.ports,
            &Delays::default(),
            Origin::Verilog,
        )
    };
    Ok(Cell::of_scalars(&udp.ports, PinOrder::Stated, vec![output]))
}

/// Looks values up in a UDP's table. Here a `row` holds a binary value for each input, one to a
/// bit, and a `line` is a row of the table as it is written.
struct Table<'a> {
    name: &'a str,
    udp: &'a Udp,
}

/// The output that `line` gives if it is `state` so far.
fn result(line: &UdpRow, state: bool) -> Trit {
    match line.next {
        UdpNext::Unchanged => state.into(),
        UdpNext::To(value) => value,
    }
}

impl Table<'_> {
    fn clocked(&self, line: &UdpRow) -> Diagnostic {
        flip_flop(&format!("the primitive `{}`", self.name)).at(line.span)
    }

    /// The lines that fit `row` and `state`, whichever input moved last.
    fn lines(&self, row: usize, state: bool) -> impl Iterator<Item = &UdpRow> {
        let fits = move |line: &&UdpRow| {
            let input = |(place, &set): (usize, &Levels)| set.has(row >> place & 1 == 1);
            let arrives = line
                .edge
                .is_none_or(|edge| edge.before.has(row >> edge.input & 1 == 0));
            line.state.has(state) && arrives && line.inputs.iter().enumerate().all(input)
        };
        self.udp.rows.iter().filter(fits)
    }

    /// Whether the output can have the value `state` while the inputs are at `row`.
    fn can_rest(&self, row: usize, state: bool) -> bool {
        let leads_there = |old: bool| {
            let level = self.lines(row, old).find(|line| line.edge.is_none());
            let gives = |line: &UdpRow| result(line, old) == state.into();
            level.map_or_else(|| self.lines(row, old).any(gives), gives)
        };
        leads_there(false) || leads_there(true)
    }

    /// The next state. Lines without an edge go first. Lines with an edge make a latch, and not a
    /// flip-flop, if the result is the same whichever input has moved.
    fn next(&self, row: usize, state: bool) -> Result<Trit> {
        let mut levels = self.lines(row, state).filter(|line| line.edge.is_none());
        if let Some(first) = levels.next() {
            let Some(other) = levels.find(|other| result(other, state) != result(first, state))
            else {
                return Ok(result(first, state));
            };
            let message = format!(
                "two rows of `{}` disagree when {}",
                self.name,
                assignment(&self.udp.ports[1..], row)
            );
            return Err(Diagnostic::new("overlapping-guards", message)
                .at(other.span)
                .help("narrow one of the rows"));
        }
        let Some(changing) = self
            .lines(row, state)
            .find(|line| result(line, state) == (!state).into())
        else {
            return Ok(
                if self
                    .lines(row, state)
                    .any(|line| line.next != UdpNext::To(Trit::X))
                {
                    state.into()
                } else {
                    Trit::X
                },
            );
        };
        // A line that gives x on purpose is for a notifier or a supply, which never moves here.
        let agrees = |moved: usize| {
            let mut lines = self
                .lines(row, state)
                .filter(|line| line.edge.is_some_and(|edge| edge.input == moved))
                .peekable();
            lines.peek().is_some() && lines.all(|line| result(line, state) != state.into())
        };
        let is_level = (0..changing.inputs.len())
            .all(|moved| agrees(moved) || !self.can_rest(row ^ 1 << moved, state));
        if is_level {
            Ok((!state).into())
        } else {
            Err(self.clocked(changing))
        }
    }
}
