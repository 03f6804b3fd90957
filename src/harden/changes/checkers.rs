//! Checkers: an alarm output that is high while two rails of some digit are valid together.

use crate::base::rules::{Drive, Net};
use crate::harden::sketch::{Blueprint, Place, Port, Purpose, Signal, Sketch, Stock};
use crate::read::hdl::Direction;
use crate::read::verilog::identifier;
use std::collections::VecDeque;

/// The rails of a digit.
#[derive(Clone, PartialEq, Eq)]
pub struct Digit {
    pub rails: Vec<Net>,
    /// The level that only one rail has at a time.
    pub valid: bool,
}

/// A signal, and the level at which it says that something is so.
type Claim = (Signal, bool);

/// Adds checkers on the `digits`, with their alarm on a new port called `name`. `None` if the stock lacks the gates.
pub fn watch(sketch: &Sketch, digits: &[Digit], stock: &Stock, name: &str) -> Option<Sketch> {
    let (mut rails, mut pairs) = (Vec::new(), Vec::new());
    for digit in digits {
        let own = rails.len()..rails.len() + digit.rails.len();
        let claim = |rail: usize| (Signal::Input(rail), digit.valid);
        pairs.extend(
            own.clone().flat_map(|first| {
                (first + 1..own.end).map(move |second| [first, second].map(claim))
            }),
        );
        rails.extend(&digit.rails);
    }
    let mut blueprint = Blueprint::default();
    // Each gate gives whichever level is cheaper, and only the last must give a high one.
    let mut combine = |claims: [Claim; 2], holds: fn(bool, bool) -> bool, is_last: bool| {
        let with_level = |level: bool| {
            let logic = |inputs: &[bool]| {
                Drive::To(holds(inputs[0] == claims[0].1, inputs[1] == claims[1].1) == level)
            };
            Some((stock.gate(2, &logic)?, level))
        };
        let levels = [true, false].into_iter().filter(|&level| level || !is_last);
        let (gate, level) = levels
            .filter_map(with_level)
            .min_by(|a, b| a.0.by_price(&b.0))?;
        Some((blueprint.append(&gate, &claims.map(|claim| claim.0)), level))
    };
    let mut open: VecDeque<Claim> = pairs
        .iter()
        .map(|&pair| combine(pair, |a, b| a && b, pairs.len() == 1))
        .collect::<Option<_>>()?;
    while let (first, Some(second)) = (open.pop_front()?, open.pop_front()) {
        let is_last = open.is_empty();
        open.push_back(combine([first, second], |a, b| a || b, is_last)?);
    }

    let mut sketch = sketch.clone();
    let alarm = sketch.add_net_like(rails[0], "alarm");
    let name = sketch.new_name(name);
    let net = &mut sketch.nets[alarm];
    (net.name, net.label, net.purpose, net.place, net.is_copy) = (
        name.clone(),
        name.clone(),
        Purpose::Single,
        Place::Logic,
        false,
    );
    for part in sketch.build(&blueprint, &rails, alarm, None, "watch") {
        // Synthesis could prove that no two rails are ever valid together.
        (sketch.parts[part].is_kept, sketch.parts[part].is_fixed) = (true, true);
    }
    sketch.ports.push(Port {
        bits: vec![(identifier(&name), alarm)],
        name,
        dimensions: String::new(),
        direction: Direction::Output,
        is_input: false,
    });
    (sketch.alarm, sketch.changes.watched) = (Some(alarm), digits.len());
    Some(sketch)
}
