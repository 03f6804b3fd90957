//! The gates that have no delay and cannot be folded away. Two kinds need none: an output of a cell
//! that is connected to nothing, and state that shows only through buffers and inverters.

use super::design::Omission;
use super::{Design, Driver, GateId, Netlist};
use crate::base::{Context, Diagnostic, Femtos, Map, Result, Set, count, some_of};
use crate::rules::{Function, Gate, Guard, Net, PerNet, readers};
use std::sync::Arc;

/// Why a gate needs a delay that it does not have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lack {
    OneEdge,
    /// The SDF or a library should have stated one.
    Unstated,
    /// The Verilog says that it takes no time, but it holds state.
    InstantState,
}

/// `untimed` has places in `netlist.gates`. Returns the named outputs that are left out.
pub fn resolve(
    design: &mut Design,
    netlist: &Netlist,
    untimed: &[(GateId, Lack)],
    context: &mut Context,
) -> Result<Vec<Omission>> {
    if untimed.is_empty() {
        return Ok(Vec::new());
    }
    let (readers, ports) = (
        readers(&design.rules),
        design.ports.iter().map(|port| port.net).collect(),
    );
    let (uses, mut omissions, mut cells) = (Uses { readers, ports }, Vec::new(), Vec::new());
    let mut heirs = Map::<Net, Vec<(Net, bool)>>::default();
    for &(index, lack) in untimed {
        let (gate, instance) = (
            &netlist.gates[index],
            netlist.instance_of(&netlist.gates[index]),
        );
        let net = design.net_on_pin(gate.output);
        let is_open = uses.readers[net].is_empty() && !uses.ports.contains(&net);
        if is_open && instance.pins.is_some() {
            if !design.name(net).is_empty() {
                omissions.push(Omission {
                    error: missing(design.name(net), netlist, gate, lack),
                    nets: vec![net],
                });
            }
            remove(design, net);
        } else if let Some((shown, between)) = uses
            .buffers(design, net)
            .filter(|_| lack == Lack::InstantState)
        {
            shown
                .iter()
                .for_each(|&(heir, inverted)| inherit(design, heir, net, inverted));
            between.into_iter().for_each(|net| remove(design, net));
            heirs.insert(net, shown);
            cells.extend(instance.pins.as_ref().map(|_| instance));
        } else {
            return Err(missing(design.name(net), netlist, gate, lack));
        }
    }
    let passed_on = |&(net, value): &(Net, bool)| {
        heirs
            .get(&net)
            .into_iter()
            .flatten()
            .map(move |&(heir, inverted)| (heir, value != inverted))
    };
    // A buffer's own start value comes later, and so wins.
    design.starts = design
        .starts
        .iter()
        .flat_map(passed_on)
        .chain(design.starts.iter().copied())
        .collect();
    if let Some(first) = cells.first() {
        let names = some_of(cells.iter().map(|instance| &instance.cell));
        let message = format!(
            "{} with state and no delay merged with the buffers and inverters that read them: {names}",
            count(cells.len(), "cell")
        );
        let help = "give these cells their delays in a YAML library or in SDF";
        context.warn(
            Diagnostic::new("folded-cell", message)
                .at(first.span)
                .help(help),
        );
    }
    Ok(omissions)
}

struct Uses {
    readers: PerNet<Vec<Net>>,
    ports: Set<Net>,
}

/// Nets, each with whether it shows the state inverted.
type Heirs = Vec<(Net, bool)>;

impl Uses {
    /// The buffers and inverters with a delay that show `state`, and the nets without one on the way
    /// to them, `state` among them. `None` if anything else reads one of those.
    fn buffers(&self, design: &Design, state: Net) -> Option<(Heirs, Vec<Net>)> {
        let (mut shown, mut between, mut work) = (Vec::new(), Vec::new(), vec![(state, false)]);
        while let Some((net, inverted)) = work.pop() {
            if self.ports.contains(&net) {
                return None;
            }
            between.push(net);
            for &reader in &self.readers[net] {
                let is_own =
                    matches!(design.net(reader).driver, Driver::Gate(_)) && reader != state;
                let gate = design.rules[reader].as_ref().filter(|_| is_own)?;
                let inverted = inverted != inverts(gate)?;
                if gate.delay == [Femtos::ZERO; 2] {
                    work.push((reader, inverted))
                } else {
                    shown.push((reader, inverted))
                }
            }
        }
        (!shown.is_empty()).then_some((shown, between))
    }
}

/// `None` for a gate that is neither a buffer nor an inverter.
fn inverts(gate: &Gate) -> Option<bool> {
    let is =
        |&inverts: &bool| gate.function.guards == [Guard::Is(0, inverts), Guard::Is(0, !inverts)];
    [false, true]
        .into_iter()
        .find(is)
        .filter(|_| gate.inputs.len() == 1)
}

/// Makes the buffer or inverter `heir` hold the state itself, with the delays that it has.
fn inherit(design: &mut Design, heir: Net, state: Net, inverted: bool) {
    let (Some(held), Some(gate)) = (design.rules[state].clone(), &mut design.rules[heir]) else {
        return;
    };
    let mut function = Function::clone(&held.function);
    function.guards.rotate_left(inverted.into());
    (gate.function, gate.inputs) = (Arc::new(function), held.inputs);
}

fn remove(design: &mut Design, net: Net) {
    (design.rules[net], design.nets[net].driver) = (None, Driver::Folded);
}

fn missing(net: &str, netlist: &Netlist, gate: &super::Gate, lack: Lack) -> Diagnostic {
    let instance = netlist.instance_of(gate);
    let why = match lack {
        Lack::OneEdge => "for one of its edges",
        _ if gate.model.function.holds_state => "and holds state, so it cannot be folded away",
        _ => "while other gates have one",
    };
    let net = if net.is_empty() { "(unnamed)" } else { net };
    let help = match &*instance.cell {
        "" => "give it a delay, as in `assign #2`, or `after 2` in a rule file".into(),
        cell => format!(
            "give it one with `#`, in SDF, or in a YAML library: `cells: {{{cell}: {{delay: 2}}}}`"
        ),
    };
    Diagnostic::new(
        "missing-delay",
        format!("the gate that drives `{net}` has no delay above zero {why}"),
    )
    .at(instance.span)
    .help(help)
}
