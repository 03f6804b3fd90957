//! Production rules: the one form between all readers and the engine.
//!
//! A [`RuleSet`] has a [`Gate`] for each driven net. The gate's [`Function`] is a pair of
//! [`Guard`]s, which are evaluated on [`Trit`]s. Where a gate is given as a truth table, `primes`
//! derives its guards.

mod function;
mod guard;
mod primes;
mod trit;

pub use function::{Drive, Function, assignment};
pub use guard::{Guard, Literal};
pub use trit::Trit;

use crate::base::{Femtos, TiVec, index_type, ti_vec};
use std::sync::Arc;

index_type! {
    /// A net of a rule set. A gate goes by the net that it drives.
    pub struct Net;
}

/// One value for each net.
pub type PerNet<T> = TiVec<Net, T>;

/// A net at one of its two levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NetLevel {
    pub net: Net,
    pub level: bool,
}

impl NetLevel {
    pub fn high(net: Net) -> Self {
        Self { net, level: true }
    }

    pub fn low(net: Net) -> Self {
        Self { net, level: false }
    }
}

/// One value for each edge, indexed by the value that the edge leads to: fall, then rise.
pub type PerEdge<T> = [T; 2];

/// The pull-up and pull-down rule of one net.
#[derive(Clone, Debug)]
pub struct Gate {
    pub function: Arc<Function>,
    /// The net on each of the function's variables.
    pub inputs: Vec<Net>,
    /// The delay of each edge. In a finished design both are above zero. Before that, logic with no
    /// delay has zero, until it is folded into the gates that read it.
    pub delay: PerEdge<Femtos>,
    /// For a grant of a mutex, the grants that exclude it. Losing to one of them is no hazard.
    pub rivals: Vec<Rival>,
}

/// Another grant of the same mutex.
#[derive(Clone, Copy, Debug)]
pub struct Rival {
    pub net: Net,
    pub wins_ties: bool,
    /// The level that means "granted", for both grants. At most one of them has it at a time.
    pub granted: bool,
}

/// The gate that drives each net. A net without one is an input or a constant.
pub type RuleSet = PerNet<Option<Gate>>;

/// For each net, the gates that read it, once each.
pub fn readers(rules: &RuleSet) -> PerNet<Vec<Net>> {
    let mut readers: PerNet<Vec<Net>> = ti_vec![Vec::new(); rules.len()];
    for (net, gate) in rules.iter_enumerated() {
        for &input in gate.iter().flat_map(|gate| &gate.inputs) {
            if readers[input].last() != Some(&net) {
                readers[input].push(net);
            }
        }
    }
    readers
}
