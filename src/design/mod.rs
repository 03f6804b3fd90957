//! From what was read to a circuit with names.
//!
//! [`elaborate`] flattens modules, cells and rule files into a [`netlist`], which gets its delays and
//! is lowered to production rules. [`recognize`] tells what its gates and nets are for.

pub mod elaborate;
pub mod netlist;
pub mod recognize;
