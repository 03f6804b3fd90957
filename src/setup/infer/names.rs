//! Groups a design's ports into channels, by their names or by a rule file's attributes.

use super::group::{Field, Group};
use crate::base::{Diagnostic, Result, some_of};
use crate::hdl::Hint;
use crate::netlist::{Design, Port, split_index};
use crate::recognize::{Graph, Interface, ports_of, rail};
use indexmap::IndexMap;
use std::collections::BTreeMap;

/// The bits of a bus, each with its index.
type Indexed<'d> = Vec<(i64, &'d Port)>;

/// A stem in lower case, without separators and words for a direction, for pairing ports.
fn key(stem: &str) -> String {
    let words = stem.split(['_', '.']).map(str::to_lowercase);
    words
        .filter(|word| !matches!(word.as_str(), "" | "n" | "b" | "0"))
        .collect::<Vec<_>>()
        .join("_")
}

/// A name without its index: `[3]`, `(3)`, or else the digits at its end.
fn indexed(name: &str) -> (String, i64) {
    let trimmed = name.trim_end_matches(['_', '.']);
    let stem = trimmed.trim_end_matches(|c: char| c.is_ascii_digit());
    let (stem, index) = split_index(name)
        .or_else(|| Some((stem.into(), trimmed[stem.len()..].parse().ok()?)))
        .unwrap_or((name.into(), 0));
    let stem = stem.trim_end_matches(['_', '.']);
    (stem.strip_suffix("_0").unwrap_or(stem).into(), index)
}

/// What is left of a handshake wire's name without `word`, or without Teak's `_0a` or `_0r`.
fn without(name: &str, word: &str) -> Option<String> {
    let name = name.to_lowercase();
    let short = |letter: &str| {
        name.strip_suffix(letter)
            .filter(|stem| stem.ends_with('_') || stem.ends_with("_0"))
            .map(String::from)
    };
    name.rfind(word)
        .map(|at| [&name[..at], "_", &name[at + word.len()..]].concat())
        .or_else(|| short(&word[..1]))
}

/// An acknowledge's stem, its index, and whether its name says that it is active low.
pub fn as_ack(name: &str) -> Option<(String, i64, bool)> {
    let lower = name.to_lowercase();
    let words = || lower.split(['_', '[', ']', '(', ')', '.']);
    let ncl = words()
        .map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit()))
        .find(|word| matches!(*word, "ki" | "ko"));
    let rest = ncl
        .map(|word| lower.replacen(word, "_", 1))
        .or_else(|| without(name, "ack"))?;
    let (stem, index) = indexed(&rest);
    Some((
        key(&stem),
        index,
        ncl.is_some() || words().any(|word| matches!(word, "n" | "ackn" | "nack")),
    ))
}

/// Where names alone leave a doubt, the outputs that only show the inside are left out.
pub fn groups<'d>(design: &'d Design, graph: &Graph) -> Result<Vec<Group<'d>>> {
    groups_among(design.ports.iter()).or_else(|_| {
        let internal = Interface::find(design, graph, &[]).internal;
        let ports = ports_of(design).iter_enumerated();
        let outer = ports.filter(|(index, _)| !internal.contains(index));
        groups_among(outer.map(|(_, port)| port))
    })
}

fn groups_among<'d>(ports: impl Iterator<Item = &'d Port> + Clone) -> Result<Vec<Group<'d>>> {
    // By direction of the data, then channel or stem.
    let mut fields: IndexMap<(bool, String, String), Field> = IndexMap::new();
    let mut acks: IndexMap<(bool, String), (Indexed, bool)> = IndexMap::new();
    let hinted = ports
        .clone()
        .any(|port| matches!(port.hint, Some(Hint::Data(_))));
    for port in ports {
        let ack = match &port.hint {
            Some(Hint::Ack(channel)) => Some((channel.clone(), indexed(&port.name).1, false)),
            _ => as_ack(&port.name).filter(|_| !hinted && rail(&port.name).is_none()),
        };
        let request = || {
            Some((
                without(&port.name, "req").or(port.hint.as_ref().map(|_| port.name.clone()))?,
                0,
            ))
        };
        let data = rail(&port.name)
            .map(|rail| ([rail.before, rail.after].concat(), rail.value))
            .or_else(request);
        if let Some((stem, index, low)) = ack {
            acks.entry((!port.input, stem))
                .or_insert((Vec::new(), low))
                .0
                .push((index, port));
        } else if let Some((rest, value)) =
            data.filter(|_| !hinted || matches!(port.hint, Some(Hint::Data(_))))
        {
            let (name, index) = indexed(&rest);
            let channel = if let Some(Hint::Data(channel)) = &port.hint {
                channel.clone()
            } else {
                key(&name)
            };
            let name = Some(name.trim_matches('_'))
                .filter(|name| !name.is_empty())
                .unwrap_or("request")
                .to_string();
            let field = fields
                .entry((port.input, channel, name.clone()))
                .or_insert(Field {
                    name,
                    digits: BTreeMap::new(),
                });
            field.digits.entry(index).or_default().insert(value, port);
        }
    }
    fields.retain(|_, field| is_whole(field));
    let named = |ack: &(bool, String)| {
        fields
            .keys()
            .any(|field| (field.0, &field.1) == (ack.0, &ack.1))
    };
    let spare: Vec<(bool, String)> = acks.keys().filter(|ack| !named(ack)).cloned().collect();
    let mut groups: IndexMap<(bool, String), Group> = IndexMap::new();
    for ((source, channel, _), field) in fields {
        let spare: Vec<_> = spare.iter().filter(|ack| ack.0 == source).collect();
        let ack = match spare[..] {
            _ if acks.contains_key(&(source, channel.clone())) => (source, channel),
            [only] if field.base() > 1 => only.clone(),
            // Rails that leave without an acknowledge are only watched.
            _ if field.base() == 1 || !source && spare.is_empty() => continue,
            _ => {
                return Err(undecided(
                    &field,
                    spare.iter().map(|ack| &acks[*ack].0[0].1.name),
                ));
            }
        };
        let (mut ports, low) = acks[&ack].clone();
        ports.sort_by_key(|port| port.0);
        groups
            .entry(ack)
            .or_insert(Group {
                source,
                fields: Vec::new(),
                acks: ports.into_iter().map(|port| port.1).collect(),
                low,
            })
            .fields
            .push(field);
    }
    groups.sort_by_key(|key, _| !key.0);
    Ok(groups.into_values().collect())
}

fn undecided<'n>(field: &Field, candidates: impl Iterator<Item = &'n String>) -> Diagnostic {
    let candidates = some_of(candidates);
    let why = if candidates.is_empty() {
        "no output is named like one".into()
    } else {
        format!("it could be any of {candidates}")
    };
    Diagnostic::new("cannot-infer", format!("cannot tell which port acknowledges `{}`: {why}", field.name))
        .help("`qdiscope init` writes a setup file with what was found; complete its `channels`, or give `inputs` or a `stimulus`")
}

/// Whether every digit has the same rails, from 0 up. One rail alone must be a request.
fn is_whole(field: &Field) -> bool {
    let whole = |rails: &BTreeMap<usize, &Port>| {
        rails.keys().copied().eq(0..field.base())
            && (field.base() > 1 || rail(&rails[&0].name).is_none())
    };
    field.digits.values().all(whole)
}
