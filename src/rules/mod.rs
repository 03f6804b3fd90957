//! Production rules: the one form between all readers and the engine.

mod function;
mod guard;
mod primes;
mod trit;

pub use function::{Drive, Function, assignment};
pub use guard::Guard;
pub use trit::Trit;

use crate::base::Femtos;
use std::sync::Arc;

/// An index into a rule set.
pub type Net = u32;

/// One value for each edge, indexed by the value that the edge leads to: fall, then rise.
pub type PerEdge<T> = [T; 2];

/// The pull-up and pull-down rule of one net.
#[derive(Clone, Debug)]
pub struct Gate {
    pub function: Arc<Function>,
    /// The net on each of the function's variables.
    pub inputs: Vec<Net>,
    /// Both above zero.
    pub delay: PerEdge<Femtos>,
    /// For a grant of a mutex, the grants that exclude it. Losing to one of them is no hazard.
    pub rivals: Vec<Rival>,
}

#[derive(Clone, Copy, Debug)]
pub struct Rival {
    pub net: Net,
    pub wins_ties: bool,
    /// The level at which both grants are given, and which they never have together.
    pub granted: bool,
}

/// The gate that drives each net. A net without one is an input or a constant.
pub type RuleSet = Vec<Option<Gate>>;

/// For each net, the gates that read it, once each.
pub fn readers(rules: &RuleSet) -> Vec<Vec<Net>> {
    let mut readers = vec![Vec::new(); rules.len()];
    for (net, gate) in (0..).zip(rules) {
        for &input in gate.iter().flat_map(|gate| &gate.inputs) {
            let list: &mut Vec<Net> = &mut readers[input as usize];
            if list.last() != Some(&net) {
                list.push(net);
            }
        }
    }
    readers
}
