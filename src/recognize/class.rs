//! Names a function by what it does.

use crate::base::limits;
use crate::rules::{Drive, Function, Guard, PerEdge};
use petgraph::unionfind::UnionFind;

/// The families that matter for finding completion detectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// A buffer or an inverter.
    Wire,
    /// OR or NOR.
    Or,
    /// AND or NAND.
    And,
    CElement,
    Threshold,
    Other,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Class {
    pub family: Family,
    pub label: String,
    pub inverts: bool,
    /// The variables that set or reset it.
    pub controls: Vec<usize>,
    /// Whether it is a C-element that waits for every input on both edges.
    pub symmetric: bool,
    /// Each guard, less the controls, as an AND of ORs, if no variable is in two of those ORs.
    pub clauses: PerEdge<Option<Vec<Literals>>>,
    /// For each guard, less the controls, the literals without which it is false.
    pub needs: PerEdge<Literals>,
}

/// Variables, each with a value.
type Literals = Vec<(usize, bool)>;
/// Literals that must all hold.
type Product = Literals;

impl Class {
    pub fn new(family: Family, label: impl Into<String>) -> Self {
        let (controls, clauses, needs) = Default::default();
        Self {
            family,
            label: label.into(),
            inverts: false,
            controls,
            symmetric: false,
            clauses,
            needs,
        }
    }

    /// Adds the form of the guards of `function`.
    fn with_guards(self, function: &Function) -> Self {
        let needs = |guard: &Guard| {
            let shared = |all: Product, next: Product| {
                all.into_iter()
                    .filter(|literal| next.contains(literal))
                    .collect()
            };
            products(guard)
                .and_then(|products| products.into_iter().reduce(shared))
                .unwrap_or_default()
        };
        let disjoint = |guard: &Guard| {
            let mut seen = crate::base::Set::default();
            clauses(function, guard).filter(|clauses| {
                clauses
                    .iter()
                    .flatten()
                    .all(|literal| seen.insert(literal.0))
            })
        };
        Self {
            clauses: function.guards.each_ref().map(disjoint),
            needs: function.guards.each_ref().map(needs),
            ..self
        }
    }
}

pub fn classify(function: &Function) -> Class {
    let function = function
        .clone()
        .derived()
        .unwrap_or_else(|_| function.clone());
    if function.holds_state {
        with_state(function)
    } else {
        combinational(&function).with_guards(&function)
    }
}

/// A guard as an AND of ORs. They are the products of its complement, with each literal inverted.
fn clauses(function: &Function, guard: &Guard) -> Option<Vec<Literals>> {
    let complement = Function::combinational(function.arity, !guard.clone())
        .derived()
        .ok()?;
    let invert = |product: Product| {
        product
            .into_iter()
            .map(|(variable, value)| (variable, !value))
            .collect()
    };
    Some(
        products(&complement.guards[1])?
            .into_iter()
            .map(invert)
            .collect(),
    )
}

/// The products of a guard that is a sum of them.
fn products(guard: &Guard) -> Option<Vec<Product>> {
    let literal = |guard: &Guard| {
        if let Guard::Is(variable, value) = guard {
            Some((*variable, *value))
        } else {
            None
        }
    };
    let product = |guard: &Guard| match guard {
        Guard::And(parts) => parts.iter().map(literal).collect(),
        other => Some(vec![literal(other)?]),
    };
    match guard {
        Guard::Or(parts) => parts.iter().map(product).collect(),
        other => Some(vec![product(other)?]),
    }
}

/// The value that all of a guard's literals ask for, if it is one product and they agree.
fn unanimous(guard: &Guard) -> Option<(bool, usize)> {
    match &products(guard)?[..] {
        [only] if only.iter().all(|literal| literal.1 == only[0].1) => {
            Some((only[0].1, only.len()))
        }
        _ => None,
    }
}

fn combinational(function: &Function) -> Class {
    let (family, label, inverts) = match function.guards.each_ref().map(unanimous) {
        [_, Some((true, 1))] => (Family::Wire, "buffer", false),
        [_, Some((false, 1))] => (Family::Wire, "inverter", true),
        [_, Some((true, _))] => (Family::And, "AND", false),
        [_, Some((false, _))] => (Family::Or, "NOR", true),
        [Some((true, _)), _] => (Family::And, "NAND", true),
        [Some((false, _)), _] => (Family::Or, "OR", false),
        _ if function.arity > limits::TABLE_INPUTS.most => (Family::Other, "other logic", false),
        _ => {
            let (table, odd) = (function.table(), |row: usize| row.count_ones() % 2 == 1);
            let is = |rule: &dyn Fn(usize) -> bool| {
                table
                    .iter()
                    .enumerate()
                    .all(|(row, drive)| *drive == Drive::To(rule(row)))
            };
            let named: [(&dyn Fn(usize) -> bool, &str); 3] = [
                (&odd, "XOR"),
                (&|row| !odd(row), "XNOR"),
                (
                    &|row| 2 * row.count_ones() as usize > function.arity,
                    "majority",
                ),
            ];
            (
                Family::Other,
                named
                    .into_iter()
                    .find(|(rule, _)| is(rule))
                    .map_or("other logic", |(_, label)| label),
                false,
            )
        }
    };
    Class {
        inverts,
        ..Class::new(family, label)
    }
}

fn with_state(function: Function) -> Class {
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

fn with_controls(mut function: Function) -> Class {
    // A pin is a set or a reset if one level forces the output, and the other leaves a gate with state.
    let (mut controls, mut kinds) = (Vec::new(), Vec::new());
    let given = |function: &Function, pin, level| {
        function.substitute(function.arity, &|v| {
            if v == pin {
                Guard::Const(level)
            } else {
                Guard::var(v)
            }
        })
    };
    while let Some((pin, forced, rest)) = (0..function.arity)
        .flat_map(|pin| [(pin, false), (pin, true)])
        .find_map(|(pin, level)| {
            let forced = given(&function, pin, level).constant()?;
            let rest = given(&function, pin, !level)
                .derived()
                .ok()
                .filter(|rest| !rest.guards.contains(&Guard::Const(false)))?;
            rest.holds_state.then_some((pin, forced, rest))
        })
    {
        controls.push(pin);
        kinds.push(if forced { "set" } else { "reset" });
        function = rest;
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

fn c_element(down: &[Product], up: &[Product]) -> Option<Class> {
    let ([down], [up]) = (down, up) else {
        return None;
    };
    let shared = up
        .iter()
        .filter(|&&(variable, value)| down.contains(&(variable, !value)))
        .count();
    let symmetric = shared == up.len() && shared == down.len();
    let label = if symmetric {
        "C-element"
    } else {
        "asymmetric C-element"
    };
    // A data latch needs its enable for both edges, and a set-reset latch has an input of each polarity.
    let set_reset = up.len() + down.len() == 3
        && [up, down]
            .iter()
            .any(|pair| pair.len() == 2 && pair[0].1 != pair[1].1);
    let is_latch = set_reset || up.iter().any(|literal| down.contains(literal));
    let inverts = up.iter().all(|literal| !literal.1);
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
        clause
            .iter()
            .for_each(|literal| _ = inputs.union(clause[0].0, literal.0));
    }
    let input_of = |clause: &Literals| inputs.find(clause[0].0);
    let holds = |guard: &[Literals], input: usize, row: usize| {
        let mut own = guard.iter().filter(|clause| input_of(clause) == input);
        own.all(|clause| {
            clause
                .iter()
                .any(|&(variable, value)| (row >> variable & 1 == 1) == value)
        })
    };
    let used: std::collections::BTreeSet<usize> = down.iter().chain(&up).map(input_of).collect();
    let is_input = |&input: &usize| {
        (0..1 << function.arity).all(|row| holds(&up, input, row) != holds(&down, input, row))
    };
    (used.len() > 1 && used.iter().all(is_input))
        .then(|| Class::new(Family::CElement, "C-element with input logic"))
}

/// An NCL gate: it asserts on enough inputs, and returns when all have returned.
fn threshold(down: &[Product], up: &[Product]) -> Option<Class> {
    let (all, asserts, returns_high) = match (down, up) {
        ([all], _) => (all, up, false),
        (_, [all]) => (all, down, true),
        _ => return None,
    };
    let idle = all[0].1;
    let fits =
        |&(variable, value): &(usize, bool)| value != idle && all.contains(&(variable, idle));
    if !all.iter().all(|literal| literal.1 == idle) || !asserts.iter().flatten().all(fits) {
        return None;
    }
    let name = (all.len() <= 4)
        .then(|| weights(all, asserts))
        .flatten()
        .unwrap_or("threshold gate".into());
    let label = if idle {
        format!("{name}, return to one")
    } else {
        name
    };
    Some(Class {
        inverts: idle != returns_high,
        ..Class::new(Family::Threshold, label)
    })
}

/// `TH34W2` for the smallest weights and threshold that give these products.
fn weights(inputs: &[(usize, bool)], products: &[Product]) -> Option<String> {
    let n = inputs.len();
    let high = |row: usize, variable: usize| {
        (0..n).any(|place| inputs[place].0 == variable && row >> place & 1 == 1)
    };
    let asserted = |row: usize| {
        products
            .iter()
            .any(|product| product.iter().all(|literal| high(row, literal.0)))
    };
    let candidates = (0..3_usize.pow(n as u32)).map(|code| {
        (0..n as u32)
            .map(|place| 1 + code / 3_usize.pow(place) % 3)
            .collect::<Vec<_>>()
    });
    let fitting = candidates.filter_map(|mut weights| {
        let sum = |row: usize| {
            (0..n)
                .map(|place| weights[place] * (row >> place & 1))
                .sum::<usize>()
        };
        let threshold = (0..1 << n).filter(|&row| asserted(row)).map(sum).min()?;
        (0..1 << n)
            .all(|row| asserted(row) == (sum(row) >= threshold))
            .then_some(())?;
        weights.sort_unstable_by(|a, b| b.cmp(a));
        Some((threshold, weights))
    });
    let (threshold, weights) = fitting.min()?;
    let heavy: String = weights
        .iter()
        .filter(|&&weight| weight > 1)
        .map(usize::to_string)
        .collect();
    Some(format!(
        "TH{threshold}{n}{}{heavy}",
        if heavy.is_empty() { "" } else { "W" }
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Sources;
    use crate::library::Library;

    #[test]
    fn the_builtin_cells_are_recognized_by_function() {
        let library = Library::builtin(&mut Sources::default()).unwrap();
        let label = |name: &str| {
            classify(
                &library.written[name].as_ref().unwrap().outputs[0]
                    .model
                    .function,
            )
            .label
        };
        for (name, wanted) in [
            ("INV", "inverter"),
            ("NAND3", "NAND"),
            ("XNOR2", "XNOR"),
            ("TH13", "OR"),
            ("TH33", "C-element"),
            ("C2N", "inverting C-element"),
            ("C3SN", "C-element with set"),
            ("TH22N", "C-element with reset"),
            ("C1P", "asymmetric C-element"),
            ("THXOR0", "threshold gate"),
        ] {
            assert_eq!(label(name), wanted);
        }
        for name in library
            .written
            .keys()
            .filter(|name| name.starts_with("TH") && name.contains('W'))
        {
            assert_eq!(
                label(name),
                if matches!(&**name, "TH23W2" | "TH34W3") {
                    "C-element with set"
                } else {
                    name
                }
            );
        }
    }
}
