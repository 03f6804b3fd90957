//! The ports that may form one channel, and how a setup file would state that.

use crate::base::yaml::Node;
use crate::netlist::{Design, Port, split_index};
use crate::sim::Role;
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
        let mut keys = vec![
            ("role", self.role.name().into()),
            ("data", data),
            ("ack", bus(design, self.acks.clone())),
        ];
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
