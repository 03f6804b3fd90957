//! The path delays of `specify` blocks, which become the arcs of a cell.

use super::Elaborator;
use super::logic::{Bit, WiredFunction};
use crate::base::rules::{PerEdge, Trit};
use crate::base::{Diagnostic, Femtos, Result};
use crate::design::netlist::Wire;
use crate::read::hdl::{self, Definition, Edge, Expr, Kind, no_rule_form};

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
    Logic(WiredFunction),
}

impl Elaborator<'_> {
    /// The condition of a path. One that cannot be evaluated is X, as it may hold at any time. The
    /// `conditional-arc` warning says so if it matters.
    pub fn path_condition(&mut self, condition: &Expr) -> Condition {
        let logic = self.truth(condition).and_then(|bit| match bit {
            Bit::Const(value) => Ok(Condition::Constant(value)),
            _ => self.logic.gate(bit, None).map(Condition::Logic),
        });
        logic.unwrap_or(Condition::Constant(Trit::X))
    }

    /// Records a path delay for each pair of bits that `path` covers.
    pub fn path(&mut self, path: &hdl::Path) -> Result<()> {
        let mut wires = |ends: &[Expr]| -> Result<Vec<Wire>> {
            let each = ends.iter().map(|end| self.target(end));
            Ok(each.collect::<Result<Vec<_>>>()?.concat())
        };
        let inputs = wires(&path.from)?;
        let outputs = wires(&path.to)?;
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

    /// Drops the path delays so far, and says whether any of them was above zero.
    fn discard_paths(&mut self) -> bool {
        let paths = std::mem::take(&mut self.paths);
        let mut delays = paths.iter().flat_map(|path| path.delay).flatten();
        delays.any(Femtos::is_positive)
    }

    /// An error if the top module has path delays. It is never a cell, so they would be lost.
    pub fn refuse_paths_of_top(&mut self, definition: &Definition) -> Result<()> {
        if !self.discard_paths() {
            return Ok(());
        }
        let name = &definition.name;
        let message =
            format!("`{name}` is the top module, and path delays on the top module are not read");
        let help = format!("instantiate `{name}` in a wrapper module, and make that the top");
        Err(Diagnostic::new("no-rule-form", message)
            .at(definition.span)
            .help(help))
    }

    /// An error if a module that is flattened has path delays. Only a cell has arcs, so they would
    /// be lost.
    pub fn refuse_paths(&mut self, definition: &Definition) -> Result<()> {
        if !self.discard_paths() {
            return Ok(());
        }
        let what = format!(
            "`{}`, which has path delays but is not one gate for each output,",
            definition.name
        );
        Err(no_rule_form(&what).at(definition.span))
    }
}
