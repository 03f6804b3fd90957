//! The inputs that may be resets.

use crate::hdl::Hint;
use crate::rules::Net;
use crate::setup::resets::{Reset, forcing_level, level_by_name, likely_level, unknown_with};
use crate::setup::script::{self, Step};
use crate::setup::{Binder, Plan};

/// The resets that names or the design's own testbench point out. `bare` is the plan with none.
pub fn evident(binder: &Binder, bare: &Plan) -> Vec<Reset> {
    let idle = binder
        .design
        .ports
        .iter()
        .filter(|port| port.input && bare.idle.contains(&port.net));
    let named = idle.filter_map(|port| {
        let by_name =
            level_by_name(&port.name).or((port.hint == Some(Hint::Reset)).then_some(true))?;
        Some(Reset {
            net: port.net,
            active: likely_level(binder.circuit, port.net, by_name),
        })
    });
    named.chain(scripted(binder, bare)).collect()
}

/// The variables that an `initial` block asserts once and then releases, if they act as resets.
fn scripted(binder: &Binder, bare: &Plan) -> Vec<Reset> {
    let (design, circuit) = (binder.design, binder.circuit);
    let mut waves = script::waveforms(design);
    waves.retain(|net, wave| wave.len() > 1 && bare.scripted.contains(net));
    let mut found = Vec::new();
    for (&net, wave) in waves.iter().filter(|(_, wave)| wave.len() <= 3) {
        let Step {
            time: release,
            level: released,
        } = wave[wave.len() - 1];
        let is_first = waves
            .iter()
            .all(|(&other, wave)| other == net || wave[1].time >= release);
        let clears = || {
            is_first && unknown_with(circuit, net, !released) < unknown_with(circuit, net, released)
        };
        let is_named = level_by_name(design.name(net)).is_some();
        if is_named || forcing_level(circuit, binder.graph, net) == Some(!released) || clears() {
            found.push((
                (!is_named, release),
                Reset {
                    net,
                    active: !released,
                },
            ));
        }
    }
    // A later edge stays a timed input, unless its name says that it is a reset.
    let first = found.iter().map(|found| found.0).min();
    found
        .into_iter()
        .filter(|(rank, _)| !rank.0 || Some(*rank) == first)
        .map(|found| found.1)
        .collect()
}

/// The idle inputs that set or clear state-holding gates by themselves.
pub fn forcing(binder: &Binder, bare: &Plan) -> Vec<Reset> {
    let reset = |&net: &Net| {
        Some(Reset {
            net,
            active: forcing_level(binder.circuit, binder.graph, net)?,
        })
    };
    bare.idle.iter().filter_map(reset).collect()
}

/// Each idle input that is no bit of a bus and that leaves fewer nets unknown at one level, as a reset.
/// It may only gate the enables of latches.
pub fn single_wires(binder: &Binder, bare: &Plan) -> Vec<Reset> {
    const MOST: usize = 12;
    let is_single = |&&net: &&Net| {
        crate::netlist::split_index(binder.design.name(net)).is_none() || bare.idle.len() <= MOST
    };
    let wires = bare.idle.iter().filter(is_single).take(MOST);
    let clears = |reset: &Reset| {
        unknown_with(binder.circuit, reset.net, reset.active)
            < unknown_with(binder.circuit, reset.net, !reset.active)
    };
    wires
        .map(|&net| Reset {
            net,
            active: likely_level(binder.circuit, net, true),
        })
        .filter(clears)
        .collect()
}
