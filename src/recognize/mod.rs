//! What each gate is, by its function, and what each net is for, by the structure around it.

mod class;
mod composite;
mod detectors;
mod digits;
mod graph;
mod interface;
mod mutex;
mod rails;
mod roles;
mod sums;
mod validity;

pub use detectors::Detector;
pub use graph::Graph;
pub use interface::{Interface, PortIndex, nearest};
pub use mutex::{GateMutex, gate_mutexes};
pub use rails::rail;
pub use roles::Role;

use crate::base::Set;
use crate::netlist::Design;
use crate::rules::{Net, PerNet};
use detectors::Completion;
use digits::Digits;
use sums::Sums;

/// The nets that the setup, or inference, gives a meaning.
#[derive(Clone, Default)]
pub struct Known {
    pub resets: Vec<Net>,
    pub acks: Vec<Net>,
    pub digits: Vec<Vec<Net>>,
}

pub struct Structure {
    pub roles: PerNet<Role>,
    /// The rails of each dual-rail or 1-of-n digit.
    pub digits: Vec<Vec<Net>>,
    pub detectors: Vec<Detector>,
}

pub fn recognize(design: &Design, graph: &Graph, known: &Known) -> Structure {
    let sums = &Sums::new(graph, &known.resets);
    let digits = Digits::find(design, sums, known);
    let completion = &Completion::find(sums, &digits);
    let ports: &Set<Net> = &design.ports.iter().map(|port| port.net).collect();
    let detectors = completion.detectors(|net| ports.contains(&net));
    let findings = roles::Findings {
        sums,
        digits: &digits,
        completion,
        ports,
        acks: &known.acks,
    };
    Structure {
        roles: roles::assign(&findings),
        digits: digits.rails,
        detectors,
    }
}
