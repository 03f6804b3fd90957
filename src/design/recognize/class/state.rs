//! Tells apart the gates that hold state: C-elements, threshold gates and latches.

use super::forms::{Clause, Product, clauses, products};
use super::kind::{Class, Family};
use super::threshold::threshold;
use crate::base::limits;
use crate::base::rules::{Function, Guard};
use petgraph::unionfind::UnionFind;

/// The class of a function that holds state.
pub fn classify(function: Function) -> Class {
    let as_threshold = match function.guards.each_ref().map(products) {
        [Some(down), Some(up)] => {
            threshold(&down, &up).filter(|class| class.label.starts_with("TH"))
        }
        _ => None,
    };
    // An input that reaches the threshold alone looks like a set. On a C-element it usually is one.
    let as_threshold = as_threshold.map(|class| class.with_guards(&function));
    let class = with_controls(function);
    let is_c_element = class.family == Family::CElement && class.controls.len() < 2;
    as_threshold.filter(|_| !is_c_element).unwrap_or(class)
}

/// A pin that sets or resets a gate: one level forces the output, and the other leaves a gate that
/// holds state.
struct Control {
    pin: usize,
    /// The value that it forces.
    forced: bool,
    /// The gate while this pin is idle.
    rest: Function,
}

fn find_control(function: &Function) -> Option<Control> {
    let tied = |pin, level| {
        let input = |variable| {
            if variable == pin {
                Guard::Const(level)
            } else {
                Guard::var(variable)
            }
        };
        function.substitute(function.arity, &input)
    };
    let control = |pin, active: bool| {
        let forced = tied(pin, active).constant()?;
        let rest = tied(pin, !active).derived().ok()?;
        let has_both_edges = !rest.guards.contains(&Guard::Const(false));
        (has_both_edges && rest.holds_state).then_some(Control { pin, forced, rest })
    };
    (0..function.arity).find_map(|pin| control(pin, false).or_else(|| control(pin, true)))
}

/// Takes the set and reset pins off a function, and classifies what is left.
fn with_controls(mut function: Function) -> Class {
    let (mut controls, mut kinds) = (Vec::new(), Vec::new());
    while let Some(control) = find_control(&function) {
        controls.push(control.pin);
        kinds.push(if control.forced { "set" } else { "reset" });
        function = control.rest;
    }
    let mut class = match function.guards.each_ref().map(products) {
        [Some(down), Some(up)] => c_element(&down, &up).or_else(|| threshold(&down, &up)),
        _ => None,
    }
    .or_else(|| with_input_logic(&function))
    .unwrap_or(Class::new(Family::Other, "latch"));
    if class.inverts {
        class.label = format!("inverting {}", class.label);
    }
    if !kinds.is_empty() {
        class.label = format!("{} with {}", class.label, kinds.join(" and "));
    }
    Class { controls, ..class }.with_guards(&function)
}

/// The class of a gate whose guards are one product each, unless it is a latch.
fn c_element(down: &[Product], up: &[Product]) -> Option<Class> {
    let ([down], [up]) = (down, up) else {
        return None;
    };
    let shared = up
        .iter()
        .filter(|literal| down.contains(&literal.inverted()))
        .count();
    let symmetric = shared == up.len() && shared == down.len();
    let label = if symmetric {
        "C-element"
    } else {
        "asymmetric C-element"
    };
    // A data latch needs its enable for both edges, and a set-reset latch has an input of each
    // polarity.
    let set_reset = up.len() + down.len() == 3
        && [up, down]
            .iter()
            .any(|pair| pair.len() == 2 && pair[0].value != pair[1].value);
    let is_latch = set_reset || up.iter().any(|literal| down.contains(literal));
    let inverts = up.iter().all(|literal| !literal.value);
    (!is_latch).then(|| Class {
        inverts,
        symmetric,
        ..Class::new(Family::CElement, label)
    })
}

/// A C-element whose inputs are functions of separate variables, as in `C(a, rst_n & ~ack)`.
fn with_input_logic(function: &Function) -> Option<Class> {
    if function.arity > limits::TABLE_INPUTS.most {
        return None;
    }
    let [down, up] = [
        clauses(function, &function.guards[0])?,
        clauses(function, &function.guards[1])?,
    ];
    // Variables that share an OR in either guard belong to the logic of one input.
    let mut inputs = UnionFind::new(function.arity);
    for clause in down.iter().chain(&up) {
        for literal in clause {
            inputs.union(clause[0].variable, literal.variable);
        }
    }
    let input_of = |clause: &Clause| inputs.find(clause[0].variable);
    let holds = |guard: &[Clause], input: usize, row: usize| {
        let mut own = guard.iter().filter(|clause| input_of(clause) == input);
        own.all(|clause| clause.iter().any(|literal| literal.holds(row)))
    };
    let used: std::collections::BTreeSet<usize> = down.iter().chain(&up).map(input_of).collect();
    let is_input = |&input: &usize| {
        (0..1 << function.arity).all(|row| holds(&up, input, row) != holds(&down, input, row))
    };
    (used.len() > 1 && used.iter().all(is_input))
        .then(|| Class::new(Family::CElement, "C-element with input logic"))
}
