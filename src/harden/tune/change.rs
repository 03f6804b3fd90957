//! One row of what tuning has changed. The comments also describe the keys in the schema.

use crate::base::rules::PerEdge;
use crate::base::{Femtos, Unit};
use crate::read::hdl::Edge;
use schemars::JsonSchema;
use serde::Serialize;

/// A gate with other delays. Each pair has the value before and after.
#[derive(Serialize, JsonSchema)]
pub struct Change {
    /// The net that it drives.
    pub net: String,
    pub cell: [String; 2],
    pub rise: [f64; 2],
    pub fall: [f64; 2],
}

impl Change {
    pub fn new(net: &str, cell: [&str; 2], delays: [PerEdge<Femtos>; 2], unit: Unit) -> Self {
        let of = |rises: bool| delays.map(|delays| unit.number(delays[Edge::to(rises)]));
        Self {
            net: net.into(),
            cell: cell.map(String::from),
            rise: of(true),
            fall: of(false),
        }
    }
}
