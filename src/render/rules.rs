//! A design's production rules: for reading, or as a flat ACT file that reads back the same.

use crate::base::rules::{Gate, Guard, Net};
use crate::base::table::table;
use crate::base::{Femtos, Sources, Unit};
use crate::design::netlist::{Design, Driver};
use crate::read::prs::{note, quote};

fn gates(design: &Design) -> Vec<(Net, &Gate)> {
    let mut gates: Vec<_> = design
        .all()
        .zip(&design.rules)
        .filter_map(|(net, gate)| Some((net, gate.as_ref()?)))
        .collect();
    gates.sort_by_key(|(net, _)| design.name(*net));
    gates
}

/// A gate's rules, pull-up first: each one's guard, sign and delay.
fn rules(gate: &Gate) -> impl Iterator<Item = (&Guard, char, Femtos)> {
    [1, 0]
        .into_iter()
        .map(|edge| {
            (
                &gate.function.guards[edge],
                ['-', '+'][edge],
                gate.delay[edge],
            )
        })
        .filter(|rule| *rule.0 != Guard::Const(false))
}

pub fn text(design: &Design, unit: Unit, sources: &Sources) -> String {
    let rows = gates(design).into_iter().flat_map(|(net, gate)| {
        rules(gate).map(move |(guard, sign, delay)| {
            let guard = guard.text(&|pin| design.name(gate.inputs[pin]).into());
            let source = design
                .net(net)
                .span
                .map(|span| sources.place(span))
                .unwrap_or_default();
            vec![
                format!("{guard} -> {}{sign}", design.name(net)),
                unit.number(delay).to_string(),
                design.gate_name(net),
                source,
            ]
        })
    });
    table(
        &["rule", &format!(">delay ({unit})"), "gate", "source"],
        rows,
    )
}

/// Delays are whole numbers, as prsim needs, of the largest power of ten up to `unit` that allows
/// it.
pub fn act(design: &Design, unit: Unit, sources: &Sources) -> String {
    let gates = gates(design);
    let delays = gates.iter().flat_map(|(_, gate)| gate.delay);
    let step = Unit::dividing(delays.chain([unit.0]));
    let ports = |input: bool| {
        design
            .ports
            .iter()
            .filter(move |port| port.input == input && design.has_value(port.net))
            .map(|port| port.name.as_str())
    };
    let starts = |value: bool| {
        design
            .starts
            .iter()
            .filter(move |start| start.level == value && design.has_value(start.net))
            .map(|start| design.name(start.net))
    };
    let mut text = [
        note("top", [&*design.top]),
        note("time_unit", [step.to_string().as_str()]),
        note("input", ports(true)),
        note("output", ports(false)),
        note("high", starts(true)),
        note("low", starts(false)),
        note(
            "hidden",
            gates
                .iter()
                .map(|gate| design.net(gate.0))
                .filter(|net| net.hidden)
                .map(|net| net.name.as_str()),
        ),
    ]
    .concat();
    for port in &design.ports {
        text += &match design.net(port.net).driver {
            Driver::Constant(value) => {
                format!(
                    "= {} {}\n",
                    if value { "\"Vdd\"" } else { "\"GND\"" },
                    quote(&port.name)
                )
            }
            _ if port.name != design.name(port.net) => {
                format!("= {} {}\n", quote(design.name(port.net)), quote(&port.name))
            }
            _ => continue,
        };
    }
    for (net, gate) in gates {
        let name = quote(design.name(net));
        let source = design
            .net(net)
            .span
            .map(|span| sources.place(span))
            .unwrap_or_default();
        text += &format!(
            "\n/* {} */\n",
            format!("{} {source}", design.gate_name(net))
                .trim()
                .replace("*/", "* /")
                .replace("qdiscope:", "qdiscope :")
        );
        for (guard, sign, delay) in rules(gate) {
            let guard = if *guard == Guard::Const(true) {
                "\"Vdd\"".into()
            } else {
                guard.text(&|pin| quote(design.name(gate.inputs[pin])))
            };
            text += &format!("after {} {guard} -> {name}{sign}\n", delay.steps_of(step.0));
        }
        for rival in gate.rivals.iter().filter(|rival| !rival.wins_ties) {
            let directive = if rival.granted {
                "mk_exclhi"
            } else {
                "mk_excllo"
            };
            text += &format!("{directive}({name}, {})\n", quote(design.name(rival.net)));
        }
    }
    text
}
