//! The values before time 0.

use super::Circuit;
use crate::base::Map;
use crate::base::rules::{Net, NetLevel, PerNet, Trit};

/// What is given about the values before time 0. [`settle`] works out the rest.
#[derive(Clone, Default)]
pub struct Start {
    /// Nets that have a value and keep it while the others settle. A later entry wins.
    pub pinned: Vec<NetLevel>,
    /// The value of state-holding nets that settling leaves at X.
    pub default: Option<bool>,
    /// The outputs of loops of combinational gates, which hold state as well.
    pub loops: Vec<Net>,
}

/// The value of every net before time 0. Inputs start at 0 and gates at X, unless they are pinned.
/// Gates then follow their true guards, in no time.
pub fn settle(circuit: &Circuit, start: &Start) -> PerNet<Trit> {
    let unsettled = |net| {
        if circuit.is_driven(net) {
            Trit::X
        } else {
            Trit::Zero
        }
    };
    let mut values: PerNet<Trit> = circuit.nets().map(unsettled).collect();
    for pin in &start.pinned {
        values[pin.net] = pin.level.into();
    }
    follow_guards(circuit, &mut values);
    if let Some(default) = start.default {
        let with_state = circuit.nets().filter(|&net| circuit.holds_state(net));
        for net in with_state.chain(start.loops.iter().copied()) {
            if values[net] == Trit::X {
                values[net] = default.into();
            }
        }
        follow_guards(circuit, &mut values);
    }
    values
}

/// The gates that one input decides by itself, whatever the other inputs and the state are.
pub fn forced_by(circuit: &Circuit, input: Net, level: bool) -> Vec<Net> {
    let mut values = Map::from_iter([(input, Trit::from(level))]);
    let mut work = vec![input];
    let mut forced = Vec::new();
    while let Some(net) = work.pop() {
        for gate in circuit.readers(net).iter().map(|reader| reader.gate) {
            if !values.contains_key(&gate)
                && let Some(value) = circuit
                    .guards(gate, |net| values.get(&net).copied().unwrap_or(Trit::X))
                    .drive()
            {
                values.insert(gate, value.into());
                work.push(gate);
                forced.push(gate);
            }
        }
    }
    forced
}

/// Gives each gate at X the value that a true guard drives. A true guard stays true as other nets
/// leave X, so each net changes at most once.
fn follow_guards(circuit: &Circuit, values: &mut PerNet<Trit>) {
    let mut work: Vec<Net> = circuit.nets().rev().collect();
    while let Some(net) = work.pop() {
        if values[net] == Trit::X
            && let Some(value) = circuit.guards(net, |input| values[input]).drive()
        {
            values[net] = value.into();
            work.extend(circuit.readers(net).iter().map(|reader| reader.gate));
        }
    }
}
