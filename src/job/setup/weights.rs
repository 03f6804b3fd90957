//! The `weights` and `rates` keys: how often each net is struck.

use super::Setup;
use super::values::misfit;
use crate::base::rules::{Net, PerNet};
use crate::base::yaml::{Node, Value};
use crate::base::{Context, Diagnostic, Result, matcher, ti_vec};
use crate::design::netlist::Design;
use crate::fault::{Weighting, Weights};

fn weight(node: &Node) -> Result<f64> {
    node.number("a number")
        .ok()
        .filter(|weight| (0.0..1e30).contains(weight))
        .ok_or_else(|| node.expected("a number that is not negative"))
}

impl Setup {
    /// Reads whichever of the two keys is given. A net's own entry overrules its cell's, and a
    /// later entry an earlier one.
    pub fn weights(
        &self,
        design: &Design,
        victims: &[Net],
        context: &mut Context,
    ) -> Result<Option<Weights>> {
        let (node, are_rates) = match (self.get("weights"), self.get("rates")) {
            (None, None) => return Ok(None),
            (Some(_), Some(rates)) => {
                return Err(misfit(
                    rates,
                    "both `weights` and `rates` are given".into(),
                    "keep one: rates are weights too",
                ));
            }
            (Some(node), None) => (node, false),
            (None, Some(node)) => (node, true),
        };
        let uniform = Node::map_of([("default", node.clone())]);
        let is_map = matches!(node.value, Value::Map(_));
        let map = if is_map { node } else { &uniform };
        let keys = map.fields(&["default", "cells", "nets"])?;
        let unstated = (!are_rates).then_some(1.0);
        let default = keys.read("default", weight)?.or(unstated);
        let mut all: PerNet<Option<f64>> = ti_vec![default; design.nets.len()];
        let cell = |net: Net| design.instance(net).map(|instance| &*instance.cell);
        for (pattern, value) in keys.read("cells", Node::entries)?.unwrap_or_default() {
            let (name, value) = (pattern.text()?, weight(value)?);
            let matches = matcher(name);
            let mut is_used = false;
            for net in design.all().filter(|&net| cell(net).is_some_and(&matches)) {
                all[net] = Some(value);
                is_used = true;
            }
            if !is_used {
                // One table of rates often serves several designs.
                let warning =
                    Diagnostic::new("unused-weight", format!("the design has no cell `{name}`"))
                        .at(pattern.span);
                context.warn(warning.suggest(
                    name,
                    design.all().filter_map(cell),
                    "`qdiscope inspect` lists the cells",
                ));
            }
        }
        for (pattern, value) in keys.read("nets", Node::entries)?.unwrap_or_default() {
            let value = weight(value)?;
            for net in pattern.read(|pattern| design.matching(pattern))? {
                all[net] = Some(value);
            }
        }
        let rate = |&net: &Net| {
            all[net].ok_or_else(|| {
                misfit(
                    node,
                    format!("`{}` has no strike rate", design.name(net)),
                    "add `default:`, which may be 0",
                )
            })
        };
        let values = victims.iter().map(rate).collect::<Result<Vec<f64>>>()?;
        if values.iter().all(|&value| value == 0.0) {
            return Err(misfit(
                node,
                "every victim has a weight of zero".into(),
                "give some net a weight above zero",
            ));
        }
        let weighting = if are_rates {
            Weighting::Rates
        } else {
            Weighting::Weights
        };
        Ok(Some(Weights { values, weighting }))
    }
}
