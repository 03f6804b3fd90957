//! Leaves out the logic that cannot be simulated, because something behind it has no value.
//!
//! Such logic is often a counter of a testbench, or a spare gate. Leaving it out is harmless unless
//! it reaches a monitored net, so its error is kept, and raised when someone needs one of its nets.

use super::design::Omission;
use super::{Design, Driver, NetInfo, OmissionId};
use crate::base::rules::{Guard, Net, readers};
use crate::base::{Diagnostic, Result, Set, TiVec, ti_vec};

/// Why a gate cannot be simulated.
enum Flaw {
    /// It reads this net, which nothing drives.
    Floating(Net),
    /// Its model gives x for some binary inputs.
    Undefined,
}

/// Leaves out the `refused` nets, the gates with an input that nothing drives, and those whose
/// model may give x, each with all the logic that it reaches.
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
    for (net, gate) in design.rules.iter_enumerated() {
        let Some(gate) = gate else { continue };
        if let Some(input) = gate.inputs.iter().copied().find(floats) {
            causes.push((net, Flaw::Floating(input)));
        } else if gate.function.undefined != Guard::Const(false) {
            causes.push((net, Flaw::Undefined));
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
    for omission in &mut omissions {
        omission.nets = downstream(std::mem::take(&mut omission.nets));
    }
    for (gate, flaw) in causes {
        let nets = downstream(vec![gate]);
        if !nets.is_empty() {
            // Looking for a similar name reads every name, so only the first few errors do it.
            let is_early = omissions.len() < crate::base::limits::WARNINGS_OF_A_KIND;
            let candidates = if is_early { &design.nets.raw[..] } else { &[] };
            let error = match flaw {
                Flaw::Floating(input) => floating(design, gate, input, candidates),
                Flaw::Undefined => undefined(design, gate),
            };
            omissions.push(Omission { error, nets });
        }
    }
    for (number, omission) in omissions.iter_enumerated() {
        for &net in &omission.nets {
            design.rules[net] = None;
            design.nets[net].driver = Driver::LeftOut(number);
        }
    }
    design.omissions = omissions;
}

/// The error for a gate whose `input` nothing drives. It suggests a similar name among
/// `candidates`.
fn floating(design: &Design, gate: Net, input: Net, candidates: &[NetInfo]) -> Diagnostic {
    let error = |what: &str| {
        Diagnostic::new(
            "floating-input",
            format!("the gate that drives `{}` reads {what}", design.name(gate)),
        )
        .at(design.net(gate).span)
    };
    let driven = candidates
        .iter()
        .filter(|info| info.driver != Driver::Nothing)
        .map(|info| &info.name);
    match design.name(input) {
        "" => error("a pin that is not connected")
            .help("connect every pin that the cell's function uses"),
        name => error(&format!("`{name}`, which nothing drives")).suggest(
            name,
            driven,
            "drive it, tie it to a constant, or make it an input",
        ),
    }
}

/// The error for a gate whose model gives x, with inputs for which it does.
fn undefined(design: &Design, net: Net) -> Diagnostic {
    let gate = design.rules[net].iter();
    let names: Vec<&str> = gate
        .clone()
        .flat_map(|gate| &gate.inputs)
        .map(|&input| design.name(design.undelayed(input)))
        .collect();
    let row = (0..1 << names.len().min(20))
        .find(|&row| gate.clone().any(|gate| gate.function.undefined.holds(row)));
    let inputs = crate::base::rules::assignment(&names, row.unwrap_or_default());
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
