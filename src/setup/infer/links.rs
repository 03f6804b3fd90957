//! Gathers digits whose acknowledges are known into channels, and names their fields.

use super::group::{Field, Group, Polarity};
use super::names::as_ack;
use crate::netlist::{Design, split_index};
use crate::recognize::{PortIndex, ports_of};
use crate::sim::Role;
use indexmap::{IndexMap, IndexSet};

/// A digit with its acknowledge.
pub struct Link {
    pub role: Role,
    pub rails: Vec<PortIndex>,
    pub ack: PortIndex,
}

/// What the digits of one channel have in common.
#[derive(PartialEq, Eq, Hash)]
struct ChannelKey {
    role: Role,
    /// The acknowledge that they share, or the bus of their own ones.
    ack: String,
    /// The buses of their rails, if each digit has its own acknowledge.
    buses: Vec<String>,
}

/// The name of the bus that a port is a bit of, or else the port's own.
fn bus_name(design: &Design, port: PortIndex) -> String {
    let name = &ports_of(design)[port].name;
    split_index(name).map_or(name.clone(), |(bus, _)| bus)
}

/// Gathers the links into channels. Digits with one acknowledge form a channel. So do the digits of
/// one field that each have their own bit of one bus.
pub fn groups(design: &Design, mut links: Vec<Link>) -> Vec<Group<'_>> {
    links.sort_by_key(|link| (link.role, link.rails.iter().copied().min()));
    let buses = |link: &Link| -> Vec<String> {
        link.rails
            .iter()
            .map(|&rail| bus_name(design, rail))
            .collect()
    };
    let mut sharing: IndexMap<PortIndex, usize> = IndexMap::new();
    for link in &links {
        *sharing.entry(link.ack).or_default() += 1;
    }
    let mut channels: IndexMap<ChannelKey, Vec<&Link>> = IndexMap::new();
    for link in &links {
        let key = match sharing[&link.ack] {
            1 => ChannelKey {
                role: link.role,
                ack: bus_name(design, link.ack),
                buses: buses(link),
            },
            _ => ChannelKey {
                role: link.role,
                ack: ports_of(design)[link.ack].name.clone(),
                buses: Vec::new(),
            },
        };
        channels.entry(key).or_default().push(link);
    }
    let group = |links: Vec<&Link>| {
        let mut fields: IndexMap<Vec<String>, Field> = IndexMap::new();
        for link in &links {
            let name = field_name(&buses(link), fields.values());
            let empty = Field {
                name,
                digits: Default::default(),
            };
            let digits = &mut fields.entry(buses(link)).or_insert(empty).digits;
            let rails = link.rails.iter().map(|&rail| &ports_of(design)[rail]);
            digits.insert(digits.len() as i64, rails.enumerate().collect());
        }
        let acks: IndexSet<PortIndex> = links.iter().map(|link| link.ack).collect();
        let name = as_ack(&ports_of(design)[links[0].ack].name);
        let acks = acks.into_iter().map(|ack| &ports_of(design)[ack]).collect();
        Group {
            role: links[0].role,
            fields: fields.into_values().collect(),
            acks,
            polarity: name.map_or(Polarity::High, |name| name.polarity),
        }
    };
    channels.into_values().map(group).collect()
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
