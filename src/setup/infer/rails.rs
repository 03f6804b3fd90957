//! What names can add to the structure: the order of a digit's rails, and digits that it does not show.

use crate::base::Map;
use crate::netlist::{Design, split_index};
use crate::recognize::{PortIndex, ports_of, rail};
use crate::rules::Net;
use indexmap::IndexMap;

/// The most rails that a bus may have to be taken for one digit.
const RAILS: usize = 8;

/// Splits a name into what the rails of one digit share, and the rail's value.
type Convention = fn(&str) -> Option<(String, i64)>;

/// The convention of names like `a_t[3]`.
fn by_marker(name: &str) -> Option<(String, i64)> {
    rail(name).map(|rail| (format!("{}*{}", rail.before, rail.after), rail.value as i64))
}

/// The convention of names like `d1` and `d1[3]`.
fn by_number(name: &str) -> Option<(String, i64)> {
    let (bus, index) = name.split_at(name.find(['[', '(']).unwrap_or(name.len()));
    let stem = bus.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((format!("{stem}*{index}"), bus[stem.len()..].parse().ok()?))
}

/// Every name of each port's net, the port's own first.
pub struct Aliases<'d> {
    design: &'d Design,
    names: Map<Net, Vec<String>>,
}

impl<'d> Aliases<'d> {
    pub fn new(design: &'d Design) -> Self {
        let mut names: Map<Net, Vec<String>> = Map::default();
        for port in &design.ports {
            names.entry(port.net).or_default().push(port.name.clone());
        }
        for signal in &design.names.signals {
            for wire in signal.wires() {
                if let Some(names) = design.net_of(wire).and_then(|net| names.get_mut(&net)) {
                    names.push(design.names.bit_name(signal, wire));
                }
            }
        }
        Self { design, names }
    }

    /// Sorts the rails of a digit by value, as any names of theirs tell it, or else as they are declared.
    pub fn sort(&self, rails: &mut [PortIndex]) {
        rails.sort_unstable();
        let names = |port: PortIndex| &self.names[&ports_of(self.design)[port].net];
        let values = |convention: Convention| {
            names(rails[0])
                .iter()
                .filter_map(|name| convention(name))
                .find_map(|(shared, _)| {
                    let value = |&port: &PortIndex| {
                        let (_, value) = names(port)
                            .iter()
                            .filter_map(|name| convention(name))
                            .find(|found| found.0 == shared)?;
                        Some((port, value))
                    };
                    rails
                        .iter()
                        .map(value)
                        .collect::<Option<Map<PortIndex, i64>>>()
                })
        };
        let conventions: [Convention; 3] = [by_marker, by_number, split_index];
        if let Some(values) = conventions.into_iter().find_map(values) {
            rails.sort_by_key(|port| values[port]);
        }
    }
}

/// The digits among `ports` whose rails are numbered from 0: `d0` and `d1`, or the bits of a short bus.
pub fn numbered_digits(design: &Design, ports: &[PortIndex]) -> Vec<Vec<PortIndex>> {
    let mut digits: Vec<Vec<PortIndex>> = Vec::new();
    let mut left = ports.to_vec();
    for convention in [by_number, split_index] {
        let mut groups: IndexMap<String, Vec<(i64, PortIndex)>> = IndexMap::new();
        for &port in &left {
            if let Some((shared, value)) = convention(&ports_of(design)[port].name) {
                groups.entry(shared).or_default().push((value, port));
            }
        }
        for mut rails in groups
            .into_values()
            .filter(|rails| (2..=RAILS).contains(&rails.len()))
        {
            rails.sort_unstable();
            if rails.iter().map(|rail| rail.0).eq(0..rails.len() as i64) {
                digits.push(rails.into_iter().map(|rail| rail.1).collect());
            }
        }
        left.retain(|port| !digits.iter().any(|rails| rails.contains(port)));
    }
    digits
}
