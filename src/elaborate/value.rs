//! The value of a parameter, a genvar or another constant.

use super::logic::Bit;
use super::operator::word;
use crate::netlist::Shape;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// With its layout, and whether it is signed.
    Bits(Arc<[Bit]>, Arc<Shape>, bool),
    Real(f64),
}

impl Value {
    pub fn integer(value: i64) -> Self {
        Self::Bits(word(value.into(), 32).into(), Shape::vector(32), true)
    }
}
