//! Divides the victims into groups: by a key such as the role, or into families by their names.

use super::NetReport;
use crate::base::{Map, TiVec, index_type};

index_type! {
    /// One group of a [`Grouping`].
    pub struct GroupId;
}

/// What stands for an index in the name of a family.
const WILDCARD: &str = "*";

/// A division of the victims in which each is in exactly one group.
pub struct Grouping {
    pub names: TiVec<GroupId, String>,
    /// The group of each of the report's nets.
    pub of_net: Vec<GroupId>,
}

impl Grouping {
    /// One group for each value of `key`.
    pub fn by(nets: &[NetReport], key: fn(&NetReport) -> &str) -> Self {
        let (mut names, mut known) = (TiVec::new(), Map::default());
        let group = |net| {
            *known
                .entry(key(net))
                .or_insert_with(|| names.push_and_get_key(key(net).into()))
        };
        let of_net = nets.iter().map(group).collect();
        Self { names, of_net }
    }

    /// The families: nets whose names differ only in their numbers. A family's name has a wildcard
    /// for each number that varies. Any run of digits counts, because a flattened netlist writes
    /// `s[4].m[12]` as `s4_m12`.
    pub fn families(nets: &[NetReport]) -> Self {
        let mut patterns: TiVec<GroupId, Vec<&str>> = TiVec::new();
        let mut known: Map<Vec<&str>, GroupId> = Map::default();
        let mut of_net = Vec::with_capacity(nets.len());
        for net in nets {
            let pieces = pieces(&net.name);
            let letters = pieces.iter().step_by(2).copied().collect();
            let family = *known
                .entry(letters)
                .or_insert_with(|| patterns.push_and_get_key(pieces.clone()));
            for (common, own) in patterns[family].iter_mut().zip(pieces) {
                if *common != own {
                    *common = WILDCARD;
                }
            }
            of_net.push(family);
        }
        Self {
            names: patterns.iter().map(|pattern| pattern.concat()).collect(),
            of_net,
        }
    }
}

/// A name as text and numbers in turn. It starts and ends with text, which may be empty.
fn pieces(mut name: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while let Some(start) = name.find(|c: char| c.is_ascii_digit()) {
        let (text, rest) = name.split_at(start);
        name = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        pieces.extend([text, &rest[..rest.len() - name.len()]]);
    }
    pieces.push(name);
    pieces
}
