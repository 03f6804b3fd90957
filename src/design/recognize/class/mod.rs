//! Tells what kind of gate a function is, whatever its cell is called.
//!
//! `kind` has the result, a [`Class`]. Combinational gates are told apart here, gates that hold
//! state in `state`, and NCL gates in `threshold`. They all read guards in the two `forms`: as an
//! OR of ANDs, and as an AND of ORs.

mod forms;
mod kind;
mod state;
mod threshold;

pub use kind::{Class, Family};

use crate::base::limits;
use crate::base::rules::{Drive, Function, Guard};
use forms::products;

/// The class of a function. How its guards are written makes no difference, unless it is too wide
/// for a table.
pub fn classify(function: &Function) -> Class {
    let function = function
        .clone()
        .derived()
        .unwrap_or_else(|_| function.clone());
    if function.holds_state {
        state::classify(function)
    } else {
        combinational(&function).with_guards(&function)
    }
}

/// The class of a gate that always drives its output.
fn combinational(function: &Function) -> Class {
    let plain = |family, label| Class::new(family, label);
    let inverting = |family, label| Class {
        inverts: true,
        ..Class::new(family, label)
    };
    let [down, up] = function.guards.each_ref().map(common_value);
    match (down, up) {
        (_, Some(true)) if is_one_literal(&function.guards[1]) => plain(Family::Wire, "buffer"),
        (_, Some(false)) if is_one_literal(&function.guards[1]) => {
            inverting(Family::Wire, "inverter")
        }
        (_, Some(true)) => plain(Family::And, "AND"),
        (_, Some(false)) => inverting(Family::Or, "NOR"),
        (Some(true), None) => inverting(Family::And, "NAND"),
        (Some(false), None) => plain(Family::Or, "OR"),
        (None, None) => plain(
            Family::Other,
            label_by_table(function).unwrap_or("other logic"),
        ),
    }
}

/// The value that all literals of a guard ask for, if it is one product and they agree.
fn common_value(guard: &Guard) -> Option<bool> {
    let [product] = products(guard)?.try_into().ok()?;
    let value = product[0].value;
    product
        .iter()
        .all(|literal| literal.value == value)
        .then_some(value)
}

fn is_one_literal(guard: &Guard) -> bool {
    guard.literals().len() == 1
}

/// Names the functions that are easier to tell from their table than from their guards.
fn label_by_table(function: &Function) -> Option<&'static str> {
    if function.arity > limits::TABLE_INPUTS.most {
        return None;
    }
    let table = function.table();
    // Each rule gives the output from the number of inputs that are high.
    let follows = |rule: &dyn Fn(usize) -> bool| {
        let mut rows = table.iter().enumerate();
        rows.all(|(row, drive)| *drive == Drive::To(rule(row.count_ones() as usize)))
    };
    if follows(&|high| high % 2 == 1) {
        Some("XOR")
    } else if follows(&|high| high % 2 == 0) {
        Some("XNOR")
    } else if follows(&|high| 2 * high > function.arity) {
        Some("majority")
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Sources;
    use crate::read::library::Library;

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
