//! The path delays of `specify` blocks, which become the arcs of a cell.

use super::Elaborator;
use super::logic::Bit;
use crate::base::{Diagnostic, Femtos, Result};
use crate::hdl::{self, Definition, Edge, Expr, Kind, no_rule_form};
use crate::netlist::Wire;
use crate::rules::{Function, PerEdge, Trit};
use std::sync::Arc;

/// A path delay between two port wires.
pub struct Path {
    /// `None` for `ifnone`.
    pub condition: Option<Condition>,
    pub from: Wire,
    pub edge: Option<Edge>,
    pub to: Wire,
    pub delay: PerEdge<Option<Femtos>>,
}

/// When a path counts.
#[derive(Clone)]
pub enum Condition {
    Constant(Trit),
    Logic(Arc<Function>, Vec<Wire>),
}

impl Elaborator<'_> {
    /// A condition that cannot be evaluated may hold at any time, which `conditional-arc` reports if it matters.
    pub fn path_condition(&mut self, condition: &Expr) -> Condition {
        let logic = self.truth(condition).and_then(|bit| match bit {
            Bit::Const(value) => Ok(Condition::Constant(value)),
            _ => self
                .logic
                .gate(bit, None)
                .map(|(function, wires)| Condition::Logic(function, wires)),
        });
        logic.unwrap_or(Condition::Constant(Trit::X))
    }

    /// Records a path delay for each pair of bits that `path` covers.
    pub fn path(&mut self, path: &hdl::Path) -> Result<()> {
        let mut wires = |ends: &[Expr]| {
            Ok::<_, Diagnostic>(
                ends.iter()
                    .map(|end| self.target(end))
                    .collect::<Result<Vec<_>>>()?
                    .concat(),
            )
        };
        let (inputs, outputs) = (wires(&path.from)?, wires(&path.to)?);
        // IEEE 1364 takes a negative path delay for zero.
        let mut values = path.delay.clone();
        for value in &mut values {
            if self.as_real(value)? < 0.0 {
                value.kind = Kind::Int(0);
            }
        }
        let delay = self.delays(&values)?;
        self.logic.spend(inputs.len() * outputs.len())?;
        let condition = path
            .condition
            .as_ref()
            .map(|condition| self.path_condition(condition));
        // Simulators take lists and unequal widths beside `=>` as if it were `*>`.
        let is_parallel = !path.full
            && path.from.len() == 1
            && path.to.len() == 1
            && inputs.len() == outputs.len();
        for (place, &from) in inputs.iter().enumerate() {
            let reached = outputs
                .iter()
                .enumerate()
                .filter(|(other, _)| !is_parallel || *other == place);
            self.paths.extend(reached.map(|(_, &to)| Path {
                condition: condition.clone(),
                from,
                edge: path.edge,
                to,
                delay,
            }));
        }
        Ok(())
    }

    /// Path delays belong to cells. On a module of several gates they would be lost.
    pub fn refuse_paths(&mut self, definition: &Definition) -> Result<()> {
        match std::mem::take(&mut self.paths)
            .iter()
            .any(|path| path.delay.iter().any(|delay| *delay > Some(Femtos::ZERO)))
        {
            true => Err(no_rule_form(&format!(
                "`{}`, which has path delays but is not one gate for each output,",
                definition.name
            ))
            .at(definition.span)),
            false => Ok(()),
        }
    }
}
