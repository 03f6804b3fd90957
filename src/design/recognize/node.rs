//! One gate, as recognition sees it.

use super::class::Class;
use crate::base::rules::{Function, Literal, Net, NetLevel};
use std::sync::Arc;

/// A gate or a composite, with its class and the net on each variable of its function.
#[derive(Clone)]
pub struct Node {
    pub function: Arc<Function>,
    pub class: Arc<Class>,
    pub inputs: Vec<Net>,
}

impl Node {
    /// Its inputs, less those that set or reset it.
    pub fn data(&self) -> impl Iterator<Item = Net> + Clone {
        self.inputs
            .iter()
            .enumerate()
            .filter(|(pin, _)| !self.class.controls.contains(pin))
            .map(|(_, &net)| net)
    }

    /// The inputs that set or reset it.
    pub fn controls(&self) -> impl Iterator<Item = Net> {
        self.class.controls.iter().map(|&pin| self.inputs[pin])
    }

    /// The inputs without which it cannot go to `level`.
    pub fn needs(&self, level: bool) -> impl Iterator<Item = NetLevel> {
        let needs = &self.class.needs[usize::from(level)];
        needs.iter().map(|literal| self.on_net(literal))
    }

    /// A literal of its function, as a condition on the net at that pin.
    pub fn on_net(&self, literal: &Literal) -> NetLevel {
        NetLevel {
            net: self.inputs[literal.variable],
            level: literal.value,
        }
    }
}
