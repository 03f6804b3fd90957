//! The gates that a designer would change together.

use crate::base::rules::Net;
use crate::base::{TiVec, ti_vec};
use crate::results::{Grouping, Groups, Hierarchy, NetReport};

#[derive(Clone, Default)]
pub struct Group {
    pub name: String,
    pub gates: Vec<Net>,
}

/// Each of the `gates` has one of the `entries`.
pub fn groups(top: &str, gates: &[Net], entries: &[NetReport]) -> Groups<Group> {
    let named = |name: &String| Group {
        name: name.clone(),
        gates: Vec::new(),
    };
    let listed = |grouping: Grouping| {
        let mut groups: TiVec<_, Group> = grouping.names.iter().map(named).collect();
        for (&gate, &group) in gates.iter().zip(&grouping.of_net) {
            groups[group].gates.push(gate);
        }
        groups.raw
    };
    let hierarchy = Hierarchy::of(top, entries);
    let mut blocks = ti_vec![Group::default(); hierarchy.blocks.len()];
    for (&gate, &own) in gates.iter().zip(&hierarchy.of_net) {
        hierarchy
            .outwards(own)
            .for_each(|block| blocks[block].gates.push(gate));
    }
    let below_the_top = blocks.into_iter().zip(hierarchy.blocks).skip(1);
    let mut families = listed(Grouping::families(entries));
    families.retain(|family| family.gates.len() > 1);
    Groups {
        roles: listed(Grouping::by(entries, |gate| &gate.role)),
        modules: listed(Grouping::by(entries, |gate| &gate.module)),
        instances: below_the_top
            .map(|(group, block)| Group {
                name: block.name,
                ..group
            })
            .collect(),
        cells: listed(Grouping::by(entries, |gate| &gate.cell)),
        families,
    }
}
