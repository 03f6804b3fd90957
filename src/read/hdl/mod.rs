//! Modules as written, before elaboration. The Verilog and Yosys readers both produce these.
//!
//! A file gives a list of [`Definition`]s. The body of each is a table (`udp`) or a list of items
//! (`item`), which hold statements and expressions (`expression`). `errors` has the errors for
//! constructs that production rules cannot describe.

mod definition;
mod edge;
mod errors;
mod expression;
mod item;
mod udp;

pub use definition::*;
pub use edge::Edge;
pub use errors::*;
pub use expression::*;
pub use item::*;
pub use udp::*;
