//! Leaves out the logic that cannot be simulated, because something behind it has no value.
//!
//! Such logic is often a counter of a testbench, or a spare gate. Leaving it out is harmless unless
//! it reaches a monitored net, so its error is kept, and raised when someone needs one of its nets.

use super::design::Omission;
use super::{Design, Driver, OmissionId};
use crate::base::{Diagnostic, Result, Set, TiVec, ti_vec};
use crate::rules::{Guard, Net, readers};

/// `refused` holds the nets that something without a rule form drives, by its error.
pub fn prune(design: &mut Design, refused: Vec<Omission>) {
    let mut omissions: TiVec<OmissionId, Omission> = refused.into();
    let is_refused: Set<Net> = omissions
        .iter()
        .flat_map(|omission| &omission.nets)
        .copied()
        .collect();
    let floats =
        |net: &Net| design.net(*net).driver == Driver::Nothing && !is_refused.contains(net);
    let mut causes = Vec::new();
    for (net, gate) in design
        .all()
        .zip(&design.rules)
        .filter_map(|(net, gate)| Some((net, gate.as_ref()?)))
    {
        match gate.inputs.iter().copied().find(floats) {
            Some(input) => causes.push((net, Some(input))),
            None if gate.function.undefined != Guard::Const(false) => causes.push((net, None)),
            None => {}
        }
    }
    if omissions.is_empty() && causes.is_empty() {
        return;
    }
    let readers = readers(&design.rules);
    let mut is_left_out = ti_vec![false; design.nets.len()];
    let mut downstream = |mut work: Vec<Net>| {
        let mut nets = Vec::new();
        while let Some(net) = work.pop() {
            if !std::mem::replace(&mut is_left_out[net], true) {
                nets.push(net);
                work.extend(&readers[net]);
            }
        }
        nets
    };
    omissions
        .iter_mut()
        .for_each(|omission| omission.nets = downstream(std::mem::take(&mut omission.nets)));
    for (gate, floating) in causes {
        let nets = downstream(vec![gate]);
        if !nets.is_empty() {
            // Looking for a similar name reads every name, so only the first few errors do it.
            let suggest = omissions.len() < crate::base::limits::WARNINGS_OF_A_KIND;
            let error = floating.map_or_else(
                || undefined(design, gate),
                |input| self::floating(design, gate, input, suggest),
            );
            omissions.push(Omission { error, nets });
        }
    }
    for (number, omission) in omissions.iter_enumerated() {
        for &net in &omission.nets {
            (design.rules[net], design.nets[net].driver) = (None, Driver::LeftOut(number));
        }
    }
    design.omissions = omissions;
}

fn floating(design: &Design, gate: Net, input: Net, suggest: bool) -> Diagnostic {
    let error = |what: &str| {
        Diagnostic::new(
            "floating-input",
            format!("the gate that drives `{}` reads {what}", design.name(gate)),
        )
        .at(design.net(gate).span)
    };
    let driven = design
        .nets
        .iter()
        .filter(|info| info.driver != Driver::Nothing)
        .map(|info| &info.name);
    match design.name(input) {
        "" => error("a pin that is not connected")
            .help("connect every pin that the cell's function uses"),
        name => error(&format!("`{name}`, which nothing drives")).suggest(
            name,
            driven.take(if suggest { usize::MAX } else { 0 }),
            "drive it, tie it to a constant, or make it an input",
        ),
    }
}

fn undefined(design: &Design, net: Net) -> Diagnostic {
    let gate = design.rules[net].iter();
    let names: Vec<&str> = gate
        .clone()
        .flat_map(|gate| &gate.inputs)
        .map(|&input| design.name(design.undelayed(input)))
        .collect();
    let row = (0..1 << names.len().min(20))
        .find(|&row| gate.clone().any(|gate| gate.function.undefined.holds(row)));
    let inputs = crate::rules::assignment(&names, row.unwrap_or_default());
    Diagnostic::new(
        "undefined-output",
        format!("the model makes `{}` x when {inputs}", design.name(net)),
    )
    .at(design.net(net).span)
    .help("give the model a value for every binary input, or describe the cell in a YAML library")
}

impl Design {
    /// The error that keeps `net` from being simulated, if it is left out.
    pub fn check_kept(&self, net: Net) -> Result<()> {
        match self.net(net).driver {
            Driver::LeftOut(number) => Err(self.omissions[number].error.clone()),
            _ => Ok(()),
        }
    }
}
