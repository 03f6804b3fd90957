//! YAML as a tree whose scalars are their text as written, each with its place in the file. The key
//! that a value stands under can then decide what `on`, `1` or a 200-bit number means.
//!
//! `parse` builds the tree, and `node` reads values from it.

mod node;
mod parse;

pub use node::{Fields, Node, Value};
pub use parse::parse;
