//! The functions of Verilog's gate primitives and of UDPs.

use super::Elaborator;
use super::instance::Element;
use crate::base::{Diagnostic, Name, Result, limits};
use crate::hdl::{Definition, Instance, Udp, UdpRow, flip_flop, no_rule_form};
use crate::library::{Cell, Delays, Model, Origin, Output, Pin};
use crate::netlist::Gate;
use crate::rules::{Drive, Function, Guard, Trit, assignment};
use std::sync::Arc;

impl Elaborator<'_> {
    pub fn primitive(&mut self, instance: &Instance, name: Name, element: Element) -> Result<()> {
        let (kind, pins) = (&*instance.cell, instance.connections.len());
        let outputs = match kind {
            "buf" | "not" => pins.max(2) - 1,
            "pullup" | "pulldown" => pins,
            _ => 1,
        };
        let bad = || {
            Diagnostic::new("bad-connection", format!("`{kind}` lacks a connection"))
                .help("list its output and then its inputs, by position")
        };
        if pins <= outputs && !kind.starts_with("pull") {
            return Err(bad());
        }
        let mut wires = Vec::with_capacity(pins);
        for (place, connection) in instance.connections.iter().enumerate() {
            let expr = connection.value.as_ref().filter(|_| connection.name.is_none()).ok_or_else(bad)?;
            let pin = Pin { name: instance.cell.clone(), width: 1, output: place < outputs };
            wires.push(*self.pin_wires(instance, element, &pin, expr)?.first().ok_or_else(bad)?);
        }
        let inputs = wires.split_off(outputs);
        let key = (instance.cell.clone(), inputs.len());
        let mut model = self
            .primitives
            .entry(key)
            .or_insert_with(|| Model::bare(Arc::new(function(kind, inputs.len())), Origin::Verilog))
            .clone();
        if instance.instant {
            model = Model::bare(model.function.clone(), Origin::Instant);
        }
        let delay = self.delays(instance.parameters.iter().filter_map(|delay| delay.value.as_ref()))?;
        let instance = self.netlist.add_instance(self.record(name, instance.cell.clone(), instance.span))?;
        let gate =
            |output| Gate { instance, model: model.clone(), output, inputs: inputs.clone(), delay, rivals: Vec::new() };
        self.netlist.gates.extend(wires.into_iter().map(gate));
        Ok(())
    }
}

pub fn check_rule_form(kind: &str) -> Result<()> {
    match kind {
        "and" | "nand" | "or" | "nor" | "xor" | "xnor" | "buf" | "not" | "pullup" | "pulldown" => Ok(()),
        _ if kind.contains("if") && !kind.contains("tran") => {
            Err(no_rule_form(&format!("the three-state gate `{kind}`")))
        }
        _ => Err(no_rule_form(&format!("the transistor `{kind}`"))),
    }
}

/// Each input is used once, so these guards are exact as they stand.
fn function(kind: &str, arity: usize) -> Function {
    let inputs = (0..arity).map(Guard::var);
    let guard = match kind {
        "or" | "nor" | "pulldown" => Guard::any(inputs),
        "xor" | "xnor" => Guard::parity(inputs.collect()),
        _ => Guard::all(inputs),
    };
    Function {
        written: false,
        ..Function::combinational(arity, guard.equals(!matches!(kind, "nand" | "nor" | "xnor" | "not")))
    }
}

pub fn udp_cell(definition: &Definition, udp: &Udp) -> Result<Cell> {
    let (name, inputs) = (&definition.name, udp.ports.len() - 1);
    limits::TABLE_INPUTS.check(inputs).map_err(|error| error.at(definition.span))?;
    let drive = |row| {
        let drive = Drive::of_next(next(name, udp, row, false)?, next(name, udp, row, true)?);
        drive.ok_or_else(|| {
            no_rule_form(&format!("`{name}`, which toggles when {},", assignment(&udp.ports[1..], row)))
                .at(definition.span)
        })
    };
    let function = Function::from_table(&(0..1 << inputs).map(drive).collect::<Result<Vec<_>>>()?);
    let variables: Vec<usize> = (1..=inputs).collect();
    let output = Output {
        start: udp.start,
        ..Output::new(0, &function, &variables, &udp.ports, &Delays::default(), Origin::Verilog)
    };
    Ok(Cell::of_scalars(&udp.ports, true, vec![output]))
}

/// The next state for binary inputs. Level rows go before edge rows, which may only hold the state.
fn next(name: &str, udp: &Udp, row: usize, state: bool) -> Result<Trit> {
    let has = |set: u8, value: bool| set >> u8::from(value) & 1 == 1;
    let input = |place: usize| row >> place & 1 == 1;
    let matches = |line: &&UdpRow| {
        has(line.state, state) && line.inputs.iter().enumerate().all(|(place, &set)| has(set, input(place)))
    };
    let result = |line: &UdpRow| match line.next {
        b'-' => state.into(),
        b'x' => Trit::X,
        digit => Trit::from(digit == b'1'),
    };
    let mut levels = udp.rows.iter().filter(|line| line.edge.is_none()).filter(matches);
    if let Some(first) = levels.next() {
        return match levels.find(|other| result(other) != result(first)) {
            None => Ok(result(first)),
            Some(other) => {
                let message = format!("two rows of `{name}` disagree when {}", assignment(&udp.ports[1..], row));
                Err(Diagnostic::new("overlapping-guards", message).at(other.span).help("narrow one of the rows"))
            }
        };
    }
    let arrives = |line: &&UdpRow| line.edge.is_some_and(|(place, before)| has(before, !input(place)));
    let mut value = Trit::X;
    for line in udp.rows.iter().filter(arrives).filter(matches).filter(|line| line.next != b'x') {
        value = result(line);
        if value != state.into() {
            return Err(flip_flop(&format!("the primitive `{name}`")).at(line.span));
        }
    }
    Ok(value)
}
