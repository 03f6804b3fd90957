//! The hidden buffers in front of a gate's pins. They carry the delay of a wire, and the time by
//! which an arc is slower than its gate.
//!
//! The delay that all arcs from a pin share is one buffer on that pin. An arc that is slower still,
//! to only one edge of the output, gets a late copy of the pin as a further input of the gate. Only
//! the guard of that edge waits for the copy.

use super::timing::PinTiming;
use super::{Design, Driver, NetInfo};
use crate::base::Femtos;
use crate::base::rules::{Function, Gate, Guard, Net, PerEdge};
use crate::read::hdl::Edge;
use std::sync::Arc;

/// Adds hidden buffers to a design.
pub struct Buffers {
    function: Arc<Function>,
    /// The smallest delay in the design, for the edges of a buffer that no reader waits for.
    smallest: Femtos,
}

impl Buffers {
    pub fn new(smallest: Femtos) -> Self {
        Self {
            function: Arc::new(Function::buffer()),
            smallest,
        }
    }

    /// Puts the delays of `pins` in front of `gate`, which drives `output`. `name` gives a pin's
    /// name.
    pub fn delay_pins(
        &self,
        design: &mut Design,
        output: Net,
        gate: &mut Gate,
        pins: &[PinTiming],
        name: impl Fn(usize) -> String,
    ) {
        // Recognition looks at the gate as the designer drew it, so that is kept.
        let drawn = gate.clone();
        // `late[output_edge][pin][pin_edge]` is the input of the gate that has that arc's late
        // copy.
        let mut late = Edge::BOTH.map(|_| vec![[None; 2]; pins.len()]);
        for (pin, timing) in pins
            .iter()
            .enumerate()
            .filter(|(_, timing)| **timing != PinTiming::default())
        {
            let net = gate.inputs[pin];
            if matches!(
                design.net(net).driver,
                Driver::Constant(_) | Driver::Nothing
            ) {
                continue;
            }
            let name = format!("{}<{}", design.name(output), name(pin));
            if timing.delay != [Femtos::ZERO; 2] {
                gate.inputs[pin] = self.delay_pin(design, name.clone(), net, output, timing.delay);
            }
            for (pin_edge, output_edge) in Edge::pairs() {
                if timing.further[pin_edge][output_edge] > Femtos::ZERO {
                    // The copy reads the net itself, because the pin's buffer may end in logic with
                    // no delay, which is no net. So it takes the shared delay as well as the
                    // further one.
                    let mut delay = timing.delay.map(|delay| self.above_zero(delay));
                    delay[pin_edge] =
                        timing.delay[pin_edge] + timing.further[pin_edge][output_edge];
                    late[output_edge][pin][pin_edge] = Some(gate.inputs.len());
                    gate.inputs.push(self.add(
                        design,
                        format!("{name}{}", ['-', '+'][pin_edge]),
                        net,
                        output,
                        delay,
                    ));
                }
            }
        }
        if gate.inputs.len() > drawn.inputs.len() {
            // While a copy lags behind its pin, neither guard is true. The function keeps its
            // `holds_state` all the same, so that a plain gate is not taken for one with state.
            let guards =
                Edge::BOTH.map(|edge| wait_for_copies(&drawn.function.guards[edge], &late[edge]));
            gate.function = Arc::new(Function {
                arity: gate.inputs.len(),
                guards,
                ..(*drawn.function).clone()
            });
            design.unfolded.insert(output, drawn);
        }
    }

    fn above_zero(&self, delay: Femtos) -> Femtos {
        if delay == Femtos::ZERO {
            self.smallest
        } else {
            delay
        }
    }

    /// A rule needs a delay on both edges. Where one edge has none, the pin sees the net beside its
    /// delayed copy: their OR rises at once and falls late, and their AND does the opposite.
    fn delay_pin(
        &self,
        design: &mut Design,
        name: String,
        net: Net,
        reader: Net,
        delay: PerEdge<Femtos>,
    ) -> Net {
        let delayed = self.add(
            design,
            name,
            net,
            reader,
            delay.map(|delay| self.above_zero(delay)),
        );
        let pair = [0, 1].map(Guard::var);
        let guard = match delay {
            [_, Femtos::ZERO] => Guard::any(pair),
            [Femtos::ZERO, _] => Guard::all(pair),
            _ => return delayed,
        };
        let function = Arc::new(Function::combinational(2, guard));
        let gate = Gate {
            function,
            inputs: vec![net, delayed],
            delay: [Femtos::ZERO; 2],
            rivals: Vec::new(),
        };
        add_hidden(design, String::new(), net, reader, gate)
    }

    /// Adds a buffer that delays `net` on its way to the gate of `reader`.
    pub fn add(
        &self,
        design: &mut Design,
        name: String,
        net: Net,
        reader: Net,
        delay: PerEdge<Femtos>,
    ) -> Net {
        let gate = Gate {
            function: self.function.clone(),
            inputs: vec![net],
            delay,
            rivals: Vec::new(),
        };
        add_hidden(design, name, net, reader, gate)
    }
}

/// Adds a hidden net with `gate` as its driver, on the way from `net` to the gate of `reader`.
fn add_hidden(design: &mut Design, name: String, net: Net, reader: Net, gate: Gate) -> Net {
    let span = design.net(reader).span;
    design.nets.push(NetInfo {
        name,
        driver: Driver::Delay { net, reader },
        span,
        hidden: true,
        read: true,
    });
    design.rules.push_and_get_key(Some(gate))
}

/// `guard`, in which a pin counts as having a level only once its copy for that level has it too.
/// That only makes a guard true less often, so the gate's two guards still exclude each other.
fn wait_for_copies(guard: &Guard, copies: &[PerEdge<Option<usize>>]) -> Guard {
    let each = |parts: &[Guard]| {
        parts
            .iter()
            .map(|part| wait_for_copies(part, copies))
            .collect::<Vec<_>>()
    };
    match guard {
        Guard::Const(_) => guard.clone(),
        &Guard::Is(pin, level) => Guard::all(
            [Some(pin), copies[pin][Edge::to(level)]]
                .into_iter()
                .flatten()
                .map(|v| Guard::Is(v, level)),
        ),
        Guard::And(parts) => Guard::all(each(parts)),
        Guard::Or(parts) => Guard::any(each(parts)),
        Guard::Xor(pair) => Guard::any([true, false].map(|first| {
            Guard::all(each(&[
                pair[0].clone().equals(first),
                pair[1].clone().equals(!first),
            ]))
        })),
    }
}
