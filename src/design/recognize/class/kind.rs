//! What recognition knows about a kind of gate.

use super::forms::{Clause, Product, clauses, products};
use crate::base::Set;
use crate::base::rules::{Function, Guard, Literal, PerEdge};

/// The families that matter for finding completion detectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// A buffer or an inverter.
    Wire,
    /// OR or NOR.
    Or,
    /// AND or NAND.
    And,
    CElement,
    Threshold,
    Other,
}

/// A kind of gate. All gates with the same function share one.
#[derive(Debug, PartialEq, Eq)]
pub struct Class {
    pub family: Family,
    /// What reports call it, such as `C-element with reset`.
    pub label: String,
    pub inverts: bool,
    /// The variables that set or reset it.
    pub controls: Vec<usize>,
    /// Whether it is a C-element that waits for every input on both edges.
    pub symmetric: bool,
    /// Each guard, less the controls, as an AND of ORs, if no variable is in two of those ORs.
    pub clauses: PerEdge<Option<Vec<Clause>>>,
    /// For each guard, less the controls, the literals without which it is false.
    pub needs: PerEdge<Vec<Literal>>,
}

impl Class {
    pub fn new(family: Family, label: impl Into<String>) -> Self {
        Self {
            family,
            label: label.into(),
            inverts: false,
            controls: Vec::new(),
            symmetric: false,
            clauses: Default::default(),
            needs: Default::default(),
        }
    }

    /// Fills in `clauses` and `needs` from the guards of `function`.
    pub fn with_guards(self, function: &Function) -> Self {
        let needs = |guard: &Guard| {
            let shared = |all: Product, next: Product| {
                all.into_iter()
                    .filter(|literal| next.contains(literal))
                    .collect()
            };
            products(guard)
                .and_then(|products| products.into_iter().reduce(shared))
                .unwrap_or_default()
        };
        let disjoint = |guard: &Guard| {
            let mut seen = Set::default();
            let clauses = clauses(function, guard)?;
            let is_disjoint = clauses
                .iter()
                .flatten()
                .all(|literal| seen.insert(literal.variable));
            is_disjoint.then_some(clauses)
        };
        Self {
            clauses: function.guards.each_ref().map(disjoint),
            needs: function.guards.each_ref().map(needs),
            ..self
        }
    }
}
