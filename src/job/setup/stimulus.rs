//! Input changes from a VCD that the user's testbench wrote.

use super::probes::{Probe, Scope, best_scopes};
use super::vcd::{self, Command};
use crate::base::rules::{Net, Trit};
use crate::base::{Context, Diagnostic, Femtos, Map, Result, Set, Text, Unit, some_of};
use crate::design::netlist::Design;
use crate::sim::Change;

/// The changes of the design's inputs, in order of time. An input has its first 0 or 1 from time 0
/// on. Times are in `unit` if the VCD states none.
pub fn read(
    text: &Text,
    scope: Option<&str>,
    unit: Unit,
    design: &Design,
    context: &mut Context,
) -> Result<Vec<Change<Femtos>>> {
    let bad = |message: String, help: &str| {
        Diagnostic::new("bad-stimulus", message)
            .at(text.span(0..0))
            .help(help)
    };
    let mut reader = vcd::Reader::new(text);
    let header = reader.header()?;
    let scopes = best_scopes(&header, scope, design);
    let Some(best) = scopes.first() else {
        let place = scope.map_or("any scope".into(), |scope| format!("the scope `{scope}`"));
        let known = some_of(header.scopes.keys().filter(|path| !path.is_empty()));
        return Err(bad(
            format!("no input of `{}` is in {place} of this VCD", design.top),
            &format!("dump the design's ports; the scopes here are: {known}"),
        ));
    };
    if header.timescale.is_none() {
        let message = format!("this VCD has no $timescale, so its times are taken to be in {unit}");
        context.warn(bad(
            message,
            "add one, such as `$timescale 1ns $end`, or set `time_unit`",
        ));
    }
    let recording = Recording::read(text, reader, header.timescale.unwrap_or(unit), &scopes)?;
    let changes = recording.changes(best, design)?;
    let differs = |other| recording.changes(other, design).ok().as_ref() != Some(&changes);
    if scopes[1..].iter().any(differs) {
        let path = best.path;
        let paths = some_of(scopes.iter().map(|scope| scope.path));
        return Err(bad(
            format!(
                "these scopes of the VCD fit `{}` equally well, and their inputs differ: {paths}",
                design.top
            ),
            &format!("name the design's own, as in `stimulus: {{file: ..., scope: {path}}}`"),
        ));
    }
    if let Some(resume) = recording.resume {
        let message = "the dump was paused until here, so inputs are taken to have kept their values during the pause";
        let warning = Diagnostic::new("bad-stimulus", message).at(text.span_of(resume));
        context.warn(warning.help("leave out `$dumpoff` if inputs change while it lasts"));
    }
    let given: Set<Net> = changes.iter().map(|change| change.net).collect();
    let absent = design
        .ports
        .iter()
        .filter(|port| port.input && design.net(port.net).read && !given.contains(&port.net));
    let absent = some_of(absent.map(|port| &port.name));
    if !absent.is_empty() {
        let message = format!("the VCD gives no value to these inputs: {absent}");
        context.warn(bad(message, "dump them too, or drive them under `inputs`"));
    }
    Ok(changes)
}

/// The value that a variable has from some time on, with one letter for each bit.
struct Sample<'t> {
    time: Femtos,
    value: &'t str,
}

/// The values of the probed variables.
struct Recording<'t> {
    text: &'t Text,
    /// The values of each variable, by its code. Of several values at one time only the last is
    /// kept, as the others take no time.
    values: Map<&'t str, Vec<Sample<'t>>>,
    /// The end of the first pause.
    resume: Option<&'t str>,
}

impl<'t> Recording<'t> {
    fn read(
        text: &'t Text,
        mut reader: vcd::Reader<'t>,
        unit: Unit,
        scopes: &[Scope<'t>],
    ) -> Result<Self> {
        let probes = scopes.iter().flat_map(|scope| scope.probes.values());
        let values = probes
            .map(|probe| (probe.variable.code, Vec::new()))
            .collect();
        let mut recording = Self {
            text,
            values,
            resume: None,
        };
        let mut now = Femtos::ZERO;
        while let Some(command) = reader.command()? {
            match command {
                Command::Time(number) => {
                    let time = unit
                        .scale(number)
                        .transpose()
                        .map_err(|error| error.at(text.span_of(number)))?;
                    now = match time {
                        Some((time, _)) if time >= now => time,
                        _ => {
                            let message = format!("expected a time of {} or later", unit.show(now));
                            let help = "give the dump of one run, whose times only go up";
                            return Err(recording.bad(number, message, help));
                        }
                    };
                }
                Command::Resume(word) => recording.resume = recording.resume.or(Some(word)),
                Command::Change { code, value } => match (recording.values.get_mut(code), value) {
                    (None, _) => {}
                    (Some(values), Some(value)) if !value.is_empty() => {
                        values.pop_if(|last| last.time == now);
                        values.push(Sample { time: now, value });
                    }
                    _ => {
                        return Err(recording.bad(
                            code,
                            "this value of an input has no bits".into(),
                            "dump it as bits",
                        ));
                    }
                },
            }
        }
        Ok(recording)
    }

    fn bad(&self, word: &str, message: String, help: &str) -> Diagnostic {
        Diagnostic::new("bad-stimulus", message)
            .at(self.text.span_of(word))
            .help(help)
    }

    /// The changes of the inputs that `scope` records, in order of time.
    fn changes(&self, scope: &Scope, design: &Design) -> Result<Vec<Change<Femtos>>> {
        let mut changes = Vec::new();
        for (&net, &Probe { variable, place }) in &scope.probes {
            let mut last = None;
            for &Sample { time, value } in &self.values[variable.code] {
                if value.trim_start_matches('0').len() > variable.width {
                    let message = format!("this value is wider than `{}`", variable.name);
                    return Err(self.bad(
                        value,
                        message,
                        "give a whole VCD, as `$dumpvars` writes it",
                    ));
                }
                // A short value is padded with its first bit if that is unknown, and otherwise with
                // zeros.
                let padding = vcd::level(value.as_bytes()[0]).map(|_| false);
                let level = value.bytes().rev().nth(place).map_or(padding, vcd::level);
                match (std::mem::replace(&mut last, level), level) {
                    (before, _) if before == level => {}
                    (before, Some(level)) => changes.push(Change {
                        time: if before.is_some() { time } else { Femtos::ZERO },
                        net,
                        value: level.into(),
                    }),
                    (_, None) => {
                        let message = format!("the input `{}` turns x or z here", design.name(net));
                        return Err(self.bad(value, message, "drive it to 0 or 1 throughout"));
                    }
                }
            }
        }
        changes.sort_unstable_by_key(|change| (change.time, change.net, change.value == Trit::One));
        Ok(changes)
    }
}
