//! What each gate is, by its function, and what each net is for, by the structure around it.

mod class;
mod composite;
mod rails;
mod roles;

pub use class::{Class, Family};
pub use rails::rail;
pub use roles::{Detector, Role};

use crate::base::Map;
use crate::netlist::{Design, Driver};
use crate::rules::{Function, Guard, Net};
use indexmap::IndexSet;
use std::rc::Rc;
use std::sync::Arc;

/// A gate as the designer drew it, without the hidden buffers on its pins.
#[derive(Clone)]
pub struct Node {
    pub function: Arc<Function>,
    pub class: Rc<Class>,
    pub inputs: Vec<Net>,
}

impl Node {
    /// Its inputs, less those that set or reset it.
    fn data(&self) -> impl Iterator<Item = Net> + Clone {
        self.inputs.iter().enumerate().filter(|(pin, _)| !self.class.controls.contains(pin)).map(|(_, &net)| net)
    }
}

/// The nets that the setup, or inference, gives a meaning.
#[derive(Default)]
pub struct Known {
    pub resets: Vec<Net>,
    pub acks: Vec<Net>,
    pub digits: Vec<Vec<Net>>,
}

pub struct Structure {
    pub nodes: Vec<Option<Node>>,
    /// The outputs of C-elements and threshold gates that are built from several cells, with those cells' nets.
    pub composites: Vec<(Net, Vec<Net>)>,
    pub roles: Vec<Role>,
    /// The rails of each dual-rail or 1-of-n digit.
    pub digits: Vec<Vec<Net>>,
    pub detectors: Vec<Detector>,
}

pub fn recognize(design: &Design, known: &Known) -> Structure {
    let mut classes: Map<Arc<Function>, Rc<Class>> = Map::default();
    let mut node = |net: Net| {
        let gate = design.rules[net as usize].as_ref().filter(|_| matches!(design.net(net).driver, Driver::Gate(_)))?;
        let (mut function, mut inputs) = (gate.function.clone(), gate.inputs.clone());
        let repeats = |pin: usize| pin < 16 && inputs[..pin].contains(&inputs[pin]);
        if (0..inputs.len()).any(|pin| design.undelayed(inputs[pin]) != inputs[pin] || repeats(pin)) {
            let mut merged = IndexSet::new();
            let places: Vec<usize> =
                inputs.iter().map(|&input| merged.insert_full(design.undelayed(input)).0).collect();
            if merged.len() < inputs.len() {
                function = Arc::new(function.substitute(merged.len(), &|variable| Guard::var(places[variable])));
            }
            inputs = merged.into_iter().collect();
        }
        let class = match gate.rival {
            Some(_) => Rc::new(Class::new(Family::Other, "mutex")),
            None => classes.entry(function.clone()).or_insert_with(|| Rc::new(class::classify(&function))).clone(),
        };
        Some(Node { function, class, inputs })
    };
    let mut nodes: Vec<Option<Node>> = design.all().map(&mut node).collect();
    let composites = composite::merge(&mut nodes);
    let (roles, digits, detectors) = roles::assign(design, &nodes, &composites, known);
    Structure { nodes, composites, roles, digits, detectors }
}
