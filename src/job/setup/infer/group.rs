//! The ports that may form one channel, and how a setup file would state that.

use crate::base::yaml::Node;
use crate::design::netlist::{Design, Port, split_index};
use crate::sim::Role;
use indexmap::IndexMap;
use std::collections::BTreeMap;

/// One part of a token: for each digit by its index, the rails by their value.
pub struct Field<'d> {
    pub name: String,
    pub digits: BTreeMap<i64, BTreeMap<usize, &'d Port>>,
}

/// The ports of one channel.
pub struct Group<'d> {
    pub role: Role,
    pub fields: Vec<Field<'d>>,
    pub acks: Vec<&'d Port>,
    /// The polarity that the acknowledge's name suggests.
    pub polarity: Polarity,
}

/// The level at which an acknowledge is active.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Polarity {
    High,
    Low,
}

impl Polarity {
    pub fn flipped(self) -> Self {
        match self {
            Self::High => Self::Low,
            Self::Low => Self::High,
        }
    }
}

impl Field<'_> {
    /// The number of rails in a digit.
    pub fn base(&self) -> usize {
        self.digits.values().next().map_or(0, BTreeMap::len)
    }
}

impl Group<'_> {
    /// The item of `channels` that states this group, with the given polarity.
    pub fn to_node(&self, design: &Design, polarity: Polarity) -> Node {
        let rails = |field: &Field| {
            let with_value = |value| field.digits.values().map(|rails| rails[&value]).collect();
            Node::list_of((0..field.base()).map(|value| bus(design, with_value(value))))
        };
        let fields = self.fields.iter();
        let data = Node::map_of(fields.map(|field| (field.name.as_str(), rails(field))));
        let mut keys = vec![("role", self.role.name().into()), ("data", data)];
        if !self.acks.is_empty() {
            keys.push(("ack", bus(design, self.acks.clone())));
        }
        if polarity == Polarity::Low {
            keys.push(("ack_active", "low".into()));
        }
        if self.role == Role::Source {
            keys.push(("tokens", "random".into()));
        }
        Node::map_of(keys)
    }
}

/// One name for all of `ports` if there is one, or else a list.
fn bus(design: &Design, ports: Vec<&Port>) -> Node {
    let is_whole = |name: &String| {
        design
            .find(name)
            .is_ok_and(|nets| nets.into_iter().eq(ports.iter().map(|port| port.net)))
    };
    let stem = split_index(&ports[0].name).map(|(stem, _)| stem);
    let mut names = stem.into_iter().chain([ports[0].name.clone()]);
    match names.find(is_whole) {
        Some(name) => name.as_str().into(),
        None => Node::list_of(ports.iter().map(|port| port.name.as_str().into())),
    }
}

/// The name of the bus that a port is a bit of, or else the port's own.
pub fn bus_name(port: &Port) -> String {
    split_index(&port.name).map_or(port.name.clone(), |(bus, _)| bus)
}

/// Gathers digits into fields. Those whose rails are bits of the same buses form one.
pub fn fields<'d>(digits: impl Iterator<Item = Vec<&'d Port>>) -> Vec<Field<'d>> {
    let mut fields: IndexMap<Vec<String>, Field> = IndexMap::new();
    for rails in digits {
        let buses = Vec::from_iter(rails.iter().copied().map(bus_name));
        let empty = Field {
            name: field_name(&buses, fields.values()),
            digits: BTreeMap::new(),
        };
        let digits = &mut fields.entry(buses).or_insert(empty).digits;
        digits.insert(digits.len() as i64, rails.into_iter().enumerate().collect());
    }
    fields.into_values().collect()
}

/// A name for a field: what the names of its rails begin with, or else the name of the first rail.
fn field_name<'f>(rails: &[String], mut others: impl Iterator<Item = &'f Field<'f>>) -> String {
    let first = &rails[0];
    let mut prefixes = (1..=first.len())
        .rev()
        .filter_map(|length| first.get(..length));
    let shared = prefixes
        .find(|prefix| rails.iter().all(|rail| rail.starts_with(prefix)))
        .unwrap_or_default();
    let shared = shared.trim_end_matches("rail").trim_end_matches(['_', '.']);
    if shared.is_empty() || others.any(|other| other.name == shared) {
        first.clone()
    } else {
        shared.into()
    }
}
