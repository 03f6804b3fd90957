//! The ports that may form one channel, and how a setup file would state that.

use crate::base::yaml::Node;
use crate::netlist::{Design, Port, split_index};
use std::collections::BTreeMap;

/// One part of a token: for each digit by its index, the rails by their value.
pub struct Field<'d> {
    pub name: String,
    pub digits: BTreeMap<i64, BTreeMap<usize, &'d Port>>,
}

pub struct Group<'d> {
    /// Whether the environment sends.
    pub source: bool,
    pub fields: Vec<Field<'d>>,
    pub acks: Vec<&'d Port>,
    /// Whether the acknowledge's name says that it is active low.
    pub low: bool,
}

impl Field<'_> {
    /// The number of rails in a digit.
    pub fn base(&self) -> usize {
        self.digits.values().next().map_or(0, BTreeMap::len)
    }
}

impl Group<'_> {
    /// An item of `channels`, whose acknowledge is active `low` or high.
    pub fn to_node(&self, design: &Design, low: bool) -> Node {
        let rails = |field: &Field| {
            Node::list_of((0..field.base()).map(|value| {
                bus(
                    design,
                    field.digits.values().map(|rails| rails[&value]).collect(),
                )
            }))
        };
        let mut keys = vec![
            ("role", if self.source { "source" } else { "sink" }.into()),
            (
                "data",
                Node::map_of(
                    self.fields
                        .iter()
                        .map(|field| (field.name.as_str(), rails(field))),
                ),
            ),
            ("ack", bus(design, self.acks.clone())),
        ];
        keys.extend(low.then(|| ("ack_active", "low".into())));
        keys.extend(self.source.then(|| ("tokens", "random".into())));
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
    match stem
        .into_iter()
        .chain([ports[0].name.clone()])
        .find(is_whole)
    {
        Some(name) => name.as_str().into(),
        None => Node::list_of(ports.iter().map(|port| port.name.as_str().into())),
    }
}
