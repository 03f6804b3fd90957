//! Input changes from a VCD that the user's testbench wrote.

use crate::base::time::bounded;
use crate::base::{Context, Diagnostic, Femtos, Map, Result, Text, Unit, some_of};
use crate::netlist::Design;
use crate::rules::Net;
use vcd::{Command, IdCode, ReferenceIndex, ScopeItem, Value};

/// For each of a scope's variables that is an input: its bits' places in a value, and their nets.
type Probes = Map<IdCode, Vec<(usize, Net)>>;

/// The changes of the design's inputs, in order. Before an input's first 0 or 1 it has that value.
pub fn read(
    text: &Text,
    scope: Option<&str>,
    design: &Design,
    context: &mut Context,
) -> Result<Vec<(Femtos, Net, bool)>> {
    let mut parser = vcd::Parser::new(text.as_bytes());
    let bad = |line: u64, message: String, help: &str| {
        Diagnostic::new("bad-stimulus", message).at(text.span_at(line as usize, 1)).help(help)
    };
    let unreadable = |line, error: std::io::Error| {
        bad(line, format!("cannot read this VCD: {error}"), "give a whole VCD, as `$dumpvars` writes it")
    };
    let header = parser.parse_header().map_err(|error| unreadable(parser.line(), error))?;
    let timescale = header
        .timescale
        .ok_or_else(|| bad(1, "this VCD has no $timescale".into(), "add one, such as `$timescale 1ns $end`"))?;
    let unit = Unit::parse(&format!("{}{}", timescale.0, timescale.1)).map_err(|error| error.at(text.span(0..0)))?;
    let inputs: Map<&str, Net> =
        design.ports.iter().filter(|port| port.input).map(|port| (port.name.as_str(), port.net)).collect();
    let mut scopes = Vec::new();
    gather(&header.items, "", &inputs, &mut scopes);
    let size = |probes: &Probes| probes.values().map(Vec::len).sum::<usize>();
    // Of two scopes with all the inputs, the deeper is the design itself.
    let best = scopes
        .iter()
        .filter(|(path, _)| scope.is_none_or(|scope| path == scope))
        .max_by_key(|(path, probes)| (size(probes), path.len()));
    let Some((_, probes)) = best.filter(|(_, probes)| !probes.is_empty()) else {
        let message = format!(
            "no input of `{}` is in {} of this VCD",
            design.top,
            scope.map_or("any scope".into(), |scope| format!("the scope `{scope}`"))
        );
        return Err(bad(
            1,
            message,
            &format!("dump the design's ports; the scopes here are: {}", some_of(scopes.iter().map(|scope| &scope.0))),
        ));
    };
    let (mut changes, mut values, mut now) = (Vec::new(), Map::default(), 0);
    while let Some(command) = parser.next() {
        let (code, bits) = match command.map_err(|error| unreadable(parser.line(), error))? {
            Command::Timestamp(time) => {
                now = bounded(i128::from(time) * i128::from(unit.0))
                    .map_err(|error| error.at(text.span_at(parser.line() as usize, 1)))?
                    .max(now);
                continue;
            }
            Command::ChangeScalar(code, value) => (code, vec![value]),
            Command::ChangeVector(code, vector) => (code, vector.iter().collect()),
            _ => continue,
        };
        for &(place, net) in probes.get(&code).into_iter().flatten() {
            let padding = bits.first().copied().filter(|first| *first != Value::V1).unwrap_or(Value::V0);
            match bits.iter().rev().nth(place).copied().unwrap_or(padding) {
                level @ (Value::V0 | Value::V1) => {
                    changes.push((if values.insert(net, ()).is_some() { now } else { 0 }, net, level == Value::V1))
                }
                _ if !values.contains_key(&net) => {}
                _ => {
                    return Err(bad(
                        parser.line() - 1,
                        format!("the input `{}` turns x or z here", design.name(net)),
                        "drive it to 0 or 1 throughout",
                    ));
                }
            }
        }
    }
    let absent: Vec<_> = design
        .ports
        .iter()
        .filter(|port| port.input && design.net(port.net).read && !values.contains_key(&port.net))
        .collect();
    if !absent.is_empty() {
        let message =
            format!("the VCD gives no value to these inputs: {}", some_of(absent.iter().map(|port| &port.name)));
        context.warn(
            Diagnostic::new("bad-stimulus", message)
                .at(text.span(0..0))
                .help("dump them too, or drive them under `inputs`"),
        );
    }
    changes.sort_by_key(|change| change.0);
    Ok(changes)
}

fn gather(items: &[ScopeItem], path: &str, inputs: &Map<&str, Net>, scopes: &mut Vec<(String, Probes)>) {
    let mut probes = Probes::default();
    for item in items {
        match item {
            ScopeItem::Scope(scope) => {
                gather(&scope.items, format!("{path}.{}", scope.identifier).trim_start_matches('.'), inputs, scopes)
            }
            ScopeItem::Var(variable) => {
                let name = variable.reference.trim_start_matches('\\');
                let attached = || {
                    let (stem, range) = name.strip_suffix(']')?.rsplit_once('[')?;
                    let (left, right) = range.split_once(':')?;
                    Some((stem, left.parse().ok()?, right.parse().ok()?))
                };
                let (stem, left, right): (&str, i64, i64) = match variable.index {
                    Some(ReferenceIndex::Range(left, right)) => (name, left.into(), right.into()),
                    Some(ReferenceIndex::BitSelect(bit)) => (name, bit.into(), bit.into()),
                    None => attached().unwrap_or((name, i64::from(variable.size) - 1, 0)),
                };
                let bit =
                    |place: i64| inputs.get(format!("{stem}[{}]", right + (left - right).signum() * place).as_str());
                let net = |place: i64| {
                    Some((place as usize, *bit(place).or(inputs.get(stem).filter(|_| variable.size == 1))?))
                };
                let nets: Vec<_> =
                    (0..i64::from(variable.size).min(crate::base::limits::WIDTH.most as i64)).filter_map(net).collect();
                if !nets.is_empty() {
                    probes.entry(variable.code).or_default().extend(nets);
                }
            }
            _ => {}
        }
    }
    scopes.extend((!path.is_empty() || !probes.is_empty()).then(|| (path.to_string(), probes)));
}
